//! Termination and length, one loop at a time.

use super::theory::Proved;
use super::{Frame, Theory};
use crate::algebra::{Condition, Function, Polynomial};
use crate::calculus::certificate::Table;
use crate::calculus::program::Cycle;
use crate::calculus::proof::{Judge, outside};
use crate::{Error, Premise, reader::Reader};
use std::ops::Range;

impl Theory<'_> {
    pub(super) fn ranking(
        &mut self,
        name: &str,
        on: &str,
        head: &str,
        surely: bool,
        functions: &Table,
        judge: &mut dyn Judge,
    ) -> Proved {
        let frame = &self.cited(name, on)?.frame;
        let reader = frame.reader(name);
        let (nodes, functions) =
            (frame.cycle(&reader, head)?.nodes.clone(), frame.functions(&reader, functions)?);
        if let Some(stray) = (0..functions.len())
            .find(|n| !nodes.contains(n) && functions[*n] != Function::default())
        {
            return Err(reader.broken(Premise::Unknown(frame.graph.nodes[stray].name.clone())));
        }
        match surely {
            true => falls_surely(frame, &reader, &nodes, &functions, judge)?,
            false => falls_on_average(frame, &nodes, &functions, judge)?,
        }
        if let Some(setting) = self.settings.get_mut(on) {
            setting.ranked.insert(nodes.start);
            setting.bounded.extend(surely.then_some(nodes.start));
            self.stops |= setting.input.is_none() && setting.stops();
        }
        Ok(Vec::new())
    }
}

impl Frame {
    /// The loop whose head has this name.
    pub(super) fn cycle(&self, reader: &Reader, head: &str) -> Result<&Cycle, Error> {
        crate::limits::spend(self.graph.loops.len())?;
        let found =
            self.graph.loops.iter().find(|cycle| self.graph.nodes[cycle.nodes.start].name == head);
        found.ok_or_else(|| reader.broken(Premise::Unknown(head.into())))
    }
}

/// Each iteration costs 1.
fn cost(nodes: &Range<usize>, node: usize) -> Polynomial {
    if node == nodes.start { Polynomial::one() } else { Polynomial::default() }
}

/// A ranking supermartingale: it is 0 outside the loop.
pub fn falls_on_average(
    frame: &Frame,
    nodes: &Range<usize>,
    functions: &[Function],
    judge: &mut dyn Judge,
) -> Result<(), Error> {
    nodes.clone().try_for_each(|node| {
        frame.holds(judge, "sign", node, &functions[node])?;
        frame.descends(judge, "step", node, functions, |_| Ok(cost(nodes, node).into()))
    })
}

/// Polynomials that no step inside the loop raises, for any draws, and that each iteration lowers.
fn falls_surely(
    frame: &Frame,
    reader: &Reader,
    nodes: &Range<usize>,
    functions: &[Function],
    judge: &mut dyn Judge,
) -> Result<(), Error> {
    if let Some(name) = functions[nodes.start].reads().intersection(&frame.graph.wild()?).next() {
        return Err(reader.broken(Premise::Wild(name.to_string())));
    }
    frame.holds(judge, "sign", nodes.start, &functions[nodes.start])?;
    let polynomial =
        |node: usize| reader.need("a single polynomial", functions[node].as_polynomial());
    let (allowed, mut wanted) = ("@allowed".into(), vec![Condition::TRUE; functions.len()]);
    for node in nodes.clone() {
        wanted[node] =
            Condition::non_negative(&(&Polynomial::variable(&allowed) - &polynomial(node)?)?)?;
    }
    nodes.clone().try_for_each(|node| {
        let before = [(allowed.clone(), (&polynomial(node)? - &cost(nodes, node))?)].into();
        frame.each_step(judge, "step", node, |entry| {
            Ok(outside(frame.graph.failures(entry, &wanted, false)?)?.substitute(&before)?)
        })
    })
}
