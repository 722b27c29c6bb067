//! Programs and statements.

use super::declaration::Pending;
use super::lexer::{Kind, Token};
use super::parser::{Meaning, Parser};
use super::{
    Arm, Assignment, Construct, Fault, Guard, Loop, Position, Program, Statement, Version,
};
use crate::algebra::{Condition, Polynomial, Substitution, Variable};
use crate::calculus::program::flow;
use crate::distribution::is_probability;
use crate::{Error, Limit};
use std::{mem::take, sync::Arc};

/// After `prob(…)`, each of these would make the coin a part of a larger condition.
const OPERATORS: [&str; 14] =
    ["and", "or", "<=", "<", ">=", ">", "=", "!=", "+", "-", "*", "/", "^", "%"];

pub fn parse_program(text: &str) -> Result<Program, Error> {
    parse_program_in(text, Version::Terms)
}

/// Reads the paper's part of the language, which is all that format 1 has.
pub fn parse_paper_program(text: &str) -> Result<Program, Error> {
    parse_program_in(text, Version::Paper)
}

pub fn parse_program_in(text: &str, version: Version) -> Result<Program, Error> {
    Parser::new(text, false, version)?.program()
}

impl<'a> Parser<'a> {
    fn program(mut self) -> Result<Program, Error> {
        let mut pending = Pending::default();
        while !self.peek(0).text.is_empty() {
            if !self.eat(";") && !self.declaration(&mut pending)? {
                let statements = if self.is_at_loop() { self.repeat() } else { self.statement() }?;
                self.program.body.extend(statements);
            }
        }
        if self.program.body.is_empty() {
            return self.expected("a statement");
        }
        self.program.names = Arc::new(self.names.keys().map(|name| (*name).into()).collect());
        self.resolve(pending).map(|()| self.program)
    }

    fn is_at_loop(&self) -> bool {
        self.peek(0).text == "while"
            || (self.peek(0).text, self.peek(2).text) == ("for", "in")
                && self.peek(1).kind == Kind::Name
    }

    /// A loop. A `for` comes after the statement that starts its count.
    fn repeat(&mut self) -> Result<Vec<Statement>, Error> {
        let (keyword, mut statements, mut range) = (self.take(), Vec::new(), None);
        self.required.clear();
        let guard = if keyword.text == "for" {
            self.novel(keyword.at, Construct::Feature("`for`"))?;
            let name = self.take();
            let (at, counter) = (name.at, self.target(name)?);
            let first = self.between("`in`", Self::undrawn, "`..`")?;
            statements.push(self.assigning(at, [(counter.clone(), first)].into()));
            let last = self.undrawn()?;
            let room = (&last - &Polynomial::variable(&counter))?;
            range = Some((counter, last));
            Condition::sign(&room, false)?
        } else {
            self.state_condition()?
        };
        let (requires, before) = (take(&mut self.required), self.program.requirements.len());
        let hint = self.eat("invariant").then(|| self.state_condition()).transpose()?;
        self.program.requirements.truncate(before);
        let (start, mut body) = (self.peek(0).at, self.between("`do`", Self::block, "`od`")?);
        if let Some((counter, last)) = &range {
            let assigned = flow::assigned(&body);
            let mut read = last.reads().chain(requires.iter().flat_map(|it| it.reads()));
            let moving = read.find(|name| *name == counter || assigned.contains(*name));
            if let Some(name) = assigned.get(counter).or(moving) {
                return Err(Error::Syntax(keyword.at, Fault::Range(name.to_string())));
            }
            let next = (&Polynomial::variable(counter) + &Polynomial::one())?;
            body.push(Assignment::plain(start, [(counter.clone(), next)].into()));
        }
        let (at, last) = (keyword.at, range.map(|(_, last)| last));
        statements.push(Statement::Loop(Loop { at, guard, requires, last, hint, body }));
        Ok(statements)
    }

    /// An end of the range of a `for`.
    fn undrawn(&mut self) -> Result<Polynomial, Error> {
        self.drawn.clear();
        let (at, value) = (self.peek(0).at, self.polynomial()?);
        let random = Error::Unsupported(at, Construct::RandomCondition);
        if self.drawn.is_empty() { Ok(value) } else { Err(random) }
    }

    fn target(&mut self, Token { text, at, .. }: Token<'a>) -> Result<Variable, Error> {
        match self.meaning(text) {
            Meaning::Variable(target) => Ok(target),
            _ => Err(Error::Syntax(at, Fault::ReadOnly(text.into()))),
        }
    }

