//! The floating LP over the unknowns. Each round solves it with `good_lp`, and gives it a row for
//! every goal that fails at the answer.

use super::round::{self, Cut, Held, Question};
use super::sketch::{Sketch, bulk};
use crate::numeric::lp::float::{Answer, Sparse, dot, largest};
use crate::positivity::Prover;
use senscert_check::Limit;

/// Rounds for one objective, after which the floats are taken to be lost.
const MAX_ROUNDS: usize = 200;
/// A non-linear goal that has had this many rows goes into the LP whole, with a multiplier for each
/// product. Its relaxation has too many corners to find one by one.
const MAX_CUTS: usize = 8;
/// A row that has been slack for this many rounds may leave.
const MAX_IDLE: usize = 2;
/// The toll on the size of the unknowns. Each time that the solver stumbles, it gets the next.
const TOLLS: [f64; 8] = [1e-8, 1e-7, 1e-6, 3e-7, 2e-6, 6e-7, 4e-6, 1e-5];
/// The margin that `inside` asks of a goal, as a share of its terms.
const MARGIN: f64 = 1e-4;

pub struct Rounds<'a> {
    pub sketch: &'a Sketch,
    /// By goal.
    pub held: Vec<Held>,
    /// Whether a goal may go in whole. Its rows then give the exact simplex no start.
    may_merge: bool,
    stumbles: usize,
}

/// A point that is least in each objective in turn.
pub struct Found {
    pub point: Vec<f64>,
    /// The objectives that have a least value.
    pub bounded: Vec<Sparse>,
}

pub enum Verdict {
    Found(Found),
    Infeasible,
    Lost,
}

/// `objective ≤ limit`.
fn cap(objective: &Sparse, limit: f64) -> Sparse {
    objective.iter().map(|&(at, value)| (at, -value)).chain([(0, limit)]).collect()
}

