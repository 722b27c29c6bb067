//! The paper's method: the search for a format 1 certificate. Nothing here is trusted.

mod advice;
mod audit;
mod basis;
mod certify;
mod control;
mod coupling;
mod envelope;
mod explain;
mod findings;
mod invariant;
mod least;
pub mod lemma;
mod ranking;
mod request;
mod search;
mod split;
mod stages;

use crate::budget::Shortage;
use crate::positivity::Prover;
use crate::search::{Refusal, Request};
use findings::Findings;
use search::StageSearch;
use senscert_check::algebra::Variables;
use senscert_check::paper::certificate::{Certificate, Output};
use senscert_check::paper::semantics::Model;
use senscert_check::paper::{theorems, witnesses::Witnesses};
use senscert_check::syntax::Program;
use senscert_check::{Claims, Error, Limit, Verified, verify, within_limits};

/// How a certificate is checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Acceptance {
    /// As a file of its own.
    File,
    /// As a lemma of a format 2 certificate, whose program may declare `int`s and state claims.
    Lemma,
    /// The same, where better claims are known already, so that only quick ones are worth having.
    FrugalLemma,
}

/// A format 1 certificate that the checker has accepted.
pub struct Accepted {
    /// With its witnesses.
    pub certificate: Certificate,
    pub claims: Claims,
    /// Its text, and the verdict on that, if it is a file.
    pub file: Option<(String, Verified)>,
    /// Each output that has no sensitivity claim, with the reason.
    pub unproved: Vec<(String, String)>,
    /// A wrong `invariant`, or a search that was cut short.
    pub warnings: Vec<String>,
}

/// Proves what the paper's theorems give for `program`.
pub fn prove(
    program: &Program,
    request: &Request,
    acceptance: Acceptance,
    prover: &mut Prover,
) -> Result<Accepted, Refusal> {
    let (model, split) = within_limits(|| {
        let whole = Model::new(program, &Variables::new())?;
        let split = split::worth_splitting(&whole)?;
        Ok((if split.is_empty() { whole } else { Model::new(program, &split)? }, split))
    })?;
    let (outputs, maps) = (request::outputs(&model, request)?, request::maps(&model, request)?);

    let frugal = acceptance == Acceptance::FrugalLemma;
    let mut search = StageSearch::new(&model, prover, request, frugal);
    let found = search.run(&outputs, &maps);
    if let Some(fault) = search.fault {
        return Err(Refusal::Rejected(fault));
    }
    let (shortage, mut warnings) = (search.shortage, search.warnings);
    let findings = match found {
        Ok(findings) => findings,
        Err(reason) => return Err(Refusal::NotProved { reason, warnings }),
    };
    warnings.extend(
        shortage
            .filter(|_| !frugal)
            .map(|shortage| format!("{shortage}; what was proved so far is kept")),
    );

    let mut certificate = certify::choices(request.source, &split, &findings)?;
    let (claims, file) =
        accepted(&model, search.prover, &mut certificate, acceptance, &mut warnings)?;
    let unproved = unproved(&model, search.prover, &findings, &claims, shortage);
    Ok(Accepted { certificate, claims, file, unproved, warnings })
}

/// Adds the witnesses and has the certificate checked. While it is past a limit, parts of it are
/// given up.
fn accepted(
    model: &Model,
    prover: &mut Prover,
    certificate: &mut Certificate,
    acceptance: Acceptance,
    warnings: &mut Vec<String>,
) -> Result<(Claims, Option<(String, Verified)>), Refusal> {
    loop {
        let attempt =
            certify::add_witnesses(model, prover, certificate).and_then(|(claims, work)| {
                // A lemma is checked with its certificate, so here it is only held against the limit.
                if acceptance != Acceptance::File && work < Limit::Work.maximum() / 2 {
                    return Ok((claims, None));
                } else if acceptance != Acceptance::File {
                    let mut witnesses = Witnesses::new(&certificate.witnesses)?;
                    return within_limits(|| {
                        Ok((theorems::derive(model, certificate, &mut witnesses)?, None))
                    });
                }
                let text = crate::writing::paper(certificate)
                    .map_err(|error| Error::Format(error.to_string()))?;
                verify(&text).map(|verified| (verified.claims().clone(), Some((text, verified))))
            });
        let limit = match attempt {
            Ok(accepted) => return Ok(accepted),
            Err(Error::Limit(limit)) => limit,
            Err(error) => return Err(Refusal::Rejected(error)),
        };
        let lost = shrink(certificate).ok_or(limit)?;
        warnings.push(format!(
            "{lost} were left out, since the checker did not accept the whole certificate: {}",
            Error::Limit(limit)
        ));
    }
}

/// Gives up the part that is missed least, and names it.
fn shrink(certificate: &mut Certificate) -> Option<String> {
    let outputs = &mut certificate.outputs;
    let spare = |output: &Output| output.spread.is_some() && !output.couplings.is_empty();
    if outputs.iter().any(spare) {
        outputs
            .iter_mut()
            .filter(|output| spare(output))
            .for_each(|output| output.couplings.clear());
        return Some("the couplings of outputs with an envelope claim".into());
    }
    let lost = Vec::from_iter(outputs.drain(outputs.len() / 2..).map(|output| output.variable));
    (!lost.is_empty()).then(|| format!("the claims on {}", lost.join(", ")))
}

fn unproved(
    model: &Model,
    prover: &mut Prover,
    findings: &Findings,
    claims: &Claims,
    shortage: Option<Shortage>,
) -> Vec<(String, String)> {
    let claimed = |name: &str| {
        claims
            .outputs
            .iter()
            .any(|output| output.variable == name && !output.sensitivity.is_empty())
    };
    let mut unbounded = None;
    let reasons =
        findings.outputs.iter().filter(|(name, _)| !claimed(name)).map(|(name, found)| {
            let unbounded =
                unbounded.get_or_insert_with(|| advice::unbounded_inputs(model, prover));
            let reason = match found {
                Err(cause) => explain::untame(model, name, *cause, unbounded),
                Ok((envelopes, couplings))
                    if envelopes.spread.is_none() && couplings.found.is_empty() =>
                {
                    explain::no_sensitivity(
                        model,
                        couplings.obstacle,
                        envelopes,
                        shortage,
                        unbounded,
                    )
                }
                Ok(_) => crate::search::explain::LEFT_OUT.into(),
            };
            (name.to_string(), reason)
        });
    reasons.collect()
}
