//! From the search's findings to a certificate's text, which the checker then has the last word on.

use super::findings::{Analysed, Envelopes, Findings};
use crate::positivity::Prover;
use crate::tuning::paper::WITNESS_WORK;
use crate::writing;
use senscert_check::algebra::{Polynomial, Variable, Variables};
use senscert_check::paper::certificate::{self, Certificate, Output, Ranking, StageChoice, Tails};
use senscert_check::paper::semantics::Model;
use senscert_check::{Claims, Error, Limit, Rational, Sensitivity, limits, paper::theorems};

/// The certificate's choices, with no witnesses yet.
pub fn choices(source: &str, split: &Variables, findings: &Findings) -> Result<Certificate, Limit> {
    let mut outputs = Vec::new();
    for (variable, found) in &findings.outputs {
        let Ok((found, couplings)) = found else { continue };
        outputs.push(Output {
            variable: variable.to_string(),
            envelopes: envelopes(found, Some(variable))?,
            spread: found.spread.as_ref().map(|(a, b)| (a.to_string(), b.to_string())),
            couplings: couplings.found.clone(),
        });
    }
    Ok(Certificate {
        version: certificate::VERSION,
        program: writing::harmless(source),
        example: findings
            .example
            .iter()
            .map(|(name, value)| (name.to_string(), value.to_string()))
            .collect(),
        split: split.iter().map(ToString::to_string).collect(),
        stages: findings.stages.iter().map(stage).collect(),
        iterations: envelopes(&findings.iterations, None)?,
        outputs,
        witnesses: Vec::new(),
    })
}

fn stage(Analysed { frame, ranking, .. }: &Analysed) -> StageChoice {
    let invariant = frame.invariant.to_string();
    let Some(found) = ranking else { return StageChoice::Block { establishes: invariant } };
    let optional = |value: &Option<Rational>| value.as_ref().map(ToString::to_string);
    let ranking = Box::new(Ranking {
        eta: found.eta.to_string(),
        epsilon: found.epsilon.to_string(),
        k: found.k.to_string(),
        h: optional(&found.h),
        w: optional(&found.w),
        m: optional(&found.m),
        top: optional(&found.top),
    });
    let tails = found.step.as_ref().map(|(low, high)| Tails {
        c_minus: low.to_string(),
        c_plus: high.to_string(),
        steps: found
            .steps
            .iter()
            .map(|(name, bound)| (name.to_string(), bound.to_string()))
            .collect(),
    });
    StageChoice::Loop { invariant, ranking, tails }
}

fn envelopes(
    found: &Envelopes,
    output: Option<&Variable>,
) -> Result<certificate::Envelopes, Limit> {
    let last = output.map(Polynomial::variable).unwrap_or_default();
    let increments = |chain: &Vec<Polynomial>| -> Result<Vec<String>, Limit> {
        let next = chain.iter().skip(1).chain([&last]);
        chain.iter().zip(next).map(|(u, next)| Ok((u - next)?.to_string())).collect()
    };
    let [lower, upper] =
        found.sides.each_ref().map(|chain| chain.as_ref().map(increments).transpose());
    Ok(certificate::Envelopes { lower: lower?, upper: upper? })
}

/// Runs the checker's own theorems with the prover as judge, and files the witnesses that it finds.
/// Gives the claims, and the work that deriving them took.
pub fn add_witnesses(
    model: &Model,
    prover: &mut Prover,
    certificate: &mut Certificate,
) -> Result<(Claims, usize), Error> {
    loop {
        let mut found = Vec::new();
        let derive = || theorems::derive(model, certificate, &mut prover.recorder(&mut found));
        let (claims, work) = limits::metered(WITNESS_WORK * Limit::Work.maximum(), derive);
        let claims = claims?;
        if !drop_beaten_couplings(certificate, &claims) {
            certificate.witnesses = found
                .into_iter()
                .map(|(name, terms)| (name, terms.iter().map(writing::term).collect()))
                .collect();
            return Ok((claims, work));
        }
    }
}

/// Whether `one` says at least as much as `other`, for every δ.
fn is_as_good(one: &Sensitivity, other: &Sensitivity) -> bool {
    one.a <= other.a && one.b <= other.b
}

/// Drops each coupling that proves nothing more than another one that is kept.
fn drop_beaten_couplings(certificate: &mut Certificate, claims: &Claims) -> bool {
    let mut dropped = false;
    for (output, claim) in certificate.outputs.iter_mut().zip(&claims.outputs) {
        let mut remaining = claim.sensitivity.iter();
        let mut gains = Vec::from_iter(output.couplings.iter().map(|coupling| {
            Vec::from_iter(remaining.by_ref().take(1 + usize::from(coupling.linear)))
        }));
        for index in (0..gains.len()).rev() {
            let own = std::mem::take(&mut gains[index]);
            if own.iter().all(|one| gains.iter().flatten().any(|other| is_as_good(other, one))) {
                output.couplings.remove(index);
                dropped = true;
            } else {
                gains[index] = own;
            }
        }
    }
    dropped
}
