//! The logic of implication, on results that are written down here and need no proof.

use super::Strength::{Neither, Same, Stronger, Undecided, Weaker};
use super::decide::{Decider, Decision, Disjunction};
use super::*;
use senscert_check::Side::{Lower, Upper};
use senscert_check::algebra::Variables;
use senscert_check::syntax::{parse_condition, parse_function, parse_number, parse_polynomial};
use senscert_check::{Limit, Metric, Side, Verdict, limits};

/// Only the checker can make `Claims` and their parts, so the tests edit those of this certificate.
const CERTIFICATE: &str = r#"(
    version: 2,
    results: [Stops, Apart(of: "z", inputs: ([("x", "1")], []), delta: "1", difference: "1")],
    program: "z := x",
    example: [],
    lemmas: [
        (name: "steps", by: Setting((whole: [], unroll: [], points: [], invariants: []))),
        (name: "mean", by: Exact(on: "steps", of: "z")),
    ],
)"#;

fn number(text: &str) -> Rational {
    parse_number(text).unwrap()
}

fn input(x: &str) -> Input {
    [("x".into(), number(x))].into()
}

fn mean(side: Side, bound: &str) -> Assertion {
    Assertion::Mean(side, parse_function(bound).unwrap())
}

fn upper(bounds: &[&str]) -> Vec<Assertion> {
    bounds.iter().map(|bound| mean(Upper, bound)).collect()
}

/// The letter d stands for δ.
fn sensitivities(bounds: &[&str]) -> Vec<Assertion> {
    let parsed = |bound: &&str| parse_polynomial(&bound.replace('d', "@delta")).unwrap();
    bounds.iter().map(parsed).map(Assertion::Sensitivity).collect()
}

fn at(x: &str, side: Side, bound: &str) -> Assertion {
    Assertion::At(input(x), side, number(bound))
}

/// A certificate with no results, whose inputs are those of its domain. They all vary.
fn on(domain: &str) -> Results {
    let Results { mut claims, program, .. } = Results::check(CERTIFICATE).unwrap();
    claims.domain = parse_condition(domain).unwrap();
    claims.inputs = claims.domain.reads().iter().map(ToString::to_string).collect();
    claims.vary = claims.inputs.clone();
    Results { claims, program, assertions: Vec::new() }
}

impl Results {
    fn whole(mut self) -> Results {
        self.claims.integers = self.claims.inputs.clone();
        self
    }

    fn with(&self, quantity: &str, assertions: &[Assertion]) -> Results {
        let assertions = assertions.iter().map(|one| (quantity.into(), one.clone())).collect();
        Results { assertions, ..self.clone() }
    }

    /// The contrast in the aspect of OLD's first result.
    fn contrast(&self, old: &[Assertion], new: &[Assertion], tolerance: &str) -> Contrast {
        compare(&self.with("z", old), &self.with("z", new), &number(tolerance)).remove(0)
    }

    fn strength(&self, old: &[Assertion], new: &[Assertion]) -> Strength {
        self.contrast(old, new, "0").strength
    }
}

/// The means from x = δ and from x = 0 differ by this much.
fn apart(delta: &str, difference: &str) -> Assertion {
    let mut pair = Results::check(CERTIFICATE).unwrap().claims.outputs[0].at_least[0].clone();
    (pair.delta, pair.difference) = (number(delta), number(difference));
    pair.inputs = [input(delta), input("0")];
    Assertion::AtLeast(pair)
}

#[test]
fn bounds_on_a_mean_are_compared_on_the_domain() {
    for (domain, old, new, expected) in [
        ("x >= 1", "2*x", "x + 1", Stronger),
        ("x >= 0", "2*x", "x + 1", Neither),
        ("x >= 1", "x + 1", "2*x", Weaker),
        ("x >= 1", "x", "[x >= 0]*(x)", Same),
        ("x >= 1 or x <= -1", "x^2", "1", Stronger),
        ("x >= 0", "x^2 + 1", "2*x", Stronger),
        ("x >= 0", "x + 1", "x + 1 + [x > 5 and x < 5.000001]*(1e-30)", Weaker),
        ("x >= 0", "x + 1", "x + 1 + [x >= 5 and x <= 5]*(1)", Weaker),
        ("x >= 0", "x + 1", "(1 + 1e-40)*x", Neither),
        ("x >= 0 and x <= 1", "(x - 0.3712)^2 + x^3", "x^3 + 1e-8", Neither),
        ("x^2 + y^2 <= 1", "3/2", "x + y", Stronger),
        ("x^2 + y^2 <= 1", "1", "x + y", Neither),
    ] {
        assert_eq!(on(domain).strength(&upper(&[old]), &upper(&[new])), expected, "{old}, {new}");
        let [old, new] = [old, new].map(|bound| {
            let negated = parse_function(bound).unwrap().scaled(&number("-1")).unwrap();
            [Assertion::Mean(Lower, negated)]
        });
        assert_eq!(on(domain).strength(&old, &new), expected, "{old:?}");
    }
}

