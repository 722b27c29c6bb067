//! What a division, a remainder or a power needs of the state in which a run reaches it.

use super::formula::{Slots, Sum, Test};
use senscert_check::Position;
use senscert_check::algebra::Polynomial;
use senscert_check::syntax::Requirement;

/// A requirement that fails, with the formula at fault and its value.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Breach {
    #[error("division by zero: `{0}` is 0")]
    Divisor(String),
    #[error("the modulus `{0}` is {1}, and must be above 0")]
    Modulus(String, f64),
    #[error("the exponent `{0}` is {1}, and must be at least 0")]
    Exponent(String, f64),
}

pub struct Need {
    pub at: Position,
    test: Test,
    is_power: bool,
    /// The exponent of a power, or else the divisor or the modulus.
    value: Sum,
    source: Polynomial,
}

impl Need {
    pub fn new(requirement: &Requirement, slots: &Slots) -> Need {
        let Requirement { at, condition, operand, exponent } = requirement;
        let is_power = exponent.degree() > 0;
        let source = if is_power { exponent } else { operand }.clone();
        Need { at: *at, test: slots.test(condition), is_power, value: slots.sum(&source), source }
    }

    pub fn breach(&self, state: &[f64]) -> Option<Breach> {
        if self.test.holds(state) {
            return None;
        }
        let shown = || self.source.to_string();
        match self.value.value(state) {
            // An overflow is reported as one, at the end.
            value if value.is_nan() => None,
            value if self.is_power => Some(Breach::Exponent(shown(), value)),
            value if value < 0.0 => Some(Breach::Modulus(shown(), value)),
            _ => Some(Breach::Divisor(shown())),
        }
    }
}
