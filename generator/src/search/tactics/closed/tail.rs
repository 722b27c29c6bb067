//! Bounds on a small chance `P[g ≥ 0]`, by Chernoff's method.
//!
//! Let a loop run while `x ≥ 0`, and let x and g move by whole steps that do not depend on the state.
//! If `E[b^Δx·c^Δg] ≤ 1` with b and c at least 1, then `b^x·c^g` is a supermartingale. Where the loop
//! has ended with `g ≥ 0`, it is at least `b^−j`, for the longest fall j of x. Floats find the b and
//! the c that make its first value least.

use super::drift;
use crate::analysis::flow;
use crate::numeric::number::{self, Q, from_checker, to_checker};
use crate::search::annotation::table;
use crate::search::graphs::GraphId;
use crate::search::ledger::Candidate;
use crate::search::results::on_domain;
use crate::search::solver::Found;
use crate::search::state::Search;
use crate::search::target::Target;
use crate::symbolic::fraction::simplified;
use crate::symbolic::value::float;
use crate::tuning::TAIL_GAIN;
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::algebra::{Condition, Function, Operator, Polynomial, Rational};
use senscert_check::calculus::certificate::{Annotation, Argument, Stopping};
use senscert_check::calculus::program::{END, START, State};
use senscert_check::calculus::proof::rounded;
use senscert_check::calculus::rules::Frame;
use senscert_check::{Error, Limit, Side};

/// The digits of b − 1 and of c − 1. Their powers are worked out exactly, so they must be short.
const BASE_DIGITS: u32 = 2;

/// How far x and g move in one round, and with what chance.
type Moves = Vec<([f64; 2], f64)>;

pub fn run(search: &mut Search, target: &Target, id: GraphId) {
    let is_chance = target
        .payoff
        .terms()
        .iter()
        .all(|(guard, value)| !guard.atoms().is_empty() && *value == Polynomial::one());
    if !is_chance || target.payoff.terms().len() != 1 {
        return;
    }
    let known =
        target.best(&search.ledger, Side::Upper).map(|it| target.heights(Side::Upper, &it.value));
    let Search { task, ledger, graphs, solver, .. } = search;
    let (graph, frame) = (&graphs[id], &graphs[id].frame);
    solver.attempt(format_args!("exponential bound on {}", target.label()), |prover| {
        let Some(functions) = supermartingale(frame, &target.payoff, &target.samples.near[0])?
        else {
            return Ok(None);
        };
        let bound = on_domain(prover, task.subject, &functions[START])?
            .map(|value| rounded_up(&simplified(value)?))?;
        let heights = target.heights(Side::Upper, &bound);
        if known
            .is_some_and(|known| heights.iter().zip(known).all(|(new, old)| *new > TAIL_GAIN * old))
        {
            return Ok(None);
        }
        let functions = table(frame, &functions, flow::inner(&frame.graph));
        let annotation =
            Annotation { functions, steady: Vec::new(), stopping: Stopping::Sign("0".into()) };
        let by = Argument::Mean {
            on: graph.setting.clone(),
            of: target.of(),
            side: Side::Upper,
            bound: bound.to_string(),
            annotation,
        };
        let candidate = Candidate::new(format!("tail of {}", target.label()), by);
        ledger.prove(prover, Candidate { needs: graph.rankings.clone(), ..candidate }).map(Some)
    });
}

/// Each term is a product of powers, so it is at least 0, and its coefficient may be rounded up.
fn rounded_up(value: &Polynomial) -> Result<Polynomial, Limit> {
    let short = |c| to_checker(&number::shortened(from_checker(c), 32, 6, RoundingMode::Ceiling));
    Polynomial::collect(value.terms().iter().map(|(own, c)| (own.clone(), short(c))))
}

