//! The lines that bound a mean: an equation, or one bound on each side.

use super::coarse::Enclosure;
use super::formula::{self, is_non_negative};
use super::measure::Measure;
use super::words::{Excerpt, WIDTH, between, constant, figure, filled, input};
use crate::numeric::decimal::{Toward, short};
use crate::present::checked::Checked;
use crate::symbolic::has_terms;
use senscert_check::algebra::{Atom, Region, Variables};
use senscert_check::{Bounds, Condition, Function, Side, Verdict};

/// The sign of a bound on this side, and the way to round it.
pub fn relation(side: Side) -> (char, Toward) {
    if side == Side::Upper { ('≤', Toward::Up) } else { ('≥', Toward::Down) }
}

/// The bounds on one side that no other is seen to beat, the search's best one first.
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

/// The bounds on the whole domain, and then those from single inputs that no verdict shows. Each
/// side should fit `room` lines.
pub fn summary(checked: &Checked, measure: &Measure, bounds: &Bounds, room: usize) -> Excerpt {
    let sides = [Side::Lower, Side::Upper].map(|it| on_side(bounds, it, &checked.claims.domain));
    let mut excerpt = MeanWriter::new(checked, measure, room).write([&sides[0], &sides[1]]);
    let mut single = from_single_inputs(checked, measure, bounds);
    single.retain(|line| !excerpt.lines.contains(line));
    excerpt.lines.append(&mut single);
    excerpt
}

pub fn from_single_inputs(checked: &Checked, measure: &Measure, bounds: &Bounds) -> Vec<String> {
    let refutes =
        |at| checked.stated().any(|(_, it)| matches!(it, Verdict::Refuted(by) if by.contains(at)));
    let (mean, mut lines) = (measure.mean(), Vec::new());
    for single in bounds.at.chunk_by(|one, other| one.0 == other.0 && one.1 < other.1) {
        let line = match single {
            [(_, _, low), (_, _, high)] => between(low, &mean, high),
            [(at, side, bound), ..] if !refutes(at) => {
                format!("{mean} {} {}", relation(*side).0, figure(bound, relation(*side).1))
            }
            _ => continue,
        };
        let at = &single[0].0;
        lines.push(if at.is_empty() { line } else { format!("{line} from {}", input(at)) });
    }
    lines
}

/// Chooses the bounds to show on one mean, and lays them out.
pub struct MeanWriter<'a> {
    /// `E[x]`.
    mean: String,
    domain: &'a Condition,
    whole: &'a Variables,
    /// The lines that one side should fit. It may take twice as many if nothing shorter is true.
    room: usize,
}

/// The bound that is shown on one side.
struct ShownBound {
    summands: Vec<String>,
    /// The bound in lines of its own, for when the two sides cannot share a line.
    alone: Excerpt,
}

impl<'a> MeanWriter<'a> {
    pub fn new(checked: &'a Checked, measure: &Measure, room: usize) -> Self {
        let (domain, whole) = (&checked.claims.domain, &checked.program.integers);
        MeanWriter { mean: measure.mean(), domain, whole, room }
    }

    /// The lines for the lower and the upper bounds that `on_side` gives.
    pub fn write(&self, [lower, upper]: [&[Function]; 2]) -> Excerpt {
        if let Some(equation) =
            lower.iter().find(|it| upper.contains(it)).and_then(|it| self.equation(it))
        {
            return equation;
        }
        let number = |side: &[Function]| side.first()?.as_polynomial()?.as_constant();
        if let Some((low, high)) = number(lower).zip(number(upper)) {
            let is_abridged = [&low, &high].into_iter().any(|value| short(value).is_none());
            return Excerpt { is_abridged, ..vec![between(&low, &self.mean, &high)].into() };
        }
        match (self.bound(lower, Side::Lower), self.bound(upper, Side::Upper)) {
            (Some(lower), Some(upper)) => {
                let [low, high] = [&lower, &upper].map(|side| side.summands.join(" "));
                let chain = format!("{low} ≤ {} ≤ {high}", self.mean);
                let both = lower.alone.and(upper.alone);
                let fits = chain.chars().count() <= WIDTH;
                if fits { Excerpt { lines: vec![chain], ..both } } else { both }
            }
            (lower, upper) => lower.or(upper).map(|only| only.alone).unwrap_or_default(),
        }
    }

