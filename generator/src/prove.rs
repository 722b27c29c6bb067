//! The pipeline: parse, search, certify, check.

use crate::positivity::Prover;
use crate::search::tactics::paper::{self, Refusal};
use crate::search::{self, Effort};
use crate::trace::Trace;
use senscert_check::calculus::program::Subject;
use senscert_check::syntax::parse_program;
use senscert_check::{Error, Limit, Verified, within_limits};
use std::time::Duration;

/// What to prove, and how hard to try. The default needs no tuning.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The variables or polynomials to make claims on. Each variable must get a claim `A·δ + B`.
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

pub(crate) fn traced(
    source: &str,
    options: &Options,
    trace: &mut Trace,
) -> Result<Proof, ProveError> {
    let program = within_limits(|| parse_program(source))?;
    let Options { outputs, eta, epsilon, degree, timeout, effort } = options;
    let (epsilon, degree) =
        (epsilon.as_deref(), degree.map(|degree| degree.clamp(1, Limit::Degree.maximum())));
    let proof = if *effort == Effort::Paper {
        if let Some((at, construct)) = program.novelty {
            return Err(Error::Unsupported(at, construct).into());
        }
        let request = paper::Request {
            outputs,
            eta,
            epsilon,
            degree: degree.unwrap_or(2),
            frugal: false,
            timeout: *timeout,
        };
        let mut prover = Prover::default();
        let proved = paper::prove(source, &program, &request, paper::Acceptance::File, &mut prover);
        trace.note(prover.tally);
        let paper::Proved { file, unproved, warnings, .. } = proved?;
        let (text, verified) =
            file.ok_or(Refusal::Rejected(Error::Format("it has no text".into())))?;
        Proof { certificate: text, verified, unproved, warnings }
    } else {
        let subject = within_limits(|| Subject::new(&program))?;
        let request = search::Request {
            source,
            outputs,
            eta,
            epsilon,
            degree,
            effort: *effort,
            timeout: *timeout,
        };
        let search::Proved { text, verified, unproved, warnings } =
            search::prove(&subject, &request, trace)?;
        Proof { certificate: text, verified, unproved, warnings }
    };
    // A variable that was asked for needs constants, and an expression needs some claim.
    let claimed =
        |name: &str| proof.verified.claims().outputs.iter().any(|output| output.variable == name);
    let fails = |(name, _): &&(String, _)| {
        program.variables.contains(&name.as_str().into()) || !claimed(name)
    };
    match proof
        .unproved
        .iter()
        .find(fails)
        .filter(|_| !outputs.is_empty() && proof.verified.claims().exit_code() == 0)
    {
        Some((output, reason)) => {
            let reason = format!("no sensitivity claim on {output}\n{reason}");
            Err(Refusal::NotProved { reason, warnings: proof.warnings }.into())
        }
        None => Ok(proof),
    }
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
