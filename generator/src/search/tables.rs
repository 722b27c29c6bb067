//! Shares out the work for tables of states. One check must afford all of them together, so here the
//! targets are not independent.

use super::request::Effort;
use super::state::Job;
use super::tactics::{ENVELOPE_TACTICS, finite};
use super::target::SIDES;
use crate::tuning::{REPEATED_TABLE_WORK, TABLES_TOGETHER};
use crate::{parallel, trace::Trace};

/// Runs the tactic for finitely many states on each job, the iterations last, while the work that is
/// `allowed` lasts. Gives the work that was spent.
pub fn share_out(jobs: &mut [Job], allowed: usize, trace: &mut Trace) -> usize {
    jobs.iter_mut().for_each(|job| job.search.table_work = 0);
    let is_aside = |job: &Job| job.target.counts_iterations() && job.target.open.is_empty();
    let is_repeat = is_aside(&jobs[0]) && is_counted_by_an_output(jobs);
    let wanted = jobs.iter_mut().filter(|job| finite::is_wanted(&job.search, &job.target));
    let (mut outputs, mut iterations): (Vec<_>, Vec<_>) = wanted.partition(|job| !is_aside(job));
    if !is_repeat {
        outputs.append(&mut iterations);
    }
    let spent = run(&mut outputs, allowed, trace);
    if spent > REPEATED_TABLE_WORK {
        return spent;
    }
    spent + run(&mut iterations, allowed - spent, trace)
}

fn run(jobs: &mut [&mut Job], allowed: usize, trace: &mut Trace) -> usize {
    let mut left = allowed;
    for batch in jobs.chunks_mut(TABLES_TOGETHER) {
        let share = left / batch.len();
        parallel::for_each(batch, |job| {
            job.search.table_work = share;
            job.run_up_to(ENVELOPE_TACTICS + 1);
        });
        for job in batch {
            left -= share - std::mem::take(&mut job.search.table_work);
            trace.append(&mut job.search.solver.trace);
        }
    }
    allowed - left
}

/// Whether some output has the very bounds that the iterations have, and nobody has asked for those.
fn is_counted_by_an_output(jobs: &[Job]) -> bool {
    let bounds = |Job { search, target, .. }: &Job| {
        SIDES.map(|side| target.best(&search.ledger, side).map(|bound| bound.value))
    };
    let (request, first) = (jobs[0].search.task.request, bounds(&jobs[0]));
    let is_asked = request.effort == Effort::Tight
        || request.at.is_some()
        || request.outputs.contains(&jobs[0].target.of());
    !is_asked && first[1].is_some() && jobs[1..].iter().any(|job| bounds(job) == first)
}
