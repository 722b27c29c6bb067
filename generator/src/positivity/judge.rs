//! Runs one of the checker's rules against the prover.

use super::store::Prover;
use senscert_check::algebra::{Atom, Region};
use senscert_check::kernel::{Goal, Term};
use senscert_check::paper::rules::{Judge, Judged};
use senscert_check::{Error, Limit, Premise};
use std::fmt::Arguments;

/// An obligation for which no witness was found.
#[derive(Clone, Debug)]
pub struct Failure {
    pub region: Region,
    pub goal: Goal,
}

/// A judge that looks for each witness, and stops at the first that it cannot find.
pub struct Seeker<'a> {
    prover: &'a mut Prover,
    /// The witnesses that a certificate must list, if they are wanted.
    found: Option<&'a mut Vec<(String, Vec<Term>)>>,
    failure: Option<Failure>,
}

impl Seeker<'_> {
    fn keep(&mut self, name: Arguments, witness: Vec<Term>) {
        self.found.iter_mut().for_each(|found| found.push((name.to_string(), witness.clone())));
    }
}

impl Judge for Seeker<'_> {
    fn require(&mut self, name: Arguments, region: &Region, goal: Goal) -> Judged {
        if needs_no_witness(region, &goal)? {
            return Ok(());
        }
        let Some(witness) = self.prover.witness(region, &goal)? else {
            self.failure = Some(Failure { region: region.clone(), goal });
            return Err(Error::Premise(name.to_string(), Premise::Missing("a witness")));
        };
        self.keep(name, witness);
        Ok(())
    }

    fn refutes(&mut self, name: Arguments, region: &Region) -> Result<bool, Error> {
        Ok(self.prover.refutation(region)?.map(|witness| self.keep(name, witness)).is_some())
    }
}

/// Whether the kernel's default witness proves the goal.
pub fn needs_no_witness(region: &Region, goal: &Goal) -> Result<bool, Limit> {
    Ok(region.entails(&Atom::new(&goal.value, goal.strict)?))
}

impl Prover {
    /// A judge for rules whose failure needs no explanation.
    pub fn judge(&mut self) -> Seeker<'_> {
        Seeker { prover: self, found: None, failure: None }
    }

    /// A judge that also lists the witnesses in `found`.
    pub fn recorder<'a>(&'a mut self, found: &'a mut Vec<(String, Vec<Term>)>) -> Seeker<'a> {
        Seeker { prover: self, found: Some(found), failure: None }
    }

    /// The first obligation of `rule` that cannot be proved.
    pub fn failure(
        &mut self,
        rule: impl FnOnce(&mut dyn Judge) -> Judged,
    ) -> Result<Option<Failure>, Error> {
        let mut judge = self.judge();
        let result = rule(&mut judge);
        if judge.failure.is_some() { Ok(judge.failure) } else { result.map(|()| None) }
    }

    pub fn proves(&mut self, rule: impl FnOnce(&mut dyn Judge) -> Judged) -> Result<bool, Error> {
        Ok(self.failure(rule)?.is_none())
    }
}
