//! Which envelopes are tried, and in what order: stage by stage from the last, at the lowest degree
//! that works.

mod spread;
mod stage;

use super::findings::{Analysed, Chain, Envelopes};
use super::search::{Allowance, StageSearch};
use crate::synthesis::Problem;
use senscert_check::algebra::{Polynomial, Variable};
use senscert_check::paper::rules::envelope::Envelope;
use spread::{SIDES, closest, jointly};
use stage::{bases, ranking_bound, tightest};

impl StageSearch<'_> {
    /// Envelopes of the lowest degree that works. Tighter ones of a higher degree replace them if a
    /// bound is missing.
    pub fn envelopes(&mut self, stages: &[Analysed], output: Option<&Variable>) -> Envelopes {
        let envelope = |side| Envelope { output, side };
        let mut found = Envelopes {
            sides: SIDES.map(|side| self.chain(stages, envelope(side), 1, None)),
            spread: None,
        };
        self.spread(stages, output, &mut found);
        let degree = |chain: &Option<Chain>| chain.iter().flatten().map(Polynomial::degree).max();
        let degrees = found.sides.each_ref().map(degree);
        let ranked =
            stages.iter().filter_map(|stage| Some(stage.ranking.as_ref()?.eta.degree())).max();
        // The bounds on iterations have η in their template from the start.
        let usual = if output.is_none() { ranked.unwrap_or(1).max(1) } else { 1 };
        let highest = degrees.into_iter().flatten().fold(usual, usize::max);
        let missing = degrees.contains(&None) || (output.is_some() && found.spread.is_none());
        if self.degree > 1 && (missing || highest > usual) {
            let wanted = highest.clamp(2, self.degree);
            let mut better = Envelopes { sides: found.sides.clone(), spread: None };
            for (side, chain) in SIDES.into_iter().zip(&mut better.sides) {
                if degree(chain).is_some_and(|degree| degree < wanted) {
                    *chain =
                        self.chain(stages, envelope(side), wanted, chain.as_ref()).or(chain.take());
                }
            }
            if better.sides != found.sides {
                self.spread(stages, output, &mut better);
                if better.spread.is_some() || found.spread.is_none() {
                    return better;
                }
            }
        }
        found
    }

    /// Each stage starts at `degree` and goes higher if it must. The result is nowhere worse than
    /// `known`.
    fn chain(
        &mut self,
        stages: &[Analysed],
        envelope: Envelope,
        degree: usize,
        known: Option<&Chain>,
    ) -> Option<Chain> {
        let mut chain = vec![envelope.last()];
        for (index, stage) in stages.iter().enumerate().rev() {
            let (next, known) = (&chain[chain.len() - 1], known.map(|known| &known[index]));
            let found = (degree..=self.degree).find_map(|degree| {
                let allowance = if degree == 1 { Allowance::Linear } else { Allowance::Polynomial };
                let bases =
                    self.attempt(Allowance::Linear, |_| Ok(bases(stage, envelope, next, degree)?))?;
                bases.iter().find_map(|basis| {
                    let search =
                        |prover: &mut _| tightest(prover, stage, envelope, next, basis, known);
                    self.attempt(allowance, search).flatten()
                })
            });
            let mut from_ranking = || {
                self.attempt(Allowance::Linear, |prover| {
                    ranking_bound(prover, stage, envelope, next)
                })
            };
            chain.push(found.or_else(|| from_ranking().flatten())?);
        }
        Some(chain.into_iter().skip(1).rev().collect())
    }

    /// Finds A and B for the envelopes found. Unless those are parallel, a pair that is chosen
    /// together may be closer, and then replaces them.
    fn spread(&mut self, stages: &[Analysed], output: Option<&Variable>, found: &mut Envelopes) {
        let (Some(output), [Some(lower), Some(upper)]) = (output, &mut found.sides) else { return };
        let model = self.model;
        let separate = self.attempt(Allowance::Linear, |prover| {
            let closest = closest(
                Problem::new(prover),
                model,
                stages,
                output,
                [&lower[0], &upper[0]],
                Vec::new(),
            )?;
            Ok((closest.map(|(_, spread)| spread), (&upper[0] - &lower[0])?.degree() == 0))
        });
        let parallel;
        (found.spread, parallel) = separate.unwrap_or_default();
        if !parallel && let Some((_, b)) = &found.spread {
            let together = self.attempt(Allowance::Polynomial, |prover| {
                jointly(prover, model, stages, output, [lower, upper])
            });
            if let Some((chains, spread)) = together.flatten().filter(|(_, (_, closer))| closer < b)
            {
                *found = Envelopes { sides: chains.map(Some), spread: Some(spread) };
            }
        }
    }
}
