//! Exact means of loops whose length is random, by undetermined coefficients.
//!
//! The annotation is a template whose unknowns may be any quotients in the parameters. On each cell
//! of a step, its mean afterwards must equal its value before, monomial by monomial. Those equations
//! are linear. For `while jobs > 0 do if prob(p) then jobs := jobs − 1 fi; tries := tries + 1 od`,
//! the template `tries + a·jobs` gives `1 − p·a = 0`.

use super::drift;
use crate::analysis::flow;
use crate::positivity::Prover;
use crate::positivity::cases::plan;
use crate::search::annotation::{basis, pieces};
use crate::search::solver::Found;
use crate::symbolic::factors::coefficients;
use crate::symbolic::fraction::{Fraction, simplified};
use crate::symbolic::linear::{self, Equation};
use crate::symbolic::quotients::divisor;
use crate::synthesis::{Problem, template};
use crate::tuning::{MAX_BALANCED_CELLS, MAX_BALANCED_UNKNOWNS};
use senscert_check::algebra::{Atom, Function, Polynomial, Substitution, Variable, Variables};
use senscert_check::calculus::certificate::PaperProof;
use senscert_check::calculus::program::{END, Graph, Label, Op, START};
use senscert_check::calculus::proof::{Case, Judge};
use senscert_check::calculus::rules::Frame;
use senscert_check::syntax::Program;
use senscert_check::{Claims, Error, Limit, Premise};
use std::collections::BTreeSet;

/// A judge that asks each goal to be 0.
struct Equations<'a> {
    prover: &'a mut Prover,
    /// The variables that the loops assign, and those that any line does.
    moving: &'a Variables,
    assigned: Variables,
    found: Vec<Equation<Variable>>,
}

impl Judge for Equations<'_> {
    fn decide(&mut self, _: &str, case: Case) -> Result<(), Error> {
        let moves = |factor: &Variable| factor.parts().any(|part| self.moving.contains(part));
        for cell in plan::pieces_in(self.prover, &case, MAX_BALANCED_CELLS, Some(&self.assigned))? {
            // Such a cell, as with two barriers side by side, is a special case of the others.
            if plan::equation(&cell.region)?.is_some() {
                continue;
            }
            for share in coefficients(&Fraction::of(&cell.goal)?.above, moves)?.values() {
                let parts = coefficients(share, template::is_unknown)?.into_iter();
                self.found.push(
                    parts
                        .map(|(own, share)| (own.factors().first().cloned(), share.into()))
                        .collect(),
                );
            }
        }
        Ok(())
    }

    fn paper(&mut self, _: &Program, _: &PaperProof) -> Result<Claims, Error> {
        Err(Error::Premise("paper".into(), Premise::Missing("a rule with unknowns")))
    }
}

/// Whether this may find what an LP cannot. A continuous step overshoots its barrier, which leaves no
/// exact answer. With no parameter, no term and no power, any exact answer is a polynomial.
pub fn is_promising(frame: &Frame, payoff: &Function) -> bool {
    let (graph, assigned) = (&frame.graph, flow::assigned_in_loops(&frame.graph));
    let has_parameter = |op: &Op| !flow::reads(op).is_subset(&assigned);
    let may_divide = |op: &Op| match op {
        Op::Mix(..) | Op::Test(_) if has_parameter(op) => true,
        Op::Assign(values) => values.values().any(|value| value.degree() > 1) && has_parameter(op),
        _ => false,
    };
    !graph.loops.is_empty()
        && graph.nodes.iter().all(|node| node.steps.len() < 2)
        && graph.dense().is_ok_and(|dense| !flow::moves_an_exit(graph, &dense))
        && (graph.ops().any(may_divide)
            || !changing_reciprocals(graph).is_empty()
            || drift::martingales(frame, payoff).is_ok_and(|found| !found.is_empty()))
}

/// The program's reciprocals that a run changes, such as `1/(k + 1)` in Pólya's urn.
fn changing_reciprocals(graph: &Graph) -> BTreeSet<Polynomial> {
    let assigned = flow::assigned(graph);
    let factors = basis::computed(graph).flat_map(Polynomial::factors);
    let changes = |divisor: &Polynomial| divisor.reads().any(|name| assigned.contains(name));
    factors
        .filter(|factor| divisor(factor).is_some_and(changes))
        .map(Polynomial::variable)
        .collect()
}

/// What is to be balanced: `U = cost + E[U]` at each of some nodes.
pub struct Balance<'a> {
    pub frame: &'a Frame,
    pub nodes: Vec<usize>,
    /// The functions at the other nodes.
    pub ends: Vec<Function>,
    /// For each node, variables that its function may need to read besides those that flow there.
    pub read: Vec<Variables>,
    pub cost: &'a dyn Fn(usize, Label) -> Result<Function, Error>,
}

