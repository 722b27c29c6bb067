//! The paper's method: the search for a format 1 certificate. Nothing here is trusted.

mod basis;
mod bridge;
mod certify;
mod control;
mod coupling;
mod envelope;
mod explain;
mod findings;
mod invariant;
mod ranking;
mod request;
mod search;
mod split;
mod stages;

pub use certify::is_as_good;
pub use request::{Refusal, Request};

use crate::budget::{Budget, Shortage};
use crate::prover::Prover;
use findings::Findings;
use search::Search;
use senscert_check::algebra::Variables;
use senscert_check::paper::certificate::{Certificate, Output};
use senscert_check::paper::semantics::Model;
use senscert_check::syntax::Program;
use senscert_check::{Error, Verified, verify, within_limits};

/// A format 1 certificate that the checker has accepted.
pub struct Proved {
    /// With its witnesses.
    pub certificate: Certificate,
    /// The same, as RON.
    pub text: String,
    /// Its claims.
    pub verified: Verified,
    /// Each output that has no sensitivity claim, with the reason.
    pub unproved: Vec<(String, String)>,
    /// A wrong `invariant`, or a search that was cut short.
    pub warnings: Vec<String>,
}

/// Proves what the paper's theorems give for `program`, which was parsed from `source`.
pub fn prove(
    source: &str,
    program: &Program,
    request: &Request,
    prover: &mut Prover,
) -> Result<Proved, Refusal> {
    let (model, split) = within_limits(|| {
        let whole = Model::new(program, &Variables::new())?;
        let split = split::worth_splitting(&whole)?;
        Ok((if split.is_empty() { whole } else { Model::new(program, &split)? }, split))
    })?;
    let (outputs, maps) = (request::outputs(&model, request)?, request::maps(&model, request)?);

    let budget = Budget::new(&model, request.degree, request.timeout);
    let mut search =
        Search { model: &model, prover, budget, degree: request.degree, warnings: Vec::new() };
    let found = search.run(&outputs, &maps);
    let (shortage, mut warnings) = (search.budget.shortage(), search.warnings);
    let findings = match found {
        Ok(findings) => findings,
        Err(reason) => return Err(Refusal::NotProved { reason, warnings }),
    };
    warnings.extend(shortage.map(|shortage| format!("{shortage}; what was proved so far is kept")));

    let mut certificate = certify::choices(source, &split, &findings)?;
    let (text, verified) = accepted(&model, search.prover, &mut certificate, &mut warnings)?;
    let unproved = unproved(&model, &findings, &verified, shortage);
    Ok(Proved { certificate, text, verified, unproved, warnings })
}

/// Adds the witnesses and has the certificate checked. While it is past a limit, parts of it are
/// given up.
fn accepted(
    model: &Model,
    prover: &mut Prover,
    certificate: &mut Certificate,
    warnings: &mut Vec<String>,
) -> Result<(String, Verified), Refusal> {
    loop {
        let attempt = certify::add_witnesses(model, prover, certificate).and_then(|()| {
            let text = crate::writing::paper(certificate)
                .map_err(|error| Error::Format(error.to_string()))?;
            verify(&text).map(|verified| (text, verified))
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
    findings: &Findings,
    verified: &Verified,
    shortage: Option<Shortage>,
) -> Vec<(String, String)> {
    let claimed = |name: &str| {
        verified
            .claims()
            .outputs
            .iter()
            .any(|output| output.variable == name && !output.sensitivity.is_empty())
    };
    let reasons =
        findings.outputs.iter().filter(|(name, _)| !claimed(name)).map(|(name, found)| {
            let reason = match found {
                Err(cause) => explain::untame(model, name, *cause),
                Ok((envelopes, couplings))
                    if envelopes.spread.is_none() && couplings.found.is_empty() =>
                {
                    explain::no_sensitivity(model, couplings.obstacle, envelopes, shortage)
                }
                Ok(_) => {
                    "its claims were left out of the certificate; --output asks for fewer".into()
                }
            };
            (name.to_string(), reason)
        });
    reasons.collect()
}
