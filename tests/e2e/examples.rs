//! The examples beyond the paper's tables: sequences, expansive loops, branches and polynomials.

use senscert_tests::binaries::{Sandbox, example, proved};
use senscert_tests::claims::{
    assert_equals, assert_reaches, bounds, float, items, linear_constant, text,
};
use senscert_tests::programs::program;
use senscert_tests::states::{self, evaluate_apart};

/// The program, its output, A and B, and the linear A if one is expected.
const TARGETS: [(&str, &str, &str, &str, Option<&str>); 20] = [
    ("running_example", "x", "0", "1", None),
    ("guard_counterexample", "y", "2", "1", None),
    ("two_phases", "n", "9", "14", Some("361")),
    ("backlog", "w", "62/11", "102/11", Some("384")),
    ("maybe_skipped", "n", "6", "8", None),
    ("debt", "n", "1", "3/2", Some("11")),
    ("compound_interest", "x", "14/5", "0", Some("14/5")),
    ("thermostat", "n", "10/7", "10/7", Some("18")),
    ("two_gears", "n", "1", "13/5", None),
    ("drifting_apart", "z", "102", "1250", None),
    ("geometric", "n", "0", "0", None),
    ("either_positive", "n", "2", "4", None),
    ("sgd_fixed_steps", "w", "1", "0", Some("1")),
    ("gamblers_ruin", "x", "1", "0", Some("1")),
    ("gamblers_ruin_variant", "x", "1", "0", Some("1")),
    ("ruin_duration", "n", "9", "10", None),
    ("sgd_one_weight", "w", "1200", "3/5", None),
    ("sgd_ridge", "u", "300", "4/5", None),
    ("sgd_training_data", "w", "50", "1/100", None),
    ("spinning", "u", "1", "0", Some("1")),
];

#[test]
fn each_reaches_its_target_with_no_hint() {
    for (program, output, a, b, linear) in TARGETS {
        let claims = proved(&example(program));
        assert_reaches(&claims, output, "", a, b);
        linear.iter().for_each(|a| assert_reaches(&claims, output, "", a, "0"));
        assert_eq!(claims.get("warnings"), None, "{program}");
    }
}

#[test]
fn claims_known_to_be_false_are_absent() {
    let at_least = |program, output, least: f64| {
        let found = bounds(&proved(&example(program)), output);
        assert!(
            !found.is_empty() && found.iter().all(|bound| float(&bound.b) >= least),
            "{program}: {found:?}"
        );
    };
    at_least("drifting_apart", "z", 1000.0);
    at_least("maybe_skipped", "n", 1.0);
    at_least("running_example", "x", 1.0);
    let interest = bounds(&proved(&example("compound_interest")), "x");
    assert!(interest.iter().all(|bound| float(&bound.a) >= 1.01f64.powi(100)));
}

#[test]
fn quadratic_envelopes_are_exact() {
    let claims = proved(&example("holding_cost"));
    assert_equals(&claims["outputs"]["cost"]["lower"], "x^2 + 2*x - 3");
    assert_equals(&claims["outputs"]["cost"]["upper"], "x^2 + 2*x");
    assert!(bounds(&claims, "cost").is_empty());
    let mut local = items(&claims["outputs"]["cost"]["local_sensitivity"]);
    assert!(
        local.any(|it| evaluate_apart(text(&it["bound"]), &states::parse("x=10"), 1.0) <= 30.0)
    );

    let claims = proved(&example("ruin_duration"));
    assert_equals(&claims["outputs"]["n"]["lower"], "x*(11 - x) - 10");
    assert_equals(&claims["outputs"]["n"]["upper"], "x*(11 - x)");
}

#[test]
fn as_the_step_size_falls_a_stays_bounded_and_b_falls_with_it() {
    for (program, step) in [("sgd_one_weight", "0.01"), ("sgd_training_data", "0.001")] {
        let affine = |divisor: f64| {
            let source = example(program)
                .replace(&format!("g = {step};"), &format!("g = {step}/{divisor};"));
            let found =
                bounds(&proved(&source), "w").into_iter().filter(|bound| bound.rule == "affine");
            found
                .map(|bound| (float(&bound.a), float(&bound.b) * divisor))
                .next()
                .expect("an affine claim")
        };
        let (a, b) = affine(1.0);
        for (smaller_a, scaled_b) in [affine(10.0), affine(100.0)] {
            assert!(
                smaller_a <= 1.01 * a && (scaled_b / b - 1.0).abs() < 0.05,
                "{program}: {smaller_a} {scaled_b}"
            );
        }
    }
}

#[test]
fn the_stability_of_gradient_descent_falls_with_the_number_of_training_points() {
    for points in [100.0, 1000.0, 10000.0] {
        let source =
            program("calculus/sgd_stability").replace("prob(1/100)", &format!("prob(1/{points})"));
        let claims = Sandbox::default().proved(&source, &["--output", "w"]);
        let a = linear_constant(&claims, "w").expect("a linear bound");
        assert!((0.999..=1.01).contains(&(a * points)), "A = {a} for {points} points");
    }
}

#[test]
fn an_exploding_temporary_does_not_spoil_other_outputs() {
    let claims =
        proved("while x >= 1 do t := z*z; z := 3*z + t; x := x - unif(0, 2); n := n + 1 od");
    assert_reaches(&claims, "n", "affine", "2", "2");
    assert!(claims["outputs"].get("z").is_none());
}

#[test]
fn vary_holds_the_other_inputs_equal() {
    let body = "while x >= 1 do x := x - unif(0, 2); y := y/2 + 1 od";
    assert_reaches(&proved(&format!("vary y; {body}")), "y", "synchronous", "1", "0");
    assert!(bounds(&proved(body), "y").iter().all(|bound| bound.rule != "synchronous"));
}

#[test]
fn guards_may_use_or_not_and_equality() {
    let claims = proved(
        "assume 0 <= x <= 9; while not (x < 1 or f != 0) do x := x - 1; f := bernoulli(1/4) od",
    );
    assert_reaches(&claims, "x", "", "1", "9");
    assert!(claims["iterations"]["upper"].is_string());
}

#[test]
fn a_rotation_gets_a_claim_in_the_max_metric_too() {
    assert_reaches(
        &proved(&example("spinning").replace("metric euclid;", "")),
        "u",
        "synchronous",
        "1.415",
        "0",
    );
}
