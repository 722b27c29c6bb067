//! What the end-to-end tests and the benchmark share.

pub mod binaries;
pub mod claims;
pub mod comparison;
pub mod large;
pub mod oracle;
pub mod programs;
pub mod published;
pub mod states;
pub mod timing;
