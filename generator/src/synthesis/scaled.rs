//! The scaled float problem: the goals in floats, equilibrated so that their numbers are near 1.
//!
//! A float LP solver has absolute tolerances, so it overlooks a row or a column that is much
//! smaller than the rest. Each goal is therefore divided by its largest coefficient, and each
//! unknown is measured in a unit of its own, `u = unit · v`. Neither step changes which solutions
//! are feasible or optimal. Every value of a goal comes with an estimate of its rounding error.

use crate::numeric::elimination::LinearForm;
use crate::numeric::lp::float::{FloatForm, dot, largest};
use crate::numeric::number::{self, ONE, Q};
use crate::positivity::{FloatMinimum, Prover, Relaxation};
use crate::tuning::solvers::{LP_NOISE, WELL_SCALED_RANGE};
use senscert_check::Limit;
use senscert_check::limits::spend;

/// Beyond this, a product of two coefficients could overflow.
const LARGEST: f64 = 1e100;

/// An obligation, or a plain constraint with no cone.
pub struct ScaledGoal {
    pub relaxation: Relaxation,
    /// The coefficient of each scaled monomial, the constant term first.
    pub forms: Vec<FloatForm>,
}

pub struct ScaledProblem {
    /// The obligations in their order, and then the constraints.
    pub goals: Vec<ScaledGoal>,
    pub objectives: Vec<FloatForm>,
    /// For each unknown, the value in the original problem that 1 stands for here.
    pub units: Vec<f64>,
}

/// A goal's least value at one point or ray of the unknowns.
pub struct Evaluation {
    pub minimum: FloatMinimum,
    pub value: f64,
    /// An estimate of the rounding error in `value`.
    pub error: f64,
}

impl Evaluation {
    pub fn fails(&self) -> bool {
        self.minimum.active.is_ray() || self.value < -self.error
    }

    pub fn is_tight(&self) -> bool {
        self.value <= 4.0 * self.error
    }
}

/// `Σ |coefficient · value|` over a form's terms, to which its rounding error is proportional.
pub fn absolute_sum(form: &FloatForm, vector: &[f64]) -> f64 {
    form.iter().map(|&(at, value)| (value * vector[at]).abs()).sum()
}

impl ScaledGoal {
    /// Minimises the goal over its relaxation, with `vector` for the unknowns. `None` if the region
    /// seems to be empty.
    pub fn evaluate(
        &self,
        prover: &mut Prover,
        vector: &[f64],
    ) -> Result<Option<Evaluation>, Limit> {
        spend(25 + self.forms.iter().map(Vec::len).sum::<usize>() / 8)?;
        let cost = Vec::from_iter(self.forms.iter().map(|form| dot(form, vector)));
        let noise = |form: &FloatForm| {
            LP_NOISE * (1e-2 * absolute_sum(form, vector) + largest(form.iter().map(|(_, c)| *c)))
        };
        let rounding = 1e-13 * largest(cost[1..].iter().copied());
        let noise = Vec::from_iter(self.forms.iter().map(|form| noise(form) + rounding));
        Ok(prover.float_minimum(&self.relaxation, &cost, &noise)?.map(|minimum| {
            let value = cost.iter().zip(&minimum.moments).map(|(c, moment)| c * moment).sum();
            let error =
                noise.iter().zip(&minimum.moments).map(|(n, moment)| n * moment.abs()).sum();
            Evaluation { minimum, value, error }
        }))
    }

    /// The cut at these moments: the goal's value there, as a form in the unknowns.
    pub fn row(&self, moments: &[f64]) -> FloatForm {
        let weighted = self.forms.iter().zip(moments);
        let mut terms = Vec::from_iter(
            weighted
                .flat_map(|(form, moment)| form.iter().map(move |&(at, c)| (at, c * moment, c))),
        );
        terms.sort_by_key(|(at, ..)| *at);
        let sums = terms.chunk_by(|a, b| a.0 == b.0).filter_map(|run| {
            let sum: f64 = run.iter().map(|(_, value, _)| value).sum();
            // What is left of a cancellation is a rounding error, and would be a bad pivot.
            let size = largest(run.iter().flat_map(|&(_, value, c)| [value, 0.1 * c]));
            (sum.abs() > 1e-12 * size).then_some((run[0].0, sum))
        });
        sums.collect()
    }

