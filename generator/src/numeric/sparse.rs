//! Solves a sparse rational system `x = r + P·x` to any precision, by iterative refinement.
//!
//! `I − P` is factorised once, in floats. Each round solves for the exact residual, and appends about
//! 40 correct bits to x. The residual is scaled up by as much, so its numbers stay short (Z. Wan,
//! "An algorithm to solve integer linear systems exactly using numerical methods", 2006).

use super::elimination::{Echelon, LinearForm, collected};
use super::number::{ONE, Q, ZERO, to_float};
use malachite::Integer;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;
use rsparse::data::{Nmrc, Sprs, Symb};
use senscert_check::{Limit, limits::spend};

/// The entries of one row of P, by column.
pub type Chances = Vec<(usize, Q)>;

/// The bits of a float solution that one round keeps.
const KEPT_BITS: i32 = 50;
/// A round that gains fewer bits shows that floats cannot solve the system.
const LEAST_GAIN: i32 = 6;
/// Elimination in exact numbers, which takes over then, gives up at this length.
const MOST_BITS: u64 = 20_000;
/// The ordering that limits fill-in does not take smaller matrices.
const LEAST_ORDERED: usize = 16;

struct Factors(Symb, Nmrc<f64>);

impl Factors {
    fn of(rows: &[&Chances]) -> Result<Option<Factors>, Limit> {
        let mut columns = vec![Vec::new(); rows.len()];
        for (index, row) in rows.iter().enumerate() {
            for (column, entry) in collected(negated(row).chain([(index, ONE)])) {
                columns[column].push((index, to_float(&entry)));
            }
        }
        let entries = columns.iter().map(Vec::len).sum();
        let mut matrix = Sprs::zeros(rows.len(), rows.len(), entries);
        (matrix.i, matrix.x) = columns.iter().flatten().copied().unzip();
        for (index, column) in columns.iter().enumerate() {
            matrix.p[index + 1] = matrix.p[index] + column.len() as isize;
        }
        spend(40 * entries)?;
        let order = if rows.len() < LEAST_ORDERED { -1 } else { 0 };
        let mut ordering = rsparse::sqr(&matrix, order, false);
        // The diagonal dominates each row, so it is nearly always a safe pivot.
        let Ok(factors) = rsparse::lu(&matrix, &mut ordering, 1e-6) else { return Ok(None) };
        let filled = factors.l.x.len() + factors.u.x.len();
        spend(filled + filled * (filled / rows.len()) / 32)?;
        Ok(Some(Factors(ordering, factors)))
    }

    fn solve(&self, right: Vec<f64>) -> Vec<f64> {
        let Factors(ordering, factors) = self;
        let mut vector = permuted(right, &factors.pinv);
        rsparse::lsolve(&factors.l, &mut vector);
        rsparse::usolve(&factors.u, &mut vector);
        permuted(vector, &ordering.q)
    }
}

fn permuted(vector: Vec<f64>, places: &Option<Vec<isize>>) -> Vec<f64> {
    let mut moved = vector.clone();
    places.iter().flatten().zip(vector).for_each(|(place, value)| moved[*place as usize] = value);
    moved
}

fn negated(row: &Chances) -> impl Iterator<Item = (usize, Q)> {
    row.iter().map(|(column, chance)| (*column, -chance))
}

/// The solution, to within about `2^−bits`. `None` if there is none, or it is out of reach.
pub fn solve(rows: &[&Chances], right: &[Q], bits: i32) -> Result<Option<Vec<Q>>, Limit> {
    match Factors::of(rows)?.map(|factors| refined(&factors, rows, right, bits)).transpose()? {
        Some(Some(solution)) => Ok(Some(solution)),
        _ => eliminated(rows, right),
    }
}

