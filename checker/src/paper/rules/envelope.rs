//! Envelopes: bounds on an expected value, and the sensitivity that follows from a pair of them.

use super::distance::{Twin, delta};
use super::frame::Frame;
use super::{Judge, Judged};
use crate::algebra::{Polynomial, Rational, Variable};
use std::fmt;

pub use crate::Side;

/// One side of the bound on a variable's final value, or (`None`) on the number of iterations.
#[derive(Clone, Copy)]
pub struct Envelope<'a> {
    pub output: Option<&'a Variable>,
    pub side: Side,
}

impl Envelope<'_> {
    /// What stands for the next stage's polynomial after the last stage.
    pub fn last(self) -> Polynomial {
        self.output.map(Polynomial::variable).unwrap_or_default()
    }

    /// An upper bound on iterations may be non-negative instead of tame, and then needs no (A4).
    pub fn may_be_untame(self) -> bool {
        self.output.is_none() && self.side == Side::Upper
    }

    /// What replaces tameness at a loop. Running: `u ≥ 0`.
    pub fn non_negative(self, frame: &Frame, u: &Polynomial, judge: &mut dyn Judge) -> Judged {
        let running = frame.stage.guard.map_or([].as_slice(), |_| &frame.cells);
        frame.require(judge, format_args!("{self} sign"), running, |_| Ok(u.clone()))
    }

    /// The premises at one stage, on its polynomial `u` and the next stage's.
    pub fn stage(
        self,
        frame: &Frame,
        u: &Polynomial,
        next: &Polynomial,
        judge: &mut dyn Judge,
    ) -> Judged {
        // A lower envelope is an upper envelope of the negated output and cost.
        let sign = self.side.sign();
        let (u, next) = (u.scaled(&sign)?, next.scaled(&sign)?);
        let margin = (&u - &next)?;
        if frame.stage.guard.is_none() {
            return frame.require(judge, format_args!("{self} step"), &frame.cells, |cell| {
                &margin - &frame.drift(cell, &next)?
            });
        }
        let cost =
            Polynomial::constant(if self.output.is_none() { &sign } else { &Rational::ZERO });
        frame.require(judge, format_args!("{self} step"), &frame.cells, |cell| {
            -&(&frame.drift(cell, &u)? + &cost)?
        })?;
        let exit = format_args!("{self} exit");
        frame.require(judge, exit, &frame.leaving, |case| margin.substitute(frame.update(case)))?;
        frame.require(judge, exit, &frame.skipping, |_| Ok(margin.clone()))
    }
}

impl fmt::Display for Envelope<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let side = if self.side == Side::Upper { "upper" } else { "lower" };
        write!(f, "{side} {}", self.output.map_or("@iterations", |name| name))
    }
}

/// For x and x' in the domain at distance at most δ: `upper(x) − lower(x') ≤ A·δ + B`.
pub fn spread(
    first: &Frame,
    inputs: &Twin,
    output: &Variable,
    [lower, upper]: [&Polynomial; 2],
    [a, b]: [&Polynomial; 2],
    judge: &mut dyn Judge,
) -> Judged {
    let premise = format!("spread {output}");
    let room = (&(&(&(a * &delta())? + b)? - upper)? + &inputs.shifted(lower)?)?;
    inputs.all_pairs(first, &premise, &first.entry, judge, &room)
}
