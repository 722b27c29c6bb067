//! Invariants, inferred and given.

use senscert_tests::binaries::{Sandbox, proved};
use senscert_tests::claims::{assert_equals, assert_reaches, text};

#[test]
fn a_relation_between_variables_is_inferred() {
    // The loop ends only because y stays above x.
    let claims =
        proved("assume y >= x + 1; while z >= 0 do z := z - (y - x); (x, y) := (x + 1, y + 1) od");
    assert!(text(&claims["loops"][0]["invariant"]).contains("x <= y - 1"), "{claims}");
}

#[test]
fn a_conserved_sum_of_three_is_inferred() {
    let moves = "if prob(1/2) then (a, b) := (a - 1, b + 1) else (b, c) := (b - 1, c + 1) fi";
    let claims = proved(&format!(
        "(a, b, c) := (1, 2, 3); while x >= 0 do {moves}; x := x - (a + b + c) od"
    ));
    assert_equals(&claims["iterations"]["upper"], "x/6 + 1");
}

#[test]
fn the_limit_of_a_contraction_is_inferred() {
    let claims = proved("y := 0; while x >= 1 do y := y/2 + unif(0, 1); x := x - 3 + y od");
    assert!(text(&claims["loops"][0]["invariant"]).contains("y <= 2"), "{claims}");
}

#[test]
fn a_strict_bound_survives_a_loop_and_rules_out_skipping() {
    let claims = proved(
        "assume y > 0; while x > 0 do x := x - unif(0, 1); y := y + 1 od; while y > 0 do y := y - unif(0, 1) od",
    );
    assert_reaches(&claims, "y", "linear", "1000", "0");
}

#[test]
fn a_users_invariant_is_used() {
    let program = |hint| format!("s := 1; while x >= 0 {hint} do x := x - s*s; s := -s od");
    let code = |hint, effort| {
        Sandbox::default().prove(program(hint), &["--degree", "1", "--effort", effort]).code
    };
    let hint = "invariant s == 1 or s == -1";
    assert_eq!([code("", "paper"), code(hint, "paper")], [1, 0]);
    // By default, the two values of s are found unaided.
    assert_eq!([code("", "normal"), code(hint, "normal")], [0, 0]);
}

#[test]
fn a_wrong_invariant_gets_a_state_that_breaks_it() {
    let warning = |hint: &str| {
        let claims = proved(&format!(
            "assume 0 <= y <= 5; while x >= 1 invariant {hint} do x := x - 1; y := y - 1 od"
        ));
        text(&claims["warnings"][0]).to_string()
    };
    let (step, entry) = (warning("y >= 0"), warning("y >= 2"));
    assert!(
        step.contains("`y >= 0` is not inductive: one step from")
            && step.contains("y = 0 breaks it"),
        "{step}"
    );
    assert!(
        entry.contains("`y >= 2` does not hold on entry, at") && entry.contains("y = 0"),
        "{entry}"
    );
}
