//! The floating-point LP. Its answer is only a guess at which rows are tight at the optimum.

use super::Row;
use good_lp::solvers::WithTimeLimit;
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, microlp, variable};
use malachite::Integer;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;

/// A row whose coefficients span more than this is beyond the float solver, and is left out.
const RANGE: f64 = 1e9;
/// A guard against a solver that cycles. Ordinary solves take milliseconds.
const SECONDS: f64 = 2.0;

/// Solves for the Farkas multipliers of "`objective` is least", and returns their support.
pub fn tight_rows(rows: &[Row], dimension: usize, objective: &Row) -> Option<Vec<usize>> {
    let mut problem = ProblemVariables::new();
    let mut columns = vec![Expression::default(); dimension + 1];
    let mut multipliers = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let Some(terms) = normalised(row) else { continue };
        let multiplier = problem.add(variable().min(0));
        for (coordinate, coefficient) in terms {
            columns[coordinate].add_mul(coefficient, multiplier);
        }
        multipliers.push((index, multiplier));
    }
    let mut targets = vec![0.0; dimension + 1];
    for (coordinate, coefficient) in normalised(objective)? {
        targets[coordinate] = coefficient;
    }
    let mut columns = columns.into_iter().zip(targets);
    let mut model = problem.minimise(columns.next()?.0).using(microlp).with_time_limit(SECONDS);
    for (column, target) in columns {
        model.add_constraint(column.eq(target));
    }
    let solve = std::panic::AssertUnwindSafe(|| model.solve());
    let solution = std::panic::catch_unwind(solve).ok()?.ok()?;
    let used = multipliers.into_iter().filter(|(_, multiplier)| solution.value(*multiplier) > 1e-9);
    Some(used.map(|(index, _)| index).collect())
}

/// The row's coefficients, with the largest scaled to 1.
fn normalised(row: &Row) -> Option<Vec<(usize, f64)>> {
    let float = |value: &Integer| f64::rounding_from(value, RoundingMode::Nearest).0;
    let sizes = || row.terms.iter().map(|(_, value)| float(value).abs());
    let (least, largest) = (sizes().reduce(f64::min)?, sizes().reduce(f64::max)?);
    let scaled = row.terms.iter().map(|(coordinate, value)| (*coordinate, float(value) / largest));
    (largest < f64::MAX && largest / least <= RANGE).then(|| scaled.collect())
}
