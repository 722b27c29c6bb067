//! Lines of text, and small pieces of wording that several kinds of claim share.

use crate::numeric::decimal::{Toward, aside, closely, exact, is_long, short, to_digits};
use senscert_check::syntax::printable;
use senscert_check::{Input, Rational};

/// With its label, a line of this many characters fits a terminal of 100 columns.
pub const WIDTH: usize = 84;
/// A text that cannot be simplified is cut after this many characters.
const LONGEST: usize = 400;
/// The digits of two bounds that agree to within a hundredth.
const CLOSE_DIGITS: u32 = 7;
pub const ABRIDGED: &str =
    "some bounds are rounded, simplified or left out: --json has the exact bounds";

pub const TABLE: &str =
    "a table of values is shown by its range: `prove --at` gives any one of them";

/// The lines that are shown of some claims.
#[derive(Default)]
pub struct Excerpt {
    pub lines: Vec<String>,
    /// Whether the certificate proves more than the lines say.
    pub is_abridged: bool,
    /// Whether a line has a piece `[C]*(q)`.
    pub has_pieces: bool,
    /// Whether a table of values is shown by its range.
    pub has_table: bool,
}

impl From<Vec<String>> for Excerpt {
    fn from(lines: Vec<String>) -> Excerpt {
        Excerpt { lines, ..Excerpt::default() }
    }
}

impl Excerpt {
    pub fn and(mut self, next: Excerpt) -> Excerpt {
        self.lines.extend(next.lines);
        self.is_abridged |= next.is_abridged;
        self.has_pieces |= next.has_pieces;
        self.has_table |= next.has_table;
        self
    }

    pub fn indented(mut self) -> Excerpt {
        self.lines.iter_mut().for_each(|line| line.insert_str(0, "  "));
        self
    }
}

/// `(x = 1, w = 0)`.
pub fn input(input: &Input) -> String {
    let values = input.iter().map(|(name, value)| format!("{name} = {}", exact(value)));
    format!("({})", Vec::from_iter(values).join(", "))
}

/// `value` itself if it is short, and otherwise a decimal on its safe side.
pub fn figure(value: &Rational, toward: Toward) -> String {
    if is_long(value) { closely(value, toward) } else { value.to_string() }
}

/// Like `figure`, but a fraction of a few digits stays exact, with a decimal beside it.
pub fn constant(value: &Rational, toward: Toward) -> String {
    match short(value) {
        Some(fraction) if fraction == value.to_string() => fraction + &aside(value, toward),
        decimal => decimal.unwrap_or_else(|| closely(value, toward)),
    }
}

/// `low ≤ mean ≤ high`, or an equation. Bounds that are close get the digits that show it.
pub fn between(low: &Rational, mean: &str, high: &Rational) -> String {
    if low == high && short(low).is_some() {
        return format!("{mean} = {}", constant(low, Toward::Up));
    }
    let is_close = &(high - low) * &Rational::whole(100) < low.abs().max(high.abs());
    let [low, high] = [(low, Toward::Down), (high, Toward::Up)].map(|(value, toward)| {
        let rounded =
            if is_close { to_digits(value, CLOSE_DIGITS, toward) } else { closely(value, toward) };
        short(value).unwrap_or(rounded)
    });
    format!("{low} ≤ {mean} ≤ {high}")
}

/// Fills lines with whole `words`. Each line after the first starts with `indent`.
pub fn filled<'a>(words: impl IntoIterator<Item = &'a str>, indent: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < WIDTH => {
                *line += &format!(" {word}")
            }
            Some(_) => lines.push(format!("{indent}{word}")),
            None => lines.push(word.into()),
        }
    }
    lines
}

/// Prose, broken at spaces.
pub fn wrapped(prose: &str) -> Vec<String> {
    filled(prose.split(' '), "")
}

/// The start of a text of any length, with nothing in it that a terminal would obey.
pub fn clipped(text: &str) -> String {
    let length = text.chars().count();
    if length <= LONGEST {
        return printable(text);
    }
    // The cut is at a space, since half a number would read as another number.
    let start = String::from_iter(text.chars().take(LONGEST));
    let words = start.rsplit_once(' ').map_or("", |(words, _)| words);
    format!("{} … ({length} characters in all)", printable(words))
}
