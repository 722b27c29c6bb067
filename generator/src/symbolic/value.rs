//! The value of a polynomial at a state, exactly or in floats.

use crate::numeric::number::{from_checker, to_float};
use crate::tuning::MAX_EXPONENT;
use senscert_check::algebra::{
    Atom, Condition, Function, Operator, Polynomial, Rational, Variable,
};
use senscert_check::{Limit, limits};

/// Gives a variable's value, if it is known.
pub trait Lookup: Fn(&Variable) -> Option<Rational> {}

impl<F: Fn(&Variable) -> Option<Rational>> Lookup for F {}

/// `None` if a variable is not known, or if a power is too long to be worth working out.
pub fn exact(value: &Polynomial, known: &impl Lookup) -> Option<Rational> {
    value.terms().iter().try_fold(Rational::ZERO, |sum, (monomial, coefficient)| {
        Some(&sum + &(coefficient * &product(monomial.factors(), known)?))
    })
}

pub fn product(factors: &[Variable], known: &impl Lookup) -> Option<Rational> {
    factors.iter().try_fold(Rational::ONE, |product, factor| {
        let Some(term) = factor.compound() else { return Some(&product * &known(factor)?) };
        let constant = |argument| Some(Polynomial::constant(&exact(argument, known)?));
        let arguments = term.arguments.iter().map(constant).collect::<Option<Vec<_>>>()?;
        let is_huge =
            |exponent: &Polynomial| float(&exponent.coefficient(&[])).abs() > MAX_EXPONENT;
        if term.operator == Operator::Power && is_huge(&arguments[1]) {
            return None;
        }
        Some(&product * &term.operator.of(&arguments).ok()?.as_constant()?)
    })
}

/// The polynomial with the known values filled in.
pub fn filled(value: &Polynomial, known: &impl Lookup) -> Result<Polynomial, Limit> {
    if let Some(constant) = exact(value, known) {
        return Ok(Polynomial::constant(&constant));
    }
    let image = |name: &Variable| Some((name.clone(), Polynomial::constant(&known(name)?)));
    value.substitute(&value.reads().filter_map(image).collect())
}

/// The same for a piecewise function, if the known values decide its guards.
pub fn piece(function: &Function, known: &impl Lookup) -> Result<Option<Polynomial>, Limit> {
    let mut sum = Polynomial::default();
    'pieces: for (guard, value) in function.terms() {
        limits::spend(4 * (1 + guard.atoms().len()))?;
        let mut is_decided = true;
        for atom in guard.atoms() {
            match meets(atom, known) {
                Some(false) => continue 'pieces,
                truth => is_decided &= truth.is_some(),
            }
        }
        if !is_decided {
            return Ok(None);
        }
        sum = (&sum + &filled(value, known)?)?;
    }
    Ok(Some(sum))
}

pub fn meets(atom: &Atom, known: &impl Lookup) -> Option<bool> {
    let room = &exact(&atom.direction, known)? + &atom.offset;
    Some(room.is_positive() || (room.is_zero() && !atom.strict))
}

/// `None` if it depends on what is not known. A part that decides it ends the search.
pub fn holds(condition: &Condition, known: &impl Lookup) -> Option<bool> {
    let (parts, decisive) = match condition {
        Condition::Atom(atom) => return meets(atom, known),
        Condition::All(parts) => (parts, false),
        Condition::Any(parts) => (parts, true),
    };
    let mut verdict = Some(!decisive);
    for part in parts {
        match holds(part, known) {
            Some(truth) if truth == decisive => return Some(decisive),
            Some(_) => {}
            None => verdict = None,
        }
    }
    verdict
}

pub fn float(value: &Rational) -> f64 {
    value.small().map_or_else(
        || to_float(&from_checker(value)),
        |small| *small.numer() as f64 / *small.denom() as f64,
    )
}

/// The value in floats, where `known` gives each variable's.
pub fn approximate(value: &Polynomial, known: &impl Fn(&Variable) -> f64) -> f64 {
    let factor = |factor: &Variable| {
        let Some(term) = factor.compound() else { return known(factor) };
        let [first, last] = [0, term.arguments.len() - 1].map(|at| &term.arguments[at]);
        let first = approximate(first, known);
        match term.operator {
            Operator::Reciprocal if first == 0.0 => 0.0,
            Operator::Reciprocal => 1.0 / first,
            Operator::Power => libm::pow(first, approximate(last, known).floor()),
            Operator::Floor => first.floor(),
            Operator::Min => first.min(approximate(last, known)),
            Operator::Max => first.max(approximate(last, known)),
            Operator::Abs => first.abs(),
        }
    };
    let terms = value.terms().iter();
    terms.map(|(own, c)| own.factors().iter().fold(float(c), |all, it| all * factor(it))).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use senscert_check::syntax::{parse_condition, parse_number, parse_polynomial};

    #[test]
    fn terms_are_evaluated_exactly_and_in_floats() {
        let value = parse_polynomial("x % 3 + 2^x/x + max(x, 9) + abs(-x) + 5/(x - 4)").unwrap();
        assert_eq!(
            exact(&value, &|_: &Variable| Some(Rational::whole(4))),
            parse_number("18").ok()
        );
        assert_eq!(approximate(&value, &|_| 4.0), 18.0);
    }

    #[test]
    fn a_condition_may_be_decided_without_all_its_variables() {
        let known = |name: &Variable| (**name == *"x").then_some(Rational::ONE);
        let truth = |text| holds(&parse_condition(text).unwrap(), &known);
        assert_eq!(["p > 0 or x > 0", "p > 0 and x > 0"].map(truth), [Some(true), None]);
    }
}
