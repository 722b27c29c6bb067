//! The linear relaxation of a region, and the exact minimum of a goal over it.
//!
//! Each monomial is treated as a variable of its own, called its moment, so that a polynomial
//! becomes a linear objective. On `0 ≤ x ≤ 1`, with m for x², the product `x·(1 − x) ≥ 0` becomes
//! the row `x − m ≥ 0`. Every point of the region gives a point of the relaxation, so the LP's
//! minimum is a lower bound, and its dual solution is the proof. A relaxation has one cone for each
//! component that the goal reads, and its minimum is the sum of theirs.

use super::components::{self, Component};
use super::cone::ConeMinimum;
use super::prover::{Prover, Support};
use super::scaling::AffineScaling;
use crate::numeric::elimination::{LinearForm, collected};
use crate::numeric::lp::Polyhedron;
use crate::numeric::number::{Q, ZERO};
use senscert_check::Limit;
use senscert_check::algebra::{Monomial, Region};
use senscert_check::limits::spend;
use std::collections::{BTreeMap, BTreeSet};

/// A goal whose coefficients are linear in the unknowns: one for each monomial of its relaxation,
/// and last the constant term.
pub type Coefficients = Vec<LinearForm>;

/// The relaxation of a region, for polynomials over a fixed list of non-constant monomials.
#[derive(Clone, Default)]
pub struct Relaxation {
    /// The index of each cone, with the pairs `(index of a monomial, its column in that cone)`.
    pub(super) cones: Vec<(usize, Vec<(usize, usize)>)>,
    /// The region and the monomials, if some cone is not linear. Bounds are cached under this key.
    pub(super) nonlinear: Option<(Region, Vec<Monomial>)>,
    /// The number of monomials.
    pub(super) size: usize,
}

impl Relaxation {
    pub fn is_linear(&self) -> bool {
        self.nonlinear.is_none()
    }

    /// Rewrites a goal in the variables of `scalings`, which has one entry for each cone. The cones
    /// share coordinate 0, the constant, and their other coordinates follow one after another.
    pub(super) fn scaled_goal(
        &self,
        scalings: &[&AffineScaling],
        goal: &Coefficients,
    ) -> Result<Vec<LinearForm>, Limit> {
        let mut moved = vec![goal[self.size].clone()];
        for ((_, columns), scaling) in self.cones.iter().zip(scalings) {
            let offset = moved.len() - 1;
            moved.resize(offset + scaling.images.len(), LinearForm::new());
            for (member, column) in columns {
                spend(10 * scaling.images[*column].len() * goal[*member].len())?;
                for (at, share) in &scaling.images[*column] {
                    let terms = goal[*member].iter().map(|(unknown, c)| (*unknown, c * share));
                    moved[place(offset, *at)].extend(terms);
                }
            }
        }
        Ok(moved.into_iter().map(collected).collect())
    }
}

/// The position of a cone's coordinate `at` in its relaxation, after `offset` coordinates of
/// others.
pub(super) fn place(offset: usize, at: usize) -> usize {
    if at == 0 { 0 } else { offset + at }
}

/// Copies the moments of a relaxation's monomials from the `vector` of one of its cones.
pub(super) fn read_columns(moments: &mut [Q], columns: &[(usize, usize)], vector: &[Q]) {
    columns.iter().for_each(|(member, column)| moments[*member] = vector[*column].clone())
}

/// A goal that has no unknowns.
pub(super) fn known_goal(coefficients: &[Q], constant: &Q) -> Coefficients {
    coefficients.iter().chain([constant]).map(|value| vec![(0, value.clone())]).collect()
}

/// The result of minimising a polynomial over a relaxation.
pub enum Minimum {
    /// A lower bound and its proof. The moments at which it is reached are given only by `minimum`.
    At { value: Q, moments: Vec<Q>, support: Support },
    /// The polynomial decreases without bound along this ray of moments.
    Unbounded(Vec<Q>),
    /// These rows contradict each other.
    Empty(Support),
}

