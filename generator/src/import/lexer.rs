//! Tokens and comments of either language.

use super::error::{Cause, ImportError};
use super::tree::{Comment, Operator};
use senscert_check::syntax::{Kind, Token, ends_line};
use senscert_check::{Fault, Limit, Position};

/// The text of the token that ends a line, where lines matter.
pub const NEWLINE: &str = "\n";

/// What tells one language's words and expressions from the other's.
pub struct Syntax {
    /// A symbol that begins another one comes after it.
    pub symbols: &'static [&'static str],
    pub keywords: &'static [&'static str],
    pub comments: &'static [&'static str],
    /// Whether a line's end separates statements. If not, it means nothing, and nor does `;`.
    pub has_lines: bool,
    /// Whether a number may have a sign.
    pub has_signs: bool,
    /// The binary operators, loosest first.
    pub levels: &'static [&'static [(&'static str, Operator)]],
    pub power: &'static str,
    pub not: &'static str,
    /// Why a name before `(` cannot stand in an expression.
    pub refuse_call: fn(&str) -> Cause,
    /// Why a name or a number cannot be read, if the language gives it a meaning that `.pw` lacks.
    pub refuse_word: fn(&str) -> Option<Cause>,
}

/// The last token has no text, and marks the end.
pub fn tokenize<'a>(
    text: &'a str,
    syntax: &Syntax,
) -> Result<(Vec<Token<'a>>, Vec<Comment>), ImportError> {
    Limit::TextSize.check(text.len())?;
    let (mut tokens, mut comments) = (Vec::new(), Vec::new());
    let (mut rest, mut at) = (text, Position { line: 1, column: 1 });
    while let Some(first) = rest.chars().next() {
        let offset = (text.len() - rest.len()) as u32;
        let mut push = |kind, text| {
            tokens.push(Token { kind, text, at, offset });
            text
        };
        let read = if let Some(mark) = syntax.comments.iter().find(|mark| rest.starts_with(*mark)) {
            let comment = prefix(rest, |c| !ends_line(c));
            comments.push(Comment { line: at.line, text: comment[mark.len()..].trim_end().into() });
            comment
        } else if first.is_whitespace() || (first == ';' && !syntax.has_lines) {
            if ends_line(first) && syntax.has_lines {
                push(Kind::Symbol, NEWLINE);
            }
            if rest.starts_with("\r\n") { "\r\n" } else { &rest[..first.len_utf8()] }
        } else if let Some(number) = number(rest) {
            push(Kind::Number, number)
        } else if first.is_ascii_alphabetic() || first == '_' {
            let name = prefix(rest, |c| c.is_ascii_alphanumeric() || c == '_');
            Limit::Name.check(name.len()).map_err(|limit| Cause::Limit(limit).at(at))?;
            push(if syntax.keywords.contains(&name) { Kind::Symbol } else { Kind::Name }, name)
        } else {
            let symbol = syntax.symbols.iter().find(|symbol| rest.starts_with(*symbol));
            push(Kind::Symbol, symbol.ok_or(Cause::Fault(Fault::Character(first)).at(at))?)
        };
        rest = &rest[read.len()..];
        at = match ends_line(first) {
            true => Position { line: at.line + 1, column: 1 },
            false => Position { column: at.column + read.chars().count() as u32, ..at },
        };
    }
    tokens.push(Token { kind: Kind::Symbol, text: "", at, offset: text.len() as u32 });
    Ok((tokens, comments))
}

fn prefix(text: &str, keep: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|c| !keep(c)).unwrap_or(text.len())]
}

/// The number that starts `text`, such as `3`, `.5` or `1.2e-3`.
fn number(text: &str) -> Option<&str> {
    fn after_digits(text: &str) -> &str {
        text.trim_start_matches(|c: char| c.is_ascii_digit())
    }
    let starts_digit = |text: &&str| text.starts_with(|c: char| c.is_ascii_digit());
    Some(text.strip_prefix('.').unwrap_or(text)).filter(starts_digit)?;
    let rest = after_digits(text);
    let rest = rest.strip_prefix('.').map_or(rest, after_digits);
    let exponent = rest.strip_prefix(['e', 'E']).map(|e| e.strip_prefix(['+', '-']).unwrap_or(e));
    Some(&text[..text.len() - exponent.filter(starts_digit).map_or(rest, after_digits).len()])
}
