//! How good the bounds on a mean are, and whether a new one is worth its place in the certificate.
//! All of it is judged in floats, at the sample inputs.

use crate::analysis::samples;
use crate::search::graphs::GraphId;
use crate::search::ledger::Ledger;
use crate::search::target::{SIDES, Target};
use crate::tuning::{FLATTER, WORTHWHILE};
use senscert_check::calculus::program::START;
use senscert_check::{Function, Side};

/// How far apart the best bounds are, as a share of the mean, at the quarter of the sample inputs
/// where the mean is largest. It is 0 only for an exact mean.
pub fn gap(ledger: &Ledger, target: &Target) -> f64 {
    let Some([lower, upper]) = target.pair(ledger) else { return f64::INFINITY };
    let [lows, highs] =
        [&lower, &upper].map(|bound| samples::values(&bound.value, &target.samples.near));
    let spans =
        lows.into_iter().zip(highs).map(|(low, high)| ((high + low).abs() / 2.0, high - low));
    let mut spans = Vec::from_iter(spans);
    spans.sort_by(|a, b| b.0.total_cmp(&a.0));
    let largest = spans[..spans.len().div_ceil(4)].iter();
    let (size, gap) = largest.fold((0.0, 0.0), |sum, span| (sum.0 + span.0, sum.1 + span.1));
    if lower.value == upper.value {
        0.0
    } else {
        (gap / f64::max(size, gap)).max(f64::MIN_POSITIVE)
    }
}

/// How much a function rises far out, along each unbounded direction of the domain.
fn rises(target: &Target, function: &Function) -> Vec<f64> {
    let ends = target.samples.far.iter().map(|ends| samples::values(function, ends));
    ends.map(|ends| ends[1] - ends[0]).collect()
}

/// Whether the domain is unbounded, and the best bounds grow no further apart on the way out.
pub fn is_parallel(ledger: &Ledger, target: &Target) -> bool {
    let gap = target.pair(ledger).and_then(|[lower, upper]| upper.value.minus(&lower.value).ok());
    let far = gap.map(|gap| rises(target, &gap)).unwrap_or_default();
    !far.is_empty() && far.iter().all(|rise| *rise <= 0.0)
}

/// Whether `new`, an upper bound on the signed payoff, clearly beats the latest envelope on this
/// graph. It must close a worthwhile share of the gap, or rise more slowly far out.
pub fn gains(
    ledger: &Ledger,
    target: &Target,
    (graph, side): (GraphId, Side),
    new: &Function,
) -> bool {
    let Some(known) = target.envelopes_on(side, graph).last() else { return true };
    let (old, other) = (&ledger.annotation(&known.lemma)[START], SIDES[1 - side as usize]);
    let opposite = target.best(ledger, other).map(|bound| target.heights(other, &bound.value));
    let [before, after] = [old, new].map(|function| target.heights(Side::Upper, function));
    let (mut gain, mut count) = (0.0, 0.0);
    for (index, (old, new)) in before.iter().zip(after).enumerate() {
        let room =
            opposite.as_ref().map_or(old.abs().max(new.abs()), |opposite| old + opposite[index]);
        if room > 1e-9 * old.abs() {
            (gain, count) = (gain + ((old - new) / room).max(-1.0), count + 1.0);
        }
    }
    let (old, new) = (rises(target, old), rises(target, new));
    let flatter: f64 = old.iter().zip(new).map(|(old, new)| old - new).sum();
    gain > WORTHWHILE * count
        || flatter > 1.0 + FLATTER * old.iter().map(|rise| rise.abs()).sum::<f64>()
}
