//! Format 2: the expectation calculus, for any program.
//!
//! `program` turns the text into steps between nodes, `rules` derives each lemma's obligations from
//! those steps, and `proof` holds each obligation against its witness.

pub mod certificate;
pub mod program;
pub mod proof;
mod results;
pub mod rules;

use crate::syntax::parse_program;
use crate::{Claims, Error};
use certificate::Certificate;
use program::Subject;
use proof::{Kernel, Witnesses};
use rules::Theory;

/// The claims that follow if `kernel` is right about every leaf of every witness.
pub fn derive(certificate: &Certificate, kernel: &mut dyn Kernel) -> Result<Claims, Error> {
    let program = parse_program(&certificate.program)?;
    let subject = Subject::new(&program)?;
    subject.input("example", &certificate.example)?;
    let mut theory = Theory::new(&subject);
    for lemma in &certificate.lemmas {
        let mut witnesses = Witnesses::new(lemma, kernel)?;
        theory.add(lemma, &mut witnesses)?;
        witnesses.finish()?;
    }
    results::claims(&theory, &certificate.results)
}
