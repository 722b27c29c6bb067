//! One identity `Σ λ·row + Σ ⟨Gram, block⟩ = goal`, and its part in a Newton step.
//!
//! The primal variables X are the multipliers and the Gram matrices. The dual variables are the
//! moments y, one for each coordinate, and the slacks S, which are the rows and blocks evaluated at
//! y. The central path has `X·S = μ·I`. Linearising that and eliminating X and S leaves a system in
//! y whose matrix is the Schur complement, `M[a, b] = ⟨B, X·A·S⁻¹⟩`, where A and B are the parts of
//! the blocks at coordinates a and b. Identities share only the unknowns, so each factors its own
//! M.

use crate::numeric::lp::float::FloatForm;
use nalgebra::{Cholesky, DMatrix, DVector, Dyn, SymmetricEigen};

/// A symmetric matrix of polynomials, as `(row, column, coordinate, coefficient)`. It is quickest
/// if the entries of each coordinate stand together.
pub struct GramBlock {
    pub size: usize,
    pub entries: Vec<(usize, usize, usize, f64)>,
}

pub struct Identity {
    pub rows: Vec<FloatForm>,
    pub blocks: Vec<GramBlock>,
    /// One row for each coordinate. Column 0 is the constant part, and column j multiplies unknown
    /// j.
    pub goal: DMatrix<f64>,
}

impl Identity {
    /// The number of eigenvalues that must stay positive.
    pub fn order(&self) -> usize {
        self.rows.len() + self.blocks.iter().map(|block| block.size).sum::<usize>()
    }

    /// What one iteration costs.
    pub fn work(&self) -> usize {
        let (size, unknowns) = self.goal.shape();
        let blocks: usize = self
            .blocks
            .iter()
            .map(|block| 500 + block.entries.len().pow(2) / 8 + block.size.pow(3))
            .sum();
        200 + 10 * self.rows.len()
            + blocks
            + size * size * (size + 3 * unknowns) / 24
            + size * unknowns * unknowns / 8
    }

    /// The left side of the identity.
    fn sum(&self, multipliers: &DVector<f64>, grams: &[DMatrix<f64>]) -> DVector<f64> {
        let mut sum = DVector::zeros(self.goal.nrows());
        for (row, multiplier) in self.rows.iter().zip(multipliers) {
            row.iter().for_each(|&(at, value)| sum[at] += value * multiplier);
        }
        for (block, gram) in self.blocks.iter().zip(grams) {
            block.entries.iter().for_each(|&(i, j, at, value)| sum[at] += value * gram[(i, j)]);
        }
        sum
    }

    /// The rows and the blocks, with `moments` in place of the monomials.
    fn at(&self, moments: &DVector<f64>) -> (DVector<f64>, Vec<DMatrix<f64>>) {
        let rows =
            self.rows.iter().map(|row| row.iter().map(|&(at, value)| value * moments[at]).sum());
        let matrix = |block: &GramBlock| {
            let mut matrix = DMatrix::zeros(block.size, block.size);
            block
                .entries
                .iter()
                .for_each(|&(i, j, at, value)| matrix[(i, j)] += value * moments[at]);
            matrix
        };
        (DVector::from_iterator(self.rows.len(), rows), self.blocks.iter().map(matrix).collect())
    }
}

/// The primal and dual variables of one identity, or a step in them.
pub struct Iterate {
    multipliers: DVector<f64>,
    pub grams: Vec<DMatrix<f64>>,
    pub moments: DVector<f64>,
    /// What the rows and the blocks are at `moments`, once the dual is feasible.
    slacks: DVector<f64>,
    matrices: Vec<DMatrix<f64>>,
}

impl Iterate {
    pub fn start(identity: &Identity) -> Iterate {
        let ones = DVector::repeat(identity.rows.len(), 1.0);
        let units = Vec::from_iter(
            identity.blocks.iter().map(|block| DMatrix::identity(block.size, block.size)),
        );
        Iterate {
            multipliers: ones.clone(),
            grams: units.clone(),
            moments: DVector::zeros(identity.goal.nrows()),
            slacks: ones,
            matrices: units,
        }
    }

