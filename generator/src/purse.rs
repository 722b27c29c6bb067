//! A store of work that attempts draw on.

use crate::budget::{self, Shortage};
use senscert_check::{Error, Limit, limits};
use std::cell::Cell;
use std::fmt;
use std::rc::Rc;
use std::time::{Duration, Instant};

/// Its clones share the same store.
#[derive(Clone)]
pub struct Purse {
    remaining: Rc<Cell<usize>>,
    deadline: Option<Instant>,
}

/// Why an attempt gave no result.
pub enum Setback {
    Short(Shortage),
    /// A premise of a rule fails, or no witness is found.
    Failed(Error),
}

impl fmt::Display for Setback {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Setback::Short(Shortage::Work) => write!(f, "its share of the work ran out"),
            Setback::Short(shortage) => shortage.fmt(f),
            Setback::Failed(error) => error.fmt(f),
        }
    }
}

impl Purse {
    pub fn new(work: usize, timeout: Option<Duration>) -> Purse {
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Purse { remaining: Rc::new(Cell::new(work)), deadline }
    }

    /// A store of its own, with the same deadline.
    pub fn another(&self, work: usize) -> Purse {
        Purse { remaining: Rc::new(Cell::new(work)), deadline: self.deadline }
    }

    /// Takes up to `work` out, into a store of its own.
    pub fn part(&self, work: usize) -> Purse {
        self.another(self.remaining.replace(self.remaining.get().saturating_sub(work)).min(work))
    }

    pub fn take_back(&self, part: &Purse) {
        self.remaining.set(self.remaining.get() + part.remaining.take());
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// What has run out for good, if anything has.
    pub fn shortage(&self) -> Option<Shortage> {
        match self.time_left() {
            Some(Duration::ZERO) => Some(Shortage::Time),
            _ => (self.remaining.get() == 0).then_some(Shortage::Work),
        }
    }

    /// Runs `job` on at most `share` of the work, and gives the work that it did too.
    pub fn spend<T>(
        &self,
        share: usize,
        job: impl FnOnce() -> Result<T, Error>,
    ) -> (Result<T, Setback>, usize) {
        let units = self.remaining.get().min(share);
        let (result, used) = limits::metered(units, || budget::until(self.deadline, job));
        self.remaining.set(self.remaining.get().saturating_sub(used));
        let result = result.map_err(|error| match error {
            _ if self.shortage() == Some(Shortage::Time) => Setback::Short(Shortage::Time),
            _ if used >= units => Setback::Short(Shortage::Work),
            Error::Limit(Limit::Work) => Setback::Short(Shortage::Work),
            Error::Limit(limit) => Setback::Short(Shortage::Size(limit)),
            other => Setback::Failed(other),
        });
        (result, used)
    }
}
