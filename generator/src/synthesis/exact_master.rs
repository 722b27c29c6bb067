//! The cutting-plane method in exact numbers, which confirms or repairs what floats found.
//!
//! The master LP has the unknowns as its variables. At its optimum u, each obligation's goal is
//! minimised exactly over its relaxation. If the goal is negative at a vertex m, or decreases along
//! a ray m, then `Σ mₖ·coefficientₖ(u) ≥ 0` is a cut that excludes u. A relaxation has finitely
//! many vertices and rays, so this ends, with an optimum or with proof that the LP has none.

use crate::numeric::elimination::{self, LinearForm};
use crate::numeric::lp::{Optimum, Polyhedron, Row};
use crate::numeric::number::{self, ONE, Q, ZERO};
use crate::positivity::{Coefficients, Minimum, Prover, Relaxation};
use crate::tuning::solvers::{SHORTENED_DIGITS, TRIAL_DIGITS};
use malachite::base::num::arithmetic::traits::Abs;
use malachite::base::rounding_modes::RoundingMode;
use rustc_hash::FxHashSet;
use senscert_check::Limit;
use senscert_check::limits::spend;

/// The LP over the unknowns.
#[derive(Clone)]
pub struct ExactMaster {
    pub lp: Polyhedron,
    objectives: Vec<Row>,
    cuts: FxHashSet<Row>,
    /// While this is set, a value with more bits is rounded before the obligations are tested at
    /// it. That finds the same cuts far sooner, but does not prove the solution.
    pub round_beyond: Option<u64>,
}

impl ExactMaster {
    pub fn new(
        unknowns: usize,
        objectives: &[LinearForm],
        constraints: &[LinearForm],
    ) -> ExactMaster {
        let mut lp = Polyhedron::new(unknowns);
        constraints.iter().for_each(|constraint| lp.add(Row::sparse(constraint)));
        ExactMaster {
            lp,
            objectives: objectives.iter().map(|form| Row::sparse(form)).collect(),
            cuts: FxHashSet::default(),
            round_beyond: None,
        }
    }

    /// Adds a row that an obligation gave. False if it is there already.
    pub fn cut(&mut self, row: Row) -> bool {
        let fresh = self.cuts.insert(row.clone());
        if fresh {
            self.lp.add(row);
        }
        fresh
    }

    /// Whether other solutions may be as good as this one.
    pub fn has_ties(&self) -> bool {
        self.lp.has_ties(&self.objectives)
    }

    /// Adds the constraint `unknown = value`.
    pub fn pin(&mut self, unknown: usize, value: &Q) {
        self.lp.add(Row::new([(0, &-value), (unknown, &ONE)]));
        self.lp.add(Row::new([(0, value), (unknown, &-ONE)]));
    }

    /// The point at which the obligations are tested.
    fn trial_point(&self) -> Vec<Q> {
        let rounded = |value: Q| match self.round_beyond {
            Some(bits) if number::bits(&value) > bits => {
                number::round(&value, TRIAL_DIGITS, RoundingMode::Nearest)
            }
            _ => value,
        };
        self.lp.point().into_iter().map(rounded).collect()
    }
}

/// The demand that a goal with unknown coefficients be at least 0 on a relaxation.
pub struct Obligation {
    pub relaxation: Relaxation,
    pub coefficients: Coefficients,
    /// The coefficients at the last check, and the least value that they gave without the constant.
    pub checked: Option<(Vec<Q>, Q)>,
}

pub struct Obligations<'a> {
    pub prover: &'a mut Prover,
    pub list: Vec<Obligation>,
    /// The number of cuts that exact checks have added.
    pub corrections: usize,
}

impl Obligations<'_> {
    /// Adds rows until the master's optimum meets every obligation. `None` if there is no solution.
    pub fn solve(&mut self, mut master: ExactMaster) -> Result<Option<ExactMaster>, Limit> {
        loop {
            let (vector, unbounded) = match master.lp.minimise(&master.objectives)? {
                Optimum::Vertex => (master.trial_point(), None),
                Optimum::Ray(objective, ray) => (ray, Some(objective)),
                Optimum::Empty(_) => return Ok(None),
            };
            let known = self.corrections;
            for obligation in &mut self.list {
                if let Some(cut) = obligation.cut(self.prover, &vector)? {
                    self.corrections += usize::from(master.cut(cut));
                }
            }
            match unbounded {
                _ if self.corrections > known => {}
                Some(objective) => drop(master.objectives.remove(objective)),
                None => return Ok(Some(master)),
            }
        }
    }

    /// Fixes one unknown at a short decimal nearby, if that worsens the first objective by at most
    /// 1 part in 2¹².
    pub fn shortened(&mut self, master: ExactMaster, unknown: usize) -> Result<ExactMaster, Limit> {
        let best =
            master.objectives.first().map(|objective| (objective, master.lp.value(objective)));
        let harmless = |trial: &ExactMaster| {
            best.as_ref().is_none_or(|(objective, best)| {
                (trial.lp.value(objective) - best) << 12u32 <= best.abs()
            })
        };
        for digits in SHORTENED_DIGITS {
            for mode in [RoundingMode::Up, RoundingMode::Down] {
                let mut trial = master.clone();
                trial.pin(unknown, &number::round(&master.lp.coordinate(unknown), digits, mode));
                if let Some(trial) = self.solve(trial)?.filter(harmless) {
                    return Ok(trial);
                }
            }
        }
        Ok(master)
    }
}

impl Obligation {
    /// The cut that excludes `vector`, which is a point or a ray of the unknowns, if the obligation
    /// fails there.
    fn cut(&mut self, prover: &mut Prover, vector: &[Q]) -> Result<Option<Row>, Limit> {
        let (values, constant) = self.at(vector)?;
        if self
            .checked
            .as_ref()
            .is_some_and(|(before, least)| *before == values && *least >= -&constant)
        {
            return Ok(None);
        }
        let (moments, mass) = match prover.minimum(&self.relaxation, &values, &constant)? {
            Minimum::Empty(_) => return Ok(None),
            Minimum::Unbounded(ray) => (ray, ZERO),
            Minimum::At { value, moments, .. } => {
                self.checked = Some((values, &value - constant));
                if value >= 0 {
                    return Ok(None);
                }
                (moments, ONE)
            }
        };
        Ok(Some(self.row(moments.iter().chain([&mass]))))
    }

    /// The coefficients and the constant term, with `vector` for the unknowns.
    pub fn at(&self, vector: &[Q]) -> Result<(Vec<Q>, Q), Limit> {
        spend(self.coefficients.iter().map(|form| 6 + 4 * form.len()).sum())?;
        let mut values =
            Vec::from_iter(self.coefficients.iter().map(|form| elimination::value(form, vector)));
        let constant = values.pop().unwrap_or(ZERO);
        Ok((values, constant))
    }

    /// The cut at these moments, of which the last is that of 1: the goal as a form in the
    /// unknowns.
    pub fn row<'a>(&self, moments: impl IntoIterator<Item = &'a Q>) -> Row {
        let weighted = self.coefficients.iter().zip(moments).filter(|(_, moment)| **moment != 0);
        let terms =
            weighted.flat_map(|(form, moment)| form.iter().map(move |(at, c)| (*at, c * moment)));
        Row::sparse(&elimination::collected(terms))
    }
}
