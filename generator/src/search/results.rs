//! Chooses, among all that is proved of a target, the results to state.

use super::annotation::{basis, slope_far_out};
use super::defined;
use super::ledger::{Candidate, Ledger, MeanBound, SensitivityBound};
use super::request::Effort;
use super::solver::Found;
use super::state::Search;
use super::target::{Cited, SIDES, Target, constants, vanishes};
use crate::analysis::degree;
use crate::positivity::{Prover, cases::plan};
use crate::symbolic::{fraction::simplified, has_terms};
use crate::synthesis::{Precision, Problem, template};
use crate::tuning::{ATTEMPT_WORK, CLOSED_FORM_WORK, MAX_CELLS, RESULTS_WORK, WORTHWHILE};
use senscert_check::algebra::{Function, Polynomial, Region};
use senscert_check::calculus::certificate::{Argument, Finding};
use senscert_check::calculus::program::Subject;
use senscert_check::calculus::proof::Case;
use senscert_check::calculus::rules::is_weaker;
use senscert_check::{Limit, Side};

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
    let cells = plan::pieces(prover, &case, MAX_CELLS)?;
    let mut disjoint = Function::default();
    for cell in &cells {
        disjoint.add_term(
            Region::default().and(&cell.chosen)?.unwrap_or_default(),
            cell.goal.clone(),
        )?;
    }
    let general = cells.iter().min_by_key(|cell| cell.solved.len());
    let uniform = general
        .filter(|general| cells.iter().all(|cell| fits(&general.goal, cell) == Ok(true)))
        .map(|general| general.goal.clone().into());
    let length = |function: &Function| {
        function.terms().keys().map(|guard| guard.atoms().len()).sum::<usize>()
    };
    Ok(uniform.unwrap_or_else(|| {
        if length(&disjoint) <= length(&case.goal) { disjoint } else { case.goal }
    }))
}

/// Whether a formula has the cell's value there. It may do so by the cell's equations, as
/// `0.9^n·x` does at n = 0, unless those make an exponent negative.
fn fits(formula: &Polynomial, cell: &plan::Cell) -> Result<bool, Limit> {
    if cell.solved.is_empty() && !has_terms(formula) {
        return Ok(cell.goal == *formula);
    }
    let there = |value: &Polynomial| {
        let mut equations = cell.solved.iter().map(|equation| [equation.clone()].into());
        equations.try_fold(value.clone(), |value, equation| value.substitute(&equation))
    };
    for (_, term) in formula.compounds() {
        if let [base, exponent] = &term.arguments[..]
            && base.degree() > 0
            && there(exponent)?.as_constant().is_some_and(|it| it.is_negative())
        {
            return Ok(false);
        }
    }
    Ok(simplified(&(&there(formula)? - &cell.goal)?)?.terms().is_empty())
}

/// The best bounds on the mean, the claims on its sensitivity that no other one beats, and the
/// target's own findings.
pub fn choose(search: &mut Search, target: &mut Target) -> Vec<Cited> {
    target.hidden.clear();
    let results = candidates(search, target);
    let mut chosen = Vec::new();
    search.solver.finish_with(RESULTS_WORK);
    for (finding, lemmas) in results {
        match defined::result(search, (finding, lemmas.clone())) {
            Some(result) => chosen.push(result),
            None => target.hidden.extend(lemmas),
        }
    }
    // A bound that is not shown to be defined gives way to the next best.
    if !target.hidden.is_empty() {
        let results = candidates(search, target).into_iter();
        chosen = results.filter_map(|result| defined::result(search, result)).collect();
    }
    chosen
}

fn candidates(search: &mut Search, target: &Target) -> Vec<Cited> {
    // What was found deserves its summary, even if the search has used up its work or its time.
    search.solver.finish_with(RESULTS_WORK);
    search.solver.trace.tactic("results");
    let (of, mut results) = (target.of(), Vec::new());
    let bounds = SIDES.map(|side| {
        let mut bounds = bounds_to_state(search, target, side);
        // A table takes the place of a formula with pieces.
        if let Some(table) = target
            .best(&search.ledger, side)
            .filter(|best| target.tables.contains(&best.lemma) && !bounds.contains(best))
        {
            bounds.retain(|bound| is_polynomial(&bound.value));
            bounds.truncate(1);
            bounds.push(table);
        }
        bounds
    });
    match bounds.each_ref().map(Vec::as_slice) {
        [[lower], [upper]] if lower.value == upper.value => {
            let exact = Finding::Exactly { of: of.clone(), mean: lower.value.to_string() };
            results.push((exact, vec![lower.lemma.clone(), upper.lemma.clone()]));
        }
        _ => {
            for (side, bounds) in SIDES.into_iter().zip(bounds) {
                results.extend(bounds.into_iter().map(|MeanBound { lemma, value }| {
                    (Finding::Bound { of: of.clone(), side, bound: value.to_string() }, vec![lemma])
                }));
            }
        }
    }
    let known = search.ledger.sensitivities(&target.payoff);
    for (position, SensitivityBound { lemma, rule, value }) in known.iter().enumerate() {
        let beats = |(index, other): (usize, &SensitivityBound)| match (
            constants(&other.value),
            constants(value),
        ) {
            _ if other.value == *value => index < position,
            (Some(other), Some(own)) => other.0 <= own.0 && other.1 <= own.1,
            // A bound with a power, such as a rate of forgetting, can be far below any constant. So
            // can one that vanishes with δ.
            (other, _) => {
                other.is_some_and(|(_, b)| b.is_zero() || !vanishes(value)) && !has_terms(value)
            }
        };
        let restates = |(finding, lemmas): &Cited| {
            matches!(finding, Finding::Sensitivity { .. }) && lemmas.contains(lemma)
        };
        // Every claim of the paper's rules stays, since the JSON promises to list them all.
        if !target.findings.iter().any(restates)
            && (search.ledger.paper() == Some(lemma) || !known.iter().enumerate().any(beats))
        {
            let claim =
                Finding::Sensitivity { of: of.clone(), rule: *rule, bound: value.to_string() };
            results.push((claim, vec![lemma.clone()]));
        }
    }
    results.extend(target.findings.iter().cloned());
    results
}

