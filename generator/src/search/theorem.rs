//! Chooses an annotation's stopping condition, cheapest first.

use super::annotate::{Annotated, Stop, StoppingCondition};
use super::scene::SceneId;
use super::search::Search;
use super::tuning::{ATTEMPT_WORK, DEPTH_WORK};
use crate::positivity::cases::plan::Plans;
use senscert_check::Function;
use senscert_check::calculus::certificate::Stopping;
use senscert_check::calculus::rules::Frame;

/// Where an annotation stands: in a scene, or in that scene's twin.
#[derive(Clone, Copy)]
pub struct Situation<'a> {
    pub scene: SceneId,
    pub frame: &'a Frame,
    pub integrable: bool,
    /// A `Mean` lemma in that scene which the annotation may be above.
    pub earlier: Option<&'a str>,
}

/// A stopping condition, the lemmas that it needs, and the plans for its obligations.
pub type Justified = (Stopping, Vec<String>, Plans);

impl Search<'_> {
    /// By a condition that needs no large LP.
    pub fn quick_stopping(&mut self, at: &Situation, annotated: &Annotated) -> Option<Justified> {
        self.by_length(at, 1)
            .or_else(|| self.by(StoppingCondition::Sign, at, annotated))
            .or_else(|| self.above(at, annotated))
            .or_else(|| self.by(StoppingCondition::BoundedDrops, at, annotated))
    }

    pub fn above(&mut self, at: &Situation, annotated: &Annotated) -> Option<Justified> {
        at.earlier.and_then(|_| self.by(StoppingCondition::Above, at, annotated))
    }

    /// By any of the others.
    pub fn slow_stopping(&mut self, at: &Situation, annotated: &Annotated) -> Option<Justified> {
        self.by(StoppingCondition::Drops, at, annotated)
            .or_else(|| self.by_length(at, 2))
            .or_else(|| self.by(StoppingCondition::Depth, at, annotated))
    }

    fn by_length(&mut self, at: &Situation, degree: usize) -> Option<Justified> {
        self.length(at.scene, degree).map(|lemmas| (Stopping::Length, lemmas, Plans::new()))
    }

    fn by(
        &mut self,
        condition: StoppingCondition,
        &Situation { scene, frame, integrable, earlier }: &Situation,
        annotated: &Annotated,
    ) -> Option<Justified> {
        let earlier = earlier.filter(|_| condition == StoppingCondition::Above);
        let below = earlier.map(|lemma| (lemma, self.ledger.theory.envelopes[lemma].1.clone()));
        // The twin's first run is a run of the program, and takes no more steps.
        let runtime = self.scene(scene).runtime.as_ref().map(|runtime| {
            Vec::from_iter(
                (0..frame.graph.nodes.len())
                    .map(|node| runtime.get(node).cloned().unwrap_or_else(Function::default)),
            )
        });
        let stop = Stop {
            frame,
            functions: &annotated.functions,
            integrable,
            earlier: below.as_ref().map(|(lemma, functions)| (*lemma, &functions[..])),
            runtime: runtime.as_deref(),
            squares: self.scene(scene).squares,
        };
        let share = if condition == StoppingCondition::Depth { DEPTH_WORK } else { ATTEMPT_WORK };
        let what = format_args!("stopping by {condition:?}");
        let (stopping, plans) =
            self.attempt_within(share, what, |search| stop.find(&mut search.prover, condition))?;
        Some((stopping, Vec::from_iter(earlier.map(Into::into)), plans))
    }
}
