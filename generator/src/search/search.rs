//! What every tactic works with.

use super::analysis::probes::{self, Probes};
use super::explain::{self, Obstacle};
use super::ledger::{Draft, Ledger};
use super::request::{Effort, Request};
use super::scene::{Question, Scene, SceneId};
use super::target::{SIDES, Target, constants};
use super::tuning::{
    ATTEMPT_WORK, FUNDED_OUTPUTS, NORMAL_WORK, TACTIC_WORK, WORK_PER_OUTPUT, WORTHWHILE,
};
use crate::positivity::Prover;
use crate::positivity::cases::NO_WITNESS;
use crate::purse::{Purse, Setback};
use crate::search::tactics::paper::Refusal;
use crate::trace::Trace;
use senscert_check::calculus::program::Subject;
use senscert_check::{Error, Function, Rational, Side, within_limits};
use std::fmt::Display;

pub struct Search<'a> {
    pub subject: &'a Subject<'a>,
    pub request: &'a Request<'a>,
    pub ledger: Ledger<'a>,
    pub prover: Prover,
    pub purse: Purse,
    pub trace: &'a mut Trace,
    /// The effort of the tactic that is running.
    pub effort: Effort,
    pub scenes: Vec<Scene>,
    /// The keys of the scenes that could not be proved.
    pub refused: Vec<String>,
    /// The work that the latest attempt took.
    pub last_work: usize,
    /// The work that normal effort gets.
    allowance: usize,
    /// The scene that each payoff has been given.
    pub answers: Vec<(Question, Option<SceneId>)>,
    /// Whether no scene was found in which the program stops.
    pub stuck: bool,
    /// Sample inputs. The first is the certificate's example.
    pub inputs: Probes,
    /// What the paper's rules did, if they have run: each output's excuse, or why they failed.
    pub paper: Option<Result<Vec<(String, String)>, Refusal>>,
    /// Why the program is not shown to stop.
    pub obstacle: Option<Obstacle>,
    pub warnings: Vec<String>,
}

impl<'a> Search<'a> {
    /// Fails if no input is found in the domain.
    pub fn new(
        subject: &'a Subject<'a>,
        request: &'a Request<'a>,
        trace: &'a mut Trace,
        targets: usize,
    ) -> Result<Self, Refusal> {
        let allowance =
            (NORMAL_WORK + WORK_PER_OUTPUT * targets.min(FUNDED_OUTPUTS)) * request.scale();
        let (mut prover, integers) = (Prover::default(), &subject.program.integers);
        let mut inputs =
            within_limits(|| Ok(probes::of(&subject.domain, integers, &subject.inputs)?))?;
        inputs.near.iter_mut().for_each(|input| *input = probes::complete(input, &subject.inputs));
        if inputs.near.is_empty() {
            let reason = within_limits(|| Ok(explain::no_input(&mut prover, subject)?))?;
            return Err(Refusal::NotProved { reason, warnings: Vec::new() });
        }
        let (ledger, purse) = (Ledger::new(subject), Purse::new(allowance, request.timeout));
        let (effort, scenes, refused, answers, stuck, paper, obstacle, warnings) =
            Default::default();
        Ok(Search {
            subject,
            request,
            ledger,
            prover,
            purse,
            trace,
            effort,
            scenes,
            refused,
            last_work: 0,
            allowance,
            answers,
            stuck,
            inputs,
            paper,
            obstacle,
            warnings,
        })
    }

    /// A higher effort comes with new work.
    pub fn raise(&mut self, effort: Effort) {
        if effort > self.effort {
            (self.effort, self.purse) =
                (effort, self.purse.another(self.allowance * effort.factor()));
        }
    }

    /// Runs a tactic on its share of the work.
    pub fn ration(&mut self, tactic: impl FnOnce(&mut Self)) {
        let whole = self.purse.clone();
        self.purse = whole.part(TACTIC_WORK * self.effort.factor() * self.request.scale());
        tactic(self);
        whole.take_back(&std::mem::replace(&mut self.purse, whole.clone()));
    }

    /// A map that fails its audit, bad usage and a bug each end the search.
    pub fn ensure_audit(&mut self) -> Result<(), Refusal> {
        let audits = !self.request.eta.is_empty();
        let fatal = |outcome: &mut Result<_, Refusal>| {
            outcome
                .as_ref()
                .is_err_and(|refusal| audits || !matches!(refusal, Refusal::NotProved { .. }))
        };
        self.paper.take_if(fatal).transpose().map(drop)
    }

