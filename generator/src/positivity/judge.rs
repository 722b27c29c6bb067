//! Witness search for the paper's rules, whose obligations are polynomial inequalities.
//!
//! A rule of the checker hands each obligation `goal ≥ 0 on a region` to a `Judge`. The checker's
//! own judge looks up the witness in the certificate. This one asks the prover for it, so the
//! search runs the very rules that will check its result.

use super::cases::NO_WITNESS;
use super::prover::Prover;
use senscert_check::algebra::{Atom, Region};
use senscert_check::kernel::{Goal, Term};
use senscert_check::paper::rules::{Judge, Judged};
use senscert_check::{Error, Limit};
use std::fmt::Arguments;

/// An obligation for which no witness was found.
#[derive(Clone, Debug)]
pub struct Failure {
    pub region: Region,
    pub goal: Goal,
}

/// A judge that looks for each witness, and stops at the first that it cannot find.
pub struct PaperWitnessSearch<'a> {
    prover: &'a mut Prover,
    /// The witnesses that a certificate must list, if they are wanted.
    found: Option<&'a mut Vec<(String, Vec<Term>)>>,
    failure: Option<Failure>,
}

impl PaperWitnessSearch<'_> {
    fn keep(&mut self, name: Arguments, witness: Vec<Term>) {
        self.found.iter_mut().for_each(|found| found.push((name.to_string(), witness.clone())));
    }
}

impl Judge for PaperWitnessSearch<'_> {
    fn require(&mut self, name: Arguments, region: &Region, goal: Goal) -> Judged {
        if needs_no_witness(region, &goal)? {
            return Ok(());
        }
        let Some(witness) = self.prover.witness(region, &goal)? else {
            self.failure = Some(Failure { region: region.clone(), goal });
            return Err(Error::Premise(name.to_string(), NO_WITNESS));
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
    pub fn judge(&mut self) -> PaperWitnessSearch<'_> {
        PaperWitnessSearch { prover: self, found: None, failure: None }
    }

    /// A judge that also lists the witnesses in `found`.
    pub fn recorder<'a>(
        &'a mut self,
        found: &'a mut Vec<(String, Vec<Term>)>,
    ) -> PaperWitnessSearch<'a> {
        PaperWitnessSearch { prover: self, found: Some(found), failure: None }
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
