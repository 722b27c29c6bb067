//! The constants λ, G and G_W of an expansive loop.

use crate::numeric::number::{self, ONE, Q, from_checker, to_checker};
use crate::search::tactics::paper::findings::Ranking;
use crate::tuning::paper::MAX_EXPONENT;
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::paper::certificate::Growth;
use senscert_check::paper::rules::exponential;
use senscert_check::{Limit, Rational};

/// The constants for the least λ that fits `l`, with the exponent of G.
pub fn growth(ranking: &Ranking, l: &Rational) -> Result<Option<(Growth, Q)>, Limit> {
    let (Some((low, high)), Some(top)) = (&ranking.step, &ranking.top) else { return Ok(None) };
    let (epsilon, excess, swing) =
        (from_checker(&ranking.epsilon), from_checker(l) - ONE, from_checker(&(high - low)));
    let curvature = (&swing * &swing) >> 3u32;
    // The smaller root of `curvature·λ² − ε·λ + excess`.
    let discriminant = &epsilon * &epsilon - ((&curvature * &excess) << 2u32);
    if discriminant < 0 {
        return Ok(None);
    }
    let root = (&excess << 1u32) / (&epsilon + number::root_bounds(&discriminant).0);
    let fits = |lambda: &Q| lambda * &epsilon - lambda * lambda * &curvature >= excess;
    let Some(lambda) = [number::round(&root, 6, RoundingMode::Up), root].into_iter().find(fits)
    else {
        return Ok(None);
    };

    let exponent = |height: &Rational| {
        Some(&lambda * from_checker(&(height - &ranking.k))).filter(|t| *t <= MAX_EXPONENT)
    };
    let bound = |t: &Q| -> Result<String, Limit> {
        let above_one = from_checker(&exponential::upper_bound(&to_checker(t))?) - ONE;
        Ok((number::round(&above_one, 5, RoundingMode::Up) + ONE).to_string())
    };
    let Some(t) = exponent(top) else { return Ok(None) };
    let g_w = ranking.w.as_ref().and_then(exponent).as_ref().map(bound).transpose()?;
    Ok(Some((Growth { lambda: lambda.to_string(), g: bound(&t)?, g_w }, t)))
}
