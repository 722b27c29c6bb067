//! The lines that bound a mean.

use super::quantity::Quantity;
use super::words::{SUMMARY, WIDTH, figure, input};
use crate::decimal::Toward;
use crate::present::brief::{Brief, brief, is_non_negative};
use senscert_check::algebra::{Atom, Region};
use senscert_check::{Bounds, Condition, Function, Input, Polynomial, Rational, Side};

/// A polynomial stands beside a piecewise bound only if it is no longer than this.
const SHORT: usize = 40;
/// Further pieces are counted.
const PIECES: usize = 12;

/// The bounds on one side that no other is seen to beat: the piecewise one first.
pub fn on_side(bounds: &Bounds, side: Side, domain: &Condition) -> Vec<Function> {
    let (piecewise, plain) = match side {
        Side::Lower => (&bounds.piecewise_lower, &bounds.lower),
        Side::Upper => (&bounds.piecewise_upper, &bounds.upper),
    };
    let beats = |one: &Function, other: &Function| {
        let room = other.clone().minus(one).and_then(|room| room.scaled(&side.sign()));
        room.is_ok_and(|room| is_non_negative(&room, domain))
    };
    match (piecewise.clone(), plain.clone().map(Function::from)) {
        (Some(first), Some(second)) if beats(&second, &first) => vec![second],
        (Some(first), Some(second))
            if first.as_polynomial().is_some() && beats(&first, &second) =>
        {
            vec![first]
        }
        (first, second) => first.into_iter().chain(second).collect(),
    }
}

/// The lines that bound `quantity` on all of `domain`.
pub fn envelope(quantity: &Quantity, bounds: &Bounds, domain: &Condition) -> Vec<String> {
    let [lower, upper] = [Side::Lower, Side::Upper].map(|side| on_side(bounds, side, domain));
    if let Some(mean) = lower.iter().find(|bound| upper.contains(bound)) {
        return between(quantity, Some(mean), Some(mean), domain);
    }
    let is_short = |bound: &&Function| bound.to_string().len() <= SHORT;
    let mut lines = between(quantity, lower.first(), upper.first(), domain);
    let [lower, upper] = [lower.get(1), upper.get(1)].map(|second| second.filter(is_short));
    lines.extend(between(quantity, lower, upper, domain));
    lines
}

/// The lines for at most one bound on each side.
pub fn between(
    quantity: &Quantity,
    lower: Option<&Function>,
    upper: Option<&Function>,
    domain: &Condition,
) -> Vec<String> {
    let mean = quantity.mean();
    let sides = [(lower, Toward::Down), (upper, Toward::Up)]
        .map(|(bound, toward)| bound.map(|bound| laid_out(bound, toward, domain)));
    let is_exact = sides.iter().flatten().all(|side| side.is_exact);
    // Two sides that were rounded apart no longer state an equation.
    let is_equation = lower == upper && (is_exact || sides[0] == sides[1]);
    let text = match sides.map(|side| side.map(|side| side.text)).into() {
        (_, Some(value)) if is_equation => format!("{mean} = {value}"),
        (Some(lower), Some(upper)) if lower.len() + upper.len() + mean.len() < WIDTH - 6 => {
            format!("{lower} ≤ {mean} ≤ {upper}")
        }
        (lower, upper) => {
            let lower = lower.map(|lower| format!("{mean} ≥ {lower}\n"));
            lower.into_iter().chain(upper.map(|upper| format!("{mean} ≤ {upper}"))).collect()
        }
    };
    text.lines().chain((!is_exact).then_some(SUMMARY)).map(Into::into).collect()
}

/// A bound from one input.
pub fn at_input(quantity: &Quantity, (at, side, bound): &(Input, Side, Rational)) -> String {
    let (sign, toward) = relation(*side);
    format!("{} {sign} {} from {}", quantity.mean(), figure(bound, toward), input(at))
}

/// The sign of a bound on this side, and the way to round it.
pub fn relation(side: Side) -> (char, Toward) {
    if side == Side::Upper { ('≤', Toward::Up) } else { ('≥', Toward::Down) }
}

