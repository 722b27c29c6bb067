//! One plot: certified envelopes as lines, and simulated means with their error bars.

use super::slice::{Point, Slice};
use crate::lp::number::to_float;
use crate::prover::sample::evaluate;
use crate::simulate::{Estimate, Estimates};
use plotters::prelude::*;
use senscert_check::{Bounds, Polynomial};
use std::ops::Range;

const CERTIFIED: RGBColor = RGBColor(23, 92, 168);
const SIMULATED: RGBColor = RGBColor(190, 80, 10);

/// The plot as SVG, or `None` if there is nothing that floats can show.
pub fn svg(
    slice: &Slice,
    bounds: &Bounds,
    estimate: impl Fn(&Estimates) -> Option<Estimate>,
) -> Option<String> {
    let curves = Vec::from_iter(
        [&bounds.lower, &bounds.upper].into_iter().flatten().flat_map(|bound| curves(slice, bound)),
    );
    let bar = |point: &Point| {
        estimate(point.simulated.as_ref()?)
            .map(|found| (point.position, found.mean, found.margin()))
    };
    let bars = Vec::from_iter(slice.points.iter().filter_map(bar));
    let heights = curves
        .iter()
        .flatten()
        .map(|(_, y)| *y)
        .chain(bars.iter().flat_map(|(_, mean, margin)| [mean - margin, mean + margin]));
    let (across, up) =
        (padded(curves.iter().flatten().map(|(x, _)| *x), 0.03)?, padded(heights, 0.08)?);

    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, (440, 300)).into_drawing_area();
        let mut chart = ChartBuilder::on(&area)
            .margin(12)
            .x_label_area_size(42)
            .y_label_area_size(58)
            .build_cartesian_2d(across, up)
            .ok()?;
        let label = |value: &f64| {
            format!("{value:.9e}")
                .parse::<f64>()
                .map_or(String::new(), |short| format!("{short:?}").trim_end_matches(".0").into())
        };
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0)
            .bold_line_style(RGBColor(228, 228, 228))
            .label_style(("sans-serif", 17))
            .y_labels(6);
        mesh.x_labels(if slice.axis.is_some() { 5 } else { 0 })
            .x_desc(slice.axis.as_deref().unwrap_or_default());
        mesh.x_label_formatter(&label).y_label_formatter(&label).draw().ok()?;
        for curve in curves {
            chart.draw_series(LineSeries::new(curve, CERTIFIED.stroke_width(2))).ok()?;
        }
        let bars = bars.into_iter().map(|(x, mean, margin)| {
            ErrorBar::new_vertical(x, mean - margin, mean, mean + margin, SIMULATED.filled(), 6)
        });
        chart.draw_series(bars).ok()?;
        area.present().ok()?;
    }
    Some(svg)
}

/// The bound's values, in one run of points for each stretch of the domain.
fn curves(slice: &Slice, bound: &Polynomial) -> Vec<Vec<(f64, f64)>> {
    let value =
        |point: &Point| Some((point.position, to_float(&evaluate(bound, point.state.as_ref()?))));
    if let [only] = &slice.points[..] {
        return Vec::from_iter(value(only).map(|(_, level)| vec![(-1.0, level), (1.0, level)]));
    }
    slice
        .points
        .split(|point| point.state.is_none())
        .map(|run| run.iter().filter_map(value).collect())
        .collect()
}

/// A range that holds the values with a margin, and that is wide enough for ticks.
fn padded(values: impl Iterator<Item = f64>, share: f64) -> Option<Range<f64>> {
    let values = Vec::from_iter(values);
    values.iter().all(|value| value.abs() < 1e100).then_some(())?;
    let (low, high) =
        (values.iter().copied().reduce(f64::min)?, values.iter().copied().reduce(f64::max)?);
    let size = low.abs().max(high.abs());
    let margin = if high - low > size * 1e-7 + 1e-100 {
        (high - low) * share
    } else {
        (size * 1e-3).max(1.0)
    };
    Some(low - margin..high + margin)
}
