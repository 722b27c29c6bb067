//! The lines that bound how far a mean moves, from above and from below.

use super::formula::{self, is_non_negative};
use super::mean::described;
use super::measure::Measure;
use super::words::{Excerpt, WIDTH, clipped, figure, filled, input, wrapped};
use crate::numeric::decimal::{Toward, approximate, is_long, short};
use crate::present::checked::Checked;
use crate::symbolic::has_terms;
use senscert_check::algebra::DELTA;
use senscert_check::{
    Claims, Condition, Difference, LocalSensitivity, OutputClaim, Polynomial, Rational, Sensitivity,
};

/// Two inputs show a jump if they are no further apart than 1 in this many,
const JUMP_NEARNESS: i64 = 1_000_000;
/// and their means are more than this many times as far apart.
const JUMP_RATIO: i64 = 1000;

/// The claims `A·δ + B` that no other one beats. B rises and A falls along the list, so the first
/// is the best for small δ and the last for large δ.
pub fn best(output: &OutputClaim) -> Vec<&Sensitivity> {
    let mut claims = Vec::from_iter(&output.sensitivity);
    claims.sort_by_key(|claim| (&claim.b, &claim.a));
    let mut kept: Vec<&Sensitivity> = Vec::new();
    for claim in claims {
        if kept.last().is_none_or(|previous| claim.a < previous.a) {
            kept.push(claim);
        }
    }
    kept
}

/// The local claims that no other one is seen to beat.
fn best_local<'a>(output: &'a OutputClaim, claims: &Claims) -> Vec<&'a LocalSensitivity> {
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

/// The local claims that add to the constant ones: all, or those that shrink to 0 with δ, if they
/// alone do or if they have a rate such as `0.9^n`.
pub fn needed_local<'a>(output: &'a OutputClaim, claims: &Claims) -> Vec<&'a LocalSensitivity> {
    let mut local = best_local(output, claims);
    if !output.sensitivity.is_empty() {
        local.retain(|claim| {
            (least_slope(output).is_none() || has_terms(&claim.bound)) && vanishes(&claim.bound)
        });
    }
    local
}

/// Whether the bound is 0 at δ = 0.
fn vanishes(bound: &Polynomial) -> bool {
    bound.terms().iter().all(|(monomial, _)| monomial.factors().contains(&DELTA.into()))
}

/// The least A among the claims with B = 0.
fn least_slope(output: &OutputClaim) -> Option<&Rational> {
    output.sensitivity.iter().filter(|claim| claim.b.is_zero()).map(|claim| &claim.a).min()
}

fn with_distance(domain: &Condition) -> Condition {
    let distance = Condition::non_negative(&Polynomial::variable(&DELTA.into()));
    Condition::all([domain.clone()].into_iter().chain(distance))
}

/// `57/5·δ + 52/5`, with decimals beside fractions that are hard to read, and in place of long ones.
pub fn bound(checked: &Checked, Sensitivity { a, b, .. }: &Sensitivity) -> String {
    let written = |show: &dyn Fn(&Rational) -> String| match (a.is_zero(), b.is_zero()) {
        (true, _) => show(b),
        (false, true) => format!("{}·{}", show(a), checked.delta),
        (false, false) => format!("{}·{} + {}", show(a), checked.delta, show(b)),
    };
    let exact = written(&Rational::to_string);
    let [down, up] = [Toward::Down, Toward::Up].map(|it| written(&|value| approximate(value, it)));
    let is_short = |value: &Rational| short(value) == Some(value.to_string());
    match is_long(a) || is_long(b) {
        false => exact,
        true if is_short(a) && is_short(b) && down != up => format!("{exact} ≤ {up}"),
        true => up,
    }
}

/// The right side of a bound that reads the inputs, as one line: rounded up, or in words if it would
/// fill more than `room` lines.
pub fn local_bound(checked: &Checked, claim: &LocalSensitivity, room: usize) -> Excerpt {
    let bound = claim.bound.clone().into();
    let text = formula::rounded(&bound, Toward::Up, &with_distance(&checked.claims.domain))
        .map(|summands| checked.with_delta(&summands.join(" ")))
        .filter(|text| text.chars().count() <= room * WIDTH);
    let is_abridged = text.is_none() || formula::unrounded(&bound).is_none();
    Excerpt { is_abridged, ..vec![text.unwrap_or_else(|| described(&bound))].into() }
}

/// The best claim for small δ, the best for large δ, and what is proved of how good they are.
pub fn summary(checked: &Checked, output: &OutputClaim) -> Excerpt {
    let change = Measure::of(&output.variable, &checked.program).change();
    if checked.claims.vary.is_empty() && !output.sensitivity.is_empty() {
        // With no input that varies, any bound but 0 would only mislead.
        let zero = best(output).into_iter().find(|claim| claim.a.is_zero() && claim.b.is_zero());
        return Vec::from_iter(zero.map(|claim| format!("{change} ≤ 0  ({})", claim.rule))).into();
    }
    let mut local = needed_local(output, checked.claims);
    local.sort_by_key(|claim| !vanishes(&claim.bound));
    let local = local.into_iter().map(|claim| {
        let bound = local_bound(checked, claim, 1);
        let line = format!("{change} ≤ {}  ({}, local)", bound.lines.concat(), claim.rule);
        Excerpt { lines: filled(line.split(' '), "  "), ..bound }
    });
    let constant = best(output).into_iter().map(|claim| {
        Excerpt::from(vec![format!("{change} ≤ {}  ({})", bound(checked, claim), claim.rule)])
    });
    let mut claims = local.chain(constant);
    let ends = [claims.next(), claims.next_back()].into_iter().flatten();
    let mut excerpt = ends.fold(Excerpt::default(), Excerpt::and);
    excerpt.is_abridged |= claims.next().is_some();
    excerpt.lines.extend(lower(checked, output).iter().flat_map(|text| wrapped(&clipped(text))));
    excerpt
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
pub fn lower(checked: &Checked, output: &OutputClaim) -> Option<String> {
    if let Some(Difference { inputs, difference, .. }) = jump(output) {
        let ([high, low], size) = (inputs.each_ref().map(input), figure(difference, Toward::Down));
        return Some(format!("the mean jumps by at least {size} between {low} and {high}"));
    }
    let least = approximate(&steepest(output)?.1, Toward::Down);
    Some(match least_slope(output) {
        Some(a) => format!("A ≤ {}, and no A below {least} is true", approximate(a, Toward::Up)),
        None => format!("no bound A·{} with A below {least} is true", checked.delta),
    })
}
