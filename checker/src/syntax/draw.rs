//! Distributions as programs write them.

use super::lexer::Token;
use super::parser::Parser;
use super::{Construct, Draw, Fault};
use crate::Error;
use crate::algebra::Polynomial;
use crate::distribution::{Law, UNBOUNDED};

impl Parser<'_> {
    /// An argument of `prob` or of a distribution.
    pub fn parameter(&mut self) -> Result<Polynomial, Error> {
        let (at, drawn) = (self.peek(0).at, self.drawn.len());
        let (required, value) = (self.program.requirements.len(), self.nested(Self::polynomial)?);
        // A declaration never makes a draw that cancels here, so a requirement would get lost.
        if self.drawn.len() > drawn && self.program.requirements.len() > required {
            return Err(Error::Unsupported(at, Construct::RandomParameter));
        } else if value.degree() > 0 {
            self.novel(at, Construct::VariableProbability)?;
            if value.reads().any(|name| self.program.draws.contains_key(name)) {
                return Err(Error::Unsupported(at, Construct::RandomParameter));
            }
        }
        Ok(value)
    }

    pub fn distribution(&mut self) -> Result<Draw, Error> {
        let Token { text: name, at, .. } = self.name()?;
        match name {
            "prob" => return Err(Error::Unsupported(at, Construct::RandomCondition)),
            "nondet" | "ndet" => return Err(Error::Unsupported(at, Construct::Nondeterminism)),
            _ => {}
        }
        let unknown =
            || Error::Syntax(at, Fault::Expected("a distribution before `(`", name.into()));
        if let Some(name) = UNBOUNDED.into_iter().find(|known| *known == name) {
            self.novel(at, Construct::Unbounded(name))?;
        }
        let requirement = Law::requirement(name).ok_or_else(unknown)?;
        self.expect("`(`")?;
        let before = self.required.len();
        let arguments = self.list(",", |parser| {
            let mut argument = vec![parser.parameter()?];
            if name == "discrete" {
                parser.expect("`:`")?;
                argument.push(parser.parameter()?);
            }
            Ok(argument)
        })?;
        self.expect("`)`")?;
        let show = |argument: &Vec<_>| {
            Vec::from_iter(argument.iter().map(Polynomial::to_string)).join(": ")
        };
        let shown = format!("{name}({})", Vec::from_iter(arguments.iter().map(show)).join(", "));
        let parameters = arguments.concat();
        if let Some(which) = Law::variable_parameter(name, &parameters) {
            return Err(Error::Unsupported(at, Construct::ConstantParameter(which)));
        }
        match Law::new(name, &parameters)? {
            Some(law) => Ok(Draw { law, shown, requires: self.required.split_off(before), at }),
            None if name == "discrete" && Law::total_weight(&parameters)? != Polynomial::one() => {
                Err(Error::Syntax(at, Fault::Weights(Law::total_weight(&parameters)?)))
            }
            None => Err(Error::Syntax(at, Fault::Parameters(requirement))),
        }
    }
}
