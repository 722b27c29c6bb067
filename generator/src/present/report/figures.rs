//! What the report plots: each mean against an input, and each sensitivity against δ.

use super::plot::{Curve, Plot};
use super::slice::{PLAN, Slice, SlicePoint};
use super::value::Section;
use crate::numeric::number::{Q, from_checker, to_float};
use crate::positivity::sample::Point;
use crate::present::checked::Checked;
use crate::present::text::{self, measure::Measure, sensitivity};
use crate::simulate::{Estimate, Estimates};
use maud::{Markup, PreEscaped, html};
use senscert_check::algebra::{DELTA, Variable};
use senscert_check::calculus::{program::ITERATIONS, rules::affine};
use senscert_check::syntax::parse_function;
use senscert_check::{Bounds, Claims, Function, OutputClaim, Side};

/// A sensitivity is drawn through this many intervals.
const INTERVALS: usize = 96;

pub fn section(checked: &Checked, slice: &Slice) -> Markup {
    let Checked { claims, program, delta } = checked;
    let of_outputs = claims.outputs.iter().enumerate().filter_map(|(index, output)| {
        // The simulator has no count of iterations among the final values.
        let is_simulated =
            parse_function(&output.variable).is_ok_and(|it| !it.reads().contains(ITERATIONS));
        let estimate = |found: &Estimates| is_simulated.then(|| found.payoffs[index]);
        let svg = mean(slice, &output.bounds, claims, estimate)?;
        Some(figure(&Measure::of(&output.variable, program).mean(), None, svg))
    });
    let iterations = mean(slice, &claims.iterations, claims, |found| Some(found.iterations))
        .filter(|_| checked.has_loops())
        .map(|svg| figure(&Measure::iterations().mean(), None, svg));
    let means = Vec::from_iter(of_outputs.chain(iterations));
    let changes = Vec::from_iter(claims.outputs.iter().filter_map(|it| change(it, checked, slice)));
    let fixed = listed(&slice.fixed());
    html! {
        @if !means.is_empty() || !changes.is_empty() { h2 { "Plots" } }
        @if !means.is_empty() {
            h3 { "Means" }
            p {
                "The " span.certified { "lines" } " are the certified envelopes"
                @if let Some(axis) = &slice.axis {
                    ", as the input " (axis.name) " varies" @if axis.is_whole { " over whole numbers" }
                }
                @if !fixed.is_empty() { ", at " (fixed) } "."
                " The " span.simulated { "dots" } " are simulated means of " (PLAN.runs) " runs each, with 95% error bars"
                @if claims.has_choices { " and a fair coin as the scheduler" }
                "; a point whose runs are too long is left out. "
                strong { "Simulated figures are not proof." }
            }
            div.plots { @for figure in means { (figure) } }
        }
        @if !changes.is_empty() {
            h3 { "Sensitivity" }
            p {
                "The " span.certified { "line" } " is the least certified bound on how far the mean moves, when the input moves by " (delta) "."
                @if claims.outputs.iter().any(|output| !output.at_least.is_empty()) {
                    " Each " span.attained { "triangle" } " is a certified lower bound: two inputs whose means differ by that much."
                    " No bound A·" (delta) " is true that rises more slowly than a " span.attained { "dashed line" } " to one."
                }
            }
            div.plots { @for figure in changes { (figure) } }
        }
    }
}

fn figure(caption: &str, note: Option<String>, svg: String) -> Markup {
    html! { figure { figcaption { (caption) @if let Some(note) = note { small { (note) } } } (PreEscaped(svg)) } }
}

fn listed(state: &Point) -> String {
    Vec::from_iter(state.iter().map(|(name, value)| format!("{name} = {value}"))).join(", ")
}

/// Bounds on one side as functions of one variable, of which the best counts at each point.
struct Best {
    bounds: Vec<Section>,
    side: Side,
}

impl Best {
    fn new(bounds: &[Function], side: Side, fixed: &Point, across: Option<Variable>) -> Best {
        let section = |bound| Section::new(bound, fixed, across.as_ref());
        Best { bounds: bounds.iter().map(section).collect(), side }
    }

    fn at(&self, position: &Q) -> Option<(f64, f64)> {
        let values = self.bounds.iter().filter_map(|bound| bound.at(position));
        let best = if self.side == Side::Upper { values.min() } else { values.max() };
        Some((to_float(position), to_float(&best?)))
    }
}

