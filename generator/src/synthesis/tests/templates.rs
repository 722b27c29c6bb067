//! Templates, and the problem as a judge for both of the checker's rule systems.

use super::families::number;
use crate::positivity::Prover;
use crate::positivity::cases::WitnessSearch;
use crate::positivity::tests::{polynomial, region};
use crate::synthesis::{Precision, Problem, template};
use senscert_check::algebra::{Function, Variables};
use senscert_check::calculus::certificate::{Argument, Layout, Lemma};
use senscert_check::calculus::program::State;
use senscert_check::calculus::proof::{self, Exact, Witnesses};
use senscert_check::kernel::Goal;
use senscert_check::paper::rules::Judge;
use senscert_check::syntax::parse_function;
use senscert_check::{Error, Premise};

#[test]
fn a_template_tells_its_unknowns_from_the_variables() {
    let prover = &mut Prover::default();
    let sum = Problem::new(prover).combination(&["1", "A*x^2"].map(polynomial)).unwrap();
    assert!(template::has_unknowns(&sum) && !template::has_unknowns(&polynomial("A*x^2")));
    assert_eq!(template::degree(&sum), 3);
    assert_eq!(template::variables(&sum), Variables::from(["A".into(), "x".into()]));
    assert!(template::unknown(9) < template::unknown(10));
}

#[test]
fn a_total_counts_each_state_in_the_pieces_that_contain_it() {
    let prover = &mut Prover::default();
    let pieces = Problem::new(prover).piecewise([&parse_function("[x > 1]*(x^2 + y)").unwrap()]);
    let states = ["1", "2", "3"].map(|x| State::from([("x".into(), number(x))]));
    let total = template::total(&pieces.unwrap(), &states).unwrap();
    assert_eq!(total, Problem::new(prover).unknown().scaled(&number("13")).unwrap());
}

#[test]
fn a_goal_that_is_not_linear_in_the_unknowns_is_refused() {
    let prover = &mut Prover::default();
    let mut problem = Problem::new(prover);
    let product = (&problem.unknown() * &problem.unknown()).unwrap();
    assert!(matches!(problem.constrain(&product), Err(Error::Premise(_, Premise::Range(..)))));
}

#[test]
fn a_paper_rule_states_its_own_constraints() {
    let prover = &mut Prover::default();
    let mut problem = Problem::new(prover);
    let line = problem.combination(&["x", "1"].map(polynomial)).unwrap();
    let above = Goal { value: (&line - &polynomial("3*x - 1")).unwrap(), strict: false };
    problem.require(format_args!("above"), &region("x >= 0"), above).unwrap();
    assert!(problem.refutes(format_args!("empty"), &region("x >= y, y >= 1, x <= 0")).unwrap());
    let at_one = template::total(&line.clone().into(), [&State::from([("x".into(), number("1"))])]);
    let solution = problem.minimise(&[at_one.unwrap()], Precision::Exact).unwrap().unwrap();
    assert_eq!(solution.polynomial(&line), Ok(polynomial("3*x - 1")));
}

#[test]
fn a_piecewise_obligation_is_solved_and_then_proved_along_the_same_splits() {
    // The least c with c ≥ |x + y| on a box.
    let given = region("x >= -3, x <= 1, y >= -1, y <= 1").condition();
    let rule = |judge: &mut dyn proof::Judge, bound: Function| {
        let size = parse_function("[x + y >= 0]*(x + y) + [x + y < 0]*(-x - y)").unwrap();
        proof::require(judge, "above", (&given, &Variables::new()), &bound.minus(&size).unwrap())
    };
    let prover = &mut Prover::default();
    let mut problem = Problem::new(prover);
    let (bound, cells) = (problem.unknown(), problem.cells_left);
    rule(&mut problem, bound.clone().into()).unwrap();
    assert_eq!(problem.cells_left, cells - 2);
    let solution =
        problem.minimise(std::slice::from_ref(&bound), Precision::Exact).unwrap().unwrap();
    assert_eq!(solution.number(&bound), Ok(number("4")));

    let mut search = WitnessSearch { prover, plans: &solution.plans, paper: None, found: vec![] };
    rule(&mut search, polynomial("4").into()).unwrap();
    let by = Argument::Setting(Layout::default());
    let lemma = Lemma { name: String::new(), by, witnesses: search.found };
    rule(
        &mut Witnesses::new(&lemma, senscert_check::syntax::Version::Terms, &mut Exact).unwrap(),
        polynomial("4").into(),
    )
    .unwrap();
}
