//! The search for a format 2 certificate. Nothing here is trusted.
//!
//! `tactics` propose lemmas, the `ledger` keeps those whose witnesses are found, and `summary`
//! chooses the results to state.

pub mod analysis;
mod annotate;
mod assemble;
mod bound;
mod bounding;
mod explain;
mod ledger;
pub mod names;
mod pairing;
mod request;
mod scene;
mod search;
mod staging;
mod summary;
pub mod tactics;
mod target;
mod theorem;
pub mod tuning;

pub use assemble::Proved;
pub use request::{Effort, Request};

use crate::search::tactics::paper::Refusal;
use crate::trace::Trace;
use search::Search;
use senscert_check::calculus::program::Subject;
use tactics::{Run, TACTICS};

/// Proves what it can of `subject`.
pub fn prove(subject: &Subject, request: &Request, trace: &mut Trace) -> Result<Proved, Refusal> {
    let mut targets = request.targets(subject)?;
    let mut search = Search::new(subject, request, trace, targets.len())?;
    for (position, tactic) in TACTICS.iter().enumerate() {
        search.trace.tactic(tactic.name, position, TACTICS.len());
        let runs = |target: &target::Target| {
            !target.open.is_empty() || (target.surveyed && tactic.effort <= request.effort)
        };
        if !targets.iter().any(runs) && search.ledger.theory.stops {
            continue;
        }
        search.raise(tactic.effort);
        match tactic.run {
            Run::Once(run) => run(&mut search, &mut targets),
            Run::Each(run) => targets
                .iter_mut()
                .filter(|target| runs(target))
                .for_each(|target| search.ration(|search| run(search, target))),
        }
        search.ensure_audit()?;
        targets
            .iter_mut()
            .filter(|target| !target.open.is_empty())
            .for_each(|target| tactics::settle(&mut search, target));
    }
    search.trace.tactic("results", TACTICS.len(), TACTICS.len());
    search.trace.note(search.prover.tally);
    search.assemble(&targets)
}
