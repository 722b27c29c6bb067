//! The moves that tell a proof what its powers mean, in four phases.
//!
//! 1. Powers whose exponents differ by a constant become multiples of one: `b^(e + 2)` is `b²·b^e`.
//!    That alone proves a closed form, whose goal is then 0.
//! 2. Two exponents that differ otherwise are ordered, and the greater is split: `b^f = b^e·b^(f − e)`.
//! 3. A constant base's exponent is shifted so that its least value is 0.
//! 4. Each power gets its sign, and lemmas that compare it with 1, with a line, and with the powers of
//!    other bases. A lemma's tangent stays in its own proof, so the LP sees only the short conclusion.

use super::plan::up_to;
use super::terms::{Next, TermMove, arguments, lemma, undecided};
use crate::numeric::number::to_checker;
use crate::positivity::Prover;
use crate::symbolic::fraction::Fraction;
use crate::symbolic::{has_terms, quotients::divisor};
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Operator, Polynomial, Rational, Variable, Variables};
use senscert_check::calculus::certificate::Axiom;
use senscert_check::calculus::proof::Case;

#[derive(Clone, Copy)]
struct Power<'a> {
    factor: &'a Variable,
    base: &'a Polynomial,
    exponent: &'a Polynomial,
}

/// The powers with whole exponents in these terms, or inside them.
fn among<'a>(case: &Case, terms: impl Iterator<Item = &'a Variable>) -> Vec<Power<'a>> {
    let parts = std::collections::BTreeSet::from_iter(terms.flat_map(Variable::parts));
    let powers = parts.into_iter().filter_map(|factor| match arguments(factor, Operator::Power)? {
        [base, exponent] if exponent.is_whole(case.whole) => Some(Power { factor, base, exponent }),
        _ => None,
    });
    powers.collect()
}

/// The next move on the powers among `terms` that is not `done`.
pub fn next(
    prover: &mut Prover,
    case: &Case,
    terms: &Variables,
    (done, is_aside): (&[TermMove], bool),
) -> Next {
    let mut powers = among(case, terms.iter());
    // Clearing a divisor rewrites the hypotheses that these moves look for, so it comes last.
    if powers.is_empty() || done.iter().any(|own| matches!(own, TermMove::Clear(_))) {
        return Ok(None);
    }
    let is_new = |next: &TermMove| !done.contains(next);
    for power in &powers {
        // An equation may bring back a power that has been rewritten already.
        if let Some(next) = power.aligned(case, &powers)? {
            return Ok(Some(next));
        }
    }
    // A goal that cancels needs only the signs of its divisors.
    if Fraction::unsplit(&case.goal.as_polynomial().unwrap_or_default())?.is_zero() {
        powers = among(case, terms.iter().filter(|term| divisor(term).is_some()));
    }
    let has_facts =
        is_aside || done.iter().any(|own| matches!(own, TermMove::Fact(Axiom::Sign(..))));
    for power in powers.iter().filter(|_| !has_facts) {
        if let Some(next) = power.ordered(case, &powers, done)?.filter(is_new) {
            return Ok(Some(next));
        }
    }
    for power in powers.iter().filter(|_| !has_facts) {
        if let Some(next) = power.shifted(prover, case)?.filter(is_new) {
            return Ok(Some(next));
        }
    }
    for power in &powers {
        if let Some(next) = power.facts(prover, case, is_aside)?.into_iter().find(is_new) {
            return Ok(Some(next));
        }
    }
    for (power, other) in powers.iter().flat_map(|power| powers.iter().map(move |it| (power, it))) {
        if let Some(next) =
            power.compared(case, other)?.into_iter().find(is_new).filter(|_| !is_aside)
        {
            return Ok(Some(next));
        }
    }
    Ok(None)
}

fn entails(case: &Case, value: &Polynomial) -> Result<bool, Limit> {
    Ok(case.region.entails(&Atom::new(value, false)?))
}

