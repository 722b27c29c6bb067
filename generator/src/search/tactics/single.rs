//! Bounds on a mean from one input. With every variable known, they can be far closer than those on
//! the whole domain. They answer `--at`, and refute stated claims.

use super::{apart, closed, envelope, finite, unroll};
use crate::search::graphs::assignments;
use crate::search::state::Search;
use crate::search::target::{SIDES, Target};
use crate::tuning::{AT_GAP, QUICK_STATES};
use senscert_check::Side;
use senscert_check::calculus::certificate::Finding;
use senscert_check::calculus::program::State;

/// Bounds these sides of the mean of a target that has an input. Tables may take `table_work`.
pub fn bound(search: &mut Search, single: &mut Target, sides: &[Side], table_work: usize) {
    let is_close =
        |search: &Search, single: &Target| envelope::gap(&search.ledger, single) <= AT_GAP;
    if is_close(search, single) {
        return;
    } else if single.scheduler.is_empty() {
        unroll::run(search, std::slice::from_ref(single));
    }
    let noted =
        (std::mem::replace(&mut search.table_work, table_work), search.graphs.obstacle.clone());
    let too_many = search.graphs.too_many_states;
    let count = if is_close(search, single) { None } else { finite::count(search, single) };
    let is_quick = count.is_some_and(|count| count.states <= QUICK_STATES);
    let is_done = is_close(search, single) || (is_quick && finite::directly(search, single, sides));
    if !is_done {
        envelope::linear(search, single);
        closed::run(search, single);
        envelope::polynomial(search, single);
        if count.is_some() && !is_close(search, single) {
            finite::run(search, single);
        }
        if !is_close(search, single) && !finite::likeliest(search, single, sides) {
            envelope::tight(search, single);
        }
    }
    (search.table_work, search.graphs.obstacle) = noted;
    search.graphs.too_many_states = too_many;
}

/// States both bounds from the input that the user has given.
pub fn at(search: &mut Search, target: &mut Target, input: &State, table_work: usize) {
    search.solver.trace.tactic("the given input");
    search.solver.renew();
    let mut single = target.from(input);
    bound(search, &mut single, &SIDES, table_work);
    for side in SIDES {
        let best = search.solver.attempt("the best bound at the input", |_| {
            Ok(apart::at(&search.ledger, &single, side, input)?)
        });
        let Some((value, lemma)) = best else { continue };
        let bound = apart::kept_short(value, side).to_string();
        let finding = Finding::BoundAt {
            of: target.of(),
            input: assignments(input),
            side,
            bound,
            scheduler: None,
        };
        target.findings.push((finding, vec![lemma]));
    }
}