fn mean(
    slice: &Slice,
    bounds: &Bounds,
    claims: &Claims,
    estimate: impl Fn(&Estimates) -> Option<Estimate>,
) -> Option<String> {
    let axis = slice.axis.as_ref();
    let curves = [Side::Lower, Side::Upper].into_iter().flat_map(|side| {
        let bounds = text::mean::on_side(bounds, side, &claims.domain);
        curves(slice, &Best::new(&bounds, side, &slice.fixed(), axis.map(|it| it.name.clone())))
    });
    let bar = |point: &SlicePoint| {
        let found = estimate(point.simulated.as_ref()?)?;
        Some((to_float(&point.position), found.mean, found.margin()))
    };
    let plot = Plot {
        across: axis.map(|axis| &*axis.name),
        is_whole: axis.is_some_and(|axis| axis.is_whole),
        curves: curves.collect(),
        bars: slice.points.iter().filter_map(bar).collect(),
        ..Plot::default()
    };
    plot.svg()
}

/// One curve for each stretch of the domain. Nothing holds between whole inputs, so each gets a dash.
fn curves(slice: &Slice, bound: &Best) -> Vec<Curve> {
    let reach = match slice.axis.as_ref().map(|axis| (axis.is_whole, &axis.positions[..])) {
        Some((true, [first, second, ..])) => 0.35 * to_float(&(second - first)),
        Some(_) => {
            let stretches = slice.points.split(|point| !point.is_in_domain);
            let curve =
                |run: &[SlicePoint]| run.iter().filter_map(|it| bound.at(&it.position)).collect();
            return stretches.map(curve).collect();
        }
        None => 1.0,
    };
    let inside = slice.points.iter().filter(|point| point.is_in_domain);
    let values = inside.filter_map(|point| bound.at(&point.position));
    values.map(|(x, y)| vec![(x - reach, y), (x + reach, y)]).collect()
}

/// A local bound is drawn at an input of the steepest pair, so that the two can be compared.
fn change(output: &OutputClaim, checked: &Checked, slice: &Slice) -> Option<Markup> {
    let Checked { claims, program, delta } = checked;
    let (steepest, local) =
        (sensitivity::steepest(output), sensitivity::needed_local(output, claims));
    let at = steepest.as_ref().map_or(slice.example.clone(), |(pair, _)| {
        let values = pair.inputs[0].iter();
        values.map(|(name, value)| (name.as_str().into(), from_checker(value))).collect()
    });
    let constant = sensitivity::best(output).into_iter().flat_map(|it| affine(&it.a, &it.b));
    let bounds = constant.chain(local.iter().map(|claim| claim.bound.clone())).map(Function::from);
    let bounds = Vec::from_iter(bounds);
    if output.at_least.is_empty() && bounds.contains(&Function::default()) {
        return None;
    }
    let (best, end) = (Best::new(&bounds, Side::Upper, &at, Some(DELTA.into())), reach(output));
    let curve = (0..=INTERVALS).filter_map(|k| best.at(&(&end * Q::from(k) / Q::from(INTERVALS))));
    let float = |value| to_float(&from_checker(value));
    let marks = output.at_least.iter().map(|pair| (float(&pair.delta), float(&pair.difference)));
    // The origin keeps both axes starting at 0.
    let curves = vec![curve.collect(), vec![(0.0, 0.0)], vec![(to_float(&end), 0.0)]];
    let mut plot = Plot { across: Some(delta), curves, marks: marks.collect(), ..Plot::default() };
    if let Some((pair, _)) = steepest.filter(|_| sensitivity::jump(output).is_none()) {
        plot.ray = vec![(0.0, 0.0), (float(&pair.delta), float(&pair.difference))];
    }
    let note = (!local.is_empty()).then(|| format!("with one input at {}", listed(&at)));
    let svg = plot.svg().filter(|_| !bounds.is_empty() || !output.at_least.is_empty())?;
    Some(figure(&Measure::of(&output.variable, program).change(), note, svg))
}

/// The greatest δ to draw: past every pair, and past the point where the second bound takes over.
fn reach(output: &OutputClaim) -> Q {
    let crossing = match sensitivity::best(output)[..] {
        [first, second, ..] => (&second.b - &first.b).over(&(&first.a - &second.a)).ok(),
        _ => None,
    };
    let jump = sensitivity::jump(output);
    let pairs = output.at_least.iter().filter(|pair| jump.is_none_or(|it| pair.delta > it.delta));
    let marks = pairs.map(|pair| &pair.delta).chain(&crossing).filter(|at| at.is_positive());
    marks.max().map_or(Q::from(1), |at| from_checker(at) * Q::from(3))
}
