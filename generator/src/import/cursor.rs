//! A parser's place among the tokens.

use super::error::{Cause, ImportError};
use super::lexer::{NEWLINE, Syntax, tokenize};
use super::names::Names;
use super::tree::Comment;
use senscert_check::algebra::Variable;
use senscert_check::syntax::{Kind, Token};
use senscert_check::{Limit, Position};

pub type Parsed<T> = Result<T, ImportError>;

pub struct Cursor<'a> {
    pub syntax: &'static Syntax,
    pub names: Names,
    pub comments: Vec<Comment>,
    /// Those that are still to come, the next one last.
    ahead: Vec<Token<'a>>,
    end: Token<'a>,
    depth: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a str, syntax: &'static Syntax) -> Parsed<Cursor<'a>> {
        let (mut ahead, comments) = tokenize(source, syntax)?;
        ahead.reverse();
        let used = ahead.iter().filter(|token| token.kind == Kind::Name).map(|token| token.text);
        Ok(Cursor { syntax, names: Names::new(used), comments, end: ahead[0], ahead, depth: 0 })
    }

    pub fn next(&self) -> Token<'a> {
        self.ahead.last().copied().unwrap_or(self.end)
    }

    /// The text of the token after the next.
    pub fn second(&self) -> &'a str {
        self.ahead.iter().nth_back(1).map_or("", |token| token.text)
    }

    pub fn at(&self) -> Position {
        self.next().at
    }

    pub fn advance(&mut self) -> Token<'a> {
        self.ahead.pop().unwrap_or(self.end)
    }

    pub fn accept(&mut self, text: &str) -> bool {
        self.ahead.pop_if(|token| token.text == text).is_some()
    }

    pub fn unexpected(&self, what: &'static str) -> ImportError {
        match self.next().text {
            NEWLINE => Cause::EndOfLine(what),
            found => Cause::expected(what, found),
        }
        .at(self.at())
    }

    /// Takes the symbol that `quoted` shows between backquotes.
    pub fn require(&mut self, quoted: &'static str) -> Parsed<()> {
        self.accept(quoted.trim_matches('`')).then_some(()).ok_or_else(|| self.unexpected(quoted))
    }

    pub fn name(&mut self) -> Parsed<Variable> {
        let token = self.ahead.pop_if(|token| token.kind == Kind::Name);
        token.map(|token| self.names.of(token.text)).ok_or_else(|| self.unexpected("a name"))
    }

    /// One or more items, with commas between them.
    pub fn commas<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while items.is_empty() || self.accept(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Every recursive rule goes through here, which bounds the stack.
    pub fn deeper<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        Limit::Nesting.check(self.depth + 1).map_err(|limit| Cause::Limit(limit).at(self.at()))?;
        self.depth += 1;
        rule(self).inspect(|_| self.depth -= 1)
    }
}
