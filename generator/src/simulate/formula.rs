//! Polynomials and conditions over numbered slots, read in floating point.

use super::term::Term;
use crate::numeric::number::{from_checker, to_float};
use senscert_check::Rational;
use senscert_check::algebra::{Atom, Condition, Polynomial, Variable};
use senscert_check::syntax::Program;
use std::collections::BTreeMap;

/// A comparison this close to equality, relative to its terms, is taken for equality.
pub const ROUNDING: f64 = 1e-13;
/// The same for one evaluation on exact numbers. The remainder of a large number needs this.
const FRESH_ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A floor never rounds up by this much, however large its argument is.
const WIDEST_GAP: f64 = 0.125;

pub fn float(value: &Rational) -> f64 {
    to_float(&from_checker(value))
}

/// A coefficient, times the values in some slots, times some terms.
struct Product(f64, Vec<usize>, Vec<Term>);

/// A polynomial.
pub struct Sum(Vec<Product>);

impl Sum {
    /// The value, and the total size of the products, by which its rounding error goes.
    pub fn with_size(&self, state: &[f64]) -> (f64, f64) {
        self.0.iter().fold((0.0, 0.0), |(value, size), Product(coefficient, slots, terms)| {
            let plain = slots.iter().fold(*coefficient, |product, &slot| product * state[slot]);
            let product = terms.iter().fold(plain, |product, term| product * term.value(state));
            (value + product, size + product.abs())
        })
    }

    /// What rounding leaves of products that cancel is 0, so that a division by it is noticed.
    pub fn value(&self, state: &[f64]) -> f64 {
        let (value, size) = self.with_size(state);
        if value.abs() < 1.0 && self.is_noise(value, size, state) { 0.0 } else { value }
    }

    /// The value rounded down, unless only rounding keeps it from the next whole number.
    pub fn floor(&self, state: &[f64]) -> f64 {
        let (value, size) = self.with_size(state);
        let gap = value.ceil() - value;
        if gap < WIDEST_GAP && self.is_noise(gap, size, state) {
            value.ceil()
        } else {
            value.floor()
        }
    }

    /// Whether rounding can have moved a value of this size by `gap`.
    fn is_noise(&self, gap: f64, size: f64, state: &[f64]) -> bool {
        gap.abs() <= size * ROUNDING
            && size.is_finite()
            && (gap.abs() <= size * FRESH_ROUNDING || !self.reads_exactly(state))
    }

    /// Whether it reads whole numbers only, which carry no error from earlier steps.
    fn reads_exactly(&self, state: &[f64]) -> bool {
        self.0.iter().all(|Product(_, slots, terms)| {
            slots.iter().all(|&slot| is_exact(state[slot]))
                && terms.iter().all(|term| term.is_exact(state))
        })
    }
}

/// Whether this is a whole number that floating point tells from the next.
pub fn is_exact(value: f64) -> bool {
    value.fract() == 0.0 && value.abs() * f64::EPSILON < 2.0
}

pub enum Test {
    Atom { value: Sum, strict: bool },
    All(Vec<Test>),
    Any(Vec<Test>),
}

impl Test {
    pub fn holds(&self, state: &[f64]) -> bool {
        match self {
            Test::Atom { value: sum, strict } => {
                let (value, size) = sum.with_size(state);
                if value == 0.0 || sum.is_noise(value, size, state) { !strict } else { value > 0.0 }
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
        let products = value.terms().iter().map(|(monomial, coefficient)| {
            let factors = monomial.factors().iter();
            let terms = factors.clone().filter_map(Variable::compound);
            let slots = factors.filter(|name| name.compound().is_none()).map(|name| self.of(name));
            let terms = terms.map(|term| Term::new(term, self));
            Product(float(coefficient), slots.collect(), terms.collect())
        });
        Sum(products.collect())
    }

    pub fn test(&self, condition: &Condition) -> Test {
        match condition {
            Condition::Atom(Atom { direction, offset, strict }) => {
                let mut value = self.sum(direction);
                value.0.push(Product(float(offset), Vec::new(), Vec::new()));
                Test::Atom { value, strict: *strict }
            }
            Condition::All(parts) => Test::All(parts.iter().map(|part| self.test(part)).collect()),
            Condition::Any(parts) => Test::Any(parts.iter().map(|part| self.test(part)).collect()),
        }
    }
}
