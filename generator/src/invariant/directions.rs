//! The polynomials whose lower bounds are tried as invariants of the program.

use crate::analysis::flow;
use crate::analysis::is_draw;
use crate::analysis::paths::{Paths, SymbolicPath};
use crate::search::tactics::paper::conserved;
use crate::tuning::{MAX_RELATED, MAX_SUGGESTIONS};
use senscert_check::algebra::{Atom, Polynomial, Rational, Variable, Variables};
use senscert_check::calculus::program::{END, Op, START};
use senscert_check::calculus::rules::Frame;
use senscert_check::{Error, Limit};
use std::collections::{BTreeMap, BTreeSet};

/// Each of `lines` and its negation, scaled, and each once.
pub fn both_ways(lines: impl IntoIterator<Item = Polynomial>) -> Result<Vec<Polynomial>, Limit> {
    let mut directions = BTreeSet::new();
    for line in lines.into_iter().filter(|line| line.degree() > 0) {
        let atom = Atom::new(&line, false)?;
        directions.extend([atom.negated()?.direction, atom.direction]);
    }
    Ok(directions.into_iter().collect())
}

/// Each of `tracked` alone, and relations between those that are `live` at a node: from the tests,
/// the domain and the assignments, from pairs, and from what the steps conserve.
pub fn of_program(
    frame: &Frame,
    ways: &[Paths],
    tracked: &Variables,
    live: &[Variables],
) -> Result<Vec<Vec<Polynomial>>, Error> {
    let (graph, assigned) = (&frame.graph, flow::assigned(&frame.graph));
    let domain = frame.invariants[START].atoms();
    let mut suggested = Vec::from_iter(domain.iter().map(|atom| atom.direction.clone()));
    let mut copies = Vec::new();
    for op in graph.ops() {
        match op {
            Op::Test(test) | Op::Require(test, _) => {
                suggested.extend(test.atoms().iter().map(|atom| atom.direction.clone()))
            }
            Op::Assign(values) => {
                for (name, value) in
                    values.iter().filter(|(name, value)| !value.reads().any(|read| read == *name))
                {
                    let steady = value
                        .terms()
                        .iter()
                        .filter(|(monomial, _)| !monomial.factors().iter().any(is_draw));
                    copies.push(
                        (&Polynomial::variable(name) - &Polynomial::collect(steady.cloned())?)?,
                    );
                }
            }
            _ => {}
        }
    }
    let curved = Vec::from_iter(
        domain.iter().map(|atom| atom.direction.clone()).filter(|line| line.degree() > 1),
    );
    suggested.extend(copies);
    suggested.retain(|line| line.degree() == 1 && line.terms().len() > 1);
    let strides = strides(ways)?;

    let mut directions = vec![Vec::new(); graph.nodes.len()];
    for node in START + 1..graph.nodes.len() {
        let related = &(&live[node] & tracked);
        let mut lines =
            Vec::from_iter(tracked.iter().filter(|name| !is_draw(name)).map(Polynomial::variable));
        let within = |line: &&Polynomial| line.reads().all(|name| related.contains(name));
        if node != END {
            let distinct = BTreeSet::from_iter(suggested.iter().filter(within));
            lines.extend(distinct.into_iter().take(MAX_SUGGESTIONS).cloned());
            lines.extend(pairs(related, &assigned, &strides)?);
            let returning = Vec::from_iter(
                ways[node]
                    .ways
                    .iter()
                    .filter(|(target, _)| *target == node)
                    .map(|(_, way)| &way.update),
            );
            let moving = &(related & &assigned);
            for updates in returning.chunks(1).take(MAX_SUGGESTIONS / 4).chain([&returning[..]]) {
                lines.extend(conserved(updates, moving)?);
            }
        }
        lines.retain(|line| line.reads().any(|name| assigned.contains(name)));
        lines.extend(before_draws(&lines, node, &flow::held(graph, node)?, ways)?);
        directions[node] = both_ways(lines)?;
        directions[node].extend(
            curved
                .iter()
                .filter(within)
                .filter(|line| line.reads().any(|name| assigned.contains(name)))
                .cloned(),
        );
    }
    Ok(directions)
}

/// The constants by which each variable can move in one step, at the extremes of its draws.
fn strides(ways: &[Paths]) -> Result<BTreeMap<Variable, BTreeSet<Rational>>, Limit> {
    let mut strides: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for (_, SymbolicPath { guard, update }) in
        ways.iter().skip(START + 1).flat_map(|paths| &paths.ways)
    {
        'variables: for (name, image) in update {
            let (mut low, mut high) = (Rational::ZERO, Rational::ZERO);
            for (monomial, coefficient) in (image - &Polynomial::variable(name))?.terms() {
                let ends = match monomial.factors() {
                    [] => Some([Rational::ONE, Rational::ONE]),
                    [draw] if is_draw(draw) => {
                        senscert_check::calculus::proof::bernstein::interval(guard, draw)?
                    }
                    _ => None,
                };
                let Some([a, b]) = ends.map(|ends| ends.map(|end| &end * coefficient)) else {
                    continue 'variables;
                };
                (low, high) = (&low + (&a).min(&b), &high + (&a).max(&b));
            }
            strides
                .entry(name.clone())
                .or_default()
                .extend([low, high].into_iter().filter(|end| !end.is_zero()));
        }
    }
    Ok(strides)
}

/// For two variables: their sum, their difference, and what their extreme strides leave unchanged.
fn pairs(
    variables: &Variables,
    assigned: &Variables,
    strides: &BTreeMap<Variable, BTreeSet<Rational>>,
) -> Result<Vec<Polynomial>, Limit> {
    let extremes = |name| {
        Vec::from_iter(
            strides.get(name).into_iter().flat_map(|all| all.first().into_iter().chain(all.last())),
        )
    };
    let mut lines = Vec::new();
    for (position, x) in variables.iter().enumerate().filter(|_| variables.len() <= MAX_RELATED) {
        for y in variables
            .iter()
            .skip(position + 1)
            .filter(|y| assigned.contains(x) || assigned.contains(*y))
        {
            let signs = [(&Rational::ONE, &Rational::ONE), (&Rational::ONE, &-&Rational::ONE)];
            let ratios =
                extremes(x).into_iter().flat_map(|a| extremes(y).into_iter().map(move |b| (b, a)));
            for (a, b) in signs.into_iter().chain(ratios) {
                lines.push(
                    (&Polynomial::variable(x).scaled(a)? - &Polynomial::variable(y).scaled(b)?)?,
                );
            }
        }
    }
    Ok(lines)
}

/// At a cover: each draw that it holds, and each line less what those draws have added to it.
fn before_draws(
    lines: &[Polynomial],
    node: usize,
    held: &Variables,
    ways: &[Paths],
) -> Result<Vec<Polynomial>, Limit> {
    let mut found = Vec::from_iter(held.iter().map(Polynomial::variable));
    let arriving = ways.iter().flat_map(|paths| &paths.ways).filter(|(target, _)| *target == node);
    for (_, SymbolicPath { update, .. }) in
        arriving.take(if held.is_empty() { 0 } else { MAX_SUGGESTIONS })
    {
        for line in lines {
            let mut rest = line.clone();
            for (draw, image) in held.iter().filter_map(|draw| update.get_key_value(draw)) {
                let Some((monomial, scale)) = image.terms().first().filter(|_| image.degree() == 1)
                else {
                    continue;
                };
                let share = line.substitute(update)?.coefficient(monomial.factors()).over(scale)?;
                rest = (&rest - &Polynomial::variable(draw).scaled(&share)?)?;
            }
            found.push(rest);
        }
    }
    Ok(found)
}
