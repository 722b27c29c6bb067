//! Where every input that varies is whole, an affine bound gives a linear one.

use crate::search::ledger::Draft;
use crate::search::search::Search;
use crate::search::target::{Target, constants};
use senscert_check::Rational;
use senscert_check::calculus::certificate::Argument;

pub fn run(search: &mut Search, target: &mut Target) {
    if !target.wants_sensitivity()
        || !search.subject.vary.is_subset(&search.subject.program.integers)
    {
        return;
    }
    let known = search.ledger.sensitivities(&target.payoff).into_iter();
    let slopes = known
        .filter_map(|(lemma, _, bound)| constants(&bound).map(|(a, b)| (&a + &b, lemma, bound)));
    if let Some((slope, lemma, bound)) = slopes.min()
        && search.improves(target, &(slope, Rational::ZERO))
    {
        let by = Argument::Whole { of: target.of(), given: bound.to_string() };
        let draft = Draft::new(format!("whole inputs for {}", target.label()), by, [lemma]);
        search.attempt("whole inputs", |search| search.prove(draft).map(Some));
    }
}
