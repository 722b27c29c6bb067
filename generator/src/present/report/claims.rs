//! The verdicts and the claims, in words.

use crate::present::checked::Checked;
use crate::present::condition::{tidy, written};
use crate::present::text::words::{ABRIDGED, Excerpt, clipped, figure, input};
use crate::present::text::{self, mean, measure::Measure, sensitivity, stated};
use maud::{Markup, html};
use senscert_check::{Bounds, OutputClaim, Scheduled, Sensitivity};

/// A page has more room than a terminal: this many lines for each bound.
const ROOM: usize = 8;

pub fn stated(checked: &Checked) -> Markup {
    html! {
        @if !checked.claims.stated.is_empty() { h2 { "Stated claims" } }
        @for (claim, verdict) in checked.stated() {
            @let word = stated::word(verdict);
            div.verdict.(word) {
                strong { (word) ": " } code { (clipped(&claim.written)) }
                (lines(&stated::evidence(checked, claim, verdict, ROOM)))
            }
        }
    }
}

fn lines(excerpt: &Excerpt) -> Markup {
    html! {
        @for line in &excerpt.lines { code.claim { (line) } }
        @if excerpt.is_abridged { small { "(" (ABRIDGED) ")" } }
    }
}

pub fn proved(checked: &Checked) -> Markup {
    let Checked { claims, delta, .. } = checked;
    let iterations = mean::summary(checked, &Measure::iterations(), &claims.iterations, ROOM);
    html! {
        p {
            "Each claim holds for all inputs in the domain " code { (written(&tidy(&claims.domain))) }
            @if let Some(whole) = checked.whole_inputs() { ", where " (whole) } "."
            @if claims.may_narrow { " An input that skips the first loop is outside it." }
            " The distance " (delta) ": " (checked.distance()) ". E is the mean from one input, and E' from the other."
            @if claims.has_choices { " The " (text::SCHEDULERS) "." }
        }
        @for output in &claims.outputs { (output_claims(checked, output)) }
        @if checked.has_loops() {
            h3 { "Running time" }
            ul {
                li { @if claims.stops { "The program stops with probability 1." } @else { "The program is not shown to stop from every input." } }
                (envelope("expected number of iterations", &iterations))
                (scheduled(&Measure::iterations(), &claims.iterations))
            }
        }
    }
}

fn output_claims(checked: &Checked, output: &OutputClaim) -> Markup {
    let (measure, delta) = (Measure::of(&output.variable, &checked.program), checked.delta);
    let best = sensitivity::best(output);
    let local = sensitivity::needed_local(output, checked.claims);
    let (heading, meaning) = match &measure {
        Measure::Chance(event) => {
            (format!("Event {event}"), "probability that it holds at the end".into())
        }
        Measure::Mean(value) => {
            (format!("Output {value}"), format!("expected final value of {value}"))
        }
    };
    let in_words = |Sensitivity { a, b, .. }: &Sensitivity| match (a.is_zero(), b.is_zero()) {
        (true, true) => "not at all",
        (true, false) => "by at most a constant, however far that is",
        (false, true) => "at most in proportion",
        (false, false) => "at most in proportion, plus a constant",
    };
    html! {
        h3 { (heading) }
        ul {
            @for claim in &best {
                li {
                    "When the input moves by " (delta) ", the " (meaning) " moves " (in_words(claim)) " (" (claim.rule) " rule):"
                    code.claim { (measure.change()) " ≤ " (sensitivity::bound(checked, claim)) }
                }
            }
            @for claim in &local {
                @let bound = sensitivity::local_bound(checked, claim, ROOM);
                li {
                    "How far the " (meaning) " can move depends on the input, which may be that of either run (" (claim.rule) " rule):"
                    (lines(&Excerpt { lines: vec![format!("{} ≤ {}", measure.change(), bound.lines.concat())], ..bound }))
                }
            }
            @if best.is_empty() && local.is_empty() { li { "No upper bound on its sensitivity is claimed." } }
            @if let Some(lower) = sensitivity::lower(checked, output) {
                li { "Two inputs with different means limit what any bound can say:" code.claim { (lower) } }
            }
            (envelope(&meaning, &mean::summary(checked, &measure, &output.bounds, ROOM)))
            (scheduled(&measure, &output.bounds))
        }
    }
}

fn scheduled(measure: &Measure, bounds: &Bounds) -> Markup {
    html! {
        @for Scheduled { input: from, side, bound, choices, .. } in &bounds.scheduled {
            @let (sign, toward) = mean::relation(*side);
            li {
                "This bound is only for the schedulers that make these choices:"
                code.claim { (measure.mean()) " " (sign) " " (figure(bound, toward)) " from " (clipped(&input(from))) }
                @for (at, when) in choices {
                    code.claim { "the * at " (at) " takes its arm when " (clipped(&written(&tidy(when)))) }
                }
            }
        }
    }
}

fn envelope(meaning: &str, bounds: &Excerpt) -> Markup {
    html! {
        @if !bounds.lines.is_empty() {
            li {
                "The " (meaning) " is as follows, in terms of the inputs"
                @if bounds.has_pieces { ", where a piece " code { "[C]*(q)" } " counts only if C holds" }
                ":" (lines(bounds))
            }
        }
    }
}
