//! Solves for the unknowns in a rule's obligations.
//!
//! A goal is linear in the unknowns, so it holds on a region if it holds at finitely many vertices
//! and rays of the region's relaxation. The master LP has only the unknowns as variables, and gets
//! a row for such a vertex or ray only when its present solution fails there.

mod guided;
mod master;

use crate::budget::spend;
use crate::lp::number::{self, Q};
use crate::prover::{Form, Prover, needs_no_witness};
use guided::Cost;
use malachite::base::rounding_modes::RoundingMode;
use master::{Master, Obligation, Obligations};
use senscert_check::algebra::{Monomial, Polynomial, Rational, Region, Variable};
use senscert_check::kernel::Goal;
use senscert_check::paper::rules::{Judge, Judged};
use senscert_check::{Error, Limit};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Arguments;

/// An exact optimum is kept unless its bits, times the number of obligations, exceed this. Each
/// witness repeats it, so it would burden the certificate.
const LONG_EXACT: u64 = 400_000;
/// A value found with squares is not the optimum anyway, so it is rounded much sooner.
const LONG_INEXACT: u64 = 20;

pub struct Problem<'a> {
    unknowns: usize,
    obligations: Obligations<'a>,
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
            let site = self.obligations.prover.site(region, &monomials)?;
            self.obligations.list.push(Obligation { site, coefficients, checked: None });
        }
        Ok(())
    }

    fn refutes(&mut self, name: Arguments, region: &Region) -> Result<bool, Error> {
        self.obligations.prover.judge().refutes(name, region)
    }
}

impl<'a> Problem<'a> {
    pub fn new(prover: &'a mut Prover) -> Problem<'a> {
        Problem {
            unknowns: 0,
            obligations: Obligations { prover, list: Vec::new() },
            constraints: BTreeSet::new(),
        }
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
    pub fn minimise(self, objectives: &[Polynomial]) -> Result<Option<Solution>, Limit> {
        let Problem { unknowns, mut obligations, constraints } = self;
        let objectives =
            Vec::from_iter(objectives.iter().filter(|objective| objective.degree() > 0).map(form));
        let constraints = Vec::from_iter(constraints.iter().map(form));
        let mut start = Master::new(unknowns, &objectives, &constraints);
        let mut long = (LONG_EXACT / (1 + obligations.list.len() as u64)).max(128);

        let best = if obligations.list.iter().all(|obligation| obligation.site.is_linear()) {
            start.blur = Some(long);
            obligations.solve(start)?
        } else {
            let (plain, cost) =
                (obligations.solve(start.clone())?, Cost::new(unknowns, &objectives));
            let better = obligations.with_squares(&start, &cost, &constraints, plain.as_ref())?;
            better.inspect(|_| long = LONG_INEXACT).or(plain)
        };
        let Some(mut best) = best else { return Ok(None) };
        let is_long =
            |master: &Master, unknown| number::bits(&master.lp.coordinate(unknown)) > long;
        for unknown in 1..=unknowns {
            if is_long(&best, unknown) {
                best = obligations.shortened(best, unknown)?;
            }
        }
        let blurred =
            best.blur.take().is_some() && (1..=unknowns).any(|unknown| is_long(&best, unknown));
        let proved = if blurred { obligations.solve(best)? } else { Some(best) };
        Ok(proved.map(|master| Solution(master.lp.point())))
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
