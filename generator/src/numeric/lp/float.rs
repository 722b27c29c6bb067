//! The floating-point LP, by `good_lp`. Nothing that it says is taken as proved.

use super::row::Row;
use crate::budget;
use good_lp::solvers::WithTimeLimit;
use good_lp::{Expression, ProblemVariables, ResolutionError, Solution, SolverModel, variable};
use malachite::Integer;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::Limit;
use senscert_check::limits::spend;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::time::{Duration, Instant};

/// A row whose coefficients span more than this is beyond the float solver.
const RANGE: f64 = 1e9;
/// A guard against a solver that cycles. The meter refuses an LP that would honestly take as long.
const STALL: Duration = Duration::from_secs(5);

/// A linear form, by coordinate. Coordinate 0 is the constant term.
pub type Sparse = Vec<(usize, f64)>;

pub fn dot(form: &Sparse, vector: &[f64]) -> f64 {
    form.iter().map(|&(at, value)| value * vector[at]).sum()
}

pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |largest, value| largest.max(value.abs()))
}

/// The form with its largest coefficient scaled to 1.
pub fn normalised(mut form: Sparse) -> Sparse {
    let size = largest(form.iter().map(|(_, value)| *value));
    form.retain(|(_, value)| *value != 0.0);
    form.iter_mut().for_each(|(_, value)| *value /= size);
    form
}

#[derive(Default)]
pub struct FloatLp {
    ranges: Vec<(f64, f64)>,
    /// Each form, and whether it must be exactly 0 and not just at least 0.
    rows: Vec<(Sparse, bool)>,
}

#[derive(Debug, PartialEq)]
pub enum Answer {
    /// The value of each variable, after a leading 1.
    Optimal(Vec<f64>),
    Infeasible,
    Unbounded,
    /// The arithmetic broke down.
    Lost,
}

impl FloatLp {
    /// A new variable's coordinate. Its range must hold 0.
    pub fn variable(&mut self, low: f64, high: f64) -> usize {
        self.ranges.push((low, high));
        self.ranges.len()
    }

    pub fn at_least_zero(&mut self, form: Sparse) {
        self.rows.push((form, false));
    }

    pub fn exactly_zero(&mut self, form: Sparse) {
        self.rows.push((form, true));
    }

    /// A variable that may be negative pays `toll` for each unit of its size. Without one, rounding
    /// errors make the solver see rays where there are none.
    ///
    /// A solver that stalls ends the attempt, since a second try would stall as long.
    pub fn minimise(&self, objective: &Sparse, toll: f64) -> Result<Answer, Limit> {
        self.minimise_within(
            budget::time_left().map_or(STALL, |left| left.min(STALL)),
            objective,
            toll,
        )
    }

    pub(super) fn minimise_within(
        &self,
        time: Duration,
        objective: &Sparse,
        toll: f64,
    ) -> Result<Answer, Limit> {
        let began = Instant::now();
        let entries: usize = self.rows.iter().map(|(form, _)| form.len()).sum();
        let (height, width) = (self.rows.len(), self.ranges.len());
        // The solver does not say how many pivots a failure took, so their number is estimated.
        let per_pivot = 10 + (height + width + entries / 2) / 3 + height.min(width).pow(2) / 50;
        spend(200 + 20 * (height + width) + 5 * entries + 2 * height.min(width) * per_pivot)?;

        let mut problem = ProblemVariables::new();
        // The solver takes a free variable that costs nothing for a ray. So a variable that may be
        // negative is a difference of two, which also leaves it at 0 unless it is needed.
        let mut halves = |&(low, high): &(f64, f64)| {
            let mut up_to = |most: f64| problem.add(variable().min(0).max(most));
            (up_to(high), (low < 0.0).then(|| up_to(-low)))
        };
        let variables = Vec::from_iter(self.ranges.iter().map(&mut halves));
        let expression = |form: &Sparse| {
            let mut sum = Expression::with_capacity(form.len());
            for &(at, value) in form {
                match at.checked_sub(1).map(|index| variables[index]) {
                    Some((plus, minus)) => {
                        sum.add_mul(value, plus);
                        minus.into_iter().for_each(|minus| sum.add_mul(-value, minus));
                    }
                    None => sum += value,
                }
            }
            sum
        };
        let mut cost = expression(objective);
        for &(plus, minus) in &variables {
            minus
                .into_iter()
                .flat_map(|minus| [plus, minus])
                .for_each(|half| cost.add_mul(toll, half));
        }
        let mut model =
            problem.minimise(cost).using(good_lp::microlp).with_time_limit(time.as_secs_f64());
        for (form, exactly) in &self.rows {
            let sum = expression(form);
            model.add_constraint(if *exactly { sum.eq(0) } else { sum.geq(0) });
        }
        let outcome = catch_quietly(|| model.solve());
        if began.elapsed() >= time {
            return Err(Limit::Work);
        }
        Ok(match outcome {
            Some(Ok(solution)) => {
                let values = variables.iter().map(|(plus, minus)| {
                    solution.value(*plus) - minus.map_or(0.0, |minus| solution.value(minus))
                });
                let point = Vec::from_iter([1.0].into_iter().chain(values));
                if point.iter().all(|value| value.is_finite()) {
                    Answer::Optimal(point)
                } else {
                    Answer::Lost
                }
            }
            Some(Err(ResolutionError::Infeasible)) => Answer::Infeasible,
            Some(Err(ResolutionError::Unbounded)) => Answer::Unbounded,
            _ => Answer::Lost,
        })
    }
}

/// The result of `job`, or `None` if it panics, as the solver does on a singular basis. Nothing is
/// printed then. Any other panic still goes to the hook that the process had.
pub(super) fn catch_quietly<T>(job: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static QUIET: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !QUIET.get() {
                usual(panic)
            }
        }));
    });
    QUIET.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(job));
    QUIET.set(false);
    result.ok()
}

/// Solves for the Farkas multipliers of "`objective` is least", and returns their support. It is
/// empty if floats cannot tell.
pub(super) fn tight_rows(
    rows: &[Row],
    dimension: usize,
    objective: &Row,
) -> Result<Vec<usize>, Limit> {
    let Some(objective) = in_floats(objective) else { return Ok(Vec::new()) };
    let (mut lp, mut columns) = (FloatLp::default(), vec![Sparse::new(); dimension + 1]);
    objective.into_iter().for_each(|(at, value)| columns[at].push((0, -value)));
    let mut multipliers = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let Some(terms) = in_floats(row) else { continue };
        let multiplier = lp.variable(0.0, f64::INFINITY);
        terms.into_iter().for_each(|(at, value)| columns[at].push((multiplier, value)));
        multipliers.push((index, multiplier));
    }
    columns.drain(1..).for_each(|column| lp.exactly_zero(column));
    let Answer::Optimal(point) = lp.minimise(&columns[0], 0.0)? else { return Ok(Vec::new()) };
    Ok(multipliers
        .into_iter()
        .filter(|(_, at)| point[*at] > 1e-9)
        .map(|(index, _)| index)
        .collect())
}

fn in_floats(row: &Row) -> Option<Sparse> {
    let float = |value: &Integer| f64::rounding_from(value, RoundingMode::Nearest).0;
    let terms = Sparse::from_iter(row.terms.iter().map(|(at, value)| (*at, float(value))));
    let sizes = || terms.iter().map(|(_, value)| value.abs());
    let (least, most) = (sizes().reduce(f64::min)?, largest(sizes()));
    (most < f64::MAX && most / least <= RANGE).then(|| normalised(terms))
}
