//! What to write for a claim that the language cannot state as it stands. Each piece of advice keeps
//! the question that the author asked.

use senscert_check::syntax::{Kind, Token};

const VARIANCE: &str = "a claim cannot be about a variance; since the variance of x is at most \
    `E[(x - c)^2]` for every c, claim a bound on that, with c near the mean";
pub const CONDITIONAL: &str = "there is no conditioning; to bound the mean of x given B by c, end \
    with `z := 0; if B then z := x - c fi` and claim `E[z] <= 0`; for a probability, let x be 1 or 0";
const FORMS: &str = "a claim is about `E[x]`, `P[x > 0]`, `iterations` or `sensitivity(x)`, as in \
    `claim E[x] <= 1;`";

/// The tokens after `claim`, if the one at `here` is on the line of that claim and before its `;`.
pub fn around<'a>(tokens: &'a [Token<'a>], here: usize) -> Option<&'a [Token<'a>]> {
    let is_inside = |token: &Token| token.text != ";" && token.at.line == tokens[here].at.line;
    let mut before = (0..here).rev().take_while(|&index| is_inside(&tokens[index]));
    let start =
        before.find(|&index| tokens[index].text == "claim" && tokens[index + 1].text != ":=")? + 1;
    tokens[start..].split(|token| !is_inside(token)).next()
}

/// Advice on the `claim` in which the parser found the token `found`, where it expected another.
pub fn advice(claim: &[Token], found: &Token) -> Option<&'static str> {
    let words = Vec::from_iter(claim.iter().map(|token| token.text));
    let has = |pair: [&str; 2]| words.windows(2).any(|around| around == pair);
    let is_moment = |pair: &[&str]| {
        let names = ["v", "var", "variance", "sd", "std", "stddev", "cov"];
        names.contains(&pair[0].to_lowercase().as_str()) && matches!(pair[1], "[" | "(")
    };
    let means = words.windows(2).filter(|pair| matches!(pair, ["E" | "P", "["])).count();
    let is_nested =
        words.iter().take_while(|word| **word != "]").filter(|it| **it == "[").count() > 1;
    let multiplies_means = words.windows(3).any(|around| around == ["]", "*", "E"]);
    let read = Vec::from_iter(claim.iter().filter(|it| it.at < found.at).map(|it| it.text));
    let previous = read.last().copied().unwrap_or_default();
    let is_in_brackets = read.contains(&"[") && !read.contains(&"]") && words.contains(&"]");
    Some(match (words.first().copied()?, previous, found.text) {
        _ if words.windows(2).any(is_moment) => VARIANCE,
        _ if means > 1 && (has(["]", "^"]) || is_nested || multiplies_means) => VARIANCE,
        (.., "given") => CONDITIONAL,
        _ if means > 1 && has(["]", "/"]) => {
            "a claim has one mean; multiply through by the divisor, as in `E[x - 2*y] <= 0` for `E[x]/E[y] <= 2`"
        }
        ("P", _, ",") if is_in_brackets => "join the conditions with `and`",
        (.., "and" | ",") if !is_in_brackets => "state each bound in a `claim` of its own",
        _ if means > 1 => {
            "a claim has one mean; join them, as in `E[x - y] <= 0` for `E[x] <= E[y]`"
        }
        (_, "]", "+" | "-" | "*" | "/" | "^") => {
            "the mean stands alone on the left; move the arithmetic inside its brackets, or to the right"
        }
        ("E", _, "<" | "<=" | ">" | ">=" | "=" | "!=") if is_in_brackets => {
            "the probability of an event is written `P[x > 0]`"
        }
        ("sensitivity", ")", ">=" | ">" | "=" | "<") => {
            "a sensitivity claim is an upper bound, as in `<= 2*delta`"
        }
        (_, "]" | "iterations", "!=") => "a claim compares with `<=`, `>=` or `==`",
        (_, "]" | "iterations", "<" | ">") => "a claim cannot be strict: write `<=` or `>=`",
        (_, "", _) | (.., "[" | "]") => FORMS,
        (first, _, _) if previous == first && claim[0].kind == Kind::Name => FORMS,
        _ => return None,
    })
}
