//! The value of a bound or a condition at a state.

use crate::claims::{float, items, number, polynomial, text};
use senscert_check::algebra::{Region, Substitution};
use senscert_check::syntax::parse_condition;
use serde_json::Value;
use std::collections::BTreeMap;

pub type State = BTreeMap<String, f64>;

/// Reads `x=1, y=2`.
pub fn parse(settings: &str) -> State {
    let setting = |setting: &str| {
        let (name, value) = setting.trim().split_once('=').expect("it is NAME=VALUE");
        (name.to_string(), float(&number(value)))
    };
    settings.split(',').map(setting).collect()
}

/// Reads a state as JSON gives it.
pub fn from_json(state: &Value) -> State {
    let settings = state.as_object().expect("a state is an object").iter();
    settings.map(|(name, value)| (name.clone(), float(&number(text(value))))).collect()
}

fn images(state: &State) -> Substitution {
    let image =
        |(name, value): (&String, &f64)| (name.as_str().into(), polynomial(&value.to_string()));
    state.iter().map(image).collect()
}

fn decide(condition: &str, images: &Substitution) -> bool {
    let parsed = parse_condition(condition).unwrap_or_else(|error| panic!("{condition}: {error}"));
    let decided = parsed.substitute(images).expect("it is small");
    !Region::default().split(&decided).expect("it is small").0.is_empty()
}

/// Whether the claims speak of this input.
pub fn in_domain(claims: &Value, state: &State) -> bool {
    let is_whole = |name| state.get(text(name)).is_none_or(|value| value.fract() == 0.0);
    items(&claims["integers"]).all(is_whole) && decide(text(&claims["domain"]), &images(state))
}

/// A bound's value at a state that has all its variables. The bound may be in pieces.
pub fn evaluate(bound: &str, state: &State) -> f64 {
    let images = images(state);
    let piece = |piece: &str| match piece.split_once(']') {
        Some((guard, rest)) => format!("{}{rest}", u8::from(decide(guard, &images))),
        None => piece.into(),
    };
    let decided = polynomial(&String::from_iter(bound.split('[').map(piece)));
    let value = decided.substitute(&images).expect("it is small").as_constant();
    float(&value.unwrap_or_else(|| panic!("{bound} reads more than {state:?}")))
}

/// The value of a bound on a sensitivity, for inputs that are `delta` apart.
pub fn evaluate_apart(bound: &str, state: &State, delta: f64) -> f64 {
    evaluate(&bound.replace("@delta", &format!("({delta})")), state)
}

/// The best lower and upper bound at a state, in one piece or several. A missing one is infinite.
pub fn interval(claim: &Value, state: &State) -> [f64; 2] {
    let values = |side| {
        let bounds = [&claim[side], &claim["piecewise"][side]].map(Value::as_str);
        bounds.into_iter().flatten().map(|bound| evaluate(bound, state))
    };
    [
        values("lower").fold(f64::NEG_INFINITY, f64::max),
        values("upper").fold(f64::INFINITY, f64::min),
    ]
}

/// δ between two states, unless they differ in an input that does not vary.
pub fn distance(claims: &Value, first: &State, second: &State) -> Option<f64> {
    let gap = |name: &Value| (first[text(name)] - second[text(name)]).abs();
    let varies = |name| items(&claims["vary"]).any(|varied| varied == name);
    let gaps = items(&claims["vary"]).map(gap);
    items(&claims["inputs"]).all(|name| varies(name) || gap(name) == 0.0).then(|| {
        if claims["metric"] == "euclid" {
            gaps.map(|gap| gap * gap).sum::<f64>().sqrt()
        } else {
            gaps.fold(0.0, f64::max)
        }
    })
}
