//! The comparison of two certificates, as text and as JSON.

use super::text::{measure::Measure, words};
use crate::compare::{
    Aspect, Assertion, Contrast, Counterexample, Gap, Results, Strength, overall,
};
use crate::numeric::decimal::{Toward, approximate, exact, is_long};
use crate::numeric::number::{from_checker, round, to_float};
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::algebra::DELTA;
use senscert_check::calculus::program::ITERATIONS;
use senscert_check::syntax::printable;
use senscert_check::{Error, Input, Rational, Scheduled, Side, Verdict};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The text cuts a result at this many characters. The JSON has all of it.
const RESULT_WIDTH: usize = 72;

/// What was found of the two certificates that have one path.
pub enum PairReport {
    /// The results are OLD's.
    Compared(Vec<Contrast>, Box<Results>),
    ProgramsDiffer,
    Invalid(PathBuf, Error),
    Missing,
    OnlyInNew,
}

impl PairReport {
    pub fn passes(&self) -> bool {
        match self {
            PairReport::Compared(contrasts, _) => contrasts.iter().all(Contrast::follows),
            other => matches!(other, PairReport::OnlyInNew),
        }
    }

    pub fn word(&self) -> &'static str {
        match self {
            PairReport::Compared(contrasts, _) => word(overall(contrasts)),
            PairReport::ProgramsDiffer => "programs-differ",
            PairReport::Invalid(..) => "invalid",
            PairReport::Missing => "missing-from-new",
            PairReport::OnlyInNew => "only-in-new",
        }
    }

    fn message(&self) -> Option<String> {
        let PairReport::Invalid(path, error) = self else { return None };
        Some(format!("{}: {error}", printable(&path.to_string_lossy())))
    }

    /// What follows the file's name and the word. It lists what is the same only if `is_full`.
    pub fn text(&self, is_full: bool) -> String {
        let PairReport::Compared(contrasts, old) = self else {
            return self.message().map_or("\n".into(), |message| format!("\n  {message}\n"));
        };
        let forgiven = self.passes() && contrasts.iter().any(|contrast| contrast.forgiven);
        let mut text = String::from(if forgiven { ", within the tolerance\n" } else { "\n" });
        for contrast in contrasts.iter().filter(|one| is_full || one.strength != Strength::Same) {
            let (word, title) = (word(contrast.strength).replace('-', " "), title(contrast, old));
            let excuse = if contrast.forgiven { ", within the tolerance" } else { "" };
            text += &format!("  {word:9}  {}{excuse}\n", with_delta(&title, old));
            for line in details(contrast, old) {
                text += &format!("{:15}{line}\n", "");
            }
        }
        text
    }

    pub fn json(&self, file: &Path, pair: &[Option<PathBuf>; 2]) -> Value {
        let [old_file, new_file] =
            pair.each_ref().map(|path| path.as_deref().map(Path::to_string_lossy));
        let mut value = json!({
            "file": file.to_string_lossy(),
            "status": self.word(),
            "follows": self.passes(),
            "old": old_file,
            "new": new_file,
        });
        if let Some(message) = self.message() {
            value["message"] = message.into();
        }
        if let PairReport::Compared(contrasts, old) = self {
            value["results"] = contrasts.iter().map(|one| contrast_json(one, old)).collect();
        }
        value
    }
}

/// The last lines for two folders, from each pair's word and whether it passes.
pub fn summary(pairs: &[(&str, bool)]) -> String {
    let mut counts = BTreeMap::new();
    pairs.iter().for_each(|(word, _)| *counts.entry(word.replace('-', " ")).or_insert(0) += 1);
    let counts = Vec::from_iter(counts.iter().map(|(word, count)| format!("{count} {word}")));
    let verdict = match pairs.iter().filter(|(_, passes)| !passes).count() {
        0 => "every result of OLD follows from NEW".into(),
        1 => "1 file fails".into(),
        failures => format!("{failures} files fail"),
    };
    let plural = if pairs.len() == 1 { "" } else { "s" };
    format!("\n{} file{plural}: {}\n{verdict}\n", pairs.len(), counts.join(", "))
}

