//! Unknowns, the demands on them, and their values.

use super::master::{Obligation, Obligations};
use super::road::{Precision, Road};
use super::template::{Template, Unknown};
use crate::budget::spend;
use crate::numeric::elimination::Form;
use crate::numeric::number::{self, Q};
use crate::positivity::{Prover, needs_no_witness};
use senscert_check::Limit;
use senscert_check::algebra::{Monomial, Polynomial, Rational, Region};
use senscert_check::kernel::Goal;
use std::collections::{BTreeMap, BTreeSet};

pub struct Problem<'a> {
    unknowns: usize,
    obligations: Obligations<'a>,
    /// Forms over the unknowns alone that must be at least 0.
    constraints: BTreeSet<Form>,
}

/// A value for each unknown.
pub struct Solution(Vec<Q>);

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
            obligations: Obligations { prover, list: Vec::new(), corrections: 0 },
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
        let Problem { unknowns, obligations, constraints } = self;
        let open = objectives.iter().filter(|objective| objective.known().is_none());
        let (objectives, constraints) = (open.map(form).collect(), Vec::from_iter(constraints));
        Ok(Road { unknowns, obligations, constraints, objectives }.solve(precision)?.map(Solution))
    }
}
