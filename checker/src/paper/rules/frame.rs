//! A stage in its context: the cases that its obligations range over, and its invariant.

use super::{Judge, Judged};
use crate::algebra::{Condition, Polynomial, Region, Substitution, Variable};
use crate::{Error, Limit, kernel::Goal, limits, paper::semantics::Stage};
use std::fmt::Display;

/// One disjunct of a set of states, or of steps.
#[derive(Clone, Debug)]
pub struct Case {
    pub label: String,
    /// The path or the cell that it belongs to, if any.
    pub index: usize,
    pub region: Region,
}

/// Cases that are shown to be empty are left out of every list.
pub struct Frame<'a> {
    pub name: String,
    pub stage: &'a Stage<'a>,
    /// A loop's invariant I, or the condition that a block establishes.
    pub invariant: Condition,
    /// The entry condition.
    pub entry: Vec<Case>,
    /// Entry states that satisfy the guard Φ.
    pub entering: Vec<Case>,
    /// Entry states that violate Φ.
    pub skipping: Vec<Case>,
    /// States in I ∧ Φ (for a block: entry states), with a path and its draws.
    pub running: Vec<Case>,
    /// Running steps whose result violates Φ.
    pub leaving: Vec<Case>,
    /// The same states as `running`, by cell.
    pub cells: Vec<Case>,
}

impl<'a> Frame<'a> {
    /// The frame of stage `index`. It means something only once `invariance` is proved.
    pub fn new(
        index: usize,
        stage: &'a Stage<'a>,
        entry: &Condition,
        invariant: Condition,
        judge: &mut dyn Judge,
    ) -> Result<Self, Error> {
        let guard = stage.guard.cloned().unwrap_or(Condition::TRUE);
        let mut frame = Frame {
            name: format!("stage {}", index + 1),
            stage,
            invariant,
            entry: Vec::new(),
            entering: Vec::new(),
            skipping: Vec::new(),
            running: Vec::new(),
            leaving: Vec::new(),
            cells: Vec::new(),
        };
        frame.entry = frame.cases(judge, "entry ", 0, disjuncts(entry)?)?;
        let active = match stage.guard {
            Some(_) => disjuncts(&Condition::all([frame.invariant.clone(), guard.clone()]))?,
            None => disjuncts(entry)?,
        };
        let within = |extra: &[_]| -> Result<Vec<Region>, Limit> {
            active.iter().filter_map(|region| region.and(extra).transpose()).collect()
        };
        for (index, path) in stage.paths.iter().enumerate() {
            let regions = within(&[path.tests.atoms(), &stage.ranges(path)?].concat())?;
            let cases = frame.cases(judge, &format!("path {}.", index + 1), index, regions)?;
            frame.running.extend(cases);
        }
        for (index, cell) in stage.cells.iter().enumerate() {
            let regions = within(cell.region.atoms())?;
            let cases = frame.cases(judge, &format!("cell {}.", index + 1), index, regions)?;
            frame.cells.extend(cases);
        }
        let exit = guard.negated()?;
        frame.entering = frame.refine(judge, &frame.entry, "enter", |_| exit.negated())?;
        frame.skipping = frame.refine(judge, &frame.entry, "skip", |_| guard.negated())?;
        let leaves = |case: &Case| exit.substitute(frame.update(case));
        frame.leaving = frame.refine(judge, &frame.running, "exit", leaves)?;
        Ok(frame)
    }

    /// Numbers the regions from 1, then drops those that are shown to be empty.
    pub fn cases(
        &self,
        judge: &mut dyn Judge,
        prefix: &str,
        index: usize,
        regions: Vec<Region>,
    ) -> Result<Vec<Case>, Error> {
        let mut cases = Vec::new();
        for (number, region) in (1..).zip(regions) {
            let label = format!("{prefix}{number}");
            limits::spend(limits::STORAGE + label.len())?;
            if !judge.refutes(format_args!("{}: empty: {label}", self.name), &region)? {
                cases.push(Case { label, index, region });
            }
        }
        Ok(cases)
    }

