//! Witness search for the calculus: the judge that writes the steps of each obligation's proof.
//!
//! It follows a case tree, which synthesis has left for the obligation or which is built here. A
//! split becomes a `Case` step, and an equation a `Solve` step. A leaf becomes a `Sum` of products
//! and squares, or a `Bernstein` step. The search stops at the first obligation that it cannot
//! prove.

use super::plan::{self, CaseTree, Plans};
use super::{axes::Axes, bernstein, differences, expansion, terms};
use crate::analysis::is_draw;
use crate::positivity::witness::hypothesis_term;
use crate::positivity::{Prover, needs_no_witness};
use crate::symbolic::{factors::coefficients, is_term, quotients::divide};
use crate::tuning::{BERNSTEIN_DEGREE, MAX_CELLS, MAX_FLAG_VALUES};
use senscert_check::algebra::{Atom, Condition, Polynomial, Rational, Region, Variable, Variables};
use senscert_check::calculus::certificate::{PaperProof, Step};
use senscert_check::calculus::proof::{self, Case, Judge};
use senscert_check::kernel::{Goal, Term};
use senscert_check::syntax::Program;
use senscert_check::{Claims, Error, Limit, Premise};

pub struct WitnessSearch<'a> {
    pub prover: &'a mut Prover,
    /// How the obligations were split when their unknowns were solved for.
    pub plans: &'a Plans,
    /// What the checker found a format 1 proof to claim, if the lemma is one.
    pub paper: Option<&'a Claims>,
    /// The witnesses found so far, by the names of their obligations.
    pub found: Vec<(String, Vec<Step>)>,
}

/// The premise that is reported as failing when no witness is found.
pub const NO_WITNESS: Premise = Premise::Missing("a witness");

type MaybeSteps = Result<Option<Vec<Step>>, Limit>;

impl Judge for WitnessSearch<'_> {
    fn decide(&mut self, name: &str, case: Case) -> Result<(), Error> {
        let of_node = || self.plans.get(&name[name.find(" at ")? + 1..]);
        let steps = match self.plans.get(name).or_else(of_node) {
            Some(plan) => self.follow(Some(case), plan, true)?,
            None => self.seek(case)?,
        };
        let steps = steps.ok_or_else(|| Error::Premise(name.into(), NO_WITNESS))?;
        self.found.extend((!steps.is_empty()).then(|| (name.into(), steps)));
        Ok(())
    }

    fn paper(&mut self, _: &Program, _: &PaperProof) -> Result<Claims, Error> {
        self.paper.cloned().ok_or_else(|| Error::Premise("paper".into(), NO_WITNESS))
    }
}

