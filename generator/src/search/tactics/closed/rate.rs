//! Sensitivity from an exact mean with quotients or powers.
//!
//! | the mean | gives | such as |
//! |---|---|---|
//! | linear in the inputs that vary | its slope, as a formula in the others | `0.9^n·δ`, the rate at which a loop forgets |
//! | a quotient on a box | its steepest slope, and its range | `25·δ` and 4, for `1/p` on [0.2, 1] |
//! | any other | what the spread's LP finds | `n·δ` |

use crate::analysis::{degree, growth, samples};
use crate::numeric::number::{self, Q, to_checker};
use crate::positivity::Prover;
use crate::search::ledger::{Candidate, Ledger, MeanBound};
use crate::search::solver::Found;
use crate::search::state::Search;
use crate::search::tactics::sensitivity::Wanted;
use crate::search::tactics::{envelope, spread};
use crate::search::target::{SIDES, Target, delta, is_sensitivity};
use crate::symbolic::fraction::simplified;
use crate::symbolic::value::{approximate, float};
use crate::symbolic::{has_terms, quotients::divisor};
use crate::tuning::{CLOSED_FORM_WORK, GRID_POINTS, MARGINS};
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::algebra::{Function, Operator, Polynomial, Rational, Variable, Variables};
use senscert_check::calculus::certificate::Argument;
use senscert_check::calculus::program::{Subject, plain_part};
use senscert_check::calculus::proof::bernstein::interval;
use senscert_check::{Error, Limit, Side};
use std::collections::BTreeMap;

pub fn run(search: &mut Search, target: &mut Target) {
    let is_curved = |mean: &Function| mean.is_partial() || degree(mean) > 1;
    let mean = target.exact(&search.ledger).filter(is_curved);
    let Some((mean, pair)) = mean.zip(target.pair(&search.ledger)) else { return };
    if !target.wants_sensitivity() || target.tables.contains(&pair[0].lemma) {
        return;
    }
    let (subject, stem) = (search.task.subject, format!("rate of {}", target.label()));
    let growth = |_: &mut Prover| Ok(Some(growth::of(subject, &mean, &target.samples.near)?));
    target.growth = search.solver.attempt("the growth of the mean", growth).unwrap_or_default();
    if !target.growth.allows_a_bound() || !mean.is_partial() {
        return;
    }
    for claim in target.open.iter().filter(|claim| is_sensitivity(claim)) {
        let stated = spread_lemma(&stem, target, &pair, &claim.bound);
        search.prove(format_args!("the stated {stem}"), stated);
    }
    if let Some(mean) = mean.as_polynomial() {
        let Search { ledger, solver, .. } = search;
        solver.attempt(&stem, |prover| {
            let Some(slope) = slope(subject, target, &mean)?.filter(has_terms) else {
                return Ok(None);
            };
            ledger.prove(prover, spread_lemma(&stem, target, &pair, &(&slope * &delta())?)).map(Some)
        });
        if target.growth.allows_constants() {
            let what = format_args!("{stem} on a box");
            solver.attempt(what, |prover| on_a_box(prover, ledger, target, (&mean, &pair), &stem));
        }
    }
    spread::constant(search, target);
    for degree in 1..=2 {
        let wanted = Wanted::Vanishing(degree, mean.reads());
        if target.has_linear_bound(&search.ledger)
            || spread::prove(search, target, &pair, &wanted).1 >= CLOSED_FORM_WORK
        {
            break;
        }
    }
    // Polynomial envelopes are rougher, but the other tactics can use nothing else.
    let lacks_constants = target.growth.allows_constants() && target.constants(&search.ledger).is_empty();
    if lacks_constants || !target.has_linear_bound(&search.ledger) {
        let all = SIDES.into_iter().flat_map(|side| target.bounds(&search.ledger, side));
        target.hidden = all.filter(|bound| bound.value.is_partial()).map(|it| it.lemma).collect();
        envelope::linear(search, target);
        envelope::polynomial(search, target);
    }
}

fn spread_lemma(stem: &str, target: &Target, pair: &[MeanBound; 2], bound: &Polynomial) -> Candidate {
    let [lower, upper] = pair.each_ref().map(|side| side.lemma.clone());
    let by = Argument::Spread { of: target.of(), lower, upper, bound: bound.to_string() };
    Candidate::new(stem.into(), by)
}

/// The sum of the sizes of the mean's partial derivatives, if those read no input that varies. One
/// whose sign changes between the sample inputs keeps an `abs`.
fn slope(subject: &Subject, target: &Target, mean: &Polynomial) -> Result<Option<Polynomial>, Limit> {
    if subject.varies_in_a_term(mean) {
        return Ok(None);
    }
    let mut slope = Polynomial::default();
    for name in &subject.vary {
        let partial = simplified(&mean.derivative(name)?)?;
        if partial.reads().any(|read| subject.vary.contains(read)) {
            return Ok(None);
        }
        let values = samples::values(&partial.clone().into(), &target.samples.near);
        slope = match (values.iter().any(|it| *it < 0.0), values.iter().any(|it| *it > 0.0)) {
            (false, _) => &slope + &partial,
            (true, false) => &slope - &partial,
            (true, true) => &slope + &Operator::Abs.of(&[partial])?,
        }?;
    }
    Ok(Some(slope))
}