/// A bound that is too long for one line gets one for each piece, from left to right.
fn laid_out(bound: &Function, toward: Toward, domain: &Condition) -> Brief {
    let whole = brief(bound, toward, domain);
    if bound.terms().len() < 2 || (whole.is_exact && whole.text.len() <= WIDTH - 10) {
        return whole;
    }
    let mut pieces = Vec::from_iter(bound.terms());
    pieces.sort_by_cached_key(|(guard, _)| position(guard));
    let shown = pieces.iter().take(PIECES).filter_map(|(guard, value)| {
        let mut piece = Function::default();
        piece.add_term((*guard).clone(), (*value).clone()).ok()?;
        Some(brief(&piece, toward, domain))
    });
    let mut shown = Vec::from_iter(shown);
    if shown.len() < pieces.len() {
        shown.push(Brief { text: format!("… (pieces: {})", pieces.len()), is_exact: false });
    }
    let is_exact = shown.iter().all(|piece| piece.is_exact);
    Brief { text: Vec::from_iter(shown.into_iter().map(|p| p.text)).join("\n  + "), is_exact }
}

/// Where the guard's borders lie, along each of its directions.
fn position(guard: &Region) -> Vec<(Polynomial, Rational, bool)> {
    let border = |atom: &Atom| {
        let falls = atom.direction.terms().first()?.1.is_negative();
        let rising = if falls { atom.negated().ok()? } else { atom.clone() };
        Some((rising.direction, -&rising.offset, !falls))
    };
    let mut borders = Vec::from_iter(guard.atoms().iter().filter_map(border));
    borders.sort();
    borders
}

#[cfg(test)]
mod tests {
    use super::*;
    use senscert_check::syntax::{parse_function, parse_polynomial};

    /// The lower and the upper polynomial, then the piecewise bounds. An empty text is no bound.
    fn shown([lower, upper, below, above]: [&str; 4]) -> Vec<String> {
        let mut bounds = Bounds::default();
        [bounds.lower, bounds.upper] = [lower, upper].map(|text| parse_polynomial(text).ok());
        [bounds.piecewise_lower, bounds.piecewise_upper] =
            [below, above].map(|text| parse_function(text).ok());
        envelope(&Quantity::named("y"), &bounds, &Condition::TRUE)
    }

    #[test]
    fn an_equation_hides_every_other_bound() {
        let mean = "[x >= 0]*(x)";
        assert_eq!(shown(["x", "x^2 + 1", mean, mean]), ["E[y] = [x >= 0]*(x)"]);
        assert_eq!(shown(["x", "x + 1", "", "x"]), ["E[y] = x"]);
    }

    #[test]
    fn a_polynomial_stands_beside_pieces_only_if_it_is_short_and_not_beaten() {
        let above = "[x >= 0]*(x)";
        assert_eq!(
            shown(["x", "x^2 + 1", "", above]),
            ["x ≤ E[y] ≤ [x >= 0]*(x)", "E[y] ≤ x^2 + 1"]
        );
        assert_eq!(shown(["", "(x + 1)^8 + 1", "", above]), ["E[y] ≤ [x >= 0]*(x)"]);
        assert_eq!(shown(["x", "x + 2", "x - 1", "x + 1"]), ["x ≤ E[y] ≤ x + 1"]);
    }

    #[test]
    fn long_pieces_get_a_line_each_and_many_are_counted() {
        let steps = |count: usize| {
            let pieces = (1..=count).map(|k| format!(" + [x >= {k}]*({k}*x - 1)"));
            shown(["", "", "", &format!("w + [x < 1]*(x){}", String::from_iter(pieces))])
        };
        assert_eq!(
            steps(3),
            [
                "E[y] ≤ w",
                "  + [x < 1]*(x)",
                "  + [x >= 1]*(x - 1)",
                "  + [x >= 2]*(2*x - 1)",
                "  + [x >= 3]*(3*x - 1)"
            ]
        );
        assert_eq!(steps(50)[PIECES..], ["  + … (pieces: 52)", SUMMARY]);
    }
}
