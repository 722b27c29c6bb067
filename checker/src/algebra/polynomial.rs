//! Polynomials in a normal form. Every operation is metered, so each can fail with a `Limit`.

use super::{Monomial, Rational, Variable};
use crate::limits::{self, Limit};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Add, Mul, Neg, Sub};
use std::{cmp::Ordering, fmt, sync::Arc};

pub type Variables = BTreeSet<Variable>;
/// A simultaneous replacement of variables or terms, which goes into the arguments of other terms.
pub type Substitution = BTreeMap<Variable, Polynomial>;

/// The bound δ on the distance between two inputs.
pub const DELTA: &str = "@delta";

/// A polynomial with rational coefficients. It prints in the language's own syntax.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Polynomial(Option<Arc<[Term]>>);

type Term = (Monomial, Rational);
type Outcome = Result<Polynomial, Limit>;

#[doc(hidden)]
impl Polynomial {
    /// The sum of any terms: sorted, with like terms merged and zeros dropped. It is quickest for
    /// terms that come in order.
    pub fn collect(terms: impl IntoIterator<Item = Term>) -> Outcome {
        limits::spend(1)?;
        let terms = terms.into_iter();
        let mut sum: Vec<Term> = Vec::with_capacity(terms.size_hint().0.min(256));
        for (monomial, coefficient) in terms {
            let degree = monomial.factors().len();
            Limit::Degree.check(degree)?;
            limits::spend(2 + degree + sum.len() / 64)?;
            let place = match sum.last().map_or(Ordering::Less, |(last, _)| last.cmp(&monomial)) {
                Ordering::Less => Err(sum.len()),
                Ordering::Equal => Ok(sum.len() - 1),
                Ordering::Greater => sum.binary_search_by(|(known, _)| known.cmp(&monomial)),
            };
            match place {
                Ok(at) => sum[at].1 = (&sum[at].1 + &coefficient).checked()?,
                Err(at) => sum.insert(at, (monomial, coefficient.checked()?)),
            }
            Limit::Terms.check(sum.len())?;
        }
        Ok(Polynomial::sorted(sum))
    }

    /// The terms must be in order, with no monomial twice.
    pub(super) fn sorted(mut terms: Vec<Term>) -> Polynomial {
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Polynomial((!terms.is_empty()).then(|| terms.into()))
    }

    pub fn term(monomial: Monomial, coefficient: Rational) -> Polynomial {
        Polynomial((!coefficient.is_zero()).then(|| [(monomial, coefficient)].into()))
    }

    pub fn constant(value: &Rational) -> Polynomial {
        Polynomial::term(Monomial::default(), value.clone())
    }

    pub fn one() -> Polynomial {
        Polynomial::constant(&Rational::ONE)
    }

    pub fn variable(name: &Variable) -> Polynomial {
        Polynomial::term(Monomial::new([name.clone()]), Rational::ONE)
    }

    #[inline]
    pub fn terms(&self) -> &[Term] {
        self.0.as_deref().unwrap_or_default()
    }

    #[inline]
    pub fn degree(&self) -> usize {
        self.terms().first().map_or(0, |(monomial, _)| monomial.factors().len())
    }

    pub fn coefficient(&self, factors: &[Variable]) -> Rational {
        let term = self.terms().iter().find(|(monomial, _)| monomial.factors() == factors);
        term.map_or(Rational::ZERO, |(_, coefficient)| coefficient.clone())
    }

    pub fn as_constant(&self) -> Option<Rational> {
        (self.degree() == 0).then(|| self.coefficient(&[]))
    }

    /// The factor that it consists of, if it is one with the coefficient 1.
    pub fn as_factor(&self) -> Option<&Variable> {
        let [(monomial, coefficient)] = self.terms() else { return None };
        monomial.factors().first().filter(|_| self.degree() == 1 && *coefficient == Rational::ONE)
    }

    /// Every occurrence of a variable or a term as a factor, with repeats.
    pub fn factors(&self) -> impl Iterator<Item = &Variable> {
        self.terms()
            .iter()
            .flat_map(|(monomial, _)| monomial.factors())
            .inspect(|_| limits::record(1))
    }

    /// Its factors, and those inside them.
    pub fn parts(&self) -> impl Iterator<Item = &Variable> {
        self.factors().flat_map(Variable::parts)
    }

    /// Every occurrence of a variable, inside terms too.
    pub fn reads(&self) -> impl Iterator<Item = &Variable> {
        self.parts().filter(|part| part.compound().is_none())
    }

    pub fn scaled(&self, factor: &Rational) -> Outcome {
        Polynomial::collect(self.terms().iter().map(|(monomial, c)| (monomial.clone(), c * factor)))
    }

    pub fn power(&self, exponent: usize) -> Outcome {
        (0..exponent).try_fold(Polynomial::one(), |product, _| &product * self)
    }

    pub fn derivative(&self, name: &Variable) -> Outcome {
        limits::spend(self.terms().len())?;
        Polynomial::collect(self.terms().iter().filter_map(|(monomial, coefficient)| {
            let (_, power) = monomial.powers().find(|(factor, _)| *factor == name)?;
            let mut rest = monomial.factors().to_vec();
            rest.remove(rest.partition_point(|factor| factor < name));
            Some((Monomial::new(rest), coefficient * &Rational::whole(power)))
        }))
    }

