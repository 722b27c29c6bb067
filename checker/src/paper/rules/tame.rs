//! Tame variables: those whose moments are all finite, so that optional stopping applies.

use super::frame::Frame;
use super::{Judge, Judged};
use crate::algebra::{Polynomial, Rational, Variable, Variables};
use crate::limits::{self, Limit};
use crate::{Premise, paper::semantics::Stage};

/// Case 1, running: `|F_z − z| ≤ d`.
pub fn bounded_steps(frame: &Frame, z: &Variable, d: &Polynomial, judge: &mut dyn Judge) -> Judged {
    frame.steps_between(judge, &format!("step {z}"), &Polynomial::variable(z), &(-d)?, d)
}

/// What has been proved of a loop's length and steps.
pub struct Tails<'a> {
    pub eta: &'a Polynomial,
    /// Present if (A4) is proved.
    pub c_plus: Option<&'a Rational>,
    pub has_top: bool,
    /// The variables with bounded steps.
    pub stepping: Variables,
}

/// A set of variables for each stage and one for the end, or a stage whose premise fails.
pub type ByStage = Result<Vec<Variables>, (usize, Premise)>;

/// The variables that are tame at each block's entry, throughout each loop, and at the end. Every
/// loop needs (A4), for an η over variables that are tame at its entry.
pub fn by_stage(
    variables: &Variables,
    stages: &[(&Stage, Option<Tails>)],
) -> Result<ByStage, Limit> {
    let (mut sets, mut tame) = (Vec::new(), variables.clone());
    for (index, (stage, tails)) in stages.iter().enumerate() {
        limits::spend(limits::STORAGE * variables.len())?;
        let Some(Tails { eta, c_plus, has_top, stepping }) = tails else {
            let after = after_block(stage, &tame)?;
            sets.push(std::mem::replace(&mut tame, after));
            continue;
        };
        let Some(c_plus) = c_plus else { return Ok(Err((index, Premise::Missing("tails")))) };
        if let Err(premise) = reads_only(eta, &tame) {
            return Ok(Err((index, premise)));
        }
        tame = through_loop(stage, &tame, stepping, c_plus.is_negative() && *has_top)?;
        sets.push(tame.clone());
    }
    sets.push(tame);
    Ok(Ok(sets))
}

pub fn reads_only(value: &Polynomial, tame: &Variables) -> Result<(), Premise> {
    let wild = value.reads().find(|name| !tame.contains(*name));
    wild.map_or(Ok(()), |name| Err(Premise::Untame(name.to_string())))
}

/// The variables that are tame after a block.
fn after_block(stage: &Stage, entry: &Variables) -> Result<Variables, Limit> {
    let mut tame = entry - &stage.assigned;
    for z in &stage.assigned {
        if stage.sources(&[z.clone()].into())?.is_subset(entry) {
            tame.insert(z.clone());
        }
    }
    Ok(tame)
}

/// The variables that stay tame during and after a loop. Those in `stepping` have bounded steps,
/// and `bounded_length` says that `c₊ < 0` and η has a `top`.
fn through_loop(
    stage: &Stage,
    entry: &Variables,
    stepping: &Variables,
    bounded_length: bool,
) -> Result<Variables, Limit> {
    let mut tame = &(entry & stepping) | &(entry - &stage.assigned);
    if bounded_length {
        // Case 3: the largest set of entry-tame variables whose updates read only that set.
        let (mut closed, mut size) = (entry.clone(), usize::MAX);
        while closed.len() < size {
            size = closed.len();
            limits::spend(4 * size)?;
            closed = &closed & &after_block(stage, &closed)?;
        }
        tame.extend(closed);
    }
    loop {
        let size = tame.len();
        limits::spend(size)?;
        for z in entry - &tame {
            if contracts(stage, &z, &tame)? {
                tame.insert(z);
            }
        }
        if tame.len() == size {
            return Ok(tame);
        }
    }
}

/// Case 2: on every path `F_z = a·z + q`, with `|a| ≤ 1` and q over draws and tame variables.
fn contracts(stage: &Stage, z: &Variable, tame: &Variables) -> Result<bool, Limit> {
    limits::spend(limits::STORAGE)?;
    for path in &stage.paths {
        let image = path.image(z);
        let a = image.coefficient(std::slice::from_ref(z));
        let q = (&image - &Polynomial::variable(z).scaled(&a)?)?;
        let known = |name: &Variable| tame.contains(name) || stage.draws.contains_key(name);
        if a.abs() > Rational::ONE || !q.reads().all(known) {
            return Ok(false);
        }
    }
    Ok(true)
}