/// A copy of the exact simplex state of some cones, by which later pivots can be undone.
pub struct SavedBases(BTreeMap<usize, Option<Polyhedron>>);

impl Prover {
    pub fn save_bases<'a>(&self, relaxations: impl Iterator<Item = &'a Relaxation>) -> SavedBases {
        let cones = BTreeSet::from_iter(
            relaxations.flat_map(|relaxation| &relaxation.cones).map(|(cone, _)| *cone),
        );
        SavedBases(
            cones.into_iter().map(|cone| (cone, self.cones[cone].polyhedron.clone())).collect(),
        )
    }

    pub fn restore_bases(&mut self, saved: SavedBases) {
        saved.0.into_iter().for_each(|(cone, before)| self.cones[cone].polyhedron = before);
    }

    /// The relaxation of `region` for polynomials over `monomials`.
    pub fn relaxation(
        &mut self,
        region: &Region,
        monomials: &[Monomial],
    ) -> Result<Relaxation, Limit> {
        let mut relaxation =
            Relaxation { cones: Vec::new(), nonlinear: None, size: monomials.len() };
        for (component, members) in components::around(region, monomials)? {
            // A monomial that fits in no cone is treated as a free variable, so a goal has a bound
            // only if that coefficient is 0.
            if component.is_too_large() {
                let variables = component.variables[..1].to_vec();
                let cone = self.cone(Component { hypotheses: Vec::new(), variables, degree: 1 })?;
                relaxation
                    .cones
                    .extend(members.into_iter().map(|member| (cone, vec![(member, 1)])));
                continue;
            }
            let cone = self.cone(component)?;
            let columns = members
                .into_iter()
                .map(|member| (member, self.cones[cone].column(&monomials[member])));
            relaxation.cones.push((cone, columns.collect()));
            if !self.cones[cone].is_linear() {
                relaxation.nonlinear.get_or_insert_with(|| (region.clone(), monomials.to_vec()));
            }
        }
        Ok(relaxation)
    }

    /// The exact minimum of `constant + Σ coefficients[i] · monomials[i]` over the relaxation, with
    /// the squares that it has now.
    pub fn minimum(
        &mut self,
        relaxation: &Relaxation,
        coefficients: &[Q],
        constant: &Q,
    ) -> Result<Minimum, Limit> {
        spend(20 + 10 * relaxation.size)?;
        let (mut value, mut moments, mut support) =
            (constant.clone(), vec![ZERO; relaxation.size], Vec::new());
        for (index, columns) in &relaxation.cones {
            let located = |(row, multiplier)| (*index, row, multiplier);
            match self.cones[*index].minimise(
                columns.iter().map(|(member, column)| (*column, &coefficients[*member])),
            )? {
                ConeMinimum::Empty(rows) => {
                    return Ok(Minimum::Empty(rows.into_iter().map(located).collect()));
                }
                ConeMinimum::Unbounded(ray) => {
                    moments.fill(ZERO);
                    read_columns(&mut moments, columns, &ray);
                    return Ok(Minimum::Unbounded(moments));
                }
                ConeMinimum::At(least, point, rows) => {
                    value += least;
                    support.extend(rows.into_iter().map(located));
                    read_columns(&mut moments, columns, &point);
                }
            }
        }
        Ok(self.cached_bound((relaxation, coefficients, constant), value, moments, support))
    }

    /// Builds `Minimum::At`, and caches the bound if it is non-linear and so may be hard to find
    /// again.
    pub(super) fn cached_bound(
        &mut self,
        (relaxation, coefficients, constant): (&Relaxation, &[Q], &Q),
        value: Q,
        moments: Vec<Q>,
        support: Support,
    ) -> Minimum {
        if let Some((region, monomials)) = &relaxation.nonlinear {
            self.remember((region, monomials, coefficients), &(&value - constant), &support);
        }
        Minimum::At { value, moments, support }
    }
}
