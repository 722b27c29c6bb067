//! The distributions: which parameters are valid, and each one's range and moments.

mod base;
mod bounded;
mod law;

pub use base::Base;
pub use bounded::{Distribution, is_probability};
pub use law::{Law, UNBOUNDED};
