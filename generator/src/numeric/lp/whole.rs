//! Fraction-free arithmetic on integer vectors, with a fast path for machine words.
//!
//! A vector stands for a direction, or for a point in homogeneous coordinates, so a positive factor
//! does not change it. To make a row r vanish on v by moving along d, a pivot computes
//! `(r·d)·v − (r·v)·d`, and divides by the gcd of the entries. For 64-bit inputs, each entry of
//! that difference fits in an `i128`.

use malachite::base::num::arithmetic::traits::{DivExactAssign, GcdAssign, SubMulAssign};
use malachite::base::num::basic::traits::Zero;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};

/// The bits of the longest entry.
pub fn length(vector: &[Integer]) -> u64 {
    vector.iter().map(SignificantBits::significant_bits).max().unwrap_or(0)
}

/// The value, if it fits in an `i64`. Most do, and arithmetic on them is several times as fast.
#[inline]
pub fn word(value: &Integer) -> Option<i128> {
    i64::try_from(value).ok().map(i128::from)
}

/// `vector·rate − excess·direction`, with its common factor divided out.
pub fn eliminate(vector: &mut [Integer], rate: &Integer, excess: &Integer, direction: &[Integer]) {
    let factors = word(rate).zip(word(excess));
    for (entry, step) in vector.iter_mut().zip(direction) {
        match factors.zip(word(entry).zip(word(step))) {
            Some((_, (0, 0))) => {}
            Some(((rate, excess), (own, step))) => {
                let value = own * rate - excess * step;
                *entry = i64::try_from(value).map_or_else(|_| value.into(), Integer::from);
            }
            None => {
                *entry *= rate;
                entry.sub_mul_assign(excess, step);
            }
        }
    }
    reduce(vector);
}

/// Divides out the common factor.
fn reduce(vector: &mut [Integer]) {
    let mut common = Natural::ZERO;
    for entry in vector.iter().filter(|entry| **entry != 0) {
        common.gcd_assign(if common == 0 {
            entry.unsigned_abs_ref().clone()
        } else {
            entry.unsigned_abs_ref() % &common
        });
        if common == 1 {
            return;
        }
    }
    let common = Integer::from(common);
    vector
        .iter_mut()
        .filter(|entry| **entry != 0)
        .for_each(|entry| entry.div_exact_assign(&common));
}

/// A fraction with a positive denominator, compared without a gcd.
pub struct Ratio(pub Integer, pub Integer);

impl Ord for Ratio {
    fn cmp(&self, other: &Ratio) -> std::cmp::Ordering {
        (&self.0 * &other.1).cmp(&(&other.0 * &self.1))
    }
}

impl PartialOrd for Ratio {
    fn partial_cmp(&self, other: &Ratio) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ratio {
    fn eq(&self, other: &Ratio) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ratio {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::lp::Row;
    use malachite::base::num::arithmetic::traits::Gcd;

    /// Every list of four numbers out of some small ones and those at the ends of an `i64`.
    fn quadruples() -> impl Iterator<Item = [Integer; 4]> {
        let (min, max) = (i128::from(i64::MIN), i128::from(i64::MAX));
        let values = [0, 1, -6, min, min - 1, max, max + 1];
        (0..7usize.pow(4))
            .map(move |code| [1, 7, 49, 343].map(|place| values[code / place % 7].into()))
    }

    #[test]
    fn elimination_in_machine_words_agrees_with_big_integers() {
        for [entry, rate, excess, step] in quadruples() {
            let expected = [&entry * &rate - &excess * &step, rate.clone()];
            let common = expected[0].unsigned_abs_ref().gcd(expected[1].unsigned_abs_ref());
            let common = Integer::from(common).max(1.into());
            let mut vector = [entry, 1.into()];
            eliminate(&mut vector, &rate, &excess, &[step, 0.into()]);
            assert_eq!(vector, expected.map(|value| value / &common));
        }
    }

    #[test]
    fn a_dot_product_survives_the_overflow_of_its_short_sum() {
        for [a, b, c, d] in quadruples() {
            let expected = &a * &b * Integer::from(3) + &c * &d;
            let terms = [a.clone(), a.clone(), a, c].into_iter().enumerate().collect();
            let row = Row { terms, scale: 1u8.into() };
            assert_eq!(row.dot(&[b.clone(), b.clone(), b, d]), expected);
        }
    }
}
