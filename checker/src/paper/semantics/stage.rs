//! A stage as paths and cells, and expectations over one step.

use super::path::{self, Draws, Path};
use crate::Error;
use crate::algebra::{Atom, Condition, Monomial, Polynomial, Rational, Region, Variables};
use crate::limits::{self, Limit};
use crate::syntax::{Draw, Loop, Statement};

#[derive(Debug)]
pub struct Stage<'a> {
    /// `None` for a loop-free block.
    pub head: Option<&'a Loop>,
    pub guard: Option<&'a Condition>,
    pub paths: Vec<Path>,
    /// Disjoint, and together they cover every state.
    pub cells: Vec<Cell>,
    /// The variables that some path assigns.
    pub assigned: Variables,
    pub draws: &'a Draws,
}

/// A region on which the same paths are enabled.
#[derive(Debug)]
pub struct Cell {
    pub region: Region,
    /// The index of each enabled path, with its probability times `total`: a whole number, so
    /// that sums over many paths need no long gcds.
    pub shares: Vec<(usize, Rational)>,
    pub total: Rational,
}

impl<'a> Stage<'a> {
    /// `text` is one loop, or a longest run of statements between loops.
    pub fn new(text: &'a [Statement], draws: &'a Draws, split: &Variables) -> Result<Self, Error> {
        let head = text.first().and_then(Statement::as_loop);
        let paths = path::paths(head.map_or(text, |head| &head.body), draws, split)?;
        let guard = head.map(|head| &head.guard);
        let assigned = paths.iter().flat_map(|path| path.update.keys().cloned()).collect();
        Ok(Stage { head, guard, cells: cells(&paths)?, paths, assigned, draws })
    }

    /// The hypotheses that keep each draw of `path` within its hull.
    pub fn ranges(&self, path: &Path) -> Result<Vec<Atom>, Limit> {
        let mut ranges = Vec::new();
        for name in Variables::from_iter(path.update.values().flat_map(Polynomial::reads).cloned())
        {
            if let Some(draw) = self.draws.get(&name).and_then(Draw::bounded) {
                let ((low, high), direction) = (draw.hull(), Polynomial::variable(&name));
                ranges.push(Atom { direction: (-&direction)?, offset: high, strict: false });
                ranges.push(Atom { direction, offset: -&low, strict: false });
            }
        }
        Ok(ranges)
    }

    /// The expectation of `value` after one step from a state in `cell`.
    pub fn expectation(&self, cell: &Cell, value: &Polynomial) -> Result<Polynomial, Limit> {
        let mut sum = Polynomial::default();
        for (index, share) in &cell.shares {
            let mut terms = sum.terms().to_vec();
            for (monomial, coefficient) in value.substitute(&self.paths[*index].update)?.terms() {
                // Draws are independent, so the mean of a product is the product of the moments.
                let (mut mean, mut state) = (coefficient.clone(), Vec::new());
                for (name, power) in monomial.powers() {
                    match self.draws.get(name).and_then(Draw::bounded) {
                        Some(draw) => mean = (&mean * &draw.moment(power)?).checked()?,
                        None => state.extend(std::iter::repeat_n(name.clone(), power)),
                    }
                }
                terms.push((Monomial::new(state), (&mean * share).checked()?));
            }
            sum = Polynomial::collect(terms)?;
        }
        sum.scaled(&cell.total.inverse()?)
    }

    /// The variables whose values before one step decide those of `after` once it is over.
    pub fn sources(&self, after: &Variables) -> Result<Variables, Limit> {
        let mut before = Variables::new();
        for path in &self.paths {
            for variable in after {
                limits::spend(limits::STORAGE / 2)?;
                let image = path.image(variable);
                before
                    .extend(image.reads().filter(|name| !self.draws.contains_key(*name)).cloned());
            }
        }
        Ok(before)
    }

    /// The variables that the body's tests read.
    pub fn tested(&self) -> Variables {
        let atoms = self.paths.iter().flat_map(|path| path.tests.atoms());
        // Unlike `collect`, this keeps no list of every occurrence.
        let mut tested = Variables::new();
        tested.extend(atoms.flat_map(|atom| atom.direction.reads().cloned()));
        tested
    }

    /// Like `sources`, for the whole stage: a loop takes any number of steps, and reads its guard.
    pub fn needs(&self, after: &Variables, tested: &Variables) -> Result<Variables, Limit> {
        let Some(guard) = self.guard else { return Ok(&self.sources(after)? | tested) };
        let mut needed = &(after | tested) | &guard.reads();
        let mut fresh = needed.clone();
        while !fresh.is_empty() {
            fresh = &self.sources(&fresh)? - &needed;
            needed.extend(fresh.iter().cloned());
        }
        Ok(needed)
    }
}

/// Halves the space along the paths' tests, until each piece decides every path.
fn cells(paths: &[Path]) -> Result<Vec<Cell>, Limit> {
    let mut cells = Vec::new();
    let mut pending = vec![(Region::default(), Vec::from_iter(0..paths.len()))];
    while let Some((region, possible)) = pending.pop() {
        let mut tests = possible.iter().flat_map(|&index| paths[index].tests.atoms());
        // On an empty meter the search stops, and `negated` fails.
        let Some(open) = tests.find(|atom| limits::spend(1).is_err() || !region.entails(atom))
        else {
            cells.push(cell(region, &possible, paths)?);
            Limit::Cells.check(cells.len())?;
            continue;
        };
        let negation = open.negated()?;
        for (side, other) in [(&negation, open), (open, &negation)] {
            limits::spend(possible.len())?;
            let remaining = possible.iter().filter(|&&index| !paths[index].tests.entails(other));
            pending.extend(region.and([side])?.map(|half| (half, remaining.copied().collect())));
        }
    }
    Ok(cells)
}

fn cell(region: Region, enabled: &[usize], paths: &[Path]) -> Result<Cell, Limit> {
    limits::spend(limits::STORAGE * enabled.len())?;
    let mut total = Rational::ONE;
    for &index in enabled {
        total = (&total * &(&total * &paths[index].probability).denominator()).checked()?;
    }
    let share = |&index: &usize| Ok((index, (&paths[index].probability * &total).checked()?));
    Ok(Cell { region, shares: enabled.iter().map(share).collect::<Result<_, _>>()?, total })
}
