//! The least constant with which one of the checker's rules can be proved: an LP in one unknown.

use crate::numeric::number;
use crate::positivity::Prover;
use crate::synthesis::{Precision, Problem, template};
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::algebra::{Monomial, Polynomial, Rational, Region};
use senscert_check::kernel::Goal;
use senscert_check::paper::rules::{Judge, Judged};
use senscert_check::{Error, Premise};
use std::fmt::Arguments;

/// The least constant, no less than `floor`, with which `rule` can be proved.
pub fn least(
    prover: &mut Prover,
    floor: &Rational,
    rule: impl FnOnce(&Polynomial, &mut dyn Judge) -> Judged,
) -> Result<Option<Rational>, Error> {
    let mut problem = Problem::new(prover);
    let constant = problem.unknown();
    problem.constrain(&(&constant - &Polynomial::constant(floor))?)?;
    rule(&constant, &mut problem)?;
    let solution = problem.minimise(std::slice::from_ref(&constant), Precision::Exact)?;
    Ok(solution.map(|solution| solution.number(&constant)).transpose()?)
}

/// `least` for a radius, with a `floor` of 0 or 1. The Euclidean form has the radius only as its
/// square, so that is what is solved for.
pub fn least_radius(
    prover: &mut Prover,
    floor: &Rational,
    euclid: bool,
    rule: impl Fn(&Polynomial, &mut dyn Judge) -> Judged,
) -> Result<Option<Rational>, Error> {
    if !euclid {
        return least(prover, floor, rule);
    }
    let square = least(prover, floor, |radius, judge| rule(radius, &mut InSquare(judge)))?;
    let Some(square) = square else { return Ok(None) };
    let ((low, high), floor) =
        (number::root_bounds(&number::from_checker(&square)), number::from_checker(floor));
    let radius = if low == high {
        high
    } else {
        number::round(&(high - &floor), 5, RoundingMode::Up) + floor
    };
    let radius = number::to_checker(&radius);
    Ok(prover.proves(|judge| rule(&Polynomial::constant(&radius), judge))?.then_some(radius))
}

/// Passes each goal on with the unknown in place of its square.
struct InSquare<'a>(&'a mut dyn Judge);

impl Judge for InSquare<'_> {
    fn require(&mut self, name: Arguments, region: &Region, goal: Goal) -> Judged {
        let term = |(monomial, c): &(Monomial, Rational)| match template::split(monomial) {
            (None, _) => Ok((monomial.clone(), c.clone())),
            (unknown, rest) if rest.first() == unknown => {
                Ok((Monomial::new(rest.to_vec()), c.clone()))
            }
            _ => Err(Error::Premise(name.to_string(), Premise::Range("the radius", "squared"))),
        };
        let terms = goal.value.terms().iter().map(term).collect::<Result<Vec<_>, _>>()?;
        self.0.require(name, region, Goal { value: Polynomial::collect(terms)?, ..goal })
    }

    fn refutes(&mut self, name: Arguments, region: &Region) -> Result<bool, Error> {
        self.0.refutes(name, region)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at_least_nine(value: Polynomial, judge: &mut dyn Judge) -> Judged {
        let value = (&value - &Polynomial::constant(&Rational::whole(9)))?;
        judge.require(format_args!("nine"), &Region::default(), Goal { value, strict: false })
    }

    #[test]
    fn a_square_is_solved_for_only_where_it_is_asked_for() {
        let (prover, zero) = (&mut Prover::default(), &Rational::ZERO);
        let plain = |r: &Polynomial, judge: &mut dyn Judge| at_least_nine(r.clone(), judge);
        let squared = |r: &Polynomial, judge: &mut dyn Judge| at_least_nine(r.power(2)?, judge);
        assert_eq!(least(prover, zero, plain), Ok(Some(Rational::whole(9))));
        assert_eq!(least_radius(prover, zero, true, squared), Ok(Some(Rational::whole(3))));
        assert!(matches!(least(prover, zero, squared), Err(Error::Premise(..))));
        assert!(matches!(least_radius(prover, zero, true, plain), Err(Error::Premise(..))));
    }

    #[test]
    fn a_product_of_unknowns_is_an_error() {
        let prover = &mut Prover::default();
        let mut problem = Problem::new(prover);
        let product =
            at_least_nine((&problem.unknown() * &problem.unknown()).unwrap(), &mut problem);
        assert!(matches!(product, Err(Error::Premise(..))));
    }
}
