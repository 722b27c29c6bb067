//! The fixed-point iteration on template polyhedra.
//!
//! Each level starts at its value on the first arrival, and is lowered to cover every further
//! arrival until nothing moves. At a loop's head, widening makes that end. Narrowing then tries the
//! levels again, as bounds after any one step, which recovers a bound such as `x ≥ −1` after a
//! guard `x ≥ 0`.

use super::level::{Level, extrapolated, least};
use super::{Location, TransitionSystem};
use crate::analysis::paths::SymbolicPath;
use crate::numeric::number::to_checker;
use crate::positivity::Prover;
use crate::positivity::cases::plan::{equation, refutation, up_to};
use crate::positivity::cases::terms;
use crate::symbolic::{has_terms, is_term};
use crate::tuning::{MAX_MODES, NARROWINGS};
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Condition, Polynomial, Region, Substitution, Variables};
use senscert_check::calculus::program::START;
use senscert_check::calculus::proof::rounded;
use senscert_check::limits::spend;
use senscert_check::paper::rules::frame::disjuncts;
use std::{borrow::Cow, collections::BTreeMap};

/// The bounds at one location in one mode, by direction.
#[derive(Clone, Default)]
struct Bounds {
    /// `None` if the direction has no lower bound.
    levels: Vec<Option<Level>>,
    /// The levels that each direction had before.
    history: Vec<Vec<Level>>,
}

/// By the values of the flags that are known.
type Modes = BTreeMap<Substitution, Bounds>;

/// A path that can be taken from a region, with the location and the mode where it ends.
struct Transition<'a> {
    region: Region,
    update: Cow<'a, Substitution>,
    target: usize,
    mode: Substitution,
}

struct Iteration<'a> {
    prover: &'a mut Prover,
    system: &'a TransitionSystem<'a>,
    modes: Vec<Modes>,
    /// From each location, under its present levels.
    transitions: Vec<Vec<Transition<'a>>>,
    /// The locations whose arrivals have changed.
    stale: Vec<bool>,
}

/// For each location, the bounds that hold in each mode in which it can be reached.
pub fn solve(prover: &mut Prover, system: &TransitionSystem) -> Result<Vec<Vec<Vec<Atom>>>, Limit> {
    let count = system.locations.len();
    let (modes, transitions) =
        (vec![Modes::new(); count], (0..count).map(|_| Vec::new()).collect());
    let mut iteration = Iteration { prover, system, modes, transitions, stale: vec![false; count] };
    iteration.modes[START].insert(Substitution::new(), Bounds::default());
    iteration.leave(START)?;
    // Locations with no path go last, since nothing depends on them.
    let is_final = |at: &usize| system.locations[*at].paths.is_empty();
    while let Some(at) = (0..count).filter(|&at| iteration.stale[at]).min_by_key(is_final) {
        iteration.stale[at] = false;
        if iteration.widen(at)? {
            iteration.leave(at)?;
        }
    }
    let mut histories = iteration.modes.iter().flat_map(Modes::values).flat_map(|own| &own.history);
    if histories.any(|history| history.len() > 1) {
        iteration.narrow()?;
    }
    (0..count).map(|at| iteration.atoms(at)).collect()
}

