//! Benchmarks of other tools. Their headers' labels are model-made.

use senscert_tests::binaries::{PAPER, Sandbox, stems};
use senscert_tests::claims::text;
use senscert_tests::oracle::simulated;
use senscert_tests::programs::{label, program};
use senscert_tests::states::{self, interval};

/// The programs whose expected runtime is `finite`, or `infinite`.
fn programs(runtime: &str) -> Vec<String> {
    let all = stems("tests/programs/field", "pw")
        .into_iter()
        .map(|name| program(&format!("field/{name}")));
    all.filter(|source| label(source, "expect") == runtime).collect()
}

/// Whether the runtime gets an upper bound. Both bounds must agree with simulation.
fn has_runtime(source: &str, flags: &[&str]) -> bool {
    let (sandbox, at) = (Sandbox::default(), states::parse(label(source, "at")));
    let run = sandbox.prove(source, flags);
    assert!(run.code <= 1, "{source}{run:?}");
    let [lower, upper] = interval(&run.json()["iterations"], &at);
    if upper.is_finite() {
        let found =
            simulated(&sandbox, &at, &["--runs", "500"]).expect("all runs end")["iterations"];
        assert!(
            lower <= found.mean + found.error && found.mean - found.error <= upper,
            "{source}{found:?}"
        );
    }
    upper.is_finite()
}

#[test]
fn nearly_all_finite_runtimes_get_a_bound() {
    let finite = programs("finite");
    let missed = Vec::from_iter(finite.iter().filter(|source| !has_runtime(source, &[])));
    assert!(finite.len() - missed.len() >= 27, "{missed:#?}");
    assert!(missed.iter().all(|source| label(source, "needs") != "none"), "{missed:#?}");
}

#[test]
fn no_infinite_runtime_gets_a_bound() {
    let infinite = programs("infinite");
    assert_eq!(infinite.len(), 5);
    for source in infinite {
        let (run, at) =
            (Sandbox::default().prove(&source, &[]), states::parse(label(&source, "at")));
        assert!(
            run.code <= 1 && interval(&run.json()["iterations"], &at)[1].is_infinite(),
            "{run:?}"
        );
    }
}

#[test]
fn the_papers_rules_bound_the_runtimes_in_their_scope() {
    let mut in_scope = 0;
    for source in [programs("finite"), programs("infinite")].concat() {
        let prove = || Sandbox::default().prove(&source, PAPER);
        match (label(&source, "expect"), label(&source, "needs")) {
            (_, "nested" | "unbounded") => assert_eq!(prove().code, 3, "{source}"),
            ("infinite", _) => assert_eq!(prove().code, 1, "{source}"),
            (_, "none") => in_scope += u8::from(has_runtime(&source, PAPER)),
            _ => {
                let run = prove();
                assert!(
                    run.code == 0 || text(&run.json()["message"]).contains("no ranking map"),
                    "{run:?}"
                );
            }
        }
    }
    assert_eq!(in_scope, 19);
}
