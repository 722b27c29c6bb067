//! Every way in which a certificate can fail to be accepted.

use crate::Limit;
use crate::algebra::{Polynomial, Rational};
use crate::syntax::{Construct, Fault, Position, printable};
use std::fmt;

/// Why a certificate was not accepted. Its message is safe to print on a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read.
    Unreadable(String),
    /// The certificate is not in the format.
    Format(String),
    /// The certificate has a character that could mislead its reader.
    Deceptive(Position, char),
    /// The certificate is in a format version that this checker does not know yet.
    NewerVersion(u32),
    /// The program is malformed.
    Syntax(Position, Fault),
    /// The program uses a construct that has no rule yet.
    Unsupported(Position, Construct),
    /// A stated limit was passed.
    Limit(Limit),
    /// A side condition fails, in the part of the certificate that is named.
    Premise(String, Premise),
    /// An obligation is not proved.
    Obligation(Box<Rejection>),
    /// Two witnesses have this name.
    DoubledWitness(String),
    /// No obligation has this name.
    UnusedWitness(String),
    /// The certificate is valid, but about another program.
    OtherProgram,
}

/// A side condition of a rule, as opposed to an obligation with a witness.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Premise {
    /// There must be one entry for each stage, and of that stage's kind.
    Stages,
    /// The example input must be in the domain.
    Example,
    /// The constant that is named must be in this range.
    Range(&'static str, &'static str),
    /// The rule needs this choice, which the certificate leaves out.
    Missing(&'static str),
    /// This name must be one of the program's.
    Unknown(String),
    /// This name must be listed once.
    Repeated(String),
    /// This variable must be tame.
    Untame(String),
    /// A loop must not have both L > 1 and V > 0.
    ExpandsAndJumps,
    /// An expansive loop's λ must be fit for its L.
    Rate,
    /// This constant must bound its exponential.
    Exponential(&'static str),
    /// In the synchronous form, the guard must not read this variable, whose weight is not 0.
    GuardVaries(String),
    /// In the linear form, the loop must not be skipped.
    Skipping,
    /// In the linear form, a step that can leave through this atom must have a bounded density.
    Density(String),
    /// A guard reads this draw, which must then be finite, or uniform and read linearly.
    Uncovered(String),
    /// The known values must decide the guard of an unrolled loop each time.
    NotCounted,
    /// This variable must be whole.
    NotWhole(String),
    /// This variable is taken as whole, so its first value must not matter.
    Live(String),
    /// The lemma must be about the program's domain.
    Domain,
    /// An earlier lemma of this name must prove what is said.
    Citation(String, &'static str),
    /// The lemmas must prove this result.
    Unproved,
    /// No unbounded draw may flow into this variable.
    Wild(String),
    /// This variable must not be assigned.
    Assigned(String),
    /// A steady state needs what is said.
    Steady(&'static str),
    /// This name must be that of a continuous uniform draw.
    Shift(String),
    /// The region must be convex in the inputs that vary.
    Convex,
    /// The two inputs must be within δ of each other.
    Distance,
    /// No divisor, base or exponent may read this variable, which may have infinitely many values.
    Dense(String),
    /// A lemma must show that the result's quotients and powers are defined on the domain.
    Undefined,
}

/// An obligation that the kernel did not accept.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rejection {
    /// The obligation's name.
    pub name: String,
    /// Its hypotheses.
    pub hypotheses: Vec<String>,
    /// Its goal.
    pub goal: String,
    /// What is wrong with its witness.
    pub flaw: Flaw,
}

/// What is wrong with a witness.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// None is on file, and the obligation needs one.
    Missing,
    /// This multiplier is not positive.
    Multiplier(Rational),
    /// This is not one of the obligation's hypotheses.
    Hypothesis(String),
    /// The terms do not add up to the goal.
    Sum {
        /// The sum of the terms.
        sum: Polynomial,
        /// The goal less the sum.
        difference: Polynomial,
    },
    /// A leaf leaves a guard undecided, and does not show its region empty.
    Undecided,
    /// A Bernstein leaf has no interval for this variable.
    Unbounded(String),
    /// A Bernstein leaf has this negative coefficient.
    Coefficient(Rational),
}

impl Error {
    /// 1 if the claims are not proved, 2 for a malformed file, 3 for what is not supported.
    pub fn exit_code(&self) -> u8 {
        use Error::*;
        match self {
            Premise(..) | Obligation(_) | DoubledWitness(_) | UnusedWitness(_) | OtherProgram => 1,
            Unreadable(_) | Format(_) | Deceptive(..) | Syntax(..) => 2,
            NewerVersion(_) | Unsupported(..) | Limit(_) => 3,
        }
    }
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Error {
        Error::Limit(limit)
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&printable(&match self {
            Error::Unreadable(cause) => format!("cannot read the file: {cause}"),
            Error::Format(cause) => format!("not a well-formed certificate: {cause}"),
            Error::Deceptive(at, c) => {
                format!("{at}: a certificate may not contain the character {c}")
            }
            Error::NewerVersion(version) => {
                format!("format version {version} needs a newer checker")
            }
            Error::Syntax(at, fault) => format!("the program, {at}: {fault}"),
            Error::Unsupported(at, what) => format!("the program, {at}: {what} is not supported"),
            Error::Limit(limit) => limit.to_string(),
            Error::Premise(place, premise) => format!("{place}: {premise}"),
            Error::Obligation(rejection) => return rejection.fmt(f),
            Error::DoubledWitness(name) => format!("the obligation \"{name}\" has two witnesses"),
            Error::UnusedWitness(name) => {
                format!("the witness \"{name}\" belongs to no obligation")
            }
            Error::OtherProgram => "the certificate is about a different program".into(),
        }))
    }
}

