//! What the author of a malformed program probably meant.

mod claim;
pub mod counted;
mod operators;

use senscert_check::syntax::{Kind, Token, ends_line, tokenize};
use senscert_check::{Fault, Position};

#[rustfmt::skip]
const KEYWORDS: [&str; 22] = [
    "while", "do", "od", "if", "then", "elif", "else", "fi", "and", "or", "not", "true", "false",
    "skip", "const", "assume", "vary", "metric", "invariant", "prob", "int", "claim",
];
#[rustfmt::skip]
const DISTRIBUTIONS: [&str; 16] = [
    "unif", "uniform", "unif_int", "bernoulli", "binomial", "hypergeometric", "discrete",
    "triangular", "beta", "prob", "normal", "laplace", "exponential", "gamma", "poisson",
    "geometric",
];

pub struct Hint {
    pub advice: String,
    /// The true place and cause, where the parser only noticed later.
    pub misread: Option<(Position, String)>,
}

fn advice(text: impl Into<String>) -> Option<Hint> {
    Some(Hint { advice: text.into(), misread: None })
}

fn misread(token: &Token, cause: String, advice: String) -> Option<Hint> {
    Some(Hint { advice, misread: Some((token.at, cause)) })
}

pub fn for_fault(source: &str, at: Position, fault: &Fault) -> Option<Hint> {
    if let Fault::Character(c) = fault {
        return advice(if *c == '|' { for_bar(source, at)? } else { for_character(*c)? });
    }
    let tokens = tokenize(source, false).ok()?;
    let here = tokens.iter().position(|token| token.at >= at)?;
    match fault {
        Fault::Expected(what, _) => decimal_comma(&tokens, here..here + 1)
            .or_else(|| counted::hint(what, &tokens, here))
            .or_else(|| operators::hint(what, &tokens, here))
            .or_else(|| advice(claim::advice(claim::around(&tokens, here)?, &tokens[here])?))
            .or_else(|| foreign_statement(what, &tokens, here))
            .or_else(|| foreign_word(&tokens, here))
            .or_else(|| juxtaposition(&tokens, here))
            .or_else(|| for_expected(what, &tokens, here)),
        Fault::Parameters(_) => {
            let arity = match tokens[here].text {
                "bernoulli" | "exponential" | "poisson" | "geometric" => 1,
                "unif" | "uniform" | "normal" | "laplace" | "gamma" => 2,
                _ => return None,
            };
            let end = here + tokens[here..].iter().position(|token| token.text == ")")?;
            let commas = tokens[here..end].iter().filter(|token| token.text == ",").count();
            decimal_comma(&tokens, here..end).filter(|_| commas >= arity)
        }
        Fault::ReadOnly(_) => advice("assign to a variable of another name"),
        Fault::Repeated(_) => {
            advice("declare each name once, before its first use, and assign it once in a tuple")
        }
        Fault::Unknown(name) if matches!(name.as_str(), "delta" | "δ") => {
            advice("the distance may stand only on the right of `claim sensitivity(…) <=`")
        }
        Fault::Unknown(_) => advice("`vary` and `claim` name variables that the program uses"),
        Fault::Fraction(name) => advice(format!(
            "give it whole coefficients, `int` variables and whole-valued draws only, put a quotient or a power in `floor(…)`, or do not declare `{name}` an `int`"
        )),
        Fault::Range(_) => advice(
            "the body may assign neither the counter nor what the last value reads, and that value may not read the counter; copy it to a new variable before the loop, or use `while`",
        ),
        Fault::Exponent => advice(
            "declare the inputs that it depends on, as in `int n;`, or round it down with `floor(…)`",
        ),
        Fault::Term(place) => operators::for_place(place),
        Fault::DrawInClaim => advice("draw into a variable in the program, and claim about that"),
        Fault::NotAnInput(name) => advice(format!(
            "the right side reads first values; for the final `{name}`, move it to the left, as in `E[x - {name}] <= 0`"
        )),
        Fault::Distance(name) => advice(format!(
            "write the distance as `{}`, or rename the program's `{name}`",
            if name == "δ" { "delta" } else { "δ" }
        )),
        _ => None,
    }
}

fn for_character(c: char) -> Option<&'static str> {
    Some(match c {
        '{' | '}' => "there are no braces: write `while … do … od` and `if … then … else … fi`",
        '–' | '—' | '‐' | '‑' => "this is a dash; write `-` for minus",
        '’' | '′' | '‘' => "write a prime as `'`",
        '²' | '³' => "write a power as `x^2`",
        '÷' | '∕' => "write `/`",
        '∗' => "write `*`",
        '≔' | '←' => "write an assignment as `:=`",
        '⩽' | '≦' | '⩾' | '≧' => "write `<=` or `>=`",
        '&' => "write `and`, or `&&`",
        '⌊' | '⌋' => "write `floor(x)`",
        '⌈' | '⌉' => "round up with `-floor(-x)`",
        '…' => "a range is written with two full stops, as in `for i in 1..n do`",
        '?' | '€' | '\u{fffd}' | 'â' => {
            "a symbol may have been lost when the file was saved; save it as UTF-8"
        }
        c if c.is_alphabetic() => {
            "names are made of Latin, Greek and Cyrillic letters, digits, `_` and `'`"
        }
        c if senscert_check::syntax::is_deceptive(c) || c == '\u{feff}' => {
            "this character is invisible; delete it"
        }
        _ => return None,
    })
}

