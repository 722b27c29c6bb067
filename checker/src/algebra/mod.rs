//! Exact numbers, polynomials and the conditions built from them.

mod compound;
mod condition;
mod function;
mod polynomial;
mod rational;
mod region;
mod variable;

pub use compound::{Compound, Operator};
pub use condition::{Atom, Condition};
pub use function::Function;
pub use polynomial::{DELTA, Polynomial, Substitution, Variables};
pub use rational::Rational;
pub use region::Region;
pub use variable::{Monomial, Variable};
