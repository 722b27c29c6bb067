//! The twin's control-flow graph, with relational invariants: bounds on the gaps `x − x′`.

use crate::analysis::{flow, is_draw, paths};
use crate::invariant::{self, directions::both_ways};
use crate::positivity::Prover;
use crate::search::annotation::carried;
use crate::search::graphs::{GraphId, invariants::unbroken};
use crate::search::state::Search;
use crate::search::target::{Target, delta};
use senscert_check::algebra::{Condition, Function, Polynomial, Rational, Variables};
use senscert_check::calculus::program::{Coupling, END, Point, START};
use senscert_check::calculus::rules::Frame;
use senscert_check::{Error, Limit};

pub struct TwinGraph {
    /// The graph that it is the twin of.
    pub(super) graph: GraphId,
    pub(super) coupling: Coupling,
    /// The largest δ that it covers, if it covers only small ones.
    pub(super) radius: Option<Rational>,
    /// With all its invariants.
    pub(super) frame: Frame,
    /// The invariants that the twin has besides those of each run.
    pub(super) relations: Vec<Condition>,
    /// For each node of the program: the variables that matter, but for the payoff's counters.
    pub(super) live: Vec<Variables>,
    /// The payoff's terms in those counters.
    pub(super) carried: Function,
    /// Whether the twin may stop at any node but the end.
    pub(super) may_part: bool,
    /// A rate, to the power of the rounds that are left.
    pub decay: Polynomial,
    /// The envelopes with which even the simplest template was too large to solve.
    pub(super) too_large: Vec<super::lemma::Parting>,
}

impl TwinGraph {
    /// The twin whose runs make the very same draws, and that stops only where they part.
    pub fn synchronous(search: &mut Search, target: &Target, graph: GraphId) -> Option<TwinGraph> {
        let second = search.ledger.theory.settings[&search.graphs[graph].setting]
            .second(search.task.subject);
        TwinGraph::new(search, target, graph, Coupling { second, ..Coupling::default() }, None)
    }

    pub fn new(
        Search { task, ledger, graphs, solver, .. }: &mut Search,
        target: &Target,
        graph: GraphId,
        coupling: Coupling,
        radius: Option<Rational>,
    ) -> Option<TwinGraph> {
        let setting = &ledger.theory.settings[&graphs[graph].setting];
        solver.attempt(format_args!("invariants of the twin for {}", target.label()), |prover| {
            let (own, mut frame) =
                (&setting.frame.graph, setting.twin(task.subject, &coupling, radius.as_ref())?);
            let carried = carried(&target.payoff, &flow::counters(own, &setting.frame.variables)?)?;
            let mut ends = vec![Variables::new(); own.nodes.len()];
            ends[END] = target.payoff.reads();
            let live = flow::live(own, ends)?;
            let (relations, may_part) =
                relations(prover, &frame, &coupling, &live, radius.is_some())?;
            for (own, more) in frame.invariants.iter_mut().zip(&relations) {
                *own = Condition::all([own.clone(), more.clone()]);
            }
            let live = live.iter().map(|live| live - &carried.reads()).collect();
            Ok(Some(TwinGraph {
                graph,
                coupling,
                radius,
                frame,
                relations,
                live,
                carried,
                may_part,
                decay: Polynomial::one(),
                too_large: Vec::new(),
            }))
        })
    }
}

/// For each node, bounds on the gaps of its `live` variables, by constants and by δ. Also says
/// whether the runs may part, which those of a twin that `shifts` always may.
fn relations(
    prover: &mut Prover,
    frame: &Frame,
    coupling: &Coupling,
    live: &[Variables],
    shifts: bool,
) -> Result<(Vec<Condition>, bool), Error> {
    let count = frame.graph.nodes.len();
    let (mut given, mut directions) = (vec![Condition::TRUE; count], vec![Vec::new(); count]);
    for node in flow::inner(&frame.graph) {
        let (mut parts, known) = (unbroken(frame), frame.invariants[node].clone().conjuncts());
        parts.retain(|part| !known.contains(part));
        parts.extend(coupling.stops.get(&node).map(Condition::negated).transpose()?);
        given[node] = Condition::all(parts);
        let gaps = gaps(coupling, live[node].iter().map(Polynomial::variable))?;
        directions[node] = both_ways(gaps.clone())?;
        for gap in gaps {
            directions[node].extend([(&delta() - &gap)?, (&delta() + &gap)?]);
        }
    }
    // The engine looks at a node with no step only if it has a direction, so δ stands in for one.
    let parted = Vec::from_iter(
        (0..count).filter(|&node| matches!(frame.graph.nodes[node].point, Point::Parted(..))),
    );
    parted.iter().filter(|_| !shifts).for_each(|&node| directions[node] = vec![delta()]);
    let read = directions.iter().flatten().flat_map(Polynomial::reads).cloned().collect();
    let paths = paths::of_graph(&frame.graph, &read)?;
    let mut relations =
        invariant::infer(prover, frame, &paths, (given, directions), &Variables::new())?;
    let is_reached =
        |node: &usize| !relations[*node].clone().conjuncts().contains(&Condition::of(false));
    let may_part = shifts || parted.iter().any(is_reached);
    parted.into_iter().chain([START, END]).for_each(|node| relations[node] = Condition::TRUE);
    Ok((relations, may_part))
}

/// How much each of `lines` exceeds its value in the second run, where that can be at all.
pub(super) fn gaps(
    coupling: &Coupling,
    lines: impl Iterator<Item = Polynomial>,
) -> Result<Vec<Polynomial>, Limit> {
    let mut gaps = Vec::new();
    for line in lines.filter(|line| !line.reads().any(is_draw)) {
        gaps.extend(
            Some((&line - &line.substitute(&coupling.second)?)?).filter(|gap| gap.degree() > 0),
        );
    }
    Ok(gaps)
}
