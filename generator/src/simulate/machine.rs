//! Runs the syntax tree in floating point. It shares nothing with the checker's semantics, so it is
//! an independent oracle for them.

use super::draws::{Sampler, Unfit, probability, sampler};
use super::formula::{Slots, Sum, Test};
use super::requirement::{Breach, Need};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use senscert_check::Position;
use senscert_check::algebra::Variable;
use senscert_check::syntax::{Arm, Guard, Program, Requirement, Statement};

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

/// A place that a run cannot get past.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{at}: {why}")]
pub struct SampleError {
    pub at: Position,
    why: Obstacle,
}

#[derive(Clone, Debug, thiserror::Error)]
enum Obstacle {
    #[error("cannot sample {0}: {1}")]
    Draw(String, Unfit),
    #[error("a run fails here: {0}")]
    Requirement(Breach),
}

/// A draw or a coin, as an error names it.
struct Site(Position, String);

impl Site {
    fn error(&self, why: Unfit) -> SampleError {
        SampleError { at: self.0, why: Obstacle::Draw(self.1.clone(), why) }
    }
}

struct Draw {
    slot: usize,
    sampler: Sampler,
    site: Site,
    /// Those of its arguments.
    needs: Vec<Need>,
}

/// What comes before a statement or a guard is read: its draws, and then its requirements.
struct Prelude(Vec<Draw>, Vec<Need>);

enum Choice {
    Coin(Sum, Site),
    Test(Test),
    Scheduled,
}

enum Command {
    /// Each target with its value.
    Assign(Prelude, Vec<(usize, Sum)>),
    Branch(Vec<(Prelude, Choice, Vec<Command>)>, Vec<Command>),
    Loop(Vec<Need>, Test, Vec<Command>),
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
                Command::Assign(
                    self.prelude(&assignment.draws, &assignment.requires)?,
                    targets.collect(),
                )
            }
            Statement::Branch { arms, otherwise } => {
                let arms = arms.iter().map(|arm| {
                    let prelude = self.prelude(&arm.draws, &arm.requires)?;
                    Ok((prelude, self.choice(arm), self.block(&arm.body)?))
                });
                Command::Branch(arms.collect::<Result<_, _>>()?, self.block(otherwise)?)
            }
            Statement::Loop(repeat) => {
                let (needs, guard) = (self.needs(&repeat.requires), self.slots.test(&repeat.guard));
                Command::Loop(needs, guard, self.block(&repeat.body)?)
            }
        })
    }

    fn choice(&self, arm: &Arm) -> Choice {
        match &arm.guard {
            Guard::Choice => Choice::Scheduled,
            Guard::Coin(p) => Choice::Coin(self.slots.sum(p), Site(arm.at, format!("prob({p})"))),
            Guard::Test(test) => Choice::Test(self.slots.test(test)),
        }
    }

    fn needs(&self, requires: &[Requirement]) -> Vec<Need> {
        requires.iter().map(|requirement| Need::new(requirement, self.slots)).collect()
    }

    fn prelude(
        &self,
        draws: &[Variable],
        requires: &[Requirement],
    ) -> Result<Prelude, SampleError> {
        let compile = |name: &Variable| {
            let draw = &self.program.draws[name];
            let site = Site(draw.at, draw.shown.clone());
            let sampler =
                sampler(&draw.law, self.slots).ok_or_else(|| site.error(Unfit::Extreme))?;
            Ok(Draw { slot: self.slots.of(name), sampler, site, needs: self.needs(&draw.requires) })
        };
        Ok(Prelude(draws.iter().map(compile).collect::<Result<_, _>>()?, self.needs(requires)))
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
            Command::Assign(prelude, targets) => {
                self.prepare(prelude)?;
                // The new values wait past the last slot, so that all read the old state.
                targets.iter().for_each(|(_, value)| self.state.push(value.value(self.state)));
                for (target, _) in targets.iter().rev() {
                    self.state[*target] = self.state.pop().unwrap_or_default();
                }
            }
            Command::Branch(arms, otherwise) => {
                for (prelude, choice, body) in arms {
                    self.prepare(prelude)?;
                    if self.takes(choice)? {
                        return self.block(body);
                    }
                }
                return self.block(otherwise);
            }
            Command::Loop(needs, guard, body) => {
                while self.require(needs).map(|()| guard.holds(self.state))? {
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
            Choice::Test(test) => test.holds(self.state),
            Choice::Scheduled => match self.scheduler {
                Scheduler::Random => self.random.random(),
                Scheduler::First => true,
                Scheduler::Last => false,
            },
        })
    }

    fn prepare(&mut self, Prelude(draws, needs): &Prelude) -> Result<(), SampleError> {
        for Draw { slot, sampler, site, needs } in draws {
            self.require(needs)?;
            self.state[*slot] = sampler(self.state, self.random).map_err(|why| site.error(why))?;
        }
        self.require(needs)
    }

    fn require(&self, needs: &[Need]) -> Result<(), SampleError> {
        needs.iter().try_for_each(|need| match need.breach(self.state) {
            Some(breach) => Err(SampleError { at: need.at, why: Obstacle::Requirement(breach) }),
            None => Ok(()),
        })
    }
}
