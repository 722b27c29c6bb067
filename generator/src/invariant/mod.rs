//! Invariants by abstract interpretation on *template polyhedra*, with widening and narrowing.
//!
//! The caller chooses some polynomials for each location, its *directions*. The engine finds a
//! *level* for each, so that `direction ≥ level` holds whenever a run is there. Each level is the
//! optimum of a small LP. For `x := 0; while x < 10 do x := x + 1 od` and the directions x and −x,
//! it finds `x ≥ 0` and `−x ≥ −11`.
//!
//! The paper's stages, the program's graph and its twin are each posed as a `TransitionSystem`.
//! Nothing here is trusted: the checker's rules prove each invariant before it is used.

pub mod directions;
mod fixpoint;
mod level;
#[cfg(test)]
mod tests;

pub use fixpoint::solve;

use crate::analysis::paths::{Paths, SymbolicPath};
use crate::positivity::Prover;
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Condition, Polynomial, Region, Variables};
use senscert_check::calculus::program::Point;
use senscert_check::calculus::rules::Frame;
use senscert_check::kernel::Goal;

/// Runs start at location 0.
pub struct TransitionSystem<'a> {
    pub locations: Vec<Location<'a>>,
    pub whole: &'a Variables,
    /// Variables that hold one of a few constants. Each *mode*, a choice of their values, gets
    /// levels of its own.
    pub flags: &'a Variables,
    /// Whether to use hypotheses of any degree, and to keep levels exact however long they are.
    /// The paper's constants are exact optima, so they need that. Its systems have no flags.
    pub thorough: bool,
}

pub struct Location<'a> {
    /// What holds whenever a run leaves it.
    pub known: Condition,
    /// Each path from it, with the location where that ends.
    pub paths: &'a [(usize, SymbolicPath)],
    /// Each direction, and whether a strict bound on it is worth looking for.
    pub directions: Vec<(Polynomial, bool)>,
    /// Whether it is the head of a loop, where levels are widened.
    pub is_head: bool,
}

/// An invariant for each node of a graph, besides those that the `frame` has. What is `given` at a
/// node is taken on trust, and is part of the result. `paths` must track every direction.
pub fn infer(
    prover: &mut Prover,
    frame: &Frame,
    paths: &[Paths],
    (given, directions): (Vec<Condition>, Vec<Vec<Polynomial>>),
    flags: &Variables,
) -> Result<Vec<Condition>, Limit> {
    let location = |(node, directions): (usize, Vec<Polynomial>)| Location {
        known: Condition::all([frame.invariants[node].clone(), given[node].clone()]),
        paths: &paths[node].onward,
        directions: directions.into_iter().map(|direction| (direction, false)).collect(),
        is_head: matches!(frame.graph.nodes[node].point, Point::Loop(_)),
    };
    let locations = directions.into_iter().enumerate().map(location).collect();
    let system = TransitionSystem { locations, whole: &frame.whole, flags, thorough: false };
    let mut invariants = Vec::new();
    for ((modes, location), given) in
        solve(prover, &system)?.into_iter().zip(&system.locations).zip(given)
    {
        let mut options = Vec::new();
        for atoms in modes {
            options.push(Vec::from_iter(
                simplified(prover, atoms, &location.known)?.into_iter().map(Condition::Atom),
            ));
        }
        let shared = |part: &&Condition| options.iter().all(|option| option.contains(part));
        let common = Vec::from_iter(options.first().into_iter().flatten().filter(shared).cloned());
        options.iter_mut().for_each(|option| option.retain(|part| !common.contains(part)));
        let either = (options.len() != 1)
            .then(|| Condition::Any(options.into_iter().map(Condition::All).collect()));
        invariants.push(Condition::all([given].into_iter().chain(common).chain(either)));
    }
    Ok(invariants)
}

fn is_linear(atom: &&Atom) -> bool {
    atom.direction.degree() == 1
}

/// The atoms that say something beyond the inequalities of `context`.
fn simplified(
    prover: &mut Prover,
    mut atoms: Vec<Atom>,
    context: &Condition,
) -> Result<Vec<Atom>, Limit> {
    let parts = context.clone().conjuncts();
    let known =
        parts.iter().filter(|part| matches!(part, Condition::Atom(_))).flat_map(Condition::atoms);
    let Some(known) = Region::default().and(known)? else { return Ok(atoms) };
    atoms.retain(|atom| !known.entails(atom));
    // The longest relations are dropped first, so that simple ones are what is left.
    atoms.sort_by_key(|atom| atom.direction.terms().len());
    let context = Vec::from_iter(Region::default().and(known.atoms().iter().filter(is_linear))?);
    without_redundant(prover, atoms, &context, is_half_of_an_equation)
}

/// Drops each linear relation that the other linear atoms imply in every region of `context`, last
/// first, unless it is `needed`. Bounds on single variables stay, since their products make witnesses.
pub fn without_redundant(
    prover: &mut Prover,
    mut atoms: Vec<Atom>,
    context: &[Region],
    needed: impl Fn(&Atom, &[Atom]) -> Result<bool, Limit>,
) -> Result<Vec<Atom>, Limit> {
    for position in (0..atoms.len()).rev() {
        if is_linear(&&atoms[position]) && atoms[position].direction.terms().len() > 1 {
            let atom = atoms.remove(position);
            let (goal, mut implied) =
                (Goal { value: atom.value()?, strict: atom.strict }, !needed(&atom, &atoms)?);
            for region in context {
                if implied && let Some(region) = region.and(atoms.iter().filter(is_linear))? {
                    implied = prover.witness(&region, &goal)?.is_some();
                }
            }
            if !implied {
                atoms.insert(position, atom);
            }
        }
    }
    Ok(atoms)
}

/// Whether the `others` have the opposite half of an equation between two variables, and fix
/// neither of them. A witness can solve an equation only if it has both halves.
fn is_half_of_an_equation(atom: &Atom, others: &[Atom]) -> Result<bool, Limit> {
    let has_opposite =
        |own: &Atom| Ok::<_, Limit>(others.contains(&Atom { strict: false, ..own.negated()? }));
    for bound in others.iter().filter(|bound| bound.direction.terms().len() == 1) {
        if bound.direction.reads().all(|name| atom.direction.reads().any(|own| own == name))
            && has_opposite(bound)?
        {
            return Ok(false);
        }
    }
    Ok(atom.direction.terms().len() == 2 && has_opposite(atom)?)
}
