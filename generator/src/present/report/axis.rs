//! Which input the plots vary, and over which values.

use super::value::{contains, edge, holds};
use crate::numeric::number::{Q, from_checker};
use crate::positivity::sample::Point;
use malachite::Integer;
use malachite::base::num::arithmetic::traits::{Ceiling, Floor};
use senscert_check::algebra::{Atom, Region, Variable};
use senscert_check::{Claims, Function, Polynomial, Rational};
use std::collections::BTreeSet;

/// The envelopes are drawn through this many intervals, and pieces or terms through `FINER` times as many.
const INTERVALS: usize = 96;
const FINER: usize = 4;
/// How far an input moves from the border of a domain that is open on the other side.
const INSET: u8 = 5;

pub struct PlotAxis {
    pub name: Variable,
    pub is_whole: bool,
    pub positions: Vec<Q>,
}

impl PlotAxis {
    /// The first input that can move from `state`. Those that vary come first, and among them
    /// those that a ranking map, a piece's guard, a term of a bound or the domain reads.
    pub fn through(state: &Point, regions: &[Region], claims: &Claims) -> Option<PlotAxis> {
        let borders = borders(claims);
        let polynomials = claims.loops.iter().map(|claim| &claim.eta);
        let terms = Vec::from_iter(piecewise(claims).flat_map(Function::compounds));
        let read = (polynomials.chain(borders.iter().map(|atom| &atom.direction)))
            .chain(terms.iter().flat_map(|(_, term)| &term.arguments))
            .chain(claims.domain.atoms().into_iter().map(|atom| &atom.direction))
            .flat_map(Polynomial::reads);
        let mut seen = BTreeSet::new();
        let mut names = Vec::from_iter(
            read.chain(state.keys()).filter(|v| state.contains_key(*v) && seen.insert(*v)),
        );
        names.sort_by_key(|name| !claims.vary.contains(&name.to_string()));
        let intervals = INTERVALS * if borders.is_empty() && terms.is_empty() { 1 } else { FINER };
        names.into_iter().find_map(|name| {
            let (low, high) = extent(regions, state, name, &span(claims, &borders, state, name))?;
            let is_whole = claims.integers.contains(&name.to_string());
            let positions = match is_whole {
                true => whole_points(low, high)?,
                false => Vec::from_iter(
                    (0..=intervals)
                        .map(|k| &low + (&high - &low) * Q::from(k) / Q::from(intervals)),
                ),
            };
            Some(PlotAxis { name: name.clone(), is_whole, positions })
        })
    }
}

/// Moves each input off the domain's border, where a mean is often trivial.
pub fn move_inward(state: &mut Point, regions: &[Region], claims: &Claims) {
    for name in Vec::from_iter(state.keys().cloned()) {
        let range = extent(regions, state, &name, &Q::from(2 * INSET));
        let Some((low, high)) = range.filter(|(low, high)| [low, high].contains(&&state[&name]))
        else {
            continue;
        };
        let (middle, mut moved) = ((low + high) / Q::from(2), state.clone());
        let is_whole = claims.integers.contains(&name.to_string());
        moved.insert(name, if is_whole { Q::from(middle.floor()) } else { middle });
        if regions.iter().any(|region| contains(region, &moved)) {
            *state = moved;
        }
    }
}

/// The bounds that may have pieces or terms.
fn piecewise(claims: &Claims) -> impl Iterator<Item = &Function> {
    let bounds = claims.outputs.iter().map(|output| &output.bounds).chain([&claims.iterations]);
    bounds.flat_map(|it| it.piecewise_lower.iter().chain(&it.piecewise_upper))
}

/// The atoms that guard a piece of some bound.
fn borders(claims: &Claims) -> Vec<&Atom> {
    piecewise(claims)
        .map(Function::terms)
        .flat_map(|terms| terms.keys().flat_map(Region::atoms))
        .collect()
}

/// How far to go in an open direction: some steps of the first loop, or past all the pieces.
fn span(claims: &Claims, borders: &[&Atom], state: &Point, axis: &Variable) -> Q {
    let edges = || borders.iter().filter_map(|atom| edge(atom, state, axis)).map(|(at, _)| at);
    let width = edges().max().zip(edges().min()).map(|(high, low)| high - low);
    let step = claims.loops.first().and_then(|first| first.d.clone()).filter(Rational::is_positive);
    let steps = step.map(|step| from_checker(&step).min(Q::from(4)) * Q::from(12));
    let pieces = width.filter(|width| *width > 0).map(|width| width * Q::from(2));
    steps.max(pieces).unwrap_or(Q::from(20))
}

/// Evenly spaced whole numbers in a range, if it has at least two.
fn whole_points(low: Q, high: Q) -> Option<Vec<Q>> {
    let (low, high) = (Q::from(low.ceiling()), Q::from(high.floor()));
    (low < high).then_some(())?;
    // An odd step meets even and odd inputs alike, whose means may differ.
    let step = Q::from(((&high - &low) / Q::from(INTERVALS)).ceiling() | Integer::from(1));
    let points = std::iter::successors(Some(low), |point| Some(point + &step));
    Some(points.take_while(|point| *point <= high).collect())
}

/// The range of `axis` that the linear hypotheses allow round `state`, cut to `span` where it is
/// open.
fn extent(regions: &[Region], state: &Point, axis: &Variable, span: &Q) -> Option<(Q, Q)> {
    let region = regions.iter().find(|region| contains(region, state))?;
    let (mut lows, mut highs, here) = (Vec::new(), Vec::new(), &state[axis]);
    for (at, is_low) in region.atoms().iter().filter_map(|atom| edge(atom, state, axis)) {
        if is_low { lows.push(at) } else { highs.push(at) }
    }
    let inside = |position: &Q| {
        let moved = state.clone().into_iter().chain([(axis.clone(), position.clone())]).collect();
        // A floor, as in `n % 2 == 1`, makes gaps in the range and does not end it.
        let allows =
            |atom: &Atom| atom.direction.compounds().next().is_some() || holds(atom, &moved);
        regions.iter().any(|region| region.atoms().iter().all(allows))
    };
    // A non-linear hypothesis may close a side that the linear ones leave open.
    let open = |sign: i32| {
        (0..12u32)
            .map(|halvings| here + ((span * Q::from(sign)) >> halvings))
            .find(inside)
            .unwrap_or_else(|| here.clone())
    };
    let (low, high) = match (lows.into_iter().max(), highs.into_iter().min()) {
        (Some(low), None) if inside(&(&low + span)) => (low.clone(), low + span),
        (None, Some(high)) if inside(&(&high - span)) => (&high - span, high),
        (low, high) => (low.unwrap_or_else(|| open(-1)), high.unwrap_or_else(|| open(1))),
    };
    (low < high).then_some((low, high))
}
