//! Semidefinite programming in floats, by a primal-dual interior-point method.
//!
//! ```text
//! minimise c·u   such that   Σ λ·row + Σ ⟨G, block⟩ = goal(u)   in each identity,
//! ```
//!
//! with every `λ ≥ 0` and every Gram matrix G positive semidefinite. This file has Mehrotra's
//! predictor-corrector loop, on the homogeneous self-dual embedding: the constants are multiplied
//! by a variable τ, and a slack κ grows against τ if there is no solution. `identity` has the
//! linear algebra of one identity.
//!
//! The result only suggests squares and coefficients, and an exact LP decides what they prove.
//! Rounding needs what a general solver does not give: a point that is still well inside the cone,
//! and the room that each unknown has there. This one also charges the meter, and calls no system
//! library.

mod identity;
#[cfg(test)]
mod tests;

pub use identity::{GramBlock, Identity};

use crate::tuning::solvers::{CENTRING_STEPS, MAX_SDP_ITERATIONS, SDP_GAP};
use identity::{Iterate, NewtonSystem};
use nalgebra::{DMatrix, DVector};
use senscert_check::Limit;
use senscert_check::limits::spend;

/// A nearly optimal point, strictly inside the cone.
pub struct InteriorPoint {
    /// The value of each unknown, and how far it may be moved.
    pub unknowns: Vec<(f64, f64)>,
    /// For each identity, the Gram matrix of each of its blocks.
    pub grams: Vec<Vec<DMatrix<f64>>>,
}

/// Minimises `cost · unknowns` so that every identity holds. `None` if that seems impossible.
pub fn solve(mut identities: Vec<Identity>, cost: &[f64]) -> Result<Option<InteriorPoint>, Limit> {
    let scales = equilibrate(&mut identities, cost.len());
    let cost =
        DVector::from_fn(scales.len(), |j, _| if j == 0 { 0.0 } else { cost[j - 1] / scales[j] });
    let mut solver = SelfDualEmbedding {
        points: identities.iter().map(Iterate::start).collect(),
        unknowns: DVector::from_fn(scales.len(), |j, _| f64::from(j == 0)),
        kappa: 1.0,
        cost: &cost / cost.amax().max(f64::MIN_POSITIVE),
        curvature: DVector::zeros(scales.len()),
        identities,
    };
    let work: usize = solver.identities.iter().map(Identity::work).sum();
    for _ in 0..MAX_SDP_ITERATIONS {
        spend(work)?;
        if solver.is_close()
            || solver.is_hopeless()
            || solver.step(false).is_none_or(|length| length < 1e-4)
        {
            break;
        }
    }
    if solver.is_hopeless() || solver.gap() > 1e-2 * solver.objective().abs().max(1e-4) {
        return Ok(None);
    }
    spend(work * CENTRING_STEPS)?;
    (0..CENTRING_STEPS).find(|_| solver.step(true).is_none_or(|length| length == 1.0));

    let (unit, mu) = (scales[0] / solver.unknowns[0], solver.mu());
    let unknown = |j: usize| {
        (
            solver.unknowns[j] * unit / scales[j],
            (mu / solver.curvature[j]).sqrt() * unit / scales[j],
        )
    };
    let unknowns = Vec::from_iter((1..scales.len()).map(unknown));
    Ok(Some(InteriorPoint {
        unknowns,
        grams: solver.points.into_iter().map(|point| point.grams).collect(),
    }))
}

/// Scales each identity and each column of the goals to entries of about 1. Returns what each
/// column was divided by.
fn equilibrate(identities: &mut [Identity], unknowns: usize) -> Vec<f64> {
    let (mut scales, positive) =
        (vec![1.0; unknowns + 1], |size: f64| if size > 0.0 { size } else { 1.0 });
    let varying = |identity: &Identity| identity.goal.columns(1, unknowns).amax();
    for _ in 0..2 {
        identities.iter_mut().for_each(|identity| identity.goal /= positive(varying(identity)));
        for (j, scale) in scales.iter_mut().enumerate() {
            let sizes = identities
                .iter()
                .filter(|one| varying(one) > 0.0)
                .map(|one| one.goal.column(j).amax());
            let size = positive(sizes.fold(0.0, f64::max));
            identities
                .iter_mut()
                .for_each(|identity| identity.goal.column_mut(j).unscale_mut(size));
            *scale *= size;
        }
    }
    identities
        .iter_mut()
        .filter(|one| varying(one) == 0.0)
        .for_each(|one| one.goal /= positive(one.goal.amax()));
    scales
}

struct SelfDualEmbedding {
    identities: Vec<Identity>,
    points: Vec<Iterate>,
    /// The embedding's τ, which scales the constant column, and then the unknowns.
    unknowns: DVector<f64>,
    kappa: f64,
    cost: DVector<f64>,
    /// The barrier's second derivative in each unknown, times μ.
    curvature: DVector<f64>,
}

