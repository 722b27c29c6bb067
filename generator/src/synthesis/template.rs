//! Templates: polynomials and piecewise functions whose coefficients are unknown.
//!
//! A template has no type of its own. An unknown is a variable that no program can name, so
//! `?1*x + ?2` is an ordinary polynomial, and the checker's rules take it like any other. They
//! never multiply two chosen functions, so each term of a goal has at most one unknown.

use crate::symbolic::value;
use senscert_check::Limit;
use senscert_check::algebra::{Function, Monomial, Polynomial, Rational, Variable, Variables};
use senscert_check::calculus::program::State;

/// The first character of an unknown's name. It sorts before that of every other variable, so an
/// unknown is the first factor of its term.
const MARK: char = '?';

/// The unknown with this coordinate in the LP. The padding keeps names in the order of numbers.
pub(super) fn unknown(coordinate: usize) -> Variable {
    format!("{MARK}{coordinate:07}").into()
}

pub fn is_unknown(name: &Variable) -> bool {
    name.bytes().first() == Some(&(MARK as u8))
}

/// A term's unknown, if it has one, and its other factors.
pub fn split(monomial: &Monomial) -> (Option<&Variable>, &[Variable]) {
    match monomial.factors() {
        [first, rest @ ..] if is_unknown(first) => (Some(first), rest),
        all => (None, all),
    }
}

pub fn has_unknowns(template: &Polynomial) -> bool {
    template.factors().any(is_unknown)
}

/// The program's variables that a template reads.
pub fn variables(template: &Polynomial) -> Variables {
    template.factors().filter(|name| !is_unknown(name)).cloned().collect()
}

/// The degree in the program's variables.
pub fn degree(template: &Polynomial) -> usize {
    template.terms().iter().map(|(monomial, _)| split(monomial).1.len()).max().unwrap_or(0)
}

/// The sum of a template's values at `states`, which is linear in the unknowns. A variable that a
/// state lacks is 0.
pub fn total<'a>(
    template: &Function,
    states: impl IntoIterator<Item = &'a State> + Clone,
) -> Result<Polynomial, Limit> {
    fn at(state: &State) -> impl value::Lookup {
        |name: &Variable| Some(state.get(name).cloned().unwrap_or(Rational::ZERO))
    }
    let mut terms = Vec::new();
    for (guard, value) in template.terms() {
        let inside = |state: &&State| {
            guard.atoms().iter().all(|atom| value::meets(atom, &at(state)) == Some(true))
        };
        let states = Vec::from_iter(states.clone().into_iter().filter(inside));
        senscert_check::limits::spend(
            8 * (guard.atoms().len() + value.terms().len()) * (1 + states.len()),
        )?;
        for (monomial, coefficient) in value.terms() {
            let (unknown, factors) = split(monomial);
            // A power far out may be too large to work out, and then has no say.
            let values = states.iter().filter_map(|state| value::product(factors, &at(state)));
            let sum = values.fold(Rational::ZERO, |sum, value| &sum + &value);
            terms.push((Monomial::new(unknown.cloned()), coefficient * &sum));
        }
    }
    Polynomial::collect(terms)
}
