//! Sum-of-squares synthesis: improves a non-linear problem's solution by semidefinite programming.
//!
//! The LP knows only a few fixed squares, so it finds no c with `c − 10x + x² ≥ 0` everywhere. The
//! semidefinite solver finds `c ≈ 25` and a Gram matrix near that of `(x − 5)²`. Its squares are
//! added to the relaxations, the unknowns that multiply a variable are fixed near its values, and
//! the exact LP solves for the rest.

use super::exact_master::{ExactMaster, Obligations};
use crate::numeric::elimination::LinearForm;
use crate::numeric::number::{self, Q};
use crate::positivity::SdpSolution;
use crate::tuning::solvers::{LATER_OBJECTIVE_WEIGHT, MIN_SQUARES_GAIN};
use senscert_check::Limit;
use std::collections::BTreeSet;

/// A weighted sum of the objectives, given by the weight of each unknown.
pub struct WeightedObjective(Vec<f64>);

impl WeightedObjective {
    pub fn new(unknowns: usize, objectives: &[LinearForm]) -> WeightedObjective {
        let mut weights = vec![0.0; unknowns + 1];
        for (objective, rank) in objectives.iter().zip(0..) {
            for (unknown, value) in objective {
                weights[*unknown] += number::to_float(value) * LATER_OBJECTIVE_WEIGHT.powi(rank);
            }
        }
        WeightedObjective(weights.split_off(1))
    }

    fn at(&self, values: impl Iterator<Item = f64>) -> f64 {
        values.zip(&self.0).map(|(value, weight)| value * weight).sum()
    }

    fn of(&self, master: &ExactMaster) -> f64 {
        self.of_point(&master.lp.point())
    }

    fn of_point(&self, point: &[Q]) -> f64 {
        self.at(point[1..].iter().map(number::to_float))
    }
}

/// The least difference from `cost` that counts as a gain.
fn margin(cost: f64) -> f64 {
    MIN_SQUARES_GAIN * cost.abs() + 1e-9
}

impl Obligations<'_> {
    /// A solution of `start` with new squares, if there is one that clearly beats `plain`.
    pub fn with_squares(
        &mut self,
        start: &ExactMaster,
        cost: &WeightedObjective,
        constraints: &[LinearForm],
        plain: Option<&[Q]>,
    ) -> Result<Option<ExactMaster>, Limit> {
        let goals =
            Vec::from_iter(self.list.iter().map(|one| (&one.relaxation, &one.coefficients)));
        let Some(solution) = self.prover.solve_sdp(&goals, constraints, &cost.0)? else {
            return Ok(None);
        };
        let promised = cost.at(solution.unknowns.iter().map(|(value, _)| *value));
        let to_beat = plain.map(|plain| cost.of_point(plain));
        let to_beat = to_beat.map_or(f64::INFINITY, |plain| plain - margin(plain));
        if promised >= to_beat {
            return Ok(None);
        }
        for (position, obligation) in self.list.iter_mut().enumerate() {
            self.prover.add_squares(&mut obligation.relaxation, &solution, position)?;
            obligation.checked = None;
        }
        // The unknowns are fixed at simple fractions, then at decimals, and last not at all. That
        // is slowest, but it is needed when they must meet an equation that rounding misses.
        let mut attempts =
            vec![self.pins(&solution, true), self.pins(&solution, false), Vec::new()];
        attempts.dedup();
        let mut found: Option<ExactMaster> = None;
        for pins in attempts {
            let mut master = start.clone();
            pins.iter().for_each(|(unknown, value)| master.pin(*unknown, value));
            found = found
                .into_iter()
                .chain(self.solve(master)?)
                .min_by(|a, b| cost.of(a).total_cmp(&cost.of(b)));
            if found.as_ref().is_some_and(|found| cost.of(found) <= promised + margin(promised)) {
                break;
            }
        }
        Ok(found.filter(|found| cost.of(found) < to_beat))
    }

    /// Values for the unknowns that multiply a variable. With those fixed, each obligation needs
    /// one LP. `snap` moves a value further, onto a simple fraction that may be the exact optimum.
    fn pins(&self, solution: &SdpSolution, snap: bool) -> Vec<(usize, Q)> {
        let varying =
            self.list.iter().flat_map(|one| &one.coefficients[..one.coefficients.len() - 1]);
        let shaping = BTreeSet::from_iter(
            varying.flatten().map(|(unknown, _)| *unknown).filter(|&unknown| unknown > 0),
        );
        let pin = |&unknown: &usize| {
            let (value, room) = solution.unknowns[unknown - 1];
            let simple = number::strikingly_simple(value, 6.0 * room).filter(|_| snap);
            let decimal = || number::decimal_near(value, room / (4 * shaping.len()) as f64);
            (unknown, simple.unwrap_or_else(decimal))
        };
        shaping.iter().map(pin).collect()
    }
}
