//! The kernel, against the table of what a witness must satisfy.

use crate::support::{Random, atom, number, polynomial, region};
use senscert_check::Flaw;
use senscert_check::algebra::{Atom, Polynomial, Substitution};
use senscert_check::kernel::{Goal, Term, check, default_witness};

fn term(multiplier: &str, hypotheses: &[&str]) -> Term {
    let hypotheses = hypotheses.iter().map(|text| atom(text)).collect();
    Term { multiplier: number(multiplier), square: None, hypotheses }
}

fn squared(root: &str, term: Term) -> Term {
    Term { square: Some(polynomial(root)), ..term }
}

fn at_least_zero(value: &str) -> Goal {
    Goal { value: polynomial(value), strict: false }
}

fn positive(value: &str) -> Goal {
    Goal { value: polynomial(value), strict: true }
}

fn verdict(hypotheses: &str, goal: Goal, witness: &[Term]) -> Result<(), Flaw> {
    check(&region(hypotheses), &goal, witness).unwrap()
}

fn mismatch(sum: &str, difference: &str) -> Result<(), Flaw> {
    Err(Flaw::Sum { sum: polynomial(sum), difference: polynomial(difference) })
}

#[test]
fn a_goal_is_implied_when_the_slack_is_a_constant_of_at_least_zero() {
    let witness = [term("2", &["x >= 1"]), term("3", &["y <= 2"])];
    let prove = |goal| verdict("x >= 1 and y <= 2", at_least_zero(goal), &witness);
    assert_eq!(prove("2*x - 3*y + 4"), Ok(()));
    assert_eq!(prove("2*x - 3*y + 5"), Ok(()));
    assert_eq!(prove("2*x - 3*y + 3"), mismatch("2*x - 3*y + 4", "-1"));
    assert_eq!(prove("3*x - 3*y + 4"), mismatch("2*x - 3*y + 4", "x"));
}

#[test]
fn terms_may_have_products_repeats_and_squares() {
    let prove = |goal, term| verdict("0 <= x <= 1", at_least_zero(goal), &[term]);
    assert_eq!(prove("x - x^2", term("1", &["x >= 0", "x <= 1"])), Ok(()));
    assert_eq!(prove("x^3/2", term("1/2", &["x >= 0"; 3])), Ok(()));
    assert_eq!(prove("3*x*(y^2 - 2*y + 1)", squared("y - 1", term("3", &["x >= 0"]))), Ok(()));
    assert_eq!(prove("y", squared("y", term("1", &[]))), mismatch("y^2", "y - y^2"));
}

#[test]
fn a_hypothesis_is_scaled_to_a_leading_coefficient_of_one() {
    assert_eq!(verdict("2*x >= 1", at_least_zero("x - 1/2"), &[term("1", &["4*x >= 2"])]), Ok(()));
}

#[test]
fn a_multiplier_must_be_positive() {
    for multiplier in ["0", "-1", "-1e-40"] {
        let verdict = verdict("true", at_least_zero("1"), &[term(multiplier, &[])]);
        assert_eq!(verdict, Err(Flaw::Multiplier(number(multiplier))));
    }
}

#[test]
fn a_hypothesis_may_be_weakened_only() {
    let quote = |known, text| {
        let goal = Goal { value: atom(text).value().unwrap(), strict: false };
        verdict(known, goal, &[term("1", &[text])])
    };
    for text in ["x >= 1", "x >= 0", "x > 0", "0 >= 0", "1 > 0"] {
        assert_eq!(quote("x >= 1", text), Ok(()), "{text}");
    }
    for text in ["x > 1", "x >= 2", "x <= 1", "y >= 0", "x^2 >= 0", "0 > 0", "0 >= 1"] {
        assert_eq!(quote("x >= 1", text), Err(Flaw::Hypothesis(text.into())));
    }
    assert_eq!(quote("x > 1", "x > 1"), Ok(()));
    assert_eq!(quote("x > 1", "x >= 1"), Ok(()));
}

