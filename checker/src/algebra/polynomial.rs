//! Polynomials in a normal form. Every operation is metered, so each can fail with a `Limit`.

use super::Rational;
use crate::limits::{self, Limit};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Add, Mul, Neg, Sub};
use std::{cmp::Ordering, fmt, sync::Arc};

/// A variable's name. The names that the checker makes contain `@`, which a program's cannot.
pub type Variable = Arc<str>;
pub type Variables = BTreeSet<Variable>;
/// A simultaneous replacement. Variables that are left out stay as they are.
pub type Substitution = BTreeMap<Variable, Polynomial>;

/// The bound δ on the distance between two inputs.
pub const DELTA: &str = "@delta";

/// A sorted product of variables, with repeats. Higher degrees come first in the order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Monomial(Arc<[Variable]>);

impl Monomial {
    pub fn new(mut factors: Vec<Variable>) -> Monomial {
        limits::record(4 * factors.len().saturating_sub(1));
        factors.sort();
        if factors.is_empty() { Monomial::default() } else { Monomial(factors.into()) }
    }

    pub fn factors(&self) -> &[Variable] {
        &self.0
    }

    pub fn powers(&self) -> impl Iterator<Item = (&Variable, usize)> {
        self.0.chunk_by(|a, b| a == b).filter_map(|run| Some((run.first()?, run.len())))
    }

    pub fn times(&self, other: &Monomial) -> Monomial {
        match (self.factors(), other.factors()) {
            ([], _) => other.clone(),
            (_, []) => self.clone(),
            (left, right) => Monomial::new([left, right].concat()),
        }
    }
}

impl Ord for Monomial {
    fn cmp(&self, other: &Monomial) -> Ordering {
        other.0.len().cmp(&self.0.len()).then_with(|| self.0.cmp(&other.0))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Monomial) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A polynomial with rational coefficients. It prints in the language's own syntax.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Polynomial(Arc<[(Monomial, Rational)]>);

type Outcome = Result<Polynomial, Limit>;

#[doc(hidden)]
impl Polynomial {
    /// The sum of any terms: sorted, with like terms merged and zeros dropped.
    pub fn collect(terms: impl IntoIterator<Item = (Monomial, Rational)>) -> Outcome {
        limits::spend(1)?;
        let mut sum: Vec<(Monomial, Rational)> = Vec::new();
        for (monomial, coefficient) in terms {
            Limit::Degree.check(monomial.0.len())?;
            limits::spend(2 + monomial.0.len() + sum.len() / 64)?;
            match sum.binary_search_by(|(known, _)| known.cmp(&monomial)) {
                Ok(at) => sum[at].1 = (&sum[at].1 + &coefficient).checked()?,
                Err(at) => sum.insert(at, (monomial, coefficient.checked()?)),
            }
            Limit::Terms.check(sum.len())?;
        }
        Ok(Polynomial::sorted(sum))
    }

    /// The terms must be in order, with no monomial twice.
    pub(super) fn sorted(mut terms: Vec<(Monomial, Rational)>) -> Polynomial {
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Polynomial(terms.into())
    }

    pub fn term(monomial: Monomial, coefficient: Rational) -> Polynomial {
        Polynomial(if coefficient.is_zero() { [].into() } else { [(monomial, coefficient)].into() })
    }

    pub fn constant(value: &Rational) -> Polynomial {
        Polynomial::term(Monomial::default(), value.clone())
    }

    pub fn one() -> Polynomial {
        Polynomial::constant(&Rational::ONE)
    }

    pub fn variable(name: &Variable) -> Polynomial {
        Polynomial::term(Monomial([name.clone()].into()), Rational::ONE)
    }

    pub fn terms(&self) -> &[(Monomial, Rational)] {
        &self.0
    }

    pub fn degree(&self) -> usize {
        self.0.first().map_or(0, |(monomial, _)| monomial.0.len())
    }

    pub fn coefficient(&self, factors: &[Variable]) -> Rational {
        let term = self.0.iter().find(|(monomial, _)| monomial.factors() == factors);
        term.map_or(Rational::ZERO, |(_, coefficient)| coefficient.clone())
    }

    pub fn as_constant(&self) -> Option<Rational> {
        (self.degree() == 0).then(|| self.coefficient(&[]))
    }

    /// Every occurrence of a variable, with repeats.
    pub fn reads(&self) -> impl Iterator<Item = &Variable> {
        self.0.iter().flat_map(|(monomial, _)| monomial.factors()).inspect(|_| limits::record(1))
    }

    pub fn scaled(&self, factor: &Rational) -> Outcome {
        Polynomial::collect(self.0.iter().map(|(monomial, c)| (monomial.clone(), c * factor)))
    }

    pub fn power(&self, exponent: usize) -> Outcome {
        (0..exponent).try_fold(Polynomial::one(), |product, _| &product * self)
    }

    pub fn derivative(&self, name: &Variable) -> Outcome {
        limits::spend(self.0.len())?;
        Polynomial::collect(self.0.iter().filter_map(|(monomial, coefficient)| {
            let (_, power) = monomial.powers().find(|(factor, _)| *factor == name)?;
            let mut rest = monomial.0.to_vec();
            rest.remove(rest.partition_point(|factor| factor < name));
            Some((Monomial::new(rest), coefficient * &Rational::whole(power)))
        }))
    }

    pub fn substitute(&self, images: &Substitution) -> Outcome {
        limits::spend(1)?;
        if !self.reads().any(|name| images.contains_key(name)) {
            return Ok(self.clone());
        }
        let mut terms = Vec::new();
        for (monomial, coefficient) in self.terms() {
            let kept = monomial.0.iter().filter(|name| !images.contains_key(*name));
            let kept = Monomial::new(kept.cloned().collect());
            let mut product = Polynomial::term(kept, coefficient.clone());
            for image in monomial.0.iter().filter_map(|name| images.get(name)) {
                product = (&product * image)?;
            }
            limits::spend(limits::STORAGE / 4 * product.0.len())?;
            terms.extend_from_slice(product.terms());
        }
        Polynomial::collect(terms)
    }
}

impl Add for &Polynomial {
    type Output = Outcome;
    fn add(self, other: &Polynomial) -> Outcome {
        Polynomial::collect(self.0.iter().chain(other.terms()).cloned())
    }
}

impl Neg for &Polynomial {
    type Output = Outcome;
    fn neg(self) -> Outcome {
        &Polynomial::default() - self
    }
}

impl Sub for &Polynomial {
    type Output = Outcome;
    fn sub(self, other: &Polynomial) -> Outcome {
        let negated = other.0.iter().map(|(monomial, c)| (monomial.clone(), -c));
        Polynomial::collect(self.0.iter().cloned().chain(negated))
    }
}

impl Mul for &Polynomial {
    type Output = Outcome;
    fn mul(self, other: &Polynomial) -> Outcome {
        let pairs = self.0.iter().flat_map(|left| other.0.iter().map(move |right| (left, right)));
        Polynomial::collect(pairs.map(|((m, a), (n, b))| (m.times(n), a * b)))
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (index, (monomial, coefficient)) in self.0.iter().enumerate() {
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
        if self.0.is_empty() { f.write_str("0") } else { Ok(()) }
    }
}
