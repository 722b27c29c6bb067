//! The exact simplex, and the float solvers held against it.

use super::float::{FloatForm, FloatLp, LpAnswer, dot};
use super::row::Row;
use super::simplex::{Combination, Optimum, Polyhedron};
use super::tableau::Tableau;
use crate::numeric::elimination::{Echelon, LinearForm, collected, value};
use crate::numeric::number::{ONE, Q, ZERO, to_float};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn form(entries: &[i32]) -> LinearForm {
    collected(entries.iter().map(|entry| Q::from(*entry)).enumerate())
}

fn floats(form: &LinearForm) -> FloatForm {
    form.iter().map(|(at, value)| (*at, to_float(value))).collect()
}

fn polyhedron(dimension: usize, rows: &[LinearForm]) -> Polyhedron {
    let mut lp = Polyhedron::new(dimension);
    rows.iter().for_each(|row| lp.add(Row::sparse(row)));
    lp
}

/// A dimension, rows and an objective. Small entries make many of them degenerate.
fn random_lp(seed: u64) -> (usize, Vec<LinearForm>, LinearForm) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let (dimension, height) = (random.random_range(1..=5u32), random.random_range(1..=30u32));
    let mut row = |least: i32, most: i32| {
        let constant = random.random_range(least..=most);
        let slopes = (0..dimension).map(|_| random.random_range(-2..=2));
        form(&Vec::from_iter([constant].into_iter().chain(slopes)))
    };
    let rows = (0..height).map(|index| row(if index % 4 == 0 { -1 } else { 0 }, 4)).collect();
    (dimension as usize, rows, row(0, 0))
}

fn sum(rows: &[LinearForm], combination: &Combination) -> LinearForm {
    assert!(combination.iter().all(|(_, multiplier)| *multiplier > 0));
    let terms = combination.iter().flat_map(|(row, multiplier)| {
        rows[*row].iter().map(move |(at, value)| (*at, value * multiplier))
    });
    collected(terms)
}

#[test]
fn every_answer_of_the_simplex_comes_with_its_proof() {
    let mut seen = [0; 3];
    for seed in 0..400 {
        let (dimension, rows, objective) = random_lp(seed);
        let (mut lp, goal) = (polyhedron(dimension, &rows), Row::sparse(&objective));
        match lp.minimise(std::slice::from_ref(&goal)).unwrap() {
            Optimum::Vertex => {
                assert!(rows.iter().all(|row| value(row, &lp.point()) >= 0));
                let excess = collected(objective.into_iter().chain([(0, -lp.value(&goal))]));
                assert_eq!(sum(&rows, &lp.multipliers(&goal)), excess);
                seen[0] += 1;
            }
            Optimum::Ray(_, ray) => {
                assert!(ray[0] == 0 && value(&objective, &ray) < 0);
                assert!(
                    rows.iter().all(|row| value(row, &ray) >= 0 && value(row, &lp.point()) >= 0)
                );
                seen[1] += 1;
            }
            Optimum::Empty(conflict) => {
                assert!(matches!(&sum(&rows, &conflict)[..], [(0, constant)] if *constant < 0));
                seen[2] += 1;
            }
        }
    }
    assert!(seen.iter().all(|count| *count >= 20), "{seen:?}");
}

#[test]
fn later_objectives_only_break_ties() {
    // x + y ≥ 2, in the square from 0 to 3.
    let rows = [[-2, 1, 1], [0, 1, 0], [0, 0, 1], [3, -1, 0], [3, 0, -1]].map(|row| form(&row));
    let mut lp = polyhedron(2, &rows);
    for (second, point) in [([0, -1, 0], [1, 2, 0]), ([0, 0, -1], [1, 0, 2])] {
        lp.minimise(&[[0, 1, 1], second].map(|row| Row::sparse(&form(&row)))).unwrap();
        assert_eq!(lp.point(), point.map(Q::from));
    }
}

