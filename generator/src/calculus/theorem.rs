//! Chooses an annotation's stopping condition, cheapest first.

use super::annotate::{Annotated, Stop, StoppingCondition};
use super::scene::SceneId;
use super::search::Search;
use super::witness::plan::Plans;
use senscert_check::Function;
use senscert_check::calculus::certificate::Stopping;
use senscert_check::calculus::rules::Frame;

/// Where an annotation stands: in a scene, or in that scene's twin.
pub struct Situation<'a> {
    pub scene: SceneId,
    pub frame: &'a Frame,
    pub integrable: bool,
    /// A `Mean` lemma in that scene which the annotation refines.
    pub earlier: Option<&'a str>,
}

/// A stopping condition, the lemmas that it needs, and the plans for its obligations.
pub type Justified = (Stopping, Vec<String>, Plans);

impl Search<'_> {
    pub fn stopping(&mut self, situation: &Situation, annotated: &Annotated) -> Option<Justified> {
        let Situation { scene, frame, integrable, earlier } = *situation;
        let below = earlier.map(|lemma| (lemma, self.ledger.theory.envelopes[lemma].1.clone()));
        let by_length = |search: &mut Self, degree| {
            search.length(scene, degree).map(|lemmas| (Stopping::Length, lemmas, Plans::new()))
        };
        if let Some(found) = by_length(self, 1) {
            return Some(found);
        }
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
        let by = |search: &mut Self, condition: StoppingCondition| {
            let (stopping, plans) = search
                .attempt(format_args!("stopping by {condition:?}"), |search| {
                    stop.find(&mut search.prover, condition)
                })?;
            let cites = earlier.filter(|_| condition == StoppingCondition::Above).map(Into::into);
            Some((stopping, Vec::from_iter(cites), plans))
        };
        by(self, StoppingCondition::Sign)
            .or_else(|| earlier.and_then(|_| by(self, StoppingCondition::Above)))
            .or_else(|| by(self, StoppingCondition::Drops))
            .or_else(|| by_length(self, 2))
            .or_else(|| by(self, StoppingCondition::Depth))
    }
}
