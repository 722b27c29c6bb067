//! One payoff that claims are wanted on, and how far the search has got with it.

use super::scene::SceneId;
use senscert_check::algebra::{DELTA, Variable};
use senscert_check::calculus::certificate::Finding;
use senscert_check::calculus::program::{ITERATIONS, State};
use senscert_check::syntax::{Claim, Quantity};
use senscert_check::{Function, Polynomial, Rational, Side};

pub const SIDES: [Side; 2] = [Side::Lower, Side::Upper];

/// A result, and the lemmas that it needs.
pub type Cited = (Finding, Vec<String>);

pub struct Target<'a> {
    pub payoff: Function,
    /// The one input to start from, in place of the whole domain.
    pub input: Option<State>,
    /// Whether every claim that can be found is wanted, and not only the stated ones.
    pub surveyed: bool,
    /// The stated claims on it that are neither proved nor refuted yet.
    pub open: Vec<&'a Claim>,
    /// The annotations that are proved, by side, each better than the one before.
    pub envelopes: [Vec<Envelope>; 2],
    /// Results besides the best bounds, each with the lemmas that it needs.
    pub findings: Vec<Cited>,
    /// The lemmas that have been held against the open claims.
    pub examined: Vec<String>,
    /// The work that has gone into curved bounds where plainer ones were known, by side.
    pub polish: [usize; 2],
}

/// A `Mean` lemma.
#[derive(Clone)]
pub struct Envelope {
    pub lemma: String,
    pub scene: SceneId,
    pub degree: usize,
    pub pieces: bool,
    /// The number of its further pieces near each exit.
    pub near: usize,
    /// Its upper bound on the signed payoff at each sample input.
    pub heights: Vec<f64>,
}

impl<'a> Target<'a> {
    pub fn new(payoff: Function, surveyed: bool) -> Self {
        let (open, envelopes, findings, examined) = Default::default();
        Target {
            payoff,
            input: None,
            surveyed,
            open,
            envelopes,
            findings,
            examined,
            polish: [0; 2],
        }
    }

    pub fn iterations() -> Function {
        Polynomial::variable(&ITERATIONS.into()).into()
    }

    pub fn counts_iterations(&self) -> bool {
        self.payoff == Target::iterations()
    }

    /// The payoff as a certificate writes it.
    pub fn of(&self) -> String {
        self.payoff.to_string()
    }

    /// The payoff in a lemma's name, which stays short.
    pub fn label(&self) -> String {
        Some(self.of()).filter(|text| text.len() <= 40).unwrap_or("payoff".into())
    }

    /// Its annotations on one side that stand in this scene, the simplest first.
    pub fn in_scene(
        &self,
        side: Side,
        scene: SceneId,
    ) -> impl DoubleEndedIterator<Item = &Envelope> {
        self.envelopes[side as usize].iter().filter(move |envelope| envelope.scene == scene)
    }

    pub fn is_wanted(&self) -> bool {
        self.surveyed || !self.open.is_empty()
    }

    pub fn wants_sensitivity(&self) -> bool {
        (self.surveyed && !self.counts_iterations() && self.input.is_none())
            || self.open.iter().any(|claim| is_sensitivity(claim))
    }
}

pub fn is_sensitivity(claim: &Claim) -> bool {
    matches!(claim.quantity, Quantity::Sensitivity(_))
}

pub fn delta() -> Polynomial {
    Polynomial::variable(&DELTA.into())
}

/// A and B, if `bound` is `A·δ + B`.
pub fn constants(bound: &Polynomial) -> Option<(Rational, Rational)> {
    let delta = Variable::from(DELTA);
    (bound.degree() <= 1 && bound.reads().all(|name| *name == delta))
        .then(|| (bound.coefficient(&[delta]), bound.coefficient(&[])))
}
