//! Monte Carlo estimates of a program's outputs. They are evidence, never proof.

mod draws;
mod formula;
mod machine;
mod requirement;
mod term;

pub use formula::float;
pub use machine::{SampleError, Scheduler};
pub use requirement::Breach;

use formula::{Slots, Sum, Test};
use machine::{End, Machine, Run};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use requirement::Need;
use senscert_check::algebra::{Condition, Function, Polynomial, Variable};
use senscert_check::syntax::{Program, Requirement, Statement, statements};
use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

/// The cap on one run's iterations, unless the user sets one.
const CAP: u64 = 1_000_000;
/// Once this many runs were cut off the means are biased anyway, and the cap falls to `LOW_CAP`.
const PATIENCE: u64 = 20;
const LOW_CAP: u64 = 10_000;

pub struct Plan {
    pub runs: u64,
    pub seed: u64,
    pub max_steps: Option<u64>,
    /// Runs that would start after this count as cut off.
    pub deadline: Option<Instant>,
    pub scheduler: Scheduler,
}

/// A running mean and variance (Welford's method).
#[derive(Clone, Copy, Default)]
pub struct Estimate {
    count: f64,
    pub mean: f64,
    squares: f64,
}

impl Estimate {
    fn add(&mut self, value: f64) {
        let deviation = value - self.mean;
        self.count += 1.0;
        self.mean += deviation / self.count;
        self.squares += deviation * (value - self.mean);
    }

    pub fn standard_error(&self) -> f64 {
        (self.squares / (self.count - 1.0).max(1.0) / self.count).sqrt()
    }

    /// Half the width of the 95% confidence interval.
    pub fn margin(&self) -> f64 {
        1.96 * self.standard_error()
    }
}

/// Something to average over the final states.
#[derive(Clone, Copy)]
pub enum Payoff<'a> {
    /// A polynomial is one too, through `Function::from`.
    Mean(&'a Function),
    Chance(&'a Condition),
}

impl Payoff<'_> {
    /// Values, each counted where its test holds.
    fn pieces(self, slots: &Slots) -> Vec<(Test, Sum)> {
        match self {
            Payoff::Mean(function) => Vec::from_iter(
                function
                    .terms()
                    .iter()
                    .map(|(guard, value)| (slots.test(&guard.condition()), slots.sum(value))),
            ),
            Payoff::Chance(event) => vec![(slots.test(event), slots.sum(&Polynomial::one()))],
        }
    }
}

pub struct Estimates {
    pub iterations: Estimate,
    /// Each variable, whether the program assigns it, and its final value.
    pub variables: Vec<(Variable, bool, Estimate)>,
    /// One for each payoff that was asked for.
    pub payoffs: Vec<Estimate>,
    /// Runs that hit the cap. They count with the values that they had then.
    pub cut_off: u64,
    pub meets_assumptions: bool,
}

/// Estimates the variables and the iterations. Variables missing from `start` are 0.
pub fn simulate(
    program: &Program,
    start: &BTreeMap<Variable, f64>,
    plan: &Plan,
) -> Result<Estimates, SampleError> {
    simulate_payoffs(program, start, plan, &[])
}

/// Like `simulate`, and estimates `payoffs` from the same runs.
pub fn simulate_payoffs(
    program: &Program,
    start: &BTreeMap<Variable, f64>,
    plan: &Plan,
    payoffs: &[Payoff],
) -> Result<Estimates, SampleError> {
    let slots = Slots::new(program);
    let (machine, start) = (Machine::new(program, &slots)?, slots.state(start));
    let payoffs = Vec::from_iter(payoffs.iter().map(|payoff| payoff.pieces(&slots)));
    let assignments = statements(&program.body).into_iter().filter_map(Statement::as_assignment);
    let assigned = BTreeSet::from_iter(assignments.flat_map(|update| update.values.keys()));
    let variables = program
        .variables
        .iter()
        .map(|name| (name.clone(), assigned.contains(name), Estimate::default()));
    let mut estimates = Estimates {
        iterations: Estimate::default(),
        variables: variables.collect(),
        payoffs: vec![Estimate::default(); payoffs.len()],
        cut_off: 0,
        meets_assumptions: program.assumptions.iter().all(|test| slots.test(test).holds(&start)),
    };
    let (mut random, mut state) = (ChaCha8Rng::seed_from_u64(plan.seed), Vec::new());
    for done in 0..plan.runs {
        if plan.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            estimates.cut_off += plan.runs - done;
            break;
        }
        state.clone_from(&start);
        let cap =
            plan.max_steps.unwrap_or(if estimates.cut_off < PATIENCE { CAP } else { LOW_CAP });
        let (state, random, scheduler) = (&mut state, &mut random, plan.scheduler);
        let mut run = Run { state, random, scheduler, iterations: 0, cap };
        estimates.cut_off += u64::from(machine.run(&mut run)? == End::CutOff);
        estimates.iterations.add(run.iterations as f64);
        for ((.., estimate), value) in estimates.variables.iter_mut().zip(&*state) {
            estimate.add(*value);
        }
        for (estimate, pieces) in estimates.payoffs.iter_mut().zip(&payoffs) {
            let counted = pieces.iter().filter(|(test, _)| test.holds(state));
            estimate.add(counted.map(|(_, value)| value.value(state)).sum());
        }
    }
    Ok(estimates)
}

/// The value of a polynomial in the inputs. Variables missing from `start` are 0.
pub fn value_at(program: &Program, value: &Polynomial, start: &BTreeMap<Variable, f64>) -> f64 {
    let slots = Slots::new(program);
    slots.sum(value).value(&slots.state(start))
}

pub fn holds_at(program: &Program, test: &Condition, start: &BTreeMap<Variable, f64>) -> bool {
    let slots = Slots::new(program);
    slots.test(test).holds(&slots.state(start))
}

/// The first of `requires` that the inputs break.
pub fn breach_at(
    program: &Program,
    requires: &[Requirement],
    start: &BTreeMap<Variable, f64>,
) -> Option<Breach> {
    let slots = Slots::new(program);
    let state = slots.state(start);
    requires.iter().find_map(|requirement| Need::new(requirement, &slots).breach(&state))
}
