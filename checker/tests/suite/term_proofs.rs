//! Certificates of format 3 that are accepted, and what the checker says of them.

use crate::support::{edit, fixture, shown};
use senscert_check::{Claims, Verdict, verify};

const STEPS: &str =
    r#"(name: "steps", by: Setting((whole: [], unroll: [], points: [], invariants: [])))"#;

fn claims(text: &str) -> Claims {
    verify(text).unwrap_or_else(|error| panic!("{error} in\n{text}")).claims().clone()
}

fn verdicts(text: &str) -> Vec<Verdict> {
    claims(text).stated.into_iter().map(|stated| stated.verdict).collect()
}

/// A certificate for a program with no loop, in which every input may be 1.
fn one_step(program: &str, results: &str, lemmas: &str) -> String {
    format!(
        r#"(version: 3, results: [Stops, {results}], program: "{program}; (x, n) := (x, n)",
            example: [("x", "1"), ("n", "1")],
            lemmas: [{STEPS}, (name: "mean", by: Exact(on: "steps", of: "z")), {lemmas}])"#
    )
}

/// `value ≥ bound` on `domain` follows from the `moves`, and not without the first one.
#[track_caller]
fn assert_needs_first(domain: &str, value: &str, bound: &str, moves: &[&str]) {
    let verdict = |moves: &[&str]| {
        let lemma = format!(
            r#"(name: "weaker", by: Weaken(from: "mean", of: "z", side: Lower, bound: "{bound}"),
                witnesses: [("bound", [{}])])"#,
            moves.join(", ")
        );
        verify(&one_step(&format!("int n; assume {domain}; z := {value}"), "", &lemma)).map(drop)
    };
    assert_eq!(verdict(moves), Ok(()));
    assert_eq!(verdict(&moves[1..]).map_err(|error| error.exit_code()), Err(1));
}

