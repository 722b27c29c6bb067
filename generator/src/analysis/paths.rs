//! Symbolic execution of one step: its paths, each with a guard and an update in terms of the state
//! before it. Paths that do the same to the tracked variables are merged.

use super::flow;
use crate::analysis::is_draw;
use crate::symbolic::{fraction::Fraction, quotients::divisor};
use crate::tuning::{MAX_OUTCOMES, MAX_PATHS};
use senscert_check::algebra::{Atom, Condition, Polynomial, Region, Substitution, Variables};
use senscert_check::calculus::program::{Graph, Label, Node, Op, Sample};
use senscert_check::distribution::{Base, Distribution};
use senscert_check::{Limit, Position, limits};
use std::collections::{BTreeMap, BTreeSet};

/// The states and draws that take a path, and the new values in terms of them.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct SymbolicPath {
    pub guard: Region,
    pub update: Substitution,
}

#[derive(Default)]
pub struct Paths {
    /// Each path, with the node where it ends.
    pub onward: Vec<(usize, SymbolicPath)>,
    /// Each path to a parameter, with that parameter's premise and place.
    pub premises: Vec<(SymbolicPath, Condition, Position)>,
}

/// For each node, the paths through its steps, as far as they concern `variables` and the tests.
pub fn of_graph(graph: &Graph, variables: &Variables) -> Result<Vec<Paths>, Limit> {
    let tracked = flow::feeding(graph, &flow::control(graph)? | variables)?;
    let from = |node: &Node| {
        let mut all = Paths::default();
        for entry in &node.steps {
            let paths = of_step(graph, *entry, &tracked)?;
            all.onward.extend(paths.onward);
            all.premises.extend(paths.premises);
        }
        Ok(all)
    };
    graph.nodes.iter().map(from).collect()
}

/// `tracked` must hold every variable that flows into it, or into a test.
pub fn of_step(graph: &Graph, entry: Label, tracked: &Variables) -> Result<Paths, Limit> {
    let step = graph.step(entry)?;
    // Forgetting a bounded draw after its last use lets more paths merge.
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
        for mut path in waiting.remove(&label).unwrap_or_default() {
            limits::spend(limits::STORAGE * (1 + path.update.len()))?;
            match &instruction.op {
                Op::Arrive(node) => paths.onward.push((*node, path.clone())),
                Op::Require(premise, at) => {
                    paths.premises.push((path.clone(), premise.clone(), *at))
                }
                _ => {}
            }
            path.update.retain(|name, _| last_use.get(name).is_none_or(|last| *last >= label));
            for (exit, path) in advance(path, &instruction.op, tracked)? {
                let here = waiting.entry(instruction.next[exit]).or_default();
                here.insert(path);
                if here.len() + paths.onward.len() > MAX_PATHS {
                    return Err(Limit::Paths);
                }
            }
        }
    }
    Ok(paths)
}

/// The path past one instruction, to each successor that it can reach.
fn advance(
    mut path: SymbolicPath,
    op: &Op,
    tracked: &Variables,
) -> Result<Vec<(usize, SymbolicPath)>, Limit> {
    let guarded = |exit, guard| (exit, SymbolicPath { guard, update: path.update.clone() });
    Ok(match op {
        Op::Arrive(_) => Vec::new(),
        Op::Test(test) => {
            let (holds, fails) = path.guard.split(&test.substitute(&path.update)?)?;
            let sides = holds.into_iter().map(|guard| guarded(0, guard));
            sides.chain(fails.into_iter().map(|guard| guarded(1, guard))).collect()
        }
        Op::Mix(_, weights) => {
            let mut paths = Vec::new();
            for (exit, weight) in weights.iter().enumerate() {
                let possible = Atom::new(&weight.substitute(&path.update)?, true)?;
                let guards = undivided(&path.guard, &possible)?;
                paths.extend(guards.into_iter().map(|guard| guarded(exit, guard)));
            }
            paths
        }
        Op::Draw(sample) if tracked.contains(&sample.target) => {
            drawn(&path, sample)?.into_iter().map(|path| (0, path)).collect()
        }
        Op::Assign(values) => {
            let changes = values.iter().filter(|(name, _)| tracked.contains(*name));
            let images =
                changes.map(|(name, value)| Ok((name.clone(), value.substitute(&path.update)?)));
            let images = images.collect::<Result<Vec<_>, Limit>>()?;
            path.update.extend(images);
            vec![(0, path)]
        }
        // A run that breaks a premise goes no further, and the invariants must exclude it anyway.
        Op::Require(premise, _) => {
            let mut guards = vec![path.guard.clone()];
            for part in premise.substitute(&path.update)?.conjuncts() {
                let Condition::Atom(atom) = part else { continue };
                let each = guards.iter().map(|guard| undivided(guard, &atom));
                guards = each.collect::<Result<Vec<_>, _>>()?.concat();
            }
            guards.into_iter().map(|guard| guarded(0, guard)).collect()
        }
        Op::Draw(_) => vec![(0, path)],
    })
}

/// The states of `guard` that meet `atom`. A quotient is multiplied out, once for each sign of its
/// divisor, so that `x/m < 1` bounds x.
fn undivided(guard: &Region, atom: &Atom) -> Result<Vec<Region>, Limit> {
    if !atom.direction.factors().any(|factor| divisor(factor).is_some()) {
        return Ok(Vec::from_iter(guard.and([atom])?));
    }
    let (Fraction { above, below }, mut guards) = (Fraction::unsplit(&atom.value()?)?, Vec::new());
    for sign in [1, -1].map(senscert_check::Rational::whole) {
        let signs = [
            Atom::new(&above.scaled(&sign)?, atom.strict)?,
            Atom::new(&below.scaled(&sign)?, true)?,
        ];
        guards.extend(guard.and(&signs)?);
    }
    Ok(guards)
}

/// One path for each value of a short table or a coin, or else one with the draw in its range.
fn drawn(
    path: &SymbolicPath,
    Sample { target, value, base }: &Sample,
) -> Result<Vec<SymbolicPath>, Limit> {
    let with = |guard: Region, value: Polynomial| SymbolicPath {
        guard,
        update: path.update.clone().into_iter().chain([(target.clone(), value)]).collect(),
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
            .map(|(v, _)| with(path.guard.clone(), Polynomial::constant(v)))
            .collect());
    }
    let range = base.bounds(value)?;
    Ok(Vec::from_iter(
        path.guard.and(&range)?.map(|guard| with(guard, Polynomial::variable(value))),
    ))
}
