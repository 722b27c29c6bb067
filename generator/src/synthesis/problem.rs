//! A synthesis problem: unknowns, the demands `template ≥ 0 on a region`, and their solution.
//!
//! A demand is collected by the monomials of the program's variables, so that each coefficient is a
//! linear form in the unknowns. For example, `?1*x + ?2 − 3*x` has the coefficient `?1 − 3` for x
//! and the constant term `?2`. Demanded on `x ≥ 0`, it is least at `?1 = 3` and `?2 = 0`. A demand
//! that reads no program variable is a plain constraint of the LP.

use super::exact_master::{Obligation, Obligations};
use super::pipeline::{Pipeline, Precision};
use super::template;
use crate::numeric::elimination::LinearForm;
use crate::numeric::number;
use crate::positivity::cases::plan::Plans;
use crate::positivity::{Prover, needs_no_witness};
use crate::tuning::MAX_CELLS;
use senscert_check::algebra::{
    Function, Monomial, Polynomial, Rational, Region, Substitution, Variable, Variables,
};
use senscert_check::kernel::Goal;
use senscert_check::limits::spend;
use senscert_check::{Error, Limit, Premise};
use std::collections::{BTreeMap, BTreeSet};

pub struct Problem<'a> {
    /// The unknowns in order. The first has coordinate 1 in the LP, since 0 is the constant term.
    unknowns: Vec<Variable>,
    pub(super) obligations: Obligations<'a>,
    /// Forms over the unknowns alone that must be at least 0.
    constraints: BTreeSet<LinearForm>,
    /// How each piecewise obligation was split into cells.
    pub(super) plans: Plans,
    /// How many more cells those obligations may have.
    pub cells_left: usize,
    /// If set, the ranges of bounded variables are cut into shorter intervals, on which products
    /// prove more. It holds the variables that the program assigns, to tell them from parameters.
    pub subdivide: Option<Variables>,
}

pub struct Solution {
    values: Substitution,
    /// The same splits prove the obligations once the unknowns are filled in.
    pub plans: Plans,
}

impl Solution {
    pub fn polynomial(&self, template: &Polynomial) -> Result<Polynomial, Limit> {
        template.substitute(&self.values)
    }

    pub fn function(&self, template: &Function) -> Result<Function, Limit> {
        template.map(|value| self.polynomial(value))
    }

    pub fn functions(&self, templates: &[Function]) -> Result<Vec<Function>, Limit> {
        templates.iter().map(|template| self.function(template)).collect()
    }

    /// The value of a template that reads no variable.
    pub fn number(&self, template: &Polynomial) -> Result<Rational, Limit> {
        Ok(self.polynomial(template)?.coefficient(&[]))
    }
}

impl<'a> Problem<'a> {
    pub fn new(prover: &'a mut Prover) -> Problem<'a> {
        Problem {
            unknowns: Vec::new(),
            obligations: Obligations { prover, list: Vec::new(), corrections: 0 },
            constraints: BTreeSet::new(),
            plans: Plans::new(),
            cells_left: MAX_CELLS,
            subdivide: None,
        }
    }

    pub fn unknown(&mut self) -> Polynomial {
        let name = template::unknown(self.unknowns.len() + 1);
        self.unknowns.push(name.clone());
        Polynomial::variable(&name)
    }

    /// A new unknown that is at least 0.
    pub fn non_negative(&mut self) -> Polynomial {
        let unknown = self.unknown();
        self.constraints.insert(vec![(self.unknowns.len(), number::ONE)]);
        unknown
    }

    /// A combination of `basis`, with new unknowns as its coefficients.
    pub fn combination(&mut self, basis: &[Polynomial]) -> Result<Polynomial, Limit> {
        let terms = basis.iter().map(|term| &self.unknown() * term);
        let terms = terms.collect::<Result<Vec<_>, _>>()?;
        Polynomial::collect(terms.iter().flat_map(Polynomial::terms).cloned())
    }

    /// The same for a basis of piecewise functions.
    pub fn piecewise<'b>(
        &mut self,
        basis: impl IntoIterator<Item = &'b Function>,
    ) -> Result<Function, Limit> {
        let mut pieces: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for function in basis {
            let unknown = self.unknown();
            for (guard, value) in function.terms() {
                pieces.entry(guard).or_default().extend_from_slice((&unknown * value)?.terms());
            }
        }
        let mut sum = Function::default();
        for (guard, terms) in pieces {
            sum.add_term(guard.clone(), Polynomial::collect(terms)?)?;
        }
        Ok(sum)
    }