    /// `⟨X, S⟩`, which is this identity's share of the duality gap.
    pub fn complementarity(&self) -> f64 {
        self.multipliers.dot(&self.slacks)
            + self.grams.iter().zip(&self.matrices).map(|(x, s)| x.dot(s)).sum::<f64>()
    }

    fn semidefinite(&self) -> impl Iterator<Item = &DMatrix<f64>> {
        self.grams.iter().chain(&self.matrices)
    }

    /// The largest share of itself that any entry or eigenvalue loses in a whole step.
    pub fn shrink_rate(&self, step: &Iterate) -> Option<f64> {
        let entries = self
            .multipliers
            .iter()
            .zip(&step.multipliers)
            .chain(self.slacks.iter().zip(&step.slacks));
        let mut rate = entries.map(|(value, change)| -change / value).fold(0.0, f64::max);
        for (matrix, change) in self.semidefinite().zip(step.semidefinite()) {
            let root = matrix.clone().cholesky()?.unpack();
            let relative =
                root.solve_lower_triangular(&root.solve_lower_triangular(change)?.transpose())?;
            relative.iter().all(|entry| entry.is_finite()).then_some(())?;
            rate = rate.max(-SymmetricEigen::try_new(relative, 1e-9, 100)?.eigenvalues.min());
        }
        Some(rate)
    }

    pub fn advance(&mut self, step: &Iterate, length: f64) {
        self.multipliers += &step.multipliers * length;
        self.moments += &step.moments * length;
        self.slacks += &step.slacks * length;
        self.grams
            .iter_mut()
            .chain(&mut self.matrices)
            .zip(step.semidefinite())
            .for_each(|(matrix, change)| *matrix += change * length);
    }
}

/// An identity, linearised at a point (the HKM direction).
pub struct NewtonSystem<'a> {
    identity: &'a Identity,
    point: &'a Iterate,
    inverses: Vec<DMatrix<f64>>,
    schur: Cholesky<f64, Dyn>,
    /// How the moments move with each unknown, negated.
    pub response: DMatrix<f64>,
    primal_residual: DVector<f64>,
    dual_residual: (DVector<f64>, Vec<DMatrix<f64>>),
}

/// The part of a Newton step that does not depend on the step in the unknowns.
pub struct PartialStep {
    multipliers: DVector<f64>,
    grams: Vec<DMatrix<f64>>,
    pub moments: DVector<f64>,
}

impl<'a> NewtonSystem<'a> {
    pub fn new(
        identity: &'a Identity,
        point: &'a Iterate,
        unknowns: &DVector<f64>,
    ) -> Option<Self> {
        let inverses = point
            .matrices
            .iter()
            .map(|matrix| Some(matrix.clone().cholesky()?.inverse()))
            .collect::<Option<Vec<_>>>()?;
        let size = identity.goal.nrows();
        let mut schur = DMatrix::<f64>::zeros(size, size);
        for (index, row) in identity.rows.iter().enumerate() {
            let weight = point.multipliers[index] / point.slacks[index];
            row.iter()
                .for_each(|&(a, u)| row.iter().for_each(|&(b, v)| schur[(b, a)] += weight * u * v));
        }
        for ((block, gram), inverse) in identity.blocks.iter().zip(&point.grams).zip(&inverses) {
            // Entry (b, a) is ⟨B, X·A·S⁻¹⟩, where A and B are the coordinates' parts of the block.
            let mut product = DMatrix::zeros(block.size, block.size);
            for part in block.entries.chunk_by(|one, other| one.2 == other.2) {
                product.fill(0.0);
                for &(i, j, _, u) in part {
                    let (left, right) =
                        (&gram.as_slice()[i * block.size..], &inverse.as_slice()[j * block.size..]);
                    for (column, v) in
                        product.as_mut_slice().chunks_exact_mut(block.size).zip(right)
                    {
                        column.iter_mut().zip(left).for_each(|(entry, x)| *entry += u * v * x);
                    }
                }
                let (column, product) =
                    (&mut schur.as_mut_slice()[part[0].2 * size..], product.as_slice());
                block
                    .entries
                    .iter()
                    .for_each(|&(k, l, b, v)| column[b] += v * product[l * block.size + k]);
            }
        }
        // A coordinate that nothing constrains is a plain equation in the unknowns.
        let least = schur
            .diagonal()
            .iter()
            .filter(|entry| **entry > 0.0)
            .fold(1.0, |least, entry| entry.min(least));
        schur.set_diagonal(
            &schur.diagonal().map(|entry| if entry > 0.0 { entry } else { least * 1e-6 }),
        );
        let schur = [1e-15, 1e-12, 1e-9].into_iter().find_map(|ridge| {
            (&schur + DMatrix::from_diagonal(&(schur.diagonal() * ridge))).cholesky()
        })?;
        let (slacks, matrices) = identity.at(&point.moments);
        let dual_residual = (
            slacks - &point.slacks,
            matrices.iter().zip(&point.matrices).map(|(a, b)| a - b).collect(),
        );
        let primal_residual =
            &identity.goal * unknowns - identity.sum(&point.multipliers, &point.grams);
        Some(NewtonSystem {
            identity,
            point,
            inverses,
            response: schur.solve(&identity.goal),
            schur,
            primal_residual,
            dual_residual,
        })
    }

