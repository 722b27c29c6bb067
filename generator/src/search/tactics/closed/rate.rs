//! Sensitivity from an exact mean with quotients or powers.
//!
//! Where the mean is linear in the inputs that vary, its slope is a formula in the others. For
//! `0.9^n·x` with n fixed, that gives `0.9^n·δ`, the rate at which the loop forgets x.

use crate::analysis::samples;
use crate::search::ledger::Candidate;
use crate::search::state::Search;
use crate::search::tactics::sensitivity::Wanted;
use crate::search::tactics::spread;
use crate::search::target::{Target, delta, is_sensitivity};
use crate::symbolic::has_terms;
use senscert_check::Limit;
use senscert_check::algebra::{Function, Polynomial};
use senscert_check::calculus::certificate::Argument;
use senscert_check::calculus::program::Subject;

pub fn run(search: &mut Search, target: &mut Target) {
    let is_closed = target.exact(&search.ledger).is_some_and(|mean| mean.is_partial());
    let Some(pair @ [lower, upper]) =
        &target.pair(&search.ledger).filter(|_| is_closed && target.wants_sensitivity())
    else {
        return;
    };
    for claim in target.open.iter().filter(|claim| is_sensitivity(claim)) {
        spread::prove(search, target, pair, &Wanted::Stated(claim.bound.clone()));
    }
    let (Search { task, ledger, solver, .. }, stem) =
        (search, format!("rate of {}", target.label()));
    solver.attempt(stem.clone(), |prover| {
        let Some(slope) = slope(task.subject, target, &upper.value)?.filter(has_terms) else {
            return Ok(None);
        };
        let (lower, upper, bound) =
            (lower.lemma.clone(), upper.lemma.clone(), (&slope * &delta())?.to_string());
        ledger
            .prove(
                prover,
                Candidate::new(stem, Argument::Spread { of: target.of(), lower, upper, bound }),
            )
            .map(Some)
    });
}

/// The sum of the sizes of the mean's partial derivatives, if those read no input that varies. One
/// whose sign changes between the sample inputs keeps an `abs`.
fn slope(subject: &Subject, target: &Target, mean: &Function) -> Result<Option<Polynomial>, Limit> {
    let Some(mean) = mean.as_polynomial().filter(|mean| !subject.varies_in_a_term(mean)) else {
        return Ok(None);
    };
    let mut slope = Polynomial::default();
    for name in &subject.vary {
        let partial = crate::symbolic::fraction::simplified(&mean.derivative(name)?)?;
        if partial.reads().any(|read| subject.vary.contains(read)) {
            return Ok(None);
        }
        let values = samples::values(&partial.clone().into(), &target.samples.near);
        slope = match (values.iter().any(|it| *it < 0.0), values.iter().any(|it| *it > 0.0)) {
            (false, _) => &slope + &partial,
            (true, false) => &slope - &partial,
            (true, true) => &slope + &senscert_check::algebra::Operator::Abs.of(&[partial])?,
        }?;
    }
    Ok(Some(slope))
}
