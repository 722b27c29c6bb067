//! Static analysis of a control-flow graph: its data flow, its symbolic paths, and sample states.

pub mod flow;
pub mod growth;
pub mod paths;
pub mod relevance;
pub mod samples;

use senscert_check::algebra::{Function, Polynomial, Variable};

/// Whether this is a draw or a drawn value. The checker gives those a number after an `@`.
pub fn is_draw(name: &Variable) -> bool {
    let mut rest = name.bytes().iter().skip_while(|byte| **byte != b'@');
    rest.nth(1).is_some_and(u8::is_ascii_digit)
}

/// The highest degree of any piece.
pub fn degree(function: &Function) -> usize {
    function.terms().values().map(Polynomial::degree).max().unwrap_or(0)
}
