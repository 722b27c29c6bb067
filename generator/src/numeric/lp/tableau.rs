//! The simplex method in floats, for one small polyhedron that meets many objectives.
//!
//! `good_lp` starts afresh for each objective. This keeps its vertex, and also gives the rows that
//! are tight there and the ray where there is no optimum, which `good_lp` does not.
//!
//! It follows the steepest edge, with Harris's ratio test. Each `row ≥ 0` is perturbed to
//! `row + εᵢ ≥ 0` with a different tiny `εᵢ`, so that no vertex is degenerate. The perturbation
//! only decides the pivots: the vertex that is reported is that of the true rows.

use super::float::{FloatForm, dot};
use crate::tuning::solvers::{PERTURBATION, PIVOT_TOLERANCE, ZERO_TOLERANCE};
use senscert_check::Limit;
use senscert_check::limits::spend;

/// The points at which every row is at least 0. The rows' largest entries should be about 1.
#[derive(Clone)]
pub struct Tableau {
    rows: Vec<FloatForm>,
    /// The value of each loosened row, at the vertex of the loosened rows.
    slacks: Vec<f64>,
    point: Vec<f64>,
    /// As in the exact simplex: the row that each edge raises, unless it is free, and its direction.
    edges: Vec<(Option<usize>, Vec<f64>)>,
    /// Pivots since the edges were last computed from the rows.
    age: usize,
}

/// An edge along which the objective falls for ever.
pub struct Ray {
    pub row: Option<usize>,
    pub direction: Vec<f64>,
}

