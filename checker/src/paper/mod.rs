//! Format 1: the paper's theorems, on a chain of loops with bounded draws.

pub mod certificate;
pub mod rules;
pub mod semantics;
pub mod theorems;
pub mod witnesses;
