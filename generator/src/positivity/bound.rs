//! Lower bounds on a known polynomial: from memory, from the relaxation, or with new squares.

use super::sample;
use super::site::{Lowest, Site};
use super::store::Prover;
use crate::numeric::number::{self, Q};
use malachite::base::num::arithmetic::traits::Abs;
use senscert_check::Limit;
use senscert_check::algebra::{Polynomial, Region};

/// When a bound is good enough to spare the search for squares.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    UntilNonNegative,
    Tightest,
}

impl Prover {
    /// `lowest`, after a search for squares if they may help.
    pub(super) fn lowest_with_squares(
        &mut self,
        mut site: Site,
        coefficients: &[Q],
        constant: &Q,
        effort: Effort,
    ) -> Result<Lowest, Limit> {
        let plain = match effort {
            Effort::UntilNonNegative => self.enough(&site, coefficients, constant)?,
            Effort::Tightest => self.lowest(&site, coefficients, constant)?,
        };
        let reached = match &plain {
            Lowest::At { value, .. } => Some(value),
            Lowest::Falls(_) => None,
            Lowest::Empty(_) => return Ok(plain),
        };
        if site.is_linear()
            || (effort == Effort::UntilNonNegative && reached.is_some_and(|value| *value >= 0))
        {
            return Ok(plain);
        }
        if let (None, Some((region, monomials))) = (reached, &site.identity)
            && sample::falls_for_ever(region, monomials, coefficients)?
        {
            return Ok(plain);
        }
        // The one unknown is what must be added to the polynomial. An empty region would let it
        // fall for ever.
        let mut goal = Vec::from_iter(
            coefficients.iter().chain([constant]).map(|value| vec![(0, value.clone())]),
        );
        goal[site.size].push((1, number::ONE));
        let ample = coefficients.iter().chain([constant]).map(Abs::abs).sum();
        let floor = Vec::from_iter(
            (effort == Effort::UntilNonNegative).then(|| vec![(0, ample), (1, number::ONE)]),
        );
        let Some(guide) = self.guide(&[(&site, &goal)], &floor, &[1.0])? else { return Ok(plain) };
        let (added, room) = guide.unknowns[0];
        let hopeless = effort == Effort::UntilNonNegative
            && added > 1e3 * room
            && added > 1e-6 * number::to_float(&floor[0][0].1);
        if hopeless
            || reached.is_some_and(|value| {
                number::to_float(value) >= -added && effort == Effort::Tightest
            })
        {
            return Ok(plain);
        }
        self.add_squares(&mut site, &guide, 0)?;
        self.lowest(&site, coefficients, constant)
    }

    pub(super) fn bound(
        &mut self,
        region: &Region,
        value: &Polynomial,
        effort: Effort,
    ) -> Result<Lowest, Limit> {
        let varying = value.terms().iter().filter(|(monomial, _)| !monomial.factors().is_empty());
        let (monomials, coefficients): (Vec<_>, Vec<_>) =
            varying.map(|(m, c)| (m.clone(), number::from_checker(c))).unzip();
        let constant = number::from_checker(&value.coefficient(&[]));
        if effort == Effort::UntilNonNegative
            && let Some((least, support)) = self.recall((region, &monomials, &coefficients))
            && least >= -&constant
        {
            return Ok(Lowest::At { value: least + constant, moments: Vec::new(), support });
        }
        let site = self.site(region, &monomials)?;
        self.lowest_with_squares(site, &coefficients, &constant, effort)
    }

    /// A provable lower bound on `value` in a region that is not empty: the least, if both are
    /// linear.
    pub fn lower_bound(&mut self, region: &Region, value: &Polynomial) -> Result<Option<Q>, Limit> {
        Ok(match self.bound(region, value, Effort::Tightest)? {
            Lowest::At { value, .. } => Some(value),
            Lowest::Falls(_) | Lowest::Empty(_) => None,
        })
    }
}