    /// The parts of `cases` in which a further condition holds.
    pub fn refine(
        &self,
        judge: &mut dyn Judge,
        cases: &[Case],
        word: &str,
        condition: impl Fn(&Case) -> Result<Condition, Limit>,
    ) -> Result<Vec<Case>, Error> {
        let mut refined = Vec::new();
        for case in cases {
            let regions = case.region.split(&condition(case)?)?.0;
            refined.extend(self.cases(
                judge,
                &format!("{} {word} ", case.label),
                case.index,
                regions,
            )?);
        }
        Ok(refined)
    }

    /// The update of a running or leaving case.
    pub fn update(&self, case: &Case) -> &'a Substitution {
        &self.stage.paths[case.index].update
    }

    /// `E[value] − value` on a cell.
    pub fn drift(&self, cell: &Case, value: &Polynomial) -> Result<Polynomial, Limit> {
        let moves = |name: &Variable| self.stage.assigned.contains(name);
        let moving =
            value.terms().iter().filter(|(monomial, _)| monomial.factors().iter().any(moves));
        let moving = Polynomial::collect(moving.cloned())?;
        &self.stage.expectation(&self.stage.cells[cell.index], &moving)? - &moving
    }

    /// The obligations `goal ≥ 0`, one for each case.
    pub fn require(
        &self,
        judge: &mut dyn Judge,
        premise: impl Display,
        cases: &[Case],
        goal: impl Fn(&Case) -> Result<Polynomial, Limit>,
    ) -> Judged {
        cases.iter().try_for_each(|case| {
            self.oblige(judge, &premise, case, Goal { value: goal(case)?, strict: false })
        })
    }

    pub fn oblige(
        &self,
        judge: &mut dyn Judge,
        premise: impl Display,
        case: &Case,
        goal: Goal,
    ) -> Judged {
        judge.require(format_args!("{}: {premise}: {}", self.name, case.label), &case.region, goal)
    }

    /// A loop's entry condition implies its invariant, and every step of any stage establishes it.
    pub fn invariance(&self, judge: &mut dyn Judge) -> Judged {
        for (number, part) in (1..).zip(self.invariant.clone().conjuncts()) {
            if self.stage.guard.is_some() {
                for case in &self.entry {
                    self.establish(judge, format_args!("initial {number}"), case, &part)?;
                }
            }
            for case in &self.running {
                let after = part.substitute(self.update(case))?;
                self.establish(judge, format_args!("inductive {number}"), case, &after)?;
            }
        }
        Ok(())
    }

    /// An inequality is a goal. Any other condition holds if it fails nowhere.
    fn establish(
        &self,
        judge: &mut dyn Judge,
        premise: impl Display,
        case: &Case,
        part: &Condition,
    ) -> Judged {
        if let Condition::Atom(atom) = part {
            return self.oblige(
                judge,
                premise,
                case,
                Goal { value: atom.value()?, strict: atom.strict },
            );
        }
        (1..).zip(case.region.split(part)?.1).try_for_each(|(number, region)| {
            let failing = Case { label: format!("{} fail {number}", case.label), index: 0, region };
            self.oblige(judge, &premise, &failing, Goal::absurd())
        })
    }

    /// The entry condition of the next stage.
    pub fn exit(&self) -> Result<Condition, Limit> {
        let left = self.stage.guard.map(Condition::negated).transpose()?;
        Ok(Condition::all([self.invariant.clone()].into_iter().chain(left)))
    }
}

/// The disjoint regions that make up `condition`. Its top-level inequalities are taken first.
pub fn disjuncts(condition: &Condition) -> Result<Vec<Region>, Limit> {
    let is_atom = |part: &Condition| matches!(part, Condition::Atom(_));
    let (atoms, rest): (Vec<_>, _) = condition.clone().conjuncts().into_iter().partition(is_atom);
    match Region::default().and(atoms.iter().flat_map(Condition::atoms))? {
        Some(region) => Ok(region.split(&Condition::All(rest))?.0),
        None => Ok(Vec::new()),
    }
}
