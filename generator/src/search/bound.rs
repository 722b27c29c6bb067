//! The right side of a sensitivity claim, with unknown coefficients.

use super::analysis::basis;
use super::annotate::{Family, System, Values};
use super::target::delta;
use senscert_check::Limit;
use senscert_check::algebra::{
    Condition, DELTA, Function, Polynomial, Rational, Substitution, Variables,
};
use senscert_check::calculus::program::State;

/// What kind of bound is wanted.
#[derive(Clone)]
pub enum Wanted {
    /// `A·δ + B`, with the least B and then the least A.
    Affine,
    /// The same, with the least A first.
    Flat,
    /// `A·δ`.
    Linear,
    /// A polynomial of this degree in δ and these inputs.
    Local(usize, Variables),
    Stated(Polynomial),
}

impl std::fmt::Display for Wanted {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Wanted::Affine => write!(f, "least B"),
            Wanted::Flat => write!(f, "least A"),
            Wanted::Linear => write!(f, "B = 0"),
            Wanted::Local(degree, _) => write!(f, "a bound of degree {degree}"),
            Wanted::Stated(_) => write!(f, "the stated bound"),
        }
    }
}

pub struct Bound {
    family: Family,
    objectives: Vec<Family>,
}

impl Wanted {
    /// Demands that the bound is at least `apart` for every pair of inputs, with either one's values.
    pub fn pose(
        &self,
        system: &mut System,
        (pair, second): ((&Condition, &Variables), &Substitution),
        apart: &Family,
        probes: &[State],
    ) -> Result<Bound, Limit> {
        let at = |family: &Family, delta: u8| {
            let with = |state: &State| {
                state.clone().into_iter().chain([(DELTA.into(), Rational::whole(delta))]).collect()
            };
            family.total(&Vec::from_iter(probes.iter().map(with)))
        };
        let (family, objectives) = match self {
            Wanted::Stated(bound) => (Function::from(bound.clone()).into(), Vec::new()),
            Wanted::Local(degree, inputs) => {
                let terms = basis::polynomials(&(inputs | &[DELTA.into()].into()), *degree)?;
                let family =
                    system.combination(&Vec::from_iter(terms.into_iter().map(Function::from)))?;
                let objectives = vec![at(&family, 0)?, at(&family, 1)?, at(&family, 4)?];
                (family, objectives)
            }
            _ => {
                let a = system.multiple(&delta())?;
                let b = if matches!(self, Wanted::Linear) {
                    Family::default()
                } else {
                    system.multiple(&Polynomial::one())?
                };
                let (slope, family) =
                    (a.total(&[[(DELTA.into(), Rational::ONE)].into()])?, a.plus(&b)?);
                (family, if matches!(self, Wanted::Flat) { vec![slope, b] } else { vec![b, slope] })
            }
        };
        system.demand("bound", pair, &family.minus(apart)?)?;
        if matches!(self, Wanted::Local(..) | Wanted::Stated(_)) {
            system.demand("bound (twin)", pair, &family.substitute(second)?.minus(apart)?)?;
        }
        Ok(Bound { family, objectives })
    }
}

impl Bound {
    /// The best bound, and the values of the other unknowns that go with it.
    pub fn solve(
        self,
        system: System,
        squares: bool,
    ) -> Result<Option<(Polynomial, Values)>, Limit> {
        let Some(values) = system.minimise(&self.objectives, squares)? else { return Ok(None) };
        Ok(Some((values.polynomial(&self.family)?, values)))
    }
}
