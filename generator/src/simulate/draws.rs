//! Samplers for the language's distributions.

use crate::lp::number::{from_checker, to_float};
use rand::RngExt;
use rand::distr::{Distribution as _, weighted::WeightedIndex};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Beta, Binomial, Hypergeometric, Triangular};
use senscert_check::Rational;
use senscert_check::distribution::Distribution;

pub type Sampler = Box<dyn Fn(&mut ChaCha8Rng) -> f64>;

/// Larger counts than this are past what the sampling library handles.
const MAX_COUNT: f64 = 1e9;

pub fn float(value: &Rational) -> f64 {
    to_float(&from_checker(value))
}

/// `None` if the parameters are beyond floating point.
pub fn sampler(distribution: &Distribution) -> Option<Sampler> {
    let count = |value: &Rational| {
        Some(float(value)).filter(|count| *count <= MAX_COUNT).map(|count| count as u64)
    };
    Some(match distribution {
        Distribution::Uniform(a, b) => {
            let (low, width) = (float(a), float(&(b - a)));
            Box::new(move |random| low + width * random.random::<f64>())
        }
        Distribution::UniformInt(a, b) => {
            let (low, values) = (float(a), float(&(b - a)) + 1.0);
            Box::new(move |random| low + (values * random.random::<f64>()).floor())
        }
        Distribution::Triangular(a, mode, b) => {
            let law = Triangular::new(float(a), float(b), float(mode)).ok()?;
            Box::new(move |random| law.sample(random))
        }
        Distribution::Beta(a, b) => {
            let sane = |value: &Rational| {
                Some(float(value)).filter(|value| (1e-9..=MAX_COUNT).contains(value))
            };
            let law = Beta::new(sane(a)?, sane(b)?).ok()?;
            Box::new(move |random| law.sample(random))
        }
        Distribution::Binomial(n, p) => {
            let law = Binomial::new(count(n)?, float(p)).ok()?;
            Box::new(move |random| law.sample(random) as f64)
        }
        Distribution::Hypergeometric(all, good, n) => {
            let law = Hypergeometric::new(count(all)?, count(good)?, count(n)?).ok()?;
            Box::new(move |random| law.sample(random) as f64)
        }
        Distribution::Discrete(table) => {
            let values = Vec::from_iter(table.iter().map(|(value, _)| float(value)));
            let law = WeightedIndex::new(table.iter().map(|(_, chance)| float(chance))).ok()?;
            Box::new(move |random| values[law.sample(random)])
        }
    })
}
