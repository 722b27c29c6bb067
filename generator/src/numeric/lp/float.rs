//! Linear programming in floats, through `good_lp`. Nothing that it says is taken as proved.
//!
//! It minimises `objective + penalty · Σ |x|`, where the sum is over the variables that may be
//! negative. Each of those is split as `x = x⁺ − x⁻` with both parts at least 0, which makes the L1
//! penalty linear. The solver's panics and stalls are caught here, and its work is charged by an
//! estimate from the LP's size, so that the charge does not depend on the machine.

use super::row::Row;
use crate::budget;
use crate::tuning::solvers::{MAX_ROW_RANGE, STALL_TIME};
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

/// A linear form, by coordinate. Coordinate 0 is the constant term.
pub type FloatForm = Vec<(usize, f64)>;

pub fn dot(form: &FloatForm, vector: &[f64]) -> f64 {
    form.iter().map(|&(at, value)| value * vector[at]).sum()
}

pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |largest, value| largest.max(value.abs()))
}

/// The form with its largest coefficient scaled to 1.
pub fn normalised(mut form: FloatForm) -> FloatForm {
    let size = largest(form.iter().map(|(_, value)| *value));
    form.retain(|(_, value)| *value != 0.0);
    form.iter_mut().for_each(|(_, value)| *value /= size);
    form
}

#[derive(Default)]
pub struct FloatLp {
    ranges: Vec<(f64, f64)>,
    /// Each form, and whether it must be exactly 0 and not just at least 0.
    rows: Vec<(FloatForm, bool)>,
}

#[derive(Debug, PartialEq)]
pub enum LpAnswer {
    /// The value of each variable, after a leading 1.
    Optimal(Vec<f64>),
    Infeasible,
    Unbounded,
    /// The arithmetic broke down.
    NumericalFailure,
}

impl FloatLp {
    /// A new variable's coordinate. Its range must hold 0.
    pub fn variable(&mut self, low: f64, high: f64) -> usize {
        self.ranges.push((low, high));
        self.ranges.len()
    }

    pub fn at_least_zero(&mut self, form: FloatForm) {
        self.rows.push((form, false));
    }

    pub fn exactly_zero(&mut self, form: FloatForm) {
        self.rows.push((form, true));
    }

    /// Minimises `objective` plus the L1 penalty. Without a penalty, rounding errors make the
    /// solver see rays where there are none.
    ///
    /// A solver that stalls ends the attempt, since a second try would stall as long.
    pub fn minimise(&self, objective: &FloatForm, penalty: f64) -> Result<LpAnswer, Limit> {
        self.minimise_within(
            budget::time_left().map_or(STALL_TIME, |left| left.min(STALL_TIME)),
            objective,
            penalty,
        )
    }

    pub(super) fn minimise_within(
        &self,
        time: Duration,
        objective: &FloatForm,
        penalty: f64,
    ) -> Result<LpAnswer, Limit> {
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
        let expression = |form: &FloatForm| {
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
                .for_each(|half| cost.add_mul(penalty, half));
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
                    LpAnswer::Optimal(point)
                } else {
                    LpAnswer::NumericalFailure
                }
            }
            Some(Err(ResolutionError::Infeasible)) => LpAnswer::Infeasible,
            Some(Err(ResolutionError::Unbounded)) => LpAnswer::Unbounded,
            _ => LpAnswer::NumericalFailure,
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

/// Guesses the rows that are tight where `objective` is least: those with a positive multiplier in
/// the dual LP. The list is empty if floats cannot tell.
pub(super) fn tight_rows(
    rows: &[Row],
    dimension: usize,
    objective: &Row,
) -> Result<Vec<usize>, Limit> {
    let Some(objective) = in_floats(objective) else { return Ok(Vec::new()) };
    let (mut lp, mut columns) = (FloatLp::default(), vec![FloatForm::new(); dimension + 1]);
    objective.into_iter().for_each(|(at, value)| columns[at].push((0, -value)));
    let mut multipliers = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let Some(terms) = in_floats(row) else { continue };
        let multiplier = lp.variable(0.0, f64::INFINITY);
        terms.into_iter().for_each(|(at, value)| columns[at].push((multiplier, value)));
        multipliers.push((index, multiplier));
    }
    columns.drain(1..).for_each(|column| lp.exactly_zero(column));
    let LpAnswer::Optimal(point) = lp.minimise(&columns[0], 0.0)? else { return Ok(Vec::new()) };
    Ok(multipliers
        .into_iter()
        .filter(|(_, at)| point[*at] > 1e-9)
        .map(|(index, _)| index)
        .collect())
}

/// A row in floats, unless its coefficients differ too much in size.
fn in_floats(row: &Row) -> Option<FloatForm> {
    let float = |value: &Integer| f64::rounding_from(value, RoundingMode::Nearest).0;
    let terms = FloatForm::from_iter(row.terms.iter().map(|(at, value)| (*at, float(value))));
    let sizes = || terms.iter().map(|(_, value)| value.abs());
    let (least, most) = (sizes().reduce(f64::min)?, largest(sizes()));
    (most < f64::MAX && most / least <= MAX_ROW_RANGE).then(|| normalised(terms))
}
