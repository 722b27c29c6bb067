//! Claims as plain mathematics.

pub mod mean;
mod pieces;
pub mod quantity;
pub mod sensitivity;
pub mod stated;
pub mod words;

use super::condition::tidy;
use crate::numeric::decimal::{Toward, aside, exact, polynomial};
use quantity::Quantity;
use senscert_check::{Bounds, Claims, Condition, LoopClaim, Metric, OutputClaim};
use senscert_check::{Rational, Verdict};
use words::{WIDTH, wrapped};

/// A longer expression is left out of its row's label.
const LABEL_WIDTH: usize = 12;
pub const SCHEDULERS: &str = "bounds on means hold for every scheduler at `if *`; a sensitivity \
                              is that of the greatest mean over all schedulers, and of the least";

/// The lines of the program as the checker prints it, which has one statement to a line.
fn statements(claims: &Claims) -> impl Iterator<Item = &str> {
    claims.program.lines().map(str::trim_start)
}

pub fn has_loops(claims: &Claims) -> bool {
    statements(claims).any(|line| line.starts_with("while "))
}

pub fn has_choices(claims: &Claims) -> bool {
    statements(claims).any(|line| line.ends_with("if * then"))
}

/// Which inputs are whole, if any is.
pub fn whole_inputs(claims: &Claims) -> Option<String> {
    match &claims.integers[..] {
        [] => None,
        [only] => Some(format!("{only} is a whole number")),
        several => Some(format!("{} are whole numbers", several.join(", "))),
    }
}

/// What δ measures.
pub fn distance(claims: &Claims) -> String {
    let varied = claims.vary.join(", ");
    let fixed =
        Vec::from_iter(claims.inputs.iter().filter(|name| !claims.vary.contains(name)).cloned());
    let measure = match (claims.vary.len(), claims.metric) {
        (0, _) => "no input varies".into(),
        (1, _) => format!("the difference in {varied} between two inputs"),
        (_, Metric::Euclid) => format!("the Euclidean distance in ({varied}) between two inputs"),
        _ => format!("the largest difference in {varied} between two inputs"),
    };
    if fixed.is_empty() {
        measure
    } else {
        format!("{measure}, which agree on {}", fixed.join(", "))
    }
}

/// η, its constants, and its invariant if it has one.
pub fn ranking(claim: &LoopClaim) -> Vec<String> {
    let constant = |value: &Rational, toward| match exact(value) {
        text if text == value.to_string() => text + &aside(value, toward),
        decimal => decimal,
    };
    let mut constants =
        format!("ε = {}, K = {}", exact(&claim.epsilon), constant(&claim.k, Toward::Down));
    constants.extend(claim.h.as_ref().map(|h| format!(", H = {}", constant(h, Toward::Up))));
    let eta = format!("η = {}", polynomial(&claim.eta));
    let mut lines = if eta.len() + constants.len() < WIDTH {
        vec![format!("{eta}, {constants}")]
    } else {
        vec![eta, constants]
    };
    let invariant = tidy(&claim.invariant);
    lines.extend((invariant != Condition::TRUE).then(|| format!("invariant {invariant}")));
    lines
}

/// The bounds on a mean, with those from single inputs that no verdict shows.
pub fn means(quantity: &Quantity, bounds: &Bounds, claims: &Claims) -> Vec<String> {
    let refutes = |input| {
        let mut verdicts = claims.stated.iter().map(|stated| &stated.verdict);
        verdicts.any(|v| matches!(v, Verdict::Refuted(at) if at.contains(input)))
    };
    let single = bounds.at.iter().filter(|(input, ..)| !refutes(input));
    let mut lines = mean::envelope(quantity, bounds, &claims.domain);
    lines.extend(single.map(|bound| mean::at_input(quantity, bound)));
    lines
}

fn output(output: &OutputClaim, claims: &Claims) -> Vec<String> {
    let mut lines = sensitivity::upper(output, &sensitivity::needed_local(output, claims), claims);
    lines.extend(sensitivity::lower(output).as_deref().into_iter().flat_map(wrapped));
    lines.extend(means(&Quantity::of(&output.variable, claims), &output.bounds, claims));
    lines
}

fn label(name: &str, claims: &Claims) -> String {
    match Quantity::of(name, claims).is_chance {
        true => "probability".into(),
        false if name.contains(' ') && name.len() > LABEL_WIDTH => "output".into(),
        false => format!("output {name}"),
    }
}

fn iterations(claims: &Claims) -> Vec<String> {
    let bounds = &claims.iterations;
    let mut lines = means(&Quantity::iterations(), bounds, claims);
    if bounds.upper.is_none() && bounds.piecewise_upper.is_none() {
        lines.push(match claims.stops {
            true => "the program stops with probability 1".into(),
            false => "the program is not shown to stop from every input".into(),
        });
    }
    lines
}

/// The claims as rows of a label and its lines. `unproved` has the outputs with no sensitivity
/// claim.
pub fn rows(claims: &Claims, unproved: &[(String, String)]) -> Vec<(String, Vec<String>)> {
    let mut rows = Vec::from_iter(claims.stated.iter().map(|one| {
        let claim = format!("claim {}", stated::claim(one, claims));
        let evidence = stated::evidence(one, claims).into_iter().map(|line| format!("  {line}"));
        (stated::word(&one.verdict).into(), [claim].into_iter().chain(evidence).collect())
    }));
    let domain = [tidy(&claims.domain).to_string()].into_iter().chain(whole_inputs(claims));
    let domain = domain.chain(stated::narrowing(claims));
    rows.extend([("domain".into(), domain.collect()), ("δ".into(), vec![distance(claims)])]);
    rows.extend(has_choices(claims).then(|| ("scheduler".into(), wrapped(SCHEDULERS))));
    let excuse = |reason: &String, is_local: bool| {
        let missing = if is_local { "no constants A and B" } else { "no sensitivity claim" };
        Vec::from_iter(format!("{missing}: {reason}").lines().flat_map(wrapped))
    };
    for claim in &claims.outputs {
        let (name, is_local) = (&claim.variable, !claim.local_sensitivity.is_empty());
        let reasons = unproved.iter().filter(|(other, _)| other == name);
        let mut lines = output(claim, claims);
        lines.extend(reasons.flat_map(|(_, reason)| excuse(reason, is_local)));
        rows.push((label(name, claims), lines));
    }
    let absent = unproved
        .iter()
        .filter(|(name, _)| claims.outputs.iter().all(|output| output.variable != *name));
    rows.extend(absent.map(|(name, reason)| (format!("output {name}"), excuse(reason, false))));
    rows.extend(has_loops(claims).then(|| ("iterations".into(), iterations(claims))));
    rows.extend(
        (1..).zip(&claims.loops).map(|(number, claim)| (format!("loop {number}"), ranking(claim))),
    );
    rows
}

/// The rows, with their labels in a column.
pub fn table(rows: &[(String, Vec<String>)]) -> String {
    let width = rows.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
    let row = |(label, lines): &(String, Vec<String>)| {
        let labels = [label.as_str()].into_iter().chain(std::iter::repeat(""));
        String::from_iter(
            labels.zip(lines).map(|(label, line)| format!("  {label:width$}  {line}\n")),
        )
    };
    rows.iter().map(row).collect()
}
