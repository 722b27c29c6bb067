//! Rational reconstruction: turns the float optimum into an exact solution, and verifies it.
//!
//! Rounding each value alone breaks every goal that has no slack: if `3a ≥ 1` is tight, then
//! `a = 0.3333` fails. So the tight goals become exact equations, here `3a = 1`, and only the
//! unknowns that they leave free are rounded. Three points are tried in turn:
//!
//! 1. the optimum, if its exact values are short;
//! 2. a point just inside the feasible set, where short decimals fit;
//! 3. the optimum, however long its values are.

use super::cutting_planes::{CuttingPlanes, FloatOptimum};
use super::exact_master::Obligations;
use super::scaled::{Evaluation, ScaledProblem, absolute_sum};
use crate::numeric::elimination::{self, Echelon, LinearForm, collected};
use crate::numeric::lp::float::{dot, largest};
use crate::numeric::number::{self, Q};
use crate::positivity::Minimum;
use crate::tuning::solvers::{ROUNDING_LOSS, ROUNDING_TRIES, SHORT_BITS, SIMPLE_BITS};
use malachite::base::num::logic::traits::SignificantBits;
use senscert_check::Limit;

/// Undoes the preconditioning. It is the original unknowns whose values should be short.
pub type Restore<'a> = &'a dyn Fn(&[Q]) -> Vec<Q>;

/// The problem in exact numbers, against which rounded solutions are checked.
pub struct Rationaliser<'a, 'b> {
    pub obligations: &'a mut Obligations<'b>,
    pub constraints: &'a [LinearForm],
    pub objectives: &'a [LinearForm],
    pub restore: Restore<'a>,
}

impl Rationaliser<'_, '_> {
    /// An exact solution near `found`: the optimum if that is short, else short decimals.
    pub fn near(
        &mut self,
        cutting: &mut CuttingPlanes,
        found: &FloatOptimum,
    ) -> Result<Option<Vec<Q>>, Limit> {
        let (scaled, FloatOptimum { point, bounded }) = (cutting.scaled, found);
        let size = |form| dot(form, point).abs().max(1e-3 * absolute_sum(form, point)).max(1e-4);
        let allowances = Vec::from_iter(bounded.iter().map(|form| ROUNDING_LOSS * size(form)));
        let target = NearOptimum { scaled, found, allowances: &allowances };
        let (objectives, restore) = (self.objectives, self.restore);
        let bits = |value: &Q| value.denominator_ref().significant_bits();
        let is_short = |values: &[Q]| {
            let simple = |form| bits(&elimination::value(form, values)) <= SIMPLE_BITS;
            let most =
                if objectives.first().is_some_and(simple) { 4 * SHORT_BITS } else { SHORT_BITS };
            restore(values).iter().all(|value| bits(value) <= most)
        };
        if let Some(values) = self.at(target, point, 8 * SHORT_BITS, &is_short)? {
            return Ok(Some(values));
        }
        if let Some(inside) = cutting.interior_point(self.obligations.prover, found, &allowances)?
            && let Some(values) = self.at(target, &inside, u64::MAX, &|_| true)?
        {
            return Ok(Some(values));
        }
        self.at(target, point, u64::MAX, &|_| true)
    }

