//! The judge that `verify` uses: it follows each obligation's witness down to its leaves.

use super::{Case, Judge, bernstein};
use crate::algebra::{Atom, Condition, Polynomial, Region, Variable};
use crate::calculus::certificate::{Lemma, PaperProof, Step};
use crate::kernel::{self, Goal, Term};
use crate::paper::{self, witnesses::terms};
use crate::reader::formula;
use crate::syntax::{Program, Version};
use crate::{Claims, Error, Flaw, Limit, Rejection, limits};
use std::collections::BTreeMap;

/// Why a polynomial is at least 0 on a region.
pub enum Leaf {
    Sum(Vec<Term>),
    Bernstein,
}

/// Whatever decides the leaves.
pub trait Kernel {
    fn check(
        &mut self,
        name: &str,
        region: &Region,
        goal: &Goal,
        leaf: &Leaf,
    ) -> Result<Result<(), Flaw>, Limit>;

    fn paper(&mut self, program: &Program, proof: &PaperProof) -> Result<Claims, Error>;
}

/// The kernel that `verify` uses.
pub struct Exact;

impl Kernel for Exact {
    fn check(
        &mut self,
        _: &str,
        region: &Region,
        goal: &Goal,
        leaf: &Leaf,
    ) -> Result<Result<(), Flaw>, Limit> {
        match leaf {
            Leaf::Sum(terms) => kernel::check(region, goal, terms),
            Leaf::Bernstein if goal.strict => Ok(Err(Flaw::Undecided)),
            Leaf::Bernstein => bernstein::check(region, &goal.value),
        }
    }

    fn paper(&mut self, program: &Program, proof: &PaperProof) -> Result<Claims, Error> {
        let mut witnesses = paper::witnesses::Witnesses::new(&proof.witnesses)?;
        let claims = proof.derive(program, &mut witnesses)?;
        witnesses.finish().map(|()| claims)
    }
}

/// One lemma's witnesses that no obligation has used yet.
pub struct Witnesses<'a> {
    lemma: &'a str,
    version: Version,
    unused: BTreeMap<&'a str, &'a [Step]>,
    kernel: &'a mut dyn Kernel,
}

impl Judge for Witnesses<'_> {
    fn decide(&mut self, name: &str, case: Case) -> Result<(), Error> {
        limits::spend(self.lemma.len())?;
        let steps = self.unused.remove(name).unwrap_or_default();
        self.follow(&format!("{}: {name}", self.lemma), Some(case), steps)
    }

    fn paper(&mut self, program: &Program, proof: &PaperProof) -> Result<Claims, Error> {
        self.kernel.paper(program, proof)
    }
}

impl<'a> Witnesses<'a> {
    pub fn new(
        lemma: &'a Lemma,
        version: Version,
        kernel: &'a mut dyn Kernel,
    ) -> Result<Self, Error> {
        let mut unused = BTreeMap::new();
        for (name, steps) in &lemma.witnesses {
            admit(version, steps)?;
            if unused.insert(name.as_str(), steps.as_slice()).is_some() {
                return Err(Error::DoubledWitness(format!("{}: {name}", lemma.name)));
            }
        }
        Ok(Witnesses { lemma: &lemma.name, version, unused, kernel })
    }

    /// Every witness on file must belong to an obligation.
    pub fn finish(self) -> Result<(), Error> {
        let unused = self.unused.keys().next().map(|name| format!("{}: {name}", self.lemma));
        unused.map_or(Ok(()), |name| Err(Error::UnusedWitness(name)))
    }

