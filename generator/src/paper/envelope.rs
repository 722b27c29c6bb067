//! Finds envelopes, stage by stage from the last, and the sensitivity that a pair of them gives.

use super::basis;
use super::bridge::impose;
use super::findings::{Analysed, Chain, Envelopes};
use super::search::Search;
use crate::budget::Allowance;
use crate::prover::Prover;
use crate::solve::{Precision, Problem, Solution, Template};
use senscert_check::algebra::{Atom, Monomial, Polynomial, Rational, Variable, Variables};
use senscert_check::paper::rules::distance::{Distance, Twin};
use senscert_check::paper::rules::envelope::{self, Envelope, Side};
use senscert_check::paper::rules::{Judge, Judged};
use senscert_check::paper::semantics::Model;
use senscert_check::{Error, Limit};
use std::collections::BTreeSet;

const SIDES: [Side; 2] = [Side::Lower, Side::Upper];

impl Search<'_> {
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
            let after = &Template::from(next.clone());
            let found = (degree..=self.degree).find_map(|degree| {
                let allowance = if degree == 1 { Allowance::Linear } else { Allowance::Polynomial };
                let bases = self
                    .budget
                    .attempt(Allowance::Linear, || Ok(bases(stage, envelope, after, degree)?))?;
                bases.iter().find_map(|basis| {
                    let search = || tightest(self.prover, stage, envelope, after, basis, known);
                    self.budget.attempt(allowance, search).flatten()
                })
            });
            let mut from_ranking = || {
                self.budget.attempt(Allowance::Linear, || {
                    ranking_bound(self.prover, stage, envelope, next)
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
        let (model, prover) = (self.model, &mut *self.prover);
        let separate = self.budget.attempt(Allowance::Linear, || {
            let closest = closest(
                Problem::new(prover),
                model,
                stages,
                output,
                [&lower[0].clone().into(), &upper[0].clone().into()],
                Vec::new(),
            )?;
            Ok((closest.map(|(_, spread)| spread), (&upper[0] - &lower[0])?.degree() == 0))
        });
        let parallel;
        (found.spread, parallel) = separate.unwrap_or_default();
        if !parallel && let Some((_, b)) = &found.spread {
            let together = self.budget.attempt(Allowance::Polynomial, || {
                jointly(prover, model, stages, output, [lower, upper])
            });
            if let Some((chains, spread)) = together.flatten().filter(|(_, (_, closer))| closer < b)
            {
                *found = Envelopes { sides: chains.map(Some), spread: Some(spread) };
            }
        }
    }
}

/// Splits `next` into the terms that pass through the stage, and the monomials that get a new
/// coefficient. A counter passes through too, since no other coefficient could be right for it.
fn by_contact(stage: &Analysed, next: &Template) -> Result<(Template, Vec<Polynomial>), Limit> {
    let is_touched = |monomial: &Monomial| {
        monomial.factors().iter().any(|name| stage.frame.stage.assigned.contains(name))
            && !matches!(monomial.factors(), [name] if stage.counters.contains(name))
    };
    let carried = next.map(|part| {
        Polynomial::collect(part.terms().iter().filter(|(own, _)| !is_touched(own)).cloned())
    })?;
    let monomials = next.parts().flat_map(|(_, part)| part.terms()).map(|(own, _)| own);
    let touched = BTreeSet::from_iter(monomials.filter(|own| is_touched(own)));
    let term = |own: &Monomial| Polynomial::term(own.clone(), Rational::ONE);
    Ok((carried, touched.into_iter().map(term).collect()))
}

/// What a stage's polynomial may be made of, besides the terms of `next` that pass through it.
fn bases(
    stage: &Analysed,
    envelope: Envelope,
    next: &Template,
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
fn candidate(
    problem: &mut Problem,
    stage: &Analysed,
    envelope: Envelope,
    next: &Template,
    basis: &[Polynomial],
) -> Result<Template, Error> {
    let body = stage.frame.stage;
    if let (None, [cell]) = (body.guard, &body.cells[..]) {
        return Ok(next.map(|part| body.expectation(cell, part))?);
    }
    let u = by_contact(stage, next)?.0.plus(&problem.combination(basis)?)?;
    impose(problem, [&u, next], |[u, next], judge| premises(stage, envelope, u, next, judge))?;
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

fn signed(side: Side, value: &Template) -> Result<Template, Limit> {
    value.scaled(&side.sign())
}

fn tightest(
    prover: &mut Prover,
    stage: &Analysed,
    envelope: Envelope,
    next: &Template,
    basis: &[Polynomial],
    known: Option<&Polynomial>,
) -> Result<Option<Polynomial>, Error> {
    let (mut problem, frame) = (Problem::new(prover), &stage.frame);
    let u = candidate(&mut problem, stage, envelope, next, basis)?;
    if let Some(u) = u.known() {
        return Ok(Some(u));
    }
    if let Some(known) = known {
        let gain = signed(envelope.side, &Template::from(known.clone()).minus(&u)?)?;
        frame.entry.iter().try_for_each(|case| problem.demand(&case.region, &gain))?;
    }
    let objectives = basis::lowness(
        &signed(envelope.side, &u)?,
        &[&frame.entering[..], &frame.skipping].concat(),
    )?;
    Ok(problem
        .minimise(&objectives, Precision::Exact)?
        .map(|solution| solution.fill(&u))
        .transpose()?)
}

/// `(η − K)/ε` on top of the later stages' iterations, for when the LP is too hard.
fn ranking_bound(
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

type Spread = (Rational, Rational);

/// Solves `problem` for the least B, then the least A, then the `rest`.
fn closest(
    mut problem: Problem,
    model: &Model,
    stages: &[Analysed],
    output: &Variable,
    [lower, upper]: [&Template; 2],
    rest: Vec<Template>,
) -> Result<Option<(Solution, Spread)>, Error> {
    let (b, a) = (problem.non_negative(), problem.non_negative());
    let inputs = Twin::new(&Distance::of_inputs(model), &model.variables)?;
    impose(&mut problem, [lower, upper, &a, &b], |[lower, upper, a, b], judge| {
        envelope::spread(&stages[0].frame, &inputs, output, [lower, upper], [a, b], judge)
    })?;
    let Some(solution) =
        problem.minimise(&[vec![b.clone(), a.clone()], rest].concat(), Precision::Exact)?
    else {
        return Ok(None);
    };
    let spread = (solution.number(&a)?, solution.number(&b)?);
    Ok(Some((solution, spread)))
}

/// Chooses both envelopes afresh, up to the first loop, for the least spread.
fn jointly(
    prover: &mut Prover,
    model: &Model,
    stages: &[Analysed],
    output: &Variable,
    known: [&Chain; 2],
) -> Result<Option<([Chain; 2], Spread)>, Error> {
    let open = stages.iter().position(|stage| stage.ranking.is_some()).unwrap_or(0);
    let (mut problem, mut chains) = (
        Problem::new(prover),
        known.map(|chain| Vec::from_iter(chain.iter().cloned().map(Template::from))),
    );
    for (side, chain) in SIDES.into_iter().zip(&mut chains) {
        let envelope = Envelope { output: Some(output), side };
        for index in (0..=open).rev() {
            let next = chain.get(index + 1).cloned().unwrap_or_else(|| envelope.last().into());
            let bases = bases(&stages[index], envelope, &next, chain[index].degree().max(1))?;
            let Some(basis) = bases.first() else { return Ok(None) };
            chain[index] = candidate(&mut problem, &stages[index], envelope, &next, basis)?;
        }
    }
    let [lower, upper] = chains.each_ref().map(|chain| &chain[0]);
    let width = basis::lowness(&upper.minus(lower)?, &stages[0].frame.entry)?;
    let Some((solution, spread)) = closest(problem, model, stages, output, [lower, upper], width)?
    else {
        return Ok(None);
    };
    let [lower, upper] =
        chains.map(|chain| chain.iter().map(|u| solution.fill(u)).collect::<Result<_, _>>());
    Ok(Some(([lower?, upper?], spread)))
}
