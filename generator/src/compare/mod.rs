//! Compares two certificates of one program by logical implication.
//!
//! Each certificate is reduced to its results (`results`). One of OLD's is tested against all of
//! NEW's together (`implication`), which comes down to exact polynomial inequalities on the domain
//! (`decide`, with what `terms` knows of quotients, powers and floors). The same test in the other
//! direction tells "the same" from "stronger", and "weaker" from "neither".

mod decide;
mod implication;
mod results;
mod terms;
#[cfg(test)]
mod tests;

pub use implication::{Counterexample, Gap};
pub use results::{Aspect, Assertion, Results};

use implication::Implication;
use senscert_check::{Input, Rational};

/// How NEW stands to OLD.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    /// Each follows from the other.
    Same,
    /// OLD follows from NEW, and whether NEW follows from OLD was not decided.
    NoWeaker,
    Stronger,
    /// Whether OLD follows from NEW was not decided.
    Undecided,
    /// OLD does not follow from NEW, and NEW was not found to be stronger anywhere.
    Weaker,
    /// Each says something that the other does not.
    Neither,
}

/// The comparison of one aspect of one quantity, such as the upper bounds on `E[x]`.
pub struct Contrast {
    pub quantity: String,
    pub aspect: Aspect,
    /// This takes no account of the tolerance.
    pub strength: Strength,
    /// Whether OLD's results follow only by the tolerance.
    pub forgiven: bool,
    /// A result of OLD that was not shown to follow from NEW. Unless it is forgiven, the tolerance
    /// is already allowed for.
    pub loss: Option<Gap>,
    /// A result of NEW that does not follow from OLD.
    pub gain: Option<Gap>,
    /// For bounds on a mean that differ: inputs, each with OLD's best bound there and NEW's.
    pub samples: Vec<(Input, [Rational; 2])>,
}

impl Contrast {
    pub fn follows(&self) -> bool {
        self.loss.is_none() || self.forgiven
    }
}

/// How all of NEW stands to all of OLD.
pub fn overall(contrasts: &[Contrast]) -> Strength {
    match contrasts.iter().map(|contrast| contrast.strength).max().unwrap_or(Strength::Same) {
        Strength::Weaker if contrasts.iter().any(|one| one.gain.is_some()) => Strength::Neither,
        strength => strength,
    }
}

/// One contrast for each aspect of each quantity that either certificate has a result on. Both
/// must be about the same program.
pub fn compare(old: &Results, new: &Results, tolerance: &Rational) -> Vec<Contrast> {
    // Each direction has its own store of work, so that the one which decides the exit code is
    // never starved by the one which only chooses a word.
    let (mut forward, mut backward) = (Implication::new(new, old), Implication::new(old, new));
    let mut topics = Vec::new();
    for (quantity, assertion) in old.assertions.iter().chain(&new.assertions) {
        let topic = (quantity, assertion.aspect());
        let is_plain = topic.1 == Aspect::Domain && old.claims.domain == new.claims.domain;
        topics.extend((!is_plain && !topics.contains(&topic)).then_some(topic));
    }
    let contrast = |(quantity, aspect): (&String, Aspect)| {
        let loss = forward.gap(quantity, aspect, &Rational::ZERO);
        let gain = backward.gap(quantity, aspect, &Rational::ZERO);
        let is_certain = |gap: &Option<Gap>| gap.as_ref().map(|gap| gap.counterexample.is_some());
        let strength = match (is_certain(&loss), is_certain(&gain)) {
            (None, None) => Strength::Same,
            (None, Some(false)) => Strength::NoWeaker,
            (None, Some(true)) => Strength::Stronger,
            (Some(false), _) => Strength::Undecided,
            (Some(true), Some(true)) => Strength::Neither,
            (Some(true), _) => Strength::Weaker,
        };
        let excess = (loss.is_some() && tolerance.is_positive())
            .then(|| forward.gap(quantity, aspect, tolerance));
        let samples = match aspect {
            Aspect::Mean(side) if strength != Strength::Same => forward.tabulate(quantity, side),
            _ => Vec::new(),
        };
        Contrast {
            quantity: quantity.clone(),
            aspect,
            strength,
            forgiven: matches!(excess, Some(None)),
            loss: excess.flatten().or(loss),
            gain: gain.filter(|gap| gap.counterexample.is_some()),
            samples,
        }
    };
    topics.into_iter().map(contrast).collect()
}
