//! One annotation of the twin: solves for it, and proves it if it gains.

mod shape;
mod twin;

pub use shape::Shape;
pub use twin::Pairing;

use crate::search::analysis::flow;
use crate::search::annotate::{Annotated, Job, System, table};
use crate::search::bound::Wanted;
use crate::search::ledger::Draft;
use crate::search::request::Effort;
use crate::search::search::Search;
use crate::search::staging::conditions;
use crate::search::target::{Envelope, SIDES, Target, constants};
use crate::search::theorem::Situation;
use crate::search::tuning::{ATTEMPT_WORK, QUICK_TWIN_CELLS};
use senscert_check::Error;
use senscert_check::algebra::Polynomial;
use senscert_check::calculus::certificate::{Annotation, Argument, Twin};
use senscert_check::calculus::program::START;
use senscert_check::calculus::rules::parting;

impl Pairing {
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
