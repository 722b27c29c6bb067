//! The search for a certificate of format 2 or 3. Nothing here is trusted.
//!
//! Each quantity that claims are wanted on is a *target*. Tactics propose lemmas about it, and a
//! *ledger* keeps those that pass the checker's own rules. The search has three phases:
//!
//! 1. What all targets share: exact means by unrolling, the paper's proof, the control-flow graph
//!    with its invariants, termination, and a bound on the running time. See `shared`.
//! 2. Each target gets a copy of that state and a budget of its own, and runs the tactics in
//!    order. The copies never meet, so they can run on any number of cores with the same result.
//! 3. Each target chooses its results, and their lemmas are merged into one certificate.

mod annotation;
mod assemble;
mod defined;
mod explain;
mod graphs;
mod input;
mod ledger;
mod request;
mod results;
mod shared;
mod solver;
mod state;
pub mod tactics;
mod target;

pub use request::{Effort, Refusal, Request};

use crate::tuning::{TABLE_WORK, TABLES_TOGETHER};
use crate::{Proof, parallel, trace::Trace};
use senscert_check::calculus::program::Subject;
use state::{Job, Task};
use tactics::{ENVELOPE_TACTICS, FIRST_OF_LAST_RESORT, paper};

/// Proves what it can of `subject`.
pub fn prove(subject: &Subject, request: &Request, trace: &mut Trace) -> Result<Proof, Refusal> {
    let task = Task::new(subject, request)?;
    let (mut jobs, mut paper) = shared::prepare(&task, trace)?;
    let mut table_work = TABLE_WORK;
    if jobs[0].search.table_work > 0 {
        each(&mut jobs, trace, |job| job.run_up_to(ENVELOPE_TACTICS));
        table_work -=
            tabulate(&mut jobs, if task.at.is_some() { TABLE_WORK / 2 } else { TABLE_WORK }, trace);
    }
    if paper::lemma::is_deferred(&task) && paper.is_none() {
        each(&mut jobs, trace, |job| job.run_up_to(FIRST_OF_LAST_RESORT));
        paper = paper::lemma::last(&task, &mut jobs, trace)?;
    }
    let share = table_work / jobs.len();
    each(&mut jobs, trace, |job| job.finish(share));
    assemble::certificate(&task, jobs, paper, trace)
}

fn each<'a>(jobs: &mut [Job<'a>], trace: &mut Trace, work: impl Fn(&mut Job<'a>) + Sync) {
    parallel::for_each(jobs, work);
    jobs.iter_mut().for_each(|job| trace.append(&mut job.search.solver.trace));
}

/// Runs the tactic for finitely many states. One check must afford all tables, so the targets share
/// the work that is `allowed`, and the iterations come last. Gives the work that was spent.
fn tabulate(jobs: &mut [Job], allowed: usize, trace: &mut Trace) -> usize {
    let mut left = allowed;
    let mut waiting = Vec::from_iter(jobs.iter_mut().filter_map(|job| {
        job.search.table_work = 0;
        (job.target.is_wanted() && job.target.exact(&job.search.ledger).is_none()).then_some(job)
    }));
    waiting.sort_by_key(|job| job.target.counts_iterations() && job.target.open.is_empty());
    for batch in waiting.chunks_mut(TABLES_TOGETHER) {
        let share = left / batch.len();
        parallel::for_each(batch, |job| {
            job.search.table_work = share;
            job.run_up_to(ENVELOPE_TACTICS + 1);
        });
        for job in batch {
            left -= share - std::mem::take(&mut job.search.table_work);
            trace.append(&mut job.search.solver.trace);
        }
    }
    allowed - left
}
