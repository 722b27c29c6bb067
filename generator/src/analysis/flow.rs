//! Where values flow in a graph.

use senscert_check::algebra::{Condition, Polynomial, Substitution, Variable, Variables};
use senscert_check::calculus::program::{Graph, Label, Op, Point, START};
use senscert_check::distribution::Base;
use senscert_check::{Error, Limit, limits};
use std::collections::BTreeSet;

/// The variables that an instruction reads, besides those that it assigns from.
pub fn consults(op: &Op) -> Variables {
    match op {
        Op::Test(condition) | Op::Require(condition, _) => condition.reads(),
        Op::Mix(_, weights) => weights.iter().flat_map(Polynomial::reads).cloned().collect(),
        _ => Variables::new(),
    }
}

/// The variables from which an instruction computes those of its targets that are `wanted`.
pub fn sources(op: &Op, wanted: impl Fn(&Variable) -> bool) -> Variables {
    match op {
        Op::Assign(values) => {
            let used = values.iter().filter(|(name, _)| wanted(name));
            used.flat_map(|(_, value)| value.reads()).cloned().collect()
        }
        Op::Draw(sample) if wanted(&sample.target) => match &sample.base {
            Base::Normal(parameter) | Base::Poisson(parameter) => {
                parameter.reads().cloned().collect()
            }
            _ => Variables::new(),
        },
        _ => Variables::new(),
    }
}

/// Every variable that an instruction reads.
pub fn reads(op: &Op) -> Variables {
    &consults(op) | &sources(op, |_| true)
}

/// `seed`, and every variable that flows into it.
pub fn feeding(graph: &Graph, mut seed: Variables) -> Result<Variables, Limit> {
    let mut size = usize::MAX;
    while std::mem::replace(&mut size, seed.len()) != seed.len() {
        limits::spend(graph.code.len())?;
        for instruction in graph.code.values().rev() {
            seed.extend(sources(&instruction.op, |name| seed.contains(name)));
        }
    }
    Ok(seed)
}

/// The variables that decide where a run goes.
pub fn control(graph: &Graph) -> Result<Variables, Limit> {
    feeding(graph, graph.ops().flat_map(consults).collect())
}

/// For each node, the variables that can matter to the tests ahead, or to what `ends` reads.
pub fn live(graph: &Graph, mut ends: Vec<Variables>) -> Result<Vec<Variables>, Error> {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (index, node) in graph.nodes.iter().enumerate().skip(START + 1).rev() {
            for entry in &node.steps {
                let before = graph.backward(*entry, |op, after: Vec<Variables>| {
                    let mut needed = after.into_iter().reduce(|a, b| &a | &b).unwrap_or_default();
                    limits::spend(8 + 4 * needed.len())?;
                    let read = sources(op, |name| needed.contains(name));
                    op.targets().iter().for_each(|name| _ = needed.remove(name));
                    needed.extend(read);
                    match op {
                        Op::Arrive(node) => needed.clone_from(&ends[*node]),
                        Op::Require(..) => {}
                        _ => needed.extend(consults(op)),
                    }
                    Ok(needed)
                })?;
                changed |= !before.is_subset(&ends[index]);
                ends[index].extend(before);
            }
        }
    }
    Ok(ends)
}

/// The variables that, once the first node is reached, are only added to, and that nothing reads.
pub fn counters(graph: &Graph, variables: &Variables) -> Result<Variables, Limit> {
    let mut counters = variables.clone();
    for entry in graph.nodes.iter().skip(START + 1).flat_map(|node| &node.steps) {
        for (_, instruction, _) in graph.step(*entry)? {
            let mut read = match &instruction.op {
                Op::Assign(_) => Variables::new(),
                other => &reads(other) | &other.targets(),
            };
            if let Op::Assign(values) = &instruction.op {
                for (name, value) in values {
                    read.extend((value - &Polynomial::variable(name))?.reads().cloned());
                }
            }
            read.iter().for_each(|name| _ = counters.remove(name));
        }
    }
    Ok(counters)
}

pub fn assigned(graph: &Graph) -> Variables {
    graph.ops().flat_map(Op::targets).collect()
}

