//! What a lemma of format 2 or 3 says, and the choices that it makes.

use crate::present::checked::Checked;
use crate::present::text::{mean::relation, measure::Measure, words::clipped};
use maud::{Markup, html};
use senscert_check::Side;
use senscert_check::calculus::certificate::{
    Annotation, Argument, Layout, Lemma, Stopping, Table, Twin,
};

/// A longer table is cut short.
const ROWS: usize = 12;

pub fn describe(argument: &Argument, lemmas: &[Lemma], checked: &Checked) -> Markup {
    let words = Words(checked);
    let scope = |on: &str| match lemmas.iter().find(|lemma| lemma.name == on).map(|it| &it.by) {
        Some(Argument::Setting(Layout { input: Some(input), scheduler, .. })) => {
            html! { "From the one input " code { "(" (words.formula(&listed(input))) ")" } @if !scheduler.is_empty() { ", and for the setting's scheduler only" } ": " }
        }
        _ => html! {},
    };
    match argument {
        Argument::Paper(_) => {
            html! { p { "By the paper's rules, the program stops with probability 1, and has the envelopes and the sensitivity that its ranking maps and couplings give." } }
        }
        Argument::Setting(layout) => words.setting(layout),
        Argument::Ranking { on, head, surely, functions } => html! {
            p {
                (scope(on)) "In the setting " (cited(on)) ", " (clipped(head))
                @if *surely { " runs a bounded number of times: a function that is at least 0 falls by 1 in every iteration, whatever is drawn." }
                @else { " stops with probability 1: a function that is at least 0 falls by 1 in each iteration, on average." }
            }
            dl { (words.table("function at", functions)) }
        },
        Argument::Exact { on, of } => html! {
            p { (scope(on)) "The setting " (cited(on)) " runs the program as one step, so the checker computes " code { (words.measure(of).mean()) } " exactly." }
        },
        Argument::Mean { on, of, side, bound, annotation } => html! {
            p {
                (scope(on)) (words.mean(of, *side, bound)) "In the setting " (cited(on)) ", each node has a function that no step raises on average, and that ends as "
                @if *side == Side::Lower { "minus " } "the value in question. " (stopping(annotation))
            }
            dl { (words.annotation(annotation)) }
        },
        Argument::Weaken { from, of, side, bound } => html! {
            p { (words.mean(of, *side, bound)) "The bound of " (cited(from)) " is at least as tight, all over the domain." }
        },
        Argument::Twin(twin) => words.twin(twin),
        Argument::Spread { of, lower, upper, bound } => html! {
            p { (words.change(of, bound)) "One mean is at most the bound of " (cited(upper)) ", and the other at least that of " (cited(lower)) "." }
        },
        Argument::Slope(slope) => html! {
            p {
                code.claim { (words.measure(&slope.of).change()) " ≤ " (words.formula(&slope.slope)) "·" (checked.delta) @for gap in [&slope.below, &slope.above] { @if gap != "0" { " + " (words.formula(gap)) } } }
                "By " (cited(&slope.lower)) @if slope.upper != slope.lower { " and " (cited(&slope.upper)) }
                ", the mean is at most " (words.formula(&slope.below)) " below a polynomial, and at most " (words.formula(&slope.above)) " above it. "
                "That polynomial's slope is at most " (words.formula(&slope.slope)) " on the convex region "
                code { (words.formula(&slope.region)) } ", which contains the domain."
            }
        },
        Argument::Defined(bound) => html! {
            p { "Each quotient and power of " code { (words.formula(bound)) } " is defined on the domain, within its piece: no divisor is 0, and each exponent is whole and in range." }
        },
        Argument::ClaimDefined(number) => html! {
            p {
                "The right side of the stated claim "
                @if let Some(claim) = checked.program.claims.get(number.wrapping_sub(1)) { code { (clipped(&claim.written)) } }
                " is defined on the whole domain: no divisor is 0, and each modulus and exponent is in range."
            }
        },
        Argument::Whole { of, given } => html! {
            p { "Different whole inputs are at least 1 apart, so the constant of this earlier bound can be moved into its slope:" (words.change(of, given)) }
        },
        Argument::Widen { of, given, bound } => html! {
            p { (words.change(of, bound)) "The earlier bound " code { (words.formula(given)) } " is at least as tight, all over the domain." }
        },
    }
}

fn listed(input: &Table) -> String {
    Vec::from_iter(input.iter().map(|(name, value)| format!("{name} = {value}"))).join(", ")
}

fn cited(lemma: &str) -> Markup {
    html! { em { (clipped(lemma)) } }
}

