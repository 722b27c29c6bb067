//! The polynomials whose lower bounds are tried as invariants.

use crate::search::tactics::paper::control;
use senscert_check::Limit;
use senscert_check::algebra::{
    Atom, Condition, Polynomial, Rational, Substitution, Variable, Variables,
};
use senscert_check::paper::semantics::{Model, Path, Stage};
use std::collections::BTreeMap;

/// Relations between pairs are tried among at most this many variables.
const MAX_RELATED: usize = 5;
/// At most this many tests, and this many paths, suggest directions.
const MAX_SUGGESTIONS: usize = 8;

/// Each direction, and whether a strict bound on it is worth looking for.
pub type Directions = BTreeMap<Polynomial, bool>;

/// For each stage, the variables whose range can matter there or later. A counter that nothing
/// reads is not among them, and bounding it would only slow every LP.
pub fn relevant(model: &Model) -> Result<Vec<Variables>, Limit> {
    let (mut sets, mut later) = (Vec::new(), Variables::new());
    for stage in model.stages.iter().rev() {
        later.extend(control::compared(stage));
        for (name, image) in stage.paths.iter().flat_map(|path| &path.update) {
            let moves = if stage.guard.is_some() {
                (image - &Polynomial::variable(name))?
            } else {
                image.clone()
            };
            later.extend(moves.reads().filter(|name| model.variables.contains(*name)).cloned());
        }
        sets.push(later.clone());
    }
    sets.reverse();
    Ok(sets)
}

/// The directions for stage `index`. A loop's must already be bounded at its entry.
pub fn of_stage(
    model: &Model,
    index: usize,
    entry: &Condition,
    relevant: &Variables,
) -> Result<Directions, Limit> {
    let stage = &model.stages[index];
    let known =
        if stage.guard.is_some() { entry.reads() } else { &entry.reads() | &stage.assigned };
    let variables = &known & relevant;
    let guards = model.stages[index..].iter().filter_map(|stage| stage.guard).take(MAX_SUGGESTIONS);
    let guards = Vec::from_iter(guards.flat_map(Condition::atoms));
    let mut directions = Directions::new();
    let mut add = |value: &Polynomial, strict: bool| -> Result<(), Limit> {
        if value.degree() > 0 && value.reads().all(|name| variables.contains(name)) {
            *directions.entry(Atom::new(value, false)?.direction).or_default() |= strict;
        }
        Ok(())
    };

    // A non-linear guard already bounds its own polynomial wherever the loop runs.
    let own = stage.guard.map(Condition::atoms).unwrap_or_default();
    let repeats_guard = |atom: &Atom| {
        atom.direction.degree() > 1 && own.iter().any(|g| g.direction == atom.direction)
    };
    for atom in entry.atoms().into_iter().filter(|atom| !repeats_guard(atom)) {
        add(&atom.direction, atom.strict)?;
    }
    let tests = stage.paths.iter().take(MAX_SUGGESTIONS).flat_map(|path| path.tests.atoms());
    let mut lines =
        Vec::from_iter(variables.iter().map(|name| (Polynomial::variable(name), false)));
    let compared = guards.iter().copied().chain(tests).filter(|atom| atom.direction.degree() == 1);
    lines.extend(compared.map(|atom| (atom.direction.clone(), atom.strict)));
    if guards.iter().chain(&entry.atoms()).all(|atom| atom.direction.degree() <= 1) {
        lines.extend(relations(stage, &variables)?.into_iter().map(|line| (line, false)));
    }
    for (line, strict) in lines {
        add(&line, strict)?;
        add(&(-&line)?, false)?;
    }
    Ok(directions)
}

/// Linear forms in several variables that the stage may keep bounded.
fn relations(stage: &Stage, variables: &Variables) -> Result<Vec<Polynomial>, Limit> {
    let mut found = Vec::new();
    let paths = &stage.paths[..stage.paths.len().min(MAX_SUGGESTIONS)];
    if stage.guard.is_some() {
        let updates = Vec::from_iter(stage.paths.iter().map(|path| &path.update));
        found.extend(conserved(&updates, &(variables & &stage.assigned))?);
    } else {
        for (name, image) in paths.iter().flat_map(|path| &path.update) {
            let stays =
                |read: &Variable| !stage.assigned.contains(read) && !stage.draws.contains_key(read);
            let steady =
                image.terms().iter().filter(|(monomial, _)| monomial.factors().iter().all(stays));
            found.push((&Polynomial::variable(name) - &Polynomial::collect(steady.cloned())?)?);
        }
    }
    for (position, x) in variables.iter().enumerate().filter(|_| variables.len() <= MAX_RELATED) {
        for y in variables.iter().skip(position + 1) {
            let combined = |a: &Rational, b: &Rational| {
                &Polynomial::variable(x).scaled(a)? - &Polynomial::variable(y).scaled(b)?
            };
            if stage.guard.is_some() && (stage.assigned.contains(x) || stage.assigned.contains(y)) {
                found.extend([
                    combined(&Rational::ONE, &Rational::ONE)?,
                    combined(&Rational::ONE, &-&Rational::ONE)?,
                ]);
            }
            // The forms that an extreme step of some path leaves unchanged.
            for path in paths.iter().filter(|_| stage.guard.is_some()) {
                for x_step in extreme_steps(stage, path, x)? {
                    for y_step in extreme_steps(stage, path, y)? {
                        found.push(combined(&y_step, &x_step)?);
                    }
                }
            }
        }
    }
    Ok(found)
}

/// The least and greatest step of `name`, if it moves by a constant plus multiples of draws.
fn extreme_steps(stage: &Stage, path: &Path, name: &Variable) -> Result<Vec<Rational>, Limit> {
    let (mut low, mut high) = (Rational::ZERO, Rational::ZERO);
    for (monomial, coefficient) in (&path.image(name) - &Polynomial::variable(name))?.terms() {
        let (a, b) = match monomial.factors() {
            [] => (Rational::ONE, Rational::ONE),
            [draw] => match stage.draws.get(draw).and_then(|draw| draw.bounded()) {
                Some(distribution) => distribution.hull(),
                None => return Ok(Vec::new()),
            },
            _ => return Ok(Vec::new()),
        };
        let (a, b) = (coefficient * &a, coefficient * &b);
        (low, high) = (&low + (&a).min(&b), &high + (&a).max(&b));
    }
    Ok(if low == high { vec![low] } else { vec![low, high] })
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
