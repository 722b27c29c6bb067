//! How tight a sensitivity claim is: two inputs whose means are shown to lie far apart.

use crate::numeric::number::{self, from_checker, to_checker};
use crate::search::analysis::pairs::{self, Pair};
use crate::search::analysis::probes::float;
use crate::search::search::Search;
use crate::search::staging::assignments;
use crate::search::target::{Cited, Target};
use crate::search::tuning::{JUMP_DISTANCE, JUMP_RATIO};
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::calculus::certificate::Finding;
use senscert_check::calculus::program::{State, evaluate};
use senscert_check::{Limit, Rational, Side};

pub fn run(search: &mut Search, target: &mut Target) {
    let Some([lower, upper]) =
        search.pair(target).filter(|_| target.surveyed && target.wants_sensitivity())
    else {
        return;
    };
    let steep =
        |delta: f64, difference: f64| if delta > JUMP_DISTANCE { difference / delta } else { 0.0 };
    let jump = |delta: f64, difference: f64| {
        if delta <= JUMP_DISTANCE && difference > JUMP_RATIO * delta { difference } else { 0.0 }
    };
    let continuous = search.constants(target).iter().any(|(_, b)| b.is_zero());
    let scores: [&dyn Fn(f64, f64) -> f64; 2] = [&steep, &jump];
    for score in &scores[..if continuous { 1 } else { 2 }] {
        let found = search.attempt(format_args!("inputs apart for {}", target.label()), |search| {
            let best = pairs::best(
                search.subject,
                &search.inputs,
                [&lower.1, &upper.1],
                |_, delta, difference| score(delta, difference),
            )?;
            let Some(pair) = best else { return Ok(None) };
            Ok(finding(search, target, &pair)?
                .filter(|(_, difference)| score(float(&pair.delta), float(difference)) > 0.0))
        });
        target.findings.extend(found.map(|(cited, _)| cited));
    }
}

/// The best bound on one side of the mean from one input, and its lemma.
pub fn at(
    search: &Search,
    target: &Target,
    side: Side,
    input: &State,
) -> Result<Option<(Rational, String)>, Limit> {
    let bounds = search.ledger.bounds(&target.payoff, side, Some(input)).into_iter();
    let values = bounds
        .map(|(lemma, bound)| Ok((evaluate(&bound, input)?, lemma)))
        .collect::<Result<Vec<_>, Limit>>()?;
    Ok(values.into_iter().min_by_key(|(value, _)| value * &side.sign()))
}

/// A short number near `value`, on the side where a bound stays true.
pub fn shortened(value: Rational, side: Side) -> Rational {
    let (exact, mode) = (
        from_checker(&value),
        if side == Side::Upper { RoundingMode::Ceiling } else { RoundingMode::Floor },
    );
    if number::bits(&exact) > 64 { to_checker(&number::round(&exact, 15, mode)) } else { value }
}

/// That the means from two inputs differ, and by how much.
pub fn finding(
    search: &Search,
    target: &Target,
    Pair { inputs, delta }: &Pair,
) -> Result<Option<(Cited, Rational)>, Limit> {
    let Some((low, high)) = at(search, target, Side::Lower, &inputs[0])?.zip(at(
        search,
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
