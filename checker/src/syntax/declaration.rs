//! Declarations, and the claims that an author states.

use super::lexer::{Kind, Token};
use super::parser::{Meaning, Parser};
use super::{Claim, Construct, Fault, Quantity, Version};
use crate::algebra::{DELTA, Polynomial, Variable};
use crate::{Error, Metric, Side, limits};

/// What the bound of a sensitivity claim calls the distance.
const DISTANCE: [&str; 2] = ["delta", "δ"];

/// Names whose meaning is known only once the whole program is read.
#[derive(Default)]
pub struct Pending<'a> {
    vary: Vec<Token<'a>>,
    /// These must be variables of the program, since a claim declares none.
    claimed: Vec<Token<'a>>,
    /// These stand for δ, and must have no other meaning.
    distances: Vec<Token<'a>>,
}

impl<'a> Parser<'a> {
    /// Reads a declaration, if one comes next.
    pub fn declaration(&mut self, pending: &mut Pending<'a>) -> Result<bool, Error> {
        let at = self.peek(0).at;
        let keyword = self.version > Version::Paper && self.peek(1).kind == Kind::Name;
        if self.peek(0).kind != Kind::Name || self.peek(1).text == ":=" {
            return Ok(false);
        } else if matches!(self.peek(1).text, "~" | ",") {
            let names = self.list(",", Self::name)?;
            self.expect("`~`")?;
            let draw = self.distribution()?;
            for name in names {
                limits::spend(draw.storage())?;
                self.declare(name, Meaning::Sampler(draw.clone()))?;
            }
        } else if self.eat("const") {
            let name = self.name()?;
            self.expect("`=`")?;
            let value = self.constant()?;
            self.declare(name, Meaning::Constant(value))?;
        } else if self.eat("vary") {
            pending.vary.extend(self.list(",", Self::name)?);
        } else if self.eat("metric") {
            self.program.metric = match () {
                () if self.eat("max") => Metric::Max,
                () if self.eat("euclid") => Metric::Euclid,
                () => return self.expected("`max` or `euclid`"),
            };
        } else if self.program.body.is_empty() && self.eat("assume") {
            let assumption = self.plain("`assume`", Self::state_condition)?;
            self.program.assumptions.push(assumption);
        } else if keyword && self.eat("int") {
            self.novel(at, Construct::Integer)?;
            for Token { text, at, .. } in self.list(",", Self::name)? {
                let Meaning::Variable(variable) = self.meaning(text) else {
                    return Err(Error::Syntax(at, Fault::Repeated(text.into())));
                };
                self.program.integers.insert(variable);
            }
        } else if keyword && self.eat("claim") {
            self.novel(at, Construct::Claim)?;
            let claims = self.claim(pending)?;
            self.program.claims.extend(claims);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn declare(&mut self, name: Token<'a>, meaning: Meaning) -> Result<(), Error> {
        match self.names.insert(name.text, meaning) {
            Some(_) => Err(Error::Syntax(name.at, Fault::Repeated(name.text.into()))),
            None => Ok(()),
        }
    }

    fn quantity(&mut self) -> Result<Quantity, Error> {
        Ok(match () {
            () if self.eat("E") => Quantity::Mean(self.between("`[`", Self::polynomial, "`]`")?),
            () if self.eat("P") => Quantity::Chance(self.between("`[`", Self::condition, "`]`")?),
            () if self.eat("iterations") => Quantity::Iterations,
            () if self.eat("sensitivity") => {
                Quantity::Sensitivity(self.between("`(`", Self::polynomial, "`)`")?)
            }
            () => return self.expected("`E[`, `P[`, `iterations` or `sensitivity(`"),
        })
    }

    /// One claim, or two for `==`.
    fn claim(&mut self, pending: &mut Pending<'a>) -> Result<Vec<Claim>, Error> {
        let (at, first, before) = (self.peek(0).at, self.next, self.program.requirements.len());
        let (variables, draws) = (self.program.variables.len(), self.program.draws.len());
        let quantity = self.plain("the left side of a claim", Self::quantity)?;
        let of_distance = matches!(quantity, Quantity::Sensitivity(_));
        let sides = match () {
            () if self.eat("<=") => vec![Side::Upper],
            () if !of_distance && self.eat(">=") => vec![Side::Lower],
            () if !of_distance && self.eat("=") => {
                self.novel(at, Construct::Feature("a claim with `==`"))?;
                vec![Side::Upper, Side::Lower]
            }
            () => return self.expected(if of_distance { "`<=`" } else { "`<=`, `>=` or `==`" }),
        };
        let (right, mut bound) = (self.next, self.polynomial()?);
        let requires = self.program.requirements.split_off(before);
        if self.program.draws.len() > draws {
            return Err(Error::Syntax(at, Fault::DrawInClaim));
        }
        let fresh = self.program.variables.split_off(variables);
        for index in first..self.next {
            limits::spend(fresh.len())?;
            let token = self.tokens[index];
            if of_distance && index >= right && DISTANCE.contains(&token.text) {
                pending.distances.push(token);
                let delta = Polynomial::variable(&DELTA.into());
                bound = bound.substitute(&[(token.text.into(), delta)].into())?;
            } else if index > first && fresh.iter().any(|name| **name == *token.text) {
                pending.claimed.push(token);
            }
        }
        fresh.iter().for_each(|name| drop(self.names.remove(&**name)));
        let is_distance = |name: &Variable| of_distance && DISTANCE.contains(&&**name);
        if bound.hides_distance() || requires.iter().any(|it| it.reads().any(is_distance)) {
            return Err(Error::Syntax(at, Fault::Term("a bound in the distance")));
        }
        let written = self.written_since(self.tokens[first]);
        let claim = Claim { at, quantity, side: Side::Upper, bound, requires, written };
        Ok(sides.into_iter().map(|side| Claim { side, ..claim.clone() }).collect())
    }

    /// Settles the names that were left open.
    pub fn resolve(&mut self, pending: Pending) -> Result<(), Error> {
        let variable = |Token { text, at, .. }: &Token| match self.names.get(text) {
            Some(Meaning::Variable(variable)) => Ok(variable.clone()),
            _ => Err(Error::Syntax(*at, Fault::Unknown(text.to_string()))),
        };
        pending.claimed.iter().try_for_each(|token| variable(token).map(drop))?;
        let vary = pending.vary.iter().map(variable).collect::<Result<Vec<_>, _>>()?;
        self.program.vary = Some(vary).filter(|names| !names.is_empty());
        match pending.distances.iter().find(|token| self.names.contains_key(token.text)) {
            Some(token) => Err(Error::Syntax(token.at, Fault::Distance(token.text.into()))),
            None => Ok(()),
        }
    }
}
