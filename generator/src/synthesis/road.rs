//! The road from a problem to its solution: floats, then exact numbers, then squares.

use super::guided::Cost;
use super::master::{Master, Obligations};
use super::rationalise::{Exact, Restore};
use super::recoding::Recoding;
use super::round::Held;
use super::rounds::{Rounds, Verdict};
use super::sketch::Sketch;
use crate::numeric::elimination::{Form, collected};
use crate::numeric::number::{self, Q};
use crate::positivity::{Corner, Site};
use senscert_check::Limit;

/// An exact optimum is kept unless its bits, times the number of obligations, exceed this. Each
/// witness repeats it, so it would burden the certificate.
const LONG_EXACT: u64 = 400_000;
/// A value found with squares is not the optimum anyway, so it is rounded much sooner.
const LONG_INEXACT: u64 = 20;
/// When floats lose coefficients and find no solution, exact pivots try up to this many unknowns.
const FEW_UNKNOWNS: usize = 30;

/// How close to the optimum a solution must be. It meets every demand exactly either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// The optimum itself, unless it needs squares or is too long to write down.
    Exact,
    /// Within about 1e-4 of the optimum, with short values. The floats are believed if they find no
    /// solution. The semidefinite solver runs only if `squares`.
    Near { squares: bool },
}

pub struct Road<'a> {
    pub unknowns: usize,
    pub obligations: Obligations<'a>,
    /// Forms over the unknowns alone that must be at least 0.
    pub constraints: Vec<Form>,
    pub objectives: Vec<Form>,
}

/// A solution of the LP without new squares.
enum Plain {
    Verified(Vec<Q>),
    /// Its values may yet be long, and it may have been checked only at a blurred point.
    Pivoted(Master),
}