fn inner(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

impl Tableau {
    /// `None` if the polyhedron seems to be empty.
    pub fn new(dimension: usize, rows: Vec<FloatForm>) -> Result<Option<Tableau>, Limit> {
        let mut tableau = Tableau {
            rows,
            slacks: Vec::new(),
            point: vec![0.0; dimension + 1],
            edges: Vec::new(),
            age: 0,
        };
        tableau.restart(&[])?;
        for _ in 0..tableau.max_pivots() + tableau.rows.len() {
            // Phase 1 raises the first violated row until it holds. Taking the worst one each time
            // could cycle.
            let Some(row) = tableau.slacks.iter().position(|slack| *slack < -PERTURBATION) else {
                break;
            };
            let Some(edge) =
                tableau.steepest(|edge| (-dot(&tableau.rows[row], edge), PIVOT_TOLERANCE))
            else {
                return Ok(None);
            };
            tableau.advance(edge, Some(row))?;
        }
        for edge in 0..dimension {
            if tableau.edges[edge].0.is_none() && !tableau.advance((edge, 1.0), None)? {
                tableau.advance((edge, -1.0), None)?;
            }
        }
        Ok(Some(tableau))
    }

    /// The current vertex, after a leading 1.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The rows that fix the current vertex.
    pub fn basis(&self) -> Vec<usize> {
        self.edges.iter().filter_map(|(row, _)| *row).collect()
    }

    /// The rows of the basis that have a positive multiplier in `cost`.
    pub fn support(&self, cost: &[f64], noise: &[f64]) -> Vec<usize> {
        let counts = |direction| {
            let (slope, error) = slope(cost, noise, direction);
            slope > error
        };
        self.edges.iter().filter_map(|(row, direction)| row.filter(|_| counts(direction))).collect()
    }

    /// Moves to the vertex where `cost` is least, or finds a ray. `noise` bounds the error in each
    /// entry of `cost`. If pivots go on for too long, it stays where it has got to.
    pub fn minimise(&mut self, cost: &[f64], noise: &[f64]) -> Result<Option<Ray>, Limit> {
        for _ in 0..self.max_pivots() {
            if self.age > 20 + 3 * self.edges.len() {
                self.restart(&self.basis())?;
            }
            spend(2 + self.edges.len().pow(2) / 16)?;
            let Some((edge, sign)) = self.steepest(|edge| slope(cost, noise, edge)) else { break };
            if !self.advance((edge, sign), None)? {
                let (row, direction) = &self.edges[edge];
                let direction = direction.iter().map(|entry| entry * sign).collect();
                return Ok(Some(Ray { row: *row, direction }));
            }
        }
        Ok(None)
    }

    fn max_pivots(&self) -> usize {
        100 + 20 * self.edges.len()
    }

    /// Computes the vertex of `basis` from the rows, which clears the errors of many pivots.
    fn restart(&mut self, basis: &[usize]) -> Result<(), Limit> {
        let size = self.point.len();
        let unit = |axis| Vec::from_iter((0..size).map(|at| f64::from(at == axis)));
        (self.point, self.edges) = (unit(0), (1..size).map(|axis| (None, unit(axis))).collect());
        let loosened = |(index, row): (usize, &FloatForm)| {
            let (constant, scatter) = (dot(row, &self.point), (index as f64 * 0.618_034) % 1.0);
            constant + PERTURBATION * (1.0 + scatter) * (1.0 + 1e-3 * constant.abs())
        };
        self.slacks = self.rows.iter().enumerate().map(loosened).collect();
        for &row in basis {
            let free = self.edges.iter().enumerate().filter(|(_, (held, _))| held.is_none());
            let rates = free.map(|(edge, (_, way))| (edge, dot(&self.rows[row], way).abs()));
            if let Some((edge, _)) =
                rates.filter(|(_, rate)| *rate > ZERO_TOLERANCE).max_by(|a, b| a.1.total_cmp(&b.1))
            {
                self.pivot(row, edge, &self.rates(edge))?;
            }
        }
        self.age = 0;
        Ok(())
    }

    /// The edge that descends fastest, and the sign to follow it with. `slope` gives the rate along
    /// a direction, and the error in that rate.
    fn steepest(&self, slope: impl Fn(&[f64]) -> (f64, f64)) -> Option<(usize, f64)> {
        let falling = self.edges.iter().enumerate().filter_map(|(edge, (row, direction))| {
            let (slope, error) = slope(direction);
            let sign = if row.is_none() && slope > 0.0 { -1.0 } else { 1.0 };
            (slope * sign < -error).then_some((slope * sign, edge, sign))
        });
        falling.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, edge, sign)| (edge, sign))
    }

    /// How fast each row changes along an edge.
    fn rates(&self, edge: usize) -> Vec<f64> {
        self.rows.iter().map(|row| dot(row, &self.edges[edge].1)).collect()
    }

    /// Goes along an edge until a row that holds would fail, or until `target` holds. False if
    /// nothing stops it.
    fn advance(
        &mut self,
        (edge, sign): (usize, f64),
        target: Option<usize>,
    ) -> Result<bool, Limit> {
        let rates = self.rates(edge);
        let blocks = |&row: &usize| {
            rates[row] * sign < -PIVOT_TOLERANCE
                && (target.is_none() || self.slacks[row] >= -PERTURBATION)
        };
        let stops = Vec::from_iter((0..rates.len()).filter(blocks).chain(target));
        let distance = |row: usize, give: f64| {
            let slack =
                if Some(row) == target { -self.slacks[row] } else { self.slacks[row].max(0.0) };
            (slack + give) / rates[row].abs()
        };
        // Harris's test: of the rows that stop it almost first, the steepest is the safest pivot.
        let reach = stops
            .iter()
            .map(|&row| distance(row, PERTURBATION / 100.0))
            .fold(f64::INFINITY, f64::min);
        let near = stops.into_iter().filter(|&row| distance(row, 0.0) <= reach);
        match near.max_by(|&a, &b| rates[a].abs().total_cmp(&rates[b].abs())) {
            Some(row) => self.pivot(row, edge, &rates).map(|()| true),
            None => Ok(false),
        }
    }

    fn pivot(&mut self, row: usize, edge: usize, rates: &[f64]) -> Result<(), Limit> {
        let form = &self.rows[row];
        spend(8 + self.point.len().pow(2) / 12 + self.rows.len() * (6 + form.len()) / 20)?;
        let (mut direction, rate) = (std::mem::take(&mut self.edges[edge].1), rates[row]);
        let step = -self.slacks[row] / rate;
        self.slacks.iter_mut().zip(rates).for_each(|(slack, rate)| *slack += step * rate);
        let level = |vector: &mut [f64]| {
            let share = dot(form, vector) / rate;
            if share != 0.0 {
                vector.iter_mut().zip(&direction).for_each(|(entry, step)| *entry -= share * step);
            }
            share != 0.0
        };
        level(&mut self.point);
        for (_, other) in self.edges.iter_mut().filter(|(_, other)| !other.is_empty()) {
            if level(other) {
                let scale = 1.0 / inner(other, other).sqrt();
                let cleaned = |entry: f64| if entry.abs() < ZERO_TOLERANCE { 0.0 } else { entry };
                other.iter_mut().for_each(|entry| *entry = cleaned(*entry * scale));
            }
        }
        direction.iter_mut().for_each(|entry| *entry *= rate.signum());
        self.edges[edge] = (Some(row), direction);
        self.age += 1;
        Ok(())
    }
}

/// How fast `cost` rises along `direction`, and how wrong that may be.
fn slope(cost: &[f64], noise: &[f64], direction: &[f64]) -> (f64, f64) {
    let terms = cost.iter().zip(noise).zip(direction);
    terms.fold((0.0, 0.0), |(slope, error), ((cost, noise), step)| {
        (slope + cost * step, error + noise * step.abs())
    })
}
