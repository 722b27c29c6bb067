//! Lists a certificate's obligations, as the checker derives them, with their witnesses.

use senscert_check::algebra::Region;
use senscert_check::calculus::certificate::{Argument, PaperProof};
use senscert_check::calculus::proof::{Kernel, Leaf};
use senscert_check::file::File;
use senscert_check::kernel::{self, Goal};
use senscert_check::paper::rules::{Judge, Judged};
use senscert_check::paper::{theorems, witnesses::Witnesses};
use senscert_check::syntax::{Program, Version, parse_paper_program};
use senscert_check::{Claims, Error, Flaw, Limit, calculus, limits, within_limits};
use std::fmt::Arguments;

/// The visits may together do this many times the work of one check.
const VISITING: usize = 4;

/// An obligation of format 1, or one case of an obligation of format 2.
pub struct ListedObligation<'a> {
    /// Format 1 has no lemmas.
    pub lemma: Option<&'a str>,
    pub name: &'a str,
    pub region: &'a Region,
    pub goal: &'a Goal,
    pub leaf: &'a Leaf,
}

type Visit<'a> = &'a mut dyn FnMut(ListedObligation) -> Result<(), Limit>;

struct PaperLister<'a> {
    lemma: Option<&'a str>,
    witnesses: Witnesses<'a>,
    visit: Visit<'a>,
}

impl PaperLister<'_> {
    fn list(&mut self, name: &str, region: &Region, goal: &Goal, leaf: &Leaf) -> Judged {
        Ok((self.visit)(ListedObligation { lemma: self.lemma, name, region, goal, leaf })?)
    }
}

impl Judge for PaperLister<'_> {
    fn require(&mut self, name: Arguments, region: &Region, goal: Goal) -> Judged {
        let name = name.to_string();
        let witness = match self.witnesses.take(&name)? {
            Some(witness) => witness,
            None => kernel::default_witness(region, &goal)?,
        };
        self.list(&name, region, &goal, &Leaf::Sum(witness))
    }

    fn refutes(&mut self, name: Arguments, region: &Region) -> Result<bool, Error> {
        let name = name.to_string();
        let Some(witness) = self.witnesses.take(&name)? else { return Ok(false) };
        self.list(&name, region, &Goal::absurd(), &Leaf::Sum(witness)).map(|()| true)
    }
}

struct LeafLister<'a> {
    /// The names of the lemmas still to come that hold a format 1 proof.
    papers: &'a mut dyn Iterator<Item = &'a str>,
    visit: Visit<'a>,
}

impl Kernel for LeafLister<'_> {
    fn check(
        &mut self,
        name: &str,
        region: &Region,
        goal: &Goal,
        leaf: &Leaf,
    ) -> Result<Result<(), Flaw>, Limit> {
        let (lemma, name) = name.rsplit_once(": ").map_or((None, name), |(a, b)| (Some(a), b));
        (self.visit)(ListedObligation { lemma, name, region, goal, leaf }).map(Ok)
    }

    fn paper(&mut self, program: &Program, proof: &PaperProof) -> Result<Claims, Error> {
        let (lemma, witnesses) = (self.papers.next(), Witnesses::new(&proof.witnesses)?);
        proof.derive(program, &mut PaperLister { lemma, witnesses, visit: self.visit })
    }
}

/// Whether its format has quotients, powers and floors.
pub fn may_hold_terms(certificate: &File) -> bool {
    matches!(certificate, File::Calculus(file) if file.format() >= Some(Version::Terms))
}

/// Visits every obligation in order. It does not check the witnesses' leaves.
pub fn each(
    certificate: &File,
    mut visit: impl FnMut(ListedObligation) -> Result<(), Limit>,
) -> Judged {
    // A meter of their own, or a certificate near the checker's limit could not be listed.
    let mut fuel = VISITING * Limit::Work.maximum();
    let visit = &mut |obligation: ListedObligation| {
        let (visited, work) = limits::metered(fuel, || visit(obligation));
        fuel -= work;
        if fuel == 0 { Err(Limit::Work) } else { visited }
    };
    within_limits(|| match certificate {
        File::Paper(file) => {
            let program = parse_paper_program(&file.program)?;
            let witnesses = Witnesses::new(&file.witnesses)?;
            let mut lister = PaperLister { lemma: None, witnesses, visit };
            theorems::derive(&theorems::model(&program, &file.split)?, file, &mut lister)
        }
        File::Calculus(file) => {
            let papers = file.lemmas.iter().filter(|lemma| matches!(lemma.by, Argument::Paper(_)));
            let papers = &mut papers.map(|lemma| lemma.name.as_str());
            calculus::derive(file, &mut LeafLister { papers, visit })
        }
    })
    .map(drop)
}
