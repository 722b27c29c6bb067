//! Solves for the unknowns of templates that must be at least 0 on regions.
//!
//! A goal is linear in the unknowns, so it holds on a region if it holds at finitely many vertices
//! and rays of the region's relaxation. The master LP has only the unknowns as variables, and gets
//! a row for such a vertex or ray only when its present solution fails there.

mod guided;
mod master;
mod template;

pub use template::{Template, Unknown};

use crate::budget::spend;
use crate::lp::number::{self, Q};
use crate::prover::{Form, Prover, needs_no_witness};
use guided::Cost;
use master::{Master, Obligation, Obligations};
use senscert_check::Limit;
use senscert_check::algebra::{Monomial, Polynomial, Rational, Region};
use senscert_check::kernel::Goal;
use std::collections::{BTreeMap, BTreeSet};

/// An exact optimum is kept unless its bits, times the number of obligations, exceed this. Each
/// witness repeats it, so it would burden the certificate.
const LONG_EXACT: u64 = 400_000;
/// A value found with squares is not the optimum anyway, so it is rounded much sooner.
const LONG_INEXACT: u64 = 20;

pub struct Problem<'a> {
    unknowns: usize,
    obligations: Obligations<'a>,
    /// Forms over the unknowns alone that must be at least 0.
    constraints: BTreeSet<Form>,
}

/// A value for each unknown.
pub struct Solution(Vec<Q>);

/// How close to the optimum a solution must be. It meets every demand exactly either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// The optimum itself, unless it needs squares or is too long to write down.
    Exact,
    /// Within about 1e-4 of the optimum, with short values. The semidefinite solver runs only if
    /// `squares`.
    #[allow(dead_code)]
    Near { squares: bool },
}

fn coordinate(unknown: Option<Unknown>) -> usize {
    unknown.map_or(0, |unknown| unknown.0)
}

/// The template's constant term.
fn form(template: &Template) -> Form {
    let constant = |(unknown, factor): (_, &Polynomial)| {
        (coordinate(unknown), number::from_checker(&factor.coefficient(&[])))
    };
    template.parts().map(constant).collect()
}

impl Solution {
    pub fn value(&self, unknown: Unknown) -> Rational {
        number::to_checker(&self.0[unknown.0])
    }

    /// `template` with its unknowns filled in.
    pub fn fill(&self, template: &Template) -> Result<Polynomial, Limit> {
        Polynomial::collect(template.parts().flat_map(|(unknown, factor)| {
            let value = number::to_checker(&self.0[coordinate(unknown)]);
            factor.terms().iter().map(move |(monomial, c)| (monomial.clone(), c * &value))
        }))
    }

    /// The value of a template that reads no variable.
    pub fn number(&self, template: &Template) -> Result<Rational, Limit> {
        Ok(self.fill(template)?.coefficient(&[]))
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

    pub fn prover(&mut self) -> &mut Prover {
        self.obligations.prover
    }

    pub fn unknown(&mut self) -> Unknown {
        self.unknowns += 1;
        Unknown(self.unknowns)
    }

    /// A new unknown that is at least 0.
    pub fn non_negative(&mut self) -> Template {
        let unknown = self.unknown().into();
        self.constraints.insert(form(&unknown));
        unknown
    }

    /// A combination of `basis` with new unknowns as its coefficients.
    pub fn combination(&mut self, basis: &[Polynomial]) -> Result<Template, Limit> {
        let mut sum = Template::default();
        basis.iter().try_for_each(|term| sum.add_term(Some(self.unknown()), term))?;
        Ok(sum)
    }

    /// Demands `template ≥ 0` everywhere.
    pub fn constrain(&mut self, template: &Template) -> Result<(), Limit> {
        self.demand(&Region::default(), template)
    }

    /// Demands `template ≥ 0` on `region`. Callers leave out regions that they can refute: a
    /// demand on one may still bind.
    pub fn demand(&mut self, region: &Region, template: &Template) -> Result<(), Limit> {
        if template.degree() == 0 {
            self.constraints.insert(form(template));
            return Ok(());
        }
        if let Some(value) = template.known()
            && needs_no_witness(region, &Goal { value, strict: false })?
        {
            return Ok(());
        }
        let mut forms = BTreeMap::from([(Monomial::default(), Form::new())]);
        for (unknown, factor) in template.parts() {
            spend(15 * factor.terms().len())?;
            for (monomial, coefficient) in factor.terms() {
                let share = (coordinate(unknown), number::from_checker(coefficient));
                forms.entry(monomial.clone()).or_default().push(share);
            }
        }
        let (mut monomials, coefficients): (Vec<_>, _) = forms.into_iter().unzip();
        monomials.pop();
        let site = self.obligations.prover.site(region, &monomials)?;
        self.obligations.list.push(Obligation { site, coefficients, checked: None });
        Ok(())
    }

    /// The solution that is least in each objective in turn. An unbounded one is passed over.
    /// `Prover::witness` then succeeds on every demand, filled in.
    pub fn minimise(
        self,
        objectives: &[Template],
        precision: Precision,
    ) -> Result<Option<Solution>, Limit> {
        let Problem { unknowns, mut obligations, constraints } = self;
        let open = objectives.iter().filter(|objective| objective.known().is_none());
        let (objectives, constraints) =
            (Vec::from_iter(open.map(form)), Vec::from_iter(constraints));
        let mut start = Master::new(unknowns, &objectives, &constraints);
        let mut long = (LONG_EXACT / (1 + obligations.list.len() as u64)).max(128);

        let linear = obligations.list.iter().all(|obligation| obligation.site.is_linear());
        let best = if linear || precision == (Precision::Near { squares: false }) {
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
