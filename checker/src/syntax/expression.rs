//! Expressions and conditions. One grammar reads both, since `(` may open either.

use super::lexer::{self, Kind, Token};
use super::parser::{Meaning, Parser};
use super::{Construct, Fault, Version};
use crate::Error;
use crate::algebra::{Condition, Operator, Polynomial, Rational};
use crate::limits;

/// A parsed phrase, with its first token for messages.
struct Phrase<'a>(Token<'a>, Value);

enum Value {
    Number(Polynomial),
    Truth(Condition),
}

impl Phrase<'_> {
    fn wrong<T>(&self, what: &'static str) -> Result<T, Error> {
        Err(Error::Syntax(self.0.at, Fault::Expected(what, self.0.text.into())))
    }

    fn number(&self) -> Result<Polynomial, Error> {
        let Value::Number(value) = &self.1 else { return self.wrong("a number, not a condition") };
        Ok(value.clone())
    }

    fn constant(&self, what: &'static str) -> Result<Rational, Error> {
        self.number()?.as_constant().map_or_else(|| self.wrong(what), Ok)
    }

    fn truth(self) -> Result<Condition, Error> {
        let Value::Truth(condition) = self.1 else { return self.wrong("a comparison") };
        Ok(condition)
    }
}

type Parsed<'a> = Result<Phrase<'a>, Error>;

impl<'a> Parser<'a> {
    pub fn polynomial(&mut self) -> Result<Polynomial, Error> {
        let value = self.sum()?.number()?;
        limits::spend(limits::STORAGE * value.terms().len())?;
        Ok(value)
    }

    pub fn constant(&mut self) -> Result<Rational, Error> {
        self.plain("a constant", |parser| parser.sum()?.constant("a constant"))
    }

    pub fn condition(&mut self) -> Result<Condition, Error> {
        self.disjunction()?.truth()
    }

    /// A condition that reads no draw.
    pub fn state_condition(&mut self) -> Result<Condition, Error> {
        let (at, draws) = (self.peek(0).at, self.program.draws.len());
        let condition = self.condition()?;
        if self.program.draws.len() > draws {
            return Err(Error::Unsupported(at, Construct::RandomCondition));
        }
        Ok(condition)
    }

