//! Exact means, where every loop is counted.

use crate::search::analysis::probes::float;
use crate::search::ledger::Draft;
use crate::search::scene::Flavour;
use crate::search::search::Search;
use crate::search::staging::{all_loops, assignments};
use crate::search::summary::on_domain;
use crate::search::target::{SIDES, Target};
use crate::search::tuning::{
    MAX_EXACT_GUARDS, MAX_EXACT_TERMS, MAX_UNROLLED_ITERATIONS, UNROLLING_WORK,
};
use crate::simulate::{Plan, Scheduler, simulate};
use senscert_check::calculus::certificate::{Argument, Layout};
use senscert_check::calculus::program::{END, Graph, Op, START};
use senscert_check::calculus::rules::{Fact, Setting};
use senscert_check::{Error, Function, Limit};

/// The targets must all have the same input, or none.
pub fn run(search: &mut Search, targets: &mut [Target]) {
    let Some(input) = targets.first().map(|target| target.input.clone()) else { return };
    let program = search.subject.program;
    // One run shows at once whether the loops are far too long.
    let start = input
        .as_ref()
        .unwrap_or(&search.inputs.near[0])
        .iter()
        .map(|(name, value)| (name.clone(), float(value)));
    let plan = Plan {
        runs: 1,
        seed: 0,
        max_steps: Some(MAX_UNROLLED_ITERATIONS),
        scheduler: Scheduler::default(),
    };
    if simulate(program, &start.collect(), &plan).is_ok_and(|run| run.cut_off > 0) {
        return;
    }
    let purse = search.purse.another(UNROLLING_WORK);
    let layout = Layout {
        input: input.as_ref().map(assignments),
        unroll: all_loops(program),
        ..Layout::default()
    };
    let Some(graph) = search.attempt_from(&purse, UNROLLING_WORK / 3, "unrolled code", |search| {
        Ok(Some(Setting::new(search.subject, "", &layout)?.frame.graph)
            .filter(|graph| graph.nodes.len() == END + 1))
    }) else {
        return;
    };
    let mut setting = None;
    for target in targets.iter().filter(|target| target.is_wanted()) {
        let what = format_args!("exact mean of {}", target.label());
        let Some(mean) = search.attempt_from(&purse, UNROLLING_WORK, what, |_| {
            watched(&graph, &target.payoff).map(Some)
        }) else {
            continue;
        };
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
        let draft = Draft::new(
            format!("mean of {}", target.label()),
            Argument::Exact { on: on.clone(), of: target.of() },
            [on],
        );
        let from = search.ledger.record(draft, SIDES.map(fact).into());
        if mean.as_polynomial().is_none() {
            search
                .attempt("the same on the domain", |search| simplify(search, target, &from, &mean));
        }
    }
}

/// Proves the unrolled setting. Its code may have far too many paths to prove the premises of its
/// parameters on, so those are first tried on the program as it is written.
fn establish(
    search: &mut Search,
    target: &Target,
    layout: &Layout,
    graph: &Graph,
) -> Option<String> {
    if !search.ledger.theory.valid && graph.ops().any(|op| matches!(op, Op::Require(..))) {
        [Flavour::Plain, Flavour::Modes]
            .into_iter()
            .find_map(|flavour| search.valid_scene(target, flavour));
    }
    let draft = Draft::new("unrolled".into(), Argument::Setting(layout.clone()), []);
    let share = if search.obstacle.is_some() { UNROLLING_WORK / 60 } else { UNROLLING_WORK / 3 };
    search.attempt_from(&search.purse.another(share), share, "unrolled setting", |search| {
        search.prove(draft).map(Some)
    })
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

fn simplify(
    search: &mut Search,
    target: &Target,
    from: &str,
    mean: &Function,
) -> Result<Option<()>, Error> {
    let simple = on_domain(&mut search.prover, search.subject, mean)?;
    for side in SIDES
        .into_iter()
        .filter(|_| simple.terms().len() < mean.terms().len() || simple.as_polynomial().is_some())
    {
        let by = Argument::Weaken {
            from: from.into(),
            of: target.of(),
            side,
            bound: simple.to_string(),
        };
        search.prove(Draft::new(format!("{from}, on the domain"), by, [from.into()]))?;
    }
    Ok(Some(()))
}
