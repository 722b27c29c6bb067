//! The mean after a counted loop, by the linear recurrence of its moments.
//!
//! One round takes each monomial in the loop's variables to a polynomial, on average. If the
//! payoff's monomials lead to only finitely many others, that is a matrix B, and the mean with N
//! rounds left is `Bᴺ` times the payoff. What the loop does not assign is a parameter of B.

use super::{flags::Flags, solution};
use crate::analysis::flow;
use crate::positivity::Prover;
use crate::search::solver::Found;
use crate::symbolic::factors::coefficients;
use crate::symbolic::fraction::Fraction;
use crate::symbolic::is_term;
use crate::symbolic::recurrence::{Matrix, Vector};
use crate::tuning::MAX_MOMENTS;
use senscert_check::Limit;
use senscert_check::algebra::{Condition, Function, Polynomial, Rational, Region, Variables};
use senscert_check::calculus::program::{Graph, Label, Op};
use senscert_check::calculus::proof::rounded;
use senscert_check::calculus::rules::Frame;
use std::collections::{BTreeMap, BTreeSet};

/// A loop whose guard is one inequality in whole variables.
pub struct Counted {
    pub head: usize,
    /// Where its guard is tested.
    pub test: Label,
    /// The rounds that are left, if each lowers the guard's value by 1.
    pub rounds: Polynomial,
    /// What its body assigns.
    pub moving: Variables,
}

/// Each loop of the frame, from the last test to the first. `None` unless all look counted.
pub fn counted(frame: &Frame) -> Result<Option<Vec<Counted>>, Limit> {
    let (graph, mut loops) = (&frame.graph, Vec::new());
    for head in flow::inner(graph) {
        let Some((test, Condition::Atom(guard))) = flow::guard(graph, head) else {
            return Ok(None);
        };
        let body = graph.code.range(graph.nodes[head].steps[0]..test);
        let moving = Variables::from_iter(body.flat_map(|(_, own)| own.op.targets()));
        let rounds = (&rounded(guard, &frame.whole)?.value()? + &Polynomial::one())?;
        if !rounds.is_whole(&frame.whole) || rounds.degree() > 1 {
            return Ok(None);
        }
        loops.push(Counted { head, test, rounds, moving });
    }
    loops.sort_by_key(|own| std::cmp::Reverse(own.test));
    Ok(Some(loops))
}

pub struct Moments<'a> {
    pub graph: &'a Graph,
    pub loops: &'a [Counted],
    pub flags: &'a Flags,
    /// What is known of the parameters.
    pub domain: &'a Region,
}

impl Moments<'_> {
    /// The mean at the head of a loop, given the mean `after` it.
    pub fn at_head(&self, prover: &mut Prover, own: &Counted, after: &Function) -> Found<Function> {
        let mut mean = Function::default();
        for (guard, value) in self.flags.flattened(after, &own.moving)?.terms() {
            let is_fixed = guard.condition().reads().is_disjoint(&own.moving);
            let Some(start) = vector(value, &own.moving)?.filter(|_| is_fixed) else {
                return Ok(None);
            };
            let Some(matrix) = self.matrix(prover, own, &start)? else { return Ok(None) };
            let system = (&matrix, &start);
            let Some(solved) = solution::find(prover, system, &own.rounds, self.domain)? else {
                return Ok(None);
            };
            mean = mean.plus(&solved.within(&guard.condition())?)?;
        }
        Ok(Some(mean))
    }

    /// The matrix of the monomials that those of `value` lead to.
    pub fn matrix_of(
        &self,
        prover: &mut Prover,
        own: &Counted,
        value: &Polynomial,
    ) -> Found<Matrix> {
        vector(value, &own.moving)?.map_or(Ok(None), |start| self.matrix(prover, own, &start))
    }

    /// The image under one round of each monomial that those of `start` lead to.
    fn matrix(&self, prover: &mut Prover, own: &Counted, start: &Vector) -> Found<Matrix> {
        let (mut matrix, mut open) = (Matrix::new(), BTreeSet::from_iter(start.keys().cloned()));
        while let Some(monomial) = open.pop_first() {
            let at_test = Polynomial::term(monomial.clone(), Rational::ONE);
            let image = self.before(prover, self.graph.nodes[own.head].steps[0], own, &at_test)?;
            let image = image.map(|image| vector(&image, &own.moving)).transpose()?.flatten();
            let Some(image) = image.filter(|_| matrix.len() < MAX_MOMENTS) else { return Ok(None) };
            open.extend(
                image.keys().filter(|it| **it != monomial && !matrix.contains_key(*it)).cloned(),
            );
            matrix.insert(monomial, image);
        }
        Ok(Some(matrix))
    }

    /// The mean of `value` at the test of the loop `own`, from `entry` inside its body. A loop in
    /// between is taken to have at least one round.
    pub fn before(
        &self,
        prover: &mut Prover,
        entry: Label,
        own: &Counted,
        value: &Polynomial,
    ) -> Found<Polynomial> {
        let (mut open, mut order) = (BTreeSet::from([entry]), Vec::new());
        while let Some(label) = open.pop_first() {
            let tested = self.loops.iter().find(|it| it.test == label);
            open.extend(self.graph.code[&label].next.iter().filter(|_| tested.is_none()));
            order.push((label, tested));
        }
        let mut means: BTreeMap<Label, Function> = BTreeMap::new();
        for (label, tested) in order.into_iter().rev() {
            let instruction = &self.graph.code[&label];
            let mean = match tested {
                Some(_) if label == own.test => Some(value.clone().into()),
                Some(inner) => match self.before(prover, instruction.next[1], own, value)? {
                    Some(after) => self.at_head(prover, inner, &after.into())?,
                    None => None,
                },
                None if matches!(instruction.op, Op::Arrive(_)) => None,
                None => {
                    let after = instruction.next.iter().map(|next| means[next].clone()).collect();
                    Some(instruction.op.mean(after, &[])?)
                }
            };
            let Some(mean) = mean else { return Ok(None) };
            means.insert(label, mean);
        }
        let mean = self
            .flags
            .flattened(&means[&entry].on(self.domain)?, &self.flags.0.keys().cloned().collect())?;
        Ok(mean.as_polynomial())
    }
}

/// The coefficient of each monomial in the `moving` variables. `None` if a term reads one.
fn vector(value: &Polynomial, moving: &Variables) -> Result<Option<Vector>, Limit> {
    if value
        .factors()
        .filter(|it| is_term(it))
        .flat_map(|it| it.parts())
        .any(|it| moving.contains(it))
    {
        return Ok(None);
    }
    let mut vector = Vector::new();
    for (monomial, share) in coefficients(value, |factor| moving.contains(factor))? {
        vector.extend(
            Some((monomial, Fraction::unsplit(&share)?)).filter(|(_, share)| !share.is_zero()),
        );
    }
    Ok(Some(vector))
}
