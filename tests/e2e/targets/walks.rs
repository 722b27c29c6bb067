//! The published walks, against their true linear constants.

use senscert_tests::binaries::{Sandbox, TIGHT, example};
use senscert_tests::claims::{float, items, linear_constant, number, text};
use senscert_tests::published::{WALKS, output_of};
use serde_json::Value;

/// The true constants are known to about this share.
const ACCURACY: f64 = 0.02;

/// The claims on a walk, whose linear A must be within `factor` of `truth`.
fn within(factor: f64, source: &str, (output, truth): (&str, f64), flags: &[&str]) -> Value {
    let claims = Sandbox::default().proved(source, &[&["--output", output], flags].concat());
    let a = linear_constant(&claims, output).unwrap_or(f64::INFINITY);
    assert!((1.0 - ACCURACY..=factor).contains(&(a / truth)), "{source}A = {a}, against {truth}");
    claims
}

fn by_default(walks: &[(&str, f64)]) {
    for (name, truth) in walks {
        within(4.0, &example(name), (output_of(name), *truth), &[]);
    }
}

/// `source` must have the same true constant as the walk of this name.
fn at_tight_effort(name: &str, source: &str) {
    let (output, truth) = (output_of(name), WALKS.iter().find(|walk| walk.0 == name).unwrap().1);
    let claims = within(1.3, source, (output, truth), TIGHT);
    let slope = |pair: &Value| {
        float(&number(&format!("({})/({})", text(&pair["difference"]), text(&pair["delta"]))))
    };
    let least = items(&claims["outputs"][output]["at_least"]).map(slope).fold(0.0, f64::max);
    assert!((0.5..=1.0 + ACCURACY).contains(&(least / truth)), "A ≥ {least}, against {truth}");
}

#[test]
fn the_first_walks_are_within_four_times_the_truth() {
    by_default(&WALKS[..5]);
}

#[test]
fn the_other_walks_are_within_four_times_the_truth() {
    by_default(&WALKS[5..]);
}

#[test]
fn tight_effort_pins_down_a_walk_with_two_step_sizes() {
    at_tight_effort("prdwalk", &example("prdwalk"));
}

#[test]
fn tight_effort_pins_down_a_race() {
    at_tight_effort("race", &example("race"));
}

#[test]
fn tight_effort_pins_down_a_walk_whose_lengths_are_scaled() {
    let scaled =
        example("simple_loop").replace("unif(0, 1)", "unif(0, 0.037)").replace("1000", "37");
    assert!(scaled.contains("0.037") && scaled.contains("x <= 37"));
    at_tight_effort("simple_loop", &scaled);
}
