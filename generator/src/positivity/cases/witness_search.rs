//! Witness search for the calculus: the judge that writes the steps of each obligation's proof.
//!
//! It follows a case tree, which synthesis has left for the obligation or which is built here. A
//! split becomes a `Case` step, and an equation a `Solve` step. `leaves` gives the steps
//! at each end. The search stops at the first obligation that it cannot prove.

use super::plan::{self, CaseTree, Plans};
use super::terms;
use crate::positivity::{Prover, needs_no_witness};
use crate::symbolic::is_term;
use crate::tuning::MAX_CELLS;
use senscert_check::algebra::{Atom, Condition, Polynomial};
use senscert_check::calculus::certificate::{PaperProof, Step};
use senscert_check::calculus::proof::{Case, Judge};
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

pub(super) type MaybeSteps = Result<Option<Vec<Step>>, Limit>;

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
    pub(super) fn follow(
        &mut self,
        case: Option<Case>,
        plan: &CaseTree,
        planned: bool,
    ) -> MaybeSteps {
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
}

fn after(step: Step, rest: Option<Vec<Step>>) -> Option<Vec<Step>> {
    Some([step].into_iter().chain(rest?).collect())
}

pub(super) fn sum(terms: &[Term]) -> Vec<Step> {
    vec![Step::Sum(terms.iter().map(crate::writing::term).collect())]
}

fn size(steps: &[Step]) -> usize {
    let of = |step: &Step| if let Step::Case(_, inner) = step { 1 + size(inner) } else { 1 };
    steps.iter().map(of).sum()
}
