//! Linear programming: in floats to find an answer, and in exact numbers to confirm or repair it.

pub mod float;
mod row;
mod simplex;
pub mod tableau;
#[cfg(test)]
mod tests;
mod whole;

pub use row::Row;
pub use simplex::{Combination, Optimum, Polyhedron};
