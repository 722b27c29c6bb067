//! Polar's statements.

use super::draws::{draw, is_distribution, refuse_call};
use super::words::refuse_word;
use crate::import::cursor::{Cursor, Parsed};
use crate::import::error::Cause;
use crate::import::lexer::{NEWLINE, Syntax};
use crate::import::tree::Operator::{And, Compare, Minus, Or, Over, Plus, Times};
use crate::import::tree::Relation::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
use crate::import::tree::{Action, Block, Expr, Node, Statement};
use crate::import::weights::remainder;
use senscert_check::algebra::Variable;
use senscert_check::syntax::Token;
use senscert_check::{Fault, Position};

#[rustfmt::skip]
pub const SYNTAX: Syntax = Syntax {
    symbols: &[
        "**", "==", "/=", "!=", "<=", ">=", "&&", "||", "<", ">", "=", "!", "+", "-", "*", "/", "(",
        ")", "{", "}", ",", ":",
    ],
    keywords: &["while", "if", "elif", "else", "end", "true", "false"],
    comments: &["#"],
    has_lines: true,
    has_signs: true,
    levels: &[
        &[("||", Or), ("&&", And)],
        &[
            ("==", Compare(Equal)), ("/=", Compare(Unequal)), ("!=", Compare(Unequal)),
            ("<", Compare(Less)), ("<=", Compare(AtMost)), (">", Compare(Greater)),
            (">=", Compare(AtLeast)),
        ],
        &[("+", Plus), ("-", Minus)],
        &[("*", Times), ("/", Over)],
    ],
    power: "**",
    not: "!",
    refuse_call,
    refuse_word,
};

/// A variable, its type as written, and what the type says of it.
type Type = (Variable, String, Expr);

pub struct PolarFile {
    pub types: Vec<Type>,
    pub initial: Block,
    /// Where the loop starts.
    pub at: Position,
    pub guard: Expr,
    pub body: Block,
}

pub fn file(cursor: &mut Cursor) -> Parsed<PolarFile> {
    blank_lines(cursor);
    let mut types = Vec::new();
    if !matches!(cursor.second(), "=" | ",") && cursor.accept("types") {
        blank_lines(cursor);
        while !cursor.accept("end") {
            types.push(typed(cursor)?);
            blank_lines(cursor);
        }
    }
    let (initial, at) = (block(cursor)?, cursor.at());
    cursor.require("`while`")?;
    let (guard, body) = arm(cursor)?;
    cursor.require("`end`")?;
    blank_lines(cursor);
    if !cursor.accept("") {
        return Err(cursor.unexpected("the end of the file after the loop"));
    }
    Ok(PolarFile { types, initial, at, guard, body })
}

fn blank_lines(cursor: &mut Cursor) {
    while cursor.accept(NEWLINE) {}
}

fn end_line(cursor: &mut Cursor) -> Parsed<()> {
    let ended = cursor.accept(NEWLINE) || cursor.next().text.is_empty();
    if ended { Ok(()) } else { Err(cursor.unexpected("the end of the line")) }
}

fn typed(cursor: &mut Cursor) -> Parsed<Type> {
    let (at, name) = (cursor.at(), cursor.name()?);
    cursor.require("`:`")?;
    let Token { text: kind @ ("Finite" | "FiniteRange"), at: kind_at, .. } = cursor.next() else {
        return Err(cursor.unexpected("`Finite` or `FiniteRange`"));
    };
    let (values, variable) = (cursor.call()?, Expr::name(&name, at));
    let written = Vec::from_iter(values.iter().map(Expr::to_string)).join(", ");
    let range = match (kind, &values[..]) {
        ("FiniteRange", [low, high]) => Some(variable.between(low.clone(), high.clone())),
        ("FiniteRange", _) => None,
        _ => {
            let equalities = values.into_iter().map(|value| variable.clone().compare(Equal, value));
            equalities.reduce(|any, next| any.join(Or, next))
        }
    };
    let range = range.ok_or(Cause::Arity(kind.into(), 2).at(kind_at))?;
    Ok((name, format!("{kind}({written})"), range))
}

fn block(cursor: &mut Cursor) -> Parsed<Block> {
    let mut statements = Vec::new();
    blank_lines(cursor);
    while !matches!(cursor.next().text, "while" | "elif" | "else" | "end" | "") {
        let branches = cursor.next().text == "if";
        statements.push(if branches { cursor.deeper(branch) } else { assignment(cursor) }?);
        end_line(cursor)?;
        blank_lines(cursor);
    }
    Ok(statements)
}

/// `:`, and the statements on the lines after it.
fn suite(cursor: &mut Cursor) -> Parsed<Block> {
    cursor.require("`:`")?;
    end_line(cursor)?;
    let body = block(cursor)?;
    match cursor.next().text {
        "while" => Err(Cause::InnerLoop.at(cursor.at())),
        _ if body.is_empty() => Err(cursor.unexpected("a statement")),
        _ => Ok(body),
    }
}

fn arm(cursor: &mut Cursor) -> Parsed<(Expr, Block)> {
    Ok((cursor.expression()?, suite(cursor)?))
}

fn branch(cursor: &mut Cursor) -> Parsed<Statement> {
    let (at, mut arms) = (cursor.advance().at, vec![arm(cursor)?]);
    while cursor.accept("elif") {
        arms.push(arm(cursor)?);
    }
    let otherwise = if cursor.accept("else") { suite(cursor)? } else { Vec::new() };
    cursor.require("`end`").map(|()| Action::Branch(arms, otherwise).at(at))
}

fn assignment(cursor: &mut Cursor) -> Parsed<Statement> {
    let (at, names) = (cursor.at(), cursor.commas(Cursor::name)?);
    cursor.require("`=`")?;
    let values = cursor.commas(right_side)?;
    let mut sorted = names.clone();
    sorted.sort();
    if let Some(twice) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
        return Err(Cause::Fault(Fault::Repeated(twice[0].to_string())).at(at));
    } else if names.len() != values.len() {
        return Err(Cause::Tuple { names: names.len(), values: values.len() }.at(at));
    }
    Ok(Action::Assign(names.into_iter().zip(values).collect()).at(at))
}

fn right_side(cursor: &mut Cursor) -> Parsed<Expr> {
    let Token { text, at, .. } = cursor.next();
    if is_distribution(text) && cursor.second() == "(" {
        let drawn = draw(text, cursor.call()?, at)?;
        let alone = matches!(cursor.next().text, NEWLINE | "," | "");
        return if alone { Ok(drawn) } else { Err(refuse_call(text).at(at)) };
    }
    // Values and their weights in turn. The last weight may be left out.
    let mut rows = vec![cursor.expression()?];
    while rows.len() % 2 == 1 && cursor.accept("{") {
        rows.push(cursor.expression()?);
        cursor.require("`}`")?;
        if rows.len() == 2 || !matches!(cursor.next().text, NEWLINE | "," | "") {
            rows.push(cursor.expression()?);
        }
    }
    if rows.len() == 1 {
        return Ok(rows.remove(0));
    } else if rows.len() % 2 == 1 {
        rows.push(remainder(rows.iter().skip(1).step_by(2), at));
    }
    Ok(Node::Draw("discrete", rows).at(at))
}
