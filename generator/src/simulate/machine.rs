//! Runs the syntax tree in floating point. It shares nothing with the checker's semantics, so it is
//! an independent oracle for them.

use super::draws::{Sampler, Unfit, probability, sampler};
use super::formula::{Slots, Sum, Test};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use senscert_check::Position;
use senscert_check::algebra::Variable;
use senscert_check::syntax::{Arm, Guard, Program, Statement};

/// Who decides at `if *`.
#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
pub enum Scheduler {
    /// Tosses a fair coin
    #[default]
    Random,
    /// Always takes the arm after `then`
    First,
    /// Never takes that arm
    Last,
}

/// A draw or a coin that cannot be sampled.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{at}: cannot sample {shown}: {why}")]
pub struct SampleError {
    pub at: Position,
    shown: String,
    why: Unfit,
}

/// A draw or a coin, as an error names it.
struct Site(Position, String);

impl Site {
    fn error(&self, why: Unfit) -> SampleError {
        SampleError { at: self.0, shown: self.1.clone(), why }
    }
}

struct Draw {
    slot: usize,
    sampler: Sampler,
    site: Site,
}

enum Choice {
    Coin(Sum, Site),
    /// The draws to make first, and the test.
    Test(Vec<Draw>, Test),
    Scheduled,
}

enum Command {
    /// The draws to make first, and each target with its value.
    Assign(Vec<Draw>, Vec<(usize, Sum)>),
    Branch(Vec<(Choice, Vec<Command>)>, Vec<Command>),
    Loop(Test, Vec<Command>),
}

pub struct Machine(Vec<Command>);

/// One run of a program.
pub struct Run<'a> {
    pub state: &'a mut Vec<f64>,
    pub random: &'a mut ChaCha8Rng,
    pub scheduler: Scheduler,
    /// Of all loops together.
    pub iterations: u64,
    pub cap: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Finished,
    CutOff,
}

impl Machine {
    pub fn new(program: &Program, slots: &Slots) -> Result<Machine, SampleError> {
        Compiler { program, slots }.block(&program.body).map(Machine)
    }

    pub fn run(&self, run: &mut Run) -> Result<End, SampleError> {
        run.block(&self.0)
    }
}

struct Compiler<'a> {
    program: &'a Program,
    slots: &'a Slots,
}

impl Compiler<'_> {
    fn block(&self, statements: &[Statement]) -> Result<Vec<Command>, SampleError> {
        statements.iter().map(|statement| self.step(statement)).collect()
    }

    fn step(&self, statement: &Statement) -> Result<Command, SampleError> {
        Ok(match statement {
            Statement::Assign(assignment) => {
                let values = assignment.values.iter();
                let targets =
                    values.map(|(name, value)| (self.slots.of(name), self.slots.sum(value)));
                Command::Assign(self.draws(&assignment.draws)?, targets.collect())
            }
            Statement::Branch { arms, otherwise } => {
                let arms = arms.iter().map(|arm| Ok((self.choice(arm)?, self.block(&arm.body)?)));
                Command::Branch(arms.collect::<Result<_, _>>()?, self.block(otherwise)?)
            }
            Statement::Loop(repeat) => {
                Command::Loop(self.slots.test(&repeat.guard), self.block(&repeat.body)?)
            }
        })
    }

    fn choice(&self, arm: &Arm) -> Result<Choice, SampleError> {
        Ok(match &arm.guard {
            Guard::Choice => Choice::Scheduled,
            Guard::Coin(p) => Choice::Coin(self.slots.sum(p), Site(arm.at, format!("prob({p})"))),
            Guard::Test(test) => Choice::Test(self.draws(&arm.draws)?, self.slots.test(test)),
        })
    }

    fn draws(&self, names: &[Variable]) -> Result<Vec<Draw>, SampleError> {
        let compile = |name: &Variable| {
            let draw = &self.program.draws[name];
            let site = Site(draw.at, draw.shown.clone());
            let sampler =
                sampler(&draw.law, self.slots).ok_or_else(|| site.error(Unfit::Extreme))?;
            Ok(Draw { slot: self.slots.of(name), sampler, site })
        };
        names.iter().map(compile).collect()
    }
}

impl Run<'_> {
    fn block(&mut self, block: &[Command]) -> Result<End, SampleError> {
        for step in block {
            if self.step(step)? == End::CutOff {
                return Ok(End::CutOff);
            }
        }
        Ok(End::Finished)
    }

    fn step(&mut self, step: &Command) -> Result<End, SampleError> {
        match step {
            Command::Assign(draws, targets) => {
                self.draw(draws)?;
                // The new values wait past the last slot, so that all read the old state.
                targets.iter().for_each(|(_, value)| self.state.push(value.value(self.state)));
                for (target, _) in targets.iter().rev() {
                    self.state[*target] = self.state.pop().unwrap_or_default();
                }
            }
            Command::Branch(arms, otherwise) => {
                for (choice, body) in arms {
                    if self.takes(choice)? {
                        return self.block(body);
                    }
                }
                return self.block(otherwise);
            }
            Command::Loop(guard, body) => {
                while guard.holds(self.state) {
                    if self.iterations == self.cap {
                        return Ok(End::CutOff);
                    }
                    self.iterations += 1;
                    if self.block(body)? == End::CutOff {
                        return Ok(End::CutOff);
                    }
                }
            }
        }
        Ok(End::Finished)
    }

    fn takes(&mut self, choice: &Choice) -> Result<bool, SampleError> {
        Ok(match choice {
            Choice::Coin(p, site) => {
                let p = probability(p, self.state).map_err(|why| site.error(why))?;
                self.random.random::<f64>() < p
            }
            Choice::Test(draws, test) => self.draw(draws).map(|()| test.holds(self.state))?,
            Choice::Scheduled => match self.scheduler {
                Scheduler::Random => self.random.random(),
                Scheduler::First => true,
                Scheduler::Last => false,
            },
        })
    }

    fn draw(&mut self, draws: &[Draw]) -> Result<(), SampleError> {
        for Draw { slot, sampler, site } in draws {
            self.state[*slot] = sampler(self.state, self.random).map_err(|why| site.error(why))?;
        }
        Ok(())
    }
}
