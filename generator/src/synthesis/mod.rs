//! Solves for the unknowns of templates that must be at least 0 on regions.
//!
//! A goal is linear in the unknowns, so it holds on a region if it holds at finitely many vertices
//! and rays of the region's relaxation. An LP over the unknowns gets a row for such a corner only
//! when its present solution fails there. That is done in floats first, by `rounds`. Then
//! `rationalise` makes the answer exact, or `master` confirms or repairs it with exact pivots.

mod guided;
mod judges;
mod master;
mod problem;
mod rationalise;
mod recoding;
mod road;
mod round;
mod rounds;
mod sketch;
pub mod template;
#[cfg(test)]
mod tests;

pub use problem::{Problem, Solution};
pub use road::Precision;
