//! Short ways to write values, and to reach the files that tests read.

use senscert_check::algebra::{Atom, Condition, Polynomial, Rational, Region, Variables};
use senscert_check::paper::certificate::Certificate;
use senscert_check::paper::rules::Judge;
use senscert_check::syntax::{parse_condition, parse_number, parse_polynomial, parse_program};
use senscert_check::{Claims, Error, Function, calculus::program::State, syntax::parse_function};
use senscert_check::{kernel::Goal, paper::theorems};
use std::fmt::{Arguments, Display};
use std::{fs, path::Path, path::PathBuf};

pub fn number(text: &str) -> Rational {
    parse_number(text).unwrap()
}

pub fn polynomial(text: &str) -> Polynomial {
    parse_polynomial(text).unwrap()
}

pub fn condition(text: &str) -> Condition {
    parse_condition(text).unwrap()
}

pub fn function(text: &str) -> Function {
    parse_function(text).unwrap()
}

/// Reads `x = 1, y = 1/2`.
pub fn state(text: &str) -> State {
    let rows = text.split(", ").filter_map(|row| row.split_once(" = "));
    rows.map(|(name, value)| (name.into(), number(value))).collect()
}

pub fn atom(text: &str) -> Atom {
    match condition(text) {
        Condition::Atom(atom) => atom,
        other => panic!("`{other}` is not one inequality"),
    }
}

pub fn region(conjunction: &str) -> Region {
    Region::default().and(condition(conjunction).atoms()).unwrap().unwrap()
}

pub fn names(list: &str) -> Variables {
    list.split_whitespace().map(Into::into).collect()
}

pub fn shown<T: Display>(items: impl IntoIterator<Item = T>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}

pub fn show_region(region: &Region) -> String {
    shown(region.atoms()).join(", ")
}

/// Replaces text that must occur exactly once.
pub fn edit(text: &str, old: &str, new: &str) -> String {
    assert_eq!(text.matches(old).count(), 1, "occurrences of `{old}` in\n{text}");
    text.replace(old, new)
}

pub fn fixture(name: &str) -> String {
    fs::read_to_string(in_crate(&format!("tests/fixtures/{name}.ron"))).unwrap()
}

pub fn in_crate(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The `.ron` files of a folder, of which there must be some.
pub fn certificates_in(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(in_crate(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut files = Vec::from_iter(entries.filter(|path| path.extension() == Some("ron".as_ref())));
    assert!(!files.is_empty(), "{folder} has no certificates");
    files.sort();
    files
}

/// A certificate with no witnesses. The arguments are RON, less their brackets.
pub fn certificate(program: &str, example: &str, stages: &str, outputs: &str) -> String {
    format!(
        r#"(version: 1, program: "{program}", example: [{example}], split: [], stages: [{stages}],
            iterations: (), outputs: [{outputs}], witnesses: [])"#
    )
}

/// A format 2 certificate for a program that sets z to x plus a constant, with one more result.
pub fn proof(program: &str, result: &str) -> String {
    format!(
        r#"(version: 2, results: [Stops, {result}], program: "{program}", example: [], lemmas: [
            (name: "steps", by: Setting((whole: [], unroll: [], points: [], invariants: []))),
            (name: "mean", by: Exact(on: "steps", of: "z")),
            (name: "spread", by: Spread(of: "z", lower: "mean", upper: "mean", bound: "@delta")),
        ])"#
    )
}

pub const BLOCK: &str = r#"Block(establishes: "true")"#;

/// Runs the theorems with another judge in place of the kernel.
pub fn derive(certificate: &Certificate, judge: &mut dyn Judge) -> Result<Claims, Error> {
    let program = parse_program(&certificate.program)?;
    theorems::derive(&theorems::model(&program, &certificate.split)?, certificate, judge)
}

/// Believes every obligation and lists it, so that a test needs no witnesses.
#[derive(Default)]
pub struct Credulous {
    pub obligations: Vec<String>,
    /// The names of the emptiness claims to believe.
    pub empty: Vec<&'static str>,
}

impl Credulous {
    pub fn derive(&mut self, text: &str) -> Result<Claims, Error> {
        derive(&Certificate::parse(text)?, self)
    }
}

impl Judge for Credulous {
    fn require(&mut self, name: Arguments, region: &Region, goal: Goal) -> Result<(), Error> {
        self.obligations.push(format!("{name} | {} | {goal}", show_region(region)));
        Ok(())
    }

    fn refutes(&mut self, name: Arguments, _: &Region) -> Result<bool, Error> {
        Ok(self.empty.contains(&name.to_string().as_str()))
    }
}

/// SplitMix64, so that every run sees the same values.
pub struct Random(pub u64);

impl Random {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[(self.word() % items.len() as u64) as usize]
    }
}
