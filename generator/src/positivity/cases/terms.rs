//! The moves that tell a proof what its terms mean. To the LP, a term is just another unknown.
//!
//! | term | moves |
//! |---|---|
//! | `floor(a)` | assume `floor(a) ≤ a < floor(a) + 1`, and split on the difference from any floor of `a + c` |
//! | `1/d` | split on the sign of d, and multiply through |
//! | `b^e` | rewrite `b^(e + c)` to `b^c·b^e`, then assume its sign, and how it compares with 1 |

use crate::symbolic::{is_term, quotients::divisor};
use senscert_check::algebra::{Atom, Operator, Polynomial, Rational, Region};
use senscert_check::algebra::{Variable, Variables};
use senscert_check::calculus::certificate::Axiom;
use senscert_check::calculus::proof::{Case, rounded};
use senscert_check::{Error, Limit};

#[derive(Clone, Debug, PartialEq)]
pub enum TermMove {
    Split(Atom),
    Fact(Axiom),
    Clear(Polynomial),
    /// A fact that equates a term with a polynomial, which then replaces it.
    Rewrite(Axiom, Variable, Polynomial),
}

type Next = Result<Option<TermMove>, Limit>;

/// The terms that stand as factors anywhere in the case.
pub fn of(case: &Case) -> Variables {
    let guards = case.goal.terms().keys().chain([&case.region]).flat_map(Region::atoms);
    let directions = guards.chain(case.rest.atoms()).map(|atom| &atom.direction);
    let monomials = directions.chain(case.goal.terms().values()).flat_map(Polynomial::terms);
    monomials.flat_map(|(own, _)| own.factors()).filter(|it| is_term(it)).cloned().collect()
}

/// The case once it has assumed the fact.
pub fn assume<'a>(case: &Case<'a>, axiom: &Axiom) -> Result<Option<Case<'a>>, Limit> {
    match axiom.condition("", case.whole) {
        Ok(condition) => case.assume(&condition),
        Err(Error::Limit(limit)) => Err(limit),
        Err(_) => Err(Limit::TermSize),
    }
}

fn arguments(factor: &Variable, operator: Operator) -> Option<&[Polynomial]> {
    factor.compound().filter(|term| term.operator == operator).map(|term| &term.arguments[..])
}

/// A split on `value ≥ 0`, or on `value > 0` if strict, unless the case decides that.
fn undecided(case: &Case, value: &Polynomial, strict: bool) -> Next {
    let atom = Atom::new(value, strict)?;
    let is_open = case.region.decides(&rounded(&atom, case.whole)?)?.is_none();
    Ok(is_open.then_some(TermMove::Split(atom)))
}

/// The next move on floors that is not `done`. Guards may depend on these, so they come first.
pub fn on_floors(case: &Case, terms: &Variables, done: &[TermMove]) -> Next {
    let floors = terms.iter().filter_map(|it| Some((it, &arguments(it, Operator::Floor)?[0])));
    let floors = Vec::from_iter(floors);
    let facts = floors.iter().map(|(_, a)| TermMove::Fact(Axiom::Floor(a.to_string())));
    if let Some(fact) = facts.into_iter().find(|fact| !done.contains(fact)) {
        return Ok(Some(fact));
    }
    for (position, (one, a)) in floors.iter().enumerate() {
        for (other, b) in &floors[position + 1..] {
            // The LP cannot see that the difference of these floors is one of two whole numbers.
            let Some(shift) = (*b - a)?.as_constant() else { continue };
            let gap = (&Polynomial::variable(other) - &Polynomial::variable(one))?;
            for level in [1, 0, 2].map(|step| &shift.floor() + &Rational::whole(step)) {
                if let Some(split) =
                    undecided(case, &(&gap - &Polynomial::constant(&level))?, false)?
                {
                    return Ok(Some(split));
                }
            }
        }
    }
    Ok(None)
}