    fn entries(&self) -> impl Iterator<Item = &(usize, f64)> {
        self.forms.iter().flatten()
    }
}

/// Divides by the largest coefficient of an unknown.
fn normalise(forms: &mut [FloatForm]) {
    let size =
        |all: bool| largest(forms.iter().flatten().filter(|(at, _)| all || *at > 0).map(|e| e.1));
    let size = if size(false) > 0.0 { size(false) } else { size(true) };
    forms.iter_mut().flatten().for_each(|(_, value)| *value /= size);
}

impl ScaledProblem {
    /// Scales `goals`, whose variables `Prover::scaled_goal` has scaled already. `None` if some
    /// number is too large or too small for floats.
    pub fn new(
        unknowns: usize,
        relaxations: Vec<Relaxation>,
        goals: &[Vec<LinearForm>],
        objectives: &[LinearForm],
    ) -> Option<ScaledProblem> {
        let floats = |form: &LinearForm| {
            let terms = form.iter().filter(|(_, value)| *value != 0);
            FloatForm::from_iter(terms.map(|(at, value)| (*at, number::to_float(value))))
        };
        let goal = |(relaxation, forms): (Relaxation, &Vec<LinearForm>)| ScaledGoal {
            relaxation,
            forms: forms.iter().map(floats).collect(),
        };
        let goals = Vec::from_iter(relaxations.into_iter().zip(goals).map(goal));
        let objectives = Vec::from_iter(objectives.iter().map(floats));
        let fits = |(_, value): &(usize, f64)| (1.0 / LARGEST..LARGEST).contains(&value.abs());
        if !goals.iter().flat_map(ScaledGoal::entries).chain(objectives.iter().flatten()).all(fits)
        {
            return None;
        }
        let mut scaled = ScaledProblem { goals, objectives, units: vec![1.0; unknowns + 1] };
        scaled.equilibrate();
        Some(scaled)
    }

    /// Scales the goals, then each unknown so that its largest coefficient matches the median
    /// constant term, and then the goals again.
    fn equilibrate(&mut self) {
        self.goals.iter_mut().for_each(|goal| normalise(&mut goal.forms));
        let mut sizes = vec![0.0_f64; self.units.len()];
        let mut constants = Vec::new();
        for goal in &self.goals {
            let first = goal.entries().map(|(at, _)| *at).find(|at| *at > 0);
            // A goal in one unknown says nothing of how that compares with the others.
            if goal.entries().any(|&(at, _)| at > 0 && Some(at) != first) {
                goal.entries().for_each(|&(at, value)| sizes[at] = sizes[at].max(value.abs()));
            }
            let constant = largest(goal.entries().filter(|(at, _)| *at == 0).map(|(_, c)| *c));
            constants.extend((first.is_some() && constant > 0.0).then_some(constant));
        }
        constants.sort_by(f64::total_cmp);
        let typical = constants.get(constants.len() / 2).copied().unwrap_or(1.0);
        for (unit, size) in self.units.iter_mut().zip(sizes).skip(1) {
            *unit = if size > 0.0 { typical / size } else { typical };
        }
        let goals = self.goals.iter_mut().map(|goal| &mut goal.forms[..]);
        for forms in goals.chain(self.objectives.chunks_mut(1)) {
            forms.iter_mut().flatten().for_each(|(at, value)| *value *= self.units[*at]);
            normalise(forms);
        }
    }

    /// Whether the floats can be believed when they find no solution.
    pub fn is_well_scaled(&self) -> bool {
        let within = |(_, value): &(usize, f64)| {
            (1.0 / WELL_SCALED_RANGE..WELL_SCALED_RANGE).contains(&value.abs())
        };
        self.goals.iter().flat_map(ScaledGoal::entries).all(within)
    }

    /// An exact point as floats, in the scaled units.
    pub fn in_floats(&self, point: &[Q]) -> Vec<f64> {
        point.iter().zip(&self.units).map(|(value, unit)| number::to_float(value) / unit).collect()
    }

    /// The shortest decimals within `room` of `point`, in the original problem's units.
    pub fn decimals(&self, point: &[f64], room: &[f64]) -> Vec<Q> {
        let near =
            |at: usize| number::decimal_near(point[at] * self.units[at], room[at] * self.units[at]);
        [ONE].into_iter().chain((1..point.len()).map(near)).collect()
    }
}
