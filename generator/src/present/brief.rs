//! A bound in few enough characters to read, which still says nothing false.

use super::condition::chained;
use crate::numeric::decimal::{Toward, aside, closely, exact, sum};
use senscert_check::algebra::{Atom, Monomial, Region, Variable};
use senscert_check::{Condition, Function, Polynomial, Rational};

/// A longer number is rounded.
const NUMBER_WIDTH: usize = 24;
const COMPACT_WIDTH: usize = 8;
/// A longer bound has its numbers rounded, and if it is still longer, its later terms left out.
const BOUND_WIDTH: usize = 300;
const LEADING_TERMS: usize = 3;

#[derive(Debug, PartialEq)]
pub struct Brief {
    pub text: String,
    pub is_exact: bool,
}

/// `bound`, or a weaker one on `domain`. A coefficient is rounded `toward` the safe side if its
/// monomial has one sign there. If not, it is written `(1.234..1.235)`, for a number in that range.
pub fn brief(bound: &Function, toward: Toward, domain: &Condition) -> Brief {
    within(NUMBER_WIDTH, bound, toward, domain)
}

/// Like `brief`, for one of many pieces: it rounds much shorter numbers too.
pub fn compact(bound: &Function, toward: Toward, domain: &Condition) -> Brief {
    within(COMPACT_WIDTH, bound, toward, domain)
}

fn within(number_width: usize, bound: &Function, toward: Toward, domain: &Condition) -> Brief {
    let terms = || bound.terms().values().flat_map(Polynomial::terms);
    let whole = pieces(bound, usize::MAX, |_, _, coefficient| exact(&coefficient.abs()));
    if whole.len() <= BOUND_WIDTH && terms().all(|(_, c)| exact(c).len() <= number_width) {
        let constant = bound.as_polynomial().and_then(|value| value.as_constant());
        let fraction = constant.filter(|value| value.to_string() == whole);
        let aside = fraction.map(|value| aside(&value, toward)).unwrap_or_default();
        return Brief { text: whole + &aside, is_exact: true };
    }
    let known = facts(domain);
    let rounded = |guard: &Region, monomial: &Monomial, coefficient: &Rational| {
        let size = coefficient.abs();
        let [whole, down, up] =
            [exact(&size), closely(&size, Toward::Down), closely(&size, Toward::Up)];
        let facts = known.iter().copied().chain(guard.atoms());
        match is_negative(monomial, facts) {
            _ if whole.len() <= down.len().max(up.len()) + 2 => whole,
            None if down == up => up,
            None => format!("({down}..{up})"),
            Some(negative) if negative == coefficient.is_negative() => closely(&size, toward),
            Some(_) => closely(&size, toward.opposite()),
        }
    };
    let (mut text, count) = (pieces(bound, usize::MAX, rounded), terms().count());
    if text.len() > BOUND_WIDTH && count > LEADING_TERMS {
        let degree = bound.terms().values().map(Polynomial::degree).max().unwrap_or(0);
        let guards = bound.terms().keys().filter(|guard| !guard.atoms().is_empty()).count();
        let guards = if guards > 0 { format!(", guards: {guards}") } else { String::new() };
        let leading = pieces(bound, LEADING_TERMS, rounded);
        text = format!("{leading} + … (terms: {count}, degree: {degree}{guards})");
    }
    Brief { is_exact: text == whole, text }
}

/// The first `room` terms of `bound`, under their guards.
fn pieces(
    bound: &Function,
    mut room: usize,
    size: impl Fn(&Region, &Monomial, &Rational) -> String,
) -> String {
    let mut shown = Vec::new();
    for (guard, value) in bound.terms() {
        let kept = &value.terms()[..value.terms().len().min(room)];
        if kept.is_empty() {
            break;
        }
        room -= kept.len();
        let text = sum(kept, |monomial, coefficient| size(guard, monomial, coefficient));
        let more = if kept.len() < value.terms().len() { " + …" } else { "" };
        shown.push(match guard.atoms() {
            [] => text,
            _ => format!("[{}]*({text}{more})", chained(guard)),
        });
    }
    if shown.is_empty() { "0".into() } else { shown.join(" + ") }
}

