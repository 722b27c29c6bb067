//! From one template to a `Twin` lemma: choose the envelopes, solve, and justify.

use super::{TwinGraph, TwinTemplate, basis};
use crate::analysis::flow;
use crate::positivity::Prover;
use crate::search::annotation::stopping::Unjustified;
use crate::search::annotation::{Ansatz, Supermartingale, steady};
use crate::search::graphs::{invariants::conditions, ranking};
use crate::search::ledger::{Candidate, Ledger};
use crate::search::request::Effort;
use crate::search::solver::Found;
use crate::search::state::Search;
use crate::search::tactics::sensitivity::Wanted;
use crate::search::target::{Envelope, SIDES, Target};
use crate::synthesis::{Precision, Problem};
use crate::tuning::{ATTEMPT_WORK, MAX_CELLS, QUICK_TWIN_CELLS, SHIFT_COST};
use senscert_check::calculus::certificate::{Argument, Twin};
use senscert_check::calculus::program::START;
use senscert_check::calculus::rules::{either_input, parting};
use senscert_check::{Limit, Polynomial};

/// The names of a lower and an upper envelope. Runs that never part need none.
pub type Parting = Option<(String, String)>;

/// Adds the best bound that this template gives, if it gains. Says whether there is a bound at all,
/// and gives the most work that one LP took.
pub fn prove(
    search: &mut Search,
    target: &Target,
    twin: &mut TwinGraph,
    template: TwinTemplate,
    wanted: &Wanted,
) -> (bool, usize) {
    let has_length = ranking::length(search, twin.graph, 1).is_some();
    if matches!(template, TwinTemplate::Steady(_)) && !has_length {
        return (false, 0);
    }
    let tight = search.solver.effort == Effort::Tight;
    let choices = if has_length && !twin.may_part {
        vec![None]
    } else {
        partings(target, twin, tight, search.solver.share())
    };
    let (mut most, cells) = (0, if tight { MAX_CELLS } else { QUICK_TWIN_CELLS });
    for (position, envelopes) in choices.iter().enumerate() {
        // Where one choice is too large to solve, only the simplest may be much smaller.
        let is_hopeless = most >= ATTEMPT_WORK && position + 1 < choices.len();
        if is_hopeless || twin.too_large.contains(envelopes) {
            continue;
        }
        let what = format_args!("twin for {} ({template}, {wanted})", target.label());
        let mut too_large = false;
        let (found, work) = search.solver.measured(ATTEMPT_WORK, what, |prover| {
            solve(prover, &search.ledger, target, twin, (template, wanted, cells), envelopes)
                .inspect_err(|error| too_large = *error == Limit::Cells.into())
        });
        // Every other template has the cases of the simplest, and more unknowns.
        if template == TwinTemplate::Gaps && (too_large || work >= ATTEMPT_WORK) {
            twin.too_large.push(envelopes.clone());
        }
        most = most.max(work);
        if let Some((bound, found)) = found
            && (!wanted.is_worth_proving(&search.ledger, target, &bound)
                || certify(search, target, twin, (bound, found), envelopes).is_some())
        {
            return (true, most);
        }
    }
    (false, most)
}

/// The closest envelopes pay least, but simpler ones may be all that an LP can use. A pair is
/// left out if it is sure to take more than an attempt's `share`.
fn partings(target: &Target, twin: &TwinGraph, tight: bool, share: usize) -> Vec<Parting> {
    let affordable = |envelope: &&Envelope| envelope.degree <= 3 || twin.radius.is_none() || tight;
    let [lower, upper] =
        SIDES.map(|side| Vec::from_iter(target.envelopes_on(side, twin.graph).filter(affordable)));
    let pairs = [
        lower.last().zip(upper.last()),
        lower.first().zip(upper.last()),
        lower.first().zip(upper.first()),
    ];
    let lines =
        twin.coupling.stops.values().map(|far| flow::lines(far).map_or(0, |lines| lines.len()));
    let shifted = lines.max().unwrap_or(0);
    let fits = |(lower, upper): &(&&Envelope, &&Envelope)| {
        // With several shifted draws in a step, the cases of the richer envelope multiply.
        let work =
            if shifted > 1 { lower.work.max(upper.work) } else { lower.work.min(upper.work) };
        SHIFT_COST * shifted.pow(2) * work <= share
    };
    let names =
        |(lower, upper): (&&Envelope, &&Envelope)| Some((lower.lemma.clone(), upper.lemma.clone()));
    let mut choices = Vec::from_iter(pairs.into_iter().flatten().filter(fits).map(names));
    choices.dedup();
    choices
}