    /// RON's own limit on nesting bounds this recursion.
    fn follow(&mut self, name: &str, mut left: Option<Case>, steps: &[Step]) -> Result<(), Error> {
        for (position, step) in steps.iter().enumerate() {
            let Some(mut case) = left else { return Ok(()) };
            left = match step {
                Step::Case(text, inner) => {
                    let condition: Condition = formula(name, text, self.version)?;
                    self.follow(name, case.assume(&condition)?, inner)?;
                    case.assume(&condition.negated()?)?
                }
                Step::Empty(text, inner) => {
                    let condition: Condition = formula(name, text, self.version)?;
                    self.follow(name, case.absurd()?.assume(&condition)?, inner)?;
                    case.drop_within(&conjunction(name, condition)?).map(|()| Some(case))?
                }
                Step::Solve(variable, text) => {
                    let value = formula(name, text, self.version)?;
                    let variable = self.factor(name, variable)?;
                    if !case.equates(&variable, &value)? {
                        return Err(rejection(
                            name,
                            &case,
                            Flaw::Hypothesis(format!("{variable} = {value}")),
                        ));
                    }
                    case.solve(&variable, &value)?
                }
                Step::Fact(axiom) => case.assume(&axiom.condition(name, case.whole)?)?,
                Step::Clear(text) => {
                    let divisor = formula(name, text, self.version)?;
                    let positive = Atom::new(&divisor, true)?;
                    if !case.region.entails(&positive) {
                        return Err(rejection(name, &case, Flaw::Hypothesis(positive.to_string())));
                    }
                    case.clear(&divisor)?
                }
                _ if position + 1 < steps.len() => {
                    return Err(Error::Format(format!(
                        "the witness of {name} goes on after a leaf"
                    )));
                }
                Step::Sum(listed) => {
                    return self.leaf(
                        name,
                        &case,
                        Some(Leaf::Sum(terms(name, listed, self.version)?)),
                    );
                }
                Step::Bernstein => return self.leaf(name, &case, Some(Leaf::Bernstein)),
            };
        }
        left.map_or(Ok(()), |case| self.leaf(name, &case, None))
    }

    /// What a `Solve` replaces: a variable, or in format 3 any one factor.
    fn factor(&self, name: &str, text: &str) -> Result<Variable, Error> {
        if self.version < Version::Terms {
            return Ok(text.into());
        }
        let several = || Error::Format(format!("a `Solve` of {name} does not name one factor"));
        formula::<Polynomial>(name, text, self.version)?.as_factor().cloned().ok_or_else(several)
    }

    /// While a guard is undecided, a leaf can only show that the region is empty.
    fn leaf(&mut self, name: &str, case: &Case, leaf: Option<Leaf>) -> Result<(), Error> {
        let plain = case.goal.as_polynomial().map(|value| Goal { value, strict: false });
        let excuse = match (&plain, &leaf) {
            (None, _) => Some(Flaw::Undecided),
            (_, None) => Some(Flaw::Missing),
            _ => None,
        };
        let goal = plain.unwrap_or_else(Goal::absurd);
        let leaf =
            leaf.map_or_else(|| kernel::default_witness(&case.region, &goal).map(Leaf::Sum), Ok)?;
        let verdict = self.kernel.check(name, &case.region, &goal, &leaf)?;
        verdict.map_err(|flaw| rejection(name, case, excuse.unwrap_or(flaw)))
    }
}

/// A format must have every move on file, even one that is never read.
fn admit(version: Version, steps: &[Step]) -> Result<(), Error> {
    steps.iter().try_for_each(|step| match step {
        Step::Case(_, inner) | Step::Empty(_, inner) => admit(version, inner),
        Step::Fact(_) | Step::Clear(_) => version.admits("a `Fact` or a `Clear`"),
        _ => Ok(()),
    })
}

fn conjunction(name: &str, condition: Condition) -> Result<Vec<Atom>, Error> {
    let atom = |part| match part {
        Condition::Atom(atom) => Ok(atom),
        _ => {
            Err(Error::Format(format!("an `Empty` of {name} is not a conjunction of inequalities")))
        }
    };
    condition.conjuncts().into_iter().map(atom).collect()
}

fn rejection(name: &str, case: &Case, flaw: Flaw) -> Error {
    let hypotheses = case.region.atoms().iter().map(ToString::to_string).collect();
    let goal = format!("{} >= 0", case.goal);
    Error::Obligation(Box::new(Rejection { name: name.into(), hypotheses, goal, flaw }))
}
