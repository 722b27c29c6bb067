//! Sensitivity from the slope of a mean that is known exactly.

use crate::numeric::number::{self, Q, ZERO, from_checker, to_checker};
use crate::positivity::Prover;
use crate::positivity::cases::bernstein;
use crate::search::annotate::{Family, System};
use crate::search::ledger::Draft;
use crate::search::search::Search;
use crate::search::target::Target;
use crate::search::tuning::{BERNSTEIN_DEGREE, MAX_CURVED, UNROLLING_WORK};
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::algebra::{Atom, Condition, Function, Polynomial, Rational, Region, Variables};
use senscert_check::calculus::certificate::{Argument, Slope};
use senscert_check::calculus::program::Subject;
use senscert_check::calculus::proof::rounded;
use senscert_check::paper::rules::frame::disjuncts;
use senscert_check::{Error, Limit, Metric};

pub fn run(search: &mut Search, target: &mut Target) {
    let Some([(lower, low), (upper, high)]) =
        search.pair(target).filter(|_| target.wants_sensitivity())
    else {
        return;
    };
    let Some(mean) = high.as_polynomial().filter(|_| low == high) else { return };
    let purse = search.purse.another(UNROLLING_WORK / 2);
    search.attempt_from(
        &purse,
        UNROLLING_WORK / 2,
        format_args!("slope of {}", target.label()),
        |search| {
            let region = hull(&mut search.prover, search.subject, &mean)?;
            let Some(slope) = steepest(&mut search.prover, search.subject, &region, &mean)? else {
                return Ok(None);
            };
            if search.constants(target).iter().any(|(a, b)| *a <= slope && b.is_zero()) {
                return Ok(None);
            }
            let (cites, zero) = ([lower.clone(), upper.clone()], || "0".to_string());
            let (region, slope) = (region.condition().to_string(), slope.to_string());
            let by = Slope {
                of: target.of(),
                lower,
                upper,
                centre: None,
                below: zero(),
                above: zero(),
                region,
                slope,
            };
            search
                .prove(Draft::new(
                    format!("slope of {}", target.label()),
                    Argument::Slope(Box::new(by)),
                    cites,
                ))
                .map(Some)
        },
    );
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
    let short = if number::bits(&most) > 40 {
        number::round(&most, 8, RoundingMode::Ceiling)
    } else {
        most
    };
    Ok(Some(to_checker(&short)))
}

fn greatest(prover: &mut Prover, region: &Region, value: &Polynomial) -> Result<Option<Q>, Error> {
    if let Some(constant) = value.as_constant() {
        return Ok(Some(from_checker(&constant)));
    } else if value.degree() > 1
        && let Some(least) = bernstein::least(region, &(-value)?)?
    {
        return Ok(Some(if number::bits(&least) > 32 {
            number::round(&-least, 6, RoundingMode::Ceiling)
        } else {
            -least
        }));
    } else if value.degree() > BERNSTEIN_DEGREE {
        return Ok(None);
    }
    let mut system = System::new(prover);
    let most = system.combination([&Polynomial::one().into()])?;
    system.demand(
        "",
        (&region.condition(), &Variables::new()),
        &most.minus(&Family::from(Function::from(value.clone())))?,
    )?;
    let values = system.minimise(std::slice::from_ref(&most), true)?;
    Ok(values
        .map(|values| values.polynomial(&most))
        .transpose()?
        .map(|most| from_checker(&most.coefficient(&[]))))
}
