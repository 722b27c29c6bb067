//! The lines that bound a mean.

use super::pieces;
use super::quantity::Quantity;
use super::words::{SUMMARY, WIDTH, figure, input};
use crate::numeric::decimal::Toward;
use crate::present::brief::is_non_negative;
use senscert_check::{Bounds, Condition, Function, Input, Rational, Side};

/// A polynomial stands beside a piecewise bound only if it is no longer than this.
const SHORT: usize = 40;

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
    match lower.iter().find(|bound| upper.contains(bound)) {
        Some(mean) => between(quantity, [Some(mean); 2], domain),
        None => lines(quantity, [&lower, &upper], domain),
    }
}

/// The lines for the lower and the upper bounds that `on_side` gives: pieces, then polynomials.
pub fn lines(quantity: &Quantity, sides: [&[Function]; 2], domain: &Condition) -> Vec<String> {
    let mut notes = Vec::new();
    let [lower, upper] =
        [("lower", sides[0]), ("upper", sides[1])].map(|(side, bounds)| match bounds {
            [only] if only.as_polynomial().is_some() => [None, Some(only)],
            [first, plain] if pieces::is_readable(first, domain) => {
                [Some(first), Some(plain).filter(|it| it.to_string().len() <= SHORT)]
            }
            [first, plain] => {
                let count = pieces::count(first, domain);
                notes.push(format!("(--json has a tighter {side} bound, in {count} pieces)"));
                [None, Some(plain)]
            }
            _ => [bounds.first(), None],
        });
    let shown = [0, 1].map(|kind| between(quantity, [lower[kind], upper[kind]], domain));
    shown.into_iter().flatten().chain(notes).collect()
}

/// The lines for at most one bound on each side.
fn between(
    quantity: &Quantity,
    [lower, upper]: [Option<&Function>; 2],
    domain: &Condition,
) -> Vec<String> {
    let mean = quantity.mean();
    let sides = [(lower, Toward::Down), (upper, Toward::Up)].map(|(bound, toward)| {
        bound.map(|bound| pieces::laid_out(bound, toward, domain, lower == upper))
    });
    let is_exact = sides.iter().flatten().all(|side| side.is_exact);
    // Two sides that were rounded apart no longer state an equation.
    let is_equation = lower == upper && (is_exact || sides[0] == sides[1]);
    let text = match sides.map(|side| side.map(|side| side.text)).into() {
        (_, Some(value)) if is_equation => format!("{mean} = {value}"),
        (Some(lower), Some(upper))
            if lower.len() + upper.len() + mean.len() < WIDTH - 6
                && !(lower.contains('\n') || upper.contains('\n')) =>
        {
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
            ["E[y] ≤ [x >= 0]*(x)", "x ≤ E[y] ≤ x^2 + 1"]
        );
        assert_eq!(shown(["", "(x + 1)^8 + 1", "", above]), ["E[y] ≤ [x >= 0]*(x)"]);
        assert_eq!(shown(["x", "x + 2", "x - 1", "x + 1"]), ["x ≤ E[y] ≤ x + 1"]);
    }

    #[test]
    fn long_pieces_get_a_line_each_and_many_give_way_or_are_counted() {
        let steps = |count: usize, plain: &str| {
            let pieces = (1..=count).map(|k| format!(" + [x >= {k}]*({k}*x - 1)"));
            shown(["", plain, "", &format!("w + [x < 1]*(x){}", String::from_iter(pieces))])
        };
        assert_eq!(
            steps(3, ""),
            [
                "E[y] ≤ w",
                "  + [x < 1]*(x)",
                "  + [1 <= x < 2]*(x - 1)",
                "  + [2 <= x < 3]*(3*x - 2)",
                "  + [x >= 3]*(6*x - 3)"
            ]
        );
        assert_eq!(steps(50, "")[12..], ["  + … (pieces: 51)", SUMMARY]);
        assert_eq!(
            steps(50, "x^4"),
            ["E[y] ≤ x^4", "(--json has a tighter upper bound, in 51 pieces)"]
        );
    }
}