fn word(strength: Strength) -> &'static str {
    match strength {
        Strength::Same => "same",
        Strength::NoWeaker => "no-weaker",
        Strength::Stronger => "stronger",
        Strength::Undecided => "undecided",
        Strength::Weaker => "weaker",
        Strength::Neither => "neither",
    }
}

fn with_delta(text: &str, old: &Results) -> String {
    text.replace(DELTA, old.claims.distance_symbol())
}

fn title(Contrast { quantity, aspect, .. }: &Contrast, old: &Results) -> String {
    let mean = || Measure::of(quantity, &old.program).mean();
    match aspect {
        Aspect::Domain => "the domain".into(),
        Aspect::Stops => "stopping".into(),
        Aspect::Claim => format!("claim {quantity}"),
        Aspect::Mean(Side::Lower) => format!("lower bound on {}", mean()),
        Aspect::Mean(Side::Upper) => format!("upper bound on {}", mean()),
        Aspect::At => format!("bounds on {} at single inputs", mean()),
        Aspect::Scheduled => format!("bounds on {} for single schedulers", mean()),
        Aspect::Sensitivity => format!("sensitivity of {}", mean()),
        Aspect::AtLeast => format!("lower bound on the sensitivity of {}", mean()),
    }
}

fn statement(quantity: &str, result: &Assertion, old: &Results) -> String {
    let of = || Measure::of(quantity, &old.program);
    let sign = |side: &Side| if *side == Side::Upper { '≤' } else { '≥' };
    match result {
        Assertion::Domain(domain) => format!("its results on {domain}"),
        Assertion::Stops => "that the program stops with probability 1".into(),
        Assertion::Claim(Verdict::Refuted(_)) => "that the claim is false".into(),
        Assertion::Claim(_) => "the claim".into(),
        Assertion::Mean(side, bound) => format!("{} {} {bound}", of().mean(), sign(side)),
        Assertion::At(input, side, bound) => {
            format!("{} {} {bound} from {}", of().mean(), sign(side), words::input(input))
        }
        Assertion::Scheduled(Scheduled { input, side, bound, choices, .. }) => {
            let choices = choices
                .iter()
                .map(|(at, when)| format!("the `*` at {at} takes its arm when {when}"));
            let choices = Vec::from_iter(choices).join(", and ");
            format!(
                "{} {} {bound} from {}, if {choices}",
                of().mean(),
                sign(side),
                words::input(input)
            )
        }
        Assertion::Sensitivity(bound) => format!("{} ≤ {bound}", of().change()),
        Assertion::AtLeast(pair) => {
            format!("{} ≥ {} within {DELTA} = {}", of().change(), pair.difference, pair.delta)
        }
    }
}

/// The lines under a title: the result that is lost and where, and for "neither" the other side.
fn details(contrast: &Contrast, old: &Results) -> Vec<String> {
    let Some(loss) = &contrast.loss else { return Vec::new() };
    let mut result = with_delta(&statement(&contrast.quantity, &loss.result, old), old);
    if let Some((cut, _)) = result.char_indices().nth(RESULT_WIDTH) {
        result.replace_range(cut.., "…");
    }
    let mut lines = vec![format!("OLD proves {result}")];
    match &loss.counterexample {
        Some(found) if found.inputs.is_empty() => lines[0] += ", and NEW does not",
        Some(found) => lines.push(place("weaker", found, ["OLD", "NEW"], old)),
        None if contrast.strength == Strength::Undecided => {
            lines.push("whether that follows from NEW could not be decided".into())
        }
        None => lines.push("whether NEW is within the tolerance could not be decided".into()),
    }
    let gain = contrast.gain.iter().flat_map(|gap| &gap.counterexample);
    let gain = gain.filter(|found| !found.inputs.is_empty());
    lines.extend(gain.map(|found| place("stronger", found, ["NEW", "OLD"], old)));
    lines
}

