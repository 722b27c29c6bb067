//! The syntax tree. Constants are already replaced, and expressions expanded.

use super::{Construct, Position};
use crate::algebra::{Condition, Polynomial, Substitution, Variable, Variables};
use crate::claims::{Metric, Side};
use crate::distribution::{Distribution, Law};
use std::{collections::BTreeMap, sync::Arc};

/// A format of certificates. Each has the language of those before it, and more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    #[default]
    Paper = 1,
    Calculus = 2,
    Terms = 3,
}

impl Version {
    /// Fails unless this format has `what`, which came with format 3.
    pub fn admits(self, what: &str) -> Result<(), crate::Error> {
        let too_old = || crate::Error::Format(format!("{what} needs format version 3"));
        (self == Version::Terms).then_some(()).ok_or_else(too_old)
    }
}

#[derive(Debug, Default)]
pub struct Program {
    /// In order of first appearance.
    pub variables: Vec<Variable>,
    /// The names of all variables, constants and sampling variables. Every result shares this set.
    pub names: Arc<Variables>,
    /// One for each occurrence of a sampling variable or an inline distribution.
    pub draws: BTreeMap<Variable, Draw>,
    /// The variables declared `int`.
    pub integers: Variables,
    pub assumptions: Vec<Condition>,
    pub vary: Option<Vec<Variable>>,
    pub metric: Metric,
    pub claims: Vec<Claim>,
    pub body: Vec<Statement>,
    /// The first construct that the paper's rules do not have.
    pub novelty: Option<(Position, Construct)>,
    /// The first format that has all its constructs.
    pub version: Version,
    /// Where the text has its first term, even one that cancels.
    pub first_term: Option<Position>,
    /// Those of all its statements, guards and draws.
    pub requirements: Vec<Requirement>,
}

/// What a division or a power in the text needs of the state, even if it cancels.
#[derive(Clone, Debug)]
pub struct Requirement {
    pub at: Position,
    pub condition: Condition,
    /// The divisor, the modulus or the base.
    pub operand: Polynomial,
    /// It must be whole. A division has 0 here.
    pub exponent: Polynomial,
}

impl Requirement {
    /// What it costs to keep a copy.
    pub(super) fn storage(&self) -> usize {
        crate::limits::STORAGE * (4 + self.condition.atoms().len())
    }

    pub fn reads(&self) -> impl Iterator<Item = &Variable> {
        self.operand.reads().chain(self.exponent.reads())
    }
}

#[derive(Clone, Debug)]
pub struct Draw {
    pub law: Law,
    /// The distribution with its arguments evaluated, such as `unif(0, 1/2)`.
    pub shown: String,
    /// What its arguments require.
    pub requires: Vec<Requirement>,
    pub at: Position,
}

#[derive(Debug)]
pub enum Statement {
    Assign(Assignment),
    /// The first arm whose guard succeeds runs, or else `otherwise`.
    Branch {
        arms: Vec<Arm>,
        otherwise: Vec<Statement>,
    },
    Loop(Loop),
}

#[derive(Debug)]
pub struct Assignment {
    pub at: Position,
    /// The draws that are made first.
    pub draws: Vec<Variable>,
    pub requires: Vec<Requirement>,
    pub values: Substitution,
}

#[derive(Debug)]
pub struct Arm {
    /// Where the guard starts.
    pub at: Position,
    /// The draws that are made before the guard is read.
    pub draws: Vec<Variable>,
    pub requires: Vec<Requirement>,
    pub guard: Guard,
    pub body: Vec<Statement>,
}

#[derive(Debug)]
pub enum Guard {
    Coin(Polynomial),
    Test(Condition),
    /// `*`: a scheduler decides.
    Choice,
}

#[derive(Debug)]
pub struct Loop {
    pub at: Position,
    pub guard: Condition,
    /// What the guard requires, each time that it is read.
    pub requires: Vec<Requirement>,
    /// The last value of a `for`. The statement before the loop then gives its variable the first
    /// value, and the last statement of the body adds 1.
    pub last: Option<Polynomial>,
    /// The `invariant` clause. It is advice to the generator, and the checker ignores it.
    pub hint: Option<Condition>,
    pub body: Vec<Statement>,
}

/// What the author states: `quantity ≤ bound`, or `≥`.
#[derive(Clone, Debug)]
pub struct Claim {
    pub at: Position,
    pub quantity: Quantity,
    pub side: Side,
    pub bound: Polynomial,
    /// What the right side requires.
    pub requires: Vec<Requirement>,
    /// The author's own text, after the word `claim`.
    pub written: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Quantity {
    Mean(Polynomial),
    Chance(Condition),
    Iterations,
    Sensitivity(Polynomial),
}

impl Program {
    /// Where each guard `*` stands.
    pub fn choices(&self) -> impl Iterator<Item = Position> {
        let arms = statements(&self.body).into_iter().flat_map(|statement| match statement {
            Statement::Branch { arms, .. } => &arms[..],
            _ => &[],
        });
        arms.filter(|arm| matches!(arm.guard, Guard::Choice)).map(|arm| arm.at)
    }
}

impl Draw {
    /// What it costs to keep a copy.
    pub(super) fn storage(&self) -> usize {
        let required: usize = self.requires.iter().map(Requirement::storage).sum();
        crate::limits::STORAGE * self.shown.len() + required
    }

    /// The distribution, if it is bounded and its parameters are constants.
    pub fn bounded(&self) -> Option<&Distribution> {
        if let Law::Bounded(distribution) = &self.law { Some(distribution) } else { None }
    }
}

impl Statement {
    /// The blocks directly inside this statement.
    pub fn blocks(&self) -> Vec<&[Statement]> {
        match self {
            Statement::Assign(_) => Vec::new(),
            Statement::Branch { arms, otherwise } => {
                arms.iter().map(|arm| &arm.body[..]).chain([&otherwise[..]]).collect()
            }
            Statement::Loop(repeat) => vec![&repeat.body],
        }
    }

    pub fn as_loop(&self) -> Option<&Loop> {
        if let Statement::Loop(repeat) = self { Some(repeat) } else { None }
    }

    pub fn as_assignment(&self) -> Option<&Assignment> {
        if let Statement::Assign(assignment) = self { Some(assignment) } else { None }
    }
}

/// Every statement of `block`, at any depth, in the order of the text.
pub fn statements(block: &[Statement]) -> Vec<&Statement> {
    crate::limits::record(1 + block.len());
    let inner = |statement| Statement::blocks(statement).into_iter().flat_map(statements);
    block.iter().flat_map(|statement| [statement].into_iter().chain(inner(statement))).collect()
}
