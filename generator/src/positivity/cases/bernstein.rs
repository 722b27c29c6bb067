//! Bernstein expansion with branch and bound, for polynomials of high degree on a box.
//!
//! On `[0, 1]`, write `p = Σ bₖ · C(n, k) · xᵏ(1 − x)ⁿ⁻ᵏ`. These basis polynomials are at least 0
//! and sum to 1, so `p ≥ min bₖ`, and the first and last coefficients are p's values at the ends.
//! For example, `x² − x + 1/3` has the coefficients 1/3, −1/6, 1/3, which prove too little, but on
//! each half of the interval they are positive. Several variables are treated axis by axis.
//!
//! The coefficients are computed once in exact numbers, since that step cancels heavily. Halving a
//! box only averages them (de Casteljau's algorithm), which floats do well.

use super::plan::CaseTree;
use crate::numeric::number::{ONE, Q, ZERO, from_checker, to_checker, to_float};
use crate::tuning::{MAX_BOXES, MAX_COEFFICIENTS, SLOPE_TOLERANCE};
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Polynomial, Region, Variable, Variables};
use senscert_check::calculus::proof::bernstein::interval;
use senscert_check::limits::spend;

/// The coefficients on a box, with the last axis changing fastest.
#[derive(Clone)]
struct Patch<T> {
    ends: Vec<[Q; 2]>,
    values: Vec<T>,
}

/// The layout of the coefficients, which all patches of one polynomial share.
struct Grid<'a> {
    names: Vec<Variable>,
    /// The number of coefficients along each axis.
    sizes: Vec<usize>,
    /// The linear hypotheses on several of the variables.
    slanted: Vec<&'a Atom>,
}

/// A lower bound on the polynomial in the region, close to its least value. Floats find it, so it
/// still needs a witness. `None` unless the region bounds each variable.
pub fn least(region: &Region, value: &Polynomial) -> Result<Option<Q>, Limit> {
    let Some((grid, exact)) = Grid::of(region, value)? else { return Ok(None) };
    let (lower_bound, root) = (exact.values.iter().min().cloned().unwrap_or(ZERO), exact.floats());
    let (mut reached, mut open) = (grid.at_corners(&root), vec![root]);
    if reached <= to_float(&lower_bound) {
        return Ok(Some(lower_bound));
    }
    for _ in 0..MAX_BOXES {
        open.sort_by(|a, b| b.lower_bound().total_cmp(&a.lower_bound()));
        let lowest = open.pop_if(|lowest| {
            reached - lowest.lower_bound() > SLOPE_TOLERANCE * lowest.lower_bound().abs()
        });
        let Some(lowest) = lowest else { break };
        for half in grid.halves(&lowest)?.2.into_iter().filter(|half| grid.meets(half)) {
            reached = reached.min(grid.at_corners(&half));
            open.push(half);
        }
    }
    let bound = open.iter().map(Patch::lower_bound).fold(reached, f64::min);
    Ok(Q::try_from(bound - bound.abs() * SLOPE_TOLERANCE / 8.0)
        .ok()
        .map(|bound| bound.max(lower_bound)))
}

/// How to cut the region into boxes on each of which no coefficient is negative.
pub fn subdivision(region: &Region, value: &Polynomial) -> Result<Option<CaseTree>, Limit> {
    let Some((grid, exact)) = Grid::of(region, value)? else { return Ok(None) };
    grid.subdivide(&exact.floats(), &mut (2 * MAX_BOXES))
}

impl Patch<Q> {
    fn floats(&self) -> Patch<f64> {
        Patch { ends: self.ends.clone(), values: self.values.iter().map(to_float).collect() }
    }
}

impl Patch<f64> {
    fn lower_bound(&self) -> f64 {
        self.values.iter().copied().fold(f64::INFINITY, f64::min)
    }
}

