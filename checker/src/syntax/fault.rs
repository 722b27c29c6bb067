//! What can be wrong with a program's text, and where.

use crate::algebra::Polynomial;
use std::fmt;

/// A place in a text. Lines and columns count characters from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// The line.
    pub line: u32,
    /// The column.
    pub column: u32,
}

/// Why a text is malformed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// A character that the language does not have.
    Character(char),
    /// What the grammar needs here, and the token that stands here instead.
    Expected(&'static str, String),
    /// A divisor that is 0.
    DivisionByZero,
    /// A requirement that a distribution's or a coin's parameters break.
    Parameters(&'static str),
    /// An assignment to a constant or a sampling variable.
    ReadOnly(String),
    /// A name that is declared or assigned twice at once, or declared after its use.
    Repeated(String),
    /// A name that is not a variable of the program.
    Unknown(String),
    /// The weights of a `discrete` have this sum, which is not 1.
    Weights(Polynomial),
    /// An assignment may give a fraction to this `int`.
    Fraction(String),
    /// A claim that holds a draw.
    DrawInClaim,
    /// The right side of a claim reads this variable, which is not an input.
    NotAnInput(String),
    /// A claim uses this name for the distance, and the program for something else.
    Distance(String),
    /// A `for` whose body assigns this variable, or whose last value reads it, though it moves.
    Range(String),
    /// An exponent that may not be whole.
    Exponent,
    /// A term stands in the place that is named, which may not have it.
    Term(&'static str),
}

/// A construct that is recognised, but has no proof rule, or none among the paper's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Construct {
    /// A loop inside a loop, or under an `if`.
    NestedLoop,
    /// A distribution with unbounded support, by name.
    Unbounded(&'static str),
    /// A test that reads a continuous draw.
    ContinuousTest,
    /// A probability or a distribution's parameter that is not a constant.
    VariableProbability,
    /// A coin or a draw in a loop's guard, or a coin inside a larger condition.
    RandomCondition,
    /// A choice that is not random.
    Nondeterminism,
    /// A divisor that is not a constant.
    VariableDivisor,
    /// A draw inside the parameter of another.
    RandomParameter,
    /// The parameter that is named reads the state, which only some may.
    ConstantParameter(&'static str),
    /// An `int` declaration.
    Integer,
    /// A `claim`.
    Claim,
    /// The part of the language that is named, which needs format 3.
    Feature(&'static str),
    /// A divisor, a base or an exponent that reads a draw with infinitely many values.
    DenseOperand,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Fault::Character(c) => write!(f, "unexpected character {c:?} (U+{:04X})", *c as u32),
            Fault::Expected(what, found) if found.is_empty() => {
                write!(f, "expected {what}, found the end of the text")
            }
            Fault::Expected(what, found) => write!(f, "expected {what}, found `{found}`"),
            Fault::DivisionByZero => write!(f, "division by zero"),
            Fault::Parameters(requirement) => write!(f, "{requirement}"),
            Fault::ReadOnly(name) => {
                write!(f, "cannot assign to `{name}`: it is a constant or a sampling variable")
            }
            Fault::Repeated(name) => write!(f, "the name `{name}` is already in use"),
            Fault::Unknown(name) => write!(f, "`{name}` is not a variable of the program"),
            Fault::Weights(sum) => write!(f, "the weights of `discrete` sum to {sum}, not to 1"),
            Fault::Fraction(name) => write!(f, "`{name}` is an `int`, but this may not be whole"),
            Fault::DrawInClaim => write!(f, "a claim may not hold a draw"),
            Fault::NotAnInput(name) => {
                write!(f, "the right side of a claim may read inputs only, and `{name}` is not one")
            }
            Fault::Range(name) => {
                write!(f, "`{name}` would change the range of this `for` while it runs")
            }
            Fault::Exponent => write!(f, "this exponent may not be whole"),
            Fault::Term(place) => write!(f, "{place} may not hold this quotient, power or floor"),
            Fault::Distance(name) => {
                write!(f, "`{name}` is the distance in this claim, but also a name in the program")
            }
        }
    }
}

impl fmt::Display for Construct {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Construct::NestedLoop => "a nested loop, or a loop under an `if`",
            Construct::Unbounded(name) => return write!(f, "the unbounded distribution `{name}`"),
            Construct::ContinuousTest => "a test on a continuous draw",
            Construct::VariableProbability => "a non-constant probability or parameter",
            Construct::RandomCondition => "a random loop guard, or `prob` inside a condition",
            Construct::Nondeterminism => "nondeterminism",
            Construct::VariableDivisor => "division by a variable",
            Construct::RandomParameter => "a draw inside a parameter",
            Construct::ConstantParameter(which) => return write!(f, "a non-constant {which}"),
            Construct::Integer => "the declaration `int`",
            Construct::Claim => "a stated `claim`",
            Construct::Feature(name) => name,
            Construct::DenseOperand => {
                "a divisor, base or exponent that depends on a draw with infinitely many values"
            }
        })
    }
}
