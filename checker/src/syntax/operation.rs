//! Division, remainders, powers and the built-in functions, with what each requires of the state.
//!
//! A requirement is noted from the text, before anything is expanded. So `0/x` still divides by x.

use super::parser::Parser;
use super::{Construct, Fault, Position, Requirement, Version};
use crate::algebra::{Condition, Operator, Polynomial};
use crate::{Error, limits};

type Value = Result<Polynomial, Error>;

impl Parser<'_> {
    pub fn quotient(&mut self, dividend: &Polynomial, divisor: Polynomial, at: Position) -> Value {
        if let Some(constant) = divisor.as_constant() {
            let share = constant.inverse().map_err(|_| Error::Syntax(at, Fault::DivisionByZero))?;
            return Ok(dividend.scaled(&share)?);
        }
        self.term(at, Construct::VariableDivisor)?;
        self.require(at, Condition::non_zero(&divisor)?, divisor.clone(), Polynomial::default())?;
        Ok((dividend * &Operator::Reciprocal.of(&[divisor])?)?)
    }

    /// `a % m` is `a − m·floor(a/m)`.
    pub fn remainder(&mut self, dividend: &Polynomial, modulus: Polynomial, at: Position) -> Value {
        self.term(at, Construct::Feature("the remainder `%`"))?;
        match modulus.as_constant() {
            Some(constant) if constant.is_positive() => {}
            Some(_) => return Err(Error::Syntax(at, Fault::Parameters("a % m needs m > 0"))),
            None => {
                let positive = Condition::sign(&modulus, true)?;
                self.require(at, positive, modulus.clone(), Polynomial::default())?
            }
        }
        let quotient = (dividend * &Operator::Reciprocal.of(std::slice::from_ref(&modulus))?)?;
        Ok((dividend - &(&modulus * &Operator::Floor.of(&[quotient])?)?)?)
    }

    /// A power whose exponent is not a constant.
    pub fn power(&mut self, base: Polynomial, exponent: Polynomial, at: Position) -> Value {
        self.term(at, Construct::Feature("an exponent that is not a constant"))?;
        self.require(at, Condition::has_power(&base, &exponent)?, base.clone(), exponent.clone())?;
        Ok(Operator::Power.of(&[base, exponent])?)
    }

    /// Reads a call of a built-in function, if one comes next.
    pub fn call(&mut self) -> Result<Option<Polynomial>, Error> {
        let at = self.peek(0).at;
        let (operator, name) = match self.peek(0).text {
            _ if self.version < Version::Terms => return Ok(None),
            "floor" => (Operator::Floor, "`floor`"),
            "abs" => (Operator::Abs, "`abs`"),
            "min" => (Operator::Min, "`min`"),
            "max" => (Operator::Max, "`max`"),
            _ => return Ok(None),
        };
        let note = if operator.is_choice() { Self::novel } else { Self::term };
        note(self, at, Construct::Feature(name))?;
        self.next += 2;
        let mut value = self.nested(Self::polynomial)?;
        if let Operator::Min | Operator::Max = operator {
            self.expect("`,`")?;
            for other in self.list(",", |parser| parser.nested(Self::polynomial))? {
                value = operator.of(&[value, other])?;
            }
        } else {
            value = operator.of(&[value])?;
        }
        self.expect("`)`").map(|()| Some(value))
    }

    /// Reads a part of the text, called `place`, that may require nothing.
    pub fn plain<T>(
        &mut self,
        place: &'static str,
        rule: fn(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (before, value) = (self.program.requirements.len(), rule(self)?);
        let first = self.program.requirements.get(before);
        first.map_or(Ok(value), |it| Err(Error::Syntax(it.at, Fault::Term(place))))
    }

    fn term(&mut self, at: Position, construct: Construct) -> Result<(), Error> {
        self.program.first_term.get_or_insert(at);
        self.novel(at, construct)
    }

    fn require(
        &mut self,
        at: Position,
        condition: Condition,
        operand: Polynomial,
        exponent: Polynomial,
    ) -> Result<(), Error> {
        let requirement = Requirement { at, condition, operand, exponent };
        limits::spend(2 * requirement.storage())?;
        self.program.requirements.push(requirement.clone());
        self.required.push(requirement);
        Ok(())
    }
}