    /// Runs `job` within one attempt's share of the work, and traces it. Gives `None` if it fails.
    pub fn attempt<T>(
        &mut self,
        what: impl Display,
        job: impl FnOnce(&mut Self) -> Result<Option<T>, Error>,
    ) -> Option<T> {
        self.attempt_within(ATTEMPT_WORK, what, job)
    }

    /// The same with another share, which is given for normal effort.
    pub fn attempt_within<T>(
        &mut self,
        share: usize,
        what: impl Display,
        job: impl FnOnce(&mut Self) -> Result<Option<T>, Error>,
    ) -> Option<T> {
        let purse = self.purse.clone();
        self.attempt_from(&purse, share * self.effort.factor() * self.request.scale(), what, job)
    }

    pub fn attempt_from<T>(
        &mut self,
        purse: &Purse,
        share: usize,
        what: impl Display,
        job: impl FnOnce(&mut Self) -> Result<Option<T>, Error>,
    ) -> Option<T> {
        let began = self.trace.begin();
        let (result, work) = purse.spend(share, || job(self));
        self.last_work = work;
        match &result {
            Ok(found) => {
                self.trace.end(began, what, if found.is_some() { "found" } else { "nothing" }, work)
            }
            Err(Setback::Failed(Error::Premise(name, premise))) if *premise == NO_WITNESS => {
                self.trace.end(began, what, format_args!("no witness for {name}"), work)
            }
            Err(setback) => self.trace.end(began, what, setback, work),
        }
        result.ok().flatten()
    }

    pub fn prove(&mut self, draft: Draft) -> Result<String, Error> {
        self.ledger.prove(&mut self.prover, draft)
    }

    /// The sample inputs of a target.
    pub fn probes(&self, target: &Target) -> Probes {
        target.input.clone().map_or_else(
            || self.inputs.clone(),
            |input| Probes { near: vec![input], far: Vec::new() },
        )
    }

    /// A bound's heights, as an upper bound on the signed payoff, at the target's sample inputs.
    pub fn heights(&self, target: &Target, side: Side, bound: &Function) -> Vec<f64> {
        let states = target.input.as_ref().map_or(&self.inputs.near[..], std::slice::from_ref);
        probes::values(bound, states)
            .into_iter()
            .map(|value| value * probes::float(&side.sign()))
            .collect()
    }

    /// The bound on one side that is lowest at the sample inputs, and the simplest among equals.
    pub fn best(&self, target: &Target, side: Side) -> Option<(String, Function)> {
        let mut best: Option<(f64, (String, Function))> = None;
        for bound in self.ledger.bounds(&target.payoff, side, target.input.as_ref()) {
            let total: f64 = self.heights(target, side, &bound.1).iter().sum();
            let beats = |(known, (_, other)): &(f64, (_, Function))| {
                let noise = 1e-11 * known.abs();
                total < known - noise
                    || (total <= known + noise && bound.1.terms().len() < other.terms().len())
            };
            if best.as_ref().is_none_or(beats) {
                best = Some((total, bound));
            }
        }
        best.map(|(_, bound)| bound)
    }

    /// The best lower and upper bound, if there are both.
    pub fn pair(&self, target: &Target) -> Option<[(String, Function); 2]> {
        let [lower, upper] = SIDES.map(|side| self.best(target, side));
        Some([lower?, upper?])
    }

    /// The mean, if the two bounds agree.
    pub fn exact(&self, target: &Target) -> Option<Function> {
        self.pair(target).filter(|[lower, upper]| lower.1 == upper.1).map(|[lower, _]| lower.1)
    }

    /// Each claim `A·δ + B` so far.
    pub fn constants(&self, target: &Target) -> Vec<(Rational, Rational)> {
        self.ledger
            .sensitivities(&target.payoff)
            .iter()
            .filter_map(|(.., bound)| constants(bound))
            .collect()
    }

    /// Whether no rule could beat the claims so far: the mean does not move, or is one polynomial
    /// whose slope is bounded.
    pub fn is_settled(&self, target: &Target) -> bool {
        let smooth = self.exact(target).is_some_and(|mean| mean.as_polynomial().is_some());
        self.constants(target).iter().any(|(a, b)| b.is_zero() && (smooth || a.is_zero()))
    }

    /// Whether `A·δ + B` would say clearly more than every claim so far.
    pub fn improves(&self, target: &Target, (a, b): &(Rational, Rational)) -> bool {
        let gains = |new: &Rational, old: &Rational| {
            probes::float(new) < (1.0 - WORTHWHILE / 8.0) * probes::float(old)
                || (new.is_zero() && !old.is_zero())
        };
        self.constants(target)
            .iter()
            .all(|(known_a, known_b)| gains(a, known_a) || gains(b, known_b))
    }
}