    /// `None` if the mean is better shown between two bounds.
    fn equation(&self, mean: &Function) -> Option<Excerpt> {
        let has_pieces = mean.as_polynomial().is_none();
        let by_hand = mean.as_polynomial().and_then(|mean| formula::by_hand(&mean, self.domain));
        let in_pieces =
            || formula::unrounded(mean).and(formula::rounded(mean, Toward::Up, self.domain));
        if let Some(mut summands) = by_hand.or_else(in_pieces) {
            if let Some(value) = mean.as_polynomial().and_then(|value| value.as_constant()) {
                summands = vec![constant(&value, Toward::Up)];
            }
            if let Some(lines) = self.laid_out('=', &summands, 2 * self.room) {
                return Some(Excerpt { lines, has_pieces, ..Excerpt::default() });
            }
        }
        // Interval arithmetic would make a long polynomial, which is exact, look like a poor bound.
        let is_too_long = (!has_pieces || mean.is_partial())
            && self.rounded(mean, Side::Upper, self.room).is_none();
        let lines = vec![format!("{} = {}", self.mean, described(mean))];
        is_too_long.then_some(Excerpt { lines, is_abridged: true, ..Excerpt::default() })
    }

    /// The best bound if it fits. Otherwise the tightest that fits, among the others and the simpler
    /// ones that follow from any of them.
    fn bound(&self, bounds: &[Function], side: Side) -> Option<ShownBound> {
        let best = bounds.first()?;
        if let Some(mut shown) = self.rounded(best, side, self.room) {
            shown.alone.is_abridged |= bounds.len() > 1;
            return Some(shown);
        }
        let enclosure = Enclosure::of(self.domain, self.whole);
        if is_table(best)
            && let Some(range) = enclosure.simplified(best, side)
            && let Some(shown) = self.rounded(&range.into(), side, self.room)
        {
            return Some(ShownBound { alone: Excerpt { has_table: true, ..shown.alone }, ..shown });
        }
        let too_long = bounds.iter().filter(|it| self.rounded(it, side, self.room).is_none());
        let simpler = too_long.filter_map(|it| enclosure.simplified(it, side)).map(Function::from);
        let mut choices = Vec::from_iter(bounds.iter().cloned().chain(simpler));
        choices.sort_by_cached_key(|it| enclosure.at_centre(it).ok().map(|it| &it * &side.sign()));
        let first_within = |room| choices.iter().find_map(|it| self.rounded(it, side, room));
        let shown = first_within(self.room).or_else(|| first_within(2 * self.room));
        let shown = shown.unwrap_or_else(|| {
            let line = format!("{} {} {}", self.mean, relation(side).0, described(best));
            ShownBound { summands: vec![described(best)], alone: vec![line].into() }
        });
        Some(ShownBound { alone: Excerpt { is_abridged: true, ..shown.alone }, ..shown })
    }

    /// `bound` with short numbers, if that fits `room` lines.
    fn rounded(&self, bound: &Function, side: Side, room: usize) -> Option<ShownBound> {
        let (sign, toward) = relation(side);
        let summands = formula::rounded(bound, toward, self.domain)?;
        let alone = Excerpt {
            lines: self.laid_out(sign, &summands, room)?,
            is_abridged: formula::unrounded(bound).is_none(),
            has_pieces: bound.as_polynomial().is_none(),
            has_table: false,
        };
        Some(ShownBound { summands, alone })
    }

    fn laid_out(&self, sign: char, summands: &[String], room: usize) -> Option<Vec<String>> {
        let (first, rest) = summands.split_first()?;
        let start = format!("{} {sign} {first}", self.mean);
        let lines = filled([&start].into_iter().chain(rest).map(String::as_str), "  ");
        let fits = lines.len() <= room && summands.iter().all(|it| it.chars().count() <= WIDTH);
        fits.then_some(lines)
    }
}

/// Whether each of its pieces is at one point.
fn is_table(bound: &Function) -> bool {
    let is_point = |guard: &Region| {
        let pins = |atom: &Atom| {
            atom.negated().is_ok_and(|it| guard.entails(&Atom { strict: false, ..it }))
        };
        guard.atoms().iter().all(pins)
    };
    bound.as_polynomial().is_none() && bound.terms().keys().all(is_point)
}

