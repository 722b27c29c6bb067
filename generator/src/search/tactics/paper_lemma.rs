//! The paper's theorems, as one lemma.

use crate::search::ledger::Draft;
use crate::search::search::Search;
use crate::search::tactics::paper::{self, Refusal};
use crate::search::target::Target;
use crate::search::tuning::MAX_PAPER_PATHS;
use senscert_check::Error;
use senscert_check::algebra::Variables;
use senscert_check::calculus::certificate::{Argument, PaperProof};
use senscert_check::paper::certificate::Certificate;
use senscert_check::syntax::Statement;

pub fn first(search: &mut Search, targets: &mut [Target]) {
    if is_deferred(search) {
        return;
    }
    // No envelope can beat an exact mean, so only a quick search is worth making.
    let exact =
        |target: &Target| search.exact(target).is_some_and(|mean| mean.as_polynomial().is_some());
    if search.request.degree.is_none() && targets.iter().all(exact) {
        run(search, targets, true);
    }
    if !matches!(search.paper, Some(Ok(_))) {
        run(search, targets, false);
    }
}

/// For a program with many paths, if the other tactics have left something unproved.
pub fn last(search: &mut Search, targets: &mut [Target]) {
    let unproved =
        |target: &Target| target.wants_sensitivity() && search.constants(target).is_empty();
    if is_deferred(search) && (!search.ledger.theory.stops || targets.iter().any(unproved)) {
        run(search, targets, false);
    }
}

fn is_deferred(search: &Search) -> bool {
    search.request.eta.is_empty() && paths(&search.subject.program.body) > MAX_PAPER_PATHS
}

fn run(search: &mut Search, targets: &[Target], frugal: bool) {
    let (subject, request) = (search.subject, search.request);
    let read = &Variables::from_iter(targets.iter().flat_map(|target| target.payoff.reads()))
        & &subject.variables;
    let outputs = Vec::from_iter(read.iter().map(ToString::to_string));
    let asked = paper::Request {
        outputs: &outputs,
        eta: request.eta,
        epsilon: request.epsilon,
        degree: request.degree.unwrap_or(if frugal { 1 } else { 2 }),
        frugal,
        timeout: search.purse.time_left(),
    };
    let began = search.trace.begin();
    let outcome = paper::prove(
        request.source,
        subject.program,
        &asked,
        paper::Acceptance::Lemma,
        &mut search.prover,
    )
    .and_then(|proved| {
        let Certificate { split, stages, iterations, outputs, witnesses, .. } = proved.certificate;
        let by =
            Argument::Paper(Box::new(PaperProof { split, stages, iterations, outputs, witnesses }));
        let draft = Draft::new("paper".into(), by, []);
        search
            .ledger
            .prove_with(&mut search.prover, draft, Some(&proved.claims))
            .map_err(Refusal::Rejected)?;
        search.warnings.extend(proved.warnings);
        Ok(proved.unproved)
    });
    search.trace.end(began, "format 1 proof", if outcome.is_ok() { "found" } else { "nothing" }, 0);
    // A program that the paper's language does not have is no failure of its rules.
    let outside =
        matches!(outcome, Err(Refusal::Program(Error::Unsupported(..) | Error::Limit(_))));
    search.paper = Some(outcome).filter(|_| !outside || !request.eta.is_empty());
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
