//! From pGCL's expressions to polynomials. `-` on `nat` and `[c]` are polynomials only by cases, so
//! resolving stops to ask for a split wherever the facts do not say which case holds.

use super::facts::Facts;
use super::parser::{Meaning, Sort};
use crate::import::error::{Cause, ImportError};
use crate::import::meaning::Scope;
use crate::import::tree::{Builtin, Expr, Node, Operator, Relation};
use senscert_check::algebra::Variable;
use senscert_check::{Limit, limits};
use std::collections::BTreeMap;

/// Constants and cases deepen an expression past what the parser allows. This bounds the stack.
const MAX_DEPTH: usize = 200;
/// What a node costs, so that the meter bounds memory when constants double an expression.
const NODE: usize = 128;

pub enum Stop {
    /// Resolve again with this test known to hold, and with it known to fail.
    Split(Expr),
    Error(ImportError),
}

impl<E: Into<ImportError>> From<E> for Stop {
    fn from(error: E) -> Stop {
        Stop::Error(error.into())
    }
}

/// What the place of an expression asks of it.
#[derive(Clone, Copy, Default)]
pub struct Demands {
    /// `.pw` must see that it is whole, which it does not see of a power.
    pub whole: bool,
    /// It is a divisor, a modulus or an exponent. `.pw` evaluates those in every case of a
    /// condition, so `-` stops at 0 by `max` there, and not by cases.
    pub unsplit: bool,
}

pub struct Resolver<'a> {
    pub meanings: BTreeMap<&'a Variable, &'a Meaning>,
    /// The constants that are numbers, and so keep their names.
    pub scope: Scope,
    pub constants: BTreeMap<Variable, Sort>,
    /// The constants that are being written out.
    expanding: Vec<&'a Variable>,
    depth: usize,
    /// How many cases the current statement or test has had so far.
    pub cases: usize,
    demands: Demands,
    /// How many `[c]` have been resolved.
    brackets: usize,
}

