//! Refutes a claim on a mean under `if *`. Such a claim is about every scheduler, so one that breaks
//! it from one input is enough.

use super::{disproof, finite, single};
use crate::search::state::Search;
use crate::search::target::{Cited, SIDES, Target, is_sensitivity};
use crate::tuning::{MAX_SCHEDULERS, MAX_SUSPECTS, TABLE_WORK};
use senscert_check::Error;
use senscert_check::algebra::{Condition, Function, Region};
use senscert_check::calculus::certificate::Table;
use senscert_check::calculus::program::{Point, State};
use senscert_check::calculus::rules::Frame;
use senscert_check::syntax::Claim;

pub fn run(search: &mut Search, target: &mut Target) {
    if search.task.subject.program.choices().next().is_none() {
        return;
    }
    for claim in std::mem::take(&mut target.open) {
        let inputs = (!is_sensitivity(claim)).then(|| suspects(search, target, claim));
        match inputs.into_iter().flatten().find_map(|input| refute(search, target, claim, &input)) {
            Some(finding) => target.findings.push(finding),
            None => target.open.push(claim),
        }
    }
}

/// The inputs at which the best bound over all schedulers is furthest beyond the claim.
fn suspects(
    Search { task, ledger, solver, .. }: &mut Search,
    target: &Target,
    claim: &Claim,
) -> Vec<State> {
    let mut inputs = task.inputs.near.clone();
    if let Some(best) = target.best(ledger, claim.side) {
        let beyond = solver.attempt("inputs beyond the claim", |prover| {
            disproof::beyond(prover, task.subject, claim, &best.value).map(Some)
        });
        inputs.extend(beyond.into_iter().flatten());
        let excess = |input: &State| {
            let [bound, limit] = [best.value.clone(), claim.bound.clone().into()]
                .map(|function: Function| target.from(input).heights(claim.side, &function)[0]);
            (bound - limit) / bound.abs().max(limit.abs()).max(f64::MIN_POSITIVE)
        };
        let mut rated = Vec::from_iter(inputs.into_iter().map(|input| (excess(&input), input)));
        rated.sort_by(|a, b| b.0.total_cmp(&a.0));
        inputs = rated.into_iter().filter(|it| it.0 >= 0.0).map(|(_, input)| input).collect();
        inputs.dedup();
    }
    inputs.truncate(MAX_SUSPECTS);
    inputs
}

fn refute(search: &mut Search, target: &Target, claim: &Claim, input: &State) -> Option<Cited> {
    let unspent = std::mem::replace(&mut search.table_work, TABLE_WORK / 4);
    let extreme = finite::extreme_scheduler(search, &target.from(input), claim.side);
    search.table_work = unspent;
    let schedulers = extreme.map_or_else(|| guesses(search, target, claim), |best| vec![best]);
    schedulers.into_iter().find_map(|scheduler| {
        search.solver.renew();
        let mut single = Target { scheduler, ..target.from(input) };
        single::bound(search, &mut single, &[SIDES[1 - claim.side as usize]], TABLE_WORK / 2);
        search.solver.attempt("a disproof by a scheduler", |_| {
            Ok(disproof::at_input(&search.ledger, &single, claim, input)?)
        })
    })
}

/// Where the states do not end: the scheduler that the best envelope favours, and then those that
/// treat each `*` alike every time.
fn guesses(
    Search { task, ledger, graphs, solver, .. }: &mut Search,
    target: &Target,
    claim: &Claim,
) -> Vec<Table> {
    let points = Vec::from_iter(task.subject.program.choices().map(|at| Point::At(at).to_string()));
    let mut schedulers =
        Vec::from_iter(target.envelopes[claim.side as usize].last().and_then(|best| {
            solver.attempt("the scheduler of the envelope", |_| {
                greedy(&graphs[best.graph].frame, ledger.annotation(&best.lemma)).map(Some)
            })
        }));
    let patterns = [0, usize::MAX].into_iter().chain(1..(1 << points.len().min(3)) - 1);
    for pattern in patterns {
        let taken = |index: usize| Condition::of(pattern >> index.min(2) & 1 == 0).to_string();
        let constant =
            Vec::from_iter(points.iter().enumerate().map(|(at, point)| (point.clone(), taken(at))));
        schedulers.extend(Some(constant).filter(|constant| !schedulers.contains(constant)));
    }
    schedulers.truncate(MAX_SCHEDULERS);
    schedulers
}

/// Takes each arm where the annotation's mean after it is the greater, as far as that has no pieces.
fn greedy(frame: &Frame, annotation: &[Function]) -> Result<Table, Error> {
    let mut scheduler = Table::new();
    for node in frame.graph.nodes.iter().filter(|node| node.steps.len() > 1) {
        let [taken, declined] = [0, 1].map(|arm| frame.graph.mean(node.steps[arm], annotation));
        let lead = taken?.minus(&declined?)?;
        // Within a loop's guard, the lead is the sum of all its pieces.
        let inside = lead.terms().keys().max_by_key(|guard| guard.atoms().len());
        let lead = lead.on(inside.unwrap_or(&Region::default()))?;
        let lead = lead.terms().get(&Region::default()).cloned().unwrap_or_default();
        let when = Condition::non_negative(&lead)?.given(&Region::default())?;
        scheduler.push((node.point.to_string(), when.to_string()));
    }
    Ok(scheduler)
}
