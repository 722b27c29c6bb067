//! The least constants of one stage of a coupling, once its distances are chosen.

use super::growth;
use crate::positivity::Prover;
use crate::search::tactics::paper::findings::{CouplingFault, Ranking};
use crate::search::tactics::paper::least::{least, least_radius};
use crate::synthesis::{Precision, Problem};
use crate::tuning::paper::STEEP;
use senscert_check::Error;
use senscert_check::algebra::{Polynomial, Rational};
use senscert_check::paper::certificate::{Form, Growth, StageCoupling};
use senscert_check::paper::rules::coupling::Coupled;
use senscert_check::paper::rules::distance::Distance;
use senscert_check::paper::rules::{Judge, density};

const ZERO: &Rational = &Rational::ZERO;
const ONE: &Rational = &Rational::ONE;

/// Why the search for one stage's constants ended without them.
pub enum Halt {
    Blocked(CouplingFault),
    Failed(Error),
}

impl<E: Into<Error>> From<E> for Halt {
    fn from(error: E) -> Halt {
        Halt::Failed(error.into())
    }
}

pub struct Step<'a> {
    pub prover: &'a mut Prover,
    pub coupled: Coupled<'a>,
    pub distance: &'a Distance,
    pub next: &'a Distance,
    pub last: bool,
    pub expands: &'a mut bool,
}

pub struct Constants {
    pub choice: StageCoupling,
    /// Whether they also meet the premises of the linear form.
    pub linear: bool,
    /// Whether the runs neither drift apart nor jump.
    pub steady: bool,
}

/// The constants of (B1).
struct Continuity {
    l: Rational,
    v: Rational,
    growth: Option<Growth>,
}

