//! The summary that `prove` and `check` print: a few lines of plain mathematics for each output.
//!
//! Every line follows from a checked claim. A long number is rounded, and a long bound is replaced
//! by a simpler one, always to the side on which the claim stays true.

mod closed;
mod coarse;
pub mod formula;
pub mod mean;
pub mod measure;
pub mod sensitivity;
pub mod stated;
pub mod words;

use super::checked::Checked;
use super::condition::{tidy, written};
use crate::numeric::decimal::Toward;
use measure::Measure;
use senscert_check::{LoopClaim, OutputClaim};
use words::{ABRIDGED, Excerpt, TABLE, WIDTH, clipped, constant, wrapped};

/// A longer expression is left out of its row's label.
const LABEL_WIDTH: usize = 12;
/// The summary has this many lines for each side of a mean.
const ROOM: usize = 1;
/// A domain cannot be simplified, so a longer one is cut.
const DOMAIN_LINES: usize = 8;
pub const SCHEDULERS: &str = "bounds on means hold for every scheduler at `if *`; a sensitivity \
    bounds how far the greatest mean over all schedulers moves, and the least, but the mean under \
    one fixed scheduler may move further";

/// A label, and the lines beside it.
pub type LabelledRow = (String, Vec<String>);

/// The summary. `unproved` has each output that has no constants A and B, with the reason.
pub fn rows(checked: &Checked, unproved: &[(String, String)]) -> Vec<LabelledRow> {
    let Checked { claims, program, delta } = checked;
    let mut rows = Vec::new();
    let mut stated = Vec::from_iter(checked.stated());
    // The two halves of `==` are one row, unless they fare differently.
    stated.dedup_by(|(claim, verdict), (first, same)| claim.at == first.at && verdict == same);
    for (claim, verdict) in stated {
        let evidence = stated::evidence(checked, claim, verdict, ROOM).indented();
        let echo = Excerpt::from(vec![format!("claim {}", clipped(&claim.written))]);
        rows.push((stated::word(verdict).into(), echo.and(evidence)));
    }
    rows.push(("domain".into(), domain(checked).into()));
    rows.push((delta.to_string(), wrapped(&clipped(&checked.distance())).into()));
    rows.extend(claims.has_choices.then(|| ("scheduler".into(), wrapped(SCHEDULERS).into())));

    let bare = unproved.iter().map(|(name, _)| name);
    let bare = bare.filter(|name| claims.outputs.iter().all(|output| output.variable != **name));
    let bare = Vec::from_iter(bare.map(|name| {
        let mut output = OutputClaim::default();
        output.variable.clone_from(name);
        output
    }));
    for output in claims.outputs.iter().chain(&bare) {
        let measure = Measure::of(&output.variable, program);
        let lines = sensitivity::summary(checked, output)
            .and(mean::summary(checked, &measure, &output.bounds, ROOM))
            .and(excuse(output, unproved).into());
        rows.push((label(&measure), lines));
    }
    if checked.has_loops() || (claims.outputs.is_empty() && unproved.is_empty()) {
        rows.push(("iterations".into(), iterations(checked)));
    }
    for (number, claim) in (1..).zip(&claims.loops) {
        rows.push((format!("loop {number}"), ranking(checked, claim).into()));
    }
    let has_table = rows.iter().any(|(_, excerpt)| excerpt.has_table);
    rows.extend(has_table.then(|| ("note".into(), vec![TABLE.to_string()].into())));
    let is_abridged = rows.iter().any(|(_, excerpt)| excerpt.is_abridged);
    rows.extend(is_abridged.then(|| ("note".into(), vec![ABRIDGED.to_string()].into())));
    rows.into_iter().map(|(label, excerpt)| (label, excerpt.lines)).collect()
}

