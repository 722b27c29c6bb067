//! Single loops, posed as an entry and a head.

use super::*;
use senscert_check::syntax::{parse_condition, parse_polynomial};

fn path(guard: &str, update: &[(&str, &str)]) -> (usize, SymbolicPath) {
    let guard = Region::default().and(parse_condition(guard).unwrap().atoms()).unwrap().unwrap();
    let image = |(name, value): &(&str, &str)| ((*name).into(), parse_polynomial(value).unwrap());
    (1, SymbolicPath { guard, update: update.iter().map(image).collect() })
}

/// The bounds on `directions` at the head, for each mode.
fn at_head(
    entry: (usize, SymbolicPath),
    steps: &[(usize, SymbolicPath)],
    directions: &[&str],
    flags: &[&str],
    thorough: bool,
) -> Vec<String> {
    let location = |paths, directions: &[&str]| Location {
        known: Condition::TRUE,
        paths,
        directions: directions
            .iter()
            .map(|own| (parse_polynomial(own).unwrap(), thorough))
            .collect(),
        is_head: true,
    };
    let locations = vec![location(std::slice::from_ref(&entry), &[]), location(steps, directions)];
    let flags = &flags.iter().map(|name| (*name).into()).collect();
    let system = TransitionSystem { locations, whole: &Variables::new(), flags, thorough };
    let modes = solve(&mut Prover::default(), &system).unwrap().remove(1);
    modes.iter().map(|atoms| Vec::from_iter(atoms.iter().map(Atom::to_string)).join(", ")).collect()
}

#[test]
fn narrowing_recovers_the_bound_that_widening_gives_up() {
    let count = |thorough| {
        at_head(
            path("true", &[("x", "0")]),
            &[path("x < 10", &[("x", "x + 1")])],
            &["x", "-x"],
            &[],
            thorough,
        )
    };
    assert_eq!(count(false), ["x >= 0, x <= 11"]);
    assert_eq!(count(true), ["x >= 0, x < 11"]);
}

#[test]
fn a_contraction_is_extrapolated_to_its_limit() {
    for thorough in [false, true] {
        let step = [path("true", &[("x", "9/10*x + 1/3")])];
        let found = at_head(path("true", &[("x", "0")]), &step, &["-x"], &[], thorough).remove(0);
        assert!(["x <= 10/3", "x < 10/3"].contains(&found.as_str()), "{found}");
    }
}

#[test]
fn a_direction_that_falls_for_ever_gets_no_bound() {
    let step = [path("true", &[("x", "x - 1"), ("y", "y + 1")])];
    let found =
        at_head(path("true", &[("x", "5"), ("y", "0")]), &step, &["x", "x + y"], &[], false);
    assert_eq!(found, ["x + y >= 5"]);
}

#[test]
fn each_value_of_a_flag_gets_its_own_levels() {
    let steps = [
        path("f <= 0", &[("f", "1"), ("x", "x + 7")]),
        path("f >= 1", &[("f", "0"), ("x", "x - 7")]),
    ];
    let found = at_head(path("true", &[("f", "0"), ("x", "0")]), &steps, &["x"], &["f"], false);
    assert_eq!(found, ["f >= 0, f <= 0, x >= 0", "f >= 1, f <= 1, x >= 7"]);
}

#[test]
fn a_relation_that_the_others_imply_is_dropped() {
    let condition = parse_condition("x >= 0 and y >= 0 and x + y >= 0 and x - y >= 0").unwrap();
    let atoms = condition.atoms().into_iter().cloned().collect();
    let left =
        without_redundant(&mut Prover::default(), atoms, &[Region::default()], |_, _| Ok(false));
    assert_eq!(
        Vec::from_iter(left.unwrap().iter().map(Atom::to_string)),
        ["x >= 0", "y >= 0", "x >= y"]
    );
}
