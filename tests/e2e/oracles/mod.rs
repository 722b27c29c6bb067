//! Random programs, proved, with every claim held against values found without the checker.

mod chain;
mod draws;
mod inputs;
mod random;
mod stating;
mod tree;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use random::Family;
use senscert_tests::binaries::{PAPER, Sandbox, TIGHT};
use senscert_tests::oracle::{Findings, Means, hold, simulated};
use senscert_tests::states::State;
use serde_json::Value;
use std::collections::BTreeSet;
use tree::Program;

/// Each scheduler of `simulate`, and how often it takes the first arm.
const SCHEDULERS: [(&str, f64); 3] = [("random", 0.5), ("first", 1.0), ("last", 0.0)];

const SEQUENCES: &[&str] = &["L", "L", "BL", "LL", "LB", "LBL"];
const WALKS: &[&str] = &["L", "L", "BL", "LB", "LL", "I"];
const NESTS: &[&str] = &["C", "C", "BC", "CL", "N", "N"];
const SINGLE: &[&str] = &["L", "L", "C"];

/// One random program, in a folder of its own.
struct Case {
    program: Program,
    finite: bool,
    sandbox: Sandbox,
    random: ChaCha8Rng,
    findings: Findings,
}

fn means(case: (&Program, &Sandbox), finite: bool, at: &State, by: (&str, f64)) -> Option<Means> {
    let ((program, sandbox), (scheduler, first_arm)) = (case, by);
    if finite {
        chain::means(program, at, first_arm)
    } else {
        simulated(sandbox, at, &["--runs", "2000", "--max-steps", "5000", "--scheduler", scheduler])
    }
}

impl Case {
    /// Proves the program, and holds any claims against `states`, or else against new ones.
    fn prove(&mut self, flags: &[&str], states: &mut Vec<State>) -> Option<Value> {
        let source = self.program.to_string();
        // If `prove` panics, this is the last program in the test's output.
        println!("{source}");
        let run = self.sandbox.prove(&source, flags);
        assert!([0, 1, 4].contains(&run.code), "{source}\n{run:?}");
        let claims = Some(run.json()).filter(|claims| claims["domain"].is_string())?;
        if states.is_empty() {
            *states = inputs::inputs(&self.program, &claims, &mut self.random);
        }
        for scheduler in &SCHEDULERS[..if source.contains("if *") { 3 } else { 1 }] {
            let oracle =
                |at: &State| means((&self.program, &self.sandbox), self.finite, at, *scheduler);
            let Findings { met, broken } = hold(&claims, states, &oracle);
            self.findings.met.extend(met);
            let shown = |flaw| format!("{source}{flaw}\nscheduler: {}\n{claims}", scheduler.0);
            self.findings.broken.extend(broken.first().map(shown));
        }
        Some(claims)
    }

    fn prove_stated(&mut self) -> Option<Value> {
        let mut states = Vec::new();
        let claims = self.prove(&[], &mut states)?;
        let oracle = |at: &State| chain::means(&self.program, at, 0.5);
        self.program.header += &stating::claims_near(&claims, &states, &oracle, &mut self.random)?;
        self.prove(&[], &mut states)
    }
}

/// Runs `work` on `count` programs, or on `SENSCERT_PROGRAMS` if that is set. No claim may fail,
/// half the programs must have one tested, and each of `kinds` must be among those.
fn trial(family: Family, count: u64, kinds: &[&str], work: impl Fn(&mut Case) -> Option<Value>) {
    let count =
        std::env::var("SENSCERT_PROGRAMS").map_or(count, |it| it.parse().expect("a number"));
    let (mut tested, mut met, mut broken) = (0, BTreeSet::new(), Vec::new());
    for seed in 0..count {
        let mut random = ChaCha8Rng::seed_from_u64(2 * seed + u64::from(family.finite));
        let (program, sandbox) = (family.program(&mut random), Sandbox::default());
        let (finite, findings) = (family.finite, Findings::default());
        let mut case = Case { program, finite, sandbox, random, findings };
        work(&mut case);
        tested += u64::from(!case.findings.met.is_empty());
        met.extend(case.findings.met);
        broken.extend(case.findings.broken);
    }
    println!("{tested} of {count} programs had claims tested: {met:?}");
    assert!(broken.is_empty(), "false claims:\n\n{}", broken.join("\n\n"));
    assert!(
        2 * tested >= count && kinds.iter().all(|kind| met.contains(*kind)),
        "wanted {kinds:?}"
    );
}

fn with(flags: &[&str]) -> impl Fn(&mut Case) -> Option<Value> {
    move |case| case.prove(flags, &mut Vec::new())
}

#[test]
fn the_papers_claims_hold_against_simulation() {
    let family = Family { finite: false, wide: false, shapes: SEQUENCES };
    trial(family, 30, &["affine", "envelope", "linear", "synchronous"], with(PAPER));
}

#[test]
fn the_papers_claims_hold_against_the_exact_chain() {
    let family = Family { finite: true, wide: false, shapes: SEQUENCES };
    trial(family, 30, &["affine", "envelope"], with(PAPER));
}

#[test]
fn claims_on_walks_hold_against_simulation() {
    let family = Family { finite: false, wide: true, shapes: WALKS };
    trial(family, 12, &["polynomial", "envelope", "twin"], with(&[]));
}

#[test]
fn claims_on_walks_hold_against_the_exact_chain() {
    let family = Family { finite: true, wide: true, shapes: WALKS };
    trial(family, 12, &["polynomial", "piecewise", "envelope", "local"], with(&[]));
}

#[test]
fn claims_on_counted_and_nested_loops_hold_against_simulation() {
    let family = Family { finite: false, wide: true, shapes: NESTS };
    trial(family, 10, &["exact", "slope"], with(&[]));
}

#[test]
fn claims_on_counted_and_nested_loops_hold_against_the_exact_chain() {
    let family = Family { finite: true, wide: true, shapes: NESTS };
    trial(family, 10, &["exact", "slope"], with(&[]));
}

#[test]
fn tight_claims_hold_against_simulation() {
    let family = Family { finite: false, wide: false, shapes: &["L"] };
    trial(family, 2, &["at_least"], with(&[TIGHT, &["--output", "n"]].concat()));
}

#[test]
fn tight_claims_hold_against_the_exact_chain() {
    let family = Family { finite: true, wide: false, shapes: &["L"] };
    trial(family, 2, &["at_least"], with(&[TIGHT, &["--output", "n"]].concat()));
}

#[test]
fn tight_claims_on_counted_loops_hold_against_the_exact_chain() {
    let family = Family { finite: true, wide: true, shapes: &["C"] };
    trial(family, 3, &["at_least"], with(TIGHT));
}

#[test]
fn verdicts_hold_against_the_exact_chain() {
    let family = Family { finite: true, wide: true, shapes: SINGLE };
    trial(family, 6, &["proved", "refuted"], Case::prove_stated);
}
