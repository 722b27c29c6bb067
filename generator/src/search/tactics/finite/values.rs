//! Solves a chain for the total reward still to come, at its greatest over all schedulers.

use super::chain::Chain;
use crate::analysis::samples;
use crate::numeric::markov::{FINE_BITS, Process, ROUGH_BITS};
use crate::numeric::number::{Q, ZERO, from_checker, to_checker};
use crate::symbolic::fraction::Fraction;
use crate::symbolic::linear::{self, Equation};
use crate::tuning::{MAX_SYMBOLIC_STATES, TABLE_DIGITS};
use senscert_check::Limit;
use senscert_check::algebra::{Function, Monomial, Polynomial, Rational};
use senscert_check::calculus::program::State;
use std::collections::BTreeSet;

/// For each place of a chain, a value that no step raises on average.
pub struct Totals {
    pub values: Vec<Polynomial>,
    /// Whether they are the least such values, and not rounded.
    pub is_exact: bool,
}

/// For each place, the reward of each step.
type Rewards = [Vec<Polynomial>];

/// The rewards as numbers. A place with no step has one action, which earns nothing.
pub fn numbers(rewards: &Rewards, of: impl Fn(&Polynomial) -> Q) -> Vec<Vec<Q>> {
    let each =
        |own: &Vec<_>| if own.is_empty() { vec![ZERO] } else { own.iter().map(&of).collect() };
    rewards.iter().map(each).collect()
}

/// `base` has what is added to the value at each input. Parameters stay symbolic, and a choice that
/// depends on them is made as at the `sample` input.
pub fn totals(
    chain: &Chain,
    rewards: &Rewards,
    base: &[Polynomial],
    sample: &State,
) -> Result<Option<Totals>, Limit> {
    match chain.process() {
        Some(process) if process.always_leaves() => with_numbers(&process, rewards, base, sample),
        Some(_) => Ok(None),
        None => with_parameters(chain, rewards, sample),
    }
}

fn estimate(value: &Polynomial, sample: &State) -> f64 {
    samples::values(&Function::from(value.clone()), std::slice::from_ref(sample))[0]
}

/// Rewards add up, so each monomial in the parameters is solved for alone. Its sign is not known, so
/// it cannot be rounded.
fn with_numbers(
    process: &Process,
    rewards: &Rewards,
    base: &[Polynomial],
    sample: &State,
) -> Result<Option<Totals>, Limit> {
    let share = |factors: &[_]| numbers(rewards, |it| from_checker(&it.coefficient(factors)));
    let terms = rewards.iter().flatten().flat_map(Polynomial::terms);
    let mut monomials = BTreeSet::from_iter(terms.map(|(monomial, _)| monomial));
    let is_symbolic = monomials.iter().any(|monomial| !monomial.factors().is_empty());
    let (mut totals, constant) = (vec![Polynomial::default(); rewards.len()], Monomial::default());
    let mut is_exact = true;
    if !is_symbolic || process.0.iter().all(|actions| actions.len() == 1) {
        let sizes =
            Vec::from_iter(base.iter().map(|it| from_checker(&it.coefficient(&[]))).enumerate());
        let Some((values, exact)) = process.upper_bound(&share(&[]), &sizes, TABLE_DIGITS)? else {
            return Ok(None);
        };
        totals = values.iter().map(|value| Polynomial::constant(&to_checker(value))).collect();
        is_exact = exact;
        monomials.remove(&constant);
    }
    if !monomials.is_empty() {
        let near = numbers(rewards, |it| Q::try_from(estimate(it, sample)).unwrap_or(ZERO));
        let Some(optimum) = process.greatest(&near, ROUGH_BITS)? else { return Ok(None) };
        for monomial in monomials {
            let rewards = share(monomial.factors());
            let values =
                process.evaluate(&rewards, &optimum.policy, FINE_BITS)?.unwrap_or_default();
            let exact = process.exact(&rewards, &values, &optimum.policy)?;
            let Some(exact) = exact.filter(|exact| !exact.is_empty()) else { return Ok(None) };
            for (total, value) in totals.iter_mut().zip(exact) {
                *total = (&*total + &Polynomial::term(monomial.clone(), to_checker(&value)))?;
            }
        }
    }
    Ok(Some(Totals { values: totals, is_exact }))
}

/// With parameters in its chances, a chain that never repeats a state has polynomials for values.
fn with_parameters(
    chain: &Chain,
    rewards: &Rewards,
    sample: &State,
) -> Result<Option<Totals>, Limit> {
    let Some(order) = chain.backwards() else {
        return Ok(quotients(chain, rewards)?.map(|values| Totals { values, is_exact: true }));
    };
    let mut values = vec![Polynomial::default(); order.len()];
    for index in order {
        let mut options = Vec::new();
        for (step, reward) in chain.steps[index].iter().zip(&rewards[index]) {
            let ahead =
                |sum: Polynomial, (next, chance): &(usize, _)| &sum + &(chance * &values[*next])?;
            options.push(step.iter().try_fold(reward.clone(), ahead)?);
        }
        let best =
            options.into_iter().max_by(|a, b| estimate(a, sample).total_cmp(&estimate(b, sample)));
        values[index] = best.unwrap_or_default();
    }
    Ok(Some(Totals { values, is_exact: true }))
}

/// One that does repeat has quotients. `None` if it has a choice, or is too large.
fn quotients(chain: &Chain, rewards: &Rewards) -> Result<Option<Vec<Polynomial>>, Limit> {
    if chain.explored() > MAX_SYMBOLIC_STATES || chain.steps.iter().any(|steps| steps.len() > 1) {
        return Ok(None);
    }
    let mut equations = Vec::new();
    for (index, (steps, rewards)) in chain.steps.iter().zip(rewards).enumerate() {
        let mut equation = Equation::from([(Some(index), Fraction::whole(-1))]);
        let onward = steps.iter().flatten().map(|(next, chance)| (Some(*next), chance));
        for (unknown, share) in onward.chain(rewards.iter().map(|reward| (None, reward))) {
            let sum = equation.entry(unknown).or_default();
            *sum = sum.plus(&Fraction::of(share)?)?;
        }
        equation.retain(|_, share| !share.is_zero());
        equations.push(equation);
    }
    let Some(values) = linear::solve(equations)? else { return Ok(None) };
    let value = |index| values.get(&index).cloned().unwrap_or_default().polynomial();
    (0..chain.steps.len()).map(value).collect::<Result<_, _>>().map(Some)
}

/// For each place, a value of at least 0 that every step lowers by at least 1 on average. `None` if
/// some scheduler may never stop.
pub fn clock(chain: &Chain) -> Result<Option<Vec<Polynomial>>, Limit> {
    let number = |steps: Rational| Polynomial::constant(&steps);
    if let Some(order) = chain.backwards() {
        let mut longest = vec![0usize; order.len()];
        for index in order {
            let later = chain.steps[index].iter().flatten().map(|(next, _)| longest[*next] + 1);
            longest[index] = later.max().unwrap_or(0);
        }
        return Ok(Some(longest.into_iter().map(Rational::whole).map(number).collect()));
    }
    let Some(process) = chain.process() else {
        let ones = chain.steps.iter().map(|steps| vec![Polynomial::one(); steps.len()]);
        return quotients(chain, &Vec::from_iter(ones));
    };
    let runs = |index: usize| !chain.steps[index].is_empty();
    let clock = process.always_leaves().then(|| process.clock(runs)).transpose()?.flatten();
    Ok(clock.map(|clock| clock.iter().map(to_checker).map(number).collect()))
}