fn refined(
    factors: &Factors,
    rows: &[&Chances],
    right: &[Q],
    bits: i32,
) -> Result<Option<Vec<Q>>, Limit> {
    // The solution so far is `scaled / 2^shift`, and `residual` is scaled in the same way.
    let (mut scaled, mut shift) = (vec![Integer::from(0); rows.len()], 0);
    let (mut residual, entries) =
        (right.to_vec(), rows.iter().map(|row| 1 + row.len()).sum::<usize>());
    for round in 0.. {
        spend(12 * entries)?;
        let correction = factors.solve(residual.iter().map(to_float).collect());
        let largest = correction.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        if correction.iter().any(|value| !value.is_finite()) {
            return Ok(None);
        } else if largest == 0.0 || (round > 1 && libm::ilogb(largest) + 2 - shift < -bits) {
            break;
        }
        let gain = (KEPT_BITS - libm::ilogb(largest)).clamp(0, 900);
        if round > 0 && gain < LEAST_GAIN {
            return Ok(None);
        }
        let whole = |value: &f64| {
            Integer::rounding_from(libm::ldexp(*value, gain), RoundingMode::Nearest).0
        };
        let correction = Vec::from_iter(correction.iter().map(whole));
        let exact = Vec::from_iter(correction.iter().map(Q::from));
        for (index, row) in rows.iter().enumerate() {
            let ahead: Q = row.iter().map(|(column, chance)| chance * &exact[*column]).sum();
            residual[index] = (&residual[index] << gain) - &exact[index] + ahead;
            scaled[index] = (&scaled[index] << gain) + &correction[index];
        }
        shift += gain;
    }
    Ok(Some(scaled.into_iter().map(|value| Q::from(value) >> shift).collect()))
}

/// The exact solution. A chain that takes 10^14 steps to leave needs this.
fn eliminated(rows: &[&Chances], right: &[Q]) -> Result<Option<Vec<Q>>, Limit> {
    let equation = |(index, row): (usize, &&Chances)| -> LinearForm {
        let unknowns =
            negated(row).chain([(index, ONE)]).map(|(column, entry)| (column + 1, entry));
        collected(unknowns.chain([(0, -&right[index])]))
    };
    let equations = rows.iter().enumerate().map(equation).collect();
    let echelon = Echelon::new(equations, |column, _| (column > 0).then_some(0), MOST_BITS)?;
    let Some(echelon) = echelon.filter(|echelon| echelon.rest.is_empty()) else { return Ok(None) };
    let mut vector = Vec::from_iter([ONE].into_iter().chain(vec![ZERO; rows.len()]));
    echelon.complete(&mut vector)?;
    Ok(Some(vector.split_off(1)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use malachite::base::num::arithmetic::traits::Abs;

    /// A walk on `0..size` that goes up with this chance, stays at 0, and leaves at the top.
    fn walk(size: usize, up: Q) -> Vec<Chances> {
        let row = |at: usize| {
            let rise = (at + 1 < size).then(|| (at + 1, up.clone()));
            Vec::from_iter(rise.into_iter().chain([(at.saturating_sub(1), ONE - &up)]))
        };
        (0..size).map(row).collect()
    }

    fn steps(rows: &[Chances]) -> Q {
        let solution = solve(&Vec::from_iter(rows), &vec![ONE; rows.len()], 200);
        solution.unwrap().unwrap().swap_remove(0)
    }

    #[test]
    fn refinement_reaches_the_precision_that_is_asked() {
        for size in [1, 2, 15, 16, 300] {
            let error = steps(&walk(size, Q::from_signeds(1, 2))) - Q::from(size * (size + 1));
            assert!(error.abs() < ONE >> 195u32, "{size}");
        }
    }

    #[test]
    fn a_system_that_floats_cannot_solve_is_eliminated() {
        // With the chance 1/3 to rise, the mean time to leave is 3·(2^(size + 1) − size − 2).
        let time = ((ONE << 201u32) - Q::from(202)) * Q::from(3);
        assert_eq!(steps(&walk(200, Q::from_signeds(1, 3))), time);
    }
}
