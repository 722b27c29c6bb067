//! Samplers for the language's distributions. Each follows the law as it is written, and not the
//! checker's reduction to base draws, so that it can be an oracle for that reduction.

use super::formula::{ROUNDING, Slots, Sum, float};
use rand::RngExt;
use rand::distr::{Distribution as _, weighted::WeightedIndex};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Beta, Binomial, Exp1, Gamma, Poisson, StandardNormal, Triangular};
use senscert_check::Rational;
use senscert_check::distribution::{Distribution, Law};

/// Draws one value, in a state.
pub type Sampler = Box<dyn Fn(&[f64], &mut ChaCha8Rng) -> Result<f64, Unfit>>;

/// Larger counts than this are past what the sampling library handles.
const MAX_COUNT: f64 = 1e9;
/// An outcome this much rarer than the mode is never drawn by a 53-bit sampler.
const NEGLIGIBLE: f64 = 1e-20;

/// Why a draw or a coin has no value.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Unfit {
    #[error("its parameters are too extreme")]
    Extreme,
    #[error("a run reaches it with the probability {0}, which must be between 0 and 1")]
    Probability(f64),
    #[error("a run reaches it with the {0} {1}, which must be at least 0")]
    Negative(&'static str, f64),
    #[error("a run reaches it with the lower end {0}, which is above the upper end {1}")]
    Reversed(f64, f64),
}

/// How far rounding can have moved a parameter. It may have come from numbers near 1 in earlier
/// steps, as when ten steps of 0.1 miss 1.
fn noise(size: f64) -> f64 {
    if size.is_finite() { ROUNDING * (1.0 + size) } else { 0.0 }
}

pub fn probability(p: &Sum, state: &[f64]) -> Result<f64, Unfit> {
    let (p, size) = p.with_size(state);
    let valid = (-noise(size)..=1.0 + noise(size)).contains(&p);
    if valid { Ok(p.clamp(0.0, 1.0)) } else { Err(Unfit::Probability(p)) }
}

fn non_negative(name: &'static str, value: &Sum, state: &[f64]) -> Result<f64, Unfit> {
    match value.with_size(state) {
        (value, _) if value.is_nan() => Err(Unfit::Extreme),
        (value, size) if value < -noise(size) => Err(Unfit::Negative(name, value)),
        (value, _) => Ok(value.max(0.0)),
    }
}

fn count(value: &Rational) -> Option<u64> {
    Some(float(value)).filter(|count| *count <= MAX_COUNT).map(|count| count as u64)
}

fn shape(value: &Rational) -> Option<f64> {
    Some(float(value)).filter(|value| (1e-9..=MAX_COUNT).contains(value))
}

/// `None` if the constant parameters are beyond floating point.
pub fn sampler(law: &Law, slots: &Slots) -> Option<Sampler> {
    Some(match law {
        Law::Bounded(distribution) => bounded(distribution)?,
        Law::Uniform(low, high) => {
            let (low, high) = (slots.sum(low), slots.sum(high));
            Box::new(move |state, random| {
                let ((low, one), (high, other)) = (low.with_size(state), high.with_size(state));
                if low - high > noise(one + other) {
                    return Err(Unfit::Reversed(low, high));
                }
                Ok(low + (high - low) * random.random::<f64>())
            })
        }
        Law::Binomial(trials, p) => {
            let (trials, p) = (count(trials)?, slots.sum(p));
            Box::new(move |state, random| {
                let law = Binomial::new(trials, probability(&p, state)?);
                Ok(law.map_err(|_| Unfit::Extreme)?.sample(random) as f64)
            })
        }
        Law::Discrete(rows) => {
            let (values, weights): (Vec<_>, Vec<_>) =
                rows.iter().map(|(value, weight)| (slots.sum(value), slots.sum(weight))).unzip();
            Box::new(move |state, random| {
                let weights = weights.iter().map(|weight| non_negative("weight", weight, state));
                let law = WeightedIndex::new(weights.collect::<Result<Vec<_>, _>>()?);
                Ok(values[law.map_err(|_| Unfit::Extreme)?.sample(random)].value(state))
            })
        }
        Law::Normal(mean, variance) => {
            let (mean, variance) = (slots.sum(mean), slots.sum(variance));
            Box::new(move |state, random| {
                let deviation = non_negative("variance", &variance, state)?.sqrt();
                Ok(mean.value(state) + deviation * random.sample::<f64, _>(StandardNormal))
            })
        }
        Law::Laplace(mean, scale) => {
            let (mean, scale) = (slots.sum(mean), slots.sum(scale));
            Box::new(move |state, random| {
                let size = non_negative("scale", &scale, state)? * random.sample::<f64, _>(Exp1);
                Ok(mean.value(state) + if random.random() { size } else { -size })
            })
        }
        Law::Gamma(k, scale) => {
            let (law, scale) = (Gamma::new(shape(k)?, 1.0).ok()?, slots.sum(scale));
            Box::new(move |state, random| {
                Ok(non_negative("scale", &scale, state)? * law.sample(random))
            })
        }
        Law::Poisson(mean) => {
            let mean = slots.sum(mean);
            Box::new(move |state, random| match non_negative("mean", &mean, state)? {
                0.0 => Ok(0.0),
                mean => Ok(Poisson::new(mean).map_err(|_| Unfit::Extreme)?.sample(random)),
            })
        }
        Law::Geometric(p) => {
            let rate = Some(-libm::log1p(-float(p))).filter(|rate| *rate > 0.0)?;
            fixed(move |random| 1.0 + (random.sample::<f64, _>(Exp1) / rate).floor())
        }
    })
}

