//! Polynomials and conditions over numbered slots, read in floating point.

use crate::numeric::number::{from_checker, to_float};
use senscert_check::Rational;
use senscert_check::algebra::{Atom, Condition, Polynomial, Variable};
use senscert_check::syntax::Program;
use std::collections::BTreeMap;

/// A comparison this close to equality, relative to its terms, is taken for equality.
pub const ROUNDING: f64 = 1e-13;

pub fn float(value: &Rational) -> f64 {
    to_float(&from_checker(value))
}

/// Terms, each a coefficient and the slots that it multiplies.
pub struct Sum(Vec<(f64, Vec<usize>)>);

impl Sum {
    /// The value, and the total size of the terms, by which its rounding error goes.
    pub fn with_size(&self, state: &[f64]) -> (f64, f64) {
        self.0.iter().fold((0.0, 0.0), |(value, size), (coefficient, slots)| {
            let term = slots.iter().fold(*coefficient, |product, &slot| product * state[slot]);
            (value + term, size + term.abs())
        })
    }

    pub fn value(&self, state: &[f64]) -> f64 {
        self.with_size(state).0
    }
}

pub enum Test {
    Atom { value: Sum, strict: bool },
    All(Vec<Test>),
    Any(Vec<Test>),
}

impl Test {
    pub fn holds(&self, state: &[f64]) -> bool {
        match self {
            Test::Atom { value, strict } => {
                let (value, size) = value.with_size(state);
                let noise = if size < f64::INFINITY { size * ROUNDING } else { 0.0 };
                if *strict { value > noise } else { value >= -noise }
            }
            Test::All(parts) => parts.iter().all(|part| part.holds(state)),
            Test::Any(parts) => parts.iter().any(|part| part.holds(state)),
        }
    }
}

/// Where each name of a program is kept in a state: first its variables, then its draws.
pub struct Slots(BTreeMap<Variable, usize>);

impl Slots {
    pub fn new(program: &Program) -> Slots {
        Slots(program.variables.iter().chain(program.draws.keys()).cloned().zip(0..).collect())
    }

    /// A name that the program does not have shares one last slot, which stays 0.
    pub fn of(&self, name: &str) -> usize {
        self.0.get(name).copied().unwrap_or(self.0.len())
    }

    pub fn state(&self, values: &BTreeMap<Variable, f64>) -> Vec<f64> {
        let mut state = vec![0.0; self.0.len() + 1];
        for (name, &slot) in &self.0 {
            state[slot] = values.get(name).copied().unwrap_or(0.0);
        }
        state
    }

    pub fn sum(&self, value: &Polynomial) -> Sum {
        let terms = value.terms().iter().map(|(monomial, coefficient)| {
            (float(coefficient), monomial.factors().iter().map(|name| self.of(name)).collect())
        });
        Sum(terms.collect())
    }

    pub fn test(&self, condition: &Condition) -> Test {
        match condition {
            Condition::Atom(Atom { direction, offset, strict }) => {
                let mut value = self.sum(direction);
                value.0.push((float(offset), Vec::new()));
                Test::Atom { value, strict: *strict }
            }
            Condition::All(parts) => Test::All(parts.iter().map(|part| self.test(part)).collect()),
            Condition::Any(parts) => Test::Any(parts.iter().map(|part| self.test(part)).collect()),
        }
    }
}
