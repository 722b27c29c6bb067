//! The ways through one step, forwards. Ways that do the same to the tracked variables are one.

use super::flow;
use crate::analysis::is_draw;
use crate::tuning::{MAX_OUTCOMES, MAX_PATHS};
use senscert_check::algebra::{Atom, Condition, Polynomial, Region, Substitution, Variables};
use senscert_check::calculus::program::{Graph, Label, Op, Sample};
use senscert_check::distribution::{Base, Distribution};
use senscert_check::{Limit, Position, limits};
use std::collections::{BTreeMap, BTreeSet};

/// The states and draws that take a way, and the new values in terms of them.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct SymbolicPath {
    pub guard: Region,
    pub update: Substitution,
}

#[derive(Default)]
pub struct Paths {
    /// Each way, with the node where it ends.
    pub ways: Vec<(usize, SymbolicPath)>,
    /// Each way to a parameter, with that parameter's premise and place.
    pub premises: Vec<(SymbolicPath, Condition, Position)>,
}

/// `tracked` must hold every variable that flows into it, or into a test.
pub fn of_step(graph: &Graph, entry: Label, tracked: &Variables) -> Result<Paths, Limit> {
    let step = graph.step(entry)?;
    // Forgetting a bounded draw after its last use lets more ways merge.
    let (mut last_use, kept) = (BTreeMap::new(), flow::unbounded_draws(graph));
    for (label, instruction, _) in &step {
        let draws = flow::reads(&instruction.op)
            .into_iter()
            .filter(|name| is_draw(name) && !kept.contains(name));
        last_use.extend(draws.map(|name| (name, *label)));
    }
    let (mut paths, mut waiting) =
        (Paths::default(), BTreeMap::from([(entry, BTreeSet::from([SymbolicPath::default()]))]));
    for (label, instruction, _) in step {
        for mut way in waiting.remove(&label).unwrap_or_default() {
            limits::spend(limits::STORAGE * (1 + way.update.len()))?;
            match &instruction.op {
                Op::Arrive(node) => paths.ways.push((*node, way.clone())),
                Op::Require(premise, at) => {
                    paths.premises.push((way.clone(), premise.clone(), *at))
                }
                _ => {}
            }
            way.update.retain(|name, _| last_use.get(name).is_none_or(|last| *last >= label));
            for (exit, way) in advance(way, &instruction.op, tracked)? {
                let ways = waiting.entry(instruction.next[exit]).or_default();
                ways.insert(way);
                if ways.len() + paths.ways.len() > MAX_PATHS {
                    return Err(Limit::Paths);
                }
            }
        }
    }
    Ok(paths)
}

/// The way past one instruction, to each successor that it can reach.
fn advance(
    mut way: SymbolicPath,
    op: &Op,
    tracked: &Variables,
) -> Result<Vec<(usize, SymbolicPath)>, Limit> {
    let guarded = |exit, guard| (exit, SymbolicPath { guard, update: way.update.clone() });
    Ok(match op {
        Op::Arrive(_) => Vec::new(),
        Op::Test(test) => {
            let (holds, fails) = way.guard.split(&test.substitute(&way.update)?)?;
            let sides = holds.into_iter().map(|guard| guarded(0, guard));
            sides.chain(fails.into_iter().map(|guard| guarded(1, guard))).collect()
        }
        Op::Mix(_, weights) => {
            let mut ways = Vec::new();
            for (exit, weight) in weights.iter().enumerate() {
                let possible = Atom::new(&weight.substitute(&way.update)?, true)?;
                ways.extend(way.guard.and([&possible])?.map(|guard| guarded(exit, guard)));
            }
            ways
        }
        Op::Draw(sample) if tracked.contains(&sample.target) => {
            drawn(&way, sample)?.into_iter().map(|way| (0, way)).collect()
        }
        Op::Assign(values) => {
            let changes = values.iter().filter(|(name, _)| tracked.contains(*name));
            let images =
                changes.map(|(name, value)| Ok((name.clone(), value.substitute(&way.update)?)));
            let images = images.collect::<Result<Vec<_>, Limit>>()?;
            way.update.extend(images);
            vec![(0, way)]
        }
        Op::Draw(_) | Op::Require(..) => vec![(0, way)],
    })
}

/// One way for each value of a short table or a coin, or else one with the draw in its range.
fn drawn(
    way: &SymbolicPath,
    Sample { target, value, base }: &Sample,
) -> Result<Vec<SymbolicPath>, Limit> {
    let with = |guard: Region, value: Polynomial| SymbolicPath {
        guard,
        update: way.update.clone().into_iter().chain([(target.clone(), value)]).collect(),
    };
    let values = match base {
        Base::Bounded(Distribution::Discrete(rows)) if rows.len() <= MAX_OUTCOMES => {
            Some(rows.clone())
        }
        Base::Bounded(coin @ Distribution::Binomial(trials, _))
            if *trials == senscert_check::Rational::ONE =>
        {
            coin.outcomes()?
        }
        _ => None,
    };
    if let Some(values) = values {
        return Ok(values
            .iter()
            .map(|(v, _)| with(way.guard.clone(), Polynomial::constant(v)))
            .collect());
    }
    let range = base.bounds(value)?;
    Ok(Vec::from_iter(way.guard.and(&range)?.map(|guard| with(guard, Polynomial::variable(value)))))
}
