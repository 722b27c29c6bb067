//! Sensitivity by a coupling. The *twin* is the product of the program with itself: two runs that
//! share their draws. An annotation of it bounds `E[payoff − payoff′]`, the gap between their means.
//!
//! Where the runs take different branches the twin stops, and pays `U(x) − L(x′)` from a pair of
//! envelopes for all that is still to come.

mod basis;
mod lemma;
mod product;
pub mod shift;

use super::envelope::for_twin;
use super::sensitivity::Wanted;
use crate::analysis::flow;
use crate::search::graphs;
use crate::search::state::Search;
use crate::search::target::Target;
use crate::tuning::QUICK_TWIN_WORK;

pub use basis::TwinTemplate;
pub use lemma::prove;
pub use product::TwinGraph;

/// Whether two runs can leave a loop at different times, however close their inputs are.
fn leaves_apart(search: &mut Search, target: &Target) -> Option<bool> {
    let id = graphs::for_target(search, target)?;
    Some(flow::moves_an_exit(&search.graphs[id].frame.graph, &search.task.subject.vary))
}

fn synchronous(search: &mut Search, target: &mut Target) -> Option<TwinGraph> {
    let graph = for_twin(search, target)?;
    TwinGraph::synchronous(search, target, graph)
}

pub fn constant(search: &mut Search, target: &mut Target) {
    if !target.may_improve(&search.ledger) {
        return;
    }
    let Some(apart) = leaves_apart(search, target) else { return };
    // Runs that leave apart pay the spread of the envelopes, so that tactic does as well.
    if apart && !target.constants(&search.ledger).is_empty() {
        return;
    }
    let Some(mut twin) = synchronous(search, target) else { return };
    let (found, work) = prove(search, target, &mut twin, TwinTemplate::Gaps, &Wanted::Affine);
    for choice in 0..2 {
        prove(search, target, &mut twin, TwinTemplate::Steady(choice), &Wanted::Affine);
    }
    let known = target.constants(&search.ledger);
    let may_gain = !found || known.iter().all(|(_, b)| !b.is_zero());
    if known.is_empty() || (may_gain && !apart && work < QUICK_TWIN_WORK) {
        prove(search, target, &mut twin, TwinTemplate::Growing, &Wanted::Affine);
    }
}

/// Where no constants are found, and no envelopes give a bound that vanishes with δ.
pub fn local(search: &mut Search, target: &mut Target) {
    let known = search.ledger.sensitivities(&target.payoff);
    if !target.wants_a_local_bound(&search.ledger)
        || leaves_apart(search, target).is_none_or(|apart| apart && !known.is_empty())
    {
        return;
    }
    let Some(mut twin) = synchronous(search, target) else { return };
    let Ok(inputs) = search.task.subject.live(target.payoff.reads()) else { return };
    for (template, degree) in
        [(TwinTemplate::Gaps, 2), (TwinTemplate::Growing, 2), (TwinTemplate::Growing, 3)]
    {
        if prove(search, target, &mut twin, template, &Wanted::Local(degree, inputs.clone())).0 {
            return;
        }
    }
}
