//! The draws and coins of random programs, with their laws worked out by hand.

use super::tree::{Coin, Draw, P, X, Y};

fn mean(value: f64) -> Vec<(f64, f64)> {
    vec![(value, 1.0)]
}

pub const FINITE: [Draw; 5] = [
    ("bernoulli(3/4)", |_| vec![(0.0, 0.25), (1.0, 0.75)]),
    ("unif_int(-1, 2)", |_| vec![(-1.0, 0.25), (0.0, 0.25), (1.0, 0.25), (2.0, 0.25)]),
    ("binomial(2, 1/2)", |_| vec![(0.0, 0.25), (1.0, 0.5), (2.0, 0.25)]),
    ("hypergeometric(5, 3, 2)", |_| vec![(0.0, 0.1), (1.0, 0.6), (2.0, 0.3)]),
    ("discrete(-1: 1/5, 2: 4/5)", |_| vec![(-1.0, 0.2), (2.0, 0.8)]),
];

pub const FINITE_IN_P: [Draw; 3] = [
    ("bernoulli(p)", |at| vec![(0.0, 1.0 - at[P]), (1.0, at[P])]),
    ("binomial(2, p)", |at| {
        let (p, q) = (at[P], 1.0 - at[P]);
        vec![(0.0, q * q), (1.0, 2.0 * p * q), (2.0, p * p)]
    }),
    ("discrete(0: p/2, 1: 1 - p, 2: p/2)", |at| {
        vec![(0.0, at[P] / 2.0), (1.0, 1.0 - at[P]), (2.0, at[P] / 2.0)]
    }),
];

pub const CONTINUOUS: [Draw; 4] = [
    ("unif(0, 2)", |_| mean(1.0)),
    ("unif(-1, 2)", |_| mean(0.5)),
    ("triangular(-1, 1, 3)", |_| mean(1.0)),
    ("beta(3, 2)", |_| mean(0.6)),
];

pub const CONTINUOUS_IN_P: [Draw; 4] = [
    ("unif(0, 4*p)", |at| mean(2.0 * at[P])),
    ("normal(2*p, p)", |at| mean(2.0 * at[P])),
    ("laplace(1, p)", |_| mean(1.0)),
    ("gamma(2, p)", |at| mean(2.0 * at[P])),
];

pub const UNBOUNDED_WHOLE: [Draw; 2] =
    [("geometric(3/4)", |_| mean(4.0 / 3.0)), ("poisson(1)", |_| mean(1.0))];

pub const UNBOUNDED_WHOLE_IN_P: [Draw; 1] = [("poisson(2*p)", |at| mean(2.0 * at[P]))];

pub const UNBOUNDED: [Draw; 4] = [
    ("normal(1, 1/2)", |_| mean(1.0)),
    ("laplace(1, 1/2)", |_| mean(1.0)),
    ("exponential(2)", |_| mean(0.5)),
    ("gamma(3, 1/4)", |_| mean(0.75)),
];

/// Costs that read the state, for z alone.
pub const COSTS: [Draw; 5] = [
    ("normal(x, 1)", |at| mean(at[X])),
    ("normal(0, 2)^2", |_| mean(2.0)),
    ("unif(y, y + 2)", |at| mean(at[Y] + 1.0)),
    ("discrete(x: 1/4, y: 3/4)", |at| mean(0.25 * at[X] + 0.75 * at[Y])),
    ("x*y", |at| mean(at[X] * at[Y])),
];

pub const COINS: [Coin; 3] =
    [("prob(1/4)", |_| 0.25), ("prob(1/2)", |_| 0.5), ("prob(7/8)", |_| 0.875)];

pub const COINS_IN_P: [Coin; 3] = [
    ("prob(p)", |at| at[P]),
    ("prob(1 - p^2)", |at| 1.0 - at[P] * at[P]),
    ("unif(0, 1) < p", |at| at[P]),
];

pub const TESTS_ON_DRAWS: [Coin; 3] = [
    ("unif(0, 8) < x", |at| (at[X] / 8.0).clamp(0.0, 1.0)),
    ("y + unif(-2, 2) >= 3", |at| ((at[Y] - 1.0) / 4.0).clamp(0.0, 1.0)),
    ("unif(0, 1) + unif(0, 1) <= 1/2", |_| 0.125),
];

/// For x and for y, where that lies between 0 and 8.
pub const COINS_IN_STATE: [Coin; 2] =
    [("prob(x/8)", |at| at[X] / 8.0), ("prob(1 - y/16)", |at| 1.0 - at[Y] / 16.0)];
