//! A distribution as it is written, with parameters that may read the state.

use super::{Distribution, is_probability};
use crate::Limit;
use crate::algebra::{Polynomial, Rational};

pub const UNBOUNDED: [&str; 6] =
    ["normal", "exponential", "geometric", "poisson", "laplace", "gamma"];

#[derive(Clone, Debug, PartialEq)]
pub enum Law {
    /// Bounded, with constant parameters.
    Bounded(Distribution),
    Uniform(Polynomial, Polynomial),
    Binomial(Rational, Polynomial),
    /// Values with their weights.
    Discrete(Vec<(Polynomial, Polynomial)>),
    /// Mean and variance.
    Normal(Polynomial, Polynomial),
    /// Mean and scale.
    Laplace(Polynomial, Polynomial),
    /// Shape and scale. `exponential(λ)` is `gamma(1, 1/λ)`.
    Gamma(Rational, Polynomial),
    Poisson(Polynomial),
    Geometric(Rational),
}

impl Law {
    /// What `new` asks of the parameters, if `name` is a distribution.
    pub fn requirement(name: &str) -> Option<&'static str> {
        Some(match name {
            "unif" | "uniform" => "unif(a, b) needs a < b",
            "triangular" => "triangular(a, mode, b) needs a <= mode <= b and a < b",
            "beta" => "beta(a, b) needs a > 0 and b > 0",
            "unif_int" => "unif_int(a, b) needs whole numbers with a <= b",
            "bernoulli" => "bernoulli(p) needs a probability 0 <= p <= 1",
            "binomial" => "binomial(n, p) needs a whole n >= 0 and a probability 0 <= p <= 1",
            "hypergeometric" => "hypergeometric(N, K, n) needs whole numbers with 0 <= K, n <= N",
            "discrete" => "discrete(v: p, ...) needs weights p >= 0 that sum to 1",
            "normal" => "normal(mean, variance) needs a variance >= 0",
            "laplace" => "laplace(mean, scale) needs a scale >= 0",
            "exponential" => "exponential(rate) needs a rate > 0",
            "gamma" => "gamma(shape, scale) needs a shape > 0 and a scale >= 0",
            "poisson" => "poisson(mean) needs a mean >= 0",
            "geometric" => "geometric(p) needs a probability 0 < p <= 1",
            _ => return None,
        })
    }

    /// The parameter that must be a constant, if it is not one.
    pub fn variable_parameter(name: &str, parameters: &[Polynomial]) -> Option<&'static str> {
        let (count, which) = match name {
            "triangular" => (3, "parameter of `triangular`"),
            "beta" => (2, "parameter of `beta`"),
            "unif_int" => (2, "bound of `unif_int`"),
            "hypergeometric" => (3, "parameter of `hypergeometric`"),
            "binomial" => (1, "number of trials of `binomial`"),
            "exponential" => (1, "rate of `exponential`"),
            "gamma" => (1, "shape of `gamma`"),
            "geometric" => (1, "probability of `geometric`"),
            _ => return None,
        };
        parameters.iter().take(count).any(|value| value.degree() > 0).then_some(which)
    }

    /// The sum of the weights among the parameters of `discrete`.
    pub fn total_weight(parameters: &[Polynomial]) -> Result<Polynomial, Limit> {
        Polynomial::collect(parameters.iter().skip(1).step_by(2).flat_map(|p| p.terms().to_vec()))
    }

    /// `None` if the parameters are invalid in every state. A premise covers the other states.
    pub fn new(name: &str, parameters: &[Polynomial]) -> Result<Option<Law>, Limit> {
        let constants: Option<Vec<_>> = parameters.iter().map(Polynomial::as_constant).collect();
        if let Some(constants) = constants.filter(|_| !UNBOUNDED.contains(&name)) {
            return Ok(Distribution::new(name, &constants)?.map(Law::Bounded));
        }
        let size = |value: &Polynomial| !value.as_constant().is_some_and(|c| c.is_negative());
        let positive = |value: &Polynomial| value.as_constant().filter(Rational::is_positive);
        Ok(match (name, parameters) {
            ("unif" | "uniform", [a, b]) => Some(Law::Uniform(a.clone(), b.clone())),
            ("bernoulli", [p]) => Some(Law::Binomial(Rational::ONE, p.clone())),
            ("binomial", [n, p]) => n
                .as_constant()
                .filter(|n| n.is_whole() && !n.is_negative())
                .map(|n| Law::Binomial(n, p.clone())),
            ("discrete", _) => {
                let rows = parameters.as_chunks().0.iter().map(|[v, p]| (v.clone(), p.clone()));
                (Law::total_weight(parameters)? == Polynomial::one()
                    && rows.clone().all(|(_, p)| size(&p)))
                .then(|| Law::Discrete(rows.collect()))
            }
            ("normal", [m, v]) => size(v).then(|| Law::Normal(m.clone(), v.clone())),
            ("laplace", [m, b]) => size(b).then(|| Law::Laplace(m.clone(), b.clone())),
            ("exponential", [rate]) => positive(rate)
                .map(|rate| Rational::ONE.over(&rate))
                .transpose()?
                .map(|scale| Law::Gamma(Rational::ONE, Polynomial::constant(&scale))),
            ("gamma", [k, scale]) => {
                positive(k).filter(|_| size(scale)).map(|k| Law::Gamma(k, scale.clone()))
            }
            ("poisson", [mean]) => size(mean).then(|| Law::Poisson(mean.clone())),
            ("geometric", [p]) => positive(p).filter(is_probability).map(Law::Geometric),
            _ => None,
        })
    }

    /// The parameters that may read the state.
    pub fn parameters(&self) -> Vec<&Polynomial> {
        match self {
            Law::Bounded(_) | Law::Geometric(_) => Vec::new(),
            Law::Binomial(_, a) | Law::Gamma(_, a) | Law::Poisson(a) => vec![a],
            Law::Uniform(a, b) | Law::Normal(a, b) | Law::Laplace(a, b) => vec![a, b],
            Law::Discrete(rows) => rows.iter().flat_map(|(v, p)| [v, p]).collect(),
        }
    }

    pub fn is_uniform(&self) -> bool {
        matches!(self, Law::Uniform(..) | Law::Bounded(Distribution::Uniform(..)))
    }

    /// Whether every value is whole, given a test for whole polynomials.
    pub fn is_whole(&self, whole: impl Fn(&Polynomial) -> bool) -> bool {
        match self {
            Law::Bounded(Distribution::Discrete(rows)) => rows.iter().all(|(v, _)| v.is_whole()),
            Law::Bounded(distribution) => !distribution.is_continuous(),
            Law::Discrete(rows) => rows.iter().all(|(value, _)| whole(value)),
            Law::Binomial(..) | Law::Poisson(_) | Law::Geometric(_) => true,
            Law::Uniform(..) | Law::Normal(..) | Law::Laplace(..) | Law::Gamma(..) => false,
        }
    }
}
