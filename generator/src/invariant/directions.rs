//! The choice of directions: the polynomials whose lower bounds are tried as invariants.
//!
//! They are read off the program: its variables, its tests and its copies `y := x`, sums that no step
//! changes, and for two variables with strides a and b the form `b·x − a·y`.

use crate::analysis::flow;
use crate::analysis::is_draw;
use crate::analysis::paths::{Paths, SymbolicPath};
use crate::symbolic::has_terms;
use crate::tuning::{MAX_RELATED, MAX_SUGGESTIONS};
use senscert_check::algebra::{Atom, Polynomial, Rational, Substitution, Variable, Variables};
use senscert_check::calculus::program::{END, Op, START};
use senscert_check::calculus::proof::bernstein::interval;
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
    paths: &[Paths],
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
    suggested.retain(|line| line.degree() == 1 && line.terms().len() > 1 && !has_terms(line));
    let strides = strides(paths)?;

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
                paths[node]
                    .onward
                    .iter()
                    .filter(|(target, _)| *target == node)
                    .map(|(_, path)| &path.update),
            );
            let moving = &(related & &assigned);
            for updates in returning.chunks(1).take(MAX_SUGGESTIONS / 4).chain([&returning[..]]) {
                lines.extend(conserved(updates, moving)?);
            }
        }
        lines.retain(|line| line.reads().any(|name| assigned.contains(name)));
        lines.extend(before_draws(&lines, node, &flow::held(graph, node)?, paths)?);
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
fn strides(paths: &[Paths]) -> Result<BTreeMap<Variable, BTreeSet<Rational>>, Limit> {
    let mut strides: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for (_, path) in paths.iter().skip(START + 1).flat_map(|paths| &paths.onward) {
        for name in path.update.keys() {
            let ends = stride(path, name)?.into_iter().flatten().filter(|end| !end.is_zero());
            strides.entry(name.clone()).or_default().extend(ends);
        }
    }
    Ok(strides)
}

/// The least and greatest step of `name`, if it moves by a constant plus multiples of bounded draws.
pub fn stride(path: &SymbolicPath, name: &Variable) -> Result<Option<[Rational; 2]>, Limit> {
    let (mut low, mut high, own) = (Rational::ZERO, Rational::ZERO, Polynomial::variable(name));
    for (monomial, coefficient) in (path.update.get(name).unwrap_or(&own) - &own)?.terms() {
        let ends = match monomial.factors() {
            [] => Some([Rational::ONE, Rational::ONE]),
            [draw] if is_draw(draw) => interval(&path.guard, draw)?,
            _ => None,
        };
        let Some([a, b]) = ends.map(|ends| ends.map(|end| &end * coefficient)) else {
            return Ok(None);
        };
        (low, high) = (&low + (&a).min(&b), &high + (&a).max(&b));
    }
    Ok(Some([low, high]))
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

/// At a cut point: each draw that it holds, and each line less what those draws have added to it.
fn before_draws(
    lines: &[Polynomial],
    node: usize,
    held: &Variables,
    paths: &[Paths],
) -> Result<Vec<Polynomial>, Limit> {
    let mut found = Vec::from_iter(held.iter().map(Polynomial::variable));
    let arriving =
        paths.iter().flat_map(|paths| &paths.onward).filter(|(target, _)| *target == node);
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

/// A basis of the linear forms in `variables` that no update changes, by Gaussian elimination.
pub fn conserved(
    updates: &[&Substitution],
    variables: &Variables,
) -> Result<Vec<Polynomial>, Limit> {
    let mut forms = Vec::from_iter(variables.iter().map(Polynomial::variable));
    for update in updates {
        let change = |form: &Polynomial| &form.substitute(update)? - form;
        let mut position = 0;
        while position < forms.len() {
            let Some((monomial, pivot)) = change(&forms[position])?.terms().first().cloned() else {
                position += 1;
                continue;
            };
            let removed = forms.remove(position);
            for form in &mut forms[position..] {
                let share = change(form)?.coefficient(monomial.factors()).over(&pivot)?;
                *form = (&*form - &removed.scaled(&share)?)?;
            }
        }
    }
    Ok(forms)
}