/// Words in place of a formula that is too long to show.
pub fn described(bound: &Function) -> String {
    match bound.as_polynomial() {
        Some(value) if has_terms(&value) => format!("a formula with {} terms", value.terms().len()),
        Some(value) => {
            format!("a polynomial of degree {} with {} terms", value.degree(), value.terms().len())
        }
        None => format!("a piecewise formula with {} terms", bound.terms().len()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};
    use senscert_check::calculus::program::{State, evaluate};
    use senscert_check::syntax::{parse_condition, parse_function, parse_number};

    /// The summary of these lower and upper bounds, in which i is whole.
    fn shown(domain: &str, sides: [&[&str]; 2]) -> Vec<String> {
        let (domain, whole) = (&parse_condition(domain).unwrap(), &["i".into()].into());
        let [lower, upper] =
            sides.map(|side| Vec::from_iter(side.iter().map(|it| parse_function(it).unwrap())));
        MeanWriter { mean: "E[y]".into(), domain, whole, room: 1 }.write([&lower, &upper]).lines
    }

    #[test]
    fn an_equation_hides_every_other_bound() {
        let mean = "[x >= 0]*(x)";
        assert_eq!(shown("true", [&[mean, "x"], &[mean, "x^2 + 1"]]), ["E[y] = [x >= 0]*(x)"]);
    }

    #[test]
    fn a_table_is_summarised_by_its_range() {
        let rows = (1..=500).map(|k| format!(" + [i == {k}]*({k} + 1/3)"));
        let table = format!("w{}", String::from_iter(rows));
        assert_eq!(shown("1 <= i <= 500", [&[&table]; 2]), ["w + 4/3 ≤ E[y] ≤ w + 1501/3"]);
    }

    #[test]
    fn a_long_bound_gives_way_to_the_tightest_short_one() {
        let long = "n + x + (x/10)^20 + (x/10)^19 + (x/10)^18 + (x/11)^17 + (x/11)^16 + (x/11)^15";
        assert_eq!(shown("0 <= x <= 1", [&[], &[long, "n + 1/4"]]), ["E[y] ≤ n + 1/4"]);
        let lines = shown("0 <= x <= 1", [&[], &[long, "n + 9"]]);
        assert!(lines.len() == 1 && lines[0].starts_with("E[y] ≤ n + x + "), "{lines:?}");
    }

    #[test]
    fn what_cannot_be_simplified_is_described() {
        let (long, words) = ("(x + z + 1)^20", "a polynomial of degree 20 with 231 terms");
        assert_eq!(shown("true", [&[long]; 2]), [format!("E[y] = {words}")]);
        assert_eq!(shown("true", [&["0"], &[long]]), [format!("0 ≤ E[y] ≤ {words}")]);
    }

    #[test]
    fn a_simplified_bound_is_nowhere_tighter() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        for round in 0..60 {
            let term = |_| {
                let [c, at, px, pi] =
                    [-99999..99999, 0..7, 0..4, 0..3].map(|r| random.random_range(r));
                let relation = ["<", "<=", ">", ">="][random.random_range(0..4)];
                let value = format!("({c})/100003*x^{px}*i^{pi}");
                match round % 3 {
                    0 => format!(" + {value}"),
                    1 => format!(" + [x {relation} {at}/2]*({value})"),
                    _ => format!(" + [i {relation} {at}/2 and x + i < 4]*({value})"),
                }
            };
            let text = format!("w{}", String::from_iter((0..14).map(term)));
            for side in [Side::Lower, Side::Upper] {
                let sides: [&[&str]; 2] =
                    if side == Side::Lower { [&[&text], &[]] } else { [&[], &[&text]] };
                let [line] = &shown("0 <= x <= 3 and 0 <= i < 4", sides)[..] else {
                    panic!("{text}")
                };
                let simpler = parse_function(line.split_once(relation(side).0).unwrap().1).unwrap();
                let loss = simpler.minus(&parse_function(&text).unwrap()).unwrap();
                for point in 0..52 {
                    let values =
                        [("x", format!("{}/4", point / 4)), ("i", format!("{}", point % 4))];
                    let state = values.map(|(name, it)| (name.into(), parse_number(&it).unwrap()));
                    let loss = &evaluate(&loss, &State::from(state)).unwrap() * &side.sign();
                    assert!(!loss.is_negative(), "{text}\n{line}\nat point {point}");
                }
            }
        }
    }
}