/// Only the bounds that hold from one input.
pub fn from_single_inputs(checked: &Checked) -> Vec<LabelledRow> {
    let outputs = checked.claims.outputs.iter().map(|output| {
        let measure = Measure::of(&output.variable, &checked.program);
        (label(&measure), measure, &output.bounds)
    });
    let iterations = ("iterations".into(), Measure::iterations(), &checked.claims.iterations);
    let row =
        |(label, measure, bounds)| (label, mean::from_single_inputs(checked, &measure, bounds));
    outputs.chain([iterations]).map(row).collect()
}

/// The rows, with their labels in a column.
pub fn table(rows: &[LabelledRow]) -> String {
    let width = rows.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
    let row = |(label, lines): &LabelledRow| {
        let labels = [label.as_str()].into_iter().chain(std::iter::repeat(""));
        String::from_iter(
            labels.zip(lines).map(|(label, line)| format!("  {label:width$}  {line}\n")),
        )
    };
    rows.iter().map(row).collect()
}

fn domain(checked: &Checked) -> Vec<String> {
    let whole = wrapped(&written(&tidy(&checked.claims.domain)));
    let mut lines = Vec::from_iter(whole.iter().take(DOMAIN_LINES).map(|line| clipped(line)));
    lines.extend((whole.len() > DOMAIN_LINES).then(|| "… (--json has the whole domain)".into()));
    lines.extend(checked.whole_inputs().iter().flat_map(|whole| wrapped(&clipped(whole))));
    if checked.claims.may_narrow {
        lines.push("(an input that skips the first loop is outside it)".into());
    }
    lines
}

fn label(measure: &Measure) -> String {
    match measure {
        Measure::Chance(_) => "probability".into(),
        Measure::Mean(value) if value.chars().count() > LABEL_WIDTH => "output".into(),
        Measure::Mean(value) => format!("output {value}"),
    }
}

/// Why the output has no constants A and B, if it has none. A reason is spelt out only once.
fn excuse(output: &OutputClaim, unproved: &[(String, String)]) -> Vec<String> {
    let Some((name, reason)) = unproved.iter().find(|(name, _)| *name == output.variable) else {
        return Vec::new();
    };
    let text = match unproved.iter().find(|(_, other)| other == reason) {
        _ if !output.local_sensitivity.is_empty() => {
            "no constants A and B: a bound in `assume`, or fewer inputs in `vary`, may give them"
                .into()
        }
        Some((first, _)) if first != name => {
            format!("no sensitivity claim, for the same reason as {first}")
        }
        _ => format!("no sensitivity claim: {reason}"),
    };
    text.lines().flat_map(|line| wrapped(&clipped(line))).collect()
}

fn iterations(checked: &Checked) -> Excerpt {
    let bounds = &checked.claims.iterations;
    let mut excerpt = mean::summary(checked, &Measure::iterations(), bounds, ROOM);
    if bounds.upper.is_none() && bounds.piecewise_upper.is_none() {
        excerpt.lines.push(match checked.claims.stops {
            true => "the program stops with probability 1".into(),
            false => "the program is not shown to stop from every input".into(),
        });
    }
    excerpt
}

/// A loop's ranking map η and its constants. A rounded η need not rank the loop, so a long one is
/// only described.
fn ranking(checked: &Checked, LoopClaim { eta, epsilon, k, h, .. }: &LoopClaim) -> Vec<String> {
    let [map, fall, floor, ceiling] = checked.ranking_symbols();
    let (epsilon, k) = (constant(epsilon, Toward::Down), constant(k, Toward::Down));
    let mut constants = format!("{fall} = {epsilon}, {floor} = {k}");
    constants.extend(h.as_ref().map(|h| format!(", {ceiling} = {}", constant(h, Toward::Up))));
    let whole = formula::unrounded(&eta.clone().into())
        .map(|summands| format!("{map} = {}, {constants}", summands.join(" ")))
        .filter(|line| line.chars().count() <= WIDTH);
    vec![whole.unwrap_or_else(|| format!("{map} of degree {}, {constants}", eta.degree()))]
}
