//! What a program means: its stages as paths and cells, its inputs and its domain.

mod model;
mod path;
mod stage;

pub use model::{Model, enters_first_loop};
pub use path::Path;
pub use stage::{Cell, Stage};
