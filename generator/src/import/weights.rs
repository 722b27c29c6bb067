//! Finite distributions, put in the form that `.pw` accepts and that reads best.

use super::error::{Cause, ImportError};
use super::meaning::Scope;
use super::quotient::{Reciprocal, is_partial};
use super::tree::{Action, Draft, Expr, Node, Operator, Statement, statements};
use senscert_check::algebra::{Polynomial, Variables};
use senscert_check::{Position, Rational};
use std::collections::BTreeSet;

/// What the other weights leave of 1.
pub fn remainder<'a>(weights: impl IntoIterator<Item = &'a Expr>, at: Position) -> Expr {
    let less = |rest: Expr, weight: &Expr| rest.join(Operator::Minus, weight.clone());
    let rest = weights.into_iter().fold(Expr::whole(1, at), less);
    match Scope::default().constant(&rest) {
        Ok(Some(value)) => Expr::constant(&value, at),
        // An error is found again, and reported, in the weight that has it.
        _ => rest,
    }
}

pub fn settle(draft: &mut Draft) -> Result<(), ImportError> {
    let assigned = statements(&draft.body).into_iter().flat_map(Statement::targets).cloned();
    let mut weights = WeightCheck {
        scope: Scope::default(),
        assigned: assigned.collect(),
        assumed: BTreeSet::new(),
    };
    weights.block(&mut draft.body)?;
    draft.preamble.extend(weights.assumed);
    Ok(())
}

struct WeightCheck {
    scope: Scope,
    assigned: Variables,
    assumed: BTreeSet<String>,
}

impl WeightCheck {
    fn block(&mut self, block: &mut [Statement]) -> Result<(), ImportError> {
        for statement in block {
            match &mut statement.action {
                Action::Const(name, value) => {
                    self.scope.0.insert(name.clone(), self.scope.number(value)?);
                }
                Action::Branch(arms, otherwise) => {
                    arms.iter_mut().try_for_each(|(_, body)| self.block(body))?;
                    self.block(otherwise)?;
                }
                Action::Loop(_, body) => self.block(body)?,
                Action::Assign(values) => {
                    values.iter_mut().try_for_each(|(_, value)| self.complete(value))?;
                    if let Some(coin) = self.as_coin(statement)? {
                        statement.action = coin;
                    }
                }
                Action::Skip | Action::Declare(..) | Action::Note(_) => {}
            }
        }
        Ok(())
    }

    fn total(&self, rows: &[Expr]) -> Result<Polynomial, ImportError> {
        let add = |sum: Polynomial, weight| Ok((&sum + &self.scope.number(weight)?)?);
        rows.iter().skip(1).step_by(2).try_fold(Polynomial::default(), add)
    }

    /// Weights must sum to 1 as polynomials. If parameters decide that, it becomes an `assume`.
    fn complete(&mut self, value: &mut Expr) -> Result<(), ImportError> {
        let Node::Draw("discrete", rows) = &mut value.node else { return Ok(()) };
        let total = self.total(rows)?;
        let premise = if is_partial(&total) {
            let excess = [(&total - &Polynomial::one())?];
            let cleared =
                Reciprocal::among(&excess).map(|it| it.cleared(&excess[0])).transpose()?;
            match cleared.flatten() {
                Some((excess, _)) if excess.terms().is_empty() => None,
                Some((excess, _)) if self.is_parameter(&excess) => Some(format!("{excess} == 0")),
                _ => {
                    let what = "a distribution whose weights are not seen to sum to 1";
                    return Err(Cause::Inexpressible(what).at(value.at));
                }
            }
        } else if self.is_parameter(&total) {
            Some(format!("{total} == 1"))
        } else {
            return Ok(());
        };
        self.assumed.extend(premise.map(|premise| format!("assume {premise};")));
        rows.pop();
        rows.push(remainder(rows.iter().skip(1).step_by(2), value.at));
        Ok(())
    }

    fn is_parameter(&self, value: &Polynomial) -> bool {
        value.degree() > 0 && !value.reads().any(|name| self.assigned.contains(name))
    }

    /// A choice between two updates is a coin.
    fn as_coin(&self, statement: &Statement) -> Result<Option<Action>, ImportError> {
        let Action::Assign(values) = &statement.action else { return Ok(None) };
        let [(name, Expr { node: Node::Draw("discrete", rows), at })] = &values[..] else {
            return Ok(None);
        };
        let [first, chance, second, _] = &rows[..] else { return Ok(None) };
        let is_table = first.reads().is_empty() && second.reads().is_empty();
        if is_table || self.total(rows)?.as_constant() != Some(Rational::ONE) {
            return Ok(None);
        }
        let arm = |value: &Expr| vec![Action::assign(name, value.clone()).at(*at)];
        let coin = Node::Draw("prob", vec![chance.clone()]).at(*at);
        Ok(Some(Action::Branch(vec![(coin, arm(first))], arm(second))))
    }
}
