//! Expected values of a discrete program, by following its Markov chain. It uses neither the
//! product's parser nor its simulator.

use super::State;
use super::random::{Comparison, Program, Stage, Statement, Update};
use std::collections::BTreeMap;

/// States with less probability than this are dropped.
const NEGLIGIBLE: f64 = 1e-15;
/// A chain that has not ended after this many visits to states is given up.
const MAX_VISITS: usize = 400_000;

/// For each value of x and y: its probability, and each variable's value summed with that weight.
/// Only x and y are tested and every update is linear, so that is all there is to know.
type Mass = BTreeMap<[u64; 2], (f64, State)>;

fn add(mass: &mut Mass, chance: f64, state: State) {
    let (total, sums) =
        mass.entry([state[0], state[1]].map(|value| (value + 0.0).to_bits())).or_default();
    *total += chance;
    sums.iter_mut().zip(state).for_each(|(sum, value)| *sum += chance * value);
}

fn states(mass: Mass) -> impl Iterator<Item = (f64, State)> {
    let mean = |([x, y], (total, sums)): ([u64; 2], (f64, State))| {
        (total, [f64::from_bits(x), f64::from_bits(y), sums[2] / total, sums[3] / total])
    };
    mass.into_iter().map(mean).filter(|(total, _)| *total > NEGLIGIBLE)
}

fn holds(Comparison { variable, sign, bound, strict }: &Comparison, state: &State) -> bool {
    let excess = sign * (state[*variable] - bound);
    excess > 0.0 || (excess == 0.0 && !strict)
}

fn run(block: &[Statement], chance: f64, state: State) -> Vec<(f64, State)> {
    block.iter().fold(vec![(chance, state)], |cases, statement| {
        let step = |(chance, state): (f64, State)| match statement {
            Statement::Assign(Update {
                target,
                factor,
                source: (slope, source),
                constant,
                draw: (weight, (_, table)),
            }) => {
                let outcome = |(value, share): &(f64, f64)| {
                    let mut next = state;
                    next[*target] = factor * state[*target]
                        + slope * state[*source]
                        + constant
                        + weight * value;
                    (chance * share, next)
                };
                table.iter().map(outcome).collect()
            }
            Statement::Coin(share, yes, no) => {
                [run(yes, chance * share, state), run(no, chance * (1.0 - share), state)].concat()
            }
            Statement::Test(test, yes, no) => {
                run(if holds(test, &state) { yes } else { no }, chance, state)
            }
        };
        cases.into_iter().flat_map(step).collect()
    })
}

/// Each variable's expected final value, and then the expected number of iterations.
pub fn means(program: &Program, start: &State) -> Option<Vec<f64>> {
    let (mut mass, mut iterations, mut visits) = (Mass::new(), 0.0, 0);
    add(&mut mass, 1.0, *start);
    for Stage { guard, any, body } in &program.stages {
        let mut done = Mass::new();
        while !mass.is_empty() {
            for (chance, state) in states(std::mem::take(&mut mass)) {
                visits += 1;
                let satisfied = guard.iter().filter(|test| holds(test, &state)).count();
                if satisfied < if *any { 1 } else { guard.len() } {
                    add(&mut done, chance, state);
                    continue;
                }
                iterations += if guard.is_empty() { 0.0 } else { chance };
                let next = if guard.is_empty() { &mut done } else { &mut mass };
                run(body, chance, state)
                    .into_iter()
                    .for_each(|(chance, state)| add(next, chance, state));
            }
            (visits <= MAX_VISITS).then_some(())?;
        }
        mass = done;
    }
    Some(
        (0..start.len())
            .map(|index| mass.values().map(|(_, sums)| sums[index]).sum())
            .chain([iterations])
            .collect(),
    )
}
