//! Exact means, where every loop is counted. The unrolled program is one loop-free step, so the
//! mean is the payoff pulled back through it: a weakest pre-expectation, with no search.

use crate::analysis::samples::float;
use crate::budget::Budget;
use crate::search::graphs::{self, Abstraction, all_loops, assignments};
use crate::search::ledger::{Draft, Ledger};
use crate::search::results::on_domain;
use crate::search::solver::Found;
use crate::search::state::Search;
use crate::search::target::{SIDES, Target};
use crate::positivity::Prover;
use crate::tuning::{
    MAX_EXACT_GUARDS, MAX_EXACT_TERMS, MAX_UNROLLED_ITERATIONS, UNROLLING_WORK,
};
use crate::simulate::{Plan, Scheduler, simulate};
use senscert_check::calculus::certificate::{Argument, Layout};
use senscert_check::calculus::program::{END, Graph, Op, START};
use senscert_check::calculus::rules::{Fact, Setting};
use senscert_check::{Error, Function, Limit};

/// The targets must all have the same input, or none.
pub fn run(search: &mut Search, targets: &[Target]) {
    let Some(first @ Target { input, .. }) = targets.first() else { return };
    let (subject, deadline) = (search.task.subject, search.task.request.deadline);
    // One run shows at once whether the loops are far too long.
    let start = first.samples.near[0].iter().map(|(name, value)| (name.clone(), float(value)));
    let max_steps = Some(MAX_UNROLLED_ITERATIONS);
    let plan = Plan { runs: 1, seed: 0, max_steps, deadline, scheduler: Scheduler::default() };
    if simulate(subject.program, &start.collect(), &plan).is_ok_and(|run| run.cut_off > 0) {
        return;
    }
    let budget = &mut Budget::new(UNROLLING_WORK, deadline);
    let layout = Layout { input: input.as_ref().map(assignments), unroll: all_loops(subject.program), ..Layout::default() };
    let (graph, _) = search.solver.funded(budget, UNROLLING_WORK / 3, "unrolled code", |_| {
        let graph = Setting::new(subject, "", &layout)?.frame.graph;
        Ok((graph.nodes.len() == END + 1).then_some(graph))
    });
    let (Some(graph), mut setting) = (graph, None) else { return };
    for target in targets.iter().filter(|target| target.is_wanted()) {
        let what = format_args!("exact mean of {}", target.label());
        let (mean, _) = search.solver.funded(budget, UNROLLING_WORK, what, |_| watched(&graph, &target.payoff).map(Some));
        let Some(mean) = mean else { continue };
        let Some(on) = setting.get_or_insert_with(|| establish(search, target, &layout, &graph)).clone() else {
            return;
        };
        let fact = |side| Fact::Mean { payoff: target.payoff.clone(), side, bound: mean.clone(), input: input.clone() };
        let draft = Draft::new(format!("mean of {}", target.label()), Argument::Exact { on, of: target.of() });
        let from = search.ledger.record(draft, SIDES.map(fact).into());
        if mean.as_polynomial().is_none() {
            search.solver.attempt("the same on the domain", |prover| simplify(prover, &mut search.ledger, target, &from, &mean));
        }
    }
}

/// Proves the unrolled setting. Its code may have far too many paths to prove the premises of its
/// parameters on, so those are first tried on the program as it is written.
fn establish(search: &mut Search, target: &Target, layout: &Layout, graph: &Graph) -> Option<String> {
    if !search.ledger.theory.valid && graph.ops().any(|op| matches!(op, Op::Require(..))) {
        [Abstraction::Plain, Abstraction::Modes].into_iter().find_map(|kind| graphs::valid(search, target, kind));
    }
    let draft = Draft::new("unrolled".into(), Argument::Setting(layout.clone()));
    let share = if search.graphs.obstacle.is_some() { UNROLLING_WORK / 60 } else { UNROLLING_WORK / 3 };
    let budget = &mut Budget::new(share, search.task.request.deadline);
    let prove = |prover: &mut _| search.ledger.prove(prover, draft).map(Some);
    let name = search.solver.funded(budget, share, "unrolled setting", prove).0?;
    // No rule is run on it again, and each target's copy of the ledger would hold its long code.
    search.ledger.theory.settings.remove(&name);
    Some(name)
}

/// The mean after the one step, unless it grows too large on the way.
fn watched(graph: &Graph, payoff: &Function) -> Result<Function, Error> {
    let (functions, mut guards) = ([Function::default(), payoff.clone()], 0);
    graph.backward(graph.nodes[START].steps[0], |op, after| {
        let mean = op.mean(after, &functions)?;
        // A few guards cost no more than the terms do, however long the loop is.
        guards += mean.terms().len().saturating_sub(8) * (1 + mean.terms().len() / 32);
        match mean.terms().values().map(|value| value.terms().len()).sum() {
            _ if guards > MAX_EXACT_GUARDS => Err(Limit::Guards.into()),
            MAX_EXACT_TERMS.. => Err(Limit::Terms.into()),
            _ => Ok(mean),
        }
    })
}

/// States a piecewise mean again, with fewer pieces, if the domain decides some of its guards.
fn simplify(prover: &mut Prover, ledger: &mut Ledger, target: &Target, from: &str, mean: &Function) -> Found<()> {
    let simple = on_domain(prover, ledger.theory.subject, mean)?;
    if simple.terms().len() < mean.terms().len() || simple.as_polynomial().is_some() {
        for side in SIDES {
            let by = Argument::Weaken { from: from.into(), of: target.of(), side, bound: simple.to_string() };
            ledger.prove(prover, Draft::new(format!("{from}, on the domain"), by))?;
        }
    }
    Ok(Some(()))
}
