//! Lines of text, and small pieces of wording that several kinds of claim share.

use crate::numeric::decimal::{Toward, aside, closely, exact, is_long, short};
use senscert_check::syntax::printable;
use senscert_check::{Input, Rational};

/// With its label, a line of this many characters fits a terminal of 100 columns.
pub const WIDTH: usize = 84;
/// A text that cannot be simplified is cut after this many characters.
const LONGEST: usize = 400;
pub const ABRIDGED: &str =
    "some bounds are rounded, simplified or left out: --json has the exact bounds";

/// The lines that are shown of some claims.
#[derive(Default)]
pub struct Excerpt {
    pub lines: Vec<String>,
    /// Whether the certificate proves more than the lines say.
    pub is_abridged: bool,
    /// Whether a line has a piece `[C]*(q)`.
    pub has_pieces: bool,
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
