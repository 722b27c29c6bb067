//! Two different whole inputs are at least 1 apart. So where every input that varies is whole,
//! `A·δ + B` gives the linear bound `(A + B)·δ`.

use crate::search::ledger::Candidate;
use crate::search::state::Search;
use crate::search::target::{Target, constants};
use senscert_check::Rational;
use senscert_check::calculus::certificate::Argument;

pub fn run(search: &mut Search, target: &mut Target) {
    let subject = search.task.subject;
    if !target.wants_sensitivity() || !subject.vary.is_subset(&subject.program.integers) {
        return;
    }
    let known = search.ledger.sensitivities(&target.payoff).into_iter();
    let slopes =
        known.filter_map(|own| constants(&own.value).map(|(a, b)| (&a + &b, own.lemma, own.value)));
    if let Some((slope, lemma, bound)) = slopes.min()
        && target.is_improved_by(&search.ledger, &(slope, Rational::ZERO))
    {
        let by = Argument::Whole { of: target.of(), given: bound.to_string() };
        let candidate = Candidate::new(format!("whole inputs for {}", target.label()), by);
        search.prove("whole inputs", Candidate { needs: vec![lemma], ..candidate });
    }
}
