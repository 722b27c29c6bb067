//! A twin with its invariants, and the annotations that are tried on it.

use super::analysis::{basis, flow, pieces};
use super::annotate::{Annotated, Job, System, carried, table};
use super::bound::Wanted;
use super::invariant::{self, directions::both_ways};
use super::ledger::Draft;
use super::request::Effort;
use super::scene::{SceneId, conditions, unbroken};
use super::search::Search;
use super::target::{Envelope, SIDES, Target, constants, delta};
use super::theorem::Situation;
use super::tuning::{ATTEMPT_WORK, MAX_SIZES, QUICK_TWIN_CELLS};
use crate::calculus::names::is_draw;
use senscert_check::algebra::{Atom, Condition, Function, Polynomial, Rational, Variables};
use senscert_check::calculus::certificate::{Annotation, Argument, Twin};
use senscert_check::calculus::program::{Coupling, END, Point, START};
use senscert_check::calculus::rules::{Frame, parting};
use senscert_check::{Error, Limit};
use std::fmt;

pub struct Pairing {
    scene: SceneId,
    coupling: Coupling,
    radius: Option<Rational>,
    /// With all its invariants.
    frame: Frame,
    /// The invariants that the twin has besides those of each run.
    extra: Vec<Condition>,
    /// For each node of the program: the variables that matter, but for the payoff's counters.
    live: Vec<Variables>,
    /// The payoff's terms in those counters.
    carried: Function,
    /// Whether the runs may stop together at any node but the end.
    parts: bool,
}

/// What an annotation of the twin is made of.
#[derive(Clone, Copy)]
pub struct Shape {
    /// Whether the coefficients of the gaps are linear in the state, and not constants.
    pub growing: bool,
    /// Which of its candidate rates each head is in a steady state with.
    pub steady: Option<usize>,
}

