//! Algebra on polynomials with terms, beyond what the checker needs.
//!
//! The checker takes `1/d`, `b^e` and `floor(a)` as further unknowns, and cancels nothing. The search
//! must know their values at a state, and must find the short form of a result.

pub mod quotients;
pub mod value;

use senscert_check::algebra::{Polynomial, Variable};

/// Whether some factor is a term.
pub fn has_terms(value: &Polynomial) -> bool {
    value.compounds().next().is_some()
}

pub fn is_term(factor: &Variable) -> bool {
    factor.compound().is_some()
}
