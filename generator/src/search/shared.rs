//! The first phase of the search: the work that every target would otherwise repeat.

use super::graphs::{self, Abstraction, ranking};
use super::state::{Job, Search, Task};
use super::tactics::paper::lemma::{self, PaperOutcome};
use super::tactics::{self, ENVELOPE_TACTICS, closed, finite, unroll};
use super::{Refusal, target::SIDES, target::Target};
use crate::tuning::{BALANCED_STATES, FEW_STATES, SYMBOLIC_TABLE_WORK, TABLE_WORK};
use crate::{parallel, trace::Trace};

/// A job for each target, each with its own copy of what they share, and what the paper's rules did.
pub fn prepare<'a>(
    task: &'a Task<'a>,
    trace: &mut Trace,
) -> Result<(Vec<Job<'a>>, Option<PaperOutcome>), Refusal> {
    let mut targets = task.targets()?;
    let mut search = Search::new(task, trace.fork(), targets.len());
    search.solver.trace.tactic("unrolling");
    unroll::run(&mut search, &targets);
    search.solver.trace.tactic("recurrences");
    closed::rounds::run(&mut search, &targets);
    search.solver.renew();
    targets.iter_mut().for_each(|target| tactics::settle(&mut search, target));
    count_states(&mut search, &mut targets);
    trace.append(&mut search.solver.trace);

    // The paper's method needs nothing of the rest, so the rest makes a start beside it.
    let (mut paper, mut ran, place) = (None, 0, search.ledger.len());
    let is_finished = search.ledger.theory.stops && !targets.iter().any(Target::is_wanted);
    if !is_finished && !lemma::is_deferred(task) {
        let outputs = lemma::outputs(task, &targets);
        let exact = targets.iter().all(|target| target.has_polynomial_mean(&search.ledger));
        let start = || ran = head_start(&mut search, &mut targets);
        paper = parallel::join(|| lemma::find(task, &outputs, exact, trace), start)?;
        paper.iter().try_for_each(|paper| paper.add_to(&mut search.ledger, place))?;
    }

    search.solver.trace.tactic("invariants and termination");
    for target in &mut targets {
        tactics::settle(&mut search, target);
        if target.is_wanted() && target.exact(&search.ledger).is_none() {
            let withheld = search.solver.withhold();
            graphs::for_target(&mut search, target);
            search.solver.release(withheld);
        }
    }
    if !search.ledger.theory.stops && lemma::is_deferred(task) {
        trace.append(&mut search.solver.trace);
        let (outputs, place) = (lemma::outputs(task, &targets), search.ledger.len());
        paper = lemma::find(task, &outputs, false, trace)?;
        paper.iter().try_for_each(|paper| paper.add_to(&mut search.ledger, place))?;
        targets.iter_mut().for_each(|target| tactics::settle(&mut search, target));
    }
    if !search.ledger.theory.stops && search.table_work > 0 {
        finite::terminates(&mut search, &targets[0]);
        search.graphs.retry();
    }
    // Most stopping conditions are paid from a bound on the running time, so that comes first.
    while targets[0].counts_iterations() && ran < ENVELOPE_TACTICS && !search.graphs.has_runtime() {
        tactics::run(ran, &mut search, &mut targets[0]);
        ran += 1;
    }
    trace.append(&mut search.solver.trace);
    trace.count(std::mem::take(&mut search.solver.prover.tally));
    search.solver.renew();
    let searches = vec![search; targets.len()].into_iter().zip(targets);
    let jobs = searches.map(|(search, target)| Job {
        search,
        target,
        next: std::mem::take(&mut ran),
        results: Vec::new(),
    });
    Ok((jobs.collect(), paper))
}

/// Sets work aside for tables, if the states are finitely many. With no input and very few states, a
/// table is quicker than any LP, so it is made at once. So is one of quotients, which no LP can match.
fn count_states(search: &mut Search, targets: &mut [Target]) {
    let Some(first) = targets.iter().find(|target| finite::is_wanted(search, target)) else {
        return;
    };
    search.solver.trace.tactic("finite states");
    let Some(count) = finite::count(search, first) else { return };
    search.table_work = if count.has_quotients { SYMBOLIC_TABLE_WORK } else { TABLE_WORK };
    let is_tiny = count.states <= FEW_STATES && search.task.subject.inputs.is_empty();
    for target in targets {
        if count.has_quotients && count.states > BALANCED_STATES {
            finite::run(search, target);
        } else if is_tiny && finite::is_wanted(search, target) {
            finite::directly(search, target, &SIDES);
        }
        tactics::settle(search, target);
    }
}

/// The steps that are quick, and that are wanted whatever the paper's method finds. Gives the
/// number of tactics that it has run for the first target.
fn head_start(search: &mut Search, targets: &mut [Target]) -> usize {
    let first = &mut targets[0];
    if !first.is_wanted() || first.exact(&search.ledger).is_some() {
        return 0;
    }
    search.solver.trace.tactic("invariants and termination");
    let withheld = search.solver.withhold();
    let graph = [Abstraction::Unrolled, Abstraction::Plain]
        .into_iter()
        .find_map(|kind| graphs::valid(search, first, kind));
    let stops = graph
        .is_some_and(|id| search.ledger.theory.stops || ranking::terminates_linearly(search, id));
    search.solver.release(withheld);
    if !stops || !first.counts_iterations() {
        return 0;
    }
    tactics::run(0, search, first);
    1
}