/// A `|` may open an absolute value, condition a mean, or stand for `or`. What precedes it tells.
fn for_bar(source: &str, at: Position) -> Option<&'static str> {
    let text = source.replace("\r\n", "\n");
    let lines = Vec::from_iter(text.split(ends_line).take(at.line as usize));
    let (last, earlier) = lines.split_last()?;
    let before =
        earlier.join("\n") + "\n" + &String::from_iter(last.chars().take(at.column as usize - 1));
    let tokens = tokenize(&before, false).ok()?;
    let previous = tokens.iter().rev().nth(1)?;
    let follows_value =
        previous.kind != Kind::Symbol || matches!(previous.text, ")" | "true" | "false");
    let bracket = tokens.iter().rfind(|token| matches!(token.text, "[" | "]"));
    Some(match bracket {
        _ if !follows_value || matches!(previous.text, "assume" | "claim" | "invariant") => {
            "write an absolute value as `abs(x)`"
        }
        Some(open) if open.text == "[" => claim::CONDITIONAL,
        _ => "write `or`, or `||`",
    })
}

/// A statement of another language, whose first word the parser took for a variable to assign.
fn foreign_statement(what: &str, tokens: &[Token], here: usize) -> Option<Hint> {
    let word = tokens[..here].last().filter(|_| what == "`:=`")?;
    let instead = match (word.text, tokens[here].text) {
        (_, "=" | "+" | "-" | "*" | "/" | ",") => return None,
        ("observe", _) | ("condition" | "score" | "factor", "(") => {
            "there is no conditioning; to keep only the runs that meet a test, rerun the program from its first values in a `while` until it holds"
        }
        ("tick" | "reward" | "cost", "(") => "add the cost to a variable, as in `cost := cost + 1`",
        ("break" | "continue", _) => "set a flag, and test it in the loop's guard or in an `if`",
        _ => return None,
    };
    misread(word, format!("`{}` is not a statement of this language", word.text), instead.into())
}

/// A keyword in capitals, misspelt, or from another language, which the parser took for a name.
fn foreign_word(tokens: &[Token], here: usize) -> Option<Hint> {
    let suspects =
        (here.saturating_sub(1)..=here).filter(|&index| tokens[index].kind == Kind::Name);
    suspects.filter(|&index| tokens[index + 1].text != ":=").map(|index| &tokens[index]).find_map(
        |token| {
            let lower = token.text.to_lowercase();
            let meant = match lower.as_str() {
                word if KEYWORDS.contains(&word) && word != token.text => {
                    format!("keywords are in lower case: write `{word}`")
                }
                "endif" => "an `if` ends with `fi`".into(),
                "done" | "endwhile" | "wend" => "a loop ends with `od`".into(),
                "end" => "an `if` ends with `fi`, and a loop with `od`".into(),
                "elseif" | "elsif" => "write `elif`".into(),
                "for" if token.text == "for" => return None,
                "for" | "foreach" => counted::FORM.into(),
                "repeat" => "the loops are `while … do … od` and `for i in 1..n do … od`".into(),
                "integer" | "nat" | "uint" => "whole variables are declared as `int n, k;`".into(),
                "assert" | "ensures" => "state what to prove as in `claim E[x] <= 1;`".into(),
                "var" | "let" | "real" | "return" => {
                    "variables need no declaration, and each is an output".into()
                }
                word if KEYWORDS.contains(&word) => return None,
                word => {
                    let close = |keyword: &&&str| {
                        keyword.len() > 3 && strsim::damerau_levenshtein(word, keyword) == 1
                    };
                    format!("did you mean `{}`?", KEYWORDS.iter().find(close)?)
                }
            };
            misread(token, format!("`{}` is not a keyword", token.text), meant)
        },
    )
}

fn touches(left: &Token, right: &Token) -> bool {
    left.at.line == right.at.line
        && left.at.column as usize + left.text.chars().count() == right.at.column as usize
}

fn decimal_comma(tokens: &[Token], commas: std::ops::Range<usize>) -> Option<Hint> {
    commas.filter_map(|index| tokens.get(index.checked_sub(1)?..index + 2)).find_map(|around| {
        let [whole, comma, fraction] = around else { return None };
        let digits = whole.kind == Kind::Number && fraction.kind == Kind::Number;
        (digits && comma.text == "," && touches(whole, comma) && touches(comma, fraction))
            .then_some(())?;
        let (whole, fraction) = (whole.text, fraction.text);
        let grouped = if fraction.len() == 3 && whole != "0" {
            format!(", or `{whole}{fraction}` with no separator")
        } else {
            String::new()
        };
        misread(
            comma,
            format!("`{whole},{fraction}` is not a number"),
            format!("write `{whole}.{fraction}` with a decimal point{grouped}"),
        )
    })
}

