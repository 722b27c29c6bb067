//! The level of one direction: its least value after a transition, and its widening.

use crate::numeric::number::{self, ONE, Q, from_checker, to_checker};
use crate::positivity::Prover;
use crate::tuning::MAX_WEAKENINGS;
use malachite::base::num::arithmetic::traits::Floor;
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Polynomial, Region};
use senscert_check::kernel::Goal;

/// `direction ≥ value`, or `>` if strict. A greater level says more.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Level {
    value: Q,
    strict: bool,
}

impl Level {
    fn at(value: Q) -> Level {
        Level { value, strict: false }
    }

    pub fn atom(&self, direction: &Polynomial) -> Result<Atom, Limit> {
        Atom::new(&self.goal(direction)?.value, self.strict)
    }

    fn goal(&self, direction: &Polynomial) -> Result<Goal, Limit> {
        Ok(Goal {
            value: (direction - &Polynomial::constant(&to_checker(&self.value)))?,
            strict: self.strict,
        })
    }

    fn holds(
        &self,
        prover: &mut Prover,
        region: &Region,
        value: &Polynomial,
    ) -> Result<bool, Limit> {
        Ok(region.entails(&self.atom(value)?)
            || prover.witness(region, &self.goal(value)?)?.is_some())
    }
}

/// The greatest level of `value` on a region that is found, and no greater than `known`.
pub fn least(
    prover: &mut Prover,
    region: &Region,
    (value, may_be_strict): (&Polynomial, bool),
    known: Option<Level>,
    thorough: bool,
) -> Result<Option<Level>, Limit> {
    // A bound by squares is only near the least, so it could wear away a level that holds.
    let is_curved =
        value.degree() > 1 || region.atoms().iter().any(|atom| atom.direction.degree() > 1);
    if let Some(level) = &known
        && (region.entails(&level.atom(value)?)
            || (thorough && is_curved && level.holds(prover, region, value)?))
    {
        return Ok(known);
    }
    let found = match value.as_constant() {
        Some(constant) => Some(from_checker(&constant)),
        None if value.degree() == 1 && !value.reads().all(|name| region.reads(name)) => None,
        None => match prover.lower_bound(region, value) {
            Err(Limit::Terms) => None,
            other => other?,
        },
    };
    let Some(mut found) = found else { return Ok(None) };
    if !thorough {
        found = number::shortened(found, 48, 6, RoundingMode::Floor);
    } else if is_curved && number::bits(&found) > 16 {
        // The true least value is often a short decimal just above.
        let above = Level::at(number::round(&found, 3, RoundingMode::Ceiling));
        found = if above.holds(prover, region, value)? {
            above.value
        } else {
            number::round(&found, 5, RoundingMode::Floor)
        };
    }
    if known.as_ref().is_some_and(|known| *known <= Level::at(found.clone())) {
        return Ok(known);
    }
    let mut level = Level { value: found, strict: true };
    level.strict = may_be_strict && level.holds(prover, region, value)?;
    Ok(Some(level))
}

/// Widening by extrapolation. If the last three levels close in geometrically, as under a
/// contraction, the next one is their limit (Aitken's Δ²). If they fall steadily or too often, the
/// bound is given up. Where narrowing will tighten it again, a whole number gets one last try.
pub fn extrapolated(history: &[Level], next: Level, thorough: bool) -> Option<Level> {
    let (count, last_try) = (history.len(), Level::at(Q::from((&next.value).floor())));
    if count > MAX_WEAKENINGS {
        return (count == MAX_WEAKENINGS + 1 && !thorough && ratio(history, &next)? < 1)
            .then_some(last_try);
    }
    match (ratio(history, &next), history) {
        (Some(ratio), [.., first, second]) if ratio < 1 => Some(Level {
            value: &first.value + (&second.value - &first.value) / (ONE - ratio),
            ..next
        }),
        (Some(_), [_, _]) if !thorough => Some(last_try),
        (Some(_), [_, _, _, ..]) => None,
        _ => Some(next),
    }
}

/// The latest fall, as a share of the one before.
fn ratio(history: &[Level], next: &Level) -> Option<Q> {
    let [.., first, second] = history else { return None };
    (first.value != second.value)
        .then(|| (&next.value - &second.value) / (&second.value - &first.value))
}
