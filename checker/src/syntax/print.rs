//! The program as it was understood. Nothing of its comments or layout survives.

use super::{Guard, Program, Statement};
use crate::Metric;
use std::fmt::{self, Display, Formatter};

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut draws = Vec::from_iter(&self.draws);
        draws.sort_by_key(|(_, draw)| draw.at);
        for (name, draw) in draws {
            writeln!(f, "{name} ~ {};", draw.shown)?;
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
        for section in &self.sections {
            let Some(head) = &section.head else {
                block(f, &section.body, "")?;
                continue;
            };
            writeln!(f, "while {} do", head.guard)?;
            block(f, &section.body, "  ")?;
            writeln!(f, "od;")?;
        }
        Ok(())
    }
}

fn block(f: &mut Formatter, statements: &[Statement], indent: &str) -> fmt::Result {
    for statement in statements {
        match statement {
            Statement::Assign(update) => {
                let names = Vec::from_iter(update.keys().cloned()).join(", ");
                let values = Vec::from_iter(update.values().map(ToString::to_string)).join(", ");
                match update.len() {
                    0 => writeln!(f, "{indent}skip;")?,
                    1 => writeln!(f, "{indent}{names} := {values};")?,
                    _ => writeln!(f, "{indent}({names}) := ({values});")?,
                }
            }
            Statement::Branch { arms, otherwise } => {
                let deeper = format!("{indent}  ");
                for (index, (_, guard, body)) in arms.iter().enumerate() {
                    let word = if index == 0 { "if" } else { "elif" };
                    match guard {
                        Guard::Coin(chance) => writeln!(f, "{indent}{word} prob({chance}) then")?,
                        Guard::Test(condition) => writeln!(f, "{indent}{word} {condition} then")?,
                    }
                    block(f, body, &deeper)?;
                }
                if !otherwise.is_empty() {
                    writeln!(f, "{indent}else")?;
                    block(f, otherwise, &deeper)?;
                }
                writeln!(f, "{indent}fi;")?;
            }
        }
    }
    Ok(())
}
