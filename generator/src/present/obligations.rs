//! Lists a certificate's obligations, as the checker derives them, with their witnesses.

use senscert_check::algebra::Region;
use senscert_check::kernel::{self, Goal, Term};
use senscert_check::paper::certificate::Certificate;
use senscert_check::paper::rules::{Judge, Judged};
use senscert_check::paper::witnesses::Witnesses;
use senscert_check::syntax::parse_program;
use senscert_check::{Error, paper::theorems, within_limits};
use std::fmt::Arguments;

pub struct Obligation<'a> {
    pub name: String,
    pub region: &'a Region,
    pub goal: Goal,
    pub witness: Vec<Term>,
}

struct Lister<'a> {
    witnesses: Witnesses<'a>,
    visit: &'a mut dyn FnMut(Obligation) -> Judged,
}

impl Judge for Lister<'_> {
    fn require(&mut self, name: Arguments, region: &Region, goal: Goal) -> Judged {
        let name = name.to_string();
        let witness = match self.witnesses.take(&name)? {
            Some(witness) => witness,
            None => kernel::default_witness(region, &goal)?,
        };
        (self.visit)(Obligation { name, region, goal, witness })
    }

    fn refutes(&mut self, name: Arguments, region: &Region) -> Result<bool, Error> {
        let name = name.to_string();
        let Some(witness) = self.witnesses.take(&name)? else { return Ok(false) };
        (self.visit)(Obligation { name, region, goal: Goal::absurd(), witness }).map(|()| true)
    }
}

/// Visits every obligation in order. It does not check the witnesses.
pub fn each(certificate: &Certificate, mut visit: impl FnMut(Obligation) -> Judged) -> Judged {
    within_limits(|| {
        let program = parse_program(&certificate.program)?;
        let mut lister =
            Lister { witnesses: Witnesses::new(&certificate.witnesses)?, visit: &mut visit };
        theorems::derive(&theorems::model(&program, &certificate.split)?, certificate, &mut lister)
            .map(drop)
    })
}
