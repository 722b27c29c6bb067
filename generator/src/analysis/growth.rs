//! How a closed form behaves towards the edges of the domain. That decides which bounds on its
//! sensitivity can exist, so that no time goes on the others. It is judged in floats, and proves nothing.

use super::samples::{estimate, float};
use senscert_check::algebra::{Function, Polynomial, Variable, Variables};
use senscert_check::calculus::program::{State, Subject};
use senscert_check::{Limit, limits};
use std::collections::BTreeMap;

/// From the mildest.
#[derive(Clone, Debug, Default, PartialEq, PartialOrd)]
pub enum Growth {
    /// Inputs that are near each other have means that differ by at most a constant.
    #[default]
    Tame,
    /// That difference has no limit, but a formula in the inputs may bound it.
    Steep,
    /// The mean is exponential in an input that varies, so no polynomial in δ bounds it.
    Exponential(Variable),
    /// The mean has no limit as an input that varies nears this value.
    Pole(Variable, f64),
}

impl Growth {
    pub fn allows_constants(&self) -> bool {
        *self == Growth::Tame
    }

    pub fn allows_a_bound(&self) -> bool {
        *self <= Growth::Steep
    }
}

type Point = BTreeMap<Variable, f64>;

/// A ratio between two probes that no bounded quantity is expected to reach.
const SOARS: f64 = 200.0;
/// Two distances along an endless axis. No polynomial of degree 8 gains more than `EXPLODES` between them.
const DISTANCES: [f64; 2] = [64.0, 65_536.0];
const EXPLODES: f64 = 1e25;

/// What one direction from one sample is charged, for each term of the mean.
const PROBE_WORK: usize = 200;

struct Probe<'a> {
    whole: &'a Variables,
    vary: Variables,
    mean: &'a Function,
    /// It is 1 on the domain.
    inside: Function,
}

/// The worst that is seen from `samples`, along each axis.
pub fn of(subject: &Subject, mean: &Function, samples: &[State]) -> Result<Growth, Limit> {
    let inside = Function::from(Polynomial::one()).within(&subject.domain)?;
    let (vary, read) = (&subject.vary & &mean.reads(), &mean.reads() | &inside.reads());
    let (probe, mut worst) =
        (Probe { whole: &subject.program.integers, vary, mean, inside }, Growth::Tame);
    let size: usize = mean.terms().values().map(|value| value.terms().len()).sum();
    for sample in samples {
        let value = |name: &Variable| (name.clone(), sample.get(name).map_or(0.0, float));
        let start = Point::from_iter(read.iter().map(value));
        for (name, sign) in mean.reads().iter().flat_map(|name| [(name, 1.0), (name, -1.0)]) {
            limits::spend(PROBE_WORK * size)?;
            let growth = probe.along(&start, name, sign);
            worst = if growth > worst { growth } else { worst };
        }
    }
    Ok(worst)
}

fn at(function: &Function, point: &Point) -> f64 {
    estimate(function, &|name| point.get(name).copied().unwrap_or(0.0))
}

fn moved(point: &Point, name: &Variable, distance: f64) -> Point {
    let mut point = point.clone();
    *point.entry(name.clone()).or_default() += distance;
    point
}

impl Probe<'_> {
    fn along(&self, start: &Point, name: &Variable, sign: f64) -> Growth {
        let point = |distance: f64| moved(start, name, sign * distance);
        let is_inside = |distance: f64| at(&self.inside, &point(distance)) > 0.0;
        let (ends, worst, ratio) = if DISTANCES.into_iter().all(is_inside) {
            (DISTANCES, Growth::Exponential(name.clone()), EXPLODES)
        } else if self.whole.contains(name) {
            return Growth::Tame;
        } else {
            let [mut low, mut high] = [0.0, DISTANCES[1]];
            for _ in 0..70 {
                let middle = f64::midpoint(low, high);
                *(if is_inside(middle) { &mut low } else { &mut high }) = middle;
            }
            let edge = (point(low)[name] * 1e9).round() / 1e9 + 0.0;
            ([low * (1.0 - 1e-6), low * (1.0 - 1e-9)], Growth::Pole(name.clone(), edge), SOARS)
        };
        let [near, far] = ends.map(point);
        let size = |point: &Point| at(self.mean, point).abs();
        if self.vary.contains(name) && size(&far) > ratio * size(&near).max(1e-6) {
            worst
        } else if self.change(&far) > SOARS * self.change(&near).max(1e-6 * (1.0 + size(&near))) {
            Growth::Steep
        } else {
            Growth::Tame
        }
    }

    /// The most that the mean changes, over a long step in one input that varies.
    fn change(&self, point: &Point) -> f64 {
        let changes = self.vary.iter().flat_map(|name| {
            let count = if self.whole.contains(name) { 1 } else { 12 };
            [1.0, -1.0].into_iter().filter_map(move |sign| {
                let mut steps = (0..count).map(|k| moved(point, name, sign / f64::from(1 << k)));
                steps.find(|other| at(&self.inside, other) > 0.0)
            })
        });
        changes
            .map(|other| (at(self.mean, &other) - at(self.mean, point)).abs())
            .fold(0.0, f64::max)
    }
}
