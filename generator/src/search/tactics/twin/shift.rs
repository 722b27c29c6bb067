//! Linear bounds under uniform noise, by a *shift coupling*: the second run adds the gap between
//! the runs to its draw, modulo the draw's range. Both then reach a guard with the same value,
//! except with a chance in proportion to that gap. So the bound is `A·δ`, with no constant.

use super::{TwinGraph, TwinTemplate, prove};
use crate::analysis::{flow, is_draw};
use crate::numeric::number::{self, from_checker, to_checker};
use crate::search::request::Effort;
use crate::search::state::Search;
use crate::search::tactics::{envelope::for_twin, sensitivity::Wanted};
use crate::search::target::Target;
use crate::tuning::{QUICK_TWIN_WORK, SHIFT_COST, SHIFT_SHARE};
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::algebra::{Atom, Condition, Polynomial, Rational, Substitution, Variables};
use senscert_check::calculus::program::{Coupling, Graph, Op, Sample};
use senscert_check::distribution::{Base, Distribution};
use senscert_check::syntax::Program;
use senscert_check::{Error, Limit};

pub fn run(search: &mut Search, target: &mut Target) {
    let subject = search.task.subject;
    // A bound for small δ extends to all δ only if the segment between two inputs can be cut up.
    let cuttable =
        subject.is_convex(&subject.domain) && subject.vary.is_disjoint(&subject.program.integers);
    if !target.may_improve(&search.ledger)
        || !cuttable
        || target.constants(&search.ledger).is_empty()
        || !subject.program.draws.values().any(|draw| draw.law.is_uniform())
        || super::leaves_apart(search, target) != Some(true)
    {
        return;
    }
    let Some(id) = for_twin(search, target) else { return };
    let graph = &search.graphs[id].frame.graph;
    let cheapest =
        target.envelopes.iter().flatten().filter(|own| own.graph == id).map(|own| own.work).min();
    if (search.solver.effort < Effort::Tight && tests_a_draw(graph))
        || SHIFT_COST * cheapest.unwrap_or(0) > search.solver.share()
    {
        return;
    }
    let second = search.ledger.theory.settings[&search.graphs[id].setting].second(subject);
    let Some((coupling, radius)) =
        search.solver.attempt("shifts", |_| coupling(subject.program, graph, second))
    else {
        return;
    };
    // A parameter's gap opens anew in each round, so its cost grows with the rounds that are left.
    let (assigned, shifts) = (flow::assigned(graph), coupling.shifts.values());
    let recurring = shifts
        .flat_map(|(shift, _)| shift.reads())
        .any(|name| subject.vary.contains(name) && !assigned.contains(name));
    let Some(mut twin) = TwinGraph::new(search, target, id, coupling, Some(radius)) else { return };
    if recurring
        || matches!(
            prove(search, target, &mut twin, TwinTemplate::Gaps, &Wanted::Linear),
            (false, ..QUICK_TWIN_WORK)
        )
    {
        prove(search, target, &mut twin, TwinTemplate::Growing, &Wanted::Linear);
    }
}

/// Whether a test reads a continuous draw. Two runs may then differ whatever the shift, in many ways.
fn tests_a_draw(graph: &Graph) -> bool {
    let uniform = |op: &&Op| {
        matches!(op, Op::Draw(Sample { base: Base::Bounded(Distribution::Uniform(..)), .. }))
    };
    let draws = Variables::from_iter(graph.ops().filter(uniform).flat_map(Op::targets));
    graph.ops().any(|op| matches!(op, Op::Test(test) if !test.reads().is_disjoint(&draws)))
}

/// The linear forms in the guard of the innermost loop that has this node.
fn lines(graph: &Graph, node: usize) -> Result<Vec<Polynomial>, Limit> {
    let within = graph.loops.iter().find(|cycle| cycle.nodes.contains(&node));
    within
        .and_then(|cycle| flow::guard(graph, cycle.nodes.start))
        .map_or(Ok(Vec::new()), |(_, guard)| flow::lines(guard))
}

/// Shifts that close the gap in each guard, the sets where they have failed to, and a radius.
fn coupling(
    program: &Program,
    graph: &Graph,
    second: Substitution,
) -> Result<Option<(Coupling, Rational)>, Error> {
    let (mut coupling, mut radius) = (Coupling { second, ..Coupling::default() }, None::<Rational>);
    for node in flow::inner(graph) {
        // The forms whose gaps are still to be closed, in terms of the state at each instruction.
        graph.backward(graph.nodes[node].steps[0], |op, after: Vec<Vec<Polynomial>>| {
            let mut open = after.into_iter().rev().max_by_key(Vec::len).unwrap_or_default();
            match op {
                Op::Arrive(target) => open = lines(graph, *target)?,
                Op::Assign(values) => {
                    open =
                        open.iter().map(|line| line.substitute(values)).collect::<Result<_, _>>()?
                }
                Op::Draw(Sample {
                    target,
                    base: Base::Bounded(Distribution::Uniform(a, b)),
                    ..
                }) => {
                    let share = |line: &Polynomial| line.coefficient(std::slice::from_ref(target));
                    if let Some(position) = open.iter().position(|line| !share(line).is_zero()) {
                        let line = open.remove(position);
                        let steady = line
                            .terms()
                            .iter()
                            .filter(|(monomial, _)| !monomial.factors().iter().any(is_draw));
                        let steady = Polynomial::collect(steady.cloned())?;
                        let shift = (&steady - &steady.substitute(&coupling.second)?)?
                            .scaled(&share(&line).inverse()?)?;
                        if shift.degree() == 1 {
                            let most =
                                (b - a).over(&(&norm(&shift)? * &Rational::whole(SHIFT_SHARE)))?;
                            radius = radius.take().into_iter().chain([most]).min();
                            coupling
                                .shifts
                                .entry(target.clone())
                                .or_insert((shift, program.draws[target].at));
                        }
                    }
                }
                _ => {}
            }
            Ok(open)
        })?;
    }
    let Some(radius) = radius
        .map(|radius| to_checker(&number::round(&from_checker(&radius), 1, RoundingMode::Floor)))
    else {
        return Ok(None);
    };
    for node in flow::inner(graph) {
        let mut far = Vec::new();
        for line in lines(graph, node)? {
            let gap = (&line - &line.substitute(&coupling.second)?)?;
            let reach = Polynomial::constant(&(&norm(&gap)? * &radius));
            for excess in
                [(&gap - &reach)?, (&(-&gap)? - &reach)?].iter().filter(|_| gap.degree() > 0)
            {
                far.push(Condition::Atom(Atom::new(excess, true)?));
            }
        }
        coupling.stops.extend((!far.is_empty()).then_some((node, Condition::Any(far))));
    }
    Ok(Some((coupling, radius)))
}

/// The most that a gap can be, where each variable's is at most 1.
fn norm(gap: &Polynomial) -> Result<Rational, Limit> {
    gap.terms()
        .iter()
        .fold(Rational::ZERO, |sum, (_, coefficient)| &sum + &coefficient.abs())
        .over(&Rational::whole(2))
}
