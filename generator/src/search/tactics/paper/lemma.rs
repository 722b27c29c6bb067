//! The paper's method as a tactic: one lemma that serves all targets together.

use super::{Acceptance, Accepted};
use crate::positivity::Prover;
use crate::search::ledger::Ledger;
use crate::search::state::{Job, Task};
use crate::search::tactics::settle;
use crate::search::target::Target;
use crate::search::{Refusal, Request};
use crate::trace::Trace;
use crate::tuning::MAX_PAPER_PATHS;
use senscert_check::calculus::certificate::{Argument, Lemma, PaperProof};
use senscert_check::calculus::program::ITERATIONS;
use senscert_check::paper::certificate::Certificate;
use senscert_check::syntax::Statement;
use senscert_check::{Claims, Error, Premise, algebra::Variables};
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

impl PaperOutcome {
    /// Puts the lemma, if there is one, after the first `place` lemmas of a ledger.
    pub fn add_to(&self, ledger: &mut Ledger, place: usize) -> Result<(), Refusal> {
        let mut proved = self.proved.iter();
        proved.try_for_each(|(lemma, claims)| {
            ledger.insert_paper(place, lemma, claims).map_err(Refusal::Rejected)
        })
    }
}

/// If every mean is `exact` already, no envelope can beat it, so a quick search is tried first.
pub fn find(task: &Task, outputs: &[String], exact: bool, trace: &mut Trace) -> Tried {
    if exact && task.request.degree.is_none() {
        let outcome = attempt(task, outputs, Acceptance::FrugalLemma, trace);
        if outcome.as_ref().is_ok_and(|tried| tried.as_ref().is_none_or(|own| own.proved.is_some()))
        {
            return outcome;
        }
    }
    attempt(task, outputs, Acceptance::Lemma, trace)
}

/// For a deferred program, if some target still has no constants. Every job gets the lemma.
pub fn last(task: &Task, jobs: &mut [Job], trace: &mut Trace) -> Tried {
    let lacks = |job: &Job| {
        job.target.wants_sensitivity() && job.target.constants(&job.search.ledger).is_empty()
    };
    if !jobs.iter().any(lacks) {
        return Ok(None);
    }
    let outcome = find(task, &outputs(task, jobs.iter().map(|job| &job.target)), false, trace)?;
    for Job { search, target, .. } in jobs {
        let place = search.ledger.len();
        outcome.iter().try_for_each(|paper| paper.add_to(&mut search.ledger, place))?;
        settle(search, target);
    }
    Ok(outcome)
}

/// The variables that the targets read, and the iterations.
pub fn outputs<'a>(task: &Task, targets: impl IntoIterator<Item = &'a Target<'a>>) -> Vec<String> {
    let read = Variables::from_iter(targets.into_iter().flat_map(|target| target.payoff.reads()));
    let variables = read.intersection(&task.subject.variables).map(ToString::to_string);
    variables.chain([ITERATIONS.into()]).collect()
}

fn attempt(task: &Task, outputs: &[String], acceptance: Acceptance, trace: &mut Trace) -> Tried {
    trace.tactic("the paper's theorems");
    let (request, began, mut prover) =
        (Request { outputs, ..*task.request }, trace.begin(), Prover::default());
    let outcome = super::prove(task.subject.program, &request, acceptance, &mut prover);
    trace.end(began, "format 1 proof", if outcome.is_ok() { "found" } else { "nothing" }, 0);
    trace.count(prover.tally);
    match outcome {
        Ok(Accepted { certificate, claims, unproved, warnings, .. }) => {
            let Certificate { split, stages, iterations, outputs, witnesses, .. } = certificate;
            let by = Argument::Paper(Box::new(PaperProof {
                split,
                stages,
                iterations,
                outputs,
                witnesses,
            }));
            let lemma = Arc::new(Lemma { name: "paper".into(), by, witnesses: Vec::new() });
            // The paper's claims assume that the first loop is entered, which a `for` may not be.
            let fits = Ledger::new(task.subject).insert_paper(0, &lemma, &claims);
            if matches!(fits, Err(Error::Premise(_, Premise::Domain))) {
                return Ok(None);
            }
            Ok(Some(PaperOutcome {
                unproved: Ok(unproved),
                warnings,
                proved: Some((lemma, claims)),
            }))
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