    /// For each monomial in the program's variables, its coefficient as a form in the unknowns.
    /// The constant monomial is always there, and comes last.
    fn forms(&self, goal: &Polynomial) -> Result<BTreeMap<Monomial, LinearForm>, Error> {
        spend(15 * goal.terms().len())?;
        let mut forms = BTreeMap::from([(Monomial::default(), LinearForm::new())]);
        for (monomial, coefficient) in goal.terms() {
            let index = |name| self.unknowns.binary_search(name).ok();
            let mut unknowns = monomial.factors().iter().map_while(index);
            let (coordinate, rest) = match (unknowns.next(), unknowns.next()) {
                (None, _) => (0, monomial.clone()),
                (Some(at), None) => {
                    (at + 1, Monomial::new(monomial.factors()[1..].iter().cloned()))
                }
                _ => {
                    let linear = Premise::Range("the goal", "linear in the unknowns");
                    return Err(Error::Premise("a template".into(), linear));
                }
            };
            forms.entry(rest).or_default().push((coordinate, number::from_checker(coefficient)));
        }
        forms.values_mut().for_each(|form| form.sort_by_key(|(coordinate, _)| *coordinate));
        Ok(forms)
    }

    /// Demands `goal ≥ 0` everywhere.
    pub fn constrain(&mut self, goal: &Polynomial) -> Result<(), Error> {
        self.demand(&Region::default(), goal)
    }

    /// Demands `goal ≥ 0` on `region`. Callers leave out regions that they can refute, since a
    /// demand on an empty region may still bind.
    pub fn demand(&mut self, region: &Region, goal: &Polynomial) -> Result<(), Error> {
        let (mut monomials, coefficients): (Vec<_>, Vec<_>) = self.forms(goal)?.into_iter().unzip();
        monomials.pop();
        let is_known = coefficients.iter().flatten().all(|(coordinate, _)| *coordinate == 0);
        if monomials.is_empty() {
            self.constraints.extend(coefficients);
        } else if !is_known
            || !needs_no_witness(region, &Goal { value: goal.clone(), strict: false })?
        {
            let relaxation = self.obligations.prover.relaxation(region, &monomials)?;
            self.obligations.list.push(Obligation { relaxation, coefficients, checked: None });
        }
        Ok(())
    }

    /// The solution that is least in each objective in turn. An objective reads only unknowns, and
    /// one that is unbounded is passed over. `Prover::witness` then succeeds on every demand.
    pub fn minimise(
        self,
        objectives: &[Polynomial],
        precision: Precision,
    ) -> Result<Option<Solution>, Error> {
        let open = objectives.iter().filter(|objective| objective.degree() > 0);
        let objectives =
            open.map(|objective| Ok(self.forms(objective)?.into_values().flatten().collect()));
        let objectives = objectives.collect::<Result<_, Error>>()?;
        let Problem { unknowns, obligations, constraints, plans, .. } = self;
        let constraints = Vec::from_iter(constraints);
        let pipeline = Pipeline { unknowns: unknowns.len(), obligations, constraints, objectives };
        Ok(pipeline.solve(precision)?.map(|point| {
            let values =
                point[1..].iter().map(|value| Polynomial::constant(&number::to_checker(value)));
            Solution { values: unknowns.into_iter().zip(values).collect(), plans }
        }))
    }
}
