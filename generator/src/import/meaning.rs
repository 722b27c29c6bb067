//! What an expression is, as the checker's polynomial or condition. An error has its exact place.

use super::error::{Cause, ImportError};
use super::tree::{Action, Builtin, Draft, Expr, Node, Operator, Relation, statements};
use senscert_check::algebra::{self, Atom, Condition, Polynomial, Substitution};
use senscert_check::syntax::parse_number;
use senscert_check::{Fault, Limit, Rational};

/// Stands for the value of any draw.
const DRAWN: &str = "@draw";

/// The constants, by name.
#[derive(Default)]
pub struct Scope(pub Substitution);

/// Every expression must be one that `.pw` has.
pub fn check(draft: &Draft) -> Result<(), ImportError> {
    let mut scope = Scope::default();
    for statement in statements(&draft.body) {
        for value in statement.expressions() {
            match (&statement.action, &value.node) {
                (Action::Const(name, _), _) => {
                    drop(scope.0.insert(name.clone(), scope.number(value)?))
                }
                (Action::Assign(_), _) | (_, Node::Draw("prob", _)) => drop(scope.number(value)?),
                _ => drop(scope.condition(value)?),
            }
        }
    }
    Ok(())
}

impl Scope {
    pub fn number(&self, value: &Expr) -> Result<Polynomial, ImportError> {
        self.polynomial(value).map_err(|error| error.or_at(value.at))
    }

    /// `None` if it reads a variable.
    pub fn constant(&self, value: &Expr) -> Result<Option<Rational>, ImportError> {
        Ok(self.number(value)?.as_constant())
    }

    fn polynomial(&self, value: &Expr) -> Result<Polynomial, ImportError> {
        Ok(match &value.node {
            Node::Number(text) => Polynomial::constant(&parse_number(text)?),
            Node::Name(name) => self.0.get(name).cloned().unwrap_or(Polynomial::variable(name)),
            Node::Negative(inner) => (-&self.number(inner)?)?,
            Node::Power(base, exponent) => {
                algebra::Operator::Power.of(&[self.number(base)?, self.exponent(exponent)?])?
            }
            Node::Call(function, arguments) => {
                let operator = match function {
                    Builtin::Floor => algebra::Operator::Floor,
                    Builtin::Max => algebra::Operator::Max,
                };
                operator.of(&arguments
                    .iter()
                    .map(|it| self.number(it))
                    .collect::<Result<Vec<_>, _>>()?)?
            }
            Node::Draw(_, arguments) => {
                arguments.iter().try_for_each(|argument| self.number(argument).map(drop))?;
                Polynomial::variable(&DRAWN.into())
            }
            Node::Chain(first, rest) if rest[0].0.precedence() >= Operator::Plus.precedence() => {
                let step = |left, (operator, right): &_| self.apply(&left, *operator, right);
                rest.iter().try_fold(self.number(first)?, step)?
            }
            _ => return Err(Cause::expected("a number", value).into()),
        })
    }

    fn apply(
        &self,
        left: &Polynomial,
        operator: Operator,
        right: &Expr,
    ) -> Result<Polynomial, ImportError> {
        let value = self.number(right)?;
        Ok(match (operator, value.as_constant()) {
            (Operator::Plus, _) => (left + &value)?,
            (Operator::Minus, _) => (left - &value)?,
            (Operator::Times, _) => (left * &value)?,
            (Operator::Over | Operator::Remainder, Some(divisor)) if divisor.is_zero() => {
                return Err(Cause::Fault(Fault::DivisionByZero).at(right.at));
            }
            (Operator::Over, _) => quotient(left, &value)?,
            (Operator::Remainder, _) => {
                let times = algebra::Operator::Floor.of(&[quotient(left, &value)?])?;
                (left - &(&value * &times)?)?
            }
            _ => return Err(Cause::StrayWeight.at(right.at)),
        })
    }

    /// Whether one that reads a variable is whole is settled once the `int` variables are known.
    fn exponent(&self, exponent: &Expr) -> Result<Polynomial, ImportError> {
        let value = self.number(exponent)?;
        match value.as_constant() {
            Some(fixed) if !fixed.is_whole() => Err(Cause::FRACTIONAL_POWER.at(exponent.at)),
            Some(fixed) if fixed.is_negative() => {
                Err(Cause::Inexpressible("a negative exponent that does not start with `-`")
                    .at(exponent.at))
            }
            _ => Ok(value),
        }
    }

    pub fn condition(&self, test: &Expr) -> Result<Condition, ImportError> {
        let each = || test.parts().into_iter().map(|part| self.condition(part)).collect();
        let found = match (&test.node, test.as_comparison()) {
            (_, Some((left, relation, right))) => {
                compare(&self.number(left)?, relation, &self.number(right)?).map_err(Into::into)
            }
            (Node::Truth(true), _) => Ok(Condition::TRUE),
            (Node::Truth(false), _) => Ok(Condition::Any(Vec::new())),
            (Node::Not(inner), _) => self.condition(inner)?.negated().map_err(Into::into),
            (Node::Chain(_, rest), _) if rest[0].0 == Operator::And => {
                Result::map(each(), Condition::All)
            }
            (Node::Chain(_, rest), _) if rest[0].0 == Operator::Or => each().map(Condition::Any),
            _ => Err(Cause::expected("a condition", test).into()),
        };
        found.map_err(|error: ImportError| error.or_at(test.at))
    }
}

fn quotient(dividend: &Polynomial, divisor: &Polynomial) -> Result<Polynomial, Limit> {
    dividend * &algebra::Operator::Reciprocal.of(std::slice::from_ref(divisor))?
}

fn compare(left: &Polynomial, relation: Relation, right: &Polynomial) -> Result<Condition, Limit> {
    let exceeds = |a: &Polynomial, b, strict| Atom::new(&(a - b)?, strict).map(Condition::Atom);
    let both = |strict| Ok(vec![exceeds(left, right, strict)?, exceeds(right, left, strict)?]);
    match relation {
        Relation::Greater => exceeds(left, right, true),
        Relation::AtLeast => exceeds(left, right, false),
        Relation::Less => exceeds(right, left, true),
        Relation::AtMost => exceeds(right, left, false),
        Relation::Equal => both(false).map(Condition::All),
        Relation::Unequal => both(true).map(Condition::Any),
    }
}
