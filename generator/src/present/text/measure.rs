//! How the mean of an output is written: `E[x]`, or `P[x > 0]` if the output is an indicator.

use super::words::clipped;
use crate::present::condition::{tidy, written};
use senscert_check::calculus::program::ITERATIONS;
use senscert_check::syntax::{Claim, Program, Quantity, parse_function};
use senscert_check::{Condition, Polynomial};

pub enum Measure {
    /// The mean of this expression.
    Mean(String),
    /// The probability of this event.
    Chance(String),
}

impl Measure {
    pub fn iterations() -> Measure {
        Measure::named(ITERATIONS)
    }

    /// The mean of `payoff`. An event that a stated claim is about keeps its author's words.
    pub fn of(payoff: &str, program: &Program) -> Measure {
        let is_about = |claim: &&Claim| {
            (matches!(claim.quantity, Quantity::Chance(_)) || payoff.contains('['))
                && claim.payoff().is_ok_and(|it| it.to_string() == payoff)
        };
        // A claim's only square brackets are those around its event.
        let stated = program.claims.iter().find(is_about);
        match stated.map(|claim| (&claim.quantity, claim.written.split(['[', ']']).nth(1))) {
            Some((Quantity::Chance(_), Some(event))) => Measure::Chance(clipped(event.trim())),
            // The pieces of such a payoff come from a `min`, a `max` or an `abs`.
            Some((Quantity::Mean(value) | Quantity::Sensitivity(value), _)) => {
                Measure::Mean(clipped(&value.to_string()))
            }
            _ => Measure::named(payoff),
        }
    }

    fn named(payoff: &str) -> Measure {
        match event(payoff) {
            Some(event) => Measure::Chance(clipped(&written(&event))),
            // No variable can be called `#iterations`, since `#` starts a comment.
            None => Measure::Mean(clipped(&payoff.replace(ITERATIONS, "#iterations"))),
        }
    }

    /// `mark` tells the second run from the first.
    fn marked(&self, mark: &str) -> String {
        match self {
            Measure::Mean(value) => format!("E{mark}[{value}]"),
            Measure::Chance(event) => format!("P{mark}[{event}]"),
        }
    }

    pub fn mean(&self) -> String {
        self.marked("")
    }

    /// How far the mean moves between two inputs.
    pub fn change(&self) -> String {
        format!("|{} − {}|", self.mean(), self.marked("'"))
    }
}

/// The event on which `payoff` is 1, if it is 0 elsewhere.
fn event(payoff: &str) -> Option<Condition> {
    let function = parse_function(payoff).ok().filter(|f| f.as_polynomial().is_none())?;
    let guards = Vec::from_iter(function.terms().keys());
    let disjoint = guards.iter().enumerate().all(|(index, guard)| {
        guards[..index].iter().all(|other| matches!(guard.and(other.atoms()), Ok(None)))
    });
    let counts_once = function.terms().values().all(|value| *value == Polynomial::one());
    let parts = guards.iter().map(|guard| tidy(&guard.condition()));
    (disjoint && counts_once).then(|| Condition::Any(parts.collect()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_an_indicator_is_a_probability() {
        for (payoff, shown) in [
            ("x^2", "E[x^2]"),
            ("1", "E[1]"),
            ("[x <= 0]*(1)", "P[x <= 0]"),
            ("[x <= 0]*(1) + [x >= 1]*(1)", "P[x <= 0 or x >= 1]"),
            ("[x <= 0]*(2)", "E[[x <= 0]*(2)]"),
            ("[x <= 0]*(1) + [y <= 0]*(1)", "E[[x <= 0]*(1) + [y <= 0]*(1)]"),
        ] {
            assert_eq!(super::Measure::named(payoff).mean(), shown);
        }
    }
}
