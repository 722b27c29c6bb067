//! Case analysis for the calculus, whose goals are piecewise polynomials.
//!
//! A goal `Σ [guard]·polynomial ≥ 0` is split until it is one polynomial on each cell. `plan`
//! builds that tree of cases, and `witness_search` walks it. `leaves` proves each leaf by the LP of
//! products and squares, in the coordinates that `axes` chooses, or at a high degree by `bernstein`.
//!
//! Quotients, powers and floors get the moves of `terms` and `powers` on the way. The leaves after
//! those are first tried by `expansion`, with `differences` if they are about two runs.

pub mod axes;
pub mod bernstein;
mod differences;
pub mod expansion;
mod leaves;
pub mod plan;
mod powers;
pub mod terms;
#[cfg(test)]
mod tests;
mod witness_search;

pub use witness_search::{NO_WITNESS, WitnessSearch};
