//! Directed rounding to decimals for people to read, so that a printed bound is still a bound.
//!
//! A number is written exactly if that is short. Otherwise it is rounded towards the safe side:
//! 157/53 is 2.963 as an upper bound, and 2.962 as a lower one. No float is used.

use crate::numeric::number::{Q, decimal, from_checker, round};
use malachite::base::num::arithmetic::traits::{Abs, FloorLogBase};
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::algebra::Monomial;
use senscert_check::{Polynomial, Rational};

/// The side on which a rounded bound stays true.
#[derive(Clone, Copy)]
pub enum Toward {
    Down,
    Up,
}

impl Toward {
    pub fn opposite(self) -> Toward {
        if matches!(self, Toward::Up) { Toward::Down } else { Toward::Up }
    }
}

/// A number of at most this many whole digits is written without an exponent.
const PLAIN_DIGITS: i64 = 7;
/// A decimal of more significant digits than this is rounded.
const SHORT_DIGITS: u32 = 6;

/// `value` to `digits` significant digits, without trailing zeros.
fn written(value: &Q, digits: u32, mode: RoundingMode) -> String {
    let (mantissa, exponent) = decimal(value, digits, mode);
    let (sign, all) = (if mantissa < 0 { "-" } else { "" }, mantissa.abs().to_string());
    let (digits, point) = (all.trim_end_matches('0'), all.len() as i64 + exponent);
    let pointed = |at: usize| match digits.split_at_checked(at) {
        Some((whole, fraction)) if !fraction.is_empty() => format!("{whole}.{fraction}"),
        _ => format!("{digits:0<at$}"),
    };
    match point {
        -3..=0 => format!("{sign}0.{}{digits}", "0".repeat(-point as usize)),
        1..=PLAIN_DIGITS => format!("{sign}{}", pointed(point as usize)),
        _ => format!("{sign}{}e{}", pointed(1), point - 1),
    }
}

/// `value` to four significant digits, such as `61.02` or `1.235e-9`, or to a whole number.
pub fn approximate(value: &Rational, toward: Toward) -> String {
    with_places(value, toward, 0)
}

/// Like `approximate`, but a large number keeps two places: 1000.5 as a mean is not 1001.
pub fn closely(value: &Rational, toward: Toward) -> String {
    with_places(value, toward, 2)
}

fn with_places(value: &Rational, toward: Toward, places: i64) -> String {
    let size = from_checker(value).abs();
    let whole_digits = if size == 0 { 1 } else { size.floor_log_base(10u64) + 1 };
    let digits = match whole_digits {
        4..=PLAIN_DIGITS => (whole_digits + places).min(SHORT_DIGITS.into()).max(whole_digits),
        _ => 4,
    };
    to_digits(value, digits as u32, toward)
}

/// `value` to this many significant digits.
pub fn to_digits(value: &Rational, digits: u32, toward: Toward) -> String {
    let mode =
        if matches!(toward, Toward::Up) { RoundingMode::Ceiling } else { RoundingMode::Floor };
    written(&from_checker(value), digits, mode)
}

/// `value` exactly, if a fraction or a decimal of about six digits can say it.
pub fn short(value: &Rational) -> Option<String> {
    let (fraction, number) = (value.to_string(), from_checker(value));
    let decimal = (is_long(value) && round(&number, SHORT_DIGITS, RoundingMode::Down) == number)
        .then(|| written(&number, SHORT_DIGITS, RoundingMode::Down));
    let is_short = fraction.bytes().filter(u8::is_ascii_digit).count() <= PLAIN_DIGITS as usize;
    match decimal {
        Some(decimal) if !is_short || decimal.len() <= fraction.len() => Some(decimal),
        _ => is_short.then_some(fraction),
    }
}

/// `value` exactly: as a decimal if the fraction is long and the decimal shorter.
pub fn exact(value: &Rational) -> String {
    let (fraction, value) = (value.to_string(), from_checker(value));
    let digits = fraction.trim_start_matches('-').len();
    // A round whole number is easier to read with its zeros, unless they are too many to count.
    let long = digits > if fraction.contains('/') { 9 } else { 16 };
    let decimal = (long && round(&value, 15, RoundingMode::Down) == value)
        .then(|| written(&value, 15, RoundingMode::Down));
    decimal.filter(|decimal| decimal.len() < fraction.len()).unwrap_or(fraction)
}

/// Whether a reader would want a decimal beside `value`.
pub fn is_long(value: &Rational) -> bool {
    let text = value.abs().to_string();
    text.len() > if value.is_whole() { PLAIN_DIGITS as usize } else { 5 }
}

/// ` (≈ 2.963)` for a long number, and nothing for a short one.
pub fn aside(value: &Rational, toward: Toward) -> String {
    if is_long(value) { format!(" (≈ {})", closely(value, toward)) } else { String::new() }
}

/// The terms of a sum, such as `-2*x` and `+ 3`. `size` writes a coefficient without its sign.
pub fn summands(
    terms: &[(Monomial, Rational)],
    size: impl Fn(&Monomial, &Rational) -> String,
) -> Vec<String> {
    let term = |(index, (monomial, coefficient)): (usize, &(Monomial, Rational))| {
        let signs = if index == 0 { ["", "-"] } else { ["+ ", "- "] };
        let sign = signs[usize::from(coefficient.is_negative())];
        let product = Polynomial::term(monomial.clone(), Rational::ONE);
        match size(monomial, coefficient) {
            size if monomial.factors().is_empty() => format!("{sign}{size}"),
            size if size == "1" => format!("{sign}{product}"),
            size => format!("{sign}{size}*{product}"),
        }
    };
    terms.iter().enumerate().map(term).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use senscert_check::syntax::parse_number;

    #[test]
    fn rounding_keeps_four_digits_at_any_size() {
        for (value, down, up) in [
            ("0", "0", "0"),
            ("1200", "1200", "1200"),
            ("157/53", "2.962", "2.963"),
            ("-157/53", "-2.963", "-2.962"),
            ("1/3000", "0.0003333", "0.0003334"),
            ("1/30000", "3.333e-5", "3.334e-5"),
            ("1234567/10", "123456", "123457"),
            ("9.9999", "9.999", "10"),
            ("9.9999e20", "9.999e20", "1e21"),
            ("1e-400/3", "3.333e-401", "3.334e-401"),
            ("-1e400/3", "-3.334e399", "-3.333e399"),
        ] {
            let rounded = |toward| approximate(&parse_number(value).unwrap(), toward);
            assert_eq!([Toward::Down, Toward::Up].map(rounded), [down, up]);
        }
    }

    #[test]
    fn a_short_form_is_exact_and_has_about_six_digits() {
        for value in ["0", "-157/53", "1/1024", "0.663", "1000000", "1e7", "1e-400", "12.3457"] {
            assert_eq!(short(&parse_number(value).unwrap()).as_deref(), Some(value));
        }
        for value in ["16000/3969", "12.34567", "12345678"] {
            assert_eq!(short(&parse_number(value).unwrap()), None);
        }
    }

    #[test]
    fn only_an_exact_decimal_replaces_a_fraction() {
        for value in ["1e-400", "-1.5e400", "0.123457", "1/8", "1234567/7654321", "10000000000"] {
            assert_eq!(exact(&parse_number(value).unwrap()), value);
        }
    }
}
