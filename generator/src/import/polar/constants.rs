//! Polar has no constants: a program assigns a number once instead. As a `const`, that name can be
//! a divisor or any parameter, and adds nothing to the degree of a bound.

use crate::import::cursor::Parsed;
use crate::import::meaning::Scope;
use crate::import::tree::{Action, Block, Expr, Statement, statements};
use senscert_check::algebra::{Variable, Variables};
use std::collections::BTreeMap;
use std::slice;

fn reads(block: &[Statement]) -> impl Iterator<Item = Variable> {
    let values = statements(block).into_iter().flat_map(Statement::expressions);
    values.flat_map(Expr::reads).cloned()
}

/// Turns into a `const` each name that `initial` sets to a number, once and before it is read.
pub fn promote(initial: Block, guard: &Expr, body: &[Statement]) -> Parsed<Block> {
    let mut assignments = BTreeMap::new();
    for name in [&initial[..], body].into_iter().flat_map(statements).flat_map(Statement::targets) {
        *assignments.entry(name.clone()).or_insert(0) += 1;
    }
    // A name that nothing reads is there to be an output.
    let read = reads(&initial).chain(reads(body)).chain(guard.reads().into_iter().cloned());
    let mut candidates =
        Variables::from_iter(read.filter(|name| assignments.get(name) == Some(&1)));

    let (mut scope, mut promoted) = (Scope::default(), Vec::new());
    for statement in initial {
        reads(slice::from_ref(&statement)).for_each(|name| _ = candidates.remove(&name));
        let Statement { at, action: Action::Assign(values) } = statement else {
            promoted.push(statement);
            continue;
        };
        let mut others = Vec::new();
        for (name, value) in values {
            let number = scope.number(&value)?;
            let fixed = value.reads().into_iter().all(|name| scope.0.contains_key(name));
            if fixed && number.degree() == 0 && candidates.contains(&name) {
                scope.0.insert(name.clone(), number);
                promoted.push(Action::Const(name, value).at(at));
            } else {
                others.push((name, value));
            }
        }
        promoted.extend((!others.is_empty()).then(|| Action::Assign(others).at(at)));
    }
    Ok(promoted)
}