impl Balance<'_> {
    /// The solution of the lowest degree, with powers or pieces only where it needs them.
    pub fn solve(&self, prover: &mut Prover, degree: usize) -> Found<Vec<Function>> {
        let (frame, graph) = (self.frame, &self.frame.graph);
        let moving = flow::assigned_in_loops(graph);
        let live = flow::live(graph, self.read.clone())?;
        let breaks = pieces::breaks(frame, &live, &self.ends[END])?;
        let live = Vec::from_iter(live.iter().map(|live| live & &moving));
        let powers = drift::martingales(frame, &self.ends[END])?;
        let reciprocals = Vec::from_iter(changing_reciprocals(graph));
        let mut tried = Vec::new();
        let kinds = [(false, &[][..]), (false, &powers), (true, &[]), (true, &powers)];
        for (degree, (has_pieces, powers)) in
            (1..=degree).flat_map(|it| kinds.map(|kind| (it, kind)))
        {
            let mut bases = vec![Vec::new(); graph.nodes.len()];
            for &node in &self.nodes {
                let breaks = has_pieces.then_some(&breaks[node][..]);
                bases[node] = basis::piecewise(prover, frame, node, &live[node], (degree, breaks))?;
                let is_live = |power: &&Polynomial| {
                    power.reads().all(|it| live[node].contains(it) || !moving.contains(it))
                };
                let powers = on_pieces(powers.iter().filter(is_live), &bases[node], &frame.whole)?;
                basis::divide(&mut bases[node], &reciprocals, 1)?;
                bases[node].extend(powers);
            }
            if bases.iter().map(Vec::len).sum::<usize>() <= MAX_BALANCED_UNKNOWNS
                && !tried.contains(&bases)
            {
                if let Some(functions) = self.combination(prover, &bases, &moving)? {
                    return Ok(Some(functions));
                }
                tried.push(bases);
            }
        }
        Ok(None)
    }

    fn combination(
        &self,
        prover: &mut Prover,
        bases: &[Vec<Function>],
        moving: &Variables,
    ) -> Found<Vec<Function>> {
        let (mut functions, mut unknowns) = (self.ends.clone(), Problem::new(prover));
        for &node in &self.nodes {
            functions[node] = unknowns.piecewise(&bases[node])?;
        }
        let mut equations = Equations {
            prover,
            moving,
            assigned: flow::assigned(&self.frame.graph),
            found: Vec::new(),
        };
        for &node in &self.nodes {
            self.frame.descends(&mut equations, "step", node, &functions, |entry| {
                (self.cost)(node, entry)
            })?;
        }
        let Some(values) = linear::solve(equations.found)? else { return Ok(None) };
        let mut images = Substitution::new();
        for unknown in functions.iter().flat_map(Function::reads).filter(template::is_unknown) {
            let value = values.get(&unknown).cloned().unwrap_or_default();
            images.insert(unknown, value.polynomial()?);
        }
        let filled =
            functions.iter().map(|own| own.map(|value| simplified(&value.substitute(&images)?)));
        Ok(Some(filled.collect::<Result<_, _>>()?))
    }
}

/// Each power on each piece of the basis, but for a piece where its exponent has run out. There it
/// would solve the equations too, and be no mean.
fn on_pieces<'a>(
    powers: impl Iterator<Item = &'a Polynomial>,
    basis: &[Function],
    whole: &Variables,
) -> Result<Vec<Function>, Limit> {
    let (guards, mut found) =
        (BTreeSet::from_iter(basis.iter().flat_map(|it| it.terms().keys())), Vec::new());
    for power in powers {
        let exponent = power.factors().filter_map(|it| it.compound()?.arguments.get(1)).next();
        let spent = Atom::new(&(&Polynomial::one() - exponent.unwrap_or(power))?, false)?;
        for guard in &guards {
            let piece = Case::new(whole, &guard.condition(), &Function::default())?;
            if piece.is_some_and(|piece| !piece.region.entails(&spent)) {
                found.push(basis::guarded(guard.atoms(), power)?);
            }
        }
    }
    Ok(found)
}

/// The mean of `payoff` from each node, if it has a closed form up to this degree.
pub fn mean(
    prover: &mut Prover,
    frame: &Frame,
    payoff: &Function,
    degree: usize,
) -> Found<Vec<Function>> {
    let graph = &frame.graph;
    let (mut ends, mut read) =
        (vec![Function::default(); graph.nodes.len()], vec![Variables::new(); graph.nodes.len()]);
    (ends[END], read[END]) = (payoff.clone(), payoff.reads());
    let balance = Balance {
        frame,
        nodes: flow::inner(graph).collect(),
        ends,
        read,
        cost: &|_, _| Ok(Function::default()),
    };
    let Some(mut functions) = balance.solve(prover, degree)? else { return Ok(None) };
    functions[START] = graph.mean(graph.nodes[START].steps[0], &functions)?;
    Ok(Some(functions))
}
