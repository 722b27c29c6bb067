//! A formula as a person would write it: `jobs/p`, `n*(n + 1)/2` or `(1.5^x - 1)/(1.5^goal - 1)`.
//! It is one quotient, in factors if that is shorter, and each sum is sorted by its powers.

use crate::numeric::decimal::{exact, short, summands};
use crate::numeric::number::{Q, from_checker, round, to_checker};
use crate::symbolic::factors::{coefficients, factors};
use crate::symbolic::fraction::Fraction;
use crate::symbolic::value::{approximate, float};
use crate::symbolic::{has_terms, is_term};
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::Limit;
use senscert_check::algebra::{Monomial, Operator, Polynomial, Rational, Variable};
use senscert_check::calculus::program::State;

/// A longer numerator is not factored.
const MOST_TERMS: usize = 30;

/// Each factor is written so that it is positive at the `example`. `None` if the value has a long
/// number, which would have to be rounded.
pub fn written(value: &Polynomial, example: &State) -> Option<String> {
    let Fraction { above, below } = without_inverse_powers(Fraction::unsplit(value).ok()?).ok()?;
    let (scale, divisors) = in_factors(&below, example)?;
    let above = above.scaled(&scale.inverse().ok()?).ok()?;
    // `1/2/p` would have to be read twice.
    let is_plain = divisors.is_empty() || above.terms().iter().all(|(_, share)| share.is_whole());
    let whole = Vec::from([(by_powers(&above)?, 1)]);
    let factored =
        (above.terms().len() <= MOST_TERMS).then(|| in_factors(&above, example)).flatten();
    let factored = factored.and_then(|(share, factors)| {
        // The sign is better left inside a sum.
        let is_sum = |(text, _): &Factor| is_sum(text);
        (share.is_positive() || !factors.iter().any(is_sum) || !is_plain).then_some(())?;
        quotient(&share, &factors, &divisors)
    });
    let plain = quotient(&Rational::ONE, &whole, &divisors)?;
    Some(factored.filter(|text| text.len() <= plain.len() + 1 || !is_plain).unwrap_or(plain))
}

/// `2^k` reads better than `1/0.5^k`.
fn without_inverse_powers(value: Fraction) -> Result<Fraction, Limit> {
    let divides =
        |factor: &&Variable| value.below.terms().iter().all(|(own, _)| own.power_of(factor) > 0);
    for factor in value.below.factors().filter(divides) {
        if let Some(term) = factor.compound().filter(|term| term.operator == Operator::Power)
            && let Some(base) =
                term.arguments[0].as_constant().filter(|base| base.abs() < Rational::ONE)
        {
            let inverse = [Polynomial::constant(&base.inverse()?), term.arguments[1].clone()];
            let inverse = Operator::Power.of(&inverse)?;
            let parts = [&value.above, &value.below];
            let powers =
                parts.iter().flat_map(|it| it.terms()).map(|(own, _)| own.power_of(factor));
            let most = powers.max().unwrap_or(0);
            let [above, below] = parts.map(|it| it.by_power(factor, |k| inverse.power(most - k)));
            return Fraction::new(&above?, &below?);
        }
    }
    Ok(value)
}

/// A text, and the power to which it is raised.
type Factor = (String, usize);

/// A constant, and factors with whole coefficients, whose product is `value`.
fn in_factors(value: &Polynomial, example: &State) -> Option<(Rational, Vec<Factor>)> {
    let (mut constant, mut written) = (value.terms().first()?.1.clone(), Vec::new());
    let mut all = factors(value).ok()?;
    all.sort_by_key(|factor| (factor.terms().len(), !has_terms(factor)));
    for run in all.chunk_by(|one, other| one == other) {
        let mut scale = Rational::ONE;
        for (_, coefficient) in run[0].terms() {
            scale = &scale * &(&scale * coefficient).denominator();
        }
        let size = approximate(&run[0], &|name: &Variable| example.get(name).map_or(0.0, float));
        if size < 0.0
            && run[0].terms().len() > 1
            && run[0].terms().iter().any(|(_, c)| c.is_negative())
        {
            scale = -&scale;
        }
        constant = run.iter().try_fold(constant, |constant, _| constant.over(&scale)).ok()?;
        written.push((by_powers(&run[0].scaled(&scale).ok()?)?, run.len()));
    }
    Some((constant, written))
}

fn quotient(share: &Rational, above: &[Factor], below: &[Factor]) -> Option<String> {
    let listed = |constant: Rational, factors: &[Factor]| {
        let constant = (constant != Rational::ONE).then(|| short(&constant).map(|it| (it, 1)));
        let constant = constant.map_or(Some(None), |text| text.map(Some))?;
        Some(Vec::from_iter(constant.into_iter().chain(factors.iter().cloned())))
    };
    let above = listed((share * &share.denominator()).abs(), above)?;
    let below = listed(share.denominator(), below)?;
    if let ([(only, 1)], [], false) = (&above[..], &below[..], share.is_negative()) {
        return Some(only.clone());
    }
    let joined = |factors: &[Factor]| {
        let each = factors.iter().map(|(text, power)| {
            raised(
                grouped(text, 1 + usize::from(is_sum(text) || (*power > 1 && text.contains('^')))),
                *power,
            )
        });
        Some(Vec::from_iter(each).join("*")).filter(|text| !text.is_empty()).unwrap_or("1".into())
    };
    let text = format!("{}{}", if share.is_negative() { "-" } else { "" }, joined(&above));
    Some(if below.is_empty() {
        text
    } else {
        format!("{text}/{}", grouped(&joined(&below), below.len()))
    })
}

