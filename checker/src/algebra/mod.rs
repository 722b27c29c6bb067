//! Exact numbers, polynomials and the conditions built from them.

mod condition;
mod polynomial;
mod rational;
mod region;

pub use condition::{Atom, Condition};
pub use polynomial::{Monomial, Polynomial, Substitution, Variable, Variables};
pub use rational::Rational;
pub use region::Region;
