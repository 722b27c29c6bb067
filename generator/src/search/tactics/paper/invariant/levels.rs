//! Finds, for each direction, a lower bound that a stage keeps or establishes.

use super::directions::Directions;
use crate::numeric::number::{self, ONE, Q};
use crate::positivity::Prover;
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Condition, Polynomial, Region, Substitution};
use senscert_check::kernel::Goal;
use senscert_check::paper::rules::frame::disjuncts;
use senscert_check::paper::semantics::Stage;

/// A bound that has had to be weakened more often than this is given up.
const MAX_WEAKENINGS: usize = 6;

/// `direction ≥ value`, or `>`. A greater level says more.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Level {
    value: Q,
    strict: bool,
}

/// Regions, each with the update that is applied there.
type Moves<'a> = Vec<(Region, &'a Substitution)>;

static STAY: Substitution = Substitution::new();

struct Candidate<'a> {
    direction: &'a Polynomial,
    may_be_strict: bool,
    at_entry: Level,
    /// The levels tried so far, the current one last. Empty once given up.
    tried: Vec<Level>,
}

fn atom(direction: &Polynomial, level: &Level) -> Atom {
    Atom {
        direction: direction.clone(),
        offset: number::to_checker(&-&level.value),
        strict: level.strict,
    }
}

pub fn conjunction(atoms: impl IntoIterator<Item = Atom>) -> Condition {
    Condition::all(atoms.into_iter().map(Condition::Atom))
}

/// The states of `condition` that are not shown impossible, before a step of `stage` if given.
fn moves<'a>(
    prover: &mut Prover,
    condition: &Condition,
    stage: Option<&'a Stage>,
) -> Result<Moves<'a>, Limit> {
    let mut all = Moves::new();
    for region in disjuncts(condition)? {
        let Some(stage) = stage else {
            all.push((region, &STAY));
            continue;
        };
        for path in &stage.paths {
            let ranges = stage.ranges(path)?;
            all.extend(
                region
                    .and(path.tests.atoms().iter().chain(&ranges))?
                    .map(|region| (region, &path.update)),
            );
        }
    }
    let mut possible = Moves::new();
    for (region, update) in all {
        if prover.refutation(&region)?.is_none() {
            possible.push((region, update));
        }
    }
    Ok(possible)
}

/// The greatest level, at most `start`, that `direction` keeps after every move.
fn floor(
    prover: &mut Prover,
    moves: &Moves,
    (direction, may_be_strict): (&Polynomial, bool),
    start: Option<&Level>,
) -> Result<Option<Level>, Limit> {
    let mut level = start.cloned();
    for (region, update) in moves {
        let image = direction.substitute(update)?;
        let holds = |prover: &mut Prover, level: &Level| -> Result<bool, Limit> {
            let goal = Goal { value: atom(&image, level).value()?, strict: level.strict };
            Ok(crate::positivity::needs_no_witness(region, &goal)?
                || prover.witness(region, &goal)?.is_some())
        };
        if let Some(level) = &level
            && holds(prover, level)?
        {
            continue;
        }
        let Some(mut value) = prover.lower_bound(region, &image)? else { return Ok(None) };
        let inexact =
            image.degree() > 1 || region.atoms().iter().any(|atom| atom.direction.degree() > 1);
        if inexact && number::bits(&value) > 16 {
            let above =
                Level { value: number::round(&value, 3, RoundingMode::Ceiling), strict: false };
            value = if holds(prover, &above)? {
                above.value
            } else {
                number::round(&value, 5, RoundingMode::Floor)
            };
        }
        let mut found = Level { value, strict: true };
        found.strict = may_be_strict && holds(prover, &found)?;
        level = level.into_iter().chain([found]).min();
    }
    Ok(level)
}

/// The bounds that a block establishes.
pub fn after_block(
    prover: &mut Prover,
    stage: &Stage,
    entry: &Condition,
    directions: &Directions,
) -> Result<Vec<Atom>, Limit> {
    let steps = moves(prover, entry, Some(stage))?;
    let mut atoms = Vec::new();
    for (direction, &strict) in directions {
        atoms.extend(
            floor(prover, &steps, (direction, strict), None)?.map(|level| atom(direction, &level)),
        );
    }
    Ok(atoms)
}

/// Bounds that hold at a loop's entry and are inductive on the states of `running`.
pub fn inductive(
    prover: &mut Prover,
    stage: &Stage,
    entry: &Condition,
    running: &Condition,
    directions: &Directions,
) -> Result<Vec<Atom>, Limit> {
    let (entries, mut candidates) = (moves(prover, entry, None)?, Vec::new());
    for (direction, &may_be_strict) in directions {
        if let Some(at_entry) = floor(prover, &entries, (direction, may_be_strict), None)? {
            candidates.push(Candidate {
                direction,
                may_be_strict,
                tried: vec![at_entry.clone()],
                at_entry,
            });
        }
    }
    let atoms = |candidates: &[Candidate]| -> Vec<Atom> {
        candidates.iter().filter_map(|one| Some(atom(one.direction, one.tried.last()?))).collect()
    };
    let steps = |prover: &mut Prover, candidates: &[Candidate]| {
        moves(
            prover,
            &Condition::all([running.clone(), conjunction(atoms(candidates))]),
            Some(stage),
        )
    };

    // Weaken the bounds until none of them moves.
    let mut changed = !candidates.is_empty();
    while std::mem::take(&mut changed) {
        let steps = steps(prover, &candidates)?;
        for one in candidates.iter_mut().filter(|one| !one.tried.is_empty()) {
            let next = floor(prover, &steps, (one.direction, one.may_be_strict), one.tried.last())?;
            if next.as_ref() != one.tried.last() {
                changed = true;
                one.weaken(next);
            }
        }
    }
    // A direction that was given up may be bounded after any step, as a guard widened by one step
    // is.
    changed = candidates.iter().any(|one| one.tried.is_empty());
    while std::mem::take(&mut changed) {
        let steps = steps(prover, &candidates)?;
        for one in candidates.iter_mut().filter(|one| one.tried.is_empty()) {
            one.tried.extend(floor(
                prover,
                &steps,
                (one.direction, one.may_be_strict),
                Some(&one.at_entry),
            )?);
            changed |= !one.tried.is_empty();
        }
        changed &= candidates.iter().any(|one| one.tried.is_empty());
    }
    Ok(atoms(&candidates))
}

impl Candidate<'_> {
    /// Takes the next level. If the last three close in on a limit, as under a contraction, it
    /// jumps there; if they fall steadily, it gives up.
    fn weaken(&mut self, next: Option<Level>) {
        let Some(mut next) = next.filter(|_| self.tried.len() <= MAX_WEAKENINGS) else {
            return self.tried.clear();
        };
        if let [.., first, second] = &self.tried[..]
            && first.value != second.value
        {
            let ratio = (&next.value - &second.value) / (&second.value - &first.value);
            if ratio < 1 {
                next.value = &first.value + (&second.value - &first.value) / (ONE - ratio);
            } else if self.tried.len() > 2 {
                return self.tried.clear();
            }
        }
        self.tried.push(next);
    }
}
