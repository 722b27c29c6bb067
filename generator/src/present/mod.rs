//! Claims, errors and obligations as people and other programs read them.

pub mod checked;
pub mod comparison;
pub mod condition;
pub mod diagnostic;
pub mod estimates;
mod hints;
pub mod json;
pub mod obligations;
pub mod report;
pub mod smtlib;
pub mod text;
pub mod typos;
mod unsupported;
