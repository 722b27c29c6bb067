//! The simplex method in exact numbers, warm-started so that new rows and objectives cost few
//! pivots.
//!
//! It keeps a vertex, and one edge for each dimension. An edge raises one tight row and keeps the
//! others at 0. Dual pivots move to a vertex at which every row holds, and primal pivots then
//! follow edges along which the objective decreases. At the optimum,
//! `objective = minimum + Σ λ·row` with each `λ = objective(edge) / row(edge) ≥ 0`, which proves
//! the minimum.
//!
//! Points and directions are vectors of whole numbers. Coordinate 0 is a point's denominator, and
//! is 0 in a direction. So a pivot needs one gcd per vector, not one per entry.

use super::float;
use super::row::Row;
use super::whole::{Ratio, eliminate, length};
use crate::numeric::number::{ONE, Q};
use crate::tuning::solvers::{FLOAT_START_ROWS, PIVOTS_BEFORE_BLAND};
use malachite::Integer;
use malachite::base::num::arithmetic::traits::NegAssign;
use malachite::base::num::basic::traits::Zero;
use malachite::base::num::logic::traits::SignificantBits;
use senscert_check::Limit;
use senscert_check::limits::spend;

/// Rows, by index, with positive multipliers.
pub type Combination = Vec<(usize, Q)>;

/// The points at which every row is at least 0.
#[derive(Clone)]
pub struct Polyhedron {
    rows: Vec<Row>,
    /// The rows before this one are constant along every free edge.
    settled: usize,
    point: Vec<Integer>,
    edges: Vec<Edge>,
}

/// A direction that raises one tight row and keeps the others at 0. A free edge has no such row.
#[derive(Clone)]
struct Edge {
    row: Option<usize>,
    direction: Vec<Integer>,
}

pub enum Optimum {
    /// The polyhedron's `point` is optimal.
    Vertex,
    /// The objective with this index decreases without bound along this direction.
    Ray(usize, Vec<Q>),
    /// These rows sum to a negative constant.
    Empty(Combination),
}

impl Polyhedron {
    pub fn new(dimension: usize) -> Polyhedron {
        let unit =
            |axis| Vec::from_iter((0..=dimension).map(|i| Integer::from(u8::from(i == axis))));
        let edges = (1..=dimension).map(|axis| Edge { row: None, direction: unit(axis) }).collect();
        Polyhedron { rows: Vec::new(), settled: 0, point: unit(0), edges }
    }

    pub fn add(&mut self, row: Row) {
        self.rows.push(row);
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.rows.len()
    }

    /// Moves to a vertex where the `tight` rows are 0, whether or not the others hold there.
    pub fn start_at(&mut self, tight: &[usize]) -> Result<(), Limit> {
        for &row in tight {
            self.make_tight(row, |edge| edge.row.is_none_or(|held| !tight.contains(&held)))?;
        }
        while self.settled < self.rows.len() {
            self.make_tight(self.settled, |edge| edge.row.is_none())?;
            self.settled += 1;
        }
        Ok(())
    }

    pub fn holds_at_point(&self) -> Result<bool, Limit> {
        self.holds_along(&self.point)
    }

    fn holds_along(&self, vector: &[Integer]) -> Result<bool, Limit> {
        self.charge_scan()?;
        Ok(self.rows.iter().all(|row| row.dot(vector) >= 0))
    }

    /// The edge that raises `row`, if it is a ray of the polyhedron. For `None`, the same for each
    /// free edge, in both directions.
    pub fn rays(&self, row: Option<usize>) -> Result<Vec<Vec<Q>>, Limit> {
        let mut rays = Vec::new();
        for Edge { direction, .. } in self.edges.iter().filter(|edge| edge.row == row) {
            let backwards = row.is_none().then(|| direction.iter().map(|entry| -entry).collect());
            for ray in [direction.clone()].into_iter().chain(backwards) {
                if self.holds_along(&ray)? {
                    rays.push(ray.into_iter().map(Q::from).collect());
                }
            }
        }
        Ok(rays)
    }

    /// The current point, after a leading 1.
    pub fn point(&self) -> Vec<Q> {
        (0..self.point.len()).map(|coordinate| self.coordinate(coordinate)).collect()
    }

    pub fn coordinate(&self, index: usize) -> Q {
        Q::from_integers_ref(&self.point[index], &self.point[0])
    }

    pub fn value(&self, form: &Row) -> Q {
        form.value(&self.point) / Q::from(&self.point[0])
    }

    /// The dual solution at the optimum of `objective`: the rows whose weighted sum is the
    /// objective, up to a constant.
    pub fn multipliers(&self, objective: &Row) -> Combination {
        let share = |edge: &Edge| {
            let (row, cost) = (edge.row?, objective.value(&edge.direction));
            (cost != 0).then(|| (row, cost / self.rows[row].value(&edge.direction)))
        };
        self.edges.iter().filter_map(share).collect()
    }

    /// Minimises the objectives in turn, each among the optima of those before it.
    pub fn minimise(&mut self, objectives: &[Row]) -> Result<Optimum, Limit> {
        self.settle(objectives.first())?;
        if let Some(conflict) = self.dual_simplex(objectives.first())? {
            return Ok(Optimum::Empty(conflict));
        }
        let mut open = Vec::from_iter(0..self.edges.len());
        for (index, objective) in objectives.iter().enumerate() {
            if let Some(ray) = self.primal_simplex(objective, &open)? {
                return Ok(Optimum::Ray(index, ray));
            }
            open.retain(|&edge| objective.dot(&self.edges[edge].direction) == 0);
        }
        Ok(Optimum::Vertex)
    }

