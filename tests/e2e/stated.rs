//! `prove` on programs that state claims.

use senscert_tests::binaries::{Sandbox, example};
use senscert_tests::claims::{items, text};
use senscert_tests::oracle::{hold, simulated};
use senscert_tests::programs::program;
use serde_json::Value;

/// The verdicts on `source`, which gets `code` from `prove` and both checkers. The inputs that a
/// disproof names must refute its claim in simulation too.
fn decided(source: &str, code: i32, verdicts: &[&str]) -> Value {
    let sandbox = Sandbox::default();
    let run = sandbox.prove(source, &[]);
    assert_eq!(run.code, code, "{run:?}");
    let (claims, checked) = (run.json(), ["p.ron", "--program", "p.pw"]);
    assert_eq!(sandbox.checker(&checked).code, code);
    assert_eq!(sandbox.senscert(&[&["check"], &checked[..]].concat()).code, code);
    assert_eq!(Vec::from_iter(items(&claims["stated"]).map(|it| text(&it["verdict"]))), verdicts);
    let found = hold(&claims, &[], &|at| simulated(&sandbox, at, &[]));
    assert!(found.broken.is_empty(), "{:?}", found.broken);
    claims
}

fn named_inputs(claims: &Value) -> usize {
    items(&claims["stated"][0]["inputs"]).count()
}

#[test]
fn true_claims_of_every_form_are_proved() {
    decided(&program("stated/true_claims"), 0, &["proved"; 5]);
}

#[test]
fn a_second_moment_is_bounded_for_any_number_of_rounds() {
    decided(&program("stated/steady_noise"), 0, &["proved"]);
}

#[test]
fn a_false_mean_is_refuted_at_one_input() {
    assert_eq!(named_inputs(&decided(&program("stated/false_mean"), 4, &["refuted"])), 1);
}

#[test]
fn a_false_sensitivity_is_refuted_at_two_inputs() {
    assert_eq!(named_inputs(&decided(&program("stated/false_sensitivity"), 4, &["refuted"])), 2);
}

#[test]
fn a_disproof_may_need_to_unroll_from_a_single_input() {
    // E[x] is (3/2)^n, which no polynomial in n bounds, and is 7.59 at n = 5.
    let source = "int n; assume 0 <= n <= 30; claim E[x] <= 1 + n^2;
        x := 1; while n >= 1 do x := x*unif_int(1, 2); n := n - 1 od";
    let claims = decided(source, 4, &["refuted"]);
    let rounds: i32 = text(&claims["stated"][0]["inputs"][0]["n"]).parse().unwrap();
    assert!(1.5f64.powi(rounds) > f64::from(1 + rounds * rounds), "{claims}");
}

#[test]
fn probabilities_are_proved_and_refuted() {
    // The walk ends at the top with probability x/10.
    let source = "int x; assume 1 <= x <= 9;
        claim P[x >= 10] <= x/10; claim P[x >= 10] >= x/10; claim P[x <= 0] >= 1/2;
        while 1 <= x <= 9 do x := x + discrete(-1: 1/2, 1: 1/2) od";
    let claims = decided(source, 4, &["proved", "proved", "refuted"]);
    assert!(text(&claims["stated"][2]["inputs"][0]["x"]).parse::<u8>().unwrap() > 5, "{claims}");
}

#[test]
fn iterations_are_proved_and_refuted() {
    let source =
        "int x; claim iterations <= 4*x; claim iterations >= 4*x; claim iterations <= 4*x - 1/100;
        while x >= 1 do x := x - bernoulli(1/4) od";
    decided(source, 4, &["proved", "proved", "refuted"]);
}

#[test]
fn an_open_claim_shows_the_best_bound_and_writes_nothing() {
    // True, as n is a power of 2, and out of reach of polynomials and intervals.
    let source = "claim P[n == 1000000] <= 0;
        n := 1; go := 1; while go == 1 do n := 2*n; go := bernoulli(1/4) od";
    let sandbox = Sandbox::default();
    let run = sandbox.write("p.pw", source).senscert(&["prove", "p.pw"]);
    let said = run.stdout + &run.stderr;
    assert!(run.code == 1 && !sandbox.path("p.ron").exists(), "{said}");
    assert!(said.contains("open") && said.contains("the best that was proved"), "{said}");
}

#[test]
fn a_local_bound_fails_as_an_output_and_is_proved_as_the_claim_that_is_advised() {
    let run = Sandbox::default().prove(example("holding_cost"), &["--output", "cost"]);
    assert_eq!(run.code, 1);
    let json = run.json();
    let advised =
        text(&json["message"]).split('`').find(|part| part.starts_with("claim sensitivity(cost)"));
    decided(&format!("{}\n{}", advised.expect("advice"), example("holding_cost")), 0, &["proved"]);
}

#[test]
fn a_verdict_says_when_the_first_guard_narrows_the_assumptions() {
    let shown = |least: u8| {
        let source = format!(
            "int n; assume {least} <= n <= 5; claim E[y] >= 1;
            y := 0; while n >= 1 do n := n - 1; y := 1 od"
        );
        let sandbox = Sandbox::default();
        let proved = sandbox.write("p.pw", source).senscert(&["prove", "p.pw"]);
        let warned = ["n=0", "n=1"].map(|at| {
            let run = sandbox.senscert(&["simulate", "p.pw", "--at", at]);
            run.stderr.contains("the stated claims say nothing of this input")
        });
        assert_eq!((proved.code, warned), (0, [true, false]));
        proved.stdout.contains("an input that skips the first loop is outside it")
    };
    assert_eq!([shown(0), shown(1)], [true, false]);
}

#[test]
fn the_claims_of_a_program_that_never_stops_are_open() {
    let run = Sandbox::default().prove("claim E[y] <= 1; y := 0; while y >= 0 do skip od", &[]);
    assert_eq!(run.code, 1);
    assert_eq!(
        run.json()["stated"],
        serde_json::json!([{"claim": "E[y] <= 1", "verdict": "open"}])
    );
}

#[test]
fn a_disproof_names_the_input_at_which_it_reads_a_local_bound() {
    let source = "assume 0 <= x <= 1; claim sensitivity(y) <= 2*x*delta; y := x*x";
    let run = Sandbox::default().write("p.pw", source).senscert(&["prove", "p.pw"]);
    assert_eq!(run.code, 4);
    assert!(run.stdout.contains("but the claim says ≤ 0 from (x = 0)"), "{}", run.stdout);
}
