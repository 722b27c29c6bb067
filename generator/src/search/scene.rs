//! A scene is a setting that has been proved, with what the search has worked out about it.

use super::analysis::{paths::Paths, probes::Probes};
use senscert_check::Function;
use senscert_check::calculus::{program::State, rules::Frame};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SceneId(pub usize);

/// The kinds of setting, from the one that is tried first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavour {
    /// Short counted loops are unrolled.
    Unrolled,
    Plain,
    /// Invariants are disjunctions over the values of flags.
    Modes,
    /// Each body ends in a cover, so that no draw is integrated across a guard.
    Covered,
}

/// A payoff and an input, and the kind of scene that is wanted for them.
pub type Question = (Function, Option<State>, Flavour);

pub struct Scene {
    /// What tells it from other scenes.
    pub key: String,
    /// Its `Setting` lemma, and the lemmas that show it to stop.
    pub support: Vec<String>,
    pub frame: Rc<Frame>,
    pub ways: Rc<Vec<Paths>>,
    pub probes: Rc<Vec<Probes>>,
    /// Whether a ranking function has been sought.
    pub ranked: bool,
    /// Whether a cover holds an unbounded draw, so that its LPs need squares.
    pub squares: bool,
    pub stops: bool,
    /// The degree up to which a bound on the length has been sought, and its lemmas if found.
    pub length: (usize, Option<Vec<String>>),
    /// A bound on the iterations that are still to come, from each node.
    pub runtime: Option<Rc<Vec<Function>>>,
}
