//! `senscert import`.

mod files;
mod pgcl;
mod polar;
mod proofs;

use senscert_tests::binaries::{Run, Sandbox};
use serde_json::Value;

/// Imports `source` from a file with this extension.
fn import(extension: &str, source: &str, flags: &[&str]) -> Run {
    let file = format!("p.{extension}");
    Sandbox::default().write(&file, source).senscert(&[&["import", &file], flags].concat())
}

fn imported(extension: &str, source: &str, flags: &[&str]) -> String {
    let run = import(extension, source, flags);
    assert!(run.code == 0 && run.stderr.is_empty(), "{source}\n{run:?}");
    run.stdout
}

fn simulated(program: &str, at: &str, flags: &[&str]) -> Value {
    let arguments = [&["simulate", "p.pw", "--json", "--at", at], flags].concat();
    Sandbox::default().write("p.pw", program).senscert(&arguments).json()
}

/// From the input `at`, each polynomial must have its mean.
fn assert_means(program: &str, at: &str, means: &[(&str, f64)]) {
    let outputs = Vec::from_iter(means.iter().map(|(output, _)| *output)).join(",");
    let found = simulated(program, at, &["--output", &outputs]);
    for (output, expected) in means {
        let number = |key| found["outputs"][output][key].as_f64();
        let close = number("mean")
            .zip(number("stderr"))
            .is_some_and(|(mean, error)| (mean - expected).abs() <= 4.5 * error + 1e-9);
        assert!(close, "E[{output}] should be {expected} at {at}: {found}\n{program}");
    }
}

/// Each source must fail with this code and message, and print no program.
fn assert_refused(extension: &str, code: i32, cases: &[(&str, &str)]) {
    for (source, message) in cases {
        let run = import(extension, source, &[]);
        let named = run.stderr.contains(message);
        assert!(run.code == code && named && run.stdout.is_empty(), "{source}\n{run:?}");
    }
}