#[test]
fn a_bound_may_follow_from_several_together() {
    let domain = on("x >= 0 and x <= 2");
    assert_eq!(domain.strength(&upper(&["1"]), &upper(&["x", "2 - x"])), Stronger);
    assert_eq!(domain.strength(&upper(&["0.99"]), &upper(&["x", "2 - x"])), Neither);
    assert_eq!(domain.strength(&upper(&["1"]), &upper(&["x^2", "(2 - x)^2"])), Stronger);
    assert_eq!(domain.strength(&upper(&["x", "x + 1"]), &upper(&["x"])), Same);
    assert_eq!(domain.strength(&upper(&["1"]), &[mean(Lower, "0")]), Weaker);
}

#[test]
fn only_whole_values_of_a_whole_input_count() {
    for (domain, old, new) in [
        ("x >= 0", "x^2", "x"),
        ("x > 0", "2*x", "x + 1"),
        ("x >= 0", "x + 1", "x + [x > 1 and x < 2]*(9)"),
        ("3*x + y >= 1 and 3*x - y <= 2 and y <= 0.4 and y >= -5", "0", "1"),
    ] {
        let (old, new) = (upper(&[old]), upper(&[new]));
        assert!(on(domain).whole().contrast(&old, &new, "0").follows(), "{old:?}");
        assert!(!on(domain).contrast(&old, &new, "0").follows(), "{old:?}");
    }
}

#[test]
fn a_counterexample_has_both_bounds_at_its_input() {
    let contrast = on("x >= 0").contrast(&upper(&["2*x"]), &upper(&["x + 1", "x + 2"]), "0");
    let [loss, gain] = [contrast.loss, contrast.gain].map(|gap| gap?.counterexample);
    let (loss, gain) = (loss.unwrap(), gain.unwrap());
    let (low, high) = (&loss.inputs[0]["x"], &gain.inputs[0]["x"]);
    assert!(!low.is_negative() && *low < number("1") && *high > number("1"));
    assert_eq!((loss.asserted, loss.implied), (Some(low + low), Some(low + &number("1"))));
    assert!(contrast.samples.len() >= 4);
    for (input, bounds) in &contrast.samples {
        assert_eq!(*bounds, [&input["x"] + &input["x"], &input["x"] + &number("1")]);
    }
}

#[test]
fn the_tolerance_is_a_share_of_the_old_bounds_size_at_each_input() {
    for (side, old, new, forgiven) in [
        (Upper, "100", "101", true),
        (Upper, "100", "101.0001", false),
        (Upper, "-100", "-99", true),
        (Upper, "-100", "-98.9999", false),
        (Lower, "100", "99", true),
        (Lower, "100", "98.9999", false),
        (Lower, "-100", "-101", true),
        (Lower, "-100", "-101.0001", false),
        (Upper, "x - 5", "1.01*(x - 5)", true),
        (Upper, "x - 5", "0.99*(x - 5)", true),
        (Upper, "x - 5", "x - 4.999999", false),
        (Upper, "x^2 - 5", "1.01*(x^2 - 5)", true),
    ] {
        let contrast = on("x >= 0").contrast(&[mean(side, old)], &[mean(side, new)], "0.01");
        assert!(matches!(contrast.strength, Weaker | Neither), "{old}, {new}");
        assert_eq!((contrast.forgiven, contrast.follows()), (forgiven, forgiven), "{old}, {new}");
    }
    for (new, forgiven) in [("2.02*d + 1.01", true), ("2.03*d", false), ("d + 1.02", false)] {
        let (old, new) = (sensitivities(&["2*d + 1"]), sensitivities(&[new]));
        assert_eq!(on("x >= 0").contrast(&old, &new, "0.01").forgiven, forgiven, "{new:?}");
    }
    let (old, new) = (sensitivities(&["2*d"]), sensitivities(&["d + 1e-9"]));
    assert!(!on("x >= 0").contrast(&old, &new, "0.01").follows());
}

