//! The theorem's premises on an annotation whose coefficients are unknown.

use super::system::{Family, System, Values};
use crate::positivity::cases::plan::Plans;
use crate::search::analysis::{basis, flow};
use senscert_check::Error;
use senscert_check::algebra::{Function, Polynomial, Rational, Region, Variables};
use senscert_check::calculus::certificate::{Steady, Table};
use senscert_check::calculus::program::{START, flow::has_fixed_count};
use senscert_check::calculus::rules::Frame;
use senscert_check::syntax::{Program, Statement, statements};
use std::collections::BTreeMap;

/// What is to be annotated, and with what.
#[derive(Clone)]
pub struct Job<'a> {
    pub frame: &'a Frame,
    /// The function at each node that has no step.
    pub payoffs: &'a BTreeMap<usize, Function>,
    /// The part of each other node's function that is known.
    pub known: Vec<Function>,
    /// What the rest of each node's function is a combination of.
    pub bases: Vec<Vec<Function>>,
    /// The heads that are in a steady state, each with its rate.
    pub steady: Vec<(usize, Rational)>,
}

pub struct Posed {
    /// For each node. The start's is the mean after the first step.
    pub functions: Vec<Family>,
    /// Each steady head, with its rate, centre and excess.
    steady: Vec<(usize, Rational, Family, Family)>,
}

/// An annotation that still needs a stopping condition.
#[derive(Clone)]
pub struct Annotated {
    pub functions: Vec<Function>,
    pub steady: Vec<Steady>,
    pub plans: Plans,
}

impl Job<'_> {
    pub fn pose(&self, system: &mut System) -> Result<Posed, Error> {
        let (frame, graph) = (self.frame, &self.frame.graph);
        let mut functions = vec![Family::default(); graph.nodes.len()];
        self.payoffs.iter().for_each(|(node, payoff)| functions[*node] = payoff.clone().into());
        for node in flow::inner(graph) {
            functions[node] =
                system.combination(&self.bases[node])?.plus(&self.known[node].clone().into())?;
        }
        let (mut steady, free) = (Vec::new(), |_| Ok(Function::default()));
        for node in flow::inner(graph) {
            let Some((_, rate)) = self.steady.iter().find(|(head, _)| *head == node) else {
                system.descends(frame, ("step", node), (&functions[node], &functions), free)?;
                continue;
            };
            let step = graph.step(graph.nodes[node].steps[0])?;
            let assigned = Variables::from_iter(
                step.iter().flat_map(|(_, instruction, _)| instruction.op.targets()),
            );
            let fixed = |term: &&Function| {
                term.as_polynomial().is_some() && term.reads().is_disjoint(&assigned)
            };
            let centre = system.combination(self.bases[node].iter().filter(fixed))?;
            let excess = system.combination(self.bases[node].iter().chain([&self.known[node]]))?;
            let (mut after, before) = (functions.clone(), centre.plus(&excess.scaled(rate)?)?);
            after[node] = centre.plus(&excess)?;
            system.descends(frame, ("steady step", node), (&before, &after), free)?;
            system.at(frame, "steady first", node, &functions[node].minus(&before)?)?;
            system.at(frame, "steady last", node, &functions[node].minus(&centre)?)?;
            steady.push((node, rate.clone(), centre, excess));
        }
        functions[START] = Family::mean(graph, graph.nodes[START].steps[0], &functions)?;
        Ok(Posed { functions, steady })
    }

    /// Puts each head that allows it in a steady state, with the rate that is number `choice` among
    /// its candidates. Says whether that was not asked for, or is done.
    pub fn settle(&mut self, program: &Program, choice: Option<usize>) -> Result<bool, Error> {
        let Some(choice) = choice else { return Ok(true) };
        let loops =
            Vec::from_iter(statements(&program.body).into_iter().filter_map(Statement::as_loop));
        for cycle in self
            .frame
            .graph
            .loops
            .iter()
            .filter(|cycle| cycle.nodes.len() == 1 && !cycle.interrupted)
        {
            if let Some(repeat) = loops.iter().find(|repeat| repeat.at == cycle.at)
                && has_fixed_count(program, repeat)?
            {
                let rate = self.rates(cycle.nodes.start)?.get(choice).cloned();
                self.steady.extend(rate.map(|rate| (cycle.nodes.start, rate)));
            }
        }
        Ok(!self.steady.is_empty())
    }

    /// The factors between 0 and 1 by which a step from `head` multiplies a term of its basis.
    fn rates(&self, head: usize) -> Result<Vec<Rational>, Error> {
        let (graph, mut rates) = (&self.frame.graph, Vec::new());
        for term in self.bases[head].iter().filter_map(Function::as_polynomial) {
            let Some((monomial, coefficient)) = term.terms().first() else { continue };
            let mut functions = vec![Function::default(); graph.nodes.len()];
            functions[head] = term.clone().into();
            let mean = graph.mean(graph.nodes[head].steps[0], &functions)?;
            // Each guard tells apart a case, so the share under each, with those it implies, counts.
            for guard in mean.terms().keys() {
                let value =
                    mean.on(guard)?.terms().get(&Region::default()).cloned().unwrap_or_default();
                let rate = value.coefficient(monomial.factors()).over(coefficient)?.abs();
                rates.extend((rate.is_positive() && rate < Rational::ONE).then_some(rate));
            }
        }
        rates.sort_by(|a, b| b.cmp(a));
        rates.dedup();
        Ok(rates)
    }
}

impl Posed {
    /// Demands the stopping condition *sign* at `nodes`, with a floor of at most this degree in
    /// `variables`.
    pub fn floor(
        &self,
        system: &mut System,
        frame: &Frame,
        nodes: impl IntoIterator<Item = usize>,
        (variables, degree): (&Variables, usize),
    ) -> Result<Family, Error> {
        let terms = basis::polynomials(variables, degree)?.into_iter().map(Function::from);
        let floor = system.combination(&Vec::from_iter(terms))?;
        nodes.into_iter().try_for_each(|node| {
            system.at(frame, "sign", node, &self.functions[node].minus(&floor)?)
        })?;
        Ok(floor)
    }

    pub fn known(functions: &[Function]) -> Posed {
        Posed {
            functions: functions.iter().cloned().map(Family::from).collect(),
            steady: Vec::new(),
        }
    }

    pub fn fill(&self, frame: &Frame, values: Values) -> Result<Annotated, Error> {
        let functions =
            self.functions.iter().map(|family| values.fill(family)).collect::<Result<_, _>>()?;
        let mut steady = Vec::new();
        for (head, rate, centre, excess) in &self.steady {
            let (centre, excess): (Polynomial, _) =
                (values.polynomial(centre)?, values.fill(excess)?);
            let head = frame.graph.nodes[*head].name.clone();
            steady.push(Steady {
                head,
                centre: centre.to_string(),
                excess: excess.to_string(),
                rate: rate.to_string(),
            });
        }
        Ok(Annotated { functions, steady, plans: values.plans })
    }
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

/// The terms of a payoff that are a multiple of a counter which it reads nowhere else. No other
/// coefficient could be right for those at any node.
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
