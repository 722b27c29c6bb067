//! `--output`, `--degree` and `--timeout`.

use senscert_tests::binaries::{Sandbox, example};
use senscert_tests::claims::{assert_equals, text};

#[test]
fn output_restricts_the_claims_and_must_be_met() {
    let sandbox = Sandbox::default();
    let only_x = sandbox.prove(example("tripling"), &["--output", "x"]).json();
    assert_eq!(Vec::from_iter(only_x["outputs"].as_object().unwrap().keys()), ["x"]);
    let before = sandbox.read("p.ron");

    let with_z = sandbox.prove(example("tripling"), &["--output", "x", "--output", "z"]);
    assert_eq!(with_z.code, 1);
    assert!(text(&with_z.json()["message"]).starts_with("no sensitivity claim on z"));
    assert_eq!(sandbox.prove(example("tripling"), &["--output", "q"]).code, 2);
    assert_eq!(sandbox.read("p.ron"), before);
}

#[test]
fn degree_bounds_the_templates() {
    assert_eq!(Sandbox::default().prove(example("gamblers_ruin"), &["--degree", "1"]).code, 1);

    let squares = "s := 0; while x >= 1 do s := s + x^2; x := x - 1 od";
    assert!(Sandbox::default().prove(squares, &[]).json()["outputs"]["s"]["upper"].is_null());
    let cubic = Sandbox::default().prove(squares, &["--degree", "3"]).json();
    assert_equals(&cubic["outputs"]["s"]["upper"], "x*(x + 1)*(2*x + 1)/6");
}

#[test]
fn a_timeout_that_leaves_no_proof_says_so() {
    let run = Sandbox::default().prove(example("sgd_ridge"), &["--timeout", "0"]);
    assert_eq!((run.code, &run.json()["message"]), (1, &"the timeout ran out".into()));
}

#[test]
fn when_the_budget_runs_out_the_proof_so_far_is_kept() {
    let sums = String::from_iter((1..=6).map(|i| format!("; a{i} := a{i} + a{}^2*x", i + 1)));
    let run =
        Sandbox::default().prove(format!("while x >= 1 do x := x - unif(0, 1){sums} od"), &[]);
    assert_eq!(run.code, 0);
    assert_eq!(
        run.json()["warnings"][0],
        "the search's budget of work ran out; what was proved so far is kept"
    );
    assert_equals(&run.json()["iterations"]["upper"], "2*x");
}
