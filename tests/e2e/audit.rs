//! `--eta` and `--epsilon`.

use senscert_tests::binaries::{Run, Sandbox, example};
use senscert_tests::claims::{assert_equals, text};

fn audit(source: &str, flags: &[&str]) -> Run {
    Sandbox::default().prove(source, flags)
}

#[track_caller]
fn assert_fails(run: &Run, code: i32, parts: &[&str]) {
    assert_eq!(run.code, code, "{run:?}");
    parts
        .iter()
        .for_each(|part| assert!(text(&run.json()["message"]).contains(part), "{part}: {run:?}"));
}

#[test]
fn the_published_map_of_double_room_heating_fails_with_a_state_and_an_epsilon() {
    let source = example("double_room_heating");
    let parts = ["(A3)", "at x1 = 20, x2 = 0", "the largest ε that would do is 227/250"];
    assert_fails(&audit(&source, &["--eta", "45.4 - 2.27*x1"]), 1, &parts);

    let weaker = audit(&source, &["--eta", "45.4 - 2.27*x1", "--epsilon", "227/250"]);
    assert_equals(&weaker.json()["loops"][0]["epsilon"], "227/250");
    assert_equals(&audit(&source, &["--eta", "50 - 2.5*x1"]).json()["loops"][0]["K"], "-15/4");
}

#[test]
fn a_rounded_map_misses_narrowly() {
    let run = audit(&example("mini_roulette_variant"), &["--eta", "2.45*x - 2.45"]);
    assert_fails(&run, 1, &["(A3)", "2597/2600 (≈ 0.9988)"]);
}

#[test]
fn each_premise_is_named_when_it_fails() {
    let walk = "while x >= 1 do x := x - 1 od";
    assert_fails(
        &audit(walk, &["--eta", "x - 3"]),
        1,
        &["(A1) η ≥ 0 fails at x = 1, where η is -2"],
    );
    assert_fails(&audit(walk, &["--eta", "-x"]), 1, &["(A1)", "(A3)", "no ε > 0 would do"]);
    assert_fails(&audit("while x >= 1 do x := -x od", &["--eta", "x"]), 1, &["(A2) fails"]);
}

#[test]
fn a_map_that_does_not_fit_the_program_is_bad_usage() {
    let walk = "while x >= 1 do x := x - 1 od";
    assert_fails(&audit(walk, &["--eta", "y"]), 2, &["--eta: `y` is not a variable"]);
    assert_fails(&audit(walk, &["--eta", "x +"]), 2, &["--eta, column 4: expected an expression"]);
    assert_fails(
        &audit(walk, &["--eta", "x", "--epsilon", "0"]),
        2,
        &["--epsilon must be greater than 0"],
    );
    assert_fails(&audit(&example("two_phases"), &["--eta", "x"]), 2, &["once for each loop"]);
    assert_eq!(audit(&example("two_phases"), &["--eta", "100 - x", "--eta", "2*x"]).code, 0);
}
