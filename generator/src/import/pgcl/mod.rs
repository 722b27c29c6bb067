//! pGCL, as the library probably reads it for cegispro2 and Caesar.

mod conditions;
mod facts;
mod parser;
mod resolve;
mod statements;

pub use parser::SYNTAX;

use super::cursor::{Cursor, Parsed};
use super::error::Cause;
use super::tree::{Action, Draft, Expr, Node, Operator, Relation, Statement};
use facts::Facts;
use parser::{Declaration, Meaning, PgclFile, Sort};
use resolve::Resolver;
use senscert_check::Fault;
use senscert_check::algebra::{Variable, Variables};
use std::collections::BTreeMap;

pub fn translate(mut cursor: Cursor) -> Parsed<Draft> {
    let file = PgclFile::read(&mut cursor)?;
    let (mut meanings, mut naturals) = (BTreeMap::new(), Variables::new());
    for Declaration { at, name, meaning, .. } in &file.declarations {
        if meanings.insert(name, meaning).is_some() {
            return Err(Cause::Fault(Fault::Repeated(name.to_string())).at(*at));
        } else if matches!(sort(meaning), Some(Sort::Nat | Sort::Bool)) {
            naturals.insert(name.clone());
        }
    }
    let declared = meanings.keys().copied().cloned().collect();
    let added = file.cost.iter().chain(&file.counters);
    meanings.extend(added.map(|name| (name, &Meaning::Variable(Sort::Real))));

    let (mut resolver, facts) = (Resolver::new(meanings), Facts::new(&naturals));
    let mut body = Vec::new();
    for declaration in &file.declarations {
        body.push(declare(&mut resolver, declaration, &facts)?);
    }
    let start = file.body[0].at;
    body.extend(file.cost.iter().map(|cost| Action::assign(cost, Expr::whole(0, start)).at(start)));
    body.extend(resolver.block(&file.body, facts)?);
    let notes = notes(&file).into_iter().chain(cursor.names.notes()).collect();
    Ok(Draft { notes, body, declared, comments: cursor.comments, ..Draft::default() })
}

fn sort(meaning: &Meaning) -> Option<Sort> {
    match meaning {
        Meaning::Variable(sort) | Meaning::Parameter(sort) => Some(*sort),
        Meaning::Macro(_) => None,
    }
}

fn notes(file: &PgclFile) -> Vec<String> {
    let has = |wanted| file.declarations.iter().any(|found| sort(&found.meaning) == Some(wanted));
    let ranged = file.declarations.iter().any(|found| found.range.is_some());
    let general = [
        (true, "Imported from pGCL."),
        (
            has(Sort::Nat),
            "On `nat`, `-` stops at 0. That takes a branch, unless the tests around it rule it out.",
        ),
        (has(Sort::Bool), "A `bool` is 1 for true and 0 for false."),
        (ranged, "A declared range restricts the inputs, and not the later values."),
    ];
    let general = general.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.into());
    let cost = file.cost.iter().map(|cost| format!("`{cost}` adds up the ticks."));
    let counters =
        file.counters.iter().map(|name| format!("`{name}` counts the rounds of a `loop`."));
    general.chain(cost).chain(counters).collect()
}

fn declare(resolver: &mut Resolver, declared: &Declaration, facts: &Facts) -> Parsed<Statement> {
    let Declaration { at, name, meaning, range } = declared;
    let (variable, whole) = (Expr::name(name, *at), |value| Expr::whole(value, *at));
    resolver.cases = 0;
    let sort = match meaning {
        Meaning::Macro(definition) => {
            return Ok(constant(resolver, name, definition, facts).at(*at));
        }
        Meaning::Variable(sort) | Meaning::Parameter(sort) => *sort,
    };
    let mut bounds = Vec::new();
    let starts_at_number = matches!(range, Some((Expr { node: Node::Number(_), .. }, _)));
    match sort {
        Sort::Bool => bounds.push(variable.clone().between(whole(0), whole(1))),
        Sort::Nat if !starts_at_number => {
            bounds.push(variable.clone().compare(Relation::AtLeast, whole(0)))
        }
        _ => {}
    }
    if let Some((low, high)) = range {
        let range = match high.node {
            Node::Infinity => low.clone().compare(Relation::AtMost, variable),
            _ => variable.between(low.clone(), high.clone()),
        };
        bounds.push(resolver.test(&range, facts)?);
    }
    let assumed = bounds.into_iter().reduce(|all, next| all.join(Operator::And, next));
    let action = match (sort, assumed) {
        (Sort::Real, None) => Action::Note(format!("{name} is real")),
        (sort, assumed) => Action::Declare((sort != Sort::Real).then(|| name.clone()), assumed),
    };
    Ok(action.at(*at))
}

/// A number keeps its name. Any other constant is written out at each use, and can fail only there.
fn constant(resolver: &mut Resolver, name: &Variable, definition: &Expr, facts: &Facts) -> Action {
    if let Ok((value, sort)) = resolver.number(&Expr::name(name, definition.at), facts)
        && value.reads().iter().all(|name| resolver.constants.contains_key(*name))
        && let Ok(number) = resolver.scope.number(&value)
    {
        resolver.scope.0.insert(name.clone(), number);
        resolver.constants.insert(name.clone(), sort);
        return Action::Const(name.clone(), value);
    }
    Action::Note(format!("`{name}` is written out where it is used: {definition}"))
}
