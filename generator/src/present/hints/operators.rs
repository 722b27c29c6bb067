//! Advice on division, remainders, powers and the built-in functions.

use super::{Hint, advice, misread};
use senscert_check::syntax::{Kind, Token};

pub const FUNCTIONS: [&str; 4] = ["min", "max", "abs", "floor"];

/// The parser expected `what`, and found the token at `here`.
pub fn hint(what: &str, tokens: &[Token], here: usize) -> Option<Hint> {
    let (previous, found) = (tokens[..here].last(), &tokens[here]);
    let is_infix = |token: &&Token| matches!(token.text, "mod" | "div");
    let infix =
        previous.filter(|_| what == "`:=`" && (found.kind != Kind::Symbol || found.text == "("));
    let later = tokens.get(here + 1).filter(|_| what == "a comparison");
    let is_call = what == "a distribution before `(`";
    if let Some(word) = infix.or(later).or(Some(found)).filter(is_infix).filter(|_| !is_call) {
        return misread(
            word,
            format!("`{}` is not an operator", word.text),
            instead_of(word.text)?.into(),
        );
    }
    advice(match (what, previous.map_or("", |token| token.text), found.text) {
        ("a distribution before `(`", _, name) => instead_of(&name.to_lowercase())?,
        ("a statement", _, "%") => "`%` is the remainder; a comment starts with `#` or `//`",
        ("an expression", "%", _) => "`%` is the remainder, as in `n % 2`; write 5% as `0.05`",
        ("a whole exponent that is at least 0", ..) => {
            "there are no roots, and a negative power is written as a quotient, such as `1/x^2`"
        }
        ("`,`", _, ")") if matches!(enclosing_call(tokens, here)?, "min" | "max") => {
            "`min` and `max` take two or more arguments, as in `max(0, x)`"
        }
        ("`)`", _, ",") if matches!(enclosing_call(tokens, here)?, "abs" | "floor") => {
            "`abs` and `floor` take one argument"
        }
        _ => return None,
    })
}

/// How to write a function that other languages have.
fn instead_of(name: &str) -> Option<&'static str> {
    Some(match name {
        "mod" | "rem" | "fmod" => "write the remainder as `a % m`",
        "div" => "write a quotient that is rounded down as `floor(a/m)`",
        "pow" | "power" => "write a power as `b^e`, with a whole exponent",
        "ceil" | "ceiling" => "round up with `-floor(-x)`",
        "round" => "round to the nearest whole number with `floor(x + 1/2)`",
        "int" | "trunc" => "round down with `floor(x)`",
        "clamp" | "clip" => "keep x between a and b with `max(a, min(b, x))`",
        _ => return None,
    })
}

/// The word before the `(` that is open at `here`.
fn enclosing_call<'a>(tokens: &[Token<'a>], here: usize) -> Option<&'a str> {
    let mut depth = 0;
    let open = tokens[..here].iter().rposition(|token| {
        depth += i32::from(token.text == ")") - i32::from(token.text == "(");
        depth < 0
    })?;
    Some(tokens[..open].last()?.text)
}

/// For a quotient or a power in a `place` that may not hold one.
pub fn for_place(place: &str) -> Option<Hint> {
    advice(match place {
        "`assume`" => {
            "multiply a comparison through by its divisor, as in `assume n > 0 and k <= n` for `k/n <= 1`; a modulus and an exponent must be constants here"
        }
        "a constant" => "a constant reads no variable; assign this value to a variable instead",
        "the left side of a claim" => {
            "assign the value to a variable at the end of the program, and claim about that"
        }
        "a bound in the distance" => {
            "the distance may not stand in a divisor, a modulus, a power with a variable exponent or a `floor`"
        }
        _ => return None,
    })
}
