//! Shows that a polynomial of high degree is at least 0 on a box.
//!
//! With `x = (low + high·t)/(1 + t)`, the interval is `t ≥ 0`. So it is enough that no coefficient
//! of `(1 + t)^degree·p(x)` is negative. Those are p's Bernstein coefficients, times binomials.

use crate::algebra::{Atom, Polynomial, Rational, Region, Variable, Variables};
use crate::{Flaw, Limit, limits};
use std::collections::BTreeMap;

/// Each is keyed by the powers of t, one for each variable, in the order of their names.
pub type Coefficients = BTreeMap<Vec<usize>, Rational>;

pub fn check(region: &Region, value: &Polynomial) -> Result<Result<(), Flaw>, Limit> {
    Ok(coefficients(region, value)?.and_then(|terms| {
        terms
            .into_values()
            .find(Rational::is_negative)
            .map_or(Ok(()), |c| Err(Flaw::Coefficient(c)))
    }))
}

pub fn coefficients(
    region: &Region,
    value: &Polynomial,
) -> Result<Result<Coefficients, Flaw>, Limit> {
    let names = Vec::from_iter(Variables::from_iter(value.factors().cloned()));
    let mut terms = BTreeMap::new();
    for (monomial, coefficient) in value.terms() {
        limits::spend(names.len() * (4 + monomial.factors().len()))?;
        let powers = names.iter().map(|name| monomial.power_of(name));
        terms.insert(Vec::from_iter(powers), coefficient.clone());
    }
    for (axis, name) in names.iter().enumerate() {
        let Some([low, high]) = interval(region, name)? else {
            return Ok(Err(Flaw::Unbounded(name.to_string())));
        };
        let degree = terms.keys().map(|powers| powers[axis]).max().unwrap_or(0);
        let images =
            (0..=degree).map(|k| image(k, degree, &low, &high)).collect::<Result<Vec<_>, _>>()?;
        for (mut powers, coefficient) in std::mem::take(&mut terms) {
            for (power, share) in
                images[powers[axis]].iter().enumerate().filter(|(_, c)| !c.is_zero())
            {
                limits::spend(limits::STORAGE + 4 * names.len())?;
                powers[axis] = power;
                let sum = terms.entry(powers.clone()).or_insert(Rational::ZERO);
                *sum = (&*sum + &(&coefficient * share)).checked()?;
            }
        }
    }
    Ok(Ok(terms))
}

/// The bounds that the region's own atoms put on one variable.
pub fn interval(region: &Region, name: &Variable) -> Result<Option<[Rational; 2]>, Limit> {
    let rising = Atom::new(&Polynomial::variable(name), false)?;
    let ends = region.parallel(&rising).zip(region.parallel(&rising.negated()?));
    Ok(ends.map(|(low, high)| [-&low.offset, high.offset.clone()]))
}

/// The coefficients of `(low + high·t)^k·(1 + t)^(degree − k)`.
fn image(k: usize, degree: usize, low: &Rational, high: &Rational) -> Result<Vec<Rational>, Limit> {
    let mut product = vec![Rational::ONE];
    for factor in 0..degree {
        let (constant, slope) =
            if factor < k { (low, high) } else { (&Rational::ONE, &Rational::ONE) };
        let (same, lower) = (
            product.iter().chain([&Rational::ZERO]),
            [&Rational::ZERO].into_iter().chain(&product),
        );
        let sums =
            same.zip(lower).map(|(same, lower)| (&(same * constant) + &(lower * slope)).checked());
        product = sums.collect::<Result<_, _>>()?;
    }
    Ok(product)
}
