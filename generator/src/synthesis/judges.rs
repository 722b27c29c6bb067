//! Constraint generation. A `Problem` is a judge for both of the checker's rule systems: a rule
//! that is run on templates hands it each obligation, which becomes a demand on the unknowns.
//!
//! So no premise is written down a second time, and what is solved is what will be checked.

use super::{Problem, template};
use crate::positivity::cases::{axes::Axes, plan};
use senscert_check::algebra::{Atom, Polynomial, Rational, Region, Variables};
use senscert_check::calculus::certificate::PaperProof;
use senscert_check::calculus::proof::{self, Case, bernstein::interval};
use senscert_check::kernel::Goal;
use senscert_check::paper::rules::{self, Judged};
use senscert_check::syntax::Program;
use senscert_check::{Claims, Error, Limit, Premise};
use std::fmt::Arguments;

impl rules::Judge for Problem<'_> {
    fn require(&mut self, _: Arguments, region: &Region, goal: Goal) -> Judged {
        self.demand(region, &goal.value)
    }

    fn refutes(&mut self, _: Arguments, region: &Region) -> Result<bool, Error> {
        Ok(self.obligations.prover.refutation(region)?.is_some())
    }
}

impl proof::Judge for Problem<'_> {
    /// A piecewise goal is split into cells, on each of which it is one polynomial.
    fn decide(&mut self, name: &str, case: Case) -> Judged {
        let cuts =
            self.subdivide.as_ref().map_or(Ok(Vec::new()), |assigned| cuts(&case, assigned))?;
        let (plan, cells) =
            plan::finer_cells(self.obligations.prover, &case, self.cells_left, &cuts)?;
        self.plans.insert(name.into(), plan);
        self.cells_left -= cells.len();
        cells.iter().try_for_each(|cell| {
            let axes = Axes::of(&cell.region, &cell.goal, template::degree(&cell.goal))?;
            self.demand(&axes.region(&cell.region)?, &axes.polynomial(&cell.goal)?)
        })
    }

    fn paper(&mut self, _: &Program, _: &PaperProof) -> Result<Claims, Error> {
        Err(Error::Premise("paper".into(), Premise::Missing("a rule with unknowns")))
    }
}

/// The atoms at which to subdivide a goal's bounded variables. One such variable is cut into
/// quarters, two are cut into halves, and more are not cut. If just one of the two is a parameter,
/// it still gets quarters, since a bound can touch the mean only at a cut.
fn cuts(case: &Case, assigned: &Variables) -> Result<Vec<Atom>, Limit> {
    let mut ranges = Vec::new();
    for name in case.goal.reads() {
        ranges.extend(interval(&case.region, &name)?.map(|ends| (name, ends)));
    }
    let parameters = ranges.iter().filter(|(name, _)| !assigned.contains(name)).count();
    let mut cuts = Vec::new();
    for (name, [low, high]) in ranges.iter().filter(|_| ranges.len() <= 2) {
        let lone = ranges.len() == 1 || (parameters == 1 && !assigned.contains(name));
        for quarter in if lone { &[2, 1, 3][..] } else { &[2] } {
            let part = (&(high - low) * &Rational::whole(*quarter)).over(&Rational::whole(4))?;
            let direction = Polynomial::variable(name);
            cuts.push(Atom { direction, offset: -&(low + &part), strict: false });
        }
    }
    Ok(cuts)
}