    /// At the optimum of `objectives`: whether some edge changes none of them.
    pub fn has_ties(&self, objectives: &[Row]) -> bool {
        self.edges.iter().any(|edge| objectives.iter().all(|row| row.dot(&edge.direction) == 0))
    }

    /// Takes in the new rows, starting from those that the float solver finds tight.
    fn settle(&mut self, objective: Option<&Row>) -> Result<(), Limit> {
        let (dimension, fresh) = (self.edges.len(), self.rows.len() - self.settled);
        match objective.filter(|_| fresh >= FLOAT_START_ROWS && dimension > 2) {
            Some(objective) => self.start_at(&float::tight_rows(&self.rows, dimension, objective)?),
            None => self.start_at(&[]),
        }
    }

    /// Makes `row` tight, in exchange for the row of an edge that `may_go` allows. A free edge is
    /// preferred.
    fn make_tight(&mut self, row: usize, may_go: impl Fn(&Edge) -> bool) -> Result<(), Limit> {
        let moves = |&edge: &usize| {
            may_go(&self.edges[edge]) && self.rows[row].dot(&self.edges[edge].direction) != 0
        };
        let chosen = (0..self.edges.len()).filter(moves).min_by_key(|&edge| self.edges[edge].row);
        chosen.map_or(Ok(()), |edge| self.pivot(row, edge))
    }

    /// Makes dual pivots until every row holds, and keeps `objective` optimal if it was. Returns
    /// rows that contradict each other if there is no such point.
    fn dual_simplex(&mut self, objective: Option<&Row>) -> Result<Option<Combination>, Limit> {
        for pivots in 0.. {
            self.charge_scan()?;
            let objective = objective.filter(|_| pivots < PIVOTS_BEFORE_BLAND * self.edges.len());
            let Some(row) = self.rows.iter().position(|row| row.dot(&self.point) < 0) else {
                break;
            };
            let price = |(index, edge): (usize, &Edge)| {
                let rate = self.rows[row].dot(&edge.direction);
                let cost =
                    objective.map_or(Integer::ZERO, |objective| objective.dot(&edge.direction));
                (rate > 0).then(|| (Ratio(cost.max(Integer::ZERO), rate), edge.row, index))
            };
            let Some((_, _, edge)) = self.edges.iter().enumerate().filter_map(price).min() else {
                let others =
                    self.multipliers(&self.rows[row]).into_iter().map(|(row, m)| (row, -m));
                return Ok(Some(others.chain([(row, ONE)]).collect()));
            };
            self.pivot(row, edge)?;
        }
        Ok(None)
    }

    /// Primal pivots along the `open` edges. Returns a ray if there is no optimum.
    fn primal_simplex(&mut self, objective: &Row, open: &[usize]) -> Result<Option<Vec<Q>>, Limit> {
        for pivots in 0.. {
            self.charge_scan()?;
            let steepest = pivots < PIVOTS_BEFORE_BLAND * self.edges.len();
            let falling = |&index: &usize| {
                let Edge { row, direction } = &self.edges[index];
                let cost = objective.dot(direction);
                let slope = if steepest {
                    length(direction) as i64 - cost.significant_bits() as i64
                } else {
                    0
                };
                (cost < 0 || (cost > 0 && row.is_none())).then_some((slope, *row, index, cost > 0))
            };
            let Some((_, _, edge, backwards)) = open.iter().filter_map(falling).min() else {
                break;
            };
            let direction = &self.edges[edge].direction;
            let block = |(index, row): (usize, &Row)| {
                let rate = row.dot(direction);
                (rate < 0).then(|| (Ratio(row.dot(&self.point), -rate), index))
            };
            match self.rows.iter().enumerate().filter_map(block).min() {
                Some((_, row)) => self.pivot(row, edge)?,
                None => {
                    let sign = |value| if backwards { -Q::from(value) } else { Q::from(value) };
                    return Ok(Some(direction.iter().map(sign).collect()));
                }
            }
        }
        Ok(None)
    }

    /// Moves along `edge` until `row` is 0, and makes that the edge's row.
    fn pivot(&mut self, row: usize, edge: usize) -> Result<(), Limit> {
        let words = 1 + length(&self.point).max(length(&self.edges[edge].direction)) as usize / 64;
        spend(self.point.len().pow(2) * (words + words * words / 8))?;
        let (form, mut direction) =
            (&self.rows[row], std::mem::take(&mut self.edges[edge].direction));
        let mut rate = form.dot(&direction);
        if rate < 0 {
            direction.iter_mut().chain([&mut rate]).for_each(NegAssign::neg_assign);
        }
        let others = self.edges.iter_mut().map(|edge| &mut edge.direction);
        for vector in others.chain([&mut self.point]).filter(|vector| !vector.is_empty()) {
            let excess = form.dot(vector);
            if excess != 0 {
                eliminate(vector, &rate, &excess, &direction);
            }
        }
        self.edges[edge] = Edge { row: Some(row), direction };
        Ok(())
    }

    fn charge_scan(&self) -> Result<(), Limit> {
        spend((self.rows.len() + self.edges.len()) * (3 + length(&self.point) as usize / 64))
    }
}
