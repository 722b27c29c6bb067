//! Runs one step of a graph from one state, exactly, and gives the chance of each state after it.
//!
//! Only tracked variables have values. One that is dead is forgotten, so that paths merge as soon as
//! they can, and a node's state is the values of those that are live there.

use crate::analysis::flow;
use crate::symbolic::value::{self, Lookup};
use senscert_check::algebra::{Condition, Polynomial, Rational, Variable, Variables};
use senscert_check::calculus::program::{Graph, Label, Op, START};
use senscert_check::distribution::Base;
use senscert_check::{Error, Limit, Position, limits};
use std::collections::BTreeMap;

/// A node, and the values of its variables.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub node: usize,
    pub values: Vec<Rational>,
}

/// Why a program has no chain.
pub enum Hindrance {
    /// A test or a tracked value reads a parameter, or the states do not seem to end.
    Infinite,
    TooMany,
    /// A run breaks this premise, with these values of what it reads.
    Broken(Position, Condition, BTreeMap<Variable, Rational>),
    Failed(Error),
}

impl<E: Into<Error>> From<E> for Hindrance {
    fn from(error: E) -> Hindrance {
        Hindrance::Failed(error.into())
    }
}

/// An instruction, with its successors as positions in the same step.
struct Order<'a> {
    op: &'a Op,
    next: Vec<usize>,
    /// Whether each slot is live after it.
    live: Vec<bool>,
    /// The values of a draw that is live, with their chances.
    outcomes: Vec<(Rational, Rational)>,
}

pub struct Machine<'a> {
    /// The tracked variables that have values, in order.
    slots: Vec<Variable>,
    /// For each node, those that are live there.
    pub variables: Vec<Vec<Variable>>,
    /// For each node, its steps.
    steps: Vec<Vec<Vec<Order<'a>>>>,
}

/// The values that are known in the slots, and the chance of them.
type Branch = (Vec<Option<Rational>>, Polynomial);

impl<'a> Machine<'a> {
    /// `wanted` has, for each node, the variables that must be known there.
    pub fn new(
        graph: &'a Graph,
        tracked: &Variables,
        wanted: Vec<Variables>,
    ) -> Result<Self, Error> {
        let (slots, (nodes, after)) = (Vec::from_iter(tracked.clone()), liveness(graph, wanted)?);
        let compile = |entry: &Label| {
            let step = graph.step(*entry)?;
            let position = |label: &Label| step.partition_point(|(own, ..)| own < label);
            let orders = step.iter().map(|(label, instruction, _)| {
                let outcomes = match &instruction.op {
                    Op::Draw(sample) if after[label].contains(&sample.target) => match &sample.base
                    {
                        Base::Bounded(law) => law.outcomes()?.unwrap_or_default(),
                        _ => Vec::new(),
                    },
                    _ => Vec::new(),
                };
                let live = slots.iter().map(|name| after[label].contains(name)).collect();
                let next = instruction.next.iter().map(position).collect();
                Ok(Order { op: &instruction.op, next, live, outcomes })
            });
            orders.collect::<Result<Vec<_>, Limit>>()
        };
        let steps = graph.nodes.iter().map(|node| node.steps.iter().map(compile).collect());
        let steps = steps.collect::<Result<_, Limit>>()?;
        let variables = nodes.iter().map(|live| Vec::from_iter(live & tracked)).collect();
        Ok(Machine { slots, variables, steps })
    }

    pub fn tracks(&self, name: &Variable) -> bool {
        self.slots.contains(name)
    }

