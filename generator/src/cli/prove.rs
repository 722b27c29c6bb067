//! `senscert prove`.

use super::arguments::Prove;
use super::files::{Content, Writer};
use super::outcome::{Outcome, Status, name};
use super::{batch, files};
use crate::present::{text, typos};
use crate::{Options, ProveError, prove};
use senscert_check::read_file;
use serde_json::Value;
use std::path::{self, Path};

pub fn run(arguments: &Prove) -> u8 {
    let options = Options {
        outputs: arguments.output.clone(),
        eta: arguments.eta.clone(),
        epsilon: arguments.epsilon.clone(),
        degree: arguments.degree.map(usize::from),
        timeout: arguments.timeout,
    };
    let inputs = files::find(&arguments.paths, "pw");
    let many = files::is_batch(&arguments.paths);
    let is_folder =
        |path: &Path| path.is_dir() || path.to_string_lossy().ends_with(path::is_separator);
    let targets = match arguments.destination.as_deref() {
        Some(file) if !is_folder(file) && !many => vec![file.into()],
        Some(file)
            if !is_folder(file)
                && (file.exists() || file.extension().is_some_and(|end| end == "ron")) =>
        {
            return Outcome::failed(
                file,
                Status::Error,
                "with several programs, -o must name a folder",
            )
            .print(arguments.json);
        }
        folder => files::certificate_paths(&inputs, folder),
    };
    let writer = Writer::sparing(inputs.iter().map(|input| input.path.as_path()));
    batch::run(&inputs, arguments.json, many, |index| {
        one(&inputs[index].path, &targets[index], &writer, &options)
    })
}

fn one(path: &Path, target: &Path, writer: &Writer, options: &Options) -> Outcome {
    if files::has_extension(path, &files::FOREIGN) {
        let advice = "this is another tool's language; run `senscert import` on it first";
        return Outcome::failed(path, Status::Error, advice);
    }
    let source = match read_file(path) {
        Ok(source) => source,
        Err(error) => return Outcome::refused(path, &error),
    };
    if let Err(refusal) = writer.permits(target, Content::Derived) {
        return Outcome::unwritten(path, target, &refusal);
    }
    let proof = match prove(&source, options) {
        Ok(proof) => proof,
        Err(ProveError::Program(error)) => return Outcome::malformed(path, &source, &error),
        Err(ProveError::Usage(problem)) => return Outcome::failed(path, Status::Error, &problem),
        Err(ProveError::NotProved(reason)) => {
            return Outcome::failed(path, Status::NotProved, &reason)
                .warned(&typos::warnings(&source));
        }
    };
    if let Err(refusal) = writer.write(target, &proof.certificate, Content::Derived) {
        return Outcome::unwritten(path, target, &refusal);
    }
    let claims = proof.verified.claims();
    let mut rows = text::rows(claims, &proof.unproved);
    rows.push(("certificate".into(), vec![name(target)]));
    let mut outcome = Outcome::proved(path, claims, "proved", &text::table(&rows));
    outcome.json["certificate"] = target.to_string_lossy().into();
    if !proof.unproved.is_empty() {
        outcome.json["unproved"] = Value::from_iter(proof.unproved);
    }
    outcome.warned(&[typos::warnings(&source), proof.warnings].concat())
}
