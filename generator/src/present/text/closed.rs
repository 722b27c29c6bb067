//! A formula with quotients and powers, as a person would write it: `jobs/p`, `1.05^n*(x + 200) - 200`
//! or `(1.5^x - 1)/(1.5^goal - 1)`. It is one quotient, whose numerator is sorted by its powers.

use crate::numeric::decimal::{exact, short, summands};
use crate::numeric::number::{Q, from_checker, round, to_checker};
use crate::symbolic::factors::{coefficients, factors};
use crate::symbolic::fraction::Fraction;
use crate::symbolic::is_term;
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::Limit;
use senscert_check::algebra::{Monomial, Operator, Polynomial, Rational, Variable};

/// `None` if it has a long number, which would have to be rounded.
pub fn written(value: &Polynomial) -> Option<String> {
    let Fraction { above, below } = Fraction::unsplit(value).ok()?;
    let (mut above, mut signed) = (above, Vec::new());
    for run in factors(&below).ok()?.chunk_by(|one, other| one == other) {
        let (scale, divisor) = natural(&run[0]).ok()?;
        above = (0..run.len()).try_fold(above, |above, _| above.scaled(&scale)).ok()?;
        signed.push((divisor, run.len()));
    }
    // `p/(1 - 2*p)` reads better than `-p/(2*p - 1)`.
    let odd =
        signed.iter().position(|(divisor, power)| power % 2 == 1 && divisor.terms().len() > 1);
    if let Some(odd) = odd.filter(|_| above.terms().iter().all(|(_, c)| c.is_negative())) {
        (above, signed[odd].0) = ((-&above).ok()?, (-&signed[odd].0).ok()?);
    }
    let divisor = |(divisor, power): &(Polynomial, usize)| {
        Some(raised(grouped(&sum(divisor)?, divisor.terms().len()), *power))
    };
    let divisors = signed.iter().map(divisor).collect::<Option<Vec<_>>>()?;
    let groups = coefficients(&above, is_term).ok()?;
    let parts = groups.iter().map(|(powers, share)| product(powers, share));
    let mut parts = parts.collect::<Option<Vec<_>>>()?;
    // `1 - x` reads better than `-x + 1`.
    if let Some(first) = parts.iter().position(|part| !part.starts_with('-')) {
        parts[..=first].rotate_right(1);
    }
    let is_single = parts.len() == 1
        && groups.iter().all(|(own, share)| !own.factors().is_empty() || share.terms().len() == 1);
    let above = parts.join(" + ").replace("+ -", "- ");
    Some(match (&divisors[..], is_single) {
        ([], _) => above,
        (_, _) => format!(
            "{}/{}",
            grouped(&above, 2 - usize::from(is_single)),
            grouped(&divisors.join("*"), divisors.len())
        ),
    })
}

/// A multiple of a monic divisor with whole coefficients, and the factor that makes it so.
fn natural(divisor: &Polynomial) -> Result<(Rational, Polynomial), Limit> {
    let mut scale = Rational::ONE;
    for (_, coefficient) in divisor.terms() {
        scale = &scale * &(&scale * coefficient).denominator();
    }
    Ok((scale.clone(), divisor.scaled(&scale)?))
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
        None => format!("{own}*{}", grouped(&sum(share)?, share.terms().len())),
    })
}

/// A polynomial, with a positive term first if it has one.
fn sum(value: &Polynomial) -> Option<String> {
    let mut terms = value.terms().to_vec();
    if let Some(first) = terms.iter().position(|(_, c)| c.is_positive()) {
        terms[..=first].rotate_right(1);
    }
    terms.iter().all(|(_, c)| short(c).is_some()).then_some(())?;
    // Each term stands in for itself under its written name.
    let named = |(own, c): (Monomial, Rational)| {
        let name = (!own.factors().is_empty()).then(|| monomial(&own).map(Variable::from));
        Some((Monomial::new(name.map_or(Some(None), |name| name.map(Some))?), c))
    };
    let terms = terms.into_iter().map(named).collect::<Option<Vec<_>>>()?;
    Some(summands(&terms, |_, c| short(&c.abs()).unwrap_or_default()).join(" "))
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
        let base = base.as_constant().map_or_else(|| written(base), |base| Some(number(&base)));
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
        for text in [
            "jobs/p",
            "x/(2*p - 1)",
            "(1.5^x - 1)/(1.5^goal - 1)",
            "1.05^n*(x + 200) - 200",
            "1 - (1 - p)^n",
            "1/2 - 1/2*(-0.2)^n",
            "(p + 1)/(p^2*q)",
            "p/(1 - 2*p)",
            "(1/3)^(n - m)*x",
        ] {
            assert_eq!(written(&parse_polynomial(text).unwrap()).as_deref(), Some(text));
        }
    }
}
