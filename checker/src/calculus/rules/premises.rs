//! The obligations on an annotation U, which has a function for each node. They are linear in the
//! functions that a lemma chooses, so a search can put unknowns in their place.

use super::Frame;
use crate::algebra::{Function, Rational};
use crate::calculus::program::{Label, START};
use crate::calculus::proof::Judge;
use crate::{Error, paper::rules::Judged};

/// With N rounds left, the mean payoff from `head` is at most `centre + rate^N·excess`.
pub struct SteadyState {
    pub head: usize,
    pub rate: Rational,
    pub centre: Function,
    pub excess: Function,
}

impl Frame {
    /// No step raises U on average. At the head of a steady state, U covers its bound instead.
    pub fn supermartingale(
        &self,
        judge: &mut dyn Judge,
        functions: &[Function],
        steady: &[SteadyState],
    ) -> Judged {
        let mut settled = vec![false; functions.len()];
        for SteadyState { head, rate, centre, excess } in steady {
            let (mut after, before) =
                (functions.to_vec(), centre.clone().plus(&excess.scaled(rate)?)?);
            (after[*head], settled[*head]) = (centre.clone().plus(excess)?, true);
            self.each_step(judge, "steady step", *head, |entry| {
                Ok(before.clone().minus(&self.graph.mean(entry, &after)?)?)
            })?;
            self.holds(judge, "steady first", *head, &functions[*head].clone().minus(&before)?)?;
            self.holds(judge, "steady last", *head, &functions[*head].clone().minus(centre)?)?;
        }
        (START + 1..functions.len()).filter(|node| !settled[*node]).try_for_each(|node| {
            self.descends(judge, "step", node, functions, |_| Ok(Function::default()))
        })
    }

    /// The nodes that a stopping condition speaks of. Those with no step are exempt if their
    /// payoffs are known to be `integrable`.
    pub fn stopping_nodes(&self, integrable: bool) -> Vec<usize> {
        let exempt = |node: &usize| integrable && self.graph.nodes[*node].steps.is_empty();
        (START + 1..self.graph.nodes.len()).filter(|node| !exempt(node)).collect()
    }

    /// `Sign`: U is at least `floor`. `Above`: it is at least `floor` plus an `other` annotation.
    pub fn stays_above(
        &self,
        judge: &mut dyn Judge,
        nodes: &[usize],
        functions: &[Function],
        floor: &Function,
        other: Option<&[Function]>,
    ) -> Judged {
        nodes.iter().try_for_each(|&node| {
            let floor = other.iter().try_fold(floor.clone(), |sum, u| sum.plus(&u[node]))?;
            self.holds(judge, "sign", node, &functions[node].clone().minus(&floor)?)
        })
    }

    /// `Drops`: the reserve pays for `D + D²` at each step, where `D = U(before) − U(after)`.
    pub fn pays_drops(
        &self,
        judge: &mut dyn Judge,
        nodes: &[usize],
        functions: &[Function],
        reserve: &[Function],
    ) -> Judged {
        self.is_reserve(judge, reserve)?;
        let squares = functions.iter().map(|u| u.times(u)).collect::<Result<Vec<_>, _>>()?;
        nodes.iter().try_for_each(|&node| {
            let cost = |entry| self.drops(node, entry, functions, &squares);
            self.descends(judge, "drops", node, reserve, cost)
        })
    }

    /// `E[D + D²]` for one step, given U and its square at each node.
    pub fn drops(
        &self,
        node: usize,
        entry: Label,
        functions: &[Function],
        squares: &[Function],
    ) -> Result<Function, Error> {
        let (before, after) = (&functions[node], self.graph.mean(entry, functions)?);
        let drop = before.clone().minus(&after)?;
        let cross = before.times(&drop.clone().minus(&after)?)?;
        Ok(self.graph.mean(entry, squares)?.plus(&cross)?.plus(&drop)?)
    }

    /// `Depth`: the reserve pays for the negative part of U at each node that a run meets.
    pub fn pays_depth(
        &self,
        judge: &mut dyn Judge,
        nodes: &[usize],
        functions: &[Function],
        reserve: &[Function],
    ) -> Judged {
        self.is_reserve(judge, reserve)?;
        nodes.iter().try_for_each(|&node| {
            let depth = functions[node].scaled(&-&Rational::ONE)?;
            if self.graph.nodes[node].steps.is_empty() {
                return self.holds(judge, "depth", node, &reserve[node].clone().minus(&depth)?);
            }
            self.descends(judge, "depth", node, reserve, |_| Ok(depth.clone()))?;
            self.descends(judge, "reserve step", node, reserve, |_| Ok(Function::default()))
        })
    }

    /// A reserve is at least 0, so all that is paid from it has a finite mean.
    fn is_reserve(&self, judge: &mut dyn Judge, reserve: &[Function]) -> Judged {
        (0..reserve.len()).try_for_each(|node| self.holds(judge, "reserve", node, &reserve[node]))
    }
}
