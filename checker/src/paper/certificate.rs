//! The certificate as it stands on file: choices and witnesses, none of them believed yet.

use serde::{Deserialize, Serialize};

pub const VERSION: u32 = 1;

/// The text of a rational number, a polynomial or a condition, in the language's own syntax.
pub type Formula = String;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    pub version: u32,
    pub program: String,
    /// An input in the domain. Variables that are left out are 0.
    pub example: Vec<(String, Formula)>,
    /// Draws to split into one path per value, besides those that a test reads.
    pub split: Vec<String>,
    pub stages: Vec<StageChoice>,
    pub iterations: Envelopes,
    pub outputs: Vec<Output>,
    pub witnesses: Vec<(String, Vec<WitnessTerm>)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum StageChoice {
    Block { establishes: Formula },
    Loop { invariant: Formula, ranking: Box<Ranking>, tails: Option<Tails> },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "UPPERCASE")]
pub struct Ranking {
    #[serde(rename = "eta")]
    pub eta: Formula,
    #[serde(rename = "epsilon")]
    pub epsilon: Formula,
    pub k: Formula,
    pub h: Option<Formula>,
    pub w: Option<Formula>,
    /// η's Lipschitz constant in the max norm. It is reported, and no rule uses it.
    pub m: Option<Formula>,
    #[serde(rename = "top")]
    pub top: Option<Formula>,
}

/// Bounds on one step: of η from below and above, and of some variables in size.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tails {
    pub c_minus: Formula,
    pub c_plus: Formula,
    pub steps: Vec<(String, Formula)>,
}

/// An envelope lists, for each stage, what it adds to the next stage's polynomial. After the last
/// stage, that is the output itself, or 0 for the iterations.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Envelopes {
    pub lower: Option<Vec<Formula>>,
    pub upper: Option<Vec<Formula>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Output {
    pub variable: String,
    pub envelopes: Envelopes,
    /// The A and B that follow from the two envelopes.
    pub spread: Option<(Formula, Formula)>,
    pub couplings: Vec<Coupling>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Coupling {
    /// Whether the linear form is claimed as well as the affine one.
    pub linear: bool,
    pub stages: Vec<StageCoupling>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StageCoupling {
    /// Variables that are left out are not tracked.
    pub weights: Vec<(String, Formula)>,
    pub euclid: bool,
    #[serde(rename = "L")]
    pub l: Formula,
    #[serde(rename = "V")]
    pub v: Formula,
    pub form: Form,
    pub growth: Option<Growth>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Form {
    Block,
    Synchronous {
        s: Formula,
    },
    Affine {
        s: Formula,
        d: Formula,
        #[serde(rename = "M")]
        m: Formula,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Growth {
    pub lambda: Formula,
    #[serde(rename = "G")]
    pub g: Formula,
    #[serde(rename = "G_W")]
    pub g_w: Option<Formula>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WitnessTerm {
    pub times: Formula,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub square: Option<Formula>,
    pub given: Vec<Formula>,
}
