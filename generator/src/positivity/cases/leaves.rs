//! The steps at a leaf of a case tree, where the goal is one polynomial: a `Sum` of products and
//! squares, or a `Bernstein` step. A leaf that has neither may be split further.

use super::plan::{self, CaseTree};
use super::witness_search::{MaybeSteps, WitnessSearch, sum};
use super::{axes::Axes, bernstein, differences, expansion};
use crate::analysis::is_draw;
use crate::positivity::witness::hypothesis_term;
use crate::symbolic::{factors::coefficients, quotients::divide};
use crate::tuning::{BERNSTEIN_DEGREE, MAX_FLAG_VALUES};
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Polynomial, Rational, Region, Variable, Variables};
use senscert_check::calculus::certificate::Step;
use senscert_check::calculus::proof::{self, Case};
use senscert_check::kernel::{Goal, Term};

impl WitnessSearch<'_> {
    /// Expands the goal in its bounds, part by part if it is about two runs. Such a part may need
    /// smaller boxes, unless an LP has `planned` the leaf.
    pub(super) fn expanded(&mut self, case: &Case, planned: bool) -> MaybeSteps {
        let (region, value) = (&case.region, case.goal.as_polynomial().unwrap_or_default());
        let Some(parts) = differences::parts(region, &value)? else {
            let terms = expansion::witness(region, &Goal { value, strict: false })?;
            return Ok(terms.as_deref().map(sum));
        };
        let mut all = Vec::new();
        for (hypothesis, value) in parts {
            let goal = Goal { value, strict: false };
            if let Some(terms) = expansion::elevated(region, &goal, &[0])? {
                all.extend(expansion::times(terms, &[hypothesis]));
                continue;
            }
            let Some(atom) = cut(region, &goal)?.filter(|_| !planned) else { return Ok(None) };
            let halves = Box::new([CaseTree::Expanded, CaseTree::Expanded]);
            return self.follow(Some(case.clone()), &CaseTree::Split(atom, halves), false);
        }
        Ok(Some(sum(&all)))
    }

    /// The steps for a leaf that no LP has seen yet. Where one fails, it may be for taking a whole
    /// draw, or a flag in a product, for a real number.
    pub(super) fn unplanned(&mut self, case: &Case) -> MaybeSteps {
        let goal = case.goal.as_polynomial().unwrap_or_default();
        if let Some(terms) = expansion::vanishing(&case.region, &goal)? {
            return Ok(Some(sum(&terms)));
        } else if let Some(steps) = self.by_values(case)? {
            return Ok(Some(steps));
        } else if let Some(steps) = self.leaf(case, false)? {
            return Ok(Some(steps));
        }
        let is_fault = case.goal.as_polynomial().is_some_and(|goal| goal.degree() == 0);
        let curved = case.region.atoms().iter().filter(|it| is_fault && it.direction.degree() > 1);
        let multiplied =
            Variables::from_iter(curved.flat_map(|it| it.direction.factors()).cloned());
        self.by_halves(case, |name, width| {
            is_draw(name) || (multiplied.contains(name) && is_few(width))
        })
    }

    /// Goes through the values of whole variables with few, if the goal is 0 at all of them.
    fn by_values(&mut self, case: &Case) -> MaybeSteps {
        let (goal, mut used) = (case.goal.as_polynomial().unwrap_or_default(), Variables::new());
        let mut rest = goal.clone();
        let powers = goal.terms().iter().flat_map(|(monomial, _)| monomial.powers());
        for (name, _) in powers.filter(|(name, power)| *power > 1 && case.whole.contains(*name)) {
            if let Some([low, high]) = proof::bernstein::interval(&case.region, name)?
                && is_few(&(&high - &low))
                && used.insert(name.clone())
            {
                let values = std::iter::successors(Some(low), |value| Some(value + &Rational::ONE));
                let vanishing = values.take_while(|value| *value <= high).try_fold(
                    Polynomial::one(),
                    |product, value| {
                        &product * &(&Polynomial::variable(name) - &Polynomial::constant(&value))?
                    },
                )?;
                [_, rest] = divide(&rest, &vanishing)?;
            }
        }
        if rest.terms().is_empty() {
            self.by_halves(case, |name, _| used.contains(name))
        } else {
            Ok(None)
        }
    }

    /// Halves the range of a whole variable that is `wanted`, given its name and its width. An LP
    /// takes it for a real number, and may fail for that.
    fn by_halves(
        &mut self,
        case: &Case,
        wanted: impl Fn(&Variable, &Rational) -> bool,
    ) -> MaybeSteps {
        let factors = case.region.atoms().iter().flat_map(|atom| atom.direction.factors());
        for name in factors.filter(|name| case.whole.contains(*name)) {
            if let Some([low, high]) = proof::bernstein::interval(&case.region, name)?
                && low < high
                && wanted(name, &(&high - &low))
            {
                let offset = (&low + &high).over(&Rational::whole(2))?.floor();
                let direction = (-&Polynomial::variable(name))?;
                let halves = Box::new([CaseTree::Open, CaseTree::Open]);
                let plan = CaseTree::Split(Atom { direction, offset, strict: false }, halves);
                return self.follow(Some(case.clone()), &plan, false);
            }
        }
        Ok(None)
    }

    /// The step that proves a case whose goal is one polynomial.
    pub(super) fn leaf(&mut self, case: &Case, planned: bool) -> MaybeSteps {
        let (value, region) =
            (case.goal.as_polynomial().unwrap_or_default(), plan::usable(&case.region)?);
        let steep = value.degree() >= BERNSTEIN_DEGREE || region != case.region;
        if steep && proof::bernstein::check(&case.region, &value)?.is_ok() {
            return Ok(Some(vec![Step::Bernstein]));
        }
        // A goal that an LP has optimised touches 0, where subdivision would never end. So products
        // are tried first for such a goal, and for any of low degree.
        let terms = match value.degree() {
            0 => self.contradiction(&case.region)?,
            degree if planned || degree < BERNSTEIN_DEGREE => self.products(&region, &value)?,
            _ => None,
        };
        if let Some(terms) = terms {
            return Ok(Some(sum(&terms)));
        }
        match bernstein::subdivision(&case.region, &value)? {
            Some(plan @ CaseTree::Split(..)) if !planned => {
                self.follow(Some(case.clone()), &plan, false)
            }
            _ if planned || value.degree() < BERNSTEIN_DEGREE => Ok(None),
            // A box outside the region is refuted, whatever the degree of the goal.
            _ => Ok(match plan::refutation(self.prover, &region)? {
                None => self.products(&region, &value)?.as_deref().map(sum),
                terms => terms.as_deref().map(sum),
            }),
        }
    }

    /// A sum of products and squares that proves `value ≥ 0`, sought in the region's own axes.
    fn products(
        &mut self,
        region: &Region,
        value: &Polynomial,
    ) -> Result<Option<Vec<Term>>, Limit> {
        let axes = Axes::of(region, value, value.degree())?;
        let goal = Goal { value: axes.polynomial(value)?, strict: false };
        let terms = self.prover.witness(&axes.region(region)?, &goal)?;
        terms.map(|terms| terms.iter().map(|term| axes.restore(term)).collect()).transpose()
    }

    /// A refutation of `region`. If the prover finds none directly, this tries to prove the
    /// negation of each non-linear hypothesis from the other hypotheses.
    fn contradiction(&mut self, region: &Region) -> Result<Option<Vec<Term>>, Limit> {
        let (all, region) = (region, &plan::usable(region)?);
        if let Some(terms) = self.prover.refutation(region)? {
            return Ok(Some(terms));
        }
        if let Some(terms) = expansion::emptiness(all)? {
            return Ok(Some(terms));
        }
        for atom in region.atoms().iter().filter(|atom| atom.direction.degree() > 1) {
            let others =
                Region::default().and(region.atoms().iter().filter(|other| *other != atom))?;
            let opposite: Atom = atom.negated()?;
            let goal = Goal { value: opposite.value()?, strict: opposite.strict };
            if let Some(mut terms) = self.prover.witness(&others.unwrap_or_default(), &goal)? {
                terms.push(hypothesis_term(atom));
                if senscert_check::kernel::check(region, &Goal::absurd(), &terms)?.is_ok() {
                    return Ok(Some(terms));
                }
            }
        }
        Ok(None)
    }
}

/// Where to halve the box, so that the goal's expansion comes nearer to having no negative coefficient.
/// Each product of factors with no bound is taken alone. `None` if that would not help.
fn cut(region: &Region, goal: &Goal) -> Result<Option<Atom>, Limit> {
    let (rest, _) = expansion::factored(region, goal)?;
    let is_free =
        |name: &Variable| proof::bernstein::interval(region, name).is_ok_and(|it| it.is_none());
    for share in coefficients(&rest, is_free)?.values() {
        match bernstein::subdivision(region, share)? {
            Some(CaseTree::Split(atom, _)) => return Ok(Some(atom)),
            Some(_) => {}
            None => break,
        }
    }
    Ok(None)
}

fn is_few(width: &Rational) -> bool {
    *width < Rational::whole(MAX_FLAG_VALUES)
}
