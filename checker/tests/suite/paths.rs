//! Paths, cells, compatibility and expectations over one step.

use crate::support::{names, number, polynomial, show_region, shown};
use senscert_check::algebra::{Atom, Rational, Region, Substitution};
use senscert_check::{paper::semantics::Stage, syntax::parse_program};

fn with_split<T>(text: &str, split: &str, look: impl FnOnce(&Stage) -> T) -> T {
    let program = parse_program(text).unwrap();
    look(&Stage::new(&program.body, &program.draws, &names(split)).unwrap())
}

fn with_stage<T>(text: &str, look: impl FnOnce(&Stage) -> T) -> T {
    with_split(text, "", look)
}

/// Each path as `probability | tests | update`.
fn paths(stage: &Stage) -> Vec<String> {
    shown(stage.paths.iter().map(|path| {
        let update = shown(path.update.iter().map(|(name, value)| format!("{name} := {value}")));
        format!("{} | {} | {}", path.probability, show_region(&path.tests), update.join(", "))
    }))
}

/// The numbers of the distinct paths that are compatible.
fn compatible_pairs(stage: &Stage) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    for (i, one) in (1..).zip(&stage.paths) {
        assert!(one.is_compatible(one));
        for (j, two) in (1..).zip(&stage.paths).skip(i) {
            assert_eq!(one.is_compatible(two), two.is_compatible(one));
            pairs.extend(one.is_compatible(two).then_some((i, j)));
        }
    }
    pairs
}

#[test]
fn assignments_compose_in_order_and_tuples_at_once() {
    assert_eq!(with_stage("x := y; y := x + 1", paths), ["1 |  | x := y, y := y + 1"]);
    assert_eq!(with_stage("(x, y) := (y, x + 1)", paths), ["1 |  | x := y, y := x + 1"]);
}

#[test]
fn coins_multiply_and_impossible_outcomes_have_no_path() {
    let chain = "if prob(1/3) then x := 1 elif prob(1/4) then x := 2 fi";
    assert_eq!(with_stage(chain, paths), ["1/3 |  | x := 1", "1/6 |  | x := 2", "1/2 |  | "]);
    let certain = "if prob(0) then x := 1 elif prob(1) then x := 2 else x := 3 fi";
    assert_eq!(with_stage(certain, paths), ["1 |  | x := 2"]);
}

#[test]
fn tests_are_pulled_back_to_the_state_before_the_step() {
    assert_eq!(
        with_stage("x := 2*x; if x > 1 then y := x elif x > 2 then y := 0 fi", paths),
        ["1 | x > 1/2 | x := 2*x, y := 2*x", "1 | x <= 1/2 | x := 2*x"]
    );
}

#[test]
fn a_draw_that_a_test_reads_is_split_everywhere_on_the_path() {
    assert_eq!(
        with_stage("y := bernoulli(1/3); if x > y then z := y + unif(0, 1) fi", paths),
        [
            "2/3 | x > 0 | y := 0, z := r@2",
            "1/3 | x > 1 | y := 1, z := r@2 + 1",
            "2/3 | x <= 0 | y := 0",
            "1/3 | x <= 1 | y := 1",
        ]
    );
}

#[test]
fn other_draws_are_split_only_on_request() {
    let text = "x := bernoulli(1/3) + unif_int(2, 3)";
    assert_eq!(with_stage(text, paths), ["1 |  | x := r@1 + r@2"]);
    assert_eq!(with_split(text, "r@1", paths), ["2/3 |  | x := r@2", "1/3 |  | x := r@2 + 1"]);
}

#[test]
fn a_path_has_the_hulls_of_its_own_draws_as_hypotheses() {
    let text = "if prob(1/2) then x := y*unif(-1, 2) else x := binomial(3, 1/2) fi";
    let ranges = |index: usize| with_stage(text, |s| shown(s.ranges(&s.paths[index]).unwrap()));
    assert_eq!(ranges(0), ["r@1 <= 2", "r@1 >= -1"]);
    assert_eq!(ranges(1), ["r@2 <= 3", "r@2 >= 0"]);
}

