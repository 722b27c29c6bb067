//! Finds the stopping conditions that need functions of their own.

use super::pose::{Posed, table};
use super::system::{Family, System};
use crate::positivity::Prover;
use crate::positivity::cases::plan::Plans;
use crate::search::analysis::{basis, flow, pieces};
use senscert_check::Error;
use senscert_check::algebra::{Function, Polynomial, Rational, Variables};
use senscert_check::calculus::certificate::Stopping;
use senscert_check::calculus::program::{Label, START};
use senscert_check::calculus::rules::Frame;
use std::collections::BTreeMap;

/// An annotation, and what its stopping condition may rely on.
pub struct Stop<'a> {
    pub frame: &'a Frame,
    pub functions: &'a [Function],
    /// Whether the nodes with no step are exempt, as the twin's are.
    pub integrable: bool,
    /// A bound on the expected iterations from each node, if one is known.
    pub runtime: Option<&'a [Function]>,
    pub squares: bool,
    /// A `Mean` lemma that it may be above, and its annotation, if there is one.
    pub earlier: Option<(&'a str, &'a [Function])>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Sign,
    Above,
    /// *Drops*, paid for by a multiple of the running time.
    BoundedDrops,
    Drops,
    Depth,
}

type Found = Result<Option<(Stopping, Plans)>, Error>;

/// The cost of each step, by where it starts, and what each node with no step must have left.
#[derive(Default)]
struct Costs {
    steps: BTreeMap<Label, Function>,
    ends: BTreeMap<usize, Function>,
}

