//! The cutting-plane method (Kelley's), in floats.
//!
//! Each round solves the master LP over the cuts so far, and then minimises every goal over its
//! relaxation at that solution. A goal that is negative somewhere gives a new cut, and the method
//! ends when none does. For the least c with `c ≥ x` on `0 ≤ x ≤ 3`, the trial `c = 0` fails at the
//! vertex `x = 3`, which gives the cut `c ≥ 3`.
//!
//! Objectives are lexicographic: each is capped at its optimum while the later ones are minimised.

use super::float_master::{self, Cut, CutPool, MasterQuery};
use super::scaled::{ScaledProblem, absolute_sum};
use crate::numeric::lp::float::{FloatForm, LpAnswer, dot, largest};
use crate::positivity::Prover;
use crate::tuning::solvers::{
    INTERIOR_MARGIN, L1_PENALTIES, MAX_CUTS, MAX_IDLE_ROUNDS, MAX_ROUNDS,
};
use senscert_check::Limit;

pub struct CuttingPlanes<'a> {
    pub scaled: &'a ScaledProblem,
    /// The cuts of each goal.
    pub pools: Vec<CutPool>,
    /// Whether a goal may be dualised. It then leaves no cuts for the exact simplex to start from.
    may_dualise: bool,
    /// The number of times that the LP solver has failed, which selects the L1 penalty.
    failures: usize,
}

/// A point that is least in each objective in turn.
pub struct FloatOptimum {
    pub point: Vec<f64>,
    /// The objectives that have a least value.
    pub bounded: Vec<FloatForm>,
}

pub enum FloatOutcome {
    Optimal(FloatOptimum),
    Infeasible,
    NumericalFailure,
}

/// `objective ≤ limit`.
fn cap(objective: &FloatForm, limit: f64) -> FloatForm {
    objective.iter().map(|&(at, value)| (at, -value)).chain([(0, limit)]).collect()
}

