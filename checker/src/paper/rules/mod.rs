//! The proof rules. Each derives its obligations from the program, and hands them to a `Judge`.
//!
//! A rule's constants are polynomials, so that a search can put unknowns in their place.

pub mod coupling;
pub mod density;
pub mod distance;
pub mod envelope;
pub mod exponential;
pub mod frame;
pub mod ranking;
pub mod tame;

use crate::{Error, algebra::Region, kernel::Goal};
use std::fmt::Arguments;

/// Whatever decides obligations. Only the judge in `witnesses` can lead to a `Verified`.
pub trait Judge {
    /// The goal must hold everywhere in the region.
    fn require(&mut self, name: Arguments, region: &Region, goal: Goal) -> Result<(), Error>;

    /// Whether the region is shown to be empty. It is always safe to answer no.
    fn refutes(&mut self, name: Arguments, region: &Region) -> Result<bool, Error>;
}

/// The result of deriving and judging obligations.
pub type Judged = Result<(), Error>;
