//! Declarations, loops and statements.

use super::lexer::{Kind, Token};
use super::parser::{Meaning, Parser};
use super::{Construct, Fault, Guard, Loop, Position, Program, Section, Statement};
use crate::algebra::{Condition, Substitution};
use crate::semantics::is_probability;
use crate::{Error, Limit, Metric, limits};

pub fn parse_program(text: &str) -> Result<Program, Error> {
    let mut parser = Parser::new(text, false)?;
    let mut vary = Vec::new();
    while !parser.peek(0).text.is_empty() {
        if !parser.eat(";") && !parser.declaration(&mut vary)? {
            parser.section()?;
        }
    }
    if parser.program.sections.is_empty() {
        return parser.expected("a statement");
    }
    for Token { text, at, .. } in vary {
        let Some(Meaning::Variable(variable)) = parser.names.get(text) else {
            return Err(Error::Syntax(at, Fault::Unknown(text.into())));
        };
        parser.program.vary.get_or_insert_default().push(variable.clone());
    }
    Ok(parser.program)
}

impl<'a> Parser<'a> {
    /// Reads a declaration, if one comes next.
    fn declaration(&mut self, vary: &mut Vec<Token<'a>>) -> Result<bool, Error> {
        if self.peek(0).kind != Kind::Name || self.peek(1).text == ":=" {
            return Ok(false);
        } else if matches!(self.peek(1).text, "~" | ",") {
            let names = self.list(",", Self::name)?;
            self.expect("`~`")?;
            let draw = self.distribution()?;
            for name in names {
                limits::spend(limits::STORAGE * draw.shown.len())?;
                self.declare(name, Meaning::Sampler(draw.clone()))?;
            }
        } else if self.eat("const") {
            let name = self.name()?;
            self.expect("`=`")?;
            let value = self.constant()?;
            self.declare(name, Meaning::Constant(value))?;
        } else if self.eat("vary") {
            vary.extend(self.list(",", Self::name)?);
        } else if self.eat("metric") {
            self.program.metric = match () {
                () if self.eat("max") => Metric::Max,
                () if self.eat("euclid") => Metric::Euclid,
                () => return self.expected("`max` or `euclid`"),
            };
        } else if self.program.sections.is_empty() && self.eat("assume") {
            let assumption = self.state_condition()?;
            self.program.assumptions.push(assumption);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn declare(&mut self, name: Token<'a>, meaning: Meaning) -> Result<(), Error> {
        match self.names.insert(name.text, meaning) {
            Some(_) => Err(Error::Syntax(name.at, Fault::Repeated(name.text.into()))),
            None => Ok(()),
        }
    }

    /// A condition that reads no draw.
    fn state_condition(&mut self) -> Result<Condition, Error> {
        let (at, draws) = (self.peek(0).at, self.program.draws.len());
        let condition = self.condition()?;
        if self.program.draws.len() > draws {
            return Err(Error::Unsupported(at, Construct::RandomCondition));
        }
        Ok(condition)
    }

    /// Reads a loop, or one more statement of a loop-free block.
    fn section(&mut self) -> Result<(), Error> {
        let at = self.peek(0).at;
        let (head, body) = if self.eat("while") {
            let guard = self.state_condition()?;
            let hint = self.eat("invariant").then(|| self.state_condition()).transpose()?;
            self.expect("`do`")?;
            let body = self.block()?;
            self.expect("`od`")?;
            (Some(Loop { guard, hint, at }), body)
        } else {
            (None, vec![self.statement()?])
        };
        match self.program.sections.last_mut() {
            Some(last) if head.is_none() && last.head.is_none() => last.body.extend(body),
            _ => self.program.sections.push(Section { head, body }),
        }
        Ok(())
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
        let Token { kind, text, at } = self.peek(0);
        match text {
            "while" => Err(Error::Unsupported(at, Construct::NestedLoop)),
            "[]" => Err(Error::Unsupported(at, Construct::Nondeterminism)),
            _ if self.eat("skip") => Ok(Statement::Assign(Substitution::new())),
            _ if self.eat("if") => self.nested(Self::branch),
            _ if kind == Kind::Name || text == "(" => self.assignment(),
            _ => self.expected("a statement"),
        }
    }

    fn assignment(&mut self) -> Result<Statement, Error> {
        let tuple = self.eat("(");
        let names = if tuple { self.list(",", Self::name)? } else { vec![self.name()?] };
        for symbol in if tuple { ["`)`", "`:=`", "`(`"].as_slice() } else { &["`:=`"] } {
            self.expect(symbol)?;
        }
        let mut update = Substitution::new();
        for Token { text, at, .. } in names {
            let Meaning::Variable(target) = self.meaning(text) else {
                return Err(Error::Syntax(at, Fault::ReadOnly(text.into())));
            };
            if !update.is_empty() {
                self.expect("`,`")?;
            }
            if update.insert(target, self.polynomial()?).is_some() {
                return Err(Error::Syntax(at, Fault::Repeated(text.into())));
            }
        }
        if tuple {
            self.expect("`)`")?;
        }
        Ok(Statement::Assign(update))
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

    fn arm(&mut self) -> Result<(Position, Guard, Vec<Statement>), Error> {
        let at = self.peek(0).at;
        let guard = if self.peek(1).text == "(" && self.eat("prob") {
            self.take();
            let chance = self.parameter()?;
            self.expect("`)`")?;
            if !is_probability(&chance) {
                return Err(Error::Syntax(
                    at,
                    Fault::Parameters("the probability p in prob(p) needs 0 <= p <= 1"),
                ));
            } else if matches!(self.peek(0).text, "and" | "or") {
                return Err(Error::Unsupported(at, Construct::RandomCondition));
            }
            Guard::Coin(chance)
        } else {
            Guard::Test(self.condition()?)
        };
        self.expect("`then`")?;
        Ok((at, guard, self.block()?))
    }
}

fn height(block: &[Statement]) -> usize {
    let of = |statement: &Statement| match statement {
        Statement::Assign(_) => 0,
        Statement::Branch { arms, otherwise } => {
            1 + arms.iter().map(|arm| height(&arm.2)).fold(height(otherwise), usize::max)
        }
    };
    block.iter().map(of).max().unwrap_or(0)
}
