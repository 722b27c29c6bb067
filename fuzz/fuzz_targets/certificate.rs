//! Any bytes get a verdict, and the verdict is safe to print on a terminal.

#![no_main]

use senscert_check::calculus::proof::{Exact, Kernel, Leaf};
use senscert_check::calculus::{self, certificate::PaperProof};
use senscert_check::syntax::{Program, decode, is_deceptive};
use senscert_check::{Claims, Error, Flaw, Limit, verify, within_limits};
use senscert_check::{algebra::Region, file::File, kernel::Goal};

/// Believes every leaf, so that a changed file still reaches the later lemmas and the results.
struct Credulous;

impl Kernel for Credulous {
    fn check(
        &mut self,
        name: &str,
        region: &Region,
        goal: &Goal,
        leaf: &Leaf,
    ) -> Result<Result<(), Flaw>, Limit> {
        Exact.check(name, region, goal, leaf).map(|_| Ok(()))
    }

    fn paper(&mut self, program: &Program, proof: &PaperProof) -> Result<Claims, Error> {
        Exact.paper(program, proof)
    }
}

fn assert_printable(verdict: &Result<String, Error>) {
    let shown = verdict.clone().unwrap_or_else(|error| error.to_string());
    assert!(!shown.chars().any(is_deceptive), "{shown:?}");
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = decode(bytes);
    let verdict = text.clone().and_then(|text| Ok(verify(&text)?.claims().to_string()));
    assert_printable(&verdict);
    if let Ok(File::Calculus(certificate)) = text.and_then(|text| File::parse(&text)) {
        let believed =
            within_limits(|| Ok(calculus::derive(&certificate, &mut Credulous)?.to_string()));
        assert_printable(&believed);
        assert!(verdict.is_err() || verdict == believed, "{verdict:?} is not {believed:?}");
    }
});
