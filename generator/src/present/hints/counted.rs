//! What to write for a `for` that is in another language's form.

use super::{Hint, advice, misread};
use senscert_check::syntax::{Kind, Token};

pub const FORM: &str = "a counted loop is written `for i in 1..n do … od`, with both ends included";

/// Whether a well-formed `for NAME in` starts at `index`.
pub fn starts(tokens: &[Token], index: usize) -> bool {
    matches!(tokens.get(index..index + 3), Some([word, name, link])
        if word.text == "for" && name.kind == Kind::Name && link.text == "in")
}

/// Whether the token at `here` stands between a `for` and its `do`.
pub fn is_in_range(tokens: &[Token], here: usize) -> bool {
    let mut before = (0..here).rev().take_while(|&index| !matches!(tokens[index].text, "do" | ";"));
    before.any(|index| starts(tokens, index))
}

/// The parser expected `what`, and found the token at `here`.
pub fn hint(what: &str, tokens: &[Token], here: usize) -> Option<Hint> {
    let (previous, found) = (tokens[..here].last()?, tokens[here].text);
    if what == "`:=`" && previous.text == "for" && (tokens[here].kind == Kind::Name || found == "(")
    {
        return misread(previous, "this `for` has no `in` after its variable".into(), FORM.into());
    }
    is_in_range(tokens, here).then_some(())?;
    match (what, previous.text, found) {
        ("`do`", _, "step" | "by") | ("`..`", _, "downto") => {
            advice("a `for` counts up by 1; for another step, scale its variable in the body")
        }
        ("an expression", "..", "=" | "<") | ("`..`" | "`do`", ..) | (.., "range" | "[") => {
            advice(FORM)
        }
        _ => None,
    }
}
