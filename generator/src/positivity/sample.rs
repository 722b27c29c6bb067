//! Sampling of exact points in a region, for examples, objectives and counterexamples.
//!
//! Candidates come from the centre, the ray and the vertices of the linear hypotheses, and then
//! from seeded random grids. Each is tested exactly against all the hypotheses (rejection
//! sampling), so a point that is returned lies in the region. Finding none does not show that it is
//! empty.

use super::vertices::extreme_points;
pub use super::vertices::{Point, VertexSet};
use crate::numeric::number::{self, ONE, Q, ZERO};
use crate::symbolic::{is_term, value};
use crate::tuning::solvers::SAMPLE_TRIES;
use malachite::base::num::arithmetic::traits::{Ceiling, Floor};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use senscert_check::Limit;
use senscert_check::algebra::{
    Atom, Monomial, Polynomial, Region, Substitution, Variable, Variables,
};
use senscert_check::kernel::Goal;
use senscert_check::limits::spend;

pub fn evaluate(value: &Polynomial, point: &Point) -> Q {
    let term = |(monomial, coefficient): &(Monomial, _)| {
        let factors = monomial.factors().iter().map(|factor| match is_term(factor) {
            true => {
                let known =
                    |name: &Variable| Some(number::to_checker(point.get(name).unwrap_or(&ZERO)));
                value::product(std::slice::from_ref(factor), &known)
                    .map_or(ZERO, |it| number::from_checker(&it))
            }
            false => point.get(factor).cloned().unwrap_or(ZERO),
        });
        factors.fold(number::from_checker(coefficient), |product, factor| product * factor)
    };
    value.terms().iter().map(term).sum()
}

/// The values of its variables in the checker's numbers. An LP gives terms values of their own.
pub fn to_state(point: &Point) -> senscert_check::calculus::program::State {
    let variables = point.iter().filter(|(name, _)| !is_term(name));
    variables.map(|(name, value)| (name.clone(), number::to_checker(value))).collect()
}

pub fn contains(region: &Region, point: &Point) -> bool {
    region.atoms().iter().all(|atom| {
        let value = evaluate(&atom.direction, point) + number::from_checker(&atom.offset);
        value > 0 || (value == 0 && !atom.strict)
    })
}

/// Up to `wanted` points of the region, over its own variables and `extra`, simple ones first.
pub fn points(region: &Region, extra: &Variables, wanted: usize) -> Result<Vec<Point>, Limit> {
    let Some(hull) = VertexSet::of(region)? else { return Ok(Vec::new()) };
    let inner = hull.along(1);
    let whole = |round: fn(&Q) -> Q| {
        inner.iter().map(|(name, value)| (name.clone(), round(value))).collect()
    };
    let mut candidates: Vec<Point> =
        vec![whole(|value| value.floor().into()), whole(|value| value.ceiling().into())];
    candidates.extend([inner.clone(), hull.along(10), hull.along(50)]);
    candidates.extend(
        hull.vertices
            .iter()
            .map(|vertex| inner.clone().into_iter().chain(vertex.clone()).collect()),
    );

    let mut variables = extra.clone();
    variables.extend(region.atoms().iter().flat_map(|atom| atom.direction.reads().cloned()));
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let scattered = (0..SAMPLE_TRIES).map(|round| {
        // The grid's spacing is `2^scale`, which starts at 1 and gets both finer and coarser. Every
        // fifth point is drawn about the origin, and the others about the centre.
        let scale = [0, 2, -2, 4, 0, -4, 7, -7, 11, -12, 16, 24][round * 12 / SAMPLE_TRIES];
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
    for mut point in candidates.into_iter().chain(scattered) {
        point.retain(|name, _| !is_term(name));
        spend(40 * (region.atoms().len() + point.len()))?;
        if contains(region, &point) && !found.contains(&point) {
            found.push(point);
        }
        if found.len() == wanted {
            break;
        }
    }
    Ok(found)
}

/// Whether `Σ coefficients[i]·monomials[i]` is seen to fall without bound along a half-line in the
/// region. Then no certificate of a lower bound exists, and none need be sought.
pub fn falls_for_ever(
    region: &Region,
    monomials: &[Monomial],
    coefficients: &[Q],
) -> Result<bool, Limit> {
    let value = Polynomial::collect(
        monomials.iter().cloned().zip(coefficients.iter().map(number::to_checker)),
    )?;
    let region = super::concerning(region, &value.factors().cloned().collect())?;
    let Some(hull) = VertexSet::of(&region)? else { return Ok(false) };
    let directions = region.atoms().iter().map(|atom| &atom.direction).chain([&value]);
    let names = Variables::from_iter(directions.flat_map(Polynomial::factors).cloned());
    let axes =
        names.iter().flat_map(|name| [ONE, -ONE].map(|sign| Point::from([(name.clone(), sign)])));
    let (start, distance) = (hull.along(1), Polynomial::variable(&"@distance".into()));
    for ray in axes.chain([hull.ray.clone()]) {
        let mut line = Substitution::new();
        for name in &names {
            let [from, slope] =
                [&start, &ray].map(|own| number::to_checker(own.get(name).unwrap_or(&ZERO)));
            line.insert(name.clone(), (&distance.scaled(&slope)? + &Polynomial::constant(&from))?);
        }
        // Far along the line, a polynomial has the sign of its first term.
        let lead =
            |own: &Polynomial| Ok::<_, Limit>(own.substitute(&line)?.terms().first().cloned());
        let mut falls =
            lead(&value)?.is_some_and(|(own, c)| !own.factors().is_empty() && c.is_negative());
        for atom in region.atoms() {
            falls = falls && lead(&atom.value()?)?.map_or(!atom.strict, |(_, c)| c.is_positive());
        }
        if falls {
            return Ok(true);
        }
    }
    Ok(false)
}

/// A point that meets the hypotheses and violates the goal, if one is found. For a linear goal, a
/// vertex at which the violation is greatest is preferred.
pub fn counterexample(region: &Region, goal: &Goal) -> Result<Option<Point>, Limit> {
    let violated = Atom::new(&goal.value, goal.strict)?.negated()?;
    let Some(region) = region.and([&violated])? else { return Ok(None) };
    let read = Variables::from_iter(goal.value.reads().cloned());
    let Some(mut point) = points(&region, &read, 1)?.pop() else { return Ok(None) };
    for name in read {
        point.entry(name).or_insert(ZERO);
    }
    for component in super::components::linear(&region)? {
        let holds_goal =
            component.hypotheses.iter().any(|atom| atom.direction == violated.direction);
        if holds_goal
            && let Some((vertices, _)) = extreme_points(&component, Some(&violated.direction))?
        {
            for vertex in vertices {
                let mut moved = point.clone();
                moved.extend(component.variables.iter().cloned().zip(vertex.into_iter().skip(1)));
                if contains(&region, &moved) {
                    point = moved;
                }
            }
        }
    }
    Ok(Some(point))
}
