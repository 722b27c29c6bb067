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

/// A bound's value at a state, in which every variable of the bound must have a value.
pub fn evaluate(bound: &Value, state: &[(&str, f64)]) -> Option<f64> {
    let constant = |value: f64| polynomial(&value.to_string());
    let images = state.iter().map(|&(name, value)| (name.into(), constant(value))).collect();
    let value = polynomial(bound.as_str()?).substitute(&images).expect("it is small");
    Some(float(&value.as_constant().unwrap_or_else(|| panic!("{bound} reads more than {state:?}"))))
}

#[derive(Debug)]
pub struct Bound {
    pub rule: String,
    pub a: Rational,
    pub b: Rational,
}

/// Every sensitivity claim on `output`.
pub fn bounds(claims: &Value, output: &str) -> Vec<Bound> {
    let listed = claims["outputs"][output]["sensitivity"].as_array().into_iter().flatten();
    listed
        .map(|claim| Bound {
            rule: text(&claim["rule"]).into(),
            a: number(text(&claim["A"])),
            b: number(text(&claim["B"])),
        })
        .collect()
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