impl Shape {
    const PLAIN: Shape = Shape { growing: false, steady: None };
    pub const ALL: [Shape; 3] = [
        Shape::PLAIN,
        Shape { steady: Some(0), ..Shape::PLAIN },
        Shape { growing: true, ..Shape::PLAIN },
    ];
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let traits = [(self.growing, ", growing"), (self.steady.is_some(), ", steady")];
        write!(
            f,
            "gaps{}",
            String::from_iter(traits.iter().filter(|(has, _)| *has).map(|(_, word)| *word))
        )
    }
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

    /// Adds the best bound that an annotation of this shape gives, if it gains. Says whether there
    /// is one at all.
    pub fn prove(
        &self,
        search: &mut Search,
        target: &Target,
        shape: Shape,
        wanted: &Wanted,
    ) -> bool {
        let length = search.length(self.scene, 1);
        if shape.steady.is_some() && length.is_none() {
            return false;
        }
        // The closest envelopes pay least, but simpler ones may be all that an LP can use.
        let affordable = |envelope: &&Envelope| {
            envelope.degree <= 3 || self.radius.is_none() || search.effort == Effort::Tight
        };
        let [lower, upper] =
            SIDES.map(|side| Vec::from_iter(target.in_scene(side, self.scene).filter(affordable)));
        let pairs = [
            lower.last().zip(upper.last()),
            lower.first().zip(upper.last()),
            lower.first().zip(upper.first()),
        ];
        let mut choices = Vec::from_iter(
            pairs.into_iter().flatten().map(|(lower, upper)| Some([*lower, *upper])),
        );
        choices.dedup_by_key(|pair| pair.map(|pair| pair.map(|envelope| &envelope.lemma)));
        if !self.parts && length.is_some() {
            choices = vec![None];
        }
        // Where one choice is too large to solve, only the simplest may be much smaller.
        let (last, mut large) = (choices.len(), false);
        let found = (1..).zip(choices).any(|(number, envelopes)| {
            if large && number < last {
                return false;
            }
            let what = format_args!("twin for {} ({shape}, {wanted})", target.label());
            let Some((bound, annotated)) = search
                .attempt(what, |search| self.solve(search, target, (shape, wanted), envelopes))
            else {
                large |= search.last_work >= ATTEMPT_WORK;
                return false;
            };
            let gains = matches!(wanted, Wanted::Stated(_))
                || constants(&bound).is_none_or(|found| search.improves(target, &found));
            !gains || self.certify(search, target, (bound, annotated), envelopes).is_some()
        });
        // The caller judges by this whether a richer shape is worth trying.
        search.last_work = search.last_work.max(if large { ATTEMPT_WORK } else { 0 });
        found
    }

    fn solve(
        &self,
        search: &mut Search,
        target: &Target,
        (shape, wanted): (Shape, &Wanted),
        envelopes: Option<[&Envelope; 2]>,
    ) -> Result<Option<(Polynomial, Annotated)>, Error> {
        let (frame, second) = (&self.frame, &self.coupling.second);
        let functions = envelopes.map(|pair| {
            pair.map(|envelope| &search.ledger.theory.envelopes[&envelope.lemma].1[..])
        });
        let payoffs = parting(frame, &target.payoff, second, functions)?;
        let mut bases = vec![Vec::new(); frame.graph.nodes.len()];
        for node in flow::inner(&frame.graph) {
            bases[node] = self.basis(search, node, shape)?;
        }
        let carried = self.carried.clone().minus(&self.carried.substitute(second)?)?;
        let mut job = Job {
            frame,
            payoffs: &payoffs,
            known: vec![carried; bases.len()],
            bases,
            steady: Vec::new(),
        };
        if !job.settle(search.subject.program, shape.steady)? {
            return Ok(None);
        }
        let squares = matches!(wanted, Wanted::Local(..));
        let mut system = System::new(&mut search.prover);
        if search.effort < Effort::Tight {
            system.room = QUICK_TWIN_CELLS;
        }
        let posed = job.pose(&mut system)?;
        let pair = ((&frame.invariants[START], &frame.whole), second);
        let bound = wanted.pose(&mut system, pair, &posed.functions[START], &search.inputs.near)?;
        let Some((bound, values)) = bound.solve(system, squares)? else { return Ok(None) };
        Ok(Some((bound, posed.fill(frame, values)?)))
    }

    /// δ, the gaps and their sizes, each times a constant or a linear form in the first run's state.
    fn basis(&self, search: &Search, node: usize, shape: Shape) -> Result<Vec<Function>, Error> {
        let own = search.scene(self.scene).frame.clone();
        let (known, assigned) = (pieces::region(&self.frame, node)?, flow::assigned(&own.graph));
        let open = |gap: &Polynomial| -> Result<bool, Limit> {
            Ok(!known.entails(&Atom::new(gap, false)?)
                || !known.entails(&Atom::new(&(-gap)?, false)?))
        };
        let variables = Vec::from_iter(self.live[node].iter().map(Polynomial::variable));
        let mut terms = vec![Function::from(delta())];
        terms.extend(self.radius.is_none().then(|| Polynomial::one().into()));
        for gap in gaps(&self.coupling, variables.iter().cloned())? {
            terms.extend(open(&gap)?.then(|| gap.into()));
        }
        // Under a shift it is the gap in each guard that closes. A gap that never moves is at most δ.
        let mut sized = match self.coupling.stops.get(&node) {
            Some(far) => flow::lines(far)?,
            None => gaps(
                &self.coupling,
                variables.iter().filter(|v| v.reads().all(|name| assigned.contains(name))).cloned(),
            )?,
        };
        sized.retain(|gap| open(gap).unwrap_or(false));
        for gap in sized.iter().take(MAX_SIZES) {
            terms.extend([basis::positive_part(gap)?, gap.clone().into()]);
        }
        let mut factors = vec![Function::from(Polynomial::one())];
        factors.extend(variables.into_iter().filter(|_| shape.growing).map(Function::from));
        let products =
            terms.iter().flat_map(|term| factors.iter().map(move |factor| term.times(factor)));
        let mut basis = products.collect::<Result<Vec<_>, _>>()?;
        basis.sort();
        basis.dedup();
        Ok(basis)
    }

    fn certify(
        &self,
        search: &mut Search,
        target: &Target,
        (bound, annotated): (Polynomial, Annotated),
        envelopes: Option<[&Envelope; 2]>,
    ) -> Option<String> {
        let (frame, scene) = (&self.frame, self.scene);
        let situation = Situation { scene, frame, integrable: true, earlier: None };
        let (stopping, mut cites, mut plans) = search
            .quick_stopping(&situation, &annotated)
            .or_else(|| search.slow_stopping(&situation, &annotated))?;
        let envelopes = envelopes.map(|[lower, upper]| (lower.lemma.clone(), upper.lemma.clone()));
        cites.extend(
            search
                .scene(scene)
                .support
                .iter()
                .cloned()
                .chain(envelopes.clone().into_iter().flat_map(<[String; 2]>::from)),
        );
        plans.extend(annotated.plans);
        let stops = self
            .coupling
            .stops
            .iter()
            .map(|(node, far)| (frame.graph.nodes[*node].name.clone(), far.to_string()));
        let by = Twin {
            on: search.scene(scene).support[0].clone(),
            of: target.of(),
            envelopes,
            shifts: self
                .coupling
                .shifts
                .iter()
                .map(|(draw, (shift, _))| (draw.to_string(), shift.to_string()))
                .collect(),
            stops: stops.collect(),
            invariants: conditions(frame, &self.extra),
            annotation: Annotation {
                functions: table(frame, &annotated.functions, flow::inner(&frame.graph)),
                steady: annotated.steady,
                stopping,
            },
            radius: self.radius.as_ref().map(ToString::to_string),
            bound: bound.to_string(),
        };
        let draft = Draft {
            plans,
            ..Draft::new(
                format!("twin for {}", target.label()),
                Argument::Twin(Box::new(by)),
                cites,
            )
        };
        search.attempt(format_args!("witnesses of the twin for {}", target.label()), |search| {
            search.prove(draft).map(Some)
        })
    }
}

/// How much each of `lines` exceeds its value in the second run, where that can be at all.
fn gaps(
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
