//! The reasons that the search gives: which condition failed, and what might help.

use super::findings::{CouplingFault, Envelopes, RankingPremise, Untame};
use crate::budget::Shortage;
use crate::numeric::decimal::{Toward, aside};
use crate::positivity::sample::Point;
use crate::positivity::sample::evaluate;
use senscert_check::algebra::Variable;
use senscert_check::paper::semantics::Model;
use senscert_check::{Condition, Polynomial, Position, Rational};

pub fn at_loop(at: Position, reason: &str) -> String {
    format!("the loop at line {}: {reason}", at.line)
}

fn stage(model: &Model, index: usize) -> String {
    match model.stages[index].head {
        Some(head) => format!("the loop at line {}", head.at.line),
        None => format!("the statements of stage {}", index + 1),
    }
}

pub fn cut_short(shortage: Option<Shortage>) -> String {
    shortage.map_or("the search stopped early".into(), |shortage| shortage.to_string())
}

/// `others` has at least one remedy, for when no input is `unbounded`.
fn advice(unbounded: &[Variable], others: &[&str]) -> String {
    let bound = format!("a bound in `assume` on {}", unbounded.join(" or "));
    let first = (!unbounded.is_empty()).then_some(bound.as_str());
    match &Vec::from_iter(first.into_iter().chain(others.iter().copied()))[..] {
        [most @ .., last] if !most.is_empty() => {
            format!("{}, or {last}, may help", most.join(", "))
        }
        only => format!("{} may help", only.concat()),
    }
}

pub fn no_example(domain: &Condition, empty: bool) -> String {
    match empty {
        true => format!(
            "the domain is empty: no input meets `assume` and enters the first loop ({domain})"
        ),
        false => format!(
            "no input was found in the domain {domain}; an `assume` that bounds the inputs near one may help"
        ),
    }
}

pub fn no_ranking(
    unmet: Option<RankingPremise>,
    degree: usize,
    shortage: Option<Shortage>,
    unbounded: &[Variable],
) -> String {
    let mut lines = vec![format!("no ranking map η of degree at most {degree} was found")];
    lines.extend(unmet.map(|premise| {
        String::from(match premise {
            RankingPremise::Decreases => "(A3) cannot be met: no linear η falls on average at every state where the loop runs",
            RankingPremise::NonNegative => "(A1) cannot be met with (A3): each linear η that falls on average is negative at some state where the loop runs",
            RankingPremise::Floor => "(A2) cannot be met with (A1) and (A3): each such linear η has no lower bound where the loop ends",
        })
    }));
    lines.extend(shortage.map(|shortage| shortage.to_string()));
    let advice = advice(unbounded, &["an `invariant`", "a higher --degree"]);
    lines
        .push(format!("the expected number of iterations may be infinite; if it is not, {advice}"));
    lines.join("\n")
}

fn show(model: &Model, state: &Point) -> String {
    let (draws, variables): (Vec<_>, Vec<_>) =
        state.iter().partition(|(name, _)| !model.variables.contains(*name));
    let list = |values: Vec<_>| {
        Vec::from_iter(values.into_iter().map(|(name, value)| format!("{name} = {value}")))
            .join(", ")
    };
    match (list(variables), list(draws)) {
        (variables, draws) if variables.is_empty() && draws.is_empty() => "every state".into(),
        (variables, draws) if draws.is_empty() => variables,
        (variables, draws) => format!("{variables} with the draws {draws}").trim_start().into(),
    }
}

/// The half of an induction that fails.
#[derive(Clone, Copy)]
pub enum Breach {
    Entry,
    Step,
}

pub fn wrong_invariant(
    model: &Model,
    at: Position,
    part: &Condition,
    breach: Breach,
    state: Option<&Point>,
) -> String {
    let problem = match (state.map(|state| show(model, state)), breach) {
        (Some(state), Breach::Entry) => format!("does not hold on entry, at {state}"),
        (Some(state), Breach::Step) => format!("is not inductive: one step from {state} breaks it"),
        (None, Breach::Entry) => "could not be proved on entry".into(),
        (None, Breach::Step) => "could not be proved inductive".into(),
    };
    at_loop(at, &format!("the invariant `{part}` {problem}; it was not used"))
}

pub fn negative_map(model: &Model, eta: &Polynomial, state: Option<&Point>) -> String {
    state.map_or("(A1) η ≥ 0 could not be proved".into(), |state| {
        format!("(A1) η ≥ 0 fails at {}, where η is {}", show(model, state), evaluate(eta, state))
    })
}

