//! Facts that follow from the text alone: what is live, what stays whole, and what chance cannot
//! change.

use crate::algebra::{Condition, Polynomial, Variable, Variables};
use crate::limits::{self, Limit};
use crate::syntax::{Assignment, Guard, Loop, Program, Requirement, Statement, statements};

/// The variables whose values before `block` can matter, if those of `after` matter once it is over.
pub fn live(program: &Program, block: &[Statement], after: Variables) -> Result<Variables, Limit> {
    // What parameters and requirements read is live even if the values are never used.
    let parameters = |draws: &[Variable], requires: &[Requirement]| {
        limits::record(4 * draws.len());
        let draws = draws.iter().filter_map(|name| program.draws.get(name));
        let requires = draws.clone().flat_map(|draw| &draw.requires).chain(requires);
        let parameters = draws.flat_map(|draw| draw.law.parameters());
        let read = parameters.inspect(|_| limits::record(1)).flat_map(Polynomial::reads);
        Variables::from_iter(read.chain(requires.flat_map(Requirement::reads)).cloned())
    };
    block.iter().rev().try_fold(after, |mut needed, statement| {
        limits::spend(limits::STORAGE + 4 * needed.len())?;
        match statement {
            Statement::Assign(Assignment { draws, requires, values, .. }) => {
                limits::spend(4 * values.len())?;
                let used = Vec::from_iter(values.iter().filter(|(name, _)| needed.remove(*name)));
                needed.extend(used.iter().flat_map(|(_, value)| value.reads().cloned()));
                needed.extend(parameters(draws, requires));
            }
            Statement::Branch { arms, otherwise } => {
                let after = needed;
                needed = live(program, otherwise, after.clone())?;
                for arm in arms {
                    limits::spend(4 * after.len())?;
                    needed.extend(live(program, &arm.body, after.clone())?);
                    needed.extend(parameters(&arm.draws, &arm.requires));
                    match &arm.guard {
                        Guard::Coin(chance) => needed.extend(chance.reads().cloned()),
                        Guard::Test(test) => needed.extend(test.reads()),
                        Guard::Choice => {}
                    }
                }
            }
            Statement::Loop(Loop { guard, requires, body, .. }) => {
                needed.extend(parameters(&[], requires));
                needed.extend(guard.reads());
                let mut size = usize::MAX;
                while std::mem::replace(&mut size, needed.len()) != needed.len() {
                    needed.extend(live(program, body, needed.clone())?);
                }
            }
        }
        needed.retain(|name| !program.draws.contains_key(name));
        Ok(needed)
    })
}

pub fn assignments(block: &[Statement]) -> impl Iterator<Item = &Assignment> {
    let all = statements(block).into_iter().filter_map(Statement::as_assignment);
    all.inspect(|assignment| limits::record(8 * assignment.values.len()))
}

pub fn assigned(block: &[Statement]) -> Variables {
    assignments(block).flat_map(|assignment| assignment.values.keys().cloned()).collect()
}

/// `variables`, and the draws whose values are whole if those are.
pub fn with_whole_draws(program: &Program, variables: &Variables) -> Variables {
    let draws = program.draws.iter().inspect(|(_, draw)| limits::record(draw.shown.len()));
    let draws = draws.filter(|(_, draw)| draw.law.is_whole(|v| v.is_whole(variables)));
    variables.iter().chain(draws.map(|(name, _)| name)).cloned().collect()
}

/// Each assignment that may give a fraction to one of `whole`, with that variable.
pub fn fractions<'a>(
    program: &'a Program,
    whole: &Variables,
) -> Vec<(&'a Assignment, &'a Variable)> {
    let known = with_whole_draws(program, whole);
    let targets =
        assignments(&program.body).flat_map(|a| a.values.iter().map(move |pair| (a, pair)));
    targets
        .filter(|(_, (name, value))| whole.contains(*name) && !value.is_whole(&known))
        .map(|(assignment, (name, _))| (assignment, name))
        .collect()
}

/// The largest set of `candidates` that stay whole if they start so.
pub fn whole_among(program: &Program, mut candidates: Variables) -> Result<Variables, Limit> {
    loop {
        limits::spend(4 * candidates.len())?;
        let fractions = fractions(program, &candidates);
        if fractions.is_empty() {
            return Ok(candidates);
        }
        fractions.iter().for_each(|(_, name)| _ = candidates.remove(*name));
    }
}

/// The condition before `block` that is the same as `after` once it is over, if every path gives
/// the same one, and it reads no draw.
pub fn before(
    program: &Program,
    block: &[Statement],
    after: &Condition,
) -> Result<Option<Condition>, Limit> {
    let mut condition = after.clone();
    for statement in block.iter().rev() {
        let mut ways = Vec::new();
        match statement {
            Statement::Assign(assignment) => {
                ways.push(Some(condition.substitute(&assignment.values)?))
            }
            Statement::Loop(_) => ways.push(Some(condition.clone())),
            Statement::Branch { .. } => {}
        }
        for inner in statement.blocks() {
            limits::spend(limits::STORAGE * (1 + condition.atoms().len()))?;
            ways.push(before(program, inner, &condition)?);
        }
        ways.dedup();
        match ways.pop().flatten().filter(|_| ways.is_empty()) {
            Some(agreed) if agreed.reads().iter().all(|name| !program.draws.contains_key(name)) => {
                condition = agreed
            }
            _ => return Ok(None),
        }
    }
    Ok(Some(condition))
}

/// Whether the state fixes the number of rounds left: the guard reads only a set of variables whose
/// new values are the same polynomials in that set on every path.
pub fn has_fixed_count(program: &Program, repeat: &Loop) -> Result<bool, Limit> {
    let mark = Variable::from("@mark");
    let (mut open, mut seen) = (repeat.guard.reads(), Variables::from([mark.clone()]));
    while let Some(name) = open.pop_first() {
        // Two paths give the same atom `v ≥ mark` only if they give the same v.
        let probe = (&Polynomial::variable(&name) - &Polynomial::variable(&mark))?;
        let Some(image) = before(program, &repeat.body, &Condition::non_negative(&probe)?)? else {
            return Ok(false);
        };
        seen.insert(name);
        open.extend(&image.reads() - &seen);
    }
    Ok(true)
}
