//! From pGCL's conditions to those of `.pw`. A comparison that has cases becomes their disjunction.

use super::facts::Facts;
use super::parser::Sort;
use super::resolve::{Resolver, Stop};
use crate::import::cursor::Parsed;
use crate::import::error::Cause;
use crate::import::tree::{Expr, Node, Operator, Relation};

/// Each case is a copy of its statement or comparison, and more are past reading.
const MAX_CASES: usize = 256;

impl Resolver<'_> {
    /// The facts where `test` holds, and where it fails.
    pub fn sides<'f>(&self, test: &Expr, facts: &Facts<'f>) -> Parsed<[Facts<'f>; 2]> {
        let condition = self.scope.condition(test)?;
        Ok([facts.and(&condition)?, facts.and(&condition.negated()?)?])
    }

    /// Like `sides`, for a test that the source does not have.
    pub fn split<'f>(&mut self, test: &Expr, facts: &Facts<'f>) -> Parsed<[Facts<'f>; 2]> {
        self.cases += 1;
        if self.cases >= MAX_CASES {
            return Err(Cause::Cases(MAX_CASES).at(test.at));
        }
        self.sides(test, facts)
    }

    pub fn test(&mut self, test: &Expr, facts: &Facts) -> Parsed<Expr> {
        let resolved = self.deeper(test, |this| this.condition(test, facts))?;
        Ok(Expr { at: test.at, ..resolved })
    }

    fn condition(&mut self, test: &Expr, facts: &Facts) -> Parsed<Expr> {
        if let Some(found) = self.expanded(test, |this, definition| this.test(definition, facts)) {
            return found;
        } else if let Some(sides) = test.as_comparison() {
            return self.comparison(sides, facts, false);
        }
        match &test.node {
            Node::Truth(_) => Ok(test.clone()),
            Node::Name(name) if self.sort(name, test)? == Sort::Bool => {
                Ok(test.clone().compare(Relation::Equal, Expr::whole(1, test.at)))
            }
            Node::Not(inner) => match &inner.node {
                Node::Name(name) if matches!(self.sort(name, inner), Ok(Sort::Bool)) => {
                    Ok((**inner).clone().compare(Relation::Equal, Expr::whole(0, test.at)))
                }
                _ => self.test(inner, facts).map(negation),
            },
            Node::Chain(first, rest) if matches!(rest[0].0, Operator::And | Operator::Or) => {
                let (mut joined, mut facts) = (self.test(first, facts)?, facts.clone());
                let mut last = self.scope.condition(&joined)?;
                for (operator, part) in rest {
                    // A part matters only where those before it leave the answer open.
                    facts.add(&if *operator == Operator::And { last } else { last.negated()? })?;
                    let part = self.test(part, &facts)?;
                    last = self.scope.condition(&part)?;
                    joined = joined.join(*operator, part);
                }
                Ok(joined)
            }
            _ => Err(Cause::expected("a condition", test).at(test.at)),
        }
    }

    /// `in_case` says that the source does not have this comparison as it now stands.
    fn comparison(
        &mut self,
        (left, relation, right): (&Expr, Relation, &Expr),
        facts: &Facts,
        in_case: bool,
    ) -> Parsed<Expr> {
        let both = self.value(left, facts).and_then(|left| Ok((left, self.value(right, facts)?)));
        let case = match both {
            Ok(((_, one), (_, other)))
                if (one == Sort::Bool) != (other == Sort::Bool)
                    || (one == Sort::Bool && relation != Relation::Equal) =>
            {
                let culprit = if one == Sort::Bool { left } else { right };
                return Err(Cause::expected("a number", culprit).at(culprit.at));
            }
            Ok(((left, _), (right, _))) => {
                let plain = left.compare(relation, right);
                let known = facts.decide(&self.scope.condition(&plain)?)?.filter(|_| in_case);
                return Ok(known.map_or(plain.clone(), |holds| Node::Truth(holds).at(plain.at)));
            }
            Err(Stop::Error(error)) => return Err(error),
            Err(Stop::Split(case)) => case,
        };
        let mut parts = Vec::new();
        for (side, guard) in self.split(&case, facts)?.iter().zip([case.clone(), negation(case)]) {
            let inner =
                self.deeper(left, |this| this.comparison((left, relation, right), side, true))?;
            let implied =
                facts.and(&self.scope.condition(&inner)?)?.show(&self.scope.condition(&guard)?)?;
            parts.extend(match inner.node {
                Node::Truth(holds) => holds.then_some(guard),
                _ if implied => Some(inner),
                _ => Some(guard.join(Operator::And, inner)),
            });
        }
        let any = parts.into_iter().reduce(|one, other| one.join(Operator::Or, other));
        Ok(any.unwrap_or(Node::Truth(false).at(left.at)))
    }
}

fn negation(test: Expr) -> Expr {
    let Some((left, relation, right)) = test.as_comparison() else {
        let at = test.at;
        return Node::Not(test.into()).at(at);
    };
    let opposite = match relation {
        Relation::Less => Relation::AtLeast,
        Relation::AtMost => Relation::Greater,
        Relation::Greater => Relation::AtMost,
        Relation::AtLeast => Relation::Less,
        Relation::Equal => Relation::Unequal,
        Relation::Unequal => Relation::Equal,
    };
    left.clone().compare(opposite, right.clone())
}
