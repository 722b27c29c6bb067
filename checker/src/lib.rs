//! The checker for senscert's certificates of expected sensitivity.
//!
//! [`verify`] parses the program inside a certificate, derives every obligation from that text,
//! and checks each witness in exact arithmetic. It is the only source of a [`Verified`].
//!
//! ```
//! let certificate = r#"(
//!     version: 1,
//!     program: "y := 2*x + unif(0, 1)",
//!     example: [],
//!     split: [],
//!     stages: [Block(establishes: "true")],
//!     iterations: (),
//!     outputs: [(
//!         variable: "y",
//!         envelopes: (upper: Some(["2*x + 1/2 - y"])),
//!         couplings: [],
//!     )],
//!     witnesses: [],
//! )"#;
//! let verified = senscert_check::verify(certificate)?;
//! let upper = verified.claims().outputs[0].bounds.upper.as_ref();
//! assert_eq!(upper.map(ToString::to_string).as_deref(), Some("2*x + 1/2"));
//! verified.is_about("y := x + x + unif(0, 1)  # the same program")?;
//!
//! let forged = certificate.replace("2*x + 1/2", "2*x + 1/3");
//! assert_eq!(senscert_check::verify(&forged).unwrap_err().exit_code(), 1);
//! # Ok::<(), senscert_check::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]
#![deny(clippy::float_arithmetic, clippy::unwrap_used, clippy::expect_used, clippy::panic)]

// The hidden modules are shared with the generator of the same version,
// and are not part of the stable API.
#[doc(hidden)]
pub mod algebra;
#[doc(hidden)]
pub mod calculus;
mod claims;
#[doc(hidden)]
pub mod distribution;
mod error;
#[doc(hidden)]
pub mod file;
#[doc(hidden)]
pub mod kernel;
#[doc(hidden)]
pub mod limits;
#[doc(hidden)]
pub mod paper;
mod reader;
#[doc(hidden)]
pub mod syntax;

pub use algebra::{Condition, Function, Polynomial, Rational};
pub use claims::{Bounds, Claims, LoopClaim, Metric, OutputClaim, Rule, Sensitivity, Side};
pub use claims::{Difference, Input, LocalSensitivity, Scheduled, Scheduler, Stated, Verdict};
pub use error::{Error, Flaw, Premise, Rejection};
pub use limits::Limit;
pub use syntax::{Construct, Fault, Position, read_file};

/// Claims that the checker has accepted.
#[derive(Clone, Debug)]
pub struct Verified {
    claims: Claims,
    source: String,
}

/// Checks the text of a certificate, whole. A valid one may leave a claim that its program states
/// open, or refute it: see [`Claims::stated`].
pub fn verify(text: &str) -> Result<Verified, Error> {
    within_limits(|| {
        let verdict = check(text);
        // The caller will print the verdict, so its length is paid for here.
        let shown = verdict.as_ref().map_or_else(Error::to_string, |v| v.claims.to_string());
        limits::spend(limits::PRINTING * shown.len())?;
        verdict
    })
}

fn check(text: &str) -> Result<Verified, Error> {
    match file::File::parse(text)? {
        file::File::Calculus(certificate) => {
            let claims = calculus::derive(&certificate, &mut calculus::proof::Exact)?;
            Ok(Verified { claims, source: certificate.program })
        }
        file::File::Paper(certificate) => {
            let program = syntax::parse_paper_program(&certificate.program)?;
            let model = paper::theorems::model(&program, &certificate.split)?;
            let mut witnesses = paper::witnesses::Witnesses::new(&certificate.witnesses)?;
            let claims = paper::theorems::derive(&model, &certificate, &mut witnesses)?;
            witnesses.finish()?;
            Ok(Verified { claims, source: certificate.program })
        }
    }
}

impl Verified {
    /// What was proved.
    pub fn claims(&self) -> &Claims {
        &self.claims
    }

    /// The text of the certificate's program.
    #[doc(hidden)]
    pub fn source(&self) -> &str {
        &self.source
    }

    /// Succeeds if `program` parses to the certificate's program. Comments and layout may differ.
    pub fn is_about(&self, program: &str) -> Result<(), Error> {
        let parse = |text| within_limits(|| syntax::parse_program(text));
        parse(program)?.is_same_as(&parse(&self.source)?).then_some(()).ok_or(Error::OtherProgram)
    }
}

/// Runs `job` under the limit on work. Printing stops short on an empty meter, so the result of a
/// job that empties it is never used.
#[doc(hidden)]
pub fn within_limits<T>(job: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    let (result, work) = limits::metered(Limit::Work.maximum(), job);
    if work < Limit::Work.maximum() { result } else { Err(Limit::Work.into()) }
}
