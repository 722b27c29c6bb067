//! Exact vertices and rays of the polyhedron that a region's linear hypotheses define.
//!
//! A polyhedron can have exponentially many vertices, so only some are found: those at which the
//! simplex method minimises or maximises a hypothesis. Their mean lies in the polyhedron, and so
//! does `mean + t·ray` for every `t ≥ 0`. For `0 ≤ x ≤ 4, y ≥ 1` the mean is (2, 1) and the ray is
//! (0, 1).

use super::components::{self, Component};
use super::cone::{Cone, ConeMinimum};
use crate::numeric::number::{self, ONE, Q, ZERO};
use senscert_check::Limit;
use senscert_check::algebra::{Polynomial, Region, Variable};
use std::collections::BTreeMap;

/// A value for each of some variables. The others are 0.
pub type Point = BTreeMap<Variable, Q>;

/// The polyhedron of a region's linear hypotheses, by some of its vertices.
pub struct VertexSet {
    /// Each gives values only to the variables of one component.
    pub vertices: Vec<Point>,
    /// The mean of the vertices.
    pub centre: Point,
    /// The sum of the rays along which some hypothesis is unbounded. It is 0 in a bounded region.
    pub ray: Point,
}

impl VertexSet {
    /// `None` if the linear hypotheses contradict each other.
    pub fn of(region: &Region) -> Result<Option<VertexSet>, Limit> {
        let mut hull = VertexSet { vertices: Vec::new(), centre: Point::new(), ray: Point::new() };
        for component in components::linear(region)? {
            let Some((vertices, ray)) = extreme_points(&component, None)? else { return Ok(None) };
            for (index, name) in component.variables.iter().enumerate() {
                let sum: Q = vertices.iter().map(|vertex| &vertex[index + 1]).sum();
                hull.centre.insert(name.clone(), sum / Q::from(vertices.len()));
                hull.ray.insert(name.clone(), ray[index + 1].clone());
            }
            let named = |vertex: Vec<Q>| {
                component.variables.iter().cloned().zip(vertex.into_iter().skip(1)).collect()
            };
            hull.vertices.extend(vertices.into_iter().map(named));
        }
        Ok(Some(hull))
    }

    /// The point `centre + distance·ray`.
    pub(super) fn along(&self, distance: u32) -> Point {
        let moved = |(name, value): (&Variable, &Q)| {
            (name.clone(), value + &self.ray[name] * Q::from(distance))
        };
        self.centre.iter().map(moved).collect()
    }
}

/// Homogeneous coordinates: 1 for a point or 0 for a ray, and then a component's variables.
type Vector = Vec<Q>;

/// The vertices at which each hypothesis (or just `objective`) is least and greatest, and the sum
/// of the rays found where there is none.
pub(super) fn extreme_points(
    component: &Component,
    objective: Option<&Polynomial>,
) -> Result<Option<(Vec<Vector>, Vector)>, Limit> {
    let mut cone = Cone::new(component)?;
    let (mut vertices, mut sum) = (Vec::new(), vec![ZERO; component.variables.len() + 1]);
    let directions = component.hypotheses.iter().map(|atom| &atom.direction);
    for direction in objective.map_or_else(|| directions.collect(), |objective| vec![objective]) {
        for sign in [ONE, -ONE] {
            let terms = Vec::from_iter(
                direction
                    .terms()
                    .iter()
                    .map(|(m, c)| (cone.column(m), number::from_checker(c) * &sign)),
            );
            match cone.minimise(terms.iter().map(|(column, value)| (*column, value)))? {
                ConeMinimum::At(_, vertex, _) if !vertices.contains(&vertex) => {
                    vertices.push(vertex)
                }
                ConeMinimum::At(..) => {}
                ConeMinimum::Unbounded(ray) => {
                    sum.iter_mut().zip(ray).for_each(|(sum, entry)| *sum += entry)
                }
                ConeMinimum::Empty(_) => return Ok(None),
            }
        }
    }
    Ok(Some((vertices, sum)))
}
