//! One self-contained HTML page for a checked certificate.

mod plot;
mod slice;

use super::condition::tidy;
use super::obligations::{self, Obligation};
use super::text;
use crate::simulate::Estimates;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use senscert_check::calculus::program::ITERATIONS;
use senscert_check::kernel::{Goal, Term};
use senscert_check::paper::certificate::Certificate;
use senscert_check::syntax::parse_program;
use senscert_check::{
    Bounds, Claims, Condition, Error, Limit, OutputClaim, Sensitivity, Verified, within_limits,
};
use slice::{PLAN, Slice};
use text::quantity::Quantity;

/// `verified` must come from `certificate`, whose file is called `name`.
pub fn page(name: &str, certificate: &Certificate, verified: &Verified) -> Result<String, Error> {
    let claims = verified.claims();
    let slice =
        within_limits(|| Slice::of(&parse_program(&certificate.program)?, certificate, claims))?;
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "Certificate " (name) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                h1 { "Expected sensitivity: " (name) }
                p { "The checker accepted this certificate in exact arithmetic. This page only describes it. To check it yourself, run:" }
                pre { "senscert-check " (shell_word(name)) }
                h2 { "Program" }
                p { "As the checker parsed it: constants are filled in, and each random draw has a name of its own." }
                pre { (claims.program) }
                h2 { "Claims" }
                (all_claims(claims))
                h2 { "Plots" }
                (plots(claims, &slice))
                h2 { "Proof" }
                (proof(claims, certificate)?)
            }
        }
    };
    Ok(page.into_string() + "\n")
}

/// `name` as one argument of a POSIX shell.
fn shell_word(name: &str) -> String {
    let name = if name.starts_with('-') { format!("./{name}") } else { name.into() };
    if name.chars().all(|c| c.is_alphanumeric() || "._-/".contains(c)) {
        name
    } else {
        format!("'{}'", name.replace('\'', r"'\''"))
    }
}

fn all_claims(claims: &Claims) -> Markup {
    html! {
        p { "Each claim holds for all inputs in the domain " code { (tidy(&claims.domain)) } ". δ bounds " (text::distance(claims)) ". E is the mean from one of them, and E' from the other." }
        @for output in &claims.outputs { (output_claims(output, &claims.domain)) }
        h3 { "Running time" }
        ul {
            li { "The program stops with probability 1." }
            (envelope(ITERATIONS, "number of iterations", &claims.iterations, &claims.domain))
        }
    }
}

fn output_claims(output: &OutputClaim, domain: &Condition) -> Markup {
    let (name, best) = (&output.variable, text::sensitivity::best(output));
    let in_words = |Sensitivity { a, b, .. }: &Sensitivity| match (a.is_zero(), b.is_zero()) {
        (true, true) => "not at all".to_string(),
        (true, false) => "by at most a constant, whatever δ is".into(),
        (false, true) => "at most in proportion".into(),
        (false, false) => "at most in proportion, plus a constant".into(),
    };
    html! {
        h3 { "Output " (name) }
        ul {
            @for claim in &best {
                li {
                    "When the input moves by δ, the expected final value of " (name) " moves " (in_words(claim)) " (" (claim.rule) " rule):"
                    code.claim { (Quantity::named(name).change()) " ≤ " (text::sensitivity::bound(claim)) }
                }
            }
            @if best.is_empty() { li { "Nothing is claimed about its sensitivity." } }
            (envelope(name, &format!("final value of {name}"), &output.bounds, domain))
        }
    }
}

fn envelope(name: &str, meaning: &str, bounds: &Bounds, domain: &Condition) -> Markup {
    let lines = text::mean::envelope(&Quantity::named(name), bounds, domain);
    html! {
        @if !lines.is_empty() {
            li {
                "The expected " (meaning) " is bounded in terms of the inputs:"
                @for line in lines { code.claim { (line) } }
            }
        }
    }
}

fn plots(claims: &Claims, slice: &Slice) -> Markup {
    let of_output = |output: &OutputClaim| {
        let estimate = |found: &Estimates| {
            found
                .variables
                .iter()
                .find(|(name, ..)| **name == output.variable)
                .map(|(.., estimate)| *estimate)
        };
        (format!("E[{}]", output.variable), plot::svg(slice, &output.bounds, estimate))
    };
    let iterations = (
        Quantity::iterations().mean(),
        plot::svg(slice, &claims.iterations, |found| Some(found.iterations)),
    );
    let figures = claims.outputs.iter().map(of_output).chain([iterations]);
    let fixed = Vec::from_iter(slice.fixed.iter().map(|(name, value)| format!("{name} = {value}")))
        .join(", ");
    html! {
        p {
            "The " span.certified { "lines" } " are the certified envelopes"
            @if let Some(axis) = &slice.axis { ", as the input " (axis) " varies" }
            @if !fixed.is_empty() { ", at " (fixed) } "."
            " The " span.simulated { "dots" } " are simulated means of "
            (PLAN.runs) " runs each, with 95% error bars; a point whose runs are too long is left out. "
            strong { "Simulated figures are not proof." }
        }
        div.plots {
            @for (caption, svg) in figures {
                @if let Some(svg) = svg { figure { figcaption { (caption) } (PreEscaped(svg)) } }
            }
        }
    }
}

fn proof(claims: &Claims, certificate: &Certificate) -> Result<Markup, Error> {
    let mut entries = Vec::new();
    obligations::each(certificate, |one| {
        entries.push(obligation(&one)?);
        Ok(())
    })?;
    Ok(html! {
        @for (number, claim) in (1..).zip(&claims.loops) {
            p { "Loop " (number) ": " code { (text::ranking(claim).join("; ")) } }
        }
        p { "Each obligation says that its hypotheses imply its goal. Its witness is a sum of terms that are at least 0 under the hypotheses, and that differs from the goal by a constant." }
        details {
            summary { "All " (entries.len()) " obligations, with their witnesses" }
            @for entry in entries { (entry) }
        }
    })
}

fn obligation(Obligation { name, region, goal, witness }: &Obligation) -> Result<Markup, Limit> {
    let term = |Term { multiplier, square, hypotheses }: &Term| {
        let mut factors = vec![multiplier.to_string()];
        factors.extend(square.iter().map(|root| format!("({root})²")));
        for hypothesis in hypotheses {
            factors.push(format!("({})", hypothesis.value()?));
        }
        Ok(factors.join("·"))
    };
    let terms = witness.iter().map(term).collect::<Result<Vec<_>, Limit>>()?;
    let hypotheses = Vec::from_iter(region.atoms().iter().map(ToString::to_string)).join(", ");
    Ok(html! {
        details {
            summary { (name) }
            dl {
                dt { "hypotheses" }
                dd { code { @if hypotheses.is_empty() { "none" } @else { (hypotheses) } } }
                dt { "goal" }
                @if *goal == Goal::absurd() {
                    dd { "the hypotheses contradict each other" }
                } @else {
                    dd { code { (goal) } }
                }
                dt { "witness" }
                dd { code { @if terms.is_empty() { "0" } @else { (terms.join(" + ")) } } }
            }
        }
    })
}
