//! pGCL's declarations, statements and queries. Expressions keep their pGCL meaning here.

use crate::import::cursor::{Cursor, Parsed};
use crate::import::error::Cause;
use crate::import::lexer::Syntax;
use crate::import::tree::Operator::{self, And, Compare, Minus, Or, Over, Plus, Times, Weight};
use crate::import::tree::Relation::{AtLeast, AtMost, Equal, Greater, Less};
use crate::import::tree::{Action, Block, Expr, Node, counted};
use senscert_check::Position;
use senscert_check::algebra::Variable;
use senscert_check::syntax::{Kind, Token};

/// The newer grammar, which reads each program of the older one in the same way.
#[rustfmt::skip]
pub const SYNTAX: Syntax = Syntax {
    symbols: &[
        ":=", "<=", ">=", "||", "\\infty", "∞", "?Ex", "?Pr", "?Opt", "!Print", "!Plot", "&", "<",
        ">", "=", "+", "-", "*", "/", "%", "^", "(", ")", "[", "]", "{", "}", ",", ":",
    ],
    keywords: &["while", "if", "else", "skip", "not", "true", "false"],
    comments: &["#", "//"],
    has_lines: false,
    has_signs: false,
    levels: &[
        &[("||", Or)],
        &[("&", And)],
        &[
            ("=", Compare(Equal)), ("<", Compare(Less)), ("<=", Compare(AtMost)),
            (">", Compare(Greater)), (">=", Compare(AtLeast)),
        ],
        &[("+", Plus), ("-", Minus)],
        &[(":", Weight)],
        &[("*", Times), ("/", Over), ("%", Operator::Remainder)],
    ],
    power: "^",
    not: "not",
    refuse_call,
    refuse_word: |_| None,
};

/// Each distribution with its `.pw` name and its number of parameters.
const LAWS: [(&str, &str, usize); 7] = [
    ("unif", "unif_int", 2),
    ("unif_d", "unif_int", 2),
    ("unif_c", "unif", 2),
    ("bernoulli", "bernoulli", 1),
    ("binomial", "binomial", 2),
    ("geometric", "geometric", 1),
    ("poisson", "poisson", 1),
];

