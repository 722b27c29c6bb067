//! The paper's method as a tactic: one lemma that serves all targets together.

use super::{Acceptance, Accepted};
use crate::search::state::{Job, Search, Task};
use crate::search::target::Target;
use crate::search::{Refusal, Request};
use crate::tuning::MAX_PAPER_PATHS;
use senscert_check::calculus::certificate::{Argument, Lemma, PaperProof};
use senscert_check::calculus::program::ITERATIONS;
use senscert_check::paper::certificate::Certificate;
use senscert_check::syntax::Statement;
use senscert_check::{Claims, Error, algebra::Variables};
use std::sync::Arc;

/// What the paper's rules did.
pub struct PaperOutcome {
    /// Each output that has no claim with the reason, or else why they prove nothing at all.
    pub unproved: Result<Vec<(String, String)>, String>,
    pub warnings: Vec<String>,
    proved: Option<(Arc<Lemma>, Claims)>,
}

/// `None` if the method has not run, or does not apply. A map that fails its audit, bad usage and
/// a bug are errors, and end the whole search.
type Tried = Result<Option<PaperOutcome>, Refusal>;

/// With many paths the method is slow, so it waits until the other tactics have failed.
pub fn is_deferred(task: &Task) -> bool {
    task.request.eta.is_empty() && paths(&task.subject.program.body) > MAX_PAPER_PATHS
}

pub fn first(search: &mut Search, targets: &[Target]) -> Tried {
    if is_deferred(search.task) || (search.ledger.theory.stops && !targets.iter().any(Target::is_wanted)) {
        return Ok(None);
    }
    // No envelope can beat an exact mean, so only a quick search is worth making.
    let exact = targets.iter().all(|target| target.has_polynomial_mean(&search.ledger));
    if exact && search.task.request.degree.is_none() {
        let outcome = attempt(search, &outputs(search.task, targets), Acceptance::FrugalLemma);
        if outcome.as_ref().is_ok_and(|tried| tried.as_ref().is_none_or(|own| own.proved.is_some())) {
            return outcome;
        }
    }
    run(search, targets)
}

pub fn run(search: &mut Search, targets: &[Target]) -> Tried {
    attempt(search, &outputs(search.task, targets), Acceptance::Lemma)
}

/// For a deferred program, if some target still has no constants. Every job gets the lemma.
pub fn last(jobs: &mut [Job]) -> Tried {
    let lacks = |job: &Job| job.target.wants_sensitivity() && job.target.constants(&job.search.ledger).is_empty();
    if !jobs.iter().any(lacks) {
        return Ok(None);
    }
    let outputs = outputs(jobs[0].search.task, jobs.iter().map(|job| &job.target));
    let outcome = attempt(&mut jobs[0].search, &outputs, Acceptance::Lemma)?;
    if let Some((lemma, claims)) = outcome.as_ref().and_then(|own| own.proved.as_ref()) {
        jobs[1..].iter_mut().try_for_each(|job| job.search.ledger.add_paper(lemma, claims)).map_err(Refusal::Rejected)?;
        jobs.iter_mut().for_each(|job| crate::search::tactics::settle(&mut job.search, &mut job.target));
    }
    Ok(outcome)
}

/// The variables that the targets read, and the iterations.
fn outputs<'a>(task: &Task, targets: impl IntoIterator<Item = &'a Target<'a>>) -> Vec<String> {
    let read = Variables::from_iter(targets.into_iter().flat_map(|target| target.payoff.reads()));
    let variables = read.intersection(&task.subject.variables).map(ToString::to_string);
    variables.chain([ITERATIONS.into()]).collect()
}

fn attempt(Search { task, ledger, solver, .. }: &mut Search, outputs: &[String], acceptance: Acceptance) -> Tried {
    solver.trace.tactic("the paper's theorems");
    let (request, began) = (Request { outputs, ..*task.request }, solver.trace.begin());
    let outcome = super::prove(task.subject.program, &request, acceptance, &mut solver.prover);
    solver.trace.end(began, "format 1 proof", if outcome.is_ok() { "found" } else { "nothing" }, 0);
    match outcome {
        Ok(Accepted { certificate, claims, unproved, warnings, .. }) => {
            let Certificate { split, stages, iterations, outputs, witnesses, .. } = certificate;
            let by = Argument::Paper(Box::new(PaperProof { split, stages, iterations, outputs, witnesses }));
            let lemma = Arc::new(Lemma { name: "paper".into(), by, witnesses: Vec::new() });
            ledger.add_paper(&lemma, &claims).map_err(Refusal::Rejected)?;
            Ok(Some(PaperOutcome { unproved: Ok(unproved), warnings, proved: Some((lemma, claims)) }))
        }
        Err(refusal) if !request.eta.is_empty() => Err(refusal),
        Err(Refusal::NotProved { reason, warnings }) => {
            Ok(Some(PaperOutcome { unproved: Err(reason), warnings, proved: None }))
        }
        // A program that the paper's language does not have is no failure of its rules.
        Err(Refusal::Program(Error::Unsupported(..) | Error::Limit(_))) => Ok(None),
        Err(refusal) => Err(refusal),
    }
}

/// About the most paths through any one stage.
fn paths(block: &[Statement]) -> usize {
    let (mut most, mut run) = (1usize, 1usize);
    for statement in block {
        let inner = statement.blocks().into_iter().map(paths).fold(0, usize::saturating_add).max(1);
        run = if statement.as_loop().is_some() { 1 } else { run.saturating_mul(inner) };
        most = most.max(run).max(inner);
    }
    most
}
