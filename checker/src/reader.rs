//! Turns a certificate's formulas into values, and checks the signs of its constants.

use crate::algebra::{Condition, Function, Polynomial, Rational, Variable, Variables};
use crate::syntax::{Readable, Version};
use crate::{Error, Premise};
use std::collections::BTreeMap;

/// Reads the formulas of one part of a certificate, which errors name as `place`.
pub struct Reader<'a> {
    pub place: String,
    pub variables: &'a Variables,
    pub version: Version,
}

impl<'a> Reader<'a> {
    /// For a format 1 proof, which has no terms even inside a later certificate.
    pub fn paper(place: impl Into<String>, variables: &'a Variables) -> Self {
        Reader { place: place.into(), variables, version: Version::Paper }
    }

    pub fn broken(&self, premise: Premise) -> Error {
        Error::Premise(self.place.clone(), premise)
    }

    pub fn ensure(&self, holds: bool, premise: Premise) -> Result<(), Error> {
        if holds { Ok(()) } else { Err(self.broken(premise)) }
    }

    pub fn need<T>(&self, name: &'static str, value: Option<T>) -> Result<T, Error> {
        value.ok_or_else(|| self.broken(Premise::Missing(name)))
    }

    /// A choice may read the program's variables only, never a draw or a variable of the rules.
    pub fn variable(&self, name: &str) -> Result<Variable, Error> {
        self.variables.get(name).cloned().ok_or_else(|| self.broken(Premise::Unknown(name.into())))
    }

    pub fn polynomial(&self, text: &str) -> Result<Polynomial, Error> {
        let value: Polynomial = formula(&self.place, text, self.version)?;
        value.reads().try_for_each(|name| self.variable(name).map(drop))?;
        Ok(value)
    }

    pub fn function(&self, text: &str) -> Result<Function, Error> {
        let value = formula::<Function>(&self.place, text, self.version)?.in_pieces()?;
        value.reads().iter().try_for_each(|name| self.variable(name).map(drop))?;
        Ok(value)
    }

    pub fn condition(&self, text: &str) -> Result<Condition, Error> {
        let value: Condition = formula(&self.place, text, self.version)?;
        value.reads().iter().try_for_each(|name| self.variable(name).map(drop))?;
        Ok(value)
    }

    pub fn number(&self, text: &str) -> Result<Rational, Error> {
        formula(&self.place, text, self.version)
    }

    pub fn non_negative(&self, name: &'static str, text: &str) -> Result<Rational, Error> {
        let value = self.number(text)?;
        self.ensure(!value.is_negative(), Premise::Range(name, ">= 0")).map(|()| value)
    }

    pub fn optional(
        &self,
        name: &'static str,
        text: &Option<String>,
    ) -> Result<Option<Rational>, Error> {
        text.as_ref().map(|text| self.non_negative(name, text)).transpose()
    }

    /// A number for each of some variables, none of them listed twice.
    pub fn table(
        &self,
        rows: &[(String, String)],
        value: impl Fn(&str) -> Result<Rational, Error>,
    ) -> Result<BTreeMap<Variable, Rational>, Error> {
        let mut table = BTreeMap::new();
        for (name, text) in rows {
            let fresh = table.insert(self.variable(name)?, value(text)?).is_none();
            self.ensure(fresh, Premise::Repeated(name.clone()))?;
        }
        Ok(table)
    }
}

/// Parses a formula. Its own line and column would mislead, so an error names `place` instead.
pub fn formula<T: Readable>(place: &str, text: &str, version: Version) -> Result<T, Error> {
    T::parse(text, version).map_err(|error| match error {
        Error::Syntax(_, fault) => Error::Format(format!("in a formula of {place}: {fault}")),
        Error::Unsupported(_, what) => Error::Format(format!("in a formula of {place}: {what}")),
        other => other,
    })
}
