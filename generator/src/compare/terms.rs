//! What a comparison knows about quotients, powers and floors, which are otherwise just unknowns.

use senscert_check::algebra::{Atom, Compound, Condition, Function, Operator, Polynomial};
use senscert_check::algebra::{Rational, Substitution};
use senscert_check::calculus::proof::Case;
use senscert_check::syntax::parse_condition;
use senscert_check::{Error, Limit};
use std::collections::BTreeMap;

/// Each fact can split a case, so only this many terms get any.
const MAX_TERMS: usize = 8;
/// Two powers of one base are related if their exponents differ by at most this.
const MAX_SHIFT: u32 = 8;

const FLOOR: &str = "floor(a) <= a < floor(a) + 1";
/// Here and below, e is whole. The last part is Bernoulli's inequality.
const POWER: &str = "(b <= 0 or b^e > 0) and (b < 0 or e < 0 or
    (b^e >= 0 and (b > 1 or b^e <= 1) and (b < 1 or b^e >= 1) and b^e >= 1 + e*(b - 1)))";
const SAME_EXPONENT: &str = "e < 0 or a < 0 or a > b or a^e <= b^e";
const SAME_BASE: &str = "e < 0 or b^(e + k) = b^e*b^k";

/// The polynomials of a case whose guards are all decided.
fn polynomials<'a>(case: &'a Case, goals: &'a [Function]) -> impl Iterator<Item = &'a Polynomial> {
    let values = goals.iter().flat_map(|goal| goal.terms().values());
    values.chain(case.region.atoms().iter().map(|atom| &atom.direction))
}

/// Conditions on the terms of a case, which hold in each of its states.
pub fn facts(case: &Case, goals: &[Function]) -> Result<Vec<Condition>, Limit> {
    let terms = BTreeMap::from_iter(polynomials(case, goals).flat_map(Polynomial::compounds));
    let (mut facts, mut powers) = (Vec::new(), Vec::new());
    for Compound { operator, arguments, .. } in terms.into_values().take(MAX_TERMS) {
        match (operator, &arguments[..]) {
            (Operator::Floor, [a]) => facts.push(instance(FLOOR, &[("a", a)])?),
            (Operator::Power, [b, e]) if e.is_whole(case.whole) => {
                facts.push(instance(POWER, &[("b", b), ("e", e)])?);
                powers.push((b, e));
            }
            // A witness cannot show that a product is above 0, and not just at least 0.
            (Operator::Reciprocal, [product]) if is_product(product) => {
                let not_positive = |name| Condition::sign(&(-&Polynomial::variable(name))?, false);
                let positive = Condition::sign(product, true);
                let parts = product.factors().map(not_positive).chain([positive]);
                facts.push(Condition::Any(parts.collect::<Result<_, _>>()?));
            }
            _ => {}
        }
    }
    let shifts = Rational::ONE..=Rational::word(MAX_SHIFT);
    for &(a, e) in &powers {
        for &(b, other) in &powers {
            let k = (other - e)?;
            if a != b && e == other {
                facts.push(instance(SAME_EXPONENT, &[("a", a), ("b", b), ("e", e)])?);
            } else if a == b && k.as_constant().is_some_and(|k| shifts.contains(&k)) {
                facts.push(instance(SAME_BASE, &[("b", b), ("e", e), ("k", &k)])?);
            }
        }
    }
    Ok(facts)
}

fn is_product(value: &Polynomial) -> bool {
    value.degree() > 1 && matches!(value.terms(), [(_, share)] if share.is_positive())
}

fn instance(schema: &str, letters: &[(&str, &Polynomial)]) -> Result<Condition, Limit> {
    let images = letters.iter().map(|&(letter, value)| (letter.into(), value.clone()));
    match parse_condition(schema) {
        Ok(schema) => schema.substitute(&images.collect()),
        Err(Error::Limit(limit)) => Err(limit),
        Err(_) => Ok(Condition::TRUE),
    }
}

/// The next step in removing a quotient.
pub enum Clearing<'a> {
    /// The sign of the divisor is open, and this atom helps to settle it.
    Split(Atom),
    /// The same question without the quotient, or `None` if the case has no state.
    Cleared(Option<(Case<'a>, Vec<Function>)>),
}

/// `None` if no quotient is a factor.
pub fn clear<'a>(case: &Case<'a>, goals: &[Function]) -> Result<Option<Clearing<'a>>, Limit> {
    let found = polynomials(case, goals).flat_map(Polynomial::factors).find_map(|factor| {
        let term = factor.compound().filter(|term| term.operator == Operator::Reciprocal)?;
        Some((factor, term.arguments.first()?))
    });
    let Some((factor, divisor)) = found else { return Ok(None) };
    for signed in [divisor.clone(), (-divisor)?] {
        let positive = Atom::new(&signed, true)?;
        match case.region.decides(&positive)? {
            None => return Ok(Some(Clearing::Split(positive))),
            Some(false) => {}
            Some(true) => {
                let mut cleared = Vec::new();
                for goal in goals {
                    let Some(own) = Case { goal: goal.clone(), ..case.clone() }.clear(&signed)?
                    else {
                        return Ok(Some(Clearing::Cleared(None)));
                    };
                    cleared.push(own.goal);
                }
                return Ok(Some(Clearing::Cleared(
                    case.clear(&signed)?.map(|case| (case, cleared)),
                )));
            }
        }
    }
    let zero = Substitution::from([(factor.clone(), Polynomial::default())]);
    let goals = goals.iter().map(|goal| goal.substitute(&zero)).collect::<Result<_, _>>()?;
    Ok(Some(Clearing::Cleared(
        case.solve(factor, &Polynomial::default())?.map(|case| (case, goals)),
    )))
}

/// The variables that a case leaves only one value. With those put in, terms fold to numbers.
pub fn pinned(case: &Case) -> Result<Substitution, Limit> {
    let mut values = Substitution::new();
    for atom in case.region.atoms() {
        let Some(name) = atom.direction.as_factor().filter(|it| it.compound().is_none()) else {
            continue;
        };
        let value = Polynomial::constant(&-&atom.offset);
        if case.equates(name, &value)? {
            values.insert(name.clone(), value);
        }
    }
    Ok(values)
}
