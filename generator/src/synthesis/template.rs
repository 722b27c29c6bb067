//! Polynomials whose coefficients are linear in unknowns.

use senscert_check::Limit;
use senscert_check::algebra::{Polynomial, Rational, Substitution, Variable};
use std::collections::BTreeMap;
use std::fmt;

/// A number that a `Problem` solves for. It holds its coordinate in the LP, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unknown(pub(super) usize);

/// A polynomial, plus a sum of unknowns times polynomials. No part is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Template(BTreeMap<Option<Unknown>, Polynomial>);

type Outcome = Result<Template, Limit>;

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl From<Polynomial> for Template {
    fn from(known: Polynomial) -> Template {
        Template::of_part(None, known)
    }
}

impl From<Unknown> for Template {
    fn from(unknown: Unknown) -> Template {
        Template::term(unknown, Polynomial::one())
    }
}

impl Template {
    pub fn term(unknown: Unknown, factor: Polynomial) -> Template {
        Template::of_part(Some(unknown), factor)
    }

    fn of_part(unknown: Option<Unknown>, factor: Polynomial) -> Template {
        Template(BTreeMap::from_iter((!factor.terms().is_empty()).then_some((unknown, factor))))
    }

    /// Adds `unknown · factor`, or with no unknown just `factor`.
    pub fn add_term(&mut self, unknown: Option<Unknown>, factor: &Polynomial) -> Result<(), Limit> {
        let sum = self.0.get(&unknown).map_or_else(|| Ok(factor.clone()), |part| part + factor)?;
        if sum.terms().is_empty() {
            self.0.remove(&unknown);
        } else {
            self.0.insert(unknown, sum);
        }
        Ok(())
    }

    /// The known part if there is one, and then each unknown with its factor.
    pub fn parts(&self) -> impl Iterator<Item = (Option<Unknown>, &Polynomial)> {
        self.0.iter().map(|(unknown, factor)| (*unknown, factor))
    }

    /// The polynomial that this is, if it has no unknown.
    pub fn known(&self) -> Option<Polynomial> {
        self.0.keys().all(Option::is_none).then(|| self.0.get(&None).cloned().unwrap_or_default())
    }

    /// The image under a linear map of polynomials.
    pub fn map(&self, mut linear: impl FnMut(&Polynomial) -> Result<Polynomial, Limit>) -> Outcome {
        let mut image = Template::default();
        self.parts().try_for_each(|(unknown, factor)| image.add_term(unknown, &linear(factor)?))?;
        Ok(image)
    }

    pub fn plus(&self, other: &Template) -> Outcome {
        let mut sum = self.clone();
        other.parts().try_for_each(|(unknown, factor)| sum.add_term(unknown, factor))?;
        Ok(sum)
    }

    pub fn minus(&self, other: &Template) -> Outcome {
        self.plus(&other.negated()?)
    }

    pub fn negated(&self) -> Outcome {
        self.map(|factor| -factor)
    }

    pub fn scaled(&self, by: &Rational) -> Outcome {
        self.map(|factor| factor.scaled(by))
    }

    pub fn substitute(&self, images: &Substitution) -> Outcome {
        self.map(|factor| factor.substitute(images))
    }

    /// Every occurrence of a variable, with repeats.
    pub fn reads(&self) -> impl Iterator<Item = &Variable> {
        self.0.values().flat_map(Polynomial::reads)
    }

    /// The degree in the variables.
    pub fn degree(&self) -> usize {
        self.0.values().map(Polynomial::degree).max().unwrap_or(0)
    }
}
