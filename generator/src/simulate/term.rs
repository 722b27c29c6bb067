//! Quotients, powers, `floor`, `min`, `max` and `abs`, read in floating point.

use super::formula::{Slots, Sum, is_exact};
use senscert_check::algebra::{Compound, Operator};

pub struct Term {
    operator: Operator,
    arguments: Vec<Sum>,
}

impl Term {
    pub fn new(term: &Compound, slots: &Slots) -> Term {
        let arguments = term.arguments.iter().map(|argument| slots.sum(argument));
        Term { operator: term.operator, arguments: arguments.collect() }
    }

    /// It has one in every state, as in a certificate. A run checks its requirements first.
    pub fn value(&self, state: &[f64]) -> f64 {
        let argument = |index: usize| self.arguments[index].value(state);
        match self.operator {
            Operator::Reciprocal => match argument(0) {
                0.0 => 0.0,
                divisor => 1.0 / divisor,
            },
            Operator::Power => match (argument(0), self.arguments[1].floor(state)) {
                (0.0, ..0.0) => 0.0,
                (base, exponent) => libm::pow(base, exponent),
            },
            Operator::Floor => self.arguments[0].floor(state),
            Operator::Min => unless_lost(argument(0), argument(1), f64::min),
            Operator::Max => unless_lost(argument(0), argument(1), f64::max),
            Operator::Abs => argument(0).abs(),
        }
    }

    /// Whether its value is off by one rounding at most.
    pub fn is_exact(&self, state: &[f64]) -> bool {
        match self.operator {
            Operator::Reciprocal => is_exact(self.arguments[0].value(state)),
            _ => is_exact(self.value(state)),
        }
    }
}

/// `f64::min` and `f64::max` drop a value that overflow has lost, which would hide the overflow.
fn unless_lost(one: f64, other: f64, choose: fn(f64, f64) -> f64) -> f64 {
    if one.is_nan() || other.is_nan() { f64::NAN } else { choose(one, other) }
}
