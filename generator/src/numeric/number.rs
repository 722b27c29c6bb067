//! Exact rationals for the search, with conversions and directed rounding.
//!
//! The search computes with malachite's rationals, `Q`, and converts to the checker's own at the
//! boundary. A float becomes exact in one of two ways: as the shortest decimal nearby, or as the
//! fraction with the least denominator nearby. Within 0.001 of 0.3334, those are 0.333 and 1/3.

use malachite::base::num::arithmetic::traits::{Abs, CheckedSqrt, FloorLogBase, FloorSqrt, Pow};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::rounding_modes::RoundingMode;
use malachite::rational::rational::arithmetic::traits::SimplestRationalInInterval;
use malachite::{Integer, Natural};
use num_bigint::{BigInt, Sign};
use senscert_check::Rational;

pub use malachite::Rational as Q;

pub const ZERO: Q = Q::ZERO;
pub const ONE: Q = Q::ONE;

pub fn from_checker(value: &Rational) -> Q {
    if let Some(small) = value.small() {
        let (numerator, denominator) = small.into_raw();
        return if denominator == 1 {
            numerator.into()
        } else {
            Q::from_signeds(numerator, denominator)
        };
    }
    let natural = |part: BigInt| Natural::from_owned_limbs_asc(part.to_u64_digits().1);
    let (numerator, denominator) = value.parts();
    Q::from_sign_and_naturals(!value.is_negative(), natural(numerator), natural(denominator))
}

pub fn to_checker(value: &Q) -> Rational {
    let integer = |sign, part: &Natural| match u64::try_from(part) {
        Ok(word) => BigInt::from_biguint(sign, word.into()),
        Err(_) => {
            BigInt::from_bytes_le(sign, &Vec::from_iter(part.limbs().flat_map(u64::to_le_bytes)))
        }
    };
    let sign = if *value < 0 { Sign::Minus } else { Sign::Plus };
    let (numerator, denominator) = value.numerator_and_denominator_ref();
    Rational::from_lowest_terms(integer(sign, numerator), integer(Sign::Plus, denominator))
}

pub fn to_float(value: &Q) -> f64 {
    // Both parts are floats exactly, and one division rounds to the nearest as well.
    let exact = |part: &Natural| u64::try_from(part).ok().filter(|word| *word < 1 << 53);
    match exact(value.numerator_ref()).zip(exact(value.denominator_ref())) {
        Some((n, d)) if *value < 0 => -(n as f64) / d as f64,
        Some((n, d)) => n as f64 / d as f64,
        None => f64::rounding_from(value, RoundingMode::Nearest).0,
    }
}

/// The length of the longer of the numerator and the denominator.
pub fn bits(value: &Q) -> u64 {
    value.numerator_ref().significant_bits().max(value.denominator_ref().significant_bits())
}

/// About `log₂ |value|`.
pub fn magnitude(value: &Q) -> i64 {
    value.numerator_ref().significant_bits() as i64
        - value.denominator_ref().significant_bits() as i64
}

/// `value` as `mantissa · 10^exponent`, with `digits` significant digits.
pub fn decimal(value: &Q, digits: u32, mode: RoundingMode) -> (Integer, i64) {
    if *value == 0 {
        return (Integer::ZERO, 0);
    }
    let exponent = value.abs().floor_log_base(10u64) + 1 - i64::from(digits);
    (Integer::rounding_from(value / Q::from(10).pow(exponent), mode).0, exponent)
}

pub fn round(value: &Q, digits: u32, mode: RoundingMode) -> Q {
    let (mantissa, exponent) = decimal(value, digits, mode);
    Q::from(mantissa) * Q::from(10).pow(exponent)
}

/// The greatest power of ten that is at most `value > 0`.
pub fn power_of_ten_below(value: &Q) -> Q {
    Q::from(10).pow(value.floor_log_base(10u64))
}

/// `value` itself if it has at most `most` bits, and else rounded to `digits`.
pub fn shortened(value: Q, most: u64, digits: u32, mode: RoundingMode) -> Q {
    if bits(&value) > most { round(&value, digits, mode) } else { value }
}

