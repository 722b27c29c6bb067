//! The verdict on each claim that the program states, with the figures behind it.

use super::mean::{self, MeanWriter};
use super::measure::Measure;
use super::sensitivity;
use super::words::{Excerpt, clipped, figure, input, wrapped};
use crate::numeric::decimal::{Toward, exact, to_digits};
use crate::present::checked::Checked;
use crate::present::condition::{tidy, written};
use senscert_check::algebra::DELTA;
use senscert_check::calculus::program::{ITERATIONS, evaluate};
use senscert_check::syntax::{Claim, Quantity, parse_number};
use senscert_check::{
    Bounds, Condition, Input, OutputClaim, Position, Rational, Scheduled, Side, Verdict,
};

pub fn word(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Proved => "proved",
        Verdict::Refuted(_) => "refuted",
        Verdict::Open => "open",
    }
}

/// What contradicts a refuted claim, or the nearest that was proved of an open one, in `room` lines.
pub fn evidence(checked: &Checked, claim: &Claim, verdict: &Verdict, room: usize) -> Excerpt {
    let payoff = claim.payoff().map(|payoff| payoff.to_string()).unwrap_or_default();
    let output = checked.claims.outputs.iter().find(|output| output.variable == payoff);
    let bounds = match claim.quantity {
        Quantity::Iterations => Some(&checked.claims.iterations),
        _ => output.map(|output| &output.bounds),
    };
    let is_sensitivity = matches!(claim.quantity, Quantity::Sensitivity(_));
    let measure = Measure::of(&payoff, &checked.program);
    match verdict {
        Verdict::Proved => Excerpt::default(),
        Verdict::Refuted(inputs) => {
            let figures = match is_sensitivity {
                true => output.and_then(|it| too_far_apart(checked, claim, &measure, it, inputs)),
                false => bounds.and_then(|it| beyond(claim, &measure, it, inputs.first()?)),
            };
            let from = clipped(&Vec::from_iter(inputs.iter().map(input)).join(" and "));
            let from = inputs.iter().any(|it| !it.is_empty()).then(|| format!("from {from},"));
            let scheduler = bounds.and_then(|it| scheduled(claim, it, inputs.first()?));
            let choices = scheduler.filter(|_| !is_sensitivity).map(choices).unwrap_or_default();
            Vec::from_iter(from.into_iter().chain(choices).chain(figures)).into()
        }
        Verdict::Open => {
            let nearest = match is_sensitivity {
                true => output.map(|output| sensitivity::summary(checked, output)),
                false => bounds.map(|bounds| {
                    let bounds = mean::on_side(bounds, claim.side, &checked.claims.domain);
                    MeanWriter::new(checked, &measure, room).write(match claim.side {
                        Side::Lower => [&bounds, &[]],
                        Side::Upper => [&[], &bounds],
                    })
                }),
            };
            match nearest.filter(|nearest| !nearest.lines.is_empty()) {
                Some(nearest) => {
                    Excerpt::from(vec!["the best that was proved:".into()]).and(nearest.indented())
                }
                None => vec!["no bound of this kind was proved".into()].into(),
            }
        }
    }
}

/// The claim's right side at one input and distance.
fn allowed(claim: &Claim, input: &Input, delta: &Rational) -> Option<Rational> {
    let values = input.iter().map(|(name, value)| (name.as_str(), value)).chain([(DELTA, delta)]);
    let state = values.map(|(name, value)| (name.into(), value.clone())).collect();
    evaluate(&claim.bound.clone().into(), &state).ok()
}

/// The bound for one scheduler, from the input `at`, that the claim cannot hold with.
fn scheduled<'a>(claim: &Claim, bounds: &'a Bounds, at: &Input) -> Option<&'a Scheduled> {
    let limit = allowed(claim, at, &Rational::ZERO)?;
    let passes = |it: &Scheduled| (&(&it.bound - &limit) * &claim.side.sign()).is_positive();
    bounds.scheduled.iter().rfind(|it| it.input == *at && it.side != claim.side && passes(it))
}

/// What the scheduler does at each `*`.
fn choices(found: &Scheduled) -> Vec<String> {
    let line = |(at, when): (&Position, &Condition)| {
        let when = match tidy(when) {
            when if when == Condition::TRUE => "always takes its arm".into(),
            when if when == Condition::of(false) => "never takes its arm".into(),
            when => {
                format!("takes its arm when {}", written(&when).replace(ITERATIONS, "#iterations"))
            }
        };
        wrapped(&clipped(&format!("if the `*` at {at} {when},")))
    };
    found.choices.iter().flat_map(line).collect()
}

/// The bound from the input `at` that a claim on a mean cannot hold with.
fn beyond(claim: &Claim, measure: &Measure, bounds: &Bounds, at: &Input) -> Option<String> {
    let opposed = bounds.at.iter().filter(|(input, side, _)| input == at && *side != claim.side);
    let plain =
        opposed.max_by_key(|(.., bound)| bound * &claim.side.sign()).map(|it| (&it.1, &it.2));
    let (side, found) = scheduled(claim, bounds, at).map(|it| (&it.side, &it.bound)).or(plain)?;
    let ((sign, toward), (claimed, _)) = (mean::relation(*side), mean::relation(claim.side));
    let [found, limit] = kept_apart(found, toward, &allowed(claim, at, &Rational::ZERO)?);
    Some(format!("{} {sign} {found}, but the claim says {claimed} {limit}", measure.mean()))
}

/// The difference between the means from two `inputs` that a sensitivity claim cannot hold with.
fn too_far_apart(
    checked: &Checked,
    claim: &Claim,
    measure: &Measure,
    output: &OutputClaim,
    inputs: &[Input],
) -> Option<String> {
    output.at_least.iter().filter(|pair| pair.inputs == inputs).find_map(|pair| {
        let limits = inputs.iter().filter_map(|at| Some((allowed(claim, at, &pair.delta)?, at)));
        let (limit, at) = limits.min().filter(|(limit, _)| *limit < pair.difference)?;
        let reads_inputs = claim.bound.reads().any(|name| **name != *DELTA);
        let place = if reads_inputs { format!(" from {}", input(at)) } else { String::new() };
        let [found, limit] = kept_apart(&pair.difference, Toward::Down, &limit);
        let (change, delta, distance) = (measure.change(), checked.delta, exact(&pair.delta));
        Some(format!(
            "{change} ≥ {found} at {delta} = {distance}, but the claim says ≤ {limit}{place}"
        ))
    })
}

/// Both figures, rounded towards each other, with enough digits to show the gap between them.
fn kept_apart(found: &Rational, toward: Toward, limit: &Rational) -> [String; 2] {
    let usual = [figure(found, toward), figure(limit, toward.opposite())];
    let longer = [8, 16, 32, 64].into_iter().map(|digits| {
        [to_digits(found, digits, toward), to_digits(limit, digits, toward.opposite())]
    });
    let shows_gap = |texts: &[String; 2]| match texts.each_ref().map(|text| parse_number(text)) {
        [Ok(one), Ok(other)] => one.cmp(&other) == found.cmp(limit),
        _ => false,
    };
    let exactly = || [exact(found), exact(limit)];
    [usual].into_iter().chain(longer).find(shows_gap).unwrap_or_else(exactly)
}
