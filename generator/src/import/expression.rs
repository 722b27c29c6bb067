//! The grammar of expressions and conditions, for either language's operators.

use super::cursor::{Cursor, Parsed};
use super::error::Cause;
use super::tree::{Expr, Node, Operator};
use senscert_check::syntax::{Kind, Token};

impl Cursor<'_> {
    pub fn expression(&mut self) -> Parsed<Expr> {
        self.deeper(|cursor| cursor.level(0))
    }

    /// `(e)`.
    pub fn enclosed(&mut self) -> Parsed<Expr> {
        self.require("`(`")?;
        let inner = self.expression()?;
        self.require("`)`").map(|()| inner)
    }

    /// `name(e, …)`.
    pub fn call(&mut self) -> Parsed<Vec<Expr>> {
        self.advance();
        self.require("`(`")?;
        let arguments = self.commas(Self::expression)?;
        self.require("`)`").map(|()| arguments)
    }

    fn level(&mut self, level: usize) -> Parsed<Expr> {
        let Some(operators) = self.syntax.levels.get(level) else { return self.signed() };
        let (first, mut rest) = (self.level(level + 1)?, Vec::new());
        while let Some(&(_, operator)) =
            operators.iter().find(|(text, _)| *text == self.next().text)
        {
            match (rest.last(), operator) {
                (Some((Operator::Compare(_), _)), _) => {
                    return Err(self.unexpected("one comparison at a time"));
                }
                (Some((Operator::And, _)), Operator::Or) => {
                    return Err(Cause::MixedConnectives.at(self.at()));
                }
                _ => self.advance(),
            };
            rest.push((operator, self.level(level + 1)?));
        }
        // Where `||` and `&&` share a level, the `&&` at the end belong together.
        if let Some(start) = rest.iter().rposition(|(operator, _)| *operator == Operator::Or) {
            let mut tail = rest.split_off(start).into_iter();
            let last = tail.next().map(|(_, last)| last);
            rest.extend(last.map(|last| (Operator::Or, chain(last, tail.collect()))));
        }
        Ok(chain(first, rest))
    }

    /// A sign binds less tightly than a power, which groups to the right.
    fn signed(&mut self) -> Parsed<Expr> {
        let at = self.at();
        if self.syntax.has_signs && self.accept("+") {
            return self.deeper(Self::signed);
        } else if self.syntax.has_signs && self.accept("-") {
            return Ok(Node::Negative(self.deeper(Self::signed)?.into()).at(at));
        }
        let base = self.atom()?;
        if !self.accept(self.syntax.power) {
            return Ok(base);
        }
        let exponent = self.deeper(Self::signed)?;
        Ok(match exponent.node {
            Node::Negative(size) => {
                Expr::whole(1, at).join(Operator::Over, Node::Power(base.into(), size).at(at))
            }
            _ => Node::Power(base.into(), exponent.into()).at(at),
        })
    }

    fn atom(&mut self) -> Parsed<Expr> {
        let Token { kind, text, at, .. } = self.next();
        if let Some(cause) = (self.syntax.refuse_word)(text) {
            return Err(cause.at(at));
        }
        let node = match (kind, text) {
            (_, "(") => return self.enclosed(),
            (Kind::Name, _) if self.second() == "(" => {
                return Err((self.syntax.refuse_call)(text).at(at));
            }
            (Kind::Name, _) => return Ok(Node::Name(self.name()?).at(at)),
            (Kind::Number, _) => Node::Number(text.into()),
            (_, "true" | "false") => Node::Truth(text == "true"),
            (_, "∞" | "\\infty") => Node::Infinity,
            _ if self.accept("[") => {
                let inner = self.expression()?;
                return self.require("`]`").map(|()| Node::Bracket(inner.into()).at(at));
            }
            _ if self.accept(self.syntax.not) => {
                return Ok(Node::Not(self.deeper(Self::atom)?.into()).at(at));
            }
            _ => return Err(self.unexpected("an expression")),
        };
        self.advance();
        Ok(node.at(at))
    }
}

fn chain(first: Expr, rest: Vec<(Operator, Expr)>) -> Expr {
    let at = first.at;
    if rest.is_empty() { first } else { Node::Chain(first.into(), rest).at(at) }
}
