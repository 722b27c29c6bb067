//! The formulas of a certificate. They have the expressions of programs, and names with `@`.

use super::Version;
use super::parser::Parser;
use crate::Error;
use crate::algebra::{Condition, Function, Polynomial, Rational};

/// A kind of formula.
pub trait Readable: Sized {
    #[doc(hidden)]
    fn read(parser: &mut Parser) -> Result<Self, Error>;

    /// Formats 1 and 2 have the same formulas, with no terms.
    fn parse(text: &str, version: Version) -> Result<Self, Error> {
        let version = if version == Version::Terms { version } else { Version::Paper };
        let mut parser = Parser::new(text, true, version)?;
        let value = Self::read(&mut parser)?;
        if parser.eat("") { Ok(value) } else { parser.expected("the end of the formula") }
    }
}

impl Readable for Rational {
    fn read(parser: &mut Parser) -> Result<Rational, Error> {
        parser.constant()
    }
}

impl Readable for Polynomial {
    fn read(parser: &mut Parser) -> Result<Polynomial, Error> {
        parser.polynomial()
    }
}

impl Readable for Condition {
    fn read(parser: &mut Parser) -> Result<Condition, Error> {
        parser.condition()
    }
}

impl Readable for Function {
    fn read(parser: &mut Parser) -> Result<Function, Error> {
        let terms = parser.list("+", |parser| {
            if parser.peek(0).text != "[" {
                return Ok(Function::from(parser.polynomial()?));
            }
            let guard = parser.between("`[`", Parser::condition, "`]`")?;
            parser.expect("`*`")?;
            Ok(Function::from(parser.between("`(`", Parser::polynomial, "`)`")?).within(&guard)?)
        })?;
        Ok(terms.iter().try_fold(Function::default(), Function::plus)?)
    }
}

pub fn parse_number(text: &str) -> Result<Rational, Error> {
    Readable::parse(text, Version::Terms)
}

pub fn parse_polynomial(text: &str) -> Result<Polynomial, Error> {
    Readable::parse(text, Version::Terms)
}

pub fn parse_condition(text: &str) -> Result<Condition, Error> {
    Readable::parse(text, Version::Terms)
}

pub fn parse_function(text: &str) -> Result<Function, Error> {
    Readable::parse(text, Version::Terms)
}
