//! Expected values of a finite program, by following its Markov chain. It uses neither the
//! product's parser nor its simulator.

use super::tree::{Choice, Comparison, N, Program, Statement, Update, VARIABLES, Values, X, Z};
use senscert_tests::oracle::{Estimate, Means};
use senscert_tests::states::State;
use std::collections::BTreeMap;

/// States with less probability than this are dropped.
const NEGLIGIBLE: f64 = 1e-15;
/// A chain that has not ended after this many visits to states is given up.
const MAX_VISITS: usize = 400_000;
/// Inputs are rounded to multiples of its reciprocal, so that whole steps are exact.
const GRID: f64 = (1u64 << 40) as f64;

/// For each value of the variables but z and n: its probability, and those two summed with that
/// weight. They are never tested and their updates are linear, so that is all there is to know.
#[derive(Default)]
struct Mass(BTreeMap<[u64; VARIABLES.len()], (f64, [f64; 2])>);

impl Mass {
    fn add(&mut self, chance: f64, mut values: Values) {
        let collected = [Z, N].map(|index| std::mem::take(&mut values[index]));
        let (total, sums) = self.0.entry(values.map(|value| (value + 0.0).to_bits())).or_default();
        *total += chance;
        sums.iter_mut().zip(collected).for_each(|(sum, value)| *sum += chance * value);
    }

    fn absorb(&mut self, other: &Mass) {
        other.cases().for_each(|(chance, values)| self.add(chance, values));
    }

    fn cases(&self) -> impl Iterator<Item = (f64, Values)> {
        self.0.iter().filter(|(_, (total, _))| *total > NEGLIGIBLE).map(|(key, (total, sums))| {
            let mut values = key.map(f64::from_bits);
            [values[Z], values[N]] = sums.map(|sum| sum / total);
            (*total, values)
        })
    }

    /// The part that goes one way, by its share of each state, and the rest.
    fn split(&self, share: impl Fn(&Values) -> f64) -> [Mass; 2] {
        let [mut yes, mut no] = [Mass::default(), Mass::default()];
        for (chance, values) in self.cases() {
            yes.add(chance * share(&values), values);
            no.add(chance * (1.0 - share(&values)), values);
        }
        [yes, no]
    }

    fn updated(&self, update: &Update) -> Mass {
        let Update { target, factor, source: (slope, source), constant, draw } = *update;
        let (mut after, (weight, (_, law))) = (Mass::default(), draw);
        for (chance, values) in self.cases() {
            for (drawn, share) in law(&values) {
                let mut next = values;
                next[target] =
                    factor * values[target] + slope * values[source] + constant + weight * drawn;
                after.add(chance * share, next);
            }
        }
        after
    }

    fn mean(&self, payoff: impl Fn(&Values) -> f64) -> f64 {
        self.cases().map(|(chance, values)| chance * payoff(&values)).sum()
    }
}

fn holds(Comparison { variable, sign, bound, strict }: &Comparison, values: &Values) -> bool {
    let excess = sign * (values[*variable] - bound);
    excess > 0.0 || (excess == 0.0 && !strict)
}

struct Chain {
    /// How often the scheduler takes the first arm.
    first_arm: f64,
    iterations: f64,
    visits: usize,
}

impl Chain {
    fn run(&mut self, block: &[Statement], mass: Mass) -> Option<Mass> {
        block.iter().try_fold(mass, |mass, statement| self.step(statement, mass))
    }

    fn step(&mut self, statement: &Statement, mut mass: Mass) -> Option<Mass> {
        self.visits += mass.0.len();
        (self.visits <= MAX_VISITS).then_some(())?;
        match statement {
            Statement::Assign(update) => Some(mass.updated(update)),
            Statement::Branch(choice, yes, no) => {
                let [taken, left] = mass.split(|values| match choice {
                    Choice::Coin((_, chance)) => chance(values),
                    Choice::Test(test) => f64::from(holds(test, values)),
                    Choice::Free => self.first_arm,
                });
                let mut both = self.run(yes, taken)?;
                both.absorb(&self.run(no, left)?);
                Some(both)
            }
            Statement::Loop { guard, any, body } => {
                let (mut done, needed) = (Mass::default(), if *any { 1 } else { guard.len() });
                while !mass.0.is_empty() {
                    let [inside, outside] = mass.split(|values| {
                        f64::from(guard.iter().filter(|test| holds(test, values)).count() >= needed)
                    });
                    done.absorb(&outside);
                    self.iterations += inside.mean(|_| 1.0);
                    mass = self.run(body, inside)?;
                }
                Some(done)
            }
        }
    }
}

/// The means of the variables, of `x^2` and of the iterations, and the chance of `x < 1`.
pub fn means(program: &Program, start: &State, first_arm: f64) -> Option<Means> {
    let (mut chain, mut mass) = (Chain { first_arm, iterations: 0.0, visits: 0 }, Mass::default());
    mass.add(
        1.0,
        VARIABLES.map(|name| start.get(name).map_or(0.0, |it| (it * GRID).round() / GRID)),
    );
    let end = chain.run(&program.body, mass)?;
    let variables = VARIABLES.into_iter().enumerate();
    let all = variables.map(|(index, name)| (name, end.mean(|values| values[index]))).chain([
        ("x^2", end.mean(|values| values[X] * values[X])),
        ("[x < 1]*(1)", end.mean(|values| f64::from(values[X] < 1.0))),
        ("iterations", chain.iterations),
    ]);
    let estimate = |mean: f64| Estimate { mean, error: 1e-6 * (1.0 + mean.abs()) };
    Some(all.map(|(name, mean)| (name.into(), estimate(mean))).collect())
}