    fn disjunction(&mut self) -> Parsed<'a> {
        self.joined(
            "or",
            |parser| parser.joined("and", Self::negation, Condition::all),
            Condition::Any,
        )
    }

    fn joined(
        &mut self,
        word: &str,
        part: fn(&mut Self) -> Parsed<'a>,
        join: fn(Vec<Condition>) -> Condition,
    ) -> Parsed<'a> {
        let first = part(self)?;
        if !self.eat(word) {
            return Ok(first);
        }
        let (start, mut parts) = (first.0, vec![first.truth()?]);
        parts.extend(self.list(word, |parser| part(parser)?.truth())?);
        Ok(Phrase(start, Value::Truth(join(parts))))
    }

    fn negation(&mut self) -> Parsed<'a> {
        let start = self.peek(0);
        if !self.eat("not") {
            return self.comparisons();
        }
        Ok(Phrase(start, Value::Truth(self.nested(Self::negation)?.truth()?.negated()?)))
    }

    fn comparisons(&mut self) -> Parsed<'a> {
        let (start, mut left, mut links) = (self.peek(0), self.sum()?, Vec::new());
        while let "<=" | "<" | ">=" | ">" | "=" | "!=" = self.peek(0).text {
            let (relation, right) = (self.take().text, self.sum()?);
            let excess = (&left.number()? - &right.number()?)?;
            // The rules keep several copies of each atom, even of one with no terms.
            limits::spend(limits::STORAGE * (6 + excess.terms().len()))?;
            let above = |strict| Condition::sign(&excess, strict);
            let below = |strict| Condition::sign(&(-&excess)?, strict);
            links.push(match relation {
                ">=" | ">" => above(relation == ">")?,
                "<=" | "<" => below(relation == "<")?,
                "=" => Condition::All(vec![above(false)?, below(false)?]),
                _ => Condition::Any(vec![below(true)?, above(true)?]),
            });
            left = right;
        }
        Ok(match links.len() {
            0 => left,
            1 => Phrase(start, Value::Truth(links.remove(0))),
            _ => Phrase(start, Value::Truth(Condition::all(links))),
        })
    }

    fn sum(&mut self) -> Parsed<'a> {
        let (mut sum, mut pending) = (self.product()?, Vec::new());
        let continues =
            |parser: &Self| matches!(parser.peek(0).text, "+" | "-") && parser.peek(1).text != "[";
        while continues(self) {
            let (negative, right) = (self.take().text == "-", self.product()?.number()?);
            let left = sum.number()?;
            pending.extend(
                right
                    .terms()
                    .iter()
                    .map(|(m, c)| (m.clone(), if negative { -c } else { c.clone() })),
            );
            // Adding in batches keeps a long sum from taking quadratic work.
            if !continues(self) || pending.len() >= left.terms().len() {
                sum.1 = Value::Number(Polynomial::collect(
                    left.terms().iter().cloned().chain(pending.drain(..)),
                )?);
            }
        }
        Ok(sum)
    }

    fn product(&mut self) -> Parsed<'a> {
        let mut product = self.signed()?;
        while let "*" | "/" | "%" = self.peek(0).text {
            let (operator, right) = (self.take(), self.signed()?);
            let (left, value) = (product.number()?, right.number()?);
            if operator.text == "/" && self.version == Version::Paper {
                right.constant("a constant divisor")?;
            }
            product.1 = Value::Number(match operator.text {
                "*" => (&left * &value)?,
                "/" => self.quotient(&left, value, right.0.at)?,
                _ => self.remainder(&left, value, operator.at)?,
            });
        }
        Ok(product)
    }

    /// A sign binds less tightly than `^`, which groups to the right.
    fn signed(&mut self) -> Parsed<'a> {
        let start = self.peek(0);
        if self.eat("-") || self.eat("+") {
            let value = self.nested(Self::signed)?.number()?;
            return Ok(Phrase(
                start,
                Value::Number(if start.text == "-" { (-&value)? } else { value }),
            ));
        }
        let base = Phrase(start, self.primary()?);
        if !self.eat("^") {
            return Ok(base);
        }
        let (phrase, what) = (self.nested(Self::signed)?, "a whole exponent that is at least 0");
        if self.version == Version::Terms && phrase.number()?.degree() > 0 {
            let power = self.power(base.number()?, phrase.number()?, phrase.0.at)?;
            return Ok(Phrase(start, Value::Number(power)));
        }
        let exponent = phrase.constant(what)?;
        if exponent.is_negative() || !exponent.is_whole() {
            return phrase.wrong(what);
        }
        Ok(Phrase(start, Value::Number(Operator::Power.of(&[base.number()?, phrase.number()?])?)))
    }

    fn primary(&mut self) -> Result<Value, Error> {
        let Token { kind, text, at, .. } = self.peek(0);
        let next = self.peek(1);
        // A `(` on a later line may start a simultaneous assignment after a missing `;`.
        if kind == Kind::Name && next.text == "(" && next.at.line == at.line {
            if let Some(value) = self.call()? {
                return Ok(Value::Number(value));
            }
            let draw = self.distribution()?;
            return Ok(Value::Number(self.fresh_draw("r", at, draw)?));
        }
        let value = match (kind, text) {
            (Kind::Number, _) => Value::Number(Polynomial::constant(&lexer::number(text)?)),
            (Kind::Name, _) => Value::Number(match self.meaning(text) {
                Meaning::Variable(variable) => Polynomial::variable(&variable),
                Meaning::Constant(value) => Polynomial::constant(&value),
                Meaning::Sampler(draw) => self.fresh_draw(text, at, draw)?,
            }),
            (_, "true") => Value::Truth(Condition::TRUE),
            (_, "false") => Value::Truth(Condition::Any(Vec::new())),
            (_, "(") => {
                self.take();
                let inner = self.nested(Self::disjunction)?;
                return self.expect("`)`").map(|()| inner.1);
            }
            (_, "*") if matches!(next.text, "then" | "do" | ";" | ")" | "fi" | "od" | "") => {
                return Err(Error::Unsupported(at, Construct::Nondeterminism));
            }
            _ => return self.expected("an expression"),
        };
        self.take();
        Ok(value)
    }
}
