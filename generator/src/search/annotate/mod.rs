//! Solves for annotations: one way for running times, means and the twin.

mod pose;
mod stopping;
mod system;

pub use pose::{Annotated, Job, carried, table};
pub use stopping::{Condition as StoppingCondition, Stop};
pub use system::{Family, System, Values};
