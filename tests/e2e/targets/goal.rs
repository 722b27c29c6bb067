//! What a program can be asked to reach on the output that its header names.

use senscert_tests::binaries::Sandbox;
use senscert_tests::claims::{
    about, assert_equals, assert_reaches, bounds, items, linear_constant,
};
use senscert_tests::oracle::{hold, simulated};
use senscert_tests::programs::{label, program};
use senscert_tests::states::{self, State, evaluate, interval};

pub enum Goal {
    /// This true A, to within 1%, with B = 0.
    Slope(f64),
    /// A claim with at most this A and this B.
    Within(&'static str, &'static str),
    /// A constant or a local bound on the sensitivity.
    Sensitive,
    /// A lower and an upper bound on the mean.
    Bounded,
    /// Both bounds, with the upper one at most this at the header's input.
    AtMost(&'static str),
    /// Both bounds are this at the header's input.
    Exactly(&'static str),
    /// Both bounds on the iterations are this.
    Iterations(&'static str),
    /// The mean is infinite.
    NoUpperBound,
}

/// Proves a program, holds its claims against simulation at the header's input, and checks `goals`.
pub fn meets(name: &str, goals: &[Goal]) {
    let (source, sandbox) = (program(name), Sandbox::default());
    let (output, at) = (label(&source, "output"), states::parse(label(&source, "at")));
    // `--output` saves time, but fails without constants.
    let constant = goals.iter().any(|goal| matches!(goal, Goal::Slope(_) | Goal::Within(..)));
    let claims = sandbox.proved(&source, &["--output", output][..if constant { 2 } else { 0 }]);
    let inputs = items(&claims["inputs"]).filter_map(|name| Some((name.as_str()?.into(), 0.0)));
    let at = State::from_iter(inputs.chain(at));

    let (claim, close) = (about(&claims, output), |a: f64, b: f64| (a - b).abs() <= 1e-9);
    let [lower, upper] = interval(claim, &at);
    for goal in goals {
        let reached = match goal {
            Goal::Slope(truth) => linear_constant(&claims, output)
                .is_some_and(|a| (0.99999..=1.01).contains(&(a / truth))),
            Goal::Within(a, b) => {
                assert_reaches(&claims, output, "", a, b);
                continue;
            }
            Goal::Sensitive => {
                !bounds(&claims, output).is_empty() || claim["local_sensitivity"].is_array()
            }
            Goal::Bounded => lower.is_finite() && upper.is_finite(),
            Goal::AtMost(most) => lower.is_finite() && upper <= evaluate(most, &at),
            Goal::Exactly(mean) => close(lower, upper) && close(upper, evaluate(mean, &at)),
            Goal::Iterations(count) => {
                ["lower", "upper"]
                    .iter()
                    .for_each(|side| assert_equals(&claims["iterations"][side], count));
                continue;
            }
            Goal::NoUpperBound => return assert!(upper.is_infinite(), "{claim}"),
        };
        assert!(reached, "{output} lies from {lower} to {upper} at {at:?}, and has {claim}");
    }

    // Sampling cannot see the rare runs that carry the means of these.
    if ["real/refute_species", "real/polar_gambling"].contains(&name) {
        return;
    }
    let is_long = interval(&claims["iterations"], &at)[0] > 1e5;
    let runs = if is_long { "20" } else { "2000" };
    for scheduler in &["random", "first", "last"][..if source.contains("if *") { 3 } else { 1 }] {
        let flags = ["--runs", runs, "--max-steps", "2000000", "--scheduler", scheduler];
        let found = hold(&claims, std::slice::from_ref(&at), &|at| simulated(&sandbox, at, &flags));
        assert!(
            found.broken.is_empty() && !found.met.is_empty(),
            "{scheduler}: {:?}",
            found.broken
        );
    }
}
