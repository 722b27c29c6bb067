//! Improves a non-linear problem's solution with squares that the semidefinite solver suggests.

use super::master::{Master, Obligations};
use crate::numeric::elimination::Form;
use crate::numeric::number::{self, Q};
use crate::positivity::Guide;
use senscert_check::Limit;
use std::collections::BTreeSet;

/// What each objective counts against the one before it, since the solver takes only one.
const LATER: f64 = 0.03;
/// A difference in cost of less than this share is not worth having.
const WORTHWHILE: f64 = 1e-3;

/// The objectives as one, by each unknown's weight.
pub struct Cost(Vec<f64>);

impl Cost {
    pub fn new(unknowns: usize, objectives: &[Form]) -> Cost {
        let mut weights = vec![0.0; unknowns + 1];
        for (objective, rank) in objectives.iter().zip(0..) {
            for (unknown, value) in objective {
                weights[*unknown] += number::to_float(value) * LATER.powi(rank);
            }
        }
        Cost(weights.split_off(1))
    }

    fn at(&self, values: impl Iterator<Item = f64>) -> f64 {
        values.zip(&self.0).map(|(value, weight)| value * weight).sum()
    }

    fn of(&self, master: &Master) -> f64 {
        self.of_point(&master.lp.point())
    }

    fn of_point(&self, point: &[Q]) -> f64 {
        self.at(point[1..].iter().map(number::to_float))
    }
}

fn margin(cost: f64) -> f64 {
    WORTHWHILE * cost.abs() + 1e-9
}

impl Obligations<'_> {
    /// A solution of `start` with new squares, if there is one that clearly beats `plain`.
    pub fn with_squares(
        &mut self,
        start: &Master,
        cost: &Cost,
        constraints: &[Form],
        plain: Option<&[Q]>,
    ) -> Result<Option<Master>, Limit> {
        let goals = Vec::from_iter(self.list.iter().map(|one| (&one.site, &one.coefficients)));
        let Some(guide) = self.prover.guide(&goals, constraints, &cost.0)? else { return Ok(None) };
        let promised = cost.at(guide.unknowns.iter().map(|(value, _)| *value));
        let to_beat = plain
            .map(|plain| cost.of_point(plain))
            .map_or(f64::INFINITY, |plain| plain - margin(plain));
        if promised >= to_beat {
            return Ok(None);
        }
        for (position, obligation) in self.list.iter_mut().enumerate() {
            self.prover.add_squares(&mut obligation.site, &guide, position)?;
            obligation.checked = None;
        }
        // If the unknowns must meet an equation that rounding misses, the exact LP has to find
        // them.
        let mut attempts = vec![self.pins(&guide, true), self.pins(&guide, false), Vec::new()];
        attempts.dedup();
        let mut found: Option<Master> = None;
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
    fn pins(&self, guide: &Guide, snap: bool) -> Vec<(usize, Q)> {
        let varying =
            self.list.iter().flat_map(|one| &one.coefficients[..one.coefficients.len() - 1]);
        let shaping = BTreeSet::from_iter(
            varying.flatten().map(|(unknown, _)| *unknown).filter(|&unknown| unknown > 0),
        );
        let pin = |&unknown: &usize| {
            let (value, room) = guide.unknowns[unknown - 1];
            let simple = number::strikingly_simple(value, 6.0 * room).filter(|_| snap);
            let decimal = || number::decimal_near(value, room / (4 * shaping.len()) as f64);
            (unknown, simple.unwrap_or_else(decimal))
        };
        shaping.iter().map(pin).collect()
    }
}
