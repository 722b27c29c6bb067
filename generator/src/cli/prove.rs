//! `senscert prove`.

use super::arguments::{self, Prove};
use super::files::{Content, Writer};
use super::outcome::{Outcome, Status, name};
use super::{batch, files};
use crate::present::checked::Checked;
use crate::present::text::words::clipped;
use crate::present::{json, text, typos};
use crate::trace::{Progress, Trace};
use crate::{Effort, Options, ProveError, prove::traced};
use indicatif::{ProgressBar, ProgressStyle};
use senscert_check::syntax::{parse_polynomial, parse_program};
use senscert_check::{Function, read_file, within_limits};
use serde_json::Value;
use std::path::{self, Path};

pub fn run(arguments: &Prove) -> u8 {
    let options = Options {
        outputs: arguments::rejoined(&arguments.output),
        eta: arguments.eta.clone(),
        epsilon: arguments.epsilon.clone(),
        degree: arguments.degree.map(usize::from),
        timeout: arguments.timeout,
        at: arguments.at.clone(),
        effort: match arguments.effort {
            arguments::EffortFlag::Paper => Effort::Paper,
            arguments::EffortFlag::Normal => Effort::Normal,
            arguments::EffortFlag::Tight => Effort::Tight,
        },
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
        // A batch has a bar of its own.
        let bar =
            (options.effort == Effort::Tight && inputs.len() == 1).then(ProgressBar::no_length);
        let mut trace = Trace::new(arguments.verbose, bar.clone().map(progress));
        let outcome = one(&inputs[index].path, &targets[index], &writer, &options, &mut trace);
        bar.iter().for_each(ProgressBar::finish_and_clear);
        let lines = trace.lines.iter().flatten().map(|line| format!("{}\n", clipped(line)));
        drop(std::io::Write::write_all(
            &mut std::io::stderr(),
            String::from_iter(lines).as_bytes(),
        ));
        outcome
    })
}

/// Shows the tactic that is running. The bar draws only on a terminal.
fn progress(bar: ProgressBar) -> Progress {
    ProgressStyle::with_template("{bar:30} {elapsed} {msg}")
        .into_iter()
        .for_each(|style| bar.set_style(style));
    std::sync::Arc::new(move |name, position, count| {
        bar.set_length(count as u64);
        bar.set_position(position as u64);
        bar.set_message(name.to_string());
    })
}

fn one(
    path: &Path,
    target: &Path,
    writer: &Writer,
    options: &Options,
    trace: &mut Trace,
) -> Outcome {
    if files::has_extension(path, &files::FOREIGN) {
        return Outcome::foreign(path);
    }
    let source = match read_file(path) {
        Ok(source) => source,
        Err(error) => return Outcome::refused(path, &error),
    };
    if let Err(refusal) = writer.permits(target, Content::Derived) {
        return Outcome::unwritten(path, target, &refusal);
    }
    let proof = match traced(&source, options, trace) {
        Ok(proof) => proof,
        Err(ProveError::Program(error)) => return Outcome::malformed(path, &source, &error),
        Err(ProveError::Usage(problem)) => return Outcome::failed(path, Status::Error, &problem),
        Err(ProveError::NotProved(reason)) => {
            let outcome = unproved(path, &source, reason);
            return with_single_input(outcome, &source, options);
        }
    };
    // An open claim is a failure, and must not cost a corpus the certificate that it has.
    let claims = proof.verified.claims();
    let written = claims.exit_code() != 1;
    if written && let Err(refusal) = writer.write(target, &proof.certificate, Content::Derived) {
        return Outcome::unwritten(path, target, &refusal);
    }
    let mut rows = match Checked::new(claims, &source) {
        Ok(checked) => text::rows(&checked, &proof.unproved),
        Err(error) => return Outcome::malformed(path, &source, &error),
    };
    rows.extend(written.then(|| ("certificate".into(), vec![name(target)])));
    let mut outcome = Outcome::proved(path, claims, "proved", &text::table(&rows));
    if written {
        outcome.json["certificate"] = target.to_string_lossy().into();
    }
    key_as_written(&mut outcome.json["outputs"], &options.outputs);
    if !proof.unproved.is_empty() {
        outcome.json["unproved"] = Value::from_iter(proof.unproved);
    }
    outcome.warned(&[typos::warnings(&source), proof.warnings].concat())
}

/// With no certificate, every claim that the program states is open.
fn unproved(path: &Path, source: &str, reason: String) -> Outcome {
    let stated = within_limits(|| parse_program(source)).unwrap_or_default().claims;
    let lines = stated.iter().map(|claim| format!("open: claim {}", claim.written));
    let message = Vec::from_iter([reason].into_iter().chain(lines)).join("\n");
    let mut outcome = Outcome::failed(path, Status::NotProved, &message);
    if !stated.is_empty() {
        outcome.json["stated"] =
            stated.iter().map(|claim| json::open(&claim.to_string())).collect();
    }
    outcome.warned(&typos::warnings(source))
}

/// Adds the bounds from the input of `--at`, for a program that is not proved on its whole domain.
/// The checker has accepted them for the program that assumes that input, but no file is written.
fn with_single_input(mut outcome: Outcome, source: &str, options: &Options) -> Outcome {
    let settings = options.at.iter().flatten().filter(|setting| !setting.trim().is_empty());
    let assumed = Vec::from_iter(settings.map(String::as_str)).join(" and ");
    let narrowed = format!("assume {assumed}; {source}");
    let proof = (!assumed.is_empty()).then(|| crate::prove(&narrowed, options).ok()).flatten();
    let Some(claims) = proof.as_ref().map(|proof| proof.verified.claims()) else { return outcome };
    let (Ok(checked), found) = (Checked::new(claims, &narrowed), json::claims("", "", claims))
    else {
        return outcome;
    };
    let only_at =
        |bounds: &Value| serde_json::json!({"at": bounds["at"].as_array().unwrap_or(&Vec::new())});
    let outputs = found["outputs"].as_object().into_iter().flatten();
    outcome.json["outputs"] =
        outputs.map(|(name, bounds)| (name.clone(), only_at(bounds))).collect();
    outcome.json["iterations"] = only_at(&found["iterations"]);
    outcome.stderr +=
        "  from the given input alone it is proved; `assume` that input for a certificate\n";
    outcome.stdout = text::table(&text::from_single_inputs(&checked));
    outcome
}

/// The checker names an expression by its normal form. A script looks for the text that it gave.
fn key_as_written(outputs: &mut Value, asked: &[String]) {
    for text in asked {
        let payoff = || Ok(Function::from(parse_polynomial(text)?).in_pieces()?.to_string());
        let normal = within_limits(payoff).unwrap_or_default();
        if let Some(claims) = outputs.get(&normal).filter(|_| normal != *text).cloned() {
            outputs[text] = claims;
        }
    }
}