/// `2x` or `2(x + 1)`. After an assignment, the parser reads on as if a new statement had begun.
fn juxtaposition(tokens: &[Token], here: usize) -> Option<Hint> {
    (here.saturating_sub(3).max(1)..tokens.len().min(here + 2)).rev().find_map(|index| {
        let (left, right) = (&tokens[index - 1], &tokens[index]);
        let ends_value = left.kind == Kind::Number || left.text == ")";
        let starts_value = right.text == "("
            || (right.kind == Kind::Name
                && !KEYWORDS.contains(&right.text)
                && !counted::starts(tokens, index));
        let assigns =
            tokens.get(index + 1).is_some_and(|next| matches!(next.text, ":=" | "=" | "~"));
        (ends_value
            && starts_value
            && left.at.line == right.at.line
            && (touches(left, right) || !assigns))
            .then_some(())?;
        let (first, second) = (left.text, right.text);
        misread(
            right,
            format!("an operator is missing between `{first}` and `{second}`"),
            format!("write a product with `*`, as in `{first}*{second}`"),
        )
    })
}

fn for_expected(what: &str, tokens: &[Token], here: usize) -> Option<Hint> {
    let before = |back: usize| here.checked_sub(back).map_or("", |index| tokens[index].text);
    let (found, previous) = (tokens[here].text, before(1));
    match (what, previous, found) {
        ("`:=`", "assume", _) => misread(
            &tokens[here - 1],
            "`assume` comes too late".into(),
            "it restricts the inputs, so put it before the first statement".into(),
        ),
        ("`:=`", "const" | "vary" | "metric" | "int" | "claim", _) | ("`:=`", _, "~") => advice(
            "declarations stand outside loops and branches; to draw here, write `x := unif(0, 1)`",
        ),
        ("`:=`", name, "=" | ":" | "<") => {
            advice(format!("an assignment is written `{name} := …`; `=` only compares"))
        }
        ("`:=`", name, operator @ ("+" | "-" | "*" | "/")) => {
            advice(format!("write the assignment in full, as in `{name} := {name} {operator} 1`"))
        }
        ("`:=`" | "`~`", ..) if [previous, found, before(2)].contains(&",") => {
            advice("a simultaneous assignment needs brackets: `(x, y) := (y, x)`")
        }
        ("a statement", name, ":=" | "=") if before(2) == "int" => {
            advice(format!("declare first, and then assign: `int {name}; {name} := …`"))
        }
        (.., "[" | "]") => advice("use round brackets, as in `unif(0, 1)`"),
        ("`=`", _, ":=") => advice("a constant is declared as `const name = value`"),
        ("`fi`", ..) => {
            advice("every `if` needs its own `fi`, also after `else if`; `elif` shares one")
        }
        ("`od`", _, "fi") => advice("this `fi` has no `if`; `elif` does not need one of its own"),
        ("`od`", ..) => advice("a loop is written `while … do … od` or `for … do … od`"),
        ("`then`" | "`do`", _, ":=") => advice("a condition compares with `==`"),
        ("`then`", ..) => advice("a branch is written `if … then … else … fi`"),
        ("`do`", ..) => advice("a loop is written `while … do … od`"),
        ("an expression", "*", "*") => advice("write a power as `x^2`"),
        ("an expression", "/", "*") => advice("a comment starts with `#` or `//`"),
        ("an expression", "=" | "<", "<" | ">") => {
            advice("the comparisons are `<=`, `>=`, `<`, `>`, `==` and `!=`")
        }
        ("a comparison", ..) => advice(
            "a number is not a condition: compare it, as in `x != 0`, or flip a coin with `prob(p)`",
        ),
        ("a statement", _, ",") if before(3) == "const" || before(4) == "const" => {
            advice("each constant needs a `const` of its own")
        }
        ("a distribution before `(`", _, "gauss" | "gaussian" | "Gaussian" | "N") => {
            advice("write `normal(mean, variance)`")
        }
        ("a distribution before `(`", ..) => {
            let close = |name: &&&str| {
                strsim::damerau_levenshtein(&found.to_lowercase(), name)
                    <= usize::from(found.len() > 3) + usize::from(found.len() > 6)
            };
            match DISTRIBUTIONS.iter().chain(&operators::FUNCTIONS).find(close) {
                Some(name) => advice(format!("did you mean `{name}`?")),
                None => advice(format!(
                    "the functions are `min`, `max`, `abs` and `floor`; for a product, write `{found}*(…)`"
                )),
            }
        }
        _ => None,
    }
}
