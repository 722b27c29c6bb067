//! Sensitivity from a mean that is known exactly. By the mean value theorem, A is the largest size
//! of its gradient on a convex region that holds the domain.

use crate::budget::Budget;
use crate::numeric::number::{self, Q, ZERO, from_checker, to_checker};
use crate::positivity::{Prover, cases::bernstein};
use crate::search::ledger::Candidate;
use crate::search::state::Search;
use crate::search::target::Target;
use crate::synthesis::{Precision, Problem};
use crate::tuning::{BERNSTEIN_DEGREE, MAX_CURVED, UNROLLING_WORK};
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::algebra::{Atom, Condition, Polynomial, Rational, Region, Variables};
use senscert_check::calculus::certificate::{Argument, Slope};
use senscert_check::calculus::program::Subject;
use senscert_check::calculus::proof::{require, rounded};
use senscert_check::paper::rules::frame::disjuncts;
use senscert_check::{Error, Limit, Metric};

pub fn run(Search { task, ledger, solver, .. }: &mut Search, target: &mut Target) {
    let Some([lower, upper]) = target.pair(ledger).filter(|_| target.wants_sensitivity()) else {
        return;
    };
    let Some(mean) = upper.value.as_polynomial().filter(|_| lower.value == upper.value) else {
        return;
    };
    if task.subject.varies_in_a_term(&mean) {
        return;
    }
    // The mean may come from unrolling, and be as large as that can afford.
    let budget = &mut Budget::new(UNROLLING_WORK / 2, task.request.deadline);
    let stem = format!("slope of {}", target.label());
    solver.funded(budget, UNROLLING_WORK / 2, stem.clone(), |prover| {
        let region = hull(prover, task.subject, &mean)?;
        let Some(slope) = steepest(prover, task.subject, &region, &mean)? else { return Ok(None) };
        if target.constants(ledger).iter().any(|(a, b)| *a <= slope && b.is_zero()) {
            return Ok(None);
        }
        let by = Slope {
            of: target.of(),
            lower: lower.lemma,
            upper: upper.lemma,
            centre: None,
            below: "0".into(),
            above: "0".into(),
            region: region.condition().to_string(),
            slope: slope.to_string(),
        };
        ledger.prove(prover, Candidate::new(stem, Argument::Slope(Box::new(by)))).map(Some)
    });
}

/// A convex region that holds the domain: its convex atoms, and bounds on the mean's variables.
fn hull(prover: &mut Prover, subject: &Subject, mean: &Polynomial) -> Result<Region, Limit> {
    if mean.degree() <= 1 {
        return Ok(Region::default());
    }
    let domain = subject.domain.map(&|atom| rounded(atom, &subject.program.integers))?;
    let mut atoms = Vec::new();
    for part in domain.clone().conjuncts().into_iter().filter(|part| subject.is_convex(part)) {
        atoms.extend(if let Condition::Atom(atom) = part { Some(atom) } else { None });
    }
    let regions = disjuncts(&domain)?;
    for name in Variables::from_iter(mean.reads().cloned()) {
        for direction in [Polynomial::variable(&name), (-&Polynomial::variable(&name))?] {
            let levels = regions
                .iter()
                .map(|region| prover.lower_bound(region, &direction))
                .collect::<Result<Option<Vec<_>>, _>>()?;
            let least = levels.and_then(|levels| levels.into_iter().min());
            atoms.extend(least.map(|least| Atom {
                direction,
                offset: -&to_checker(&least),
                strict: false,
            }));
        }
    }
    Ok(Region::default().and(&atoms)?.unwrap_or_default())
}

/// A bound on the size of the gradient, in the norm that is dual to the metric.
fn steepest(
    prover: &mut Prover,
    subject: &Subject,
    region: &Region,
    mean: &Polynomial,
) -> Result<Option<Rational>, Error> {
    let partials =
        subject.vary.iter().map(|name| mean.derivative(name)).collect::<Result<Vec<_>, _>>()?;
    if subject.program.metric == Metric::Euclid {
        let squares = partials
            .iter()
            .try_fold(Polynomial::default(), |sum, partial| &sum + &(partial * partial)?)?;
        return Ok(greatest(prover, region, &squares)?.map(|square| {
            match number::root_bounds(&square) {
                (low, high) if low == high => to_checker(&high),
                (_, high) => to_checker(&number::round(&high, 6, RoundingMode::Ceiling)),
            }
        }));
    }
    let (constant, curved): (Vec<_>, Vec<_>) =
        partials.iter().partition(|partial| partial.degree() == 0);
    let base =
        constant.iter().fold(Rational::ZERO, |sum, partial| &sum + &partial.coefficient(&[]).abs());
    if curved.len() > MAX_CURVED {
        return Ok(None);
    }
    let mut most = ZERO;
    for signs in 0..1usize << curved.len() {
        let signed = |sum: Polynomial, (index, partial): (usize, &&Polynomial)| {
            if signs >> index & 1 == 0 { &sum + partial } else { &sum - partial }
        };
        let sum = curved.iter().enumerate().try_fold(Polynomial::constant(&base), signed)?;
        let Some(value) = greatest(prover, region, &sum)? else { return Ok(None) };
        most = most.max(value);
    }
    Ok(Some(to_checker(&number::shortened(most, 40, 8, RoundingMode::Ceiling))))
}

/// An upper bound on a polynomial over a region.
fn greatest(prover: &mut Prover, region: &Region, value: &Polynomial) -> Result<Option<Q>, Error> {
    if let Some(constant) = value.as_constant() {
        return Ok(Some(from_checker(&constant)));
    } else if value.degree() > 1
        && let Some(least) = bernstein::least(region, &(-value)?)?
    {
        return Ok(Some(number::shortened(-least, 32, 6, RoundingMode::Ceiling)));
    } else if value.degree() > BERNSTEIN_DEGREE {
        return Ok(None);
    }
    let mut problem = Problem::new(prover);
    let most = problem.unknown();
    require(
        &mut problem,
        "most",
        (&region.condition(), &Variables::new()),
        &(&most - value)?.into(),
    )?;
    let solution =
        problem.minimise(std::slice::from_ref(&most), Precision::Near { squares: true })?;
    Ok(solution.map(|solution| solution.number(&most)).transpose()?.as_ref().map(from_checker))
}
