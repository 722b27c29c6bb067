//! What a simulation found, as text and as JSON.

use super::text::{self, words::clipped};
use crate::simulate::{Breach, Estimate, Estimates, Scheduler};
use clap::ValueEnum;
use senscert_check::syntax::printable;
use serde_json::{Value, json};

/// A stated claim: the estimate of its left side, and the value of its right side.
pub struct ClaimEstimate {
    /// The claim in normal form, for JSON, and as its author wrote it.
    pub claim: String,
    pub written: String,
    pub estimate: Estimate,
    pub bound: Result<f64, Breach>,
}

pub struct Simulation {
    pub runs: u64,
    /// `None` if the program has no `if *`.
    pub scheduler: Option<Scheduler>,
    pub outputs: Vec<(String, Estimate)>,
    pub stated: Vec<ClaimEstimate>,
    pub estimates: Estimates,
}

impl Simulation {
    pub fn text(&self) -> String {
        let mut rows = Vec::from_iter(self.outputs.iter().map(|(output, estimate)| {
            (format!("E[{}]", printable(output)), vec![self.interval(estimate)])
        }));
        rows.push(("iterations".into(), vec![self.interval(&self.estimates.iterations)]));
        rows.extend(self.as_written().map(|ClaimEstimate { written, estimate, bound, .. }| {
            let right = bound.as_ref().map_or("undefined".into(), |bound| number(*bound));
            let sides = format!("left {}, right {right}", self.interval(estimate));
            ("claim".into(), vec![clipped(written), sides])
        }));
        rows.extend(self.scheduler_name().map(|name| ("scheduler".into(), vec![name])));
        let title = match self.runs {
            1 => "one run, which gives no confidence interval".into(),
            runs => format!("means of {runs} runs, with 95% confidence intervals"),
        };
        format!("{title} (not proof)\n{}", text::table(&rows))
    }

    pub fn json(&self) -> Value {
        let error = |estimate: &Estimate| (self.runs > 1).then(|| estimate.standard_error());
        let numbers =
            |estimate: &Estimate| json!({"mean": estimate.mean, "stderr": error(estimate)});
        let outputs = self.outputs.iter().map(|(output, estimate)| (output, numbers(estimate)));
        let mut json = json!({
            "runs": self.runs,
            "iterations": numbers(&self.estimates.iterations),
            "outputs": Value::from_iter(outputs),
            "cut_off": self.estimates.cut_off,
        });
        if let Some(name) = self.scheduler_name() {
            json["scheduler"] = name.into();
        }
        if !self.stated.is_empty() {
            json["stated"] = Value::from_iter(self.stated.iter().map(|ClaimEstimate { claim, estimate, bound, .. }| {
                json!({"claim": claim, "mean": estimate.mean, "stderr": error(estimate), "bound": bound.as_ref().ok()})
            }));
        }
        json
    }

    pub fn caveats(&self) -> Vec<String> {
        let Estimates { variables, payoffs, cut_off, meets_assumptions, .. } = &self.estimates;
        let biased = format!(
            "{cut_off} of {} runs were cut off at the cap on steps, so the means are biased; --max-steps sets the cap",
            self.runs
        );
        let overflowed =
            variables.iter().map(|(.., estimate)| estimate).chain(payoffs).any(|estimate| {
                !(estimate.mean.abs() < 1e300 && estimate.standard_error().is_finite())
            });
        let all = [
            (*cut_off > 0, biased.as_str()),
            (overflowed, "some values overflowed floating point"),
            (!meets_assumptions, "this input does not meet the program's `assume`"),
        ];
        let general =
            all.into_iter().filter(|(applies, _)| *applies).map(|(_, caveat)| caveat.into());
        let undefined = self.as_written().filter_map(|ClaimEstimate { written, bound, .. }| {
            let breach = bound.as_ref().err()?;
            Some(format!("the right side of `{written}` has no value at this input: {breach}"))
        });
        general.chain(undefined).collect()
    }

    /// A claim with `==` is two claims with one text.
    fn as_written(&self) -> impl Iterator<Item = &ClaimEstimate> {
        self.stated.chunk_by(|one, next| one.written == next.written).filter_map(<[_]>::first)
    }

    fn scheduler_name(&self) -> Option<String> {
        Some(self.scheduler?.to_possible_value()?.get_name().into())
    }

    /// The mean, to the second digit of its margin.
    fn interval(&self, estimate: &Estimate) -> String {
        let (mean, margin) = (estimate.mean, estimate.margin());
        match margin {
            _ if self.runs == 1 => number(mean),
            0.0 => format!("{} ± 0", number(mean)),
            1e-9..1e9 if mean.abs() < 1e15 => {
                let places = (1.0 - margin.log10().floor()).max(0.0) as usize;
                format!("{mean:.places$} ± {margin:.places$}")
            }
            _ => format!("{mean:.6e} ± {margin:.1e}"),
        }
    }
}

/// To 13 digits, since those after them are rounding noise.
fn number(value: f64) -> String {
    let value = format!("{value:.12e}").parse().unwrap_or(value);
    if value == 0.0 || (1e-6..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}
