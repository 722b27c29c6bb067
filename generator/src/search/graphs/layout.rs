//! Chooses how to cut the program into steps: what to unroll, where to add cut points, and
//! which variables are whole.

use super::Abstraction;
use crate::analysis::flow;
use crate::search::target::Target;
use crate::symbolic::has_terms;
use crate::tuning::{MAX_DIRECTIONS, MAX_GUARDS, MAX_PARTLY_UNROLLED, WORK_PER_INSTRUCTION};
use senscert_check::algebra::{Atom, Function, Polynomial, Rational, Region, Variables};
use senscert_check::calculus::certificate::{Layout, Table};
use senscert_check::calculus::program::flow::whole_among;
use senscert_check::calculus::program::{END, Graph, Point, State, Subject};
use senscert_check::calculus::rules::Setting;
use senscert_check::syntax::{Program, Statement, statements};
use senscert_check::{Error, Limit, Premise, limits};
use std::collections::BTreeSet;

pub fn all_loops(program: &Program) -> Vec<String> {
    let loops = statements(&program.body).into_iter().filter_map(Statement::as_loop);
    loops.map(|repeat| Point::Loop(repeat.at).to_string()).collect()
}

/// A state as a certificate lists it.
pub fn assignments(state: &State) -> Table {
    state.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect()
}

/// From a `layout` with only an input and a scheduler, one in which every step can be averaged, but with no whole variables yet, and the variables
/// that decide where a run goes. `None` if the abstraction would change nothing.
pub fn cut(
    subject: &Subject,
    payoff: &Function,
    mut layout: Layout,
    abstraction: Abstraction,
) -> Result<Option<(Layout, Variables)>, Error> {
    let unroll = abstraction == Abstraction::Unrolled;
    if unroll {
        layout.unroll = counted(subject, &layout)?;
        if layout.unroll.is_empty() {
            return Ok(None);
        }
    }
    if abstraction == Abstraction::CutAtBodyEnds {
        if !subject.program.draws.values().any(|draw| draw.law.is_uniform()) {
            return Ok(None);
        }
        let loops = statements(&subject.program.body).into_iter().filter_map(Statement::as_loop);
        layout.points = loops.map(|repeat| Point::Again(repeat.at).to_string()).collect();
    }
    loop {
        let graph = Setting::new(subject, "", &layout)?.frame.graph;
        match extra_cut_point(subject.program, &graph, payoff, &layout.points)? {
            None => return Ok(Some((layout, flow::control(&graph)?))),
            Some(_) if unroll => return Ok(None),
            Some(point) => layout.points.push(point),
        }
    }
}

/// The loops to unroll, if that leaves some loop, short code, and no copies of a node.
fn counted(subject: &Subject, layout: &Layout) -> Result<Vec<String>, Error> {
    let mut layout = Layout { unroll: all_loops(subject.program), ..layout.clone() };
    while layout.unroll.len() > usize::from(layout.unroll == all_loops(subject.program)) {
        let (setting, work) = limits::metered(MAX_PARTLY_UNROLLED * WORK_PER_INSTRUCTION, || {
            Setting::new(subject, "", &layout)
        });
        limits::spend(work)?;
        match setting {
            Err(Error::Premise(place, Premise::NotCounted)) => {
                layout.unroll.retain(|name| *name != place)
            }
            Ok(Setting { frame, .. })
                if !frame.graph.loops.is_empty()
                    && frame.graph.code.len() <= MAX_PARTLY_UNROLLED
                    && frame.graph.nodes.iter().all(|node| node.name == node.point.to_string()) =>
            {
                return Ok(layout.unroll);
            }
            // The outermost loop is the likeliest to be too long.
            _ => drop(layout.unroll.remove(0)),
        }
    }
    Ok(Vec::new())
}

/// Every variable that the tests read and that can be whole. Of the sets that have them, it is the
/// one that suits the most payoffs, so that they can share a graph.
pub fn whole(subject: &Subject, target: &Target, control: &Variables) -> Result<Variables, Limit> {
    if let Some(input) = &target.input {
        let starts_whole = |name: &&_| input.get(*name).is_none_or(Rational::is_whole);
        return whole_among(
            subject.program,
            subject.variables.iter().filter(starts_whole).cloned().collect(),
        );
    }
    let read = target.payoff.reads();
    let most = subject.whole_for(read.clone())?;
    for payoff in [subject.variables.clone(), &(&subject.variables - control) | &read] {
        let whole = subject.whole_for(payoff)?;
        if (&most & control).is_subset(&whole) {
            return Ok(whole);
        }
    }
    Ok(most)
}

