//! The claims, as the standalone checker prints them.

use super::{Bounds, Claims, Difference, Input, LocalSensitivity, LoopClaim, Metric, Rule};
use super::{Scheduled, Scheduler, Sensitivity, Stated, Verdict};
use crate::{algebra::DELTA, calculus::program::ITERATIONS};
use std::fmt;

const SCHEDULERS: &str = "\
schedulers: a claim on stopping or on a mean is about every scheduler of `if *`.
  A sensitivity bounds the change in the greatest mean over all schedulers, and in the least.
  The mean under one scheduler may change by more.";

/// Whether there is such an input is not decided, so this must be true even if there is none.
const NARROWING: &str = "  (on the domain, which leaves out any input that skips the first loop)";

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl fmt::Display for Claims {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let distance = self.distance_symbol();
        // No name in a program has an `@`, so these two replacements touch nothing else.
        let spelt = |text: &str| text.replace(DELTA, distance).replace(ITERATIONS, "#iterations");
        writeln!(f, "program:")?;
        self.program.lines().try_for_each(|line| writeln!(f, "  {}", spelt(line)))?;
        self.legend(f)?;
        writeln!(f, "claims, on the domain:")?;
        if self.stops {
            writeln!(f, "  the program stops with probability 1")?;
        }
        bounds(f, &spelt(ITERATIONS), &self.iterations)?;
        for output in &self.outputs {
            let z = spelt(&output.variable);
            bounds(f, &z, &output.bounds)?;
            for Sensitivity { rule, a, b } in &output.sensitivity {
                writeln!(f, "  |E[{z}] − E'[{z}]| ≤ {a}·{distance} + {b}  ({rule})")?;
            }
            for LocalSensitivity { rule, bound } in &output.local_sensitivity {
                writeln!(f, "  |E[{z}] − E'[{z}]| ≤ {}  ({rule})", spelt(&bound.to_string()))?;
            }
            for Difference { inputs, delta, difference } in &output.at_least {
                let from = format!("from {}, within {distance} = {delta}", shown(inputs));
                writeln!(f, "  E[{z}] − E'[{z}] ≥ {difference} {from}")?;
            }
        }
        // A disproof needs no such note, since it holds on any larger domain.
        let note = if self.may_narrow { NARROWING } else { "" };
        self.stated.iter().try_for_each(|Stated { claim, verdict, scheduler, .. }| {
            let claim = spelt(claim);
            match verdict {
                Verdict::Proved => writeln!(f, "proved: claim {claim}{note}"),
                Verdict::Refuted(at) => {
                    writeln!(f, "REFUTED: claim {claim}, at {}", shown(at))?;
                    choices(f, scheduler)
                }
                Verdict::Open => writeln!(f, "OPEN: claim {claim}{note}"),
            }
        })
    }
}

impl Claims {
    /// What the claims are about, and what their symbols mean.
    fn legend(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for letter in self.foreign_letters() {
            writeln!(f, "letter: {letter} is U+{:04X}", letter as u32)?;
        }
        writeln!(f, "inputs: [{}]\ndomain: {}", self.inputs.join(", "), self.domain)?;
        if !self.integers.is_empty() {
            writeln!(f, "whole inputs: [{}]", self.integers.join(", "))?;
        }
        let (distance, metric, vary) = (self.distance_symbol(), self.metric, self.vary.join(", "));
        writeln!(f, "{distance}: the {metric} distance on [{vary}]; other inputs are equal")?;
        if self.has_choices {
            writeln!(f, "{SCHEDULERS}")?;
        }
        let [map, fall, floor] = [("η", "@eta"), ("ε", "@epsilon"), ("K", "@K")]
            .map(|(usual, reserved)| self.symbol(usual, reserved));
        for (number, LoopClaim { eta, epsilon, k, invariant, .. }) in (1..).zip(&self.loops) {
            let ranking = format!("{map} = {eta}, {fall} = {epsilon}, {floor} = {k}");
            writeln!(f, "loop {number}: {ranking}, invariant {invariant}")?;
        }
        Ok(())
    }
}

fn bounds(f: &mut fmt::Formatter, name: &str, bounds: &Bounds) -> fmt::Result {
    bounds.lower.iter().try_for_each(|bound| writeln!(f, "  E[{name}] ≥ {bound}"))?;
    bounds.piecewise_lower.iter().try_for_each(|bound| writeln!(f, "  E[{name}] ≥ {bound}"))?;
    bounds.upper.iter().try_for_each(|bound| writeln!(f, "  E[{name}] ≤ {bound}"))?;
    bounds.piecewise_upper.iter().try_for_each(|bound| writeln!(f, "  E[{name}] ≤ {bound}"))?;
    bounds.at.iter().try_for_each(|(input, side, bound)| {
        writeln!(
            f,
            "  E[{name}] {} {bound} from {}",
            side.relation(),
            shown(std::slice::from_ref(input))
        )
    })?;
    bounds.scheduled.iter().try_for_each(|Scheduled { input, side, bound, choices: own }| {
        let (relation, from) = (side.relation(), shown(std::slice::from_ref(input)));
        writeln!(f, "  E[{name}] {relation} {bound} from {from}, for this scheduler only:")?;
        choices(f, own)
    })
}

fn choices(f: &mut fmt::Formatter, scheduler: &Scheduler) -> fmt::Result {
    scheduler.iter().try_for_each(|(at, when)| {
        let when = when.to_string().replace(ITERATIONS, "#iterations");
        writeln!(f, "    the `*` at {at} takes its arm when {when}")
    })
}

fn shown(inputs: &[Input]) -> String {
    let values = |input: &Input| {
        Vec::from_iter(input.iter().map(|(name, value)| format!("{name} = {value}")))
    };
    Vec::from_iter(inputs.iter().map(|input| format!("({})", values(input).join(", "))))
        .join(" and ")
}
