//! The exact vertices and rays of a region's linear hypotheses.

use super::cone::{Cone, Floor};
use super::parts::{self, Part};
use crate::numeric::number::{self, ONE, Q, ZERO};
use senscert_check::Limit;
use senscert_check::algebra::{Polynomial, Region, Variable};
use std::collections::BTreeMap;

/// A value for each of some variables. The others are 0.
pub type State = BTreeMap<Variable, Q>;

/// The polyhedron of a region's linear hypotheses, by some of its vertices.
pub struct Outline {
    pub vertices: Vec<State>,
    /// The mean of the vertices.
    pub centre: State,
    /// A direction that raises every hypothesis that is unbounded.
    pub ray: State,
}

impl Outline {
    /// `None` if the linear hypotheses contradict each other.
    pub fn of(region: &Region) -> Result<Option<Outline>, Limit> {
        let mut outline = Outline { vertices: Vec::new(), centre: State::new(), ray: State::new() };
        for part in parts::linear(region)? {
            let Some((vertices, ray)) = corners(&part, None)? else { return Ok(None) };
            for (index, name) in part.variables.iter().enumerate() {
                let sum: Q = vertices.iter().map(|vertex| &vertex[index + 1]).sum();
                outline.centre.insert(name.clone(), sum / Q::from(vertices.len()));
                outline.ray.insert(name.clone(), ray[index + 1].clone());
            }
            let named = |vertex: Vec<Q>| {
                part.variables.iter().cloned().zip(vertex.into_iter().skip(1)).collect()
            };
            outline.vertices.extend(vertices.into_iter().map(named));
        }
        Ok(Some(outline))
    }

    pub(super) fn along(&self, distance: u32) -> State {
        let moved = |(name, value): (&Variable, &Q)| {
            (name.clone(), value + &self.ray[name] * Q::from(distance))
        };
        self.centre.iter().map(moved).collect()
    }
}

/// A value for each of a part's variables, after one that is not a variable's.
type Vector = Vec<Q>;

/// The vertices at which each hypothesis (or just `objective`) is least and greatest, and the sum
/// of the rays found where there is none.
pub(super) fn corners(
    part: &Part,
    objective: Option<&Polynomial>,
) -> Result<Option<(Vec<Vector>, Vector)>, Limit> {
    let mut cone = Cone::new(part)?;
    let (mut vertices, mut sum) = (Vec::new(), vec![ZERO; part.variables.len() + 1]);
    let directions = part.hypotheses.iter().map(|atom| &atom.direction);
    for direction in objective.map_or_else(|| directions.collect(), |objective| vec![objective]) {
        for sign in [ONE, -ONE] {
            let terms = Vec::from_iter(
                direction
                    .terms()
                    .iter()
                    .map(|(m, c)| (cone.column(m), number::from_checker(c) * &sign)),
            );
            match cone.floor(terms.iter().map(|(column, value)| (*column, value)))? {
                Floor::At(_, vertex, _) if !vertices.contains(&vertex) => vertices.push(vertex),
                Floor::At(..) => {}
                Floor::Falls(ray) => sum.iter_mut().zip(ray).for_each(|(sum, entry)| *sum += entry),
                Floor::Empty(_) => return Ok(None),
            }
        }
    }
    Ok(Some((vertices, sum)))
}
