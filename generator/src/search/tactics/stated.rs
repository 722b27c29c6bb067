//! The claims that the author states: holds each new lemma against them, and aims at those left.

use super::{disproof, spread};
use crate::search::bound::Wanted;
use crate::search::bounding::{Shape, degree};
use crate::search::ledger::Draft;
use crate::search::pairing::{self, Pairing};
use crate::search::search::Search;
use crate::search::target::{Cited, SIDES, Target, is_sensitivity};
use crate::search::tuning::REFINEMENTS;
use senscert_check::calculus::certificate::{Argument, Finding};
use senscert_check::syntax::Claim;

/// Closes each open claim that the lemmas so far prove or refute.
pub fn settle(search: &mut Search, target: &mut Target) {
    let bounds = SIDES
        .into_iter()
        .flat_map(|side| search.ledger.bounds(&target.payoff, side, None))
        .map(|(lemma, _)| lemma);
    let mut fresh =
        Vec::from_iter(bounds.chain(
            search.ledger.sensitivities(&target.payoff).into_iter().map(|(lemma, ..)| lemma),
        ));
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
    let (known, mut ways) = (search.ledger.sensitivities(&target.payoff), Vec::new());
    if is_sensitivity(claim) {
        for (from, _, given) in &known {
            // The rule is the least of those that prove this bound, so all their lemmas must stay.
            let cites = Vec::from_iter(
                known.iter().filter(|(.., other)| other == given).map(|(lemma, ..)| lemma.clone()),
            );
            ways.push((
                from.clone(),
                cites,
                Argument::Widen { of: of.clone(), given: given.to_string(), bound: bound.clone() },
            ));
        }
    } else {
        for (from, _) in search.ledger.bounds(&target.payoff, side, None) {
            ways.push((
                from.clone(),
                vec![from.clone()],
                Argument::Weaken { from, of: of.clone(), side, bound: bound.clone() },
            ));
        }
    }
    let lemma = ways.into_iter().filter(|(from, ..)| fresh.contains(from)).find_map(
        |(from, cites, by)| {
            let draft = Draft::new(format!("claim at line {}", claim.at.line), by, cites);
            search.attempt(format_args!("{claim}, from {from}"), |search| {
                search.prove(draft).map(Some)
            })
        },
    )?;
    let finding = match search
        .ledger
        .sensitivities(&target.payoff)
        .into_iter()
        .find(|(name, ..)| *name == lemma)
    {
        Some((_, rule, _)) => Finding::Sensitivity { of, rule, bound },
        None => Finding::Bound { of, side, bound },
    };
    Some((finding, vec![lemma]))
}

/// Asks each LP for the stated bound itself. The best bound at the sample inputs may miss it
/// elsewhere.
pub fn aim(search: &mut Search, target: &mut Target) {
    for claim in target.open.clone() {
        let Some(scene) = search.scene_for(target) else { return };
        if is_sensitivity(claim) {
            let wanted = Wanted::Stated(claim.bound.clone());
            let by_spread = spread::pairs(search, target)
                .iter()
                .any(|pair| spread::prove(search, target, pair, wanted.clone()).is_some());
            if !by_spread && let Some(pairing) = Pairing::plain(search, target, scene) {
                pairing::Shape::ALL
                    .into_iter()
                    .any(|shape| pairing.prove(search, target, shape, &wanted));
            }
        } else if search.exact(target).is_none() {
            let highest = claim.bound.degree().max(degree(&target.payoff)).max(2) + 1;
            let near = [Shape {
                near: REFINEMENTS[1],
                degree: claim.bound.degree().max(1),
                ..Shape::default()
            }];
            let mut shapes =
                (1..=search.request.degree.unwrap_or(highest)).flat_map(Shape::all).chain(near);
            shapes.any(|shape| {
                search.improve(target, scene, (claim.side, shape), Some(&claim.bound))
            });
        }
        settle(search, target);
    }
}
