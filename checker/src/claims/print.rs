//! The claims, as the standalone checker prints them.

use super::{Bounds, Claims, Difference, Input, LocalSensitivity, LoopClaim, Metric, Rule};
use super::{Sensitivity, Stated, Verdict};
use std::fmt;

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
        writeln!(f, "program:")?;
        self.program.lines().try_for_each(|line| writeln!(f, "  {line}"))?;
        for letter in self.foreign_letters() {
            writeln!(f, "letter: {letter} is U+{:04X}", letter as u32)?;
        }
        writeln!(f, "inputs: [{}]\ndomain: {}", self.inputs.join(", "), self.domain)?;
        if !self.integers.is_empty() {
            writeln!(f, "whole inputs: [{}]", self.integers.join(", "))?;
        }
        writeln!(
            f,
            "δ: the {} distance on [{}]; other inputs are equal",
            self.metric,
            self.vary.join(", ")
        )?;
        for (number, LoopClaim { eta, epsilon, k, invariant, .. }) in (1..).zip(&self.loops) {
            writeln!(f, "loop {number}: η = {eta}, ε = {epsilon}, K = {k}, invariant {invariant}")?;
        }
        writeln!(f, "claims, on the domain:")?;
        if self.stops {
            writeln!(f, "  the program stops with probability 1")?;
        }
        bounds(f, "#iterations", &self.iterations)?;
        for output in &self.outputs {
            let z = &output.variable;
            bounds(f, z, &output.bounds)?;
            for Sensitivity { rule, a, b } in &output.sensitivity {
                writeln!(f, "  |E[{z}] − E'[{z}]| ≤ {a}·δ + {b}  ({rule})")?;
            }
            for LocalSensitivity { rule, bound } in &output.local_sensitivity {
                writeln!(f, "  |E[{z}] − E'[{z}]| ≤ {bound}  ({rule})")?;
            }
            for Difference { inputs, delta, difference } in &output.at_least {
                writeln!(
                    f,
                    "  E[{z}] − E'[{z}] ≥ {difference} from {}, within δ = {delta}",
                    shown(inputs)
                )?;
            }
        }
        self.stated.iter().try_for_each(|Stated { claim, verdict }| match verdict {
            Verdict::Proved => writeln!(f, "proved: claim {claim}"),
            Verdict::Refuted(inputs) => writeln!(f, "REFUTED: claim {claim}, at {}", shown(inputs)),
            Verdict::Open => writeln!(f, "OPEN: claim {claim}"),
        })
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
    })
}

fn shown(inputs: &[Input]) -> String {
    let values = |input: &Input| {
        Vec::from_iter(input.iter().map(|(name, value)| format!("{name} = {value}")))
    };
    Vec::from_iter(inputs.iter().map(|input| format!("({})", values(input).join(", "))))
        .join(" and ")
}