fn fixed(sample: impl Fn(&mut ChaCha8Rng) -> f64 + 'static) -> Sampler {
    Box::new(move |_, random| Ok(sample(random)))
}

fn bounded(distribution: &Distribution) -> Option<Sampler> {
    Some(match distribution {
        Distribution::Uniform(a, b) => {
            let (low, width) = (float(a), float(&(b - a)));
            fixed(move |random| low + width * random.random::<f64>())
        }
        Distribution::UniformInt(a, b) => {
            let (low, values) = (float(a), float(&(b - a)) + 1.0);
            fixed(move |random| low + (values * random.random::<f64>()).floor())
        }
        Distribution::Triangular(a, mode, b) => {
            let law = Triangular::new(float(a), float(b), float(mode)).ok()?;
            fixed(move |random| law.sample(random))
        }
        Distribution::Beta(a, b) => {
            let law = Beta::new(shape(a)?, shape(b)?).ok()?;
            fixed(move |random| law.sample(random))
        }
        Distribution::Binomial(n, p) => {
            let law = Binomial::new(count(n)?, float(p)).ok()?;
            fixed(move |random| law.sample(random) as f64)
        }
        Distribution::Hypergeometric(all, good, n) => {
            table(hypergeometric(count(all)? as f64, count(good)? as f64, count(n)? as f64))?
        }
        Distribution::Discrete(rows) => {
            table(rows.iter().map(|(value, chance)| (float(value), float(chance))).collect())?
        }
    })
}

/// Draws from values with their weights.
fn table(rows: Vec<(f64, f64)>) -> Option<Sampler> {
    let law = WeightedIndex::new(rows.iter().map(|(_, weight)| *weight)).ok()?;
    Some(fixed(move |random| rows[law.sample(random)].0))
}

/// The outcomes with their weights, outwards from the mode. The sampling library starts from a
/// ratio of factorials instead, which underflows for populations of a few thousand.
fn hypergeometric(all: f64, good: f64, n: f64) -> Vec<(f64, f64)> {
    let (least, most) = ((n + good - all).max(0.0), good.min(n));
    let mode = ((n + 1.0) * (good + 1.0) / (all + 2.0)).floor().clamp(least, most);
    // P(k + 1) / P(k)
    let ratio = |k: f64| (good - k) * (n - k) / ((k + 1.0) * (all - good - n + k + 1.0));
    let above = std::iter::successors(Some((mode, 1.0)), |&(k, weight)| {
        (k < most && weight > NEGLIGIBLE).then(|| (k + 1.0, weight * ratio(k)))
    });
    let below = std::iter::successors(Some((mode, 1.0)), |&(k, weight)| {
        (k > least && weight > NEGLIGIBLE).then(|| (k - 1.0, weight / ratio(k - 1.0)))
    });
    above.chain(below.skip(1)).collect()
}
