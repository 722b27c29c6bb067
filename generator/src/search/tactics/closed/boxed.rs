//! The steepest slope of a quotient whose divisors read only bounded inputs, and its range.
//!
//! Floats on a grid say what to try, and the witness needs no LP. An input with no bound stays in the
//! result: `jobs/p` on [1/4, 1] gets `(16·jobs + 4)·δ`.

use crate::numeric::number::{self, Q, to_checker};
use crate::positivity::Prover;
use crate::search::ledger::{Candidate, Ledger, MeanBound};
use crate::search::solver::Found;
use crate::search::tactics::spread;
use crate::search::target::{SIDES, Target, delta};
use crate::symbolic::factors::coefficients;
use crate::symbolic::quotients::divisor;
use crate::symbolic::value::{approximate, float};
use crate::tuning::{GRID_POINTS, MARGINS, MAX_CURVED};
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::algebra::{Monomial, Polynomial, Rational, Variable, Variables};
use senscert_check::calculus::certificate::Argument;
use senscert_check::calculus::program::plain_part;
use senscert_check::calculus::proof::bernstein::interval;
use senscert_check::{Error, Limit};
use std::collections::BTreeMap;

type Point = BTreeMap<Variable, f64>;

/// The step of a difference quotient.
const STEP: f64 = 1e-7;

/// Evenly spaced points of a box, and its corners.
struct Grid {
    points: Vec<Point>,
    corners: Vec<Point>,
}

/// The greatest value of some quantity on a grid.
#[derive(Clone, Copy)]
struct Peak {
    height: f64,
    /// Only then can a proof reach it exactly.
    is_at_a_corner: bool,
}

pub fn prove(
    prover: &mut Prover,
    ledger: &mut Ledger,
    target: &Target,
    (mean, pair): (&Polynomial, &[MeanBound; 2]),
) -> Found<()> {
    let (subject, mut ranges) = (ledger.theory.subject, BTreeMap::new());
    let domain = plain_part(&subject.domain)?;
    for name in Variables::from_iter(mean.reads().cloned()) {
        ranges.extend(interval(&domain, &name)?.map(|ends| (name, ends.each_ref().map(float))));
    }
    let is_boxed = |own: &Polynomial| own.reads().all(|name| ranges.contains_key(name));
    if ranges.len() > MAX_CURVED
        || !mean.compounds().all(|(it, _)| divisor(it).is_some_and(is_boxed))
    {
        return Ok(None);
    }
    let parts = coefficients(mean, |it| it.compound().is_none() && !ranges.contains_key(it))?;
    let grid = Grid::new(&ranges);
    let peaks = slopes(&parts, &subject.vary, &grid);
    let linear = |heights: &[Rational]| {
        let slope = Polynomial::collect(peaks.keys().cloned().zip(heights.iter().cloned()))?;
        Ok(spread::lemma(target, pair, &(&slope * &delta())?))
    };
    let found = least_proved(prover, ledger, &Vec::from_iter(peaks.values().copied()), linear)?;
    if found.is_none() || !is_boxed(mean) {
        return Ok(found.map(drop));
    }
    let mut levels = Vec::new();
    for (side, from) in SIDES.into_iter().zip(pair) {
        let level = |heights: &[Rational]| {
            let (from, bound) = (from.lemma.clone(), (&heights[0] * &side.sign()).to_string());
            let stem = format!("{from}, as a constant");
            Ok(Candidate::new(stem, Argument::Weaken { from, of: target.of(), side, bound }))
        };
        let peak = grid.peak(|point| float(&side.sign()) * at(mean, point));
        let Some(lemma) = least_proved(prover, ledger, &[peak], level)? else {
            return Ok(Some(()));
        };
        levels.extend(target.bounds(ledger, side).into_iter().find(|it| it.lemma == lemma));
    }
    let Ok(levels) = <[MeanBound; 2]>::try_from(levels) else { return Ok(Some(())) };
    let range = levels[1].value.clone().minus(&levels[0].value)?.as_polynomial();
    ledger
        .prove(prover, spread::lemma(target, &levels, &range.unwrap_or_default()))
        .map(|_| Some(()))
}

fn at(value: &Polynomial, point: &Point) -> f64 {
    approximate(value, &|name: &Variable| point[name])
}

/// The mean is `Σ monomial·quotient`, where the monomials are in the inputs with no bound. Gives the
/// sum of the sizes of its partial derivatives in the same form, with each quotient at its greatest.
fn slopes(
    parts: &BTreeMap<Monomial, Polynomial>,
    vary: &Variables,
    grid: &Grid,
) -> BTreeMap<Monomial, Peak> {
    let sizes = |point: &Point| {
        let mut sizes: BTreeMap<Monomial, f64> = BTreeMap::new();
        for (monomial, quotient) in parts {
            for name in point.keys().filter(|name| vary.contains(*name)) {
                let [before, after] = [-STEP, STEP].map(|step| {
                    approximate(quotient, &|own: &Variable| {
                        point[own] + f64::from(own == name) * step
                    })
                });
                *sizes.entry(monomial.clone()).or_default() +=
                    (after - before).abs() / (2.0 * STEP);
            }
            for position in
                (0..monomial.factors().len()).filter(|at| vary.contains(&monomial.factors()[*at]))
            {
                let mut rest = monomial.factors().to_vec();
                rest.remove(position);
                *sizes.entry(Monomial::new(rest)).or_default() += at(quotient, point).abs();
            }
        }
        sizes
    };
    let peak = |own: Monomial| (own.clone(), grid.peak(|point| sizes(point)[&own]));
    sizes(&grid.points[0]).into_keys().map(peak).collect()
}

impl Grid {
    fn new(ranges: &BTreeMap<Variable, [f64; 2]>) -> Grid {
        let with_steps = |count: u32| {
            let mut points = vec![Point::new()];
            for (name, [low, high]) in ranges {
                let value =
                    |k| (name.clone(), low + (high - low) * f64::from(k) / f64::from(count));
                let with = |point: &Point, k| point.clone().into_iter().chain([value(k)]).collect();
                points = points.iter().flat_map(|it| (0..=count).map(|k| with(it, k))).collect();
            }
            points
        };
        let count = libm::pow(GRID_POINTS, 1.0 / ranges.len().max(1) as f64) as u32;
        Grid { points: with_steps(count), corners: with_steps(1) }
    }

    fn peak(&self, of: impl Fn(&Point) -> f64) -> Peak {
        let [height, at_corners] = [&self.points, &self.corners]
            .map(|points| points.iter().map(&of).fold(f64::MIN, f64::max));
        Peak { height, is_at_a_corner: at_corners >= height }
    }
}

/// Proves the lemma for the first short numbers, from these peaks upward, for which it can.
fn least_proved(
    prover: &mut Prover,
    ledger: &mut Ledger,
    peaks: &[Peak],
    lemma: impl Fn(&[Rational]) -> Result<Candidate, Limit>,
) -> Found<String> {
    // The first margin forgives only the error of the floats.
    let exact = peaks.iter().all(|peak| peak.is_at_a_corner).then_some(-1e-6);
    for margin in exact.into_iter().chain(MARGINS) {
        let short = |Peak { height, .. }: &Peak| {
            let height = Q::try_from(height + margin * height.abs()).ok()?;
            Some(to_checker(&number::round(&height, 4, RoundingMode::Ceiling)))
        };
        let Some(heights) = peaks.iter().map(short).collect::<Option<Vec<_>>>() else { break };
        match ledger.prove(prover, lemma(&heights)?) {
            Err(Error::Premise(..)) => {}
            outcome => return outcome.map(Some),
        }
    }
    Ok(None)
}