/// Proves the slope and the range of a quotient of bounded inputs. Floats on a grid say what to try.
fn on_a_box(
    prover: &mut Prover,
    ledger: &mut Ledger,
    target: &Target,
    (mean, pair): (&Polynomial, &[MeanBound; 2]),
    stem: &str,
) -> Found<()> {
    let subject = ledger.theory.subject;
    let is_quotient = mean.compounds().all(|(factor, _)| divisor(factor).is_some());
    let Some(grid) = grid(subject, mean)?.filter(|_| is_quotient) else { return Ok(None) };
    let value = |point: &Point| approximate(mean, &|name: &Variable| point[name]);
    let steepness = |point: &Point| -> f64 {
        let partial = |name: &Variable| {
            let [before, after] = [-STEP, STEP].map(|step| {
                approximate(mean, &|own: &Variable| point[own] + f64::from(own == name) * step)
            });
            (after - before).abs() / (2.0 * STEP)
        };
        point.keys().filter(|name| subject.vary.contains(*name)).map(partial).sum()
    };
    let greatest = |of: &dyn Fn(&Point) -> f64| grid.iter().map(of).fold(f64::MIN, f64::max);
    let linear = |slope: &Rational| Ok(spread_lemma(stem, target, pair, &delta().scaled(slope)?));
    if least_proved(prover, ledger, greatest(&steepness), linear)?.is_none() {
        return Ok(None);
    }
    let mut levels = Vec::new();
    for (side, from) in SIDES.into_iter().zip(pair) {
        let level = |height: &Rational| {
            let (from, bound) = (from.lemma.clone(), (height * &side.sign()).to_string());
            let stem = format!("{from}, as a constant");
            Ok(Candidate::new(stem, Argument::Weaken { from, of: target.of(), side, bound }))
        };
        let sign = if side == Side::Upper { 1.0 } else { -1.0 };
        let found = least_proved(prover, ledger, greatest(&|point| sign * value(point)), level)?;
        levels.extend(found.map(|(lemma, it)| MeanBound { lemma, value: Polynomial::constant(&it).into() }));
    }
    let Ok(levels) = <[MeanBound; 2]>::try_from(levels) else { return Ok(Some(())) };
    let range = levels[0].value.clone().plus(&levels[1].value)?.as_polynomial().unwrap_or_default();
    ledger.prove(prover, spread_lemma(stem, target, &levels, &range)).map(|_| Some(()))
}

type Point = BTreeMap<Variable, f64>;

/// The step of a difference quotient.
const STEP: f64 = 1e-7;

/// Evenly spaced points of the box that the domain puts round the mean's inputs, if there is one.
fn grid(subject: &Subject, mean: &Polynomial) -> Result<Option<Vec<Point>>, Limit> {
    let (domain, mut points) = (plain_part(&subject.domain)?, vec![Point::new()]);
    let names = Variables::from_iter(mean.reads().cloned());
    let count = libm::pow(GRID_POINTS, 1.0 / names.len() as f64).max(2.0) as u32;
    for name in &names {
        let Some([low, high]) = interval(&domain, name)?.filter(|_| names.len() <= 8) else {
            return Ok(None);
        };
        let values = (0..=count).map(|k| float(&low) + float(&(&high - &low)) * f64::from(k) / f64::from(count));
        let with = |point: &Point, value| point.clone().into_iter().chain([(name.clone(), value)]).collect();
        points = points.iter().flat_map(|point| values.clone().map(|it| with(point, it))).collect();
    }
    Ok(Some(points))
}

/// The first short number, from `estimate` upward, whose lemma is proved. Gives the lemma too.
fn least_proved(
    prover: &mut Prover,
    ledger: &mut Ledger,
    estimate: f64,
    lemma: impl Fn(&Rational) -> Result<Candidate, Limit>,
) -> Found<(String, Rational)> {
    let short = |number: f64| Some(to_checker(&number::round(&Q::try_from(number).ok()?, 4, RoundingMode::Ceiling)));
    // An estimate that is short already is likely to be exact, and to be reached at a corner.
    let error = 1e-6 * estimate.abs();
    let exact = short(estimate - error).filter(|it| float(it) <= estimate + error);
    for number in exact.into_iter().chain(MARGINS.into_iter().filter_map(|it| short(estimate + it * estimate.abs()))) {
        match ledger.prove(prover, lemma(&number)?) {
            Err(Error::Premise(..)) => {}
            outcome => return Ok(Some((outcome?, number))),
        }
    }
    Ok(None)
}
