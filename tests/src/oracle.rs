//! Holding claims against means that were found without the checker.

use crate::binaries::Sandbox;
use crate::claims::{about, bounds, float, items, number, text};
use crate::states::{State, distance, evaluate, evaluate_apart, from_json, in_domain, interval};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

/// A mean, and how far it may be off.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub mean: f64,
    pub error: f64,
}

impl Estimate {
    fn may_be(self, side: &str, bound: f64) -> bool {
        if side == "lower" {
            bound <= self.mean + self.error
        } else {
            self.mean - self.error <= bound
        }
    }

    fn apart_from(self, other: Estimate) -> Estimate {
        Estimate { mean: (self.mean - other.mean).abs(), error: self.error + other.error }
    }
}

/// By the output's key in JSON, or by `iterations`.
pub type Means = BTreeMap<String, Estimate>;

/// The means from a state, unless they are out of reach.
pub type Oracle<'a> = &'a dyn Fn(&State) -> Option<Means>;

/// Simulates the sandbox's `p.pw`. The errors are six standard errors, and a little for rare events.
pub fn simulated(sandbox: &Sandbox, state: &State, flags: &[&str]) -> Option<Means> {
    let settings = Vec::from_iter(state.iter().map(|(name, value)| format!("--at={name}={value}")));
    let mut arguments = [&["simulate", "p.pw", "--json"], flags].concat();
    arguments.extend(settings.iter().map(String::as_str));
    let run = sandbox.senscert(&arguments);
    assert_eq!(run.code, 0, "{run:?}");
    let found = run.json();
    let estimate = |(name, value): (&str, &Value)| {
        let (mean, spread) = (value["mean"].as_f64()?, value["stderr"].as_f64()?);
        Some((name.to_string(), Estimate { mean, error: 6.0 * spread + 0.01 }))
    };
    let outputs = found["outputs"].as_object()?.iter().map(|(name, value)| (name.as_str(), value));
    let all = outputs.chain([("iterations", &found["iterations"])]);
    (found["cut_off"] == 0).then(|| all.filter_map(estimate).collect())
}

/// The kinds of claim that were put to the test, and the claims that failed it.
#[derive(Default)]
pub struct Findings {
    pub met: BTreeSet<String>,
    pub broken: Vec<String>,
}

/// Holds every claim against the means from `states`, and from the inputs that claims name.
pub fn hold(claims: &Value, states: &[State], oracle: Oracle) -> Findings {
    let points = states.iter().filter_map(|state| Some((state.clone(), oracle(state)?))).collect();
    let mut trial = Trial { claims, oracle, points, findings: Findings::default() };
    let outputs = claims["outputs"].as_object().into_iter().flat_map(|outputs| outputs.keys());
    for output in outputs.map(String::as_str).chain(["iterations"]) {
        trial.means(output);
        trial.sensitivities(output);
        trial.named_inputs(output);
    }
    items(&claims["stated"]).for_each(|stated| trial.verdict(stated));
    trial.findings
}

struct Trial<'a> {
    claims: &'a Value,
    oracle: Oracle<'a>,
    points: Vec<(State, Means)>,
    findings: Findings,
}