#[test]
fn both_float_solvers_agree_with_the_exact_one() {
    for seed in 0..400 {
        let (dimension, rows, objective) = random_lp(seed);
        let (mut exact, goal) = (polyhedron(dimension, &rows), Row::sparse(&objective));
        let optimum = exact.minimise(std::slice::from_ref(&goal)).unwrap();

        let mut lp = FloatLp::default();
        (0..dimension).for_each(|_| _ = lp.variable(f64::NEG_INFINITY, f64::INFINITY));
        rows.iter().for_each(|row| lp.at_least_zero(floats(row)));
        let (objective, mut cost) = (floats(&objective), vec![0.0; dimension + 1]);
        objective.iter().for_each(|&(at, value)| cost[at] = value);
        let answer = lp.minimise(&objective, 1e-8).unwrap();
        let tableau = Tableau::new(dimension, rows.iter().map(floats).collect()).unwrap();
        let descent = tableau.map(|mut tableau| {
            let ray = tableau.minimise(&cost, &vec![1e-12; cost.len()]).unwrap();
            (ray, dot(&objective, tableau.point()))
        });
        match (optimum, answer, descent) {
            (Optimum::Vertex, LpAnswer::Optimal(point), Some((None, reached))) => {
                let least = to_float(&exact.value(&goal));
                for found in [dot(&objective, &point), reached] {
                    assert!((found - least).abs() < 1e-6, "seed {seed}: {found} for {least}");
                }
            }
            (Optimum::Ray(..), LpAnswer::Unbounded, Some((Some(ray), _))) => {
                assert!(dot(&objective, &ray.direction) < 0.0, "seed {seed}");
            }
            (Optimum::Empty(_), LpAnswer::Infeasible, None) => {}
            (_, answer, _) => panic!("seed {seed}: {answer:?}"),
        }
    }
}

#[test]
fn elimination_solves_for_what_it_may_and_leaves_the_rest() {
    // 3a + b = 1 and a − b = c, with c held. The third row is their sum, but for a 1.
    let rows = Vec::from([[-1, 3, 1, 0], [0, 1, -1, -1], [0, 4, 0, -1]].map(|row| form(&row)));
    let merit = |at, _: &Q| [1, 2].contains(&at).then_some(0);
    let echelon = Echelon::new(rows[..2].to_vec(), merit, 64).unwrap().unwrap();
    let mut point = [ONE, ZERO, ZERO, Q::from(2)];
    echelon.complete(&mut point).unwrap();
    assert_eq!(point[1..3], [Q::from_signeds(3, 4), Q::from_signeds(-5, 4)]);
    assert!(echelon.rest.is_empty());

    let rest = Echelon::new(rows.clone(), merit, 64).unwrap().unwrap().rest;
    assert!(matches!(&rest.concat()[..], [(0, _)]), "{rest:?}");
    assert!(Echelon::new(rows, merit, 1).unwrap().is_none());
}

#[test]
fn a_float_solver_that_is_out_of_time_ends_the_attempt() {
    let mut lp = FloatLp::default();
    let x = lp.variable(0.0, 1.0);
    let answer = lp.minimise_within(std::time::Duration::ZERO, &vec![(x, -1.0)], 0.0);
    assert_eq!(answer, Err(senscert_check::Limit::Work));
}

/// The test runs itself as a child process, to see what a panic prints.
#[test]
fn only_a_panic_of_the_solver_is_silent() {
    if std::env::var_os("SENSCERT_PANIC").is_some() {
        assert_eq!(super::float::catch_quietly(|| panic!("singular basis")), None::<()>);
        panic!("some other bug");
    }
    let child = std::process::Command::new(std::env::current_exe().unwrap())
        .args(["only_a_panic_of_the_solver_is_silent", "--nocapture"])
        .env("SENSCERT_PANIC", "1")
        .output();
    let printed = String::from_utf8(child.unwrap().stderr).unwrap();
    assert!(printed.contains("some other bug") && !printed.contains("singular basis"), "{printed}");
}
