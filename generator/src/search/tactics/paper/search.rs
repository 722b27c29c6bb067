//! What every step of the search shares.

use crate::budget::Budget;
use crate::positivity::Prover;
use senscert_check::paper::semantics::Model;

pub struct Search<'a> {
    pub model: &'a Model<'a>,
    pub prover: &'a mut Prover,
    pub budget: Budget,
    /// The highest degree of a template.
    pub degree: usize,
    pub warnings: Vec<String>,
}
