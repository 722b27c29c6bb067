//! Bounds on a mean, by annotations of ever richer shapes while they gain.

use crate::search::analysis::{flow, probes};
use crate::search::bounding::{Shape, degree};
use crate::search::scene::{Flavour, SceneId};
use crate::search::search::Search;
use crate::search::target::Target;
use crate::search::tuning::{CLOSE_ENOUGH, CLOSE_IF_PARALLEL, REFINEMENTS};
use senscert_check::{Polynomial, Side};

pub fn linear(search: &mut Search, target: &mut Target) {
    if search.exact(target).is_none()
        && let Some(scene) = search.scene_for(target)
    {
        refine(search, target, scene, Shape::all(1), 0.0);
    }
}

pub fn polynomial(search: &mut Search, target: &mut Target) {
    let highest = search.request.degree.unwrap_or(degree(&target.payoff).max(2) + 1);
    for degree in 2..=highest {
        let missing = search.pair(target).is_none();
        let enough = if is_parallel(search, target) { CLOSE_IF_PARALLEL } else { CLOSE_ENOUGH };
        let Some(scene) =
            (gap(search, target) > enough).then(|| search.scene_for(target)).flatten()
        else {
            break;
        };
        // Where one more degree gains nothing, two seldom do.
        if !refine(search, target, scene, Shape::all(degree), enough) && !missing {
            break;
        }
    }
    // A stopping condition that was out of reach may be in reach now.
    if search.best(target, Side::Lower).is_none()
        && let Some(scene) = search.scene_for(target)
    {
        search.improve(target, scene, (Side::Lower, Shape::all(1)[0]), None);
    }
    if search.pair(target).is_none()
        && search.ledger.theory.stops
        && let Some(scene) = search.stopping_scene(target, Flavour::Modes)
    {
        refine(
            search,
            target,
            scene,
            (1..=2).map(|degree| Shape { degree, pieces: true, ..Shape::default() }),
            CLOSE_ENOUGH,
        );
    }
}

/// More pieces near the exits while they gain, and then higher degrees.
pub fn tight(search: &mut Search, target: &mut Target) {
    // With --output, the time is better spent on what was asked for.
    let aside =
        target.counts_iterations() && target.open.is_empty() && !search.request.outputs.is_empty();
    if aside || search.exact(target).is_some() {
        return;
    }
    let Some(scene) = search.scene_for(target) else { return };
    let best = target.envelopes.iter().filter_map(|envelopes| envelopes.last());
    let (least, pieces) =
        best.map(|envelope| (envelope.degree, envelope.pieces)).max().unwrap_or((1, false));
    for near in REFINEMENTS {
        if !refine(
            search,
            target,
            scene,
            [Shape { degree: least, pieces, near, ..Shape::default() }],
            0.0,
        ) {
            break;
        }
    }
    let highest = search.request.degree.unwrap_or(degree(&target.payoff).max(2) + 2);
    refine(search, target, scene, (least + 1..=highest).flat_map(Shape::all), CLOSE_ENOUGH / 4.0);
}

/// Whether the domain is unbounded, and the best bounds grow no further apart on the way out.
fn is_parallel(search: &Search, target: &Target) -> bool {
    let (Some([(_, lower), (_, upper)]), far) = (search.pair(target), search.probes(target).far)
    else {
        return false;
    };
    let Ok(gap) = upper.minus(&lower) else { return false };
    !far.is_empty()
        && far
            .iter()
            .all(|ends| matches!(probes::values(&gap, ends)[..], [near, far] if far <= near))
}

/// How far apart the best bounds are, for the size of the mean, where the mean is largest.
fn gap(search: &Search, target: &Target) -> f64 {
    let Some([lower, upper]) = search.pair(target) else { return f64::INFINITY };
    let heights = search.heights(target, Side::Lower, &lower.1).into_iter().zip(search.heights(
        target,
        Side::Upper,
        &upper.1,
    ));
    let mut spans =
        Vec::from_iter(heights.map(|(low, high)| ((high - low).abs() / 2.0, high + low)));
    spans.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (size, gap) = spans[..spans.len().div_ceil(4)]
        .iter()
        .fold((0.0, 0.0), |sum, span| (sum.0 + span.0, sum.1 + span.1));
    if lower.1 == upper.1 { 0.0 } else { (gap / f64::max(size, gap)).max(f64::MIN_POSITIVE) }
}

/// Tries each shape on both sides, until the gap is at most `enough`. Says whether any gained.
fn refine(
    search: &mut Search,
    target: &mut Target,
    scene: SceneId,
    shapes: impl IntoIterator<Item = Shape>,
    enough: f64,
) -> bool {
    let mut gained = false;
    for shape in shapes {
        // The twin needs both sides in the same scene, however close the paper's bounds are.
        if gap(search, target) > enough {
            for side in [Side::Upper, Side::Lower] {
                // A lower bound on the iterations needs an upper one to justify it.
                if side == Side::Lower
                    && target.counts_iterations()
                    && search.scene(scene).runtime.is_none()
                    && shape.degree > 1
                {
                    continue;
                }
                gained |= search.improve(target, scene, (side, shape), None);
            }
        }
    }
    gained
}

/// The scene in which to annotate the twin, with envelopes there. Two runs that each cross several
/// guards with continuous draws have far too many cases without covers.
pub fn for_twin(search: &mut Search, target: &mut Target) -> Option<SceneId> {
    let scene = search.scene_for(target)?;
    let graph = &search.scene(scene).frame.graph;
    let several =
        flow::inner(graph).filter_map(|node| flow::guard(graph, node)).any(|(_, guard)| {
            let noisy = |line: &&Polynomial| {
                flow::feeding(graph, line.reads().cloned().collect()).is_ok_and(|read| {
                    read.iter().any(|name| {
                        search
                            .subject
                            .program
                            .draws
                            .get(name)
                            .is_some_and(|draw| draw.law.is_uniform())
                    })
                })
            };
            flow::lines(guard).is_ok_and(|lines| lines.iter().filter(noisy).count() > 1)
        });
    let Some(covered) = several.then(|| search.stopping_scene(target, Flavour::Covered)).flatten()
    else {
        return Some(scene);
    };
    if target.in_scene(Side::Upper, covered).next().is_none() {
        refine(search, target, covered, Shape::all(1), 0.0);
    }
    Some(covered)
}
