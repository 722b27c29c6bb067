//! Chooses the distance of each stage, for one output.

use crate::numeric::number;
use crate::positivity::Prover;
use crate::search::tactics::paper::findings::Analysed;
use crate::synthesis::{Precision, Problem};
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::algebra::{Polynomial, Rational, Variable, Variables};
use senscert_check::paper::rules::coupling::Coupled;
use senscert_check::paper::rules::distance::{Distance, Twin};
use senscert_check::paper::rules::frame::Frame;
use senscert_check::paper::semantics::Model;
use senscert_check::{Error, Metric};
use std::collections::{BTreeMap, BTreeSet};

type Weights = BTreeMap<Variable, Rational>;
/// Bounds on how strongly one path's update of a variable depends on each variable.
type Slopes = BTreeSet<(Variable, Weights)>;

/// One way to choose distances. No single one is best for every program.
#[derive(Clone, Copy)]
pub struct Strategy {
    pub euclid: bool,
    /// Raise weights until the body does not expand.
    pub balance: bool,
    /// Track the variables that tests read, even where the output does not depend on their values.
    pub track_tests: bool,
}

/// One distance for each stage, and last the output's own.
pub fn distances(
    prover: &mut Prover,
    model: &Model,
    stages: &[Analysed],
    output: &Variable,
    strategy: Strategy,
) -> Result<Vec<Distance>, Error> {
    let mut tracked = vec![Variables::from([output.clone()])];
    for Analysed { frame, ranking, .. } in stages.iter().rev() {
        let mut after = tracked[tracked.len() - 1].clone();
        after.extend(ranking.iter().flat_map(|ranking| ranking.eta.reads().cloned()));
        let tested = if strategy.track_tests { frame.stage.tested() } else { Variables::new() };
        tracked.push(frame.stage.needs(&after, &tested)?);
    }
    tracked.reverse();

    let (mut arriving, mut distances) = (Distance::of_inputs(model).weights, Vec::new());
    for (index, stage) in stages.iter().enumerate() {
        arriving.retain(|name, _| tracked[index].contains(name));
        let (frame, mut weights) = (&stage.frame, arriving);
        if let Some(guard) = frame.stage.guard {
            weights = in_loop(prover, model, stage, weights, strategy)?;
            arriving = weights.clone();
            // Runs that stop at different times part in every variable that the loop moves.
            if !guard.reads().iter().all(|name| weights.get(name).is_some_and(Rational::is_zero)) {
                let parted = arriving.iter_mut().filter(|(name, weight)| {
                    weight.is_zero() && frame.stage.assigned.contains(*name)
                });
                parted.for_each(|(_, weight)| *weight = Rational::ONE);
            }
        } else {
            arriving = after_block(prover, model, frame, &weights, &tracked[index + 1])?;
        }
        let varying = weights.values().filter(|weight| weight.is_positive()).count();
        let euclid = strategy.euclid && varying > 1;
        if euclid && index == 0 && model.program.metric == Metric::Max {
            // The claim's own distance must imply this one, and a cube's diagonal is √n.
            let diagonal =
                number::round(&number::root_bounds(&varying.into()).1, 4, RoundingMode::Up);
            weights
                .values_mut()
                .for_each(|weight| *weight = &*weight * &number::to_checker(&diagonal));
        }
        distances.push(Distance { weights, euclid });
    }
    distances.push(Distance::max([output]));
    Ok(distances)
}

/// How far apart an update with these slopes can end, from gaps within `weights`.
fn reach(slopes: &Weights, weights: &Weights) -> Rational {
    let terms = slopes.iter().filter_map(|(source, slope)| Some(slope * weights.get(source)?));
    terms.fold(Rational::ZERO, |sum, term| &sum + &term)
}

/// Each variable's weight is how far the block can move it apart.
fn after_block(
    prover: &mut Prover,
    model: &Model,
    frame: &Frame,
    before: &Weights,
    tracked: &Variables,
) -> Result<Weights, Error> {
    let mut after = Weights::from_iter(tracked.iter().map(|name| (name.clone(), Rational::ZERO)));
    for (name, row) in slopes(prover, frame, tracked)? {
        after.entry(name).and_modify(|weight| *weight = reach(&row, before).max(weight.clone()));
    }
    for (name, weight) in after.iter_mut().filter(|(_, weight)| weight.is_zero()) {
        if !stays_equal(prover, model, frame, before, name)? {
            *weight = Rational::ONE;
        }
    }
    Ok(after)
}

