//! The verdicts and the claims, in words.

use crate::present::condition::tidy;
use crate::present::text::words::SUMMARY;
use crate::present::text::{self, quantity::Quantity, sensitivity, stated};
use maud::{Markup, html};
use senscert_check::{Claims, OutputClaim, Sensitivity};

pub fn stated(claims: &Claims) -> Markup {
    html! {
        @if !claims.stated.is_empty() { h2 { "Stated claims" } }
        @for one in &claims.stated {
            @let word = stated::word(&one.verdict);
            div.verdict.(word) {
                strong { (word) ": " } code { (stated::claim(one, claims)) }
                (lines(&stated::evidence(one, claims)))
            }
        }
    }
}

fn lines(lines: &[String]) -> Markup {
    html! { @for line in lines { code.claim { (line) } } }
}

pub fn proved(claims: &Claims) -> Markup {
    let iterations = text::means(&Quantity::iterations(), &claims.iterations, claims);
    html! {
        p {
            "Each claim holds for all inputs in the domain " code { (tidy(&claims.domain)) }
            @if let Some(whole) = text::whole_inputs(claims) { ", where " (whole) }
            @if claims.vary.is_empty() { ". No input varies." } @else {
                ". δ bounds " (text::distance(claims)) ". E is the mean from one of them, and E' from the other."
            }
            @if text::has_choices(claims) { " The " (text::SCHEDULERS) "." }
        }
        @for output in &claims.outputs { (output_claims(output, claims)) }
        @if text::has_loops(claims) {
            h3 { "Running time" }
            ul {
                li { @if claims.stops { "The program stops with probability 1." } @else { "The program is not shown to stop from every input." } }
                (envelope("expected number of iterations", &iterations))
            }
        }
    }
}

fn output_claims(output: &OutputClaim, claims: &Claims) -> Markup {
    let quantity = Quantity::of(&output.variable, claims);
    let (best, local) = (sensitivity::best(output), sensitivity::needed_local(output, claims));
    let (heading, meaning) = match quantity.is_chance {
        true => ("Event", "probability that it holds at the end".into()),
        false => ("Output", format!("expected final value of {}", quantity.inner)),
    };
    let in_words = |Sensitivity { a, b, .. }: &Sensitivity| match (a.is_zero(), b.is_zero()) {
        (true, true) => "not at all",
        (true, false) => "by at most a constant, whatever δ is",
        (false, true) => "at most in proportion",
        (false, false) => "at most in proportion, plus a constant",
    };
    html! {
        h3 { (heading) " " (quantity.inner) }
        ul {
            @for claim in &best {
                li {
                    "When the input moves by δ, the " (meaning) " moves " (in_words(claim)) " (" (claim.rule) " rule):"
                    code.claim { (quantity.change()) " ≤ " (sensitivity::bound(claim)) }
                }
            }
            @for claim in &local {
                @let (bound, is_exact) = sensitivity::local_bound(claim, claims);
                li {
                    "How far the " (meaning) " can move depends on the input, which may be that of either run (" (claim.rule) " rule):"
                    code.claim { (quantity.change()) " ≤ " (bound) }
                    @if !is_exact { code.claim { (SUMMARY) } }
                }
            }
            @if best.is_empty() && local.is_empty() { li { "No upper bound on its sensitivity is claimed." } }
            @if let Some(lower) = sensitivity::lower(output) {
                li { "Two inputs with different means limit what any bound can say:" code.claim { (lower) } }
            }
            (envelope(&meaning, &text::means(&quantity, &output.bounds, claims)))
        }
    }
}

fn envelope(meaning: &str, bounds: &[String]) -> Markup {
    html! {
        @if !bounds.is_empty() {
            li {
                "The " (meaning) " is as follows, in terms of the inputs"
                @if bounds.iter().any(|line| line.contains("]*(")) { ", where a piece " code { "[C]*(q)" } " counts only if C holds" }
                ":" (lines(bounds))
            }
        }
    }
}
