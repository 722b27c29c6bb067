//! Closed forms: how they are written, and the sensitivities and verdicts that follow from them.

use crate::verdicts::assert_has;
use senscert_tests::binaries::{Sandbox, proved};
use senscert_tests::claims::{items, linear_constant, text};
use senscert_tests::programs::program;
use senscert_tests::states::{self, evaluate_apart, interval};
use serde_json::Value;

const TRIES: &str = "n := 0; sent := 0; while sent == 0 do sent := bernoulli(p); n := n + 1 od";
const JOBS: &str = "n := 0; while jobs > 0 do jobs := jobs - bernoulli(p); n := n + 1 od";

fn summary(source: &str) -> String {
    Sandbox::default().write("p.pw", source).senscert(&["prove", "p.pw"]).stdout
}

/// The least of the local bounds on an output, at this input and for δ = 1/1000, over δ.
fn local_slope(claims: &Value, output: &str, input: &str) -> f64 {
    let bounds = items(&claims["outputs"][output]["local_sensitivity"]);
    let sizes = bounds.map(|own| evaluate_apart(text(&own["bound"]), &states::parse(input), 1e-3));
    1e3 * sizes.fold(f64::INFINITY, f64::min)
}

#[test]
fn an_exact_mean_is_written_as_by_hand() {
    for (name, line) in [
        ("jobs", "E[tries] = jobs/p"),
        ("any_drift", "E[n] = x/(2*p - 1)"),
        ("backoff", "E[total] = p/(1 - 2*p)"),
        ("decay", "E[x] = 0.9^n*x"),
        ("savings", "E[x] = 1.05^n*(x + 200) - 200"),
        ("sums_of_squares", "E[volume] = n*(n + 1)*(n + 2)/6"),
        ("weather", "E[wet] = (1 - (-0.2)^n)/2"),
    ] {
        assert_has(&summary(&program(&format!("closed/{name}"))), &[line]);
    }
}

#[test]
fn a_bounded_slope_is_met_within_a_hundredth() {
    let duel = "assume 0.2 <= a <= 0.9 and 0.3 <= b <= 0.8; over := 0; won := 0;
        while over == 0 do
          if prob(a) then won := 1; over := 1 else over := bernoulli(b) fi
        od";
    // The duel is steepest at its lower corner, and the game of tennis at p = 1/2.
    for (source, output, slope) in [
        (format!("assume 0.2 <= p <= 1; {TRIES}"), "n", 25.0),
        (duel.into(), "won", (0.3 + 0.2 * 0.8) / (0.44 * 0.44)),
        (program("closed/deuce"), "won", 2.0),
        (program("closed/ehrenfest"), "x", 0.8),
    ] {
        let found = linear_constant(&proved(&source), output).expect("it has a linear bound");
        assert!(slope - 1e-9 <= found && found <= 1.01 * slope, "{found} for {slope}: {source}");
    }
}

#[test]
fn a_slope_with_no_bound_gets_a_local_one() {
    let seen = "int n; assume n >= 1 and 0 <= p <= 1; vary p;
        seen := 0; for k in 1..n do if prob(p) then seen := 1 fi od";
    for (source, output, input, slope) in [
        (format!("int jobs; assume 0.25 <= p <= 1; {JOBS}"), "n", "jobs=10,p=0.25", 164.0),
        (format!("int jobs; assume 0 < p <= 1; vary jobs; {JOBS}"), "n", "jobs=3,p=0.125", 8.0),
        (seen.into(), "seen", "n=30,p=0", 30.0),
    ] {
        let found = local_slope(&proved(&source), output, input);
        assert!((found - slope).abs() <= 0.01 * slope, "{found} for {slope}: {source}");
    }
}

#[test]
fn a_mean_that_soars_says_why_it_has_no_sensitivity() {
    assert_has(&summary(&program("closed/any_drift")), &["grows without limit as p nears 0.5"]);
    assert_has(&summary(&program("closed/savings")), &["grows exponentially with n"]);
}

#[test]
fn an_irrational_root_gets_a_rational_rate() {
    let rabbits = "int n; assume n >= 1; a := 0; b := 1;
        for k in 1..n do c := a + b*unif(0, 2); a := b; b := c od";
    // The 31st Fibonacci number.
    let [lower, upper] = interval(&proved(rabbits)["outputs"]["b"], &states::parse("n=30"));
    assert!((0.5..=1.0).contains(&(lower / 1_346_269.0)), "{lower}");
    assert!((1.0..=2.0).contains(&(upper / 1_346_269.0)), "{upper}");

    // The greater root of z² = z/2 + 1/5 is 0.76235, and its 40th power is 1.93e-5.
    let damped = "int n; assume n >= 1; vary x; y := 0;
        for k in 1..n do z := 0.5*x + 0.2*y + normal(0, 1); y := x; x := z od";
    let slope = local_slope(&proved(damped), "x", "n=40,x=0");
    assert!((1e-5..2e-5).contains(&slope), "{slope}");
}

#[test]
fn claims_with_quotients_and_powers_get_their_verdicts() {
    let coin = "assume 0 < p <= 1;";
    let fair = TRIES.replace("(p)", "(1/2)");
    for (source, code) in [
        (format!("{coin} claim E[n^2] == (2 - p)/p^2; {TRIES}"), 0),
        (format!("{coin} claim E[n] <= 1/p - 0.1; {TRIES}"), 4),
        (format!("int k; assume k >= 0; claim P[n > k] <= 0.5^k; {fair}"), 0),
        (format!("int k; assume k >= 0; claim P[n > k] <= 0.49^k; {fair}"), 4),
        (format!("assume 0.2 <= p <= 1; claim sensitivity(n) <= 24*delta; {TRIES}"), 4),
    ] {
        assert_eq!(Sandbox::default().prove(&source, &[]).code, code, "{source}");
    }
}

#[test]
fn lemmas_on_powers_do_not_nest_without_end() {
    let source = "assume 0.2 <= p <= 0.8; int n; assume n >= 0; vary x; f := 0; y := 0;
        for k in 1..n do
          if f == 1 then y := y + x else f := bernoulli(1 - p) fi; x := p*x + k; x := 0.5*x + 1
        od";
    let at = states::parse("n=2,p=0.5,x=0");
    assert_eq!(interval(&proved(source)["outputs"]["y"], &at), [0.75; 2]);
}
