//! The master LP of the cutting-plane method, in floats: one round, over the cuts found so far.
//!
//! A cut is a goal evaluated at one vertex or ray m of its relaxation, `Σ mₖ·coefficientₖ(u) ≥ 0`,
//! which is linear in the unknowns u. A goal that needs many cuts is dualised instead. It then
//! enters as the identity `goal(u) = c + Σ λ·row` with `c ≥ 0` and new variables `λ ≥ 0`, which
//! stands for all of its cuts at once.

use super::scaled::ScaledProblem;
use crate::numeric::lp::float::{FloatForm, FloatLp, LpAnswer, dot};
use crate::positivity::ActiveSet;
use senscert_check::Limit;

/// A goal evaluated at one vertex or ray of its relaxation.
pub struct Cut {
    pub active: ActiveSet,
    pub row: FloatForm,
    /// The number of rounds since it was last tight.
    pub idle: usize,
}

/// The rows that stand for one goal in the LP.
#[derive(Default)]
pub struct CutPool {
    pub cuts: Vec<Cut>,
    /// The number of cuts that the goal has had, including those that were dropped.
    pub count: usize,
    /// The rows of the relaxation, once the goal is dualised.
    pub dual_rows: Option<Vec<FloatForm>>,
}

/// The objective of one master LP, and its constraints other than the cuts.
#[derive(Clone, Copy)]
pub struct MasterQuery<'a> {
    pub objective: &'a FloatForm,
    /// Further forms that must be at least 0.
    pub caps: &'a [FloatForm],
    /// For each goal, the slack that it should have if possible. Empty if no slack is wanted.
    pub margins: &'a [f64],
}

/// Returns the LP's answer in the unknowns, the margin that each goal got, and the objective's
/// value. With `ray` set, it seeks a direction instead of a point: constant terms are left out, and
/// each unknown lies between −1 and 1.
pub fn solve(
    scaled: &ScaledProblem,
    pools: &[CutPool],
    query: MasterQuery,
    ray: bool,
    penalty: f64,
) -> Result<(LpAnswer, Vec<f64>, f64), Limit> {
    let (mut lp, mut objective) = (FloatLp::default(), query.objective.clone());
    let (size, reach) = (scaled.units.len(), if ray { 1.0 } else { f64::INFINITY });
    (1..size).for_each(|_| _ = lp.variable(-reach, reach));
    let own = |form: &FloatForm| {
        FloatForm::from_iter(form.iter().copied().filter(|(at, _)| !ray || *at > 0))
    };
    query.caps.iter().for_each(|cap| lp.at_least_zero(own(cap)));
    // A margin is a soft constraint: the LP may waive a share of it, and pays that share as a cost.
    let mut waived = vec![None; query.margins.len()];
    for (index, (goal, pool)) in scaled.goals.iter().zip(pools).enumerate() {
        let mut margin = FloatForm::new();
        if let Some(&wanted) = query.margins.get(index).filter(|_| !ray && pool.count > 0) {
            let share = *waived[index].insert(lp.variable(0.0, 1.0));
            objective.push((share, 1.0));
            margin = vec![(0, -wanted), (share, wanted)];
        }
        for cut in &pool.cuts {
            let margin = margin.iter().filter(|_| !cut.active.is_ray());
            lp.at_least_zero(own(&cut.row).iter().chain(margin).copied().collect());
        }
        if let Some(rows) = &pool.dual_rows {
            let mut balance = Vec::from_iter(goal.forms.iter().map(own));
            for row in rows {
                let multiplier = lp.variable(0.0, f64::INFINITY);
                row.iter().for_each(|&(at, value)| balance[at].push((multiplier, -value)));
            }
            balance.drain(1..).for_each(|form| lp.exactly_zero(form));
            lp.at_least_zero([balance.concat(), margin].concat());
        }
    }
    let mut point = match lp.minimise(&objective, penalty)? {
        LpAnswer::Optimal(point) => point,
        other => return Ok((other, Vec::new(), 0.0)),
    };
    let given =
        |(wanted, share): (&f64, Option<usize>)| wanted * (1.0 - share.map_or(0.0, |at| point[at]));
    let margins = query.margins.iter().zip(waived).filter(|_| !ray).map(given).collect();
    let reached = dot(&objective, &point);
    point.truncate(size);
    point[0] = f64::from(!ray);
    Ok((LpAnswer::Optimal(point), margins, reached))
}
