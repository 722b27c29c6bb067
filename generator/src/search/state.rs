//! The state of a search: what is fixed, what it has found so far, and its copy for each target.

use super::graphs::Graphs;
use super::ledger::{Candidate, Ledger};
use super::request::{Refusal, Request};
use super::solver::Solver;
use super::target::{Cited, Target};
use super::{explain, input, results, tactics};
use crate::analysis::samples::{self, Samples};
use crate::positivity::Prover;
use crate::trace::Trace;
use crate::tuning;
use senscert_check::calculus::{
    certificate::Layout, program::State, program::Subject, rules::Setting,
};
use senscert_check::within_limits;
use std::fmt::Display;

/// What stays fixed during a search.
pub struct Task<'a> {
    pub subject: &'a Subject<'a>,
    pub request: &'a Request<'a>,
    /// Sample inputs. The first is the certificate's example.
    pub inputs: Samples,
    /// The input that `--at` names.
    pub at: Option<State>,
}

impl<'a> Task<'a> {
    /// Fails if no input is found in the domain.
    pub fn new(subject: &'a Subject<'a>, request: &'a Request<'a>) -> Result<Self, Refusal> {
        if !subject.program.requirements.is_empty() {
            // A divisor that reads a continuous draw is refused, and no tactic should hide that.
            within_limits(|| Setting::new(subject, "", &Layout::default()))?;
        }
        let integers = &subject.program.integers;
        let mut inputs =
            within_limits(|| Ok(samples::of(&subject.domain, integers, &subject.inputs)?))?;
        inputs.near.iter_mut().for_each(|input| *input = samples::complete(input, &subject.inputs));
        if inputs.near.is_empty() {
            let reason = within_limits(|| Ok(explain::no_input(&mut Prover::default(), subject)?))?;
            return Err(Refusal::NotProved { reason, warnings: Vec::new() });
        }
        let mut task = Task { subject, request, inputs, at: None };
        if let Some(settings) = request.at {
            task.at = Some(input::read(subject, settings, &task.targets()?, &task.inputs.near[0])?);
        }
        Ok(task)
    }
}

/// What a tactic works with. The parts are borrowed one by one, so each step is handed only those
/// that it needs.
#[derive(Clone)]
pub struct Search<'a> {
    pub task: &'a Task<'a>,
    pub ledger: Ledger<'a>,
    pub graphs: Graphs,
    pub solver: Solver,
    /// The work that is left for tables of states. It is 0 unless the program may have one.
    pub table_work: usize,
}

impl<'a> Search<'a> {
    pub fn new(task: &'a Task<'a>, trace: Trace, targets: usize) -> Self {
        let solver = Solver::new(task.request, tuning::work_per_target(targets), trace);
        Search {
            task,
            ledger: Ledger::new(task.subject),
            graphs: Graphs::default(),
            solver,
            table_work: 0,
        }
    }

    /// Looks for the lemma's witnesses, as one attempt. Gives its name if it is proved.
    pub fn prove(&mut self, what: impl Display, candidate: Candidate) -> Option<String> {
        self.solver.attempt(what, |prover| self.ledger.prove(prover, candidate).map(Some))
    }
}

/// One target, with a search of its own.
pub struct Job<'a> {
    pub search: Search<'a>,
    pub target: Target<'a>,
    /// The position in `TACTICS` of the next tactic to run.
    pub next: usize,
    /// Chosen after the last tactic.
    pub results: Vec<Cited>,
}

impl Job<'_> {
    /// Runs the tactics before position `end` that have not run yet.
    pub fn run_up_to(&mut self, end: usize) {
        (self.next..end)
            .for_each(|position| tactics::run(position, &mut self.search, &mut self.target));
        self.next = self.next.max(end);
    }

    /// Runs the tactics that are left, and chooses the results. `--at` may spend `table_work`.
    pub fn finish(&mut self, table_work: usize) {
        self.run_up_to(tactics::TACTICS.len());
        let Job { search, target, .. } = self;
        if let Some(input) = search.task.at.as_ref().filter(|_| search.ledger.theory.stops) {
            tactics::single::at(search, target, input, table_work);
        }
        self.results = results::choose(search, target);
    }
}