fn stopping(annotation: &Annotation) -> &'static str {
    match annotation.stopping {
        Stopping::Sign(_) => {
            "That carries over to the end of a run, since the functions have a floor."
        }
        Stopping::Above(..) => {
            "That carries over to the end of a run, since the functions stay above those of an earlier lemma."
        }
        Stopping::Length => "That carries over to the end of a run, since its length is bounded.",
        Stopping::Drops(_) => {
            "That carries over to the end of a run, since a reserve pays for the functions' drops."
        }
        Stopping::Depth(_) => {
            "That carries over to the end of a run, since a reserve pays for the functions' negative values."
        }
    }
}

/// Writes the formulas of a certificate, which may be of any length.
struct Words<'a>(&'a Checked<'a>);

impl Words<'_> {
    fn formula(&self, text: &str) -> String {
        self.0.with_delta(&clipped(text))
    }

    fn measure(&self, of: &str) -> Measure {
        Measure::of(of, &self.0.program)
    }

    fn mean(&self, of: &str, side: Side, bound: &str) -> Markup {
        html! { code.claim { (self.measure(of).mean()) " " (relation(side).0) " " (self.formula(bound)) } }
    }

    fn change(&self, of: &str, bound: &str) -> Markup {
        html! { code.claim { (self.measure(of).change()) " ≤ " (self.formula(bound)) } }
    }

    fn entry(&self, label: &str, value: &str) -> Markup {
        html! { @if !value.is_empty() { dt { (label) } dd { code { (self.formula(value)) } } } }
    }

    fn table(&self, label: &str, rows: &Table) -> Markup {
        html! {
            @for (name, value) in rows.iter().take(ROWS) { (self.entry(&format!("{label} {}", clipped(name)), value)) }
            @if rows.len() > ROWS { dt { "and " (rows.len() - ROWS) " more" } }
        }
    }

    fn setting(
        &self,
        Layout { input, whole, unroll, points, invariants, scheduler }: &Layout,
    ) -> Markup {
        html! {
            p {
                "A setting: it cuts the program into steps between nodes, for "
                @if input.is_some() { "one input" } @else { "the whole domain" }
                ". Each step keeps the invariants, and each parameter of a draw is valid."
                @if !self.0.program.requirements.is_empty() { " No step divides by zero, and each modulus and exponent is in range." }
                @if !scheduler.is_empty() { " It fixes when some " code { "*" } " take their arms, so what follows from it holds for that scheduler only." }
            }
            dl {
                (self.entry("input, with 0 for the rest", &input.as_ref().map(listed).unwrap_or_default()))
                (self.entry("whole variables", &whole.join(", ")))
                (self.entry("unrolled", &unroll.join(", ")))
                (self.entry("further nodes", &points.join(", ")))
                (self.table("condition for the *", scheduler))
                (self.table("invariant at", invariants))
            }
        }
    }

    fn annotation(&self, Annotation { functions, steady, stopping }: &Annotation) -> Markup {
        html! {
            (self.table("function at", functions))
            @for one in steady.iter().take(ROWS) {
                (self.entry(&format!("steady state at {}", clipped(&one.head)), &format!("{} + ({})^rounds*({})", one.centre, one.rate, one.excess)))
            }
            @match stopping {
                Stopping::Sign(floor) => (self.entry("floor", floor)),
                Stopping::Above(lemma, floor) => (self.entry(&format!("floor above {}", clipped(lemma)), floor)),
                Stopping::Length => {},
                Stopping::Drops(reserve) | Stopping::Depth(reserve) => (self.table("reserve at", reserve)),
            }
        }
    }

    fn twin(&self, twin: &Twin) -> Markup {
        html! {
            p {
                (self.change(&twin.of, &twin.bound))
                "Two runs in the setting " (cited(&twin.on)) " share their draws; " code { "x@twin" } " is the second run's x. "
                "Each node has a function of both that no step raises on average, and that ends as their difference. "
                (stopping(&twin.annotation))
                @if let Some((lower, upper)) = &twin.envelopes { " Where the runs part, " (cited(lower)) " and " (cited(upper)) " bound the rest." }
                @if let Some(radius) = &twin.radius { " This is shown for " (self.0.delta) " up to " (self.formula(radius)) ", and a longer way is cut into such pieces." }
            }
            dl {
                (self.table("second run's shift of the draw", &twin.shifts))
                (self.table("the runs part at", &twin.stops))
                (self.table("invariant at", &twin.invariants))
                (self.annotation(&twin.annotation))
            }
        }
    }
}
