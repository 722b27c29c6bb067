//! Bounds a polynomial on a region from below. The multipliers of the bound are a witness.

mod bound;
pub mod cases;
mod chart;
mod cone;
mod guide;
mod judge;
mod outline;
mod parts;
mod probe;
pub mod sample;
mod site;
mod squares;
mod store;
mod tally;
mod witness;

pub use cone::monomials;
pub use guide::Guide;
pub use judge::{Failure, needs_no_witness};
pub use parts::choices;
pub use parts::concerning;
pub use probe::{Corner, Probe};
pub use site::{Coefficients, Lowest, Site};
pub use store::Prover;
pub use tally::Tally;
