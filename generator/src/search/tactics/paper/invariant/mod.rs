//! Infers each loop's invariant, and the condition that each block establishes.

mod directions;
mod levels;

pub use directions::{conserved, relevant};

use super::control;
use super::search::{Allowance, StageSearch};
use crate::positivity::sample::counterexample;
use crate::positivity::{Failure, Prover};
use crate::search::tactics::paper::explain::{self, Breach};
use levels::conjunction;
use senscert_check::Error;
use senscert_check::algebra::{Atom, Condition, Polynomial, Variables};
use senscert_check::kernel::Goal;
use senscert_check::paper::rules::frame::{Frame, disjuncts};
use senscert_check::paper::semantics::Model;

/// One stage, with its entry condition.
#[derive(Clone, Copy)]
struct Setting<'a, 'b> {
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
        let setting =
            Setting { model: self.model, index, entry, local: &local, carried: &carried, relevant };
        let mut warnings = Vec::new();
        let inferred = self.attempt(Allowance::Linear, |prover| {
            let mut invariant = setting.infer(prover, &Condition::TRUE)?;
            if let Some(hint) = setting.hint(prover, &invariant, &mut warnings)? {
                invariant = Condition::all([setting.infer(prover, &hint)?, hint]);
            }
            let frame = setting.frame(prover, Condition::all([invariant, carried.clone()]))?;
            Ok(prover.proves(|judge| frame.invariance(judge))?.then_some(frame))
        });
        self.warnings.extend(warnings);
        inferred.flatten().or_else(|| {
            self.attempt(Allowance::Linear, |prover| setting.frame(prover, Condition::TRUE))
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

impl<'a> Setting<'a, '_> {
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
        let directions = directions::of_stage(self.model, self.index, self.local, self.relevant)?;
        if let Some(guard) = stage.guard {
            let running = Condition::all([given.clone(), guard.clone()]);
            let atoms = levels::inductive(prover, stage, self.local, &running, &directions)?;
            // After the last loop, nothing looks at the states outside the guard.
            let context = if next.is_none() { &running } else { given };
            return Ok(conjunction(without_redundant(prover, atoms, context)?));
        }
        let atoms = levels::after_block(prover, stage, self.local, &directions)?;
        let mut parts = conjunction(without_redundant(prover, atoms, given)?).conjuncts();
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

/// Drops each linear relation that the other linear atoms imply in `context`. Bounds on single
/// variables stay, since products of them make witnesses.
fn without_redundant(
    prover: &mut Prover,
    mut atoms: Vec<Atom>,
    context: &Condition,
) -> Result<Vec<Atom>, Error> {
    for position in (0..atoms.len()).rev() {
        if atoms[position].direction.degree() == 1 && atoms[position].direction.terms().len() > 1 {
            let atom = atoms.remove(position);
            let linear =
                conjunction(atoms.iter().filter(|other| other.direction.degree() == 1).cloned());
            let (goal, mut implied) = (Goal { value: atom.value()?, strict: atom.strict }, true);
            for region in disjuncts(&Condition::all([linear, context.clone()]))? {
                implied = implied && prover.witness(&region, &goal)?.is_some();
            }
            if !implied {
                atoms.insert(position, atom);
            }
        }
    }
    Ok(atoms)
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
