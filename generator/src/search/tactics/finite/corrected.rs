//! A table as a correction to an envelope: the annotation is `envelope + W`, with `W ≤ 0`.
//!
//! The envelope covers every state that the table leaves out, and the two share a setting and a
//! stopping condition. So the table may hold all states, or only the likeliest.

use super::bound::{Footing, InputTable};
use super::chain::Chain;
use super::machine::Hindrance;
use super::model::Model;
use super::values::{self, numbers};
use super::{Coverage, Tabled};
use crate::numeric::markov::ROUGH_BITS;
use crate::numeric::number::{from_checker, to_float};
use crate::positivity::Prover;
use crate::search::graphs::FlowGraph;
use crate::search::ledger::Ledger;
use crate::search::target::Target;
use crate::symbolic::value::float;
use crate::tuning::{FIRST_LIKELIEST, LIKELIEST_PRECISION};
use senscert_check::Side;
use senscert_check::algebra::{Polynomial, Rational};
use senscert_check::calculus::certificate::Stopping;

/// Proves one side of the mean, on the `envelope` lemma of that side in `graph`.
pub fn prove(
    prover: &mut Prover,
    ledger: &mut Ledger,
    (target, side): (&Target, Side),
    (graph, envelope): (&FlowGraph, &str),
    coverage: Coverage,
) -> Result<Option<Tabled>, Hindrance> {
    let model = Model::on(&graph.frame.graph, ledger.annotation(envelope))?;
    let model = model.ok_or(Hindrance::Infinite)?;
    let chain = Chain::new(prover, &graph.frame, &model)?;
    let chain = match coverage {
        Coverage::All => chain.completed()?,
        Coverage::Likeliest(most) => likeliest(chain, &model, most)?,
    };
    let (setting, rankings) = (&graph.setting, &graph.rankings);
    let footing =
        Footing { chain: &chain, frame: &graph.frame, setting, rankings, base: &model.base };
    let Some((rewards, base)) = chain.values(&model.rewards)?.zip(footing.at_inputs()?) else {
        return Ok(None);
    };
    // With a parameter in it, a correction could not easily be shown to be at most 0.
    if chain.process().is_none() || rewards.iter().flatten().any(|reward| reward.degree() > 0) {
        return Ok(None);
    }
    let Some(mut totals) = values::totals(&chain, &rewards, &base, &target.samples.near[0])? else {
        return Ok(None);
    };
    let mut floor = Rational::ZERO;
    for value in &mut totals.values {
        let correction = value.coefficient(&[]).min(Rational::ZERO);
        (*value, floor) = (Polynomial::constant(&correction), floor.min(correction.floor()));
    }
    // The exact total over some of the states is only a bound, and may be a long one.
    totals.is_exact &= coverage == Coverage::All;
    let inputs = InputTable::new(&chain, &base, &totals, side)?;
    let stopping = Stopping::Above(envelope.into(), floor.to_string());
    let lemma = ledger.prove(prover, footing.lemma(target, (side, &inputs), &totals, stopping)?)?;
    Ok(Some(Tabled { lemma, inputs }))
}

/// Doubles the number of states while that moves the bound, up to `most`.
fn likeliest<'a>(mut chain: Chain<'a>, model: &Model, most: usize) -> Result<Chain<'a>, Hindrance> {
    let (mut mass, mut count, mut before) = (Vec::new(), FIRST_LIKELIEST.min(most), f64::NAN);
    let base = chain.value(&model.base[senscert_check::calculus::program::START], 0)?;
    let base = float(&base.unwrap_or_default().coefficient(&[]));
    while chain.extend(&mut mass, count)? && count < most {
        let (Some(process), Some(rewards)) = (chain.process(), chain.values(&model.rewards)?)
        else {
            break;
        };
        let rewards = numbers(&rewards, |reward| from_checker(&reward.coefficient(&[])));
        let Some(optimum) = process.greatest(&rewards, ROUGH_BITS)? else { break };
        let gain = to_float(&optimum.values[0]);
        // No gain at all may only mean that the states that matter are not reached yet.
        if gain != 0.0 && (gain - before).abs() < LIKELIEST_PRECISION * (base + gain).abs() {
            break;
        }
        (before, count) = (gain, most.min(2 * count));
    }
    Ok(chain)
}
