//! Monte Carlo estimates of a program's outputs. They are evidence, never proof.

mod draws;
mod machine;

pub use draws::float;

use machine::Machine;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use senscert_check::algebra::Variable;
use senscert_check::syntax::Program;
use std::collections::BTreeMap;

/// The cap on one run's iterations, unless the user sets one.
const CAP: u64 = 1_000_000;
/// Once this many runs were cut off the means are biased anyway, and the cap falls to `LOW_CAP`.
const PATIENCE: u64 = 20;
const LOW_CAP: u64 = 10_000;

pub struct Plan {
    pub runs: u64,
    pub seed: u64,
    pub max_steps: Option<u64>,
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

pub struct Estimates {
    pub iterations: Estimate,
    /// Each variable, whether the program assigns it, and its final value.
    pub variables: Vec<(Variable, bool, Estimate)>,
    /// Runs that hit the cap. They count with the values that they had then.
    pub cut_off: u64,
    pub meets_assumptions: bool,
}

/// Variables missing from `start` are 0. An error names a distribution that cannot be sampled.
pub fn simulate(
    program: &Program,
    start: &BTreeMap<Variable, f64>,
    plan: &Plan,
) -> Result<Estimates, String> {
    let machine = Machine::new(program)
        .map_err(|shown| format!("cannot sample {shown}: its parameters are too extreme"))?;
    let start = Vec::from_iter(
        program.variables.iter().map(|name| start.get(name).copied().unwrap_or(0.0)),
    );
    let variables =
        program.variables.iter().enumerate().map(|(slot, name)| {
            (name.clone(), machine.assigned.contains(&slot), Estimate::default())
        });
    let mut estimates = Estimates {
        iterations: Estimate::default(),
        variables: variables.collect(),
        cut_off: 0,
        meets_assumptions: program
            .assumptions
            .iter()
            .all(|assumption| machine.satisfies(assumption, &start)),
    };
    let (mut random, mut state) = (ChaCha8Rng::seed_from_u64(plan.seed), Vec::new());
    for _ in 0..plan.runs {
        state.clone_from(&start);
        let cap =
            plan.max_steps.unwrap_or(if estimates.cut_off < PATIENCE { CAP } else { LOW_CAP });
        let (iterations, cut_off) = machine.run(&mut state, cap, &mut random);
        estimates.cut_off += u64::from(cut_off);
        estimates.iterations.add(iterations as f64);
        estimates
            .variables
            .iter_mut()
            .zip(&state)
            .for_each(|((_, _, estimate), value)| estimate.add(*value));
    }
    Ok(estimates)
}
