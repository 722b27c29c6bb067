//! Case splitting: a decision tree on whose leaves a piecewise goal is one polynomial.
//!
//! Each node splits on an atom of the hypothesis or of a guard. For example,
//! `[x ≥ 0]·x − [x < 0]·x` splits on `x ≥ 0` into cells with the goals x and −x. A side that the
//! prover refutes is pruned. Where the hypotheses contain a linear equation, one variable is
//! eliminated by substitution.

use super::expansion;
use super::terms::{self, TermMove};
use crate::positivity::Prover;
use crate::symbolic::{has_terms, is_term, quotients::divisor};
use crate::tuning::{MAX_HYPOTHESIS_DEGREE, MAX_LEMMA_DEPTH, MAX_TERM_MOVES};
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Condition, Operator, Polynomial, Region, Variable, Variables};
use senscert_check::calculus::certificate::Axiom;
use senscert_check::calculus::proof::Case;
use senscert_check::kernel::Term;
use std::collections::BTreeMap;

/// The case splits of a witness. They do not depend on a template's unknowns, so the tree that was
/// built for a template also serves for its solution.
#[derive(Clone, Debug, Default)]
pub enum CaseTree {
    #[default]
    Leaf,
    /// A leaf after moves on terms, which is first tried without an LP.
    Expanded,
    /// These terms refute the case.
    Empty(Vec<Term>),
    /// The subtrees for the atom and for its negation.
    Split(Atom, Box<[CaseTree; 2]>),
    /// The variable equals the polynomial, which replaces it in the subtree.
    Solve(Variable, Polynomial, Box<CaseTree>),
    /// The subtree may assume this fact about a term.
    Fact(Axiom, Box<CaseTree>),
    /// The case is multiplied through by this divisor.
    Clear(Polynomial, Box<CaseTree>),
    /// Each floor that is constant on the region is replaced before the subtree.
    Folding(Box<CaseTree>),
    /// A case whose tree is still to be built.
    Open,
}

/// The case tree of each obligation, by the obligation's name. A key such as `at loop 3:1` serves
/// every other obligation at that node.
pub type Plans = BTreeMap<String, CaseTree>;

/// A leaf that is not shown to be empty.
#[derive(Clone, Default)]
pub struct Cell {
    pub region: Region,
    pub goal: Polynomial,
    /// The atoms assumed on the way here, except those whose negation was refuted.
    pub chosen: Vec<Atom>,
    /// The variables that were eliminated on the way here, in order, with their values.
    pub solved: Vec<(Variable, Polynomial)>,
    /// The moves on terms that were made on the way here.
    moves: Vec<TermMove>,
}

struct CaseSplitter<'a> {
    prover: &'a mut Prover,
    cells: Vec<Cell>,
    most: usize,
    /// How many lemmas these cases are in the proof of. There, every case must be refuted.
    depth: usize,
    cuts: &'a [Atom],
    /// Whether the cells are for a proof, which may multiply a goal through by its divisors.
    proves: bool,
    /// If set, equations are solved only for these variables.
    solvable: Option<&'a Variables>,
}

/// A case tree for `case`, and its cells. Fails with `Limit::Cells` if there are more than `most`.
pub fn cells(
    prover: &mut Prover,
    case: &Case,
    most: usize,
) -> Result<(CaseTree, Vec<Cell>), Limit> {
    finer_cells(prover, case, most, &[])
}

/// Like `cells`, but a cell is also split at each of `cuts` whose variable has a power above 1 in
/// the goal. Products of hypotheses prove more on a short interval.
pub fn finer_cells(
    prover: &mut Prover,
    case: &Case,
    most: usize,
    cuts: &[Atom],
) -> Result<(CaseTree, Vec<Cell>), Limit> {
    let mut splitter = CaseSplitter {
        prover,
        cells: Vec::new(),
        most,
        depth: 0,
        cuts,
        proves: true,
        solvable: None,
    };
    Ok((splitter.split(case, Cell::default())?, splitter.cells))
}

/// The cells on which the goal is one polynomial, with its quotients and powers left as they are.
pub fn pieces(prover: &mut Prover, case: &Case, most: usize) -> Result<Vec<Cell>, Limit> {
    pieces_in(prover, case, most, None)
}

