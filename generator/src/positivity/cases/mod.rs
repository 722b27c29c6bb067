//! Finds the witness of an obligation: the cases to split it into, and a proof in each.

pub mod axes;
pub mod bernstein;
pub mod plan;
mod seeker;

pub use seeker::{NO_WITNESS, Seeker};
