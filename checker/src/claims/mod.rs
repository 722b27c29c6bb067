//! What a certificate proves. Every value here was computed or checked by a rule.

mod print;

use crate::Position;
use crate::algebra::{Condition, DELTA, Function, Polynomial, Rational, Variables};
use serde::{Deserialize, Serialize};
use std::{collections::BTreeMap, collections::BTreeSet, sync::Arc};

/// The claims about one program. Each holds for all inputs in `domain`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Claims {
    /// The program as it was parsed, without comments.
    pub program: String,
    /// The variables whose initial values can matter.
    pub inputs: Vec<String>,
    /// The inputs that may differ between two runs. The others are equal.
    pub vary: Vec<String>,
    /// How the distance δ between two inputs is measured.
    pub metric: Metric,
    /// The inputs that the claims are about.
    pub domain: Condition,
    /// Each loop's ranking map, in order, if the paper's rules are used.
    pub loops: Vec<LoopClaim>,
    /// Bounds on the expected number of iterations of all loops together.
    pub iterations: Bounds,
    /// The claims on each output.
    pub outputs: Vec<OutputClaim>,
    /// The inputs that range over the integers.
    pub integers: Vec<String>,
    /// Whether the program stops with probability 1. Only a disproof may leave that open.
    pub stops: bool,
    /// The verdict on each claim that the program states.
    pub stated: Vec<Stated>,
    /// The names to which the program gives a meaning, its constants included.
    #[doc(hidden)]
    pub names: Arc<Variables>,
    /// Whether the program has an `if *`.
    #[doc(hidden)]
    pub has_choices: bool,
    /// Whether the program states claims, and `assume` is not seen to imply the domain. Entering
    /// the first loop may then be a further condition.
    #[doc(hidden)]
    pub may_narrow: bool,
}

/// A value for each input.
pub type Input = BTreeMap<String, Rational>;

/// For some `*` arms, by their positions: the condition under which the arm is taken.
pub type Scheduler = BTreeMap<Position, Condition>;

/// A bound on a mean from one input, for the schedulers that make these choices.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scheduled {
    /// The input.
    pub input: Input,
    /// The side from which the mean is bounded.
    pub side: Side,
    /// The bound.
    pub bound: Rational,
    /// The choices. An arm that is left out may be taken in any way.
    pub choices: Scheduler,
}

/// A claim that the program states.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stated {
    /// The claim as it was parsed.
    pub claim: String,
    /// What the certificate shows of it.
    pub verdict: Verdict,
    /// The choices that refute it, if its disproof needs any.
    pub scheduler: Scheduler,
    /// The claim as its author wrote it, on one line and without comments. It may name constants.
    #[doc(hidden)]
    pub written: String,
}

/// What a certificate shows of a stated claim.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It is true.
    Proved,
    /// It is false at this input, or for a sensitivity, at these two.
    Refuted(Vec<Input>),
    /// Neither is shown.
    Open,
}

/// A distance between inputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// The largest difference in any input.
    #[default]
    Max,
    /// The Euclidean distance.
    Euclid,
}

/// The side from which a value is bounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Side {
    /// The value is at least the bound.
    Lower,
    /// The value is at most the bound.
    Upper,
}

#[doc(hidden)]
impl Side {
    /// A lower bound is an upper bound on the negated value.
    pub fn sign(self) -> Rational {
        if self == Side::Upper { Rational::ONE } else { -&Rational::ONE }
    }

    pub fn relation(self) -> &'static str {
        if self == Side::Upper { "<=" } else { ">=" }
    }
}

/// A loop's ranking supermartingale, with its constants.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoopClaim {
    /// The ranking map η.
    pub eta: Polynomial,
    /// The least expected fall of η in one step.
    pub epsilon: Rational,
    /// K: a lower bound on η after leaving.
    pub k: Rational,
    /// H: an upper bound on η after leaving or skipping.
    pub h: Option<Rational>,
    /// A bound on the size of η's steps.
    pub c: Option<Rational>,
    /// A bound on the size of every variable's steps.
    pub d: Option<Rational>,
    /// M: η's Lipschitz constant in the max norm.
    pub m: Option<Rational>,
    /// The inductive invariant.
    pub invariant: Condition,
}