/// Whether it has neither pieces nor terms.
fn is_polynomial(bound: &Function) -> bool {
    bound.as_polynomial().is_some_and(|value| !has_terms(&value))
}

/// A polynomial bound that is nowhere worse than the paper's, and then one that beats it at some
/// inputs, if there is one.
fn bounds_to_state(
    Search { ledger, solver, .. }: &mut Search,
    target: &Target,
    side: Side,
) -> Vec<MeanBound> {
    let all = target.formulas(ledger, side);
    let Some(best) = target.best_of(side, all.clone()) else { return Vec::new() };
    let paper = all.iter().find(|bound| ledger.paper() == Some(&bound.lemma));
    let is_plain =
        is_polynomial(&best.value) && (paper.is_none() || target.exact(ledger).is_some());
    if is_plain || paper == Some(&best) {
        return vec![best];
    }
    // Rounding can leave the best bound a hair beyond the paper's somewhere. Then no polynomial
    // lies between the two, and the next best bound is tried.
    let runner_up = all.iter().rfind(|bound| **bound != best && Some(*bound) != paper);
    let plain = [Some(&best), runner_up.filter(|_| paper.is_some())]
        .into_iter()
        .flatten()
        .find_map(|from| {
            let what = format_args!("a polynomial for {side:?} {}", target.label());
            let share = if from.value.is_partial() { CLOSED_FORM_WORK / 12 } else { ATTEMPT_WORK };
            solver
                .measured(share, what, |prover| flatten(prover, ledger, target, side, from, paper))
                .0
        })
        .or(paper.cloned())
        .or_else(|| all.iter().rfind(|bound| is_polynomial(&bound.value)).cloned());
    let beats = |plain: &MeanBound| {
        let mut heights =
            target.heights(side, &plain.value).into_iter().zip(target.heights(side, &best.value));
        plain.value != best.value
            && (target.exact(ledger).is_some()
                || solver.effort == Effort::Tight
                || heights.any(|(old, new)| old - new > WORTHWHILE / 50.0 * old.abs()))
    };
    let further = plain.as_ref().is_none_or(beats).then(|| best.clone());
    plain.into_iter().chain(further).collect()
}

/// The tightest polynomial that follows from `best` on the domain, and that implies the `paper`'s.
fn flatten(
    prover: &mut Prover,
    ledger: &mut Ledger,
    target: &Target,
    side: Side,
    best: &MeanBound,
    paper: Option<&MeanBound>,
) -> Found<MeanBound> {
    let known = paper.map(|bound| &bound.value);
    let (subject, sign) = (ledger.theory.subject, side.sign());
    let read = &best.value.reads() | &known.map(Function::reads).unwrap_or_default();
    let least = degree(&best.value).max(known.map_or(0, degree));
    let degrees = 1..=least.max(1) + usize::from(known.is_none());
    for degree in degrees.filter(|degree| *degree == 1 || *degree >= least) {
        let mut problem = Problem::new(prover);
        let height = Function::from(problem.combination(&basis::polynomials(&read, degree)?)?);
        let flat = height.scaled(&sign)?;
        // The two obligations have the same name, and it is the later one whose plan is kept.
        known.iter().try_for_each(|known| is_weaker(&mut problem, subject, side, known, &flat))?;
        is_weaker(&mut problem, subject, side, &flat, &best.value)?;
        let objectives = [
            slope_far_out(&height, &target.samples)?,
            template::total(&height, &target.samples.near)?,
        ];
        let Some(solution) = problem.minimise(&objectives, Precision::Near { squares: false })?
        else {
            continue;
        };
        let value = solution.function(&flat)?;
        if Some(&value) == known {
            return Ok(paper.cloned());
        } else if value == best.value {
            return Ok(Some(best.clone()));
        }
        let (from, bound) = (best.lemma.clone(), value.to_string());
        let candidate = Candidate::new(
            format!("{from}, as a polynomial"),
            Argument::Weaken { from, of: target.of(), side, bound },
        );
        let lemma = ledger.prove(prover, Candidate { plans: solution.plans, ..candidate })?;
        return Ok(Some(MeanBound { lemma, value }));
    }
    Ok(None)
}
