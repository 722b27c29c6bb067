//! The moves that tell a proof what its terms mean. To the LP, a term is just another unknown.
//!
//! | term | moves |
//! |---|---|
//! | `floor(a)` | assume `floor(a) ≤ a < floor(a) + 1`, and split on the difference from any floor of `a + c` |
//! | `1/d` | split on the sign of d, and multiply through |
//! | `b^e` | those of `powers` |

use super::powers;
use crate::positivity::Prover;
use crate::symbolic::{has_terms, is_term, quotients::divisor};
use senscert_check::algebra::{Atom, Operator, Polynomial, Rational, Region};
use senscert_check::algebra::{Variable, Variables};
use senscert_check::calculus::certificate::Axiom;
use senscert_check::calculus::proof::{Case, bernstein::interval, rounded};
use senscert_check::{Error, Limit};

#[derive(Clone, Debug, PartialEq)]
pub enum TermMove {
    Split(Atom),
    Fact(Axiom),
    Clear(Polynomial),
    /// A fact that equates a term with a polynomial, which then replaces it.
    Rewrite(Axiom, Variable, Polynomial),
    /// An atom to assume, if its negation can be refuted, perhaps with the help of a fact.
    Lemma(Atom, Option<Axiom>),
}

pub(super) type Next = Result<Option<TermMove>, Limit>;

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

pub(super) fn arguments(factor: &Variable, operator: Operator) -> Option<&[Polynomial]> {
    factor.compound().filter(|term| term.operator == operator).map(|term| &term.arguments[..])
}

/// A split on `value ≥ 0`, or on `value > 0` if strict, unless the case decides that.
pub(super) fn undecided(case: &Case, value: &Polynomial, strict: bool) -> Next {
    let atom = Atom::new(value, strict)?;
    let is_open = case.region.decides(&rounded(&atom, case.whole)?)?.is_none();
    Ok(is_open.then_some(TermMove::Split(atom)))
}

/// The same atom as a lemma, unless the case has it already.
pub(super) fn lemma(case: &Case, value: &Polynomial, strict: bool, fact: Option<Axiom>) -> Next {
    let atom = Atom::new(value, strict)?;
    Ok((!case.region.entails(&rounded(&atom, case.whole)?)).then_some(TermMove::Lemma(atom, fact)))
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

/// The next move on quotients and powers, for a case whose goal is one polynomial. `is_aside` says
/// that it is in the proof of a lemma.
pub fn at_leaf(
    prover: &mut Prover,
    case: &Case,
    terms: &Variables,
    (done, is_aside): (&[TermMove], bool),
) -> Next {
    if let Some(next) = powers::next(prover, case, terms, (done, is_aside))? {
        return Ok(Some(next));
    }
    // Clearing an inner divisor would change the atom that gives an outer one's sign.
    if let Some(divisor) = terms.iter().filter_map(divisor).max_by_key(|it| it.compounds().count())
    {
        let (signs, mut moves) = ([divisor.clone(), (-divisor)?], Vec::new());
        for signed in &signs {
            if case.region.entails(&Atom::new(signed, true)?) {
                return Ok(Some(TermMove::Clear(signed.clone())));
            }
            moves.extend(
                has_terms(divisor).then(|| lemma(case, signed, true, None)).transpose()?.flatten(),
            );
        }
        for signed in &signs {
            moves.extend(undecided(case, signed, true)?);
        }
        return Ok(moves.into_iter().find(|next| !done.contains(next)));
    }
    Ok(None)
}

/// Each floor whose argument stays between two whole numbers on the region, with its fact and its
/// value.
pub fn constant_floors(case: &Case) -> Result<Vec<(Variable, Axiom, Polynomial)>, Limit> {
    let mut found = Vec::new();
    'floors: for floor in of(case) {
        let Some([argument]) = arguments(&floor, Operator::Floor) else { continue };
        let [mut low, mut high] = [Rational::ZERO, Rational::ZERO];
        for (monomial, share) in argument.terms() {
            let ends = match monomial.factors() {
                [] => Some([Rational::ONE, Rational::ONE]),
                [name] => interval(&case.region, name)?,
                _ => None,
            };
            let Some([one, other]) = ends.map(|ends| ends.map(|end| &end * share)) else {
                continue 'floors;
            };
            (low, high) = (&low + (&one).min(&other), &high + (&one).max(&other));
        }
        if low.floor() == high.floor() {
            found.push((
                floor.clone(),
                Axiom::Floor(argument.to_string()),
                Polynomial::constant(&low.floor()),
            ));
        }
    }
    Ok(found)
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
