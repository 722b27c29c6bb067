//! Finitely many states: enumerates them, solves the Markov chain, and writes the answer as a table.
//!
//! A table is an ordinary annotation with one piece for each state, and its witness is a balanced
//! tree of case splits. So this needs no rule of its own.
//!
//! | file | job |
//! |---|---|
//! | `model` | which variables are states, and which only add up |
//! | `machine`, `chain` | the reachable states, and the chances between them |
//! | `values` | the total reward from each state |
//! | `table`, `bound` | those totals as an annotation, with its witnesses and its bound |
//! | `corrected`, `reachable` | the two proofs: on an envelope, or on the reachable states alone |
//! | `sensitivity`, `policy` | the steepest pair of inputs; the extreme scheduler |

mod bound;
mod chain;
mod corrected;
mod machine;
mod model;
mod policy;
mod reachable;
mod sensitivity;
pub mod table;
mod values;

use crate::analysis::flow;
use crate::budget::Budget;
use crate::parallel;
use crate::positivity::Prover;
use crate::search::explain::Obstacle;
use crate::search::state::Search;
use crate::search::target::Target;
use crate::search::{graphs::Graphs, ledger::Ledger};
use crate::tuning::{ATTEMPT_WORK, MAX_LIKELIEST, TABLE_WORK, WORK_PER_STATE};
use bound::InputTable;
use chain::Chain;
use machine::Hindrance;
use model::Model;
use senscert_check::calculus::{certificate::Table, rules::Setting};
use senscert_check::{Error, Function, Limit, Side};
use std::fmt::Display;

/// One side of a mean, proved by a table.
struct Tabled {
    lemma: String,
    inputs: InputTable,
}

/// Which states get a row.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Coverage {
    All,
    /// At most this many.
    Likeliest(usize),
}

/// The outcome of an attempt that may find that the program has no chain.
type Tried<T> = Result<Option<T>, Hindrance>;

/// Runs `job` on the work that is set aside for tables. The checker repeats what succeeds.
fn attempt<T>(
    Search { ledger, graphs, solver, table_work, task }: &mut Search,
    what: impl Display,
    job: impl FnOnce(&mut Prover, &mut Ledger, &Graphs) -> Tried<T>,
) -> Option<T> {
    let (budget, mut too_large) = (&mut Budget::new(*table_work, task.request.deadline), false);
    let (found, work) =
        solver.funded(budget, TABLE_WORK, what, |prover| match job(prover, ledger, graphs) {
            Ok(found) => Ok(found),
            Err(Hindrance::Failed(error)) => {
                too_large =
                    matches!(error, Error::Limit(Limit::Guards | Limit::Disjuncts | Limit::Work));
                Err(error)
            }
            Err(hindrance) => {
                too_large = matches!(hindrance, Hindrance::TooMany);
                Ok(None)
            }
        });
    *table_work -= if found.is_some() { work } else { 0 };
    graphs.too_many_states |= too_large;
    found
}

/// The states that decide where a run goes.
#[derive(Clone, Copy)]
pub struct Census {
    pub states: usize,
    /// Whether a run can repeat one, and some chance reads a parameter. Then the means are quotients.
    pub has_quotients: bool,
}

/// The states, if they are finitely many and within the limit. A
/// premise that some run breaks becomes the search's obstacle.
pub fn count(
    Search { ledger, graphs, solver, .. }: &mut Search,
    target: &Target,
) -> Option<Census> {
    let control = target.with_payoff(Function::default());
    let count = |prover: &mut Prover| -> Tried<Census> {
        let frame = Setting::new(ledger.theory.subject, "", &control.layout())?.frame;
        if !model::is_finite(&frame.graph, &flow::control(&frame.graph)?) {
            return Ok(None);
        }
        let (_, frame) = reachable::plain(ledger, &control)?;
        let model = Model::of(&frame.graph, &control.payoff)?.ok_or(Hindrance::Infinite)?;
        let chain = Chain::new(prover, &frame, &model)?.completed()?;
        let has_quotients = chain.is_symbolic() && chain.backwards().is_none();
        Ok(Some(Census { states: chain.explored(), has_quotients }))
    };
    let (found, _) =
        solver.measured(4 * ATTEMPT_WORK, "counting the states", |prover| match count(prover) {
            Ok(found) => Ok(found),
            Err(Hindrance::Failed(error)) => Err(error),
            Err(Hindrance::Broken(at, premise, state)) => {
                graphs.obstacle = Some(Obstacle::Broken { at, premise, state });
                Ok(None)
            }
            Err(hindrance) => {
                graphs.too_many_states |= matches!(hindrance, Hindrance::TooMany);
                Ok(None)
            }
        });
    found
}

/// Shows from the reachable states that the program stops, and that its premises hold.
pub fn terminates(search: &mut Search, target: &Target) {
    let control = target.with_payoff(Function::default());
    attempt(search, "termination by the reachable states", |prover, ledger, _| {
        reachable::prove(prover, ledger, &control, &[])
    });
}

