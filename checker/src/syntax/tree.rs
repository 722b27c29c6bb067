//! The syntax tree. Constants are already replaced, and expressions expanded.

use super::Position;
use crate::algebra::{Condition, Rational, Substitution, Variable};
use crate::{claims::Metric, semantics::Distribution};
use std::collections::BTreeMap;

#[derive(Debug, Default)]
pub struct Program {
    /// In order of first appearance.
    pub variables: Vec<Variable>,
    /// One for each occurrence of a sampling variable or an inline distribution.
    pub draws: BTreeMap<Variable, Draw>,
    pub assumptions: Vec<Condition>,
    pub vary: Option<Vec<Variable>>,
    pub metric: Metric,
    pub sections: Vec<Section>,
}

#[derive(Clone, Debug)]
pub struct Draw {
    pub distribution: Distribution,
    /// The distribution with its arguments evaluated, such as `unif(0, 1/2)`.
    pub shown: String,
    pub at: Position,
}

/// The text of one stage: a loop, or a longest run of statements between loops.
#[derive(Debug)]
pub struct Section {
    pub head: Option<Loop>,
    pub body: Vec<Statement>,
}

#[derive(Debug)]
pub struct Loop {
    pub guard: Condition,
    /// The `invariant` clause. It is advice to the generator, and the checker ignores it.
    pub hint: Option<Condition>,
    pub at: Position,
}

#[derive(Debug)]
pub enum Statement {
    Assign(Substitution),
    /// The first arm whose guard succeeds runs, or else `otherwise`.
    Branch {
        arms: Vec<(Position, Guard, Vec<Statement>)>,
        otherwise: Vec<Statement>,
    },
}

#[derive(Debug)]
pub enum Guard {
    Coin(Rational),
    Test(Condition),
}
