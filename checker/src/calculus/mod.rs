//! Formats 2 and 3: the expectation calculus, for any program.
//!
//! `program` turns the text into steps between nodes, `rules` derives each lemma's obligations from
//! those steps, and `proof` holds each obligation against its witness.

pub mod certificate;
pub mod program;
pub mod proof;
mod results;
pub mod rules;
mod verdict;

use crate::syntax::{Version, parse_program_in};
use crate::{Claims, Error};
use certificate::Certificate;
use program::Subject;
use proof::{Kernel, Witnesses};
use rules::Theory;

/// The claims that follow if `kernel` is right about every leaf of every witness.
pub fn derive(certificate: &Certificate, kernel: &mut dyn Kernel) -> Result<Claims, Error> {
    let version = certificate.format().unwrap_or(Version::Calculus);
    let program = parse_program_in(&certificate.program, version)?;
    let subject = Subject { version, ..Subject::new(&program)? };
    subject.input("example", &certificate.example)?;
    let mut theory = Theory::new(&subject);
    for lemma in &certificate.lemmas {
        let mut witnesses = Witnesses::new(lemma, version, kernel)?;
        theory.add(lemma, &mut witnesses)?;
        witnesses.finish()?;
    }
    results::claims(&theory, &certificate.results)
}
