//! Witnesses held against the checker's kernel, and bounds and points held against known answers.

use super::sample::{self, Point, VertexSet};
use super::{Prover, components, monomials};
use crate::numeric::number::{Q, from_checker};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use senscert_check::algebra::{Polynomial, Region, Variables};
use senscert_check::kernel::{self, Goal, Term};
use senscert_check::paper::rules::Judge;
use senscert_check::syntax::{parse_condition, parse_polynomial};

pub fn polynomial(text: &str) -> Polynomial {
    parse_polynomial(text).unwrap()
}

/// The region of a list of inequalities, such as `x >= 0, y < x`.
pub fn region(text: &str) -> Region {
    let parts = text.split_terminator(',').map(|part| parse_condition(part).unwrap());
    Region::default().and(Vec::from_iter(parts).iter().flat_map(|it| it.atoms())).unwrap().unwrap()
}

fn goal(value: &str, strict: bool) -> Goal {
    Goal { value: polynomial(value), strict }
}

/// The prover's witness, which the kernel must accept.
fn witness(hypotheses: &str, value: &str, strict: bool) -> Option<Vec<Term>> {
    let (region, goal) = (region(hypotheses), goal(value, strict));
    let terms = Prover::default().witness(&region, &goal).unwrap()?;
    assert_eq!(kernel::check(&region, &goal, &terms), Ok(Ok(())), "{goal} if {hypotheses}");
    Some(terms)
}

fn lower_bound(hypotheses: &str, value: &str) -> Option<Q> {
    Prover::default().lower_bound(&region(hypotheses), &polynomial(value)).unwrap()
}

#[test]
fn a_linear_goal_gets_its_farkas_multipliers() {
    let terms = witness("x >= y, y >= 1", "2*x + y - 3", false).unwrap();
    let mut multipliers = Vec::from_iter(terms.iter().map(|term| term.multiplier.to_string()));
    multipliers.sort();
    assert_eq!(multipliers, ["2", "3"]);
    assert_eq!(witness("x >= y, y >= 1", "2*x + y - 3.001", false), None);
}

#[test]
fn a_linear_goal_on_a_random_polytope_is_proved_exactly_when_it_holds() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut form =
        || format!("({})*x + ({})*y", random.random_range(1..=4), random.random_range(-4..=4));
    for _ in 0..30 {
        let hypotheses =
            format!("x >= -5, x <= 5, y >= -5, y <= 5, {} <= 2, {} >= -3", form(), form());
        let value = form();
        let least = lower_bound(&hypotheses, &value).unwrap();
        assert!(witness(&hypotheses, &format!("{value} - ({least})"), false).is_some());
        let false_goal = goal(&format!("{value} - ({least}) - 1e-9"), false);
        let point = sample::counterexample(&region(&hypotheses), &false_goal).unwrap().unwrap();
        assert!(sample::contains(&region(&hypotheses), &point));
        assert_eq!(sample::evaluate(&polynomial(&value), &point), least);
    }
}

#[test]
fn products_of_hypotheses_prove_a_goal_on_a_box_even_far_from_the_origin() {
    for (hypotheses, value) in [
        ("x >= 0, x <= 1, y >= 0, y <= 1", "1 - x*y"),
        ("x >= 1e6, x <= 1e6 + 1", "(x - 1e6)^2*(1e6 + 1 - x)"),
    ] {
        let terms = witness(hypotheses, value, false).unwrap();
        assert!(terms.iter().any(|term| term.hypotheses.len() > 1 || term.square.is_some()));
        assert_eq!(witness(hypotheses, &format!("{value} - 1e-9"), false), None);
    }
}

#[test]
fn squares_prove_what_products_cannot() {
    for value in ["(x - y)^2", "(x - 5)^2", "x^4 - 4*x + 3.01", "(x - 3*y + 2)^2 + y^2 + 0.1"] {
        assert!(witness("", value, false).unwrap().iter().all(|term| term.square.is_some()));
    }
    assert_eq!(witness("", "(x - 5)^2 - 0.001", false), None);
}

#[test]
fn a_strict_goal_needs_slack_or_a_strict_hypothesis() {
    assert!(witness("x >= y, y >= 1", "x", true).is_some());
    assert!(witness("x > y, y >= 0", "3*x", true).is_some());
    assert!(witness("x > 0", "2*x", true).is_some());
    assert_eq!(witness("x >= y, y >= 0", "3*x", true), None);
}