impl WitnessSearch<'_> {
    /// The steps that prove `case` along a tree. A case that is `None` is empty, and needs none.
    /// `planned` says that synthesis built the tree, and so has shown that products prove each
    /// leaf.
    fn follow(&mut self, case: Option<Case>, plan: &CaseTree, planned: bool) -> MaybeSteps {
        let Some(case) = case else { return Ok(Some(Vec::new())) };
        if let Some(value) = case.goal.as_polynomial()
            && needs_no_witness(&case.region, &Goal { value, strict: false })?
        {
            return Ok(Some(Vec::new()));
        }
        Ok(match plan {
            CaseTree::Leaf | CaseTree::Expanded if case.goal.as_polynomial().is_none() => {
                self.seek(case)?
            }
            CaseTree::Expanded => match self.expanded(&case, planned)? {
                None => self.follow(Some(case), &CaseTree::Leaf, planned)?,
                steps => steps,
            },
            CaseTree::Leaf if planned => self.leaf(&case, true)?,
            CaseTree::Leaf => self.unplanned(&case)?,
            CaseTree::Empty(terms) => Some(sum(terms)),
            CaseTree::Folding(rest) => {
                let (steps, case) = self.folded(case)?;
                self.follow(case, rest, planned)?.map(|rest| [steps, rest].concat())
            }
            CaseTree::Open => self.seek(case)?,
            CaseTree::Solve(name, value, _) if is_term(name) && !case.equates(name, value)? => None,
            CaseTree::Solve(name, value, rest) => {
                let step = Step::Solve(name.to_string(), value.to_string());
                after(step, self.follow(case.solve(name, value)?, rest, planned)?)
            }
            CaseTree::Fact(axiom, rest) => {
                let step = Step::Fact(axiom.clone());
                after(step, self.follow(terms::assume(&case, axiom)?, rest, planned)?)
            }
            CaseTree::Clear(divisor, rest) => {
                let step = Step::Clear(divisor.to_string());
                after(step, self.follow(case.clear(divisor)?, rest, planned)?)
            }
            CaseTree::Split(atom, plans) => {
                // The tree of a table serves several obligations, and one may not need a split.
                if let Some(holds) = case.region.decides(atom)? {
                    return self.follow(Some(case), &plans[usize::from(!holds)], planned);
                }
                let mut halves = Vec::new();
                for (side, plan) in [atom.clone(), atom.negated()?].into_iter().zip(plans.iter()) {
                    let half = case.assume(&Condition::Atom(side.clone()))?;
                    let Some(steps) = self.follow(half, plan, planned)? else { return Ok(None) };
                    halves.push((side, steps));
                }
                // Nesting the smaller half keeps the file shallow.
                halves.sort_by_key(|(_, steps)| std::cmp::Reverse(size(steps)));
                let nested = halves.pop().map(|(side, steps)| Step::Case(side.to_string(), steps));
                Some(
                    nested
                        .into_iter()
                        .chain(halves.into_iter().flat_map(|(_, steps)| steps))
                        .collect(),
                )
            }
        })
    }

    /// Replaces each floor that is constant on the region. Until then, no split of a table's tree
    /// would decide a guard that reads a remainder, and each would have to go through them all.
    fn folded<'c>(&mut self, mut case: Case<'c>) -> Result<(Vec<Step>, Option<Case<'c>>), Limit> {
        let mut steps = Vec::new();
        for (floor, fact, value) in terms::constant_floors(&case)? {
            let Some(mut narrow) = terms::assume(&case, &fact)? else { continue };
            let (gap, mut more) =
                ((&Polynomial::variable(&floor) - &value)?, vec![Step::Fact(fact)]);
            for beyond in [Atom::new(&gap, true)?, Atom::new(&(-&gap)?, true)?].map(Condition::Atom)
            {
                let outside = narrow.absurd()?.assume(&beyond)?;
                if let Some(inner) = self.refute(outside)? {
                    more.push(Step::Case(beyond.to_string(), inner));
                    narrow = narrow.assume(&beyond.negated()?)?.unwrap_or(narrow);
                }
            }
            if narrow.equates(&floor, &value)? {
                steps.extend(
                    more.into_iter().chain([Step::Solve(floor.to_string(), value.to_string())]),
                );
                let Some(solved) = narrow.solve(&floor, &value)? else { return Ok((steps, None)) };
                case = solved;
            }
        }
        Ok((steps, Some(case)))
    }

    /// A witness for a case that has no tree yet.
    fn seek(&mut self, mut case: Case) -> MaybeSteps {
        let fault = |value: &Polynomial| value.as_constant().is_some_and(|c| c.is_negative());
        if !case.goal.terms().values().all(fault) {
            let (plan, _) = plan::cells(self.prover, &case, MAX_CELLS)?;
            return self.follow(Some(case), &plan, false);
        }
        // Every piece is a negative constant, so the goal says that each guard's region is empty.
        // Refuting them one by one avoids splitting on all their combinations.
        let mut steps = Vec::new();
        while let Some(guard) =
            case.goal.terms().keys().min_by_key(|guard| guard.atoms().len()).cloned()
        {
            let Some(inner) = self.refute(case.absurd()?.assume(&guard.condition())?)? else {
                return Ok(None);
            };
            steps.push(Step::Empty(guard.condition().to_string(), inner));
            case.drop_within(guard.atoms())?;
        }
        Ok(Some(steps))
    }

    fn refute(&mut self, case: Option<Case>) -> MaybeSteps {
        let Some(case) = case else { return Ok(Some(Vec::new())) };
        if let Some(terms) = plan::refutation(self.prover, &case.region)? {
            return Ok(Some(sum(&terms)));
        }
        let (plan, _) = plan::cells(self.prover, &case, MAX_CELLS)?;
        self.follow(Some(case), &plan, false)
    }

    /// Expands the goal in its bounds, part by part if it is about two runs. Such a part may need
    /// smaller boxes, unless an LP has `planned` the leaf.
    fn expanded(&mut self, case: &Case, planned: bool) -> MaybeSteps {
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
    fn unplanned(&mut self, case: &Case) -> MaybeSteps {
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
    fn leaf(&mut self, case: &Case, planned: bool) -> MaybeSteps {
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

fn after(step: Step, rest: Option<Vec<Step>>) -> Option<Vec<Step>> {
    Some([step].into_iter().chain(rest?).collect())
}

fn sum(terms: &[Term]) -> Vec<Step> {
    vec![Step::Sum(terms.iter().map(crate::writing::term).collect())]
}

fn size(steps: &[Step]) -> usize {
    let of = |step: &Step| if let Step::Case(_, inner) = step { 1 + size(inner) } else { 1 };
    steps.iter().map(of).sum()
}
