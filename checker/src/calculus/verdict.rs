//! Holds the claims that the author states against a certificate's results.

use super::program::{ITERATIONS, State, evaluate};
use super::results::{Confirmed, copied, named, with_delta};
use super::rules::{Fact, Theory};
use crate::algebra::{Function, Polynomial, Rational, Variables};
use crate::claims::{Stated, Verdict};
use crate::syntax::{Claim, Quantity};
use crate::{Limit, Side, limits};

impl Claim {
    /// The function of the final state that the claim is about.
    pub fn payoff(&self) -> Result<Function, Limit> {
        match &self.quantity {
            Quantity::Mean(value) | Quantity::Sensitivity(value) => {
                Function::from(value.clone()).in_pieces()
            }
            Quantity::Chance(event) => Function::from(Polynomial::one()).within(event),
            Quantity::Iterations => Ok(Polynomial::variable(&ITERATIONS.into()).into()),
        }
    }

    /// The right side at one input and distance, if it is defined there.
    pub fn limit_at(&self, state: &State, whole: &Variables) -> Result<Option<Rational>, Limit> {
        for requirement in &self.requires {
            let holds = Function::from(Polynomial::one()).within(&requirement.condition)?;
            if !requirement.exponent.is_whole(whole) || evaluate(&holds, state)?.is_zero() {
                return Ok(None);
            }
        }
        evaluate(&self.bound.clone().into(), state).map(Some)
    }
}

/// A claim is proved by a result that says the same, and refuted by one that it cannot hold with.
pub(super) fn stated(
    theory: &Theory,
    number: usize,
    claim: &Claim,
    results: &[Confirmed],
) -> Result<Stated, Limit> {
    let (of, limit) = (claim.payoff()?, Function::from(claim.bound.clone()).in_pieces()?);
    let of_mean = !matches!(claim.quantity, Quantity::Sensitivity(_));
    limits::spend(claim.requires.len())?;
    let is_defined =
        claim.requires.is_empty() || theory.all().any(|it| *it == Fact::ClaimDefined(number));
    // Whether a value that is known from `side` at one input lies beyond the claim's limit.
    let passes = |state: &State, side: Side, value: &Rational| -> Result<bool, Limit> {
        let limit = claim.limit_at(state, &theory.subject.program.integers)?;
        let beyond = |limit| if side == Side::Lower { limit < *value } else { limit > *value };
        Ok(side != claim.side && limit.is_some_and(beyond))
    };
    let (mut verdict, mut scheduler) = (Verdict::Open, Default::default());
    for result in results {
        limits::spend(limits::STORAGE + of.terms().len())?;
        match result {
            Confirmed::Fact(Fact::Mean { payoff, side, bound, input })
                if of_mean && *payoff == of =>
            {
                match input {
                    None if is_defined && (*side, bound) == (claim.side, &limit) => {
                        verdict = Verdict::Proved
                    }
                    Some(at)
                        if *side != claim.side && passes(at, *side, &evaluate(bound, at)?)? =>
                    {
                        verdict = Verdict::Refuted(vec![named(at)]);
                        scheduler = Default::default();
                    }
                    _ => {}
                }
            }
            Confirmed::Scheduled(payoff, found) if of_mean && *payoff == of => {
                let input = found.input.iter().map(|(name, it)| (name.as_str().into(), it.clone()));
                if passes(&input.collect(), found.side, &found.bound)? {
                    verdict = Verdict::Refuted(vec![found.input.clone()]);
                    scheduler = copied(&found.choices)?;
                }
            }
            Confirmed::Fact(Fact::Sensitivity { payoff, bound, .. })
                if !of_mean && is_defined && (payoff, bound) == (&of, &claim.bound) =>
            {
                verdict = Verdict::Proved;
            }
            Confirmed::Apart { payoff, inputs, delta, difference } if !of_mean && *payoff == of => {
                for input in inputs {
                    if passes(&with_delta(input, delta), Side::Lower, difference)? {
                        verdict = Verdict::Refuted(inputs.iter().map(named).collect());
                    }
                }
            }
            _ => {}
        }
    }
    Ok(Stated { claim: claim.to_string(), verdict, scheduler, written: claim.written.clone() })
}
