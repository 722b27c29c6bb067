//! Weighted distances, and obligations about two runs at once.
//!
//! The second run's state is written `x + x@gap`, and just `x` where the weight is 0.

use super::frame::{Case, Frame};
use super::{Judge, Judged};
use crate::algebra::{Atom, Polynomial, Rational, Region, Substitution, Variable, Variables};
use crate::claims::Metric;
use crate::paper::semantics::{Model, Stage};
use crate::{Error, Limit, limits};
use std::collections::BTreeMap;

/// Variables without a weight are not tracked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Distance {
    pub weights: BTreeMap<Variable, Rational>,
    pub euclid: bool,
}

/// The bound δ on the distance between the two runs.
pub fn delta() -> Polynomial {
    Polynomial::variable(&crate::algebra::DELTA.into())
}

impl Distance {
    /// The largest difference in any of `variables`.
    pub fn max<'a>(variables: impl IntoIterator<Item = &'a Variable>) -> Distance {
        let weights = variables.into_iter().map(|name| (name.clone(), Rational::ONE)).collect();
        Distance { weights, euclid: false }
    }

    /// The distance that claims are stated in.
    pub fn of_inputs(model: &Model) -> Distance {
        let mut weights =
            BTreeMap::from_iter(model.inputs.iter().map(|name| (name.clone(), Rational::ZERO)));
        weights.extend(Distance::max(&model.vary).weights);
        Distance { weights, euclid: model.program.metric == Metric::Euclid }
    }

    /// The part of a max distance that a step of `stage` can change.
    pub fn moved_by(&self, stage: &Stage) -> Distance {
        let moves = |(name, _): &(&Variable, _)| self.euclid || stage.assigned.contains(*name);
        let weights = self.weights.iter().filter(moves).map(|(name, w)| (name.clone(), w.clone()));
        Distance { weights: weights.collect(), euclid: self.euclid }
    }

    pub fn is_equal_in(&self, variable: &Variable) -> bool {
        self.weights.get(variable).is_some_and(Rational::is_zero)
    }

    /// Labelled polynomials that are all at least 0 exactly when the gaps are within `radius`,
    /// which is at least 0. The Euclidean form implies the box, so as a goal it leaves that out.
    pub fn within(
        &self,
        gap: impl Fn(&Variable) -> Result<Polynomial, Limit>,
        radius: &Polynomial,
    ) -> Result<Vec<(String, Polynomial)>, Limit> {
        let (mut bounds, mut squares) = (Vec::new(), Polynomial::default());
        for (name, weight) in &self.weights {
            if self.euclid && weight.is_positive() {
                squares = (&squares + &gap(name)?.scaled(&weight.inverse()?)?.power(2)?)?;
            } else {
                let (gap, reach) = (gap(name)?, radius.scaled(weight)?);
                bounds.push((format!("{name} upper"), (&reach - &gap)?));
                bounds.push((format!("{name} lower"), (&reach + &gap)?));
            }
        }
        if self.euclid {
            bounds.push(("ball".into(), (&radius.power(2)? - &squares)?));
        }
        Ok(bounds)
    }
}

/// A second run at distance at most δ from the first.
pub struct Twin {
    shift: Substitution,
    close: Region,
}

impl Twin {
    pub fn new(distance: &Distance, variables: &Variables) -> Result<Twin, Limit> {
        limits::spend(limits::STORAGE * variables.len())?;
        let mut twin = Twin { shift: Substitution::new(), close: Region::default() };
        for name in variables.iter().filter(|name| !distance.is_equal_in(name)) {
            let gap = Polynomial::variable(&format!("{name}@gap").into());
            twin.shift.insert(name.clone(), (&Polynomial::variable(name) + &gap)?);
        }
        let mut bounds = distance.within(|name| twin.gap(name), &delta())?;
        if distance.euclid {
            let square = Distance { euclid: false, ..distance.clone() };
            bounds.extend(square.within(|name| twin.gap(name), &delta())?);
        }
        let bounds = bounds.into_iter().map(|(_, bound)| bound).chain([delta()]);
        let close = bounds.map(|bound| Atom::new(&bound, false)).collect::<Result<Vec<_>, _>>()?;
        // Two equal states meet all of these, so the region is not empty.
        twin.close = Region::default().and(&close)?.unwrap_or_default();
        Ok(twin)
    }

    /// `value` in the second run.
    pub fn shifted(&self, value: &Polynomial) -> Result<Polynomial, Limit> {
        value.substitute(&self.shift)
    }

    pub fn gap(&self, name: &Variable) -> Result<Polynomial, Limit> {
        let value = Polynomial::variable(name);
        &self.shifted(&value)? - &value
    }

    /// The two runs anywhere.
    pub fn anywhere(&self) -> Case {
        Case { label: "all".into(), index: 0, region: self.close.clone() }
    }

    /// The first run in `one` and the second in `two`, unless that is shown to be impossible.
    pub fn pair(
        &self,
        frame: &Frame,
        premise: &str,
        [one, two]: [&Case; 2],
        judge: &mut dyn Judge,
    ) -> Result<Option<Case>, Error> {
        let second = two.region.atoms().iter().map(|atom| atom.substitute(&self.shift));
        let second = second.collect::<Result<Vec<_>, _>>()?;
        let Some(region) = self.close.and(one.region.atoms().iter().chain(&second))? else {
            return Ok(None);
        };
        let label = format!("{} with {}", one.label, two.label);
        let name = format_args!("{}: {premise} empty: {label}", frame.name);
        let empty = one.label != two.label && judge.refutes(name, &region)?;
        Ok((!empty).then_some(Case { label, index: 0, region }))
    }

    /// `goal ≥ 0` with each run in any of `cases`.
    pub fn all_pairs(
        &self,
        frame: &Frame,
        premise: &str,
        cases: &[Case],
        judge: &mut dyn Judge,
        goal: &Polynomial,
    ) -> Judged {
        for (one, two) in cases.iter().flat_map(|one| cases.iter().map(move |two| (one, two))) {
            let both = self.pair(frame, premise, [one, two], judge)?;
            frame.require(judge, premise, both.as_slice(), |_| Ok(goal.clone()))?;
        }
        Ok(())
    }
}
