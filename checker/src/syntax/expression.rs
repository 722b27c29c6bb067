//! Expressions and conditions. One grammar reads both, since `(` may open either.

use super::lexer::{self, Kind, Token};
use super::parser::{Meaning, Parser};
use super::{Construct, Fault};
use crate::Error;
use crate::algebra::{Atom, Condition, Function, Polynomial, Rational};
use crate::limits::{self, Limit};

/// Reads a constant of a certificate.
pub fn parse_number(text: &str) -> Result<Rational, Error> {
    whole(text, Parser::constant)
}

/// Reads a polynomial of a certificate.
pub fn parse_polynomial(text: &str) -> Result<Polynomial, Error> {
    whole(text, Parser::polynomial)
}

/// Reads a condition of a certificate.
pub fn parse_condition(text: &str) -> Result<Condition, Error> {
    whole(text, Parser::condition)
}

/// Reads a piecewise polynomial of a certificate.
pub fn parse_function(text: &str) -> Result<Function, Error> {
    whole(text, |parser| {
        let terms = parser.list("+", |parser| {
            if parser.peek(0).text != "[" {
                return Ok(Function::from(parser.polynomial()?));
            }
            let guard = parser.between("`[`", Parser::condition, "`]`")?;
            parser.expect("`*`")?;
            Ok(Function::from(parser.between("`(`", Parser::polynomial, "`)`")?).within(&guard)?)
        })?;
        Ok(terms.iter().try_fold(Function::default(), Function::plus)?)
    })
}

fn whole<'a, T>(text: &'a str, rule: fn(&mut Parser<'a>) -> Result<T, Error>) -> Result<T, Error> {
    let mut parser = Parser::new(text, true, true)?;
    let value = rule(&mut parser)?;
    if parser.eat("") { Ok(value) } else { parser.expected("the end of the formula") }
}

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
        self.sum()?.constant("a constant")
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
            let above = |strict| Atom::new(&excess, strict).map(Condition::Atom);
            let below = |strict| Atom::new(&(-&excess)?, strict).map(Condition::Atom);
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
        while let "*" | "/" = self.peek(0).text {
            let (operator, right) = (self.take().text, self.signed()?);
            product.1 = Value::Number(if operator == "*" {
                (&product.number()? * &right.number()?)?
            } else if !self.paper && right.number()?.degree() > 0 {
                return Err(Error::Unsupported(right.0.at, Construct::VariableDivisor));
            } else {
                let divisor = right.constant("a constant divisor")?;
                if divisor.is_zero() {
                    return Err(Error::Syntax(right.0.at, Fault::DivisionByZero));
                }
                product.number()?.scaled(&divisor.inverse()?)?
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
        let exponent = phrase.constant(what)?;
        if exponent.is_negative() || !exponent.is_whole() {
            return phrase.wrong(what);
        }
        let exponent = u16::try_from(exponent.parts().0).map_err(|_| Limit::Degree)?;
        Ok(Phrase(start, Value::Number(base.number()?.power(exponent.into())?)))
    }

    fn primary(&mut self) -> Result<Value, Error> {
        let Token { kind, text, at, .. } = self.peek(0);
        let next = self.peek(1);
        // A `(` on a later line may start a simultaneous assignment after a missing `;`.
        if kind == Kind::Name && next.text == "(" && next.at.line == at.line {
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
