//! Finds, for each direction at each node, a lower bound that every step keeps.
//!
//! Each bound starts at its value on the first arrival and is weakened until nothing moves. Then
//! the bounds that were given up are tried again, as bounds after any one step.

use super::Request;
use crate::analysis::paths::{Paths, SymbolicPath};
use crate::numeric::number::{self, ONE, Q, from_checker, to_checker};
use crate::positivity::Prover;
use crate::positivity::cases::plan::{refutation, up_to};
use crate::tuning::{MAX_MODES, MAX_WEAKENINGS, NARROWINGS};
use malachite::base::num::arithmetic::traits::Floor;
use malachite::base::rounding_modes::RoundingMode;
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Condition, Polynomial, Region, Substitution};
use senscert_check::calculus::program::{Point, START};
use senscert_check::calculus::proof::rounded;
use senscert_check::limits::spend;
use senscert_check::paper::rules::frame::disjuncts;
use std::collections::BTreeMap;

/// `None` if a direction has no lower bound.
type Level = Option<Q>;

/// A node with one value for each flag that is known there.
#[derive(Clone, Default)]
struct Place {
    levels: Vec<Level>,
    /// The levels that each direction had before.
    history: Vec<Vec<Q>>,
}

/// A way that can be taken, from a region, to a node and the values of its flags.
struct Move<'a> {
    region: Region,
    update: &'a Substitution,
    target: usize,
    flags: Substitution,
}

struct Solver<'a> {
    prover: &'a mut Prover,
    request: &'a Request<'a>,
    ways: &'a [Paths],
    places: Vec<BTreeMap<Substitution, Place>>,
    /// From each node, under its present levels.
    moves: Vec<Vec<Move<'a>>>,
}

/// For each node, the bounds that hold at each of its places that can be reached.
pub fn solve(
    prover: &mut Prover,
    request: &Request,
    ways: &[Paths],
) -> Result<Vec<Vec<Vec<Atom>>>, Limit> {
    let count = ways.len();
    let (places, moves) = (vec![BTreeMap::new(); count], (0..count).map(|_| Vec::new()).collect());
    let mut solver = Solver { prover, request, ways, places, moves };
    solver.places[START].insert(Substitution::new(), Place::default());
    let mut stale = vec![false; count];
    solver.leave(START, &mut stale)?;
    // Nodes with no step go last, since nothing depends on them.
    let order = |stale: &[bool]| {
        (0..count).filter(|&node| stale[node]).min_by_key(|&node| ways[node].ways.is_empty())
    };
    while let Some(node) = order(&stale) {
        stale[node] = false;
        if solver.weaken(node)? {
            solver.leave(node, &mut stale)?;
        }
    }
    let lost = |place: &Place| place.history.iter().any(|history| history.len() > 1);
    let mut again = solver.places.iter().flat_map(BTreeMap::values).any(lost);
    for _ in 0..NARROWINGS {
        if std::mem::take(&mut again) {
            for node in (START + 2..count).chain([START + 1]) {
                let before = solver.atoms(node)?;
                solver.places[node] = solver.arrivals(node, false)?;
                if solver.atoms(node)? != before {
                    again = true;
                    solver.leave(node, &mut stale)?;
                }
            }
        }
    }
    (0..count).map(|node| solver.atoms(node)).collect()
}

