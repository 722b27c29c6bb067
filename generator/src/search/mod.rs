//! The search for a format 2 certificate. Nothing here is trusted.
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
mod explain;
mod graphs;
mod ledger;
mod request;
mod results;
mod shared;
mod solver;
mod state;
pub mod tactics;
mod target;

pub use request::{Effort, Refusal, Request};

use crate::{Proof, parallel, trace::Trace};
use senscert_check::calculus::program::Subject;
use state::{Job, Task};
use tactics::{FIRST_OF_LAST_RESORT, TACTICS, paper};

/// Proves what it can of `subject`.
pub fn prove(subject: &Subject, request: &Request, trace: &mut Trace) -> Result<Proof, Refusal> {
    let task = Task::new(subject, request)?;
    let (mut jobs, mut paper) = shared::prepare(&task, trace)?;
    let run = |jobs: &mut [Job], end: usize, trace: &mut Trace| {
        parallel::for_each(jobs, |job| job.run_up_to(end));
        jobs.iter_mut().for_each(|job| trace.append(&mut job.search.solver.trace));
    };
    if paper::lemma::is_deferred(&task) && paper.is_none() {
        run(&mut jobs, FIRST_OF_LAST_RESORT, trace);
        paper = paper::lemma::last(&task, &mut jobs, trace)?;
    }
    run(&mut jobs, TACTICS.len(), trace);
    assemble::certificate(&task, jobs, paper, trace)
}
