//! The directions that are tried at one stage.

use crate::analysis::paths::SymbolicPath;
use crate::invariant::directions::{conserved, stride};
use crate::search::tactics::paper::control;
use crate::tuning::paper::{MAX_RELATED, MAX_SUGGESTIONS};
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Condition, Polynomial, Rational, Variable, Variables};
use senscert_check::paper::semantics::{Model, Stage};
use std::collections::BTreeMap;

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
    (entry, paths): (&Condition, &[(usize, SymbolicPath)]),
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
        lines.extend(relations(stage, paths, &variables)?.into_iter().map(|line| (line, false)));
    }
    for (line, strict) in lines {
        add(&line, strict)?;
        add(&(-&line)?, false)?;
    }
    Ok(directions)
}

/// Linear forms in several variables that the stage may keep bounded.
fn relations(
    stage: &Stage,
    paths: &[(usize, SymbolicPath)],
    variables: &Variables,
) -> Result<Vec<Polynomial>, Limit> {
    let mut found = Vec::new();
    let paths = Vec::from_iter(paths.iter().take(MAX_SUGGESTIONS).map(|(_, path)| path));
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
                for x_step in stride(path, x)?.into_iter().flatten() {
                    for y_step in stride(path, y)?.into_iter().flatten() {
                        found.push(combined(&y_step, &x_step)?);
                    }
                }
            }
        }
    }
    Ok(found)
}
