//! Markov decision processes with total rewards, solved by policy iteration.
//!
//! The greatest expected reward v is the least solution of `v(s) = max (r + Σ p·v(s′))`, over the
//! actions at s. A certificate needs only `≥` there. So if v has no short fractions, it is rounded to
//! multiples of a small q, and `q·T` is added, where T falls by more than 1 at each step on average.

use super::number::{self, ONE, Q, ZERO};
use super::sparse::{self, Chances};
use malachite::base::num::arithmetic::traits::Abs;
use malachite::rational::rational::arithmetic::traits::SimplestRationalInInterval;
use senscert_check::{Limit, limits::spend};

/// The precision at which a policy is first sought, and at which it is settled.
pub const ROUGH_BITS: i32 = 50;
pub const FINE_BITS: i32 = 256;
/// A fraction is short if its denominator has at most this many bits.
const SHORT_BITS: u64 = 112;

/// For each state, its actions. What an action's chances lack of 1 is the chance to leave for good.
pub struct Process(pub Vec<Vec<Chances>>);

/// For each state, the reward of each action.
pub type Rewards = [Vec<Q>];

pub struct Optimum {
    pub values: Vec<Q>,
    /// The action to take at each state.
    pub policy: Vec<usize>,
}

impl Process {
    /// For each state, the states and actions that can lead to it.
    fn sources(&self) -> Vec<Vec<(usize, usize)>> {
        let mut sources = vec![Vec::new(); self.0.len()];
        for (state, actions) in self.0.iter().enumerate() {
            for (action, row) in actions.iter().enumerate() {
                row.iter().for_each(|(next, _)| sources[*next].push((state, action)));
            }
        }
        sources
    }

    /// Works backwards from the actions that can leave. A state is safe once `needed` of its
    /// `allowed` actions can lead to a safe state. Gives the last such action, if all are safe.
    fn attractor(
        &self,
        allowed: impl Fn(usize, usize) -> bool,
        needed: impl Fn(usize) -> usize,
    ) -> Option<Vec<usize>> {
        let mut found = vec![Vec::new(); self.0.len()];
        let leaves = |row: &Chances| row.iter().map(|(_, chance)| chance).sum::<Q>() < 1;
        let all = self.0.iter().enumerate().flat_map(|(state, actions)| {
            actions.iter().enumerate().map(move |(action, row)| (state, action, row))
        });
        let mut open = Vec::from_iter(all.filter(|it| leaves(it.2)).map(|it| (it.0, it.1)));
        let sources = self.sources();
        while let Some((state, action)) = open.pop() {
            let own = &mut found[state];
            if allowed(state, action) && own.len() < needed(state) && !own.contains(&action) {
                own.push(action);
                open.extend(sources[state].iter().filter(|_| own.len() == needed(state)));
            }
        }
        let safe = |(state, own): (usize, &Vec<usize>)| own.get(needed(state) - 1).copied();
        found.iter().enumerate().map(safe).collect()
    }

    /// Whether a run leaves with probability 1, whatever the actions.
    pub fn always_leaves(&self) -> bool {
        self.attractor(|_, _| true, |state| self.0[state].len()).is_some()
    }

    /// The reward of an action, and the mean of `values` after it.
    pub fn worth(&self, rewards: &Rewards, values: &[Q], state: usize, action: usize) -> Q {
        let ahead = self.0[state][action].iter().map(|(next, chance)| chance * &values[*next]);
        ahead.sum::<Q>() + &rewards[state][action]
    }

    /// The values of one policy, to within about `2^−bits`.
    pub fn evaluate(
        &self,
        rewards: &Rewards,
        policy: &[usize],
        bits: i32,
    ) -> Result<Option<Vec<Q>>, Limit> {
        let rows = Vec::from_iter(self.0.iter().zip(policy).map(|(all, action)| &all[*action]));
        let right = rewards.iter().zip(policy).map(|(all, action)| all[*action].clone());
        sparse::solve(&rows, &Vec::from_iter(right), bits)
    }

    /// The best policy among those that leave with probability 1. If staying for ever gains more,
    /// it is the last one that was tried and that leaves.
    pub fn greatest(&self, rewards: &Rewards, bits: i32) -> Result<Option<Optimum>, Limit> {
        let Some(mut policy) = self.attractor(|_, _| true, |_| 1) else { return Ok(None) };
        let has_choices = self.0.iter().any(|actions| actions.len() > 1);
        let mut precision = if has_choices { bits.min(ROUGH_BITS) } else { bits };
        loop {
            let Some(values) = self.evaluate(rewards, &policy, precision)? else { return Ok(None) };
            let mut better = policy.clone();
            for (state, actions) in self.0.iter().enumerate().filter(|it| it.1.len() > 1) {
                spend(40 * actions.iter().map(Vec::len).sum::<usize>())?;
                let worth = |action| self.worth(rewards, &values, state, action);
                // A gain within the error of the values could make the policy go round in circles.
                let least = worth(policy[state]) + (ONE >> (precision - 6));
                let best = (0..actions.len()).map(|action| (worth(action), action)).max();
                better[state] = best.filter(|it| it.0 > least).map_or(policy[state], |it| it.1);
            }
            if better != policy && self.attractor(|s, action| better[s] == action, |_| 1).is_some()
            {
                policy = better;
            } else if precision < bits {
                precision = bits;
            } else {
                return Ok(Some(Optimum { values, policy }));
            }
        }
    }

