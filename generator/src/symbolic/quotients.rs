//! Cancels divisors, which the checker never does by itself: `p·n·(1/n)` becomes p.
//!
//! The result equals the argument only where no divisor is 0, so a lemma must prove the step.

use senscert_check::Limit;
use senscert_check::algebra::{Monomial, Operator, Polynomial, Variable, Variables};

/// The divisor of a reciprocal.
pub fn divisor(factor: &Variable) -> Option<&Polynomial> {
    let term = factor.compound().filter(|term| term.operator == Operator::Reciprocal)?;
    term.arguments.first()
}

/// The factors of `whole` that are left once those of `part` are taken out, if it has them all.
fn cofactor(whole: &Monomial, part: &Monomial) -> Option<Monomial> {
    let mut left = whole.factors().to_vec();
    for factor in part.factors() {
        left.remove(left.iter().position(|own| own == factor)?);
    }
    Some(Monomial::new(left))
}

/// Long division: the quotient, and a remainder in which the divisor's first monomial divides none.
pub fn divide(dividend: &Polynomial, divisor: &Polynomial) -> Result<[Polynomial; 2], Limit> {
    let (lead, share) = divisor.terms().first().ok_or(Limit::ZeroDivisor)?;
    let (mut quotient, mut rest) = (Polynomial::default(), dividend.clone());
    while let Some((monomial, c)) =
        rest.terms().iter().find_map(|(own, c)| Some((cofactor(own, lead)?, c)))
    {
        let part = Polynomial::term(monomial, c.over(share)?);
        (quotient, rest) = ((&quotient + &part)?, (&rest - &(&part * divisor)?)?);
    }
    Ok([quotient, rest])
}

/// The same value with each divisor cancelled as far as it goes.
pub fn cancelled(value: &Polynomial) -> Result<Polynomial, Limit> {
    let mut value = value.clone();
    for reciprocal in Variables::from_iter(value.factors().cloned()) {
        let Some(divisor) = divisor(&reciprocal) else { continue };
        // `divisor/divisor − 1` is 0, so any multiple of it may be dropped.
        let zero = (&(divisor * &Polynomial::variable(&reciprocal))? - &Polynomial::one())?;
        [_, value] = divide(&value, &zero)?;
    }
    Ok(value)
}

#[cfg(test)]
mod tests {
    use super::*;
    use senscert_check::syntax::parse_polynomial;

    #[test]
    fn a_divisor_cancels_against_its_multiples_only() {
        for (text, short) in [
            ("p*n/n + x/n", "p + x/n"),
            ("(p^2 - 1)/(p + 1)", "p - 1"),
            ("(2*p - 1)*x/(2*p - 1)/(2*p - 1)", "x/(2*p - 1)"),
        ] {
            assert_eq!(
                cancelled(&parse_polynomial(text).unwrap()).ok(),
                parse_polynomial(short).ok()
            );
        }
    }
}