    /// A verified solution near `point` that keeps the same goals tight. `None` if none is found,
    /// if it is not `wanted`, or if elimination needs numbers of more than `max_bits`.
    fn at(
        &mut self,
        target: NearOptimum,
        point: &[f64],
        max_bits: u64,
        wanted: &dyn Fn(&[Q]) -> bool,
    ) -> Result<Option<Vec<Q>>, Limit> {
        let scaled = target.scaled;
        let evaluations =
            scaled.goals.iter().map(|goal| goal.evaluate(self.obligations.prover, point));
        let mut evaluations = evaluations.collect::<Result<Vec<_>, _>>()?;
        let (mut room, mut equations) = (target.room(point, &evaluations), Vec::new());
        let is_tight =
            |index: &usize| evaluations[*index].as_ref().is_some_and(Evaluation::is_tight);
        let mut failed = Vec::from_iter((0..evaluations.len()).filter(is_tight));
        // Each equation is solved for one of its largest terms, so that rounding the others moves
        // that unknown little.
        let weights = Vec::from_iter(
            scaled
                .units
                .iter()
                .map(|unit| Q::try_from(*unit).map_or(0, |unit| number::magnitude(&unit))),
        );
        let merit = |at: usize, share: &Q| {
            (at > 0).then(|| (number::magnitude(share) + weights[at]).div_euclid(2))
        };
        for _ in 0..ROUNDING_TRIES {
            // A goal that fails gives its equations once. If it fails again, the rounding was too
            // coarse.
            let mut coarse = false;
            for index in failed {
                match evaluations[index].take() {
                    Some(evaluation) => equations.extend(self.equations(index, &evaluation)?),
                    None => coarse = true,
                }
            }
            let Some(echelon) = Echelon::new(equations.clone(), merit, max_bits)? else { break };
            room.iter_mut().filter(|_| coarse).for_each(|room| *room /= 100.0);
            let mut values = scaled.decimals(point, &room);
            echelon.complete(&mut values)?;
            if !wanted(&values) {
                break;
            }
            failed = self.failures(scaled, &values)?;
            if failed.is_empty() && target.is_met(&scaled.in_floats(&values)) {
                return Ok(Some(values));
            }
            room.iter_mut().for_each(|room| *room /= 10.0);
        }
        Ok(None)
    }

    /// The equations under which goal number `index` remains a combination of its supporting rows.
    fn equations(
        &mut self,
        index: usize,
        evaluation: &Evaluation,
    ) -> Result<Vec<LinearForm>, Limit> {
        let Obligations { prover, list, .. } = self.obligations;
        match list.get(index) {
            Some(one) => prover.equations(
                &one.relaxation,
                &one.coefficients,
                &evaluation.minimum,
                evaluation.is_tight(),
            ),
            None => {
                let constraint = || collected(self.constraints[index - list.len()].clone());
                Ok(Vec::from_iter(evaluation.is_tight().then(constraint)))
            }
        }
    }

    /// The indices of goals that fail at `values`. Floats screen them first, but the list is empty
    /// only if every goal was verified exactly.
    fn failures(&mut self, scaled: &ScaledProblem, values: &[Q]) -> Result<Vec<usize>, Limit> {
        let Obligations { prover, list, .. } = self.obligations;
        let (point, mut failed) = (scaled.in_floats(values), Vec::new());
        for (index, goal) in scaled.goals.iter().enumerate() {
            failed.extend(goal.evaluate(prover, &point)?.filter(Evaluation::fails).map(|_| index));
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
                match prover.sufficient_bound(&one.relaxation, &coefficients, &constant)? {
                    Minimum::At { value, .. } if value >= 0 => {}
                    Minimum::Empty(_) => {}
                    _ => failed.push(index),
                }
            }
        }
        Ok(failed)
    }
}

/// The optimum that an exact solution must stay near.
#[derive(Clone, Copy)]
struct NearOptimum<'a> {
    scaled: &'a ScaledProblem,
    found: &'a FloatOptimum,
    /// How much each bounded objective may rise.
    allowances: &'a [f64],
}

impl NearOptimum<'_> {
    fn is_met(self, point: &[f64]) -> bool {
        let mut limits = self.found.bounded.iter().zip(self.allowances);
        limits.all(|(form, more)| dot(form, point) <= dot(form, &self.found.point) + 2.5 * more)
    }

    /// How far each unknown may move without using up the slack of a goal or an objective.
    fn room(self, point: &[f64], evaluations: &[Option<Evaluation>]) -> Vec<f64> {
        let floor = 1e-9 * largest(point.iter().copied());
        let mut room = Vec::from_iter(point.iter().map(|value| floor + 1e-4 * value.abs()));
        let slack = self.scaled.goals.iter().zip(evaluations).filter_map(|(goal, evaluation)| {
            Some((
                &goal.forms[..],
                evaluation.as_ref().filter(|evaluation| !evaluation.is_tight())?.value,
            ))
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
