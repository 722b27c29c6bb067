//! Exact means, where every loop is counted. The unrolled program is one loop-free step, so the
//! mean is the payoff pulled back through it: a weakest pre-expectation, with no search.

use crate::analysis::samples::float;
use crate::budget::Budget;
use crate::parallel;
use crate::positivity::Prover;
use crate::search::graphs::{self, all_loops, assignments};
use crate::search::ledger::{Candidate, Ledger};
use crate::search::results::on_domain;
use crate::search::solver::{Found, Solver};
use crate::search::state::Search;
use crate::search::target::{SIDES, Target};
use crate::simulate::{Plan, Scheduler, simulate};
use crate::symbolic::fraction::simplified;
use crate::tuning::{
    MAX_EXACT_GUARDS, MAX_EXACT_TERMS, MAX_UNROLLED_ITERATIONS, UNROLLED_TOGETHER, UNROLLING_WORK,
};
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
    let layout = Layout {
        input: input.as_ref().map(assignments),
        unroll: all_loops(subject.program),
        ..Layout::default()
    };
    let (graph, _) = search.solver.funded(budget, UNROLLING_WORK / 3, "unrolled code", |_| {
        let graph = Setting::new(subject, "", &layout)?.frame.graph;
        Ok((graph.nodes.len() == END + 1).then_some(graph))
    });
    let (Some(graph), mut setting) = (graph, None) else { return };
    let wanted = Vec::from_iter(targets.iter().filter(|target| target.is_wanted()));
    for (target, mean) in wanted.iter().zip(means(&mut search.solver, budget, &graph, &wanted)) {
        let Some(mean) = mean else { continue };
        let Some(on) =
            setting.get_or_insert_with(|| establish(search, target, &layout, &graph)).clone()
        else {
            return;
        };
        let fact = |side| Fact::Mean {
            payoff: target.payoff.clone(),
            side,
            bound: mean.clone(),
            input: input.clone(),
        };
        let candidate = Candidate::new(
            format!("mean of {}", target.label()),
            Argument::Exact { on, of: target.of() },
        );
        let from = search.ledger.record(candidate, SIDES.map(fact).into());
        if mean.as_polynomial().is_none() || mean.is_partial() {
            search.solver.attempt("the same on the domain", |prover| {
                simplify(prover, &mut search.ledger, target, &from, &mean)
            });
        }
    }
}

/// Each target's exact mean. A few are worked out at a time, side by side, while the budget lasts.
fn means(
    solver: &mut Solver,
    budget: &mut Budget,
    graph: &Graph,
    targets: &[&Target],
) -> Vec<Option<Function>> {
    let mut means = Vec::new();
    for batch in targets.chunks(UNROLLED_TOGETHER) {
        let mut jobs =
            Vec::from_iter(batch.iter().map(|target| (target, solver.detached(), (None, 0))));
        parallel::for_each(&mut jobs, |(target, solver, outcome)| {
            let what = format_args!("exact mean of {}", target.label());
            *outcome = solver.funded(&mut { *budget }, UNROLLING_WORK, what, |_| {
                watched(graph, &target.payoff).map(Some)
            });
        });
        for (_, mut own, (mean, work)) in jobs {
            solver.trace.append(&mut own.trace);
            solver.shortage = solver.shortage.or(own.shortage);
            // The checker must repeat this work, so a mean that overdraws the budget is dropped.
            means.push(mean.filter(|_| work < budget.remaining));
            budget.remaining = budget.remaining.saturating_sub(work);
        }
    }
    means
}

/// Proves the unrolled setting. Its code may have far too many paths to prove the premises of its
/// parameters on, so those are first tried on the program as it is written.
fn establish(
    search: &mut Search,
    target: &Target,
    layout: &Layout,
    graph: &Graph,
) -> Option<String> {
    let has_premises = graph.ops().any(|op| matches!(op, Op::Require(..)));
    if has_premises && !search.ledger.theory.valid {
        graphs::validate(search, target);
    }
    let candidate = Candidate::new("unrolled".into(), Argument::Setting(layout.clone()));
    if !has_premises || search.ledger.theory.valid {
        return Some(search.ledger.record_unrolled(candidate, layout.input.is_none()));
    }
    let share =
        if search.graphs.obstacle.is_some() { UNROLLING_WORK / 60 } else { UNROLLING_WORK / 3 };
    let budget = &mut Budget::new(share, search.task.request.deadline);
    let prove = |prover: &mut _| search.ledger.prove(prover, candidate).map(Some);
    search.solver.funded(budget, share, "unrolled setting", prove).0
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

/// States a mean again, if the domain decides some of its guards or a divisor cancels.
fn simplify(
    prover: &mut Prover,
    ledger: &mut Ledger,
    target: &Target,
    from: &str,
    mean: &Function,
) -> Found<()> {
    let simple = on_domain(prover, ledger.theory.subject, mean)?.map(simplified)?;
    let is_shorter = simple.terms().len() < mean.terms().len() || simple.as_polynomial().is_some();
    if is_shorter && simple != *mean {
        for side in SIDES {
            let by = Argument::Weaken {
                from: from.into(),
                of: target.of(),
                side,
                bound: simple.to_string(),
            };
            ledger.prove(prover, Candidate::new(format!("{from}, on the domain"), by))?;
        }
    }
    Ok(Some(()))
}