/// The test that admits a run to the loop whose head is `node`, with its label.
pub fn guard(graph: &Graph, node: usize) -> Option<(Label, &Condition)> {
    matches!(graph.nodes[node].point, Point::Loop(_)).then_some(())?;
    let arrives = |label: &Label| matches!(graph.code[label].op, Op::Arrive(n) if n == node);
    graph.code.range(graph.nodes[node].steps[0]..).find_map(|(label, instruction)| {
        match &instruction.op {
            Op::Test(test) if arrives(&instruction.next[0]) => Some((*label, test)),
            _ => None,
        }
    })
}

/// The nodes that have a step, but for the start.
pub fn inner(graph: &Graph) -> impl Iterator<Item = usize> + Clone {
    (START + 1..graph.nodes.len()).filter(|&node| !graph.nodes[node].steps.is_empty())
}

/// The unbounded draws. An extra cut point may read them, to pay for an overshoot of any size.
pub fn unbounded_draws(graph: &Graph) -> Variables {
    let unbounded =
        |op: &&Op| matches!(op, Op::Draw(sample) if !matches!(sample.base, Base::Bounded(_)));
    graph.ops().filter(unbounded).flat_map(Op::targets).collect()
}

/// The unbounded draws that the steps into an extra cut point make.
pub fn held(graph: &Graph, node: usize) -> Result<Variables, Error> {
    let mut held = Variables::new();
    if matches!(graph.nodes[node].point, Point::After(_) | Point::At(_) | Point::Again(_)) {
        for entry in graph.nodes.iter().flat_map(|node| &node.steps) {
            let drawn = graph.backward(*entry, |op, after: Vec<Option<Variables>>| {
                let later = after.into_iter().flatten().reduce(|a, b| &a | &b);
                Ok(match op {
                    Op::Arrive(target) => (*target == node).then(Variables::new),
                    Op::Draw(sample) if !matches!(sample.base, Base::Bounded(_)) => {
                        later.map(|later| &later | &op.targets())
                    }
                    _ => later,
                })
            })?;
            held.extend(drawn.unwrap_or_default());
        }
    }
    Ok(held)
}

/// The linear forms that a condition compares, each once whatever its sign.
pub fn lines(condition: &Condition) -> Result<Vec<Polynomial>, Limit> {
    let linear = condition.atoms().into_iter().filter(|atom| atom.direction.degree() == 1);
    let unsigned = linear.map(|atom| Ok(atom.negated()?.direction.max(atom.direction.clone())));
    Ok(unsigned.collect::<Result<BTreeSet<_>, Limit>>()?.into_iter().collect())
}

/// Whether one of `variables` flows into the guard of a loop, other than through a chance.
pub fn moves_an_exit(graph: &Graph, variables: &Variables) -> bool {
    let guards =
        inner(graph).filter_map(|node| guard(graph, node)).flat_map(|(_, guard)| guard.reads());
    feeding(graph, guards.collect()).is_ok_and(|read| !read.is_disjoint(variables))
}

/// The variables that a step from some inner node assigns. The others are parameters to every loop.
pub fn assigned_in_loops(graph: &Graph) -> Variables {
    let entries = inner(graph).flat_map(|node| &graph.nodes[node].steps);
    let code = entries.flat_map(|entry| graph.step(*entry)).flatten();
    code.flat_map(|(_, instruction, _)| instruction.op.targets()).collect()
}

/// Each variable that the program's first lines compute from its parameters, such as `q := 1 - p`,
/// and that no other line assigns.
pub fn definitions(graph: &Graph) -> Substitution {
    let (mut found, mut label, changing) =
        (Substitution::new(), graph.nodes[START].steps[0], assigned(graph));
    let is_single =
        |name: &Variable| graph.ops().filter(|op| op.targets().contains(name)).count() == 1;
    while let [next] = graph.code[&label].next[..] {
        if let Op::Assign(values) = &graph.code[&label].op {
            for (name, value) in
                values.iter().filter(|(name, value)| value.degree() > 0 && is_single(name))
            {
                if value.reads().all(|read| !changing.contains(read) || found.contains_key(read)) {
                    found.insert(name.clone(), value.clone());
                }
            }
        }
        label = next;
    }
    found
}
