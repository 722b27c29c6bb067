//! Exact numbers, polynomials and the conditions built from them.

mod condition;
mod function;
mod polynomial;
mod rational;
mod region;

pub use condition::{Atom, Condition};
pub use function::Function;
pub use polynomial::{DELTA, Monomial, Polynomial, Substitution, Variable, Variables};
pub use rational::Rational;
pub use region::Region;
