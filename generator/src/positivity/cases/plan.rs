//! Splits a case until every guard is decided.

use crate::positivity::Prover;
use crate::tuning::MAX_HYPOTHESIS_DEGREE;
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Condition, Polynomial, Region, Variable};
use senscert_check::calculus::proof::Case;
use senscert_check::kernel::Term;
use std::collections::BTreeMap;

/// The shape of a witness. One that suits a template suits it with any values filled in.
#[derive(Clone, Debug, Default)]
pub enum Plan {
    #[default]
    Leaf,
    Empty(Vec<Term>),
    /// The plans for the atom and for its negation.
    Split(Atom, Box<[Plan; 2]>),
    Solve(Variable, Polynomial, Box<Plan>),
}

/// Plans, by the names of their obligations.
pub type Plans = BTreeMap<String, Plan>;

/// A leaf that is not shown to be empty.
#[derive(Clone, Default)]
pub struct Cell {
    pub region: Region,
    pub goal: Polynomial,
    /// The splits that lead here, but for those whose other side is empty.
    pub chosen: Vec<Atom>,
    pub solved: Vec<(Variable, Polynomial)>,
}

struct Planner<'a> {
    prover: &'a mut Prover,
    cells: Vec<Cell>,
    most: usize,
    cuts: &'a [Atom],
}

/// A plan for `case`, and its leaves. More than `most` are past the limit on cells.
pub fn cells(prover: &mut Prover, case: &Case, most: usize) -> Result<(Plan, Vec<Cell>), Limit> {
    finer_cells(prover, case, most, &[])
}

/// The same, with each leaf cut further by those of `cuts` in whose variable its goal is curved.
/// Products of hypotheses prove more on a short interval.
pub fn finer_cells(
    prover: &mut Prover,
    case: &Case,
    most: usize,
    cuts: &[Atom],
) -> Result<(Plan, Vec<Cell>), Limit> {
    let mut planner = Planner { prover, cells: Vec::new(), most, cuts };
    Ok((planner.split(case, Cell::default())?, planner.cells))
}

/// The hypotheses of at most this degree.
pub fn up_to(degree: usize, region: &Region) -> Result<Region, Limit> {
    let low = |atom: &&Atom| atom.direction.degree() <= degree;
    if region.atoms().iter().all(|atom| low(&atom)) {
        return Ok(region.clone());
    }
    Ok(Region::default().and(region.atoms().iter().filter(low))?.unwrap_or_default())
}

/// The hypotheses that an LP can afford.
pub fn usable(region: &Region) -> Result<Region, Limit> {
    up_to(MAX_HYPOTHESIS_DEGREE, region)
}

/// A refutation that is quick to find, if there is one.
pub fn refutation(prover: &mut Prover, region: &Region) -> Result<Option<Vec<Term>>, Limit> {
    let (linear, quadratic) = (up_to(1, region)?, up_to(2, region)?);
    match prover.refutation(&linear)? {
        None if quadratic != linear => prover.refutation(&quadratic),
        found => Ok(found),
    }
}

impl Planner<'_> {
    fn next_cut(&self, case: &Case) -> Option<Atom> {
        let curved = |name: &Variable| {
            let mut terms = case.goal.terms().values().flat_map(Polynomial::terms);
            terms.any(|(monomial, _)| {
                monomial.powers().any(|(factor, power)| factor == name && power > 1)
            })
        };
        self.cuts
            .iter()
            .find(|cut| cut.direction.reads().all(curved) && case.region.decides(cut) == Ok(None))
            .cloned()
    }

    fn split(&mut self, case: &Case, mut cell: Cell) -> Result<Plan, Limit> {
        if let Some((name, value)) = equation(&case.region)? {
            cell.solved.push((name.clone(), value.clone()));
            let rest =
                case.solve(&name, &value)?.map(|case| self.split(&case, cell)).transpose()?;
            return Ok(Plan::Solve(name, value, Box::new(rest.unwrap_or_default())));
        }
        let Some(atom) = next_atom(case).or_else(|| self.next_cut(case)) else {
            let goal = case.goal.as_polynomial().unwrap_or_default();
            let region = usable(&case.region)?;
            // Solving an equation can bring a contradiction to light, and so can a high degree.
            let unchecked = !cell.solved.is_empty() || up_to(2, &region)? != region;
            if unchecked && let Some(terms) = self.prover.refutation(&region)? {
                return Ok(Plan::Empty(terms));
            }
            self.cells.push(Cell { region, goal, ..cell });
            return if self.cells.len() > self.most { Err(Limit::Cells) } else { Ok(Plan::Leaf) };
        };
        let (mut plans, mut open) = ([Plan::Leaf, Plan::Leaf], Vec::new());
        for (index, side) in [atom.clone(), atom.negated()?].into_iter().enumerate() {
            if let Some(half) = case.assume(&Condition::Atom(side.clone()))? {
                match refutation(self.prover, &half.region)? {
                    Some(terms) => plans[index] = Plan::Empty(terms),
                    None => open.push((index, side, half)),
                }
            }
        }
        let decisive = open.len() > 1;
        for (index, side, half) in open {
            let mut cell = cell.clone();
            cell.chosen.extend(decisive.then_some(side));
            plans[index] = self.split(&half, cell)?;
        }
        Ok(Plan::Split(atom, Box::new(plans)))
    }
}

/// A linear equation of the region, solved for its last variable. That is the twin's, if it has one.
pub fn equation(region: &Region) -> Result<Option<(Variable, Polynomial)>, Limit> {
    for atom in region.atoms().iter().filter(|atom| !atom.strict && atom.direction.degree() == 1) {
        let terms = atom.direction.terms();
        if terms[0].1.is_positive() && region.entails(&Atom { strict: false, ..atom.negated()? }) {
            let (monomial, coefficient) = &terms[terms.len() - 1];
            let name = &monomial.factors()[0];
            let value =
                (&Polynomial::variable(name) - &atom.value()?.scaled(&coefficient.inverse()?)?)?;
            return Ok(Some((name.clone(), value)));
        }
    }
    Ok(None)
}

/// An atom of the hypothesis if one is open. Or else the middle one of the most frequent direction,
/// so that many parallel guards give a shallow tree.
fn next_atom(case: &Case) -> Option<Atom> {
    if let Some(atom) = case.rest.atoms().first() {
        return Some((*atom).clone());
    }
    let mut parallel: BTreeMap<&Polynomial, Vec<&Atom>> = BTreeMap::new();
    for atom in case.goal.terms().keys().flat_map(Region::atoms) {
        parallel.entry(&atom.direction).or_default().push(atom);
    }
    let mut atoms = parallel
        .into_values()
        .max_by_key(|atoms| (atoms[0].direction.degree() == 1, atoms.len()))?;
    atoms.sort();
    atoms.dedup();
    Some(atoms[atoms.len() / 2].clone())
}
