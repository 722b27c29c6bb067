//! What a program means: its draws, its stages as paths and cells, its inputs and its domain.

mod distribution;
mod model;
mod path;
mod stage;

pub use distribution::{Distribution, is_probability};
pub use model::Model;
pub use path::Path;
pub use stage::{Cell, Stage};
