//! How one round moves the value of a loop's guard. A loop whose guard falls by d on average takes
//! about `1/d` rounds for each unit. One that moves by at most 1 has the martingale `(down/up)^x`.

use crate::analysis::flow;
use crate::symbolic::fraction::Fraction;
use senscert_check::Error;
use senscert_check::algebra::{Function, Operator, Polynomial, Variables};
use senscert_check::calculus::program::{Graph, Op};
use senscert_check::calculus::rules::Frame;
use std::collections::BTreeSet;

/// The mean of `value` after one round from `head`, whether or not the loop then goes on. `None` if it
/// has pieces.
pub fn after_a_round(
    graph: &Graph,
    head: usize,
    value: &Polynomial,
) -> Result<Option<Polynomial>, Error> {
    let Some((_, guard)) = flow::guard(graph, head) else { return Ok(None) };
    let mean =
        graph.backward(
            graph.nodes[head].steps[0],
            |op, after: Vec<Option<Function>>| match op {
                Op::Test(test) if std::ptr::eq(test, guard) => Ok(Some(value.clone().into())),
                Op::Arrive(_) => Ok(None),
                _ => after
                    .into_iter()
                    .collect::<Option<_>>()
                    .map(|after| op.mean(after, &[]))
                    .transpose(),
            },
        )?;
    Ok(mean.and_then(|mean| mean.as_polynomial()))
}

/// Each linear form of a loop's guard, in the variables that the program assigns, with its head.
fn lines(graph: &Graph, assigned: &Variables) -> Result<BTreeSet<(usize, Polynomial)>, Error> {
    let mut lines = BTreeSet::new();
    for (head, (_, guard)) in
        flow::inner(graph).filter_map(|it| Some((it, flow::guard(graph, it)?)))
    {
        for line in flow::lines(guard)? {
            let moving = line
                .terms()
                .iter()
                .filter(|(own, _)| own.factors().iter().all(|it| assigned.contains(it)));
            let moving = Polynomial::collect(moving.cloned())?;
            lines.extend(
                (moving.degree() > 0)
                    .then(|| crate::symbolic::factors::monic(&moving))
                    .transpose()?
                    .map(|it| (head, it)),
            );
        }
    }
    Ok(lines)
}

/// The mean of the first or the second power of a line's step, if it reads only parameters.
fn moment(
    graph: &Graph,
    (head, line): &(usize, Polynomial),
    power: usize,
    assigned: &Variables,
) -> Result<Option<Polynomial>, Error> {
    let before = "@before".into();
    let step = (line - &Polynomial::variable(&before))?.power(power)?;
    let Some(mean) = after_a_round(graph, *head, &step)? else { return Ok(None) };
    let mean = mean.substitute(&[(before, line.clone())].into())?;
    Ok(Some(mean).filter(|mean| mean.reads().all(|name| !assigned.contains(name))))
}

/// The reciprocal of each drift that reads a parameter.
pub fn reciprocals(graph: &Graph) -> Result<Vec<Polynomial>, Error> {
    let (assigned, mut found) = (flow::assigned(graph), BTreeSet::new());
    for line in lines(graph, &assigned)? {
        if let Some(drift) = moment(graph, &line, 1, &assigned)?.filter(|drift| drift.degree() > 0)
        {
            let monic = crate::symbolic::factors::monic(&Fraction::of(&drift)?.above)?;
            found.extend(
                (monic.degree() > 0).then(|| Operator::Reciprocal.of(&[monic])).transpose()?,
            );
        }
    }
    Ok(found.into_iter().collect())
}

/// `(down/up)^x`, for each whole line x that has a drift, where up and down are the chances that its
/// steps would have if they were all 1, 0 or −1. If they are not, no equation will accept it.
pub fn martingales(frame: &Frame) -> Result<Vec<Polynomial>, Error> {
    let (graph, assigned, mut found) = (&frame.graph, flow::assigned(&frame.graph), Vec::new());
    for line in lines(graph, &assigned)?.into_iter().filter(|(_, line)| line.is_whole(&frame.whole))
    {
        let Some(drift) = moment(graph, &line, 1, &assigned)? else { continue };
        let Some(spread) = moment(graph, &line, 2, &assigned)? else { continue };
        let [up, down] =
            [(&spread + &drift)?, (&spread - &drift)?].map(|chance| Fraction::of(&chance));
        let (up, down) = (up?, down?);
        if up != down
            && !up.is_zero()
            && !down.is_zero()
            && moment(graph, &line, 4, &assigned)? == Some(spread)
        {
            found.push(Operator::Power.of(&[down.over(&up)?.polynomial()?, line.1])?);
        }
    }
    Ok(found)
}
