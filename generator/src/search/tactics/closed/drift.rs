//! How one round moves the value of a loop's guard. A loop whose guard falls by d on average takes
//! about `1/d` rounds for each unit. One that moves by at most 1 has the martingale `(down/up)^x`.

use crate::analysis::flow;
use crate::search::annotation::pieces;
use crate::search::solver::Found;
use crate::symbolic::factors::{coefficients, monic};
use crate::symbolic::fraction::{Fraction, roots};
use crate::symbolic::value::float;
use senscert_check::algebra::{Atom, Condition, Function, Monomial, Operator, Polynomial};
use senscert_check::algebra::{Variable, Variables};
use senscert_check::calculus::program::{Graph, Op};
use senscert_check::calculus::proof::rounded;
use senscert_check::calculus::rules::Frame;
use senscert_check::{Error, Limit};
use std::collections::BTreeSet;

/// Steps that lie further apart seldom have a rational root.
const MAX_STRIDE: i32 = 4;

/// How far each of some lines moves in one round, and with what chance.
pub type Moves = Vec<(Vec<i32>, Polynomial)>;

/// The mean of `value` after one round from `head`, whether or not the loop then goes on. `None` if the
/// round has a node of its own.
fn after_a_round(graph: &Graph, head: usize, value: &Function) -> Found<Function> {
    let Some((_, guard)) = flow::guard(graph, head) else { return Ok(None) };
    graph.backward(graph.nodes[head].steps[0], |op, after: Vec<Option<Function>>| match op {
        Op::Test(test) if std::ptr::eq(test, guard) => Ok(Some(value.clone())),
        Op::Arrive(_) => Ok(None),
        _ => after.into_iter().collect::<Option<_>>().map(|after| op.mean(after, &[])).transpose(),
    })
}

/// The terms in the variables that the program assigns, scaled so that parallel lines have the same.
fn moving_part(line: &Polynomial, assigned: &Variables) -> Result<Polynomial, Limit> {
    let moves = |own: &Monomial| own.factors().iter().any(|it| assigned.contains(it));
    monic(&Polynomial::collect(line.terms().iter().filter(|(own, _)| moves(own)).cloned())?)
}

/// Each linear form of a loop's guard, in the variables that the program assigns, with its head.
fn lines(graph: &Graph, assigned: &Variables) -> Result<BTreeSet<(usize, Polynomial)>, Error> {
    let mut lines = BTreeSet::new();
    for (head, (_, guard)) in
        flow::inner(graph).filter_map(|it| Some((it, flow::guard(graph, it)?)))
    {
        for line in flow::lines(guard)? {
            lines.insert((head, moving_part(&line, assigned)?));
        }
    }
    Ok(lines)
}

/// The reciprocal of each drift that reads parameters, and nothing else.
pub fn reciprocals(graph: &Graph) -> Result<Vec<Polynomial>, Error> {
    let (assigned, mut found) = (flow::assigned(graph), BTreeSet::new());
    for (head, line) in lines(graph, &assigned)? {
        let after =
            after_a_round(graph, head, &line.clone().into())?.and_then(|it| it.as_polynomial());
        let Some(after) = after else { continue };
        let drift = monic(&Fraction::of(&(&after - &line)?)?.above)?;
        if drift.degree() > 0 && drift.reads().all(|name| !assigned.contains(name)) {
            found.insert(Operator::Reciprocal.of(&[drift])?);
        }
    }
    Ok(found.into_iter().collect())
}

/// The mean of a product of powers after a round, where `stays` holds. Each base is a mark, so the
/// result shows how far each of `lines` moves, and with what chance. A path that sets a line afresh is
/// left out. `None` if a chance depends on the state.
pub fn moves(frame: &Frame, head: usize, lines: &[&Polynomial], stays: &Condition) -> Found<Moves> {
    let marks = Vec::from_iter(
        (0..lines.len()).map(|at| Polynomial::variable(&format!("@base{at}").into())),
    );
    let product =
        marks.iter().zip(lines).try_fold(Polynomial::one(), |product, (mark, line)| {
            &product * &Operator::Power.of(&[mark.clone(), (*line).clone()])?
        })?;
    let mean = match after_a_round(&frame.graph, head, &Function::from(product).within(stays)?) {
        Err(Error::Premise(..)) => None,
        mean => mean?,
    };
    let known = pieces::region(frame, head)?;
    let mean = mean.map(|mean| mean.on(&known)).transpose()?.and_then(|it| it.as_polynomial());
    let Some(mean) = mean else { return Ok(None) };
    let is_marked = |factor: &Variable| factor.parts().any(|part| part.starts_with("@base"));
    let (assigned, mut moves) = (flow::assigned(&frame.graph), Moves::new());
    for (powers, chance) in coefficients(&mean, is_marked)? {
        let step = |(mark, line): (&Polynomial, &&Polynomial)| {
            let mut terms = powers.factors().iter().filter_map(Variable::compound);
            let own = terms.find(|term| term.arguments[0] == *mark)?;
            (own.arguments.get(1)? - line).ok()?.as_constant().map(|step| float(&step) as i32)
        };
        if chance.reads().any(|name| assigned.contains(name)) {
            return Ok(None);
        }
        moves.extend(
            marks.iter().zip(lines).map(step).collect::<Option<_>>().map(|it| (it, chance)),
        );
    }
    Ok(Some(moves))
}

/// For each whole line x of a loop's guard or of the payoff, each `b^x` that a round keeps on average.
/// A path that ends the loop for another reason counts as 0.
pub fn martingales(frame: &Frame, payoff: &Function) -> Result<Vec<Polynomial>, Error> {
    let (graph, base, mut found) = (&frame.graph, Variable::from("@root"), Vec::new());
    let assigned = flow::assigned(graph);
    for (head, (_, guard)) in
        flow::inner(graph).filter_map(|it| Some((it, flow::guard(graph, it)?)))
    {
        let events = payoff.terms().keys().flat_map(|guard| guard.atoms());
        let events = events.map(Atom::negated).collect::<Result<Vec<_>, _>>()?;
        let mut seen = BTreeSet::new();
        for atom in guard.atoms().into_iter().chain(&events) {
            let line = (&rounded(atom, &frame.whole)?.value()? + &Polynomial::one())?;
            let direction = moving_part(&line, &assigned)?;
            if line.degree() != 1 || !line.is_whole(&frame.whole) || !seen.insert(direction.clone())
            {
                continue;
            }
            let is_other = |part: &Condition| {
                part.atoms()
                    .iter()
                    .all(|it| moving_part(&it.direction, &assigned).as_ref() != Ok(&direction))
            };
            let stays = Condition::all(guard.clone().conjuncts().into_iter().filter(is_other));
            let Some(moves) = moves(frame, head, &[&line], &stays)? else { continue };
            let steps = || moves.iter().map(|(step, _)| step[0]);
            let (lowest, highest) = (steps().fold(0, i32::min), steps().fold(0, i32::max));
            if highest.saturating_sub(lowest) > MAX_STRIDE {
                continue;
            }
            let power = |step: i32| Polynomial::variable(&base).power((step - lowest) as usize);
            let excess = moves.iter().try_fold((-&power(0)?)?, |sum, (step, chance)| {
                &sum + &(chance * &power(step[0])?)?
            })?;
            for root in roots(&Fraction::of(&excess)?.above, &base)? {
                if !root.is_zero() && root != Fraction::whole(1) {
                    found.push(Operator::Power.of(&[root.polynomial()?, line.clone()])?);
                }
            }
        }
    }
    Ok(found)
}
