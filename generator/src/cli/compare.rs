//! `compare`: pairs the files of OLD and NEW, checks them, and reports on each pair.

use super::arguments::Compare;
use super::outcome::{Outcome, Status, name};
use super::{batch, files};
use crate::compare::{Results, compare};
use crate::present::comparison::{self, PairReport};
use senscert_check::{Error, Rational, read_file};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// The files of OLD and of NEW that have one relative path.
type FilePair = [Option<PathBuf>; 2];

pub fn run(Compare { old, new, tolerance, json }: &Compare) -> u8 {
    for path in [old, new] {
        if let Err(cause) = path.metadata() {
            return Outcome::refused(path, &Error::Unreadable(cause.to_string())).print(*json);
        }
    }
    if old.is_dir() != new.is_dir() {
        let advice = "OLD and NEW must be two certificates, or two folders";
        return Outcome::failed(new, Status::Error, advice).print(*json);
    }
    let (inputs, pairs): (Vec<_>, Vec<_>) = pair_up([old, new]).into_iter().unzip();
    let tally = Vec::from_iter(pairs.iter().map(|_| OnceLock::new()));
    let code = batch::run(&inputs, *json, false, |index| {
        let (path, pair) = (&inputs[index].path, &pairs[index]);
        let report = match judge(pair, tolerance) {
            Ok(report) => report,
            Err((path, error)) => return Outcome::refused(path, &error),
        };
        let (word, passes) = *tally[index].get_or_init(|| (report.word(), report.passes()));
        let status = if passes { Status::Proved } else { Status::NotProved };
        let shown = match old.is_dir() {
            true => path.strip_prefix(if pair[0].is_some() { old } else { new }).unwrap_or(path),
            false => new,
        };
        let (style, words) = (status.style(), word.replace('-', " "));
        let details = report.text(!old.is_dir());
        let stdout = format!("{}: {style}{words}{style:#}{details}", name(shown));
        Outcome { status, json: report.json(shown, pair), ..Outcome::printing(stdout) }
    });
    if *json || !old.is_dir() {
        return code;
    }
    let tally = Vec::from_iter(tally.iter().map(|one| *one.get().unwrap_or(&("error", false))));
    code.max(Outcome::printing(comparison::summary(&tally)).print(false))
}

/// Each pair with one of its files, in the order of their relative paths. A folder that cannot be
/// read, or an OLD with no certificate, comes first as an input with a `problem`.
fn pair_up(roots: [&PathBuf; 2]) -> Vec<(files::Input, FilePair)> {
    let (mut problems, mut pairs) = (Vec::new(), BTreeMap::new());
    for (side, root) in roots.into_iter().enumerate() {
        for input in files::find(std::slice::from_ref(root), "ron") {
            if input.problem.is_none() {
                // Two files that were named both have the empty path here, and so are paired.
                let path = input.path.clone();
                let relative = PathBuf::from(path.strip_prefix(root).unwrap_or(&path));
                pairs.entry(relative).or_insert((input, FilePair::default())).1[side] = Some(path);
            } else if side == 0 || input.path != *root || root.read_dir().is_err() {
                // A NEW that is merely empty is no error: every certificate is missing from it.
                problems.push((input, FilePair::default()));
            }
        }
    }
    problems.into_iter().chain(pairs.into_values()).collect()
}

/// The error is for a file that cannot be read.
fn judge<'a>(pair: &'a FilePair, tolerance: &Rational) -> Result<PairReport, (&'a Path, Error)> {
    let mut checked: [Option<(String, Results)>; 2] = [None, None];
    for (side, path) in pair.iter().enumerate() {
        let Some(path) = path else { continue };
        let results = read_file(path).and_then(|text| match &checked[0] {
            Some(known) if known.0 == text => Ok(known.clone()),
            _ => Results::check(&text).map(|results| (text, results)),
        });
        match results {
            Ok(results) => checked[side] = Some(results),
            Err(error @ Error::Unreadable(_)) => return Err((path, error)),
            Err(error) => return Ok(PairReport::Invalid(path.clone(), error)),
        }
    }
    Ok(match checked {
        [Some((_, old)), Some((_, new))] if old.program.is_same_as(&new.program) => {
            PairReport::Compared(compare(&old, &new, tolerance), Box::new(old))
        }
        [Some(_), Some(_)] => PairReport::ProgramsDiffer,
        [Some(_), None] => PairReport::Missing,
        [None, _] => PairReport::OnlyInNew,
    })
}
