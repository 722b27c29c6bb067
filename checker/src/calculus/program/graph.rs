//! A program as nodes, with loop-free code between them.

use crate::algebra::{Condition, Polynomial, Substitution, Variable, Variables};
use crate::limits::{self, Limit};
use crate::{Position, distribution::Base, distribution::Distribution};
use std::{collections::BTreeMap, fmt, ops::Range};

/// Where an instruction stands. Each one leads only to greater labels.
pub type Label = [usize; 3];

/// The indices of the two nodes that every graph has.
pub const START: usize = 0;
pub const END: usize = 1;

#[derive(Clone, Debug)]
pub enum Op {
    Assign(Substitution),
    Draw(Sample),
    /// A premise on a parameter, a divisor or an exponent, which must hold in every state that gets here.
    Require(Condition, Position),
    /// Goes on with its first successor if the condition holds, and else with its second.
    Test(Condition),
    /// Goes on with each successor with the chance given. The name is that of the uniform draw
    /// that decides.
    Mix(Variable, Vec<Polynomial>),
    /// Ends the step, at the node with this index.
    Arrive(usize),
}

#[derive(Clone, Debug)]
pub struct Sample {
    pub target: Variable,
    /// What the value drawn is called in a premise on all draws. Each unrolled copy has its own.
    pub value: Variable,
    pub base: Base,
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub op: Op,
    pub next: Vec<Label>,
}

/// A place in the text where a node can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Point {
    Start,
    End,
    /// The start of the body of the loop here: its guard has just held.
    Loop(Position),
    /// The end of the body of the loop here.
    Again(Position),
    /// After the draws of the arm here, or of the assignment here if it has a term.
    At(Position),
    /// After the assignment here.
    After(Position),
    /// The twin has stopped, with its runs at the nodes with these indices.
    Parted(usize, usize),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub point: Point,
    /// The point, and which unrolled copy of it this is.
    pub name: String,
    /// Where the step from here starts: none at an end, and one for each arm at `if *`.
    pub steps: Vec<Label>,
}

/// A loop that is not unrolled.
#[derive(Clone, Debug)]
pub struct Cycle {
    pub at: Position,
    /// Its head, and then the nodes inside it.
    pub nodes: Range<usize>,
    /// Whether a twin may stop at its head.
    pub interrupted: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub code: BTreeMap<Label, Instruction>,
    pub nodes: Vec<Node>,
    pub loops: Vec<Cycle>,
}

impl Graph {
    pub fn insert(&mut self, label: Label, op: Op, next: Vec<Label>) -> Result<(), Limit> {
        limits::spend(limits::STORAGE * (7 + op.size()))?;
        self.code.insert(label, Instruction { op, next });
        Limit::Instructions.check(self.code.len())
    }

    /// The instructions of the step from `entry`, in order, each with the number of ways into it.
    pub fn step(&self, entry: Label) -> Result<Vec<(Label, &Instruction, usize)>, Limit> {
        let (mut open, mut found) = (BTreeMap::from([(entry, 1)]), Vec::new());
        while let Some((label, uses)) = open.pop_first() {
            let instruction = &self.code[&label];
            limits::spend(8 + instruction.op.size())?;
            instruction.next.iter().for_each(|next| *open.entry(*next).or_default() += 1);
            found.push((label, instruction, uses));
        }
        Ok(found)
    }

    pub fn ops(&self) -> impl Iterator<Item = &Op> {
        let ops = self.code.values().map(|instruction| &instruction.op);
        ops.inspect(|op| limits::record(4 * (1 + op.size())))
    }

    /// The variables that no unbounded draw can flow into stay bounded for any bounded number of
    /// steps. These are the others.
    pub fn wild(&self) -> Result<Variables, Limit> {
        self.reached_by(|base| !matches!(base, Base::Bounded(_)))
    }

    /// From one input, a variable has finitely many values after any number of steps, unless it is
    /// one of these.
    pub fn dense(&self) -> Result<Variables, Limit> {
        self.reached_by(|base| !matches!(base, Base::Bounded(law) if !law.is_continuous()))
    }

    /// The variables that the draws of some kind can flow into.
    fn reached_by(&self, kind: fn(&Base) -> bool) -> Result<Variables, Limit> {
        let (mut found, mut size) = (Variables::new(), usize::MAX);
        while std::mem::replace(&mut size, found.len()) != found.len() {
            limits::spend(1)?;
            for op in self.ops() {
                let reached =
                    |(_, value): &(_, &Polynomial)| value.reads().any(|v| found.contains(v));
                found.extend(match op {
                    Op::Draw(sample) if kind(&sample.base) => vec![sample.target.clone()],
                    Op::Assign(values) => {
                        values.iter().filter(reached).map(|(v, _)| v.clone()).collect()
                    }
                    _ => Vec::new(),
                });
            }
        }
        Ok(found)
    }
}

impl Op {
    /// The number of values, atoms or rows that it holds.
    pub(super) fn size(&self) -> usize {
        match self {
            Op::Assign(values) => values.len(),
            Op::Draw(Sample { base: Base::Bounded(Distribution::Discrete(rows)), .. }) => {
                rows.len()
            }
            Op::Require(condition, _) | Op::Test(condition) => condition.atoms().len(),
            Op::Mix(_, weights) => weights.len(),
            Op::Draw(_) | Op::Arrive(_) => 0,
        }
    }

    pub fn targets(&self) -> Variables {
        match self {
            Op::Assign(values) => values.keys().cloned().collect(),
            Op::Draw(sample) => Variables::from([sample.target.clone()]),
            _ => Variables::new(),
        }
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Point::Loop(at) => write!(f, "loop {}:{}", at.line, at.column),
            Point::Again(at) => write!(f, "again {}:{}", at.line, at.column),
            Point::At(at) => write!(f, "at {}:{}", at.line, at.column),
            Point::Start => f.write_str("start"),
            Point::End => f.write_str("end"),
            Point::After(at) => write!(f, "after {}:{}", at.line, at.column),
            Point::Parted(..) => f.write_str("parted"),
        }
    }
}