/// The same, where no equation eliminates a variable that is not `solvable`.
pub fn pieces_in(
    prover: &mut Prover,
    case: &Case,
    most: usize,
    solvable: Option<&Variables>,
) -> Result<Vec<Cell>, Limit> {
    let mut splitter = CaseSplitter {
        prover,
        cells: Vec::new(),
        most,
        depth: 0,
        cuts: &[],
        proves: false,
        solvable,
    };
    splitter.split(case, Cell::default()).map(|_| splitter.cells)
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

impl CaseSplitter<'_> {
    fn next_cut(&self, case: &Case) -> Option<Atom> {
        let curved = |name: &Variable| {
            let mut terms = case.goal.terms().values().flat_map(Polynomial::terms);
            terms.any(|(monomial, _)| {
                monomial.powers().any(|(factor, power)| factor == name && power > 1)
            })
        };
        self.cuts
            .iter()
            .find(|cut| cut.direction.factors().all(curved) && case.region.decides(cut) == Ok(None))
            .cloned()
    }

    fn split(&mut self, case: &Case, mut cell: Cell) -> Result<CaseTree, Limit> {
        // An equation may make a floor a constant. But one that has a floor must wait for its facts.
        let (terms, equation) = (terms::of(case), equation_in(&case.region, self.solvable)?);
        if equation.as_ref().is_none_or(|(name, value)| is_term(name) || has_terms(value))
            && let Some(next) = terms::on_floors(case, &terms, &cell.moves)?
        {
            return self.make(next, case, cell);
        } else if let Some((name, value)) = equation {
            cell.solved.push((name.clone(), value.clone()));
            let rest = self.go_on(case.solve(&name, &value)?, cell)?;
            return Ok(CaseTree::Solve(name, value, rest));
        }
        let Some(atom) = next_atom(case).or_else(|| self.next_cut(case)) else {
            if self.proves
                && let Some(next) =
                    terms::at_leaf(self.prover, case, &terms, (&cell.moves, self.depth > 0))?
            {
                return self.make(next, case, cell);
            }
            return self.leaf(case, cell);
        };
        self.halve(atom, case, cell)
    }

    fn leaf(&mut self, case: &Case, cell: Cell) -> Result<CaseTree, Limit> {
        let goal = case.goal.as_polynomial().unwrap_or_default();
        let region = usable(&case.region)?;
        // The splits tested only hypotheses up to degree 2, before substitution. So a cell may
        // still be empty after an equation or a move, or if it has hypotheses of a higher degree.
        let is_rewritten = cell.moves.iter().any(|it| {
            !matches!(
                it,
                TermMove::Lemma(..) | TermMove::Fact(Axiom::Sign(..)) | TermMove::Split(_)
            )
        });
        let unchecked = !cell.solved.is_empty() || is_rewritten || up_to(2, &region)? != region;
        if self.depth > 0
            && let Some(terms) = expansion::cancellation(&case.region)?
        {
            return Ok(CaseTree::Empty(terms));
        } else if (unchecked || self.depth > 0)
            && let Some(terms) = self.prover.refutation(&region)?
        {
            return Ok(CaseTree::Empty(terms));
        }
        let leaf = if cell.moves.is_empty() { CaseTree::Leaf } else { CaseTree::Expanded };
        self.cells.push(Cell { region, goal, ..cell });
        if self.cells.len() > self.most { Err(Limit::Cells) } else { Ok(leaf) }
    }

    fn go_on(&mut self, case: Option<Case>, cell: Cell) -> Result<Box<CaseTree>, Limit> {
        Ok(Box::new(case.map(|case| self.split(&case, cell)).transpose()?.unwrap_or_default()))
    }

    fn make(&mut self, next: TermMove, case: &Case, mut cell: Cell) -> Result<CaseTree, Limit> {
        cell.moves.push(next.clone());
        if cell.moves.len() > MAX_TERM_MOVES {
            return Err(Limit::Cells);
        }
        Ok(match next {
            TermMove::Split(atom) => self.halve(atom, case, cell)?,
            TermMove::Lemma(atom, fact) => match self.refuted(&atom, fact, case)? {
                Some(refuted) => {
                    let rest = self.go_on(case.assume(&Condition::Atom(atom.clone()))?, cell)?;
                    CaseTree::Split(atom, Box::new([*rest, refuted]))
                }
                None => self.split(case, cell)?,
            },
            TermMove::Fact(axiom) => {
                let rest = self.go_on(terms::assume(case, &axiom)?, cell)?;
                CaseTree::Fact(axiom, rest)
            }
            TermMove::Clear(divisor) => {
                let rest = self.go_on(case.clear(&divisor)?, cell)?;
                CaseTree::Clear(divisor, rest)
            }
            TermMove::Rewrite(axiom, term, value) => {
                let solved = terms::assume(case, &axiom)?.map(|case| case.solve(&term, &value));
                let rest = self.go_on(solved.transpose()?.flatten(), cell)?;
                CaseTree::Fact(axiom, Box::new(CaseTree::Solve(term, value, rest)))
            }
        })
    }

    /// A tree that refutes the negation of a lemma, from the hypotheses on its own variables alone.
    /// Those with a power in a product would only slow the LP.
    fn refuted(
        &mut self,
        lemma: &Atom,
        fact: Option<Axiom>,
        case: &Case,
    ) -> Result<Option<CaseTree>, Limit> {
        if self.depth == MAX_LEMMA_DEPTH {
            return Ok(None);
        }
        let names = Variables::from_iter(lemma.direction.reads().cloned());
        let is_plain = |own: &Polynomial| {
            own.degree() == 1 || own.factors().all(|it| !is_term(it) || divisor(it).is_some())
        };
        let is_own =
            |own: &Polynomial| own.reads().all(|name| names.contains(name)) && is_plain(own);
        let own = case.region.atoms().iter().filter(|atom| is_own(&atom.direction));
        let given = Condition::all(own.cloned().chain([lemma.negated()?]).map(Condition::Atom));
        let Some(case) = Case::new(case.whole, &given, &case.absurd()?.goal)? else {
            return Ok(Some(CaseTree::Leaf));
        };
        let moves = vec![TermMove::Lemma(lemma.clone(), fact.clone())];
        let cell = Cell { moves, ..Cell::default() };
        let mut aside = CaseSplitter {
            prover: self.prover,
            cells: Vec::new(),
            most: 0,
            depth: self.depth + 1,
            ..*self
        };
        let tree = match fact {
            Some(fact) => aside.make(TermMove::Fact(fact), &case, cell),
            None => aside.split(&case, cell),
        };
        match tree {
            Err(Limit::Cells) => Ok(None),
            tree => tree.map(Some),
        }
    }

    fn halve(&mut self, atom: Atom, case: &Case, cell: Cell) -> Result<CaseTree, Limit> {
        let (mut plans, mut open) = ([CaseTree::Leaf, CaseTree::Leaf], Vec::new());
        for (index, side) in [atom.clone(), atom.negated()?].into_iter().enumerate() {
            if let Some(half) = case.assume(&Condition::Atom(side.clone()))? {
                let has_lemmas = cell.moves.iter().any(|it| matches!(it, TermMove::Lemma(..)));
                let terms = match atom.direction.degree() {
                    // What a lemma adds is true everywhere, so it seldom helps to refute a line.
                    1 if has_lemmas => self.prover.refutation(&up_to(1, &half.region)?)?,
                    2.. if !cell.moves.is_empty() => {
                        match expansion::refutation(&half.region, &side)? {
                            None => refutation(self.prover, &half.region)?,
                            terms => terms,
                        }
                    }
                    _ => refutation(self.prover, &half.region)?,
                };
                match terms {
                    Some(terms) => plans[index] = CaseTree::Empty(terms),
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
        Ok(CaseTree::Split(atom, Box::new(plans)))
    }
}

/// A linear equation of the region, solved for its last variable. A twin's variable sorts after its
/// original, so it is the one that is eliminated.
pub fn equation(region: &Region) -> Result<Option<(Variable, Polynomial)>, Limit> {
    equation_in(region, None)
}

fn equation_in(
    region: &Region,
    solvable: Option<&Variables>,
) -> Result<Option<(Variable, Polynomial)>, Limit> {
    for atom in region.atoms().iter().filter(|atom| !atom.strict && atom.direction.degree() == 1) {
        let terms = atom.direction.terms();
        if terms[0].1.is_positive() && region.entails(&Atom { strict: false, ..atom.negated()? }) {
            for (monomial, coefficient) in terms.iter().rev() {
                let name = &monomial.factors()[0];
                let rest = atom.value()?.scaled(&coefficient.inverse()?)?;
                let value = (&Polynomial::variable(name) - &rest)?;
                if can_replace(name, &value) && solvable.is_none_or(|names| names.contains(name)) {
                    return Ok(Some((name.clone(), value)));
                }
            }
        }
    }
    Ok(None)
}

/// Whether nothing is forgotten if `value` replaces `name`. A quotient or a power would lose its
/// meaning, and a floor that it is whole, unless the value is seen to be.
fn can_replace(name: &Variable, value: &Polynomial) -> bool {
    let keeps_meaning = name.compound().is_none_or(|term| {
        term.operator == Operator::Floor && value.terms().iter().all(|(_, c)| c.is_whole())
    });
    keeps_meaning && value.compounds().all(|(_, term)| !term.inner.contains(name))
}

/// The atom to split on next. An undecided atom of the hypothesis comes first. Otherwise it is the
/// median guard of the most frequent direction, linear if possible, so that many parallel guards
/// give a balanced tree.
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
