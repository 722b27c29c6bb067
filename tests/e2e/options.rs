//! `--output`, `--degree`, `--timeout` and `--verbose`.

use senscert_tests::binaries::{PAPER, Sandbox, example};
use senscert_tests::claims::{assert_equals, text};
use senscert_tests::states::{self, interval};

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
    let upper = |flags| Sandbox::default().proved(squares, flags)["outputs"]["s"]["upper"].clone();
    assert!(upper(PAPER).is_null() && upper(&["--degree", "2"]).is_null());
    for flags in [&[][..], &["--degree", "3"], &["--degree", "3", "--effort", "paper"]] {
        assert_equals(&upper(flags), "x*(x + 1)*(2*x + 1)/6");
    }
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
    let [_, upper] = interval(&run.json()["iterations"], &states::parse("x=1000"));
    assert!(upper <= 2000.0, "{run:?}");
}

#[test]
fn an_output_may_be_a_polynomial_and_needs_no_constants() {
    let source = "i := 0; while i < 10 do x := x + bernoulli(1/2); i := i + 1 od";
    let claims = Sandbox::default().proved(source, &["--output", "x^2"]);
    assert_eq!(Vec::from_iter(claims["outputs"].as_object().unwrap().keys()), ["x^2"]);
    for side in ["lower", "upper"] {
        assert_equals(&claims["outputs"]["x^2"][side], "(x + 5)^2 + 5/2");
    }
}

#[test]
fn verbose_names_the_tactics_and_counts_the_lps_on_standard_error() {
    let prove = |flags| Sandbox::default().prove(example("prdwalk"), flags);
    let (quiet, verbose) = (prove(&[]), prove(&["--verbose"]));
    assert!(quiet.stderr.is_empty() && quiet.stdout == verbose.stdout, "{quiet:?}");
    for part in [
        "tactic: the paper's theorems",
        "tactic: linear envelopes",
        " ms",
        "rationalised",
        "repaired",
    ] {
        assert!(verbose.stderr.contains(part), "no `{part}` in\n{}", verbose.stderr);
    }
    let solved = verbose.stderr.lines().find_map(|line| line.split_once(" LPs solved in floats"));
    assert!(
        solved.is_some_and(|(count, _)| count.parse::<u32>().unwrap() > 0),
        "{}",
        verbose.stderr
    );
}
