//! What makes the search end: a store of work that attempts draw on, and a deadline.
//!
//! Work is counted on the checker's meter, which its algebra and our solvers all charge. So a
//! search does the same on every machine. The clock matters only if the user sets a timeout.

use senscert_check::{Error, Limit, limits};
use std::cell::Cell;
use std::fmt;
use std::time::{Duration, Instant};

thread_local!(static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) });

/// The time until the deadline of the attempt that is running on this thread, if it has one.
pub fn time_left() -> Option<Duration> {
    DEADLINE.get().map(|deadline| deadline.saturating_duration_since(Instant::now()))
}

fn is_late() -> bool {
    time_left() == Some(Duration::ZERO)
}

/// What an attempt ran short of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortage {
    Work,
    Time,
    /// Some polynomial or number grew past a limit of the checker.
    Size(Limit),
}

/// Why an attempt gave no result.
#[derive(Debug, PartialEq)]
pub enum Setback {
    Short(Shortage),
    /// A premise of a rule fails, or no witness is found.
    Failed(Error),
}

impl fmt::Display for Shortage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Shortage::Work => write!(f, "the search's budget of work ran out"),
            Shortage::Time => write!(f, "the timeout ran out"),
            Shortage::Size(limit) => write!(f, "the search went {limit}"),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Budget {
    pub remaining: usize,
    deadline: Option<Instant>,
}

impl Budget {
    pub fn new(work: usize, deadline: Option<Instant>) -> Budget {
        Budget { remaining: work, deadline }
    }

    /// What has run out for good, if anything has.
    pub fn shortage(&self) -> Option<Shortage> {
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Some(Shortage::Time),
            _ => (self.remaining == 0).then_some(Shortage::Work),
        }
    }

    /// Runs `job` on at most `share` of the work. Gives its result, and the work that it did.
    pub fn spend<T>(
        &mut self,
        share: usize,
        job: impl FnOnce() -> Result<T, Error>,
    ) -> (Result<T, Setback>, usize) {
        if let Some(shortage) = self.shortage() {
            return (Err(Setback::Short(shortage)), 0);
        }
        let (units, outer) = (self.remaining.min(share), DEADLINE.replace(self.deadline));
        let (result, used) = limits::interruptible(units, is_late, job);
        let shortage = if is_late() { Shortage::Time } else { Shortage::Work };
        DEADLINE.set(outer);
        self.remaining -= used;
        let result = match result {
            // Printing stops short on an empty meter, so even a success may then be damaged.
            _ if used == units => Err(Setback::Short(shortage)),
            Err(Error::Limit(Limit::Work)) => Err(Setback::Short(shortage)),
            Err(Error::Limit(limit)) => Err(Setback::Short(Shortage::Size(limit))),
            other => other.map_err(Setback::Failed),
        };
        (result, used)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NO_WORK: Setback = Setback::Short(Shortage::Work);

    #[test]
    fn an_attempt_takes_no_more_than_its_share() {
        let mut budget = Budget::new(100, None);
        assert_eq!(budget.spend(60, || Ok(limits::spend(10)?)), (Ok(()), 10));
        assert_eq!(budget.spend(60, || Ok(limits::spend(70)?)), (Err(NO_WORK), 60));
        assert_eq!(budget.spend(60, || Ok(limits::spend(40)?)), (Err(NO_WORK), 30));
        assert_eq!(budget.shortage(), Some(Shortage::Work));
    }

    #[test]
    fn a_success_that_empties_the_meter_is_discarded() {
        let printed = Budget::new(100, None).spend(10, || {
            limits::record(10);
            Ok(senscert_check::Rational::ONE.to_string())
        });
        assert_eq!(printed, (Err(NO_WORK), 10));
    }

    #[test]
    fn the_deadline_interrupts_the_checker_s_own_algebra() {
        let mut powers = 0;
        let sum = senscert_check::syntax::parse_polynomial("a + b + c + 1").unwrap();
        let (result, _) = Budget::new(1 << 40, None).spend(1 << 40, || {
            DEADLINE.set(Some(Instant::now()));
            while powers < 100 {
                sum.power(12)?;
                powers += 1;
            }
            Ok(())
        });
        assert_eq!((result, powers), (Err(Setback::Short(Shortage::Time)), 0));
    }

    #[test]
    fn nothing_starts_after_the_deadline() {
        let late = Budget::new(100, Some(Instant::now())).spend(10, || Ok(()));
        assert_eq!(late, (Err(Setback::Short(Shortage::Time)), 0));
    }
}
