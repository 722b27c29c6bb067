//! Poses a graph's invariants to the invariant engine: what is known at each node beforehand, and
//! which variables and relations are worth bounding.

use crate::analysis::{flow, is_draw, paths, paths::Paths};
use crate::invariant::{self, directions};
use crate::positivity::Prover;
use senscert_check::algebra::{Condition, Polynomial, Variables};
use senscert_check::calculus::certificate::Table;
use senscert_check::calculus::program::{END, ITERATIONS, Op, Point, START, Subject};
use senscert_check::calculus::rules::{Frame, Setting};
use senscert_check::syntax::{Program, statements};
use senscert_check::{Error, Limit};

/// How much is asked of the invariants. If a search fails, the next asks for less.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ambition {
    /// The program's own `invariant`s, and bounds on every variable.
    Hints,
    AllVariables,
    /// Bounds on what the tests read.
    Control,
}

/// The setting's frame with an invariant at each node, and the paths from each node.
pub fn infer(
    prover: &mut Prover,
    subject: &Subject,
    Setting { frame, input, .. }: &Setting,
    flags: &Variables,
    ambition: Ambition,
) -> Result<(Frame, Vec<Paths>), Error> {
    let (graph, counters) = (&frame.graph, flow::counters(&frame.graph, &subject.variables)?);
    let mut tracked = &flow::control(graph)? | &flow::unbounded_draws(graph);
    if ambition != Ambition::Control {
        // A counter that is an input, and that the domain leaves free, has no bound to find.
        let free = &(&counters & &subject.inputs) - &subject.domain.reads();
        tracked.extend(
            subject
                .variables
                .iter()
                .filter(|name| input.is_some() || !free.contains(*name))
                .cloned(),
        );
    }
    let paths = paths::of_graph(graph, &tracked)?;
    let mut ends = vec![Variables::new(); graph.nodes.len()];
    ends[END] = &tracked - &counters;
    let directions = directions::of_program(frame, &paths, &tracked, &flow::live(graph, ends)?)?;
    let given = given(subject.program, frame, ambition == Ambition::Hints)?;
    let mut invariants = invariant::infer(prover, frame, &paths, (given, directions), flags)?;
    invariants[START] = frame.invariants[START].clone();
    Ok((Frame { invariants, ..frame.clone() }, paths))
}

/// The conditions that are not `true`, but for the start's, as a certificate lists them.
pub fn conditions(frame: &Frame, conditions: &[Condition]) -> Table {
    let listed = frame
        .graph
        .nodes
        .iter()
        .zip(conditions)
        .skip(START + 1)
        .filter(|(_, condition)| **condition != Condition::TRUE);
    listed.map(|(node, condition)| (node.name.clone(), condition.to_string())).collect()
}

/// The parts of the start's invariant that no step can break.
pub fn unbroken(frame: &Frame) -> Vec<Condition> {
    let (assigned, mut parts) =
        (flow::assigned(&frame.graph), frame.invariants[START].clone().conjuncts());
    parts.retain(|part| !part.reads().is_empty() && part.reads().is_disjoint(&assigned));
    parts.dedup();
    parts
}

/// What holds at each node without a search: what no step can break, and a loop's guard at its head.
fn given(program: &Program, frame: &Frame, hints: bool) -> Result<Vec<Condition>, Limit> {
    let (graph, loops) = (&frame.graph, statements(&program.body));
    let mut always = unbroken(frame);
    always.push(Condition::non_negative(&Polynomial::variable(&ITERATIONS.into()))?);
    // Bounds alone would lose that a chance is not 0, as in `q := 1 - p`.
    let chances = graph.ops().filter(|op| matches!(op, Op::Mix(..))).flat_map(flow::reads);
    let chances = flow::feeding(graph, chances.collect())?;
    for (name, value) in flow::definitions(graph).iter().filter(|(name, _)| chances.contains(*name))
    {
        always.push(Condition::non_zero(&(&Polynomial::variable(name) - value)?)?.negated()?);
    }
    let at = |node: usize| {
        let hint = loops
            .iter()
            .filter_map(|s| s.as_loop())
            .find(|repeat| graph.nodes[node].point == Point::Loop(repeat.at));
        let own = flow::guard(graph, node)
            .map(|(_, guard)| guard)
            .into_iter()
            .chain(hint.and_then(|repeat| repeat.hint.as_ref()).filter(|_| hints));
        Condition::all(always.iter().filter(|_| node != START).chain(own).cloned())
    };
    Ok((0..graph.nodes.len()).map(at).collect())
}

/// The variables that tests read, and that are only ever given constants or the value of a coin.
pub fn flags(frame: &Frame) -> Result<Variables, Limit> {
    let (graph, mut flags) =
        (&frame.graph, &flow::control(&frame.graph)? & &flow::assigned(&frame.graph));
    let continuous = |name| !frame.whole.contains(name);
    for op in graph.ops() {
        let Op::Assign(values) = op else { continue };
        for (name, value) in values {
            let toggles = (value + &Polynomial::variable(name))?.degree() == 0;
            let of_coins = value.reads().all(|read| is_draw(read) && !continuous(read));
            if !toggles && !of_coins {
                flags.remove(name);
            }
        }
    }
    flags.retain(|name| !name.contains('@'));
    Ok(flags)
}
