//! Small pieces of wording that several kinds of claim share.

use crate::numeric::decimal::{Toward, closely, exact, is_long};
use senscert_check::algebra::DELTA;
use senscert_check::{Claims, Input, Rational};

/// A line is broken if it would be longer than this.
pub const WIDTH: usize = 76;
pub const SUMMARY: &str = "(a summary: --json has the exact bound)";

/// `text` with δ for the distance, unless an input has that name.
pub fn with_delta(text: &str, claims: &Claims) -> String {
    if claims.inputs.iter().any(|name| name == "δ") {
        text.into()
    } else {
        text.replace(DELTA, "δ")
    }
}

/// `(x = 1, w = 0)`.
pub fn input(input: &Input) -> String {
    let values = input.iter().map(|(name, value)| format!("{name} = {}", exact(value)));
    format!("({})", Vec::from_iter(values).join(", "))
}

/// `value` itself if it is short, and otherwise a decimal on its safe side.
pub fn figure(value: &Rational, toward: Toward) -> String {
    if is_long(value) { closely(value, toward) } else { value.to_string() }
}

/// Prose, broken at spaces.
pub fn wrapped(prose: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in prose.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < WIDTH + 8 => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.into()),
        }
    }
    lines
}