impl<'a> Rounds<'a> {
    pub fn new(sketch: &'a Sketch, may_merge: bool) -> Rounds<'a> {
        Rounds {
            sketch,
            held: sketch.goals.iter().map(|_| Held::default()).collect(),
            may_merge,
            stumbles: 0,
        }
    }

    /// Minimises the sketch's objectives in turn.
    pub fn minimise(&mut self, prover: &mut Prover) -> Result<Verdict, Limit> {
        let (mut caps, mut bounded, mut best) = (Vec::new(), Vec::new(), None);
        let origin = Vec::from_iter((0..self.sketch.units.len()).map(|at| f64::from(at == 0)));
        self.separate(prover, &origin, &[], true)?;
        for objective in &self.sketch.objectives {
            match self.answer(prover, Question { objective, caps: &caps, margins: &[] })? {
                Answer::Optimal(point) => {
                    caps.push(cap(
                        objective,
                        dot(objective, &point) + 1e-13 * bulk(objective, &point),
                    ));
                    bounded.push(objective.clone());
                    best = Some(point);
                }
                Answer::Unbounded => {}
                Answer::Infeasible if best.is_none() => return Ok(Verdict::Infeasible),
                Answer::Infeasible | Answer::Lost => return Ok(Verdict::Lost),
            }
        }
        let anything = Question { objective: &Sparse::new(), caps: &[], margins: &[] };
        Ok(
            match best
                .map_or_else(|| self.answer(prover, anything), |best| Ok(Answer::Optimal(best)))?
            {
                Answer::Optimal(point) => Verdict::Found(Found { point, bounded }),
                Answer::Infeasible => Verdict::Infeasible,
                Answer::Unbounded | Answer::Lost => Verdict::Lost,
            },
        )
    }

    /// A point where every goal that can has room to spare, so that it survives rounding. Each
    /// objective rises by at most its `allowance`.
    pub fn inside(
        &mut self,
        prover: &mut Prover,
        Found { point, bounded }: &Found,
        allowances: &[f64],
    ) -> Result<Option<Vec<f64>>, Limit> {
        // The margins are wide, since the solver would not see narrow ones. A short step towards
        // its answer then keeps a share of each.
        let floor = 1e-3 * largest(point.iter().copied());
        let margins = Vec::from_iter(self.sketch.goals.iter().map(|goal| {
            MARGIN * (floor + goal.forms.iter().map(|form| bulk(form, point)).sum::<f64>())
        }));
        let limits = bounded.iter().zip(allowances);
        let caps = Vec::from_iter(
            limits.clone().map(|(form, more)| cap(form, dot(form, point) + 1e3 * more)),
        );
        let first = limits.clone().take(1);
        let objective = &first
            .flat_map(|(form, more)| form.iter().map(move |&(at, c)| (at, 1e-3 * c / more)))
            .collect();
        let question = Question { objective, caps: &caps, margins: &margins };
        let Answer::Optimal(far) = self.answer(prover, question)? else { return Ok(None) };
        let shares =
            limits.map(|(form, more)| more / (dot(form, &far) - dot(form, point)).max(*more));
        let share = shares.fold(1.0, f64::min);
        Ok(Some(point.iter().zip(far).map(|(near, far)| near + share * (far - near)).collect()))
    }

    fn answer(&mut self, prover: &mut Prover, question: Question) -> Result<Answer, Limit> {
        // While the rows so far leave the objective unbounded, the LP looks for a ray.
        let (mut ray, mut stuck, mut level) = (false, false, f64::NEG_INFINITY);
        for _ in 0..MAX_ROUNDS {
            let (answer, margins, reached) =
                round::solve(self.sketch, &self.held, question, ray, TOLLS[self.stumbles])?;
            match answer {
                Answer::Optimal(vector) if ray && dot(question.objective, &vector) > -1e-9 => {
                    ray = false
                }
                Answer::Optimal(vector) => {
                    if !ray {
                        // Rows leave only while the objective rises, so the rounds cannot cycle.
                        self.age(&vector, &margins, reached > level + 1e-7 * reached.abs());
                        level = level.max(reached);
                    }
                    if !self.separate(prover, &vector, &margins, false)? {
                        return Ok(if ray { Answer::Unbounded } else { Answer::Optimal(vector) });
                    }
                    stuck = false;
                }
                Answer::Unbounded if !ray && !stuck && !level.is_finite() => {
                    (ray, stuck) = (true, true)
                }
                Answer::Infeasible if !ray => return Ok(Answer::Infeasible),
                _ if self.stumbles + 1 < TOLLS.len() => self.stumbles += 1,
                _ => break,
            }
        }
        Ok(Answer::Lost)
    }

    fn age(&mut self, point: &[f64], margins: &[f64], may_drop: bool) {
        for (index, held) in self.held.iter_mut().enumerate() {
            for cut in &mut held.cuts {
                let margin = margins.get(index).unwrap_or(&0.0);
                let slack = dot(&cut.row, point) > margin + 1e-8 * (1.0 + bulk(&cut.row, point));
                cut.idle = if slack { cut.idle + 1 } else { 0 };
            }
            held.cuts.retain(|cut| !may_drop || cut.idle <= MAX_IDLE);
        }
    }

    /// Gives a row to each goal that fails at `vector`, or to `all`. False if there is no new one.
    fn separate(
        &mut self,
        prover: &mut Prover,
        vector: &[f64],
        margins: &[f64],
        all: bool,
    ) -> Result<bool, Limit> {
        let mut added = false;
        for (index, (goal, held)) in self.sketch.goals.iter().zip(&mut self.held).enumerate() {
            if held.whole.is_some() {
                continue;
            }
            let Some(mut reading) = goal.read(prover, vector)? else { continue };
            // Half of a margin is enough, and saves the rounds that would polish it.
            reading.value -= margins.get(index).unwrap_or(&0.0) / 2.0;
            if !all && !reading.fails() {
                continue;
            }
            let row = goal.row(&reading.probe.moments);
            let same = |(a, b): (&(usize, f64), &(usize, f64))| {
                a.0 == b.0 && (a.1 - b.1).abs() <= 1e-11 * a.1.abs()
            };
            if held
                .cuts
                .iter()
                .any(|cut| cut.row.len() == row.len() && cut.row.iter().zip(&row).all(same))
            {
                continue;
            }
            (held.count, added) = (held.count + 1, true);
            held.cuts.push(Cut { corner: reading.probe.corner, row, idle: 0 });
            if self.may_merge && !goal.site.is_linear() && held.count > MAX_CUTS {
                (held.whole, held.cuts) = (Some(prover.charted_rows(&goal.site)?), Vec::new());
            }
        }
        Ok(added)
    }
}
