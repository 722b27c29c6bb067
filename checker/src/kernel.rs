//! The kernel: the one place where a witness is held against an obligation.

use crate::algebra::{Atom, Polynomial, Rational, Region};
use crate::{Flaw, Limit};
use std::fmt;

/// `value ≥ 0`, or `value > 0` if strict.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Goal {
    pub value: Polynomial,
    pub strict: bool,
}

impl Goal {
    /// `0 > 0`, which holds on a region only if the region is empty.
    pub fn absurd() -> Goal {
        Goal { value: Polynomial::default(), strict: true }
    }
}

impl fmt::Display for Goal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {} 0", self.value, if self.strict { ">" } else { ">=" })
    }
}

/// `multiplier · square² · h₁ ⋯ hₖ`, where each `hᵢ` is the value of a hypothesis.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    pub multiplier: Rational,
    pub square: Option<Polynomial>,
    pub hypotheses: Vec<Atom>,
}

/// Accepts only if `goal` holds at every real point of `region`.
///
/// Each term is at least 0 on the region, and so is their sum σ. If a term has no square and only
/// strict hypotheses, σ is positive there.
pub fn check(region: &Region, goal: &Goal, witness: &[Term]) -> Result<Result<(), Flaw>, Limit> {
    let (mut sum, mut positive) = (Polynomial::default(), false);
    for Term { multiplier, square, hypotheses } in witness {
        if !multiplier.is_positive() {
            return Ok(Err(Flaw::Multiplier(multiplier.clone())));
        }
        let mut product = Polynomial::constant(multiplier);
        for hypothesis in hypotheses {
            if !region.entails(hypothesis) {
                return Ok(Err(Flaw::Hypothesis(hypothesis.to_string())));
            }
            product = (&product * &hypothesis.value()?)?;
        }
        if let Some(root) = square {
            product = (&product * &(root * root)?)?;
        }
        positive |= square.is_none() && hypotheses.iter().all(|hypothesis| hypothesis.strict);
        sum = (&sum + &product)?;
    }

    // `goal = σ + slack` meets the goal. Failing that, `0 = σ + slack` may show the region empty.
    let suffices = |slack: &Polynomial, strict: bool| match slack.as_constant() {
        Some(slack) if slack.is_zero() => positive || !strict,
        Some(slack) => slack.is_positive(),
        None => false,
    };
    let difference = (&goal.value - &sum)?;
    if suffices(&difference, goal.strict) || suffices(&(-&sum)?, true) {
        return Ok(Ok(()));
    }
    Ok(Err(Flaw::Sum { sum, difference }))
}

/// The witness of an obligation that has none on file: the hypothesis parallel to the goal,
/// scaled to match it, or else the empty sum.
pub fn default_witness(region: &Region, goal: &Goal) -> Result<Vec<Term>, Limit> {
    let Some((_, leading)) = goal.value.terms().first() else { return Ok(Vec::new()) };
    let parallel = region.parallel(&Atom::new(&goal.value, goal.strict)?).cloned();
    let term = |atom| Term { multiplier: leading.abs(), square: None, hypotheses: vec![atom] };
    Ok(Vec::from_iter(parallel.map(term)))
}