impl Road<'_> {
    /// The value of each unknown, after a leading 1.
    pub fn solve(mut self, precision: Precision) -> Result<Option<Vec<Q>>, Limit> {
        let mut goals = self.charted()?;
        // Among equally good solutions, `Exact` takes a vertex in the caller's own unknowns.
        let recoding = match precision {
            Precision::Exact => None,
            Precision::Near { .. } => Recoding::new(self.unknowns, &goals)?,
        };
        if let Some(recoding) = &recoding {
            let own = self.obligations.list.iter_mut().map(|one| &mut one.coefficients);
            let lists = own.chain(&mut goals).chain([&mut self.constraints, &mut self.objectives]);
            lists.flatten().try_for_each(|form| recoding.apply(form))?;
        }
        let restore = |values: &[Q]| {
            recoding.as_ref().map_or_else(|| values.to_vec(), |own| own.restore(values))
        };
        let mut sites = Vec::from_iter(self.obligations.list.iter().map(|one| one.site.clone()));
        sites.resize(goals.len(), Site::default());
        let sketch = Sketch::new(self.unknowns, sites, &goals, &self.objectives);
        Ok(self.best(sketch.as_ref(), precision, &restore)?.as_deref().map(restore))
    }

    /// The obligations in the coordinates that suit floats, and then the constraints.
    fn charted(&mut self) -> Result<Vec<Vec<Form>>, Limit> {
        let Obligations { prover, list, .. } = &mut self.obligations;
        let goals = list.iter().map(|one| prover.charted(&one.site, &one.coefficients));
        goals.chain(self.constraints.iter().map(|form| Ok(vec![collected(form.clone())]))).collect()
    }

    fn best(
        &mut self,
        sketch: Option<&Sketch>,
        precision: Precision,
        restore: Restore,
    ) -> Result<Option<Vec<Q>>, Limit> {
        let linear = self.obligations.list.iter().all(|obligation| obligation.site.is_linear());
        let long = (LONG_EXACT / (1 + self.obligations.list.len() as u64)).max(128);
        let plain = self.plain(sketch, precision, restore, linear.then_some(long))?;
        if !linear && precision != (Precision::Near { squares: false }) {
            let (start, cost) = (self.master(), Cost::new(self.unknowns, &self.objectives));
            let to_beat = plain.as_ref().map(|plain| match plain {
                Plain::Verified(values) => values.clone(),
                Plain::Pivoted(master) => master.lp.point(),
            });
            let constraints = &self.constraints;
            if let Some(better) =
                self.obligations.with_squares(&start, &cost, constraints, to_beat.as_deref())?
            {
                return self.finish(better, LONG_INEXACT);
            }
        }
        match plain {
            Some(Plain::Verified(values)) => Ok(Some(values)),
            Some(Plain::Pivoted(master)) => self.finish(master, long),
            None => Ok(None),
        }
    }

    fn master(&self) -> Master {
        Master::new(self.unknowns, &self.objectives, &self.constraints)
    }

    fn plain(
        &mut self,
        sketch: Option<&Sketch>,
        precision: Precision,
        restore: Restore,
        blur: Option<u64>,
    ) -> Result<Option<Plain>, Limit> {
        let near = precision != Precision::Exact;
        let (constraints, objectives) = (&self.constraints, &self.objectives);
        self.obligations.prover.tally.solved += 1;
        let (mut corners, mut verdict) = (Vec::new(), Verdict::Lost);
        if let Some(sketch) = sketch {
            let mut rounds = Rounds::new(sketch, near);
            verdict = rounds.minimise(self.obligations.prover)?;
            match &verdict {
                Verdict::Found(found) if near => {
                    let mut exact = Exact {
                        obligations: &mut self.obligations,
                        constraints,
                        objectives,
                        restore,
                    };
                    if let Some(values) = exact.near(&mut rounds, found)? {
                        self.obligations.prover.tally.accepted += 1;
                        return Ok(Some(Plain::Verified(values)));
                    }
                    verdict = Verdict::Lost;
                }
                Verdict::Infeasible
                    if near && (sketch.is_faithful() || self.unknowns > FEW_UNKNOWNS) =>
                {
                    self.obligations.prover.tally.infeasible += 1;
                    return Ok(None);
                }
                _ => {}
            }
            let tight = |held: Held| {
                held.cuts.into_iter().filter(|cut| cut.idle == 0).map(|cut| cut.corner).collect()
            };
            corners = rounds.held.into_iter().map(tight).collect();
        }
        self.pivoted(&verdict, &corners, precision, blur)
    }

    /// Solves the floats' tight rows exactly, and pivots on from there if they were wrong.
    fn pivoted(
        &mut self,
        verdict: &Verdict,
        corners: &[Vec<Corner>],
        precision: Precision,
        blur: Option<u64>,
    ) -> Result<Option<Plain>, Limit> {
        let mut start = self.master();
        start.blur = blur;
        let mut seeded = start.clone();
        let Obligations { prover, list, .. } = &mut self.obligations;
        let before = prover.standing(list.iter().map(|one| &one.site));
        for (one, corners) in list.iter().zip(corners) {
            for corner in corners {
                prover
                    .moments(&one.site, corner)?
                    .iter()
                    .for_each(|moments| _ = seeded.cut(one.row(moments)));
            }
        }
        let mut solved = self.obligations.solve(seeded)?;
        let mut confirmed = self.obligations.corrections == 0;
        // Two envelopes can tie and yet be tighter at different inputs. Rounding errors must not
        // choose between them, so exact pivots do, as if the floats had not run.
        if let Some(tied) = solved.take_if(|best| precision == Precision::Exact && best.has_ties())
        {
            self.obligations.prover.go_back(before);
            self.obligations.list.iter_mut().for_each(|one| one.checked = None);
            solved = self.obligations.solve(start)?;
            confirmed &= solved.as_ref().is_some_and(|best| best.lp.point() == tied.lp.point());
        }
        let tally = &mut self.obligations.prover.tally;
        match (verdict, &solved) {
            (Verdict::Found(_), Some(_)) if confirmed => tally.accepted += 1,
            (Verdict::Infeasible, None) => tally.infeasible += 1,
            _ => tally.repaired += 1,
        }
        Ok(solved.map(Plain::Pivoted))
    }

    /// Rounds the values that have more than `long` bits, where that does no harm.
    fn finish(&mut self, mut best: Master, long: u64) -> Result<Option<Vec<Q>>, Limit> {
        let is_long =
            |master: &Master, unknown| number::bits(&master.lp.coordinate(unknown)) > long;
        for unknown in 1..=self.unknowns {
            if is_long(&best, unknown) {
                best = self.obligations.shortened(best, unknown)?;
            }
        }
        let blurred = best.blur.take().is_some()
            && (1..=self.unknowns).any(|unknown| is_long(&best, unknown));
        let proved = if blurred { self.obligations.solve(best)? } else { Some(best) };
        Ok(proved.map(|master| master.lp.point()))
    }
}