/// `NEW is weaker at (x = 1): OLD gives 2, NEW gives 3`.
fn place(word: &str, found: &Counterexample, [own, other]: [&str; 2], old: &Results) -> String {
    let inputs = Vec::from_iter(found.inputs.iter().map(words::input)).join(" and ");
    let mut line = format!("NEW is {word}");
    line.extend(
        found.inputs.iter().any(|input| !input.is_empty()).then(|| format!(" at {inputs}")),
    );
    line.extend(found.delta.iter().map(|delta| format!(", {DELTA} = {}", exact(delta))));
    line += &match (&found.asserted, &found.implied) {
        (Some(asserted), Some(implied)) => {
            let [first, second] = kept_apart(asserted, implied);
            format!(": {own} gives {first}, {other} gives {second}{}", share(asserted, implied))
        }
        _ => format!(": {other} gives no bound"),
    };
    with_delta(&line, old)
}

/// Both numbers. Long ones are rounded, to enough digits that they still differ.
fn kept_apart(one: &Rational, other: &Rational) -> [String; 2] {
    let near =
        |value, digits| to_float(&round(&from_checker(value), digits, RoundingMode::Nearest));
    let digits = (5..15).find(|&digits| near(one, digits - 1) != near(other, digits - 1));
    [one, other].map(|value| match digits.map(|digits| near(value, digits)) {
        Some(near) if is_long(value) && near.is_normal() => format!("≈ {near:?}"),
        _ => exact(value),
    })
}

/// The gap as a percentage of the tighter bound, which is what a tolerance is held against.
fn share(asserted: &Rational, implied: &Rational) -> String {
    let percent = (&(implied - asserted) * &Rational::whole(100)).over(asserted);
    percent.map_or(String::new(), |p| format!(" ({}% apart)", approximate(&p.abs(), Toward::Up)))
}

fn input_json(input: &Input) -> Value {
    input.iter().map(|(name, value)| (name, value.to_string())).collect()
}

fn contrast_json(contrast: &Contrast, old: &Results) -> Value {
    let kind = match contrast.aspect {
        Aspect::Domain => "domain",
        Aspect::Stops => "stops",
        Aspect::Claim => "claim",
        Aspect::Mean(Side::Lower) => "lower",
        Aspect::Mean(Side::Upper) => "upper",
        Aspect::At => "at",
        Aspect::Scheduled => "scheduled",
        Aspect::Sensitivity => "sensitivity",
        Aspect::AtLeast => "at_least",
    };
    let quantity = Some(contrast.quantity.replace(ITERATIONS, "#iterations"));
    let mut value = json!({
        "quantity": quantity.filter(|quantity| !quantity.is_empty()),
        "kind": kind,
        "relation": word(contrast.strength),
        "follows": contrast.follows(),
    });
    for (gap, key, sides) in
        [(&contrast.loss, "weaker", ["old", "new"]), (&contrast.gain, "stronger", ["new", "old"])]
    {
        let Some(Gap { result, counterexample }) = gap else { continue };
        let mut entry = json!({"result": statement(&contrast.quantity, result, old)});
        if let Some(found) = counterexample {
            entry["inputs"] = found.inputs.iter().map(input_json).collect();
            let keys = ["delta"].into_iter().chain(sides);
            for (key, number) in keys.zip([&found.delta, &found.asserted, &found.implied]) {
                entry[key] = number.as_ref().map(Rational::to_string).into();
            }
        }
        value[if counterexample.is_some() { key } else { "undecided" }] = entry;
    }
    if !contrast.samples.is_empty() {
        let row = |(input, [old, new]): &(Input, [Rational; 2])| json!({"input": input_json(input), "old": old.to_string(), "new": new.to_string()});
        value["samples"] = contrast.samples.iter().map(row).collect();
    }
    value
}
