//! The ways to find a lemma, in the order in which they are tried.

mod apart;
mod disproof;
mod envelope;
pub mod paper;
mod paper_lemma;
mod shift;
mod slope;
mod spread;
mod stated;
mod twin;
mod unroll;
mod whole;

use super::request::Effort::{self, Normal, Tight};
use super::search::Search;
use super::target::Target;
use Run::{Each, Once};

pub use stated::settle;

pub struct Tactic {
    pub name: &'static str,
    /// The least effort at which it runs. It also runs for a stated claim that is still open.
    pub effort: Effort,
    pub run: Run,
}

pub enum Run {
    /// For all targets together.
    Once(fn(&mut Search, &mut [Target])),
    /// For each target that is still wanted.
    Each(fn(&mut Search, &mut Target)),
}

const fn tactic(name: &'static str, effort: Effort, run: Run) -> Tactic {
    Tactic { name, effort, run }
}

#[rustfmt::skip]
pub const TACTICS: &[Tactic] = &[
    tactic("unrolling",                  Normal, Once(unroll::run)),
    tactic("the paper's theorems",       Normal, Once(paper_lemma::first)),
    tactic("linear envelopes",           Normal, Each(envelope::linear)),
    tactic("polynomial envelopes",       Normal, Each(envelope::polynomial)),
    tactic("slope",                      Normal, Each(slope::run)),
    tactic("spread",                     Normal, Each(spread::constant)),
    tactic("twin",                       Normal, Each(twin::constant)),
    tactic("shift",                      Normal, Each(shift::run)),
    tactic("the paper's theorems, late", Normal, Once(paper_lemma::last)),
    tactic("local spread",               Normal, Each(spread::local)),
    tactic("local twin",                 Normal, Each(twin::local)),
    tactic("whole inputs",               Normal, Each(whole::run)),
    tactic("aim at the stated bounds",   Normal, Each(stated::aim)),
    tactic("single inputs",              Normal, Each(disproof::from_single_inputs)),
    tactic("tight envelopes",            Tight,  Each(envelope::tight)),
    tactic("tight spread",               Tight,  Each(spread::constant)),
    tactic("tight shift",                Tight,  Each(shift::run)),
    tactic("tight whole inputs",         Tight,  Each(whole::run)),
    tactic("lower bounds",               Tight,  Each(apart::run)),
];
