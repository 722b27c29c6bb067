//! Polar: some first values, and then one loop.

mod constants;
mod draws;
mod parser;
mod words;

pub use parser::SYNTAX;

use super::cursor::{Cursor, Parsed};
use super::error::Cause;
use super::meaning::Scope;
use super::names::is_name;
use super::tree::{Action, Draft, Expr, Relation, counted};
use senscert_check::Position;
use senscert_check::algebra::{Condition, Variable};
use std::str::FromStr;

/// How often a Polar loop runs at most.
#[derive(Clone, Debug)]
pub enum Rounds {
    /// A fixed number of times.
    Count(u64),
    /// As often as this new whole input says.
    Input(Variable),
}

impl FromStr for Rounds {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Rounds, &'static str> {
        let input = || is_name(text).then(|| Rounds::Input(text.into()));
        let rounds = text.parse().ok().map(Rounds::Count).or_else(input);
        rounds.ok_or("expected a whole number, or a name that is not reserved, such as 7 or n")
    }
}

pub fn translate(mut cursor: Cursor, rounds: Option<&Rounds>) -> Parsed<Draft> {
    let parser::PolarFile { types, initial, at, guard, mut body } = parser::file(&mut cursor)?;
    let mut draft = Draft::default();
    draft.notes.push("Imported from Polar.".into());
    draft.notes.extend(cursor.names.notes());
    for (name, written, range) in types {
        draft.body.push(Action::Note(format!("type {name}: {written}")).at(range.at));
        draft.ranges.push((name, range));
    }
    draft.body.extend(constants::promote(initial, &guard, &body)?);

    let always = is_true(&Scope::default().condition(&guard).unwrap_or(Condition::Any(Vec::new())));
    match rounds {
        None => {
            draft.endless = always.then_some(at);
            draft.body.push(Action::Loop(guard, body).at(at));
        }
        Some(rounds) => {
            let count = count(rounds, &mut cursor, &mut draft, at)?;
            let counter = cursor.names.fresh("round");
            draft.notes.push(format!("`{counter}` counts the rounds up to {count}."));
            // As a part of the loop's guard, it would narrow the domain and prevent unrolling.
            if !always {
                draft.notes.push("A round does nothing once the loop's own guard fails.".into());
                body = vec![Action::Branch(vec![(guard, body)], Vec::new()).at(at)];
            }
            draft.body.extend(counted(&counter, count, body, at));
        }
    }
    Ok(Draft { comments: cursor.comments, ..draft })
}

fn count(rounds: &Rounds, cursor: &mut Cursor, draft: &mut Draft, at: Position) -> Parsed<Expr> {
    match rounds {
        Rounds::Count(count) => Ok(Expr::whole(count, at)),
        Rounds::Input(name) if cursor.names.claim(name) => {
            let natural = Expr::name(name, at).compare(Relation::AtLeast, Expr::whole(0, at));
            draft.preamble.push(format!("int {name}; assume {natural};"));
            Ok(Expr::name(name, at))
        }
        Rounds::Input(name) => Err(Cause::RoundsTaken(name.to_string()).into()),
    }
}

/// Whether a condition holds with no look at the state.
fn is_true(condition: &Condition) -> bool {
    match condition {
        Condition::Atom(atom) => {
            let holds = atom.offset.is_positive() || (atom.offset.is_zero() && !atom.strict);
            holds && atom.direction.terms().is_empty()
        }
        Condition::All(parts) => parts.iter().all(is_true),
        Condition::Any(parts) => parts.iter().any(is_true),
    }
}
