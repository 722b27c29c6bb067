//! Turns bounds into the witnesses that the kernel takes: implied, strict and empty.

use super::bound::Effort;
use super::parts;
use super::site::{Lowest, Site};
use super::store::{Prover, Support};
use crate::numeric::number;
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Rational, Region};
use senscert_check::kernel::{self, Goal, Term};

impl Prover {
    /// A witness that the kernel accepts for `goal` on `region`, if one is found.
    pub fn witness(&mut self, region: &Region, goal: &Goal) -> Result<Option<Vec<Term>>, Limit> {
        match self.bound(region, &goal.value, Effort::UntilNonNegative)? {
            Lowest::Empty(support) => Ok(Some(self.terms(&support)?)),
            Lowest::At { value, support, .. } if value > 0 || (value == 0 && !goal.strict) => {
                Ok(Some(self.terms(&support)?))
            }
            Lowest::At { value, .. } if value == 0 && goal.value.degree() > 0 => {
                self.strict_witness(region, goal)
            }
            _ => self.refutation(region),
        }
    }

    /// The goal's least value is 0, but strict hypotheses may keep the region off that edge.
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
        for part in parts::entangled(region)? {
            let index = self.cone(part)?;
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

    /// A region is empty if one hypothesis fails wherever all hold with `≥`. Unless a strict one
    /// does, it is enough to try any one.
    fn refute(&mut self, index: usize) -> Result<Option<Vec<Term>>, Limit> {
        let hypotheses = self.cones[index].hypotheses.clone();
        let strict = Vec::from_iter(hypotheses.iter().filter(|atom| atom.strict));
        for atom in if strict.is_empty() { Vec::from_iter(hypotheses.first()) } else { strict } {
            let terms = atom.direction.terms();
            let columns = terms
                .iter()
                .enumerate()
                .map(|(member, (m, _))| (member, self.cones[index].column(m)));
            let identity = (!self.cones[index].is_linear()).then(Default::default);
            let site =
                Site { cones: vec![(index, columns.collect())], identity, size: terms.len() };
            let coefficients = Vec::from_iter(terms.iter().map(|(_, c)| -number::from_checker(c)));
            let constant = -number::from_checker(&atom.offset);
            match self.lowest_with_squares(
                site,
                &coefficients,
                &constant,
                Effort::UntilNonNegative,
            )? {
                Lowest::Empty(support) => return Ok(Some(self.terms(&support)?)),
                Lowest::At { value, support, .. } if value > 0 || (value == 0 && atom.strict) => {
                    let itself = Term {
                        multiplier: Rational::ONE,
                        square: None,
                        hypotheses: vec![atom.clone()],
                    };
                    return Ok(Some([self.terms(&support)?, vec![itself]].concat()));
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
