//! The scheduler that makes a mean greatest or least from one input, as short conditions.
//!
//! Policy iteration gives an arm for each state. A decision tree then finds a few boxes that hold the
//! states where the arm is taken, and none of those where it is declined.

use super::chain::Chain;
use super::machine::Hindrance;
use super::model::Model;
use super::table::{Point, at_least};
use super::{reachable, values};
use crate::numeric::markov::FINE_BITS;
use crate::numeric::number::{ONE, from_checker};
use crate::positivity::Prover;
use crate::search::ledger::Ledger;
use crate::search::target::Target;
use malachite::base::num::arithmetic::traits::Abs;
use senscert_check::algebra::{Condition, Region, Variable};
use senscert_check::calculus::certificate::Table;
use senscert_check::calculus::proof::rounded;
use senscert_check::calculus::rules::Frame;
use senscert_check::{Limit, Side, limits};

/// The scheduler that takes the mean from the target's input furthest to `side`.
pub fn extreme(
    prover: &mut Prover,
    ledger: &Ledger,
    target: &Target,
    side: Side,
) -> Result<Option<Table>, Hindrance> {
    let (_, frame) = reachable::plain(ledger, target)?;
    let model = Model::of(&frame.graph, &target.payoff.scaled(&side.sign())?)?;
    let model = model.ok_or(Hindrance::Infinite)?;
    let chain = Chain::new(prover, &frame, &model)?.completed()?;
    let Some((process, rewards)) = chain.process().zip(chain.values(&model.rewards)?) else {
        return Ok(None);
    };
    let rewards = values::numbers(&rewards, |reward| from_checker(&reward.coefficient(&[])));
    let Some(optimum) = process.greatest(&rewards, FINE_BITS)? else { return Ok(None) };
    // Where the arms are worth the same, either will do, unless one of them may never stop.
    let (stops, mut scheduler) = (process.always_leaves(), Table::new());
    let matters = |index: usize| {
        let [taken, declined] =
            [0, 1].map(|arm| process.worth(&rewards, &optimum.values, index, arm));
        !stops || (taken - declined).abs() > ONE >> (FINE_BITS - 16)
    };
    for (node, own) in frame.graph.nodes.iter().enumerate().filter(|it| it.1.steps.len() > 1) {
        let decisive = chain.at(node).into_iter().filter(|(_, index)| matters(*index));
        let examples = decisive.map(|(point, index)| (point, optimum.policy[index] == 0));
        let when = separating(&frame, &chain.machine.variables[node], examples.collect())?;
        scheduler.push((own.name.clone(), when.to_string()));
    }
    Ok(Some(scheduler))
}

/// A union of boxes that holds exactly the examples that are marked.
fn separating(
    frame: &Frame,
    names: &[Variable],
    examples: Vec<(Point, bool)>,
) -> Result<Condition, Limit> {
    let (mut open, mut boxes) = (vec![(Region::default(), examples)], Vec::new());
    while let Some((region, mut examples)) = open.pop() {
        limits::spend(16 * examples.len() * names.len())?;
        let marked = examples.iter().filter(|(_, taken)| *taken).count();
        if marked == 0 || marked == examples.len() {
            boxes.extend((marked > 0).then(|| region.condition()));
            continue;
        }
        // The cut that leaves the least Gini impurity, and among those the most even.
        let mut best = (f64::INFINITY, 0, 0);
        for column in 0..names.len() {
            examples.sort_by_key(|(point, _)| &point[column]);
            let impurity =
                |marked: usize, all: usize| (marked * (all - marked)) as f64 / all as f64;
            let (mut below, count) = (0, examples.len());
            for cut in 1..count {
                below += usize::from(examples[cut - 1].1);
                let unevenness = cut.abs_diff(count - cut) as f64 / count as f64;
                let score =
                    impurity(below, cut) + impurity(marked - below, count - cut) + unevenness / 2.0;
                if examples[cut - 1].0[column] < examples[cut].0[column] && score < best.0 {
                    best = (score, column, cut);
                }
            }
        }
        let (_, column, cut) = best;
        examples.sort_by_key(|(point, _)| &point[column]);
        let above = examples.split_off(cut);
        let atom = at_least(&names[column], &above[0].0[column]);
        let below = rounded(&atom.negated()?, &frame.whole)?;
        for (atom, part) in [(atom, above), (below, examples)] {
            open.extend(region.and([&atom])?.map(|region| (region, part)));
        }
    }
    Condition::Any(boxes).given(&Region::default())
}