impl<'a> Resolver<'a> {
    pub fn new(meanings: BTreeMap<&'a Variable, &'a Meaning>) -> Resolver<'a> {
        let (scope, constants, expanding, demands) = Default::default();
        Resolver { meanings, scope, constants, expanding, depth: 0, cases: 0, demands, brackets: 0 }
    }

    /// Every recursion goes through here.
    pub fn deeper<T, E: From<ImportError>>(
        &mut self,
        value: &Expr,
        job: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let room = if self.depth < MAX_DEPTH { limits::spend(NODE) } else { Err(Limit::Nesting) };
        room.map_err(|limit| Cause::Limit(limit).at(value.at))?;
        self.depth += 1;
        let result = job(self);
        self.depth -= 1;
        result
    }

    pub fn demanding<T>(&mut self, demands: Demands, job: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.demands, demands);
        let result = job(self);
        self.demands = outer;
        result
    }

    /// Runs `job` on the definition, if `value` is a constant that has to be written out.
    pub fn expanded<T, E: From<ImportError>>(
        &mut self,
        value: &Expr,
        job: impl FnOnce(&mut Self, &Expr) -> Result<T, E>,
    ) -> Option<Result<T, E>> {
        let Node::Name(name) = &value.node else { return None };
        let (&name, Meaning::Macro(definition)) = self.meanings.get_key_value(name)? else {
            return None;
        };
        if self.constants.contains_key(name) {
            return None;
        } else if self.expanding.contains(&name) {
            return Some(Err(Cause::Circular(name.to_string()).at(value.at).into()));
        }
        self.expanding.push(name);
        let result = job(self, definition);
        self.expanding.pop();
        Some(result)
    }

    pub fn sort(&self, name: &Variable, value: &Expr) -> Result<Sort, ImportError> {
        match (self.meanings.get(name), self.constants.get(name)) {
            (Some(Meaning::Variable(sort) | Meaning::Parameter(sort)), _) | (_, Some(sort)) => {
                Ok(*sort)
            }
            _ => Err(Cause::Undeclared(name.to_string()).at(value.at)),
        }
    }

    /// A polynomial or a draw. A truth value is 1 or 0.
    pub fn value(&mut self, value: &Expr, facts: &Facts) -> Result<(Expr, Sort), Stop> {
        let (resolved, sort) = self.deeper(value, |this| this.node(value, facts))?;
        Ok((Expr { at: value.at, ..resolved }, sort))
    }

    pub fn number(&mut self, value: &Expr, facts: &Facts) -> Result<(Expr, Sort), Stop> {
        match self.value(value, facts)? {
            (_, Sort::Bool) => Err(Cause::expected("a number", value).at(value.at).into()),
            found => Ok(found),
        }
    }

    fn node(&mut self, value: &Expr, facts: &Facts) -> Result<(Expr, Sort), Stop> {
        if let Some(found) = self.expanded(value, |this, definition| this.value(definition, facts))
        {
            return found;
        }
        Ok(match &value.node {
            Node::Number(text) if text.bytes().all(|c| c.is_ascii_digit()) => {
                (value.clone(), Sort::Nat)
            }
            Node::Number(_) => (value.clone(), Sort::Real),
            Node::Name(name) => (value.clone(), self.sort(name, value)?),
            Node::Infinity => return Err(Cause::Inexpressible("infinity").at(value.at).into()),
            Node::Bracket(test) => match self.value(test, facts)? {
                (bit, Sort::Bool) => {
                    self.brackets += 1;
                    (bit, Sort::Nat)
                }
                _ => return Err(Cause::expected("a condition", test).at(test.at).into()),
            },
            Node::Power(base, exponent) => self.power(base, exponent, facts)?,
            Node::Draw(law, arguments) => self.draw(law, arguments, value, facts)?,
            Node::Chain(first, rest) if rest[0].0.precedence() >= Operator::Plus.precedence() => {
                let mut left = self.number(first, facts)?;
                for (operator, right) in rest {
                    let right = match operator {
                        Operator::Over | Operator::Remainder => self.divisor(right, facts)?,
                        _ => self.number(right, facts)?,
                    };
                    left = self.apply(left, *operator, right, facts)?;
                }
                left
            }
            _ => {
                let test = self.test(value, facts)?;
                let holds =
                    facts.decide(&self.scope.condition(&test)?)?.ok_or(Stop::Split(test))?;
                (Expr::whole(u8::from(holds), value.at), Sort::Bool)
            }
        })
    }

    fn power(&mut self, base: &Expr, exponent: &Expr, facts: &Facts) -> Result<(Expr, Sort), Stop> {
        let (base, sort) = self.number(base, facts)?;
        let demands = Demands { whole: true, unsplit: true };
        let (exponent, kind) = self.demanding(demands, |this| this.number(exponent, facts))?;
        let (at, varies) = (base.at, self.scope.constant(&exponent)?.is_none());
        if varies && kind != Sort::Nat {
            return Err(Cause::FRACTIONAL_POWER.at(exponent.at).into());
        }
        let power = Node::Power(base.into(), exponent.into()).at(at);
        let is_floored = varies && sort == Sort::Nat && self.demands.whole;
        Ok((if is_floored { Node::Call(Builtin::Floor, vec![power]).at(at) } else { power }, sort))
    }

    /// A divisor or a modulus. One case of a `[c]` in it could divide by zero in the other case.
    fn divisor(&mut self, divisor: &Expr, facts: &Facts) -> Result<(Expr, Sort), Stop> {
        let (demands, before) = (Demands { unsplit: true, ..self.demands }, self.brackets);
        let (resolved, sort) = self.demanding(demands, |this| this.number(divisor, facts))?;
        if self.brackets > before && self.scope.constant(&resolved)?.is_none_or(|it| it.is_zero()) {
            let what = "a divisor or a modulus that holds `[c]` and may be 0";
            return Err(Cause::Inexpressible(what).at(divisor.at).into());
        }
        Ok((resolved, sort))
    }

    fn apply(
        &self,
        (left, left_sort): (Expr, Sort),
        operator: Operator,
        (right, right_sort): (Expr, Sort),
        facts: &Facts,
    ) -> Result<(Expr, Sort), Stop> {
        let natural =
            left_sort == Sort::Nat && right_sort == Sort::Nat && operator != Operator::Over;
        if natural && operator == Operator::Minus {
            let compared = |relation| left.clone().compare(relation, right.clone());
            let shown =
                |relation| Ok::<_, Stop>(facts.show(&self.scope.condition(&compared(relation))?)?);
            if !shown(Relation::AtLeast)? {
                if self.demands.unsplit {
                    let (at, zero) = (left.at, Expr::whole(0, left.at));
                    return Ok((
                        Node::Call(Builtin::Max, vec![left.join(operator, right), zero]).at(at),
                        Sort::Nat,
                    ));
                }
                return match shown(Relation::Less)? || shown(Relation::AtMost)? {
                    true => Ok((Expr::whole(0, left.at), Sort::Nat)),
                    false => Err(Stop::Split(compared(Relation::AtLeast))),
                };
            }
        }
        if operator == Operator::Remainder && !natural {
            let what = "the remainder `%` of a value that is not a `nat`";
            return Err(Cause::Inexpressible(what).at(right.at).into());
        }
        Ok((left.join(operator, right), if natural { Sort::Nat } else { Sort::Real }))
    }

    fn draw(
        &mut self,
        law: &'static str,
        arguments: &[Expr],
        drawn: &Expr,
        facts: &Facts,
    ) -> Result<(Expr, Sort), Stop> {
        let (mut resolved, mut sorts) = (Vec::new(), Vec::new());
        for (index, argument) in arguments.iter().enumerate() {
            let is_outcome = law == "unif_int" || (law == "discrete" && index % 2 == 0);
            let read = if is_outcome { Self::value } else { Self::number };
            let (argument, sort) = read(self, argument, facts)?;
            resolved.push(argument);
            sorts.extend(is_outcome.then_some(sort));
        }
        let sort = match sorts.first() {
            _ if law == "unif" => Sort::Real,
            None => Sort::Nat,
            Some(first) if sorts.iter().all(|sort| sort == first) => *first,
            Some(_) => Sort::Real,
        };
        Ok((Expr::draw(law, resolved, drawn.at), sort))
    }
}
