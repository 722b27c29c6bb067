//! One stage's polynomial of an envelope, given the next stage's.

use crate::positivity::Prover;
use crate::search::tactics::paper::basis;
use crate::search::tactics::paper::findings::Analysed;
use crate::synthesis::{Precision, Problem, template};
use senscert_check::algebra::{Atom, Monomial, Polynomial, Rational, Variables};
use senscert_check::paper::rules::envelope::{Envelope, Side};
use senscert_check::paper::rules::{Judge, Judged};
use senscert_check::{Error, Limit};
use std::collections::BTreeSet;

/// Splits `next` into the terms that pass through the stage, and the monomials that get a new
/// coefficient. A counter passes through too, since no other coefficient could be right for it.
fn by_contact(stage: &Analysed, next: &Polynomial) -> Result<(Polynomial, Vec<Polynomial>), Limit> {
    let (mut carried, mut touched) = (Vec::new(), BTreeSet::new());
    for (monomial, coefficient) in next.terms() {
        let factors = template::split(monomial).1;
        let is_counter = matches!(factors, [name] if stage.counters.contains(name));
        if !is_counter && factors.iter().any(|name| stage.frame.stage.assigned.contains(name)) {
            touched.insert(Monomial::new(factors.to_vec()));
        } else {
            carried.push((monomial.clone(), coefficient.clone()));
        }
    }
    let term = |monomial| Polynomial::term(monomial, Rational::ONE);
    Ok((Polynomial::collect(carried)?, touched.into_iter().map(term).collect()))
}

/// What a stage's polynomial may be made of, besides the terms of `next` that pass through it.
pub fn bases(
    stage: &Analysed,
    envelope: Envelope,
    next: &Polynomial,
    degree: usize,
) -> Result<Vec<Vec<Polynomial>>, Limit> {
    let (body, mut extra) = (stage.frame.stage, by_contact(stage, next)?.1);
    let read = Variables::from_iter(extra.iter().flat_map(Polynomial::reads).cloned());
    let counted = next.reads().filter(|name| stage.counters.contains(*name)).cloned();
    let mut variables = body.needs(&counted.chain(read.clone()).collect(), &body.tested())?;
    variables.retain(|name| read.contains(name) || !stage.counters.contains(name));
    if !envelope.may_be_untame() {
        let Some(tame) = &stage.tame else { return Ok(Vec::new()) };
        variables = &variables & tame;
    }
    if let Some(ranking) = stage
        .ranking
        .as_ref()
        .filter(|ranking| envelope.output.is_none() && ranking.eta.degree() > degree)
    {
        extra.push(Atom::new(&ranking.eta, false)?.direction);
    }
    extra.retain(|term| term.reads().all(|name| variables.contains(name)));
    let mut bases = basis::bases(body, &variables, degree)?;
    for basis in &mut bases {
        let missing = Vec::from_iter(extra.iter().filter(|term| !basis.contains(term)).cloned());
        basis.splice(0..0, missing);
    }
    Ok(bases)
}

/// A stage's polynomial with unknown coefficients, already required to meet the rule.
pub fn candidate(
    problem: &mut Problem,
    stage: &Analysed,
    envelope: Envelope,
    next: &Polynomial,
    basis: &[Polynomial],
) -> Result<Polynomial, Error> {
    let body = stage.frame.stage;
    if let (None, [cell]) = (body.guard, &body.cells[..]) {
        return Ok(body.expectation(cell, next)?);
    }
    let u = (&by_contact(stage, next)?.0 + &problem.combination(basis)?)?;
    premises(stage, envelope, &u, next, problem)?;
    Ok(u)
}

fn premises(
    stage: &Analysed,
    envelope: Envelope,
    u: &Polynomial,
    next: &Polynomial,
    judge: &mut dyn Judge,
) -> Judged {
    if envelope.may_be_untame() && !stage.all_tame {
        envelope.non_negative(&stage.frame, u, judge)?;
    }
    envelope.stage(&stage.frame, u, next, judge)
}

fn signed(side: Side, value: &Polynomial) -> Result<Polynomial, Limit> {
    value.scaled(&side.sign())
}

pub fn tightest(
    prover: &mut Prover,
    stage: &Analysed,
    envelope: Envelope,
    next: &Polynomial,
    basis: &[Polynomial],
    known: Option<&Polynomial>,
) -> Result<Option<Polynomial>, Error> {
    let (mut problem, frame) = (Problem::new(prover), &stage.frame);
    let u = candidate(&mut problem, stage, envelope, next, basis)?;
    if !template::has_unknowns(&u) {
        return Ok(Some(u));
    }
    if let Some(known) = known {
        let gain = signed(envelope.side, &(known - &u)?)?;
        frame.entry.iter().try_for_each(|case| problem.demand(&case.region, &gain))?;
    }
    let objectives = basis::lowness(
        &signed(envelope.side, &u)?,
        &[&frame.entering[..], &frame.skipping].concat(),
    )?;
    Ok(problem
        .minimise(&objectives, Precision::Exact)?
        .map(|solution| solution.polynomial(&u))
        .transpose()?)
}

/// `(η − K)/ε` on top of the later stages' iterations, for when the LP is too hard.
pub fn ranking_bound(
    prover: &mut Prover,
    stage: &Analysed,
    envelope: Envelope,
    next: &Polynomial,
) -> Result<Option<Polynomial>, Error> {
    let Some(ranking) = stage.ranking.as_ref().filter(|_| envelope.may_be_untame()) else {
        return Ok(None);
    };
    let u = (&(&ranking.eta - &Polynomial::constant(&ranking.k))?
        .scaled(&ranking.epsilon.inverse()?)?
        + next)?;
    Ok(prover.proves(|judge| premises(stage, envelope, &u, next, judge))?.then_some(u))
}
