//! Witnesses with no LP, for what is left of a closed form once its divisors are cleared.
//!
//! Let each factor x lie between two bounds, and write the goal in the distances `x − low` and
//! `high − x`. If no coefficient is negative, that is a sum of products of hypotheses. It is the
//! Bernstein form, but unlike a `Bernstein` step it can be strict, and can be multiplied further.

use crate::positivity::witness::hypothesis_term;
use crate::symbolic::{has_terms, quotients::divide};
use crate::tuning::{ELEVATIONS, MAX_EXPANSION};
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Monomial, Polynomial, Rational, Region, Variable, Variables};
use senscert_check::kernel::{Goal, Term};
use std::collections::BTreeMap;

type Witness = Result<Option<Vec<Term>>, Limit>;

/// The goal over the hypotheses that divide it, and those hypotheses.
pub fn factored(region: &Region, goal: &Goal) -> Result<(Polynomial, Vec<Atom>), Limit> {
    let (mut rest, mut divisors) = (goal.value.clone(), Vec::new());
    for atom in region.atoms().iter().filter(|atom| atom.strict || !goal.strict) {
        while rest.degree() >= atom.direction.degree()
            && let [quotient, remainder] = divide(&rest, &atom.value()?)?
            && remainder.terms().is_empty()
        {
            rest = quotient;
            divisors.push(atom.clone());
        }
    }
    Ok((rest, divisors))
}

/// Each term, multiplied by these hypotheses.
pub fn times(mut terms: Vec<Term>, hypotheses: &[Atom]) -> Vec<Term> {
    terms.iter_mut().for_each(|term| term.hypotheses.extend_from_slice(hypotheses));
    terms
}

/// Terms whose sum is exactly the goal.
pub fn witness(region: &Region, goal: &Goal) -> Witness {
    elevated(region, goal, &ELEVATIONS)
}

/// The same, at the first of these elevations that is enough.
pub fn elevated(region: &Region, goal: &Goal, elevations: &[usize]) -> Witness {
    let (rest, divisors) = factored(region, goal)?;
    for &elevation in elevations {
        let Some(form) = Form::of(region, &rest, elevation)? else { break };
        if let Some(terms) = form.terms(goal.strict)? {
            return Ok(Some(times(terms, &divisors)));
        }
    }
    Ok(None)
}

/// Terms that show that `atom` fails all over the region.
pub fn refutation(region: &Region, atom: &Atom) -> Witness {
    let opposite = atom.negated()?;
    let is_other =
        |own: &&Atom| own.direction != atom.direction && own.direction != opposite.direction;
    let others = Region::default().and(region.atoms().iter().filter(is_other))?;
    let goal = Goal { value: opposite.value()?, strict: opposite.strict };
    let terms = witness(&others.unwrap_or_default(), &goal)?;
    Ok(terms.map(|terms| [terms, vec![hypothesis_term(atom)]].concat()))
}

/// Terms that refute some hypothesis that is not linear, by the bounds.
pub fn emptiness(region: &Region) -> Witness {
    let curved = region.atoms().iter().filter(|atom| atom.direction.degree() > 1);
    curved.map(|atom| refutation(region, atom)).find_map(Result::transpose).transpose()
}

/// Terms for a goal `h·D`, where the region has both `D ≥ 0` and `−D ≥ 0`. The sign of h does not
/// matter, since `4h = (h + 1)² − (h − 1)²`.
pub fn vanishing(region: &Region, goal: &Polynomial) -> Witness {
    for atom in region.atoms().iter().filter(|atom| atom.direction.degree() > 1) {
        let opposite = Atom { strict: false, ..atom.negated()? };
        if region.entails(&opposite)
            && let [factor, rest] = divide(goal, &atom.value()?)?
            && rest.terms().is_empty()
        {
            let quarter = Rational::whole(4).inverse()?;
            let term = |root, atom: &Atom| Term {
                multiplier: quarter.clone(),
                square: Some(root),
                ..hypothesis_term(atom)
            };
            let [more, less] = [&factor + &Polynomial::one(), &factor - &Polynomial::one()];
            return Ok(Some(vec![term(more?, atom), term(less?, &opposite)]));
        }
    }
    Ok(None)
}

/// Terms that refute the region by a tangent and the negation of what it is to show. A multiple of
/// that cancels the tangent's powers, and what is left is a product of hypotheses.
pub fn cancellation(region: &Region) -> Witness {
    let atoms = region.atoms();
    let positive = atoms.iter().filter(|atom| atom.strict && !has_terms(&atom.direction));
    let factors =
        Vec::from_iter([Vec::new()].into_iter().chain(positive.map(|it| vec![it.clone()])));
    for tangent in atoms.iter().filter(|atom| atom.direction.degree() > 1) {
        let others = atoms.iter().filter(|atom| *atom != tangent && has_terms(&atom.direction));
        for (other, factor) in others.flat_map(|it| factors.iter().map(move |own| (it, own))) {
            let product =
                factor.iter().try_fold(other.value()?, |own, it| &own * &it.value()?)?;
            let (monomial, share) = &product.terms()[0];
            let multiplier = (-&tangent.direction.coefficient(monomial.factors())).over(share)?;
            let value = (-&(&tangent.value()? + &product.scaled(&multiplier)?)?)?;
            let goal = Goal { value, strict: !other.strict };
            if multiplier.is_positive()
                && let Some(mut terms) = elevated(region, &goal, &[0])?
            {
                let hypotheses = [&factor[..], std::slice::from_ref(other)].concat();
                terms.extend([
                    hypothesis_term(tangent),
                    Term { multiplier, square: None, hypotheses },
                ]);
                return Ok(Some(terms));
            }
        }
    }
    Ok(None)
}