/// The annotation that is least from `input`, over the atoms of the event and of the loop's guard.
fn supermartingale(frame: &Frame, payoff: &Function, input: &State) -> Found<Vec<Function>> {
    let graph = &frame.graph;
    let Some((head, (test, guard))) =
        flow::inner(graph).find_map(|it| Some((it, flow::guard(graph, it)?)))
    else {
        return Ok(None);
    };
    let mut functions = vec![Function::default(); graph.nodes.len()];
    functions[END] = payoff.clone();
    let event = graph.mean(graph.code[&test].next[1], &functions)?;
    let lines = |atoms: Vec<&senscert_check::algebra::Atom>| {
        let lines = atoms.into_iter().map(|atom| rounded(atom, &frame.whole)?.value());
        let lines = lines.collect::<Result<Vec<_>, _>>()?.into_iter();
        Ok::<_, Limit>(Vec::from_iter(
            lines.filter(|it| it.degree() == 1 && it.is_whole(&frame.whole)),
        ))
    };
    let mut best: Option<(f64, Vec<Function>)> = None;
    for goal in lines(event.terms().keys().flat_map(|guard| guard.atoms()).collect())? {
        for room in lines(guard.atoms())? {
            let Some(moves) = moves(frame, head, [&room, &goal])? else { continue };
            let fall = moves.iter().map(|(step, _)| -step[0]).fold(0.0, f64::max);
            let room = (&room + &Polynomial::constant(&Rational::whole(fall as i64)))?;
            let mut start = [0.0; 2];
            for (start, line) in start.iter_mut().zip([&room, &goal]) {
                *start = first_value(frame, head, line, input)?;
            }
            let Some([b, c]) = bases(&moves, start) else { continue };
            let size = start[0] * libm::log(float(&b)) + start[1] * libm::log(float(&c));
            if best.as_ref().is_none_or(|(least, _)| size < *least) && size < 0.0 {
                let power = |base, line: &Polynomial| {
                    Operator::Power.of(&[Polynomial::constant(base), line.clone()])
                };
                functions[head] = (&power(&b, &room)? * &power(&c, &goal)?)?.into();
                functions[START] = graph.mean(graph.nodes[START].steps[0], &functions)?;
                best = Some((size, functions.clone()));
            }
        }
    }
    Ok(best.map(|(_, functions)| functions))
}

/// The mean of a line on entering the loop.
fn first_value(frame: &Frame, head: usize, line: &Polynomial, input: &State) -> Result<f64, Error> {
    let mut functions = vec![Function::default(); frame.graph.nodes.len()];
    functions[head] = line.clone().into();
    let mean = frame.graph.mean(frame.graph.nodes[START].steps[0], &functions)?;
    Ok(crate::analysis::samples::values(&mean, std::slice::from_ref(input))[0])
}

/// `None` unless the chances are numbers, and every path moves both lines by a constant.
fn moves(frame: &Frame, head: usize, lines: [&Polynomial; 2]) -> Found<Moves> {
    let numeric = |(step, chance): (Vec<i32>, Polynomial)| {
        Some(([step[0], step[1]].map(f64::from), float(&chance.as_constant()?)))
    };
    let moves = drift::moves(frame, head, &lines, &Condition::TRUE)?;
    let moves = moves.and_then(|moves| moves.into_iter().map(numeric).collect::<Option<Moves>>());
    Ok(moves.filter(|moves| moves.iter().map(|(_, chance)| chance).sum::<f64>() > 1.0 - 1e-9))
}

/// Short b and c that make `b^start[0]·c^start[1]` small, with `E[b^Δx·c^Δg]` below 1.
fn bases(moves: &Moves, start: [f64; 2]) -> Option<[Rational; 2]> {
    let short = |excess: f64, digits| {
        Some(to_checker(
            &(number::round(&Q::try_from(excess).ok()?, digits, RoundingMode::Floor) + number::ONE),
        ))
    };
    let mean = |b: f64, c: f64| -> f64 {
        moves.iter().map(|([x, g], chance)| chance * libm::pow(b, *x) * libm::pow(c, *g)).sum()
    };
    // The mean is convex in log c, so the c that keep it at most 1 form an interval.
    let greatest = |b: f64| {
        let excesses = (-70..=30).rev().map(|step| libm::exp2(f64::from(step) / 5.0));
        let mut low = excesses.into_iter().find(|excess| mean(b, 1.0 + excess) < 1.0 - 1e-12)?;
        let mut high = low * 1.15;
        for _ in 0..30 {
            let middle = f64::midpoint(low, high);
            *(if mean(b, 1.0 + middle) < 1.0 - 1e-12 { &mut low } else { &mut high }) = middle;
        }
        short(low, BASE_DIGITS + 2).filter(|c| mean(b, float(c)) < 1.0 - 1e-13)
    };
    let firsts =
        (-60..=20).filter_map(|step| short(libm::exp2(f64::from(step) / 6.0), BASE_DIGITS));
    let pairs = [Rational::ONE]
        .into_iter()
        .chain(firsts)
        .filter_map(|b| Some([b.clone(), greatest(float(&b))?]));
    let size =
        |[b, c]: &[Rational; 2]| start[0] * libm::log(float(b)) + start[1] * libm::log(float(c));
    pairs.min_by(|one, other| size(one).total_cmp(&size(other)))
}
