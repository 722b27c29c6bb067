//! The one theorem about probability: an annotation bounds the mean of its payoff.

use super::Frame;
use crate::algebra::{Function, Rational, Variables};
use crate::calculus::certificate::{Annotation, Steady, Stopping};
use crate::calculus::program::{Op, START, flow};
use crate::calculus::proof::Judge;
use crate::syntax::{Program, statements};
use crate::{Error, Premise, reader::Reader};
use std::collections::{BTreeMap, BTreeSet};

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
        let mut settled = BTreeSet::from([START]);
        for steady in &annotation.steady {
            let by_length = matches!(annotation.stopping, Stopping::Length);
            self.reader.ensure(by_length, Premise::Steady("the stopping condition `Length`"))?;
            settled.insert(self.steady(steady, &functions, judge)?);
        }
        for node in (0..functions.len()).filter(|node| !settled.contains(node)) {
            frame.descends(judge, "step", node, &functions, |_| Ok(Function::default()))?;
        }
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
        let exempt = |node: &usize| self.integrable && self.payoffs.contains_key(node);
        let mut nodes = (START + 1..functions.len()).filter(|node| !exempt(node));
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
                nodes.try_for_each(|node| {
                    let floor = cited
                        .iter()
                        .try_fold(floor.clone(), |floor, other| floor.plus(&other[node]))?;
                    frame.holds(judge, "sign", node, &functions[node].clone().minus(&floor)?)
                })
            }
            // The total of D + D², over the drops D = U(before) − U(after), has a finite mean.
            Stopping::Drops(rows) => {
                let reserve = self.reserve(rows, judge)?;
                let squares =
                    functions.iter().map(|u| u.times(u)).collect::<Result<Vec<_>, _>>()?;
                nodes.try_for_each(|node| {
                    let cost = |entry| frame.drops(node, entry, functions, &squares);
                    frame.descends(judge, "drops", node, &reserve, cost)
                })
            }
            // The total of the negative parts of U, over all nodes met, has a finite mean.
            Stopping::Depth(rows) => {
                let reserve = self.reserve(rows, judge)?;
                nodes.try_for_each(|node| {
                    let depth = functions[node].scaled(&-&Rational::ONE)?;
                    if self.payoffs.contains_key(&node) {
                        return frame.holds(
                            judge,
                            "depth",
                            node,
                            &reserve[node].clone().minus(&depth)?,
                        );
                    }
                    frame.descends(judge, "depth", node, &reserve, |_| Ok(depth.clone()))?;
                    frame.descends(judge, "reserve step", node, &reserve, |_| {
                        Ok(Function::default())
                    })
                })
            }
        }
    }

    /// Functions that are at least 0, from which a stopping condition's costs are paid.
    fn reserve(
        &self,
        rows: &[(String, String)],
        judge: &mut dyn Judge,
    ) -> Result<Vec<Function>, Error> {
        let reserve = self.frame.functions(&self.reader, rows)?;
        (0..reserve.len())
            .try_for_each(|node| self.frame.holds(judge, "reserve", node, &reserve[node]))?;
        Ok(reserve)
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

    /// With N rounds left, the mean payoff is at most `centre + rate^N·excess`. Gives the head.
    fn steady(
        &self,
        steady: &Steady,
        functions: &[Function],
        judge: &mut dyn Judge,
    ) -> Result<usize, Error> {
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
        let (centre, excess) =
            (Function::from(reader.polynomial(&steady.centre)?), reader.function(&steady.excess)?);
        let step = frame.graph.step(frame.graph.nodes[head].steps[0])?;
        self.unassigned(&centre, step.iter().map(|(_, instruction, _)| &instruction.op))?;

        let (mut after, before) =
            (functions.to_vec(), centre.clone().plus(&excess.scaled(&rate)?)?);
        after[head] = centre.clone().plus(&excess)?;
        frame.each_step(judge, "steady step", head, |entry| {
            Ok(before.clone().minus(&frame.graph.mean(entry, &after)?)?)
        })?;
        frame.holds(judge, "steady first", head, &functions[head].clone().minus(&before)?)?;
        frame.holds(judge, "steady last", head, &functions[head].clone().minus(&centre)?)?;
        Ok(head)
    }
}
