//! A rational upper bound on the exponential function.

use crate::{Limit, algebra::Rational};
use num_bigint::BigInt;

/// The bits kept after the binary point.
const PRECISION: u32 = 192;
/// m = 2^HALVINGS.
const HALVINGS: u32 = 64;

/// At least `exp(t)` for `t ≥ 0`: it is `(1 − t/m)^(−m)`, with each square rounded up.
pub fn upper_bound(t: &Rational) -> Result<Rational, Limit> {
    let unit = BigInt::from(1) << PRECISION;
    // The result has more than t/3 digits. This also shows that t < m.
    if *t > Rational::whole(3 * Limit::Digits.maximum()) {
        return Err(Limit::Digits);
    }
    let round_up =
        |numerator: BigInt, denominator: &BigInt| (numerator + denominator - 1) / denominator;
    let m = Rational::whole(BigInt::from(1) << HALVINGS);
    let (numerator, denominator) = m.over(&(&m - t))?.parts();
    let mut scaled: BigInt = round_up(numerator * &unit, &denominator);
    for _ in 0..HALVINGS {
        crate::limits::spend(scaled.bits() as usize)?;
        scaled = round_up(&scaled * &scaled, &unit);
    }
    Rational::whole(scaled).over(&Rational::whole(unit))?.checked()
}
