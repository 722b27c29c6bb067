//! Draws one plot as SVG.

use plotters::prelude::*;
use std::ops::Range;

const CERTIFIED: RGBColor = RGBColor(23, 92, 168);
const SIMULATED: RGBColor = RGBColor(190, 80, 10);
const ATTAINED: RGBColor = RGBColor(20, 115, 60);
/// The back end rounds to whole units, which makes lines wobble. So a pixel is this many units.
const PX: u32 = 8;

pub type Curve = Vec<(f64, f64)>;

#[derive(Default)]
pub struct Plot<'a> {
    /// What runs from left to right, if anything does.
    pub across: Option<&'a str>,
    /// Whether only whole numbers do.
    pub is_whole: bool,
    /// Certified bounds.
    pub curves: Vec<Curve>,
    /// Simulated means: the position, the mean and its margin.
    pub bars: Vec<(f64, f64, f64)>,
    /// Certified lower bounds on a sensitivity, and the line from 0 to the steepest.
    pub marks: Curve,
    pub ray: Curve,
}

impl Plot<'_> {
    /// `None` if there is nothing that floats can show.
    pub fn svg(self) -> Option<String> {
        let points = || self.curves.iter().flatten().chain(&self.marks).chain(&self.ray);
        let ends = self.bars.iter().flat_map(|(_, mean, margin)| [mean - margin, mean + margin]);
        let across = padded(points().map(|(x, _)| *x), 0.03)?;
        let up = padded(points().map(|(_, y)| *y).chain(ends), 0.08)?;

        let mut svg = String::new();
        {
            let area = SVGBackend::with_string(&mut svg, (440 * PX, 300 * PX)).into_drawing_area();
            let mut chart = ChartBuilder::on(&area)
                .margin(12 * PX)
                .x_label_area_size(42 * PX)
                .y_label_area_size(66 * PX)
                .build_cartesian_2d(across, up)
                .ok()?;
            let position = |value: &f64| match self.is_whole && (value - value.round()).abs() > 1e-6
            {
                true => String::new(),
                false => label(value),
            };
            let mut mesh = chart.configure_mesh();
            mesh.max_light_lines(0)
                .bold_line_style(RGBColor(228, 228, 228).stroke_width(PX))
                .axis_style(BLACK.stroke_width(PX))
                .set_all_tick_mark_size(5 * PX)
                .label_style(("sans-serif", 17 * PX))
                .y_labels(6);
            mesh.x_labels(if self.across.is_some() { 6 } else { 0 })
                .x_desc(self.across.unwrap_or_default());
            mesh.x_label_formatter(&position).y_label_formatter(&label).draw().ok()?;
            for curve in self.curves {
                chart.draw_series(LineSeries::new(curve, CERTIFIED.stroke_width(2 * PX))).ok()?;
            }
            let ray =
                DashedLineSeries::new(self.ray, 6 * PX, 5 * PX, ATTAINED.stroke_width(2 * PX));
            chart.draw_series(ray).ok()?;
            let marks = self.marks.into_iter();
            chart
                .draw_series(marks.map(|at| TriangleMarker::new(at, 7 * PX, ATTAINED.filled())))
                .ok()?;
            let bars = self.bars.into_iter().map(|(x, mean, margin)| {
                ErrorBar::new_vertical(
                    x,
                    mean - margin,
                    mean,
                    mean + margin,
                    SIMULATED.filled().stroke_width(PX),
                    6 * PX,
                )
            });
            chart.draw_series(bars).ok()?;
            area.present().ok()?;
        }
        Some(svg)
    }
}

/// A tick's value, without the noise in its last digits.
fn label(value: &f64) -> String {
    let short = format!("{value:.9e}").parse::<f64>();
    short.map_or(String::new(), |short| format!("{:?}", short + 0.0).trim_end_matches(".0").into())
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
