//! What makes the search end. It counts work, so results are the same on every machine; only an
//! explicit timeout reads the clock.

use senscert_check::{Error, Limit, limits};
use std::cell::Cell;
use std::time::{Duration, Instant};

/// The work allowed for one program.
const TOTAL: usize = 1_500_000_000;

thread_local!(static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) });

/// Charges the checker's meter, which polynomial arithmetic charges too.
pub fn spend(units: usize) -> Result<(), Limit> {
    if is_past(DEADLINE.get()) { Err(Limit::Work) } else { limits::spend(units) }
}

fn is_past(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() >= deadline)
}

/// How much one attempt may take, so that a hard one leaves room for the rest.
#[derive(Clone, Copy)]
pub enum Allowance {
    /// For work that grows with the program's length.
    Linear = 150_000_000,
    /// For a polynomial template, which is a gamble.
    Polynomial = 40_000_000,
}

/// Why an attempt was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortage {
    Work,
    Time,
    /// Some polynomial or number grew past a limit of the checker.
    Size(Limit),
}

impl std::fmt::Display for Shortage {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Shortage::Work => write!(f, "the search's budget of work ran out"),
            Shortage::Time => write!(f, "the timeout ran out"),
            Shortage::Size(limit) => write!(f, "the search went {limit}"),
        }
    }
}

pub struct Budget {
    remaining: Cell<usize>,
    /// Allowances are multiplied by this, since a higher `--degree` asks for more work.
    factor: usize,
    deadline: Option<Instant>,
    shortage: Cell<Option<Shortage>>,
}

impl Budget {
    pub fn new(timeout: Option<Duration>, factor: usize) -> Budget {
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Budget {
            remaining: Cell::new(TOTAL.saturating_mul(factor)),
            factor,
            deadline,
            shortage: Cell::new(None),
        }
    }

    /// Runs `job`, and gives `None` if it is cut short.
    pub fn attempt<T>(
        &self,
        allowance: Allowance,
        job: impl FnOnce() -> Result<T, Error>,
    ) -> Option<T> {
        let units = self.remaining.get().min((allowance as usize).saturating_mul(self.factor));
        let outer = DEADLINE.replace(self.deadline);
        let (result, used) =
            limits::metered(units, || spend(1).map_err(Error::from).and_then(|()| job()));
        DEADLINE.set(outer);
        self.remaining.set(self.remaining.get().saturating_sub(used));
        let shortage = match result {
            Ok(value) => return Some(value),
            Err(_) if is_past(self.deadline) => Shortage::Time,
            Err(Error::Limit(limit)) if limit != Limit::Work => Shortage::Size(limit),
            Err(_) => Shortage::Work,
        };
        self.shortage.set(Some(shortage));
        None
    }

    /// Why the latest attempt to be cut short was, if any.
    pub fn shortage(&self) -> Option<Shortage> {
        self.shortage.get()
    }
}