#[test]
fn floor_bounds_a_remainder_from_both_sides() {
    assert_needs_first("true", "x % 3", "0", &[r#"Fact(Floor("x/3"))"#]);
    assert_needs_first("true", "-(x % 3)", "-3", &[r#"Fact(Floor("x/3"))"#]);
}

#[test]
fn a_floor_is_whole_even_if_its_argument_is_not() {
    let lemma = r#"(name: "one", by: Weaken(from: "mean", of: "z", side: Lower, bound: "1"))"#;
    assert_eq!(verify(&one_step("assume floor(x) > 0; z := floor(x)", "", lemma)).err(), None);
}

#[test]
fn add_splits_a_power_whose_exponents_are_not_negative() {
    let moves = [r#"Fact(Add("x", "n", "1"))"#, r#"Solve("x^(n + 1)", "x*x^n")"#];
    assert_needs_first("n >= 0", "x^(n + 1)", "x*x^n", &moves);
}

#[test]
fn product_splits_a_base() {
    assert_needs_first("true", "6^n", "2^n*3^n", &[r#"Fact(Product("2", "3", "n"))"#]);
}

#[test]
fn sign_covers_a_base_that_may_be_zero() {
    assert_needs_first("x >= 0 and n >= 0", "x^n", "0", &[r#"Fact(Sign("x", "n"))"#]);
}

#[test]
fn tangent_gives_the_inequality_of_bernoulli() {
    let moves = [r#"Fact(Tangent("1 + x", "1", "n"))"#];
    assert_needs_first("x >= 0 and n >= 1", "(1 + x)^n", "1 + n*x", &moves);
}

#[test]
fn solve_replaces_a_term_inside_another() {
    assert_needs_first("floor(x) = 1", "2^floor(x)", "2", &[r#"Solve("floor(x)", "1")"#]);
}

#[test]
fn clear_takes_a_multiple_of_a_divisor_and_a_negative_one() {
    assert_needs_first("x >= 1", "1/x", "1/x/x", &[r#"Clear("3*x")"#]);
    assert_needs_first("x < 2", "-1/(x - 2)", "0", &[r#"Clear("2 - x")"#]);
}

#[test]
fn a_bernstein_leaf_takes_a_term_for_an_unknown() {
    assert_needs_first("0 <= floor(x) <= 1", "floor(x) - floor(x)^3", "0", &["Bernstein"]);
}

#[test]
fn a_power_in_a_loop_proves_both_halves_of_an_equation() {
    let text = fixture("decay");
    assert_eq!(verdicts(&text), [Verdict::Proved, Verdict::Proved]);
    let bounds = &claims(&text).outputs[0].bounds;
    assert_eq!((&bounds.lower, &bounds.upper), (&None, &None));
    let pieces = bounds.piecewise_lower.iter().chain(&bounds.piecewise_upper);
    assert_eq!(shown(pieces), ["x*((9/10)^n)"; 2]);
}

#[test]
fn a_claim_is_open_until_its_own_number_is_shown_defined() {
    let first_only = edit(&fixture("decay"), "ClaimDefined(2)", "ClaimDefined(1)");
    assert_eq!(verdicts(&first_only), [Verdict::Proved, Verdict::Open]);
    let text = fixture("retries");
    assert_eq!(verdicts(&text), [Verdict::Proved]);
    assert_eq!(verdicts(&edit(&text, "ClaimDefined(1)", r#"Defined("1/p")"#)), [Verdict::Open]);
}

#[test]
fn a_claim_whose_division_cancels_stays_open() {
    for (claim, result) in [
        ("E[z] <= 0/x", r#"Bound(of: "z", side: Upper, bound: "0")"#),
        ("sensitivity(z) <= 0/x", r#"Sensitivity(of: "z", rule: Envelope, bound: "0")"#),
    ] {
        let spread =
            r#"(name: "spread", by: Spread(of: "z", lower: "mean", upper: "mean", bound: "0"))"#;
        let text = one_step(&format!("claim {claim}; z := 0"), result, spread);
        assert_eq!(verdicts(&text), [Verdict::Open]);
        assert_eq!(verdicts(&edit(&text, "0/x", "0/2")), [Verdict::Proved]);
    }
}

#[test]
fn a_piece_may_divide_within_its_guard() {
    let results = r#"Exactly(of: "z", mean: "[x > 0]*(1/x)")"#;
    let lemma = r#"(name: "defined", by: Defined("[x > 0]*(1/x)"))"#;
    let text = one_step("if x > 0 then z := 1/x else z := 0 fi", results, lemma);
    assert_eq!(shown(&claims(&text).outputs[0].bounds.piecewise_upper), ["[x > 0]*((1/x))"]);
}

#[test]
fn min_max_and_abs_become_pieces_in_programs_and_claims_alike() {
    let results = r#"Exactly(of: "z", mean: "max(x, n)")"#;
    let lemma = |side| {
        format!(
            r#"(name: "{side}", by: Weaken(from: "mean", of: "z", side: {side}, bound: "max(x, n)"),
                witnesses: [("bound", [Case("x >= n", [])])]),"#
        )
    };
    let lemmas = lemma("Lower") + &lemma("Upper");
    let text = one_step("claim E[z] == max(x, n); z := (x + n + abs(x - n))/2", results, &lemmas);
    assert_eq!(verdicts(&text), [Verdict::Proved, Verdict::Proved]);
}

#[test]
fn a_scheduler_refutes_a_claim_and_is_printed_with_it() {
    let claims = claims(&fixture("chooser"));
    assert_eq!((claims.exit_code(), claims.stops), (4, false));
    assert!(claims.outputs[0].bounds.at.is_empty());
    let choice = "    the `*` at line 3, column 4 takes its arm when c >= 1\n";
    let ending = format!(
        "claims, on the domain:\n  E[z] >= 1 from (), for this scheduler only:\n{choice}\
         REFUTED: claim E[z] <= 1/2, at ()\n{choice}"
    );
    assert!(claims.to_string().ends_with(&ending), "{claims}");
}