impl Solver<'_> {
    fn atoms(&self, node: usize) -> Result<Vec<Vec<Atom>>, Limit> {
        self.places[node].iter().map(|(flags, place)| self.bounds(node, flags, place)).collect()
    }

    fn bounds(&self, node: usize, flags: &Substitution, place: &Place) -> Result<Vec<Atom>, Limit> {
        let mut atoms = Vec::new();
        for (name, value) in flags {
            let gap = (&Polynomial::variable(name) - value)?;
            atoms.extend([Atom::new(&gap, false)?, Atom::new(&(-&gap)?, false)?]);
        }
        for (direction, level) in self.request.directions[node].iter().zip(&place.levels) {
            let Some(level) = level else { continue };
            let atom = Atom::new(&(direction - &Polynomial::constant(&to_checker(level)))?, false)?;
            atoms.extend(
                Some(rounded(&atom, &self.request.frame.whole)?)
                    .filter(|atom| !atoms.contains(atom)),
            );
        }
        Ok(atoms)
    }

    /// Lists the moves from a node afresh, and marks the nodes where they end.
    fn leave(&mut self, node: usize, stale: &mut [bool]) -> Result<(), Limit> {
        let (request, mut moves) = (self.request, Vec::new());
        let (frame, whole) = (request.frame, &request.frame.whole);
        for (flags, place) in self.places[node].iter().filter(|_| !self.ways[node].ways.is_empty())
        {
            let own = self.bounds(node, flags, place)?.into_iter().map(Condition::Atom);
            let known = Condition::all(
                [frame.invariants[node].clone(), request.given[node].clone()]
                    .into_iter()
                    .chain(own),
            );
            for source in disjuncts(&known.map(&|atom| rounded(atom, whole))?)? {
                for (target, SymbolicPath { guard, update }) in &self.ways[node].ways {
                    if request.directions[*target].is_empty() && self.ways[*target].ways.is_empty()
                    {
                        continue;
                    }
                    let atoms = guard
                        .atoms()
                        .iter()
                        .map(|atom| rounded(atom, whole))
                        .collect::<Result<Vec<_>, _>>()?;
                    let Some(region) =
                        source.and(&atoms)?.map(|region| up_to(2, &region)).transpose()?
                    else {
                        continue;
                    };
                    if refutation(self.prover, &region)?.is_none() {
                        let mut known = Substitution::new();
                        for name in
                            request.flags.iter().filter(|_| !self.ways[*target].ways.is_empty())
                        {
                            let value =
                                Polynomial::variable(name).substitute(update)?.substitute(flags)?;
                            known.extend((value.degree() == 0).then(|| (name.clone(), value)));
                        }
                        stale[*target] = true;
                        moves.push(Move { region, update, target: *target, flags: known });
                    }
                }
            }
        }
        self.moves[node] = moves;
        Ok(())
    }

    /// The least levels after the moves into a node. If `cumulative`, none rises above what it was.
    fn arrivals(
        &mut self,
        node: usize,
        cumulative: bool,
    ) -> Result<BTreeMap<Substitution, Place>, Limit> {
        let mut places = if cumulative { self.places[node].clone() } else { BTreeMap::new() };
        let directions = &self.request.directions[node];
        for Move { region, update, flags, .. } in
            self.moves.iter().flatten().filter(|step| step.target == node)
        {
            spend(20 * directions.len())?;
            let first = !places.contains_key(flags);
            let place = places.entry(flags.clone()).or_insert_with(|| Place {
                levels: vec![None; directions.len()],
                history: vec![Vec::new(); directions.len()],
            });
            for (direction, level) in directions
                .iter()
                .zip(&mut place.levels)
                .filter(|(_, level)| first || level.is_some())
            {
                *level = floor(self.prover, region, &direction.substitute(update)?, level.take())?;
            }
        }
        if places.len() > MAX_MODES { Err(Limit::Disjuncts) } else { Ok(places) }
    }

    /// Takes in the moves into a node, and says whether that changed anything.
    fn weaken(&mut self, node: usize) -> Result<bool, Limit> {
        let (mut places, mut changed) = (self.arrivals(node, true)?, false);
        let cycles = matches!(self.request.frame.graph.nodes[node].point, Point::Loop(_));
        for (flags, place) in &mut places {
            let Some(before) = self.places[node].get(flags) else {
                changed = true;
                continue;
            };
            for ((level, history), old) in
                place.levels.iter_mut().zip(&mut place.history).zip(&before.levels)
            {
                if let Some(old) = old.as_ref().filter(|old| level.as_ref() != Some(old)) {
                    changed = true;
                    history.push(old.clone());
                    *level = level
                        .take()
                        .and_then(|next| if cycles { hastened(history, next) } else { Some(next) });
                    history.extend(level.is_none().then(|| old.clone()));
                }
            }
        }
        self.places[node] = places;
        Ok(changed)
    }
}

/// The greatest lower bound on `value` that is found, and no greater than `known`.
fn floor(
    prover: &mut Prover,
    region: &Region,
    value: &Polynomial,
    known: Level,
) -> Result<Level, Limit> {
    if let Some(level) = &known
        && region.entails(&Atom::new(&(value - &Polynomial::constant(&to_checker(level)))?, false)?)
    {
        return Ok(known);
    }
    let found = match value.as_constant() {
        Some(constant) => Some(from_checker(&constant)),
        None if value.degree() == 1 && !value.reads().all(|name| region.reads(name)) => None,
        None => match prover.lower_bound(region, value) {
            Err(Limit::Terms) => None,
            other => other?,
        },
    };
    let short = |level: Q| {
        if number::bits(&level) > 48 {
            number::round(&level, 6, RoundingMode::Floor)
        } else {
            level
        }
    };
    Ok(found.map(short).map(|found| known.into_iter().fold(found, Q::min)))
}

/// If the last three levels close in on a limit, as under a contraction, the next one is that
/// limit. If they fall steadily, or have fallen too often, a whole number is the last one tried.
fn hastened(history: &[Q], next: Q) -> Level {
    let [.., first, second] = history else { return Some(next) };
    let ratio = (&next - second) / (second - first);
    let whole = Q::from((&next).floor());
    match history.len() {
        length if length > MAX_WEAKENINGS + 1 => None,
        length if ratio < 1 && length <= MAX_WEAKENINGS => {
            Some(first + (second - first) / (ONE - ratio))
        }
        _ if ratio < 1 || history.len() == 2 => Some(whole),
        _ => None,
    }
}
