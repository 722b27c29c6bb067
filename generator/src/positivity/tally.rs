//! Statistics for the trace: how many synthesis LPs were solved, and how each ended.
//!
//! An LP is solved in floats first. It is then accepted, repaired or found infeasible, so
//! `solved = accepted + repaired + infeasible` unless the budget ran out on the way.

use std::fmt;

/// A count of LPs. One that the budget cut short counts only as solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// Solved in floats.
    pub solved: usize,
    /// The floats' answer was rationalised, and passed the exact check.
    pub accepted: usize,
    /// Exact pivots had to correct the floats' answer.
    pub repaired: usize,
    /// The floats found no solution, and nothing else did.
    pub infeasible: usize,
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Tally) {
        self.solved += other.solved;
        self.accepted += other.accepted;
        self.repaired += other.repaired;
        self.infeasible += other.infeasible;
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Tally { solved, accepted, repaired, infeasible } = self;
        write!(
            f,
            "{solved} LPs solved in floats: {accepted} rationalised and accepted, \
             {repaired} repaired by exact pivots, {infeasible} with no solution"
        )
    }
}
