//! Runs the search's *attempts*: single LPs or proofs, each within a share of the budget, and each
//! traced. An attempt that runs out is dropped, and the search goes on.

use super::request::{Effort, Request};
use crate::budget::{Budget, Setback, Shortage};
use crate::positivity::Prover;
use crate::positivity::cases::NO_WITNESS;
use crate::trace::Trace;
use crate::tuning::{ATTEMPT_WORK, TACTIC_WORK, TIGHT_FACTOR};
use senscert_check::Error;
use std::fmt::Display;

/// What an attempt gives: `None` if there is nothing to find.
pub type Found<T> = Result<Option<T>, Error>;

#[derive(Clone)]
pub struct Solver {
    pub prover: Prover,
    pub trace: Trace,
    /// The effort of the tactic that is running.
    pub effort: Effort,
    /// What has run out for good, if anything has.
    pub shortage: Option<Shortage>,
    budget: Budget,
    /// The work that one target gets, and the factor that effort and degree put on all shares.
    allowance: usize,
    scale: usize,
}

impl Solver {
    pub fn new(request: &Request, allowance: usize, trace: Trace) -> Solver {
        let (prover, scale) = (Prover::default(), request.scale());
        let budget = Budget::new(allowance * scale, request.deadline);
        Solver { prover, trace, effort: Effort::Normal, shortage: None, budget, allowance, scale }
    }

    /// A solver with an empty trace and a prover that knows nothing, for a job beside others.
    pub fn detached(&self) -> Solver {
        Solver { prover: Prover::default(), trace: self.trace.fork(), ..*self }
    }

    /// Fills the budget up again. The deadline stays.
    pub fn renew(&mut self) {
        self.budget.remaining = self.allowance * self.scale;
    }

    /// A higher effort comes with new work.
    pub fn raise(&mut self, effort: Effort) {
        if effort > self.effort {
            (self.effort, self.scale) = (effort, self.scale * TIGHT_FACTOR);
            self.renew();
        }
    }

    /// Holds back all but one tactic's share of the budget, and gives what it holds back.
    pub fn withhold(&mut self) -> usize {
        let withheld = self.budget.remaining.saturating_sub(TACTIC_WORK * self.scale);
        self.budget.remaining -= withheld;
        withheld
    }

    pub fn release(&mut self, withheld: usize) {
        self.budget.remaining += withheld;
        self.shortage = self.budget.shortage().or(self.shortage);
    }

    /// Replaces the budget by one with no deadline, to finish what has been found.
    pub fn finish_with(&mut self, work: usize) {
        self.budget = Budget::new(work, None);
    }

    /// The work that the next attempt may take.
    pub fn share(&self) -> usize {
        self.budget.remaining.min(ATTEMPT_WORK * self.scale)
    }

    /// Runs `job` within one attempt's share of the work.
    pub fn attempt<T>(
        &mut self,
        what: impl Display,
        job: impl FnOnce(&mut Prover) -> Found<T>,
    ) -> Option<T> {
        self.measured(ATTEMPT_WORK, what, job).0
    }

    /// The same with another share, as it would be at normal effort. Gives the work done too.
    pub fn measured<T>(
        &mut self,
        share: usize,
        what: impl Display,
        job: impl FnOnce(&mut Prover) -> Found<T>,
    ) -> (Option<T>, usize) {
        let mut budget = self.budget;
        let outcome = self.funded(&mut budget, share * self.scale, what, job);
        self.budget = budget;
        outcome
    }

    /// The same from another `budget`, and with a share that no effort changes.
    pub fn funded<T>(
        &mut self,
        budget: &mut Budget,
        share: usize,
        what: impl Display,
        job: impl FnOnce(&mut Prover) -> Found<T>,
    ) -> (Option<T>, usize) {
        let began = self.trace.begin();
        let (result, work) = budget.spend(share, || job(&mut self.prover));
        let mut end = |outcome: &dyn Display| self.trace.end(began, &what, outcome, work);
        match &result {
            Ok(Some(_)) => end(&"found"),
            Ok(None) => end(&"nothing"),
            Err(Setback::Short(Shortage::Work)) => end(&"its share of the work ran out"),
            Err(Setback::Short(shortage)) => end(shortage),
            Err(Setback::Failed(Error::Premise(name, premise))) if *premise == NO_WITNESS => {
                end(&format_args!("no witness for {name}"))
            }
            Err(Setback::Failed(error)) => end(error),
        }
        if matches!(result, Err(Setback::Short(Shortage::Time))) {
            self.shortage = Some(Shortage::Time);
        }
        (result.ok().flatten(), work)
    }
}
