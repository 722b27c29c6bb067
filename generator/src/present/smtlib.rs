//! A certificate's obligations, negated, as one SMT-LIB 2 script. The witnesses play no part.

use super::obligations::{self, Obligation};
use senscert_check::Error;
use senscert_check::algebra::{Monomial, Polynomial, Rational, Variable, Variables};
use senscert_check::certificate::Certificate;

pub fn script(certificate: &Certificate) -> Result<String, Error> {
    let (mut queries, mut variables, mut degree) = (String::new(), Variables::new(), 0);
    obligations::each(certificate, |Obligation { name, region, goal, .. }| {
        queries += &format!("\n; {name}\n(push 1)\n");
        for atom in region.atoms() {
            queries +=
                &format!("(assert {})\n", inequality(&atom.direction, atom.strict, &-&atom.offset));
        }
        queries += &format!(
            "(assert (not {}))\n(check-sat)\n(pop 1)\n",
            inequality(&goal.value, goal.strict, &Rational::ZERO)
        );
        for value in region.atoms().iter().map(|atom| &atom.direction).chain([&goal.value]) {
            variables.extend(value.reads().cloned());
            degree = degree.max(value.degree());
        }
        Ok(())
    })?;
    let logic = if degree > 1 { "QF_NRA" } else { "QF_LRA" };
    let declarations = String::from_iter(
        variables.iter().map(|name| format!("(declare-const {} Real)\n", symbol(name))),
    );
    Ok(format!(
        "; Each query is one obligation, negated, and must be unsatisfiable.\n(set-logic {logic})\n{declarations}{queries}"
    ))
}

/// The `$` keeps a name such as `div` apart from the solver's own.
fn symbol(name: &Variable) -> String {
    let ascii = |c: char| if c.is_ascii() { c.to_string() } else { format!("%{:x}.", c as u32) };
    format!("|${}|", String::from_iter(name.chars().map(ascii)))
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

fn inequality(value: &Polynomial, strict: bool, bound: &Rational) -> String {
    let term = |(monomial, coefficient): &(Monomial, Rational)| {
        let shown = (monomial.factors().is_empty() || *coefficient != Rational::ONE)
            .then(|| number(coefficient));
        applied("*", shown.into_iter().chain(monomial.factors().iter().map(symbol)).collect())
    };
    format!(
        "({} {} {})",
        if strict { ">" } else { ">=" },
        applied("+", value.terms().iter().map(term).collect()),
        number(bound)
    )
}
