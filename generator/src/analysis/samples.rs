//! Sample states, at which annotations are made low and are compared.

use crate::numeric::number::{from_checker, to_checker};
use crate::positivity::sample;
use crate::symbolic::value::approximate;
use crate::tuning::{FAR, MAX_PROBED_REGIONS, PROBES};
use senscert_check::Limit;
use senscert_check::algebra::{
    Atom, Condition, Function, Polynomial, Rational, Region, Variable, Variables,
};
use senscert_check::calculus::program::{State, evaluate};
use senscert_check::calculus::proof::rounded;
use senscert_check::paper::rules::frame::disjuncts;

pub use crate::symbolic::value::float;

#[derive(Clone, Default)]
pub struct Samples {
    pub near: Vec<State>,
    /// For each of some ways to go on for ever: a state `FAR` along it, and one twice as far.
    pub far: Vec<[State; 2]>,
}

/// States that meet `condition`, over its own variables and `variables`.
pub fn of(
    condition: &Condition,
    whole: &Variables,
    variables: &Variables,
) -> Result<Samples, Limit> {
    let mut probes = Samples::default();
    let regions = disjuncts(&condition.map(&|atom| rounded(atom, whole))?)?;
    let mut probed = 0;
    for region in &regions {
        let near = within(region, whole, variables, 2 + PROBES / regions.len())?;
        let Some(first) =
            near.first().map(|first| complete(first, &(variables | &condition.reads())))
        else {
            continue;
        };
        let outline = sample::VertexSet::of(region)?.map(|outline| outline.ray).unwrap_or_default();
        let main = sample::to_state(&outline);
        let bounded = main.values().all(Rational::is_zero);
        let axes = first.keys().flat_map(|name| {
            [1, -1].map(|sign| State::from([(name.clone(), Rational::whole(sign))]))
        });
        for ray in
            [main].into_iter().chain(axes).filter(|ray| ray.values().any(|value| !value.is_zero()))
        {
            let along = |distance: u32| {
                let moved = |(name, value): (&Variable, &Rational)| {
                    (
                        name.clone(),
                        value
                            + &(ray.get(name).unwrap_or(&Rational::ZERO)
                                * &Rational::whole(distance)),
                    )
                };
                State::from_iter(first.iter().map(moved))
            };
            let ends = [along(FAR), along(2 * FAR)];
            // A bound that is merely far away must not pass for none.
            let open = region.atoms().iter().all(|atom| matches!(values(&atom.direction.clone().into(), &ends)[..], [a, b] if b >= a));
            probes.far.extend(
                (open && contains(region, &ends[0]) && !probes.far.contains(&ends)).then_some(ends),
            );
        }
        // A curved bound would bulge between a few corners and a centre.
        let even = if bounded { lattice(&near, whole)? } else { Vec::new() };
        probes.near.extend(near);
        for state in even {
            probes.near.extend(
                (contains(region, &state) && !probes.near.contains(&state)).then_some(state),
            );
        }
        probed += 1;
        if probed == MAX_PROBED_REGIONS {
            break;
        }
    }
    Ok(probes)
}

/// Points of the box round `states`, which take each variable through evenly spaced values.
fn lattice(states: &[State], whole: &Variables) -> Result<Vec<State>, Limit> {
    const SIZE: usize = 13;
    let mut points = vec![State::new(); SIZE];
    let names = Variables::from_iter(states.iter().flat_map(State::keys).cloned());
    for (name, stride) in names.iter().zip([1, 5, 3, 4, 2, 6].into_iter().cycle()) {
        let values = || states.iter().map(|state| state.get(name).unwrap_or(&Rational::ZERO));
        let Some((low, high)) = values().min().zip(values().max()) else { continue };
        let step = (high - low).over(&Rational::whole(SIZE - 1))?;
        for (index, point) in points.iter_mut().enumerate() {
            let value = low + &(&step * &Rational::whole((index * stride + stride / 2) % SIZE));
            point.insert(name.clone(), if whole.contains(name) { value.floor() } else { value });
        }
    }
    Ok(points)
}

impl Samples {
    /// Adds the states of `region` that differ from the first in one variable, and at which `line`
    /// is 0 or has one of these values.
    pub fn add_at(
        &mut self,
        line: &Polynomial,
        levels: &[Rational],
        region: &Region,
    ) -> Result<(), Limit> {
        let Some((first, name)) = self.near.first().cloned().zip(line.reads().next()) else {
            return Ok(());
        };
        let (here, slope) =
            (evaluate(&line.clone().into(), &first)?, line.coefficient(std::slice::from_ref(name)));
        let mut before = Rational::ZERO;
        for level in levels {
            // Midway between two breaks, a state has a say in one piece whichever way its ends belong.
            let middle = (&std::mem::replace(&mut before, level.clone()) + level)
                .over(&Rational::whole(2))?;
            let mut state = first.clone();
            *state.entry(name.clone()).or_insert(Rational::ZERO) =
                first.get(name).unwrap_or(&Rational::ZERO) + &(&middle - &here).over(&slope)?;
            self.near.extend(contains(region, &state).then_some(state));
        }
        Ok(())
    }
}

/// The state on exactly these variables. Those that it lacks are 0.
pub fn complete(state: &State, variables: &Variables) -> State {
    variables
        .iter()
        .map(|name| (name.clone(), state.get(name).cloned().unwrap_or(Rational::ZERO)))
        .collect()
}

fn contains(region: &Region, state: &State) -> bool {
    sample::contains(
        region,
        &state.iter().map(|(name, value)| (name.clone(), from_checker(value))).collect(),
    )
}

/// Up to `wanted` states of the region, with whole values where they must be.
pub fn within(
    region: &Region,
    whole: &Variables,
    variables: &Variables,
    wanted: usize,
) -> Result<Vec<State>, Limit> {
    let mut states = Vec::new();
    for point in sample::points(region, variables, wanted)? {
        let inside = [Rational::ZERO, Rational::ONE].into_iter().find_map(|up| {
            let value = |name: &Variable, value: Rational| match whole.contains(name)
                && !value.is_whole()
            {
                true => &value.floor() + &up,
                false => value,
            };
            let state = State::from_iter(
                point.iter().map(|(name, q)| (name.clone(), value(name, to_checker(q)))),
            );
            contains(region, &state).then_some(state)
        });
        states.extend(inside.filter(|state| !states.contains(state)));
    }
    Ok(states)
}

/// A function's value in floats, where `value` gives each variable's.
pub fn estimate(function: &Function, value: &impl Fn(&Variable) -> f64) -> f64 {
    let sum = |polynomial: &Polynomial| approximate(polynomial, value);
    let holds = |atom: &Atom| {
        let room = sum(&atom.direction) + float(&atom.offset);
        room > 0.0 || (room == 0.0 && !atom.strict)
    };
    function
        .terms()
        .iter()
        .filter(|(guard, _)| guard.atoms().iter().all(holds))
        .map(|(_, term)| sum(term))
        .sum()
}

/// A function's value at each state, where a variable that a state lacks is 0.
pub fn values(function: &Function, states: &[State]) -> Vec<f64> {
    states
        .iter()
        .map(|state| estimate(function, &|name| state.get(name).map_or(0.0, float)))
        .collect()
}
