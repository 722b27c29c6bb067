//! The parser's state: a cursor over the tokens, and what each name means.

use super::lexer::{self, Kind, Token};
use super::{Construct, Draw, Fault, Position, Program, Requirement, Version};
use crate::Error;
use crate::algebra::{Polynomial, Rational, Variable};
use crate::limits::{self, Limit};
use std::collections::BTreeMap;

#[derive(Clone)]
pub enum Meaning {
    Variable(Variable),
    Constant(Rational),
    Sampler(Draw),
}

pub struct Parser<'a> {
    text: &'a str,
    pub tokens: Vec<Token<'a>>,
    pub next: usize,
    depth: usize,
    /// The format whose language is read.
    pub version: Version,
    /// The draws and the requirements of the statement that is being read.
    pub drawn: Vec<Variable>,
    pub required: Vec<Requirement>,
    pub names: BTreeMap<&'a str, Meaning>,
    pub program: Program,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, made_names: bool, version: Version) -> Result<Self, Error> {
        let tokens = lexer::tokenize(text, made_names)?;
        Ok(Parser {
            text,
            tokens,
            next: 0,
            depth: 0,
            version,
            drawn: Vec::new(),
            required: Vec::new(),
            names: BTreeMap::new(),
            program: Program::default(),
        })
    }

    /// The token `ahead` places on. The last token, which marks the end, repeats for ever.
    pub fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    pub fn take(&mut self) -> Token<'a> {
        let token = self.peek(0);
        self.next += 1;
        token
    }

    /// What was read since the token `first`, as its author spelt it.
    pub fn written_since(&self, first: Token) -> String {
        lexer::one_line(&self.text[first.offset as usize..self.peek(0).offset as usize])
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek(0).text == text;
        self.next += usize::from(found);
        found
    }

    pub fn expected<T>(&self, what: &'static str) -> Result<T, Error> {
        Err(Error::Syntax(self.peek(0).at, Fault::Expected(what, self.peek(0).text.into())))
    }

    /// Takes the symbol that `quoted` shows between backquotes.
    pub fn expect(&mut self, quoted: &'static str) -> Result<(), Error> {
        if self.eat(quoted.trim_matches('`')) { Ok(()) } else { self.expected(quoted) }
    }

    pub fn name(&mut self) -> Result<Token<'a>, Error> {
        if self.peek(0).kind == Kind::Name { Ok(self.take()) } else { self.expected("a name") }
    }

    pub fn between<T>(
        &mut self,
        open: &'static str,
        item: fn(&mut Self) -> Result<T, Error>,
        close: &'static str,
    ) -> Result<T, Error> {
        let value = self.expect(open).and_then(|()| item(self))?;
        self.expect(close).map(|()| value)
    }

    /// Meets a construct that the paper's language does not have.
    pub fn novel(&mut self, at: Position, construct: Construct) -> Result<(), Error> {
        self.program.novelty.get_or_insert((at, construct));
        let needs = match construct {
            Construct::VariableDivisor | Construct::Feature(_) => Version::Terms,
            _ => Version::Calculus,
        };
        self.program.version = self.program.version.max(needs);
        if needs > self.version { Err(Error::Unsupported(at, construct)) } else { Ok(()) }
    }

    /// One or more items, with `separator` between them.
    pub fn list<T>(
        &mut self,
        separator: &str,
        item: impl Fn(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Every recursive rule goes through here, which bounds the stack.
    pub fn nested<T>(&mut self, rule: fn(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        self.depth += 1;
        Limit::Nesting.check(self.depth)?;
        let result = rule(self);
        self.depth -= 1;
        result
    }

    /// A name that was not declared is a variable.
    pub fn meaning(&mut self, name: &'a str) -> Meaning {
        let declare = || {
            let variable = Variable::from(name);
            self.program.variables.push(variable.clone());
            Meaning::Variable(variable)
        };
        self.names.entry(name).or_insert_with(declare).clone()
    }

    /// The n-th draw in the text is called `name@n`.
    pub fn fresh_draw(
        &mut self,
        name: &str,
        at: Position,
        draw: Draw,
    ) -> Result<Polynomial, Limit> {
        limits::spend(limits::STORAGE * name.len() + draw.storage())?;
        let name = Variable::from(format!("{name}@{}", self.program.draws.len() + 1));
        self.program.draws.insert(name.clone(), Draw { at, ..draw });
        self.drawn.push(name.clone());
        Ok(Polynomial::variable(&name))
    }
}
