//! Claims to state about a random program, close to the truth on one side or the other.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use senscert_tests::oracle::Oracle;
use senscert_tests::states::{State, distance};
use serde_json::Value;

/// The left sides, with their keys among the means.
const LEFT_SIDES: [(&str, &str); 5] = [
    ("E[n]", "n"),
    ("E[x]", "x"),
    ("E[x^2]", "x^2"),
    ("P[x < 1]", "[x < 1]*(1)"),
    ("iterations", "iterations"),
];

/// A bound on a mean and one on a sensitivity, each near the extreme that `states` reach.
pub fn claims_near(
    claims: &Value,
    states: &[State],
    oracle: Oracle,
    random: &mut ChaCha8Rng,
) -> Option<String> {
    let points = states.iter().map(|state| Some((state, oracle(state)?)));
    let points = points.collect::<Option<Vec<_>>>().filter(|points| !points.is_empty())?;
    let mut room = || [-0.01, 0.01, 3.0][random.random_range(0..3)];
    let (mean_room, slope_room) = (room(), room());

    let known = |key: &str| !key.contains('x') || claims["outputs"]["x"].is_object();
    let sides = Vec::from_iter(LEFT_SIDES.into_iter().filter(|(_, key)| known(key)));
    let (left, key) = sides[random.random_range(0..sides.len())];
    let (relation, sign) = if random.random() { ("<=", 1.0) } else { (">=", -1.0) };
    let extreme = points.iter().map(|(_, means)| sign * means[key].mean).fold(f64::MIN, f64::max);

    let pairs = points.iter().flat_map(|first| points.iter().map(move |second| (first, second)));
    let slopes = pairs.filter_map(|((first, one), (second, other))| {
        let delta = distance(claims, first, second).filter(|delta| *delta > 0.0)?;
        Some((one["n"].mean - other["n"].mean) / delta)
    });
    let slope = slopes.fold(0.0, f64::max) * (1.0 + slope_room);
    let bound = sign * (extreme + mean_room);
    Some(format!(
        "claim {left} {relation} {bound:.3};\nclaim sensitivity(n) <= {slope:.3}*delta;\n"
    ))
}
