//! The JSON form of claims.

use super::condition::tidy;
use super::text::stated;
use senscert_check::{Bounds, Claims, Difference, Input, LoopClaim, OutputClaim};
use senscert_check::{Rational, Scheduler, Side, Stated, Verdict};
use serde_json::{Map, Value, json};

fn optional(value: &Option<impl ToString>) -> Value {
    value.as_ref().map(ToString::to_string).into()
}

/// An empty list is left out.
fn add_list(object: &mut Value, key: &str, items: impl Iterator<Item = Value>) {
    let items = Vec::from_iter(items);
    if !items.is_empty() {
        object[key] = items.into();
    }
}

fn input(input: &Input) -> Value {
    input.iter().map(|(name, value)| (name, value.to_string())).collect()
}

fn from_input(at: &Input, side: Side, bound: &Rational) -> Value {
    let side = if side == Side::Lower { "lower" } else { "upper" };
    json!({"input": input(at), "side": side, "bound": bound.to_string()})
}

fn scheduler(choices: &Scheduler) -> impl Iterator<Item = Value> {
    let each = choices.iter();
    each.map(
        |(at, when)| json!({"line": at.line, "column": at.column, "when": tidy(when).to_string()}),
    )
}

fn bounds(bounds: &Bounds) -> Value {
    let mut value = json!({"lower": optional(&bounds.lower), "upper": optional(&bounds.upper)});
    let (lower, upper) = (&bounds.piecewise_lower, &bounds.piecewise_upper);
    if lower.is_some() || upper.is_some() {
        value["piecewise"] = json!({"lower": optional(lower), "upper": optional(upper)});
    }
    let single = bounds.at.iter().map(|(at, side, bound)| from_input(at, *side, bound));
    add_list(&mut value, "at", single);
    let scheduled = bounds.scheduled.iter().map(|own| {
        let mut value = from_input(&own.input, own.side, &own.bound);
        value["scheduler"] = scheduler(&own.choices).collect();
        value
    });
    add_list(&mut value, "scheduled", scheduled);
    value
}

fn difference(pair: &Difference) -> Value {
    json!({
        "inputs": pair.inputs.each_ref().map(input),
        "delta": pair.delta.to_string(),
        "difference": pair.difference.to_string(),
    })
}

/// A claim on which there is no certificate.
pub fn open(claim: &str) -> Value {
    json!({"claim": claim, "verdict": stated::word(&Verdict::Open)})
}

fn verdict(one: &Stated) -> Value {
    let mut value = json!({"claim": one.claim, "verdict": stated::word(&one.verdict)});
    if let Verdict::Refuted(inputs) = &one.verdict {
        value["inputs"] = inputs.iter().map(input).collect();
    }
    add_list(&mut value, "scheduler", scheduler(&one.scheduler));
    value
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
    let local = claim.local_sensitivity.iter();
    let local = local.map(|s| json!({"rule": s.rule.to_string(), "bound": s.bound.to_string()}));
    add_list(&mut value, "local_sensitivity", local);
    add_list(&mut value, "at_least", claim.at_least.iter().map(difference));
    (claim.variable.clone(), value)
}

pub fn claims(file: &str, status: &str, claims: &Claims) -> Value {
    let mut value = json!({
        "file": file,
        "status": status,
        "inputs": claims.inputs,
        "vary": claims.vary,
        "metric": claims.metric.to_string(),
        "domain": tidy(&claims.domain).to_string(),
        "loops": Value::from_iter(claims.loops.iter().map(ranking)),
        "iterations": bounds(&claims.iterations),
        "outputs": Map::from_iter(claims.outputs.iter().map(output)),
    });
    add_list(&mut value, "integers", claims.integers.iter().map(|name| name.as_str().into()));
    add_list(&mut value, "stated", claims.stated.iter().map(verdict));
    // Only a disproof may leave termination open, and that needs a stated claim.
    if !claims.stated.is_empty() {
        value["stops"] = claims.stops.into();
    }
    value
}

/// One line of JSON, with anything that could upset a terminal escaped.
pub fn line(value: &Value) -> String {
    let escape = |c: char| match senscert_check::syntax::is_deceptive(c) {
        true => format!("\\u{:04x}", c as u32),
        false => c.to_string(),
    };
    value.to_string().chars().map(escape).chain(["\n".into()]).collect()
}
