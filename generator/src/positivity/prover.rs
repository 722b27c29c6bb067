//! The prover and its caches: the cones that it has built, and the non-linear bounds it has proved.
//!
//! Many obligations share hypotheses, so each cone is built once and keeps its simplex basis as a
//! warm start. A bound `p ≥ c` is stored with p scaled to a leading coefficient of ±1, so that it
//! also proves `k·p + d ≥ 0` whenever `k > 0` and `k·c + d ≥ 0`.

use super::components::Component;
use super::cone::Cone;
use super::scaling::AffineScaling;
use super::tally::Tally;
use crate::numeric::lp::tableau::Tableau;
use crate::numeric::number::{ONE, Q};
use malachite::base::num::arithmetic::traits::Abs;
use rustc_hash::FxHashMap;
use senscert_check::Limit;
use senscert_check::algebra::{Monomial, Region};
use senscert_check::kernel::Term;
use std::collections::hash_map::Entry;

/// Finds lower bounds, witnesses and refutations. Its methods are spread over this folder.
#[derive(Clone, Default)]
pub struct Prover {
    pub tally: Tally,
    pub(super) cones: Vec<Cone>,
    by_component: FxHashMap<Component, usize>,
    /// For each cone, its scaled rows and their float simplex, which is `None` if they seem
    /// infeasible.
    floats: FxHashMap<usize, (AffineScaling, Option<Tableau>)>,
    /// For each cone that has been tested for emptiness, its refutation if one was found.
    pub(super) refutations: FxHashMap<usize, Option<Vec<Term>>>,
    /// The best bound found on a polynomial with leading coefficient ±1. Its squares were made
    /// for it, so the certificate reuses them instead of hoping to find them again.
    known: FxHashMap<(Region, NormalisedTerms), (Q, Support)>,
}

/// The non-constant terms of a polynomial, scaled so that the first is ±1.
type NormalisedTerms = Vec<(Monomial, Q)>;

/// The rows that have a positive multiplier in a proof, as `(cone, row, multiplier)`.
pub type Support = Vec<(usize, usize, Q)>;

impl Prover {
    /// The index of a component's cone, which is built on first use.
    pub(super) fn cone(&mut self, component: Component) -> Result<usize, Limit> {
        if let Some(&index) = self.by_component.get(&component) {
            return Ok(index);
        }
        self.cones.push(Cone::new(&component)?);
        self.by_component.insert(component, self.cones.len() - 1);
        Ok(self.cones.len() - 1)
    }

    pub(super) fn floats(
        &mut self,
        cone: usize,
    ) -> Result<&mut (AffineScaling, Option<Tableau>), Limit> {
        Ok(match self.floats.entry(cone) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => {
                let scaling = AffineScaling::centred(&mut self.cones[cone])?;
                let tableau = Tableau::new(scaling.images.len() - 1, scaling.rows.clone())?;
                place.insert((scaling, tableau))
            }
        })
    }

    /// A cone's scaling, once `floats` has made it.
    pub(super) fn scaling(&self, cone: usize) -> Option<&AffineScaling> {
        self.floats.get(&cone).map(|(scaling, _)| scaling)
    }

    /// Notes that `support` shows these terms to be at least `least` on `region`.
    pub(super) fn remember(
        &mut self,
        (region, monomials, coefficients): (&Region, &[Monomial], &[Q]),
        least: &Q,
        support: &Support,
    ) {
        let Some((scale, direction)) = normalised(monomials, coefficients) else { return };
        let least = least / &scale;
        let key = (region.clone(), direction);
        if self.known.get(&key).is_none_or(|(before, _)| *before < least) {
            self.known.insert(key, (least, rescaled(support, &(ONE / scale))));
        }
    }

    /// The best lower bound noted for these terms.
    pub(super) fn recall(
        &self,
        (region, monomials, coefficients): (&Region, &[Monomial], &[Q]),
    ) -> Option<(Q, Support)> {
        if self.known.is_empty() {
            return None;
        }
        let (scale, direction) = normalised(monomials, coefficients)?;
        let (least, support) = self.known.get(&(region.clone(), direction))?;
        Some((least * &scale, rescaled(support, &scale)))
    }
}

/// The size of the first non-zero coefficient, and the non-zero terms divided by it.
fn normalised(monomials: &[Monomial], coefficients: &[Q]) -> Option<(Q, NormalisedTerms)> {
    let terms = || monomials.iter().zip(coefficients).filter(|(_, coefficient)| **coefficient != 0);
    let scale = terms().next()?.1.abs();
    let direction =
        terms().map(|(monomial, coefficient)| (monomial.clone(), coefficient / &scale)).collect();
    Some((scale, direction))
}

fn rescaled(support: &Support, factor: &Q) -> Support {
    support.iter().map(|(cone, row, multiplier)| (*cone, *row, multiplier * factor)).collect()
}
