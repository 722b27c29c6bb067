//! One annotation of the program: solves for it, and proves it if it gains.

mod candidate;
mod shape;
mod worth;

pub use shape::{Shape, degree};

use crate::search::analysis::flow;
use crate::search::annotate::{Annotated, carried, table};
use crate::search::ledger::Draft;
use crate::search::scene::SceneId;
use crate::search::search::Search;
use crate::search::summary::on_domain;
use crate::search::target::{Envelope, Target};
use crate::search::theorem::Situation;
use crate::search::tuning::{ATTEMPT_WORK, COUNTER_RATES, POLISH_WORK};
use senscert_check::Side;
use senscert_check::algebra::{Function, Polynomial, Rational};
use senscert_check::calculus::certificate::{Annotation, Argument};
use senscert_check::calculus::program::START;
use shape::title;

impl Search<'_> {
    /// Proves an annotation of this shape if it gains, or if it meets the bound that is the `aim`.
    pub fn improve(
        &mut self,
        target: &mut Target,
        scene: SceneId,
        (side, mut shape): (Side, Shape),
        aim: Option<&Polynomial>,
    ) -> bool {
        if shape.steady.is_some() && self.length(scene, 1).is_none() {
            return false;
        }
        let missing = aim.is_some() || self.best(target, side).is_none();
        let polishes = aim.is_none() && self.is_polish(target, side, shape);
        if polishes && target.polish[side as usize] >= POLISH_WORK / 2 {
            return false;
        }
        let solve = |search: &mut Self, target: &Target, shape: Shape| {
            let share = if polishes { POLISH_WORK } else { ATTEMPT_WORK };
            search.attempt_within(
                share,
                format_args!("{} ({shape})", title(side, target)),
                |search| search.candidate(target, scene, (side, shape), aim),
            )
        };
        let mut found = solve(self, target, shape);
        target.polish[side as usize] += if polishes { self.last_work } else { 0 };
        if found.is_none() && missing && shape.degree == 2 && !self.scene(scene).squares {
            shape.squares = true;
            found = solve(self, target, shape);
        }
        // A bound that no stopping condition supports may be false, as for a doubling game.
        for signed in [false, true] {
            if signed {
                found = solve(self, target, Shape { signed, ..shape });
            }
            let Some(annotated) = found.take() else { return false };
            let heights = self.heights(target, Side::Upper, &annotated.functions[START]);
            let start = &annotated.functions[START];
            if aim.is_none()
                && !self.gains(target, (scene, side), &heights)
                && !self.is_flatter(target, (scene, side), start)
            {
                return false;
            } else if let Some(lemma) = self.certify(target, scene, side, annotated) {
                target.envelopes[side as usize].push(Envelope {
                    lemma,
                    scene,
                    degree: shape.degree,
                    pieces: shape.pieces,
                    near: shape.near,
                    heights,
                });
                return true;
            }
        }
        false
    }

    /// A `Mean` lemma on the payoff's counters, less a multiple of the iterations. Its drops are
    /// bounded however far the other variables jump, and it gives a counter of any sign a floor.
    fn under_counters(&mut self, target: &Target, scene: SceneId, side: Side) -> Option<String> {
        self.scene(scene).runtime.as_ref()?;
        let frame = self.scene(scene).frame.clone();
        let payoffs = self.attempt("counters", |_| {
            let counters =
                &flow::counters(&frame.graph, &frame.variables)? & &flow::assigned(&frame.graph);
            let carried = carried(&target.payoff.scaled(&side.sign())?, &counters)?;
            if carried == Function::default()
                || !carried.reads().is_disjoint(&Target::iterations().reads())
            {
                return Ok(None);
            }
            let less =
                |rate| carried.clone().minus(&Target::iterations().scaled(&Rational::whole(rate))?);
            Ok(Some(COUNTER_RATES.map(less).into_iter().collect::<Result<Vec<_>, _>>()?))
        })?;
        payoffs.into_iter().find_map(|payoff| {
            let mut floor = Target { input: target.input.clone(), ..Target::new(payoff, false) };
            self.improve(&mut floor, scene, (Side::Upper, Shape::default()), None);
            floor.envelopes[Side::Upper as usize].pop().map(|envelope| envelope.lemma)
        })
    }

    /// Finds a stopping condition, and adds the lemma.
    fn certify(
        &mut self,
        target: &Target,
        id: SceneId,
        side: Side,
        annotated: Annotated,
    ) -> Option<String> {
        let frame = self.scene(id).frame.clone();
        let earlier = target.in_scene(side, id).next().map(|envelope| envelope.lemma.as_str());
        let situation = Situation { scene: id, frame: &frame, integrable: false, earlier };
        let (stopping, mut cites, mut plans) = self
            .quick_stopping(&situation, &annotated)
            .or_else(|| {
                let below = self.under_counters(target, id, side)?;
                self.above(&Situation { earlier: Some(&below), ..situation }, &annotated)
            })
            .or_else(|| {
                target.is_wanted().then(|| self.slow_stopping(&situation, &annotated))?
            })?;
        plans.extend(annotated.plans);
        cites.extend(self.scene(id).support.clone());
        let lemma =
            self.attempt(format_args!("witnesses for {}", title(side, target)), |search| {
                let bound = on_domain(
                    &mut search.prover,
                    search.subject,
                    &annotated.functions[START].scaled(&side.sign())?,
                )?;
                let annotation = Annotation {
                    functions: table(&frame, &annotated.functions, flow::inner(&frame.graph)),
                    steady: annotated.steady,
                    stopping,
                };
                let by = Argument::Mean {
                    on: search.scene(id).support[0].clone(),
                    of: target.of(),
                    side,
                    bound: bound.to_string(),
                    annotation,
                };
                search
                    .prove(Draft { plans, ..Draft::new(title(side, target), by, cites) })
                    .map(Some)
            })?;
        if target.counts_iterations() && side == Side::Upper && self.scene(id).runtime.is_none() {
            let mut runtime = vec![Function::default(); frame.graph.nodes.len()];
            for node in flow::inner(&frame.graph) {
                runtime[node] = annotated.functions[node].clone().minus(&target.payoff).ok()?;
            }
            self.scenes[id.0].runtime = Some(runtime.into());
        }
        Some(lemma)
    }
}
