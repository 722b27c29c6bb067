//! What a program's chain must keep track of, and the reward of each step.
//!
//! The annotation is sought as `base + W`, where the table W reads only the *tracked* variables.
//! That works if the base accounts for all the others. Then the *reward* of a step,
//! `E[base after it] − base`, reads only tracked variables and parameters, and W is the total reward
//! still to come. With the payoff n and `n := n + 1`, the base is n and each round earns 1.

use crate::analysis::flow;
use crate::symbolic::is_term;
use senscert_check::Error;
use senscert_check::algebra::{Function, Monomial, Polynomial, Region, Variables};
use senscert_check::calculus::program::{END, Graph, Op};
use senscert_check::distribution::Base;

pub struct Model {
    /// The variables that steer a run or its rewards, and those that flow into them.
    pub tracked: Variables,
    /// For each node.
    pub base: Vec<Function>,
    /// For each node, and each of its steps.
    pub rewards: Vec<Vec<Function>>,
}

impl Model {
    /// On a base that is given, such as an envelope. `None` if that tracks a draw that is not finite.
    pub fn on(graph: &Graph, base: &[Function]) -> Result<Option<Model>, Error> {
        let rewards = rewards(graph, base)?;
        let read = rewards.iter().flatten().flat_map(Function::reads);
        let tracked = flow::feeding(graph, read.chain(flow::control(graph)?).collect())?;
        Ok(is_finite(graph, &tracked).then(|| Model { tracked, base: base.to_vec(), rewards }))
    }

    /// On the part of the payoff that steps only add to, such as counters and costs. Any other
    /// variable of the payoff is tracked.
    pub fn of(graph: &Graph, payoff: &Function) -> Result<Option<Model>, Error> {
        let guards = payoff.terms().iter().flat_map(|(guard, value)| {
            let in_terms = value.factors().filter(|it| is_term(it)).flat_map(|it| it.parts());
            guard.condition().reads().into_iter().chain(in_terms.filter(|it| !is_term(it)).cloned())
        });
        let mut tracked = flow::feeding(graph, guards.chain(flow::control(graph)?).collect())?;
        while is_finite(graph, &tracked) {
            let data = &flow::assigned(graph) - &tracked;
            let mut base = carried(graph, payoff, &data)?;
            base[END] = payoff.clone();
            let rewards = rewards(graph, &base)?;
            let read = Variables::from_iter(rewards.iter().flatten().flat_map(Function::reads));
            if read.is_disjoint(&data) {
                tracked.extend(read);
                return Ok(Some(Model { tracked, base, rewards }));
            }
            tracked = flow::feeding(graph, &tracked | &(&read & &data))?;
        }
        Ok(None)
    }
}

/// Whether each tracked draw has finitely many values.
pub fn is_finite(graph: &Graph, tracked: &Variables) -> bool {
    graph.ops().all(|op| match op {
        Op::Draw(sample) => {
            matches!(&sample.base, Base::Bounded(law) if !law.is_continuous())
                || !tracked.contains(&sample.target)
        }
        _ => true,
    })
}

/// `E[base after the step] − base`, for each step of each node.
pub fn rewards(graph: &Graph, base: &[Function]) -> Result<Vec<Vec<Function>>, Error> {
    let reward = |node: usize, entry| Ok(graph.mean(entry, base)?.minus(&base[node])?);
    let steps = graph.nodes.iter().map(|node| &node.steps).enumerate();
    steps.map(|(node, steps)| steps.iter().map(|entry| reward(node, *entry)).collect()).collect()
}

/// The monomials of `function` that have no guard and that read some of `data`.
pub fn data_part(function: &Function, data: &Variables) -> Result<Function, Error> {
    let plain = function.terms().get(&Region::default()).map_or(&[][..], Polynomial::terms);
    let reads = |it: &&(Monomial, _)| {
        it.0.factors().iter().flat_map(|own| own.parts()).any(|part| data.contains(part))
    };
    Ok(Polynomial::collect(plain.iter().filter(reads).cloned())?.into())
}

/// For each node, the payoff's part in `data`, pulled back along some path to the end. If another
/// path gives a different one, a reward will read `data` and show it.
fn carried(graph: &Graph, payoff: &Function, data: &Variables) -> Result<Vec<Function>, Error> {
    let mut known = vec![None; graph.nodes.len()];
    known[END] = Some(data_part(payoff, data)?);
    let mut missing = usize::MAX;
    while std::mem::replace(&mut missing, known.iter().filter(|it| it.is_none()).count()) > missing
    {
        for (node, own) in graph.nodes.iter().enumerate().rev() {
            for entry in &own.steps {
                let before = graph.backward(*entry, |op, after: Vec<Option<Function>>| {
                    Ok(match (op, after.into_iter().flatten().last()) {
                        (Op::Arrive(target), _) => known[*target].clone(),
                        (Op::Assign(_) | Op::Draw(_), Some(later)) => {
                            Some(data_part(&op.mean(vec![later], &[])?, data)?)
                        }
                        (_, later) => later,
                    })
                })?;
                known[node] = known[node].take().or(before);
            }
        }
    }
    Ok(known.into_iter().map(Option::unwrap_or_default).collect())
}
