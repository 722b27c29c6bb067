//! The one theorem about probability: an annotation bounds the mean of its payoff.

use super::{Frame, SteadyState};
use crate::algebra::{Function, Rational, Variables};
use crate::calculus::certificate::{Annotation, Steady, Stopping};
use crate::calculus::program::{Op, START, flow};
use crate::calculus::proof::Judge;
use crate::syntax::{Program, statements};
use crate::{Error, Premise, reader::Reader};
use std::collections::BTreeMap;

/// A frame in which the program stops with probability 1, and what else is known of it.
pub struct Theorem<'a> {
    pub program: &'a Program,
    pub frame: &'a Frame,
    pub reader: Reader<'a>,
    /// The function at each node that has no step.
    pub payoffs: BTreeMap<usize, Function>,
    /// Whether the payoffs' negative parts are known to have finite means.
    pub integrable: bool,
    pub has_length: bool,
    /// The annotation that `Above` cites. Its negative part is known to stay integrable.
    pub above: Option<&'a [Function]>,
}

impl Theorem<'_> {
    /// A function for each node that is at least the mean payoff from there.
    pub fn apply(
        &self,
        annotation: &Annotation,
        judge: &mut dyn Judge,
    ) -> Result<Vec<Function>, Error> {
        let (frame, graph) = (self.frame, &self.frame.graph);
        let mut functions = frame.functions(&self.reader, &annotation.functions)?;
        self.payoffs.iter().for_each(|(node, payoff)| functions[*node] = payoff.clone());
        let by_length = annotation.steady.is_empty() || annotation.stopping == Stopping::Length;
        self.reader.ensure(by_length, Premise::Steady("the stopping condition `Length`"))?;
        let steady = annotation.steady.iter().map(|steady| self.steady(steady));
        frame.supermartingale(judge, &functions, &steady.collect::<Result<Vec<_>, _>>()?)?;
        self.stopping(&annotation.stopping, &functions, judge)?;
        functions[START] = graph.mean(graph.nodes[START].steps[0], &functions)?;
        Ok(functions)
    }

    fn stopping(
        &self,
        stopping: &Stopping,
        functions: &[Function],
        judge: &mut dyn Judge,
    ) -> Result<(), Error> {
        let (frame, reader, graph) = (self.frame, &self.reader, &self.frame.graph);
        let nodes = frame.stopping_nodes(self.integrable);
        match stopping {
            Stopping::Length => {
                reader.ensure(self.has_length, Premise::Missing("a bound on the length"))
            }
            Stopping::Sign(text) | Stopping::Above(_, text) => {
                let floor = Function::from(reader.polynomial(text)?);
                self.unassigned(&floor, graph.ops())?;
                let cited = matches!(stopping, Stopping::Above(..))
                    .then(|| reader.need("a program, not a twin", self.above))
                    .transpose()?;
                frame.stays_above(judge, &nodes, functions, &floor, cited)
            }
            Stopping::Drops(rows) => {
                frame.pays_drops(judge, &nodes, functions, &frame.functions(reader, rows)?)
            }
            Stopping::Depth(rows) => {
                frame.pays_depth(judge, &nodes, functions, &frame.functions(reader, rows)?)
            }
        }
    }

    fn unassigned<'a>(
        &self,
        value: &Function,
        ops: impl Iterator<Item = &'a Op>,
    ) -> Result<(), Error> {
        let assigned = Variables::from_iter(ops.flat_map(Op::targets));
        let moving = value.reads().intersection(&assigned).next().map(ToString::to_string);
        moving.map_or(Ok(()), |name| Err(self.reader.broken(Premise::Assigned(name))))
    }

    /// The side conditions of a steady state.
    fn steady(&self, steady: &Steady) -> Result<SteadyState, Error> {
        let (frame, reader) = (self.frame, &self.reader);
        let cycle = frame.cycle(reader, &steady.head)?;
        let (head, rate) = (cycle.nodes.start, reader.non_negative("rate", &steady.rate)?);
        reader.ensure(rate <= Rational::ONE, Premise::Range("rate", "<= 1"))?;
        reader
            .ensure(cycle.nodes.len() == 1, Premise::Steady("a loop with no other node inside"))?;
        reader.ensure(
            !cycle.interrupted,
            Premise::Steady("a head at which the twin does not stop"),
        )?;
        let mut loops = statements(&self.program.body).into_iter().filter_map(|s| s.as_loop());
        let repeat = reader.need("the loop", loops.find(|repeat| repeat.at == cycle.at))?;
        let fixed = flow::has_fixed_count(self.program, repeat)?;
        reader.ensure(fixed, Premise::Steady("a count that does not depend on chance"))?;
        let centre = frame.integrable(reader, reader.polynomial(&steady.centre)?.into())?;
        let excess = frame.integrable(reader, reader.function(&steady.excess)?)?;
        let step = frame.graph.step(frame.graph.nodes[head].steps[0])?;
        self.unassigned(&centre, step.iter().map(|(_, instruction, _)| &instruction.op))?;
        Ok(SteadyState { head, rate, centre, excess })
    }
}
