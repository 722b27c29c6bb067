//! The JSON form of claims.

use super::condition::tidy;
use senscert_check::{Bounds, Claims, LoopClaim, OutputClaim};
use serde_json::{Map, Value, json};

fn optional(value: &Option<impl ToString>) -> Value {
    value.as_ref().map(ToString::to_string).into()
}

fn bounds(Bounds { lower, upper, .. }: &Bounds) -> Value {
    json!({"lower": optional(lower), "upper": optional(upper)})
}

fn ranking(claim: &LoopClaim) -> Value {
    json!({
        "eta": claim.eta.to_string(),
        "epsilon": claim.epsilon.to_string(),
        "K": claim.k.to_string(),
        "H": optional(&claim.h),
        "c": optional(&claim.c),
        "d": optional(&claim.d),
        "M": optional(&claim.m),
        "invariant": tidy(&claim.invariant).to_string(),
    })
}

fn output(claim: &OutputClaim) -> (String, Value) {
    let mut value = bounds(&claim.bounds);
    let each = claim
        .sensitivity
        .iter()
        .map(|s| json!({"rule": s.rule.to_string(), "A": s.a.to_string(), "B": s.b.to_string()}));
    value["sensitivity"] = each.collect();
    (claim.variable.clone(), value)
}

pub fn proved(file: &str, claims: &Claims) -> Value {
    json!({
        "file": file,
        "status": "proved",
        "inputs": claims.inputs,
        "vary": claims.vary,
        "metric": claims.metric.to_string(),
        "domain": tidy(&claims.domain).to_string(),
        "loops": Value::from_iter(claims.loops.iter().map(ranking)),
        "iterations": bounds(&claims.iterations),
        "outputs": Map::from_iter(claims.outputs.iter().map(output)),
    })
}

/// One line of JSON, with anything that could upset a terminal escaped.
pub fn line(value: &Value) -> String {
    let escape = |c: char| match senscert_check::syntax::is_deceptive(c) {
        true => format!("\\u{:04x}", c as u32),
        false => c.to_string(),
    };
    value.to_string().chars().map(escape).chain(["\n".into()]).collect()
}
