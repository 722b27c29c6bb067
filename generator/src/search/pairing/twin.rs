//! A twin with its invariants.

use crate::invariant::{self, directions::both_ways};
use crate::search::analysis::flow;
use crate::search::annotate::carried;
use crate::search::names::is_draw;
use crate::search::scene::SceneId;
use crate::search::search::Search;
use crate::search::staging::unbroken;
use crate::search::target::{Target, delta};
use senscert_check::Limit;
use senscert_check::algebra::{Condition, Function, Polynomial, Rational, Variables};
use senscert_check::calculus::program::{Coupling, END, Point, START};
use senscert_check::calculus::rules::Frame;

pub struct Pairing {
    pub(super) scene: SceneId,
    pub(super) coupling: Coupling,
    pub(super) radius: Option<Rational>,
    /// With all its invariants.
    pub(super) frame: Frame,
    /// The invariants that the twin has besides those of each run.
    pub(super) extra: Vec<Condition>,
    /// For each node of the program: the variables that matter, but for the payoff's counters.
    pub(super) live: Vec<Variables>,
    /// The payoff's terms in those counters.
    pub(super) carried: Function,
    /// Whether the runs may stop together at any node but the end.
    pub(super) parts: bool,
}

impl Pairing {
    /// The twin with no shifts, which stops only where it must.
    pub fn plain(search: &mut Search, target: &Target, scene: SceneId) -> Option<Pairing> {
        let second =
            search.ledger.theory.settings[&search.scene(scene).support[0]].second(search.subject);
        Pairing::new(search, target, scene, Coupling { second, ..Coupling::default() }, None)
    }

    pub fn new(
        search: &mut Search,
        target: &Target,
        scene: SceneId,
        coupling: Coupling,
        radius: Option<Rational>,
    ) -> Option<Pairing> {
        search.attempt(format_args!("invariants of the twin for {}", target.label()), |search| {
            let setting = &search.ledger.theory.settings[&search.scene(scene).support[0]];
            let (own, mut frame) =
                (&setting.frame.graph, setting.twin(search.subject, &coupling, radius.as_ref())?);
            let carried = carried(&target.payoff, &flow::counters(own, &setting.frame.variables)?)?;
            let mut ends = vec![Variables::new(); own.nodes.len()];
            ends[END] = target.payoff.reads();
            let live = flow::live(own, ends)?;

            let count = frame.graph.nodes.len();
            let (mut given, mut directions) =
                (vec![Condition::TRUE; count], vec![Vec::new(); count]);
            for node in flow::inner(own) {
                let mut parts = unbroken(&frame);
                parts.retain(|part| !frame.invariants[node].clone().conjuncts().contains(part));
                parts.extend(coupling.stops.get(&node).map(Condition::negated).transpose()?);
                given[node] = Condition::all(parts);
                let gaps = gaps(&coupling, live[node].iter().map(Polynomial::variable))?;
                directions[node] = both_ways(gaps.clone())?;
                for gap in gaps {
                    directions[node].extend([(&delta() - &gap)?, (&delta() + &gap)?]);
                }
            }
            // Any direction makes the search say whether a node can be reached.
            let parted = Vec::from_iter(
                (0..count)
                    .filter(|&node| matches!(frame.graph.nodes[node].point, Point::Parted(..))),
            );
            parted
                .iter()
                .filter(|_| radius.is_none())
                .for_each(|&node| directions[node] = vec![delta()]);
            let ways = invariant::ways(
                &frame,
                directions.iter().flatten().flat_map(Polynomial::reads).cloned().collect(),
            )?;
            let request =
                invariant::Request { frame: &frame, given, directions, flags: Variables::new() };
            let mut extra = invariant::infer(&mut search.prover, &request, &ways)?;
            let parts = radius.is_some()
                || parted
                    .iter()
                    .any(|&node| !extra[node].clone().conjuncts().contains(&Condition::of(false)));
            for node in parted.into_iter().chain([START, END]) {
                extra[node] = Condition::TRUE;
            }
            for (own, more) in frame.invariants.iter_mut().zip(&extra) {
                *own = Condition::all([own.clone(), more.clone()]);
            }
            let live = live.iter().map(|live| live - &carried.reads()).collect();
            Ok(Some(Pairing { scene, coupling, radius, frame, extra, live, carried, parts }))
        })
    }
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