impl<'a> CuttingPlanes<'a> {
    pub fn new(scaled: &'a ScaledProblem, may_dualise: bool) -> CuttingPlanes<'a> {
        CuttingPlanes {
            scaled,
            pools: scaled.goals.iter().map(|_| CutPool::default()).collect(),
            may_dualise,
            failures: 0,
        }
    }

    /// Minimises the problem's objectives in turn.
    pub fn minimise(&mut self, prover: &mut Prover) -> Result<FloatOutcome, Limit> {
        let (mut caps, mut bounded, mut best) = (Vec::new(), Vec::new(), None);
        let origin = Vec::from_iter((0..self.scaled.units.len()).map(|at| f64::from(at == 0)));
        self.separate(prover, &origin, &[], true)?;
        for objective in &self.scaled.objectives {
            match self.answer(prover, MasterQuery { objective, caps: &caps, margins: &[] })? {
                LpAnswer::Optimal(point) => {
                    caps.push(cap(
                        objective,
                        dot(objective, &point) + 1e-13 * absolute_sum(objective, &point),
                    ));
                    bounded.push(objective.clone());
                    best = Some(point);
                }
                LpAnswer::Unbounded => {}
                LpAnswer::Infeasible if best.is_none() => return Ok(FloatOutcome::Infeasible),
                LpAnswer::Infeasible | LpAnswer::NumericalFailure => {
                    return Ok(FloatOutcome::NumericalFailure);
                }
            }
        }
        let anything = MasterQuery { objective: &FloatForm::new(), caps: &[], margins: &[] };
        Ok(
            match best
                .map_or_else(|| self.answer(prover, anything), |best| Ok(LpAnswer::Optimal(best)))?
            {
                LpAnswer::Optimal(point) => FloatOutcome::Optimal(FloatOptimum { point, bounded }),
                LpAnswer::Infeasible => FloatOutcome::Infeasible,
                LpAnswer::Unbounded | LpAnswer::NumericalFailure => FloatOutcome::NumericalFailure,
            },
        )
    }

    /// A point near the optimum at which every goal has slack if it can, so that it survives
    /// rounding. Each objective rises by at most its allowance.
    pub fn interior_point(
        &mut self,
        prover: &mut Prover,
        FloatOptimum { point, bounded }: &FloatOptimum,
        allowances: &[f64],
    ) -> Result<Option<Vec<f64>>, Limit> {
        // The LP asks for wide margins, since the solver would not see narrow ones. By convexity, a
        // short step from the optimum towards its answer keeps a share of each margin.
        let floor = 1e-3 * largest(point.iter().copied());
        let margins = Vec::from_iter(self.scaled.goals.iter().map(|goal| {
            INTERIOR_MARGIN
                * (floor + goal.forms.iter().map(|form| absolute_sum(form, point)).sum::<f64>())
        }));
        let limits = bounded.iter().zip(allowances);
        let caps = Vec::from_iter(
            limits.clone().map(|(form, more)| cap(form, dot(form, point) + 1e3 * more)),
        );
        let first = limits.clone().take(1);
        let objective = &first
            .flat_map(|(form, more)| form.iter().map(move |&(at, c)| (at, 1e-3 * c / more)))
            .collect();
        let query = MasterQuery { objective, caps: &caps, margins: &margins };
        let LpAnswer::Optimal(far) = self.answer(prover, query)? else { return Ok(None) };
        let shares =
            limits.map(|(form, more)| more / (dot(form, &far) - dot(form, point)).max(*more));
        let share = shares.fold(1.0, f64::min);
        Ok(Some(point.iter().zip(far).map(|(near, far)| near + share * (far - near)).collect()))
    }

    /// Runs rounds for one objective, until no goal gives a new cut.
    fn answer(&mut self, prover: &mut Prover, query: MasterQuery) -> Result<LpAnswer, Limit> {
        // While the cuts leave the objective unbounded, the LP looks for a `ray` to cut off.
        // `stuck` says that no cut was added since that began, and `level` is the highest value so
        // far.
        let (mut ray, mut stuck, mut level) = (false, false, f64::NEG_INFINITY);
        for _ in 0..MAX_ROUNDS {
            let (answer, margins, reached) = float_master::solve(
                self.scaled,
                &self.pools,
                query,
                ray,
                L1_PENALTIES[self.failures],
            )?;
            match answer {
                LpAnswer::Optimal(vector) if ray && dot(query.objective, &vector) > -1e-9 => {
                    ray = false
                }
                LpAnswer::Optimal(vector) => {
                    if !ray {
                        // Cuts are dropped only while the objective rises, so the rounds cannot
                        // cycle.
                        self.age(&vector, &margins, reached > level + 1e-7 * reached.abs());
                        level = level.max(reached);
                    }
                    if !self.separate(prover, &vector, &margins, false)? {
                        return Ok(if ray {
                            LpAnswer::Unbounded
                        } else {
                            LpAnswer::Optimal(vector)
                        });
                    }
                    stuck = false;
                }
                LpAnswer::Unbounded if !ray && !stuck && !level.is_finite() => {
                    (ray, stuck) = (true, true)
                }
                LpAnswer::Infeasible if !ray => return Ok(LpAnswer::Infeasible),
                _ if self.failures + 1 < L1_PENALTIES.len() => self.failures += 1,
                _ => break,
            }
        }
        Ok(LpAnswer::NumericalFailure)
    }

    /// Counts the rounds for which each cut has been slack, and drops those that were slack too
    /// long.
    fn age(&mut self, point: &[f64], margins: &[f64], may_drop: bool) {
        for (index, pool) in self.pools.iter_mut().enumerate() {
            for cut in &mut pool.cuts {
                let margin = margins.get(index).unwrap_or(&0.0);
                let slack =
                    dot(&cut.row, point) > margin + 1e-8 * (1.0 + absolute_sum(&cut.row, point));
                cut.idle = if slack { cut.idle + 1 } else { 0 };
            }
            pool.cuts.retain(|cut| !may_drop || cut.idle <= MAX_IDLE_ROUNDS);
        }
    }

    /// Adds a cut for each goal that fails at `vector`, or for every goal if `all` is set. Returns
    /// whether any cut was new.
    fn separate(
        &mut self,
        prover: &mut Prover,
        vector: &[f64],
        margins: &[f64],
        all: bool,
    ) -> Result<bool, Limit> {
        let mut added = false;
        for (index, (goal, pool)) in self.scaled.goals.iter().zip(&mut self.pools).enumerate() {
            if pool.dual_rows.is_some() {
                continue;
            }
            let Some(mut evaluation) = goal.evaluate(prover, vector)? else { continue };
            // Half of a margin is accepted, which saves the rounds that would gain the rest.
            evaluation.value -= margins.get(index).unwrap_or(&0.0) / 2.0;
            if !all && !evaluation.fails() {
                continue;
            }
            let row = goal.row(&evaluation.minimum.moments);
            let same = |(a, b): (&(usize, f64), &(usize, f64))| {
                a.0 == b.0 && (a.1 - b.1).abs() <= 1e-11 * a.1.abs()
            };
            if pool
                .cuts
                .iter()
                .any(|cut| cut.row.len() == row.len() && cut.row.iter().zip(&row).all(same))
            {
                continue;
            }
            (pool.count, added) = (pool.count + 1, true);
            pool.cuts.push(Cut { active: evaluation.minimum.active, row, idle: 0 });
            if self.may_dualise && !goal.relaxation.is_linear() && pool.count > MAX_CUTS {
                (pool.dual_rows, pool.cuts) =
                    (Some(prover.scaled_rows(&goal.relaxation)?), Vec::new());
            }
        }
        Ok(added)
    }
}
