//! The bounded distributions with constant parameters: valid parameters, supports, moments, outcomes and densities.

use crate::{Limit, algebra::Rational, limits};

const ZERO: &Rational = &Rational::ZERO;
const ONE: &Rational = &Rational::ONE;

/// The parameters are in the order in which programs write them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Distribution {
    Uniform(Rational, Rational),
    Triangular(Rational, Rational, Rational),
    Beta(Rational, Rational),
    UniformInt(Rational, Rational),
    Binomial(Rational, Rational),
    Hypergeometric(Rational, Rational, Rational),
    /// Values with their probabilities, all positive.
    Discrete(Vec<(Rational, Rational)>),
}

use Distribution::*;

pub fn is_probability(p: &Rational) -> bool {
    ZERO <= p && p <= ONE
}

impl Distribution {
    /// `None` if the parameters are invalid: an empty support would make obligations vacuous.
    pub fn new(name: &str, parameters: &[Rational]) -> Result<Option<Distribution>, Limit> {
        let whole = Rational::is_whole;
        let count = |x: &Rational| whole(x) && !x.is_negative();
        Ok(match (name, parameters) {
            ("unif" | "uniform", [a, b]) => (a < b).then(|| Uniform(a.clone(), b.clone())),
            ("triangular", [a, mode, b]) => (a <= mode && mode <= b && a < b)
                .then(|| Triangular(a.clone(), mode.clone(), b.clone())),
            ("beta", [a, b]) => (a.min(b) > ZERO).then(|| Beta(a.clone(), b.clone())),
            ("unif_int", [a, b]) => {
                (whole(a) && whole(b) && a <= b).then(|| UniformInt(a.clone(), b.clone()))
            }
            ("bernoulli", [p]) => is_probability(p).then(|| Binomial(ONE.clone(), p.clone())),
            ("binomial", [n, p]) => {
                (count(n) && is_probability(p)).then(|| Binomial(n.clone(), p.clone()))
            }
            ("hypergeometric", [all, good, n]) => (parameters.iter().all(count)
                && good.max(n) <= all)
                .then(|| Hypergeometric(all.clone(), good.clone(), n.clone())),
            ("discrete", _) => {
                let rows = parameters.as_chunks().0.iter().map(|[v, p]| (v.clone(), p.clone()));
                let table = Vec::from_iter(rows.filter(|(_, p)| !p.is_zero()));
                let total = sum(table.iter().map(|(_, p)| p.clone()))?;
                (total == *ONE && table.iter().all(|(_, p)| p.is_positive()))
                    .then_some(Discrete(table))
            }
            _ => None,
        })
    }

    /// The least and the greatest value.
    pub fn hull(&self) -> (Rational, Rational) {
        match self {
            Uniform(a, b) | Triangular(a, _, b) | UniformInt(a, b) => (a.clone(), b.clone()),
            Beta(..) => (Rational::ZERO, Rational::ONE),
            Binomial(n, p) if p == ZERO || p == ONE => (n * p, n * p),
            Binomial(n, _) => (Rational::ZERO, n.clone()),
            Hypergeometric(all, good, n) => {
                ((&(good + n) - all).max(Rational::ZERO), good.min(n).clone())
            }
            Discrete(table) => {
                limits::record(table.len());
                let values = || table.iter().map(|(value, _)| value);
                (values().min().unwrap_or(ZERO).clone(), values().max().unwrap_or(ZERO).clone())
            }
        }
    }

    pub fn is_continuous(&self) -> bool {
        matches!(self, Uniform(..) | Triangular(..) | Beta(..))
    }

    /// A bound on the density, if there is one.
    pub fn density(&self) -> Option<Rational> {
        match self {
            Uniform(a, b) => (b - a).inverse().ok(),
            Triangular(a, _, b) => Rational::whole(2).over(&(b - a)).ok(),
            // The density's (a + b − 2)-th root is concave, so it lies above a tent of its height.
            Beta(a, b) if a.min(b) >= ONE => Some(&(a + b) - ONE),
            _ => None,
        }
    }

