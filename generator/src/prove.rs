//! The pipeline: parse, search, certify, check.

use crate::budget::{Budget, Shortage};
use crate::certify;
use crate::prover::Prover;
use crate::search::{Findings, Search, explain, split};
use senscert_check::algebra::{Polynomial, Rational, Variable, Variables};
use senscert_check::paper::certificate::Output;
use senscert_check::paper::semantics::Model;
use senscert_check::syntax::{parse_number, parse_polynomial, parse_program, printable};
use senscert_check::{Error, Verified, verify, within_limits};
use std::time::Duration;

/// What to prove, and how hard to try. The default needs no tuning.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The variables to make claims on, each of which must get a sensitivity claim. If empty:
    /// every variable that the program assigns, whether or not it gets one.
    pub outputs: Vec<String>,
    /// Ranking maps to audit instead of searching: none, or one for each loop.
    pub eta: Vec<String>,
    /// The ε of those maps. The default is 1.
    pub epsilon: Option<String>,
    /// The highest degree of a ranking map or an envelope. The default is 2.
    pub degree: Option<usize>,
    /// When this runs out, what was proved so far is kept.
    pub timeout: Option<Duration>,
}

/// A certificate that the checker has accepted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// The certificate's text.
    pub certificate: String,
    /// What the checker found it to prove.
    pub verified: Verified,
    /// Each output that has no sensitivity claim, with the reason.
    pub unproved: Vec<(String, String)>,
    /// A wrong `invariant`, or a search that was cut short.
    pub warnings: Vec<String>,
}

/// Why there is no certificate.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProveError {
    /// The program is malformed, unsupported, or past a limit.
    #[error(transparent)]
    Program(#[from] Error),
    /// The options do not fit the program.
    #[error("{0}")]
    Usage(String),
    /// No proof was found, which is not a disproof. The text names the condition that failed.
    #[error("{0}")]
    NotProved(String),
}

impl ProveError {
    /// The exit code of `senscert prove`.
    pub fn exit_code(&self) -> u8 {
        match self {
            ProveError::Program(error) => error.exit_code(),
            ProveError::Usage(_) => 2,
            ProveError::NotProved(_) => 1,
        }
    }
}

/// Proves what it can of a program. The same text and options give the same certificate.
pub fn prove(source: &str, options: &Options) -> Result<Proof, ProveError> {
    let program = within_limits(|| parse_program(source))?;
    let (model, split) = within_limits(|| {
        let whole = Model::new(&program, &Variables::new())?;
        let split = split::worth_splitting(&whole)?;
        Ok((if split.is_empty() { whole } else { Model::new(&program, &split)? }, split))
    })?;
    let (outputs, maps) = (outputs(&model, options)?, maps(&model, options)?);

    let degree = options.degree.unwrap_or(2).clamp(1, senscert_check::Limit::Degree.maximum());
    let budget = Budget::new(&model, degree, options.timeout);
    let mut search =
        Search { model: &model, prover: Prover::default(), budget, degree, warnings: Vec::new() };
    let found = search.run(&outputs, &maps);
    let (shortage, mut warnings) = (search.budget.shortage(), search.warnings);
    let not_proved = |reason: String, warnings: &[String]| {
        ProveError::NotProved([&[reason], warnings].concat().join("\n"))
    };
    let findings = found.map_err(|reason| not_proved(reason, &warnings))?;
    warnings.extend(shortage.map(|shortage| format!("{shortage}; what was proved so far is kept")));

    let (certificate, verified) =
        certificate(source, &model, &split, &findings, &mut search.prover, &mut warnings)?;
    let unproved = unproved(&model, &findings, &verified, shortage);
    if let Some((output, reason)) = unproved.first().filter(|_| !options.outputs.is_empty()) {
        return Err(not_proved(format!("no sensitivity claim on {output}\n{reason}"), &warnings));
    }
    Ok(Proof { certificate, verified, unproved, warnings })
}

fn variable(model: &Model, name: &str, flag: &str) -> Result<Variable, ProveError> {
    model.variables.get(name).cloned().ok_or_else(|| {
        let known = model.program.variables.join(", ");
        ProveError::Usage(format!(
            "{flag}: `{}` is not a variable of the program, which has {known}",
            printable(name)
        ))
    })
}

