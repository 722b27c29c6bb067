//! The claims that the author states: holds each new lemma against them, and aims at those left.

use super::envelope::{self, EnvelopeTemplate};
use super::sensitivity::Wanted;
use super::twin::{self, TwinGraph, TwinTemplate};
use super::{disproof, spread};
use crate::analysis::degree;
use crate::search::ledger::Candidate;
use crate::search::state::Search;
use crate::search::target::{Cited, SIDES, Target, is_sensitivity};
use crate::search::{defined, graphs};
use crate::tuning::REFINEMENTS;
use senscert_check::calculus::certificate::{Argument, Finding};
use senscert_check::syntax::Claim;

/// Closes each open claim that the lemmas so far prove or refute.
pub fn settle(search: &mut Search, target: &mut Target) {
    if target.open.is_empty() {
        return;
    }
    let bounds =
        SIDES.into_iter().flat_map(|side| search.ledger.bounds(&target.payoff, side, None));
    let sensitivities = search.ledger.sensitivities(&target.payoff).into_iter();
    let mut fresh =
        Vec::from_iter(bounds.map(|own| own.lemma).chain(sensitivities.map(|own| own.lemma)));
    fresh.retain(|lemma| !target.examined.contains(lemma));
    if fresh.is_empty() {
        return;
    }
    for claim in std::mem::take(&mut target.open) {
        match follows(search, target, claim, &fresh)
            .or_else(|| disproof::from_bounds(search, target, claim))
        {
            Some(finding) => target.findings.push(finding),
            None => target.open.push(claim),
        }
    }
    target.examined.extend(fresh);
}

/// The result that says the same as `claim`, if one of the `fresh` lemmas implies it.
fn follows(search: &mut Search, target: &Target, claim: &Claim, fresh: &[String]) -> Option<Cited> {
    let (of, side, bound) = (target.of(), claim.side, claim.bound.to_string());
    let candidate = |by| Candidate::new(format!("claim at line {}", claim.at.line), by);
    let mut drafts = Vec::new();
    if is_sensitivity(claim) {
        let known = search.ledger.sensitivities(&target.payoff);
        for given in &known {
            // The rule is the least of those that prove this bound, so all their lemmas must stay.
            let same = known.iter().filter(|other| other.value == given.value);
            let by = Argument::Widen {
                of: of.clone(),
                given: given.value.to_string(),
                bound: bound.clone(),
            };
            let needs = same.map(|other| other.lemma.clone()).collect();
            drafts.push((given.lemma.clone(), Candidate { needs, ..candidate(by) }));
        }
    } else {
        for from in
            search.ledger.bounds(&target.payoff, side, None).into_iter().map(|own| own.lemma)
        {
            drafts.push((
                from.clone(),
                candidate(Argument::Weaken { from, of: of.clone(), side, bound: bound.clone() }),
            ));
        }
    }
    drafts.retain(|(from, _)| fresh.contains(from));
    let lemma = drafts.into_iter().find_map(|(from, candidate)| {
        search.prove(format_args!("{claim}, from {from}"), candidate)
    })?;
    let mut lemmas = defined::claim(search, claim)?;
    let finding =
        match search.ledger.sensitivities(&target.payoff).iter().find(|own| own.lemma == lemma) {
            Some(own) => Finding::Sensitivity { of, rule: own.rule, bound },
            None => Finding::Bound { of, side, bound },
        };
    lemmas.push(lemma);
    Some((finding, lemmas))
}

/// Asks each LP for the stated bound itself. The best bound at the sample inputs may miss it
/// elsewhere.
pub fn aim(search: &mut Search, target: &mut Target) {
    for claim in target.open.clone() {
        let Some(graph) = graphs::for_target(search, target) else { return };
        if is_sensitivity(claim) {
            let wanted = &Wanted::Stated(claim.bound.clone());
            let pairs = spread::pairs(&search.ledger, target);
            let by_spread =
                pairs.iter().any(|pair| spread::prove(search, target, pair, wanted).0.is_some());
            if !by_spread && let Some(mut twin) = TwinGraph::synchronous(search, target, graph) {
                let templates =
                    [TwinTemplate::Gaps, TwinTemplate::Steady(0), TwinTemplate::Growing];
                templates
                    .into_iter()
                    .any(|template| twin::prove(search, target, &mut twin, template, wanted).0);
            }
        } else if target.exact(&search.ledger).is_none() {
            let highest = claim.bound.degree().max(degree(&target.payoff)).max(2) + 1;
            let near = EnvelopeTemplate {
                near: REFINEMENTS[1],
                ..EnvelopeTemplate::plain(claim.bound.degree().max(1))
            };
            let degrees = 1..=search.task.request.degree.unwrap_or(highest);
            degrees.flat_map(EnvelopeTemplate::all).chain([near]).any(|template| {
                envelope::improve(search, target, graph, (claim.side, template), Some(&claim.bound))
            });
        }
        settle(search, target);
    }
}
