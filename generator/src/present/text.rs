//! Claims as plain mathematics.

use super::brief::brief;
use super::condition::tidy;
use crate::decimal::{Toward, approximate, aside, exact, is_long, polynomial};
use crate::paper::is_as_good;
use senscert_check::{
    Bounds, Claims, Condition, Function, LoopClaim, Metric, OutputClaim, Rational, Sensitivity,
};

/// Both bounds share a line if that is no longer than this.
const WIDTH: usize = 76;
/// A longer constant of a sensitivity claim is shown only rounded.
const CONSTANT_WIDTH: usize = 16;
/// No variable can have this name.
pub const ITERATIONS: &str = "#iterations";
const SUMMARY: &str = "(a summary: --json has the exact bound)";

/// The claims that no other one beats, smallest B first.
pub fn best(output: &OutputClaim) -> Vec<&Sensitivity> {
    let mut claims = Vec::from_iter(&output.sensitivity);
    claims.sort_by_key(|claim| (&claim.b, &claim.a));
    let mut kept: Vec<&Sensitivity> = Vec::new();
    for claim in claims {
        if !kept.iter().any(|better| is_as_good(better, claim)) {
            kept.push(claim);
        }
    }
    kept
}

/// `57/5·δ + 52/5`, with decimals beside long fractions, and in place of very long ones.
pub fn bound(Sensitivity { a, b, .. }: &Sensitivity) -> String {
    let written = |show: &dyn Fn(&Rational) -> String| match (a.is_zero(), b.is_zero()) {
        (true, _) => show(b),
        (false, true) => format!("{}·δ", show(a)),
        (false, false) => format!("{}·δ + {}", show(a), show(b)),
    };
    let unwieldy = [a, b].iter().any(|value| value.to_string().len() > CONSTANT_WIDTH);
    let exact = written(&Rational::to_string);
    let rounded = written(&|value| approximate(value, Toward::Up));
    match is_long(a) || is_long(b) {
        false => exact,
        true if unwieldy => rounded,
        true => format!("{exact} ≤ {rounded}"),
    }
}

pub fn sensitivity(variable: &str, claim: &Sensitivity) -> String {
    format!("|E[{variable}] − E'[{variable}]| ≤ {}", bound(claim))
}

/// The lines that bound `E[name]` on `domain`.
pub fn envelope(name: &str, bounds: &Bounds, domain: &Condition) -> Vec<String> {
    let [lower, upper] =
        [&bounds.lower, &bounds.upper].map(|side| side.clone().map(Function::from));
    between(name, lower.as_ref(), upper.as_ref(), domain)
}

/// Like `envelope`, for bounds that may be piecewise.
pub fn between(
    name: &str,
    lower: Option<&Function>,
    upper: Option<&Function>,
    domain: &Condition,
) -> Vec<String> {
    let sides = [(lower, Toward::Down), (upper, Toward::Up)]
        .map(|(bound, toward)| bound.map(|bound| brief(bound, toward, domain)));
    let is_exact = sides.iter().flatten().all(|side| side.is_exact);
    // Two sides that were rounded apart no longer state an equation.
    let is_equation = lower == upper && (is_exact || sides[0] == sides[1]);
    let mut lines = match sides.map(|side| side.map(|side| side.text)).into() {
        (_, Some(value)) if is_equation => vec![format!("E[{name}] = {value}")],
        (Some(lower), Some(upper)) if lower.len() + upper.len() + name.len() < WIDTH - 9 => {
            vec![format!("{lower} ≤ E[{name}] ≤ {upper}")]
        }
        (lower, upper) => {
            let lower = lower.map(|lower| format!("E[{name}] ≥ {lower}"));
            lower.into_iter().chain(upper.map(|upper| format!("E[{name}] ≤ {upper}"))).collect()
        }
    };
    lines.extend((!is_exact).then(|| SUMMARY.into()));
    lines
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

/// The claims as rows of a label and its lines. `unproved` has the outputs with no sensitivity
/// claim.
pub fn rows(claims: &Claims, unproved: &[(String, String)]) -> Vec<(String, Vec<String>)> {
    let mut rows = vec![
        ("domain".into(), vec![tidy(&claims.domain).to_string()]),
        ("δ".into(), vec![distance(claims)]),
    ];
    let excuse = |reason: &String| {
        Vec::from_iter(format!("no sensitivity claim: {reason}").lines().flat_map(wrapped))
    };
    for output in &claims.outputs {
        let name = &output.variable;
        let mut lines = Vec::from_iter(
            best(output)
                .into_iter()
                .map(|claim| format!("{}  ({})", sensitivity(name, claim), claim.rule)),
        );
        lines.extend(envelope(name, &output.bounds, &claims.domain));
        lines.extend(
            unproved
                .iter()
                .filter(|(other, _)| other == name)
                .flat_map(|(_, reason)| excuse(reason)),
        );
        rows.push((format!("output {name}"), lines));
    }
    let absent = unproved
        .iter()
        .filter(|(name, _)| claims.outputs.iter().all(|output| output.variable != *name));
    rows.extend(absent.map(|(name, reason)| (format!("output {name}"), excuse(reason))));
    if !claims.loops.is_empty() {
        let mut lines = envelope(ITERATIONS, &claims.iterations, &claims.domain);
        lines.extend(
            claims
                .iterations
                .upper
                .is_none()
                .then(|| "the program stops with probability 1".into()),
        );
        rows.push(("iterations".into(), lines));
    }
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

/// Prose, broken at spaces.
fn wrapped(prose: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in prose.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < WIDTH + 8 => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.into()),
        }
    }
    lines
}
