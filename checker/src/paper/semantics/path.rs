//! Symbolic execution of a loop-free body into paths.

use crate::Error;
use crate::algebra::{Condition, Polynomial, Rational, Region, Substitution, Variable, Variables};
use crate::distribution::Distribution;
use crate::limits::{self, Limit};
use crate::syntax::{Arm, Construct, Draw, Guard, Position, Statement};
use std::collections::BTreeMap;

pub type Draws = BTreeMap<Variable, Draw>;

#[derive(Clone, Debug)]
pub struct Path {
    pub probability: Rational,
    /// The states from which the tests go this way.
    pub tests: Region,
    /// The new values, over the old ones and the draws that were not split.
    pub update: Substitution,
    /// The outcome of each coin and split draw met, sorted by its place in the text.
    outcomes: Vec<(Position, u32)>,
}

impl Path {
    /// The new value of `variable`.
    pub fn image(&self, variable: &Variable) -> Polynomial {
        self.update.get(variable).cloned().unwrap_or_else(|| Polynomial::variable(variable))
    }

    /// Whether the two paths agree on every coin and split draw that both meet.
    pub fn is_compatible(&self, other: &Path) -> bool {
        // In a chain of coins, the shorter path's last outcome settles it at once.
        let mut both = [&self.outcomes, &other.outcomes];
        both.sort_by_key(|outcomes| outcomes.len());
        both[0].iter().rev().all(|(at, outcome)| {
            limits::record(1);
            let found = both[1].binary_search_by_key(at, |known| known.0);
            found.map_or(true, |index| both[1][index].1 == *outcome)
        })
    }

    fn copy(&self) -> Result<Path, Limit> {
        limits::spend(limits::STORAGE * (1 + self.update.len()) + 3 * self.outcomes.len())?;
        Ok(self.clone())
    }

    /// This path, continued by one outcome of the coin or draw at `at`.
    fn choose(&self, at: Position, outcome: u32, chance: &Rational) -> Result<Path, Limit> {
        let mut path = self.copy()?;
        path.probability = (&self.probability * chance).checked()?;
        path.outcomes.insert(self.outcomes.partition_point(|known| known.0 < at), (at, outcome));
        Ok(path)
    }
}

/// The paths through `body`. A draw is split where a test reads it, or if it is in `split`.
pub fn paths(body: &[Statement], draws: &Draws, split: &Variables) -> Result<Vec<Path>, Error> {
    let (tests, update) = Default::default();
    let start = Path { probability: Rational::ONE, tests, update, outcomes: Vec::new() };
    let mut paths = Vec::new();
    for path in run(body, vec![start], draws)? {
        let reads = path.update.values().flat_map(Polynomial::reads);
        let chosen = reads.filter(|name| split.contains(*name)).cloned().collect();
        for (path, _) in split_draws(path, Condition::TRUE, &chosen, draws)? {
            push(&mut paths, path)?;
        }
    }
    Ok(paths)
}

fn push<T>(paths: &mut Vec<T>, path: T) -> Result<(), Limit> {
    paths.push(path);
    Limit::Paths.check(paths.len())
}

fn run(block: &[Statement], mut paths: Vec<Path>, draws: &Draws) -> Result<Vec<Path>, Error> {
    for statement in block {
        limits::spend(1 + paths.len())?;
        match statement {
            Statement::Assign(assignment) => {
                for path in &mut paths {
                    let before = path.copy()?.update;
                    for (target, value) in &assignment.values {
                        path.update.insert(target.clone(), value.substitute(&before)?);
                    }
                }
            }
            Statement::Branch { arms, otherwise } => {
                let mut finished = Vec::new();
                for Arm { at, guard, body, .. } in arms {
                    let taken;
                    [taken, paths] = fork(paths, *at, guard, draws)?;
                    finished.extend(run(body, taken, draws)?);
                    Limit::Paths.check(finished.len())?;
                }
                finished.extend(run(otherwise, paths, draws)?);
                Limit::Paths.check(finished.len())?;
                paths = finished;
            }
            Statement::Loop(inner) => {
                return Err(Error::Unsupported(inner.at, Construct::NestedLoop));
            }
        }
    }
    Ok(paths)
}

/// The paths on which `guard` succeeds, and those on which it fails.
fn fork(
    paths: Vec<Path>,
    at: Position,
    guard: &Guard,
    draws: &Draws,
) -> Result<[Vec<Path>; 2], Error> {
    let mut sides = [Vec::new(), Vec::new()];
    for path in paths {
        match guard {
            Guard::Choice => return Err(Error::Unsupported(at, Construct::Nondeterminism)),
            Guard::Coin(chance) => {
                let variable = Error::Unsupported(at, Construct::VariableProbability);
                let chance = &chance.as_constant().ok_or(variable)?;
                for (outcome, chance) in [(0, chance), (1, &(&Rational::ONE - chance))] {
                    if chance.is_positive() {
                        push(&mut sides[outcome], path.choose(at, outcome as u32, chance)?)?;
                    }
                }
            }
            Guard::Test(test) => {
                let test = test.substitute(&path.update)?;
                let reads = test.reads();
                for (path, test) in split_draws(path, test, &reads, draws)? {
                    let (holds, fails) = path.tests.split(&test)?;
                    for (side, pieces) in sides.iter_mut().zip([holds, fails]) {
                        for tests in pieces {
                            push(side, Path { tests, ..path.copy()? })?;
                        }
                    }
                }
            }
        }
    }
    Ok(sides)
}

/// One path for each choice of values for the draws among `names`, and `test` with those values.
fn split_draws(
    path: Path,
    test: Condition,
    names: &Variables,
    draws: &Draws,
) -> Result<Vec<(Path, Condition)>, Error> {
    let mut cases = vec![(path, test)];
    for (name, draw) in names.iter().filter_map(|name| draws.get_key_value(name)) {
        let outcomes = draw.bounded().map(Distribution::outcomes).transpose()?.flatten();
        let outcomes = outcomes.ok_or(Error::Unsupported(draw.at, Construct::ContinuousTest))?;
        for (path, test) in std::mem::take(&mut cases) {
            for (outcome, (value, chance)) in (0..).zip(&outcomes) {
                let fixed = Substitution::from([(name.clone(), Polynomial::constant(value))]);
                let mut path = path.choose(draw.at, outcome, chance)?;
                for image in path.update.values_mut() {
                    *image = image.substitute(&fixed)?;
                }
                limits::spend(limits::STORAGE * test.atoms().len())?;
                push(&mut cases, (path, test.substitute(&fixed)?))?;
            }
        }
    }
    Ok(cases)
}