/// The next move on quotients and powers, for a case whose goal is one polynomial.
pub fn at_leaf(case: &Case, terms: &Variables, done: &[TermMove]) -> Next {
    let powers = terms.iter().filter_map(|factor| match arguments(factor, Operator::Power)? {
        [base, exponent] if exponent.is_whole(case.whole) => Some(Power { factor, base, exponent }),
        _ => None,
    });
    let powers = Vec::from_iter(powers);
    for power in &powers {
        if let Some(next) = power.rewriting(case, &powers)?.filter(|next| !done.contains(next)) {
            return Ok(Some(next));
        }
    }
    for power in &powers {
        if let Some(next) = power.facts(case)?.into_iter().find(|next| !done.contains(next)) {
            return Ok(Some(next));
        }
    }
    for divisor in terms.iter().filter_map(divisor) {
        for signed in [divisor.clone(), (-divisor)?] {
            if case.region.entails(&Atom::new(&signed, true)?) {
                return Ok(Some(TermMove::Clear(signed)));
            } else if let Some(split) = undecided(case, &signed, true)? {
                return Ok(Some(split));
            }
        }
    }
    Ok(None)
}

struct Power<'a> {
    factor: &'a Variable,
    base: &'a Polynomial,
    exponent: &'a Polynomial,
}

impl Power<'_> {
    /// Rewrites it in terms of the power of its base whose exponent is less by a constant.
    fn rewriting(&self, case: &Case, all: &[Power]) -> Next {
        let mut lower = Vec::new();
        for other in all.iter().filter(|other| other.base == self.base) {
            let excess = (self.exponent - other.exponent)?.as_constant();
            lower.extend(excess.filter(Rational::is_positive).map(|excess| (excess, other)));
        }
        let Some((excess, least)) = lower.into_iter().max_by(|a, b| a.0.cmp(&b.0)) else {
            return Ok(None);
        };
        // A base that may be 0 has the law only for exponents of at least 0.
        if self.base.as_constant().is_none_or(|base| base.is_zero())
            && !case.region.entails(&Atom::new(least.exponent, false)?)
        {
            return undecided(case, least.exponent, false);
        }
        let step = Operator::Power.of(&[self.base.clone(), Polynomial::constant(&excess)])?;
        let law = Axiom::Add(self.base.to_string(), least.exponent.to_string(), excess.to_string());
        let value = (&step * &Polynomial::variable(least.factor))?;
        Ok(Some(TermMove::Rewrite(law, self.factor.clone(), value)))
    }

    /// Its sign, where its base has one.
    fn facts(&self, case: &Case) -> Result<Vec<TermMove>, Limit> {
        if !case.region.entails(&Atom::new(self.base, false)?) {
            return Ok(Vec::from_iter(undecided(case, self.base, false)?));
        }
        Ok(vec![TermMove::Fact(Axiom::Sign(self.base.to_string(), self.exponent.to_string()))])
    }
}

/// What the region says of the size of each of `terms`, for a search that needs no proof.
pub fn ranges(
    region: &Region,
    terms: &Variables,
    mut least: impl FnMut(&Polynomial) -> Result<Option<Rational>, Limit>,
) -> Result<Vec<Atom>, Limit> {
    let mut atoms = Vec::new();
    for (factor, term) in terms.iter().filter_map(|factor| Some((factor, factor.compound()?))) {
        let (own, first) = (Polynomial::variable(factor), &term.arguments[0]);
        match term.operator {
            Operator::Floor => {
                let fraction = (first - &own)?;
                atoms.push(Atom::new(&fraction, false)?);
                atoms.push(Atom::new(&(&Polynomial::one() - &fraction)?, true)?);
            }
            Operator::Reciprocal => {
                for (divisor, own) in [(first.clone(), own.clone()), ((-first)?, (-&own)?)] {
                    let low = least(&divisor)?.filter(Rational::is_positive);
                    if low.is_some() || region.entails(&Atom::new(&divisor, true)?) {
                        atoms.push(Atom::new(&own, true)?);
                    }
                    if let Some(low) = low {
                        let room = (&Polynomial::constant(&low.inverse()?) - &own)?;
                        atoms.push(Atom::new(&room, false)?);
                    }
                }
            }
            Operator::Power if least(first)?.is_some_and(|low| !low.is_negative()) => {
                atoms.push(Atom::new(&own, false)?);
            }
            _ => {}
        }
    }
    Ok(atoms)
}
