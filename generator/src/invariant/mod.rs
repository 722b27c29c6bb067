//! Infers an invariant for each node of a graph: the program's, or its twin's.

pub mod directions;
mod levels;

use crate::analysis::{flow, paths};
use crate::positivity::Prover;
use senscert_check::algebra::{Atom, Condition, Polynomial, Variables};
use senscert_check::calculus::rules::Frame;
use senscert_check::kernel::Goal;
use senscert_check::paper::rules::frame::disjuncts;
use senscert_check::{Error, Limit};

/// What to look for.
pub struct Request<'a> {
    /// Its invariants are known to hold.
    pub frame: &'a Frame,
    /// For each node, a condition that is expected to hold there, and is part of the result.
    pub given: Vec<Condition>,
    /// For each node, the polynomials whose lower bounds are wanted.
    pub directions: Vec<Vec<Polynomial>>,
    /// Variables that hold one of a few constants. Each of their values gets bounds of its own.
    pub flags: Variables,
}

/// The ways through each node's steps, as far as they concern `variables` and the tests.
pub fn ways(frame: &Frame, variables: Variables) -> Result<Vec<paths::Paths>, Limit> {
    let tracked = flow::feeding(&frame.graph, &flow::control(&frame.graph)? | &variables)?;
    let from = |node: &senscert_check::calculus::program::Node| {
        let mut all = paths::Paths::default();
        for entry in &node.steps {
            let paths = paths::of_step(&frame.graph, *entry, &tracked)?;
            all.ways.extend(paths.ways);
            all.premises.extend(paths.premises);
        }
        Ok(all)
    };
    frame.graph.nodes.iter().map(from).collect()
}

/// A condition for each node that every step seems to keep. `ways` must track every direction.
pub fn infer(
    prover: &mut Prover,
    request: &Request,
    ways: &[paths::Paths],
) -> Result<Vec<Condition>, Error> {
    let mut invariants = Vec::new();
    for (node, places) in levels::solve(prover, request, ways)?.into_iter().enumerate() {
        let given = &request.given[node];
        let context = Condition::all([request.frame.invariants[node].clone(), given.clone()]);
        let mut options = Vec::new();
        for atoms in places {
            options.push(Vec::from_iter(
                without_redundant(prover, atoms, &context)?.into_iter().map(Condition::Atom),
            ));
        }
        let shared = |part: &&Condition| options.iter().all(|option| option.contains(part));
        let common = Vec::from_iter(options.first().into_iter().flatten().filter(shared).cloned());
        options.iter_mut().for_each(|option| option.retain(|part| !common.contains(part)));
        let either = (options.len() != 1)
            .then(|| Condition::Any(options.into_iter().map(Condition::All).collect()));
        invariants.push(Condition::all([given.clone()].into_iter().chain(common).chain(either)));
    }
    Ok(invariants)
}

/// Drops each relation that the other linear atoms imply in `context`. Bounds on single variables
/// stay, unless the context has them, since they cost an LP little.
fn without_redundant(
    prover: &mut Prover,
    mut atoms: Vec<Atom>,
    context: &Condition,
) -> Result<Vec<Atom>, Limit> {
    let linear = |atom: &&Atom| atom.direction.degree() == 1;
    let known = context.clone().conjuncts();
    let known = Vec::from_iter(
        known.iter().filter(|part| matches!(part, Condition::Atom(_))).flat_map(Condition::atoms),
    );
    let conjunction = |atoms: Vec<&Atom>| {
        disjuncts(&Condition::All(atoms.into_iter().cloned().map(Condition::Atom).collect()))
    };
    let Some(base) = conjunction(known.clone())?.pop() else { return Ok(atoms) };
    atoms.retain(|atom| !base.entails(atom));
    // The longest relations go first, so that simple ones are what is left.
    atoms.sort_by_key(|atom| atom.direction.terms().len());
    for position in (0..atoms.len()).rev() {
        if linear(&&atoms[position]) && atoms[position].direction.terms().len() > 1 {
            let atom = atoms.remove(position);
            let others =
                conjunction(atoms.iter().chain(known.iter().copied()).filter(linear).collect())?
                    .pop();
            let goal = Goal { value: atom.value()?, strict: atom.strict };
            // Both halves of an equation stay, so that a witness can solve it.
            let is_equation = atoms.contains(&Atom { strict: false, ..atom.negated()? })
                && atom.direction.terms().len() <= 2;
            let implied = prover.witness(&others.unwrap_or_default(), &goal)?.is_some();
            if !implied || (is_equation && !is_pinned(&atom, &atoms)?) {
                atoms.insert(position, atom);
            }
        }
    }
    Ok(atoms)
}

/// Whether `atoms` give one of the atom's variables a single value.
fn is_pinned(atom: &Atom, atoms: &[Atom]) -> Result<bool, Limit> {
    for bound in atoms.iter().filter(|bound| bound.direction.terms().len() == 1) {
        let concerns =
            bound.direction.reads().all(|name| atom.direction.reads().any(|own| own == name));
        if concerns && atoms.contains(&Atom { strict: false, ..bound.negated()? }) {
            return Ok(true);
        }
    }
    Ok(false)
}
