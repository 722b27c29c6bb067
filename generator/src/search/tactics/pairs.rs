//! Looks, in floats, for inputs where a bound is at its worst.

use crate::analysis::samples::{Samples, estimate, float};
use crate::numeric::number::{self, from_checker, to_checker};
use crate::tuning::{FAR, MAX_MOVED, MAX_SEEDS};
use malachite::base::num::arithmetic::traits::Pow;
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::algebra::{Function, Polynomial, Rational, Region, Variable};
use senscert_check::calculus::program::{State, Subject, evaluate};
use senscert_check::limits::spend;
use senscert_check::{Limit, Metric};

/// Two inputs in the domain, within `delta`. The first is meant to have the greater mean.
#[derive(Clone)]
pub struct Pair {
    pub inputs: [State; 2],
    pub delta: Rational,
}

impl Pair {
    /// `None` if they differ in an input that does not vary, or not at all.
    pub fn new(subject: &Subject, first: &State, second: &State) -> Option<Pair> {
        let gaps = Vec::from_iter(
            first
                .iter()
                .map(|(name, value)| (name, (value - &second[name]).abs()))
                .filter(|(_, gap)| !gap.is_zero()),
        );
        gaps.iter().all(|(name, _)| subject.vary.contains(*name)).then_some(())?;
        let mut delta = gaps.iter().map(|(_, gap)| gap).max()?.clone();
        if subject.program.metric == Metric::Euclid && gaps.len() > 1 {
            let squares = gaps.iter().fold(Rational::ZERO, |sum, (_, gap)| &sum + &(gap * gap));
            delta = to_checker(&number::round(
                &number::root_bounds(&from_checker(&squares)).1,
                6,
                RoundingMode::Ceiling,
            ));
        }
        Some(Pair { inputs: [first.clone(), second.clone()], delta })
    }
}

pub fn is_input(subject: &Subject, state: &State) -> Result<bool, Limit> {
    let whole =
        subject.program.integers.iter().all(|name| state.get(name).is_none_or(Rational::is_whole));
    Ok(whole
        && evaluate(&Function::from(Polynomial::one()).within(&subject.domain)?, state)?
            .is_positive())
}

/// The sample inputs, and the first of them moved onto each linear guard of `bounds`.
pub fn seeds(
    subject: &Subject,
    probes: &Samples,
    bounds: &[&Function],
) -> Result<Vec<State>, Limit> {
    let mut seeds = probes.near.clone();
    let guards = bounds.iter().flat_map(|bound| bound.terms().keys()).flat_map(Region::atoms);
    for atom in guards.chain(subject.domain.atoms()).filter(|atom| atom.direction.degree() == 1) {
        let Some(name) = atom.direction.reads().max_by_key(|name| subject.vary.contains(*name))
        else {
            continue;
        };
        let slope = atom.direction.coefficient(std::slice::from_ref(name));
        let (mut seed, excess) = (
            probes.near[0].clone(),
            evaluate(&atom.value()?.into(), &probes.near[0])?.over(&slope)?,
        );
        seed.entry(name.clone()).and_modify(|value| *value = &*value - &excess);
        seeds.extend(Some(seed).filter(|seed| !seeds.contains(seed)));
    }
    seeds.truncate(MAX_SEEDS);
    Ok(seeds)
}

/// Inputs ever further out along each unbounded direction, but near enough to take powers at.
pub fn outwards(probes: &Samples) -> Result<Vec<State>, Limit> {
    let mut inputs = Vec::new();
    for (distance, [near, far]) in
        (0..=12).flat_map(|bits| probes.far.iter().map(move |ends| (1u32 << bits, ends)))
    {
        let share = &Rational::whole(distance).over(&Rational::whole(FAR))? - &Rational::ONE;
        let moved = |(name, value): (&Variable, &Rational)| {
            (name.clone(), value + &(&(&far[name] - value) * &share))
        };
        inputs.push(near.iter().map(moved).collect());
    }
    Ok(inputs)
}

/// The pair with the highest `score`, if that is positive. A score is given the two inputs, δ, and
/// the lower bound at the first less the upper bound at the second.
pub fn best(
    subject: &Subject,
    probes: &Samples,
    [lower, upper]: [&Function; 2],
    score: impl Fn(&[State; 2], f64, f64) -> f64,
) -> Result<Option<Pair>, Limit> {
    let read = &(&lower.reads() | &upper.reads()) & &subject.vary;
    let (moved, seeds) =
        (Vec::from_iter(read.iter().take(MAX_MOVED)), seeds(subject, probes, &[lower, upper])?);
    let inside = Function::from(Polynomial::one()).within(&subject.domain)?;
    let size: usize = [lower, upper]
        .iter()
        .flat_map(|bound| bound.terms().values())
        .map(|value| 4 + value.terms().len() * value.degree())
        .sum();
    let mut best: Option<(f64, Pair)> = None;
    let mut consider = |first: &State, second: &State| -> Result<(), Limit> {
        spend(40 + size / 2)?;
        let at = |function, state: &State| {
            estimate(function, &|name: &Variable| state.get(name).map_or(0.0, float))
        };
        let Some(pair) = Pair::new(subject, first, second)
            .filter(|_| at(&inside, first) > 0.0 && at(&inside, second) > 0.0)
        else {
            return Ok(());
        };
        let (low, high) = (at(lower, first), at(upper, second));
        // Rounding must not pass for a difference, and a later pair must clearly beat an earlier.
        let value = score(&pair.inputs, float(&pair.delta), low - high - 1e-11 * low.abs());
        if value > best.as_ref().map_or(0.0, |(known, _)| 1.002 * known)
            && is_input(subject, first)?
            && is_input(subject, second)?
        {
            best = Some((value, pair));
        }
        Ok(())
    };
    for (first, second) in
        seeds.iter().flat_map(|first| seeds.iter().map(move |second| (first, second)))
    {
        consider(first, second)?;
    }
    let tens = (0..=6)
        .chain((-3..0).rev())
        .chain([-7])
        .map(|power: i64| to_checker(&number::Q::from(10).pow(power)));
    for step in tens.flat_map(|ten| [1, 3].map(|digit| &ten * &Rational::whole(digit))) {
        for (seed, signs) in
            seeds.iter().flat_map(|seed| (0..1usize << moved.len()).map(move |signs| (seed, signs)))
        {
            let mut other = seed.clone();
            for (index, name) in moved.iter().enumerate() {
                other.entry((*name).clone()).and_modify(|value| {
                    *value = if signs >> index & 1 == 0 { &*value + &step } else { &*value - &step }
                });
            }
            consider(seed, &other)?;
            consider(&other, seed)?;
        }
    }
    Ok(best.map(|(_, pair)| pair))
}