impl<'a> Grid<'a> {
    fn of(region: &'a Region, value: &Polynomial) -> Result<Option<(Grid<'a>, Patch<Q>)>, Limit> {
        let names = Vec::from_iter(Variables::from_iter(value.factors().cloned()));
        let power =
            |factors: &[Variable], name| factors.iter().filter(|factor| *factor == name).count();
        let degree =
            |name| value.terms().iter().map(|(m, _)| power(m.factors(), name)).max().unwrap_or(0);
        let sizes = Vec::from_iter(names.iter().map(|name| degree(name) + 1));
        let total = sizes.iter().fold(1usize, |total, size| total.saturating_mul(*size));
        let ends = names
            .iter()
            .map(|name| interval(region, name))
            .collect::<Result<Option<Vec<_>>, _>>()?;
        let Some(ends) = ends.filter(|_| total <= MAX_COEFFICIENTS) else { return Ok(None) };
        let mut patch = Patch {
            ends: ends.iter().map(|ends| ends.each_ref().map(from_checker)).collect(),
            values: vec![ZERO; total],
        };
        for (monomial, coefficient) in value.terms() {
            let index = names
                .iter()
                .zip(&sizes)
                .fold(0, |index, (name, size)| index * size + power(monomial.factors(), name));
            patch.values[index] = from_checker(coefficient);
        }
        let on_box = |atom: &&Atom| {
            atom.direction.degree() == 1
                && atom.direction.factors().all(|name| names.contains(name))
        };
        let slanted = region
            .atoms()
            .iter()
            .filter(|atom| atom.direction.terms().len() > 1)
            .filter(on_box)
            .collect();
        let grid = Grid { names, sizes, slanted };
        for axis in 0..grid.names.len() {
            spend(total * grid.sizes[axis] * 8)?;
            for line in grid.lines(axis) {
                let powers = Vec::from_iter(line.clone().map(|index| patch.values[index].clone()));
                line.zip(from_powers(&powers, &patch.ends[axis]))
                    .for_each(|(index, value)| patch.values[index] = value);
            }
        }
        Ok(Some((grid, patch)))
    }

    /// The indices of each line of coefficients along an axis.
    fn lines(
        &self,
        axis: usize,
    ) -> impl Iterator<Item = impl Iterator<Item = usize> + Clone + use<>> + use<> {
        let (size, stride) = (self.sizes[axis], self.sizes[axis + 1..].iter().product::<usize>());
        let starts = (0..self.sizes.iter().product())
            .filter(move |index: &usize| (index / stride).is_multiple_of(size));
        starts.map(move |start| (0..size).map(move |k| start + k * stride))
    }

    /// Halves a box across the axis along which the coefficients vary most. Returns that axis, the
    /// midpoint, and the upper and the lower half.
    fn halves(&self, patch: &Patch<f64>) -> Result<(usize, Q, [Patch<f64>; 2]), Limit> {
        spend(patch.values.len() * (4 + self.sizes.iter().max().unwrap_or(&1) / 8))?;
        let variation = |axis: &usize| {
            let widest = |line: Vec<usize>| {
                line.windows(2)
                    .map(|pair| (patch.values[pair[1]] - patch.values[pair[0]]).abs())
                    .sum::<f64>()
            };
            self.lines(*axis).map(|line| widest(line.collect())).fold(0.0, f64::max)
        };
        let axis =
            (0..self.names.len()).max_by(|a, b| variation(a).total_cmp(&variation(b))).unwrap_or(0);
        let middle = (&patch.ends[axis][0] + &patch.ends[axis][1]) >> 1u32;
        let [mut upper, mut lower] = [patch.clone(), patch.clone()];
        (upper.ends[axis][0], lower.ends[axis][1]) = (middle.clone(), middle.clone());
        for line in self.lines(axis).map(Vec::from_iter) {
            let mut row = Vec::from_iter(line.iter().map(|&index| patch.values[index]));
            for (first, last) in line.iter().zip(line.iter().rev()) {
                (lower.values[*first], upper.values[*last]) = (row[0], row[row.len() - 1]);
                row = row.windows(2).map(|pair| f64::midpoint(pair[0], pair[1])).collect();
            }
        }
        Ok((axis, middle, [upper, lower]))
    }

