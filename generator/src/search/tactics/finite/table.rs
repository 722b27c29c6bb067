//! Tables in the checker's terms: a function with a piece for each state, a condition that holds at
//! exactly some states, and the case splits that go through them one by one.

use crate::positivity::cases::plan::CaseTree;
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Condition, Function, Polynomial, Rational, Region};
use senscert_check::algebra::{Variable, Variables};

/// The values of some variables.
pub type Point<'a> = &'a [Rational];

/// A longer list of alternatives is halved, since the checker takes a list apart in quadratic time.
const LONGEST_LIST: usize = 4;

/// Among this many points or fewer, filling in their values folds each floor soon enough.
const FEWEST_FOLDED: usize = 3;

pub fn at_least(name: &Variable, value: &Rational) -> Atom {
    Atom { direction: Polynomial::variable(name), offset: -value, strict: false }
}

pub fn at_most(name: &Variable, value: &Rational) -> Result<Atom, Limit> {
    Ok(Atom { direction: (-&Polynomial::variable(name))?, offset: value.clone(), strict: false })
}

/// The function that has these values at these points, and is 0 elsewhere.
pub fn function<'a>(
    names: &[Variable],
    rows: impl IntoIterator<Item = (Point<'a>, Polynomial)>,
) -> Result<Function, Limit> {
    let mut table = Function::default();
    for (point, value) in rows {
        let mut atoms = Vec::new();
        for (name, value) in names.iter().zip(point) {
            atoms.extend([at_least(name, value), at_most(name, value)?]);
        }
        table.add_term(Region::default().and(&atoms)?.unwrap_or_default(), value)?;
    }
    Ok(table)
}

/// Splits until each of `points`, which are in order, is alone and its values are filled in. What
/// lies between them is left open. If it `folds`, floors are replaced as soon as they are constant.
pub fn tree(names: &[Variable], points: &[Point], folds: bool) -> Result<CaseTree, Limit> {
    let (Some(name), Some(first), Some(last)) = (names.first(), points.first(), points.last())
    else {
        return Ok(CaseTree::Open);
    };
    let column = first.len() - names.len();
    let split = |atom, holds, fails| CaseTree::Split(atom, Box::new([holds, fails]));
    let value = &first[column];
    if *value == last[column] {
        let rest = Box::new(tree(&names[1..], points, folds)?);
        let solved = CaseTree::Solve(name.clone(), Polynomial::constant(value), rest);
        let capped = split(at_most(name, value)?, solved, CaseTree::Open);
        return Ok(split(at_least(name, value), capped, CaseTree::Open));
    }
    let middle = &points[points.len() / 2][column];
    let cut = match points.partition_point(|point| point[column] < *middle) {
        0 => points.partition_point(|point| point[column] <= *middle),
        cut => cut,
    };
    let (below, above) = points.split_at(cut);
    let halves = split(
        at_least(name, &above[0][column]),
        tree(names, above, folds)?,
        tree(names, below, folds)?,
    );
    Ok(if folds && points.len() > FEWEST_FOLDED {
        CaseTree::Folding(Box::new(halves))
    } else {
        halves
    })
}

/// The condition that holds at exactly these `points`, which are in order. Neighbouring values of a
/// `whole` variable share an interval where they can.
pub fn condition(
    names: &[Variable],
    points: &[Point],
    whole: &Variables,
) -> Result<Condition, Limit> {
    let (Some(name), Some(first)) = (names.first(), points.first()) else {
        return Ok(Condition::of(!points.is_empty()));
    };
    let column = first.len() - names.len();
    let mut runs: Vec<Run> = Vec::new();
    for group in points.chunk_by(|one, other| one[column] == other[column]) {
        let (value, rest) = (&group[0][column], condition(&names[1..], group, whole)?);
        match runs.last_mut() {
            Some(run)
                if whole.contains(name)
                    && run.high + &Rational::ONE == *value
                    && run.rest == rest =>
            {
                run.high = value
            }
            _ => runs.push(Run { low: value, high: value, rest }),
        }
    }
    alternatives(name, &runs)
}

/// An interval of one variable, and what holds of the later ones there.
struct Run<'a> {
    low: &'a Rational,
    high: &'a Rational,
    rest: Condition,
}

fn alternatives(name: &Variable, runs: &[Run]) -> Result<Condition, Limit> {
    let mut parts = Vec::new();
    for part in
        runs.chunks(runs.len().div_ceil(if runs.len() > LONGEST_LIST { 2 } else { LONGEST_LIST }))
    {
        let ends = [at_least(name, part[0].low), at_most(name, part[part.len() - 1].high)?];
        let rest = if let [run] = part { run.rest.clone() } else { alternatives(name, part)? };
        parts.push(Condition::all(ends.map(Condition::Atom).into_iter().chain([rest])));
    }
    Ok(if parts.len() == 1 { parts.remove(0) } else { Condition::Any(parts) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::symbolic::value::holds;

    #[test]
    fn a_condition_holds_at_exactly_its_points() {
        let (names, grid) =
            (["x".into(), "y".into()], || (0..20).flat_map(|x| (0..20).map(move |y| [x, y])));
        let is_in = |[x, y]: &[i32; 2]| (x * y) % 7 < 3 && *x != 5;
        let points = Vec::from_iter(grid().filter(is_in).map(|point| point.map(Rational::whole)));
        let points = Vec::from_iter(points.iter().map(|point| &point[..]));
        let condition = condition(&names, &points, &names.clone().into()).unwrap();
        for point in grid() {
            let known = |name: &Variable| Some(Rational::whole(point[usize::from(**name == *"y")]));
            assert_eq!(holds(&condition, &known), Some(is_in(&point)), "{point:?}");
        }
    }
}
