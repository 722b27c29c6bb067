//! Termination, loop by loop, by ranking supermartingales; and bounds on a loop's length.
//!
//! A loop stops with probability 1 if some `R ≥ 0` falls by 1 on average in each iteration:
//! `R ≥ 1 + E[R after a step]`. Its length is bounded if R falls by 1 on every path.

use super::{FlowGraph, GraphId};
use crate::analysis::flow;
use crate::positivity::{Prover, cases::plan::Plans};
use crate::search::annotation::{basis, pieces, table};
use crate::search::explain::Obstacle;
use crate::search::ledger::Candidate;
use crate::search::solver::Found;
use crate::search::state::Search;
use crate::search::tactics::closed::balance::{self, Balance};
use crate::search::tactics::closed::drift;
use crate::synthesis::{Precision, Problem, template};
use senscert_check::Error;
use senscert_check::algebra::{Condition, Function, Polynomial, Variables};
use senscert_check::calculus::certificate::Argument;
use senscert_check::calculus::program::{Cycle, Graph};
use senscert_check::calculus::proof::require;
use senscert_check::calculus::rules::falls_on_average;

/// Whether every loop of the graph is shown to stop. If not, the first that is not is diagnosed.
pub fn terminates(search: &mut Search, id: GraphId) -> bool {
    let degrees = 1..=search.task.request.degree.unwrap_or(3);
    let templates = Vec::from_iter(degrees.flat_map(|degree| [(degree, false), (degree, true)]));
    let stops = terminates_linearly(search, id)
        || with_quotients(search, id)
        || rank(search, id, &templates[1..]);
    if !stops && search.graphs.obstacle.is_none() {
        let graph = &search.graphs[id];
        let (frame, cycle) = (&graph.frame, &graph.frame.graph.loops[graph.rankings.len()]);
        let falls =
            search.solver.attempt("diagnosis", |prover| has_drift(prover, graph, cycle)).is_some();
        let chooses = cycle.nodes.clone().any(|node| frame.graph.nodes[node].steps.len() > 1);
        search.graphs.obstacle =
            Some(Obstacle::Loop { at: cycle.at, falls, chooses, whole: frame.whole.clone() });
    }
    stops
}

/// The same with linear functions alone, and with no diagnosis.
pub fn terminates_linearly(search: &mut Search, id: GraphId) -> bool {
    rank(search, id, &[(1, false)])
}

/// Where a drift can be as near 0 as it likes, the running time has it as a divisor. The exact time
/// is tried first, and then linear functions over the drifts.
fn with_quotients(search: &mut Search, id: GraphId) -> bool {
    let Search { ledger, graphs, solver, .. } = search;
    let (frame, graph) = (graphs[id].frame.clone(), &mut graphs[id]);
    for cycle in frame
        .graph
        .loops
        .iter()
        .skip(graph.rankings.len())
        .filter(|_| balance::is_promising(&frame, &Function::default()))
    {
        let head = &frame.graph.nodes[cycle.nodes.start].name;
        let found = solver.attempt(format_args!("the exact running time of {head}"), |prover| {
            let count = frame.graph.nodes.len();
            let (ends, read) = (vec![Function::default(); count], vec![Variables::new(); count]);
            let cost = &|node, _| Ok(cost(cycle, node));
            let balance =
                Balance { frame: &frame, nodes: cycle.nodes.clone().collect(), ends, read, cost };
            let Some(functions) = balance.solve(prover, 2)? else { return Ok(None) };
            ledger.prove(prover, candidate(graph, cycle, false, &functions, Plans::new())).map(Some)
        });
        let Some(lemma) = found else { break };
        graph.rankings.push(lemma);
    }
    if graph.rankings.len() < frame.graph.loops.len() {
        let divisors = solver.attempt("drifts", |_| drift::reciprocals(&frame.graph).map(Some));
        graph.divisors = divisors.unwrap_or_default();
        if graph.divisors.is_empty() || !terminates_linearly(search, id) {
            search.graphs[id].divisors.clear();
            return false;
        }
    }
    true
}

