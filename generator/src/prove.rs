//! The pipeline: parse, search, certify, check.

use crate::advice;
use crate::positivity::Prover;
use crate::search::tactics::paper::{self, Acceptance, Accepted};
use crate::search::{self, Effort, Refusal, Request};
use crate::trace::Trace;
use senscert_check::calculus::program::{ITERATIONS, Subject};
use senscert_check::syntax::{Program, parse_program};
use senscert_check::{Bounds, Error, Limit, Verified, within_limits};
use std::time::{Duration, Instant};

/// What to prove, and how hard to try. The default needs no tuning.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The variables or polynomials to make claims on. Each variable must get a claim `A·δ + B`.
    /// `iterations` asks for an upper bound on the iterations, unless a variable has that name.
    /// If empty: the claims that the program states, or else every variable that it assigns.
    pub outputs: Vec<String>,
    /// Ranking maps to audit instead of searching: none, or one for each loop.
    pub eta: Vec<String>,
    /// The ε of those maps. The default is 1.
    pub epsilon: Option<String>,
    /// The highest degree of a ranking map or an envelope. By default the search chooses.
    pub degree: Option<usize>,
    /// When this runs out, what was proved so far is kept.
    pub timeout: Option<Duration>,
    /// How hard to search.
    pub effort: Effort,
    /// Settings such as `x=5`. Each output and the iterations are also bounded from that one input,
    /// which must give every input that matters.
    pub at: Option<Vec<String>>,
}

/// A certificate that the checker has accepted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// The certificate's text.
    pub certificate: String,
    /// What the checker found it to prove. That includes the verdict on each stated claim, which
    /// may be refuted or open.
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
    traced(source, options, &mut Trace::default())
}

/// Whether an output, as the user wrote it, asks for the iterations. A variable of that name comes
/// first, and then `#iterations` still does.
pub(crate) fn means_iterations(program: &Program, output: &str) -> bool {
    let is_variable = program.variables.iter().any(|name| **name == *"iterations");
    output.trim() == "#iterations" || (output.trim() == "iterations" && !is_variable)
}

pub(crate) fn traced(
    source: &str,
    options: &Options,
    trace: &mut Trace,
) -> Result<Proof, ProveError> {
    let (began, program) = (Instant::now(), within_limits(|| parse_program(source))?);
    let mut options = options.clone();
    for output in options.outputs.iter_mut().filter(|text| means_iterations(&program, text)) {
        *output = ITERATIONS.into();
    }
    let mut proof = match searched(source, &program, &options, trace) {
        // An audit fails for its map, whatever the parameters are.
        Err(Refusal::NotProved { mut reason, warnings }) if options.eta.is_empty() => {
            let stops = |narrowed: &str| is_shown_to_stop(narrowed, &options, began);
            reason.extend(advice::on_edges(source, &program, stops).map(|it| format!("\n{it}")));
            Err(Refusal::NotProved { reason, warnings })
        }
        other => other,
    }?;
    let claims = proof.verified.claims();
    for (output, reason) in &mut proof.unproved {
        reason.extend(advice::on_local_bound(claims, output).map(|it| format!("\n{it}")));
    }
    match unmet(&program, &options.outputs, &proof) {
        Some(reason) => Err(Refusal::NotProved { reason, warnings: proof.warnings }.into()),
        None => Ok(proof),
    }
}

/// Why the proof falls short of the `outputs` that were asked for, if it does. A variable needs
/// constants A and B, an expression needs some claim, and the iterations need an upper bound.
fn unmet(program: &Program, outputs: &[String], proof: &Proof) -> Option<String> {
    let claims = proof.verified.claims();
    if outputs.is_empty() || claims.exit_code() != 0 {
        return None;
    }
    let claimed = |name: &str| claims.outputs.iter().any(|output| output.variable == name);
    let fails = |(name, _): &&(String, _)| {
        program.variables.contains(&name.as_str().into()) || !claimed(name)
    };
    if let Some((output, reason)) = proof.unproved.iter().find(fails) {
        return Some(format!("no sensitivity claim on {output}\n{reason}"));
    }
    let Bounds { upper, piecewise_upper, .. } = &claims.iterations;
    let is_unbounded = upper.is_none() && piecewise_upper.is_none();
    (is_unbounded && outputs.iter().any(|output| output == ITERATIONS)).then(|| {
        "no polynomial upper bound on the iterations was found\n\
         the program stops with probability 1; a bound in `assume`, or a higher --degree, may help"
            .into()
    })
}

/// Whether a short search shows that `source` stops, within what is left of the timeout.
fn is_shown_to_stop(source: &str, options: &Options, began: Instant) -> bool {
    let timeout = options.timeout.map(|timeout| timeout.saturating_sub(began.elapsed()));
    let Ok(mut program) = within_limits(|| parse_program(source)) else { return false };
    program.claims.clear();
    let options = Options {
        outputs: vec![ITERATIONS.into()],
        degree: Some(options.degree.unwrap_or(2).min(2)),
        effort: options.effort.min(Effort::Normal),
        timeout,
        ..Options::default()
    };
    timeout != Some(Duration::ZERO)
        && searched(source, &program, &options, &mut Trace::default())
            .is_ok_and(|proof| proof.verified.claims().stops)
}

/// Runs the search that the effort names.
fn searched(
    source: &str,
    program: &Program,
    options: &Options,
    trace: &mut Trace,
) -> Result<Proof, Refusal> {
    let Options { outputs, eta, epsilon, degree, timeout, effort, at } = options;
    let request = Request {
        source,
        outputs,
        at: at.as_deref(),
        eta,
        epsilon: epsilon.as_deref(),
        degree: degree.map(|degree| degree.clamp(1, Limit::Degree.maximum())),
        effort: *effort,
        deadline: timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
    };
    if *effort != Effort::Paper {
        return search::prove(&within_limits(|| Subject::new(program))?, &request, trace);
    } else if at.is_some() {
        return Err(Refusal::Usage(
            "--at is outside the paper's rules; drop `--effort paper`".into(),
        ));
    } else if let Some((at, construct)) = program.novelty {
        return Err(Error::Unsupported(at, construct).into());
    }
    let mut prover = Prover::default();
    let accepted = paper::prove(program, &request, Acceptance::File, &mut prover);
    trace.count(prover.tally);
    trace.note_total();
    let Accepted { file, unproved, warnings, .. } = accepted?;
    let (certificate, verified) =
        file.ok_or(Refusal::Rejected(Error::Format("it has no text".into())))?;
    Ok(Proof { certificate, verified, unproved, warnings })
}

impl From<Refusal> for ProveError {
    fn from(refusal: Refusal) -> ProveError {
        match refusal {
            Refusal::Program(error) => ProveError::Program(error),
            Refusal::Usage(text) => ProveError::Usage(text),
            Refusal::NotProved { reason, warnings } => {
                ProveError::NotProved([vec![reason], warnings].concat().join("\n"))
            }
            Refusal::Rejected(error) => ProveError::NotProved(format!(
                "this is a bug in senscert: the checker rejected what the search found: {error}"
            )),
        }
    }
}
