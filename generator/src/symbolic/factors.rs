//! Greatest common divisors and factors of polynomials in several variables.
//!
//! The polynomials here are small: a few parameters, and degrees below ten. So the gcd is Euclid's,
//! on primitive parts, and factoring looks only for the factors that such formulas tend to have.

use super::quotients::divide;
use crate::numeric::number::{simplest_near, to_checker};
use crate::symbolic::value::{self, float};
use nalgebra::DMatrix;
use senscert_check::Limit;
use senscert_check::algebra::{Monomial, Polynomial, Rational, Variable, Variables};
use std::collections::BTreeMap;

type Outcome = Result<Polynomial, Limit>;

/// Scaled so that its first coefficient is 1.
pub fn monic(value: &Polynomial) -> Outcome {
    value
        .terms()
        .first()
        .map_or(Ok(Polynomial::default()), |(_, lead)| value.scaled(&lead.inverse()?))
}

/// The coefficient of each monomial in the factors that are `chosen`.
pub fn coefficients(
    value: &Polynomial,
    chosen: impl Fn(&Variable) -> bool,
) -> Result<BTreeMap<Monomial, Polynomial>, Limit> {
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (monomial, coefficient) in value.terms() {
        let (own, rest): (Vec<_>, Vec<_>) = monomial.factors().iter().cloned().partition(&chosen);
        groups
            .entry(Monomial::new(own))
            .or_default()
            .push((Monomial::new(rest), coefficient.clone()));
    }
    groups.into_iter().map(|(own, terms)| Ok((own, Polynomial::collect(terms)?))).collect()
}

/// The gcd of `start` and the coefficients of `value` in the factors that are `chosen`.
fn content(value: &Polynomial, chosen: impl Fn(&Variable) -> bool, start: Polynomial) -> Outcome {
    coefficients(value, chosen)?.values().try_fold(start, |common, next| gcd(&common, next))
}

/// It is monic, or 0 if both are.
pub fn gcd(one: &Polynomial, other: &Polynomial) -> Outcome {
    if one.terms().is_empty() || other.terms().is_empty() {
        return monic(&(one + other)?);
    } else if one.degree() == 0 || other.degree() == 0 {
        return Ok(Polynomial::one());
    }
    let [ours, theirs] = [one, other].map(|value| Variables::from_iter(value.factors().cloned()));
    for (value, own, rest, shared) in [(one, &ours, other, &theirs), (other, &theirs, one, &ours)] {
        if !own.is_subset(shared) {
            return content(value, |factor| !shared.contains(factor), rest.clone());
        }
    }
    let main = ours.first().ok_or(Limit::ZeroDivisor)?;
    let content =
        |value: &Polynomial| content(value, |factor| factor == main, Polynomial::default());
    let primitive = |value: Polynomial| match value.terms().is_empty() {
        true => Ok(value),
        false => monic(&divide(&value, &content(&value)?)?[0]),
    };
    let common = gcd(&content(one)?, &content(other)?)?;
    let (mut larger, mut smaller) = (primitive(one.clone())?, primitive(other.clone())?);
    while !smaller.terms().is_empty() {
        let rest = primitive(pseudo_remainder(larger, &smaller, main)?)?;
        (larger, smaller) = (smaller, rest);
    }
    monic(&(&common * &larger)?)
}

/// The remainder in `main`, once the dividend is scaled so that no fraction arises.
fn pseudo_remainder(mut rest: Polynomial, divisor: &Polynomial, main: &Variable) -> Outcome {
    let leading = |value: &Polynomial| {
        let first = coefficients(value, |factor| factor == main)?.pop_first();
        Ok::<_, Limit>(first.map(|(power, share)| (power.factors().len(), share)))
    };
    let (degree, lead) = leading(divisor)?.ok_or(Limit::ZeroDivisor)?;
    while let Some((own, share)) = leading(&rest)?.filter(|(own, _)| *own >= degree) {
        let multiple = (&share * &Polynomial::variable(main).power(own - degree)?)?;
        rest = (&(&rest * &lead)? - &(&multiple * divisor)?)?;
    }
    Ok(rest)
}

/// Monic factors, with repeats, whose product is `value` times a constant. One may still have
/// factors of its own.
pub fn factors(value: &Polynomial) -> Result<Vec<Polynomial>, Limit> {
    let (mut open, mut found) = (vec![monic(value)?], Vec::new());
    while let Some(value) = open.pop() {
        match proper_factor(&value)? {
            Some(factor) => open.extend([monic(&divide(&value, &factor)?[0])?, factor]),
            None => found.extend((value.degree() > 0).then_some(value)),
        }
    }
    found.sort();
    Ok(found)
}

fn proper_factor(value: &Polynomial) -> Result<Option<Polynomial>, Limit> {
    let names = Variables::from_iter(value.factors().cloned());
    for name in names.iter().filter(|_| value.degree() > 1) {
        let mut roots = Vec::from([0, 1, -1].map(Rational::whole));
        roots.extend((names.len() == 1).then(|| near_roots(value)).into_iter().flatten());
        let linear = |root| &Polynomial::variable(name) - &Polynomial::constant(root);
        let mut candidates = roots.iter().map(linear).collect::<Result<Vec<_>, _>>()?;
        candidates.push(content(value, |factor| factor == name, Polynomial::default())?);
        candidates.insert(0, gcd(value, &value.derivative(name)?)?);
        for candidate in candidates.into_iter().filter(|candidate| candidate.degree() > 0) {
            if divide(value, &candidate)?[1].terms().is_empty() {
                return Ok(Some(candidate));
            }
        }
    }
    Ok(None)
}

/// The rational roots of a monic polynomial in one variable that floats can find. They are the
/// eigenvalues of its companion matrix.
fn near_roots(value: &Polynomial) -> Vec<Rational> {
    let size = value.degree();
    let mut companion = DMatrix::from_fn(size, size, |row, column| f64::from(row == column + 1));
    for (monomial, coefficient) in &value.terms()[1..] {
        companion[(monomial.factors().len(), size - 1)] = -float(coefficient);
    }
    let roots = companion.try_schur(f64::EPSILON, 500).map(|schur| schur.complex_eigenvalues());
    let near = roots.iter().flatten().flat_map(|root| {
        [1e-4, 1e-8, 1e-12].into_iter().filter_map(|error| simplest_near(root.re, error * root.re))
    });
    let is_root = |root: &Rational| {
        value::exact(value, &|_: &Variable| Some(root.clone())).is_some_and(|rest| rest.is_zero())
    };
    near.map(|root| to_checker(&root)).filter(is_root).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use senscert_check::syntax::parse_polynomial;

    fn parsed(text: &str) -> Polynomial {
        parse_polynomial(text).unwrap()
    }

    #[test]
    fn the_gcd_is_the_shared_factor() {
        for (one, other, shared) in [
            ("(p - q)*(p + 1)*x", "3*(p - q)*(q + 2)", "p - q"),
            ("(2*p - 1)^2*p", "(2*p - 1)*p^2", "(p - 1/2)*p"),
            ("p*q + 1", "p + q", "1"),
        ] {
            assert_eq!(gcd(&parsed(one), &parsed(other)), Ok(parsed(shared)));
        }
    }

    #[test]
    fn factoring_finds_repeats_contents_and_rational_roots() {
        let found = factors(&parsed("5*(z - 0.37)*(z + 2)^2*(p + q)*(z^2 - 2)*p")).unwrap();
        let mut wanted = ["z - 0.37", "z + 2", "z + 2", "p + q", "z^2 - 2", "p"].map(parsed);
        wanted.sort();
        assert_eq!(found, wanted);
    }
}
