//! Problems in one variable x, whose powers are the coordinates.

use super::{GramBlock, Identity, solve};
use nalgebra::DMatrix;

/// `goal + c` is a sum of squares and multiples of `rows`, for the one unknown c.
fn identity(goal: &[f64], rows: &[&[f64]]) -> Identity {
    let size = goal.len().div_ceil(2);
    let entries = (0..size).flat_map(|i| (0..size).map(move |j| (i, j, i + j, 1.0))).collect();
    let entry =
        |power: usize, column| if column == 0 { goal[power] } else { f64::from(power == 0) };
    Identity {
        rows: rows.iter().map(|row| row.iter().copied().enumerate().collect()).collect(),
        blocks: vec![GramBlock { size, entries }],
        goal: DMatrix::from_fn(goal.len(), 2, entry),
    }
}

fn least(identities: Vec<Identity>) -> Option<f64> {
    solve(identities, &[1.0]).unwrap().map(|solution| solution.unknowns[0].0)
}

#[test]
fn it_stops_just_inside_the_optimum() {
    // x⁴ − 4x is least at 1, where it is −3. Where x ≥ 2, x² − 10 is at least −6.
    let quartic = || identity(&[0.0, -4.0, 0.0, 0.0, 1.0], &[]);
    let bounded = || identity(&[-10.0, 0.0, 1.0], &[&[-2.0, 1.0]]);
    for (identities, optimum) in [(vec![quartic()], 3.0), (vec![quartic(), bounded()], 6.0)] {
        let found = least(identities).unwrap();
        assert!(optimum < found && found < optimum * 1.001, "{found}");
    }
}

#[test]
fn its_gram_matrix_is_definite_and_spells_the_square() {
    let solution = solve(vec![identity(&[0.0, -6.0, 1.0], &[])], &[1.0]).unwrap().unwrap();
    let gram = &solution.grams[0][0];
    assert!(gram.clone().cholesky().is_some());
    let square = DMatrix::from_row_slice(2, 2, &[9.0, -3.0, -3.0, 1.0]);
    assert!((gram / gram[(1, 1)] - square).amax() < 1e-2, "{gram}");
}

#[test]
fn it_gives_up_where_no_constant_would_do() {
    assert_eq!(least(vec![identity(&[0.0, 0.0, -1.0], &[])]), None);
}
