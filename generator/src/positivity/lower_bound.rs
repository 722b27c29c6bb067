//! Lower bounds on a polynomial with known coefficients, by the cheapest method that suffices.
//!
//! A bound is the greatest c for which `p − c` is a sum of products and squares. The cache is tried
//! first, then the LP, and last the semidefinite solver. For example, the LP's fixed squares cannot
//! bound `x² − 10x`. The solver suggests `(x − 5)²`, with which the LP proves the bound −25.

use super::prover::Prover;
use super::relaxation::{Minimum, Relaxation, known_goal};
use super::sample;
use crate::numeric::number::{self, Q};
use malachite::base::num::arithmetic::traits::Abs;
use senscert_check::Limit;
use senscert_check::algebra::{Polynomial, Region};

/// How good a lower bound must be. The search for squares is skipped once it is good enough.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tightness {
    UntilNonNegative,
    Tightest,
}

impl Prover {
    /// Like `minimum`, but first adds squares from the semidefinite solver if they may help.
    pub(super) fn minimum_with_squares(
        &mut self,
        mut relaxation: Relaxation,
        coefficients: &[Q],
        constant: &Q,
        tightness: Tightness,
    ) -> Result<Minimum, Limit> {
        let plain = match tightness {
            Tightness::UntilNonNegative => {
                self.sufficient_bound(&relaxation, coefficients, constant)?
            }
            Tightness::Tightest => self.minimum(&relaxation, coefficients, constant)?,
        };
        let reached = match &plain {
            Minimum::At { value, .. } => Some(value),
            Minimum::Unbounded(_) => None,
            Minimum::Empty(_) => return Ok(plain),
        };
        if relaxation.is_linear()
            || (tightness == Tightness::UntilNonNegative
                && reached.is_some_and(|value| *value >= 0))
        {
            return Ok(plain);
        }
        if let (None, Some((region, monomials))) = (reached, &relaxation.nonlinear)
            && sample::falls_for_ever(region, monomials, coefficients)?
        {
            return Ok(plain);
        }
        // The SDP minimises t such that `p + t ≥ 0`. On an empty region t would be unbounded, so
        // where only the sign matters, t is kept above `−Σ |coefficient|`.
        let mut goal = known_goal(coefficients, constant);
        goal[relaxation.size].push((1, number::ONE));
        let ample = coefficients.iter().chain([constant]).map(Abs::abs).sum();
        let floor = Vec::from_iter(
            (tightness == Tightness::UntilNonNegative).then(|| vec![(0, ample), (1, number::ONE)]),
        );
        let Some(solution) = self.solve_sdp(&[(&relaxation, &goal)], &floor, &[1.0])? else {
            return Ok(plain);
        };
        let (added, room) = solution.unknowns[0];
        // If t is positive by far more than the solver's error, no squares will prove `p ≥ 0`.
        let hopeless = tightness == Tightness::UntilNonNegative
            && added > 1e3 * room
            && added > 1e-6 * number::to_float(&floor[0][0].1);
        if hopeless
            || reached.is_some_and(|value| {
                number::to_float(value) >= -added && tightness == Tightness::Tightest
            })
        {
            return Ok(plain);
        }
        self.add_squares(&mut relaxation, &solution, 0)?;
        self.minimum(&relaxation, coefficients, constant)
    }

    /// A lower bound on `value` in `region`, with the multipliers that prove it.
    pub(super) fn bound(
        &mut self,
        region: &Region,
        value: &Polynomial,
        tightness: Tightness,
    ) -> Result<Minimum, Limit> {
        let varying = value.terms().iter().filter(|(monomial, _)| !monomial.factors().is_empty());
        let (monomials, coefficients): (Vec<_>, Vec<_>) =
            varying.map(|(m, c)| (m.clone(), number::from_checker(c))).unzip();
        let constant = number::from_checker(&value.coefficient(&[]));
        if tightness == Tightness::UntilNonNegative
            && let Some((least, support)) = self.recall((region, &monomials, &coefficients))
            && least >= -&constant
        {
            return Ok(Minimum::At { value: least + constant, moments: Vec::new(), support });
        }
        let relaxation = self.relaxation(region, &monomials)?;
        self.minimum_with_squares(relaxation, &coefficients, &constant, tightness)
    }

    /// A provable lower bound on `value` in a region that is not empty: the least, if both are
    /// linear.
    pub fn lower_bound(&mut self, region: &Region, value: &Polynomial) -> Result<Option<Q>, Limit> {
        Ok(match self.bound(region, value, Tightness::Tightest)? {
            Minimum::At { value, .. } => Some(value),
            Minimum::Unbounded(_) | Minimum::Empty(_) => None,
        })
    }
}
