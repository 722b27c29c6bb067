//! The values that the plots show: those of bounds with terms and pieces, along a line.

use crate::numeric::number::{Q, bits, from_checker, to_float};
use crate::positivity::sample::Point;
use malachite::base::num::arithmetic::traits::{Abs, Floor, Pow, Reciprocal};
use senscert_check::algebra::{Atom, Compound, Operator, Region, Variable};
use senscert_check::{Function, Polynomial};

/// A power of more bits than this is taken in floating point.
const EXACT_BITS: u64 = 1 << 14;

/// `None` where it divides by zero, or is too large. A variable that `state` lacks is 0.
pub fn value(polynomial: &Polynomial, state: &Point) -> Option<Q> {
    let factor = |name: &Variable| match name.compound() {
        Some(own) => term(own, state),
        None => Some(state.get(name).cloned().unwrap_or_default()),
    };
    let products = polynomial.terms().iter().map(|(monomial, coefficient)| {
        let mut factors = monomial.factors().iter();
        factors.try_fold(from_checker(coefficient), |product, name| Some(product * factor(name)?))
    });
    products.sum()
}

fn term(term: &Compound, state: &Point) -> Option<Q> {
    let argument = |index: usize| value(term.arguments.get(index)?, state);
    Some(match term.operator {
        Operator::Reciprocal => argument(0).filter(|divisor| *divisor != 0)?.reciprocal(),
        Operator::Power => power(argument(0)?, i64::try_from(&argument(1)?.floor()).ok()?)?,
        Operator::Floor => argument(0)?.floor().into(),
        Operator::Min => argument(0)?.min(argument(1)?),
        Operator::Max => argument(0)?.max(argument(1)?),
        Operator::Abs => argument(0)?.abs(),
    })
}

fn power(base: Q, exponent: i64) -> Option<Q> {
    if base == 0 && exponent < 0 {
        None
    } else if bits(&base).max(1).saturating_mul(exponent.unsigned_abs()) <= EXACT_BITS {
        Some(base.pow(exponent))
    } else {
        Q::try_from(libm::pow(to_float(&base), exponent as f64)).ok()
    }
}

pub fn holds(atom: &Atom, state: &Point) -> bool {
    value(&atom.direction, state).is_some_and(|value| {
        let limit = -from_checker(&atom.offset);
        value > limit || (value == limit && !atom.strict)
    })
}

pub fn contains(region: &Region, state: &Point) -> bool {
    region.atoms().iter().all(|atom| holds(atom, state))
}

/// Where a linear atom's border crosses the line through `state`, and whether the atom holds above
/// that.
pub fn edge(atom: &Atom, state: &Point, axis: &Variable) -> Option<(Q, bool)> {
    let slope = from_checker(&atom.direction.coefficient(std::slice::from_ref(axis)));
    let in_a_term = atom.direction.compounds().any(|(_, term)| term.inner.contains(axis));
    (atom.direction.degree() == 1 && slope != 0 && !in_a_term).then_some(())?;
    let excess = value(&atom.direction, state)? + from_checker(&atom.offset);
    Some((state.get(axis).cloned().unwrap_or_default() - excess / &slope, slope > 0))
}

/// A function on the line along which one variable moves. A table has thousands of pieces, so
/// those that miss the line are dropped, and the others are passed over by their range.
pub struct Section {
    through: Point,
    across: Option<Variable>,
    pieces: Vec<Piece>,
}

struct Piece {
    /// Its guard fails outside these positions.
    low: Option<Q>,
    high: Option<Q>,
    guard: Region,
    value: Polynomial,
}

impl Section {
    pub fn new(function: &Function, through: &Point, across: Option<&Variable>) -> Section {
        let moves = |atom: &Atom| atom.direction.reads().any(|name| Some(name) == across);
        let piece = |(guard, value): (&Region, &Polynomial)| {
            guard.atoms().iter().all(|atom| moves(atom) || holds(atom, through)).then_some(())?;
            let edges = guard.atoms().iter().filter_map(|atom| edge(atom, through, across?));
            let (lows, highs): (Vec<_>, Vec<_>) = edges.partition(|(_, is_low)| *is_low);
            let [lows, highs] = [lows, highs].map(|edges| edges.into_iter().map(|(at, _)| at));
            Some(Piece {
                low: lows.max(),
                high: highs.min(),
                guard: guard.clone(),
                value: value.clone(),
            })
        };
        let pieces = function.terms().iter().filter_map(piece).collect();
        Section { through: through.clone(), across: across.cloned(), pieces }
    }

    pub fn at(&self, position: &Q) -> Option<Q> {
        let mut state = self.through.clone();
        state.extend(self.across.clone().map(|name| (name, position.clone())));
        let counted = self.pieces.iter().filter(|Piece { low, high, guard, .. }| {
            low.as_ref().is_none_or(|low| low <= position)
                && high.as_ref().is_none_or(|high| position <= high)
                && contains(guard, &state)
        });
        counted.map(|piece| value(&piece.value, &state)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use senscert_check::syntax::parse_function;

    #[test]
    fn a_bound_has_the_value_of_its_terms_and_pieces() {
        for (bound, x, expected) in [
            ("y/x + x % y", 4, Some(1.75)),
            ("y/x", 0, None),
            ("y^x + 2^(-x) + min(x, y) + abs(-x)", 2, Some(13.25)),
            ("0.5^x + 1", 1_000_000_000, Some(1.0)),
            ("2^x", 1_000_000_000, None),
            ("[x >= y and x <= 3]*(5) + [x > 3]*(7) + [y <= 2]*(11)", 3, Some(5.0)),
            ("[x % 2 >= 1]*(5) + [x > 0]*(1/x)", 0, Some(0.0)),
            ("[x % 2 >= 1]*(5)", 7, Some(5.0)),
        ] {
            let through = Point::from([("y".into(), Q::from(3))]);
            let section =
                Section::new(&parse_function(bound).unwrap(), &through, Some(&"x".into()));
            assert_eq!(section.at(&Q::from(x)).map(|it| to_float(&it)), expected, "{bound}");
        }
    }
}