    /// Each value with its probability, or `None` for a continuous distribution.
    pub fn outcomes(&self) -> Result<Option<Vec<(Rational, Rational)>>, Limit> {
        match self {
            Uniform(..) | Triangular(..) | Beta(..) => return Ok(None),
            Discrete(table) => return Ok(Some(table.clone())),
            UniformInt(..) | Binomial(..) | Hypergeometric(..) => {}
        }
        let ((mut k, last), mut weight) = (self.hull(), Rational::ONE);
        Limit::Paths
            .check(usize::try_from((&(&last - &k) + ONE).parts().0).unwrap_or(usize::MAX))?;
        let mut table = vec![(k.clone(), weight.clone())];
        while k < last {
            let next = &k + ONE;
            // P(k + 1) / P(k)
            let ratio = match self {
                Binomial(n, p) => (&(n - &k) * p).over(&(&next * &(ONE - p)))?,
                Hypergeometric(all, good, n) => {
                    (&(good - &k) * &(n - &k)).over(&(&next * &(&(all + &next) - &(good + n))))?
                }
                _ => Rational::ONE,
            };
            (k, weight) = (next, (&weight * &ratio).checked()?);
            table.push((k.clone(), weight.clone()));
        }
        let total = sum(table.iter().map(|(_, weight)| weight.clone()))?;
        let scale = |(k, weight): (_, Rational)| Ok((k, weight.over(&total)?.checked()?));
        table.into_iter().map(scale).collect::<Result<_, _>>().map(Some)
    }

    /// `E[r^k]`, exactly.
    pub fn moment(&self, k: usize) -> Result<Rational, Limit> {
        let power = |base: &Rational| product(k, |_| Ok(base.clone()));
        match self {
            Uniform(a, b) => symmetric(k, &[a, b])?.over(&Rational::whole(k + 1)),
            Triangular(a, mode, b) => {
                symmetric(k, &[a, mode, b])?.over(&Rational::whole((k + 1) * (k + 2) / 2))
            }
            Beta(a, b) => product(k, |i| (a + i).over(&(&(a + b) + i))),
            Discrete(table) => table.iter().try_fold(Rational::ZERO, |total, (value, p)| {
                (&total + &(p * &power(value)?)).checked()
            }),
            UniformInt(a, b) => newton(k, a, |i| (&(b - a) - i).over(&(i + &Rational::whole(2)))),
            Binomial(n, p) => newton(k, ZERO, |i| (&(n - i) * p).over(&(i + ONE))),
            // At i = N an earlier factor has already made the product 0.
            Hypergeometric(all, good, n) => newton(k, ZERO, |i| match i == all {
                true => Ok(Rational::ZERO),
                false => (&(n - i) * &(good - i)).over(&(&(all - i) * &(i + ONE))),
            }),
        }
    }
}

fn sum(mut terms: impl Iterator<Item = Rational>) -> Result<Rational, Limit> {
    terms.try_fold(Rational::ZERO, |total, term| (&total + &term).checked())
}

/// `factor(0) ⋯ factor(count − 1)`.
pub fn product(
    count: usize,
    factor: impl Fn(&Rational) -> Result<Rational, Limit>,
) -> Result<Rational, Limit> {
    (0..count)
        .try_fold(Rational::ONE, |total, i| (&total * &factor(&Rational::whole(i))?).checked())
}

/// The sum of all monomials of degree `k` in `points`.
fn symmetric(k: usize, points: &[&Rational]) -> Result<Rational, Limit> {
    let mut sums = vec![Rational::ONE; points.len()];
    for _ in 0..k {
        let mut total = Rational::ZERO;
        for (sum, point) in sums.iter_mut().zip(points) {
            total = (&total + &(&*sum * point)).checked()?;
            *sum = total.clone();
        }
    }
    Ok(sums.pop().unwrap_or(Rational::ZERO))
}

/// `E[(start + Y)^k]` by Newton's forward differences, for a count Y with
/// `E[C(Y, j)] = ratio(0) ⋯ ratio(j − 1)`.
pub fn newton(
    k: usize,
    start: &Rational,
    ratio: impl Fn(&Rational) -> Result<Rational, Limit>,
) -> Result<Rational, Limit> {
    let power = |y: usize| product(k, |_| Ok(start + &Rational::whole(y)));
    let mut differences = (0..=k).map(power).collect::<Result<Vec<_>, _>>()?;
    let mut total = Rational::ZERO;
    for j in 0..=k {
        total = (&total + &(&differences[0] * &product(j, &ratio)?)).checked()?;
        differences = differences.windows(2).map(|pair| &pair[1] - &pair[0]).collect();
    }
    Ok(total)
}
