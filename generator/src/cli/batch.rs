//! Runs a job on many files, on every core, and prints the outcomes in the files' order.

use super::files::Input;
use super::outcome::{Outcome, Status};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::mpsc;

const GIST_WIDTH: usize = 64;

/// `job` gets an input's index. Returns the highest exit code.
pub fn run(
    inputs: &[Input],
    as_json: bool,
    summarise: bool,
    job: impl Fn(usize) -> Outcome + Sync,
) -> u8 {
    let job = |index: usize| match &inputs[index] {
        Input { path, problem: Some(problem), .. } => Outcome::failed(path, Status::Error, problem),
        _ => job(index),
    };
    let progress = if inputs.len() > 1 {
        ProgressBar::new(inputs.len() as u64)
    } else {
        ProgressBar::hidden()
    };
    ProgressStyle::with_template("{bar:30} {pos}/{len} files")
        .into_iter()
        .for_each(|style| progress.set_style(style));
    let (mut rows, mut code) = (Vec::new(), 0);
    let mut report = |outcome: Outcome| {
        code = code.max(progress.suspend(|| outcome.print(as_json)));
        rows.push((outcome.name, outcome.status, outcome.gist));
    };

    match (inputs.len() > 1).then(crate::parallel::pool).flatten() {
        None => (0..inputs.len()).map(job).for_each(report),
        Some(pool) => pool.in_place_scope(|scope| {
            let ((sender, finished), job) = (mpsc::channel(), &job);
            scope.spawn(move |_| {
                (0..inputs.len())
                    .par_bridge()
                    .for_each(|index| drop(sender.send((index, job(index)))))
            });
            let (mut waiting, mut next) = (BTreeMap::new(), 0);
            for (index, outcome) in finished {
                progress.inc(1);
                waiting.insert(index, outcome);
                while let Some(outcome) = waiting.remove(&next) {
                    report(outcome);
                    next += 1;
                }
            }
        }),
    }
    progress.finish_and_clear();
    if summarise && !as_json {
        code = code.max(Outcome::printing(summary(&rows)).print(false));
    }
    code
}

fn summary(rows: &[(String, Status, String)]) -> String {
    let width = rows.iter().map(|(name, ..)| name.chars().count()).max().unwrap_or(0);
    let (mut table, mut counts) =
        (format!("\n{:width$}  {:11}  detail\n", "file", "status"), BTreeMap::new());
    for (name, status, gist) in rows {
        let (style, more) =
            (status.style(), if gist.chars().count() > GIST_WIDTH { "…" } else { "" });
        table += &format!(
            "{name:width$}  {style}{:11}{style:#}  {gist:.GIST_WIDTH$}{more}\n",
            status.word()
        );
        *counts.entry(status).or_insert(0) += 1;
    }
    let counts =
        Vec::from_iter(counts.iter().map(|(status, count)| format!("{count} {}", status.word())));
    format!(
        "{table}{} file{}: {}\n",
        rows.len(),
        if rows.len() == 1 { "" } else { "s" },
        counts.join(", ")
    )
}
