//! The solving pipeline: floats first, then exact numbers, then squares.
//!
//! Floats are fast but prove nothing, and exact pivots are sure but slow. So cutting planes in
//! floats find the optimum first. For `Precision::Near` it is then rationalised. For
//! `Precision::Exact`, or if that fails, the cuts that were tight are recomputed exactly and
//! warm-start the exact cutting-plane method. Last, a non-linear problem may be improved with
//! squares.

use super::cutting_planes::{CuttingPlanes, FloatOutcome};
use super::exact_master::{ExactMaster, Obligations};
use super::float_master::CutPool;
use super::preconditioning::Preconditioner;
use super::rationalise::{Rationaliser, Restore};
use super::scaled::ScaledProblem;
use super::sum_of_squares::WeightedObjective;
use crate::numeric::elimination::{LinearForm, collected};
use crate::numeric::number::{self, Q};
use crate::positivity::{ActiveSet, Relaxation};
use crate::tuning::solvers::{FEW_UNKNOWNS, LONG_EXACT_BITS, LONG_INEXACT_BITS};
use senscert_check::Limit;

/// How close to the optimum a solution must be. It meets every demand exactly either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// The optimum itself, unless it needs squares or is too long to write down.
    Exact,
    /// Within about 1e-4 of the optimum, with short values. The floats are believed if they find no
    /// solution. The semidefinite solver runs only if `squares`.
    Near { squares: bool },
}

/// A problem in the form that the solvers take.
pub struct Pipeline<'a> {
    pub unknowns: usize,
    pub obligations: Obligations<'a>,
    /// Forms over the unknowns alone that must be at least 0.
    pub constraints: Vec<LinearForm>,
    pub objectives: Vec<LinearForm>,
}

/// A solution of the LP, before any squares are added.
enum LpSolution {
    /// The rationalised float optimum.
    Verified(Vec<Q>),
    /// The exact simplex's optimum. Its values may be long, and if so, only a rounded copy of them
    /// may have been checked.
    Pivoted(ExactMaster),
}

