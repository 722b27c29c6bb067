//! From pGCL's statements to those of `.pw`. A statement that has cases becomes a branch over them.

use super::facts::Facts;
use super::parser::{Meaning, Sort};
use super::resolve::{Demands, Resolver, Stop};
use crate::import::cursor::Parsed;
use crate::import::error::Cause;
use crate::import::tree::{Action, Block, Expr, Node, Operator, Statement, statements};
use senscert_check::algebra::Variable;
use senscert_check::{Position, limits};
use std::{mem, slice};

impl Resolver<'_> {
    pub fn block(&mut self, block: &[Statement], mut facts: Facts) -> Parsed<Block> {
        let mut resolved = Vec::new();
        for statement in block {
            let inner = statements(slice::from_ref(statement));
            limits::spend(limits::STORAGE * inner.len())?;
            let assigned = inner.into_iter().flat_map(Statement::targets).cloned().collect();
            // From its second round on, a loop starts after its own assignments.
            if matches!(statement.action, Action::Loop(..)) {
                facts.forget(&assigned);
            }
            let outer = mem::take(&mut self.cases);
            resolved.push(self.by_cases(statement, &facts)?);
            self.cases = outer;
            facts.forget(&assigned);
        }
        Ok(resolved)
    }

    fn by_cases(&mut self, statement: &Statement, facts: &Facts) -> Parsed<Statement> {
        let action = match self.action(&statement.action, statement.at, facts) {
            Ok(action) => action,
            Err(Stop::Error(error)) => return Err(error.or_at(statement.at)),
            Err(Stop::Split(test)) => {
                let [holds, fails] = self.split(&test, facts)?;
                let mut case = |facts| self.deeper(&test, |this| this.by_cases(statement, facts));
                let (holds, fails) = (case(&holds)?, case(&fails)?);
                Action::Branch(vec![(Expr { at: statement.at, ..test }, vec![holds])], vec![fails])
            }
        };
        Ok(action.at(statement.at))
    }

    fn action(&mut self, action: &Action, at: Position, facts: &Facts) -> Result<Action, Stop> {
        Ok(match action {
            Action::Assign(values) => {
                let assign = |(name, value): &(Variable, Expr)| {
                    Ok((name.clone(), self.assigned(name, value, at, facts)?))
                };
                Action::Assign(values.iter().map(assign).collect::<Result<_, Stop>>()?)
            }
            Action::Branch(arms, otherwise) => {
                let (mut resolved, mut facts) = (Vec::new(), facts.clone());
                for (guard, body) in arms {
                    let (guard, [holds, fails]) = self.guard(guard, &facts)?;
                    resolved.push((guard, self.block(body, holds)?));
                    facts = fails;
                }
                Action::Branch(resolved, self.block(otherwise, facts)?)
            }
            Action::Loop(guard, body) => {
                let (guard, [holds, _]) = self.guard(guard, facts)?;
                Action::Loop(guard, self.block(body, holds)?)
            }
            Action::Note(note) => Action::Note(note.clone()),
            Action::Skip | Action::Const(..) | Action::Declare(..) => Action::Skip,
        })
    }

    /// A test or a coin, and the facts on either side of it.
    fn guard<'f>(
        &mut self,
        guard: &Expr,
        facts: &Facts<'f>,
    ) -> Result<(Expr, [Facts<'f>; 2]), Stop> {
        if let Node::Draw(..) = guard.node {
            return Ok((self.value(guard, facts)?.0, [facts.clone(), facts.clone()]));
        }
        let test = self.test(guard, facts)?;
        let sides = self.sides(&test, facts)?;
        Ok((test, sides))
    }

    fn assigned(
        &mut self,
        name: &Variable,
        value: &Expr,
        at: Position,
        facts: &Facts,
    ) -> Result<Expr, Stop> {
        let target = match self.meanings.get(name) {
            Some(Meaning::Variable(sort)) => *sort,
            Some(_) => return Err(Cause::ReadOnly(name.to_string()).at(at).into()),
            None => return Err(Cause::Undeclared(name.to_string()).at(at).into()),
        };
        let demands = Demands { whole: target == Sort::Nat, unsplit: false };
        let (resolved, sort) = self.demanding(demands, |this| this.value(value, facts))?;
        let constant = self.scope.constant(&resolved)?;
        let (fits, word) = match target {
            Sort::Bool => {
                (sort == Sort::Bool || matches!(value.node, Node::Draw("bernoulli", _)), "bool")
            }
            Sort::Real => (sort != Sort::Bool, "real"),
            Sort::Nat => {
                let natural =
                    constant.as_ref().is_some_and(|value| value.is_whole() && !value.is_negative());
                (sort == Sort::Nat || (sort == Sort::Real && natural), "nat")
            }
        };
        if fits {
            Ok(resolved)
        } else if target == Sort::Nat && constant.is_none() && divides(&resolved) {
            // To probably, a quotient of two `nat` values is a `nat`, so the file is well formed.
            Err(Cause::Inexpressible("a quotient that is assigned to a `nat`").at(value.at).into())
        } else {
            Err(Cause::Sort(name.to_string(), word).at(value.at).into())
        }
    }
}

/// Whether `value` has a `/`, outside the parameters of a draw.
fn divides(value: &Expr) -> bool {
    match &value.node {
        Node::Chain(_, rest) if rest.iter().any(|(sign, _)| *sign == Operator::Over) => true,
        Node::Draw(..) => false,
        _ => value.parts().into_iter().any(divides),
    }
}
