//! The pipeline: parse, search, certify, check.

use crate::paper::{self, Refusal, Request};
use crate::prover::Prover;
use senscert_check::syntax::parse_program;
use senscert_check::{Error, Limit, Verified, within_limits};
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
    let request = Request {
        outputs: &options.outputs,
        eta: &options.eta,
        epsilon: options.epsilon.as_deref(),
        degree: options.degree.unwrap_or(2).clamp(1, Limit::Degree.maximum()),
        timeout: options.timeout,
    };
    let paper::Proved { text, verified, unproved, warnings, .. } =
        paper::prove(source, &program, &request, &mut Prover::default())?;
    if let Some((output, reason)) = unproved.first().filter(|_| !options.outputs.is_empty()) {
        let reason = format!("no sensitivity claim on {output}\n{reason}");
        return Err(Refusal::NotProved { reason, warnings }.into());
    }
    Ok(Proof { certificate: text, verified, unproved, warnings })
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
