//! Vectors and ratios of whole numbers.

use malachite::base::num::arithmetic::traits::{DivExactAssign, GcdAssign};
use malachite::base::num::basic::traits::Zero;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};

/// The bits of the longest entry.
pub fn length(vector: &[Integer]) -> u64 {
    vector.iter().map(SignificantBits::significant_bits).max().unwrap_or(0)
}

/// Divides out the common factor.
pub fn reduce(vector: &mut [Integer]) {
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
