//! The ways to find a lemma about one target, in the order in which they are tried: cheap and
//! exact ones first. A tactic passes over a target that it cannot improve.

mod apart;
mod disproof;
mod envelope;
mod pairs;
pub mod paper;
mod sensitivity;
mod slope;
mod spread;
mod stated;
mod twin;
pub mod unroll;
mod whole;

use super::request::Effort::{self, Normal, Tight};
use super::state::{Job, Search};
use super::target::Target;
use super::{Refusal, graphs};
use crate::trace::Trace;
use paper::lemma::PaperOutcome;

pub use stated::settle;

/// A name, the least effort at which it runs, and the tactic. It also runs for a stated claim that
/// is still open.
type Tactic = (&'static str, Effort, fn(&mut Search, &mut Target));

#[rustfmt::skip]
pub const TACTICS: &[Tactic] = &[
    ("linear envelopes",         Normal, envelope::linear),
    ("polynomial envelopes",     Normal, envelope::polynomial),
    ("slope",                    Normal, slope::run),
    ("spread",                   Normal, spread::constant),
    ("twin",                     Normal, twin::constant),
    ("shift",                    Normal, twin::shift::run),
    ("local spread",             Normal, spread::local),
    ("local twin",               Normal, twin::local),
    ("whole inputs",             Normal, whole::run),
    ("aim at the stated bounds", Normal, stated::aim),
    ("single inputs",            Normal, disproof::from_single_inputs),
    ("tight envelopes",          Tight,  envelope::tight),
    ("tight spread",             Tight,  spread::constant),
    ("tight shift",              Tight,  twin::shift::run),
    ("tight whole inputs",       Tight,  whole::run),
    ("lower bounds",             Tight,  apart::run),
];

/// The tactics from this position on are for a target that has no constants A and B, or that has
/// stated claims. A paper's proof that was put off is tried before them.
pub const FIRST_OF_LAST_RESORT: usize = 6;

/// Runs one tactic within its share of the work, and holds what it finds against the open claims.
pub fn run(position: usize, search: &mut Search, target: &mut Target) {
    let (name, effort, tactic) = TACTICS[position];
    if target.open.is_empty() && !(target.surveyed && effort <= search.task.request.effort) {
        return;
    }
    search.solver.trace.progress(name, position, TACTICS.len());
    search.solver.trace.tactic(name);
    search.solver.raise(effort);
    let withheld = search.solver.withhold();
    tactic(search, target);
    search.solver.release(withheld);
    settle(search, target);
}

/// Does the work that the targets would each repeat, and then gives each a search of its own.
pub fn prepare<'a>(
    mut shared: Search<'a>,
    mut targets: Vec<Target<'a>>,
    paper: &mut Option<PaperOutcome>,
    trace: &mut Trace,
) -> Result<Vec<Job<'a>>, Refusal> {
    shared.solver.trace.tactic("invariants and termination");
    for target in &mut targets {
        settle(&mut shared, target);
        if target.is_wanted() && target.exact(&shared.ledger).is_none() {
            let withheld = shared.solver.withhold();
            graphs::for_target(&mut shared, target);
            shared.solver.release(withheld);
        }
    }
    if !shared.ledger.theory.stops && paper::lemma::is_deferred(shared.task) {
        *paper = paper::lemma::run(&mut shared, &targets)?;
        targets.iter_mut().for_each(|target| settle(&mut shared, target));
    }
    // A bound on the running time is what most stopping conditions are paid from. So the envelope
    // tactics run for the iterations until there is one.
    let mut next = vec![0; targets.len()];
    if let Some(iterations) = targets.first_mut().filter(|target| target.counts_iterations()) {
        while next[0] < 2 && !shared.graphs.has_runtime() {
            run(next[0], &mut shared, iterations);
            next[0] += 1;
        }
    }
    trace.append(&mut shared.solver.trace);
    shared.solver.renew();
    let tally = std::mem::take(&mut shared.solver.prover.tally);
    let mut searches = vec![shared; targets.len()];
    searches.iter_mut().take(1).for_each(|first| first.solver.prover.tally = tally);
    let jobs = searches.into_iter().zip(targets).zip(next);
    Ok(jobs.map(|((search, target), next)| Job { search, target, next, results: Vec::new() }).collect())
}