    /// The value of a linear hypothesis at one corner of the box. Given an axis and the
    /// hypothesis's coefficient on it, `high` says whether the corner is at the upper end.
    fn value_at_corner(
        &self,
        atom: &Atom,
        patch: &Patch<f64>,
        high: impl Fn(usize, &Q) -> bool,
    ) -> Q {
        let term = |(axis, name): (usize, &Variable)| {
            let slope = from_checker(&atom.direction.coefficient(std::slice::from_ref(name)));
            &patch.ends[axis][usize::from(high(axis, &slope))] * slope
        };
        self.names.iter().enumerate().map(term).sum::<Q>() + from_checker(&atom.offset)
    }

    /// Whether each slanted hypothesis holds somewhere in the box. If not, the box misses the
    /// region.
    fn meets(&self, patch: &Patch<f64>) -> bool {
        self.slanted
            .iter()
            .all(|atom| self.value_at_corner(atom, patch, |_, slope| *slope > 0) >= 0)
    }

    /// The least value at a corner that lies in the region.
    fn at_corners(&self, patch: &Patch<f64>) -> f64 {
        let inside = |corner: &usize| {
            self.slanted.iter().all(|atom| {
                self.value_at_corner(atom, patch, |axis, _| corner >> axis & 1 == 1) >= 0
            })
        };
        let index = |corner: usize| {
            self.sizes
                .iter()
                .enumerate()
                .fold(0, |index, (axis, size)| index * size + (corner >> axis & 1) * (size - 1))
        };
        (0..1usize << self.names.len())
            .filter(inside)
            .map(|corner| patch.values[index(corner)])
            .fold(f64::INFINITY, f64::min)
    }

    /// Halves boxes until no coefficient is negative. `None` if the polynomial is negative at a
    /// corner, or if `boxes` halvings are not enough.
    fn subdivide(&self, patch: &Patch<f64>, boxes: &mut usize) -> Result<Option<CaseTree>, Limit> {
        if patch.lower_bound() >= 0.0 || !self.meets(patch) {
            return Ok(Some(CaseTree::Leaf));
        } else if *boxes == 0 || self.at_corners(patch) < 0.0 {
            return Ok(None);
        }
        *boxes -= 1;
        let (axis, middle, [upper, lower]) = self.halves(patch)?;
        let Some(above) = self.subdivide(&upper, boxes)? else { return Ok(None) };
        let Some(below) = self.subdivide(&lower, boxes)? else { return Ok(None) };
        let atom = Atom {
            direction: Polynomial::variable(&self.names[axis]),
            offset: -&to_checker(&middle),
            strict: false,
        };
        Ok(Some(CaseTree::Split(atom, Box::new([above, below]))))
    }
}

/// The Bernstein coefficients on an interval of `Σ powers[k]·x^k`, by Horner's rule: multiplying by
/// x raises the degree by one, and blends neighbours.
fn from_powers(powers: &[Q], [low, high]: &[Q; 2]) -> Vec<Q> {
    let mut values: Vec<Q> = Vec::new();
    for constant in powers.iter().rev() {
        let degree = values.len();
        let blend = |k: usize| {
            let share = if degree == 0 { ZERO } else { Q::from(k) / Q::from(degree) };
            let stays = values
                .get(k)
                .filter(|value| **value != 0)
                .map(|value| value * low * (ONE - &share));
            let moves = k
                .checked_sub(1)
                .map(|k| &values[k])
                .filter(|value| **value != 0)
                .map(|value| value * high * &share);
            stays.into_iter().chain(moves).sum::<Q>() + constant
        };
        values = (0..=degree).map(blend).collect();
    }
    values
}
