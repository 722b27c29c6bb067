//! How a mean or a probability is written, and which one a stated claim is about.

use crate::present::condition::tidy;
use senscert_check::calculus::program::ITERATIONS;
use senscert_check::syntax::{parse_condition, parse_function, parse_polynomial};
use senscert_check::{Bounds, Claims, Condition, Function, OutputClaim, Polynomial, Side};

/// `E[inner]`, or `P[inner]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Quantity {
    pub is_chance: bool,
    pub inner: String,
}

impl Quantity {
    pub fn iterations() -> Quantity {
        Quantity::named(ITERATIONS)
    }

    /// The mean of `payoff`, in the words of a stated claim if one is about it.
    pub fn of(payoff: &str, claims: &Claims) -> Quantity {
        let mut stated = claims.stated.iter().filter_map(|stated| Statement::read(&stated.claim));
        stated
            .find(|statement| statement.payoff == payoff)
            .map_or_else(|| Quantity::named(payoff), |statement| statement.quantity)
    }

    pub fn named(payoff: &str) -> Quantity {
        let event = event(payoff).map(|event| event.to_string());
        Quantity { is_chance: event.is_some(), inner: event.unwrap_or_else(|| payoff.into()) }
    }

    /// `mark` tells the second run from the first.
    fn written(&self, mark: &str) -> String {
        let letter = if self.is_chance { 'P' } else { 'E' };
        format!("{letter}{mark}[{}]", self.inner.replace(ITERATIONS, "#iterations"))
    }

    pub fn mean(&self) -> String {
        self.written("")
    }

    /// How far the mean moves between two inputs.
    pub fn change(&self) -> String {
        format!("|{} − {}|", self.mean(), self.written("'"))
    }
}

/// The parts of a stated claim.
pub struct Statement {
    pub quantity: Quantity,
    /// The name of the output that it is about.
    payoff: String,
    pub is_sensitivity: bool,
    pub side: Side,
    pub bound: Polynomial,
}

impl Statement {
    /// Reads a claim as the checker prints it.
    pub fn read(claim: &str) -> Option<Statement> {
        let (left, bound) = claim.rsplit_once("= ")?;
        let (left, side) = match left.strip_suffix(" <") {
            Some(left) => (left, Side::Upper),
            None => (left.strip_suffix(" >")?, Side::Lower),
        };
        let (head, inner) = match left.split_once(['[', '(']) {
            Some((head, rest)) => (head, rest.strip_suffix([']', ')'])?),
            None => (left, ITERATIONS),
        };
        let quantity = Quantity { is_chance: head == "P", inner: inner.into() };
        let payoff = match quantity.is_chance {
            true => {
                let event = parse_condition(inner).ok()?;
                Function::from(Polynomial::one()).within(&event).ok()?.to_string()
            }
            false => inner.into(),
        };
        let (is_sensitivity, bound) = (head == "sensitivity", parse_polynomial(bound).ok()?);
        Some(Statement { quantity, payoff, is_sensitivity, side, bound })
    }

    pub fn output<'a>(&self, claims: &'a Claims) -> Option<&'a OutputClaim> {
        claims.outputs.iter().find(|output| output.variable == self.payoff)
    }

    pub fn bounds<'a>(&self, claims: &'a Claims) -> Option<&'a Bounds> {
        match self.payoff == ITERATIONS {
            true => Some(&claims.iterations),
            false => self.output(claims).map(|output| &output.bounds),
        }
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
            assert_eq!(super::Quantity::named(payoff).mean(), shown);
        }
    }
}