impl fmt::Display for Premise {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Premise::Stages => write!(f, "the entries do not match the program's stages"),
            Premise::Example => write!(f, "the input is not in the domain, which may be empty"),
            Premise::Range(name, range) => write!(f, "{name} must be {range}"),
            Premise::Missing(name) => write!(f, "the rule needs {name}, which is not given"),
            Premise::Unknown(name) => write!(f, "`{name}` is not one of the program's names"),
            Premise::Repeated(name) => write!(f, "`{name}` is listed twice"),
            Premise::Untame(name) => write!(f, "`{name}` is not shown to be tame"),
            Premise::ExpandsAndJumps => write!(f, "a loop may have L > 1 or V > 0, but not both"),
            Premise::Rate => {
                write!(f, "L - 1 must be <= lambda*epsilon - lambda^2*(c_plus - c_minus)^2/8")
            }
            Premise::Exponential(name) => write!(f, "{name} is not shown to bound its exponential"),
            Premise::GuardVaries(name) => {
                write!(f, "the guard reads `{name}`, whose weight is not 0")
            }
            Premise::Skipping => write!(f, "a linear claim needs a loop that is never skipped"),
            Premise::Density(atom) => {
                write!(f, "(B4) finds no bounded density for leaving `{atom}`")
            }
            Premise::Uncovered(draw) => write!(f, "a guard reads `{draw}`, which needs a cover"),
            Premise::NotCounted => write!(f, "the known values do not decide the guard"),
            Premise::NotWhole(name) => write!(f, "`{name}` is not shown to be whole"),
            Premise::Live(name) => {
                write!(f, "`{name}` is taken as whole, but its first value matters")
            }
            Premise::Domain => write!(f, "it is not about the program's domain"),
            Premise::Citation(lemma, what) => {
                write!(f, "no earlier lemma \"{lemma}\" gives {what}")
            }
            Premise::Unproved => write!(f, "no lemma proves it"),
            Premise::Wild(name) => write!(f, "an unbounded draw flows into `{name}`"),
            Premise::Assigned(name) => write!(f, "`{name}` must not be assigned, but is"),
            Premise::Steady(what) => write!(f, "a steady state needs {what}"),
            Premise::Shift(name) => write!(f, "`{name}` is not a continuous uniform draw"),
            Premise::Convex => write!(f, "the region is not convex in the inputs that vary"),
            Premise::Dense(name) => {
                write!(f, "a quotient or a power reads `{name}`, which has infinitely many values")
            }
            Premise::Undefined => write!(f, "no lemma shows that its bound is defined"),
            Premise::Distance => {
                write!(f, "the inputs are not within the stated distance of each other")
            }
        }
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "the obligation \"{}\" is not proved", printable(&self.name))?;
        writeln!(f, "  hypotheses:  {}\n  goal:        {}", self.hypotheses.join(", "), self.goal)?;
        match &self.flaw {
            Flaw::Missing => write!(f, "  it has no witness"),
            Flaw::Multiplier(value) => write!(f, "  the multiplier {value} is not positive"),
            Flaw::Hypothesis(atom) => {
                write!(f, "  `{}` is not among the hypotheses", printable(atom))
            }
            Flaw::Undecided => {
                write!(f, "  a guard is undecided, and the region is not shown empty")
            }
            Flaw::Unbounded(name) => write!(f, "  the hypotheses give `{name}` no interval"),
            Flaw::Coefficient(value) => {
                write!(f, "  the Bernstein coefficient {value} is negative")
            }
            Flaw::Sum { sum, difference } => {
                write!(f, "  witness sum: {sum}\n  difference:  {difference}")
            }
        }
    }
}