impl Pipeline<'_> {
    /// The value of each unknown, after a leading 1.
    pub fn solve(mut self, precision: Precision) -> Result<Option<Vec<Q>>, Limit> {
        let mut goals = self.scaled_goals()?;
        // Preconditioning would change which of several equally good solutions is found, so `Exact`
        // keeps the caller's unknowns.
        let preconditioner = match precision {
            Precision::Exact => None,
            Precision::Near { .. } => Preconditioner::new(self.unknowns, &goals)?,
        };
        if let Some(preconditioner) = &preconditioner {
            let own = self.obligations.list.iter_mut().map(|one| &mut one.coefficients);
            let lists = own.chain(&mut goals).chain([&mut self.constraints, &mut self.objectives]);
            lists.flatten().try_for_each(|form| preconditioner.apply(form))?;
        }
        let restore = |values: &[Q]| {
            preconditioner.as_ref().map_or_else(|| values.to_vec(), |own| own.restore(values))
        };
        let mut relaxations =
            Vec::from_iter(self.obligations.list.iter().map(|one| one.relaxation.clone()));
        relaxations.resize(goals.len(), Relaxation::default());
        let scaled = ScaledProblem::new(self.unknowns, relaxations, &goals, &self.objectives);
        Ok(self.best(scaled.as_ref(), precision, &restore)?.as_deref().map(restore))
    }

    /// The obligations in the coordinates that suit floats, and then the constraints.
    fn scaled_goals(&mut self) -> Result<Vec<Vec<LinearForm>>, Limit> {
        let Obligations { prover, list, .. } = &mut self.obligations;
        let goals = list.iter().map(|one| prover.scaled_goal(&one.relaxation, &one.coefficients));
        goals.chain(self.constraints.iter().map(|form| Ok(vec![collected(form.clone())]))).collect()
    }

    /// The LP's solution, or a better one with squares. `scaled` is `None` if floats cannot hold
    /// the problem.
    fn best(
        &mut self,
        scaled: Option<&ScaledProblem>,
        precision: Precision,
        restore: Restore,
    ) -> Result<Option<Vec<Q>>, Limit> {
        let linear =
            self.obligations.list.iter().all(|obligation| obligation.relaxation.is_linear());
        let long = (LONG_EXACT_BITS / (1 + self.obligations.list.len() as u64)).max(128);
        let plain = self.without_squares(scaled, precision, restore, linear.then_some(long))?;
        if !linear && precision != (Precision::Near { squares: false }) {
            let (start, cost) =
                (self.master(), WeightedObjective::new(self.unknowns, &self.objectives));
            let to_beat = plain.as_ref().map(|plain| match plain {
                LpSolution::Verified(values) => values.clone(),
                LpSolution::Pivoted(master) => master.lp.point(),
            });
            let constraints = &self.constraints;
            if let Some(better) =
                self.obligations.with_squares(&start, &cost, constraints, to_beat.as_deref())?
            {
                return self.finish(better, LONG_INEXACT_BITS);
            }
        }
        match plain {
            Some(LpSolution::Verified(values)) => Ok(Some(values)),
            Some(LpSolution::Pivoted(master)) => self.finish(master, long),
            None => Ok(None),
        }
    }

    fn master(&self) -> ExactMaster {
        ExactMaster::new(self.unknowns, &self.objectives, &self.constraints)
    }

    /// Solves the LP with the squares that the cones already have.
    fn without_squares(
        &mut self,
        scaled: Option<&ScaledProblem>,
        precision: Precision,
        restore: Restore,
        round_beyond: Option<u64>,
    ) -> Result<Option<LpSolution>, Limit> {
        let near = precision != Precision::Exact;
        let (constraints, objectives) = (&self.constraints, &self.objectives);
        self.obligations.prover.tally.solved += 1;
        let (mut active_sets, mut outcome) = (Vec::new(), FloatOutcome::NumericalFailure);
        if let Some(scaled) = scaled {
            let mut cutting = CuttingPlanes::new(scaled, near);
            outcome = cutting.minimise(self.obligations.prover)?;
            match &outcome {
                FloatOutcome::Optimal(found) if near => {
                    let mut rationaliser = Rationaliser {
                        obligations: &mut self.obligations,
                        constraints,
                        objectives,
                        restore,
                    };
                    if let Some(values) = rationaliser.near(&mut cutting, found)? {
                        self.obligations.prover.tally.accepted += 1;
                        return Ok(Some(LpSolution::Verified(values)));
                    }
                    outcome = FloatOutcome::NumericalFailure;
                }
                FloatOutcome::Infeasible
                    if near && (scaled.is_well_scaled() || self.unknowns > FEW_UNKNOWNS) =>
                {
                    self.obligations.prover.tally.infeasible += 1;
                    return Ok(None);
                }
                _ => {}
            }
            let tight = |pool: CutPool| {
                pool.cuts.into_iter().filter(|cut| cut.idle == 0).map(|cut| cut.active).collect()
            };
            active_sets = cutting.pools.into_iter().map(tight).collect();
        }
        self.pivoted(&outcome, &active_sets, precision, round_beyond)
    }

    /// Solves the floats' tight rows exactly, and pivots on from there if they were wrong.
    fn pivoted(
        &mut self,
        outcome: &FloatOutcome,
        active_sets: &[Vec<ActiveSet>],
        precision: Precision,
        round_beyond: Option<u64>,
    ) -> Result<Option<LpSolution>, Limit> {
        let mut start = self.master();
        start.round_beyond = round_beyond;
        let mut seeded = start.clone();
        let Obligations { prover, list, .. } = &mut self.obligations;
        let before = prover.save_bases(list.iter().map(|one| &one.relaxation));
        for (one, active_sets) in list.iter().zip(active_sets) {
            for active in active_sets {
                prover
                    .moments(&one.relaxation, active)?
                    .iter()
                    .for_each(|moments| _ = seeded.cut(one.row(moments)));
            }
        }
        let mut solved = self.obligations.solve(seeded)?;
        let mut confirmed = self.obligations.corrections == 0;
        // Two optimal solutions can be bounds that are tighter at different inputs. Rounding errors
        // must not choose between them, so a tie is solved again by exact pivots alone.
        if let Some(tied) = solved.take_if(|best| precision == Precision::Exact && best.has_ties())
        {
            self.obligations.prover.restore_bases(before);
            self.obligations.list.iter_mut().for_each(|one| one.checked = None);
            solved = self.obligations.solve(start)?;
            confirmed &= solved.as_ref().is_some_and(|best| best.lp.point() == tied.lp.point());
        }
        let tally = &mut self.obligations.prover.tally;
        match (outcome, &solved) {
            (FloatOutcome::Optimal(_), Some(_)) if confirmed => tally.accepted += 1,
            (FloatOutcome::Infeasible, None) => tally.infeasible += 1,
            _ => tally.repaired += 1,
        }
        Ok(solved.map(LpSolution::Pivoted))
    }

    /// Rounds the values that have more than `long` bits, where that does no harm. If the goals
    /// were checked only at a rounded copy of the solution, they are now checked at the solution
    /// itself.
    fn finish(&mut self, mut best: ExactMaster, long: u64) -> Result<Option<Vec<Q>>, Limit> {
        let is_long =
            |master: &ExactMaster, unknown| number::bits(&master.lp.coordinate(unknown)) > long;
        for unknown in 1..=self.unknowns {
            if is_long(&best, unknown) {
                best = self.obligations.shortened(best, unknown)?;
            }
        }
        let rounded = best.round_beyond.take().is_some()
            && (1..=self.unknowns).any(|unknown| is_long(&best, unknown));
        let proved = if rounded { self.obligations.solve(best)? } else { Some(best) };
        Ok(proved.map(|master| master.lp.point()))
    }
}
