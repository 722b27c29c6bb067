//! Linear forms with their denominators cleared, for fraction-free pivoting.
//!
//! `x/2 + y/3` is stored as `3x + 2y` with the scale 6. The scale is positive, so the sign of a
//! form at a point can be read from an integer dot product.

use super::whole::word;
use crate::numeric::number::Q;
use malachite::base::num::arithmetic::traits::{AddMulAssign, DivExact, Lcm};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::{Integer, Natural};

/// A linear form, scaled to whole numbers. Coordinate 0 is the constant term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    pub(super) terms: Vec<(usize, Integer)>,
    /// What the form was multiplied by.
    pub(super) scale: Natural,
}

impl Row {
    pub fn new<'a>(terms: impl IntoIterator<Item = (usize, &'a Q)>) -> Row {
        let terms = Vec::from_iter(terms.into_iter().filter(|(_, value)| **value != 0));
        let scale =
            terms.iter().fold(Natural::ONE, |scale, (_, value)| match value.denominator_ref() {
                denominator if *denominator == 1 || *denominator == scale => scale,
                denominator => scale.lcm(denominator),
            });
        let whole = |(coordinate, value): (usize, &Q)| {
            let size = (&scale).div_exact(value.denominator_ref()) * value.numerator_ref();
            (coordinate, Integer::from_sign_and_abs(*value > 0, size))
        };
        Row { terms: terms.into_iter().map(whole).collect(), scale }
    }

    pub fn sparse(form: &[(usize, Q)]) -> Row {
        Row::new(form.iter().map(|(coordinate, value)| (*coordinate, value)))
    }

    /// The scaled form's value. Products of machine words are summed in an `i128` until that would
    /// overflow, and the others as big integers.
    pub(super) fn dot(&self, vector: &[Integer]) -> Integer {
        let (mut sum, mut short) = (Integer::ZERO, 0i128);
        for (coordinate, coefficient) in &self.terms {
            let entry = &vector[*coordinate];
            let product = word(entry)
                .and_then(|own| if own == 0 { Some(0) } else { Some(own * word(coefficient)?) });
            match product.and_then(|product| short.checked_add(product)) {
                Some(total) => short = total,
                None => sum.add_mul_assign(coefficient, entry),
            }
        }
        let short = i64::try_from(short).map_or_else(|_| short.into(), Integer::from);
        if sum == Integer::ZERO { short } else { sum + short }
    }

    /// The value of the form as it was given.
    pub(super) fn value(&self, vector: &[Integer]) -> Q {
        Q::from_integers(self.dot(vector), (&self.scale).into())
    }
}