#[test]
fn a_sensitivity_is_held_against_the_least_of_the_others() {
    for (domain, old, new, expected) in [
        ("x >= 0", "2*d + 1", &["3*d", "d + 2"][..], Stronger),
        ("x >= 0", "2*d + 0.99", &["3*d", "d + 2"], Neither),
        ("x >= 0", "2*d", &["2*d + 1"], Weaker),
        ("x >= 0", "1", &["d"], Neither),
        // No two inputs are further apart than 1.
        ("x >= 0 and x <= 1", "1", &["d"], Stronger),
        ("x >= 0 and x <= 1 and y >= 0 and y <= 2", "1", &["d"], Neither),
        ("x >= 0 and x <= 3", "3*d", &["x*d"], Stronger),
        ("x >= 1", "x*d", &["d"], Stronger),
        ("x >= 0", "x*d + d", &["5*d"], Neither),
        ("x >= 0", "d^2 + 1", &["2*d"], Stronger),
        // A local bound holds with either input, and the lesser of these two is at most 1.
        ("x >= 0 and x <= 1 or x >= 5 and x <= 5", "d", &["x*d"], Stronger),
    ] {
        let found = on(domain).strength(&sensitivities(&[old]), &sensitivities(new));
        assert_eq!(found, expected, "{domain}: {old}, {new:?}");
    }
}

#[test]
fn two_whole_inputs_are_at_least_1_apart() {
    let (old, new) = (sensitivities(&["3*d"]), sensitivities(&["2*d + 1"]));
    assert_eq!(on("x >= 0").whole().strength(&old, &new), Stronger);
    assert_eq!(on("x >= 0").strength(&old, &new), Neither);
    let mut mixed = on("x >= 0 and y >= 0");
    mixed.claims.integers = vec!["x".into()];
    assert_eq!(mixed.strength(&old, &new), Neither);
}

#[test]
fn two_bounds_on_the_mean_give_a_sensitivity() {
    let follows = |domain: &Results, old, lower, upper| {
        domain.contrast(&sensitivities(&[old]), &[mean(Lower, lower), mean(Upper, upper)], "0").loss
    };
    let line = on("x >= 0");
    assert!(follows(&line, "2*d + 1", "2*x", "2*x + 1").is_none());
    assert!(follows(&line, "2*d + 0.9", "2*x", "2*x + 1").unwrap().counterexample.is_some());
    assert!(follows(&line, "1", "[x >= 3]*(1)", "[x >= 3]*(1)").is_none());
    assert!(
        follows(&line, "1e9*d", "[x >= 3]*(1)", "[x >= 3]*(1)").unwrap().counterexample.is_some()
    );

    let mut plane = on("x >= 0 and y >= 0");
    assert!(follows(&plane, "2*d", "x + y", "x + y").is_none());
    assert!(follows(&plane, "1.5*d", "x + y", "x + y").unwrap().counterexample.is_some());
    plane.claims.metric = Metric::Euclid;
    assert!(follows(&plane, "1.5*d", "x + y", "x + y").is_none());
    assert!(follows(&plane, "1.3*d", "x + y", "x + y").is_some());
    plane.claims.vary.pop();
    assert!(follows(&plane, "d", "x + y", "x + y").is_none());
}

