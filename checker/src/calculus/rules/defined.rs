//! A bound with a quotient or a power must mean what a reader takes it to mean. In a proof `1/0` is
//! 0 and `2^(1/2)` is 1, so neither may occur on the domain.

use super::theory::Proved;
use super::{Fact, Theory};
use crate::algebra::{Compound, Condition, Function, Operator, Polynomial, Region};
use crate::calculus::proof::{Judge, outside, require};
use crate::{Error, Premise, reader::formula};

impl Theory<'_> {
    /// A term in the value of a piece must be defined within its guard, and a term in a guard on
    /// the whole domain.
    pub(super) fn defined(&self, name: &str, text: &str, judge: &mut dyn Judge) -> Proved {
        let (bound, mut faults) = (formula::<Function>(name, text, self.subject.version)?, vec![]);
        for (guard, value) in bound.terms() {
            let anywhere = Region::default();
            let guards = guard.atoms().iter().map(|atom| (&anywhere, &atom.direction));
            for (region, polynomial) in guards.chain([(guard, value)]) {
                for (_, term) in polynomial.compounds() {
                    faults.extend(region.split(&self.requirement(name, term)?)?.1);
                }
            }
        }
        self.never(judge, faults).map(|()| vec![Fact::Defined(bound)])
    }

    /// What the text of a stated claim requires must hold on the whole domain.
    pub(super) fn claim_defined(&self, name: &str, number: usize, judge: &mut dyn Judge) -> Proved {
        let claim = self.subject.program.claims.get(number.wrapping_sub(1));
        let unknown = || Error::Premise(name.into(), Premise::Unknown(format!("claim {number}")));
        let mut faults = Vec::new();
        for requirement in &claim.ok_or_else(unknown)?.requires {
            self.whole_exponent(name, &requirement.exponent)?;
            faults.extend(Region::default().split(&requirement.condition)?.1);
        }
        self.never(judge, faults).map(|()| vec![Fact::ClaimDefined(number)])
    }

    fn requirement(&self, name: &str, term: &Compound) -> Result<Condition, Error> {
        Ok(match (term.operator, &term.arguments[..]) {
            (Operator::Reciprocal, [divisor]) => Condition::non_zero(divisor)?,
            (Operator::Power, [base, exponent]) => {
                self.whole_exponent(name, exponent)?;
                Condition::has_power(base, exponent)?
            }
            _ => Condition::TRUE,
        })
    }

    fn whole_exponent(&self, name: &str, exponent: &Polynomial) -> Result<(), Error> {
        let fraction = || Error::Premise(name.into(), Premise::NotWhole(exponent.to_string()));
        exponent.is_whole(&self.subject.program.integers).then_some(()).ok_or_else(fraction)
    }

    fn never(&self, judge: &mut dyn Judge, faults: Vec<Region>) -> Result<(), Error> {
        self.subject.version.admits("a lemma on what is defined")?;
        let domain = (&self.subject.domain, &self.subject.program.integers);
        require(judge, "defined", domain, &outside(faults)?)
    }
}

impl Function {
    /// Whether it holds a quotient or a power.
    #[doc(hidden)]
    pub fn is_partial(&self) -> bool {
        self.compounds().any(|(_, term)| term.operator.is_partial())
    }
}