fn in_loop(
    prover: &mut Prover,
    model: &Model,
    stage: &Analysed,
    arriving: Weights,
    strategy: Strategy,
) -> Result<Weights, Error> {
    let (frame, mut plain) = (&stage.frame, arriving.clone());
    loop {
        let mut parted = None;
        for (name, _) in plain.iter().filter(|(_, weight)| weight.is_zero()) {
            if parted.is_none() && !stays_equal(prover, model, frame, &plain, name)? {
                parted = Some(name.clone());
            }
        }
        let Some(name) = parted else { break };
        plain.insert(name, Rational::ONE);
    }
    if !strategy.balance {
        return Ok(plain);
    }
    let slopes = slopes(
        prover,
        frame,
        &(&Variables::from_iter(plain.keys().cloned()) & &frame.stage.assigned),
    )?;
    // Growth by 1/N a step, over N steps, costs only a constant factor.
    let length = stage
        .ranking
        .as_ref()
        .and_then(|ranking| (ranking.top.as_ref()? - &ranking.k).over(&ranking.epsilon).ok());
    let gentle = length
        .and_then(|length| Some(&Rational::ONE + &(&length + &Rational::ONE).inverse().ok()?));
    for rate in [Some(Rational::ONE), gentle].into_iter().flatten() {
        if let Some(mut weights) = balanced(prover, &slopes, &arriving, &rate)? {
            // A variable that parts at a branch, not through its update's slope, has no natural
            // weight.
            let jumping = weights
                .iter()
                .filter(|(name, weight)| weight.is_zero() && plain[*name].is_positive());
            let jumping = Vec::from_iter(jumping.map(|(name, _)| (name.clone(), Rational::ONE)));
            if !jumping.is_empty() {
                weights.extend(jumping);
                weights = balanced(prover, &slopes, &weights, &rate)?.unwrap_or(weights);
            }
            return Ok(weights);
        }
    }
    Ok(plain)
}

/// The least weights, no less than `floor`, under which no update stretches by more than `rate`.
fn balanced(
    prover: &mut Prover,
    slopes: &Slopes,
    floor: &Weights,
    rate: &Rational,
) -> Result<Option<Weights>, Error> {
    if slopes.iter().all(|(name, row)| reach(row, floor) <= rate * &floor[name]) {
        return Ok(Some(floor.clone()));
    }
    let (mut problem, mut unknowns, mut total) =
        (Problem::new(prover), BTreeMap::new(), Polynomial::default());
    for (name, least) in floor {
        let weight = (&problem.non_negative() + &Polynomial::constant(least))?;
        total = (&total + &weight)?;
        unknowns.insert(name.clone(), weight);
    }
    for (name, row) in slopes {
        let mut room = unknowns[name].scaled(rate)?;
        for (weight, slope) in
            row.iter().filter_map(|(source, slope)| Some((unknowns.get(source)?, slope)))
        {
            room = (&room - &weight.scaled(slope)?)?;
        }
        problem.constrain(&room)?;
    }
    let Some(solution) = problem.minimise(&[total], Precision::Exact)? else { return Ok(None) };
    unknowns
        .into_iter()
        .map(|(name, weight)| Ok((name, solution.number(&weight)?)))
        .collect::<Result<_, _>>()
        .map(Some)
}

/// Whether `name` is equal in both runs after a step that starts within `weights`.
fn stays_equal(
    prover: &mut Prover,
    model: &Model,
    frame: &Frame,
    weights: &Weights,
    name: &Variable,
) -> Result<bool, Error> {
    if !frame.stage.assigned.contains(name) && weights.get(name).is_some_and(Rational::is_zero) {
        return Ok(true);
    }
    let twin = &Twin::new(&Distance { weights: weights.clone(), euclid: false }, &model.variables)?;
    let (target, zero) = (
        Distance { weights: [(name.clone(), Rational::ZERO)].into(), euclid: false },
        Polynomial::default(),
    );
    prover
        .proves(|judge| Coupled { scope: "", frame, twin }.continuity(&target, &zero, &zero, judge))
}

/// The slopes of the updates of `targets`. An unbounded one counts as 1, and (B1) then decides.
fn slopes(prover: &mut Prover, frame: &Frame, targets: &Variables) -> Result<Slopes, Error> {
    let mut slopes = Slopes::new();
    for case in &frame.running {
        for target in targets {
            let (image, mut row) = (frame.stage.paths[case.index].image(target), Weights::new());
            for source in image.reads().filter(|name| !frame.stage.draws.contains_key(*name)) {
                let slope = image.derivative(source)?;
                let size = match slope.as_constant() {
                    Some(constant) => constant.abs(),
                    None => {
                        let ends = prover
                            .lower_bound(&case.region, &slope)?
                            .zip(prover.lower_bound(&case.region, &(-&slope)?)?);
                        ends.map_or(Rational::ONE, |(low, negated_high)| {
                            number::to_checker(&-low.min(negated_high))
                        })
                    }
                };
                row.insert(source.clone(), size);
            }
            slopes.insert((target.clone(), row));
        }
    }
    Ok(slopes)
}
