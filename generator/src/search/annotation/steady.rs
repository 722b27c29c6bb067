//! Steady states: bounds for a counted loop that contracts.
//!
//! If each round multiplies the distance from a centre by a rate below 1, then with N rounds left
//! the mean is at most `centre + rate^N·excess`. The rate multiplies an unknown, so it must be
//! guessed: the candidates are the factors by which one step scales a term of the basis.

use senscert_check::Error;
use senscert_check::algebra::{Function, Rational, Region};
use senscert_check::calculus::program::{Graph, flow::has_fixed_count};
use senscert_check::syntax::{Program, Statement, statements};

/// Each head that allows a steady state, with the rate that is number `choice` among its
/// candidates. `None` if a choice is given and no head has that many.
pub fn heads(
    program: &Program,
    graph: &Graph,
    bases: &[Vec<Function>],
    choice: Option<usize>,
) -> Result<Option<Vec<(usize, Rational)>>, Error> {
    let (Some(choice), mut heads) = (choice, Vec::new()) else { return Ok(Some(Vec::new())) };
    let loops =
        Vec::from_iter(statements(&program.body).into_iter().filter_map(Statement::as_loop));
    for cycle in graph.loops.iter().filter(|cycle| cycle.nodes.len() == 1 && !cycle.interrupted) {
        if let Some(repeat) = loops.iter().find(|repeat| repeat.at == cycle.at)
            && has_fixed_count(program, repeat)?
        {
            let head = cycle.nodes.start;
            heads.extend(
                rates(graph, head, &bases[head])?.get(choice).map(|rate| (head, rate.clone())),
            );
        }
    }
    Ok((!heads.is_empty()).then_some(heads))
}

/// The factors between 0 and 1 by which a step from `head` multiplies a term, largest first.
fn rates(graph: &Graph, head: usize, basis: &[Function]) -> Result<Vec<Rational>, Error> {
    let mut rates = Vec::new();
    for term in basis.iter().filter_map(Function::as_polynomial) {
        let Some((monomial, coefficient)) = term.terms().first() else { continue };
        let mut functions = vec![Function::default(); graph.nodes.len()];
        functions[head] = term.clone().into();
        let mean = graph.mean(graph.nodes[head].steps[0], &functions)?;
        // Within each guard, the mean is the sum of the pieces that this guard implies.
        for guard in mean.terms().keys() {
            let value =
                mean.on(guard)?.terms().get(&Region::default()).cloned().unwrap_or_default();
            let rate = value.coefficient(monomial.factors()).over(coefficient)?.abs();
            rates.extend((rate.is_positive() && rate < Rational::ONE).then_some(rate));
        }
    }
    rates.sort_by(|a, b| b.cmp(a));
    rates.dedup();
    Ok(rates)
}
