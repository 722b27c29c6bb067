//! Linear programming: in floats to find an answer, and in exact numbers to confirm or repair it.
//!
//! Each solver minimises a linear form over the points at which every row is at least 0.
//!
//! - `float` solves one large LP from scratch, through `good_lp`.
//! - `tableau` is a float simplex method for a small polyhedron that meets many objectives.
//! - `simplex` is the exact simplex method, which also gives the multipliers that prove its answer.
//!   It works on the integer forms of `row`, with the vector arithmetic of `whole`.

pub mod float;
mod row;
mod simplex;
pub mod tableau;
#[cfg(test)]
mod tests;
mod whole;

pub use row::Row;
pub use simplex::{Combination, Optimum, Polyhedron};