/// A further point that some step needs: after a draw that cannot be averaged out of a guard, or at
/// the end of a body whose exact mean has too many cases.
fn extra_cut_point(
    program: &Program,
    graph: &Graph,
    payoff: &Function,
    have: &[String],
) -> Result<Option<String>, Error> {
    // Functions that differ between any two nodes and read every variable, so that no guard cancels.
    let mut functions = Vec::new();
    for node in 0..graph.nodes.len() {
        let weighted = program
            .variables
            .iter()
            .zip(node + 2..)
            .map(|(name, k)| Polynomial::variable(name).scaled(&Rational::whole(k * k)));
        let terms = weighted
            .collect::<Result<Vec<_>, _>>()?
            .into_iter()
            .chain([Polynomial::constant(&Rational::whole(node))]);
        functions.push(Function::from(Polynomial::collect(
            terms.flat_map(|term| term.terms().to_vec()),
        )?));
    }
    functions[END] = functions[END].clone().plus(payoff)?;
    for (index, entry) in graph
        .nodes
        .iter()
        .enumerate()
        .flat_map(|(index, node)| node.steps.iter().map(move |entry| (index, entry)))
    {
        let mean = graph.backward(*entry, |op, after| {
            let mean = op.mean(after, &functions)?;
            if mean.terms().len() > MAX_GUARDS { Err(Limit::Guards.into()) } else { Ok(mean) }
        });
        let point = match mean {
            Err(Error::Premise(_, Premise::Uncovered(draw))) => after(program, &draw),
            Ok(mean) if directions(&mean)? <= MAX_DIRECTIONS + tested(graph)? => None,
            Ok(_) | Err(Error::Limit(Limit::Guards)) => {
                let within = graph.loops.iter().find(|cycle| cycle.nodes.contains(&index));
                within.map(|cycle| Point::Again(cycle.at))
            }
            Err(other) => return Err(other),
        };
        if let Some(point) =
            point.map(|point| point.to_string()).filter(|point| !have.contains(point))
        {
            return Ok(Some(point));
        }
    }
    Ok(None)
}

/// The number of directions, up to their sign, that a function's guards have.
fn directions(function: &Function) -> Result<usize, Limit> {
    distinct(function.terms().keys().flat_map(Region::atoms))
}

/// The same for the tests that are not loop guards. An extra cut point spares none of those cases.
fn tested(graph: &Graph) -> Result<usize, Limit> {
    let guards =
        Vec::from_iter(flow::inner(graph).filter_map(|node| Some(flow::guard(graph, node)?.0)));
    let others = graph.code.iter().filter(|(label, _)| !guards.contains(label));
    let tests = others.filter_map(|(_, instruction)| match &instruction.op {
        senscert_check::calculus::program::Op::Test(test) => Some(test),
        _ => None,
    });
    Ok(distinct(tests.flat_map(|test| test.atoms()))? + graph.loops.len().saturating_sub(1))
}

fn distinct<'a>(atoms: impl Iterator<Item = &'a Atom>) -> Result<usize, Limit> {
    let unsigned = |atom: &Atom| Ok(atom.negated()?.direction.max(atom.direction.clone()));
    Ok(atoms.map(unsigned).collect::<Result<BTreeSet<_>, Limit>>()?.len())
}

/// The first point after a draw is made.
fn after(program: &Program, draw: &str) -> Option<Point> {
    let makes =
        |draws: &[senscert_check::algebra::Variable]| draws.iter().any(|name| **name == *draw);
    statements(&program.body).into_iter().find_map(|statement| match statement {
        Statement::Assign(assignment) => {
            // A term, or the tests of a `max`, read the draw before the assignment is over.
            let point =
                if assignment.values.values().any(has_terms) { Point::At } else { Point::After };
            makes(&assignment.draws).then_some(point(assignment.at))
        }
        Statement::Branch { arms, .. } => {
            arms.iter().find(|arm| makes(&arm.draws)).map(|arm| Point::At(arm.at))
        }
        Statement::Loop(_) => None,
    })
}
