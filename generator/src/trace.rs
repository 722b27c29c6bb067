//! A record of the search, for `--verbose` and for the progress bar.

use crate::positivity::Tally;
use std::fmt::Display;
use std::sync::Arc;
use std::time::Instant;

/// Told each tactic's name, its position and the number of tactics.
pub type Progress = Arc<dyn Fn(&str, usize, usize) + Send + Sync>;

#[derive(Clone, Default)]
pub struct Trace {
    /// `None` unless a record is wanted.
    pub lines: Option<Vec<String>>,
    progress: Option<Progress>,
    /// The tactic that is running, until something is said under its name.
    heading: Option<String>,
    tally: Tally,
}

impl Trace {
    pub fn new(verbose: bool, progress: Option<Progress>) -> Trace {
        Trace { lines: verbose.then(Vec::new), progress, heading: None, tally: Tally::default() }
    }

    /// An empty trace of the same kind, for a search that runs beside others.
    pub fn fork(&self) -> Trace {
        Trace::new(self.lines.is_some(), self.progress.clone())
    }

    /// Moves the lines of `other` to the end of this trace.
    pub fn append(&mut self, other: &mut Trace) {
        self.lines.iter_mut().zip(&mut other.lines).for_each(|(own, other)| own.append(other));
    }

    pub fn tactic(&mut self, name: &str) {
        self.heading = self.lines.as_ref().map(|_| format!("tactic: {name}"));
    }

    pub fn progress(&self, name: &str, position: usize, count: usize) {
        self.progress.iter().for_each(|progress| progress(name, position, count));
    }

    pub fn begin(&self) -> Option<Instant> {
        self.lines.as_ref().map(|_| Instant::now())
    }

    /// One attempt is over. `work` is 0 if it was not counted.
    pub fn end(
        &mut self,
        began: Option<Instant>,
        what: impl Display,
        result: impl Display,
        work: usize,
    ) {
        if let Some((lines, began)) = self.lines.as_mut().zip(began) {
            let work = if work == 0 { String::new() } else { format!(", {work} units") };
            lines.extend(self.heading.take());
            lines.push(format!(
                "  {what}: {result} ({:.1} ms{work})",
                began.elapsed().as_secs_f64() * 1e3
            ));
        }
    }

    /// Adds the LPs of one prover to the total.
    pub fn count(&mut self, tally: Tally) {
        self.tally += tally;
    }

    pub fn note_total(&mut self) {
        self.lines.iter_mut().for_each(|lines| lines.push(self.tally.to_string()));
    }
}
