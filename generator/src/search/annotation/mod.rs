//! Annotations: one way to bound a running time, a mean, or the gap between two runs.
//!
//! An annotation is a function U at each node that equals the payoff at the end, and that no step
//! raises on average: `U ≥ E[U after a step]`. That makes it a supermartingale, so by optional
//! stopping it bounds the mean payoff from above, given one of the conditions in `stopping`.
//! Each U is sought as a known part plus a combination of a `basis`, with unknown coefficients.

pub mod basis;
pub mod pieces;
pub mod steady;
pub mod stopping;

use crate::analysis::{flow, samples::Samples};
use crate::positivity::cases::plan::Plans;
use crate::synthesis::{Problem, Solution, template};
use crate::tuning::{FAR, SLOPE_WEIGHT};
use senscert_check::algebra::{Function, Polynomial, Rational, Region, Variables};
use senscert_check::calculus::certificate::{Annotation, Steady, Stopping, Table};
use senscert_check::calculus::program::START;
use senscert_check::calculus::rules::{Frame, SteadyState};
use senscert_check::{Error, Limit};
use std::collections::BTreeMap;

/// What is to be annotated, and with what.
pub struct Ansatz<'a> {
    pub frame: &'a Frame,
    /// The function at each node that has no step.
    pub payoffs: BTreeMap<usize, Function>,
    /// The part of each other node's function that is known.
    pub known: Vec<Function>,
    /// What the rest of each node's function is a combination of.
    pub bases: Vec<Vec<Function>>,
    /// The heads that are in a steady state, each with its rate.
    pub steady: Vec<(usize, Rational)>,
}

/// An annotation with no stopping condition yet. Until it is `solved`, it is a template.
pub struct Supermartingale {
    /// For each node. The start's is the mean after the first step.
    pub functions: Vec<Function>,
    steady: Vec<SteadyState>,
    pub plans: Plans,
}

impl Ansatz<'_> {
    /// Makes the unknowns, and has the checker's rule demand its premises of them.
    pub fn pose(&self, problem: &mut Problem) -> Result<Supermartingale, Error> {
        let graph = &self.frame.graph;
        let mut functions = vec![Function::default(); graph.nodes.len()];
        self.payoffs.iter().for_each(|(node, payoff)| functions[*node] = payoff.clone());
        for node in flow::inner(graph) {
            functions[node] = problem.piecewise(&self.bases[node])?.plus(&self.known[node])?;
        }
        let mut steady = Vec::new();
        for (head, rate) in self.steady.iter().cloned() {
            let step = graph.step(graph.nodes[head].steps[0])?;
            let assigned = step.iter().flat_map(|(_, instruction, _)| instruction.op.targets());
            let assigned = Variables::from_iter(assigned);
            let fixed = |term: &&Function| {
                term.as_polynomial().is_some() && term.reads().is_disjoint(&assigned)
            };
            let centre = problem.piecewise(self.bases[head].iter().filter(fixed))?;
            let excess = problem.piecewise(self.bases[head].iter().chain([&self.known[head]]))?;
            steady.push(SteadyState { head, rate, centre, excess });
        }
        self.frame.supermartingale(problem, &functions, &steady)?;
        functions[START] = graph.mean(graph.nodes[START].steps[0], &functions)?;
        Ok(Supermartingale { functions, steady, plans: Plans::new() })
    }
}

impl Supermartingale {
    /// One that was found without an LP.
    pub fn known(functions: Vec<Function>) -> Supermartingale {
        Supermartingale { functions, steady: Vec::new(), plans: Plans::new() }
    }

    pub fn solved(mut self, solution: Solution) -> Result<Supermartingale, Limit> {
        let steady = self.steady.iter_mut().flat_map(|own| [&mut own.centre, &mut own.excess]);
        for function in self.functions.iter_mut().chain(steady) {
            *function = solution.function(function)?;
        }
        Ok(Supermartingale { plans: solution.plans, ..self })
    }

    /// As a certificate has it.
    pub fn written(&self, frame: &Frame, stopping: Stopping) -> Annotation {
        let steady = self.steady.iter().map(|SteadyState { head, rate, centre, excess }| Steady {
            head: frame.graph.nodes[*head].name.clone(),
            centre: centre.to_string(),
            excess: excess.to_string(),
            rate: rate.to_string(),
        });
        let functions = table(frame, &self.functions, flow::inner(&frame.graph));
        Annotation { functions, steady: steady.collect(), stopping }
    }
}

/// An objective: the sum of a template's slopes far out, along each unbounded direction.
pub fn slope_far_out(function: &Function, samples: &Samples) -> Result<Polynomial, Limit> {
    let total =
        |end: usize| template::total(function, samples.far.iter().map(move |ends| &ends[end]));
    (&total(1)? - &total(0)?)?.scaled(&Rational::whole(SLOPE_WEIGHT).over(&Rational::whole(FAR))?)
}

/// The functions of `nodes` that are not 0, as a certificate lists them.
pub fn table(
    frame: &Frame,
    functions: &[Function],
    nodes: impl IntoIterator<Item = usize>,
) -> Table {
    let listed = nodes.into_iter().filter(|&node| functions[node] != Function::default());
    listed.map(|node| (frame.graph.nodes[node].name.clone(), functions[node].to_string())).collect()
}

/// The payoff's terms `c·n`, for each counter n that it reads nowhere else. Steps only add to a
/// counter, so its coefficient must be c at every node, and needs no unknown.
pub fn carried(payoff: &Function, counters: &Variables) -> Result<Function, Error> {
    let (mut carried, plain) =
        (Function::default(), payoff.terms().get(&Region::default()).cloned().unwrap_or_default());
    for name in counters.intersection(&payoff.reads()) {
        let share = Function::from(
            Polynomial::variable(name).scaled(&plain.coefficient(std::slice::from_ref(name)))?,
        );
        if !payoff.clone().minus(&share)?.reads().contains(name) {
            carried = carried.plus(&share)?;
        }
    }
    Ok(carried)
}