#[test]
fn only_an_empty_region_is_refuted() {
    for (hypotheses, is_empty) in [
        ("x >= y, y >= z, z >= x + 1", true),
        ("x >= y, y >= z, z > x", true),
        ("x >= y, y >= z, z >= x", false),
        ("x >= 1, y >= 1, x*y <= 0.5", true),
        ("x^2 + y^2 <= 1, x + y >= 2", true),
        ("x^2 + y^2 <= 2, x + y >= 2", false),
    ] {
        let terms = Prover::default().refutation(&region(hypotheses)).unwrap();
        let verdict =
            terms.map(|terms| kernel::check(&region(hypotheses), &Goal::absurd(), &terms));
        assert_eq!(verdict, is_empty.then_some(Ok(Ok(()))), "{hypotheses}");
    }
    assert!(witness("x >= y, y >= z, z > x", "w", false).is_some());
}

#[test]
fn a_goal_gets_only_the_components_that_it_reads() {
    let hypotheses = region("a >= b, b >= 0, x >= 0, z >= 7");
    let terms = Vec::from_iter(polynomial("a + x^2").terms().iter().map(|(term, _)| term.clone()));
    let found = components::around(&hypotheses, &terms).unwrap();
    let shapes = found.iter().map(|(it, _)| (it.variables.len(), it.hypotheses.len(), it.degree));
    assert_eq!(Vec::from_iter(shapes), [(2, 2, 1), (1, 1, 2)]);
    let linked = components::concerning(&hypotheses, &Variables::from(["a".into()]));
    assert_eq!(linked, Ok(region("a >= b, b >= 0")));
    assert_eq!(monomials(&["x".into(), "y".into()], 3).len(), components::choices(2, 3));
}

#[test]
fn a_lower_bound_is_exact_if_linear_and_close_if_not() {
    assert_eq!(lower_bound("3*x >= 1, y >= x, z <= 2", "x + y - z"), Some(Q::from_signeds(-4, 3)));
    assert_eq!(lower_bound("x >= 0", "-x"), None);
    assert_eq!(lower_bound("x >= 0", "x^2 - x^3"), None);
    let bound = lower_bound("", "x^2 - 10*x").unwrap();
    assert!(Q::from_signeds(-2501, 100) < bound && bound <= -25, "{bound}");
}

#[test]
fn the_judge_reports_the_first_goal_that_it_cannot_prove() {
    let rule = |judge: &mut dyn Judge| {
        let mut goals = ["x - 1", "x - 2", "x - 3"].into_iter().map(|value| goal(value, false));
        goals.try_for_each(|goal| judge.require(format_args!("g"), &region("x >= y, y >= 1"), goal))
    };
    assert_eq!(Prover::default().failure(rule).unwrap().unwrap().goal, goal("x - 2", false));
}

#[test]
fn sample_points_are_distinct_and_lie_in_the_region() {
    for hypotheses in ["x > 0, y > x, y < 1", "x^2 + y^2 <= 9, x*y > 1", "x >= 1e9"] {
        let mut points = sample::points(&region(hypotheses), &Variables::new(), 4).unwrap();
        assert!(points.iter().all(|point| sample::contains(&region(hypotheses), point)));
        points.sort();
        points.dedup();
        assert_eq!(points.len(), 4, "{hypotheses}");
    }
    assert!(!sample::contains(&region("x > 0"), &Point::new()));
    assert_eq!(sample::points(&region("x >= y, y >= 1, x <= 0"), &Variables::new(), 1), Ok(vec![]));
}

#[test]
fn a_half_strip_has_a_centre_and_a_ray() {
    let found = VertexSet::of(&region("x >= 0, x <= 4, y >= 1")).unwrap().unwrap();
    let point = |x: u8, y: u8| Point::from([("x".into(), x.into()), ("y".into(), y.into())]);
    assert_eq!((found.centre, found.ray), (point(2, 1), point(0, 1)));
}

#[test]
fn a_polynomial_is_unbounded_only_along_a_half_line_in_the_region() {
    for (hypotheses, value, falls) in [
        ("x >= 0", "x^2 - x^3", true),
        ("x >= 0", "x^3 - x^2", false),
        ("x >= 0, x <= 9", "-x^3", false),
        ("x^2 <= 9", "-x^3", false),
        ("x >= 0, y >= x", "-x*y", true),
    ] {
        let (terms, coefficients): (Vec<_>, Vec<_>) =
            polynomial(value).terms().iter().map(|(m, c)| (m.clone(), from_checker(c))).unzip();
        let found = sample::falls_for_ever(&region(hypotheses), &terms, &coefficients);
        assert_eq!(found, Ok(falls), "{value} if {hypotheses}");
    }
}
