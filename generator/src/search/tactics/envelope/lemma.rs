//! From one template to a `Mean` lemma: solve it, see that it gains, and justify it.

use super::gain::gains;
use super::template::{EnvelopeProblem, EnvelopeTemplate};
use crate::analysis::flow;
use crate::search::annotation::stopping::Unjustified;
use crate::search::annotation::{Supermartingale, carried};
use crate::search::graphs::{GraphId, ranking};
use crate::search::ledger::Candidate;
use crate::search::request::Effort;
use crate::search::results::on_domain;
use crate::search::state::Search;
use crate::search::target::{Envelope, Target};
use crate::symbolic::fraction::simplified;
use crate::tuning::{ATTEMPT_WORK, COUNTER_RATES, POLISH_TOTAL, POLISH_WORK};
use senscert_check::Side;
use senscert_check::algebra::{Function, Polynomial, Rational};
use senscert_check::calculus::certificate::Argument;
use senscert_check::calculus::program::START;

fn title(side: Side, target: &Target) -> String {
    format!("{} {}", if side == Side::Upper { "upper" } else { "lower" }, target.label())
}

/// Proves an envelope of this template if it gains, or if it meets the bound that is the `aim`.
/// Says whether it did.
pub fn improve(
    search: &mut Search,
    target: &mut Target,
    id: GraphId,
    (side, mut template): (Side, EnvelopeTemplate),
    aim: Option<&Polynomial>,
) -> bool {
    if template.steady.is_some() && ranking::length(search, id, 1).is_none() {
        return false;
    }
    let needed = aim.is_some() || target.best(&search.ledger, side).is_none();
    let is_asked = search.solver.effort == Effort::Tight || search.task.request.degree.is_some();
    let optional = template.degree > 1 && !needed && !is_asked;
    if optional && target.polish[side as usize] >= POLISH_TOTAL {
        return false;
    }
    let solve = |Search { ledger, graphs, solver, .. }: &mut Search, target: &Target, template| {
        let problem =
            EnvelopeProblem { ledger, target, id, graph: &graphs[id], side, aim, optional };
        let share = if optional { POLISH_WORK } else { ATTEMPT_WORK };
        let what = format_args!("{} ({template})", title(side, target));
        solver.measured(share, what, |prover| problem.solve(prover, template))
    };
    let (mut found, work) = solve(search, target, template);
    target.polish[side as usize] += if optional { work } else { 0 };
    if found.is_none() && needed && template.degree == 2 && !search.graphs[id].squares {
        template.squares = true;
        found = solve(search, target, template).0;
    }
    // The lowest instance may have no stopping condition, and be false, as in a doubling game.
    // Then the lowest one that has a floor is tried.
    for signed in [false, true] {
        if signed {
            found = solve(search, target, EnvelopeTemplate { signed, ..template }).0;
        }
        let Some(found) = found.take() else { break };
        if aim.is_none() && !gains(&search.ledger, target, (id, side), &found.functions[START]) {
            break;
        } else if let Some((lemma, work)) = certify(search, target, id, side, found) {
            let EnvelopeTemplate { degree, pieces, near, steady, .. } = template;
            target.envelopes[side as usize].push(Envelope {
                lemma,
                graph: id,
                degree,
                pieces,
                steady: steady.is_some(),
                near,
                work,
            });
            return true;
        }
    }
    false
}

/// Proves an annotation that another tactic has found.
pub fn adopt(
    search: &mut Search,
    target: &mut Target,
    (graph, side): (GraphId, Side),
    found: Supermartingale,
) {
    let degree = found.functions.iter().map(crate::analysis::degree).max().unwrap_or(0);
    let is_plain = found.functions.iter().all(|function| !function.is_partial());
    // A twin cannot afford one with quotients or powers.
    if let Some((lemma, work)) = certify(search, target, graph, side, found).filter(|_| is_plain) {
        let envelope =
            Envelope { lemma, graph, degree, pieces: false, steady: false, near: 0, work };
        target.envelopes[side as usize].push(envelope);
    }
}

/// Finds a stopping condition, and adds the lemma. Gives its name, and the work on its witnesses.
fn certify(
    search: &mut Search,
    target: &Target,
    id: GraphId,
    side: Side,
    mut found: Supermartingale,
) -> Option<(String, usize)> {
    let frame = &search.graphs[id].frame.clone();
    let earlier = target.envelopes_on(side, id).next().map(|envelope| envelope.lemma.as_str());
    let open = Unjustified { graph: id, frame, functions: &found.functions, is_twin: false };
    let (stopping, mut needs, mut plans) = open
        .quickly(search, earlier)
        .or_else(|| {
            let below = under_counters(search, target, id, side)?;
            open.by_floor(search, Some(&below))
        })
        .or_else(|| target.is_wanted().then(|| open.slowly(search))?)?;
    let (Search { task, ledger, graphs, solver, .. }, stem) = (search, title(side, target));
    let graph = &mut graphs[id];
    needs.extend(graph.rankings.iter().cloned());
    let (lemma, work) = solver.measured(ATTEMPT_WORK, format!("witnesses for {stem}"), |prover| {
        let bound = found.functions[START].scaled(&side.sign())?;
        let bound = on_domain(prover, task.subject, &bound)?.map(simplified)?;
        let (on, annotation) = (graph.setting.clone(), found.written(frame, stopping));
        let by = Argument::Mean { on, of: target.of(), side, bound: bound.to_string(), annotation };
        plans.append(&mut found.plans);
        ledger.prove(prover, Candidate { stem, by, needs, plans }).map(Some)
    });
    let lemma = lemma?;
    if target.counts_iterations() && side == Side::Upper && graph.runtime.is_none() {
        let mut runtime = vec![Function::default(); found.functions.len()];
        for node in flow::inner(&frame.graph) {
            runtime[node] = found.functions[node].clone().minus(&target.payoff).ok()?;
        }
        graph.runtime = Some(runtime.into());
    }
    Some((lemma, work))
}

/// A `Mean` lemma on the payoff's counters, less a multiple of the iterations. Its drops are
/// bounded however far the other variables jump, so it is easy to justify. An envelope for a
/// counter of any sign can then stand `Above` it.
fn under_counters(search: &mut Search, target: &Target, id: GraphId, side: Side) -> Option<String> {
    search.graphs[id].runtime.as_ref()?;
    let frame = &search.graphs[id].frame;
    let payoffs = search.solver.attempt("counters", |_| {
        let counters =
            &flow::counters(&frame.graph, &frame.variables)? & &flow::assigned(&frame.graph);
        let carried = carried(&target.payoff.scaled(&side.sign())?, &counters)?;
        if carried == Function::default()
            || !carried.reads().is_disjoint(&Target::iterations().reads())
        {
            return Ok(None);
        }
        let less =
            |rate| carried.clone().minus(&Target::iterations().scaled(&Rational::whole(rate))?);
        Ok(Some(COUNTER_RATES.map(less).into_iter().collect::<Result<Vec<_>, _>>()?))
    })?;
    payoffs.into_iter().find_map(|payoff| {
        let mut floor = target.with_payoff(payoff);
        improve(search, &mut floor, id, (Side::Upper, EnvelopeTemplate::plain(0)), None);
        floor.envelopes[Side::Upper as usize].pop().map(|envelope| envelope.lemma)
    })
}
