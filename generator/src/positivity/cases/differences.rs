//! The witness that two values of a quotient are within `A·δ` of each other.
//!
//! Once the divisors are cleared, the goal is `δ·C + Σ hᵢ·Δᵢ`, where Δᵢ is the gap in one input and
//! hᵢ a divided difference. Let wᵢ be at least |hᵢ|, with `Σ wᵢ = C`. Then the goal is the sum of
//! `(δ ± Δᵢ)·(wᵢ ± hᵢ)/2`, and each second factor is a polynomial on a box, with no δ.

use crate::symbolic::quotients::divide;
use crate::symbolic::value::{approximate, float};
use senscert_check::Limit;
use senscert_check::algebra::{Atom, DELTA, Polynomial, Rational, Region, Variable, Variables};
use senscert_check::calculus::program::twinned;
use senscert_check::calculus::proof::bernstein::interval;

/// Hypotheses of the region, each with the polynomial that it is multiplied by in the goal. `None`
/// if the goal has another shape.
pub fn parts(region: &Region, goal: &Polynomial) -> Result<Option<Vec<(Atom, Polynomial)>>, Limit> {
    let delta = Polynomial::variable(&DELTA.into());
    let [mut room, mut rest] = divide(goal, &delta)?;
    let (names, mut slopes) = (Variables::from_iter(rest.factors().cloned()), Vec::new());
    let mut order = Vec::from_iter(names.iter().filter(|name| names.contains(&twinned(name))));
    // An input with no bound goes first, and the later slopes keep the one copy of it that C reads.
    order.sort_by_key(|name| interval(region, name).is_ok_and(|ends| ends.is_some()));
    for name in order {
        let [own, copy] = [name.clone(), twinned(name)];
        let gap = (&Polynomial::variable(&own) - &Polynomial::variable(&copy))?;
        let (kept, dropped) =
            if room.factors().any(|it| *it == own) { (own, copy) } else { (copy, own) };
        let level = rest.substitute(&[(dropped, Polynomial::variable(&kept))].into())?;
        let [slope, remainder] = divide(&(&rest - &level)?, &gap)?;
        slopes.push((gap, slope));
        rest = (&level + &remainder)?;
    }
    if slopes.is_empty() || !rest.terms().is_empty() {
        return Ok(None);
    }
    let (count, mut parts) = (slopes.len(), Vec::new());
    for (position, (gap, slope)) in slopes.into_iter().enumerate() {
        // Only the last slope may change its sign, since it gets all the room that is left.
        let size = match position + 1 == count {
            true => room.clone(),
            false if at_the_centre(region, &slope) < 0.0 => (-&slope)?,
            false => slope.clone(),
        };
        room = (&room - &size)?;
        for sign in [1, -1].map(Rational::whole) {
            let near = (&delta + &gap.scaled(&sign)?)?;
            let atom = Atom::new(&near, false)?;
            if !region.entails(&atom) {
                return Ok(None);
            }
            let half = Rational::whole(2).inverse()?;
            parts.push((atom, (&size + &slope.scaled(&sign)?)?.scaled(&half)?));
        }
    }
    Ok(Some(parts))
}

/// A variable with no bounds is taken to be 1.
fn at_the_centre(region: &Region, value: &Polynomial) -> f64 {
    approximate(value, &|name: &Variable| {
        let ends = interval(region, name).ok().flatten();
        ends.map_or(1.0, |[low, high]| f64::midpoint(float(&low), float(&high)))
    })
}
