//! Whether an annotation is worth its work, and its place in the certificate.

use super::shape::{Shape, degree_in};
use crate::search::analysis::{flow, probes};
use crate::search::request::Effort;
use crate::search::scene::SceneId;
use crate::search::search::Search;
use crate::search::target::{SIDES, Target};
use crate::search::tuning::{FLATTER, WORTHWHILE};
use senscert_check::Side;
use senscert_check::algebra::Function;
use senscert_check::calculus::program::START;

impl Search<'_> {
    /// Whether a curved shape was not asked for, and could only improve a bound that is known.
    pub(super) fn is_polish(&self, target: &Target, side: Side, shape: Shape) -> bool {
        shape.degree > 1
            && self.effort < Effort::Tight
            && self.request.degree.is_none()
            && self.best(target, side).is_some()
    }

    /// Whether these heights close a worthwhile share of the gap that the annotations so far leave.
    pub(super) fn gains(
        &self,
        target: &Target,
        (scene, side): (SceneId, Side),
        heights: &[f64],
    ) -> bool {
        let Some(known) = target.in_scene(side, scene).last() else { return true };
        let other = SIDES[1 - side as usize];
        let opposite =
            self.best(target, other).map(|(_, bound)| self.heights(target, other, &bound));
        let (mut gain, mut count) = (0.0, 0.0);
        for (index, (old, new)) in known.heights.iter().zip(heights).enumerate() {
            let room = opposite
                .as_ref()
                .map_or(old.abs().max(new.abs()), |opposite| old + opposite[index]);
            if room > 1e-9 * old.abs() {
                (gain, count) = (gain + ((old - new) / room).max(-1.0), count + 1.0);
            }
        }
        gain > WORTHWHILE * count
    }

    /// Whether this function rises more slowly, far out, than the latest annotation does.
    pub(super) fn is_flatter(
        &self,
        target: &Target,
        (scene, side): (SceneId, Side),
        new: &Function,
    ) -> bool {
        let Some(known) = target.in_scene(side, scene).last() else { return true };
        let (old, far) =
            (&self.ledger.theory.envelopes[&known.lemma].1[START], self.probes(target).far);
        let rises = |function: &Function| {
            let ends = far.iter().map(|ends| probes::values(function, ends));
            Vec::from_iter(ends.map(|ends| ends[1] - ends[0]))
        };
        let (old, new) = (rises(old), rises(new));
        let gain: f64 = old.iter().zip(new).map(|(old, new)| old - new).sum();
        gain > 1.0 + FLATTER * old.iter().map(|rise| rise.abs()).sum::<f64>()
    }

    /// Whether both sides' best annotations are curved, but only by variables that never change.
    pub(super) fn is_linear_but_for_parameters(&self, target: &Target, scene: SceneId) -> bool {
        let assigned = flow::assigned(&self.scene(scene).frame.graph);
        SIDES.into_iter().all(|side| {
            target.in_scene(side, scene).last().is_some_and(|envelope| {
                let functions = &self.ledger.theory.envelopes[&envelope.lemma].1;
                envelope.degree > 1 && functions.iter().all(|own| degree_in(own, &assigned) <= 1)
            })
        })
    }
}