fn outputs(model: &Model, options: &Options) -> Result<Vec<Variable>, ProveError> {
    let chosen: Variables = match &options.outputs[..] {
        [] => model.stages.iter().flat_map(|stage| stage.assigned.iter().cloned()).collect(),
        names => {
            names.iter().map(|name| variable(model, name, "--output")).collect::<Result<_, _>>()?
        }
    };
    Ok(model.program.variables.iter().filter(|name| chosen.contains(*name)).cloned().collect())
}

fn maps(model: &Model, options: &Options) -> Result<Vec<(Polynomial, Rational)>, ProveError> {
    let misuse = |flag: &str, error: Error| match error {
        Error::Syntax(at, fault) => {
            ProveError::Usage(printable(&format!("{flag}, column {}: {fault}", at.column)))
        }
        Error::Unsupported(_, what) => {
            ProveError::Usage(format!("{flag}: {what} has no place here"))
        }
        limit => ProveError::Program(limit),
    };
    let (given, loops) =
        (options.eta.len(), model.stages.iter().filter(|stage| stage.guard.is_some()).count());
    if given != 0 && given != loops {
        return Err(ProveError::Usage(format!(
            "--eta is needed once for each loop: the program has {loops}, and {given} given"
        )));
    }
    let epsilon = within_limits(|| parse_number(options.epsilon.as_deref().unwrap_or("1")))
        .map_err(|error| misuse("--epsilon", error))?;
    if !epsilon.is_positive() {
        return Err(ProveError::Usage("--epsilon must be greater than 0".into()));
    }
    let map = |text: &String| {
        let eta =
            within_limits(|| parse_polynomial(text)).map_err(|error| misuse("--eta", error))?;
        eta.reads().try_for_each(|name| variable(model, name, "--eta").map(drop))?;
        Ok((eta, epsilon.clone()))
    };
    options.eta.iter().map(map).collect()
}

/// If the whole certificate is not accepted, as when it is past a limit, parts of it are given up.
fn certificate(
    source: &str,
    model: &Model,
    split: &Variables,
    findings: &Findings,
    prover: &mut Prover,
    warnings: &mut Vec<String>,
) -> Result<(String, Verified), ProveError> {
    let mut choices = certify::choices(source, split, findings).map_err(Error::Limit)?;
    loop {
        let attempt = certify::add_witnesses(model, prover, &mut choices).and_then(|()| {
            let text =
                certify::text(&mut choices).map_err(|error| Error::Format(error.to_string()))?;
            verify(&text).map(|verified| (text, verified))
        });
        let error = match attempt {
            Ok(accepted) => return Ok(accepted),
            Err(error) => error,
        };
        let spare = |output: &&mut Output| output.spread.is_some() && !output.couplings.is_empty();
        let mut spared = choices.outputs.iter_mut().filter(spare).peekable();
        let lost = if spared.peek().is_some() {
            spared.for_each(|output| output.couplings.clear());
            "the couplings of outputs with an envelope claim were".to_string()
        } else if !choices.outputs.is_empty() {
            let lost = choices.outputs.split_off(choices.outputs.len() / 2);
            format!(
                "the claims on {} were",
                Vec::from_iter(lost.into_iter().map(|output| output.variable)).join(", ")
            )
        } else if let Error::Limit(_) = error {
            return Err(error.into());
        } else {
            return Err(ProveError::NotProved(format!(
                "the checker did not accept what the search found: {error}"
            )));
        };
        warnings.push(format!(
            "{lost} left out, since the checker did not accept the whole certificate: {error}"
        ));
    }
}

fn unproved(
    model: &Model,
    findings: &Findings,
    verified: &Verified,
    shortage: Option<Shortage>,
) -> Vec<(String, String)> {
    let claimed = |name: &str| {
        verified
            .claims()
            .outputs
            .iter()
            .any(|output| output.variable == name && !output.sensitivity.is_empty())
    };
    let reasons =
        findings.outputs.iter().filter(|(name, _)| !claimed(name)).map(|(name, found)| {
            let reason = match found {
                Err(cause) => explain::untame(model, name, *cause),
                Ok((envelopes, couplings))
                    if envelopes.spread.is_none() && couplings.found.is_empty() =>
                {
                    explain::no_sensitivity(model, couplings.obstacle, envelopes, shortage)
                }
                Ok(_) => {
                    "its claims were left out of the certificate; --output asks for fewer".into()
                }
            };
            (name.to_string(), reason)
        });
    reasons.collect()
}
