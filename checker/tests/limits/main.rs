//! The stated limits. See `docs/limits.md`.

mod boundaries;
mod charges;
mod hostile;
mod stack;

use senscert_check::{Error, verify};

const BLOCK: &str = r#"Block(establishes: "true")"#;

/// A certificate that claims only that a loop-free program stops.
fn about(program: &str) -> String {
    format!(
        r#"(version: 1, program: "{program}", example: [], split: [], stages: [{BLOCK}],
            iterations: (), outputs: [], witnesses: [])"#
    )
}

fn check(program: &str) -> Result<(), Error> {
    verify(&about(program)).map(drop)
}

/// `count` copies of `pattern`, with 0, 1, … in place of `#`.
fn numbered(pattern: &str, count: usize, separator: &str) -> String {
    Vec::from_iter((0..count).map(|i| pattern.replace('#', &i.to_string()))).join(separator)
}

/// A short text for a polynomial of 10,000 terms.
fn wide() -> String {
    format!("({})*({})", numbered("a#", 100, "+"), numbered("b#", 100, "+"))
}

fn coins(count: usize) -> String {
    "if prob(1/2) then skip fi;".repeat(count)
}
