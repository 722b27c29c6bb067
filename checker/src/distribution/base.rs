//! The draws that all others reduce to. The range of each is the same in every state, and is never
//! empty.

use super::Distribution;
use super::bounded::{newton, product};
use crate::Limit;
use crate::algebra::{Atom, Polynomial, Rational, Substitution, Variable};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Base {
    Bounded(Distribution),
    /// `normal(0, v)`.
    Normal(Polynomial),
    /// `laplace(0, 1)`.
    Laplace,
    /// `gamma(k, 1)`.
    Gamma(Rational),
    Poisson(Polynomial),
    Geometric(Rational),
}

impl Base {
    /// `unif(0, 1)`.
    pub const UNIT: Base = Base::Bounded(Distribution::Uniform(Rational::ZERO, Rational::ONE));

    /// The least and the greatest value, where there is one.
    pub fn range(&self) -> [Option<Rational>; 2] {
        match self {
            Base::Bounded(distribution) => <[_; 2]>::from(distribution.hull()).map(Some),
            Base::Normal(_) | Base::Laplace => [None, None],
            Base::Gamma(_) | Base::Poisson(_) => [Some(Rational::ZERO), None],
            Base::Geometric(_) => [Some(Rational::ONE), None],
        }
    }

    /// The atoms that keep the variable `name` within the range.
    pub fn bounds(&self, name: &Variable) -> Result<Vec<Atom>, Limit> {
        let (direction, [low, high]) = (Polynomial::variable(name), self.range());
        let falling = (-&direction)?;
        let above = low.map(|low| Atom { direction, offset: -&low, strict: false });
        Ok(above
            .into_iter()
            .chain(high.map(|offset| Atom { direction: falling, offset, strict: false }))
            .collect())
    }

    pub fn substitute(&self, images: &Substitution) -> Result<Base, Limit> {
        Ok(match self {
            Base::Normal(variance) => Base::Normal(variance.substitute(images)?),
            Base::Poisson(mean) => Base::Poisson(mean.substitute(images)?),
            constant => constant.clone(),
        })
    }

    /// `E[r^k]`, exactly.
    pub fn moment(&self, k: usize) -> Result<Polynomial, Limit> {
        let one = &Rational::ONE;
        Ok(Polynomial::constant(&match self {
            Base::Bounded(distribution) => distribution.moment(k)?,
            Base::Normal(_) | Base::Laplace if k % 2 == 1 => Rational::ZERO,
            Base::Normal(variance) => {
                return variance.power(k / 2)?.scaled(&product(k / 2, |i| Ok(&(i + i) + one))?);
            }
            Base::Laplace => product(k, |i| Ok(i + one))?,
            Base::Gamma(shape) => product(k, |i| Ok(shape + i))?,
            Base::Poisson(mean) => return touchard(k, mean),
            Base::Geometric(p) => newton(k, one, |_| (one - p).over(p))?,
        }))
    }
}

/// `Σ S(k, j)·λ^j`, where the Stirling numbers obey `S(n + 1, j) = j·S(n, j) + S(n, j − 1)`.
fn touchard(k: usize, mean: &Polynomial) -> Result<Polynomial, Limit> {
    let mut stirling = vec![Rational::ONE];
    for _ in 0..k {
        stirling.push(Rational::ZERO);
        for j in (1..stirling.len()).rev() {
            stirling[j] = (&(&stirling[j] * &Rational::whole(j)) + &stirling[j - 1]).checked()?;
        }
        stirling[0] = Rational::ZERO;
    }
    let horner = |sum: Polynomial, s| &(&sum * mean)? + &Polynomial::constant(s);
    stirling.iter().rev().try_fold(Polynomial::default(), horner)
}
