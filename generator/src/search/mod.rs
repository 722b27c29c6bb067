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
mod tables;
pub mod tactics;
mod target;

pub use request::{Effort, Refusal, Request};

use crate::tuning::TABLE_WORK;
use crate::{Proof, parallel, trace::Trace};
use senscert_check::calculus::program::Subject;
use state::{Job, Task};
use tactics::{ENVELOPE_TACTICS, FIRST_OF_LAST_RESORT, paper};

/// Proves what it can of `subject`.
pub fn prove(subject: &Subject, request: &Request, trace: &mut Trace) -> Result<Proof, Refusal> {
    let task = Task::new(subject, request)?;
    let (mut jobs, mut paper) = shared::prepare(&task, trace)?;
    let mut table_work =
        Some(jobs[0].search.table_work).filter(|work| *work > 0).unwrap_or(TABLE_WORK);
    if jobs[0].search.table_work > 0 {
        each(&mut jobs, trace, |job| job.run_up_to(ENVELOPE_TACTICS));
        let allowed = if task.at.is_some() { table_work / 2 } else { table_work };
        table_work -= tables::share_out(&mut jobs, allowed, trace);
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