/// Whether the signs of the variables on `domain` show that no term of `value` is negative.
pub fn is_non_negative(value: &Function, domain: &Condition) -> bool {
    let known = facts(domain);
    value.terms().iter().all(|(guard, value)| {
        let facts = || known.iter().copied().chain(guard.atoms());
        value.terms().iter().all(|(m, c)| is_negative(m, facts()) == Some(c.is_negative()))
    })
}

/// The inequalities that `condition` states outright.
fn facts(condition: &Condition) -> Vec<&Atom> {
    match condition {
        Condition::Atom(atom) => vec![atom],
        Condition::All(parts) => parts.iter().flat_map(facts).collect(),
        Condition::Any(_) => Vec::new(),
    }
}

/// Whether `monomial` is at most 0 (`true`) or at least 0 (`false`), if `facts` settle that.
fn is_negative<'a>(
    monomial: &Monomial,
    facts: impl Iterator<Item = &'a Atom> + Clone,
) -> Option<bool> {
    let of_variable = |name: &Variable| {
        facts.clone().find_map(|atom| match atom.direction.terms() {
            [(only, sign)] if only.factors() == [name.clone()] && !atom.offset.is_positive() => {
                Some(sign.is_negative())
            }
            _ => None,
        })
    };
    let mut odd = monomial.powers().filter(|(_, power)| power % 2 == 1);
    odd.try_fold(false, |negative, (name, _)| Some(negative != of_variable(name)?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use senscert_check::syntax::{parse_condition, parse_function};

    /// The lower and the upper form of `bound`, in which `T` is just over a third, in 600 digits.
    fn shown(bound: &str, domain: &str) -> [String; 2] {
        let bound = parse_function(&bound.replace('T', "(1/3 + 1e-300)")).unwrap();
        [Toward::Down, Toward::Up].map(|toward| {
            let brief = brief(&bound, toward, &parse_condition(domain).unwrap());
            assert!(!brief.is_exact);
            brief.text
        })
    }

    #[test]
    fn a_short_bound_is_exact() {
        let text = "w + [x >= 1]*(157/53*x - 1)";
        let found = brief(&parse_function(text).unwrap(), Toward::Up, &Condition::TRUE);
        assert_eq!(found, Brief { text: text.into(), is_exact: true });
    }

    #[test]
    fn a_coefficient_is_rounded_by_the_sign_of_its_term() {
        assert_eq!(
            shown("T*x*y + T*z^2 - T*x + T*y + 2/3*z - T", "x >= 1 and y <= 0"),
            [
                "0.3334*x*y + 0.3333*z^2 - 0.3334*x + 0.3334*y + 2/3*z - 0.3334",
                "0.3333*x*y + 0.3334*z^2 - 0.3333*x + 0.3333*y + 2/3*z - 0.3333"
            ]
        );
    }

    #[test]
    fn an_unknown_sign_gives_a_range_unless_a_guard_settles_it() {
        for domain in ["true", "x >= -1", "x >= 0 or y >= 0", "x + y >= 0", "x^2 >= 1"] {
            assert_eq!(shown("-T*x", domain), ["-(0.3333..0.3334)*x"; 2]);
        }
        assert_eq!(shown("[x < 0]*(T*x)", "true"), ["[x < 0]*(0.3334*x)", "[x < 0]*(0.3333*x)"]);
    }

    #[test]
    fn many_terms_are_counted() {
        assert_eq!(
            shown("(x + y + 1)^20", "true")[1],
            "x^20 + 20*x^19*y + 190*x^18*y^2 + … (terms: 231, degree: 20)"
        );
        let steps = Vec::from_iter((1..=100).map(|k| format!("[x >= {k}]*(x + 1)"))).join(" + ");
        assert_eq!(
            shown(&steps, "true")[1],
            "[x >= 100]*(x + 1) + [x >= 99]*(x + …) + … (terms: 200, degree: 1, guards: 100)"
        );
    }
}
