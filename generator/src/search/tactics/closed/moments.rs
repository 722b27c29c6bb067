//! The mean after a counted loop, by the linear recurrence of its moments.
//!
//! One round takes each monomial in the loop's variables to a polynomial, on average. If the
//! payoff's monomials lead to only finitely many others, that is a matrix B, and the mean with N
//! rounds left is `Bᴺ` times the payoff. What the loop does not assign is a parameter of B.

use super::flags::Flags;
use crate::analysis::flow;
use crate::positivity::Prover;
use crate::positivity::cases::{expansion, plan};
use crate::search::solver::Found;
use crate::symbolic::factors::{coefficients, factors};
use crate::symbolic::fraction::Fraction;
use crate::symbolic::recurrence::{self, ClosedForm, Matrix, Vector};
use crate::symbolic::{is_term, quotients::divide};
use crate::tuning::{MAX_MOMENTS, MAX_PERIOD, MAX_SPECIAL_CASES};
use senscert_check::algebra::{Atom, Condition, Function, Operator, Polynomial, Rational};
use senscert_check::algebra::{Region, Substitution, Variables};
use senscert_check::calculus::program::{Graph, Label, Op};
use senscert_check::calculus::proof::rounded;
use senscert_check::calculus::rules::Frame;
use senscert_check::{Error, Limit};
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
            let mut periods =
                (1..=MAX_PERIOD).map(|it| self.periodic(prover, own, (&matrix, &start), it));
            let Some(solved) = periods.find_map(Result::transpose).transpose()? else {
                return Ok(None);
            };
            mean = mean.plus(&solved.within(&guard.condition())?)?;
        }
        Ok(Some(mean))
    }

    /// The closed form with `period` rounds taken as one, and a piece for each remainder. Two players
    /// who take turns have roots such as ±√(1/2), whose squares are rational.
    fn periodic(
        &self,
        prover: &mut Prover,
        own: &Counted,
        (matrix, start): (&Matrix, &Vector),
        period: usize,
    ) -> Found<Function> {
        if period == 1 {
            return self.by_cases(prover, (&own.rounds, 1), (matrix, start), self.domain, 0);
        }
        let length = Rational::whole(period);
        let turns = Operator::Floor.of(&[own.rounds.scaled(&length.inverse()?)?])?;
        let (longer, mut mean) = (recurrence::power(matrix, period)?, Function::default());
        for extra in 0..period {
            let start = recurrence::applied(matrix, start, extra)?;
            let Some(piece) =
                self.by_cases(prover, (&turns, 0), (&longer, &start), self.domain, 0)?
            else {
                return Ok(None);
            };
            let left = (&own.rounds - &turns.scaled(&length)?)?;
            mean = mean.plus(&piece.within(&equals(&left, extra)?)?)?;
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

    /// The closed form, with a piece of its own for each value of a parameter at which it would divide
    /// by 0. That is where two roots meet.
    fn by_cases(
        &self,
        prover: &mut Prover,
        rounds: Rounds,
        (matrix, start): (&Matrix, &Vector),
        domain: &Region,
        depth: usize,
    ) -> Found<Function> {
        let Some(form) = recurrence::solve(matrix, start)? else { return Ok(None) };
        let (general, mut divisors) = (written(&form, rounds)?, BTreeSet::new());
        for share in form.formula.values().flatten() {
            divisors.extend(factors(&share.below)?);
        }
        let (mut mean, mut elsewhere) = (Function::default(), Condition::TRUE);
        for divisor in divisors {
            let zero = [Atom::new(&divisor, false)?, Atom::new(&(-&divisor)?, false)?];
            let Some(region) = domain.and(&zero)? else { continue };
            if depth == MAX_SPECIAL_CASES || is_empty(prover, &region)? {
                continue;
            }
            let Some(image) = root(&divisor)? else { continue };
            let is_linear = divisor.degree() == 1;
            let Some(region) = (if is_linear { domain.substitute(&image)? } else { Some(region) })
            else {
                continue;
            };
            let rows = matrix.iter().map(|(own, row)| Ok((own.clone(), substituted(row, &image)?)));
            let special = (&rows.collect::<Result<_, Limit>>()?, &substituted(start, &image)?);
            let Some(special) = self.by_cases(prover, rounds, special, &region, depth + 1)? else {
                return Ok(None);
            };
            let here =
                Condition::all(zero.map(Condition::Atom).into_iter().chain([elsewhere.clone()]));
            mean = mean.plus(&special.within(&here)?)?;
            elsewhere = Condition::all([elsewhere, Condition::non_zero(&divisor)?]);
        }
        Ok(Some(mean.plus(&general.within(&elsewhere)?)?.on(domain)?))
    }
}

fn is_empty(prover: &mut Prover, region: &Region) -> Result<bool, Limit> {
    Ok(plan::refutation(prover, region)?.is_some() || expansion::emptiness(region)?.is_some())
}

/// A parameter, with the value that makes `divisor` 0. The value may have a divisor of its own, if the
/// first cannot be 0 where that is.
fn root(divisor: &Polynomial) -> Result<Option<Substitution>, Limit> {
    let mut roots = Vec::new();
    for name in
        Variables::from_iter(divisor.factors().cloned()).into_iter().filter(|it| !is_term(it))
    {
        let [slope, rest] = divide(divisor, &Polynomial::variable(&name))?;
        if slope.reads().chain(rest.reads()).all(|own| *own != name) {
            let value = Fraction::new(&(-&rest)?, &slope)?.polynomial()?;
            roots.push(((slope.degree() == 0, rest.degree() == 0), name, value));
        }
    }
    Ok(roots.into_iter().max().map(|(_, name, value)| [(name, value)].into()))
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

fn substituted(vector: &Vector, image: &Substitution) -> Result<Vector, Limit> {
    let share = |Fraction { above, below }: &Fraction| {
        Fraction::unsplit(&above.substitute(image)?)?
            .over(&Fraction::unsplit(&below.substitute(image)?)?)
    };
    let mut changed = vector
        .iter()
        .map(|(own, it)| Ok((own.clone(), share(it)?)))
        .collect::<Result<Vector, Limit>>()?;
    changed.retain(|_, share| !share.is_zero());
    Ok(changed)
}

/// The rounds that are left, and the least that they can be.
type Rounds<'a> = (&'a Polynomial, usize);

fn equals(value: &Polynomial, number: usize) -> Result<Condition, Limit> {
    Condition::non_zero(&(value - &Polynomial::constant(&Rational::whole(number)))?)?.negated()
}

/// The closed form as a function of the state.
fn written(
    ClosedForm { first, formula }: &ClosedForm,
    (rounds, least): Rounds,
) -> Result<Function, Error> {
    let less = |count: usize| rounds - &Polynomial::constant(&Rational::whole(count));
    let (count, mut sum) = (less(first.len())?, Polynomial::default());
    for (base, shares) in formula {
        let power = Operator::Power.of(&[base.polynomial()?, count.clone()])?;
        let factor = shares.iter().rev().try_fold(Fraction::default(), |rest, share| {
            rest.times(&count.clone().into())?.plus(share)
        })?;
        sum = (&sum + &(&factor.polynomial()? * &power)?)?;
    }
    if first.len() <= least {
        return Ok(sum.into());
    }
    let mut mean = Function::from(sum).within(&Condition::non_negative(&count)?)?;
    for (left, value) in first.iter().enumerate().skip(least) {
        mean = mean.plus(&Function::from(value.polynomial()?).within(&equals(rounds, left)?)?)?;
    }
    Ok(mean)
}