fn solve(
    prover: &mut Prover,
    ledger: &Ledger,
    target: &Target,
    twin: &TwinGraph,
    (template, wanted, cells): (TwinTemplate, &Wanted, usize),
    envelopes: &Parting,
) -> Found<(Polynomial, Supermartingale)> {
    let (frame, second) = (&twin.frame, &twin.coupling.second);
    let mut bases = vec![Vec::new(); frame.graph.nodes.len()];
    for node in flow::inner(&frame.graph) {
        bases[node] = basis::at(twin, node, template)?;
    }
    let choice = if let TwinTemplate::Steady(choice) = template { Some(choice) } else { None };
    let Some(steady) = steady::heads(ledger.theory.subject.program, &frame.graph, &bases, choice)?
    else {
        return Ok(None);
    };
    let envelopes =
        envelopes.as_ref().map(|(lower, upper)| [lower, upper].map(|own| ledger.annotation(own)));
    let payoffs = parting(frame, &target.payoff, second, envelopes)?;
    let known = vec![twin.carried.clone().minus(&twin.carried.substitute(second)?)?; bases.len()];

    let mut problem = Problem::new(prover);
    problem.cells_left = cells;
    let posed = Ansatz { frame, payoffs, known, bases, steady }.pose(&mut problem)?;
    let (bound, objectives) = wanted.template(&mut problem, &target.samples.near)?;
    let start = (&frame.invariants[START], &frame.whole);
    either_input(&mut problem, start, second, &bound, &posed.functions[START])?;
    let precision = Precision::Near { squares: matches!(wanted, Wanted::Local(..)) };
    let Some(solution) = problem.minimise(&objectives, precision)? else { return Ok(None) };
    Ok(Some((solution.polynomial(&bound)?, posed.solved(solution)?)))
}

fn certify(
    search: &mut Search,
    target: &Target,
    twin: &TwinGraph,
    (bound, found): (Polynomial, Supermartingale),
    envelopes: &Parting,
) -> Option<String> {
    let (frame, coupling) = (&twin.frame, &twin.coupling);
    let open = Unjustified { graph: twin.graph, frame, functions: &found.functions, is_twin: true };
    let (stopping, mut needs, mut plans) =
        open.quickly(search, None).or_else(|| open.slowly(search))?;
    let graph = &search.graphs[twin.graph];
    let shifts =
        coupling.shifts.iter().map(|(draw, (shift, _))| (draw.to_string(), shift.to_string()));
    let stops = coupling
        .stops
        .iter()
        .map(|(node, far)| (frame.graph.nodes[*node].name.clone(), far.to_string()));
    let by = Argument::Twin(Box::new(Twin {
        on: graph.setting.clone(),
        of: target.of(),
        envelopes: envelopes.clone(),
        shifts: shifts.collect(),
        stops: stops.collect(),
        invariants: conditions(frame, &twin.relations),
        annotation: found.written(frame, stopping),
        radius: twin.radius.as_ref().map(ToString::to_string),
        bound: bound.to_string(),
    }));
    needs.extend(graph.rankings.iter().cloned());
    plans.extend(found.plans);
    let stem = format!("twin for {}", target.label());
    search.prove(format!("witnesses of the {stem}"), Candidate { stem, by, needs, plans })
}
