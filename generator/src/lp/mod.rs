//! Linear programming: a floating-point guess, made exact by pivots on big integers.

mod float;
pub mod number;
mod row;
mod simplex;

pub use row::Row;
pub use simplex::{Combination, Optimum, Polyhedron};
