//! The order of the search: forwards through the stages for invariants and ranking maps, and then,
//! for each output, envelopes and couplings.

use super::findings::{Analysed, Findings, Untame};
use super::search::{Allowance, StageSearch};
use super::{basis, explain, invariant};
use crate::positivity::sample::{self, Point};
use senscert_check::algebra::{Polynomial, Rational, Variable, Variables};
use senscert_check::paper::rules::frame::disjuncts;
use senscert_check::paper::rules::tame;

impl<'a> StageSearch<'a> {
    /// `maps` has a map to audit, with its ε, for each loop or for none. An error says why no
    /// certificate can be made.
    pub fn run(
        &mut self,
        outputs: &[Variable],
        maps: &[(Polynomial, Rational)],
    ) -> Result<Findings<'a>, String> {
        let example = self.example()?;
        let mut stages = self.stages(maps)?;
        let tame = self.tameness(&stages);
        let all_tame = tame.iter().flatten().all(|set| set.len() == self.model.variables.len());
        for (stage, tame) in stages.iter_mut().zip(tame.iter().flatten()) {
            (stage.tame, stage.all_tame) = (Some(tame.clone()), all_tame);
        }
        let iterations = self.envelopes(&stages, None);
        let claims = |output: &Variable| {
            let sets = tame.as_ref().map_err(|&stage| Untame::Tails(stage))?;
            let last_tame = sets.iter().rposition(|set| set.contains(output));
            if last_tame != Some(stages.len()) {
                // A block's set is the one at its entry, and a loop's the one that it keeps.
                let spoils = |&index: &usize| {
                    stages.get(index).is_some_and(|stage| {
                        stage.ranking.is_some() && stage.frame.stage.assigned.contains(output)
                    })
                };
                let next = Some(last_tame.map_or(0, |index| index + 1)).filter(spoils);
                return Err(Untame::Grows(next.or(last_tame).unwrap_or(0)));
            }
            Ok((
                self.envelopes(&stages, Some(output)),
                self.couplings(&stages, output, outputs.len()),
            ))
        };
        let outputs = outputs.iter().cloned().zip(outputs.iter().map(claims)).collect();
        Ok(Findings { example, stages, iterations, outputs })
    }

    fn example(&mut self) -> Result<Point, String> {
        let domain = &self.model.domain;
        let found = self.attempt(Allowance::Linear, |prover| {
            let mut empty = true;
            for region in disjuncts(domain)? {
                if prover.refutation(&region)?.is_none() {
                    empty = false;
                    if let Some(state) = sample::points(&region, &Variables::new(), 1)?.pop() {
                        return Ok(Ok(state));
                    }
                }
            }
            Ok(Err(explain::no_example(domain, empty)))
        });
        found.unwrap_or_else(|| Err(explain::cut_short(self.shortage)))
    }

    fn stages(&mut self, maps: &[(Polynomial, Rational)]) -> Result<Vec<Analysed<'a>>, String> {
        let (model, mut maps, mut stages) = (self.model, maps.iter(), Vec::new());
        let cut_short = |search: &StageSearch| explain::cut_short(search.shortage);
        let relevant = self
            .attempt(Allowance::Linear, |_| Ok(invariant::relevant(model)?))
            .ok_or_else(|| cut_short(self))?;
        let mut entry = model.domain.clone();
        for (index, stage) in model.stages.iter().enumerate() {
            let mut frame =
                self.frame(index, &entry, &relevant[index]).ok_or_else(|| cut_short(self))?;
            let mut ranking = None;
            if let Some(head) = stage.head {
                let found = match maps.next() {
                    Some((eta, epsilon)) => self.audit(&frame, eta, epsilon),
                    None => self.ranking(&frame),
                };
                let found =
                    ranking.insert(found.map_err(|reason| explain::at_loop(head.at, &reason))?);
                if index + 1 == model.stages.len() && found.eta.degree() <= 1 {
                    self.attempt(Allowance::Linear, |_| invariant::trim(&mut frame));
                }
                self.measure(&frame, found);
            }
            entry = frame.exit().map_err(|limit| limit.to_string())?;
            let counters = self
                .attempt(Allowance::Linear, |_| Ok(basis::counters(frame.stage)?))
                .unwrap_or_default();
            stages.push(Analysed { frame, ranking, counters, tame: None, all_tame: false });
        }
        Ok(stages)
    }

    /// The tame variables of each stage and at the end, or the loop that lacks exponential tails.
    fn tameness(&self, stages: &[Analysed]) -> Result<Vec<Variables>, usize> {
        let chain = Vec::from_iter(stages.iter().map(|Analysed { frame, ranking, .. }| {
            let tails = ranking.as_ref().map(|ranking| tame::Tails {
                eta: &ranking.eta,
                c_plus: ranking.step.as_ref().map(|(_, high)| high),
                has_top: ranking.top.is_some(),
                stepping: ranking.steps.keys().cloned().collect(),
            });
            (frame.stage, tails)
        }));
        tame::by_stage(&self.model.variables, &chain)
            .unwrap_or(Err((0, senscert_check::Premise::Stages)))
            .map_err(|(stage, _)| stage)
    }
}
