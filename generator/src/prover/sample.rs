//! Points of a region: for the certificate's example, for objectives, and for counterexamples.

use super::{Failure, cone::Cone, cone::Floor, parts::Part};
use crate::budget::spend;
use crate::lp::number::{self, ONE, Q, ZERO};
use malachite::base::num::arithmetic::traits::{Ceiling, Floor as _};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Polynomial, Region, Variable, Variables};
use std::collections::BTreeMap;

/// Random points tried in a region with non-linear hypotheses.
const TRIES: usize = 1500;

/// A value for each of some variables. The others are 0.
pub type State = BTreeMap<Variable, Q>;

pub fn evaluate(value: &Polynomial, state: &State) -> Q {
    let term = |(monomial, coefficient): &(senscert_check::algebra::Monomial, _)| {
        let factors =
            monomial.factors().iter().map(|name| state.get(name).cloned().unwrap_or(ZERO));
        factors.fold(number::from_checker(coefficient), |product, factor| product * factor)
    };
    value.terms().iter().map(term).sum()
}

pub fn contains(region: &Region, state: &State) -> bool {
    region.atoms().iter().all(|atom| {
        let value = evaluate(&atom.direction, state) + number::from_checker(&atom.offset);
        value > 0 || (value == 0 && !atom.strict)
    })
}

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
        for part in super::parts::linear(region)? {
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

    fn along(&self, distance: u32) -> State {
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
fn corners(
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

/// Up to `wanted` points of the region, over its own variables and `extra`, simple ones first.
pub fn points(region: &Region, extra: &Variables, wanted: usize) -> Result<Vec<State>, Limit> {
    let Some(outline) = Outline::of(region)? else { return Ok(Vec::new()) };
    let inner = outline.along(1);
    let whole = |round: fn(&Q) -> Q| {
        inner.iter().map(|(name, value)| (name.clone(), round(value))).collect()
    };
    let mut candidates: Vec<State> =
        vec![whole(|value| value.floor().into()), whole(|value| value.ceiling().into())];
    candidates.extend([inner.clone(), outline.along(10), outline.along(50)]);
    candidates.extend(
        outline
            .vertices
            .iter()
            .map(|vertex| inner.clone().into_iter().chain(vertex.clone()).collect()),
    );

    let mut variables = extra.clone();
    variables.extend(region.atoms().iter().flat_map(|atom| atom.direction.reads().cloned()));
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let scattered = (0..TRIES).map(|round| {
        // Grids from coarse and near to fine or far, about the centre and about the origin.
        let scale = [0, 2, -2, 4, 0, -4, 7, -7, 11, -12, 16, 24][round * 12 / TRIES];
        let about = |name| inner.get(name).filter(|_| round % 5 != 4).cloned().unwrap_or(ZERO);
        let mut offset = || {
            if random.random_ratio(1, 3) {
                ZERO
            } else {
                Q::from(random.random_range(-6..=6)) << scale
            }
        };
        variables.iter().map(|name| (name.clone(), about(name) + offset())).collect()
    });
    let mut found = Vec::new();
    for state in candidates.into_iter().chain(scattered) {
        spend(40 * (region.atoms().len() + state.len()))?;
        if contains(region, &state) && !found.contains(&state) {
            found.push(state);
        }
        if found.len() == wanted {
            break;
        }
    }
    Ok(found)
}

impl Failure {
    /// A state that meets the hypotheses and violates the goal: the worst one, if there is one.
    pub fn counterexample(&self) -> Result<Option<State>, Limit> {
        let violated = Atom::new(&self.goal.value, self.goal.strict)?.negated()?;
        let Some(region) = self.region.and([&violated])? else { return Ok(None) };
        let read = Variables::from_iter(self.goal.value.reads().cloned());
        let Some(mut state) = points(&region, &read, 1)?.pop() else { return Ok(None) };
        for name in read {
            state.entry(name).or_insert(ZERO);
        }
        for part in super::parts::linear(&region)? {
            let holds_goal =
                part.hypotheses.iter().any(|atom| atom.direction == violated.direction);
            if holds_goal && let Some((vertices, _)) = corners(&part, Some(&violated.direction))? {
                for vertex in vertices {
                    let mut moved = state.clone();
                    moved.extend(part.variables.iter().cloned().zip(vertex.into_iter().skip(1)));
                    if contains(&region, &moved) {
                        state = moved;
                    }
                }
            }
        }
        Ok(Some(state))
    }
}
