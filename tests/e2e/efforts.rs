//! The default effort loses nothing that the paper's rules prove.

use senscert_tests::binaries::{PAPER, Sandbox, example, proved, stems};
use senscert_tests::claims::{about, assert_reaches, bounds, items, text};
use senscert_tests::states::{State, in_domain, interval};
use serde_json::Value;

const PARTS: usize = 4;

/// Those in the domain among inputs that are small, large, and next to the examples' guards.
fn inputs(claims: &Value) -> Vec<State> {
    const VALUES: [f64; 11] = [0.0, 1.0, 2.0, 0.5, 9.0, -1.0, 19.5, 99.0, 999.5, 1e6, -1e6];
    let state = |index: usize| {
        let value = |place| VALUES[(index + index / VALUES.len() * place) % VALUES.len()];
        let names = items(&claims["inputs"]).enumerate();
        State::from_iter(names.map(|(place, name)| (text(name).into(), value(place))))
    };
    let mut states = Vec::new();
    for state in (0..VALUES.len().pow(2)).map(state) {
        states.extend((!states.contains(&state) && in_domain(claims, &state)).then_some(state));
    }
    states
}

fn compare(part: usize) {
    let mut compared = 0;
    for name in stems("examples", "pw").into_iter().skip(part).step_by(PARTS) {
        let run = Sandbox::default().prove(example(&name), PAPER);
        if run.code != 0 {
            continue;
        }
        compared += 1;
        let (paper, default) = (run.json(), proved(&example(&name)));
        let states = inputs(&paper);
        assert!(!states.is_empty() && paper["domain"] == default["domain"], "{name}");
        let outputs = paper["outputs"].as_object().unwrap().keys().map(String::as_str);
        for output in outputs.chain(["iterations"]) {
            for bound in bounds(&paper, output) {
                assert_reaches(&default, output, "", &bound.a.to_string(), &bound.b.to_string());
            }
            for state in &states {
                let [old, new] = [&paper, &default].map(|it| interval(about(it, output), state));
                assert!(
                    old[0] <= new[0] && new[1] <= old[1],
                    "{name}: {output} at {state:?} was {old:?}, and is {new:?}"
                );
            }
        }
    }
    assert!(compared >= 7, "the paper's rules proved only {compared}");
}

#[test]
fn no_claim_is_weaker_by_default_in_the_first_quarter_of_the_examples() {
    compare(0);
}

#[test]
fn no_claim_is_weaker_by_default_in_the_second_quarter() {
    compare(1);
}

#[test]
fn no_claim_is_weaker_by_default_in_the_third_quarter() {
    compare(2);
}

#[test]
fn no_claim_is_weaker_by_default_in_the_last_quarter() {
    compare(3);
}
