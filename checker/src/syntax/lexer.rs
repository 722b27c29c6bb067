//! From text to tokens. Other spellings of a symbol become the plain one here.

use super::{Fault, Position};
use crate::limits::{self, Limit};
use crate::{Error, algebra::Rational};
use num_bigint::BigInt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    /// Punctuation, a reserved word, or (with empty text) the end.
    Symbol,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub at: Position,
    /// The number of bytes before it. `Limit::TextSize` keeps that within 32 bits.
    pub offset: u32,
}

/// Every other word of the language is recognised by its place, so it remains usable as a name.
const RESERVED: [&str; 14] = [
    "while", "do", "od", "if", "then", "elif", "else", "fi", "and", "or", "not", "true", "false",
    "skip",
];

/// A symbol that begins another one comes after it.
#[rustfmt::skip]
const SYMBOLS: [(&str, &str); 38] = [
    (":=", ":="), ("<=", "<="), (">=", ">="), ("==", "="), ("!=", "!="), ("&&", "and"),
    ("||", "or"), ("[]", "[]"), ("(", "("), (")", ")"), (";", ";"), (",", ","), (":", ":"),
    ("~", "~"), ("+", "+"), ("-", "-"), ("*", "*"), ("/", "/"), ("^", "^"), ("<", "<"), (">", ">"),
    ("=", "="), ("!", "not"), ("≤", "<="), ("≥", ">="), ("≠", "!="), ("∧", "and"), ("∨", "or"),
    ("¬", "not"), ("·", "*"), ("⋅", "*"), ("×", "*"), ("−", "-"), ("∼", "~"),
    ("[", "["), ("]", "]"), ("%", "%"), ("..", ".."),
];

/// Latin, Greek and Cyrillic letters. Other scripts have invisible and right-to-left ones.
fn is_letter(c: char) -> bool {
    c == '_' || (c.is_alphabetic() && matches!(c, '\0'..='\u{24f}' | '\u{386}'..='\u{4ff}'))
}

fn prefix(text: &str, keep: impl Fn(char) -> bool) -> &str {
    text.split(|c| !keep(c)).next().unwrap_or_default()
}

/// `made_names` admits the names with `@` that witnesses use.
pub fn tokenize(text: &str, made_names: bool) -> Result<Vec<Token<'_>>, Error> {
    Limit::TextSize.check(text.len())?;
    let starts_name = |c| is_letter(c) || (made_names && c == '@');
    let (mut tokens, mut rest, mut at) = (Vec::new(), text, Position { line: 1, column: 1 });
    while let Some(first) = rest.chars().next() {
        let offset = (text.len() - rest.len()) as u32;
        let mut push = |kind, text| tokens.push(Token { kind, text, at, offset });
        let digit_follows = rest.as_bytes().get(1).is_some_and(u8::is_ascii_digit);
        let read = if first == '#' || rest.starts_with("//") {
            prefix(rest, |c| !ends_line(c))
        } else if first.is_whitespace() {
            if rest.starts_with("\r\n") { "\r\n" } else { &rest[..first.len_utf8()] }
        } else if first.is_ascii_digit() || (first == '.' && digit_follows) {
            push(Kind::Number, number_prefix(rest));
            number_prefix(rest)
        } else if starts_name(first) {
            let name =
                prefix(rest, |c| starts_name(c) || matches!(c, '0'..='9' | '₀'..='₉' | '\''));
            Limit::Name.check(name.len())?;
            push(if RESERVED.contains(&name) { Kind::Symbol } else { Kind::Name }, name);
            name
        } else {
            let symbol = SYMBOLS.iter().find(|(spelling, _)| rest.starts_with(spelling));
            let (spelling, plain) = symbol.ok_or(Error::Syntax(at, Fault::Character(first)))?;
            push(Kind::Symbol, plain);
            spelling
        };
        rest = &rest[read.len()..];
        at = match ends_line(first) {
            true => Position { line: at.line + 1, column: 1 },
            false => Position { column: at.column + read.chars().count() as u32, ..at },
        };
    }
    limits::spend(text.len())?;
    tokens.push(Token { kind: Kind::Symbol, text: "", at, offset: text.len() as u32 });
    Ok(tokens)
}

/// Tokens as they were typed, on one line: comments are dropped, and white space is one blank.
pub fn one_line(text: &str) -> String {
    let code = text.split(ends_line).filter_map(|line| line.split('#').next()?.split("//").next());
    Vec::from_iter(code.flat_map(str::split_whitespace)).join(" ")
}

/// Whatever some editor shows as a new line ends a comment.
pub fn ends_line(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{2028}' | '\u{2029}')
}

/// Digits with at most one point, then an exponent if a whole one follows. It ends before a `..`.
fn number_prefix(text: &str) -> &str {
    let digits_end = |from: usize| from + prefix(&text[from..], |c| c.is_ascii_digit()).len();
    let mut end = digits_end(0);
    if text[end..].starts_with('.') && !text[end..].starts_with("..") {
        end = digits_end(end + 1);
    }
    if text[end..].starts_with(['e', 'E']) {
        let start = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        end = if digits_end(start) > start { digits_end(start) } else { end };
    }
    &text[..end]
}

/// The exact value of a number token.
pub fn number(text: &str) -> Result<Rational, Limit> {
    if let (..19, Ok(word)) = (text.len(), text.parse()) {
        return Rational::word(word).checked();
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent: i16 = exponent.parse().map_err(|_| Limit::Digits)?;
    Limit::Digits.check(whole.len() + fraction.len() + usize::from(exponent.unsigned_abs()))?;
    let digits: BigInt = [whole, fraction].concat().parse().map_err(|_| Limit::Digits)?;
    let shift = i32::from(exponent) - fraction.len() as i32;
    let scale = Rational::whole(BigInt::from(10).pow(shift.unsigned_abs()));
    let digits = Rational::whole(digits);
    if shift.is_negative() { digits.over(&scale)? } else { &digits * &scale }.checked()
}