    /// The value of each variable at a place.
    pub fn at<'b>(&'b self, place: &'b Place) -> impl Lookup + use<'a, 'b> {
        let names = &self.variables[place.node];
        |name: &Variable| names.binary_search(name).ok().map(|slot| place.values[slot].clone())
    }

    /// For each step from `place`, the places where it can end, each with its chance.
    pub fn successors(&self, place: &Place) -> Result<Vec<Vec<(Place, Polynomial)>>, Hindrance> {
        let known = self.at(place);
        let start = Vec::from_iter(self.slots.iter().map(known));
        self.steps[place.node].iter().map(|step| self.run(step, start.clone())).collect()
    }

    fn run(
        &self,
        step: &[Order],
        start: Vec<Option<Rational>>,
    ) -> Result<Vec<(Place, Polynomial)>, Hindrance> {
        let (mut waiting, mut ends) = (vec![Vec::new(); step.len()], Vec::new());
        waiting[0].push((start, Polynomial::one()));
        for (position, order) in step.iter().enumerate() {
            for branch in merged(std::mem::take(&mut waiting[position]))? {
                limits::spend((8 + self.slots.len()) * (1 + order.outcomes.len()))?;
                if let Op::Arrive(node) = order.op {
                    let known = lookup(&self.slots, &branch.0);
                    let values = self.variables[*node].iter().map(known).collect::<Option<_>>();
                    let values = values.ok_or(Hindrance::Infinite)?;
                    ends.push((Place { node: *node, values }, branch.1.clone()));
                }
                self.advance(order, branch, |exit, (mut values, chance)| {
                    let dead = values.iter_mut().zip(&order.live).filter(|(_, live)| !**live);
                    dead.for_each(|(value, _)| *value = None);
                    waiting[order.next[exit]].push((values, chance));
                })?;
            }
        }
        Ok(merged(ends)?)
    }

    /// Hands `go` each way past one instruction, with the number of its successor.
    fn advance(
        &self,
        order: &Order,
        (values, chance): Branch,
        mut go: impl FnMut(usize, Branch),
    ) -> Result<(), Hindrance> {
        let known = lookup(&self.slots, &values);
        let slot = |name| self.slots.binary_search(name).ok().filter(|slot| order.live[*slot]);
        match order.op {
            Op::Arrive(_) => {}
            Op::Test(test) => {
                let holds = value::holds(test, &known).ok_or(Hindrance::Infinite)?;
                go(usize::from(!holds), (values.clone(), chance));
            }
            Op::Require(premise, at) if value::holds(premise, &known) == Some(false) => {
                let read =
                    premise.reads().into_iter().filter_map(|it| Some((it.clone(), known(&it)?)));
                return Err(Hindrance::Broken(*at, premise.clone(), read.collect()));
            }
            Op::Assign(images) => {
                let mut next = values.clone();
                for (slot, image) in images.iter().filter_map(|(name, it)| Some((slot(name)?, it)))
                {
                    next[slot] = value::exact(image, &known).map(Rational::checked).transpose()?;
                }
                go(0, (next, chance));
            }
            Op::Mix(_, weights) => {
                for (exit, weight) in weights.iter().enumerate() {
                    let share = (&chance * &value::filled(weight, &known)?)?;
                    if !share.terms().is_empty() {
                        go(exit, (values.clone(), share));
                    }
                }
            }
            Op::Draw(sample) if slot(&sample.target).is_some() => {
                for (outcome, share) in &order.outcomes {
                    let mut next = values.clone();
                    slot(&sample.target)
                        .into_iter()
                        .for_each(|slot| next[slot] = Some(outcome.clone()));
                    go(0, (next, chance.scaled(share)?));
                }
            }
            Op::Draw(_) | Op::Require(..) => go(0, (values.clone(), chance)),
        }
        Ok(())
    }
}

fn lookup<'b>(names: &'b [Variable], values: &'b [Option<Rational>]) -> impl Lookup + use<'b> {
    |name: &Variable| values[names.binary_search(name).ok()?].clone()
}

/// Adds up the chances of equal states.
fn merged<T: Ord>(mut all: Vec<(T, Polynomial)>) -> Result<Vec<(T, Polynomial)>, Limit> {
    if all.len() < 2 {
        return Ok(all);
    }
    all.sort_by(|one, other| one.0.cmp(&other.0));
    let mut distinct: Vec<(T, Polynomial)> = Vec::new();
    for (state, chance) in all {
        match distinct.last_mut().filter(|(last, _)| *last == state) {
            Some((_, sum)) => *sum = (&*sum + &chance)?,
            None => distinct.push((state, chance)),
        }
    }
    Ok(distinct)
}

/// The variables that are live at each node, and after each instruction. Premises count, since the
/// states must show that they hold.
fn liveness(
    graph: &Graph,
    mut nodes: Vec<Variables>,
) -> Result<(Vec<Variables>, BTreeMap<Label, Variables>), Limit> {
    let (mut before, mut after) = (BTreeMap::<Label, Variables>::new(), BTreeMap::new());
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (label, instruction) in graph.code.iter().rev() {
            let later = instruction.next.iter().flat_map(|next| &before[next]);
            let mut live = Variables::from_iter(later.cloned());
            limits::spend(8 + 4 * live.len())?;
            after.insert(*label, live.clone());
            let read = flow::sources(&instruction.op, |name| live.contains(name));
            live =
                &(&(&live - &instruction.op.targets()) | &read) | &flow::consults(&instruction.op);
            if let Op::Arrive(node) = instruction.op {
                live.clone_from(&nodes[node]);
            }
            before.insert(*label, live);
        }
        for (node, own) in graph.nodes.iter().enumerate().skip(START) {
            for name in own.steps.iter().flat_map(|entry| &before[entry]) {
                changed |= nodes[node].insert(name.clone());
            }
        }
    }
    Ok((nodes, after))
}
