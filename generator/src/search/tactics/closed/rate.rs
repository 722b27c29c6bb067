//! Sensitivity from an exact mean with quotients or powers.
//!
//! | the mean | gives | such as |
//! |---|---|---|
//! | linear in the inputs that vary | its slope, as a formula in the others | `0.9^n·δ`, the rate at which a loop forgets |
//! | a quotient on a box | its steepest slope, and its range | `25·δ` and 4, for `1/p` on [0.2, 1] |
//! | any other | what the spread's LP finds | `n·δ` |

use super::boxed;
use crate::analysis::{degree, growth, samples};
use crate::positivity::Prover;
use crate::search::state::Search;
use crate::search::tactics::sensitivity::Wanted;
use crate::search::tactics::{envelope, spread};
use crate::search::target::{SIDES, Target, delta, is_sensitivity};
use crate::symbolic::fraction::simplified;
use crate::symbolic::has_terms;
use crate::tuning::CLOSED_FORM_WORK;
use senscert_check::Limit;
use senscert_check::algebra::{Function, Operator, Polynomial};
use senscert_check::calculus::program::Subject;

pub fn run(search: &mut Search, target: &mut Target) {
    // A polynomial is tame if it is linear, or if the domain is bounded.
    let is_endless = !target.samples.far.is_empty();
    let is_curved = |mean: &Function| mean.is_partial() || (degree(mean) > 1 && is_endless);
    let mean = target.exact(&search.ledger).filter(is_curved);
    let Some((mean, pair)) = mean.zip(target.pair(&search.ledger)) else { return };
    if !target.wants_sensitivity() || target.tables.contains(&pair[0].lemma) {
        return;
    }
    let (subject, stem) = (search.task.subject, format!("rate of {}", target.label()));
    let growth = |_: &mut Prover| Ok(Some(growth::of(subject, &mean, &target.samples.near)?));
    target.growth = search.solver.attempt("the growth of the mean", growth).unwrap_or_default();
    if !target.growth.allows_a_bound() || !mean.is_partial() {
        return;
    }
    for claim in target.open.iter().filter(|claim| is_sensitivity(claim)) {
        let stated = spread::lemma(target, &pair, &claim.bound);
        search.prove(format_args!("the stated {stem}"), stated);
    }
    if let Some(mean) = mean.as_polynomial() {
        let Search { ledger, solver, .. } = search;
        solver.attempt(&stem, |prover| {
            let Some(slope) = slope(subject, target, &mean)?.filter(has_terms) else {
                return Ok(None);
            };
            ledger.prove(prover, spread::lemma(target, &pair, &(&slope * &delta())?)).map(Some)
        });
        let what = format_args!("{stem} on a box");
        solver.attempt(what, |prover| boxed::prove(prover, ledger, target, (&mean, &pair)));
    }
    if target.constants(&search.ledger).is_empty() {
        spread::constant(search, target);
    }
    for degree in 1..=2 {
        let wanted = Wanted::Vanishing(degree, mean.reads());
        if target.has_linear_bound(&search.ledger)
            || spread::prove(search, target, &pair, &wanted).1 >= CLOSED_FORM_WORK
        {
            break;
        }
    }
    // Polynomial envelopes are rougher, but the other tactics can use nothing else.
    let lacks_constants =
        target.growth.allows_constants() && target.constants(&search.ledger).is_empty();
    if lacks_constants || !target.has_linear_bound(&search.ledger) {
        let all = SIDES.into_iter().flat_map(|side| target.bounds(&search.ledger, side));
        target.hidden = all.filter(|bound| bound.value.is_partial()).map(|it| it.lemma).collect();
        envelope::linear(search, target);
        if target.growth.allows_constants() {
            envelope::polynomial(search, target);
        }
    }
}

/// The sum of the sizes of the mean's partial derivatives, if those read no input that varies. One
/// whose sign changes between the sample inputs keeps an `abs`.
fn slope(
    subject: &Subject,
    target: &Target,
    mean: &Polynomial,
) -> Result<Option<Polynomial>, Limit> {
    if subject.varies_in_a_term(mean) {
        return Ok(None);
    }
    let mut slope = Polynomial::default();
    for name in &subject.vary {
        let partial = simplified(&mean.derivative(name)?)?;
        if partial.reads().any(|read| subject.vary.contains(read)) {
            return Ok(None);
        }
        let values = samples::values(&partial.clone().into(), &target.samples.near);
        slope = match (values.iter().any(|it| *it < 0.0), values.iter().any(|it| *it > 0.0)) {
            (false, _) => &slope + &partial,
            (true, false) => &slope - &partial,
            (true, true) => &slope + &Operator::Abs.of(&[partial])?,
        }?;
    }
    Ok(Some(slope))
}
