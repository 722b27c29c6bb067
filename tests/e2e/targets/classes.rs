//! Small programs that each need one part of the search.

use senscert_tests::binaries::Sandbox;
use senscert_tests::claims::{about, assert_reaches};
use senscert_tests::oracle::{hold, simulated};
use senscert_tests::states::{self, interval};

/// Asserts that `output` has both bounds at one input, and that every claim survives simulation there.
fn is_bounded(source: &str, output: &str, at: &str) -> serde_json::Value {
    let (sandbox, at) = (Sandbox::default(), states::parse(at));
    let claims = sandbox.proved(source, &[]);
    let bounds = interval(about(&claims, output), &at);
    assert!(bounds.iter().all(|bound| bound.is_finite()), "{claims}");
    let found = hold(&claims, &[at], &|at| simulated(&sandbox, at, &[]));
    assert!(found.broken.is_empty(), "{:?}", found.broken);
    claims
}

#[test]
fn a_counter_of_any_sign_is_bounded_however_far_the_loop_jumps() {
    let source = "while x >= 1 do
        if prob(1/2) then x := x/2 - 1 else x := x - laplace(1, 1/2) fi; n := n + 1 od";
    is_bounded(source, "n", "x=20,n=-3");
}

#[test]
fn the_nearer_of_two_exits_bounds_the_rounds() {
    let source = "int n, m; c := 0; while n > 0 and m > 0 do
        if prob(1/2) then n := n - 1 else m := m - 1 fi; c := c + 1 od";
    assert_reaches(&is_bounded(source, "c", "n=10,m=6"), "c", "", "2", "0");
}

#[test]
fn a_price_of_either_sign_is_paid_in_each_round() {
    let source = "z := 0; while y >= 0 do y := y - unif(0, 1); z := z + price od";
    is_bounded(source, "z", "y=5,price=-2");
}

#[test]
fn the_square_of_a_free_walk_is_a_cost() {
    let source = "cost := 0; while y >= 1 do
        if prob(0.6) then y := y - 1 else y := y + unif(-1, 1) fi;
        x := x + unif(-1, 1); cost := cost + x*x od";
    is_bounded(source, "cost", "x=3,y=5");
}

#[test]
fn the_advice_on_a_free_probability_is_enough() {
    let (sandbox, source) = (Sandbox::default(), "if prob(p) then y := 1 else y := 0 fi");
    let advice = "assume p >= 0 and p <= 1;";
    let message = sandbox.prove(source, &[]).json()["message"].to_string();
    assert!(message.contains(&format!("add `{advice}`")), "{message}");
    assert_reaches(&sandbox.proved(&format!("{advice} {source}"), &[]), "y", "", "1", "0");
}