/// Rationals just below and above the square root of `value ≥ 0`; equal if it is a square.
pub fn root_bounds(value: &Q) -> (Q, Q) {
    if let Some(root) = value.checked_sqrt() {
        return (root.clone(), root);
    }
    let (numerator, denominator) = value.numerator_and_denominator_ref();
    let (low, scale) = (((numerator * denominator) << 128u32).floor_sqrt(), denominator << 64u32);
    (Q::from_naturals_ref(&low, &scale), Q::from_naturals(low + Natural::ONE, scale))
}

/// The fraction with the least denominator within `tolerance` of `value`, if both are finite.
pub fn simplest_near(value: f64, tolerance: f64) -> Option<Q> {
    let (value, tolerance) = (Q::try_from(value).ok()?, Q::try_from(tolerance.abs()).ok()?);
    Some(Q::simplest_rational_in_closed_interval(&(&value - &tolerance), &(value + tolerance)))
}

pub fn nearest_multiple(value: &Q, unit: &Q) -> Q {
    Q::from(Integer::rounding_from(value / unit, RoundingMode::Nearest).0) * unit
}

/// The decimal with the fewest digits within `tolerance` of `value`, or 0 if `value` is not finite.
pub fn decimal_near(value: f64, tolerance: f64) -> Q {
    let exact = Q::try_from(value).unwrap_or(ZERO);
    let mut roundings = [ZERO]
        .into_iter()
        .chain((1..=15).map(|digits| round(&exact, digits, RoundingMode::Nearest)));
    roundings
        .find(|near| (to_float(near) - value).abs() <= tolerance)
        .unwrap_or_else(|| exact.clone())
}

/// A fraction within `tolerance` of `value` that is too simple to be there by chance. Fractions
/// with denominators up to q lie about `1/q²` apart, so `q²·tolerance` must be small.
pub fn strikingly_simple(value: f64, tolerance: f64) -> Option<Q> {
    let near = simplest_near(value, tolerance)?;
    (near == 0 || to_float(&near.to_denominator().into()).powi(2) * tolerance < 0.05)
        .then_some(near)
}

#[cfg(test)]
mod tests {
    use super::*;
    use senscert_check::syntax::parse_number;

    fn number(text: &str) -> Q {
        from_checker(&parse_number(text).unwrap())
    }

    #[test]
    fn conversions_agree_with_big_numbers_on_both_sides_of_a_machine_word() {
        let edges = [1u32, 53, 63, 64, 128].map(|bits| ONE << bits);
        let sizes =
            Vec::from_iter(edges.iter().flat_map(|edge| [edge - ONE, edge.clone(), edge + ONE]));
        for (above, below) in sizes.iter().flat_map(|a| sizes.iter().map(move |b| (a, b))) {
            for value in [above / below, -above / below] {
                assert_eq!(Ok(to_checker(&value)), parse_number(&value.to_string()));
                assert_eq!(from_checker(&to_checker(&value)), value);
                assert_eq!(to_float(&value), f64::rounding_from(&value, RoundingMode::Nearest).0);
            }
        }
    }

    #[test]
    fn rounding_goes_the_way_that_is_asked() {
        assert_eq!(round(&number("-2/3"), 2, RoundingMode::Floor), number("-0.67"));
        assert_eq!(round(&number("-2/3"), 2, RoundingMode::Ceiling), number("-0.66"));
        assert_eq!(shortened(number("2/3"), 8, 2, RoundingMode::Floor), number("2/3"));
    }

    #[test]
    fn root_bounds_enclose_the_root() {
        assert_eq!(root_bounds(&number("9/4")), (number("3/2"), number("3/2")));
        let (low, high) = root_bounds(&number("2"));
        assert!(&low * &low < 2 && &high * &high > 2 && high - low < number("1e-18"));
    }

    #[test]
    fn a_float_becomes_a_short_decimal_or_a_simple_fraction() {
        assert_eq!(decimal_near(0.3334, 1e-3), number("0.333"));
        assert_eq!(simplest_near(0.3334, 1e-3), Some(number("1/3")));
        assert_eq!(strikingly_simple(0.3334, 1e-3), Some(number("1/3")));
        assert_eq!(strikingly_simple(0.618_034, 1e-5), None);
        assert_eq!((decimal_near(f64::NAN, 1.0), simplest_near(f64::NAN, 1.0)), (ZERO, None));
    }
}
