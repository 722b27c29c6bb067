//! Closed forms: means with quotients and powers, found by algebra and not by an LP.
//!
//! Each is an annotation that every step keeps exactly, so it bounds the mean from both sides.
//!
//! | file | finds | such as |
//! |---|---|---|
//! | `rounds`, with `moments`, `flags` and `solution` | the mean after a symbolic number of rounds | `0.9^n·x` |
//! | `balance`, with `drift` | the mean and the running time of a loop of random length | `jobs/p`, `(1.5^x − 1)/(1.5^goal − 1)` |
//! | `tail` | a bound on a small chance, by an exponential martingale | `P[n ≥ 200] ≤ 9.2e-5` |
//! | `dominant` | bounds with a rational rate, where a root is irrational | `1.619^n` |
//! | `rate`, with `boxed` | the sensitivity of such a mean | `0.9^n·δ`, `25·δ` |

pub mod balance;
mod boxed;
mod dominant;
pub mod drift;
mod flags;
mod moments;
pub mod rate;
pub mod rounds;
mod solution;
pub mod tail;

use super::envelope;
use crate::analysis::{degree, flow};
use crate::search::annotation::Supermartingale;
use crate::search::graphs;
use crate::search::state::Search;
use crate::search::target::{SIDES, Target};
use senscert_check::Function;

/// The exact mean of a program whose loops are not all counted, or else a bound on a tail.
pub fn run(search: &mut Search, target: &mut Target) {
    if target.exact(&search.ledger).is_some() {
        return;
    }
    let Some(id) = graphs::for_target(search, target) else { return };
    let frame = search.graphs[id].frame.clone();
    if balance::is_promising(&frame, &target.payoff) {
        let what = format_args!("closed form of {}", target.label());
        let found = search.solver.attempt(what, |prover| {
            balance::mean(prover, &frame, &target.payoff, degree(&target.payoff) + 1)
        });
        for (side, functions) in
            SIDES.into_iter().rev().flat_map(|side| Some((side, found.as_ref()?)))
        {
            let signed = functions.iter().map(|function: &Function| function.scaled(&side.sign()));
            if let Ok(signed) = signed.collect() {
                envelope::adopt(search, target, (id, side), Supermartingale::known(signed));
            }
        }
    }
    if target.exact(&search.ledger).is_none() && flow::inner(&frame.graph).count() == 1 {
        tail::run(search, target, id);
        dominant::run(search, target, id);
    }
}
