//! What makes the search end. It counts work, so results are the same on every machine. The clock
//! is read only for an explicit timeout, and by the float LP's guard against cycling.

use senscert_check::paper::semantics::Model;
use senscert_check::{Error, Limit, limits};
use std::cell::{Cell, OnceCell};
use std::time::{Duration, Instant};

thread_local!(static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) });

/// Charges the checker's meter, which polynomial arithmetic charges too.
pub fn spend(units: usize) -> Result<(), Limit> {
    if is_past(DEADLINE.get()) { Err(Limit::Work) } else { limits::spend(units) }
}

fn is_past(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() >= deadline)
}

/// The kinds of attempt. Each has its own pool of work, so that gambles cannot starve the rest.
#[derive(Clone, Copy)]
pub enum Allowance {
    /// For work that grows with the program's size.
    Linear,
    /// For a polynomial template, which may well fail.
    Polynomial,
}

struct Pool {
    remaining: Cell<usize>,
    /// What one attempt may take.
    share: usize,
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
    pools: [Pool; 2],
    deadline: Option<Instant>,
    shortage: Cell<Option<Shortage>>,
    fault: OnceCell<Error>,
}

impl Budget {
    /// A unit of work takes some tens of nanoseconds. A higher `degree` asks for more of them.
    pub fn new(model: &Model, degree: usize, timeout: Option<Duration>) -> Budget {
        let paths: usize = model.stages.iter().map(|stage| stage.paths.len()).sum();
        let pool = |total: usize, share: usize| {
            let factor = degree.clamp(2, 6) - 1;
            Pool { remaining: Cell::new(total.saturating_mul(factor)), share: share * factor }
        };
        let size = paths.saturating_mul(model.variables.len() + 4).min(100_000);
        Budget {
            pools: [
                pool(150_000_000 + 40_000 * size, 30_000_000 + 20_000 * paths),
                pool(100_000_000, 40_000_000),
            ],
            deadline: timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            shortage: Cell::new(None),
            fault: OnceCell::new(),
        }
    }

    /// For a search whose results are a courtesy: only what is quick is tried.
    pub fn frugal(model: &Model, timeout: Option<Duration>) -> Budget {
        let paths: usize = model.stages.iter().map(|stage| stage.paths.len()).sum();
        let pool = |total: usize| Pool { remaining: Cell::new(total), share: total / 5 };
        Budget {
            pools: [pool(3_000_000 + 40_000 * paths), pool(0)],
            ..Budget::new(model, 1, timeout)
        }
    }

    /// Runs `job`, and gives `None` if it is cut short.
    pub fn attempt<T>(
        &self,
        allowance: Allowance,
        job: impl FnOnce() -> Result<T, Error>,
    ) -> Option<T> {
        let Pool { remaining, share } = &self.pools[allowance as usize];
        let units = remaining.get().min(*share);
        let outer = DEADLINE.replace(self.deadline);
        let (result, used) =
            limits::metered(units, || spend(1).map_err(Error::from).and_then(|()| job()));
        DEADLINE.set(outer);
        remaining.set(remaining.get().saturating_sub(used));
        let shortage = match result {
            // Printing stops short on an empty meter, so such a result may be damaged.
            Ok(value) if used < units => return Some(value),
            Ok(_) => Shortage::Work,
            Err(Error::Limit(Limit::Work)) if is_past(self.deadline) => Shortage::Time,
            Err(Error::Limit(Limit::Work)) => Shortage::Work,
            Err(Error::Limit(limit)) => Shortage::Size(limit),
            Err(_) if used >= units => Shortage::Work,
            Err(fault) => {
                self.fault.get_or_init(|| fault);
                return None;
            }
        };
        self.shortage.set(Some(shortage));
        None
    }

    /// The first error of an attempt that was not a limit. It is a bug in the search.
    pub fn fault(&self) -> Option<&Error> {
        self.fault.get()
    }

    /// Why the latest attempt to be cut short was, if any.
    pub fn shortage(&self) -> Option<Shortage> {
        self.shortage.get()
    }
}

/// Runs `job` with `spend` watching `deadline`.
pub fn until<T>(
    deadline: Option<Instant>,
    job: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Error> {
    let outer = DEADLINE.replace(deadline);
    let result = spend(1).map_err(Error::from).and_then(|()| job());
    DEADLINE.set(outer);
    result
}
