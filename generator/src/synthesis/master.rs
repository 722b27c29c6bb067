//! The master LP, and the rows that obligations give it.

use crate::numeric::elimination::{self, Form};
use crate::numeric::lp::{Optimum, Polyhedron, Row};
use crate::numeric::number::{self, ONE, Q, ZERO};
use crate::positivity::{Coefficients, Lowest, Prover, Site};
use malachite::base::num::arithmetic::traits::Abs;
use malachite::base::rounding_modes::RoundingMode;
use rustc_hash::FxHashSet;
use senscert_check::Limit;
use senscert_check::limits::spend;

/// The LP over the unknowns.
#[derive(Clone)]
pub struct Master {
    pub lp: Polyhedron,
    objectives: Vec<Row>,
    cuts: FxHashSet<Row>,
    /// While this is set, a value with more bits is rounded before obligations are tried at it.
    /// That finds the same rows far sooner, but does not prove the solution.
    pub blur: Option<u64>,
}

impl Master {
    pub fn new(unknowns: usize, objectives: &[Form], constraints: &[Form]) -> Master {
        let row = |form: &Form| Row::sparse(form);
        let mut lp = Polyhedron::new(unknowns);
        constraints.iter().for_each(|constraint| lp.add(row(constraint)));
        Master {
            lp,
            objectives: objectives.iter().map(row).collect(),
            cuts: FxHashSet::default(),
            blur: None,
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

    pub fn pin(&mut self, unknown: usize, value: &Q) {
        self.lp.add(Row::new([(0, &-value), (unknown, &ONE)]));
        self.lp.add(Row::new([(0, value), (unknown, &-ONE)]));
    }

    fn probe(&self) -> Vec<Q> {
        let blurred = |value: Q| match self.blur {
            Some(bits) if number::bits(&value) > bits => {
                number::round(&value, 18, RoundingMode::Nearest)
            }
            _ => value,
        };
        self.lp.point().into_iter().map(blurred).collect()
    }
}

pub struct Obligation {
    pub site: Site,
    pub coefficients: Coefficients,
    /// The coefficients at the last check, and the least value that they gave without the constant.
    pub checked: Option<(Vec<Q>, Q)>,
}

pub struct Obligations<'a> {
    pub prover: &'a mut Prover,
    pub list: Vec<Obligation>,
    /// The rows that exact checks have added.
    pub corrections: usize,
}

impl Obligations<'_> {
    /// Adds rows until the master's optimum meets every obligation. `None` if there is no solution.
    pub fn solve(&mut self, mut master: Master) -> Result<Option<Master>, Limit> {
        loop {
            let (vector, unbounded) = match master.lp.minimise(&master.objectives)? {
                Optimum::Vertex => (master.probe(), None),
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

    /// Fixes one unknown at a short decimal nearby, if the first objective hardly suffers.
    pub fn shortened(&mut self, master: Master, unknown: usize) -> Result<Master, Limit> {
        let best =
            master.objectives.first().map(|objective| (objective, master.lp.value(objective)));
        let harmless = |trial: &Master| {
            best.as_ref().is_none_or(|(objective, best)| {
                (trial.lp.value(objective) - best) << 12u32 <= best.abs()
            })
        };
        for digits in [5, 8, 14, 28] {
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
    /// A row that `vector`, a point or a ray of the unknowns, violates, if the obligation fails
    /// there.
    fn cut(&mut self, prover: &mut Prover, vector: &[Q]) -> Result<Option<Row>, Limit> {
        let (values, constant) = self.at(vector)?;
        if self
            .checked
            .as_ref()
            .is_some_and(|(before, least)| *before == values && *least >= -&constant)
        {
            return Ok(None);
        }
        let (moments, mass) = match prover.lowest(&self.site, &values, &constant)? {
            Lowest::Empty(_) => return Ok(None),
            Lowest::Falls(ray) => (ray, ZERO),
            Lowest::At { value, moments, .. } => {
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

    /// The goal at these values of its monomials and of 1.
    pub fn row<'a>(&self, moments: impl IntoIterator<Item = &'a Q>) -> Row {
        let weighted = self.coefficients.iter().zip(moments).filter(|(_, moment)| **moment != 0);
        let terms =
            weighted.flat_map(|(form, moment)| form.iter().map(move |(at, c)| (*at, c * moment)));
        Row::sparse(&elimination::collected(terms))
    }
}