impl Step<'_> {
    pub fn constants(&mut self, ranking: Option<&Ranking>) -> Result<Constants, Halt> {
        let (Continuity { l, v, growth }, form) = match ranking {
            Some(ranking) => (self.in_loop(ranking)?, self.form(ranking)?),
            None => (self.in_block()?, Form::Block),
        };
        let mut linear = v.is_zero();
        if let (Some(ranking), Form::Affine { .. }) = (ranking, &form) {
            let frame = self.coupled.frame;
            linear &= frame.skipping.is_empty()
                && ranking.w.is_some()
                && growth.as_ref().is_none_or(|growth| growth.g_w.is_some());
            linear = linear
                && match density::parting_rate("", frame, self.distance, &mut self.prover.judge()) {
                    Err(Error::Premise(..)) => false,
                    rate => rate.map(|_| true)?,
                };
        }
        let weights = self
            .distance
            .weights
            .iter()
            .map(|(name, weight)| (name.to_string(), weight.to_string()))
            .collect();
        let euclid = self.distance.euclid;
        let steady = growth.is_none() && v.is_zero();
        let choice =
            StageCoupling { weights, euclid, l: l.to_string(), v: v.to_string(), form, growth };
        Ok(Constants { choice, linear, steady })
    }

    /// The least L, no less than `floor`, for V = 0.
    fn stretch(&mut self, target: &Distance, floor: &Rational) -> Result<Option<Rational>, Error> {
        let coupled = self.coupled;
        least_radius(self.prover, floor, target.euclid, |l, judge| {
            coupled.continuity(target, l, &Polynomial::default(), judge)
        })
    }

    fn in_block(&mut self) -> Result<Continuity, Halt> {
        if let Some(l) = self.stretch(self.next, ZERO)? {
            return Ok(Continuity { l, v: Rational::ZERO, growth: None });
        }
        let blocked = || Halt::Blocked(CouplingFault::Discontinuous);
        if self.next.euclid {
            return Err(blocked());
        }
        let mut problem = Problem::new(self.prover);
        let unknowns = [problem.non_negative(), problem.non_negative()];
        let [v, l] = &unknowns;
        self.coupled.continuity(self.next, l, v, &mut problem)?;
        let solution = problem.minimise(&unknowns, Precision::Exact)?.ok_or_else(blocked)?;
        Ok(Continuity { l: solution.number(l)?, v: solution.number(v)?, growth: None })
    }

    fn in_loop(&mut self, ranking: &Ranking) -> Result<Continuity, Halt> {
        let (coupled, one) = (self.coupled, Polynomial::constant(ONE));
        let distance = &self.distance.moved_by(coupled.frame.stage);
        // Most bodies do not expand, and proving that is cheaper than solving for L.
        let steady = |judge: &mut dyn Judge| {
            coupled.continuity(distance, &one, &Polynomial::default(), judge)
        };
        let l = if self.prover.proves(steady)? {
            Some(Rational::ONE)
        } else {
            self.stretch(distance, ONE)?
        };
        if l.as_ref() == Some(ONE) {
            return Ok(Continuity { l: Rational::ONE, v: Rational::ZERO, growth: None });
        }
        let updates = coupled.frame.stage.paths.iter().flat_map(|path| &path.update);
        let affine = updates
            .filter(|(name, _)| distance.weights.contains_key(*name))
            .all(|(_, image)| image.degree() <= 1);
        *self.expands |= l.is_some() && affine;
        let growth = l.as_ref().map(|l| growth::growth(ranking, l)).transpose()?.flatten();
        let steep = growth.as_ref().is_none_or(|(_, exponent)| *exponent > STEEP);
        let v = match steep && !distance.euclid {
            true => {
                least(self.prover, ZERO, |v, judge| coupled.continuity(distance, &one, v, judge))?
            }
            false => None,
        };
        match (l, v, growth) {
            (None, None, _) => Err(Halt::Blocked(CouplingFault::Discontinuous)),
            _ if ranking.top.is_none() => Err(Halt::Blocked(CouplingFault::UnboundedStart)),
            (_, Some(v), _) => Ok(Continuity { l: Rational::ONE, v, growth: None }),
            (Some(l), None, Some((growth, _))) => {
                Ok(Continuity { l, v: Rational::ZERO, growth: Some(growth) })
            }
            (Some(_), None, None) => Err(Halt::Blocked(CouplingFault::Expansive)),
        }
    }

    /// The least s. For a max distance it is the largest ratio of weights.
    fn link(&mut self) -> Result<Option<Rational>, Error> {
        let (coupled, next) = (self.coupled, self.next);
        if next.euclid {
            return least_radius(self.prover, ZERO, true, |s, judge| coupled.link(next, s, judge));
        }
        Ok(next.weights.iter().try_fold(Rational::ZERO, |s, (name, after)| {
            let before = self.distance.weights.get(name)?;
            if before.is_zero() { Some(s) } else { Some(s.max(before.over(after).ok()?)) }
        }))
    }

    fn form(&mut self, ranking: &Ranking) -> Result<Form, Halt> {
        let (coupled, next, last) = (self.coupled, self.next, self.last);
        let needed = |constant: Option<Rational>, obstacle| {
            constant.map(|value| value.to_string()).ok_or(Halt::Blocked(obstacle))
        };
        let s = needed(self.link()?, CouplingFault::Step)?;
        if coupled
            .frame
            .stage
            .guard
            .iter()
            .flat_map(|guard| guard.reads())
            .all(|name| self.distance.is_equal_in(&name))
        {
            return Ok(Form::Synchronous { s });
        }
        needed(ranking.h.clone(), CouplingFault::Ceiling)?;
        let d = needed(
            least_radius(self.prover, ZERO, next.euclid, |d, judge| {
                coupled.step(next, last, d, judge)
            })?,
            CouplingFault::Step,
        )?;
        let m = needed(
            least(self.prover, ZERO, |m, judge| coupled.lipschitz(&ranking.eta, m, judge))?,
            CouplingFault::Lipschitz,
        )?;
        Ok(Form::Affine { s, d, m })
    }
}