/// Bounds on an expected value, in terms of the inputs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Bounds {
    /// The expected value is at least this.
    pub lower: Option<Polynomial>,
    /// The expected value is at most this.
    pub upper: Option<Polynomial>,
    /// A further lower bound, which may have pieces.
    pub piecewise_lower: Option<Function>,
    /// A further upper bound, which may have pieces.
    pub piecewise_upper: Option<Function>,
    /// Bounds that hold from one input each.
    pub at: Vec<(Input, Side, Rational)>,
    /// Bounds that hold from one input, and for some schedulers only.
    pub scheduled: Vec<Scheduled>,
}

/// The claims on the final value of one variable or expression.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OutputClaim {
    /// The variable, or the expression.
    pub variable: String,
    /// Bounds on its expected value.
    pub bounds: Bounds,
    /// Bounds on how far that value moves with the input.
    pub sensitivity: Vec<Sensitivity>,
    /// The same, where the bounds are not `A·δ + B`.
    pub local_sensitivity: Vec<LocalSensitivity>,
    /// How far that value is shown to move.
    pub at_least: Vec<Difference>,
}

/// `|E[z] − E'[z]| ≤ bound` for any two inputs in the domain at distance at most δ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LocalSensitivity {
    /// The rule that proves it.
    pub rule: Rule,
    /// A polynomial in `@delta` and either one of the two inputs.
    pub bound: Polynomial,
}

/// Two inputs in the domain whose means differ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The inputs, the one with the greater mean first.
    pub inputs: [Input; 2],
    /// They are within this distance.
    pub delta: Rational,
    /// The means differ by at least this.
    pub difference: Rational,
}

/// `|E[z] − E'[z]| ≤ a·δ + b` for any two inputs in the domain at distance at most δ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sensitivity {
    /// The rule that proves it.
    pub rule: Rule,
    /// The coefficient A.
    pub a: Rational,
    /// The constant B.
    pub b: Rational,
}

/// A rule that proves sensitivity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Rule {
    /// Coupling, where the two runs may stop at different times.
    Affine,
    /// Coupling, where the chance of that shrinks with δ.
    Linear,
    /// Coupling, where the two runs stop together.
    Synchronous,
    /// The gap between the upper and the lower envelope.
    Envelope,
    /// The slope of a polynomial that the mean stays close to.
    Slope,
    /// An annotation of two runs at once.
    Twin,
    /// Another bound, and that two different whole inputs are at least 1 apart.
    Whole,
}

impl Claims {
    /// 4 if a stated claim is refuted, or else 1 if one is open, or else 0.
    pub fn exit_code(&self) -> u8 {
        let code = |stated: &Stated| match stated.verdict {
            Verdict::Proved => 0,
            Verdict::Open => 1,
            Verdict::Refuted(_) => 4,
        };
        self.stated.iter().map(code).max().unwrap_or(0)
    }

    #[doc(hidden)]
    pub fn headline(&self) -> &'static str {
        match self.exit_code() {
            0 => "valid",
            1 => "valid, but a stated claim is open",
            _ => "a valid disproof",
        }
    }

    /// The letters of the program's names that are not ASCII, and so may look like others.
    #[doc(hidden)]
    pub fn foreign_letters(&self) -> BTreeSet<char> {
        let shown = self.inputs.iter().chain([&self.program]);
        shown.flat_map(|text| text.chars()).filter(|c| !c.is_ascii()).collect()
    }

    /// What to call the distance between two inputs: δ, unless the program has that name.
    #[doc(hidden)]
    pub fn distance_symbol(&self) -> &'static str {
        self.symbol("δ", DELTA)
    }

    /// The `usual` symbol if it is free, and else `reserved`, which no program can have.
    #[doc(hidden)]
    pub fn symbol(&self, usual: &'static str, reserved: &'static str) -> &'static str {
        if self.names.contains(usual) { reserved } else { usual }
    }
}
