//! Case splits, changes of axes and Bernstein bounds, with each witness replayed by the checker.

use super::plan::{self, Plans};
use super::{WitnessSearch, axes::Axes, bernstein};
use crate::numeric::number::to_float;
use crate::positivity::Prover;
use crate::positivity::tests::{polynomial, region};
use senscert_check::Limit;
use senscert_check::algebra::Variables;
use senscert_check::calculus::certificate::{Argument, Layout, Lemma, Step};
use senscert_check::calculus::proof::{Case, Exact, Judge, Witnesses};
use senscert_check::kernel::{self, Goal};
use senscert_check::syntax::parse_function;

/// `goal ≥ 0` under a list of inequalities, with no whole variables.
fn case(hypotheses: &str, goal: &str) -> Case<'static> {
    static NONE: Variables = Variables::new();
    let goal = parse_function(goal).unwrap();
    Case::new(&NONE, &region(hypotheses).condition(), &goal).unwrap().unwrap()
}

/// The steps that the search finds, which the checker must accept.
fn steps(hypotheses: &str, goal: &str) -> Option<Vec<Step>> {
    let (prover, plans) = (&mut Prover::default(), &Plans::new());
    let mut search = WitnessSearch { prover, plans, paper: None, found: Vec::new() };
    search.decide("goal", case(hypotheses, goal)).ok()?;
    let by = Argument::Setting(Layout::default());
    let lemma = Lemma { name: String::new(), by, witnesses: search.found };
    Witnesses::new(&lemma, senscert_check::syntax::Version::Terms, &mut Exact)
        .unwrap()
        .decide("goal", case(hypotheses, goal))
        .unwrap();
    Some(lemma.witnesses.into_iter().flat_map(|(_, steps)| steps).collect())
}

#[test]
fn a_piecewise_goal_is_split_into_the_cells_that_are_not_empty() {
    let cells = |hypotheses, most| {
        let case = case(hypotheses, "[x >= 0]*(x) + [x < 0]*(-x)");
        plan::cells(&mut Prover::default(), &case, most).map(|(_, cells)| cells.len())
    };
    assert_eq!(cells("x >= y", 2), Ok(2));
    assert_eq!(cells("x >= y", 1), Err(Limit::Cells));
    assert_eq!(cells("x >= y, y >= 1", 2), Ok(1));
}

#[test]
fn a_piecewise_goal_is_proved_only_if_every_piece_holds() {
    let gap = "[x >= y]*(x - z) + [x < y]*(y - z)";
    assert!(matches!(steps("x + y >= 2*z", gap).unwrap()[0], Step::Case(..)));
    assert!(steps("x + y >= 2*z - 1", gap).is_none());
    assert!(matches!(steps("x >= y, y >= 1", "[x < 0]*(-1)").unwrap()[0], Step::Empty(..)));
}

#[test]
fn an_equation_eliminates_its_last_variable() {
    let line = "y >= 2*x + 1, y <= 2*x + 1";
    assert_eq!(plan::equation(&region(line)), Ok(Some(("y".into(), polynomial("2*x + 1")))));
    assert_eq!(plan::equation(&region("y >= 2*x, y <= 2*x + 1")), Ok(None));
    assert!(matches!(steps(line, "y^3 - (2*x + 1)^3").unwrap()[0], Step::Solve(..)));
}

#[test]
fn a_thin_strip_becomes_a_box_and_its_witness_maps_back() {
    let strip = region("x >= 0, x <= 100, 2*y - x >= 0, 2*y - x <= 0.01");
    let goal = Goal { value: polynomial("x*(2*y - x)"), strict: false };
    let axes = Axes::of(&strip, &Default::default(), 2).unwrap();
    let moved = axes.region(&strip).unwrap();
    assert!(moved.atoms().iter().all(|atom| atom.direction.terms().len() == 1));
    let moved_goal = Goal { value: axes.polynomial(&goal.value).unwrap(), strict: false };
    let terms = Prover::default().witness(&moved, &moved_goal).unwrap().unwrap();
    let restored = Vec::from_iter(terms.iter().map(|term| axes.restore(term).unwrap()));
    assert_eq!(kernel::check(&strip, &goal, &restored), Ok(Ok(())));
    assert_eq!(Axes::of(&strip, &Default::default(), 1).unwrap().region(&strip), Ok(strip));
}

#[test]
fn a_bernstein_bound_is_just_below_the_minimum() {
    let least = |hypotheses, value| {
        bernstein::least(&region(hypotheses), &polynomial(value)).unwrap().as_ref().map(to_float)
    };
    let found = least("x >= 0, x <= 3", "x^4 - 4*x").unwrap();
    assert!((-3.01..=-3.0).contains(&found), "{found}");
    assert_eq!(least("x >= 1, x <= 2, y >= 1, y <= 2", "x^3*y^2"), Some(1.0));
    assert_eq!(least("x >= 0", "x^4"), None);
}

#[test]
fn a_box_is_halved_until_its_bernstein_coefficients_are_not_negative() {
    assert!(matches!(steps("x >= 0, x <= 1", "1 - x^9").unwrap()[..], [Step::Bernstein]));
    let halved = steps("x >= 0, x <= 3", "x^6 - 6*x + 5.1").unwrap();
    assert!(matches!(halved[..], [Step::Case(..), .., Step::Bernstein]));
    assert!(steps("x >= 0, x <= 3", "x^6 - 6*x + 4.9").is_none());
}
