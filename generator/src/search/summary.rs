//! Chooses, among all that is proved of a target, the results to state.

use super::analysis::basis;
use super::annotate::{Family, System};
use super::ledger::Draft;
use super::search::Search;
use super::target::{Cited, SIDES, Target, constants};
use super::tuning::{MAX_CELLS, WORTHWHILE};
use crate::positivity::Prover;
use crate::positivity::cases::plan;
use senscert_check::algebra::{Function, Polynomial, Region};
use senscert_check::calculus::certificate::{Argument, Finding};
use senscert_check::calculus::program::Subject;
use senscert_check::calculus::proof::Case;
use senscert_check::{Error, Limit, Side};

/// A function that equals this one on the domain, with as few guards as are found.
pub fn on_domain(
    prover: &mut Prover,
    subject: &Subject,
    function: &Function,
) -> Result<Function, Limit> {
    let Some(case) = Case::new(&subject.program.integers, &subject.domain, function)?
        .filter(|_| function.as_polynomial().is_none())
    else {
        return Ok(function.clone());
    };
    let cells = plan::cells(prover, &case, MAX_CELLS)?.1;
    let mut disjoint = Function::default();
    for cell in &cells {
        disjoint.add_term(
            Region::default().and(&cell.chosen)?.unwrap_or_default(),
            cell.goal.clone(),
        )?;
    }
    let uniform = cells
        .first()
        .filter(|first| cells.iter().all(|cell| cell.goal == first.goal))
        .map(|first| first.goal.clone().into());
    let length = |function: &Function| {
        function.terms().keys().map(|guard| guard.atoms().len()).sum::<usize>()
    };
    Ok(uniform.unwrap_or_else(|| {
        if length(&disjoint) <= length(&case.goal) { disjoint } else { case.goal }
    }))
}

impl Search<'_> {
    /// The best bounds on the mean, the claims on its sensitivity that no other one beats, and the
    /// target's own findings.
    pub fn results(&mut self, target: &Target) -> Vec<Cited> {
        let (of, mut results) = (target.of(), Vec::new());
        let [lower, upper] = SIDES.map(|side| self.bounds_to_state(target, side));
        match (&lower[..], &upper[..]) {
            ([(one, low)], [(other, high)]) if low == high => {
                results.push((
                    Finding::Exactly { of: of.clone(), mean: low.to_string() },
                    vec![one.clone(), other.clone()],
                ));
            }
            _ => {
                for (side, (lemma, bound)) in SIDES
                    .into_iter()
                    .zip([lower, upper])
                    .flat_map(|(side, bounds)| bounds.into_iter().map(move |bound| (side, bound)))
                {
                    results.push((
                        Finding::Bound { of: of.clone(), side, bound: bound.to_string() },
                        vec![lemma],
                    ));
                }
            }
        }
        let known = self.ledger.sensitivities(&target.payoff);
        for (position, (lemma, rule, bound)) in known.iter().enumerate() {
            let beats = |(index, (.., other)): (usize, &(_, _, Polynomial))| match (
                constants(other),
                constants(bound),
            ) {
                (Some(other), Some(own)) => {
                    other.0 <= own.0 && other.1 <= own.1 && (other != own || index < position)
                }
                (Some(_), None) => true,
                (None, _) => other == bound && index < position,
            };
            let restates = |(finding, lemmas): &Cited| {
                matches!(finding, Finding::Sensitivity { .. }) && lemmas.contains(lemma)
            };
            // Every claim of the paper's rules stays, as its JSON has always listed them all.
            if !target.findings.iter().any(restates)
                && (self.ledger.is_paper(lemma) || !known.iter().enumerate().any(beats))
            {
                results.push((
                    Finding::Sensitivity { of: of.clone(), rule: *rule, bound: bound.to_string() },
                    vec![lemma.clone()],
                ));
            }
        }
        results.into_iter().chain(target.findings.iter().cloned()).collect()
    }

    /// A polynomial bound that is nowhere worse than the paper's, and then one that beats it at
    /// some inputs, if there is one.
    fn bounds_to_state(&mut self, target: &Target, side: Side) -> Vec<(String, Function)> {
        let Some(best) = self.best(target, side) else { return Vec::new() };
        let all = self.ledger.bounds(&target.payoff, side, None);
        let paper = all.iter().find(|(lemma, _)| self.ledger.is_paper(lemma)).cloned();
        let mut plain = paper.clone();
        if plain.as_ref() != Some(&best) {
            let known = paper.as_ref().map(|(_, bound)| bound);
            plain = self
                .attempt(format_args!("a polynomial for {side:?} {}", target.label()), |search| {
                    search.flatten(target, side, &best, known)
                })
                .or(plain);
        }
        let plain = plain
            .or_else(|| all.iter().rfind(|(_, bound)| bound.as_polynomial().is_some()).cloned());
        let beats = |(_, plain): &(String, Function)| {
            let heights = self
                .heights(target, side, plain)
                .into_iter()
                .zip(self.heights(target, side, &best.1));
            *plain != best.1
                && (self.exact(target).is_some()
                    || self.effort == super::Effort::Tight
                    || heights
                        .into_iter()
                        .any(|(old, new)| old - new > WORTHWHILE / 50.0 * old.abs()))
        };
        let further = plain.as_ref().is_none_or(beats).then(|| best.clone());
        plain.into_iter().chain(further).collect()
    }

    /// The lowest polynomial that is at least `bound` on the domain, and at most `known`.
    fn flatten(
        &mut self,
        target: &Target,
        side: Side,
        (from, bound): &(String, Function),
        known: Option<&Function>,
    ) -> Result<Option<(String, Function)>, Error> {
        let (subject, sign) = (self.subject, side.sign());
        if known.is_none() && bound.as_polynomial().is_some()
            || self.exact(target).is_some_and(|mean| mean.as_polynomial().is_some())
        {
            return Ok(Some((from.clone(), bound.clone())));
        }
        let (domain, signed) =
            ((&subject.domain, &subject.program.integers), Family::from(bound.scaled(&sign)?));
        let read = &bound.reads() | &known.map(Function::reads).unwrap_or_default();
        let least = bound
            .terms()
            .values()
            .chain(known.iter().flat_map(|known| known.terms().values()))
            .map(Polynomial::degree)
            .max()
            .unwrap_or(0);
        for degree in (1..=least.max(1) + usize::from(known.is_none()))
            .filter(|degree| *degree == 1 || *degree >= least)
        {
            let mut system = System::new(&mut self.prover);
            let terms =
                Vec::from_iter(basis::polynomials(&read, degree)?.into_iter().map(Function::from));
            let flat = system.combination(&terms)?;
            system.demand("bound", domain, &flat.minus(&signed)?)?;
            if let Some(known) = known {
                system.demand("", domain, &Family::from(known.scaled(&sign)?).minus(&flat)?)?;
            }
            let Some(values) = system
                .minimise(&[flat.slope(&self.inputs)?, flat.total(&self.inputs.near)?], false)?
            else {
                continue;
            };
            let flat = values.fill(&flat)?.scaled(&sign)?;
            if Some(&flat) == known {
                return Ok(None);
            } else if flat == *bound {
                return Ok(Some((from.clone(), flat)));
            }
            let by = Argument::Weaken {
                from: from.clone(),
                of: target.of(),
                side,
                bound: flat.to_string(),
            };
            let draft = Draft::new(format!("{from}, as a polynomial"), by, [from.clone()]);
            return Ok(Some((self.prove(Draft { plans: values.plans, ..draft })?, flat)));
        }
        Ok(None)
    }
}