impl Stop<'_> {
    pub fn find(&self, prover: &mut Prover, condition: Condition) -> Found {
        match (condition, self.earlier) {
            (Condition::Sign, _) => return self.sign(prover, self.functions, Stopping::Sign),
            (Condition::Above, Some((lemma, other))) => {
                let excess =
                    self.functions.iter().zip(other).map(|(own, other)| own.clone().minus(other));
                return self.sign(prover, &excess.collect::<Result<Vec<_>, _>>()?, |floor| {
                    Stopping::Above(lemma.into(), floor)
                });
            }
            (Condition::Above, None) => return Ok(None),
            (Condition::BoundedDrops, _) if self.runtime.is_none() => return Ok(None),
            _ => {}
        }
        let bounded = condition == Condition::BoundedDrops;
        let condition = if bounded { Condition::Drops } else { condition };
        let (graph, mut costs) = (&self.frame.graph, Costs::default());
        let squares =
            self.functions.iter().filter(|_| condition == Condition::Drops).map(|u| u.times(u));
        let squares = squares.collect::<Result<Vec<_>, _>>()?;
        for node in self.nodes() {
            let depth = self.functions[node].scaled(&-&Rational::ONE)?;
            for entry in &graph.nodes[node].steps {
                let cost = match condition {
                    Condition::Drops => self.frame.drops(node, *entry, self.functions, &squares)?,
                    _ => depth.clone(),
                };
                costs.steps.insert(*entry, cost);
            }
            if condition == Condition::Depth && graph.nodes[node].steps.is_empty() {
                costs.ends.insert(node, depth);
            }
        }
        // A multiple of the running time pays for bounded costs. Others need a higher degree.
        let highest = self
            .functions
            .iter()
            .flat_map(|u| u.terms().values())
            .map(Polynomial::degree)
            .max()
            .unwrap_or(0);
        let last = if condition == Condition::Drops { 2 * highest } else { highest + 2 };
        let first = usize::from(self.runtime.is_none() || condition == Condition::Drops);
        for degree in if bounded { 0..=0 } else { first..=last.max(2) } {
            if let Some(found) = self.reserve(prover, condition, &costs, degree)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// The nodes that a stopping condition speaks of.
    pub fn nodes(&self) -> impl Iterator<Item = usize> {
        let nodes = &self.frame.graph.nodes;
        (START + 1..nodes.len()).filter(|&node| !(self.integrable && nodes[node].steps.is_empty()))
    }

    /// The variables that a floor may read, and its degree.
    fn floor_terms(frame: &Frame, functions: &[Function]) -> (Variables, usize) {
        let invariants =
            frame.invariants.iter().skip(START + 1).flat_map(|invariant| invariant.reads());
        let read = Variables::from_iter(
            functions.iter().skip(START + 1).flat_map(Function::reads).chain(invariants),
        );
        let degree =
            functions.iter().flat_map(|u| u.terms().values()).map(Polynomial::degree).max();
        (&read - &flow::assigned(&frame.graph), degree.unwrap_or(0).max(1))
    }

    /// A floor under `functions`.
    fn sign(
        &self,
        prover: &mut Prover,
        functions: &[Function],
        stopping: impl Fn(String) -> Stopping,
    ) -> Found {
        let (variables, degree) = Self::floor_terms(self.frame, functions);
        for (variables, degree) in [(Variables::new(), 0), (variables.clone(), degree)]
            .into_iter()
            .take(1 + usize::from(!variables.is_empty()))
        {
            let mut system = System::new(prover);
            let floor = Posed::known(functions).floor(
                &mut system,
                self.frame,
                self.nodes(),
                (&variables, degree),
            )?;
            if let Some(values) = system.minimise(&[], self.squares)? {
                return Ok(Some((stopping(values.polynomial(&floor)?.to_string()), values.plans)));
            }
        }
        Ok(None)
    }

    fn reserve(
        &self,
        prover: &mut Prover,
        condition: Condition,
        costs: &Costs,
        degree: usize,
    ) -> Found {
        let (frame, graph) = (self.frame, &self.frame.graph);
        let mut read = vec![Variables::new(); graph.nodes.len()];
        for (node, read) in read.iter_mut().enumerate().filter(|_| degree > 0) {
            let own = graph.nodes[node].steps.iter().filter_map(|entry| costs.steps.get(entry));
            read.extend(own.chain(costs.ends.get(&node)).flat_map(Function::reads));
        }
        let live = if degree > 0 { flow::live(graph, read)? } else { read };
        let paid = Vec::from_iter(flow::inner(graph).chain(costs.ends.keys().copied()));
        let mut bases = vec![Vec::new(); graph.nodes.len()];
        for &node in &paid {
            let guards = self
                .runtime
                .filter(|_| degree > 0)
                .into_iter()
                .flat_map(|runtime| runtime[node].terms().keys());
            let breaks = Vec::from_iter(guards.flat_map(|guard| guard.atoms().iter().cloned()));
            let breaks = Some(&breaks[..]).filter(|breaks| !breaks.is_empty());
            bases[node] = basis::piecewise(prover, frame, node, &live[node], (degree, breaks))?;
            bases[node].extend(self.runtime.map(|runtime| runtime[node].clone()));
            // A variable of either sign needs its size paid for.
            let sized = &live[node] - &graph.wild()?;
            for name in sized.iter().filter(|_| condition == Condition::Depth && degree == 1) {
                let size = basis::positive_part(&Polynomial::variable(name))?;
                bases[node].extend(
                    size.on(&pieces::region(frame, node)?)
                        .ok()
                        .filter(|size| size.as_polynomial().is_none()),
                );
            }
        }
        let mut system = System::new(prover);
        let reserve = bases
            .iter()
            .map(|basis| system.combination(basis))
            .collect::<Result<Vec<Family>, _>>()?;
        for &node in &paid {
            system.at(frame, "reserve", node, &reserve[node])?;
            let (premise, from) = (
                if condition == Condition::Drops { "drops" } else { "depth" },
                (&reserve[node], &reserve[..]),
            );
            system
                .descends(frame, (premise, node), from, |entry| Ok(costs.steps[&entry].clone()))?;
            if let Some(left) = costs.ends.get(&node) {
                system.at(frame, premise, node, &reserve[node].minus(&left.clone().into())?)?;
            } else if condition == Condition::Depth {
                system.descends(
                    frame,
                    ("reserve step", node),
                    from,
                    |_| Ok(Function::default()),
                )?;
            }
        }
        let Some(values) = system.minimise(&[], self.squares)? else { return Ok(None) };
        let reserve =
            reserve.iter().map(|family| values.fill(family)).collect::<Result<Vec<_>, _>>()?;
        let rows = table(frame, &reserve, paid);
        Ok(Some((
            if condition == Condition::Drops {
                Stopping::Drops(rows)
            } else {
                Stopping::Depth(rows)
            },
            values.plans,
        )))
    }
}
