//! Piecewise polynomials.

use super::{Condition, Polynomial, Rational, Region, Substitution, Variables};
use crate::limits::{self, Limit};
use std::collections::{BTreeMap, btree_map::Entry};
use std::fmt;

/// A sum of polynomials, each counted where its guard holds. It prints as
/// `w + [x >= 1 and x < 2]*(3*x - 1)`.
#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Function(BTreeMap<Region, Polynomial>);

type Outcome = Result<Function, Limit>;

/// What it costs to keep a term with this guard.
fn storage(guard: &Region) -> usize {
    limits::STORAGE + limits::STORAGE / 2 * guard.atoms().len()
}

/// Copies are paid for, since a rule may keep one for each node.
impl Clone for Function {
    fn clone(&self) -> Function {
        limits::record(1 + self.0.keys().map(storage).sum::<usize>());
        Function(self.0.clone())
    }
}

impl From<Polynomial> for Function {
    fn from(value: Polynomial) -> Function {
        let nonzero = Some(value).filter(|value| !value.terms().is_empty());
        Function(BTreeMap::from_iter(nonzero.map(|value| (Region::default(), value))))
    }
}

#[doc(hidden)]
impl Function {
    /// No two have the same guard, and none is 0.
    pub fn terms(&self) -> &BTreeMap<Region, Polynomial> {
        &self.0
    }

    pub fn add_term(&mut self, guard: Region, value: Polynomial) -> Result<(), Limit> {
        limits::spend(storage(&guard))?;
        match self.0.entry(guard) {
            _ if value.terms().is_empty() => {}
            Entry::Vacant(place) => drop(place.insert(value)),
            Entry::Occupied(mut known) => match (known.get() + &value)? {
                sum if sum.terms().is_empty() => drop(known.remove()),
                sum => drop(known.insert(sum)),
            },
        }
        Limit::Guards.check(self.0.len())
    }

    /// The sum of any pieces. It is quickest for those that come in order, as a table's do.
    pub fn sum(mut pieces: Vec<(Region, Polynomial)>) -> Outcome {
        limits::spend(pieces.iter().map(|(guard, _)| storage(guard)).sum())?;
        pieces.sort_by(|(one, _), (other, _)| one.cmp(other));
        let mut distinct: Vec<(Region, Polynomial)> = Vec::with_capacity(pieces.len());
        for (guard, value) in pieces {
            match distinct.pop_if(|(last, _)| *last == guard) {
                Some((_, known)) => distinct.push((guard, (&known + &value)?)),
                None => distinct.push((guard, value)),
            }
            distinct.pop_if(|(_, sum)| sum.terms().is_empty());
        }
        Limit::Guards.check(distinct.len()).map(|()| Function(distinct.into_iter().collect()))
    }

    pub fn plus(mut self, other: &Function) -> Outcome {
        other
            .0
            .iter()
            .try_for_each(|(guard, value)| self.add_term(guard.clone(), value.clone()))?;
        Ok(self)
    }

    pub fn minus(mut self, other: &Function) -> Outcome {
        other.0.iter().try_for_each(|(guard, value)| self.add_term(guard.clone(), (-value)?))?;
        Ok(self)
    }

    /// Applies `change` to each polynomial.
    pub fn map(&self, mut change: impl FnMut(&Polynomial) -> Result<Polynomial, Limit>) -> Outcome {
        let changed = self.0.iter().map(|(guard, value)| Ok((guard.clone(), change(value)?)));
        Function::sum(changed.collect::<Result<_, Limit>>()?)
    }

    pub fn scaled(&self, factor: &Rational) -> Outcome {
        self.map(|value| value.scaled(factor))
    }

    /// `own·self + weight·other`, where the two weights add up to 1. A piece that is the same in
    /// both is left as it is.
    pub fn blend(mut self, own: &Polynomial, other: &Function, weight: &Polynomial) -> Outcome {
        let mut rest = other.0.clone();
        for (guard, value) in &mut self.0 {
            limits::spend(storage(guard))?;
            *value = match rest.remove(guard) {
                Some(theirs) => (&*value + &(&(&theirs - value)? * weight)?)?,
                None => (&*value * own)?,
            };
        }
        self.0.retain(|_, value| !value.terms().is_empty());
        rest.into_iter().try_for_each(|(guard, value)| self.add_term(guard, (&value * weight)?))?;
        Ok(self)
    }

    pub fn times(&self, other: &Function) -> Outcome {
        let mut product = Function::default();
        for (left, a) in &self.0 {
            for (right, b) in &other.0 {
                if let Some(guard) = left.and(right.atoms())? {
                    product.add_term(guard, (a * b)?)?;
                }
            }
        }
        Ok(product)
    }

    /// This function where `condition` holds, and 0 elsewhere.
    pub fn within(&self, condition: &Condition) -> Outcome {
        let mut part = Vec::new();
        for (guard, value) in &self.0 {
            part.extend(guard.split(condition)?.0.into_iter().map(|piece| (piece, value.clone())));
        }
        Function::sum(part)
    }

    pub fn substitute(&self, images: &Substitution) -> Outcome {
        let mut image = Vec::with_capacity(self.0.len());
        for (guard, value) in &self.0 {
            if let Some(guard) = guard.substitute(images)? {
                image.push((guard, value.substitute(images)?));
            }
        }
        Function::sum(image)
    }

    /// The same function on `region`, without the atoms that the region decides.
    pub fn on(&self, region: &Region) -> Outcome {
        let (mut part, mut open) = (Vec::new(), Vec::new());
        'terms: for (guard, value) in &self.0 {
            open.clear();
            for atom in guard.atoms() {
                match region.decides(atom)? {
                    Some(true) => {}
                    Some(false) => continue 'terms,
                    None => open.push(atom),
                }
            }
            part.push((Region::sorted(open.iter().copied().cloned().collect()), value.clone()));
        }
        Function::sum(part)
    }

    pub fn retain(&mut self, keep: impl Fn(&Region) -> bool) {
        self.0.retain(|guard, _| keep(guard));
    }

    /// Takes out the first term whose value is `wanted`.
    pub(super) fn take_if(
        &mut self,
        wanted: impl Fn(&Polynomial) -> bool,
    ) -> Option<(Region, Polynomial)> {
        let guard = self.0.iter().find(|(_, value)| wanted(value))?.0.clone();
        self.0.remove_entry(&guard)
    }

    pub fn as_polynomial(&self) -> Option<Polynomial> {
        let plain = self.0.keys().all(|guard| guard.atoms().is_empty());
        plain.then(|| self.0.values().next().cloned().unwrap_or_default())
    }

    pub fn reads(&self) -> Variables {
        let guards = self.0.keys().flat_map(Region::atoms).map(|atom| &atom.direction);
        let mut names = Variables::new();
        names.extend(guards.chain(self.0.values()).flat_map(Polynomial::reads).cloned());
        names
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let show = |(guard, value): (&Region, &Polynomial)| match guard.atoms() {
            [] => value.to_string(),
            _ => format!("[{}]*({value})", guard.condition()),
        };
        let shown = Vec::from_iter(self.0.iter().map(show));
        if shown.is_empty() { f.write_str("0") } else { f.write_str(&shown.join(" + ")) }
    }
}
