//! Sensitivity between finitely many inputs: the steepest rise from one row of a table to another.
//! Its witness goes through every pair of inputs.

use super::bound::InputTable;
use super::{Tabled, table};
use crate::positivity::Prover;
use crate::search::ledger::{Candidate, Ledger};
use crate::search::solver::Found;
use crate::search::tactics::apart::shortened;
use crate::search::target::Target;
use crate::tuning::MAX_PAIRS;
use senscert_check::algebra::Rational;
use senscert_check::calculus::certificate::Argument;
use senscert_check::calculus::program::twinned;
use senscert_check::calculus::rules::affine;
use senscert_check::{Limit, Side};

pub fn prove(
    prover: &mut Prover,
    ledger: &mut Ledger,
    target: &Target,
    [lower, upper]: [&Tabled; 2],
) -> Found<String> {
    let (names, vary) = (&upper.inputs.names, &ledger.theory.subject.vary);
    let moves = Vec::from_iter(names.iter().map(|name| vary.contains(name)));
    let symbolic =
        upper.inputs.symbolic()?.filter(|own| own.degree() <= 1 && !own.compounds().any(|_| true));
    let is_shared =
        |own: &_| lower.inputs.symbolic().is_ok_and(|other| other.as_ref() == Some(own));
    let Some(symbolic) = symbolic.filter(is_shared) else { return Ok(None) };
    if !moves.contains(&true)
        || *names != lower.inputs.names
        || upper.inputs.rows.len().pow(2) > 4 * MAX_PAIRS
    {
        return Ok(None);
    }
    let (mut slope, mut gap, mut pairs) = (Rational::ZERO, Rational::ZERO, Vec::new());
    for (first, high) in &upper.inputs.rows {
        for (second, low) in &lower.inputs.rows {
            let gaps = || first.iter().zip(second).map(|(a, b)| (a - b).abs());
            if gaps().zip(&moves).all(|(gap, moves)| *moves || gap.is_zero()) {
                let rise = &high.coefficient(&[]) - &low.coefficient(&[]);
                match gaps().max().filter(Rational::is_positive) {
                    Some(distance) => slope = slope.max(rise.over(&distance)?),
                    None => gap = gap.max(rise),
                }
                let moved = second.iter().zip(&moves).filter(|(_, moves)| **moves).map(|it| it.0);
                pairs.push(Vec::from_iter(first.iter().chain(moved).cloned()));
            }
        }
    }
    let shares =
        symbolic.terms().iter().filter(|(own, _)| own.factors().iter().any(|it| vary.contains(it)));
    let slope = shares.fold(slope, |sum, (_, share)| &sum + &share.abs());
    let constants = (shortened(slope, Side::Upper), shortened(gap, Side::Upper));
    if pairs.len() > MAX_PAIRS || !target.is_improved_by(ledger, &constants) {
        return Ok(None);
    }
    let twins = names.iter().filter(|name| vary.contains(*name)).map(twinned);
    let names = Vec::from_iter(names.iter().cloned().chain(twins));
    let tree = table::tree(&names, &Vec::from_iter(pairs.iter().map(Vec::as_slice)), false)?;
    let (lower, upper, bound) =
        (lower.lemma.clone(), upper.lemma.clone(), affine(&constants.0, &constants.1)?);
    let by = Argument::Spread { of: target.of(), lower, upper, bound: bound.to_string() };
    let candidate = Candidate::new(format!("spread of the table of {}", target.label()), by);
    ledger
        .prove(prover, Candidate { plans: [("bound".into(), tree)].into(), ..candidate })
        .map(Some)
}

impl InputTable {
    /// What the bound has beside its constant, if that is the same at every input.
    fn symbolic(&self) -> Result<Option<senscert_check::Polynomial>, Limit> {
        let common = self.common()?;
        let common = (&common - &senscert_check::Polynomial::constant(&common.coefficient(&[])))?;
        let rest = self.rows.iter().map(|(_, value)| value - &common);
        Ok(rest
            .collect::<Result<Vec<_>, _>>()?
            .iter()
            .all(|rest| rest.degree() == 0)
            .then_some(common))
    }
}
