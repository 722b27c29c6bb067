//! Envelopes: upper and lower bounds on a mean, by annotations of the program.
//!
//! An upper envelope is a supermartingale that ends at the payoff. A lower one is the negation of
//! an upper one for the negated payoff. Templates are tried from the simplest, while they gain.

mod gain;
mod lemma;
mod template;

pub use gain::gap;
pub use lemma::{adopt, improve};
pub use template::EnvelopeTemplate;

use crate::analysis::{degree, flow};
use crate::search::graphs::{self, Abstraction, GraphId};
use crate::search::state::Search;
use crate::search::target::Target;
use crate::tuning::{CLOSE_ENOUGH, CLOSE_IF_PARALLEL, REFINEMENTS};
use gain::is_parallel;
use senscert_check::{Polynomial, Side};

pub fn linear(search: &mut Search, target: &mut Target) {
    if target.exact(&search.ledger).is_none()
        && let Some(graph) = graphs::for_target(search, target)
    {
        refine(search, target, graph, EnvelopeTemplate::all(1), 0.0);
    }
}

pub fn polynomial(search: &mut Search, target: &mut Target) {
    let highest = search.task.request.degree.unwrap_or(degree(&target.payoff).max(2) + 1);
    for degree in 2..=highest {
        let missing = target.pair(&search.ledger).is_none();
        let enough =
            if is_parallel(&search.ledger, target) { CLOSE_IF_PARALLEL } else { CLOSE_ENOUGH };
        if gap(&search.ledger, target) <= enough {
            break;
        }
        let Some(graph) = graphs::for_target(search, target) else { break };
        // Where one more degree gains nothing, two seldom do.
        if !refine(search, target, graph, EnvelopeTemplate::all(degree), enough) && !missing {
            break;
        }
    }
    // A stopping condition that was out of reach may be in reach now.
    if target.best(&search.ledger, Side::Lower).is_none()
        && let Some(graph) = graphs::for_target(search, target)
    {
        improve(search, target, graph, (Side::Lower, EnvelopeTemplate::plain(1)), None);
    }
    if target.pair(&search.ledger).is_none()
        && search.ledger.theory.stops
        && let Some(graph) = graphs::stopping(search, target, Abstraction::Modes)
    {
        let piecewise =
            |degree| EnvelopeTemplate { pieces: true, ..EnvelopeTemplate::plain(degree) };
        refine(search, target, graph, [1, 2].map(piecewise), CLOSE_ENOUGH);
    }
}

/// More pieces near the exits while they gain, and then higher degrees.
pub fn tight(search: &mut Search, target: &mut Target) {
    // With --output, the time is better spent on what was asked for.
    let request = search.task.request;
    let is_asked = request.outputs.is_empty() || request.outputs.contains(&target.of());
    let aside = target.counts_iterations() && target.open.is_empty() && !is_asked;
    if aside || target.exact(&search.ledger).is_some() {
        return;
    }
    let Some(graph) = graphs::for_target(search, target) else { return };
    let best = target.envelopes.iter().filter_map(|envelopes| envelopes.last());
    let (least, pieces) =
        best.map(|envelope| (envelope.degree, envelope.pieces)).max().unwrap_or((1, false));
    for near in REFINEMENTS {
        let template = EnvelopeTemplate { pieces, near, ..EnvelopeTemplate::plain(least) };
        if !refine(search, target, graph, [template], 0.0) {
            break;
        }
    }
    let highest = request.degree.unwrap_or(degree(&target.payoff).max(2) + 2);
    let higher = (least + 1..=highest).flat_map(EnvelopeTemplate::all);
    refine(search, target, graph, higher, CLOSE_ENOUGH / 4.0);
}

/// Tries each template on both sides, until the gap is at most `enough`. Says whether any gained.
fn refine(
    search: &mut Search,
    target: &mut Target,
    graph: GraphId,
    templates: impl IntoIterator<Item = EnvelopeTemplate>,
    enough: f64,
) -> bool {
    let mut gained = false;
    for template in templates {
        if gap(&search.ledger, target) <= enough {
            break;
        }
        gained |= improve(search, target, graph, (Side::Upper, template), None);
        // A curved lower bound on the iterations needs an upper one for its stopping condition.
        if !target.counts_iterations()
            || template.degree == 1
            || search.graphs[graph].runtime.is_some()
        {
            gained |= improve(search, target, graph, (Side::Lower, template), None);
        }
    }
    gained
}

/// The graph whose twin to annotate, with envelopes on it. Two runs that each cross several guards
/// with continuous draws have far too many cases, unless a cut point comes before the guards.
pub fn for_twin(search: &mut Search, target: &mut Target) -> Option<GraphId> {
    let id = graphs::for_target(search, target)?;
    let (graph, draws) = (&search.graphs[id].frame.graph, &search.task.subject.program.draws);
    let is_noisy = |line: &&Polynomial| {
        let read = flow::feeding(graph, line.reads().cloned().collect()).unwrap_or_default();
        read.iter().filter_map(|name| draws.get(name)).any(|draw| draw.law.is_uniform())
    };
    let several =
        flow::inner(graph).filter_map(|node| flow::guard(graph, node)).any(|(_, guard)| {
            flow::lines(guard).is_ok_and(|lines| lines.iter().filter(is_noisy).count() > 1)
        });
    let Some(cut) =
        several.then(|| graphs::stopping(search, target, Abstraction::CutAtBodyEnds)).flatten()
    else {
        return Some(id);
    };
    if target.envelopes_on(Side::Upper, cut).next().is_none() {
        refine(search, target, cut, EnvelopeTemplate::all(1), 0.0);
    }
    Some(cut)
}
