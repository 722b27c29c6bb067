//! The twin: two runs of a program as one program, which share their draws.
//!
//! A state of the twin's code is a pair of instructions. The run that is behind moves alone, so an
//! instruction that both runs pass through is met by both at once.

use super::graph::{Cycle, END, Graph, Instruction, Label, Node, Op, Point, Sample};
use crate::algebra::{Condition, Polynomial, Substitution, Variable};
use crate::distribution::{Base, Distribution};
use crate::{Limit, Position, limits};
use std::collections::{BTreeMap, BTreeSet};

/// The second run's copy of a variable.
pub fn twinned(name: &Variable) -> Variable {
    format!("{name}@twin").into()
}

#[derive(Clone, Default)]
pub struct Coupling {
    /// The second run's value of each variable. It lacks those that the runs share.
    pub second: Substitution,
    /// For some uniform draws: what the second run adds, and where the draw is in the text.
    pub shifts: BTreeMap<Variable, (Polynomial, Position)>,
    /// For some nodes: where the twin stops on arrival.
    pub stops: BTreeMap<usize, Condition>,
}

struct Product<'a> {
    program: &'a Graph,
    coupling: &'a Coupling,
    twin: Graph,
    /// The pairs of instructions that something leads to, by label.
    open: BTreeSet<Label>,
    parted: BTreeMap<[usize; 2], usize>,
    /// The label of the last helper instruction made. Each leads only to ones made before it.
    helper: Label,
}

/// Node n of the twin has both runs at node n. The nodes where they have parted follow.
pub fn twin(program: &Graph, coupling: &Coupling) -> Result<Graph, Limit> {
    let (twin, open, parted, helper) = Default::default();
    let mut product = Product { program, coupling, twin, open, parted, helper };
    for node in &program.nodes {
        let steps = node.steps.iter().map(|entry| product.pair(entry, entry)).collect();
        product.twin.nodes.push(Node { steps, ..node.clone() });
    }
    for cycle in &program.loops {
        let interrupted = coupling.stops.contains_key(&cycle.nodes.start);
        product.twin.loops.push(Cycle { interrupted, ..cycle.clone() });
    }
    while let Some(label @ [sum, first, _]) = product.open.pop_first() {
        product.helper = [sum, first, usize::MAX];
        let (op, next) = product.advance([first, 0, 0], [sum - first, 0, 0])?;
        product.twin.insert(label, op, next)?;
    }
    Ok(product.twin)
}

type Move = (Op, Vec<Label>);

