//! The judge that `verify` uses: it takes each obligation's witness from the certificate to the
//! kernel.

use crate::algebra::{Condition, Region};
use crate::kernel::{self, Goal, Term};
use crate::paper::certificate::WitnessTerm;
use crate::paper::rules::Judge;
use crate::reader::formula;
use crate::syntax::Version;
use crate::{Error, Flaw, Rejection, limits};
use std::collections::BTreeMap;
use std::fmt::Arguments;

/// The witnesses that no obligation has used yet.
pub struct Witnesses<'a>(BTreeMap<&'a str, &'a [WitnessTerm]>);

impl<'a> Witnesses<'a> {
    pub fn new(listed: &'a [(String, Vec<WitnessTerm>)]) -> Result<Self, Error> {
        let mut unused = BTreeMap::new();
        for (name, terms) in listed {
            if unused.insert(name.as_str(), terms.as_slice()).is_some() {
                return Err(Error::DoubledWitness(name.clone()));
            }
        }
        Ok(Witnesses(unused))
    }

    /// Takes the witness that is on file under `name`.
    pub fn take(&mut self, name: &str) -> Result<Option<Vec<Term>>, Error> {
        limits::spend(name.len())?;
        self.0.remove(name).map(|listed| terms(name, listed, Version::Paper)).transpose()
    }

    /// Every witness on file must have been checked.
    pub fn finish(self) -> Result<(), Error> {
        self.0.keys().next().map_or(Ok(()), |name| Err(Error::UnusedWitness(name.to_string())))
    }
}

impl Judge for Witnesses<'_> {
    fn require(&mut self, name: Arguments, region: &Region, goal: Goal) -> Result<(), Error> {
        let name = name.to_string();
        let verdict = match self.take(&name)? {
            Some(witness) => kernel::check(region, &goal, &witness)?,
            None => kernel::check(region, &goal, &kernel::default_witness(region, &goal)?)?
                .map_err(|_| Flaw::Missing),
        };
        verdict.map_err(|flaw| {
            let hypotheses = region.atoms().iter().map(ToString::to_string).collect();
            Error::Obligation(Box::new(Rejection {
                name,
                hypotheses,
                goal: goal.to_string(),
                flaw,
            }))
        })
    }

    fn refutes(&mut self, name: Arguments, region: &Region) -> Result<bool, Error> {
        let claimed = self.0.contains_key(name.to_string().as_str());
        if claimed {
            self.require(name, region, Goal::absurd())?;
        }
        Ok(claimed)
    }
}

/// Reads the terms of the witness of the obligation `name`.
pub fn terms(name: &str, listed: &[WitnessTerm], version: Version) -> Result<Vec<Term>, Error> {
    let hypothesis = |text: &String| match formula(name, text, version)? {
        Condition::Atom(atom) => Ok(atom),
        _ => Err(Error::Format(format!("a hypothesis of {name} is not one inequality"))),
    };
    let term = |WitnessTerm { times, square, given }: &WitnessTerm| {
        Ok(Term {
            multiplier: formula(name, times, version)?,
            square: square.as_ref().map(|text| formula(name, text, version)).transpose()?,
            hypotheses: given.iter().map(hypothesis).collect::<Result<_, _>>()?,
        })
    };
    listed.iter().map(term).collect()
}
