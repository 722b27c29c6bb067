//! What the search reads off a graph: its data flow, its paths, sample states, and the pieces and
//! terms that its annotations may be made of.

pub mod basis;
pub mod flow;
pub mod pairs;
pub mod paths;
pub mod pieces;
pub mod probes;
