//! Decimals for people to read, rounded so that a bound stays a bound.

use crate::lp::number::{Q, decimal, from_checker, round, to_float};
use malachite::base::num::arithmetic::traits::{Abs, FloorLogBase};
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::{Polynomial, Rational};

/// The side on which a rounded bound stays true.
#[derive(Clone, Copy)]
pub enum Toward {
    Down,
    Up,
}

/// `value` to four significant digits, such as `61.02` or `1.235e-9`.
pub fn approximate(value: &Rational, toward: Toward) -> String {
    let mode =
        if matches!(toward, Toward::Up) { RoundingMode::Ceiling } else { RoundingMode::Floor };
    let value = from_checker(value);
    let whole_digits = if value == 0 { 1 } else { (&value).abs().floor_log_base(10u64) + 1 };
    if !(-3..=9).contains(&whole_digits) {
        let (mantissa, exponent) = decimal(&value, 4, mode);
        return format!("{}e{}", to_float(&(Q::from(mantissa) / Q::from(1000))), exponent + 3);
    }
    // A float prints a decimal of so few digits back exactly.
    to_float(&round(&value, whole_digits.max(4) as u32, mode)).to_string()
}

/// Whether a reader would want a decimal beside `value`.
pub fn is_long(value: &Rational) -> bool {
    let text = value.abs().to_string();
    text.len() > if text.contains('/') { 5 } else { 9 }
}

/// ` (≈ 2.963)` for a long number, and nothing for a short one.
pub fn aside(value: &Rational, toward: Toward) -> String {
    if is_long(value) { format!(" (≈ {})", approximate(value, toward)) } else { String::new() }
}

/// The polynomial, exactly, with each long fraction as a decimal where that is exact and shorter.
pub fn polynomial(value: &Polynomial) -> String {
    let piece = |piece: &str| {
        let end = piece.find(['*', ' ']).unwrap_or(piece.len());
        let fraction = piece[..end].parse::<Q>().ok().filter(|_| end > 9 && value.degree() > 0);
        let exact = |fraction: Q| {
            (round(&fraction, 15, RoundingMode::Nearest) == fraction)
                .then(|| to_float(&fraction).to_string())
        };
        fraction
            .and_then(exact)
            .filter(|decimal| decimal.len() < end)
            .map_or(piece.into(), |decimal| decimal + &piece[end..])
    };
    value.to_string().split_inclusive(' ').map(piece).collect()
}
