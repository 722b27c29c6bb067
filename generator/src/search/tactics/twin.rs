//! Sensitivity by an annotation of two runs that share their draws.

use super::envelope::for_twin;
use crate::search::analysis::flow;
use crate::search::bound::Wanted;
use crate::search::pairing::{Pairing, Shape};
use crate::search::search::Search;
use crate::search::target::Target;
use crate::search::tuning::QUICK_TWIN_WORK;
use senscert_check::algebra::{DELTA, Polynomial};

pub fn constant(search: &mut Search, target: &mut Target) {
    if !target.wants_sensitivity() || search.is_settled(target) {
        return;
    }
    let Some(scene) = search.scene_for(target) else { return };
    // Where runs can leave at different times however close they are, the spread does as well.
    let leaves_apart = flow::moves_an_exit(&search.scene(scene).frame.graph, &search.subject.vary);
    if leaves_apart && !search.constants(target).is_empty() {
        return;
    }
    let Some(pairing) =
        for_twin(search, target).and_then(|scene| Pairing::plain(search, target, scene))
    else {
        return;
    };
    let [plain, steady, growing] = Shape::ALL;
    let found = pairing.prove(search, target, plain, &Wanted::Affine);
    let quick = search.last_work < QUICK_TWIN_WORK && !leaves_apart;
    for choice in 0..2 {
        pairing.prove(search, target, Shape { steady: Some(choice), ..steady }, &Wanted::Affine);
    }
    let known = search.constants(target);
    if known.is_empty() || (quick && (!found || known.iter().all(|(_, b)| !b.is_zero()))) {
        pairing.prove(search, target, growing, &Wanted::Affine);
    }
}

/// Where no constants are found, and no envelopes give a bound that vanishes with δ.
pub fn local(search: &mut Search, target: &mut Target) {
    let known = search.ledger.sensitivities(&target.payoff);
    let vanishes = |bound: &Polynomial| {
        bound.terms().iter().all(|(monomial, _)| monomial.factors().contains(&DELTA.into()))
    };
    if !target.wants_sensitivity()
        || !search.constants(target).is_empty()
        || known.iter().any(|(.., bound)| vanishes(bound))
    {
        return;
    }
    let Some(scene) = search.scene_for(target) else { return };
    if known.is_empty()
        || !flow::moves_an_exit(&search.scene(scene).frame.graph, &search.subject.vary)
    {
        let Some(pairing) =
            for_twin(search, target).and_then(|scene| Pairing::plain(search, target, scene))
        else {
            return;
        };
        let Ok(inputs) = search.subject.live(target.payoff.reads()) else { return };
        let [plain, _, growing] = Shape::ALL;
        let tries = [(plain, 2), (growing, 2), (growing, 3)];
        tries.into_iter().any(|(shape, degree)| {
            pairing.prove(search, target, shape, &Wanted::Local(degree, inputs.clone()))
        });
    }
}
