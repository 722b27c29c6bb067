//! Why a file is not imported.

use senscert_check::{Construct, Fault, Limit, Position};

/// A cause, and its place in the file that was read.
#[derive(Clone, Debug)]
pub struct ImportError {
    /// `None` if no one place is at fault.
    pub at: Option<Position>,
    /// What is wrong.
    pub cause: Cause,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Cause {
    #[error("{0}")]
    Fault(Fault),
    #[error("expected {0}, found the end of the line")]
    EndOfLine(&'static str),
    #[error("a Polar program has one loop, at its top level; is an `end` missing?")]
    InnerLoop,
    #[error("`&&` before `||` is ambiguous, since Polar gives them no precedence; add parentheses")]
    MixedConnectives,
    #[error("`{0}` is not a distribution or a function of this language")]
    UnknownCall(String),
    #[error("`{0}` takes {1} parameter{s}", s = if *.1 == 1 { "" } else { "s" })]
    Arity(String, usize),
    #[error("`{0}` must be the whole right side of an assignment")]
    StrayDraw(String),
    #[error("a finite distribution is a whole right side, with one `: probability` in each term")]
    StrayWeight,
    #[error("the left side and the right side differ in length: {names} and {values}")]
    Tuple { names: usize, values: usize },
    #[error("`{0}` is not declared")]
    Undeclared(String),
    #[error("cannot assign to `{0}`: it is a constant or a parameter")]
    ReadOnly(String),
    #[error("the constant `{0}` is defined by itself")]
    Circular(String),
    #[error("`{0}` is a `{1}`, and this value may not be one")]
    Sort(String, &'static str),
    #[error("this loop never ends, so --rounds is needed: a count, or the name of a new input")]
    NeedsRounds,
    #[error("--rounds: the program already uses the name `{0}`; choose another")]
    RoundsTaken(String),
    #[error("--rounds caps the loop of a Polar program, and does not apply to pGCL")]
    RoundsForPgcl,
    #[error("{0} cannot be imported")]
    Construct(Construct),
    #[error("{0} cannot be imported")]
    Inexpressible(&'static str),
    #[error("{meaning} `{name}` cannot be imported; Polar reads no variable by that name")]
    Constant { name: &'static str, meaning: &'static str },
    #[error("past the limit of {0} cases in one statement or test")]
    Cases(usize),
    #[error("{0}")]
    Limit(Limit),
}

impl Cause {
    pub const FRACTIONAL_POWER: Cause =
        Cause::Inexpressible("a power whose exponent may not be whole");

    pub fn at(self, at: Position) -> ImportError {
        ImportError { at: Some(at), cause: self }
    }

    pub fn expected(what: &'static str, found: impl ToString) -> Cause {
        Cause::Fault(Fault::Expected(what, found.to_string()))
    }

    /// Whether the file may be well formed, and only beyond the language or its limits.
    pub fn is_unsupported(&self) -> bool {
        use Cause::*;
        matches!(self, Construct(_) | Inexpressible(_) | Constant { .. } | Cases(_) | Limit(_))
    }
}

impl ImportError {
    /// Gives a place to an error that has none.
    pub(super) fn or_at(self, at: Position) -> ImportError {
        ImportError { at: self.at.or(Some(at)), ..self }
    }
}

impl From<Cause> for ImportError {
    fn from(cause: Cause) -> ImportError {
        ImportError { at: None, cause }
    }
}

impl From<Limit> for ImportError {
    fn from(limit: Limit) -> ImportError {
        Cause::Limit(limit).into()
    }
}

impl From<senscert_check::Error> for ImportError {
    fn from(error: senscert_check::Error) -> ImportError {
        use senscert_check::Error;
        match error {
            Error::Syntax(at, Fault::Exponent) => Cause::FRACTIONAL_POWER.at(at),
            Error::Syntax(at, Fault::Term(_)) => {
                Cause::Inexpressible("a declared range with a variable divisor or exponent").at(at)
            }
            Error::Syntax(at, fault) => Cause::Fault(fault).at(at),
            Error::Unsupported(at, construct) => Cause::Construct(construct).at(at),
            Error::Limit(limit) => limit.into(),
            other => Cause::expected("a program", other).into(),
        }
    }
}
