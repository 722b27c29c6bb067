//! What the end-to-end tests and the benchmark share.

pub mod binaries;
pub mod claims;
pub mod large;
pub mod published;
