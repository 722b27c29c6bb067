//! Makes the floating LP's answer exact, and verifies it.
//!
//! Rounding each value alone breaks every goal that has no room to spare. So the goals that are
//! tight become exact equations, and only the unknowns that those leave free are rounded.

use super::master::Obligations;
use super::rounds::{Found, Rounds};
use super::sketch::{Reading, Sketch, bulk};
use crate::numeric::elimination::{self, Echelon, Form, collected};
use crate::numeric::lp::float::{dot, largest};
use crate::numeric::number::{self, Q};
use crate::positivity::Lowest;
use malachite::base::num::logic::traits::SignificantBits;
use senscert_check::Limit;

/// The share of an objective that room for rounding may cost. The rounding may cost as much again.
const LOSS: f64 = 2e-5;
/// The optimum itself is taken if no denominator has more bits than this.
const SHORT: u64 = 32;
/// If the first objective is this simple there, the values may be a few times as long.
const SIMPLE: u64 = 16;
/// Tries at one point, each with more equations or finer decimals.
const TRIES: usize = 6;

/// Gives the values of the caller's own unknowns, which are the ones that should be short.
pub type Restore<'a> = &'a dyn Fn(&[Q]) -> Vec<Q>;

/// The exact side of a problem, beside its sketch.
pub struct Exact<'a, 'b> {
    pub obligations: &'a mut Obligations<'b>,
    pub constraints: &'a [Form],
    pub objectives: &'a [Form],
    pub restore: Restore<'a>,
}

impl Exact<'_, '_> {
    /// An exact solution near `found`: the optimum if that is short, else short decimals.
    pub fn near(&mut self, rounds: &mut Rounds, found: &Found) -> Result<Option<Vec<Q>>, Limit> {
        let (sketch, Found { point, bounded }) = (rounds.sketch, found);
        let size = |form| dot(form, point).abs().max(1e-3 * bulk(form, point)).max(1e-4);
        let allowances = Vec::from_iter(bounded.iter().map(|form| LOSS * size(form)));
        let aim = Aim { sketch, found, allowances: &allowances };
        let (objectives, restore) = (self.objectives, self.restore);
        let bits = |value: &Q| value.denominator_ref().significant_bits();
        let is_short = |values: &[Q]| {
            let simple = |form| bits(&elimination::value(form, values)) <= SIMPLE;
            let most = if objectives.first().is_some_and(simple) { 4 * SHORT } else { SHORT };
            restore(values).iter().all(|value| bits(value) <= most)
        };
        if let Some(values) = self.at(aim, point, 8 * SHORT, &is_short)? {
            return Ok(Some(values));
        }
        if let Some(inside) = rounds.inside(self.obligations.prover, found, &allowances)?
            && let Some(values) = self.at(aim, &inside, u64::MAX, &|_| true)?
        {
            return Ok(Some(values));
        }
        self.at(aim, point, u64::MAX, &|_| true)
    }

    /// A verified solution on the face that `point` is in, if it is `wanted`.
    fn at(
        &mut self,
        aim: Aim,
        point: &[f64],
        max_bits: u64,
        wanted: &dyn Fn(&[Q]) -> bool,
    ) -> Result<Option<Vec<Q>>, Limit> {
        let sketch = aim.sketch;
        let readings = sketch.goals.iter().map(|goal| goal.read(self.obligations.prover, point));
        let mut readings = readings.collect::<Result<Vec<_>, _>>()?;
        let (mut room, mut equations) = (aim.room(point, &readings), Vec::new());
        let is_tight = |index: &usize| readings[*index].as_ref().is_some_and(Reading::is_tight);
        let mut failed = Vec::from_iter((0..readings.len()).filter(is_tight));
        // The pivot is a term that weighs most, so that rounding the others moves it little.
        let weights = Vec::from_iter(
            sketch
                .units
                .iter()
                .map(|unit| Q::try_from(*unit).map_or(0, |unit| number::magnitude(&unit))),
        );
        let merit = |at: usize, share: &Q| {
            (at > 0).then(|| (number::magnitude(share) + weights[at]).div_euclid(2))
        };
        for _ in 0..TRIES {
            let mut coarse = false;
            for index in failed {
                match readings[index].take() {
                    Some(reading) => equations.extend(self.equations(index, &reading)?),
                    None => coarse = true,
                }
            }
            let Some(echelon) = Echelon::new(equations.clone(), merit, max_bits)? else { break };
            room.iter_mut().filter(|_| coarse).for_each(|room| *room /= 100.0);
            let mut values = sketch.decimals(point, &room);
            echelon.complete(&mut values)?;
            if !wanted(&values) {
                break;
            }
            failed = self.failures(sketch, &values)?;
            if failed.is_empty() && aim.is_met(&sketch.scaled(&values)) {
                return Ok(Some(values));
            }
            room.iter_mut().for_each(|room| *room /= 10.0);
        }
        Ok(None)
    }