impl Trial<'_> {
    fn note(&mut self, kind: &str, holds: bool, detail: impl FnOnce() -> String) {
        self.findings.met.insert(kind.into());
        self.findings.broken.extend((!holds).then(|| format!("{kind}: {}", detail())));
    }

    fn estimates(&self, output: &str) -> Vec<(State, Estimate)> {
        let known = |(state, means): &(State, Means)| Some((state.clone(), *means.get(output)?));
        self.points.iter().filter_map(known).collect()
    }

    /// The mean from an input that a claim names, which must be in the domain.
    fn at(&mut self, output: &str, input: &Value) -> Option<(State, Estimate)> {
        let state = from_json(input);
        self.note("named input", in_domain(self.claims, &state), || input.to_string());
        let estimate = *(self.oracle)(&state)?.get(output)?;
        Some((state, estimate))
    }

    /// The two states that a claim names, their distance, and how far the mean moves.
    fn between(&mut self, output: &str, inputs: &Value) -> Option<([State; 2], f64, Estimate)> {
        let ((first, one), (second, other)) =
            (self.at(output, &inputs[0])?, self.at(output, &inputs[1])?);
        let delta = distance(self.claims, &first, &second);
        self.note("named input", delta.is_some(), || format!("{inputs} differ in a fixed input"));
        Some(([first, second], delta?, one.apart_from(other)))
    }

    fn means(&mut self, output: &str) {
        let claim = about(self.claims, output);
        let kind = match (&claim["lower"], &claim["upper"]) {
            _ if claim["piecewise"].is_object() => "piecewise",
            (Value::Null, Value::Null) => return,
            (lower, upper) if lower == upper => "exact",
            _ => "polynomial",
        };
        for (state, found) in self.estimates(output) {
            let [lower, upper] = interval(claim, &state);
            self.note(kind, found.may_be("lower", lower) && found.may_be("upper", upper), || {
                format!("{output} at {state:?} is {found:?}, outside {lower} to {upper}")
            });
        }
    }

    fn sensitivities(&mut self, output: &str) {
        for bound in bounds(self.claims, output) {
            let (a, b) = (float(&bound.a), float(&bound.b));
            self.moves_at_most(&bound.rule, output, |_, delta| a * delta + b);
        }
        for local in items(&about(self.claims, output)["local_sensitivity"]) {
            let bound = text(&local["bound"]);
            self.moves_at_most("local", output, |state, delta| evaluate_apart(bound, state, delta));
        }
    }

    fn moves_at_most(&mut self, kind: &str, output: &str, bound: impl Fn(&State, f64) -> f64) {
        let estimates = self.estimates(output);
        for (first, one) in &estimates {
            for (second, other) in estimates.iter().filter(|(second, _)| second != first) {
                let Some(delta) = distance(self.claims, first, second) else { continue };
                let (moved, most) = (one.apart_from(*other), bound(first, delta));
                self.note(kind, moved.may_be("upper", most), || {
                    format!("{output} moves by {moved:?} from {first:?} to {second:?}, past {most}")
                });
            }
        }
    }

    fn named_inputs(&mut self, output: &str) {
        let (claim, value) = (about(self.claims, output), |it| float(&number(text(it))));
        for single in items(&claim["at"]) {
            let Some((_, found)) = self.at(output, &single["input"]) else { continue };
            let holds = found.may_be(text(&single["side"]), value(&single["bound"]));
            self.note("at", holds, || format!("{output} is {found:?}, against {single}"));
        }
        for pair in items(&claim["at_least"]) {
            let Some((_, delta, moved)) = self.between(output, &pair["inputs"]) else { continue };
            let holds = moved.may_be("lower", value(&pair["difference"]))
                && delta <= value(&pair["delta"]) + 1e-9;
            self.note("at_least", holds, || format!("{output} moves by {moved:?}, against {pair}"));
        }
    }

    /// A proved claim must hold at every point, and a refuted one fail at its inputs.
    fn verdict(&mut self, stated: &Value) {
        let claim = text(&stated["claim"]);
        let (left, bound) = claim.rsplit_once("= ").expect("a claim is a comparison");
        let (left, relation) = left.split_at(left.len() - 2);
        let [side, opposite] =
            if relation == " <" { ["upper", "lower"] } else { ["lower", "upper"] };
        let (form, output) = match left.split_once(['[', '(']) {
            Some(("P", rest)) => ("P", format!("[{rest}*(1)")),
            Some((form, rest)) => (form, rest[..rest.len() - 1].into()),
            None => (left, left.into()),
        };
        match (text(&stated["verdict"]), form) {
            ("proved", "sensitivity") => self.moves_at_most("proved", &output, |state, delta| {
                evaluate_apart(bound, state, delta)
            }),
            ("proved", _) => {
                for (state, found) in self.estimates(&output) {
                    let holds = found.may_be(side, evaluate(bound, &state));
                    self.note("proved", holds, || {
                        format!("{claim}, but at {state:?} it is {found:?}")
                    });
                }
            }
            ("refuted", "sensitivity") => {
                let Some((ends, delta, moved)) = self.between(&output, &stated["inputs"]) else {
                    return;
                };
                let fails = |end| moved.may_be("lower", evaluate_apart(bound, end, delta));
                self.note("refuted", ends.iter().any(fails), || format!("{stated}, but {moved:?}"));
            }
            ("refuted", _) => {
                let Some((state, found)) = self.at(&output, &stated["inputs"][0]) else { return };
                let fails = found.may_be(opposite, evaluate(bound, &state));
                self.note("refuted", fails, || format!("{stated}, but {found:?}"));
            }
            _ => {}
        }
    }
}
