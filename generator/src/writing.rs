//! Certificates as text.

use ron::ser::{PrettyConfig, to_string_pretty};
use senscert_check::calculus::certificate::{Argument, Certificate, Lemma};
use senscert_check::kernel::Term;
use senscert_check::paper::certificate::{self as paper, WitnessTerm};
use senscert_check::syntax::{ends_line, is_deceptive};
use serde::Serialize;

/// The program with plain line ends, and without the characters that a certificate may not have.
/// In a program that parses, those stand only in comments or as white space.
pub fn harmless(source: &str) -> String {
    let plain = |c| match c {
        _ if ends_line(c) => '\n',
        _ if is_deceptive(c) => ' ',
        _ => c,
    };
    source.replace("\r\n", "\n").chars().map(plain).collect()
}

pub fn term(Term { multiplier, square, hypotheses }: &Term) -> WitnessTerm {
    let given = hypotheses.iter().map(ToString::to_string).collect();
    WitnessTerm {
        times: multiplier.to_string(),
        square: square.as_ref().map(ToString::to_string),
        given,
    }
}

/// RON with one item to a line, down to `depth`.
fn ron(value: &impl Serialize, depth: usize) -> Result<String, ron::Error> {
    to_string_pretty(
        value,
        PrettyConfig::new().new_line("\n").indentor("  ").escape_strings(false).depth_limit(depth),
    )
}

/// `head`, whose last list is empty, with `items` in that list, each on a line of its own.
fn filled(
    head: &str,
    items: impl Iterator<Item = Result<String, ron::Error>>,
) -> Result<String, ron::Error> {
    let Some((before, after)) = head.rsplit_once("[]") else { return Ok(head.into()) };
    let line = before.rsplit('\n').next().unwrap_or_default();
    let (indent, mut lines) = (&line[..line.len() - line.trim_start().len()], String::new());
    for item in items {
        lines += &format!("\n{},", item?).replace('\n', &format!("\n{indent}  "));
    }
    Ok(if lines.is_empty() { head.into() } else { format!("{before}[{lines}\n{indent}]{after}") })
}

pub fn paper(certificate: &mut paper::Certificate) -> Result<String, ron::Error> {
    let witnesses = std::mem::take(&mut certificate.witnesses);
    let text = ron(certificate, 6)
        .and_then(|head| filled(&head, witnesses.iter().map(|witness| ron(witness, 0))));
    certificate.witnesses = witnesses;
    text.map(|text| text + "\n")
}

/// Whether the results or the lemmas need format 3. A term in a witness comes from the program, a
/// payoff, a bound or an annotation, so only the lemmas' arguments are looked at.
pub fn needs_terms(certificate: &Certificate) -> bool {
    let is_new = |lemma: &Lemma| match &lemma.by {
        Argument::Setting(layout) => !layout.scheduler.is_empty(),
        Argument::Defined(_) | Argument::ClaimDefined(_) => true,
        Argument::Paper(_) => false,
        by => ron(by, 0).is_ok_and(|text| has_term(&text)),
    };
    certificate.lemmas.iter().any(is_new)
}

/// Whether printed formulas hold a call, or a `^` or a `/` before anything but a number.
pub fn has_term(text: &str) -> bool {
    let mut after_powers = text.split('^').skip(1);
    let mut after_slashes = text.split('/').skip(1);
    let is_name = |rest: &str| !rest.starts_with(|c: char| c.is_ascii_digit());
    ["floor(", "min(", "max(", "abs("].iter().any(|call| text.contains(call))
        || after_powers.any(is_name)
        || after_slashes.any(is_name)
}

pub fn calculus(mut certificate: Certificate) -> Result<String, ron::Error> {
    let lemmas = std::mem::take(&mut certificate.lemmas);
    Ok(filled(&ron(&certificate, 2)?, lemmas.into_iter().map(lemma))? + "\n")
}

fn lemma(mut lemma: Lemma) -> Result<String, ron::Error> {
    if let Argument::Paper(proof) = &mut lemma.by {
        let witnesses = std::mem::take(&mut proof.witnesses);
        return filled(&ron(&lemma, 5)?, witnesses.iter().map(|witness| ron(witness, 0)));
    }
    let witnesses = std::mem::take(&mut lemma.witnesses);
    let head = ron(&lemma, 4)?;
    if witnesses.is_empty() {
        return Ok(head);
    }
    let head = format!("{}  witnesses: [],\n)", head.trim_end_matches(')'));
    filled(
        &head,
        witnesses.iter().map(|(name, steps)| {
            filled(&format!("({}, [])", ron(name, 0)?), steps.iter().map(|step| ron(step, 0)))
        }),
    )
}
