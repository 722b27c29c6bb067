//! Checks a given ranking map, and says how it fails if it does.

use super::explain::{self, Evidence};
use super::findings::Ranking;
use super::ranking::{MapTemplate, strongest};
use super::search::{Allowance, StageSearch};
use crate::positivity::sample::{Point, contains, counterexample};
use crate::positivity::{Failure, Prover};
use crate::synthesis::{Precision, Problem};
use senscert_check::algebra::{Polynomial, Rational};
use senscert_check::paper::rules::{frame::Frame, ranking::Ranked};
use senscert_check::paper::semantics::Model;
use senscert_check::{Error, Limit};

impl StageSearch<'_> {
    pub fn audit(
        &mut self,
        frame: &Frame,
        eta: &Polynomial,
        epsilon: &Rational,
    ) -> Result<Ranking, String> {
        let model = self.model;
        let verdict = self.attempt(Allowance::Linear, |prover| {
            Ok(match strongest(prover, frame, &MapTemplate::Given(eta, epsilon), true)? {
                Some(ranking) => Ok(ranking),
                None => Err(faults(prover, model, Ranked { frame, eta }, epsilon)?),
            })
        });
        verdict.unwrap_or_else(|| Err(explain::cut_short(self.shortage)))
    }
}

fn faults(
    prover: &mut Prover,
    model: &Model,
    ranked: Ranked,
    epsilon: &Rational,
) -> Result<String, Error> {
    let (Ranked { frame, eta }, step) = (ranked, Polynomial::constant(epsilon));
    let (mut faults, mut evidence) = (Vec::new(), Evidence::NoProof);
    let mut state_of = |failure: &Failure| -> Result<Option<Point>, Limit> {
        let Some(state) = counterexample(&failure.region, &failure.goal)? else { return Ok(None) };
        let is_input = std::ptr::eq(frame.stage, &model.stages[0])
            && frame.entering.iter().any(|case| contains(&case.region, &state));
        evidence = evidence.max(if is_input { Evidence::Input } else { Evidence::State });
        Ok(Some(state))
    };
    if let Some(failure) = prover.failure(|judge| ranked.non_negative(judge))? {
        faults.push(explain::negative_map(model, eta, state_of(&failure)?.as_ref()));
    }
    if let Some(failure) = prover.failure(|judge| ranked.decreases(&step, judge))? {
        let (fall, state) = ((&failure.goal.value + &step)?, state_of(&failure)?);
        let largest = largest_epsilon(prover, ranked)?;
        faults.push(explain::slow_map(model, &fall, state.as_ref(), epsilon, largest));
    }
    Ok(explain::failed_audit(eta, faults, evidence))
}

fn largest_epsilon(prover: &mut Prover, ranked: Ranked) -> Result<Option<Rational>, Error> {
    let mut problem = Problem::new(prover);
    let fall = problem.non_negative();
    ranked.decreases(&fall, &mut problem)?;
    let solution = problem.minimise(&[(-&fall)?], Precision::Exact)?;
    Ok(solution.map(|solution| solution.number(&fall)).transpose()?.filter(Rational::is_positive))
}
