//! Programs and statements.

use super::declaration::Pending;
use super::lexer::{Kind, Token};
use super::parser::{Meaning, Parser};
use super::{Arm, Assignment, Construct, Fault, Guard, Loop, Program, Statement};
use crate::algebra::Substitution;
use crate::distribution::is_probability;
use crate::{Error, Limit};
use std::sync::Arc;

/// After `prob(…)`, each of these would make the coin a part of a larger condition.
const OPERATORS: [&str; 13] =
    ["and", "or", "<=", "<", ">=", ">", "=", "!=", "+", "-", "*", "/", "^"];

pub fn parse_program(text: &str) -> Result<Program, Error> {
    Parser::new(text, false, false)?.program()
}

/// Reads the paper's part of the language, which is all that format 1 has.
pub fn parse_paper_program(text: &str) -> Result<Program, Error> {
    Parser::new(text, false, true)?.program()
}

impl Parser<'_> {
    fn program(mut self) -> Result<Program, Error> {
        let mut pending = Pending::default();
        while !self.peek(0).text.is_empty() {
            if !self.eat(";") && !self.declaration(&mut pending)? {
                let looping = self.peek(0).text == "while";
                let statement = if looping { self.repeat() } else { self.statement() }?;
                self.program.body.push(statement);
            }
        }
        if self.program.body.is_empty() {
            return self.expected("a statement");
        }
        self.program.names = Arc::new(self.names.keys().map(|name| (*name).into()).collect());
        self.resolve(pending).map(|()| self.program)
    }

    fn repeat(&mut self) -> Result<Statement, Error> {
        let (at, guard) = (self.take().at, self.state_condition()?);
        let hint = self.eat("invariant").then(|| self.state_condition()).transpose()?;
        let body = self.between("`do`", Self::block, "`od`")?;
        Ok(Statement::Loop(Loop { at, guard, hint, body }))
    }

    fn block(&mut self) -> Result<Vec<Statement>, Error> {
        let mut statements = Vec::new();
        while !matches!(self.peek(0).text, "od" | "fi" | "else" | "elif" | "") {
            if !self.eat(";") {
                statements.push(self.statement()?);
            }
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Result<Statement, Error> {
        let Token { kind, text, at, .. } = self.peek(0);
        match text {
            "while" => {
                self.novel(at, Construct::NestedLoop)?;
                self.nested(Self::repeat)
            }
            "[]" => Err(Error::Unsupported(at, Construct::Nondeterminism)),
            _ if self.eat("skip") => Ok(Statement::Assign(Assignment {
                at,
                draws: Vec::new(),
                values: Substitution::new(),
            })),
            _ if self.eat("if") => self.nested(Self::branch),
            _ if kind == Kind::Name || text == "(" => self.assignment(),
            _ => self.expected("a statement"),
        }
    }

    fn assignment(&mut self) -> Result<Statement, Error> {
        let (at, tuple) = (self.peek(0).at, self.eat("("));
        let names = if tuple { self.list(",", Self::name)? } else { vec![self.name()?] };
        for symbol in if tuple { ["`)`", "`:=`", "`(`"].as_slice() } else { &["`:=`"] } {
            self.expect(symbol)?;
        }
        let mut values = Substitution::new();
        self.drawn.clear();
        for Token { text, at, .. } in names {
            let Meaning::Variable(target) = self.meaning(text) else {
                return Err(Error::Syntax(at, Fault::ReadOnly(text.into())));
            };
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
        Ok(Statement::Assign(Assignment { at, draws: std::mem::take(&mut self.drawn), values }))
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
        self.drawn.clear();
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
        Ok(Arm { at, draws: std::mem::take(&mut self.drawn), guard, body: self.block()? })
    }
}

fn height(block: &[Statement]) -> usize {
    block.iter().flat_map(Statement::blocks).map(|inner| 1 + height(inner)).max().unwrap_or(0)
}
