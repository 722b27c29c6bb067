//! Inputs in close pairs, since a tight claim fails first at a jump.

use super::tree::{Comparison, Program, VARIABLES, comparisons};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use senscert_tests::claims::{items, text};
use senscert_tests::states::{State, in_domain};
use serde_json::Value;

const TRIES: usize = 60;

struct Sampler<'a> {
    claims: &'a Value,
    random: &'a mut ChaCha8Rng,
}

impl Sampler<'_> {
    fn lists(&self, key: &str, name: &str) -> bool {
        items(&self.claims[key]).any(|listed| listed == name)
    }

    fn nudge(&self, name: &str) -> f64 {
        if self.lists("integers", name) { 1.0 } else { 1.0 / 64.0 }
    }

    fn any(&mut self) -> State {
        let names = items(&self.claims["inputs"]).map(text);
        let setting = |name: &str| {
            let step = f64::from(self.random.random_range(-4..=20));
            let value = match name {
                "p" => step.clamp(4.0, 12.0) / 16.0,
                _ if self.lists("integers", name) => (step / 2.0).floor(),
                _ => step / 2.0,
            };
            (name.to_string(), value)
        };
        names.map(setting).collect()
    }

    /// A state, and one whose varying inputs are each nudged, moved far, or left alone.
    fn neighbours(&mut self) -> [State; 2] {
        let (first, far) = (self.any(), self.any());
        let mut second = first.clone();
        for name in items(&self.claims["vary"]).map(text) {
            let (value, nudge) = (first[name], self.nudge(name));
            let choices = [value - nudge, value, value + nudge, far[name]];
            second.insert(name.into(), choices[self.random.random_range(0..choices.len())]);
        }
        [first, second]
    }

    /// States on either side of a comparison, or of where it lies some whole steps earlier.
    fn straddling(&mut self, test: &Comparison, steps: usize) -> [State; 2] {
        let (name, state) = (VARIABLES[test.variable], self.any());
        let edge = test.bound + test.sign * steps as f64;
        let across = test.sign * self.nudge(name) * if test.strict { 1.0 } else { -1.0 };
        [edge, edge + across].map(|value| {
            let mut state = state.clone();
            state.insert(name.into(), value);
            state
        })
    }

    /// The first pair that lies in the domain, if one is found.
    fn pair(&mut self, make: impl Fn(&mut Self, usize) -> [State; 2]) -> Vec<State> {
        let claims = self.claims;
        let mut pairs = (0..TRIES).map(|attempt| make(self, attempt * 4 / TRIES));
        pairs.find(|pair| pair.iter().all(|it| in_domain(claims, it))).map_or(Vec::new(), Vec::from)
    }
}

/// Inputs in the domain: two pairs of neighbours, and a pair across each guard and test on an input.
pub fn inputs(program: &Program, claims: &Value, random: &mut ChaCha8Rng) -> Vec<State> {
    let mut sampler = Sampler { claims, random };
    let mut states = [(); 2].map(|()| sampler.pair(|it, _| it.neighbours())).concat();
    let tests = comparisons(&program.body);
    for (index, test) in tests.iter().enumerate() {
        if !tests[..index].contains(test) && sampler.lists("inputs", VARIABLES[test.variable]) {
            states.extend(sampler.pair(|it, steps| it.straddling(test, steps)));
        }
    }
    states
}