    /// `X·ΔS·S⁻¹`: the amount by which the primal variables decrease for a step ΔS in the slacks.
    fn primal_decrease(
        &self,
        slacks: &DVector<f64>,
        matrices: &[DMatrix<f64>],
    ) -> (DVector<f64>, Vec<DMatrix<f64>>) {
        let grams = self
            .point
            .grams
            .iter()
            .zip(matrices)
            .zip(&self.inverses)
            .map(|((x, step), inverse)| x * step * inverse);
        (
            self.point.multipliers.component_mul(slacks).component_div(&self.point.slacks),
            grams.collect(),
        )
    }

    /// The partial step that aims at complementarity `target`, and at residuals that are smaller by
    /// the share `reduction`. `guess` is the predictor's step, whose second-order term it corrects.
    pub fn partial_step(
        &self,
        target: f64,
        reduction: f64,
        guess: Option<&Iterate>,
    ) -> PartialStep {
        let point = self.point;
        let second_order = |index: usize| {
            guess.map_or(0.0, |guess| guess.multipliers[index] * guess.slacks[index])
        };
        let multipliers = DVector::from_fn(point.slacks.len(), |index, _| {
            (target - second_order(index)) / point.slacks[index] - point.multipliers[index]
        });
        let gram = |(index, inverse): (usize, &DMatrix<f64>)| {
            let first_order = inverse * target - &point.grams[index];
            guess.iter().fold(first_order, |sum, guess| {
                sum - &guess.grams[index] * &guess.matrices[index] * inverse
            })
        };
        let grams = Vec::from_iter(self.inverses.iter().enumerate().map(gram));
        let lost = self.primal_decrease(&self.dual_residual.0, &self.dual_residual.1);
        let right = self.identity.sum(&multipliers, &grams)
            - (self.identity.sum(&lost.0, &lost.1) + &self.primal_residual) * reduction;
        PartialStep { multipliers, grams, moments: self.schur.solve(&right) }
    }

    /// The whole step, once the step in the unknowns is known.
    pub fn direction(
        &self,
        partial_step: PartialStep,
        reduction: f64,
        unknowns: &DVector<f64>,
    ) -> Iterate {
        let moments = partial_step.moments - &self.response * unknowns;
        let (mut slacks, mut matrices) = self.identity.at(&moments);
        slacks += &self.dual_residual.0 * reduction;
        matrices
            .iter_mut()
            .zip(&self.dual_residual.1)
            .for_each(|(matrix, residual)| *matrix += residual * reduction);
        let (multipliers, grams) = self.primal_decrease(&slacks, &matrices);
        let grams = partial_step
            .grams
            .iter()
            .zip(grams)
            .map(|(pulled, lost)| (pulled - lost).symmetric_part())
            .collect();
        Iterate {
            multipliers: partial_step.multipliers - multipliers,
            grams,
            moments,
            slacks,
            matrices,
        }
    }
}