/// The least value of a linear polynomial on the case's linear hypotheses.
fn least(prover: &mut Prover, case: &Case, value: &Polynomial) -> Result<Option<Rational>, Limit> {
    match value.degree() {
        0 => Ok(value.as_constant()),
        1 => Ok(prover.lower_bound(&up_to(1, &case.region)?, value)?.as_ref().map(to_checker)),
        _ => Ok(None),
    }
}

impl Power<'_> {
    /// Rewrites it to `b^part·b^(e − part)`, once the case shows that the law applies.
    fn split(&self, case: &Case, part: &Polynomial) -> Next {
        let rest = (self.exponent - part)?;
        // A base that may be 0 has the law only for exponents of at least 0.
        let is_safe =
            |value: &Polynomial| Ok::<_, Limit>(case.region.entails(&Atom::new(value, true)?));
        if !is_safe(self.base)? && !is_safe(&(-self.base)?)? {
            for exponent in [part, &rest] {
                if !entails(case, exponent)? {
                    return undecided(case, exponent, false)?
                        .map_or_else(|| undecided(case, self.base, true), |it| Ok(Some(it)));
                }
            }
        }
        let power =
            |exponent: &Polynomial| Operator::Power.of(&[self.base.clone(), exponent.clone()]);
        let law = Axiom::Add(self.base.to_string(), part.to_string(), rest.to_string());
        Ok(Some(TermMove::Rewrite(law, self.factor.clone(), (&power(part)? * &power(&rest)?)?)))
    }

    /// Phase 1. It also makes `0^e` 0 or 1.
    fn aligned(&self, case: &Case, all: &[Power]) -> Next {
        if self.base.terms().is_empty() && entails(case, self.exponent)? {
            let (one, rest) = (Polynomial::one(), (self.exponent - &Polynomial::one())?);
            return if entails(case, &rest)? {
                self.split(case, &one)
            } else {
                undecided(case, &rest, false)
            };
        }
        let mut lower = Vec::new();
        for other in all.iter().filter(|other| other.base == self.base) {
            let excess = (self.exponent - other.exponent)?.as_constant();
            lower.extend(
                excess.filter(Rational::is_positive).map(|excess| (excess, other.exponent)),
            );
        }
        lower.into_iter().max().map_or(Ok(None), |(_, least)| self.split(case, least))
    }

    /// Phase 2. It is done once, since the two parts could be ordered and split again for ever.
    fn ordered(&self, case: &Case, all: &[Power], done: &[TermMove]) -> Next {
        let is_split = |own: &TermMove| match own {
            TermMove::Rewrite(_, _, value) => {
                among(case, value.factors()).iter().filter(|it| it.base == self.base).count() > 1
            }
            _ => false,
        };
        // The two runs of a sensitivity have bases of the same shape.
        let is_akin = |other: &&Power| {
            other.base == self.base || (other.base.degree() > 0 && self.base.degree() > 0)
        };
        for other in all.iter().filter(is_akin).filter(|_| !done.iter().any(is_split)) {
            let excess = (self.exponent - other.exponent)?;
            if excess.degree() > 0 && !entails(case, &(-&excess)?)? {
                return match entails(case, &excess)? {
                    true => self.split(case, other.exponent),
                    false => undecided(case, &excess, false),
                };
            }
        }
        Ok(None)
    }

    /// Phase 3.
    fn shifted(&self, prover: &mut Prover, case: &Case) -> Next {
        let Some(least) = least(prover, case, self.exponent)?.filter(|_| self.base.degree() == 0)
        else {
            return Ok(None);
        };
        let least = Polynomial::constant(&-&(-&least).floor());
        if least.terms().is_empty() {
            Ok(None)
        } else {
            self.split(case, &(self.exponent - &least)?)
        }
    }

    /// Phase 4, for this power alone. In the proof of a lemma, that it is at most 1 is enough.
    fn facts(
        &self,
        prover: &mut Prover,
        case: &Case,
        is_aside: bool,
    ) -> Result<Vec<TermMove>, Limit> {
        let (base, exponent, one) = (self.base, self.exponent, Polynomial::one());
        let (own, room) = (Polynomial::variable(self.factor), (&one - base)?);
        if entails(case, &(-base)?)? {
            // Its square is a power of the base's square, which has a sign.
            let [base, exponent] = [base, exponent].map(ToString::to_string);
            return Ok(vec![TermMove::Fact(Axiom::Product(base.clone(), base, exponent))]);
        } else if !entails(case, base)? {
            let known = [lemma(case, base, true, None)?, lemma(case, base, false, None)?];
            return Ok(known
                .into_iter()
                .chain([undecided(case, base, false)?])
                .flatten()
                .collect());
        }
        let mut moves = vec![TermMove::Fact(Axiom::Sign(base.to_string(), exponent.to_string()))];
        let Some(least) = least(prover, case, exponent)?.filter(|least| !least.is_negative())
        else {
            return Ok(moves);
        };
        // A lemma's proof sees only the exponent's own bound.
        let start = Polynomial::constant(&Rational::whole(i32::from(least.is_positive())));
        moves.extend(undecided(case, &(exponent - &start)?, false)?);
        let above_the_line = tangent([base, &one, exponent]);
        let (fall, rise) = ((&one - &own)?, (&own - &one)?);
        let is_strict = |gap: &Polynomial| {
            Ok::<_, Limit>(least.is_positive() && case.region.entails(&Atom::new(gap, true)?))
        };
        if entails(case, &room)? {
            let fact = tangent([&one, base, &(exponent + &one)?]);
            moves.extend(lemma(case, &fall, is_strict(&room)?, fact)?);
            if least.is_positive() && base.degree() == 1 && !is_aside {
                moves.extend(lemma(case, &(base - &own)?, false, tangent([&one, base, exponent]))?);
            }
        } else if is_aside {
            return Ok(moves);
        } else if !entails(case, &(-&room)?)? {
            moves.extend(
                [lemma(case, &room, true, None)?, lemma(case, &room, false, None)?]
                    .into_iter()
                    .flatten(),
            );
            moves.extend(lemma(case, &(-&room)?, true, None)?);
        } else if base.degree() > 0 {
            moves.extend(lemma(case, &rise, is_strict(&(-&room)?)?, above_the_line.clone())?);
        }
        if !is_aside && !has_terms(base) {
            moves.extend(lemma(case, &(&rise + &(exponent * &room)?)?, false, above_the_line)?);
        }
        Ok(moves)
    }

    /// Phase 4, for two powers with one exponent. The greater base has the greater power. If it is at
    /// most 1, the powers are at most the exponent times as far apart as the bases.
    fn compared(&self, case: &Case, other: &Power) -> Result<Vec<TermMove>, Limit> {
        let (lead, exponent) = ((self.base - other.base)?, self.exponent);
        let known = [self.base, other.base, exponent].map(|value| entails(case, value));
        if exponent != other.exponent
            || lead.terms().is_empty()
            || known != [Ok(true), Ok(true), Ok(true)]
        {
            return Ok(Vec::new());
        } else if !entails(case, &lead)? {
            return Ok(Vec::from_iter(undecided(case, &lead, false)?));
        }
        let gap = (&Polynomial::variable(self.factor) - &Polynomial::variable(other.factor))?;
        let above = tangent([self.base, other.base, &(exponent + &Polynomial::one())?]);
        let mut moves = Vec::from_iter(lemma(case, &gap, false, above)?);
        if lead.degree() > 0 && entails(case, &(&Polynomial::one() - self.base)?)? {
            let below = tangent([other.base, self.base, exponent]);
            moves.extend(lemma(case, &(&(exponent * &lead)? - &gap)?, false, below)?);
        }
        Ok(moves)
    }
}

fn tangent(parts: [&Polynomial; 3]) -> Option<Axiom> {
    let [a, b, e] = parts.map(ToString::to_string);
    Some(Axiom::Tangent(a, b, e))
}
