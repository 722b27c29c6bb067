//! The sensitivity that a pair of envelopes gives.

use super::stage::{bases, candidate};
use crate::positivity::Prover;
use crate::search::tactics::paper::basis;
use crate::search::tactics::paper::findings::{Analysed, Chain};
use crate::synthesis::{Precision, Problem, Solution};
use senscert_check::Error;
use senscert_check::algebra::{Polynomial, Rational, Variable};
use senscert_check::paper::rules::distance::{Distance, Twin};
use senscert_check::paper::rules::envelope::{self, Envelope, Side};
use senscert_check::paper::semantics::Model;

pub const SIDES: [Side; 2] = [Side::Lower, Side::Upper];

type Spread = (Rational, Rational);

/// Solves `problem` for the least B, then the least A, then the `rest`.
pub fn closest(
    mut problem: Problem,
    model: &Model,
    stages: &[Analysed],
    output: &Variable,
    [lower, upper]: [&Polynomial; 2],
    rest: Vec<Polynomial>,
) -> Result<Option<(Solution, Spread)>, Error> {
    let (b, a) = (problem.non_negative(), problem.non_negative());
    let inputs = Twin::new(&Distance::of_inputs(model), &model.variables)?;
    envelope::spread(&stages[0].frame, &inputs, output, [lower, upper], [&a, &b], &mut problem)?;
    let Some(solution) =
        problem.minimise(&[vec![b.clone(), a.clone()], rest].concat(), Precision::Exact)?
    else {
        return Ok(None);
    };
    let spread = (solution.number(&a)?, solution.number(&b)?);
    Ok(Some((solution, spread)))
}

/// Chooses both envelopes afresh, up to the first loop, for the least spread.
pub fn jointly(
    prover: &mut Prover,
    model: &Model,
    stages: &[Analysed],
    output: &Variable,
    known: [&Chain; 2],
) -> Result<Option<([Chain; 2], Spread)>, Error> {
    let open = stages.iter().position(|stage| stage.ranking.is_some()).unwrap_or(0);
    let (mut problem, mut chains) = (Problem::new(prover), known.map(Chain::clone));
    for (side, chain) in SIDES.into_iter().zip(&mut chains) {
        let envelope = Envelope { output: Some(output), side };
        for index in (0..=open).rev() {
            let next = chain.get(index + 1).cloned().unwrap_or_else(|| envelope.last());
            let bases = bases(&stages[index], envelope, &next, chain[index].degree().max(1))?;
            let Some(basis) = bases.first() else { return Ok(None) };
            chain[index] = candidate(&mut problem, &stages[index], envelope, &next, basis)?;
        }
    }
    let [lower, upper] = chains.each_ref().map(|chain| &chain[0]);
    let width = basis::lowness(&(upper - lower)?, &stages[0].frame.entry)?;
    let Some((solution, spread)) = closest(problem, model, stages, output, [lower, upper], width)?
    else {
        return Ok(None);
    };
    let [lower, upper] =
        chains.map(|chain| chain.iter().map(|u| solution.polynomial(u)).collect::<Result<_, _>>());
    Ok(Some(([lower?, upper?], spread)))
}
