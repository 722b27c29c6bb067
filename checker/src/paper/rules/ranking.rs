//! The premises on a loop's ranking map η.

use super::frame::Frame;
use super::{Judge, Judged};
use crate::algebra::Polynomial;

/// A loop and its map η.
#[derive(Clone, Copy)]
pub struct Ranked<'a> {
    pub frame: &'a Frame<'a>,
    pub eta: &'a Polynomial,
}

impl Ranked<'_> {
    /// (A1) running: `η ≥ 0`.
    pub fn non_negative(self, judge: &mut dyn Judge) -> Judged {
        self.frame.require(judge, "A1", &self.frame.cells, |_| Ok(self.eta.clone()))
    }

    /// (A2, lower) leaving: `η(F) ≥ K`.
    pub fn floor(self, k: &Polynomial, judge: &mut dyn Judge) -> Judged {
        let (frame, excess) = (self.frame, (self.eta - k)?);
        frame.require(judge, "A2 lower", &frame.leaving, |case| {
            excess.substitute(frame.update(case))
        })
    }

    /// (A2, upper) leaving: `η(F) ≤ H`; skipping: `η ≤ H`.
    pub fn ceiling(self, h: &Polynomial, judge: &mut dyn Judge) -> Judged {
        let (frame, room) = (self.frame, (h - self.eta)?);
        frame.require(judge, "A2 upper", &frame.leaving, |case| {
            room.substitute(frame.update(case))
        })?;
        frame.require(judge, "A2 upper", &frame.skipping, |_| Ok(room.clone()))
    }

    /// (A3) on each cell: `E[η] ≤ η − ε`.
    pub fn decreases(self, epsilon: &Polynomial, judge: &mut dyn Judge) -> Judged {
        let frame = self.frame;
        frame
            .require(judge, "A3", &frame.cells, |cell| -&(&frame.drift(cell, self.eta)? + epsilon)?)
    }

    /// (A4) running: `c₋ ≤ η(F) − η ≤ c₊`.
    pub fn bounded_steps(
        self,
        low: &Polynomial,
        high: &Polynomial,
        judge: &mut dyn Judge,
    ) -> Judged {
        self.frame.steps_between(judge, "A4", self.eta, low, high)
    }

    /// Entering: `η ≤ top`.
    pub fn starts_below(self, top: &Polynomial, judge: &mut dyn Judge) -> Judged {
        self.frame.require(judge, "top", &self.frame.entering, |_| top - self.eta)
    }

    /// Leaving: `η ≤ W`, before the step.
    pub fn leaves_below(self, w: &Polynomial, judge: &mut dyn Judge) -> Judged {
        self.frame.require(judge, "W", &self.frame.leaving, |_| w - self.eta)
    }
}

impl Frame<'_> {
    /// Running: `low ≤ value(F) − value ≤ high`.
    pub fn steps_between(
        &self,
        judge: &mut dyn Judge,
        premise: &str,
        value: &Polynomial,
        low: &Polynomial,
        high: &Polynomial,
    ) -> Judged {
        for case in &self.running {
            let (step, one) =
                ((&value.substitute(self.update(case))? - value)?, std::slice::from_ref(case));
            self.require(judge, format_args!("{premise} lower"), one, |_| &step - low)?;
            self.require(judge, format_args!("{premise} upper"), one, |_| high - &step)?;
        }
        Ok(())
    }
}
