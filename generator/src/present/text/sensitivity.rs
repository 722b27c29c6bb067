//! The lines that bound how far a mean moves, from above and from below.

use super::quantity::Quantity;
use super::words::{SUMMARY, figure, input, with_delta};
use crate::numeric::decimal::{Toward, approximate, is_long};
use crate::present::brief::{brief, is_non_negative};
use crate::search::tactics::paper::is_as_good;
use senscert_check::algebra::DELTA;
use senscert_check::{
    Claims, Condition, Difference, LocalSensitivity, OutputClaim, Polynomial, Rational, Sensitivity,
};

/// A longer constant of a sensitivity claim is shown only rounded.
const CONSTANT_WIDTH: usize = 16;
/// Two inputs show a jump if they are no further apart than 1 in this many,
const JUMP_NEARNESS: i64 = 1_000_000;
/// and their means are more than this many times as far apart.
const JUMP_RATIO: i64 = 1000;

/// The claims that no other one beats, smallest B first.
pub fn best(output: &OutputClaim) -> Vec<&Sensitivity> {
    let mut claims = Vec::from_iter(&output.sensitivity);
    claims.sort_by_key(|claim| (&claim.b, &claim.a));
    let mut kept: Vec<&Sensitivity> = Vec::new();
    for claim in claims {
        if !kept.iter().any(|better| is_as_good(better, claim)) {
            kept.push(claim);
        }
    }
    kept
}

/// The local claims that no other one is seen to beat.
pub fn best_local<'a>(output: &'a OutputClaim, claims: &Claims) -> Vec<&'a LocalSensitivity> {
    let domain = with_distance(&claims.domain);
    let beats = |one: &LocalSensitivity, other: &LocalSensitivity| {
        (&other.bound - &one.bound).is_ok_and(|room| is_non_negative(&room.into(), &domain))
    };
    let mut kept: Vec<&LocalSensitivity> = Vec::new();
    for claim in &output.local_sensitivity {
        if !kept.iter().any(|better| beats(better, claim)) {
            kept.retain(|worse| !beats(claim, worse));
            kept.push(claim);
        }
    }
    kept
}

/// The local claims that add to the constant ones: all, or those that alone shrink to 0 with δ.
pub fn needed_local<'a>(output: &'a OutputClaim, claims: &Claims) -> Vec<&'a LocalSensitivity> {
    let mut local = best_local(output, claims);
    if !output.sensitivity.is_empty() {
        local.retain(|claim| least_slope(output).is_none() && vanishes(&claim.bound));
    }
    local
}

fn vanishes(bound: &Polynomial) -> bool {
    bound.terms().iter().all(|(monomial, _)| monomial.factors().contains(&DELTA.into()))
}

fn least_slope(output: &OutputClaim) -> Option<&Rational> {
    output.sensitivity.iter().filter(|claim| claim.b.is_zero()).map(|claim| &claim.a).min()
}

fn with_distance(domain: &Condition) -> Condition {
    let distance = Condition::non_negative(&Polynomial::variable(&DELTA.into()));
    Condition::all([domain.clone()].into_iter().chain(distance))
}

/// `57/5·δ + 52/5`, with decimals beside long fractions, and in place of very long ones.
pub fn bound(Sensitivity { a, b, .. }: &Sensitivity) -> String {
    let written = |show: &dyn Fn(&Rational) -> String| match (a.is_zero(), b.is_zero()) {
        (true, _) => show(b),
        (false, true) => format!("{}·δ", show(a)),
        (false, false) => format!("{}·δ + {}", show(a), show(b)),
    };
    let unwieldy = [a, b].iter().any(|value| value.to_string().len() > CONSTANT_WIDTH);
    let exact = written(&Rational::to_string);
    let rounded = written(&|value| approximate(value, Toward::Up));
    match is_long(a) || is_long(b) {
        false => exact,
        true if unwieldy || rounded == written(&|value| approximate(value, Toward::Down)) => {
            rounded
        }
        true => format!("{exact} ≤ {rounded}"),
    }
}

/// A local bound, and whether it is shown exactly.
pub fn local_bound(claim: &LocalSensitivity, claims: &Claims) -> (String, bool) {
    let shown = brief(&claim.bound.clone().into(), Toward::Up, &with_distance(&claims.domain));
    (with_delta(&shown.text, claims), shown.is_exact)
}

/// The best constant claims, then those in `local`.
pub fn upper(output: &OutputClaim, local: &[&LocalSensitivity], claims: &Claims) -> Vec<String> {
    let change = Quantity::of(&output.variable, claims).change();
    let constant = |claim: &Sensitivity| format!("{change} ≤ {}  ({})", bound(claim), claim.rule);
    let mut lines = Vec::from_iter(best(output).into_iter().map(constant));
    for claim in local {
        let (bound, is_exact) = local_bound(claim, claims);
        lines.push(format!("{change} ≤ {bound}  ({}, local)", claim.rule));
        lines.extend((!is_exact).then(|| SUMMARY.into()));
    }
    lines
}

fn ratio(pair: &Difference) -> Option<Rational> {
    pair.difference.over(&pair.delta).ok().filter(Rational::is_positive)
}

/// The pair of inputs whose means differ most for their distance, and that ratio.
pub fn steepest(output: &OutputClaim) -> Option<(&Difference, Rational)> {
    let pairs = output.at_least.iter().filter_map(|pair| Some((pair, ratio(pair)?)));
    pairs.max_by(|(_, one), (_, other)| one.cmp(other))
}

/// The pair of inputs that shows the largest jump.
pub fn jump(output: &OutputClaim) -> Option<&Difference> {
    let is_jump = |pair: &&Difference| {
        &pair.delta * &Rational::whole(JUMP_NEARNESS) <= Rational::ONE
            && ratio(pair).is_some_and(|ratio| ratio > Rational::whole(JUMP_RATIO))
    };
    // A mean that is proved continuous may be steep, but has no jump.
    let is_continuous = least_slope(output).is_some()
        || output.local_sensitivity.iter().any(|claim| vanishes(&claim.bound));
    let jumps = output.at_least.iter().filter(is_jump);
    jumps.max_by_key(|pair| &pair.difference).filter(|_| !is_continuous)
}

/// What the pairs of inputs rule out: small constants, or that the mean moves smoothly.
pub fn lower(output: &OutputClaim) -> Option<String> {
    if let Some(Difference { inputs, difference, .. }) = jump(output) {
        let ([high, low], size) = (inputs.each_ref().map(input), figure(difference, Toward::Down));
        return Some(format!("the mean jumps by at least {size} between {low} and {high}"));
    }
    let least = approximate(&steepest(output)?.1, Toward::Down);
    Some(match least_slope(output) {
        Some(a) => format!("A ≤ {}, and no A below {least} is true", approximate(a, Toward::Up)),
        None => format!("no bound A·δ with A below {least} is true"),
    })
}