/// A polynomial in the distances to the bounds.
struct Form {
    value: Polynomial,
    /// The hypothesis that each distance is the value of.
    distances: BTreeMap<Variable, Atom>,
    /// For each factor: its distances, and the constant 1 written in them.
    units: Vec<(Vec<Variable>, Polynomial)>,
}

impl Form {
    /// Each factor with two bounds gets `elevation` more degrees than it has, which proves more.
    /// `None` if a factor has no bound, or if the form would be too long.
    fn of(region: &Region, value: &Polynomial, elevation: usize) -> Result<Option<Form>, Limit> {
        let mut form = Form { value: value.clone(), distances: BTreeMap::new(), units: Vec::new() };
        let (mut size, mut axes) = (1, Vec::new());
        for factor in Variables::from_iter(value.factors().cloned()) {
            let rising = Atom::new(&Polynomial::variable(&factor), false)?;
            let bounds = [region.parallel(&rising), region.parallel(&rising.negated()?)];
            let bounds = Vec::from_iter(bounds.into_iter().flatten());
            let powers = value.terms().iter().map(|(own, _)| own.power_of(&factor));
            let degree = powers.max().unwrap_or(0) + elevation * bounds.len().saturating_sub(1);
            size *= degree + 1;
            if bounds.is_empty() || size > MAX_EXPANSION {
                return Ok(None);
            }
            axes.push((factor, bounds, degree));
        }
        for (factor, bounds, degree) in axes {
            let (first, mut names) = (bounds[0], Vec::new());
            for bound in &bounds {
                names.push(Variable::from(format!("@distance{}", form.distances.len())));
                form.distances.extend(names.last().map(|name| (name.clone(), (*bound).clone())));
            }
            // The two distances add up to the width, so their sum over the width is 1.
            let distance = Polynomial::variable(&names[0]);
            let width = bounds.get(1).map(|other| &first.offset + &other.offset);
            let unit = match width.filter(Rational::is_positive) {
                Some(width) => {
                    (&distance + &Polynomial::variable(&names[1]))?.scaled(&width.inverse()?)?
                }
                None => Polynomial::one(),
            };
            let own = (&distance - &unit.scaled(&first.offset)?)?
                .scaled(&first.direction.terms()[0].1)?;
            form.value =
                form.value.by_power(&factor, |k| &own.power(k)? * &unit.power(degree - k)?)?;
            form.units.push((names, unit.power(degree)?));
        }
        Ok(Some(form))
    }

    fn term(&self, monomial: &Monomial, multiplier: &Rational) -> Term {
        let hypotheses = monomial.factors().iter().map(|name| self.distances[name].clone());
        Term { multiplier: multiplier.clone(), square: None, hypotheses: hypotheses.collect() }
    }

    /// A strict goal needs a term whose hypotheses are all strict, so a multiple of one is set apart.
    fn terms(&self, strict: bool) -> Witness {
        let listed = |value: &Polynomial| {
            Vec::from_iter(value.terms().iter().map(|(own, share)| self.term(own, share)))
        };
        if self.value.terms().iter().any(|(_, share)| share.is_negative()) {
            return Ok(None);
        } else if !strict {
            return Ok(Some(listed(&self.value)));
        }
        for (monomial, _) in self.value.terms() {
            let (mut product, mut spread) = (Vec::new(), Polynomial::one());
            for (names, unit) in &self.units {
                let own = Vec::from_iter(monomial.factors().iter().filter(|it| names.contains(it)));
                match own.iter().all(|name| self.distances[*name].strict) {
                    true => product.extend(own.into_iter().cloned()),
                    false => spread = (&spread * unit)?,
                }
            }
            let product = Monomial::new(product);
            let spread = (&spread * &Polynomial::term(product.clone(), Rational::ONE))?;
            let fits =
                |(own, share): &(Monomial, _)| self.value.coefficient(own.factors()).over(share);
            let shares = spread.terms().iter().map(fits).collect::<Result<Vec<_>, _>>()?;
            if let Some(share) = shares.into_iter().min().filter(Rational::is_positive) {
                let mut terms = listed(&(&self.value - &spread.scaled(&share)?)?);
                terms.push(self.term(&product, &share));
                return Ok(Some(terms));
            }
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use senscert_check::kernel::check;
    use senscert_check::syntax::{parse_condition, parse_polynomial};

    /// Whether a witness is found. The kernel must accept it.
    fn proves(region: &str, value: &str, strict: bool) -> bool {
        let region = Region::default().and(parse_condition(region).unwrap().atoms());
        let (region, value) = (region.unwrap().unwrap(), parse_polynomial(value).unwrap());
        let goal = Goal { value, strict };
        let terms = witness(&region, &goal).unwrap();
        terms.map(|terms| assert!(check(&region, &goal, &terms).unwrap().is_ok())).is_some()
    }

    #[test]
    fn a_divisor_is_shown_positive_on_open_closed_and_endless_ranges() {
        assert!(proves("0 <= p <= 1", "p^2 + (1 - p)^2", true));
        assert!(proves("0 < p <= 1 and 0 <= q <= 1", "p + q - p*q", true));
        assert!(proves("0 < p < 1 and n >= 1", "n*p^3*(1 - p)", true));
        assert!(proves("x <= 2", "(3 - x)^3 - 1", false));
    }

    #[test]
    fn a_root_on_a_closed_edge_is_not_passed_over() {
        assert!(proves("0 <= p <= 1", "p*(2 - p)", false));
        assert!(!proves("0 <= p <= 1", "p*(2 - p)", true));
        assert!(!proves("0 < p <= 1", "1 - 2*p", false));
    }
}
