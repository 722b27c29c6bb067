//! Preconditioning: an exact change of unknowns that makes the LP's columns far from parallel.
//!
//! On a short interval near 1000, the polynomials 1, x and x² are all but parallel, and their
//! coefficients must cancel to more digits than the float LP keeps. So each such column has its
//! least-squares projection on the shorter columns subtracted, as in Gram–Schmidt. In effect the
//! template `a + b·x` becomes `a′ + b′·(x − 1000)`. The multiples are rounded to short decimals and
//! applied exactly, so the new problem is equivalent to the old.

use crate::numeric::elimination::{self, LinearForm, collected};
use crate::numeric::lp::float::{FloatForm, largest};
use crate::numeric::number::{self, ONE, Q};
use crate::tuning::solvers::{DEPENDENT_SHARE, ORTHOGONALISING_PASSES, PARALLEL_COSINE};
use nalgebra::{DMatrix, DVector};
use senscert_check::Limit;
use senscert_check::limits::spend;

/// Each old coordinate as a form in the new ones.
pub struct Preconditioner(Vec<LinearForm>);

/// The coefficients of one unknown in all the goals.
#[derive(Clone, Default)]
struct Column {
    /// The entries, indexed by the coefficients of all goals, one goal after another.
    exact: LinearForm,
    /// The goals that it has entries in.
    goals: Vec<usize>,
    /// The old columns that it is a sum of.
    origin: LinearForm,
    /// The entries in floats, each times its row's weight, and then scaled to length 1.
    unit: FloatForm,
    length: f64,
}

impl Column {
    /// Computes `unit` and `length` from the exact entries.
    fn measure(&mut self, weights: &[f64]) {
        let weighted = |(row, value): &(usize, Q)| (*row, number::to_float(value) * weights[*row]);
        self.unit = self.exact.iter().map(weighted).collect();
        self.length = self.unit.iter().map(|(_, value)| value * value).sum::<f64>().sqrt();
        self.unit.iter_mut().for_each(|(_, value)| *value /= self.length);
    }

    fn cosine(&self, other: &Column) -> f64 {
        let mut theirs = other.unit.iter().peekable();
        let product = |(row, value): &(usize, f64)| {
            while theirs.next_if(|(at, _)| at < row).is_some() {}
            theirs.peek().filter(|(at, _)| at == row).map_or(0.0, |(_, entry)| entry * value)
        };
        self.unit.iter().map(product).sum()
    }

    /// This column minus its rounded projection on `others`. `None` if none of them is nearly
    /// parallel to it, or if it is a combination of them.
    fn orthogonalised(&self, others: &[&Column], weights: &[f64]) -> Result<Option<Column>, Limit> {
        spend(others.len() * (1 + self.unit.len() / 4))?;
        let cosines =
            DVector::from_iterator(others.len(), others.iter().map(|other| self.cosine(other)));
        if largest(cosines.iter().copied()) < PARALLEL_COSINE {
            return Ok(None);
        }
        spend(others.len() * (100 + self.unit.len() * (12 + others.len() / 4)))?;
        let gram = DMatrix::from_fn(others.len(), others.len(), |i, j| others[i].cosine(others[j]));
        let Some(shares) = gram.cholesky().map(|gram| gram.solve(&cosines)) else {
            return Ok(None);
        };
        let mut rest = vec![0.0; weights.len()];
        for (column, share) in others.iter().zip(&shares).chain([(&self, &-1.0)]) {
            column.unit.iter().for_each(|(row, value)| rest[*row] += value * share);
        }
        let left = largest(rest);
        if left < DEPENDENT_SHARE {
            return Ok(None);
        }
        let mut orthogonalised = self.clone();
        for (other, share) in others.iter().zip(&shares) {
            let ratio = self.length / other.length;
            let share = -number::decimal_near(share * ratio, left * ratio / others.len() as f64);
            for (sum, form) in [
                (&mut orthogonalised.exact, &other.exact),
                (&mut orthogonalised.origin, &other.origin),
            ] {
                *sum = collected(sum.drain(..).chain(form.iter().map(|(at, c)| (*at, c * &share))));
            }
        }
        orthogonalised.measure(weights);
        Ok(orthogonalised.length.is_normal().then_some(orthogonalised))
    }
}

impl Preconditioner {
    /// The preconditioner for `goals`, which are in scaled coordinates. `None` if no change is
    /// needed.
    pub fn new(
        unknowns: usize,
        goals: &[Vec<LinearForm>],
    ) -> Result<Option<Preconditioner>, Limit> {
        let own = |at| Column { origin: vec![(at, ONE)], ..Column::default() };
        let (mut columns, mut weights) = (Vec::from_iter((0..=unknowns).map(own)), Vec::new());
        for (index, goal) in goals.iter().enumerate() {
            let open = || goal.iter().flatten().filter(|(at, _)| *at > 0);
            spend(8 * open().count())?;
            let size = largest(open().map(|(_, value)| number::to_float(value)));
            for form in goal {
                for (at, value) in form.iter().filter(|(at, _)| *at > 0) {
                    columns[*at].exact.push((weights.len(), value.clone()));
                    columns[*at].goals.push(index);
                }
                weights.push(1.0 / size);
            }
        }
        for column in &mut columns {
            column.goals.dedup();
            column.measure(&weights);
        }
        let mut order = Vec::from_iter((1..=unknowns).filter(|&at| columns[at].length.is_normal()));
        order.sort_by(|&a, &b| columns[a].length.total_cmp(&columns[b].length));
        for (position, &at) in order.iter().enumerate() {
            // Only columns that bring in no new goal are used, so the LP stays sparse.
            let within = |other: &&Column| {
                other.goals.iter().all(|goal| columns[at].goals.binary_search(goal).is_ok())
            };
            let others = Vec::from_iter(
                order[..position].iter().map(|&other| &columns[other]).filter(within),
            );
            let mut best = None;
            for _ in 0..ORTHOGONALISING_PASSES {
                let Some(orthogonalised) =
                    best.as_ref().unwrap_or(&columns[at]).orthogonalised(&others, &weights)?
                else {
                    break;
                };
                best = Some(orthogonalised);
            }
            if let Some(best) = best {
                columns[at] = best;
            }
        }
        if columns.iter().all(|column| column.origin.len() == 1) {
            return Ok(None);
        }
        let mut images = vec![LinearForm::new(); unknowns + 1];
        for (new, column) in columns.into_iter().enumerate() {
            column.origin.into_iter().for_each(|(old, share)| images[old].push((new, share)));
        }
        Ok(Some(Preconditioner(images)))
    }

    /// Rewrites a form in the new unknowns.
    pub fn apply(&self, form: &mut LinearForm) -> Result<(), Limit> {
        spend(form.iter().map(|(old, _)| 10 * self.0[*old].len()).sum())?;
        let terms = form
            .iter()
            .flat_map(|(old, c)| self.0[*old].iter().map(move |(new, share)| (*new, c * share)));
        *form = collected(terms);
        Ok(())
    }

    /// The old unknowns' values, from the new ones'.
    pub fn restore(&self, values: &[Q]) -> Vec<Q> {
        self.0.iter().map(|image| elimination::value(image, values)).collect()
    }
}