    /// What keeps a goal a sum of the rows that it is a sum of now.
    fn equations(&mut self, index: usize, reading: &Reading) -> Result<Vec<Form>, Limit> {
        let Obligations { prover, list, .. } = self.obligations;
        match list.get(index) {
            Some(one) => {
                prover.equations(&one.site, &one.coefficients, &reading.probe, reading.is_tight())
            }
            None => {
                let constraint = || collected(self.constraints[index - list.len()].clone());
                Ok(Vec::from_iter(reading.is_tight().then(constraint)))
            }
        }
    }

    /// Goals that fail at `values`. None, only if each was verified exactly.
    fn failures(&mut self, sketch: &Sketch, values: &[Q]) -> Result<Vec<usize>, Limit> {
        let Obligations { prover, list, .. } = self.obligations;
        let (point, mut failed) = (sketch.scaled(values), Vec::new());
        for (index, goal) in sketch.goals.iter().enumerate() {
            failed.extend(goal.read(prover, &point)?.filter(Reading::fails).map(|_| index));
        }
        let constraints = (list.len()..).zip(self.constraints);
        failed.extend(
            constraints
                .filter(|(_, form)| elimination::value(form, values) < 0)
                .map(|(index, _)| index),
        );
        failed.sort_unstable();
        failed.dedup();
        if failed.is_empty() {
            for (index, one) in list.iter().enumerate() {
                let (coefficients, constant) = one.at(values)?;
                match prover.enough(&one.site, &coefficients, &constant)? {
                    Lowest::At { value, .. } if value >= 0 => {}
                    Lowest::Empty(_) => {}
                    _ => failed.push(index),
                }
            }
        }
        Ok(failed)
    }
}

/// The optimum that an exact solution must stay near.
#[derive(Clone, Copy)]
struct Aim<'a> {
    sketch: &'a Sketch,
    found: &'a Found,
    /// How much each bounded objective may rise.
    allowances: &'a [f64],
}

impl Aim<'_> {
    fn is_met(self, point: &[f64]) -> bool {
        let mut limits = self.found.bounded.iter().zip(self.allowances);
        limits.all(|(form, more)| dot(form, point) <= dot(form, &self.found.point) + 2.5 * more)
    }

    /// How far each unknown may move without using up the slack of a goal or an objective.
    fn room(self, point: &[f64], readings: &[Option<Reading>]) -> Vec<f64> {
        let floor = 1e-9 * largest(point.iter().copied());
        let mut room = Vec::from_iter(point.iter().map(|value| floor + 1e-4 * value.abs()));
        let slack = self.sketch.goals.iter().zip(readings).filter_map(|(goal, reading)| {
            Some((&goal.forms[..], reading.as_ref().filter(|reading| !reading.is_tight())?.value))
        });
        for (forms, slack) in
            slack.chain(self.found.bounded.chunks(1).zip(self.allowances.iter().copied()))
        {
            let count = forms.iter().map(Vec::len).sum::<usize>() as f64;
            for &(at, value) in forms.iter().flatten() {
                room[at] = room[at].min(slack / (count * value.abs()));
            }
        }
        room
    }
}
