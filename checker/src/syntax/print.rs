//! The program as it was understood. Nothing of its comments or layout survives.
//!
//! A reader judges the claims by this text, so each draw, each requirement and each `*` stands
//! where it happens.

use super::{Arm, Claim, Guard, Program, Quantity, Requirement, Statement};
use crate::distribution::Law;
use crate::{Condition, Metric, algebra::Variable};
use std::fmt::{self, Display, Formatter};

/// Arms that draw are indented no further than this, or a chain of n would print n² blanks.
const WIDEST_CHAIN: usize = 16;

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        if !self.integers.is_empty() {
            writeln!(f, "int {};", Vec::from_iter(self.integers.iter().cloned()).join(", "))?;
        }
        for assumption in &self.assumptions {
            writeln!(f, "assume {assumption};")?;
        }
        if let Some(names) = &self.vary {
            writeln!(f, "vary {};", names.join(", "))?;
        }
        if self.metric == Metric::Euclid {
            writeln!(f, "metric euclid;")?;
        }
        for claim in &self.claims {
            requiring(f, &claim.requires, "", "  # for the next claim to be defined")?;
            writeln!(f, "claim {claim};")?;
        }
        self.block(f, &self.body, "")
    }
}

impl Display for Claim {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match &self.quantity {
            Quantity::Mean(value) => write!(f, "E[{value}]")?,
            Quantity::Chance(event) => write!(f, "P[{event}]")?,
            Quantity::Iterations => write!(f, "iterations")?,
            Quantity::Sensitivity(value) => write!(f, "sensitivity({value})")?,
        }
        write!(f, " {} {}", self.side.relation(), self.bound)
    }
}

impl Program {
    fn block(&self, f: &mut Formatter, statements: &[Statement], indent: &str) -> fmt::Result {
        for (index, statement) in statements.iter().enumerate() {
            match statement {
                Statement::Assign(assignment) => {
                    self.sampling(f, &assignment.draws, indent)?;
                    requiring(f, &assignment.requires, indent, "")?;
                    let update = &assignment.values;
                    let names = Vec::from_iter(update.keys().cloned()).join(", ");
                    let values =
                        Vec::from_iter(update.values().map(ToString::to_string)).join(", ");
                    let next = statements.get(index + 1).and_then(Statement::as_loop);
                    if let Some((repeat, last)) = next.and_then(|it| Some((it, it.last.as_ref()?)))
                    {
                        requiring(f, &repeat.requires, indent, "")?;
                        writeln!(f, "{indent}for {names} in {values}..{last} do")?;
                        continue;
                    }
                    match update.len() {
                        0 => writeln!(f, "{indent}skip;")?,
                        1 => writeln!(f, "{indent}{names} := {values};")?,
                        _ => writeln!(f, "{indent}({names}) := ({values});")?,
                    }
                }
                Statement::Branch { arms, otherwise } => self.branch(f, arms, otherwise, indent)?,
                Statement::Loop(repeat) => {
                    if repeat.last.is_none() {
                        requiring(f, &repeat.requires, indent, "  # whenever the guard is read")?;
                        writeln!(f, "{indent}while {} do", repeat.guard)?;
                    }
                    let written = repeat.body.len() - usize::from(repeat.last.is_some());
                    self.block(f, &repeat.body[..written], &format!("{indent}  "))?;
                    writeln!(f, "{indent}od;")?;
                }
            }
        }
        Ok(())
    }

    /// An arm has its draws and requirements only once the arms before it have failed. There is no
    /// place for them before an `elif`, so such an arm is printed as `else`, those, and an inner `if`.
    fn branch(
        &self,
        f: &mut Formatter,
        arms: &[Arm],
        otherwise: &[Statement],
        indent: &str,
    ) -> fmt::Result {
        let (mut indent, mut unclosed) = (indent.to_string(), Vec::new());
        for (index, Arm { at: _, draws, requires, guard, body }) in arms.iter().enumerate() {
            let opens = index == 0 || !draws.is_empty() || !requires.is_empty();
            if opens && index > 0 {
                writeln!(f, "{indent}else")?;
                indent += if indent.len() < WIDEST_CHAIN { "  " } else { "" };
            }
            unclosed.extend(opens.then(|| indent.clone()));
            self.sampling(f, draws, &indent)?;
            requiring(f, requires, &indent, "")?;
            let word = if opens { "if" } else { "elif" };
            match guard {
                Guard::Coin(p) => writeln!(f, "{indent}{word} prob({p}) then")?,
                Guard::Test(test) => writeln!(f, "{indent}{word} {test} then")?,
                Guard::Choice => writeln!(f, "{indent}{word} * then")?,
            }
            self.block(f, body, &format!("{indent}  "))?;
        }
        if !otherwise.is_empty() {
            writeln!(f, "{indent}else")?;
            self.block(f, otherwise, &format!("{indent}  "))?;
        }
        unclosed.iter().rev().try_for_each(|indent| writeln!(f, "{indent}fi;"))
    }

    /// Each draw is assigned to its name first, so that one that is read twice shows as one draw.
    fn sampling(&self, f: &mut Formatter, names: &[Variable], indent: &str) -> fmt::Result {
        for (name, draw) in names.iter().filter_map(|name| self.draws.get_key_value(name)) {
            let note = if let Law::Normal(..) = draw.law { "  # mean and variance" } else { "" };
            requiring(f, &draw.requires, indent, "")?;
            writeln!(f, "{indent}{name} := {};{note}", draw.shown)?;
        }
        Ok(())
    }
}

fn requiring(f: &mut Formatter, all: &[Requirement], indent: &str, note: &str) -> fmt::Result {
    let mut conditions = all.iter().map(|it| &it.condition).filter(|it| **it != Condition::TRUE);
    conditions.try_for_each(|condition| writeln!(f, "{indent}require {condition};{note}"))
}
