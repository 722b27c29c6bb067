//! One step, backwards: the mean of a function after it, and the ways in which it can go wrong.

use super::average::average;
use super::graph::{Graph, Label, Op, Sample};
use crate::algebra::{Atom, Condition, Function, Polynomial, Region};
use crate::distribution::{Base, Distribution};
use crate::{Error, Limit, limits};
use std::collections::{BTreeMap, BTreeSet};

type Regions = BTreeSet<Region>;

impl Op {
    /// The mean before this instruction, from the mean before each successor.
    pub fn mean(
        &self,
        mut after: Vec<Function>,
        functions: &[Function],
    ) -> Result<Function, Error> {
        limits::spend(1)?;
        let last = after.pop().unwrap_or_default();
        Ok(match self {
            Op::Arrive(node) => functions[*node].clone(),
            Op::Assign(values) if values.is_empty() => last,
            Op::Assign(values) => last.substitute(values)?,
            Op::Draw(Sample { target, base, .. }) => average(&last, target, base)?,
            Op::Require(..) => last,
            // Only what differs between the arms gets a guard or a weight.
            Op::Test(test) => after.into_iter().try_fold(last, |last, first| {
                let gain = first.minus(&last)?.within(test)?;
                last.plus(&gain)
            })?,
            Op::Mix(_, weights) => match (&after[..], &weights[..]) {
                ([first], [chance, rest]) => last.blend(rest, first, chance)?,
                _ => after
                    .into_iter()
                    .zip(weights)
                    .try_fold(last.clone(), |sum, (arm, weight)| {
                        sum.plus(&arm.minus(&last)?.map(|value| value * weight)?)
                    })?,
            },
        })
    }
}

impl Graph {
    /// Gives each instruction of a step a value, from those of its successors.
    pub fn backward<T: Clone + Default>(
        &self,
        entry: Label,
        mut rule: impl FnMut(&Op, Vec<T>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut values: BTreeMap<Label, (T, usize)> = BTreeMap::new();
        let take = |values: &mut BTreeMap<_, (T, usize)>, label: &Label| {
            let (value, uses) = values.remove(label).unwrap_or_default();
            values.extend((uses > 1).then(|| (*label, (value.clone(), uses - 1))));
            value
        };
        for (label, instruction, uses) in self.step(entry)?.into_iter().rev() {
            let after = instruction.next.iter().map(|next| take(&mut values, next)).collect();
            values.insert(label, (rule(&instruction.op, after)?, uses));
        }
        Ok(take(&mut values, &entry))
    }

    /// `E[f]`, where f is `functions[n]` if the step from `entry` ends at node n.
    pub fn mean(&self, entry: Label, functions: &[Function]) -> Result<Function, Error> {
        self.backward(entry, |op, after| op.mean(after, functions))
    }

    /// The states and draws in range with which the step from `entry` ends at a node n where
    /// `wanted[n]` fails, or, if `premises` is set, meets a parameter whose premise fails.
    pub fn failures(
        &self,
        entry: Label,
        wanted: &[Condition],
        premises: bool,
    ) -> Result<Regions, Error> {
        let failing = |condition: &Condition| -> Result<Regions, Limit> {
            let parts = condition.clone().conjuncts().into_iter();
            let each = parts.map(|part| Ok(Region::default().split(&part)?.1));
            Ok(each.collect::<Result<Vec<_>, Limit>>()?.into_iter().flatten().collect())
        };
        self.backward(entry, |op, after: Vec<Regions>| {
            let mut found = match op {
                Op::Arrive(node) => failing(&wanted[*node])?,
                Op::Require(premise, _) if premises => failing(premise)?,
                _ => Regions::new(),
            };
            for (exit, region) in
                (0..).zip(&after).flat_map(|(n, all)| all.iter().map(move |r| (n, r)))
            {
                limits::spend(limits::STORAGE * (1 + region.atoms().len()))?;
                match op {
                    Op::Assign(values) => found.extend(region.substitute(values)?),
                    Op::Draw(sample) => found.extend(in_range(region, sample)?),
                    Op::Test(test) if !after[1 - exit].contains(region) => {
                        let (holds, fails) = region.split(test)?;
                        found.extend(if exit == 0 { holds } else { fails });
                    }
                    Op::Mix(_, weights) => {
                        found.extend(region.and([&Atom::new(&weights[exit], true)?])?)
                    }
                    _ => _ = found.insert(region.clone()),
                }
                Limit::Guards.check(found.len())?;
            }
            Ok(found)
        })
    }
}

/// The region before a draw: with each value of a table, or else with the draw in its range.
fn in_range(
    region: &Region,
    Sample { target, value, base }: &Sample,
) -> Result<Vec<Region>, Limit> {
    let with = |value: Polynomial| region.substitute(&[(target.clone(), value)].into());
    if !region.reads(target) {
        return Ok(vec![region.clone()]);
    } else if let Base::Bounded(Distribution::Discrete(rows)) = base {
        return rows
            .iter()
            .filter_map(|(v, _)| with(Polynomial::constant(v)).transpose())
            .collect();
    }
    let (drawn, range) = (with(Polynomial::variable(value))?, base.bounds(value)?);
    Ok(Vec::from_iter(drawn.map(|region| region.and(&range)).transpose()?.flatten()))
}
