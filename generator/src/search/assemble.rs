//! From the targets' ledgers to one certificate that the checker has accepted.

use super::graphs::assignments;
use super::state::{Job, Task};
use super::tactics::paper::lemma::PaperOutcome;
use super::target::SIDES;
use super::{Refusal, explain, ledger};
use crate::{Proof, trace::Trace, writing};
use senscert_check::calculus::certificate::{Certificate, Finding};
use senscert_check::syntax::Version;
use senscert_check::{Error, Verified, verify};

/// `paper` is what the paper's rules did, if they apply and have run.
pub fn certificate(
    task: &Task,
    jobs: Vec<Job>,
    paper: Option<PaperOutcome>,
    trace: &mut Trace,
) -> Result<Proof, Refusal> {
    jobs.iter().for_each(|job| trace.count(job.search.solver.prover.tally));
    trace.note_total();
    let mut warnings = paper.as_ref().map(|paper| paper.warnings.clone()).unwrap_or_default();
    if paper.is_none() && jobs.iter().any(|job| job.search.graphs.unused_hint) {
        warnings.push(explain::UNUSED_HINT.into());
    }
    if jobs.iter().any(|job| job.search.graphs.too_many_states) {
        warnings.push(explain::TOO_MANY_STATES.into());
    }
    let stops = jobs.iter().all(|job| job.search.ledger.theory.stops);
    let shortage = jobs.iter().find_map(|job| job.search.solver.shortage);
    let refutes =
        |finding: &Finding| matches!(finding, Finding::BoundAt { .. } | Finding::Apart { .. });
    if !stops && !jobs.iter().flat_map(|job| &job.results).any(|(finding, _)| refutes(finding)) {
        let obstacle = jobs.iter().find_map(|job| job.search.graphs.obstacle.as_ref());
        let failure = paper.as_ref().and_then(|paper| paper.unproved.as_ref().err());
        let reason = explain::no_stop(task.subject.program, obstacle, failure, shortage);
        return Err(Refusal::NotProved { reason, warnings });
    }
    warnings.extend(shortage.map(|shortage| format!("{shortage}; what was proved so far is kept")));

    let mut kept = jobs.len();
    trace.tactic("results");
    let (certificate, verified) = loop {
        match checked(task, &jobs[..kept], stops, trace) {
            Ok(accepted) => break accepted,
            Err(Error::Limit(limit)) if kept > 1 => {
                let lost = jobs[kept.div_ceil(2)..kept].iter().map(|job| job.target.label());
                let lost = Vec::from_iter(lost).join(", ");
                warnings.push(format!(
                    "the claims on {lost} were left out, since the whole certificate was {limit}"
                ));
                kept = kept.div_ceil(2);
            }
            Err(Error::Limit(limit)) => return Err(limit.into()),
            Err(error) => return Err(Refusal::Rejected(error)),
        }
    };
    let outputs = jobs
        .iter()
        .enumerate()
        .filter(|(_, job)| job.target.surveyed && !job.target.counts_iterations());
    let unproved = outputs.filter_map(|(index, job)| {
        let reason =
            if index < kept { excuse(job, paper.as_ref())? } else { explain::LEFT_OUT.into() };
        Some((job.target.of(), reason))
    });
    Ok(Proof { certificate, verified, unproved: unproved.collect(), warnings })
}

/// The text of a certificate with the results of `jobs`, and the checker's verdict on it.
fn checked(
    task: &Task,
    jobs: &[Job],
    stops: bool,
    trace: &mut Trace,
) -> Result<(String, Verified), Error> {
    let began = trace.begin();
    let lists = jobs.iter().map(|job| {
        let cited = job.results.iter().flat_map(|(_, lemmas)| lemmas.iter().cloned());
        job.search.ledger.supporting(cited.collect())
    });
    let (lemmas, names) = ledger::merge(&Vec::from_iter(lists));
    let results = jobs.iter().zip(&names).flat_map(|(job, names)| {
        job.results.iter().cloned().map(move |(mut finding, _)| {
            if let Finding::BoundAt { scheduler: Some(setting), .. } = &mut finding {
                *setting = names[setting].clone();
            }
            finding
        })
    });
    let mut certificate = Certificate {
        version: task.subject.program.version.max(Version::Calculus) as u32,
        results: stops.then_some(Finding::Stops).into_iter().chain(results).collect(),
        program: writing::harmless(task.request.source),
        example: assignments(&task.inputs.near[0]),
        lemmas,
    };
    if writing::needs_terms(&certificate) {
        certificate.version = Version::Terms as u32;
    }
    let text = writing::calculus(certificate).map_err(|error| Error::Format(error.to_string()))?;
    let verdict = verify(&text);
    trace.end(began, "the checker", if verdict.is_ok() { "accepted" } else { "not accepted" }, 0);
    Ok((text, verdict?))
}

/// Why the target has no claim `A·δ + B`, or `None` if it has one.
fn excuse(Job { search, target, .. }: &Job, paper: Option<&PaperOutcome>) -> Option<String> {
    if !target.constants(&search.ledger).is_empty() {
        return None;
    }
    if let Some(reason) = explain::no_limit(&target.growth) {
        return Some(reason);
    }
    let bounded = SIDES.map(|side| target.best(&search.ledger, side).is_some());
    let mut excuses = paper.into_iter().flat_map(|paper| paper.unproved.iter().flatten());
    let paper = excuses.find(|(name, _)| *name == target.of()).map(|(_, reason)| reason);
    let local = search.ledger.sensitivities(&target.payoff).pop().map(|bound| bound.value);
    Some(explain::no_constants(
        &target.of(),
        bounded,
        local.as_ref(),
        paper.filter(|_| bounded != [true; 2]),
    ))
}
