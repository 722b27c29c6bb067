//! The right side of a sensitivity claim, as a template in δ.

use crate::search::annotation::basis;
use crate::search::ledger::Ledger;
use crate::search::target::{Target, constants, delta};
use crate::synthesis::{Problem, template::total};
use senscert_check::Limit;
use senscert_check::algebra::{DELTA, Polynomial, Rational, Variables};
use senscert_check::calculus::program::State;
use std::fmt;

/// What kind of bound is wanted.
#[derive(Clone)]
pub enum Wanted {
    /// `A·δ + B`, with the least B and then the least A.
    Affine,
    /// The same, with the least A first.
    Flat,
    /// `A·δ`.
    Linear,
    /// A polynomial of this degree in δ and these inputs.
    Local(usize, Variables),
    /// δ times such a polynomial.
    Vanishing(usize, Variables),
    /// This bound, times the least constant.
    MultipleOf(Polynomial),
    Stated(Polynomial),
}

impl fmt::Display for Wanted {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Wanted::Affine => write!(f, "least B"),
            Wanted::Flat => write!(f, "least A"),
            Wanted::Linear => write!(f, "B = 0"),
            Wanted::Local(degree, _) => write!(f, "a bound of degree {degree}"),
            Wanted::Vanishing(degree, _) => write!(f, "δ times a bound of degree {degree}"),
            Wanted::MultipleOf(bound) => write!(f, "a multiple of {bound}"),
            Wanted::Stated(_) => write!(f, "the stated bound"),
        }
    }
}

impl Wanted {
    /// The bound with unknown coefficients, and the objectives that make it low at the `inputs`.
    pub fn template(
        &self,
        problem: &mut Problem,
        inputs: &[State],
    ) -> Result<(Polynomial, Vec<Polynomial>), Limit> {
        match self {
            Wanted::Stated(bound) => Ok((bound.clone(), Vec::new())),
            Wanted::MultipleOf(bound) => {
                let factor = problem.non_negative();
                Ok(((&factor * bound)?, vec![factor]))
            }
            Wanted::Local(degree, read) | Wanted::Vanishing(degree, read) => {
                let terms = basis::polynomials(&(read | &[DELTA.into()].into()), *degree)?;
                let mut bound = problem.combination(&terms)?;
                if matches!(self, Wanted::Vanishing(..)) {
                    bound = (&bound * &delta())?;
                }
                let at = |distance: u8| {
                    let distance = Polynomial::constant(&Rational::whole(distance));
                    total(&bound.substitute(&[(DELTA.into(), distance)].into())?.into(), inputs)
                };
                let objectives = vec![at(0)?, at(1)?, at(4)?];
                Ok((bound, objectives))
            }
            _ => {
                let a = problem.non_negative();
                let b = if matches!(self, Wanted::Linear) {
                    Polynomial::default()
                } else {
                    problem.non_negative()
                };
                let bound = (&(&a * &delta())? + &b)?;
                Ok((bound, if matches!(self, Wanted::Flat) { vec![a, b] } else { vec![b, a] }))
            }
        }
    }

    /// Whether a bound that was found for this wish is worth a lemma.
    pub fn is_worth_proving(&self, ledger: &Ledger, target: &Target, bound: &Polynomial) -> bool {
        matches!(self, Wanted::Stated(_))
            || constants(bound).is_none_or(|found| target.is_improved_by(ledger, &found))
    }
}
