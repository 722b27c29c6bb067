//! A problem in floats, scaled so that its coefficients and its solution are of about size 1.

use crate::numeric::elimination::Form;
use crate::numeric::lp::float::{Sparse, dot, largest};
use crate::numeric::number::{self, ONE, Q};
use crate::positivity::{Probe, Prover, Site};
use senscert_check::Limit;
use senscert_check::limits::spend;

/// The error that the float LP may leave in a row, both in itself and as a share of its terms.
const NOISE: f64 = 1e-9;
/// Beyond this, a product of two coefficients could overflow.
const LARGEST: f64 = 1e100;
/// If the coefficients of a goal span more than this, the float LP may overlook some.
const FAITHFUL: f64 = 1e8;

/// An obligation, or a plain constraint with no cone.
pub struct Goal {
    pub site: Site,
    /// The coefficient of each charted monomial, the constant term first.
    pub forms: Vec<Sparse>,
}

pub struct Sketch {
    /// The obligations in their order, and then the constraints.
    pub goals: Vec<Goal>,
    pub objectives: Vec<Sparse>,
    /// What 1 stands for in each coordinate.
    pub units: Vec<f64>,
}

/// A goal's least value at one point or ray of the unknowns.
pub struct Reading {
    pub probe: Probe,
    pub value: f64,
    /// How wrong `value` may be.
    pub doubt: f64,
}

impl Reading {
    pub fn fails(&self) -> bool {
        self.probe.corner.is_ray() || self.value < -self.doubt
    }

    pub fn is_tight(&self) -> bool {
        self.value <= 4.0 * self.doubt
    }
}

/// The sum of the sizes of a form's terms.
pub fn bulk(form: &Sparse, vector: &[f64]) -> f64 {
    form.iter().map(|&(at, value)| (value * vector[at]).abs()).sum()
}

impl Goal {
    /// `None` if the region seems to be empty.
    pub fn read(&self, prover: &mut Prover, vector: &[f64]) -> Result<Option<Reading>, Limit> {
        spend(25 + self.forms.iter().map(Vec::len).sum::<usize>() / 8)?;
        let cost = Vec::from_iter(self.forms.iter().map(|form| dot(form, vector)));
        let noise = |form: &Sparse| {
            NOISE * (1e-2 * bulk(form, vector) + largest(form.iter().map(|(_, c)| *c)))
        };
        let dust = 1e-13 * largest(cost[1..].iter().copied());
        let noise = Vec::from_iter(self.forms.iter().map(|form| noise(form) + dust));
        Ok(prover.probe(&self.site, &cost, &noise)?.map(|probe| {
            let value = cost.iter().zip(&probe.moments).map(|(c, moment)| c * moment).sum();
            let doubt = noise.iter().zip(&probe.moments).map(|(n, moment)| n * moment.abs()).sum();
            Reading { probe, value, doubt }
        }))
    }

    /// The goal at these values of its monomials.
    pub fn row(&self, moments: &[f64]) -> Sparse {
        let weighted = self.forms.iter().zip(moments);
        let mut terms = Vec::from_iter(
            weighted
                .flat_map(|(form, moment)| form.iter().map(move |&(at, c)| (at, c * moment, c))),
        );
        terms.sort_by_key(|(at, ..)| *at);
        let sums = terms.chunk_by(|a, b| a.0 == b.0).filter_map(|run| {
            let sum: f64 = run.iter().map(|(_, value, _)| value).sum();
            // What is left of a cancellation is a rounding error, and would be a bad pivot.
            let size = largest(run.iter().flat_map(|&(_, value, c)| [value, 0.1 * c]));
            (sum.abs() > 1e-12 * size).then_some((run[0].0, sum))
        });
        sums.collect()
    }

    fn entries(&self) -> impl Iterator<Item = &(usize, f64)> {
        self.forms.iter().flatten()
    }
}

/// Divides by the largest coefficient of an unknown.
fn level(forms: &mut [Sparse]) {
    let size =
        |all: bool| largest(forms.iter().flatten().filter(|(at, _)| all || *at > 0).map(|e| e.1));
    let size = if size(false) > 0.0 { size(false) } else { size(true) };
    forms.iter_mut().flatten().for_each(|(_, value)| *value /= size);
}

impl Sketch {
    /// For goals that are charted. `None` if some number is beyond floats.
    pub fn new(
        unknowns: usize,
        sites: Vec<Site>,
        goals: &[Vec<Form>],
        objectives: &[Form],
    ) -> Option<Sketch> {
        let floats = |form: &Form| {
            let terms = form.iter().filter(|(_, value)| *value != 0);
            Sparse::from_iter(terms.map(|(at, value)| (*at, number::to_float(value))))
        };
        let goal = |(site, forms): (Site, &Vec<Form>)| Goal {
            site,
            forms: forms.iter().map(floats).collect(),
        };
        let goals = Vec::from_iter(sites.into_iter().zip(goals).map(goal));
        let objectives = Vec::from_iter(objectives.iter().map(floats));
        let fits = |(_, value): &(usize, f64)| (1.0 / LARGEST..LARGEST).contains(&value.abs());
        if !goals.iter().flat_map(Goal::entries).chain(objectives.iter().flatten()).all(fits) {
            return None;
        }
        let mut sketch = Sketch { goals, objectives, units: vec![1.0; unknowns + 1] };
        sketch.equilibrate();
        Some(sketch)
    }

    fn equilibrate(&mut self) {
        self.goals.iter_mut().for_each(|goal| level(&mut goal.forms));
        let mut sizes = vec![0.0_f64; self.units.len()];
        let mut constants = Vec::new();
        for goal in &self.goals {
            let first = goal.entries().map(|(at, _)| *at).find(|at| *at > 0);
            // A goal in one unknown says nothing of how that compares with the others.
            if goal.entries().any(|&(at, _)| at > 0 && Some(at) != first) {
                goal.entries().for_each(|&(at, value)| sizes[at] = sizes[at].max(value.abs()));
            }
            let constant = largest(goal.entries().filter(|(at, _)| *at == 0).map(|(_, c)| *c));
            constants.extend((first.is_some() && constant > 0.0).then_some(constant));
        }
        constants.sort_by(f64::total_cmp);
        let typical = constants.get(constants.len() / 2).copied().unwrap_or(1.0);
        for (unit, size) in self.units.iter_mut().zip(sizes).skip(1) {
            *unit = if size > 0.0 { typical / size } else { typical };
        }
        let goals = self.goals.iter_mut().map(|goal| &mut goal.forms[..]);
        for forms in goals.chain(self.objectives.chunks_mut(1)) {
            forms.iter_mut().flatten().for_each(|(at, value)| *value *= self.units[*at]);
            level(forms);
        }
    }

    /// Whether the floats can be believed when they find no solution.
    pub fn is_faithful(&self) -> bool {
        let within = |(_, value): &(usize, f64)| (1.0 / FAITHFUL..FAITHFUL).contains(&value.abs());
        self.goals.iter().flat_map(Goal::entries).all(within)
    }

    /// An exact point in the sketch's units.
    pub fn scaled(&self, point: &[Q]) -> Vec<f64> {
        point.iter().zip(&self.units).map(|(value, unit)| number::to_float(value) / unit).collect()
    }

    /// The shortest decimals within `room` of `point`, in the problem's own units.
    pub fn decimals(&self, point: &[f64], room: &[f64]) -> Vec<Q> {
        let near =
            |at: usize| number::decimal_near(point[at] * self.units[at], room[at] * self.units[at]);
        [ONE].into_iter().chain((1..point.len()).map(near)).collect()
    }
}