/// `fall` is how much η falls on average in the region of `state`.
pub fn slow_map(
    model: &Model,
    fall: &Polynomial,
    state: Option<&Point>,
    epsilon: &Rational,
    largest: Option<Rational>,
) -> String {
    let place = state.map_or("could not be proved".into(), |state| {
        let change = match evaluate(fall, state) {
            fall if fall > 0 => format!("falls by {fall}"),
            fall if fall < 0 => format!("rises by {}", -fall),
            _ => "does not change".into(),
        };
        format!("fails at {}, where η {change} on average", show(model, state))
    });
    let remedy = largest.map_or("no ε > 0 would do".into(), |largest| {
        format!("the largest ε that would do is {largest}{}", aside(&largest, Toward::Down))
    });
    format!("(A3) E[η] ≤ η − {epsilon} {place}\n{remedy}")
}

/// The strongest thing that is known against an audited map.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    NoProof,
    /// It fails at a state that meets the invariant.
    State,
    /// It fails at an input.
    Input,
}

/// With no `faults` in (A1) and (A3), it is (A2) that fails.
pub fn failed_audit(eta: &Polynomial, mut faults: Vec<String>, evidence: Evidence) -> String {
    if faults.is_empty() {
        faults.push("(A2) fails: no lower bound K was found on η where the loop ends".into());
    }
    if evidence == Evidence::State {
        faults.push(
            "such a state may be unreachable; if it is, an `invariant` that rules it out may help"
                .into(),
        );
    }
    let verdict = if evidence == Evidence::Input { "is not" } else { "is not shown to be" };
    format!("η = {eta} {verdict} a ranking map\n{}", faults.join("\n"))
}

pub fn untame(model: &Model, output: &str, cause: Untame, unbounded: &[Variable]) -> String {
    let advice = advice(unbounded, &["an `invariant`"]);
    match cause {
        Untame::Tails(index) => format!(
            "(A4) fails in {}: no bound was found on the steps of η, or η reads a variable that is not tame\n{advice}",
            stage(model, index)
        ),
        Untame::Grows(index) => format!(
            "{output} is not shown to be tame in {}: its steps have no bound and it may grow, so the paper's rules cannot bound its mean\n{advice}",
            stage(model, index)
        ),
    }
}

/// Why a tame output has no sensitivity claim.
pub fn no_sensitivity(
    model: &Model,
    obstacle: Option<(usize, CouplingFault)>,
    envelopes: &Envelopes,
    shortage: Option<Shortage>,
    unbounded: &[Variable],
) -> String {
    let Some((index, obstacle)) = obstacle else {
        return match shortage {
            Some(spent @ (Shortage::Work | Shortage::Time)) => {
                format!("{spent}\n--output spends it on fewer variables")
            }
            other => cut_short(other),
        };
    };
    let (premise, cause) = match obstacle {
        CouplingFault::Discontinuous => {
            ("(B1)", "one step can take two nearby runs arbitrarily far apart")
        }
        CouplingFault::UnboundedStart => (
            "(B1) with L = 1 and V = 0",
            "two runs drift apart, for a number of steps that has no bound on the domain",
        ),
        CouplingFault::Expansive => {
            ("the condition on L", "two runs drift apart faster than the loop is sure to end")
        }
        CouplingFault::Ceiling => {
            ("(A2, upper)", "η has no upper bound where the loop ends or is skipped")
        }
        CouplingFault::Step => ("(B2)", "one step can move the output without bound"),
        CouplingFault::Lipschitz => ("(B3)", "η has no Lipschitz constant on the invariant"),
        CouplingFault::Pairs => ("(B1)", "it has too many pairs of branches for this many outputs"),
    };
    let coupling = format!("{premise} fails in {}: {cause}", stage(model, index));
    let envelope = match &envelopes.sides {
        [Some(_), Some(_)] => "the gap between the envelopes gives no constants A and B",
        [None, Some(_)] => "no lower envelope was found",
        [Some(_), None] => "no upper envelope was found",
        [None, None] => "no envelope was found",
    };
    let other = if model.vary.len() > 1 { "fewer inputs in `vary`" } else { "an `invariant`" };
    format!("{coupling}\n{envelope}\n{}", advice(unbounded, &[other]))
}