/// Ranks each loop that is not ranked yet. A template is a degree, and whether it has pieces.
fn rank(
    Search { ledger, graphs, solver, .. }: &mut Search,
    id: GraphId,
    templates: &[(usize, bool)],
) -> bool {
    let (frame, graph) = (graphs[id].frame.clone(), &mut graphs[id]);
    frame.graph.loops.iter().skip(graph.rankings.len()).all(|cycle| {
        let head = &frame.graph.nodes[cycle.nodes.start].name;
        let found = templates.iter().find_map(|&(degree, pieces)| {
            let what = if pieces { ", pieces" } else { "" };
            solver.attempt(
                format_args!("termination of {head} (degree {degree}{what})"),
                |prover| {
                    let candidate = on_average(prover, graph, cycle, degree, pieces)?;
                    candidate.map(|candidate| ledger.prove(prover, candidate)).transpose()
                },
            )
        });
        found.map(|lemma| graph.rankings.push(lemma)).is_some()
    })
}

/// The lemmas that bound the length of every loop, by polynomials up to `degree`.
pub fn length(
    Search { ledger, graphs, solver, .. }: &mut Search,
    id: GraphId,
    degree: usize,
) -> Option<Vec<String>> {
    let graph = &mut graphs[id];
    if graph.length.1.is_none() && graph.length.0 < degree {
        let found = solver.attempt(format_args!("length (degree {degree})"), |prover| {
            let drafts =
                graph.frame.graph.loops.iter().map(|cycle| surely(prover, graph, cycle, degree));
            let Some(drafts) = drafts.collect::<Found<Vec<_>>>()? else { return Ok(None) };
            drafts.into_iter().map(|candidate| ledger.prove(prover, candidate).map(Some)).collect()
        });
        graph.length = (degree, found);
    }
    graph.length.1.clone()
}

fn candidate(
    graph: &FlowGraph,
    cycle: &Cycle,
    surely: bool,
    functions: &[Function],
    plans: Plans,
) -> Candidate {
    let (on, head) =
        (graph.setting.clone(), graph.frame.graph.nodes[cycle.nodes.start].name.clone());
    let stem = format!("{} of {head}", if surely { "length" } else { "termination" });
    let functions = table(&graph.frame, functions, cycle.nodes.clone());
    Candidate {
        stem,
        by: Argument::Ranking { on, head, surely, functions },
        needs: graph.rankings.clone(),
        plans,
    }
}

/// The variables that decide how a loop goes on, at each node.
fn deciding(graph: &Graph, cycle: &Cycle) -> Result<Vec<Variables>, Error> {
    let live = flow::live(graph, vec![Variables::new(); graph.nodes.len()])?;
    let body = graph.nodes[cycle.nodes.start].steps[0]
        ..=flow::guard(graph, cycle.nodes.start).map_or([usize::MAX; 3], |(label, _)| label);
    let read = graph.code.range(body).flat_map(|(_, instruction)| flow::reads(&instruction.op));
    let read = Variables::from_iter(read);
    Ok(live.iter().map(|live| live & &read).collect())
}

/// For each node of the loop, what its ranking function is a combination of.
fn bases(
    prover: &mut Prover,
    graph: &FlowGraph,
    cycle: &Cycle,
    degree: usize,
    pieces: bool,
) -> Result<Vec<Vec<Function>>, Error> {
    let (frame, live) = (&graph.frame, deciding(&graph.frame.graph, cycle)?);
    let breaks = pieces.then(|| pieces::breaks(frame, &live, &Function::default())).transpose()?;
    let mut bases = vec![Vec::new(); live.len()];
    for node in cycle.nodes.clone() {
        let breaks = breaks.as_ref().map(|breaks| &breaks[node][..]);
        bases[node] = basis::piecewise(prover, frame, node, &live[node], (degree, breaks))?;
        basis::divide(&mut bases[node], &graph.divisors, 1)?;
    }
    Ok(bases)
}

