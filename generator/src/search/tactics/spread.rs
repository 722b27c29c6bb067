//! Sensitivity from the *spread* of two envelopes: if `L ≤ mean ≤ U`, then the means from inputs x
//! and x′ differ by at most `U(x) − L(x′)`. An LP bounds that over all pairs within δ.

use super::sensitivity::Wanted;
use crate::analysis::{degree, samples};
use crate::search::ledger::{Candidate, Ledger, MeanBound};
use crate::search::state::Search;
use crate::search::target::{SIDES, Target};
use crate::synthesis::{Precision, Problem};
use crate::tuning::{ATTEMPT_WORK, BERNSTEIN_DEGREE, CLOSED_FORM_WORK, MANY_INPUTS};
use senscert_check::Polynomial;
use senscert_check::calculus::certificate::Argument;
use senscert_check::calculus::rules::bounds_spread;

pub fn constant(search: &mut Search, target: &mut Target) {
    if !target.may_improve(&search.ledger) {
        return;
    }
    for pair in pairs(&search.ledger, target) {
        if let (Some(bound), _) = prove(search, target, &pair, &Wanted::Affine) {
            let is_sloped = target.constants(&search.ledger).iter().all(|(a, _)| !a.is_zero());
            let is_dear =
                search.task.subject.inputs.len() > MANY_INPUTS && pair[0].value.is_partial();
            if bound.degree() > 0 && is_sloped && !is_dear && is_level(target, &pair) {
                prove(search, target, &pair, &Wanted::Flat);
            }
            return;
        }
    }
}

/// Where no constants are found: a polynomial in δ and the inputs.
pub fn local(search: &mut Search, target: &mut Target) {
    let is_closed = target.exact(&search.ledger).is_some_and(|mean| mean.is_partial());
    if !target.wants_a_local_bound(&search.ledger) || is_closed {
        return;
    }
    let mut found = false;
    for pair @ [lower, upper] in &pairs(&search.ledger, target) {
        let inputs = &lower.value.reads() | &upper.value.reads();
        let least = degree(&lower.value).max(degree(&upper.value)).max(1);
        // A size such as `|x|·δ` needs a square above it. Once one pair has given a bound, the
        // simpler pair gets a single try, since its bound may be the tighter far out.
        for degree in least..=if found { least } else { least + 2 } {
            let (bound, work) = prove(search, target, pair, &Wanted::Local(degree, inputs.clone()));
            found |= bound.is_some();
            if found || work >= ATTEMPT_WORK {
                break;
            }
        }
    }
}

/// The best lower and upper bound, and then the simplest: the best may grow apart where those do not.
pub fn pairs(ledger: &Ledger, target: &Target) -> Vec<[MeanBound; 2]> {
    let [lower, upper] = SIDES.map(|side| {
        let bounds = target.formulas(ledger, side).into_iter().rev();
        bounds.min_by_key(|bound| degree(&bound.value))
    });
    let [low, high] = SIDES.map(|side| target.best_of(side, target.formulas(ledger, side)));
    let mut pairs =
        Vec::from_iter(low.zip(high).into_iter().chain(lower.zip(upper)).map(<[_; 2]>::from));
    pairs.dedup();
    pairs.retain(|pair| pair.iter().all(|bound| degree(&bound.value) <= BERNSTEIN_DEGREE));
    pairs
}

/// Whether the bounds stay level far out, so that a claim with A = 0 may hold.
fn is_level(target: &Target, pair: &[MeanBound; 2]) -> bool {
    let level = |bound, ends: &[_; 2]| matches!(samples::values(bound, ends)[..], [near, far] if near == far);
    pair.iter().all(|bound| target.samples.far.iter().all(|ends| level(&bound.value, ends)))
}

/// The lemma that this pair of bounds on the mean gives this bound on the sensitivity.
pub fn lemma(target: &Target, pair: &[MeanBound; 2], bound: &Polynomial) -> Candidate {
    let [lower, upper] = pair.each_ref().map(|side| side.lemma.clone());
    let by = Argument::Spread { of: target.of(), lower, upper, bound: bound.to_string() };
    Candidate::new(format!("spread of {}", target.label()), by)
}

/// Gives the best bound of the kind that is wanted, and the work that it took. The bound becomes
/// a lemma if it gains.
pub fn prove(
    Search { task, ledger, solver, .. }: &mut Search,
    target: &Target,
    pair @ [lower, upper]: &[MeanBound; 2],
    wanted: &Wanted,
) -> (Option<Polynomial>, usize) {
    let stem = format!("spread of {}", target.label());
    let is_stated = matches!(wanted, Wanted::Stated(_));
    let is_closed = (lower.value.is_partial() || upper.value.is_partial()) && !is_stated;
    let share = if is_closed { CLOSED_FORM_WORK } else { ATTEMPT_WORK };
    solver.measured(share, format!("{stem} ({wanted})"), |prover| {
        // Squares are slow, and seldom shorten a bound that products prove.
        let curved = matches!(wanted, Wanted::Local(..) | Wanted::Vanishing(..)) || is_stated;
        for squares in [false, true].into_iter().take(1 + usize::from(curved)) {
            let mut problem = Problem::new(prover);
            let (bound, objectives) = wanted.template(&mut problem, &target.samples.near)?;
            bounds_spread(&mut problem, task.subject, [&lower.value, &upper.value], &bound)?;
            let Some(solution) = problem.minimise(&objectives, Precision::Near { squares })? else {
                continue;
            };
            let bound = solution.polynomial(&bound)?;
            if wanted.is_worth_proving(ledger, target, &bound) {
                let candidate = lemma(target, pair, &bound);
                ledger.prove(prover, Candidate { plans: solution.plans, ..candidate })?;
            }
            return Ok(Some(bound));
        }
        Ok(None)
    })
}