/// Whether it has a space outside all brackets.
fn is_sum(text: &str) -> bool {
    let mut depth = 0;
    text.chars().any(|letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        letter == ' ' && depth == 0
    })
}

fn by_powers(value: &Polynomial) -> Option<String> {
    let groups = coefficients(value, is_term).ok()?;
    let parts = groups.iter().map(|(powers, share)| product(powers, share));
    let mut parts = parts.collect::<Option<Vec<_>>>()?;
    // `1 - x` reads better than `-x + 1`.
    if let Some(first) = parts.iter().position(|part| !part.starts_with('-')) {
        parts[..=first].rotate_right(1);
    }
    Some(parts.join(" + ").replace("+ -", "- ")).filter(|text| !text.is_empty())
}

fn grouped(text: &str, parts: usize) -> String {
    if parts > 1 { format!("({text})") } else { text.into() }
}

fn raised(text: String, power: usize) -> String {
    if power > 1 { format!("{text}^{power}") } else { text }
}

/// `powers*share`.
fn product(powers: &Monomial, share: &Polynomial) -> Option<String> {
    if powers.factors().is_empty() {
        return sum(share);
    }
    let own = monomial(powers)?;
    Some(match share.as_constant() {
        Some(constant) if constant.abs() == Rational::ONE => {
            format!("{}{own}", if constant.is_negative() { "-" } else { "" })
        }
        Some(_) => format!("{}*{own}", sum(share)?),
        None if share.terms().iter().all(|(_, c)| c.is_negative()) => {
            format!("-{}", product(powers, &(-share).ok()?)?)
        }
        None if share.terms().len() == 1 && share.terms()[0].1 != Rational::ONE => {
            let (rest, size) = &share.terms()[0];
            format!("{}*{own}*{}", short(size)?, monomial(rest)?)
        }
        None => format!("{own}*{}", grouped(&sum(share)?, share.terms().len())),
    })
}

/// A polynomial, with a positive term first if it has one.
fn sum(value: &Polynomial) -> Option<String> {
    let mut terms = value.terms().to_vec();
    // `a + b - a*b` reads better than `a - a*b + b`.
    if terms.first().is_some_and(|(_, c)| c.is_negative()) {
        terms.sort_by_key(|(own, _)| own.factors().len());
    }
    if let Some(first) = terms.iter().position(|(_, c)| c.is_positive()) {
        terms[..=first].rotate_right(1);
    }
    terms.iter().all(|(_, c)| short(c).is_some()).then_some(())?;
    Some(summands(&named(&terms)?, |_, c| short(&c.abs()).unwrap_or_default()).join(" "))
}

/// The terms, with each monomial as one variable whose name is its written form.
pub fn named(terms: &[(Monomial, Rational)]) -> Option<Vec<(Monomial, Rational)>> {
    let named = |(own, c): &(Monomial, Rational)| {
        let name = (!own.factors().is_empty()).then(|| monomial(own).map(Variable::from));
        Some((Monomial::new(name.map_or(Some(None), |name| name.map(Some))?), c.clone()))
    };
    terms.iter().map(named).collect()
}

fn monomial(own: &Monomial) -> Option<String> {
    let each = own.powers().map(|(factor, power)| {
        let Some(term) = factor.compound().filter(|term| term.operator == Operator::Power) else {
            return Some(raised(factor.to_string(), power));
        };
        let [base, exponent] = &term.arguments[..] else { return None };
        let exponent = exponent.scaled(&Rational::whole(power)).ok()?;
        let is_bare =
            |text: &String| text.chars().all(|c| c.is_alphanumeric() || "._'".contains(c));
        let example = State::from_iter(base.reads().map(|name| (name.clone(), Rational::ONE)));
        let base =
            base.as_constant().map_or_else(|| written(base, &example), |base| Some(number(&base)));
        let [base, exponent] =
            [base?, sum(&exponent)?].map(|text| grouped(&text, 2 - usize::from(is_bare(&text))));
        Some(format!("{base}^{exponent}"))
    });
    Some(each.collect::<Option<Vec<_>>>()?.join("*"))
}

/// A base as a decimal, if it has a short one.
fn number(base: &Rational) -> String {
    let (value, digits) = (from_checker(base), 6);
    let decimal: Q = round(&value, digits, RoundingMode::Down);
    match decimal == value {
        true => crate::numeric::decimal::to_digits(
            &to_checker(&decimal),
            digits,
            crate::numeric::decimal::Toward::Up,
        ),
        false => exact(base),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use senscert_check::syntax::parse_polynomial;

    #[test]
    fn a_closed_form_is_written_as_it_would_be_by_hand() {
        let third = Rational::whole(3).inverse().unwrap();
        let mut example = State::from_iter(["p", "a", "b"].map(|it| (it.into(), third.clone())));
        example.extend(["n", "x", "goal"].map(|name| (name.into(), Rational::whole(3))));
        for text in [
            "jobs/p",
            "x/(5*p - 1)",
            "(1.5^x - 1)/(1.5^goal - 1)",
            "1.05^n*(x + 200) - 200",
            "1 - (1 - p)^n",
            "(1 - (-0.2)^n)/2",
            "40*(1 - 0.5^n)",
            "n*p*(n + 1)/2",
            "1/(2*p*(1 - p))",
            "a/(a + b - a*b)",
            "(p + 1)/(p^2*q)",
            "p/(1 - 2*p)",
            "(1/3)^(n - m)*x",
        ] {
            assert_eq!(written(&parse_polynomial(text).unwrap(), &example).as_deref(), Some(text));
        }
    }
}