impl Iteration<'_> {
    fn atoms(&self, at: usize) -> Result<Vec<Vec<Atom>>, Limit> {
        self.modes[at].iter().map(|(mode, bounds)| self.atoms_of(at, mode, bounds)).collect()
    }

    fn atoms_of(
        &self,
        at: usize,
        mode: &Substitution,
        bounds: &Bounds,
    ) -> Result<Vec<Atom>, Limit> {
        let mut atoms = Vec::new();
        for (name, value) in mode {
            let gap = (&Polynomial::variable(name) - value)?;
            atoms.extend([Atom::new(&gap, false)?, Atom::new(&(-&gap)?, false)?]);
        }
        for ((direction, _), level) in
            self.system.locations[at].directions.iter().zip(&bounds.levels)
        {
            let Some(level) = level else { continue };
            let atom = rounded(&level.atom(direction)?, self.system.whole)?;
            atoms.extend((!atoms.contains(&atom)).then_some(atom));
        }
        Ok(atoms)
    }

    /// Lists the transitions from a location afresh, and marks the locations where they end.
    fn leave(&mut self, at: usize) -> Result<(), Limit> {
        let (system, mut transitions) = (self.system, Vec::new());
        let (Location { known, paths, .. }, round) =
            (&system.locations[at], |atom: &Atom| rounded(atom, system.whole));
        for (mode, bounds) in self.modes[at].iter().filter(|_| !paths.is_empty()) {
            let own = self.atoms_of(at, mode, bounds)?.into_iter().map(Condition::Atom);
            let sources =
                disjuncts(&Condition::all([known.clone()].into_iter().chain(own)).map(&round)?)?;
            for (source, (target, SymbolicPath { guard, update })) in
                sources.iter().flat_map(|source| paths.iter().map(move |path| (source, path)))
            {
                let next = &system.locations[*target];
                if next.directions.is_empty() && next.paths.is_empty() {
                    continue;
                }
                let guard = guard.atoms().iter().map(round).collect::<Result<Vec<_>, _>>()?;
                let Some(region) = source.and(&guard)? else { continue };
                let Some((region, update)) = with_terms(self.prover, region, update, system.whole)?
                else {
                    continue;
                };
                let Some(region) = possible(self.prover, region, system.thorough)? else {
                    continue;
                };
                let mut after = Substitution::new();
                for name in system.flags.iter().filter(|_| !next.paths.is_empty()) {
                    let value = Polynomial::variable(name).substitute(&update)?.substitute(mode)?;
                    after.extend((value.degree() == 0).then(|| (name.clone(), value)));
                }
                self.stale[*target] = true;
                transitions.push(Transition { region, update, target: *target, mode: after });
            }
        }
        self.transitions[at] = transitions;
        Ok(())
    }

    /// Lowers `modes` to cover every transition into a location. Only the directions that are
    /// `open` are looked at.
    fn join(
        &mut self,
        at: usize,
        mut modes: Modes,
        open: impl Fn(usize) -> bool,
    ) -> Result<Modes, Limit> {
        let (directions, thorough) = (&self.system.locations[at].directions, self.system.thorough);
        for Transition { region, update, mode, .. } in
            self.transitions.iter().flatten().filter(|own| own.target == at)
        {
            spend(20 * directions.len())?;
            let first = !modes.contains_key(mode);
            let bounds = modes.entry(mode.clone()).or_insert_with(|| Bounds {
                levels: vec![None; directions.len()],
                history: vec![Vec::new(); directions.len()],
            });
            for (index, ((direction, strict), level)) in
                directions.iter().zip(&mut bounds.levels).enumerate()
            {
                if open(index) && (first || level.is_some()) {
                    *level = least(
                        self.prover,
                        region,
                        (&direction.substitute(update)?, *strict),
                        level.take(),
                        thorough,
                    )?;
                }
            }
        }
        if modes.len() > MAX_MODES { Err(Limit::Disjuncts) } else { Ok(modes) }
    }

    /// Takes in the transitions into a location, and says whether that changed anything.
    fn widen(&mut self, at: usize) -> Result<bool, Limit> {
        let (mut modes, mut changed) = (self.join(at, self.modes[at].clone(), |_| true)?, false);
        for (mode, bounds) in &mut modes {
            let Some(before) = self.modes[at].get(mode) else {
                changed = true;
                continue;
            };
            for ((level, history), old) in
                bounds.levels.iter_mut().zip(&mut bounds.history).zip(&before.levels)
            {
                let Some(old) = old.as_ref().filter(|old| level.as_ref() != Some(old)) else {
                    continue;
                };
                changed = true;
                history.push(old.clone());
                if self.system.locations[at].is_head {
                    *level = level
                        .take()
                        .and_then(|next| extrapolated(history, next, self.system.thorough));
                }
                // A level that is given up counts twice, so that narrowing looks at it again.
                history.extend(level.is_none().then(|| old.clone()));
            }
        }
        self.modes[at] = modes;
        Ok(changed)
    }

    /// Bounds that hold after any one step from an invariant are invariant too.
    fn narrow(&mut self) -> Result<(), Limit> {
        let (count, thorough) = (self.modes.len(), self.system.thorough);
        for _ in 0..if thorough { usize::MAX } else { NARROWINGS } {
            let mut changed = false;
            for at in (START + 2..count).chain([START + 1]) {
                // A thorough search does not disturb the levels that have stood.
                let standing = self.modes[at]
                    .values()
                    .next()
                    .filter(|_| thorough)
                    .map(|own| own.levels.clone());
                let (before, standing) = (self.atoms(at)?, standing.unwrap_or_default());
                let stands = |index: usize| standing.get(index).is_some_and(Option::is_some);
                self.modes[at] = self.join(at, Modes::new(), |index| !stands(index))?;
                for (level, old) in
                    self.modes[at].values_mut().flat_map(|own| own.levels.iter_mut().zip(&standing))
                {
                    *level = old.clone().or(level.take());
                }
                if self.atoms(at)? != before {
                    changed = true;
                    self.leave(at)?;
                }
            }
            if !changed {
                break;
            }
        }
        Ok(())
    }
}

/// A transition whose region also bounds the terms that it has, unless that shows it to be empty.
/// Equations are solved first, so that `1/t` and `1/t′` are one term where `t = t′`.
fn with_terms<'a>(
    prover: &mut Prover,
    region: Region,
    update: &'a Substitution,
    whole: &Variables,
) -> Result<Option<(Region, Cow<'a, Substitution>)>, Limit> {
    let directions = region.atoms().iter().map(|atom| &atom.direction);
    if !update.values().chain(directions).any(has_terms) {
        return Ok(Some((region, Cow::Borrowed(update))));
    }
    let (mut solved, mut update) = (region.clone(), update.clone());
    while let Some((name, value)) = equation(&solved)?.filter(|(name, _)| !is_term(name)) {
        let image = Substitution::from([(name.clone(), value)]);
        update.entry(name.clone()).or_insert_with(|| Polynomial::variable(&name));
        update.values_mut().try_for_each(|own| own.substitute(&image).map(|new| *own = new))?;
        let Some(rest) = solved.substitute(&image)? else { return Ok(None) };
        solved = rest;
    }
    let all = update.values().chain(solved.atoms().iter().map(|atom| &atom.direction));
    let terms = all.flat_map(Polynomial::compounds).map(|(term, _)| term.clone()).collect();
    let linear = up_to(1, &solved)?;
    let least = |value: &Polynomial| match value.as_constant() {
        None => Ok(prover.lower_bound(&linear, value)?.as_ref().map(to_checker)),
        constant => Ok(constant),
    };
    let ranges = terms::ranges(&solved, &terms, least)?;
    let ranges = ranges.iter().map(|atom| rounded(atom, whole)).collect::<Result<Vec<_>, _>>()?;
    Ok(solved.and(&ranges)?.map(|region| (region, Cow::Owned(update))))
}

/// The hypotheses of `region` that are to be used, unless it is shown to be empty.
fn possible(prover: &mut Prover, region: Region, thorough: bool) -> Result<Option<Region>, Limit> {
    if thorough {
        return Ok(prover.refutation(&region)?.is_none().then_some(region));
    }
    let region = up_to(2, &region)?;
    Ok(refutation(prover, &region)?.is_none().then_some(region))
}
