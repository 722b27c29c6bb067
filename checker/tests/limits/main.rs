//! The stated limits. See `docs/limits.md`.

mod boundaries;
mod calculus;
mod charges;
mod hostile;
mod stack;
mod terms;

use senscert_check::{Error, verify};

const BLOCK: &str = r#"Block(establishes: "true")"#;

/// A certificate that claims only that a loop-free program stops.
fn about(program: &str) -> String {
    format!(
        r#"(version: 1, program: "{program}", example: [], split: [], stages: [{BLOCK}],
            iterations: (), outputs: [], witnesses: [])"#
    )
}

/// A format 2 certificate. The last two arguments are RON, less their brackets.
fn calculus(program: &str, lemmas: &str, results: &str) -> String {
    format!(
        r#"(version: 2, results: [{results}], program: "{program}", example: [], lemmas: [{lemmas}])"#
    )
}

fn lemma(name: &str, by: &str) -> String {
    format!(r#"(name: "{name}", by: {by}),"#)
}

/// The lemma `steps`.
fn setting(unroll: &str, points: &str, invariants: &str) -> String {
    let layout = format!("unroll: [{unroll}], points: [{points}], invariants: [{invariants}]");
    lemma("steps", &format!("Setting((input: None, whole: [], {layout}))"))
}

fn rows(rows: impl Iterator<Item = (String, impl std::fmt::Display)>) -> String {
    rows.map(|(name, formula)| format!(r#"("{name}", "{formula}"),"#)).collect()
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