/// The ranking supermartingale of one template that is lowest at the sample states.
fn on_average(
    prover: &mut Prover,
    graph: &FlowGraph,
    cycle: &Cycle,
    degree: usize,
    pieces: bool,
) -> Found<Candidate> {
    let bases = bases(prover, graph, cycle, degree, pieces)?;
    if pieces && bases.iter().flatten().all(|term| term.as_polynomial().is_some()) {
        return Ok(None);
    }
    let (mut problem, mut height) = (Problem::new(prover), Polynomial::default());
    let functions =
        bases.iter().map(|basis| problem.piecewise(basis)).collect::<Result<Vec<_>, _>>()?;
    falls_on_average(&graph.frame, &cycle.nodes, &functions, &mut problem)?;
    for node in cycle.nodes.clone() {
        height = (&height + &template::total(&functions[node], &graph.samples[node].near)?)?;
    }
    let precision = Precision::Near { squares: graph.squares || degree == 2 };
    let Some(solution) = problem.minimise(&[height], precision)? else { return Ok(None) };
    Ok(Some(candidate(graph, cycle, false, &solution.functions(&functions)?, solution.plans)))
}

/// 1 at the loop's head, where each iteration is paid for, and 0 elsewhere.
fn cost(cycle: &Cycle, node: usize) -> Function {
    if node == cycle.nodes.start { Polynomial::one().into() } else { Function::default() }
}

/// Whether some linear function falls on average, even if it has no lower bound.
fn has_drift(prover: &mut Prover, graph: &FlowGraph, cycle: &Cycle) -> Found<()> {
    let bases = bases(prover, graph, cycle, 1, false)?;
    let mut problem = Problem::new(prover);
    let functions =
        bases.iter().map(|basis| problem.piecewise(basis)).collect::<Result<Vec<_>, _>>()?;
    for node in cycle.nodes.clone() {
        graph.frame.descends(&mut problem, "step", node, &functions, |_| Ok(cost(cycle, node)))?;
    }
    Ok(problem.minimise(&[], Precision::Near { squares: graph.squares })?.map(drop))
}

/// Polynomials that fall on every path. The checker's rule has them inside guards, where an LP
/// cannot have unknowns, so this one premise is posed path by path.
fn surely(
    prover: &mut Prover,
    graph: &FlowGraph,
    cycle: &Cycle,
    degree: usize,
) -> Found<Candidate> {
    let (frame, live) = (&graph.frame, deciding(&graph.frame.graph, cycle)?);
    let (wild, mut problem) = (frame.graph.wild()?, Problem::new(prover));
    let mut functions = vec![Function::default(); live.len()];
    for node in cycle.nodes.clone() {
        functions[node] =
            problem.combination(&basis::polynomials(&(&live[node] - &wild), degree)?)?.into();
    }
    frame.holds(&mut problem, "sign", cycle.nodes.start, &functions[cycle.nodes.start])?;
    for node in cycle.nodes.clone() {
        let allowed = functions[node].clone().minus(&cost(cycle, node))?;
        for (target, path) in
            graph.paths[node].onward.iter().filter(|(target, _)| cycle.nodes.contains(target))
        {
            let given = Condition::all([frame.invariants[node].clone(), path.guard.condition()]);
            let fall = allowed.clone().minus(&functions[*target].substitute(&path.update)?)?;
            require(&mut problem, "path", (&given, &frame.whole), &fall)?;
        }
    }
    let Some(solution) = problem.minimise(&[], Precision::Near { squares: false })? else {
        return Ok(None);
    };
    Ok(Some(candidate(graph, cycle, true, &solution.functions(&functions)?, Plans::new())))
}
