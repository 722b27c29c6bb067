//! Proves how much the expected output of a probabilistic program can change with its input.
//!
//! [`prove`] searches for a certificate, and returns it only once [`senscert_check::verify`] has
//! accepted it.
//!
//! ```
//! let program = "while x >= 1 do x := x - unif(0, 2); n := n + 1 od";
//! let proof = senscert::prove(program, &senscert::Options::default())?;
//!
//! let claims = proof.verified.claims();
//! assert_eq!(claims.loops[0].eta.to_string(), "x - 1");
//! assert_eq!(claims.outputs[1].variable, "n");
//! assert_eq!(claims.outputs[1].sensitivity[0].a.to_string(), "2");
//!
//! // Anyone can check the certificate again, without this crate.
//! senscert_check::verify(&proof.certificate)?.is_about(program)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod advice;
mod analysis;
mod budget;
#[doc(hidden)]
pub mod cli;
mod compare;
#[doc(hidden)]
pub mod import;
mod invariant;
mod numeric;
mod parallel;
mod positivity;
mod present;
mod prove;
mod search;
mod simulate;
mod symbolic;
mod synthesis;
mod trace;
mod tuning;
mod writing;

pub use prove::{Options, Proof, ProveError, prove};
pub use search::Effort;