    pub fn substitute(&self, images: &Substitution) -> Outcome {
        limits::spend(1)?;
        if !self.parts().any(|name| images.contains_key(name)) {
            return Ok(self.clone());
        }
        let mut rebuilt = Substitution::new();
        for factor in self.terms().iter().flat_map(|(monomial, _)| monomial.factors()) {
            if let Some(term) = factor.compound()
                && !rebuilt.contains_key(factor)
                && !images.contains_key(factor)
                && factor.parts().any(|part| images.contains_key(part))
            {
                let arguments = term.arguments.iter().map(|argument| argument.substitute(images));
                let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
                rebuilt.insert(factor.clone(), term.operator.of(&arguments)?);
            }
        }
        let image = |name: &Variable| images.get(name).or_else(|| rebuilt.get(name));
        let (mut terms, mut replaced) = (Vec::with_capacity(2 * self.terms().len()), Vec::new());
        for (monomial, coefficient) in self.terms() {
            replaced.clear();
            replaced.extend(monomial.factors().iter().filter_map(image));
            let kept = monomial.factors().iter().filter(|name| image(name).is_none());
            let kept =
                if replaced.is_empty() { monomial.clone() } else { Monomial::new(kept.cloned()) };
            let before = terms.len();
            match replaced[..] {
                [] => terms.push((kept, coefficient.clone())),
                [image] => {
                    for (other, share) in image.terms() {
                        terms.push((kept.times(other), (coefficient * share).checked()?));
                    }
                }
                _ => {
                    let first = Polynomial::term(kept, coefficient.clone());
                    let product =
                        replaced.iter().try_fold(first, |product, image| &product * image)?;
                    terms.extend_from_slice(product.terms());
                }
            }
            limits::spend(limits::STORAGE / 4 * (terms.len() - before))?;
        }
        Polynomial::collect(terms)
    }

    /// This polynomial, with `image(k)` in place of each `factor^k`.
    pub fn by_power(&self, factor: &Variable, image: impl Fn(usize) -> Outcome) -> Outcome {
        let mut groups: BTreeMap<usize, Vec<_>> = BTreeMap::new();
        for (monomial, coefficient) in self.terms() {
            let power = monomial.power_of(factor);
            let rest =
                || Monomial::new(monomial.factors().iter().filter(|v| *v != factor).cloned());
            let rest = if power == 0 { monomial.clone() } else { rest() };
            groups.entry(power).or_default().push((rest, coefficient.clone()));
        }
        groups.into_iter().try_fold(Polynomial::default(), |sum, (power, terms)| {
            &sum + &(&Polynomial::collect(terms)? * &image(power)?)?
        })
    }

    /// `self + change(other)`, by merging the two lists of terms.
    fn merge(&self, other: &Polynomial, change: impl Fn(&Rational) -> Rational) -> Outcome {
        let (mut left, mut right) = (self.terms(), other.terms());
        if right.is_empty() {
            return limits::spend(1).map(|()| self.clone());
        }
        Polynomial::collect((0..left.len() + right.len()).map(|_| match (left, right) {
            ([term, rest @ ..], _) if right.first().is_none_or(|next| term.0 <= next.0) => {
                left = rest;
                term.clone()
            }
            _ => {
                let (monomial, coefficient) = &right[0];
                right = &right[1..];
                (monomial.clone(), change(coefficient))
            }
        }))
    }
}

impl Add for &Polynomial {
    type Output = Outcome;
    fn add(self, other: &Polynomial) -> Outcome {
        if self.0.is_none() {
            other.merge(self, Rational::clone)
        } else {
            self.merge(other, Rational::clone)
        }
    }
}

impl Neg for &Polynomial {
    type Output = Outcome;
    fn neg(self) -> Outcome {
        limits::spend(1 + self.terms().iter().map(|(m, _)| 3 + m.factors().len()).sum::<usize>())?;
        let negated = |terms: &[Term]| terms.iter().map(|(m, c)| (m.clone(), -c)).collect();
        Ok(Polynomial(self.0.as_deref().map(negated)))
    }
}

impl Sub for &Polynomial {
    type Output = Outcome;
    fn sub(self, other: &Polynomial) -> Outcome {
        self.merge(other, |coefficient| -coefficient)
    }
}

impl Mul for &Polynomial {
    type Output = Outcome;
    fn mul(self, other: &Polynomial) -> Outcome {
        let pairs = self
            .terms()
            .iter()
            .flat_map(|left| other.terms().iter().map(move |right| (left, right)));
        Polynomial::collect(pairs.map(|((m, a), (n, b))| (m.times(n), a * b)))
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (index, (monomial, coefficient)) in self.terms().iter().enumerate() {
            let signs = if index == 0 { ["", "-"] } else { [" + ", " - "] };
            let power = |(name, k)| if k == 1 { format!("{name}") } else { format!("{name}^{k}") };
            f.write_str(signs[usize::from(coefficient.is_negative())])?;
            limits::print(f, || {
                let mut factors: Vec<String> = monomial.powers().map(power).collect();
                if factors.is_empty() || coefficient.abs() != Rational::ONE {
                    factors.insert(0, coefficient.abs().to_string());
                }
                factors.join("*")
            })?;
        }
        if self.terms().is_empty() { f.write_str("0") } else { Ok(()) }
    }
}
