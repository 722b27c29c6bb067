//! The reasons that the search gives: which condition failed, and what might help.

use super::findings::{Envelopes, Obstacle, RankingPremise, Untame};
use crate::budget::Shortage;
use crate::decimal::{Toward, aside};
use crate::prover::sample::evaluate;
use crate::prover::{Failure, sample::State};
use senscert_check::paper::semantics::Model;
use senscert_check::{Condition, Limit, Polynomial, Position, Rational};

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
    shortage.unwrap_or(Shortage::Work).to_string()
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
    lines.push("the expected number of iterations may be infinite; if it is not, a bound in `assume`, an `invariant` or a higher --degree may help".into());
    lines.join("\n")
}

fn show(state: &State) -> String {
    let (draws, variables): (Vec<_>, Vec<_>) =
        state.iter().partition(|(name, _)| name.contains('@'));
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

pub fn wrong_invariant(at: Position, part: &Condition, failure: &Failure) -> Result<String, Limit> {
    let problem = match (failure.counterexample()?, failure.name.contains("initial")) {
        (Some(state), true) => format!("does not hold on entry, at {}", show(&state)),
        (Some(state), false) => {
            format!("is not inductive: one step from {} breaks it", show(&state))
        }
        (None, true) => "could not be proved on entry".into(),
        (None, false) => "could not be proved inductive".into(),
    };
    Ok(at_loop(at, &format!("the invariant `{part}` {problem}; it was not used")))
}

pub fn negative_map(failure: &Failure) -> Result<String, Limit> {
    Ok(match failure.counterexample()? {
        Some(state) => format!(
            "(A1) η ≥ 0 fails at {}, where η is {}",
            show(&state),
            evaluate(&failure.goal.value, &state)
        ),
        None => "(A1) η ≥ 0 could not be proved".into(),
    })
}

pub fn slow_map(
    failure: &Failure,
    epsilon: &Rational,
    largest: Option<Rational>,
) -> Result<String, Limit> {
    let place = match failure.counterexample()? {
        Some(state) => {
            let fall = evaluate(&(&failure.goal.value + &Polynomial::constant(epsilon))?, &state);
            format!("fails at {}, where η falls by {fall} on average", show(&state))
        }
        None => "could not be proved".into(),
    };
    let remedy = largest.map_or("no ε > 0 would do".into(), |largest| {
        format!("the largest ε that would do is {largest}{}", aside(&largest, Toward::Down))
    });
    Ok(format!("(A3) E[η] ≤ η − {epsilon} {place}\n{remedy}"))
}

/// With no `faults` in (A1) and (A3), it is (A2) that fails.
pub fn failed_audit(eta: &Polynomial, mut faults: Vec<String>) -> String {
    if faults.is_empty() {
        faults.push("(A2) fails: no lower bound K was found on η where the loop ends".into());
    }
    format!("η = {eta} is not a ranking map\n{}", faults.join("\n"))
}

pub fn untame(model: &Model, output: &str, cause: Untame) -> String {
    match cause {
        Untame::Tails(index) => format!(
            "(A4) fails in {}: no bound was found on the steps of η, or η reads a variable that is not tame\na bound in `assume` may help",
            stage(model, index)
        ),
        Untame::Grows(index) => format!(
            "{output} is not shown to be tame in {}: its steps have no bound and it may grow, so its expectation need not exist\na bound in `assume` or an `invariant` may help",
            stage(model, index)
        ),
    }
}

/// Why a tame output has no sensitivity claim.
pub fn no_sensitivity(
    model: &Model,
    obstacle: Option<(usize, Obstacle)>,
    envelopes: &Envelopes,
    shortage: Option<Shortage>,
) -> String {
    let Some((index, obstacle)) = obstacle else {
        return format!("{}\n--output spends it on fewer variables", cut_short(shortage));
    };
    let (premise, cause) = match obstacle {
        Obstacle::Discontinuous => {
            ("(B1)", "one step can take two nearby runs arbitrarily far apart")
        }
        Obstacle::UnboundedStart => (
            "(B1) with L = 1 and V = 0",
            "two runs drift apart, for a number of steps that has no bound on the domain",
        ),
        Obstacle::Expansive => {
            ("the condition on L", "two runs drift apart faster than the loop is sure to end")
        }
        Obstacle::Ceiling => {
            ("(A2, upper)", "η has no upper bound where the loop ends or is skipped")
        }
        Obstacle::Step => ("(B2)", "one step can move the output without bound"),
        Obstacle::Lipschitz => ("(B3)", "η has no Lipschitz constant on the invariant"),
        Obstacle::Pairs => ("(B1)", "it has too many pairs of branches for this many outputs"),
    };
    let coupling = format!("{premise} fails in {}: {cause}", stage(model, index));
    let envelope = match &envelopes.sides {
        [Some(_), Some(_)] => "the gap between the envelopes has no bound A·δ + B",
        [None, Some(_)] => "no lower envelope was found",
        [Some(_), None] => "no upper envelope was found",
        [None, None] => "no envelope was found",
    };
    format!("{coupling}\n{envelope}\na bound in `assume`, or fewer inputs in `vary`, may help")
}
