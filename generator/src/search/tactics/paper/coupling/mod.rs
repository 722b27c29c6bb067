//! Finds couplings for one output: a distance for each stage, then the least constants.

mod constants;
mod growth;
mod weights;

use super::findings::{Analysed, CouplingFault, Couplings};
use super::search::{Allowance, StageSearch};
use crate::positivity::Prover;
use crate::tuning::paper::MAX_PAIRS;
use constants::{Constants, Halt, Step};
use senscert_check::algebra::Variable;
use senscert_check::limits::spend;
use senscert_check::paper::certificate::{Coupling, Form};
use senscert_check::paper::rules::coupling::Coupled;
use senscert_check::paper::rules::distance::{Distance, Twin};
use senscert_check::paper::rules::frame::{Case, Frame};
use senscert_check::paper::semantics::Model;
use senscert_check::{Error, Metric};
use weights::Strategy;

impl StageSearch<'_> {
    /// `outputs` is the number of outputs that share the certificate.
    pub fn couplings(
        &mut self,
        stages: &[Analysed],
        output: &Variable,
        outputs: usize,
    ) -> Couplings {
        if let Some(index) =
            stages.iter().position(|stage| has_many_pairs(&stage.frame, MAX_PAIRS / outputs))
        {
            return Couplings {
                obstacle: Some((index, CouplingFault::Pairs)),
                ..Couplings::default()
            };
        }
        let model = self.model;
        let has_tests = model.stages.iter().any(|stage| stage.cells.len() > 1);
        let mut strategies = Vec::new();
        for (euclid, balance) in [(false, true), (false, false), (true, false)] {
            let tracking = [true, false].into_iter().filter(|&track| has_tests || !track);
            strategies.extend(tracking.map(|track_tests| Strategy {
                euclid,
                balance,
                track_tests,
            }));
        }
        let (mut couplings, mut tried) = (Couplings::default(), Vec::new());
        for strategy in strategies {
            // A rotation expands in every max distance, so the Euclidean one can serve a max claim
            // too.
            let needless = !couplings.expands || couplings.steady;
            if strategy.euclid && model.program.metric == Metric::Max && needless {
                break;
            }
            self.attempt(Allowance::Linear, |prover| {
                let distances = weights::distances(prover, model, stages, output, strategy)?;
                if !tried.contains(&distances) {
                    tried.push(distances.clone());
                    couple(prover, model, stages, &distances, &mut couplings)?;
                }
                Ok(())
            });
        }
        couplings
    }
}

fn has_many_pairs(frame: &Frame, most: usize) -> bool {
    let path = |case: &Case| &frame.stage.paths[case.index];
    let later = frame
        .running
        .iter()
        .enumerate()
        .flat_map(|(at, one)| frame.running[at + 1..].iter().map(move |two| (one, two)));
    frame.stage.cells.len() > 1
        && later.filter(|(one, two)| path(one).is_compatible(path(two))).nth(most).is_some()
}

fn couple(
    prover: &mut Prover,
    model: &Model,
    stages: &[Analysed],
    distances: &[Distance],
    into: &mut Couplings,
) -> Result<(), Error> {
    let mut all_steady = true;
    let mut coupling = Coupling { linear: true, stages: Vec::new() };
    for (index, Analysed { frame, ranking, .. }) in stages.iter().enumerate() {
        let (distance, next) = (&distances[index], &distances[index + 1]);
        let coupled = Coupled { scope: "", frame, twin: &Twin::new(distance, &model.variables)? };
        let mut step = Step {
            prover,
            coupled,
            distance,
            next,
            last: index + 1 == stages.len(),
            expands: &mut into.expands,
        };
        match step.constants(ranking.as_ref()) {
            Ok(Constants { choice, linear, steady }) => {
                all_steady &= steady;
                coupling.stages.push(choice);
                coupling.linear &= linear;
            }
            Err(Halt::Failed(error)) => return Err(error),
            Err(Halt::Blocked(obstacle)) => {
                into.obstacle.get_or_insert((index, obstacle));
                return Ok(());
            }
        }
    }
    coupling.linear &=
        coupling.stages.iter().any(|stage| matches!(stage.form, Form::Affine { .. }));
    // Its numbers are printed in full only if the meter still has something on it.
    spend(1)?;
    into.found.push(coupling);
    into.steady |= all_steady;
    Ok(())
}