    /// The assignment of `values`, with the draws and the requirements that they have made.
    fn assigning(&mut self, at: Position, values: Substitution) -> Statement {
        if values.values().any(|value| value.compounds().next().is_some()) {
            self.program.first_term.get_or_insert(at);
        }
        let (draws, requires) = (take(&mut self.drawn), take(&mut self.required));
        Statement::Assign(Assignment { at, draws, requires, values })
    }

    fn block(&mut self) -> Result<Vec<Statement>, Error> {
        let mut statements = Vec::new();
        while !matches!(self.peek(0).text, "od" | "fi" | "else" | "elif" | "") {
            if !self.eat(";") {
                statements.extend(self.statement()?);
            }
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Result<Vec<Statement>, Error> {
        let Token { kind, text, at, .. } = self.peek(0);
        Ok(vec![match text {
            _ if self.is_at_loop() => {
                self.novel(at, Construct::NestedLoop)?;
                return self.nested(Self::repeat);
            }
            "[]" => return Err(Error::Unsupported(at, Construct::Nondeterminism)),
            _ if self.eat("skip") => Assignment::plain(at, Substitution::new()),
            _ if self.eat("if") => self.nested(Self::branch)?,
            _ if kind == Kind::Name || text == "(" => self.assignment()?,
            _ => return self.expected("a statement"),
        }])
    }

    fn assignment(&mut self) -> Result<Statement, Error> {
        let (at, tuple) = (self.peek(0).at, self.eat("("));
        let names = if tuple { self.list(",", Self::name)? } else { vec![self.name()?] };
        for symbol in if tuple { ["`)`", "`:=`", "`(`"].as_slice() } else { &["`:=`"] } {
            self.expect(symbol)?;
        }
        let mut values = Substitution::new();
        (self.drawn, self.required) = Default::default();
        for name @ Token { text, at, .. } in names {
            let target = self.target(name)?;
            if !values.is_empty() {
                self.expect("`,`")?;
            }
            if values.insert(target, self.polynomial()?).is_some() {
                return Err(Error::Syntax(at, Fault::Repeated(text.into())));
            }
        }
        if tuple {
            self.expect("`)`")?;
        }
        Ok(self.assigning(at, values))
    }

    /// Reads what follows `if`. An `else if` joins the same list of arms without recursion, so a
    /// chain may be of any length.
    fn branch(&mut self) -> Result<Statement, Error> {
        let (mut arms, mut inner_starts) = (vec![self.arm()?], Vec::new());
        loop {
            if self.peek(0).text == "else" && self.peek(1).text == "if" {
                inner_starts.push(arms.len());
                self.take();
                self.take();
            } else if !self.eat("elif") {
                break;
            }
            arms.push(self.arm()?);
        }
        let mut otherwise = if self.eat("else") { self.block()? } else { Vec::new() };
        self.expect("`fi`")?;
        for start in inner_starts.into_iter().rev() {
            let rest = self.block()?;
            self.expect("`fi`")?;
            if !rest.is_empty() {
                // Statements after the inner `fi` run in the inner arms only: a true nesting.
                otherwise = vec![Statement::Branch { arms: arms.split_off(start), otherwise }];
                otherwise.extend(rest);
                Limit::Nesting.check(height(&otherwise))?;
            }
        }
        Ok(Statement::Branch { arms, otherwise })
    }

    fn arm(&mut self) -> Result<Arm, Error> {
        let at = self.peek(0).at;
        (self.drawn, self.required) = Default::default();
        let guard = if self.peek(1).text == "(" && self.eat("prob") {
            self.take();
            let chance = self.parameter()?;
            self.expect("`)`")?;
            if chance.as_constant().is_some_and(|chance| !is_probability(&chance)) {
                return Err(Error::Syntax(
                    at,
                    Fault::Parameters("the probability p in prob(p) needs 0 <= p <= 1"),
                ));
            } else if OPERATORS.contains(&self.peek(0).text) {
                return Err(Error::Unsupported(at, Construct::RandomCondition));
            }
            Guard::Coin(chance)
        } else if self.peek(1).text == "then" && self.eat("*") {
            self.novel(at, Construct::Nondeterminism).map(|()| Guard::Choice)?
        } else {
            Guard::Test(self.condition()?)
        };
        self.expect("`then`")?;
        let (draws, requires) = (take(&mut self.drawn), take(&mut self.required));
        Ok(Arm { at, draws, requires, guard, body: self.block()? })
    }
}

impl Assignment {
    /// One that makes no draw, and requires nothing.
    fn plain(at: Position, values: Substitution) -> Statement {
        Statement::Assign(Assignment { at, draws: Vec::new(), requires: Vec::new(), values })
    }
}

fn height(block: &[Statement]) -> usize {
    block.iter().flat_map(Statement::blocks).map(|inner| 1 + height(inner)).max().unwrap_or(0)
}
