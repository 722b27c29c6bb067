//! How tight a sensitivity claim is: two inputs whose means are shown to lie far apart.

use super::pairs::{self, Pair};
use crate::analysis::samples::float;
use crate::numeric::number::{self, from_checker, to_checker};
use crate::search::graphs::assignments;
use crate::search::ledger::Ledger;
use crate::search::state::Search;
use crate::search::target::{Cited, Target};
use crate::tuning::{JUMP_DISTANCE, JUMP_RATIO};
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::calculus::certificate::Finding;
use senscert_check::calculus::program::{State, evaluate};
use senscert_check::{Limit, Rational, Side};

pub fn run(Search { task, ledger, solver, .. }: &mut Search, target: &mut Target) {
    let Some([lower, upper]) =
        target.pair(ledger).filter(|_| target.surveyed && target.wants_sensitivity())
    else {
        return;
    };
    let steep =
        |delta: f64, difference: f64| if delta > JUMP_DISTANCE { difference / delta } else { 0.0 };
    let jump = |delta: f64, difference: f64| {
        if delta <= JUMP_DISTANCE && difference > JUMP_RATIO * delta { difference } else { 0.0 }
    };
    let continuous = target.constants(ledger).iter().any(|(_, b)| b.is_zero());
    let scores: [&dyn Fn(f64, f64) -> f64; 2] = [&steep, &jump];
    for score in &scores[..if continuous { 1 } else { 2 }] {
        let found = solver.attempt(format_args!("inputs apart for {}", target.label()), |_| {
            let best = pairs::best(
                task.subject,
                &task.inputs,
                [&lower.value, &upper.value],
                |_, delta, difference| score(delta, difference),
            )?;
            let Some(pair) = best else { return Ok(None) };
            Ok(finding(ledger, target, &pair)?
                .filter(|(_, difference)| score(float(&pair.delta), float(difference)) > 0.0))
        });
        target.findings.extend(found.map(|(cited, _)| cited));
    }
}

/// The best bound on one side of the mean from one input, and its lemma.
pub fn at(
    ledger: &Ledger,
    target: &Target,
    side: Side,
    input: &State,
) -> Result<Option<(Rational, String)>, Limit> {
    let single = Target { scheduler: target.scheduler.clone(), ..target.from(input) };
    let bounds = single.bounds(ledger, side).into_iter();
    let values = bounds
        .map(|bound| Ok((evaluate(&bound.value, input)?, bound.lemma)))
        .collect::<Result<Vec<_>, Limit>>()?;
    Ok(values.into_iter().min_by_key(|(value, _)| value * &side.sign()))
}

/// A short number near `value`, on the side where a bound stays true.
pub fn shortened(value: Rational, side: Side) -> Rational {
    let mode = if side == Side::Upper { RoundingMode::Ceiling } else { RoundingMode::Floor };
    to_checker(&number::shortened(from_checker(&value), 64, 15, mode))
}

/// The same, but a fraction of up to some 40 digits stays exact.
pub fn kept_short(value: Rational, side: Side) -> Rational {
    if number::bits(&from_checker(&value)) <= 128 { value } else { shortened(value, side) }
}

/// That the means from two inputs differ, and by how much.
pub fn finding(
    ledger: &Ledger,
    target: &Target,
    Pair { inputs, delta }: &Pair,
) -> Result<Option<(Cited, Rational)>, Limit> {
    let Some((low, high)) = at(ledger, target, Side::Lower, &inputs[0])?.zip(at(
        ledger,
        target,
        Side::Upper,
        &inputs[1],
    )?) else {
        return Ok(None);
    };
    let difference = shortened(&low.0 - &high.0, Side::Lower);
    let inputs = (assignments(&inputs[0]), assignments(&inputs[1]));
    let finding = Finding::Apart {
        of: target.of(),
        inputs,
        delta: delta.to_string(),
        difference: difference.to_string(),
    };
    Ok(difference.is_positive().then_some(((finding, vec![low.1, high.1]), difference)))
}
