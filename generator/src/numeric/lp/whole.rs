//! Vectors and ratios of whole numbers.

use malachite::base::num::arithmetic::traits::{DivExactAssign, GcdAssign, SubMulAssign};
use malachite::base::num::basic::traits::Zero;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};

/// The bits of the longest entry.
pub fn length(vector: &[Integer]) -> u64 {
    vector.iter().map(SignificantBits::significant_bits).max().unwrap_or(0)
}

/// Most entries fit a machine word, where arithmetic is several times as fast.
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
