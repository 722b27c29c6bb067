//! Solves for the unknowns in a rule's obligations.
//!
//! A goal is linear in the unknowns, so it holds on a region if it holds at finitely many vertices
//! and rays of the region's relaxation. The master LP has only the unknowns as variables, and gets
//! a row for such a vertex or ray only when its present solution fails there.

use crate::budget::spend;
use crate::lp::number::{self, ONE, Q, ZERO};
use crate::lp::{Optimum, Polyhedron, Row};
use crate::prover::{Coefficients, Form, Lowest, Prover, Site, needs_no_witness};
use malachite::base::num::arithmetic::traits::Abs;
use malachite::base::rounding_modes::RoundingMode;
use rustc_hash::FxHashSet;
use senscert_check::algebra::{Monomial, Polynomial, Rational, Region, Variable};
use senscert_check::kernel::Goal;
use senscert_check::rules::{Judge, Judged};
use senscert_check::{Error, Limit};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Arguments;

/// An exact optimum is kept unless its bits, times the number of obligations, exceed this. Each
/// witness repeats it, so it would burden the certificate.
const LONG_EXACT: usize = 400_000;
/// A value found with squares is not the optimum anyway, so it is rounded much sooner.
const LONG_INEXACT: usize = 20;
/// What each objective counts, for the semidefinite solver, against the one before it.
const LATER: f64 = 0.03;
/// The share by which squares must improve on an exact solution to replace it.
const WORTHWHILE: f64 = 1e-3;

/// The LP over the unknowns.
#[derive(Clone)]
struct Master {
    lp: Polyhedron,
    objectives: Vec<Row>,
}

impl Master {
    fn pin(&mut self, unknown: usize, value: &Q) {
        self.lp.add(Row::new([(0, &-value), (unknown, &ONE)]));
        self.lp.add(Row::new([(0, value), (unknown, &-ONE)]));
    }
}

struct Obligation {
    site: Site,
    coefficients: Coefficients,
    /// The coefficients at the last check, and the least value that they gave without the constant.
    checked: Option<(Vec<Q>, Q)>,
}

pub struct Problem<'a> {
    prover: &'a mut Prover,
    unknowns: usize,
    obligations: Vec<Obligation>,
    /// Forms over the unknowns alone that must be at least 0.
    constraints: BTreeSet<Polynomial>,
}

/// A value for each unknown.
pub struct Solution(Vec<Q>);

/// Unknowns are variables named `?1`, `?2`, …, which sort before every other name.
fn coordinate(name: &Variable) -> Option<usize> {
    name.strip_prefix('?')?.parse().ok()
}

pub fn is_unknown(name: &Variable) -> bool {
    name.starts_with('?')
}

/// A term's unknown, and the rest of its monomial. A squared unknown counts as the unknown itself:
/// see `least_radius`.
pub fn split(monomial: &Monomial) -> (usize, Monomial) {
    let factors = monomial.factors();
    match factors.first().and_then(coordinate) {
        Some(unknown) => (
            unknown,
            Monomial::new(factors.iter().filter(|name| **name != factors[0]).cloned().collect()),
        ),
        None => (0, monomial.clone()),
    }
}

fn form(value: &Polynomial) -> Form {
    value
        .terms()
        .iter()
        .map(|(monomial, coefficient)| (split(monomial).0, number::from_checker(coefficient)))
        .collect()
}

fn row(form: &Form) -> Row {
    Row::new(form.iter().map(|(coordinate, value)| (*coordinate, value)))
}

fn at(form: &Form, vector: &[Q]) -> Q {
    form.iter()
        .filter(|(i, _)| vector[*i] != 0)
        .map(|(i, coefficient)| coefficient * &vector[*i])
        .sum()
}

impl Solution {
    /// `template` with its unknowns filled in.
    pub fn fill(&self, template: &Polynomial) -> Result<Polynomial, Limit> {
        Polynomial::collect(template.terms().iter().map(|(monomial, coefficient)| {
            let (unknown, rest) = split(monomial);
            (rest, coefficient * &number::to_checker(&self.0[unknown]))
        }))
    }