/// A change in every variable of the method.
struct NewtonStep {
    points: Vec<Iterate>,
    unknowns: DVector<f64>,
    kappa: f64,
}

impl SelfDualEmbedding {
    fn complementarity(&self) -> f64 {
        self.points.iter().map(Iterate::complementarity).sum::<f64>()
            + self.unknowns[0] * self.kappa
    }

    /// The mean complementarity μ, which is 0 at the optimum.
    fn mu(&self) -> f64 {
        self.complementarity()
            / (1 + self.identities.iter().map(Identity::order).sum::<usize>()) as f64
    }

    fn objective(&self) -> f64 {
        self.cost.dot(&self.unknowns) / self.unknowns[0]
    }

    /// The duality gap, with the embedding's scale τ divided out.
    fn gap(&self) -> f64 {
        self.complementarity() / self.unknowns[0].powi(2)
    }

    fn is_close(&self) -> bool {
        self.gap() <= SDP_GAP * self.objective().abs() + 1e-10
    }

    /// Whether the embedding says that there is no optimum, or the arithmetic has broken down.
    fn is_hopeless(&self) -> bool {
        !self.gap().is_finite() || self.unknowns[0] < 1e-8 * self.kappa
    }

    /// Takes one step, and returns its length. A `centring` step keeps τ and aims at the present μ.
    /// `None` if the arithmetic has broken down.
    fn step(&mut self, centring: bool) -> Option<f64> {
        let (size, tau, mu) = (self.unknowns.len(), self.unknowns[0], self.mu());
        let linearised = self
            .identities
            .iter()
            .zip(&self.points)
            .map(|(one, point)| NewtonSystem::new(one, point, &self.unknowns));
        let linearised = linearised.collect::<Option<Vec<_>>>()?;

        // Each identity is eliminated on its own, which leaves one small system in the unknowns.
        let (mut system, mut residual) = (DMatrix::zeros(size, size), &self.cost * tau);
        residual[0] = -self.cost.dot(&self.unknowns) - self.kappa;
        for ((newton, identity), point) in linearised.iter().zip(&self.identities).zip(&self.points)
        {
            system += identity.goal.tr_mul(&newton.response);
            residual -= identity.goal.tr_mul(&point.moments);
        }
        self.curvature = system.diagonal();
        for j in 1..size {
            system[(j, j)] += system[(j, j)] * 1e-14 + 1e-30;
            system[(j, 0)] += self.cost[j];
            system[(0, j)] -= self.cost[j];
        }
        system[(0, 0)] += self.kappa / tau;
        if centring {
            system.row_mut(0).fill(0.0);
            system[(0, 0)] = 1.0;
        }
        let system = system.full_piv_lu();

        let direction = |target: f64, reduction: f64, guess: Option<&NewtonStep>| {
            let partial_steps =
                Vec::from_iter(linearised.iter().enumerate().map(|(index, newton)| {
                    newton.partial_step(target, reduction, guess.map(|guess| &guess.points[index]))
                }));
            let centre = (target - guess.map_or(0.0, |guess| guess.unknowns[0] * guess.kappa))
                / tau
                - self.kappa;
            let mut right = &residual * -reduction;
            self.identities.iter().zip(&partial_steps).for_each(|(identity, partial_step)| {
                right += identity.goal.tr_mul(&partial_step.moments)
            });
            right[0] = if centring { 0.0 } else { right[0] + centre };
            let unknowns = system.solve(&right)?;
            let points = linearised
                .iter()
                .zip(partial_steps)
                .map(|(newton, partial_step)| newton.direction(partial_step, reduction, &unknowns))
                .collect();
            Some(NewtonStep { points, kappa: centre - self.kappa / tau * unknowns[0], unknowns })
        };
        let chosen = if centring {
            direction(mu, 1.0, None)?
        } else {
            let guess = direction(0.0, 1.0, None)?;
            let sigma = (1.0 - self.room(&guess)?.min(1.0)).powi(2).max(0.03);
            direction(sigma * mu, 1.0 - sigma, Some(&guess))?
        };
        let length = (0.92 * self.room(&chosen)?).min(1.0);
        self.points
            .iter_mut()
            .zip(&chosen.points)
            .for_each(|(point, step)| point.advance(step, length));
        self.unknowns += chosen.unknowns * length;
        self.kappa += chosen.kappa * length;
        Some(length)
    }

    /// How far one may go along `direction` before something that must be positive is not.
    fn room(&self, direction: &NewtonStep) -> Option<f64> {
        let own = (-direction.unknowns[0] / self.unknowns[0]).max(-direction.kappa / self.kappa);
        let rates =
            self.points.iter().zip(&direction.points).map(|(point, step)| point.shrink_rate(step));
        let rate = rates.collect::<Option<Vec<_>>>()?.into_iter().fold(own.max(1e-3), f64::max);
        direction.unknowns.iter().all(|entry| entry.is_finite()).then_some(1.0 / rate)
    }
}
