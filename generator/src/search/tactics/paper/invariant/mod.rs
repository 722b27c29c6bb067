//! Poses each stage to the invariant engine, for a loop's invariant or the condition that a block
//! establishes, and holds the program's own `invariant`s against the checker's rule.

mod directions;

pub use directions::relevant;

use super::control;
use super::search::{Allowance, StageSearch};
use crate::analysis::paths::SymbolicPath;
use crate::invariant::{self, Location, TransitionSystem};
use crate::positivity::sample::counterexample;
use crate::positivity::{Failure, Prover};
use crate::search::tactics::paper::explain::{self, Breach};
use senscert_check::Error;
use senscert_check::algebra::{Atom, Condition, Polynomial, Variables};
use senscert_check::paper::rules::frame::{Frame, disjuncts};
use senscert_check::paper::semantics::Model;

/// One stage, with its entry condition.
#[derive(Clone, Copy)]
struct Entered<'a, 'b> {
    model: &'a Model<'a>,
    index: usize,
    entry: &'b Condition,
    /// The parts of the entry condition that concern this stage.
    local: &'b Condition,
    /// The other parts that matter later. The stage cannot break them.
    carried: &'b Condition,
    relevant: &'b Variables,
}

impl<'a> StageSearch<'a> {
    /// The frame of stage `index`, with an invariant that is proved. It is `true` if all else
    /// fails.
    pub fn frame(
        &mut self,
        index: usize,
        entry: &Condition,
        relevant: &Variables,
    ) -> Option<Frame<'a>> {
        let (local, carried) = partition(self.model, index, entry, relevant);
        let entered =
            Entered { model: self.model, index, entry, local: &local, carried: &carried, relevant };
        let mut warnings = Vec::new();
        let inferred = self.attempt(Allowance::Linear, |prover| {
            let mut invariant = entered.infer(prover, &Condition::TRUE)?;
            if let Some(hint) = entered.hint(prover, &invariant, &mut warnings)? {
                invariant = Condition::all([entered.infer(prover, &hint)?, hint]);
            }
            let frame = entered.frame(prover, Condition::all([invariant, carried.clone()]))?;
            Ok(prover.proves(|judge| frame.invariance(judge))?.then_some(frame))
        });
        self.warnings.extend(warnings);
        inferred.flatten().or_else(|| {
            self.attempt(Allowance::Linear, |prover| entered.frame(prover, Condition::TRUE))
        })
    }
}

/// Sets aside the entry's inequalities that no shared variable links to the stage.
fn partition(
    model: &Model,
    index: usize,
    entry: &Condition,
    relevant: &Variables,
) -> (Condition, Condition) {
    let stage = &model.stages[index];
    let mut linked = &stage.assigned | &control::compared(stage);
    linked.extend(
        stage
            .paths
            .iter()
            .flat_map(|path| path.update.values())
            .flat_map(Polynomial::reads)
            .cloned(),
    );
    let parts = entry.clone().conjuncts();
    loop {
        let apart = |part: &&Condition| match part {
            Condition::Atom(atom) => !atom.direction.reads().any(|name| linked.contains(name)),
            _ => false,
        };
        let ((carried, local), size): ((Vec<_>, Vec<_>), _) =
            (parts.iter().partition(apart), linked.len());
        linked.extend(local.iter().flat_map(|part| part.reads()));
        if linked.len() == size {
            let matters = |part: &&Condition| {
                part.atoms()
                    .iter()
                    .flat_map(|atom| atom.direction.reads())
                    .all(|name| relevant.contains(name))
            };
            return (
                Condition::all(local.into_iter().cloned()),
                Condition::all(carried.into_iter().filter(matters).cloned()),
            );
        }
    }
}

