//! What the search finds, and what stops it.

use crate::positivity::sample::Point;
use senscert_check::algebra::{Polynomial, Rational, Variable, Variables};
use senscert_check::paper::certificate::Coupling;
use senscert_check::paper::rules::frame::Frame;
use std::collections::BTreeMap;

/// A stage with its invariant proved and, for a loop, its ranking map.
pub struct Analysed<'a> {
    pub frame: Frame<'a>,
    pub ranking: Option<Ranking>,
    /// The variables that each step only adds to, and that nothing in the stage reads.
    pub counters: Variables,
    /// The variables that are tame here (at a loop: that stay tame), if every loop has exponential
    /// tails.
    pub tame: Option<Variables>,
    /// Whether every variable is tame at every stage of the program.
    pub all_tame: bool,
}

/// Every choice of a certificate.
pub struct Findings<'a> {
    pub example: Point,
    pub stages: Vec<Analysed<'a>>,
    pub iterations: Envelopes,
    pub outputs: Vec<(Variable, OutputFindings)>,
}

pub type OutputFindings = Result<(Envelopes, Couplings), Untame>;

/// Why nothing can be claimed of an output, by the index of the stage at fault.
#[derive(Clone, Copy)]
pub enum Untame {
    /// That loop's η has unbounded steps, or reads a variable that is not tame.
    Tails(usize),
    /// The output stops being tame there.
    Grows(usize),
}

pub struct Ranking {
    pub eta: Polynomial,
    pub epsilon: Rational,
    pub k: Rational,
    pub h: Option<Rational>,
    /// `(c₋, c₊)`.
    pub step: Option<(Rational, Rational)>,
    pub w: Option<Rational>,
    pub m: Option<Rational>,
    pub top: Option<Rational>,
    /// A bound on the step of each variable that has one.
    pub steps: BTreeMap<Variable, Rational>,
}

/// The premises of a ranking map, in the order in which they are added to find the one at fault.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum RankingPremise {
    Decreases,
    NonNegative,
    Floor,
}

/// One polynomial for each stage.
pub type Chain = Vec<Polynomial>;

#[derive(Default)]
pub struct Envelopes {
    /// The lower and the upper envelope.
    pub sides: [Option<Chain>; 2],
    /// A and B.
    pub spread: Option<(Rational, Rational)>,
}

/// The premise that stopped a coupling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CouplingFault {
    /// (B1) holds for no L and V.
    Discontinuous,
    /// (B1) needs L > 1 or V > 0, and η has no bound on the entry states.
    UnboundedStart,
    /// (B1) needs an L that the loop's tails cannot pay for.
    Expansive,
    /// (A2, upper).
    Ceiling,
    /// (B2) or (link).
    Step,
    /// (B3).
    Lipschitz,
    /// (B1) has too many pairs of paths to try.
    Pairs,
}

#[derive(Default)]
pub struct Couplings {
    pub found: Vec<Coupling>,
    /// The stage and the premise that stopped the first strategy to fail.
    pub obstacle: Option<(usize, CouplingFault)>,
    /// Whether some strategy found an affine loop body to be expansive.
    pub expands: bool,
    /// Whether in some coupling the runs neither drift apart nor jump.
    pub steady: bool,
}
