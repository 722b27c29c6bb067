//! The syntax tree. Constants are already replaced, and expressions expanded.

use super::{Construct, Position};
use crate::algebra::{Condition, Polynomial, Substitution, Variable, Variables};
use crate::claims::{Metric, Side};
use crate::distribution::{Distribution, Law};
use std::{collections::BTreeMap, sync::Arc};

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
}

#[derive(Clone, Debug)]
pub struct Draw {
    pub law: Law,
    /// The distribution with its arguments evaluated, such as `unif(0, 1/2)`.
    pub shown: String,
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
    pub values: Substitution,
}

#[derive(Debug)]
pub struct Arm {
    /// Where the guard starts.
    pub at: Position,
    /// The draws that are made before the guard is read.
    pub draws: Vec<Variable>,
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
    /// The `invariant` clause. It is advice to the generator, and the checker ignores it.
    pub hint: Option<Condition>,
    pub body: Vec<Statement>,
}

/// What the author states: `quantity ≤ bound`, or `≥`.
#[derive(Debug)]
pub struct Claim {
    pub at: Position,
    pub quantity: Quantity,
    pub side: Side,
    pub bound: Polynomial,
    /// The author's own text, after the word `claim`.
    pub written: String,
}

#[derive(Debug, PartialEq)]
pub enum Quantity {
    Mean(Polynomial),
    Chance(Condition),
    Iterations,
    Sensitivity(Polynomial),
}

impl Program {
    /// Whether some guard is `*`.
    pub fn has_choices(&self) -> bool {
        let is_choice = |arm: &Arm| matches!(arm.guard, Guard::Choice);
        statements(&self.body).into_iter().any(|statement| match statement {
            Statement::Branch { arms, .. } => arms.iter().any(is_choice),
            _ => false,
        })
    }
}

impl Draw {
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
