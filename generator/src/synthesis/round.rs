//! One floating LP over the unknowns, from the rows found so far.

use super::sketch::Sketch;
use crate::numeric::lp::float::{Answer, FloatLp, Sparse, dot};
use crate::positivity::Corner;
use senscert_check::Limit;

/// A goal at one corner of its relaxation.
pub struct Cut {
    pub corner: Corner,
    pub row: Sparse,
    /// The number of rounds since it was last tight.
    pub idle: usize,
}

/// How the LP holds one goal.
#[derive(Default)]
pub struct Held {
    pub cuts: Vec<Cut>,
    /// How many it has had, with those that have left.
    pub count: usize,
    /// The rows of the relaxation, if the goal is in the LP whole.
    pub whole: Option<Vec<Sparse>>,
}

/// What one LP is asked.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub objective: &'a Sparse,
    /// Further forms that must be at least 0.
    pub caps: &'a [Sparse],
    /// By goal: what it should exceed 0 by, where it can. Empty for none.
    pub margins: &'a [f64],
}

/// The LP's answer in the unknowns, the margin that it gives each goal, and its value. For a `ray`, constant
/// terms are left out and each unknown is at most 1 in size.
pub fn solve(
    sketch: &Sketch,
    held: &[Held],
    question: Question,
    ray: bool,
    toll: f64,
) -> Result<(Answer, Vec<f64>, f64), Limit> {
    let (mut lp, mut objective) = (FloatLp::default(), question.objective.clone());
    let (size, reach) = (sketch.units.len(), if ray { 1.0 } else { f64::INFINITY });
    (1..size).for_each(|_| _ = lp.variable(-reach, reach));
    let own =
        |form: &Sparse| Sparse::from_iter(form.iter().copied().filter(|(at, _)| !ray || *at > 0));
    question.caps.iter().for_each(|cap| lp.at_least_zero(own(cap)));
    let mut waived = vec![None; question.margins.len()];
    for (index, (goal, held)) in sketch.goals.iter().zip(held).enumerate() {
        let mut margin = Sparse::new();
        if let Some(&wanted) = question.margins.get(index).filter(|_| !ray && held.count > 0) {
            let share = *waived[index].insert(lp.variable(0.0, 1.0));
            objective.push((share, 1.0));
            margin = vec![(0, -wanted), (share, wanted)];
        }
        for cut in &held.cuts {
            let margin = margin.iter().filter(|_| !cut.corner.is_ray());
            lp.at_least_zero(own(&cut.row).iter().chain(margin).copied().collect());
        }
        if let Some(rows) = &held.whole {
            let mut balance = Vec::from_iter(goal.forms.iter().map(own));
            for row in rows {
                let multiplier = lp.variable(0.0, f64::INFINITY);
                row.iter().for_each(|&(at, value)| balance[at].push((multiplier, -value)));
            }
            balance.drain(1..).for_each(|form| lp.exactly_zero(form));
            lp.at_least_zero([balance.concat(), margin].concat());
        }
    }
    let mut point = match lp.minimise(&objective, toll)? {
        Answer::Optimal(point) => point,
        other => return Ok((other, Vec::new(), 0.0)),
    };
    let given =
        |(wanted, share): (&f64, Option<usize>)| wanted * (1.0 - share.map_or(0.0, |at| point[at]));
    let margins = question.margins.iter().zip(waived).filter(|_| !ray).map(given).collect();
    let reached = dot(&objective, &point);
    point.truncate(size);
    point[0] = f64::from(!ray);
    Ok((Answer::Optimal(point), margins, reached))
}
