//! Algebra on polynomials with terms, beyond what the checker needs.
//!
//! The checker takes `1/d`, `b^e` and `floor(a)` as further unknowns, and cancels nothing. The search
//! must know their values at a state, and must find the short form of a result. Closed forms are
//! solved for in the field of `fraction`, by `linear` and `recurrence`.

pub mod factors;
pub mod fraction;
pub mod linear;
pub mod quotients;
pub mod recurrence;
pub mod value;

use senscert_check::algebra::{Polynomial, Variable};

/// Whether some factor is a term.
pub fn has_terms(value: &Polynomial) -> bool {
    value.compounds().next().is_some()
}

pub fn is_term(factor: &Variable) -> bool {
    factor.compound().is_some()
}
