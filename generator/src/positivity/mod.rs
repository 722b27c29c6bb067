//! Positivity certificates: is a polynomial at least 0 on a region, and what proves it?
//!
//! A region is a conjunction of hypotheses `hᵢ ≥ 0` or `hᵢ > 0`. A witness for `p ≥ 0` is an
//! identity
//!
//! ```text
//! p = c + Σ λ · s² · h₁ ⋯ hₖ        with c ≥ 0 and every λ > 0.
//! ```
//!
//! With single linear hypotheses this is Farkas' lemma, with their products it is Handelman's
//! theorem, and the squares `s²` make it a sum-of-squares certificate. Once the products and the
//! squares are chosen, the greatest `c` and its multipliers `λ` are the solution of an LP. A goal
//! goes through the files in this order:
//!
//! 1. `components` splits the hypotheses into groups that share no variable.
//! 2. `cone` lists the products and squares of one group, as the rows of an LP.
//! 3. `relaxation` joins the cones that a goal touches, and minimises the goal over them exactly.
//!    `separation` does so in floats first, in the variables that `scaling` chooses.
//! 4. `lower_bound` asks `semidefinite` for more squares if the LP falls short, and `squares` makes
//!    them exact.
//! 5. `witness` writes the multipliers as terms for the checker's kernel.
//!
//! `prover` caches this work, and `tally` counts LPs. `judge` runs the paper's rules against the
//! prover. `cases` does so for the calculus, whose goals are piecewise. `vertices` and `sample`
//! find points of a region.

pub mod cases;
mod components;
mod cone;
mod judge;
mod lower_bound;
mod prover;
mod relaxation;
pub mod sample;
mod scaling;
mod semidefinite;
mod separation;
mod squares;
mod tally;
#[cfg(test)]
pub mod tests;
mod vertices;
mod witness;

pub use components::{choices, concerning};
pub use cone::monomials;
pub use judge::{Failure, needs_no_witness};
pub use prover::Prover;
pub use relaxation::{Coefficients, Minimum, Relaxation};
pub use semidefinite::SdpSolution;
pub use separation::{ActiveSet, FloatMinimum};
pub use tally::Tally;
