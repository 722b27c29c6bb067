//! A result with a quotient or a power needs a lemma which shows that those are defined.

use super::ledger::Candidate;
use super::state::Search;
use super::target::Cited;
use senscert_check::calculus::certificate::{Argument, Finding};
use senscert_check::syntax::{Claim, parse_function};

/// The result with that lemma among its own, if it needs one. `None` if it is not found.
pub fn result(search: &mut Search, (finding, mut lemmas): Cited) -> Option<Cited> {
    let (Finding::Exactly { mean: bound, .. }
    | Finding::Bound { bound, .. }
    | Finding::Sensitivity { bound, .. }) = &finding
    else {
        return Some((finding, lemmas));
    };
    if crate::writing::has_term(bound) {
        let defined = search.solver.attempt("that the bound is defined", |prover| {
            let mut bound = parse_function(bound)?;
            if !matches!(finding, Finding::Sensitivity { .. }) {
                bound = bound.in_pieces()?;
            }
            let candidate = Candidate::new("defined".into(), Argument::Defined(bound.to_string()));
            bound.is_partial().then(|| search.ledger.prove(prover, candidate)).transpose().map(Some)
        });
        lemmas.extend(defined?);
    }
    Some((finding, lemmas))
}

/// The lemmas which show that a claim's right side is defined: one, or none if it requires nothing.
pub fn claim(search: &mut Search, claim: &Claim) -> Option<Vec<String>> {
    if claim.requires.is_empty() {
        return Some(Vec::new());
    }
    let claims = &search.task.subject.program.claims;
    let number = 1 + claims.iter().position(|own| std::ptr::eq(own, claim))?;
    let stem = format!("the claim at line {} is defined", claim.at.line);
    Some(vec![search.prove(stem.clone(), Candidate::new(stem, Argument::ClaimDefined(number)))?])
}
