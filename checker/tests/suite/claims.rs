//! The constants that the theorems compute, against values worked by hand.

use crate::support::{BLOCK, Credulous, certificate, edit, fixture, number, polynomial};
use senscert_check::paper::rules::exponential::upper_bound;
use senscert_check::{Claims, Error, Limit, Metric, Premise, Rational, Rule, verify};

fn claims(name: &str) -> Claims {
    verify(&fixture(name)).unwrap().claims().clone()
}

#[track_caller]
fn assert_sensitivity(claims: &Claims, index: usize, rule: Rule, a: &str, b: &str) {
    let claim = &claims.outputs[0].sensitivity[index];
    assert_eq!((claim.rule, &claim.a, &claim.b), (rule, &number(a), &number(b)));
}

// In `walk`: ε = 2, K = −9, H = 5, W = 17, top = 31, s = 3, d = 6, M = 7 and ‖g‖ = 2. So
// a = s + d·M/ε = 24, b = d·(H − K)/ε = 42, N = (top − K)/ε = 20, and
// L' = ‖g‖·(1/4·(1/2)/1 + 3/4·2/2) = 7/4 for L = 1.

#[test]
fn the_affine_form() {
    assert_sensitivity(&claims("walk"), 0, Rule::Affine, "24", "42");
}

#[test]
fn the_linear_form() {
    let kappa = "2*(7/4)*(17 + 9)/2";
    assert_sensitivity(&claims("walk"), 1, Rule::Linear, &format!("24 + 42*{kappa}"), "0");
}

#[test]
fn the_affine_form_with_jumps() {
    assert_sensitivity(&claims("walk"), 2, Rule::Affine, "24", "42 + 24*(1/3)*20");
}

#[test]
fn the_expansive_forms() {
    let (claims, kappa) = (claims("walk"), "2*(7/4*11/10)*55*(14 - 1)/(11/10 - 1)");
    assert_sensitivity(&claims, 3, Rule::Affine, "24*55", "42");
    assert_sensitivity(&claims, 4, Rule::Linear, &format!("24*55 + 42*{kappa}"), "0");
}

#[test]
fn stages_compose() {
    // (2, 3), then a synchronous loop with s = 7, V = 1/2 and N = 17, then (5, 11).
    let claims = claims("chain");
    assert_sensitivity(&claims, 0, Rule::Synchronous, "5*7*2", "5*(7*3 + 7*(1/2)*17) + 11");
    // With no jumps, and G = 30.
    assert_sensitivity(&claims, 1, Rule::Synchronous, "5*(7*30)*2", "0");
    assert_sensitivity(&claims, 2, Rule::Linear, "5*(7*30)*2", "0");
}

#[test]
fn the_mini_roulette() {
    let claims = claims("mini_roulette");
    assert_sensitivity(&claims, 0, Rule::Affine, "157/53", "208/53");
    assert_sensitivity(&claims, 1, Rule::Linear, "157/53 + 208/53*784/53", "0");
}

