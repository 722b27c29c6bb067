//! Averages one draw out of a function: by moments, by a sum, or by an exact integral.

use crate::algebra::{Atom, Function, Polynomial, Rational, Region, Variable};
use crate::distribution::{Base, Distribution};
use crate::{Error, Limit, Premise, limits};
use std::collections::BTreeSet;

pub fn average(function: &Function, draw: &Variable, base: &Base) -> Result<Function, Error> {
    let uncovered = || Error::Premise("a step".into(), Premise::Uncovered(draw.to_string()));
    let (mut mean, mut tested) = (Function::default(), Function::default());
    for (guard, value) in function.terms() {
        let is_read = value.terms().iter().any(|(monomial, _)| monomial.factors().contains(draw));
        match guard.reads(draw) || hides(value, draw) {
            true => tested.add_term(guard.clone(), value.clone())?,
            false if !is_read => {
                limits::spend(value.terms().iter().map(|(own, _)| 1 + own.factors().len()).sum())?;
                mean.add_term(guard.clone(), value.clone())?
            }
            false => mean.add_term(guard.clone(), value.by_power(draw, |k| base.moment(k))?)?,
        }
    }
    match base {
        _ if tested.terms().is_empty() => {}
        Base::Bounded(Distribution::Uniform(a, b)) => {
            for (guard, value) in tested.terms() {
                mean = mean.plus(&integral(guard, value, draw, [a, b])?.ok_or_else(uncovered)?)?;
            }
        }
        Base::Bounded(distribution) => {
            for (value, chance) in distribution.outcomes()?.ok_or_else(uncovered)? {
                let fixed = [(draw.clone(), Polynomial::constant(&value))].into();
                mean = mean.plus(&tested.substitute(&fixed)?.scaled(&chance)?)?;
            }
        }
        _ => return Err(uncovered()),
    }
    Ok(mean)
}

/// Whether a term reads the draw. Moments would take that term for a constant.
fn hides(value: &Polynomial, draw: &Variable) -> bool {
    value.compounds().any(|(_, term)| term.inner.contains(draw))
}

/// The mean of `[guard]·value` for a draw that is uniform on [a, b], if each atom of the guard that
/// reads the draw is a constant times it, plus terms without it.
fn integral(
    guard: &Region,
    value: &Polynomial,
    draw: &Variable,
    [a, b]: [&Rational; 2],
) -> Result<Option<Function>, Limit> {
    if hides(value, draw) {
        return Ok(None);
    }
    let [mut lows, mut highs] = [a, b].map(|end| BTreeSet::from([Polynomial::constant(end)]));
    let mut others = Vec::new();
    for atom in guard.atoms() {
        let slope = atom.direction.coefficient(std::slice::from_ref(draw));
        let rest = (&atom.value()? - &Polynomial::variable(draw).scaled(&slope)?)?;
        if rest.reads().any(|name| name == draw) {
            return Ok(None);
        } else if slope.is_zero() {
            others.push(atom.clone());
        } else {
            let limits = if slope.is_positive() { &mut lows } else { &mut highs };
            limits.insert(rest.scaled(&-&slope.inverse()?)?);
        }
    }
    let mut sum = Function::default();
    for (low, high) in lows.iter().flat_map(|low| highs.iter().map(move |high| (low, high))) {
        let greatest = lows.iter().filter(|other| *other != low).map(|other| exceeds(low, other));
        let least = highs.iter().filter(|other| *other != high).map(|other| exceeds(other, high));
        let atoms =
            greatest.chain(least).chain([exceeds(high, low)]).collect::<Result<Vec<_>, _>>()?;
        if let Some(region) = Region::default().and(others.iter().chain(&atoms))? {
            let share = |k: usize| (&Rational::whole(k + 1) * &(b - a)).inverse();
            let area = |k| (&high.power(k + 1)? - &low.power(k + 1)?)?.scaled(&share(k)?);
            sum.add_term(region, value.by_power(draw, area)?)?;
        }
    }
    Ok(Some(sum))
}

/// `one ≥ other`. Where they are equal, the sign of the first coefficient of their difference
/// decides, which orders any set of polynomials in one way.
fn exceeds(one: &Polynomial, other: &Polynomial) -> Result<Atom, Limit> {
    let difference = (one - other)?;
    Atom::new(&difference, difference.terms().first().is_some_and(|(_, c)| c.is_negative()))
}
