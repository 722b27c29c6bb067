//! The ways to find a lemma about one target, in the order in which they are tried: cheap and
//! exact ones first. A tactic passes over a target that it cannot improve.

mod apart;
pub mod closed;
mod disproof;
mod envelope;
pub mod finite;
pub mod pairs;
pub mod paper;
mod scheduler;
mod sensitivity;
pub mod single;
mod slope;
mod spread;
mod stated;
mod twin;
pub mod unroll;
mod whole;

use super::request::Effort::{self, Normal, Tight};
use super::state::Search;
use super::target::Target;

pub use stated::settle;

/// A name, the least effort at which it runs, and the tactic. It also runs for a stated claim that
/// is still open.
type Tactic = (&'static str, Effort, fn(&mut Search, &mut Target));

#[rustfmt::skip]
pub const TACTICS: &[Tactic] = &[
    ("linear envelopes",         Normal, envelope::linear),
    ("closed forms",             Normal, closed::run),
    ("polynomial envelopes",     Normal, envelope::polynomial),
    ("finite states",            Normal, finite::run),
    ("slope",                    Normal, slope::run),
    ("rate",                     Normal, closed::rate::run),
    ("spread",                   Normal, spread::constant),
    ("twin",                     Normal, twin::constant),
    ("shift",                    Normal, twin::shift::run),
    ("local spread",             Normal, spread::local),
    ("local twin",               Normal, twin::local),
    ("whole inputs",             Normal, whole::run),
    ("aim at the stated bounds", Normal, stated::aim),
    ("single inputs",            Normal, disproof::from_single_inputs),
    ("schedulers",               Normal, scheduler::run),
    ("tight envelopes",          Tight,  envelope::tight),
    ("tight spread",             Tight,  spread::constant),
    ("tight shift",              Tight,  twin::shift::run),
    ("tight whole inputs",       Tight,  whole::run),
    ("lower bounds",             Tight,  apart::run),
];

/// The tactics before this position find envelopes, and the one at it finds tables.
pub const ENVELOPE_TACTICS: usize = 3;

/// The tactics from this position on are for a target that has no constants A and B, or that has
/// stated claims. A paper's proof that was put off is tried before them.
pub const FIRST_OF_LAST_RESORT: usize = 9;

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