#[test]
fn the_printed_claims_are_the_program_its_domain_and_every_bound() {
    let expected = "\
program:
  assume x <= 10;
  while x >= 1 do
    if prob(1/4) then
      r@1 := unif(1, 3);
      x := -r@1 + x;
    else
      r@2 := unif(1, 3/2);
      x := -2*r@2 + x;
    fi;
    z := z + 5;
  od;
inputs: [x, z]
domain: x <= 10 and x >= 1
δ: the max distance on [x, z]; other inputs are equal
loop 1: η = 3*x, ε = 2, K = -9, invariant x <= 10
claims, on the domain:
  the program stops with probability 1
  E[#iterations] ≥ 1/3*x - 1/3
  E[#iterations] ≤ x + 2
  E[z] ≥ 2*x + z - 2
  E[z] ≤ 5*x + z + 10
  |E[z] − E'[z]| ≤ 24·δ + 42  (affine)
  |E[z] − E'[z]| ≤ 1935·δ + 0  (linear)
  |E[z] − E'[z]| ≤ 24·δ + 202  (affine)
  |E[z] − E'[z]| ≤ 1320·δ + 42  (affine)
  |E[z] − E'[z]| ≤ 1157475·δ + 0  (linear)
  |E[z] − E'[z]| ≤ 3·δ + 42  (envelope)
";
    assert_eq!(claims("walk").to_string(), expected);
}

#[test]
fn the_claims_name_the_metric_and_the_inputs_that_vary() {
    let verified =
        verify(&certificate("metric euclid; vary y; z := x + y", "", BLOCK, "")).unwrap();
    let Claims { inputs, vary, metric, .. } = verified.claims();
    assert_eq!(
        (inputs.join(" "), vary.join(" "), *metric),
        ("x y".into(), "y".into(), Metric::Euclid)
    );
}

#[test]
fn a_loop_reports_its_largest_steps() {
    let reported = |text: &str| Credulous::default().derive(text).unwrap().loops.remove(0);
    let walk = reported(&fixture("walk"));
    assert_eq!([walk.h, walk.c, walk.d, walk.m], ["5", "9", "8", "4"].map(|n| Some(number(n))));

    let without_z = edit(&fixture("walk"), r#", ("z", "8")"#, "");
    assert_eq!(reported(&without_z).d, None, "d must cover every assigned variable");
    let rising = edit(&fixture("mini_roulette"), r#"c_plus: "30""#, r#"c_plus: "31""#);
    let rising = edit(&rising, "linear: true", "linear: false");
    assert_eq!(reported(&rising).c, Some(number("31")));
}

#[test]
fn an_envelope_is_the_sum_of_its_stages() {
    let text =
        edit(&fixture("chain"), "envelopes: ()", r#"envelopes: (upper: Some(["1", "t", "y"]))"#);
    let bounds = Credulous::default().derive(&text).unwrap().outputs.remove(0).bounds;
    assert_eq!((bounds.lower, bounds.upper), (None, Some(polynomial("1 + t + y + z"))));
}

#[test]
fn the_growth_conditions_are_sharp() {
    let broken = |old, new| match Credulous::default().derive(&edit(&fixture("walk"), old, new)) {
        Ok(_) => None,
        Err(Error::Premise(_, premise)) => Some(premise),
        Err(other) => panic!("{other}"),
    };
    // λ·ε − λ²·(c₊ − c₋)²/8 = 2/10 − 36/800 = 0.155
    assert_eq!(broken(r#"L: "11/10""#, r#"L: "1.155""#), None);
    assert_eq!(broken(r#"L: "11/10""#, r#"L: "1.155000001""#), Some(Premise::Rate));
    // exp(λ·(top − K)) = exp(4) = 54.598150033…
    assert_eq!(broken(r#"G: "55""#, r#"G: "54.59815004""#), None);
    assert_eq!(broken(r#"G: "55""#, r#"G: "54.59815003""#), Some(Premise::Exponential("G")));
    // exp(λ·(W − K)) = exp(2.6) = 13.463738035…
    assert_eq!(broken(r#"Some("14")"#, r#"Some("13.46373804")"#), None);
    assert_eq!(
        broken(r#"Some("14")"#, r#"Some("13.46373803")"#),
        Some(Premise::Exponential("G_W"))
    );
}

#[test]
fn the_exponential_bound_is_above_the_series_and_close_to_it() {
    assert_eq!(upper_bound(&Rational::ZERO), Ok(Rational::ONE));
    // At 1e-60, only rounding up keeps the bound above 1.
    for (text, terms) in [("1e-60", 3), ("1/3", 30), ("1", 30), ("10", 70)] {
        let (t, mut term, mut series) = (number(text), Rational::ONE, Rational::ONE);
        for k in 1..=terms {
            term = (&term * &t).over(&Rational::whole(k)).unwrap();
            series = &series + &term;
        }
        let bound = upper_bound(&t).unwrap();
        assert!(series < bound && bound < &series * &number("1 + 1e-15"), "exp({t}) <= {bound}");
    }
}

#[test]
fn the_exponential_bound_fails_only_where_it_has_too_many_digits() {
    // exp(21000) = 1.528…·10^9120
    let bound = upper_bound(&number("21000")).unwrap();
    assert!(number("1.52e9120") < bound && bound < number("1.53e9120"));
    assert_eq!(upper_bound(&number("1e30")), Err(Limit::Digits));
}

/// L' of a loop, read off a linear claim whose other constants make A = 2·L'.
fn parting_rate(guard: &str, body: &str, weights: &str, empty: &[&'static str]) -> Rational {
    let stage = r#"Loop(invariant: "true", tails: Some((c_minus: "0", c_plus: "0", steps: [])),
        ranking: (eta: "1", epsilon: "1", K: "0", H: Some("1"), W: Some("1")))"#;
    let output = format!(
        r#"(variable: "x", envelopes: (), couplings: [(linear: true, stages: [(weights: [{weights}],
            euclid: false, L: "1", V: "0", form: Affine(s: "0", d: "1", M: "0"))])])"#
    );
    let text = certificate(&format!("while {guard} do {body} od"), "", stage, &output);
    let claims = Credulous { empty: empty.into(), ..Credulous::default() }.derive(&text).unwrap();
    claims.outputs[0].sensitivity[1].a.over(&number("2")).unwrap()
}

const X: &str = r#"("x", "1")"#;
const X_AND_Y: &str = r#"("x", "3"), ("y", "5")"#;

#[test]
fn the_parting_rate_weighs_an_atom_and_takes_its_widest_draw() {
    // ‖g‖ = 3 + 2·5. The draws have ρ/|α| = 1/4 and (1/5)/2.
    let body = "x := x - unif(0, 4); y := y + triangular(0, 1, 10)";
    assert_eq!(parting_rate("x - 2*y >= 0", body, X_AND_Y, &[]), number("13/10"));
}

#[test]
fn the_parting_rate_adds_over_atoms_and_counts_a_path_once_for_each() {
    let body = "x := x - unif(0, 2); y := y - unif(0, 7)";
    assert_eq!(parting_rate("x >= 0 and y >= 0", body, X_AND_Y, &[]), number("3/2 + 5/7"));
    assert_eq!(parting_rate("x >= 0 or y >= 0", body, X_AND_Y, &[]), number("3/2 + 5/7"));
}

#[test]
fn the_parting_rate_is_that_of_the_worst_cell() {
    let body = "if y > 1 then x := x - unif(0, 5) elif y > 0 then x := x - unif(0, 2) \
        else x := x - unif(0, 3) fi";
    assert_eq!(parting_rate("x >= 0", body, X, &[]), number("1/2"));
}

#[test]
fn an_atom_of_weight_zero_adds_nothing() {
    let (body, weights) = ("x := x - unif(0, 2); t := t - 1", r#"("x", "1"), ("t", "0")"#);
    assert_eq!(parting_rate("x >= 0 and t >= 0", body, weights, &[]), number("1/2"));
}

#[test]
fn a_path_that_cannot_leave_adds_nothing() {
    let body = "if prob(1/3) then x := x - unif(0, 2) else x := x + unif_int(0, 1) fi";
    for claim in
        ["stage 1: empty: path 2.1 exit 1", "stage 1: empty: path 2.1 exit 1 coupling x 1 B4 1 1"]
    {
        assert_eq!(parting_rate("x >= 0", body, X, &[claim]), number("1/6"));
    }
}
