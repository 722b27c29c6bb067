//! Witnesses for the checker's kernel, from the multipliers of a lower bound.
//!
//! - `p ≥ 0` follows from `p = c + σ` with `c ≥ 0`, where σ is a sum of products and squares.
//! - `p > 0` follows if `c > 0`, or if some term of σ is a product of strict hypotheses.
//! - A refutation shows that a region is empty, by `0 = c + σ` under the same condition. For
//!   example, `x − y ≥ 0` and `y − x − 1 ≥ 0` give `0 = 1 + (x − y) + (y − x − 1)`.

use super::components;
use super::lower_bound::Tightness;
use super::prover::{Prover, Support};
use super::relaxation::{Minimum, Relaxation};
use crate::numeric::number;
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Rational, Region};
use senscert_check::kernel::{self, Goal, Term};

/// One hypothesis as a term of a witness.
pub(super) fn hypothesis_term(atom: &Atom) -> Term {
    Term { multiplier: Rational::ONE, square: None, hypotheses: vec![atom.clone()] }
}

impl Prover {
    /// A witness that the kernel accepts for `goal` on `region`, if one is found.
    pub fn witness(&mut self, region: &Region, goal: &Goal) -> Result<Option<Vec<Term>>, Limit> {
        match self.bound(region, &goal.value, Tightness::UntilNonNegative)? {
            Minimum::Empty(support) => Ok(Some(self.terms(&support)?)),
            Minimum::At { value, support, .. } if value > 0 || (value == 0 && !goal.strict) => {
                Ok(Some(self.terms(&support)?))
            }
            Minimum::At { value, .. } if value == 0 && goal.value.degree() > 0 => {
                self.strict_witness(region, goal)
            }
            _ => self.refutation(region),
        }
    }

    /// Proves `p > 0` where the best lower bound is 0, which strict hypotheses may keep p from
    /// reaching. It refutes the region with `p ≤ 0` added, and solves that identity for p.
    fn strict_witness(&mut self, region: &Region, goal: &Goal) -> Result<Option<Vec<Term>>, Limit> {
        let opposite = Atom::new(&goal.value, true)?.negated()?;
        let Some(edge) = region.and([&opposite])? else {
            return kernel::default_witness(region, goal).map(Some);
        };
        let Some(terms) = self.refutation(&edge)? else { return Ok(None) };
        let (own, mut rest): (Vec<_>, Vec<_>) =
            terms.into_iter().partition(|term| term.hypotheses.contains(&opposite));
        let weight = own.iter().fold(Rational::ZERO, |sum, term| &sum + &term.multiplier);
        let factor = goal.value.terms()[0].1.abs().over(&weight)?;
        rest.iter_mut().for_each(|term| term.multiplier = &term.multiplier * &factor);
        Ok(kernel::check(region, goal, &rest)?.is_ok().then_some(rest))
    }

    /// A witness that `region` is empty, if one is found.
    pub fn refutation(&mut self, region: &Region) -> Result<Option<Vec<Term>>, Limit> {
        for component in components::possibly_empty(region)? {
            let index = self.cone(component)?;
            if !self.refutations.contains_key(&index) {
                let found = self.refute(index)?;
                self.refutations.insert(index, found);
            }
            if let Some(terms) = &self.refutations[&index] {
                return Ok(Some(terms.clone()));
            }
        }
        Ok(None)
    }

    /// Refutes the hypotheses of one cone. They are contradictory if one of them fails wherever all
    /// hold with `≥`, so this bounds `−h` from below for each strict hypothesis h. If none is
    /// strict, only an infeasible relaxation can refute them, and any one objective reveals that.
    fn refute(&mut self, index: usize) -> Result<Option<Vec<Term>>, Limit> {
        let hypotheses = self.cones[index].hypotheses.clone();
        let strict = Vec::from_iter(hypotheses.iter().filter(|atom| atom.strict));
        for atom in if strict.is_empty() { Vec::from_iter(hypotheses.first()) } else { strict } {
            let terms = atom.direction.terms();
            let columns = terms
                .iter()
                .enumerate()
                .map(|(member, (m, _))| (member, self.cones[index].column(m)));
            let nonlinear = (!self.cones[index].is_linear()).then(Default::default);
            let relaxation = Relaxation {
                cones: vec![(index, columns.collect())],
                nonlinear,
                size: terms.len(),
            };
            let coefficients = Vec::from_iter(terms.iter().map(|(_, c)| -number::from_checker(c)));
            let constant = -number::from_checker(&atom.offset);
            match self.minimum_with_squares(
                relaxation,
                &coefficients,
                &constant,
                Tightness::UntilNonNegative,
            )? {
                Minimum::Empty(support) => return Ok(Some(self.terms(&support)?)),
                Minimum::At { value, support, .. } if value > 0 || (value == 0 && atom.strict) => {
                    return Ok(Some([self.terms(&support)?, vec![hypothesis_term(atom)]].concat()));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    fn terms(&self, support: &Support) -> Result<Vec<Term>, Limit> {
        support
            .iter()
            .map(|(cone, row, multiplier)| self.cones[*cone].term(*row, multiplier))
            .collect()
    }
}