/// Whether a table could say more of the target, or say it better.
pub fn is_wanted(search: &Search, target: &Target) -> bool {
    let is_formula = |mean: Function| mean.as_polynomial().is_some() || mean.is_partial();
    target.is_wanted() && !target.exact(&search.ledger).is_some_and(is_formula)
}

/// Bounds the mean by tables of all states, and its sensitivity by those.
pub fn run(search: &mut Search, target: &mut Target) {
    if search.table_work == 0 || !is_wanted(search, target) {
        return;
    }
    let [lower, upper] = on_envelopes(search, target);
    let missing = [(Side::Lower, &lower), (Side::Upper, &upper)].into_iter();
    let missing =
        Vec::from_iter(missing.filter(|(_, found)| found.is_none()).map(|(side, _)| side));
    let others = if missing.is_empty() { Vec::new() } else { alone(search, target, &missing) };
    let mut others = others.into_iter();
    let [lower, upper] = [lower, upper].map(|found| found.or_else(|| others.next()));
    let several = [&lower, &upper].into_iter().flatten().filter(|it| it.inputs.rows.len() > 1);
    target.tables.extend(several.map(|tabled| tabled.lemma.clone()));
    if let (Some(lower), Some(upper), true) = (&lower, &upper, target.wants_sensitivity()) {
        attempt(
            search,
            format_args!("spread of the table of {}", target.label()),
            |prover, ledger, _| Ok(sensitivity::prove(prover, ledger, target, [lower, upper])?),
        );
    }
}

/// Both sides at once. Each gets half of the work, and the upper one a copy of the search.
fn on_envelopes(search: &mut Search, target: &Target) -> [Option<Tabled>; 2] {
    let (other_half, mut upper) = (search.table_work / 2, None);
    search.table_work -= other_half;
    let (solver, place) = (search.solver.detached(), search.ledger.len());
    let mut copy = Search {
        solver,
        table_work: other_half,
        ledger: search.ledger.clone(),
        graphs: search.graphs.clone(),
        ..*search
    };
    let lower = parallel::join(
        || on_envelope(search, target, Side::Lower, Coverage::All),
        || upper = on_envelope(&mut copy, target, Side::Upper, Coverage::All),
    );
    search.ledger.adopt(&copy.ledger, place);
    search.solver.trace.append(&mut copy.solver.trace);
    search.graphs.too_many_states |= copy.graphs.too_many_states;
    search.table_work += copy.table_work;
    [lower, upper]
}

/// Bounds these sides of the mean from the reachable states alone. Gives none if that fails.
fn alone(search: &mut Search, target: &Target, sides: &[Side]) -> Vec<Tabled> {
    let what = format_args!("table of {} on the reachable states", target.label());
    attempt(search, what, |prover, ledger, _| reachable::prove(prover, ledger, target, sides))
        .unwrap_or_default()
}

/// The same where there is one input or none, so that each bound is a number. Says whether it succeeded.
pub fn directly(search: &mut Search, target: &Target, sides: &[Side]) -> bool {
    !alone(search, target, sides).is_empty()
}

/// Bounds these sides by tables of the likeliest states, with an envelope beyond them. Says whether
/// each got one. A table that the checker cannot afford gives way to a smaller one.
pub fn likeliest(search: &mut Search, target: &Target, sides: &[Side]) -> bool {
    let (share, mut succeeded) = (search.table_work / sides.len(), true);
    let (mut most, fewest) = (MAX_LIKELIEST.min(share / WORK_PER_STATE), MAX_LIKELIEST / 50);
    for &side in sides {
        succeeded &= loop {
            (search.table_work, search.graphs.too_many_states) = (share, false);
            let found = on_envelope(search, target, side, Coverage::Likeliest(most)).is_some();
            if found || !search.graphs.too_many_states || most < fewest {
                break found;
            }
            most /= 2;
        };
    }
    succeeded
}

/// A table of all states needs any envelope, and the simplest is the quickest. Otherwise the closest
/// is best. One in a steady state may rise over a single step, so it cannot serve.
fn on_envelope(
    search: &mut Search,
    target: &Target,
    side: Side,
    coverage: Coverage,
) -> Option<Tabled> {
    let mut envelopes = target.envelopes[side as usize].iter().filter(|envelope| !envelope.steady);
    let envelope =
        if coverage == Coverage::All { envelopes.next() } else { envelopes.next_back() }?;
    let what = format_args!("table of {} on {}", target.label(), envelope.lemma);
    attempt(search, what, |prover, ledger, graphs| {
        let footing = (&graphs[envelope.graph], envelope.lemma.as_str());
        corrected::prove(prover, ledger, (target, side), footing, coverage)
    })
}

/// The scheduler that takes the mean from the target's input furthest to `side`.
pub fn extreme_scheduler(search: &mut Search, target: &Target, side: Side) -> Option<Table> {
    attempt(search, "the extreme scheduler", |prover, ledger, _| {
        policy::extreme(prover, ledger, target, side)
    })
}
