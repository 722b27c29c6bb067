//! The obligations of a coupling: two runs that share every coin and draw.

use super::distance::{Distance, Twin, delta};
use super::frame::{Case, Frame, disjuncts};
use super::{Judge, Judged};
use crate::algebra::{Condition, Polynomial, Variable};
use crate::{Limit, limits};

/// One stage, with two runs that start within δ of each other.
#[derive(Clone, Copy)]
pub struct Coupled<'a> {
    /// What the names of the obligations start with.
    pub scope: &'a str,
    pub frame: &'a Frame<'a>,
    pub twin: &'a Twin,
}

impl Coupled<'_> {
    /// The obligations that put `gap` within `radius` in the `target` distance.
    fn within(
        self,
        premise: &str,
        case: &[Case],
        target: &Distance,
        gap: impl Fn(&Variable) -> Result<Polynomial, Limit>,
        radius: &Polynomial,
        judge: &mut dyn Judge,
    ) -> Judged {
        target.within(gap, radius)?.iter().try_for_each(|(label, bound)| {
            let premise = format_args!("{} {premise} {label}", self.scope);
            self.frame.require(judge, premise, case, |_| Ok(bound.clone()))
        })
    }

    /// (B1) both running, on compatible paths: the results are within `L·δ + V` in `target`.
    pub fn continuity(
        self,
        target: &Distance,
        l: &Polynomial,
        v: &Polynomial,
        judge: &mut dyn Judge,
    ) -> Judged {
        let (frame, radius) = (self.frame, (&(l * &delta())? + v)?);
        let (paths, premise) = (&frame.stage.paths, format!("{} B1", self.scope));
        // Swapping the runs changes nothing, so each pair is taken in one order.
        for (position, one) in frame.running.iter().enumerate() {
            // Paths that are enabled together differ in some coin or draw.
            let in_reach = |two: &&Case| frame.stage.cells.len() > 1 || two.index == one.index;
            for two in frame.running[position..].iter().take_while(in_reach) {
                limits::spend(1)?;
                let (first, second) = (&paths[one.index], &paths[two.index]);
                if one.index == two.index || first.is_compatible(second) {
                    let both = self.twin.pair(frame, &premise, [one, two], judge)?;
                    let gap = |name: &Variable| {
                        &self.twin.shifted(&second.image(name))? - &first.image(name)
                    };
                    self.within("B1", both.as_slice(), target, gap, &radius, judge)?;
                }
            }
        }
        Ok(())
    }

    /// (link) the runs are within `s·δ` in the `next` distance.
    pub fn link(self, next: &Distance, s: &Polynomial, judge: &mut dyn Judge) -> Judged {
        let gap = |name: &Variable| self.twin.gap(name);
        self.within("link", &[self.twin.anywhere()], next, gap, &(s * &delta())?, judge)
    }

    /// (B2) a step moves a run by at most d in the `next` distance; in the last stage, on average.
    pub fn step(
        self,
        next: &Distance,
        last: bool,
        d: &Polynomial,
        judge: &mut dyn Judge,
    ) -> Judged {
        let (frame, next) = (self.frame, &next.moved_by(self.frame.stage));
        for case in if last { &frame.cells } else { &frame.running } {
            let step = |name: &Variable| match Polynomial::variable(name) {
                value if last => frame.drift(case, &value),
                value => &value.substitute(frame.update(case))? - &value,
            };
            self.within("B2", std::slice::from_ref(case), next, step, d, judge)?;
        }
        Ok(())
    }

    /// (B3) both in those parts of the invariant that share a variable with η:
    /// `η(x) − η(x') ≤ M·δ`.
    pub fn lipschitz(self, eta: &Polynomial, m: &Polynomial, judge: &mut dyn Judge) -> Judged {
        let room = (&(&(m * &delta())? - eta)? + &self.twin.shifted(eta)?)?;
        let case =
            |(number, region)| Case { label: format!("invariant {number}"), index: 0, region };
        let reads = eta.reads().cloned().collect();
        let bears = |part: &Condition| !part.reads().is_disjoint(&reads);
        let invariant =
            Condition::all(self.frame.invariant.clone().conjuncts().into_iter().filter(bears));
        let cases = Vec::from_iter((1..).zip(disjuncts(&invariant)?).map(case));
        self.twin.all_pairs(self.frame, &format!("{} B3", self.scope), &cases, judge, &room)
    }
}
