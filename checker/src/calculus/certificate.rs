//! A certificate of format 2 or 3 as it stands on file: results, then the lemmas that prove them.

use crate::paper::certificate::{self as paper, Formula, WitnessTerm};
use crate::{Rule, Side, syntax::Version};
use serde::{Deserialize, Serialize};

/// A formula for each of some names: of variables, of draws or of nodes.
pub type Table = Vec<(String, Formula)>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    pub version: u32,
    pub results: Vec<Finding>,
    pub program: String,
    /// An input in the domain. Variables that are left out are 0.
    pub example: Table,
    pub lemmas: Vec<Lemma>,
}

impl Certificate {
    /// The format that it says it has, if that is one with lemmas.
    pub fn format(&self) -> Option<Version> {
        [Version::Calculus, Version::Terms].into_iter().find(|it| *it as u32 == self.version)
    }
}

/// A result. `of` is a function of the final state, and is called the payoff.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Finding {
    Stops,
    Exactly {
        of: Formula,
        mean: Formula,
    },
    Bound {
        of: Formula,
        side: Side,
        bound: Formula,
    },
    Sensitivity {
        of: Formula,
        rule: Rule,
        bound: Formula,
    },
    /// A bound on the mean from one input.
    BoundAt {
        of: Formula,
        input: Table,
        side: Side,
        bound: Formula,
        /// The setting whose scheduler it is about, in place of every scheduler.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        scheduler: Option<String>,
    },
    /// The mean from the first input exceeds that from the second by at least `difference`.
    Apart {
        of: Formula,
        inputs: (Table, Table),
        delta: Formula,
        difference: Formula,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lemma {
    pub name: String,
    pub by: Argument,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub witnesses: Vec<(String, Vec<Step>)>,
}

/// A rule, with the choices that it needs. `on`, `lower`, `upper` and `from` name earlier lemmas.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Argument {
    Paper(Box<PaperProof>),
    Setting(Layout),
    /// Loop `head` stops; `surely` says that its length is bounded.
    Ranking {
        on: String,
        head: String,
        surely: bool,
        functions: Table,
    },
    Exact {
        on: String,
        of: Formula,
    },
    Mean {
        on: String,
        of: Formula,
        side: Side,
        bound: Formula,
        annotation: Annotation,
    },
    Weaken {
        from: String,
        of: Formula,
        side: Side,
        bound: Formula,
    },
    Twin(Box<Twin>),
    Spread {
        of: Formula,
        lower: String,
        upper: String,
        bound: Formula,
    },
    Slope(Box<Slope>),
    Whole {
        of: Formula,
        given: Formula,
    },
    Widen {
        of: Formula,
        given: Formula,
        bound: Formula,
    },
    /// The quotients and powers of this bound are defined on the domain.
    Defined(Formula),
    /// The same for the right side of the stated claim with this number, from 1.
    ClaimDefined(usize),
}

/// A format 1 certificate, less its version, program and example input.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PaperProof {
    pub split: Vec<String>,
    pub stages: Vec<paper::StageChoice>,
    pub iterations: paper::Envelopes,
    pub outputs: Vec<paper::Output>,
    pub witnesses: Vec<(String, Vec<WitnessTerm>)>,
}

/// How the program is cut into steps, and what holds at their ends.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layout {
    /// The one input to start from, in place of the whole domain.
    pub input: Option<Table>,
    pub whole: Vec<String>,
    pub unroll: Vec<String>,
    /// Nodes, besides those that every setting has.
    pub points: Vec<String>,
    /// A node that is left out has `true`.
    pub invariants: Table,
    /// For some `*` arms, by their points: the condition under which the arm is taken.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub scheduler: Table,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Annotation {
    /// A node that is left out has 0.
    pub functions: Table,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub steady: Vec<Steady>,
    pub stopping: Stopping,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Steady {
    pub head: String,
    pub centre: Formula,
    pub excess: Formula,
    pub rate: Formula,
}

/// Why the annotation's bound survives a stop at a random time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Stopping {
    Sign(Formula),
    Length,
    Drops(Table),
    Depth(Table),
    /// A `Mean` lemma in the same setting, and a floor.
    Above(String, Formula),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Twin {
    pub on: String,
    pub of: Formula,
    /// The lower and the upper `Mean` lemma that pay when the runs part.
    pub envelopes: Option<(String, String)>,
    pub shifts: Table,
    pub stops: Table,
    pub invariants: Table,
    pub annotation: Annotation,
    pub radius: Option<Formula>,
    pub bound: Formula,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Slope {
    pub of: Formula,
    pub lower: String,
    pub upper: String,
    /// The polynomial h. By default it is the upper bound.
    pub centre: Option<Formula>,
    pub below: Formula,
    pub above: Formula,
    pub region: Formula,
    pub slope: Formula,
}

/// One move of a witness. The moves after it go on with what is left.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Step {
    /// Settles the case where the atom holds. Its negation holds in what is left.
    Case(Formula, Vec<Step>),
    /// Shows that a conjunction holds nowhere, and drops the terms that it guards.
    Empty(Formula, Vec<Step>),
    /// Replaces a variable or a term by a polynomial that it equals.
    Solve(String, Formula),
    /// Assumes what is true of a term in every state.
    Fact(Axiom),
    /// Multiplies through by a divisor that is above 0.
    Clear(Formula),
    Sum(Vec<WitnessTerm>),
    Bernstein,
}

/// A fact about terms, with the polynomials that stand for its letters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Axiom {
    Floor(Formula),
    Add(Formula, Formula, Formula),
    Product(Formula, Formula, Formula),
    Sign(Formula, Formula),
    Tangent(Formula, Formula, Formula),
}
