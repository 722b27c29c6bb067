//! What a program means: its domain and inputs, its steps, its twin, and one step backwards.

mod average;
pub mod flow;
mod graph;
mod lower;
mod step;
mod subject;
mod twin;

pub use graph::{Cycle, END, Graph, Instruction, Label, Node, Op, Point, START, Sample};
pub use lower::{ITERATIONS, lower};
pub use subject::{State, Subject, evaluate, plain_part};
pub use twin::{Coupling, twin, twinned};
