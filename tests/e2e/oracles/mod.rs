//! Random programs, proved, with every claim held against values found without the checker.

mod chain;
mod random;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use random::{Program, VARIABLES};
use senscert_check::algebra::Region;
use senscert_check::syntax::parse_condition;
use senscert_tests::binaries::Sandbox;
use senscert_tests::claims::{bounds, evaluate, float, polynomial, text};
use serde_json::Value;
use std::collections::BTreeSet;

type State = [f64; VARIABLES.len()];

/// Each variable's expected final value and then the iterations', with how far each may be off.
type Means = Vec<(f64, f64)>;

/// `SENSCERT_PROGRAMS` asks for a longer run than the default.
fn count() -> u64 {
    std::env::var("SENSCERT_PROGRAMS").map_or(40, |count| count.parse().expect("a number"))
}

fn named(state: &State) -> Vec<(&'static str, f64)> {
    VARIABLES.into_iter().zip(*state).collect()
}

fn in_domain(claims: &Value, state: &State) -> bool {
    let images = named(state)
        .into_iter()
        .map(|(name, value)| (name.into(), polynomial(&value.to_string())))
        .collect();
    let decided = parse_condition(text(&claims["domain"])).unwrap().substitute(&images).unwrap();
    !Region::default().split(&decided).unwrap().0.is_empty()
}

/// Inputs in the domain, each followed by a neighbour, since jumps show between close inputs.
fn inputs(claims: &Value, random: &mut ChaCha8Rng) -> Vec<State> {
    let varies = VARIABLES.map(|name| claims["vary"].as_array().unwrap().contains(&name.into()));
    let mut states: Vec<State> = Vec::new();
    for _ in 0..300 {
        let nudge = [1.0 / 64.0, 0.5][random.random_range(0..2)];
        let state = std::array::from_fn(|i| match &states[..] {
            [first, ..] if !varies[i] => first[i],
            [.., last] if states.len() % 2 == 1 => {
                last[i] + nudge * f64::from(random.random_range(-1..=1))
            }
            _ => f64::from(random.random_range(-4..=20)) / 2.0,
        });
        states.extend((states.len() < 4 && in_domain(claims, &state)).then_some(state));
    }
    states
}

/// Holds every claim against `means`, and returns the rules that it met.
fn hold(source: &str, claims: &Value, points: &[(State, Means)]) -> BTreeSet<String> {
    let mut rules = BTreeSet::new();
    for (index, name) in VARIABLES.into_iter().chain(["iterations"]).enumerate() {
        let claim = if index < VARIABLES.len() { &claims["outputs"][name] } else { &claims[name] };
        for (state, means) in points {
            let (mean, error) = means[index];
            let [lower, upper] =
                ["lower", "upper"].map(|side| evaluate(&claim[side], &named(state)));
            let inside = lower.is_none_or(|lower| lower <= mean + error)
                && upper.is_none_or(|upper| mean - error <= upper);
            assert!(inside, "{source}\n{name} at {state:?} is {mean} ± {error}, against {claim}");
            for ((other, other_means), bound) in points
                .iter()
                .flat_map(|point| bounds(claims, name).into_iter().map(move |bound| (point, bound)))
            {
                let gaps = state.iter().zip(other).map(|(a, b)| (a - b).abs());
                let delta = if claims["metric"] == "euclid" {
                    gaps.map(|gap| gap * gap).sum::<f64>().sqrt()
                } else {
                    gaps.fold(0.0, f64::max)
                };
                let (moved, slack) =
                    ((mean - other_means[index].0).abs(), error + other_means[index].1);
                assert!(
                    moved <= float(&bound.a) * delta + float(&bound.b) + slack,
                    "{source}\n{name} moves by {moved} from {state:?} to {other:?}, against {claim}"
                );
                rules.insert(bound.rule);
            }
        }
    }
    rules
}

/// Proves random programs, and returns the rules whose claims were tested.
fn trial(
    discrete: bool,
    oracle: impl Fn(&Sandbox, &Program, &State) -> Option<Means>,
) -> BTreeSet<String> {
    let (mut tested, mut rules) = (0, BTreeSet::new());
    for seed in 0..count() {
        let mut random = ChaCha8Rng::seed_from_u64(2 * seed + u64::from(discrete));
        let (program, sandbox) = (Program::random(&mut random, discrete), Sandbox::default());
        let source = program.to_string();
        let run = sandbox.prove(&source, &[]);
        assert!(run.code <= 1 && !run.stdout.contains("did not accept"), "{source}\n{run:?}");
        if run.code == 0 {
            let claims = run.json();
            let points = inputs(&claims, &mut random)
                .into_iter()
                .filter_map(|state| Some((state, oracle(&sandbox, &program, &state)?)));
            let met = hold(&source, &claims, &Vec::from_iter(points));
            tested += u64::from(!met.is_empty());
            rules.extend(met);
        }
    }
    assert!(
        2 * tested >= count(),
        "only {tested} of {} programs had a sensitivity claim tested",
        count()
    );
    rules
}

#[test]
fn claims_hold_against_simulation() {
    let rules = trial(false, |sandbox, _, state| {
        let used = sandbox.read("p.pw");
        let at = named(state)
            .into_iter()
            .filter(|(name, _)| used.split(|c: char| !c.is_alphabetic()).any(|word| word == *name));
        let at = Vec::from_iter(at.map(|(name, value)| format!("{name}={value}"))).join(",");
        let found =
            sandbox.senscert(&["simulate", "p.pw", "--json", "--runs", "3000", "--at", &at]).json();
        let estimate =
            |value: &Value| Some((value["mean"].as_f64()?, 6.0 * value["stderr"].as_f64()? + 2e-3));
        let variables = named(state)
            .into_iter()
            .map(|(name, start)| estimate(&found["outputs"][name]).unwrap_or((start, 0.0)));
        (found["cut_off"] == 0).then(|| variables.chain(estimate(&found["iterations"])).collect())
    });
    assert_eq!(Vec::from_iter(rules), ["affine", "envelope", "linear", "synchronous"]);
}

#[test]
fn claims_hold_against_the_exact_chain() {
    let rules = trial(true, |_, program, state| {
        Some(chain::means(program, state)?.into_iter().map(|mean| (mean, 1e-6)).collect())
    });
    assert!(rules.contains("affine") && rules.contains("envelope"), "{rules:?}");
}