#[test]
fn a_bound_at_one_input_follows_from_any_that_covers_it() {
    let (domain, old) = (on("x >= 0"), [at("2", Upper, "4")]);
    assert_eq!(domain.strength(&old, &upper(&["2*x"])), Same);
    assert_eq!(domain.strength(&old, &upper(&["3*x"])), Weaker);
    assert_eq!(domain.strength(&old, &[at("2", Upper, "3")]), Stronger);
    assert_eq!(domain.strength(&old, &[at("3", Upper, "3")]), Neither);
    assert_eq!(domain.strength(&old, &[at("2", Lower, "3")]), Neither);
    assert!(domain.contrast(&old, &[at("2", Upper, "4.04")], "0.01").forgiven);

    let both = [at("0", Upper, "1"), at("1", Upper, "1")];
    assert_eq!(on("x >= 0 and x <= 1").whole().strength(&upper(&["1"]), &both), Same);
    assert_eq!(on("x >= 0 and x <= 2").whole().strength(&upper(&["1"]), &both), Weaker);
}

#[test]
fn a_lower_bound_on_the_sensitivity_is_the_lines_that_it_rules_out() {
    let (domain, old) = (on("x >= 0"), [apart("2", "4")]);
    assert_eq!(domain.strength(&old, &[apart("1", "4")]), Stronger);
    assert_eq!(domain.strength(&old, &[apart("4", "8")]), Stronger);
    assert_eq!(domain.strength(&old, &[apart("4", "4")]), Weaker);
    assert_eq!(domain.strength(&old, &[apart("1", "3")]), Neither);
    assert_eq!(domain.strength(&old, &[apart("1", "3"), apart("3", "5")]), Stronger);
    assert_eq!(domain.strength(&old, &[mean(Lower, "2*x"), mean(Upper, "2*x")]), Same);
    assert_eq!(domain.strength(&old, &[mean(Lower, "2*x"), mean(Upper, "2*x + 1")]), Weaker);
}

#[test]
fn verdicts_and_stopping_must_be_kept() {
    let [proved, open] = [Verdict::Proved, Verdict::Open].map(|one| [Assertion::Claim(one)]);
    let refuted = |x| [Assertion::Claim(Verdict::Refuted(vec![input(x)]))];
    let domain = on("x >= 0");
    assert_eq!(domain.strength(&refuted("1"), &refuted("2")), Same);
    assert_eq!(domain.strength(&open, &refuted("2")), Stronger);
    assert_eq!(domain.strength(&open, &proved), Stronger);
    assert_eq!(domain.strength(&refuted("1"), &open), Weaker);
    assert!(!domain.contrast(&proved, &open, "1").follows());
    assert_eq!(domain.strength(&[Assertion::Stops], &[]), Weaker);
}

#[test]
fn a_count_and_a_probability_have_bounds_that_need_no_proof() {
    let strength = |quantity, old: Assertion| {
        let domain = on("x >= 0");
        overall(&compare(&domain.with(quantity, &[old]), &domain, &Rational::ZERO))
    };
    assert_eq!(strength("@iterations", mean(Lower, "-x")), Same);
    assert_eq!(strength("@iterations", mean(Upper, "x")), Weaker);
    assert_eq!(strength("[x > 0]*(1)", mean(Upper, "1 + x")), Same);
    assert_eq!(strength("[x > 0]*(1)", mean(Lower, "1/2")), Weaker);
    assert_eq!(strength("z", mean(Lower, "-x")), Weaker);
}

#[test]
fn a_narrower_domain_is_weaker() {
    let whole_of = |domain| {
        let results = on(domain);
        results.with("", &[Assertion::Domain(results.claims.domain.clone())])
    };
    let strength = |old, new| overall(&compare(&whole_of(old), &whole_of(new), &Rational::ZERO));
    assert_eq!(strength("x >= 0", "x > 0"), Weaker);
    assert_eq!(strength("x > 0", "x >= 0"), Stronger);
    assert_eq!(strength("x >= 1", "x >= 1 and x >= 0"), Same);
}

#[test]
fn what_has_neither_a_witness_nor_a_counterexample_is_undecided() {
    // The bounds differ only at x = √2, which is no input that can be written.
    let new = upper(&["[x^2 >= 2 and x^2 <= 2]*(1)"]);
    let contrast = on("x >= 0 and x <= 2").contrast(&upper(&["0"]), &new, "0.01");
    assert_eq!((contrast.strength, contrast.follows()), (Undecided, false));
}

#[test]
fn a_decision_stops_when_its_work_runs_out() {
    let question = Disjunction {
        given: parse_condition("x >= 0").unwrap(),
        whole: &Variables::new(),
        goals: vec![parse_function("x^2 - 2*x + 1").unwrap()],
    };
    let with = |work| limits::metered(work, || Decider::default().decide(&question, &[])).0;
    assert_eq!(with(10_000_000), Ok(Decision::Holds));
    assert_eq!(with(100), Err(Limit::Work));
}

