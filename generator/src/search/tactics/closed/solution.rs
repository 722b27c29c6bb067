//! The solution of a recurrence, as a function of the rounds that are left. It has pieces where one
//! formula will not do: for the first rounds, for each remainder of a period, and where two roots meet.

use crate::positivity::Prover;
use crate::positivity::cases::{expansion, plan};
use crate::search::solver::Found;
use crate::symbolic::factors::factors;
use crate::symbolic::fraction::Fraction;
use crate::symbolic::recurrence::{self, ClosedForm, Matrix, Vector};
use crate::symbolic::{is_term, quotients::divide};
use crate::tuning::{MAX_PERIOD, MAX_SPECIAL_CASES};
use senscert_check::algebra::{Atom, Condition, Function, Operator, Polynomial, Rational};
use senscert_check::algebra::{Region, Substitution, Variables};
use senscert_check::{Error, Limit};
use std::collections::BTreeSet;

/// `matrix^rounds·start`, where at least one round is left and the parameters are in `domain`.
pub fn find(
    prover: &mut Prover,
    system: (&Matrix, &Vector),
    rounds: &Polynomial,
    domain: &Region,
) -> Found<Function> {
    let mut periods =
        (1..=MAX_PERIOD).map(|period| periodic(prover, rounds, domain, system, period));
    periods.find_map(Result::transpose).transpose()
}

/// The closed form with `period` rounds taken as one, and a piece for each remainder. Two players
/// who take turns have roots such as ±√(1/2), whose squares are rational.
fn periodic(
    prover: &mut Prover,
    rounds: &Polynomial,
    domain: &Region,
    (matrix, start): (&Matrix, &Vector),
    period: usize,
) -> Found<Function> {
    if period == 1 {
        return by_cases(prover, (rounds, 1), (matrix, start), domain, 0);
    }
    let length = Rational::whole(period);
    let turns = Operator::Floor.of(&[rounds.scaled(&length.inverse()?)?])?;
    let (longer, mut mean) = (recurrence::power(matrix, period)?, Function::default());
    for extra in 0..period {
        let start = recurrence::applied(matrix, start, extra)?;
        let Some(piece) = by_cases(prover, (&turns, 0), (&longer, &start), domain, 0)? else {
            return Ok(None);
        };
        let left = (rounds - &turns.scaled(&length)?)?;
        mean = mean.plus(&piece.within(&equals(&left, extra)?)?)?;
    }
    Ok(Some(mean))
}

/// The closed form, with a piece of its own for each value of a parameter at which it would divide
/// by 0. That is where two roots meet.
fn by_cases(
    prover: &mut Prover,
    rounds: Rounds,
    (matrix, start): (&Matrix, &Vector),
    domain: &Region,
    depth: usize,
) -> Found<Function> {
    let Some(form) = recurrence::solve(matrix, start)? else { return Ok(None) };
    let (general, mut divisors) = (written(&form, rounds)?, BTreeSet::new());
    for share in form.formula.values().flatten() {
        divisors.extend(factors(&share.below)?);
    }
    let (mut mean, mut elsewhere) = (Function::default(), Condition::TRUE);
    for divisor in divisors {
        let zero = [Atom::new(&divisor, false)?, Atom::new(&(-&divisor)?, false)?];
        let Some(region) = domain.and(&zero)? else { continue };
        if depth == MAX_SPECIAL_CASES || is_empty(prover, &region)? {
            continue;
        }
        let Some(image) = root(&divisor)? else { continue };
        let is_linear = divisor.degree() == 1;
        let Some(region) = (if is_linear { domain.substitute(&image)? } else { Some(region) })
        else {
            continue;
        };
        let rows = matrix.iter().map(|(own, row)| Ok((own.clone(), substituted(row, &image)?)));
        let special = (&rows.collect::<Result<_, Limit>>()?, &substituted(start, &image)?);
        let Some(special) = by_cases(prover, rounds, special, &region, depth + 1)? else {
            return Ok(None);
        };
        let here = Condition::all(zero.map(Condition::Atom).into_iter().chain([elsewhere.clone()]));
        mean = mean.plus(&special.within(&here)?)?;
        elsewhere = Condition::all([elsewhere, Condition::non_zero(&divisor)?]);
    }
    Ok(Some(mean.plus(&general.within(&elsewhere)?)?.on(domain)?))
}

fn is_empty(prover: &mut Prover, region: &Region) -> Result<bool, Limit> {
    Ok(plan::refutation(prover, region)?.is_some() || expansion::emptiness(region)?.is_some())
}

/// A parameter, with the value that makes `divisor` 0. The value may have a divisor of its own, if the
/// first cannot be 0 where that is.
fn root(divisor: &Polynomial) -> Result<Option<Substitution>, Limit> {
    let mut roots = Vec::new();
    for name in
        Variables::from_iter(divisor.factors().cloned()).into_iter().filter(|it| !is_term(it))
    {
        let [slope, rest] = divide(divisor, &Polynomial::variable(&name))?;
        if slope.reads().chain(rest.reads()).all(|own| *own != name) {
            let value = Fraction::new(&(-&rest)?, &slope)?.polynomial()?;
            roots.push(((slope.degree() == 0, rest.degree() == 0), name, value));
        }
    }
    Ok(roots.into_iter().max().map(|(_, name, value)| [(name, value)].into()))
}

fn substituted(vector: &Vector, image: &Substitution) -> Result<Vector, Limit> {
    let share = |Fraction { above, below }: &Fraction| {
        Fraction::unsplit(&above.substitute(image)?)?
            .over(&Fraction::unsplit(&below.substitute(image)?)?)
    };
    let mut changed = vector
        .iter()
        .map(|(own, it)| Ok((own.clone(), share(it)?)))
        .collect::<Result<Vector, Limit>>()?;
    changed.retain(|_, share| !share.is_zero());
    Ok(changed)
}

/// The rounds that are left, and the least that they can be.
type Rounds<'a> = (&'a Polynomial, usize);

fn equals(value: &Polynomial, number: usize) -> Result<Condition, Limit> {
    Condition::non_zero(&(value - &Polynomial::constant(&Rational::whole(number)))?)?.negated()
}

/// The closed form as a function of the state.
fn written(
    ClosedForm { first, formula }: &ClosedForm,
    (rounds, least): Rounds,
) -> Result<Function, Error> {
    let less = |count: usize| rounds - &Polynomial::constant(&Rational::whole(count));
    let (count, mut sum) = (less(first.len())?, Polynomial::default());
    for (base, shares) in formula {
        let power = Operator::Power.of(&[base.polynomial()?, count.clone()])?;
        let factor = shares.iter().rev().try_fold(Fraction::default(), |rest, share| {
            rest.times(&count.clone().into())?.plus(share)
        })?;
        sum = (&sum + &(&factor.polynomial()? * &power)?)?;
    }
    if first.len() <= least {
        return Ok(sum.into());
    }
    let mut mean = Function::from(sum).within(&Condition::non_negative(&count)?)?;
    for (left, value) in first.iter().enumerate().skip(least) {
        mean = mean.plus(&Function::from(value.polynomial()?).within(&equals(rounds, left)?)?)?;
    }
    Ok(mean)
}
