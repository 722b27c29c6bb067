//! Reading claims back from JSON, exactly.

use senscert_check::algebra::{Polynomial, Rational};
use senscert_check::syntax::{parse_number, parse_polynomial};
use serde_json::Value;

pub fn number(text: &str) -> Rational {
    parse_number(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

pub fn polynomial(text: &str) -> Polynomial {
    parse_polynomial(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("expected a string, found {value}"))
}

pub fn float(value: &Rational) -> f64 {
    let scaled = value * &number("1e30");
    let (numerator, denominator) = scaled.parts();
    format!("{}e-30", numerator / denominator).parse().expect("it is a decimal")
}

/// The items of a list, which may be absent.
pub fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// What is claimed of an output, or of `iterations`.
pub fn about<'a>(claims: &'a Value, output: &str) -> &'a Value {
    if output == "iterations" { &claims[output] } else { &claims["outputs"][output] }
}

#[derive(Debug)]
pub struct Bound {
    pub rule: String,
    pub a: Rational,
    pub b: Rational,
}

/// Every sensitivity claim on `output`.
pub fn bounds(claims: &Value, output: &str) -> Vec<Bound> {
    items(&claims["outputs"][output]["sensitivity"])
        .map(|claim| Bound {
            rule: text(&claim["rule"]).into(),
            a: number(text(&claim["A"])),
            b: number(text(&claim["B"])),
        })
        .collect()
}

/// The least A among the claims on `output` that have B = 0.
pub fn linear_constant(claims: &Value, output: &str) -> Option<f64> {
    let linear = bounds(claims, output).into_iter().filter(|bound| !bound.b.is_positive());
    linear.map(|bound| bound.a).min().as_ref().map(float)
}

/// Asserts a claim at least as good as `a·δ + b`, by `rule` or, if that is empty, by any.
#[track_caller]
pub fn assert_reaches(claims: &Value, output: &str, rule: &str, a: &str, b: &str) {
    let reaches = |bound: &Bound| {
        (rule.is_empty() || bound.rule == rule) && bound.a <= number(a) && bound.b <= number(b)
    };
    assert!(
        bounds(claims, output).iter().any(reaches),
        "no {rule} claim on {output} within {a}·δ + {b}: {claims}"
    );
}

#[track_caller]
pub fn assert_equals(found: &Value, expected: &str) {
    assert_eq!(polynomial(text(found)).to_string(), polynomial(expected).to_string());
}