impl Product<'_> {
    fn pair(&mut self, first: &Label, second: &Label) -> Label {
        let label = [first[0] + second[0], first[0], 0];
        self.open.insert(label);
        label
    }

    fn helper(&mut self, (op, next): Move) -> Result<Label, Limit> {
        self.helper[2] -= 1;
        self.twin.insert(self.helper, op, next).map(|()| self.helper)
    }

    fn advance(&mut self, i: Label, j: Label) -> Result<Move, Limit> {
        let [Instruction { op: one, next }, two] = [i, j].map(|label| &self.program.code[&label]);
        let other = self.renamed(&two.op)?;
        Ok(match (one, &other) {
            (Op::Arrive(n), Op::Arrive(m)) => self.arrive([*n, *m])?,
            (Op::Draw(first), Op::Draw(second)) if i == j && first.base == second.base => {
                let after = self.pair(&next[0], &next[0]);
                self.share(first, &second.target, after)?
            }
            (Op::Mix(_, first), Op::Mix(_, second)) if i == j && first == second => {
                (one.clone(), next.iter().map(|next| self.pair(next, next)).collect())
            }
            (Op::Mix(name, first), Op::Mix(_, second)) if i == j => {
                let mut rows = Vec::new();
                for own in next {
                    let pairs = next.iter().map(|other| self.pair(own, other)).collect();
                    rows.push(self.first_row(second, pairs)?);
                }
                let coin = Sample { target: COIN.into(), value: name.clone(), base: Base::UNIT };
                (Op::Draw(coin), vec![self.first_row(first, rows)?])
            }
            // A run that has arrived waits for the other.
            _ if !next.is_empty() && (i <= j || two.next.is_empty()) => (
                without_premise(one.clone()),
                next.iter().map(|next| self.pair(next, &j)).collect(),
            ),
            _ => {
                (without_premise(other), two.next.iter().map(|next| self.pair(&i, next)).collect())
            }
        })
    }

    fn arrive(&mut self, [n, m]: [usize; 2]) -> Result<Move, Limit> {
        let stop = self.coupling.stops.get(&n);
        if n == m && (stop.is_none() || n == END) {
            return Ok((Op::Arrive(n), Vec::new()));
        }
        let nodes = &mut self.twin.nodes;
        let parted = *self.parted.entry([n, m]).or_insert_with(|| {
            let name = format!("{} | {}", nodes[n].name, nodes[m].name);
            nodes.push(Node { point: Point::Parted(n, m), name, steps: Vec::new() });
            nodes.len() - 1
        });
        let Some(stop) = stop.filter(|_| n == m) else {
            return Ok((Op::Arrive(parted), Vec::new()));
        };
        let ends = [parted, n].map(|node| self.helper((Op::Arrive(node), Vec::new())));
        Ok((Op::Test(stop.clone()), ends.into_iter().collect::<Result<_, _>>()?))
    }

    /// The second run takes the first one's draw, shifted round its range if the coupling says so.
    fn share(&mut self, first: &Sample, second: &Variable, after: Label) -> Result<Move, Limit> {
        let (drawn, shift) =
            (Polynomial::variable(&first.target), self.coupling.shifts.get(&first.target));
        let mut take = |value: Polynomial| {
            self.helper((Op::Assign([(second.clone(), value)].into()), vec![after]))
        };
        let (Some((shift, at)), Base::Bounded(Distribution::Uniform(a, b))) = (shift, &first.base)
        else {
            return Ok((Op::Draw(first.clone()), vec![take(drawn)?]));
        };
        let (a, b, moved) = (Polynomial::constant(a), Polynomial::constant(b), (&drawn + shift)?);
        let width = (&b - &a)?;
        let [under, within, over] =
            [take((&moved + &width)?)?, take(moved.clone())?, take((&moved - &width)?)?];
        let high =
            self.helper((Op::Test(Condition::non_negative(&(&b - &moved)?)?), vec![within, over]))?;
        let low =
            self.helper((Op::Test(Condition::non_negative(&(&moved - &a)?)?), vec![high, under]))?;
        let draw = self.helper((Op::Draw(first.clone()), vec![low]))?;
        let small =
            [(&width - shift)?, (&width + shift)?].map(|room| Condition::non_negative(&room));
        Ok((
            Op::Require(Condition::All(small.into_iter().collect::<Result<_, _>>()?), *at),
            vec![draw],
        ))
    }

    /// Goes to the first row whose running total of weights exceeds the coin.
    fn first_row(&mut self, weights: &[Polynomial], mut rows: Vec<Label>) -> Result<Label, Limit> {
        let mut rest = rows.pop().unwrap_or_default();
        let mut excess = (&Polynomial::variable(&COIN.into()) - &Polynomial::one())?;
        for (row, later) in rows.into_iter().zip(&weights[1..]).rev() {
            excess = (&excess + later)?;
            rest = self.helper((Op::Test(Condition::non_negative(&excess)?), vec![rest, row]))?;
        }
        Ok(rest)
    }

    /// The instruction as the second run does it.
    fn renamed(&self, op: &Op) -> Result<Op, Limit> {
        limits::spend(limits::STORAGE * op.size())?;
        let second = &self.coupling.second;
        Ok(match op {
            Op::Assign(values) => {
                let renamed = |(name, value): (_, &Polynomial)| {
                    Ok((twinned(name), value.substitute(second)?))
                };
                Op::Assign(values.iter().map(renamed).collect::<Result<_, Limit>>()?)
            }
            Op::Draw(Sample { target, value, base }) => Op::Draw(Sample {
                target: twinned(target),
                value: twinned(value),
                base: base.substitute(second)?,
            }),
            Op::Test(test) => Op::Test(test.substitute(second)?),
            Op::Mix(name, weights) => {
                let weights = weights.iter().map(|weight| weight.substitute(second));
                Op::Mix(twinned(name), weights.collect::<Result<_, _>>()?)
            }
            Op::Require(..) | Op::Arrive(_) => op.clone(),
        })
    }
}

/// The uniform draw that both runs' coins read.
const COIN: &str = "@coin";

/// Each run alone is a run of the program, whose premises are proved already.
fn without_premise(op: Op) -> Op {
    if let Op::Require(..) = op { Op::Assign(Substitution::new()) } else { op }
}
