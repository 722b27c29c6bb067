//! The prover's memory: every relaxation that it has built, and every bound that took a search.

use super::chart::Chart;
use super::cone::Cone;
use super::parts::Part;
use super::tally::Tally;
use crate::numeric::lp::tableau::Tableau;
use crate::numeric::number::{ONE, Q};
use malachite::base::num::arithmetic::traits::Abs;
use rustc_hash::FxHashMap;
use senscert_check::Limit;
use senscert_check::algebra::{Monomial, Region};
use senscert_check::kernel::Term;
use std::collections::hash_map::Entry;

#[derive(Clone, Default)]
pub struct Prover {
    pub tally: Tally,
    pub(super) cones: Vec<Cone>,
    by_part: FxHashMap<Part, usize>,
    /// By cone: its float form, with no tableau if it seems to be empty.
    floats: FxHashMap<usize, (Chart, Option<Tableau>)>,
    /// By cone, once emptiness has been tried.
    pub(super) refutations: FxHashMap<usize, Option<Vec<Term>>>,
    /// The best bound found on a polynomial with leading coefficient ±1. Its squares were made
    /// for it, so the certificate reuses them instead of hoping to find them again.
    known: FxHashMap<(Region, Direction), (Q, Support)>,
}

/// The non-constant terms of a polynomial, scaled so that the first is ±1.
type Direction = Vec<(Monomial, Q)>;

/// Rows of cones, as `(cone, row, multiplier)`.
pub type Support = Vec<(usize, usize, Q)>;

impl Prover {
    pub(super) fn cone(&mut self, part: Part) -> Result<usize, Limit> {
        if let Some(&index) = self.by_part.get(&part) {
            return Ok(index);
        }
        self.cones.push(Cone::new(&part)?);
        self.by_part.insert(part, self.cones.len() - 1);
        Ok(self.cones.len() - 1)
    }

    pub(super) fn floats(&mut self, cone: usize) -> Result<&mut (Chart, Option<Tableau>), Limit> {
        Ok(match self.floats.entry(cone) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => {
                let chart = Chart::centred(&mut self.cones[cone])?;
                let tableau = Tableau::new(chart.images.len() - 1, chart.rows.clone())?;
                place.insert((chart, tableau))
            }
        })
    }

    /// A cone's chart, once `floats` has made it.
    pub(super) fn chart(&self, cone: usize) -> Option<&Chart> {
        self.floats.get(&cone).map(|(chart, _)| chart)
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
fn normalised(monomials: &[Monomial], coefficients: &[Q]) -> Option<(Q, Direction)> {
    let terms = || monomials.iter().zip(coefficients).filter(|(_, coefficient)| **coefficient != 0);
    let scale = terms().next()?.1.abs();
    let direction =
        terms().map(|(monomial, coefficient)| (monomial.clone(), coefficient / &scale)).collect();
    Some((scale, direction))
}

fn rescaled(support: &Support, factor: &Q) -> Support {
    support.iter().map(|(cone, row, multiplier)| (*cone, *row, multiplier * factor)).collect()
}
