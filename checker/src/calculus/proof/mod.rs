//! Obligations, and the witnesses that prove them. Every obligation says that a function is at
//! least 0 wherever a condition holds.

pub mod bernstein;
mod case;
mod facts;
mod witness;

pub use case::{Case, rounded};
pub use witness::{Exact, Kernel, Leaf, Witnesses};

use super::certificate::PaperProof;
use crate::algebra::{Condition, Function, Polynomial, Rational, Region, Variables};
use crate::paper::{rules, theorems};
use crate::{Claims, Error, Limit, syntax::Program};

/// Whatever decides a lemma's obligations. Only `Witnesses` with `Exact` leads to a `Verified`.
pub trait Judge {
    fn decide(&mut self, name: &str, case: Case) -> Result<(), Error>;

    /// The claims of a format 1 proof.
    fn paper(&mut self, program: &Program, proof: &PaperProof) -> Result<Claims, Error>;
}

/// The obligation `goal ≥ 0`, wherever `given` holds and the variables of `whole` are whole.
pub fn require(
    judge: &mut dyn Judge,
    name: &str,
    (given, whole): (&Condition, &Variables),
    goal: &Function,
) -> Result<(), Error> {
    let pieces = goal.compounds().next().map(|_| goal.clone().in_pieces()).transpose()?;
    let open = Case::new(whole, given, pieces.as_ref().unwrap_or(goal))?
        .filter(|case| !case.goal.terms().is_empty());
    open.map_or(Ok(()), |case| judge.decide(name, case))
}

/// A function that is at least 0 exactly outside all the regions.
pub fn outside(regions: impl IntoIterator<Item = Region>) -> Result<Function, Limit> {
    let (mut function, fault) = (Function::default(), Polynomial::constant(&-&Rational::ONE));
    regions.into_iter().try_for_each(|region| function.add_term(region, fault.clone()))?;
    Ok(function)
}

impl PaperProof {
    /// The claims that follow if `judge` is right about every obligation.
    pub fn derive(&self, program: &Program, judge: &mut dyn rules::Judge) -> Result<Claims, Error> {
        let model = theorems::model(program, &self.split)?;
        theorems::conclude(&model, &self.stages, &self.iterations, &self.outputs, judge)
    }
}
