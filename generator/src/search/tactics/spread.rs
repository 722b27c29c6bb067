//! Sensitivity from the gap between an upper bound at one input and a lower bound at another.

use crate::search::analysis::probes;
use crate::search::annotate::System;
use crate::search::bound::Wanted;
use crate::search::bounding::degree;
use crate::search::ledger::Draft;
use crate::search::search::Search;
use crate::search::target::{SIDES, Target, constants};
use crate::search::tuning::{ATTEMPT_WORK, BERNSTEIN_DEGREE};
use senscert_check::Function;
use senscert_check::calculus::certificate::Argument;
use senscert_check::calculus::program::twinned;
use senscert_check::calculus::rules::copies;

type Pair = [(String, Function); 2];

pub fn constant(search: &mut Search, target: &mut Target) {
    if !target.wants_sensitivity() || search.is_settled(target) {
        return;
    }
    // The closest bounds may grow apart where simpler ones do not.
    for pair in pairs(search, target) {
        if let Some(sloped) = prove(search, target, &pair, Wanted::Affine) {
            if sloped
                && search.constants(target).iter().all(|(a, _)| !a.is_zero())
                && is_level(search, &pair)
            {
                prove(search, target, &pair, Wanted::Flat);
            }
            return;
        }
    }
}

/// Where no constants are found: a polynomial in δ and the inputs.
pub fn local(search: &mut Search, target: &mut Target) {
    if !target.wants_sensitivity() || !search.constants(target).is_empty() {
        return;
    }
    for pair in pairs(search, target) {
        let (inputs, least) = (
            &pair[0].1.reads() | &pair[1].1.reads(),
            degree(&pair[0].1).max(degree(&pair[1].1)).max(1),
        );
        // A size such as `|x|·δ` needs a square above it.
        for degree in least..=least + 2 {
            if prove(search, target, &pair, Wanted::Local(degree, inputs.clone())).is_some() {
                return;
            } else if search.last_work >= ATTEMPT_WORK {
                break;
            }
        }
    }
}

/// The best lower and upper bound, and then the simplest.
pub fn pairs(search: &Search, target: &Target) -> Vec<Pair> {
    let [lower, upper] = SIDES.map(|side| {
        let bounds = search.ledger.bounds(&target.payoff, side, None).into_iter().rev();
        bounds.min_by_key(|(_, bound)| degree(bound))
    });
    let mut pairs =
        Vec::from_iter(search.pair(target).into_iter().chain(lower.zip(upper).map(Pair::from)));
    pairs.dedup();
    pairs.retain(|pair| pair.iter().all(|(_, bound)| degree(bound) <= BERNSTEIN_DEGREE));
    pairs
}

/// Whether the bounds stay level far out, so that a claim with A = 0 may hold.
fn is_level(search: &Search, pair: &Pair) -> bool {
    let level = |bound, ends: &[_; 2]| matches!(probes::values(bound, ends)[..], [near, far] if near == far);
    pair.iter().all(|(_, bound)| search.inputs.far.iter().all(|ends| level(bound, ends)))
}

/// Adds the bound if it gains. Gives `None` if there is none, and else whether it grows with δ.
pub fn prove(
    search: &mut Search,
    target: &Target,
    [(lower, low), (upper, high)]: &Pair,
    wanted: Wanted,
) -> Option<bool> {
    search.attempt(format_args!("spread of {} ({wanted})", target.label()), |search| {
        let (subject, second) = (search.subject, copies(&search.subject.vary));
        let whole = subject
            .program
            .integers
            .iter()
            .flat_map(|name| [name.clone(), twinned(name)])
            .collect();
        let apart = high.clone().minus(&low.substitute(&second)?)?.into();
        let pair = subject.pair(&second)?;
        // Squares are slow, and seldom shorten a bound that products prove.
        let mut solved = None;
        for squares in [false, true] {
            if solved.is_none()
                && (!squares || matches!(wanted, Wanted::Local(..) | Wanted::Stated(_)))
            {
                let (mut system, near) = (System::new(&mut search.prover), &search.inputs.near);
                let posed = wanted.pose(&mut system, ((&pair, &whole), &second), &apart, near)?;
                solved = posed.solve(system, squares)?;
            }
        }
        let Some((bound, values)) = solved else { return Ok(None) };
        if matches!(wanted, Wanted::Stated(_))
            || constants(&bound).is_none_or(|found| search.improves(target, &found))
        {
            let by = Argument::Spread {
                of: target.of(),
                lower: lower.clone(),
                upper: upper.clone(),
                bound: bound.to_string(),
            };
            let draft = Draft::new(
                format!("spread of {}", target.label()),
                by,
                [lower.clone(), upper.clone()],
            );
            search.prove(Draft { plans: values.plans, ..draft })?;
        }
        Ok(Some(bound.degree() > 0))
    })
}
