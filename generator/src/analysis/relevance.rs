//! The inputs that can matter to a certificate's claims, by a backward analysis of live variables.
//!
//! The checker counts every variable whose first value can reach any final value, and allows that
//! a loop is skipped. Here only the claims' own outputs count, and a loop that is sure to be
//! entered overwrites what its first round assigns.
//!
//! The distance δ may leave any other input v out. To see that, give the second run the first
//! run's v: its means do not change, and it stays in the domain.

use senscert_check::algebra::{Region, Variables};
use senscert_check::calculus::program::flow;
use senscert_check::syntax::{Program, Statement};
use senscert_check::{Condition, Limit};

/// `at_end` has the variables that the claims read at the end, and `at_start` those that their bounds
/// read.
pub fn inputs(
    program: &Program,
    domain: &Condition,
    at_end: Variables,
    at_start: Variables,
) -> Result<Variables, Limit> {
    let domain = Condition::all([domain.clone()]).conjuncts();
    let mut relevant = &live(program, &program.body, &domain, at_end)? | &at_start;

    // An input that the domain ties to a relevant one cannot be changed on its own.
    let ties = Vec::from_iter(domain.iter().map(Condition::reads));
    while let Some(tie) =
        ties.iter().find(|tie| !tie.is_disjoint(&relevant) && !tie.is_subset(&relevant))
    {
        relevant.extend(tie.iter().cloned());
    }
    Ok(relevant)
}

/// The variables that matter before `block`, where `known` holds, if `needed` matter after it.
fn live(
    program: &Program,
    block: &[Statement],
    known: &[Condition],
    mut needed: Variables,
) -> Result<Variables, Limit> {
    let holds = |part: &Condition| match part {
        Condition::Atom(atom) if Region::default().entails(atom) => true,
        _ => known.contains(part),
    };
    for (index, statement) in block.iter().enumerate().rev() {
        needed = flow::live(program, std::slice::from_ref(statement), needed)?;
        if let Some(repeat) = statement.as_loop()
            && let Some(entry) = flow::before(program, &block[..index], &repeat.guard)?
            && entry.conjuncts().iter().all(holds)
        {
            needed = &live(program, &repeat.body, &[], needed)? | &repeat.guard.reads();
        }
    }
    Ok(needed)
}
