//! The verdict on each claim that the program states, with the figures behind it.

use super::quantity::Statement;
use super::words::{figure, input, with_delta};
use super::{mean, sensitivity};
use crate::numeric::decimal::{Toward, exact};
use crate::present::condition::tidy;
use senscert_check::algebra::{Condition, DELTA};
use senscert_check::calculus::program::evaluate;
use senscert_check::syntax::{parse_number, parse_program};
use senscert_check::{Claims, Input, Rational, Side, Stated, Verdict, within_limits};

pub fn word(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Proved => "proved",
        Verdict::Refuted(_) => "refuted",
        Verdict::Open => "open",
    }
}

pub fn claim(stated: &Stated, claims: &Claims) -> String {
    with_delta(&stated.claim, claims)
}

/// A reminder, if the verdicts leave out inputs that the author's `assume` lets in.
pub fn narrowing(claims: &Claims) -> Option<String> {
    claims.stated.first()?;
    let program = within_limits(|| parse_program(&claims.program)).ok()?;
    (tidy(&Condition::all(program.assumptions)) != tidy(&claims.domain))
        .then(|| "(an input that skips the first loop is outside it)".into())
}

/// What contradicts a refuted claim, or the nearest that was proved of an open one.
pub fn evidence(stated: &Stated, claims: &Claims) -> Vec<String> {
    let statement = Statement::read(&stated.claim);
    match &stated.verdict {
        Verdict::Proved => Vec::new(),
        Verdict::Refuted(inputs) => {
            let figures = statement.and_then(|statement| match statement.is_sensitivity {
                true => too_far_apart(&statement, inputs, claims),
                false => beyond(&statement, inputs.first()?, claims),
            });
            let from = Vec::from_iter(inputs.iter().map(input)).join(" and ");
            let from =
                inputs.iter().any(|input| !input.is_empty()).then(|| format!("from {from},"));
            from.into_iter().chain(figures).collect()
        }
        Verdict::Open => match statement.and_then(|statement| nearest(&statement, claims)) {
            Some(lines) if !lines.is_empty() => {
                let lines = lines.iter().map(|line| format!("  {line}"));
                ["the best that was proved:".into()].into_iter().chain(lines).collect()
            }
            _ => vec!["no bound of this kind was proved".into()],
        },
    }
}

fn nearest(statement: &Statement, claims: &Claims) -> Option<Vec<String>> {
    if statement.is_sensitivity {
        let output = statement.output(claims)?;
        let mut lines =
            sensitivity::upper(output, &sensitivity::best_local(output, claims), claims);
        lines.extend(sensitivity::lower(output).filter(|_| !lines.is_empty()));
        return Some(lines);
    }
    let (quantity, domain) = (&statement.quantity, &claims.domain);
    let bounds = mean::on_side(statement.bounds(claims)?, statement.side, domain);
    Some(match statement.side {
        Side::Lower => mean::lines(quantity, [&bounds, &[]], domain),
        Side::Upper => mean::lines(quantity, [&[], &bounds], domain),
    })
}

/// The claim's right side at one input and distance.
fn allowed(statement: &Statement, input: &Input, delta: &Rational) -> Option<Rational> {
    let values = input.iter().map(|(name, value)| (name.as_str(), value)).chain([(DELTA, delta)]);
    let state = values.map(|(name, value)| (name.into(), value.clone())).collect();
    evaluate(&statement.bound.clone().into(), &state).ok()
}

fn beyond(statement: &Statement, at: &Input, claims: &Claims) -> Option<String> {
    let bounds = statement.bounds(claims)?.at.iter();
    let opposed = bounds.filter(|(input, side, _)| input == at && *side != statement.side);
    let (_, side, found) = opposed.max_by_key(|(.., bound)| bound * &statement.side.sign())?;
    let ((sign, toward), (claimed, _)) = (mean::relation(*side), mean::relation(statement.side));
    let [found, limit] = kept_apart(found, toward, &allowed(statement, at, &Rational::ZERO)?);
    Some(format!(
        "{} {sign} {found}, but the claim says {claimed} {limit}",
        statement.quantity.mean()
    ))
}

fn too_far_apart(statement: &Statement, inputs: &[Input], claims: &Claims) -> Option<String> {
    let pairs = statement.output(claims)?.at_least.iter();
    pairs.filter(|pair| pair.inputs == inputs).find_map(|pair| {
        let limits =
            inputs.iter().filter_map(|at| Some((allowed(statement, at, &pair.delta)?, at)));
        let (limit, at) = limits.min()?;
        let reads_inputs = statement.bound.reads().any(|name| **name != *DELTA);
        let place = if reads_inputs { format!(" from {}", input(at)) } else { String::new() };
        let [found, shown] = kept_apart(&pair.difference, Toward::Down, &limit);
        let (change, delta) = (statement.quantity.change(), exact(&pair.delta));
        (limit < pair.difference).then(|| {
            format!("{change} ≥ {found} at δ = {delta}, but the claim says ≤ {shown}{place}")
        })
    })
}

/// Both figures, rounded towards each other, or exact if that would hide the gap between them.
fn kept_apart(found: &Rational, toward: Toward, limit: &Rational) -> [String; 2] {
    let rounded = [figure(found, toward), figure(limit, toward.opposite())];
    match rounded.each_ref().map(|text| parse_number(text)) {
        [Ok(one), Ok(other)] if one.cmp(&other) == found.cmp(limit) => rounded,
        _ => [exact(found), exact(limit)],
    }
}
