//! Runs the syntax tree in floating point. It shares nothing with the checker's paths, so it is an
//! independent oracle for them.

use super::draws::{Sampler, float, sampler};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use senscert_check::algebra::{Condition, Polynomial, Variable, Variables};
use senscert_check::syntax::{Arm, Guard, Program, Statement};
use std::collections::{BTreeMap, BTreeSet};

/// A comparison this close to equality, relative to its terms, is taken for equality.
const ROUNDING: f64 = 1e-13;

/// Terms, each a coefficient and the slots that it multiplies.
type Sum = Vec<(f64, Vec<usize>)>;

enum Test {
    Atom(Sum, bool),
    All(Vec<Test>),
    Any(Vec<Test>),
}

enum Choice {
    Coin(f64),
    /// The draws to make first, and the test.
    Test(Vec<usize>, Test),
}

enum Step {
    /// The draws to make first, and each target with its value.
    Assign(Vec<usize>, Vec<(usize, Sum)>),
    Branch(Vec<(Choice, Vec<Step>)>, Vec<Step>),
}

/// A program over numbered slots: first its variables, then its draws.
pub struct Machine {
    slots: BTreeMap<Variable, usize>,
    variables: usize,
    samplers: Vec<Sampler>,
    sections: Vec<(Option<Test>, Vec<Step>)>,
    /// The slots that some statement assigns.
    pub assigned: BTreeSet<usize>,
}

impl Machine {
    /// An error is a distribution that cannot be sampled.
    pub fn new(program: &Program) -> Result<Machine, String> {
        let samplers = program
            .draws
            .values()
            .map(|draw| draw.bounded().and_then(sampler).ok_or_else(|| draw.shown.clone()));
        let mut machine = Machine {
            slots: program.variables.iter().chain(program.draws.keys()).cloned().zip(0..).collect(),
            variables: program.variables.len(),
            samplers: samplers.collect::<Result<_, _>>()?,
            sections: Vec::new(),
            assigned: BTreeSet::new(),
        };
        if let Some((_, construct)) = program.novelty {
            return Err(construct.to_string());
        }
        for text in program.body.chunks(1) {
            let compiled = match text[0].as_loop() {
                Some(head) => (Some(machine.test(&head.guard)), machine.block(&head.body)),
                None => (None, machine.block(text)),
            };
            machine.sections.push(compiled);
        }
        Ok(machine)
    }

    fn sum(&self, value: &Polynomial) -> Sum {
        value
            .terms()
            .iter()
            .map(|(monomial, c)| {
                (float(c), monomial.factors().iter().map(|name| self.slots[name]).collect())
            })
            .collect()
    }

    fn test(&self, condition: &Condition) -> Test {
        match condition {
            Condition::Atom(atom) => Test::Atom(
                [self.sum(&atom.direction), vec![(float(&atom.offset), Vec::new())]].concat(),
                atom.strict,
            ),
            Condition::All(parts) => Test::All(parts.iter().map(|part| self.test(part)).collect()),
            Condition::Any(parts) => Test::Any(parts.iter().map(|part| self.test(part)).collect()),
        }
    }

    fn draws(&self, names: Variables) -> Vec<usize> {
        names.iter().map(|name| self.slots[name]).filter(|&slot| slot >= self.variables).collect()
    }

    fn block(&mut self, statements: &[Statement]) -> Vec<Step> {
        let step = |statement: &Statement| match statement {
            Statement::Loop(_) => Step::Branch(Vec::new(), Vec::new()),
            Statement::Assign(assignment) => {
                let update = &assignment.values;
                self.assigned.extend(update.keys().map(|name| self.slots[name]));
                let draws =
                    self.draws(update.values().flat_map(Polynomial::reads).cloned().collect());
                Step::Assign(
                    draws,
                    update
                        .iter()
                        .map(|(name, value)| (self.slots[name], self.sum(value)))
                        .collect(),
                )
            }
            Statement::Branch { arms, otherwise } => {
                let arm = |Arm { guard, body, .. }: &Arm| match guard {
                    Guard::Choice => (Choice::Coin(0.5), self.block(body)),
                    Guard::Coin(chance) => {
                        (Choice::Coin(float(&chance.coefficient(&[]))), self.block(body))
                    }
                    Guard::Test(test) => {
                        (Choice::Test(self.draws(test.reads()), self.test(test)), self.block(body))
                    }
                };
                Step::Branch(arms.iter().map(arm).collect(), self.block(otherwise))
            }
        };
        statements.iter().map(step).collect()
    }

    pub fn satisfies(&self, condition: &Condition, state: &[f64]) -> bool {
        holds(&self.test(condition), state)
    }

    /// Runs from `state` and leaves the result there. Gives the number of iterations, and whether
    /// the run was cut off at `cap`.
    pub fn run(&self, state: &mut Vec<f64>, cap: u64, random: &mut ChaCha8Rng) -> (u64, bool) {
        state.resize(self.slots.len(), 0.0);
        let mut iterations = 0;
        for (guard, body) in &self.sections {
            let Some(guard) = guard else {
                self.execute(body, state, random);
                continue;
            };
            while holds(guard, state) {
                if iterations == cap {
                    return (cap, true);
                }
                iterations += 1;
                self.execute(body, state, random);
            }
        }
        (iterations, false)
    }

    fn execute(&self, block: &[Step], state: &mut Vec<f64>, random: &mut ChaCha8Rng) {
        let draw = |slots: &[usize], state: &mut [f64], random: &mut ChaCha8Rng| {
            slots
                .iter()
                .for_each(|&slot| state[slot] = self.samplers[slot - self.variables](random));
        };
        for step in block {
            match step {
                Step::Assign(draws, targets) => {
                    draw(draws, state, random);
                    // The new values wait past the last slot, so that all read the old state.
                    targets.iter().for_each(|(_, value)| state.push(terms(value, state).sum()));
                    for (target, _) in targets.iter().rev() {
                        state[*target] = state.pop().unwrap_or_default();
                    }
                }
                Step::Branch(arms, otherwise) => {
                    let taken = arms.iter().find(|(choice, _)| match choice {
                        Choice::Coin(chance) => random.random::<f64>() < *chance,
                        Choice::Test(draws, test) => {
                            draw(draws, state, random);
                            holds(test, state)
                        }
                    });
                    self.execute(taken.map_or(otherwise, |(_, body)| body), state, random);
                }
            }
        }
    }
}

fn terms<'a>(sum: &'a Sum, state: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    sum.iter().map(|(coefficient, slots)| {
        slots.iter().fold(*coefficient, |product, &slot| product * state[slot])
    })
}

fn holds(test: &Test, state: &[f64]) -> bool {
    match test {
        Test::Atom(sum, strict) => {
            let (value, size) = terms(sum, state)
                .fold((0.0, 0.0), |(value, size), term| (value + term, size + term.abs()));
            let noise = if size < f64::INFINITY { size * ROUNDING } else { 0.0 };
            if *strict { value > noise } else { value >= -noise }
        }
        Test::All(parts) => parts.iter().all(|part| holds(part, state)),
        Test::Any(parts) => parts.iter().any(|part| holds(part, state)),
    }
}
