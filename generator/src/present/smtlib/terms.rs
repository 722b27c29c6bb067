//! Numbers, polynomials and queries in SMT-LIB's syntax.

use senscert_check::algebra::{Monomial, Polynomial, Rational, Variable};

/// Asks whether `facts` can hold while `claim` fails.
pub fn question(facts: &[String], claim: &str) -> String {
    let facts = String::from_iter(facts.iter().map(|fact| format!("(assert {fact})\n")));
    format!("{facts}(assert (not {claim}))\n(check-sat)\n")
}

/// A query for a solver that is reset. z3 expands a product quickly only if it has never been asked
/// to work incrementally.
pub fn alone(
    name: &str,
    logic: &str,
    symbols: impl Iterator<Item = String>,
    question: &str,
) -> String {
    format!("\n; {name}\n(reset)\n(set-logic {logic})\n{}{question}", declarations(symbols))
}

pub fn declarations(symbols: impl IntoIterator<Item = String>) -> String {
    symbols.into_iter().map(|symbol| format!("(declare-const {symbol} Real)\n")).collect()
}

/// The name of a variable, a term or a product. The `$` keeps one such as `div` apart from the
/// solver's own.
pub fn symbol(factors: &[Variable]) -> String {
    let ascii = |c: char| if c.is_ascii() { c.to_string() } else { format!("%{:x}.", c as u32) };
    let name = Vec::from_iter(factors.iter().map(Variable::to_string)).join("*");
    format!("|${}|", String::from_iter(name.chars().map(ascii)))
}

pub fn product(factors: &[Variable]) -> String {
    applied("*", factors.chunks(1).map(symbol).collect())
}

pub fn number(value: &Rational) -> String {
    let size = match value.abs().parts() {
        (numerator, denominator) if denominator == 1.into() => format!("{numerator}.0"),
        (numerator, denominator) => format!("(/ {numerator}.0 {denominator}.0)"),
    };
    if value.is_negative() { format!("(- {size})") } else { size }
}

pub fn applied(operator: &str, mut operands: Vec<String>) -> String {
    if operands.len() > 1 {
        format!("({operator} {})", operands.join(" "))
    } else {
        operands.pop().unwrap_or("0.0".into())
    }
}

pub fn sum(value: &Polynomial, write: fn(&[Variable]) -> String) -> String {
    let term = |(monomial, coefficient): &(Monomial, Rational)| match monomial.factors() {
        [] => number(coefficient),
        factors if *coefficient == Rational::ONE => write(factors),
        factors => format!("(* {} {})", number(coefficient), write(factors)),
    };
    applied("+", value.terms().iter().map(term).collect())
}

pub fn sign(value: &Polynomial, strict: bool, write: fn(&[Variable]) -> String) -> String {
    format!("({} {} 0.0)", if strict { ">" } else { ">=" }, sum(value, write))
}