#[test]
fn a_strict_goal_needs_slack_or_a_strict_term() {
    let prove = |goal, witness: &[Term]| verdict("x > 0 and y >= 0", positive(goal), witness);
    let (x, y) = (term("1", &["x > 0"]), term("1", &["y >= 0"]));
    assert_eq!(prove("y + 1", std::slice::from_ref(&y)), Ok(()));
    assert_eq!(prove("x + y", &[x.clone(), y.clone()]), Ok(()));
    assert_eq!(prove("x + y", &[y.clone(), x.clone()]), Ok(()));
    assert_eq!(prove("2*x", &[x.clone(), x.clone()]), Ok(()));
    assert_eq!(prove("x^2", &[term("1", &["x > 0", "x > 0"])]), Ok(()));
    assert_eq!(prove("1", &[term("1", &[])]), Ok(()));
    assert_eq!(prove("y", &[y]), mismatch("y", "0"));
    assert_eq!(prove("x", &[term("1", &["x >= 0"])]), mismatch("x", "0"));
    assert_eq!(prove("x*y", &[term("1", &["x > 0", "y >= 0"])]), mismatch("x*y", "0"));
    assert_eq!(prove("x*y^2", &[squared("y", x)]), mismatch("x*y^2", "0"));
    assert_eq!(prove("0", &[]), mismatch("0", "0"));
}

#[test]
fn an_empty_region_proves_any_goal() {
    let refute = |third: &str, goal| {
        let witness = [term("1", &["x >= 0"]), term("1", &["y >= 0"]), term("1", &[third])];
        verdict(&format!("x >= 0 and y >= 0 and {third}"), goal, &witness)
    };
    assert_eq!(refute("x + y <= -1", Goal::absurd()), Ok(()));
    assert_eq!(refute("x + y <= -1", at_least_zero("z")), Ok(()));
    assert_eq!(refute("x + y < 0", positive("z")), Ok(()));
    assert_eq!(refute("x + y <= 0", at_least_zero("z")), mismatch("0", "z"));
    assert_eq!(refute("x + y <= 0", Goal::absurd()), mismatch("0", "0"));
    assert_eq!(refute("x + y < 1", Goal::absurd()), mismatch("1", "-1"));
}

#[test]
fn the_default_witness_is_the_parallel_hypothesis() {
    let default = |goal| default_witness(&region("x <= 1 and y > 0"), &goal).unwrap();
    assert_eq!(default(at_least_zero("7 - 3*x")), [term("3", &["x <= 1"])]);
    assert_eq!(default(positive("y/2")), [term("1/2", &["y > 0"])]);
    for goal in ["0", "5", "x", "y - x"] {
        assert_eq!(default(at_least_zero(goal)), []);
    }
}

/// Each goal is its witness's sum plus a small constant, so that many are accepted.
#[test]
fn an_accepted_goal_holds_at_every_grid_point_of_its_region() {
    let atoms = ["x >= 0", "x > 0", "x <= 1", "y >= 0", "y > 0", "x + y <= 1", "x + y < 2"];
    let grid = ["-1", "0", "1", "2"].map(polynomial);
    let (mut random, mut accepted) = (Random(1), 0);
    for _ in 0..400 {
        let known = region(&[(); 4].map(|()| *random.pick(&atoms)).join(" and "));
        let (multiplier, quoted) = (*random.pick(&["1", "2", "0", "-1"]), *random.pick(&atoms));
        let root = *random.pick(&["1", "1", "x - y"]);
        let sum = format!("{multiplier}*({root})^2*({})", atom(quoted).value().unwrap());
        let value = polynomial(&format!("{sum} + {}", random.pick(&["-1", "0", "0", "1"])));
        let goal = Goal { value, strict: *random.pick(&[false, true]) };
        let plain = term(multiplier, &[quoted]);
        let witness = [if root == "1" { plain } else { squared(root, plain) }];
        if check(&known, &goal, &witness).unwrap().is_err() {
            continue;
        }
        accepted += 1;
        for (x, y) in grid.iter().flat_map(|x| grid.iter().map(move |y| (x, y))) {
            let point = Substitution::from([("x".into(), x.clone()), ("y".into(), y.clone())]);
            let holds = |value: &Polynomial, strict: bool| {
                let value = value.substitute(&point).unwrap().as_constant().unwrap();
                value.is_positive() || (value.is_zero() && !strict)
            };
            let inside = |atom: &Atom| holds(&atom.value().unwrap(), atom.strict);
            let in_region = known.atoms().iter().all(inside);
            assert!(!in_region || holds(&goal.value, goal.strict), "{goal} at ({x}, {y})");
        }
    }
    assert!(accepted > 40, "only {accepted} were accepted");
}
