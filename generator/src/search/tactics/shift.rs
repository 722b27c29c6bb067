//! Linear bounds under continuous noise: the second run shifts its draws so that both reach a
//! guard with the same value, but for a chance in proportion to their distance.

use super::envelope::for_twin;
use crate::numeric::number::{self, from_checker, to_checker};
use crate::search::analysis::flow;
use crate::search::bound::Wanted;
use crate::search::names::is_draw;
use crate::search::pairing::{Pairing, Shape};
use crate::search::request::Effort;
use crate::search::search::Search;
use crate::search::target::Target;
use crate::search::tuning::{QUICK_TWIN_WORK, SHIFT_SHARE};
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::algebra::{Atom, Condition, Polynomial, Rational, Substitution, Variables};
use senscert_check::calculus::program::{Coupling, Graph, Op, Sample};
use senscert_check::distribution::{Base, Distribution};
use senscert_check::syntax::Program;
use senscert_check::{Error, Limit};

pub fn run(search: &mut Search, target: &mut Target) {
    let subject = search.subject;
    let cuttable =
        subject.is_convex(&subject.domain) && subject.vary.is_disjoint(&subject.program.integers);
    if !target.wants_sensitivity()
        || search.is_settled(target)
        || !cuttable
        || search.constants(target).is_empty()
        || !subject.program.draws.values().any(|draw| draw.law.is_uniform())
    {
        return;
    }
    let Some(scene) = for_twin(search, target) else { return };
    let frame = search.scene(scene).frame.clone();
    if !flow::moves_an_exit(&frame.graph, &subject.vary)
        || (search.effort < Effort::Tight && tests_a_draw(&frame.graph))
    {
        return;
    }
    let second = search.ledger.theory.settings[&search.scene(scene).support[0]].second(subject);
    let Some((coupling, radius)) =
        search.attempt("shifts", |_| coupling(subject.program, &frame.graph, second))
    else {
        return;
    };
    // A parameter's gap opens anew in each round, so its cost grows with the rounds that are left.
    let (assigned, shifts) = (flow::assigned(&frame.graph), coupling.shifts.values());
    let recurring = shifts
        .flat_map(|(shift, _)| shift.reads())
        .any(|name| subject.vary.contains(name) && !assigned.contains(name));
    let Some(pairing) = Pairing::new(search, target, scene, coupling, Some(radius)) else { return };
    let [plain, _, growing] = Shape::ALL;
    if recurring
        || !pairing.prove(search, target, plain, &Wanted::Linear)
            && search.last_work < QUICK_TWIN_WORK
    {
        pairing.prove(search, target, growing, &Wanted::Linear);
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