#[test]
fn bounds_with_terms_are_compared_by_what_the_terms_mean() {
    let (real, whole) = (|domain| on(domain), |domain| on(domain).whole());
    for (results, old, new, expected) in [
        (real("0 < p <= 1"), "2/p", "1/p", Stronger),
        (real("0 < p <= 1"), "1/p", "1", Stronger),
        (real("p > 0"), "1/p", "1", Neither),
        (real("p < 0"), "1/p", "2/p", Stronger),
        (real("p > 0"), "(p + 1)/p", "1 + 1/p", Same),
        (real("0 < p <= 1 and x >= 0"), "x/p^2", "x/p", Stronger),
        (real("1/2 < p <= 1 and x >= 1"), "x/(2*p - 1)", "x/p", Stronger),
        (real("x >= 0"), "x", "floor(x)", Stronger),
        (real("x >= 0"), "floor(x) + 1", "x", Stronger),
        (real("x >= 0"), "floor(x) + 1/2", "x", Neither),
        (real("x >= -1"), "abs(x)", "max(x, -x)", Same),
        (whole("n >= 0"), "1", "0.9^n", Stronger),
        (whole("n >= 0"), "0.9^n", "0.95^n", Weaker),
        (whole("n >= 0"), "2^n", "n + 1", Stronger),
        (whole("n >= 0"), "2^(n + 1)", "2*2^n", Same),
        (whole("n >= 0"), "2^n", "1000", Neither),
        (whole("0 <= n <= 1"), "2^n", "n + 1", Same),
        (whole("n >= 0"), "1", "n % 2", Stronger),
    ] {
        assert_eq!(results.strength(&upper(&[old]), &upper(&[new])), expected, "{old}, {new}");
    }
}

#[test]
fn a_true_bound_that_no_fact_shows_is_never_called_weaker() {
    let found = on("n >= 4").whole().contrast(&upper(&["2^n"]), &upper(&["n^2"]), "0");
    assert!(matches!(found.strength, Undecided | Stronger), "{:?}", found.strength);
}

#[test]
fn a_sensitivity_may_hold_terms_and_fall_as_the_distance_grows() {
    let compared =
        |old, new| on("0 < p <= 1").strength(&sensitivities(&[old]), &sensitivities(&[new]));
    assert_eq!(compared("d/p", "d"), Stronger);
    assert_eq!(compared("2*d", "max(d, 2*d)"), Same);
    // Inputs are less than 1 apart, but the old bound also speaks of a δ above that.
    assert_eq!(compared("max(0, 2 - d)", "1"), Neither);
}

#[test]
fn tables_of_thousands_of_values_are_decided() {
    let table = |raised: usize| {
        let piece =
            |k| format!("[x >= {k} and x <= {k}]*({}/{})", k * k + usize::from(k == raised), k + 1);
        upper(&[&Vec::from_iter((0..4000).map(piece)).join(" + ")])
    };
    let (results, plain) = (on("0 <= x <= 3999").whole(), table(usize::MAX));
    let found = results.contrast(&plain, &table(2718), "0");
    assert_eq!(found.strength, Weaker);
    assert_eq!(found.loss.unwrap().counterexample.unwrap().inputs, [input("2718")]);
    assert_eq!(results.strength(&upper(&["x"]), &plain), Stronger);
    assert_eq!(results.strength(&upper(&["x^2/(x + 1)"]), &plain), Same);
}

#[test]
fn a_table_in_two_variables_is_decided() {
    let piece = |k| {
        let (x, y) = (k / 50, k % 50);
        format!("[x >= {x} and x <= {x} and y >= {y} and y <= {y}]*({})", x * y)
    };
    let table = upper(&[&Vec::from_iter((0..2500).map(piece)).join(" + ")]);
    let results = on("0 <= x <= 49 and 0 <= y <= 49").whole();
    assert_eq!(results.strength(&upper(&["x*y"]), &table), Same);
    assert_eq!(results.strength(&table, &upper(&["49*x"])), Weaker);
}
