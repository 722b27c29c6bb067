//! The float pipeline, held against the kernel and against the exact optimum.

mod families;
mod templates;

use super::Precision;
use crate::numeric::number::{bits, from_checker, to_float};
use crate::positivity::Prover;
use families::{Posed, countdown, graph, number, pieces, tiles};
use senscert_check::{Polynomial, Rational};

const NEAR: Precision = Precision::Near { squares: false };
const EVERYWHERE: &[&str] = &[];

/// The first objective's value at a solution that the kernel accepts, and the tally's
/// `[accepted, repaired, infeasible]`.
fn least(posed: &Posed, precision: Precision) -> (Option<Rational>, [usize; 3]) {
    let prover = &mut Prover::default();
    let solution = posed.solve(prover, precision).inspect(|found| posed.assert_met(prover, found));
    let value = solution.map(|solution| solution.number(&posed.objectives[0]).unwrap());
    assert_eq!(prover.tally.solved, 1);
    (value, [prover.tally.accepted, prover.tally.repaired, prover.tally.infeasible])
}

fn float(value: &Rational) -> f64 {
    to_float(&from_checker(value))
}

/// The least c with `slope·c ≥ floor` on a region.
fn ceiling(hypotheses: &[&str], slope: &str, floor: &str) -> Posed {
    let mut posed = Posed::default();
    let c = posed.template(&[], 0);
    posed.demand(hypotheses, &c.scaled(&number(slope)).unwrap(), floor);
    posed.objectives.push(c);
    posed
}

#[test]
fn a_simple_optimum_is_rationalised_exactly() {
    let posed = ceiling(&["x", "5 - x"], "12", "x^3");
    for precision in [NEAR, Precision::Exact] {
        assert_eq!(least(&posed, precision), (Some(number("125/12")), [1, 0, 0]));
    }
    assert_eq!(least(&countdown(3, 3), NEAR), (Some(number("59575/3")), [1, 0, 0]));
}

#[test]
fn exact_pivots_repair_what_floats_cannot_see() {
    // In floats the two rows are parallel, and contradict each other.
    let mut posed = Posed::default();
    let (a, b) = (posed.template(&[], 0), posed.template(&[], 0));
    posed.demand(EVERYWHERE, &(&a - &b).unwrap(), "1");
    posed.demand(EVERYWHERE, &(&b.scaled(&number("1 + 1e-40")).unwrap() - &a).unwrap(), "0");
    posed.objectives.push(b);
    assert_eq!(least(&posed, Precision::Exact), (Some(number("1e40")), [0, 1, 0]));

    for precision in [NEAR, Precision::Exact] {
        let beyond = ceiling(&["x", "1 - x"], "1e-400", "x");
        assert_eq!(least(&beyond, precision), (Some(number("1e400")), [0, 1, 0]));
        let far = ceiling(&["x - 1e25", "1e25 + 1/3 - x"], "1", "x");
        assert_eq!(least(&far, precision).0, Some(number("1e25 + 1/3")));
    }
}

#[test]
fn an_infeasible_problem_is_given_up_in_floats() {
    assert_eq!(least(&ceiling(&["x"], "1", "x"), NEAR), (None, [0, 0, 1]));
}

#[test]
fn an_unbounded_objective_is_passed_over() {
    let mut posed = ceiling(&["x", "3 - x"], "1", "x");
    posed.objectives.insert(0, (-&posed.objectives[0]).unwrap());
    for precision in [NEAR, Precision::Exact] {
        assert_eq!(least(&posed, precision).0, Some(number("-3")));
    }
}

#[test]
fn a_region_may_be_flat_or_empty() {
    let line = ceiling(&["x - y", "y - x", "x - 997", "997.25 - x"], "1", "x*y");
    assert_eq!(least(&line, NEAR).0, Some(number("997.25^2")));
    let point = ceiling(&["x - 1/3", "1/3 - x"], "1", "x^3");
    assert_eq!(least(&point, NEAR).0, Some(number("1/27")));
    let mut empty = ceiling(&["x", "y", "-1 - x - y"], "1", "x*y + 9");
    empty.demand(EVERYWHERE, &Polynomial::clone(&empty.objectives[0]), "2");
    assert_eq!(least(&empty, NEAR).0, Some(number("2")));
}

#[test]
fn squares_are_used_only_when_asked_for() {
    let posed = ceiling(EVERYWHERE, "1", "10*x - x^2");
    assert_eq!(least(&posed, NEAR).0, None);
    let value = float(&least(&posed, Precision::Near { squares: true }).0.unwrap());
    assert!((25.0..25.01).contains(&value), "{value}");
}

#[test]
fn near_agrees_with_exact_on_random_linear_problems() {
    let mut feasible = 0;
    for seed in 0..60 {
        let posed = graph(seed, 1 + seed as usize % 2, 1, 2, 3);
        let [near, exact] = [NEAR, Precision::Exact].map(|precision| least(&posed, precision).0);
        assert_eq!(near, exact, "seed {seed}");
        feasible += usize::from(exact.is_some());
    }
    assert!((10..55).contains(&feasible), "{feasible}");
}

#[test]
fn random_polynomial_problems_need_no_repair() {
    let mut feasible = 0;
    for seed in 0..30 {
        let (value, [_, repaired, _]) = least(&graph(seed, 2, 2 + seed as usize % 2, 2, 5), NEAR);
        assert_eq!(repaired, 0, "seed {seed}");
        feasible += usize::from(value.is_some());
    }
    assert!(feasible >= 10, "{feasible}");
}

#[test]
fn a_long_optimum_gives_way_to_short_decimals_nearby() {
    let posed = pieces(40, 0, 1);
    let ((near, tally), exact) = (least(&posed, NEAR), least(&posed, Precision::Exact).0.unwrap());
    let near = near.unwrap();
    assert_eq!(tally, [1, 0, 0]);
    assert!(exact <= near && float(&near) <= float(&exact) * 1.0001, "{near} against {exact}");
    assert!(bits(&from_checker(&near)) <= 32 && bits(&from_checker(&exact)) > 32, "{near}");
}

#[test]
fn pieces_far_from_the_origin_need_no_repair() {
    for posed in [pieces(12, 2, 2), tiles(3, 1, true), tiles(3, 2, false)] {
        assert_eq!(least(&posed, NEAR).1, [1, 0, 0]);
    }
}
