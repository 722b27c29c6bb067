//! What a certificate proves. Every value here was computed or checked by a rule.

use crate::algebra::{Condition, Polynomial, Rational};
use serde::{Deserialize, Serialize};
use std::{collections::BTreeSet, fmt};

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
    /// Each loop's ranking map, in order.
    pub loops: Vec<LoopClaim>,
    /// Bounds on the expected number of iterations of all loops together.
    pub iterations: Bounds,
    /// The claims on each output.
    pub outputs: Vec<OutputClaim>,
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

/// Bounds on an expected value, as polynomials in the inputs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bounds {
    /// The expected value is at least this.
    pub lower: Option<Polynomial>,
    /// The expected value is at most this.
    pub upper: Option<Polynomial>,
}

/// The claims on one variable's final value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OutputClaim {
    /// The variable.
    pub variable: String,
    /// Bounds on its expected value.
    pub bounds: Bounds,
    /// Bounds on how far that value moves with the input.
    pub sensitivity: Vec<Sensitivity>,
}

/// `|E[z] − E[z']| ≤ a·δ + b` for any two inputs in the domain at distance at most δ.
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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
}

impl Claims {
    /// The letters of the program's names that are not ASCII, and so may look like others.
    #[doc(hidden)]
    pub fn foreign_letters(&self) -> BTreeSet<char> {
        self.program.chars().filter(|c| !c.is_ascii()).collect()
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl fmt::Display for Claims {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "program:")?;
        self.program.lines().try_for_each(|line| writeln!(f, "  {line}"))?;
        for letter in self.foreign_letters() {
            writeln!(f, "letter: {letter} is U+{:04X}", letter as u32)?;
        }
        writeln!(f, "inputs: [{}]\ndomain: {}", self.inputs.join(", "), self.domain)?;
        writeln!(
            f,
            "δ: the {} distance on [{}]; other inputs are equal",
            self.metric,
            self.vary.join(", ")
        )?;
        for (number, LoopClaim { eta, epsilon, k, invariant, .. }) in (1..).zip(&self.loops) {
            writeln!(f, "loop {number}: η = {eta}, ε = {epsilon}, K = {k}, invariant {invariant}")?;
        }
        writeln!(f, "claims, on the domain:\n  the program stops with probability 1")?;
        bounds(f, "number of iterations", &self.iterations)?;
        for OutputClaim { variable: z, bounds: envelopes, sensitivity } in &self.outputs {
            bounds(f, z, envelopes)?;
            for Sensitivity { rule, a, b } in sensitivity {
                writeln!(f, "  |E[{z}] − E[{z}']| ≤ {a}·δ + {b}  ({rule})")?;
            }
        }
        Ok(())
    }
}

fn bounds(f: &mut fmt::Formatter, name: &str, Bounds { lower, upper }: &Bounds) -> fmt::Result {
    lower.iter().try_for_each(|bound| writeln!(f, "  E[{name}] ≥ {bound}"))?;
    upper.iter().try_for_each(|bound| writeln!(f, "  E[{name}] ≤ {bound}"))
}