    pub fn number(&self, template: &Polynomial) -> Result<Rational, Limit> {
        Ok(self.fill(template)?.coefficient(&[]))
    }
}

impl Judge for Problem<'_> {
    fn require(&mut self, _: Arguments, region: &Region, goal: Goal) -> Judged {
        let terms = goal.value.terms();
        spend(30 * terms.len())?;
        if goal.value.reads().all(is_unknown) {
            self.constrain(&goal.value);
        } else if goal.value.reads().any(is_unknown) || !needs_no_witness(region, &goal)? {
            let mut forms = BTreeMap::from([(Monomial::default(), Form::new())]);
            for (monomial, coefficient) in terms {
                let (unknown, rest) = split(monomial);
                forms.entry(rest).or_default().push((unknown, number::from_checker(coefficient)));
            }
            let (mut monomials, coefficients): (Vec<_>, _) = forms.into_iter().unzip();
            monomials.pop();
            let site = self.prover.site(region, &monomials)?;
            self.obligations.push(Obligation { site, coefficients, checked: None });
        }
        Ok(())
    }

    fn refutes(&mut self, name: Arguments, region: &Region) -> Result<bool, Error> {
        self.prover.judge().refutes(name, region)
    }
}

impl<'a> Problem<'a> {
    pub fn new(prover: &'a mut Prover) -> Problem<'a> {
        Problem { prover, unknowns: 0, obligations: Vec::new(), constraints: BTreeSet::new() }
    }

    pub fn unknown(&mut self) -> Polynomial {
        self.unknowns += 1;
        Polynomial::variable(&format!("?{}", self.unknowns).into())
    }

    pub fn non_negative(&mut self) -> Polynomial {
        let unknown = self.unknown();
        self.constrain(&unknown);
        unknown
    }

    /// A combination of `basis` with unknown coefficients, and those coefficients.
    pub fn template(
        &mut self,
        basis: &[Polynomial],
    ) -> Result<(Polynomial, Vec<Polynomial>), Limit> {
        let unknowns = Vec::from_iter(basis.iter().map(|_| self.unknown()));
        let sum = basis
            .iter()
            .zip(&unknowns)
            .try_fold(Polynomial::default(), |sum, (term, unknown)| &sum + &(term * unknown)?);
        Ok((sum?, unknowns))
    }

    /// Requires `form ≥ 0`, for a form over the unknowns alone.
    pub fn constrain(&mut self, form: &Polynomial) {
        self.constraints.insert(form.clone());
    }

    /// The solution that is least in each objective in turn. An unbounded one is passed over.
    pub fn minimise(mut self, objectives: &[Polynomial]) -> Result<Option<Solution>, Limit> {
        let objectives =
            Vec::from_iter(objectives.iter().filter(|objective| objective.degree() > 0).map(form));
        let constraints = Vec::from_iter(self.constraints.iter().map(form));
        let mut start = Master {
            lp: Polyhedron::new(self.unknowns),
            objectives: objectives.iter().map(row).collect(),
        };
        constraints.iter().for_each(|constraint| start.lp.add(row(constraint)));

        let mut best = self.solve(start.clone())?;
        let mut long = (LONG_EXACT / (1 + self.obligations.len())).max(128);
        if self.obligations.iter().any(|obligation| !obligation.site.is_linear())
            && let Some(better) =
                self.with_squares(start, &objectives, &constraints, best.as_ref())?
        {
            (best, long) = (Some(better), LONG_INEXACT);
        }
        let Some(mut best) = best else { return Ok(None) };
        for unknown in 1..=self.unknowns {
            if number::bits(&best.lp.coordinate(unknown)) > long as u64 {
                best = self.shortened(best, unknown)?;
            }
        }
        Ok(Some(Solution(best.lp.point())))
    }

    /// A solution with new squares, if the semidefinite solver sees one that beats `plain`.
    fn with_squares(
        &mut self,
        start: Master,
        objectives: &[Form],
        constraints: &[Form],
        plain: Option<&Master>,
    ) -> Result<Option<Master>, Limit> {
        // The solver takes one objective, so the later ones count for less.
        let mut cost = vec![0.0; self.unknowns + 1];
        for (objective, rank) in objectives.iter().zip(0..) {
            objective.iter().for_each(|(unknown, value)| {
                cost[*unknown] += number::to_float(value) * LATER.powi(rank)
            });
        }
        let goals =
            Vec::from_iter(self.obligations.iter().map(|one| (&one.site, &one.coefficients)));
        let Some(guide) = self.prover.guide(&goals, constraints, &cost[1..])? else {
            return Ok(None);
        };
        let price = |values: &mut dyn Iterator<Item = f64>| {
            values.zip(&cost[1..]).map(|(value, cost)| value * cost).sum::<f64>()
        };
        let price_of =
            |master: &Master| price(&mut master.lp.point()[1..].iter().map(number::to_float));
        let promised = price(&mut guide.unknowns.iter().map(|(value, _)| *value));
        let to_beat = plain.map_or(f64::INFINITY, |plain| {
            price_of(plain) - WORTHWHILE * price_of(plain).abs() - 1e-9
        });
        if promised >= to_beat {
            return Ok(None);
        }
        for (position, obligation) in self.obligations.iter_mut().enumerate() {
            self.prover.add_squares(&mut obligation.site, &guide, position)?;
            obligation.checked = None;
        }

        // With the unknowns that multiply a variable fixed, each obligation needs one LP.
        let varying =
            self.obligations.iter().flat_map(|one| &one.coefficients[..one.coefficients.len() - 1]);
        let shaping = BTreeSet::from_iter(
            varying.flatten().map(|(unknown, _)| *unknown).filter(|&unknown| unknown > 0),
        );
        let pinned = |snap: bool| {
            let pin = |&unknown: &usize| {
                let (value, room) = guide.unknowns[unknown - 1];
                let simple = number::strikingly_simple(value, 6.0 * room).filter(|_| snap);
                (
                    unknown,
                    simple.unwrap_or_else(|| {
                        number::decimal_near(value, room / (4 * shaping.len()) as f64)
                    }),
                )
            };
            Vec::from_iter(shaping.iter().map(pin))
        };
        // If they must meet an equation that rounding misses, the exact LP has to find them.
        let mut attempts = vec![pinned(true), pinned(false), Vec::new()];
        attempts.dedup();
        let mut found: Option<Master> = None;
        for pins in attempts {
            let mut master = start.clone();
            pins.iter().for_each(|(unknown, value)| master.pin(*unknown, value));
            let solved = self.solve(master)?;
            found =
                found.into_iter().chain(solved).min_by(|a, b| price_of(a).total_cmp(&price_of(b)));
            if found.as_ref().is_some_and(|found| {
                price_of(found) <= promised + WORTHWHILE * promised.abs() + 1e-9
            }) {
                break;
            }
        }
        Ok(found.filter(|found| price_of(found) < to_beat))
    }

    /// Adds rows until the master's optimum meets every obligation. `None` if there is no solution.
    fn solve(&mut self, mut master: Master) -> Result<Option<Master>, Limit> {
        loop {
            let (vector, unbounded) = match master.lp.minimise(&master.objectives)? {
                Optimum::Vertex => (master.lp.point(), None),
                Optimum::Ray(objective, ray) => (ray, Some(objective)),
                Optimum::Empty(_) => return Ok(None),
            };
            let cuts = self.separate(&vector)?;
            match unbounded {
                _ if !cuts.is_empty() => cuts.into_iter().for_each(|cut| master.lp.add(cut)),
                Some(objective) => drop(master.objectives.remove(objective)),
                None => return Ok(Some(master)),
            }
        }
    }

    /// A row for each obligation that fails at `vector`, a point or a ray of the unknowns.
    fn separate(&mut self, vector: &[Q]) -> Result<Vec<Row>, Limit> {
        let (mut cuts, mut added) = (Vec::new(), FxHashSet::default());
        for Obligation { site, coefficients, checked } in &mut self.obligations {
            spend(10 * coefficients.len())?;
            let mut values = Vec::from_iter(coefficients.iter().map(|form| at(form, vector)));
            let constant = values.pop().unwrap_or(ZERO);
            if checked
                .as_ref()
                .is_some_and(|(before, least)| *before == values && *least >= -&constant)
            {
                continue;
            }
            let (mut moments, mass) = match self.prover.lowest(site, &values, &constant)? {
                Lowest::Empty(_) => continue,
                Lowest::Falls(ray) => (ray, ZERO),
                Lowest::At { value, moments, .. } => {
                    *checked = Some((values, &value - constant));
                    if value >= 0 {
                        continue;
                    }
                    (moments, ONE)
                }
            };
            moments.push(mass);
            let mut cut = vec![ZERO; vector.len()];
            for (form, moment) in
                coefficients.iter().zip(moments).filter(|(_, moment)| *moment != 0)
            {
                form.iter()
                    .for_each(|(unknown, coefficient)| cut[*unknown] += coefficient * &moment);
            }
            let cut = Row::dense(&cut);
            if added.insert(cut.clone()) {
                cuts.push(cut);
            }
        }
        Ok(cuts)
    }

    /// Fixes one unknown at a short decimal nearby, if the first objective hardly suffers.
    fn shortened(&mut self, master: Master, unknown: usize) -> Result<Master, Limit> {
        let goal =
            master.objectives.first().map(|objective| (objective, master.lp.value(objective)));
        for digits in [5, 8, 14, 28] {
            for mode in [RoundingMode::Up, RoundingMode::Down] {
                let mut trial = master.clone();
                trial.pin(unknown, &number::round(&master.lp.coordinate(unknown), digits, mode));
                let harmless = |trial: &Master| {
                    goal.as_ref().is_none_or(|(objective, best)| {
                        (trial.lp.value(objective) - best) << 12u32 <= best.abs()
                    })
                };
                if let Some(trial) = self.solve(trial)?.filter(harmless) {
                    return Ok(trial);
                }
            }
        }
        Ok(master)
    }
}

/// The least constant, no less than `floor`, with which `rule` can be proved.
pub fn least(
    prover: &mut Prover,
    floor: &Rational,
    rule: impl FnOnce(&Polynomial, &mut dyn Judge) -> Judged,
) -> Result<Option<Rational>, Error> {
    let mut problem = Problem::new(prover);
    let unknown = problem.unknown();
    problem.constrain(&(&unknown - &Polynomial::constant(floor))?);
    rule(&unknown, &mut problem)?;
    let solution = problem.minimise(std::slice::from_ref(&unknown))?;
    Ok(solution.map(|solution| solution.number(&unknown)).transpose()?)
}

/// `least` for a radius, with a `floor` of 0 or 1. The Euclidean form has the radius only as its
/// square, so that is what is solved for.
pub fn least_radius(
    prover: &mut Prover,
    floor: &Rational,
    euclid: bool,
    rule: impl Fn(&Polynomial, &mut dyn Judge) -> Judged,
) -> Result<Option<Rational>, Error> {
    let Some(found) = least(prover, floor, &rule)? else { return Ok(None) };
    if !euclid {
        return Ok(Some(found));
    }
    let ((low, high), floor) =
        (number::root_bounds(&number::from_checker(&found)), number::from_checker(floor));
    let radius = if low == high {
        high
    } else {
        number::round(&(high - &floor), 5, RoundingMode::Up) + floor
    };
    let radius = number::to_checker(&radius);
    Ok(prover.proves(|judge| rule(&Polynomial::constant(&radius), judge))?.then_some(radius))
}
