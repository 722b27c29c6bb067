//! From the ledger to a certificate that the checker has accepted.

use super::explain;
use super::search::Search;
use super::staging::assignments;
use super::target::{Cited, SIDES, Target, constants};
use super::tuning::NORMAL_WORK;
use crate::purse::Purse;
use crate::search::tactics::paper::Refusal;
use crate::writing;
use senscert_check::calculus::certificate::{Certificate, Finding, VERSION};
use senscert_check::{Error, Verified, verify};

pub struct Proved {
    pub text: String,
    pub verified: Verified,
    /// Each output that was surveyed and has no claim `A·δ + B`, with the reason.
    pub unproved: Vec<(String, String)>,
    pub warnings: Vec<String>,
}

impl Search<'_> {
    pub fn assemble(mut self, targets: &[Target]) -> Result<Proved, Refusal> {
        let refutes = |(finding, _): &Cited| {
            matches!(finding, Finding::BoundAt { .. } | Finding::Apart { .. })
        };
        if !self.ledger.theory.stops
            && !targets.iter().flat_map(|target| &target.findings).any(refutes)
        {
            return Err(self.refusal());
        }
        if let Some(shortage) = self.purse.shortage() {
            self.warnings.push(format!("{shortage}; what was proved so far is kept"));
        }
        // What was found deserves its summary, even if the search has used up its work.
        self.purse = Purse::new(NORMAL_WORK / 4, None);
        let mut results = Vec::from_iter(targets.iter().map(|target| self.results(target)));
        let (text, verified) = loop {
            let began = self.trace.begin();
            let text = self
                .certificate(&results)
                .map_err(|error| Refusal::Rejected(Error::Format(error.to_string())))?;
            let verdict = verify(&text);
            self.trace.end(
                began,
                "the checker",
                if verdict.is_ok() { "accepted" } else { "not accepted" },
                0,
            );
            match verdict {
                Ok(verified) => break (text, verified),
                Err(Error::Limit(limit)) if results.len() > 1 => {
                    let kept = results.len().div_ceil(2);
                    let lost =
                        Vec::from_iter(targets[kept..results.len()].iter().map(Target::label))
                            .join(", ");
                    self.warnings.push(format!("the claims on {lost} were left out, since the whole certificate was {limit}"));
                    results.truncate(kept);
                }
                Err(Error::Limit(limit)) => return Err(limit.into()),
                Err(error) => return Err(Refusal::Rejected(error)),
            }
        };
        let surveyed = targets
            .iter()
            .enumerate()
            .filter(|(_, target)| target.surveyed && !target.counts_iterations());
        let unproved = surveyed
            .filter_map(|(index, target)| {
                Some((target.of(), self.excuse(target, index < results.len())?))
            })
            .collect();
        self.warnings.dedup();
        Ok(Proved { text, verified, unproved, warnings: self.warnings })
    }

    fn certificate(&self, results: &[Vec<Cited>]) -> Result<String, ron::Error> {
        let stops = self.ledger.theory.stops.then_some(Finding::Stops);
        let cited = results.iter().flatten().flat_map(|(_, lemmas)| lemmas.iter().cloned());
        writing::calculus(Certificate {
            version: VERSION,
            results: stops
                .into_iter()
                .chain(results.iter().flatten().map(|(finding, _)| finding.clone()))
                .collect(),
            program: writing::harmless(self.request.source),
            example: assignments(&self.inputs.near[0]),
            lemmas: self.ledger.supporting(cited.collect()).into_iter().cloned().collect(),
        })
    }

    /// Why the program is not shown to stop. Where the paper's rules apply, their reason leads.
    fn refusal(self) -> Refusal {
        let program = self.subject.program;
        match self.paper {
            Some(Err(Refusal::NotProved { reason, warnings })) => {
                let advice = self.obstacle.and_then(|obstacle| obstacle.advice_on_int(program));
                let reason = Vec::from_iter([reason].into_iter().chain(advice)).join("\n");
                Refusal::NotProved { reason, warnings }
            }
            _ => {
                let own = self.obstacle.map(|obstacle| obstacle.message(program));
                let shortage = self.purse.shortage().map(|shortage| shortage.to_string());
                let lines = Vec::from_iter(own.into_iter().chain(shortage));
                let reason =
                    if lines.is_empty() { explain::TOO_LARGE.into() } else { lines.join("\n") };
                Refusal::NotProved { reason, warnings: self.warnings }
            }
        }
    }

    /// `None` if the target has a claim `A·δ + B` in the certificate.
    fn excuse(&self, target: &Target, stated: bool) -> Option<String> {
        let known = self.ledger.sensitivities(&target.payoff);
        if !stated {
            return Some(
                "its claims were left out of the certificate; --output asks for fewer".into(),
            );
        } else if known.iter().any(|(.., bound)| constants(bound).is_some()) {
            return None;
        }
        let bounded = SIDES.map(|side| self.best(target, side).is_some());
        let paper = self
            .paper
            .iter()
            .flatten()
            .flatten()
            .find(|(name, _)| *name == target.of())
            .map(|(_, reason)| reason);
        Some(explain::no_constants(
            &target.of(),
            bounded,
            known.last().map(|(.., bound)| bound),
            paper.filter(|_| bounded != [true; 2]),
        ))
    }
}