impl<'a> Entered<'a, '_> {
    fn frame(self, prover: &mut Prover, invariant: Condition) -> Result<Frame<'a>, Error> {
        Frame::new(
            self.index,
            &self.model.stages[self.index],
            self.entry,
            invariant,
            &mut prover.judge(),
        )
    }

    /// `given` is part of an invariant already.
    fn infer(self, prover: &mut Prover, given: &Condition) -> Result<Condition, Error> {
        let (stage, next) = (&self.model.stages[self.index], self.model.stages.get(self.index + 1));
        if stage.guard.is_none() && next.is_none() {
            return Ok(Condition::TRUE);
        }
        let running = Condition::all([given.clone()].into_iter().chain(stage.guard.cloned()));
        // After the last loop, nothing looks at the states outside the guard.
        let context = disjuncts(if next.is_none() { &running } else { given })?;
        let atoms = self.bounds(prover, running)?;
        let atoms = invariant::without_redundant(prover, atoms, &context, |_, _| Ok(false))?;
        let mut parts = Vec::from_iter(atoms.into_iter().map(Condition::Atom));
        if stage.guard.is_some() {
            return Ok(Condition::All(parts));
        }
        // Bounds cannot say that the next loop is entered if its guard is a disjunction or is not
        // linear.
        for part in next
            .and_then(|stage| stage.guard)
            .cloned()
            .map(Condition::conjuncts)
            .unwrap_or_default()
        {
            if !parts.contains(&part)
                && !matches!(&part, Condition::Atom(atom) if atom.direction.degree() <= 1)
            {
                let frame = self.frame(prover, part.clone())?;
                parts.extend(prover.proves(|judge| frame.invariance(judge))?.then_some(part));
            }
        }
        Ok(Condition::All(parts))
    }

    /// The bounds at location 1 of a system of two. A block's paths lead there from the entry. A
    /// loop is entered there, and its paths come back from the states that are `running`.
    fn bounds(self, prover: &mut Prover, running: Condition) -> Result<Vec<Atom>, Error> {
        let (stage, mut paths) = (&self.model.stages[self.index], Vec::new());
        for path in &stage.paths {
            let guard = path.tests.and(&stage.ranges(path)?)?;
            paths.extend(
                guard.map(|guard| (1, SymbolicPath { guard, update: path.update.clone() })),
            );
        }
        let directions =
            directions::of_stage(self.model, self.index, (self.local, &paths), self.relevant)?;
        let (enter, is_head) = ([(1, SymbolicPath::default())], stage.guard.is_some());
        let (first, again) = if is_head { (&enter[..], &paths[..]) } else { (&paths[..], &[][..]) };
        let locations = vec![
            Location {
                known: self.local.clone(),
                paths: first,
                directions: Vec::new(),
                is_head: false,
            },
            Location {
                known: running,
                paths: again,
                directions: directions.into_iter().collect(),
                is_head,
            },
        ];
        let none = &Variables::new();
        let system = TransitionSystem { locations, whole: none, flags: none, thorough: true };
        Ok(invariant::solve(prover, &system)?.remove(1).pop().unwrap_or_default())
    }

    /// The inferred invariant with those parts of the user's that hold. Each other part gets a
    /// warning.
    fn hint(
        self,
        prover: &mut Prover,
        inferred: &Condition,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Condition>, Error> {
        let Some(head) = self.model.stages[self.index].head else { return Ok(None) };
        let mut parts = head.hint.clone().map(Condition::conjuncts).unwrap_or_default();
        while !parts.is_empty() {
            let invariant = Condition::all(parts.iter().chain([inferred]).cloned());
            let mut frame =
                self.frame(prover, Condition::all([&invariant, self.carried].map(Clone::clone)))?;
            let before = parts.len();
            for position in (0..before).rev() {
                frame.invariant = parts[position].clone();
                if let Some((breach, failure)) = breach(prover, &mut frame)? {
                    let (part, state) =
                        (parts.remove(position), counterexample(&failure.region, &failure.goal)?);
                    warnings.push(explain::wrong_invariant(
                        self.model,
                        head.at,
                        &part,
                        breach,
                        state.as_ref(),
                    ));
                }
            }
            if parts.len() == before {
                return Ok(Some(invariant));
            }
        }
        Ok(None)
    }
}

/// How the frame's invariant fails, if it does.
fn breach(prover: &mut Prover, frame: &mut Frame) -> Result<Option<(Breach, Failure)>, Error> {
    // With no running cases, the rule asks only about the entry.
    let running = std::mem::take(&mut frame.running);
    let on_entry = prover.failure(|judge| frame.invariance(judge));
    frame.running = running;
    Ok(match on_entry? {
        Some(failure) => Some((Breach::Entry, failure)),
        None => {
            prover.failure(|judge| frame.invariance(judge))?.map(|failure| (Breach::Step, failure))
        }
    })
}

/// Drops the parts of the last loop's invariant that its guard repeats. The frame's cases stay
/// the same, and with a linear η no obligation looks beyond them.
pub fn trim(frame: &mut Frame) -> Result<(), Error> {
    if let [guard] = &disjuncts(frame.stage.guard.unwrap_or(&Condition::TRUE))?[..] {
        let needed =
            |part: &Condition| !matches!(part, Condition::Atom(atom) if guard.entails(atom));
        frame.invariant =
            Condition::all(frame.invariant.clone().conjuncts().into_iter().filter(needed));
    }
    Ok(())
}
