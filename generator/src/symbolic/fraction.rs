//! Quotients of polynomials, in lowest terms: the field in which closed forms are solved for.
//!
//! A power is a variable here, once its exponent has lost its constant: `b^(n + 1)` is `b·b^n`.

use super::factors::{factors, gcd};
use super::quotients::divide;
use super::{has_terms, is_term};
use senscert_check::Limit;
use senscert_check::algebra::{Operator, Polynomial, Rational, Variable, Variables};

/// The denominator is monic, and shares no factor with the numerator.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fraction {
    pub above: Polynomial,
    pub below: Polynomial,
}

type Outcome = Result<Fraction, Limit>;

impl From<Polynomial> for Fraction {
    /// Any term of the polynomial is taken as a variable.
    fn from(above: Polynomial) -> Fraction {
        Fraction { above, below: Polynomial::one() }
    }
}

impl Default for Fraction {
    fn default() -> Fraction {
        Polynomial::default().into()
    }
}

impl Fraction {
    pub fn new(above: &Polynomial, below: &Polynomial) -> Outcome {
        let (_, lead) = below.terms().first().ok_or(Limit::ZeroDivisor)?;
        let shared = gcd(above, below)?.scaled(lead)?;
        if let Some(constant) = shared.as_constant() {
            let share = constant.inverse()?;
            return Ok(Fraction { above: above.scaled(&share)?, below: below.scaled(&share)? });
        }
        let [[above, _], [below, _]] = [divide(above, &shared)?, divide(below, &shared)?];
        Ok(Fraction { above, below })
    }

    pub fn whole(value: i64) -> Fraction {
        Polynomial::constant(&Rational::whole(value)).into()
    }

    /// The value of a polynomial with terms, where no divisor is 0.
    pub fn of(value: &Polynomial) -> Outcome {
        Fraction::reading(value, true)
    }

    /// The same, but only a power of a constant loses its exponent's constant. That adds no divisor.
    pub fn unsplit(value: &Polynomial) -> Outcome {
        Fraction::reading(value, false)
    }

    /// `splits` says whether a power of a base that may be 0 loses its exponent's constant too.
    fn reading(value: &Polynomial, splits: bool) -> Outcome {
        let (mut above, mut below) = (value.clone(), Polynomial::one());
        let terms = Variables::from_iter(value.factors().filter(|it| is_term(it)).cloned());
        // Each term is first set aside under a name of its own, since its value may hold another.
        let aside = |index: usize| Variable::from(format!("@term{index}"));
        for (index, term) in terms.iter().enumerate() {
            above = above.by_power(term, |k| Polynomial::variable(&aside(index)).power(k))?;
        }
        for (index, term) in terms.iter().enumerate() {
            let (own, name) = (Fraction::of_term(term, splits)?, aside(index));
            let most = above
                .terms()
                .iter()
                .map(|(monomial, _)| monomial.power_of(&name))
                .max()
                .unwrap_or(0);
            above =
                above.by_power(&name, |k| &own.above.power(k)? * &own.below.power(most - k)?)?;
            below = (&below * &own.below.power(most)?)?;
        }
        Fraction::new(&above, &below)
    }

    fn of_term(factor: &Variable, splits: bool) -> Outcome {
        let term = factor.compound().map(|term| (term.operator, &term.arguments[..]));
        match term {
            Some((Operator::Reciprocal, [divisor])) => {
                Fraction::whole(1).over(&Fraction::reading(divisor, splits)?)
            }
            Some((Operator::Power, [base, exponent])) if splits || base.degree() == 0 => {
                let shift = Polynomial::constant(&exponent.coefficient(&[]).floor());
                let rest = Operator::Power.of(&[base.clone(), (exponent - &shift)?])?;
                Fraction::reading(&Operator::Power.of(&[base.clone(), shift])?, splits)?
                    .times(&rest.into())
            }
            _ => Ok(Polynomial::variable(factor).into()),
        }
    }

    pub fn is_zero(&self) -> bool {
        self.above.terms().is_empty()
    }

    pub fn plus(&self, other: &Fraction) -> Outcome {
        if self.below == other.below {
            return Fraction::new(&(&self.above + &other.above)?, &self.below);
        }
        let ratio = Fraction::new(&self.below, &other.below)?;
        let above = (&(&self.above * &ratio.below)? + &(&other.above * &ratio.above)?)?;
        Fraction::new(&above, &(&self.below * &ratio.below)?)
    }

    pub fn minus(&self, other: &Fraction) -> Outcome {
        self.plus(&Fraction { above: (-&other.above)?, below: other.below.clone() })
    }

    pub fn times(&self, other: &Fraction) -> Outcome {
        let (one, two) =
            (Fraction::new(&self.above, &other.below)?, Fraction::new(&other.above, &self.below)?);
        Ok(Fraction { above: (&one.above * &two.above)?, below: (&one.below * &two.below)? })
    }

    pub fn over(&self, other: &Fraction) -> Outcome {
        self.times(&Fraction::new(&other.below, &other.above)?)
    }

    /// With a reciprocal for each factor of the denominator, whose sign is then easy to show.
    pub fn polynomial(&self) -> Result<Polynomial, Limit> {
        factors(&self.below)?.into_iter().try_fold(self.above.clone(), |product, divisor| {
            &product * &Operator::Reciprocal.of(&[divisor])?
        })
    }
}

/// The roots in `name` that are found to be quotients in the other variables, with repeats.
pub fn roots(value: &Polynomial, name: &Variable) -> Result<Vec<Fraction>, Limit> {
    let mut roots = Vec::new();
    for factor in factors(value)? {
        let [slope, constant] = divide(&factor, &Polynomial::variable(name))?;
        if !slope.terms().is_empty() && slope.factors().all(|own| own != name) {
            roots.push(Fraction::new(&(-&constant)?, &slope)?);
        }
    }
    Ok(roots)
}

/// The shortest form of a value with quotients and powers. It is the same wherever the value is
/// defined, and has no divisor that the value has not.
pub fn simplified(value: &Polynomial) -> Result<Polynomial, Limit> {
    if !has_terms(value) {
        return Ok(value.clone());
    }
    let (split, whole) = (Fraction::of(value)?, Fraction::unsplit(value)?);
    if split.below.degree() <= whole.below.degree() {
        split.polynomial()
    } else {
        whole.polynomial()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use senscert_check::syntax::parse_polynomial;

    #[test]
    fn a_value_is_simplified_without_a_new_divisor() {
        for (text, short) in [
            ("p*n/n + x/n", "(p*n + x)/n"),
            ("1/p + 1/(1 - p)", "1/p/(1 - p)"),
            ("x*0.9^(n - 1)*0.9", "x*0.9^n"),
            ("(1 - p)^(n - 1)*(1 - p)", "(1 - p)^n"),
            ("n*(1 - p)^(n - 1)", "n*(1 - p)^(n - 1)"),
            ("(1.5^(x + 1) - 1.5)/(1.5^(n + 1) - 1.5)", "(1.5^x - 1)/(1.5^n - 1)"),
        ] {
            assert_eq!(
                simplified(&parse_polynomial(text).unwrap()).ok(),
                parse_polynomial(short).ok(),
                "{text}"
            );
        }
    }
}