#[test]
fn paths_are_compatible_unless_a_shared_coin_or_draw_differs() {
    let pairs = |text| with_stage(text, compatible_pairs);
    assert_eq!(pairs("if prob(1/2) then skip fi; if prob(1/2) then skip fi"), []);
    assert_eq!(pairs("if x > 0 then skip fi"), [(1, 2)]);
    assert_eq!(pairs("if prob(1/2) then skip fi; if x > 0 then skip fi"), [(1, 3), (2, 4)]);
    assert_eq!(pairs("if x > bernoulli(1/2) then skip fi"), [(1, 3), (2, 4)]);
    assert_eq!(
        pairs("if x > 0 then if prob(1/2) then skip fi elif prob(1/2) then skip fi"),
        [(1, 3), (1, 4), (2, 3), (2, 4)]
    );
}

#[test]
fn a_draw_is_identified_by_its_place_even_when_it_is_split_late() {
    // The draw stands before both coins in the text, but is split after them.
    let text = "y := bernoulli(1/2); if prob(1/2) then skip fi; if prob(1/2) then skip fi; \
        if x > y then skip fi";
    assert_eq!(with_stage(text, compatible_pairs), Vec::from_iter((1..=8).map(|i| (i, i + 8))));
}

#[test]
fn each_state_is_in_one_cell_whose_paths_are_those_enabled_there() {
    let text = "if prob(1/3) then if x > 0 or y = 1 then skip fi \
        elif x + y >= unif_int(0, 1) then if prob(1/5) then skip fi elif x < -1 then skip fi";
    with_stage(text, |stage| {
        for (x, y) in (-2..=2).flat_map(|x| (-2..=2).map(move |y| (x, y))) {
            let point = [("x", x), ("y", y)].map(|(n, v)| (n.into(), polynomial(&v.to_string())));
            let point = Substitution::from(point);
            let is_true =
                |atom: &Atom| Region::default().entails(&atom.substitute(&point).unwrap());
            let contains = |region: &Region| region.atoms().iter().all(is_true);
            let cells = Vec::from_iter(stage.cells.iter().filter(|cell| contains(&cell.region)));
            let [cell] = cells[..] else { panic!("({x}, {y}) is in {} cells", cells.len()) };

            let enabled = stage.paths.iter().enumerate().filter(|(_, path)| contains(&path.tests));
            let shares = enabled.map(|(index, path)| (index, &path.probability * &cell.total));
            assert_eq!(cell.shares, Vec::from_iter(shares));
            assert!(cell.shares.iter().all(|(_, share)| share.denominator() == Rational::ONE));
            let sum = cell.shares.iter().fold(Rational::ZERO, |sum, (_, share)| &sum + share);
            assert_eq!(sum, cell.total);
        }
    });
}

#[test]
fn a_cell_counts_in_its_least_common_denominator() {
    let text = "if prob(1/4) then skip elif prob(2/9) then skip fi";
    assert_eq!(with_stage(text, |stage| stage.cells[0].total.clone()), number("12"));
}

#[test]
fn expectations_use_moments_and_independence() {
    let expect = |text: &str, value: &str, mean: &str| {
        let result = with_stage(text, |s| s.expectation(&s.cells[0], &polynomial(value)).unwrap());
        assert_eq!(result, polynomial(mean), "E[{value}] after {text}");
    };
    expect("x := x + unif(0, 2)", "3*x^2*y", "3*y*(x^2 + 2*x + 4/3)");
    expect("r ~ unif(0, 2); x := r*r", "x", "1");
    expect("r ~ unif(0, 2); x := r^2", "x", "4/3");
    expect("x := unif(0, 2); y := x", "x*y", "4/3");
    expect("if prob(1/3) then x := 3*x elif prob(1/4) then x := 6 fi", "x + 1", "3/2*x + 2");
}