fn refuse_call(name: &str) -> Cause {
    match name {
        "logdist" => Cause::Inexpressible("the distribution `logdist`"),
        "iid" => Cause::Inexpressible("the sum of draws `iid`"),
        _ if LAWS.iter().any(|(known, ..)| *known == name) => Cause::StrayDraw(name.into()),
        _ => Cause::UnknownCall(name.into()),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Bool,
    Nat,
    Real,
}

pub enum Meaning {
    Variable(Sort),
    /// A variable that is never assigned.
    Parameter(Sort),
    /// A `const`, which may read variables.
    Macro(Expr),
}

pub struct Declaration {
    pub at: Position,
    pub name: Variable,
    pub meaning: Meaning,
    pub range: Option<(Expr, Expr)>,
}

#[derive(Default)]
pub struct PgclFile {
    pub declarations: Vec<Declaration>,
    pub body: Block,
    /// What `tick` adds to, if the program has one.
    pub cost: Option<Variable>,
    /// One for each `loop`.
    pub counters: Vec<Variable>,
}

impl PgclFile {
    pub fn read(cursor: &mut Cursor) -> Parsed<PgclFile> {
        let mut file = PgclFile::default();
        while let Some(declaration) = declaration(cursor)? {
            file.declarations.push(declaration);
        }
        let mut body = Vec::new();
        while body.is_empty() || !cursor.accept("") {
            body.extend(file.statement(cursor)?);
        }
        Ok(PgclFile { body, ..file })
    }

    fn block(&mut self, cursor: &mut Cursor) -> Parsed<Block> {
        cursor.require("`{`")?;
        let mut block = Vec::new();
        while !cursor.accept("}") {
            if cursor.next().text.is_empty() {
                return Err(cursor.unexpected("`}`"));
            }
            block.extend(cursor.deeper(|cursor| self.statement(cursor))?);
        }
        Ok(block)
    }

    fn statement(&mut self, cursor: &mut Cursor) -> Parsed<Block> {
        let Token { kind, text, at, .. } = cursor.next();
        let action = match text {
            _ if kind == Kind::Name && cursor.second() == ":=" => {
                let name = cursor.name()?;
                cursor.advance();
                Action::assign(&name, right_side(cursor)?)
            }
            "{" => {
                let first = self.block(cursor)?;
                cursor.require("`[`")?;
                let coin = Node::Draw("prob", vec![cursor.expression()?]).at(at);
                cursor.require("`]`")?;
                Action::Branch(vec![(coin, first)], self.block(cursor)?)
            }
            "observe" => return Err(Cause::Inexpressible("conditioning by `observe`").at(at)),
            "abort" => return Err(Cause::Inexpressible("the statement `abort`").at(at)),
            "query" if cursor.second() == "{" => {
                return Err(Cause::Inexpressible("normalising by a `query` block").at(at));
            }
            "?Ex" | "?Pr" | "?Opt" | "!Plot" | "!Print" => query(cursor)?,
            _ if cursor.accept("skip") => Action::Skip,
            _ if cursor.accept("while") => Action::Loop(cursor.enclosed()?, self.block(cursor)?),
            _ if cursor.accept("if") => {
                let arm = (cursor.enclosed()?, self.block(cursor)?);
                cursor.accept("else");
                Action::Branch(vec![arm], self.block(cursor)?)
            }
            _ if cursor.accept("tick") => {
                let cost = self.cost.get_or_insert_with(|| cursor.names.fresh("cost"));
                Action::assign(cost, Expr::name(cost, at).join(Plus, cursor.enclosed()?))
            }
            _ if cursor.accept("loop") => {
                let (count, counter) = (cursor.enclosed()?, cursor.names.fresh("round"));
                let is_whole = |text: &str| text.bytes().all(|c| c.is_ascii_digit());
                if !matches!(&count.node, Node::Number(text) if is_whole(text)) {
                    return Err(Cause::expected("a whole number", &count).at(count.at));
                }
                self.counters.push(counter.clone());
                return Ok(counted(&counter, count, self.block(cursor)?, at));
            }
            "nat" | "bool" | "real" | "const" | "nparam" | "rparam" | "fun" | "dist" => {
                return Err(cursor.unexpected("a statement, since declarations come first"));
            }
            _ if kind == Kind::Name => return cursor.name().and(Err(cursor.unexpected("`:=`"))),
            _ => return Err(cursor.unexpected("a statement")),
        };
        Ok(vec![action.at(at)])
    }
}

fn declaration(cursor: &mut Cursor) -> Parsed<Option<Declaration>> {
    let Token { text, at, .. } = cursor.next();
    let mut meaning = match text {
        _ if cursor.second() == ":=" => return Ok(None),
        "bool" => Meaning::Variable(Sort::Bool),
        "nat" => Meaning::Variable(Sort::Nat),
        "real" | "const" => Meaning::Variable(Sort::Real),
        "nparam" => Meaning::Parameter(Sort::Nat),
        "rparam" => Meaning::Parameter(Sort::Real),
        // Calls, `infer` and `sample` all need one of these two.
        "fun" => return Err(Cause::Inexpressible("a function declared by `fun`").at(at)),
        "dist" => return Err(Cause::Inexpressible("a variable of the sort `dist`").at(at)),
        _ => return Ok(None),
    };
    cursor.advance();
    let (name, mut range) = (cursor.name()?, None);
    if text == "const" {
        cursor.require("`:=`")?;
        meaning = Meaning::Macro(cursor.expression()?);
    } else if matches!(text, "nat" | "real") && cursor.accept("[") {
        let low = cursor.expression()?;
        cursor.require("`,`")?;
        range = Some((low, cursor.expression()?));
        cursor.require("`]`")?;
    }
    Ok(Some(Declaration { at, name, meaning, range }))
}

/// A query changes no state, so it is kept as a comment.
fn query(cursor: &mut Cursor) -> Parsed<Action> {
    let mut written = cursor.advance().text.to_string();
    if written != "!Print" {
        cursor.require("`[`")?;
        let arguments = cursor.commas(Cursor::expression)?;
        cursor.require("`]`")?;
        written +=
            &format!("[{}]", Vec::from_iter(arguments.iter().map(Expr::to_string)).join(", "));
    }
    Ok(Action::Note(format!("query: {written}")))
}

fn right_side(cursor: &mut Cursor) -> Parsed<Expr> {
    let Token { text, at, .. } = cursor.next();
    let known = LAWS.iter().find(|(name, ..)| *name == text && cursor.second() == "(");
    let Some(&(_, law, arity)) = known else {
        let value = cursor.expression()?;
        return Ok(rows(&value).map_or(value, |rows| Node::Draw("discrete", rows).at(at)));
    };
    let arguments = cursor.call()?;
    if arguments.len() != arity {
        return Err(Cause::Arity(text.into(), arity).at(at));
    }
    Ok(Node::Draw(law, arguments).at(at))
}

/// The values and weights of `v : p + w : q + …`.
fn rows(value: &Expr) -> Option<Vec<Expr>> {
    match &value.node {
        Node::Chain(_, rest) if matches!(rest[..], [(Weight, _)]) => {
            Some(value.parts().into_iter().cloned().collect())
        }
        Node::Chain(_, rest) if rest.iter().all(|(operator, _)| *operator == Plus) => {
            Some(value.parts().into_iter().map(rows).collect::<Option<Vec<_>>>()?.concat())
        }
        _ => None,
    }
}