    /// The values as short fractions, if there are such that solve the equations of `policy`.
    pub fn exact(
        &self,
        rewards: &Rewards,
        values: &[Q],
        policy: &[usize],
    ) -> Result<Option<Vec<Q>>, Limit> {
        let (error, mut exact) = (ONE >> (FINE_BITS - 12), Vec::new());
        for value in values {
            spend(400)?;
            let near =
                Q::simplest_rational_in_closed_interval(&(value - &error), &(value + &error));
            if number::bits(&near.to_denominator().into()) > SHORT_BITS {
                return Ok(None);
            }
            exact.push(near);
        }
        let solves =
            |state: usize| self.worth(rewards, &exact, state, policy[state]) == exact[state];
        Ok((0..exact.len()).all(solves).then_some(exact))
    }

    /// Whole numbers that every action lowers by more than 1 on average, at each state that is
    /// `counted`. No other state may lead to one of those, and the others get 0.
    pub fn clock(&self, counted: impl Fn(usize) -> bool) -> Result<Option<Vec<Q>>, Limit> {
        // Rounding costs at most 1 of the 3.
        let tick = |state: usize| vec![Q::from(3 * u8::from(counted(state))); self.0[state].len()];
        let optimum = self.greatest(&Vec::from_iter((0..self.0.len()).map(tick)), 12)?;
        Ok(optimum.map(|it| it.values.iter().map(|v| number::nearest_multiple(v, &ONE)).collect()))
    }

    /// Values that no action raises on average, and that are at or just above the greatest rewards.
    /// Says whether they are exact. `sizes` has the states that matter, and what to add to their
    /// values to get the figures that must be right to `digits` digits. Every run must leave.
    pub fn upper_bound(
        &self,
        rewards: &Rewards,
        sizes: &[(usize, Q)],
        digits: u32,
    ) -> Result<Option<(Vec<Q>, bool)>, Limit> {
        let Some(Optimum { values, policy }) = self.greatest(rewards, FINE_BITS)? else {
            return Ok(None);
        };
        if let Some(exact) = self.exact(rewards, &values, &policy)? {
            let is_best = |state: usize| {
                (0..self.0[state].len())
                    .all(|it| self.worth(rewards, &exact, state, it) <= exact[state])
            };
            if (0..exact.len()).filter(|state| self.0[*state].len() > 1).all(is_best) {
                return Ok(Some((exact, true)));
            }
        }
        // A state that can reach no reward keeps the exact value 0.
        let (mut earns, sources) = (vec![false; values.len()], self.sources());
        let mut open =
            Vec::from_iter((0..values.len()).filter(|it| rewards[*it].iter().any(|r| *r != 0)));
        while let Some(state) = open.pop() {
            if !std::mem::replace(&mut earns[state], true) {
                open.extend(sources[state].iter().map(|(source, _)| *source));
            }
        }
        let Some(clock) = self.clock(|state| earns[state])? else { return Ok(None) };
        let finest = ONE >> (FINE_BITS - 24);
        let allowed = sizes.iter().filter_map(|(state, rest)| {
            let size = (&values[*state] + rest).abs();
            (size > finest).then(|| size / (&clock[*state] + ONE))
        });
        let longest = clock.iter().max().cloned().unwrap_or(ZERO) + ONE;
        let allowed = allowed.min().unwrap_or(ONE / longest);
        let unit = number::power_of_ten_below(&(allowed / Q::from(10u64.pow(digits))).max(finest));
        spend(200 * values.len())?;
        let rounded = |(value, ticks)| number::nearest_multiple(value, &unit) + ticks * &unit;
        Ok(Some((values.iter().zip(clock).map(rounded).collect(), false)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    fn fraction(above: i32, below: i32) -> Q {
        Q::from_signeds(above, below)
    }

    #[test]
    fn policy_iteration_finds_the_better_action_and_its_exact_value() {
        // Leave with 1/2, or take 0.3 and stay with the chance 0.6.
        let process = Process(vec![vec![vec![], vec![(0, fraction(3, 5))]]]);
        let rewards = [vec![fraction(1, 2), fraction(3, 10)]];
        assert_eq!(process.upper_bound(&rewards, &[], 9), Ok(Some((vec![fraction(3, 4)], true))));
    }

    #[test]
    fn a_policy_that_stays_for_ever_is_noticed_and_avoided() {
        let process = Process(vec![vec![vec![(0, ONE)], vec![]]]);
        assert!(!process.always_leaves());
        let optimum = process.greatest(&[vec![ONE, fraction(1, 2)]], 60).unwrap().unwrap();
        assert_eq!((optimum.policy, optimum.values), (vec![1], vec![fraction(1, 2)]));
    }

    #[test]
    fn rounded_values_are_never_raised_by_an_action_and_are_close() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        for size in [25, 40, 80] {
            let mut row = || {
                let mut entry =
                    || (random.random_range(0..size), fraction(random.random_range(1..33), 101));
                vec![entry(), entry(), entry()]
            };
            let process = Process((0..size).map(|_| vec![row(), row()]).collect());
            let rewards = Vec::from_iter((0..size as i32).map(|it| vec![fraction(it - 9, 7), ONE]));
            let (values, is_exact) =
                process.upper_bound(&rewards, &[(0, ZERO)], 9).unwrap().unwrap();
            assert!(!is_exact && process.always_leaves());
            for (state, action) in (0..size).flat_map(|state| [(state, 0), (state, 1)]) {
                assert!(process.worth(&rewards, &values, state, action) <= values[state]);
            }
            let truth = process.greatest(&rewards, 80).unwrap().unwrap().values.swap_remove(0);
            assert!((&values[0] - &truth) / truth.abs() < fraction(1, 1_000_000_000));
        }
    }
}
