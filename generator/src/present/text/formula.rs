//! A bound with short numbers, as a list of summands such as `2*x`, `- 1` and `+ [x < 0]*(y)`.
//!
//! An upper bound stays one if each term `c*m` grows. So c is rounded up where m ≥ 0, and down
//! where m ≤ 0. If the sign of m is not known, c is written as a range, `(1.234..1.235)`.

use super::closed;
use crate::analysis::samples;
use crate::numeric::decimal::{Toward, closely, short, summands};
use crate::present::condition::{chained, is_upper, stated_atoms};
use crate::symbolic::has_terms;
use senscert_check::algebra::{Atom, Monomial, Operator, Region, Variable, Variables};
use senscert_check::calculus::program::State;
use senscert_check::{Condition, Function, Polynomial, Rational};
use std::collections::BTreeSet;

/// `bound` exactly, if it has no long number.
pub fn unrounded(bound: &Function) -> Option<Vec<String>> {
    let is_short = |value: &Polynomial| {
        value.terms().iter().all(|(_, c)| short(c).is_some())
            || (has_terms(value) && closed::written(value, &State::new()).is_some())
    };
    bound.terms().values().all(is_short).then(|| rounded(bound, Toward::Up, &Condition::TRUE))?
}

/// `bound`, or a weaker one on `domain`. `None` if a guard has a long number, since rounding that
/// would move a piece's border.
pub fn rounded(bound: &Function, toward: Toward, domain: &Condition) -> Option<Vec<String>> {
    let mut pieces = Vec::from_iter(bound.terms());
    pieces.sort_by_cached_key(|(guard, _)| borders(guard));
    let (known, mut all) = (stated_atoms(domain), Vec::new());
    for (guard, value) in pieces {
        guard.atoms().iter().all(has_short_numbers).then_some(())?;
        let facts = Vec::from_iter(known.iter().copied().chain(guard.atoms()));
        let terms =
            match has_terms(value).then(|| closed::written(value, &example(&facts))).flatten() {
                Some(text) => text.split(' ').map(String::from).collect(),
                None => {
                    let named = closed::named(value.terms()).filter(|_| has_terms(value));
                    let shown = named.as_deref().unwrap_or(value.terms());
                    let own =
                        |m| &value.terms()[shown.iter().position(|it| it.0 == m).unwrap_or(0)].0;
                    summands(shown, |m, c| size(c, toward, is_negative(own(m.clone()), &facts)))
                }
            };
        let plus = if all.is_empty() { "" } else { "+ " };
        match guard.atoms() {
            [] => all.extend(terms),
            _ => all.push(format!("{plus}[{}]*({})", chained(guard), terms.join(" "))),
        }
    }
    Some(if all.is_empty() { vec!["0".into()] } else { all })
}

/// An exact mean with no pieces, in factors where that is shorter. A linear one stays a sum.
pub fn by_hand(mean: &Polynomial, domain: &Condition) -> Option<Vec<String>> {
    (mean.degree() > 1 || has_terms(mean)).then_some(())?;
    let text = closed::written(mean, &example(&stated_atoms(domain)))?;
    (has_terms(mean) || text.contains('(')).then(|| text.split(' ').map(String::from).collect())
}

/// A state that meets these facts, and that lies inside them if it can.
fn example(facts: &[&Atom]) -> State {
    let region = Region::default().and(facts.iter().copied()).ok().flatten().unwrap_or_default();
    let (none, mut sum) = (Variables::new(), State::new());
    let states = samples::within(&region, &none, &none, 4).unwrap_or_default();
    for (name, value) in states.iter().flatten() {
        let own = sum.entry(name.clone()).or_insert(Rational::ZERO);
        *own = &*own + &value.over(&Rational::whole(states.len())).unwrap_or(Rational::ZERO);
    }
    sum
}

/// A coefficient without its sign. `negative` says whether its monomial is at most 0 or at least 0.
fn size(coefficient: &Rational, toward: Toward, negative: Option<bool>) -> String {
    let size = coefficient.abs();
    short(&size).unwrap_or_else(|| match negative {
        Some(negative) if negative == coefficient.is_negative() => closely(&size, toward),
        Some(_) => closely(&size, toward.opposite()),
        None => format!("({}..{})", closely(&size, Toward::Down), closely(&size, Toward::Up)),
    })
}

fn has_short_numbers(atom: &Atom) -> bool {
    let coefficients = atom.direction.terms().iter().map(|(_, c)| c);
    coefficients.chain([&atom.offset]).all(|number| short(number).is_some())
}

/// Orders guards from left to right: by where each atom's border is, and then by its side of it.
/// No guard at all comes first.
fn borders(guard: &Region) -> BTreeSet<(Rational, bool)> {
    let border = |atom: &Atom| match is_upper(atom) {
        true => (atom.offset.clone(), false),
        false => (-&atom.offset, true),
    };
    guard.atoms().iter().map(border).collect()
}

/// Whether the signs of the variables on `domain` show that no term of `value` is negative.
pub fn is_non_negative(value: &Function, domain: &Condition) -> bool {
    value.terms().iter().all(|(guard, value)| {
        let facts = Vec::from_iter(stated_atoms(domain).into_iter().chain(guard.atoms()));
        value.terms().iter().all(|(m, c)| is_negative(m, &facts) == Some(c.is_negative()))
    })
}

/// Whether `monomial` is at most 0 (`true`) or at least 0 (`false`), if `facts` settle that.
fn is_negative(monomial: &Monomial, facts: &[&Atom]) -> Option<bool> {
    let of_variable = |name: &Variable| {
        let base = name.compound().filter(|term| term.operator == Operator::Power);
        if base.and_then(|term| term.arguments[0].as_constant()).is_some_and(|it| it.is_positive())
        {
            return Some(false);
        }
        facts.iter().find_map(|atom| match atom.direction.terms() {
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
        let domain = parse_condition(domain).unwrap();
        [Toward::Down, Toward::Up].map(|toward| rounded(&bound, toward, &domain).unwrap().join(" "))
    }

    #[test]
    fn a_short_bound_is_exact_and_its_pieces_run_from_left_to_right() {
        let text = "w + [x < 1]*(2) + [1 <= x < 2]*(157/53*x - 1) + [x >= 2]*(-x)";
        assert_eq!(unrounded(&parse_function(text).unwrap()).unwrap().join(" "), text);
    }

    #[test]
    fn a_border_is_never_rounded() {
        let bound = parse_function("[x >= 1/3 + 1e-30]*(1)").unwrap();
        assert_eq!(rounded(&bound, Toward::Up, &Condition::TRUE), None);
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
}
