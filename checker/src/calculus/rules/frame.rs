//! A graph with an invariant at each node: the program in one setting, or its twin.

use crate::algebra::{Condition, Function, Variables};
use crate::calculus::program::{Graph, Label, Op, START};
use crate::calculus::proof::{Judge, outside, require};
use crate::{Error, Premise, limits, reader::Reader, syntax::Version};
use std::collections::BTreeMap;

#[derive(Clone)]
pub struct Frame {
    pub graph: Graph,
    pub invariants: Vec<Condition>,
    /// The variables that a formula at a node may read.
    pub variables: Variables,
    /// The variables and drawn values that are whole.
    pub whole: Variables,
    pub version: Version,
}

impl Frame {
    pub fn reader(&self, place: &str) -> Reader<'_> {
        Reader { place: place.into(), variables: &self.variables, version: self.version }
    }

    /// Reads a value for each of some nodes. The start's is never the certificate's to give.
    pub fn by_node<T>(
        &self,
        reader: &Reader,
        rows: &[(String, String)],
        value: impl Fn(&str) -> Result<T, Error>,
    ) -> Result<BTreeMap<usize, T>, Error> {
        limits::spend(limits::STORAGE * self.graph.nodes.len())?;
        let named = self.graph.nodes.iter().enumerate().skip(START + 1);
        let indices = BTreeMap::from_iter(named.map(|(index, node)| (&node.name, index)));
        let mut table = BTreeMap::new();
        for (name, text) in rows {
            let node =
                indices.get(name).ok_or_else(|| reader.broken(Premise::Unknown(name.clone())))?;
            reader.ensure(
                table.insert(*node, value(text)?).is_none(),
                Premise::Repeated(name.clone()),
            )?;
        }
        Ok(table)
    }

    /// A function whose mean is taken. Its quotients and powers must have finitely many values after
    /// any number of steps, or that mean might not exist.
    pub fn integrable(&self, reader: &Reader, function: Function) -> Result<Function, Error> {
        if function.is_partial() {
            let (dense, terms) = (self.graph.dense()?, function.compounds());
            let partial = terms.filter(|(_, term)| term.operator.is_partial());
            if let Some(name) = partial.flat_map(|it| &it.1.inner).find(|it| dense.contains(*it)) {
                return Err(reader.broken(Premise::Dense(name.to_string())));
            }
        }
        Ok(function)
    }

    /// A function for each node: 0 unless `rows` gives one.
    pub fn functions(
        &self,
        reader: &Reader,
        rows: &[(String, String)],
    ) -> Result<Vec<Function>, Error> {
        let mut given =
            self.by_node(reader, rows, |text| self.integrable(reader, reader.function(text)?))?;
        Ok((0..self.graph.nodes.len())
            .map(|node| given.remove(&node).unwrap_or_default())
            .collect())
    }

    /// The obligation that `goal ≥ 0` on a node's invariant.
    pub fn holds(
        &self,
        judge: &mut dyn Judge,
        premise: &str,
        node: usize,
        goal: &Function,
    ) -> Result<(), Error> {
        let name = format!("{premise} at {}", self.graph.nodes[node].name);
        require(judge, &name, (&self.invariants[node], &self.whole), goal)
    }

    /// One obligation for the step from a node; at `if *`, one for each arm.
    pub fn each_step(
        &self,
        judge: &mut dyn Judge,
        premise: &str,
        node: usize,
        goal: impl Fn(Label) -> Result<Function, Error>,
    ) -> Result<(), Error> {
        let mut arms = ["", " (else)"].into_iter().zip(&self.graph.nodes[node].steps);
        arms.try_for_each(|(arm, entry)| {
            self.holds(judge, &format!("{premise}{arm}"), node, &goal(*entry)?)
        })
    }

    /// Each step from an invariant ends at a node n where `wanted[n]` holds and, if `premises` is
    /// set, meets the premise of every parameter on its way.
    pub fn keeps(
        &self,
        judge: &mut dyn Judge,
        wanted: &[Condition],
        premises: bool,
    ) -> Result<(), Error> {
        let nothing = vec![Condition::TRUE; wanted.len()];
        let premises =
            premises && self.graph.code.values().any(|own| matches!(own.op, Op::Require(..)));
        for node in 0..self.graph.nodes.len() {
            let avoids = |entry, wanted, premises| {
                Ok(outside(self.graph.failures(entry, wanted, premises)?)?)
            };
            self.each_step(judge, "invariants", node, |entry| avoids(entry, wanted, false))?;
            if premises {
                self.each_step(judge, "parameters", node, |entry| avoids(entry, &nothing, true))?;
            }
        }
        Ok(())
    }

    /// `U ≥ cost + E[U]` at a node.
    pub fn descends(
        &self,
        judge: &mut dyn Judge,
        premise: &str,
        node: usize,
        functions: &[Function],
        cost: impl Fn(Label) -> Result<Function, Error>,
    ) -> Result<(), Error> {
        self.each_step(judge, premise, node, |entry| {
            Ok(functions[node]
                .clone()
                .minus(&cost(entry)?)?
                .minus(&self.graph.mean(entry, functions)?)?)
        })
    }
}
