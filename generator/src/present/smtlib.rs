//! A certificate's obligations, negated, as one SMT-LIB 2 script.
//!
//! Solvers are slow to find the products and squares that a non-linear obligation needs. So each
//! such term of its witness becomes a lemma, "if these factors are at least 0, so is their
//! product". A lemma is true whatever the certificate says, so it cannot change an answer. Each
//! product of variables also gets a name, which lets a solver finish by linear reasoning.

use super::obligations::{self, Obligation};
use senscert_check::algebra::{Atom, Monomial, Polynomial, Rational, Variable};
use senscert_check::kernel::Term;
use senscert_check::paper::certificate::Certificate;
use senscert_check::{Error, Limit};
use std::collections::BTreeSet;

pub fn script(certificate: &Certificate) -> Result<String, Error> {
    let (mut queries, mut declared) = (String::new(), BTreeSet::new());
    obligations::each(certificate, |Obligation { name, region, goal, witness }| {
        let mut mentioned =
            region.atoms().iter().map(Atom::value).collect::<Result<Vec<_>, _>>()?;
        let mut facts = Vec::from_iter(
            mentioned.iter().zip(region.atoms()).map(|(value, atom)| sign(value, atom.strict)),
        );
        let mut identities = Vec::new();
        for term in witness.iter().filter(|term| term.square.is_some() || term.hypotheses.len() > 1)
        {
            let Lemma { statement, identity, factors } = lemma(term)?;
            facts.push(statement);
            identities.push(identity);
            mentioned.extend(factors);
        }
        let terms = mentioned.iter().chain([&goal.value]).flat_map(Polynomial::terms);
        for factors in BTreeSet::from_iter(terms.map(|(monomial, _)| monomial.factors())) {
            declared.extend(factors.chunks(1).map(<[_]>::to_vec));
            if factors.len() > 1 {
                facts.push(format!("(= {} {})", symbol(factors), product(factors)));
                declared.insert(factors.to_vec());
            }
        }
        if !identities.is_empty() {
            queries += &query(
                "the lemmas of the next query are expanded correctly",
                &[],
                &applied("and", identities),
            );
        }
        queries += &query(&name, &facts, &sign(&goal.value, goal.strict));
        Ok(())
    })?;
    let linear = declared.iter().all(|factors| factors.len() == 1);
    let logic = if linear { "QF_LRA" } else { "QF_NRA" };
    let declarations = String::from_iter(
        declared.iter().map(|factors| format!("(declare-const {} Real)\n", symbol(factors))),
    );
    Ok(format!(
        "; Each query is a claim, negated, and must be unsatisfiable. cvc5 needs --incremental.\n(set-logic {logic})\n{declarations}{queries}"
    ))
}

fn query(name: &str, facts: &[String], claim: &str) -> String {
    let facts = String::from_iter(facts.iter().map(|fact| format!("(assert {fact})\n")));
    format!("\n; {name}\n(push 1)\n{facts}(assert (not {claim}))\n(check-sat)\n(pop 1)\n")
}

struct Lemma {
    statement: String,
    /// That the product in the statement, which is expanded, equals the product of the factors.
    identity: String,
    /// The factors, and their product.
    factors: Vec<Polynomial>,
}

fn lemma(Term { square, hypotheses, .. }: &Term) -> Result<Lemma, Limit> {
    let mut factors = hypotheses.iter().map(Atom::value).collect::<Result<Vec<_>, _>>()?;
    let strict = square.is_none() && hypotheses.iter().all(|atom| atom.strict);
    let premises = Vec::from_iter(factors.iter().map(|value| sign(value, strict)));
    factors.extend(square.iter().chain(square).cloned());
    let whole = factors
        .iter()
        .try_fold(Polynomial::constant(&Rational::ONE), |whole, factor| &whole * factor)?;
    let conclusion = sign(&whole, strict);
    let statement = if premises.is_empty() {
        conclusion
    } else {
        format!("(=> {} {conclusion})", applied("and", premises))
    };
    let unexpanded = applied("*", factors.iter().map(|factor| sum(factor, product)).collect());
    let identity = format!("(= {} {unexpanded})", sum(&whole, product));
    factors.push(whole);
    Ok(Lemma { statement, identity, factors })
}

/// The name of a variable or of a product. The `$` keeps one such as `div` apart from the solver's
/// own.
fn symbol(factors: &[Variable]) -> String {
    let ascii = |c: char| if c.is_ascii() { c.to_string() } else { format!("%{:x}.", c as u32) };
    format!("|${}|", String::from_iter(factors.join("*").chars().map(ascii)))
}

fn product(factors: &[Variable]) -> String {
    applied("*", factors.chunks(1).map(symbol).collect())
}

fn number(value: &Rational) -> String {
    let size = match value.abs().parts() {
        (numerator, denominator) if denominator == 1.into() => format!("{numerator}.0"),
        (numerator, denominator) => format!("(/ {numerator}.0 {denominator}.0)"),
    };
    if value.is_negative() { format!("(- {size})") } else { size }
}

fn applied(operator: &str, mut operands: Vec<String>) -> String {
    if operands.len() > 1 {
        format!("({operator} {})", operands.join(" "))
    } else {
        operands.pop().unwrap_or("0.0".into())
    }
}

fn sum(value: &Polynomial, write: fn(&[Variable]) -> String) -> String {
    let term = |(monomial, coefficient): &(Monomial, Rational)| match monomial.factors() {
        [] => number(coefficient),
        factors if *coefficient == Rational::ONE => write(factors),
        factors => format!("(* {} {})", number(coefficient), write(factors)),
    };
    applied("+", value.terms().iter().map(term).collect())
}

fn sign(value: &Polynomial, strict: bool) -> String {
    format!("({} {} 0.0)", if strict { ">" } else { ">=" }, sum(value, symbol))
}
