//! Sum-of-squares programming: poses goals to the semidefinite solver, and takes squares from it.
//!
//! Each goal becomes the identity `goal = c + Σ λ·product + Σ h · mᵀGm`, where m is a vector of
//! monomials, h is 1 or a hypothesis, and each Gram matrix G is positive semidefinite. The solver's
//! floats prove nothing. Each G is factored into exact squares, which become new rows of a cone,
//! and the exact LP then decides what they prove.

use super::cone::{Cone, RowKind};
use super::prover::Prover;
use super::relaxation::{Coefficients, Relaxation, place};
use super::scaling::{self, AffineScaling, AxisScaling};
use super::squares;
use super::vertices::VertexSet;
use crate::numeric::elimination::{LinearForm, collected};
use crate::numeric::number::{ONE, Q, ZERO, to_checker, to_float};
use crate::numeric::sdp::{self, GramBlock, Identity};
use crate::tuning::solvers::MAX_SDP_COORDINATES;
use malachite::base::num::arithmetic::traits::Abs;
use nalgebra::DMatrix;
use senscert_check::Limit;
use senscert_check::algebra::{Polynomial, Region, Substitution};
use std::collections::btree_map::{BTreeMap, Entry};

/// The semidefinite solver's approximate solution.
pub struct SdpSolution {
    /// The value of each unknown, and how far it may be moved.
    pub unknowns: Vec<(f64, f64)>,
    /// For each goal, the Gram matrix of each block of its cones.
    grams: Vec<Vec<DMatrix<f64>>>,
    /// For each cone, the scaling of the variables that its Gram matrices are written in.
    scalings: BTreeMap<usize, (Vec<AxisScaling>, AffineScaling)>,
}

/// Scales each variable about the mean of the cone's vertices, so that the solver starts well
/// inside the region.
fn axes(cone: &Cone) -> Result<Vec<AxisScaling>, Limit> {
    let region = Region::default().and(&cone.hypotheses)?.unwrap_or_default();
    let hull = VertexSet::of(&region)?;
    let axis = |name| {
        let VertexSet { vertices, centre, .. } = hull.as_ref()?;
        let centre = centre.get(name)?;
        let gaps = vertices.iter().filter_map(|vertex| Some((vertex.get(name)? - centre).abs()));
        Some(AxisScaling::around(centre, &gaps.max().unwrap_or(ZERO)))
    };
    Ok(cone.variables.iter().map(|name| axis(name).unwrap_or(AxisScaling::UNMOVED)).collect())
}

impl Prover {
    /// Solves for unknowns that meet every goal and every one of `constraints`, at the least
    /// `cost`.
    pub fn solve_sdp(
        &mut self,
        goals: &[(&Relaxation, &Coefficients)],
        constraints: &[LinearForm],
        cost: &[f64],
    ) -> Result<Option<SdpSolution>, Limit> {
        let size = |relaxation: &Relaxation| -> usize {
            relaxation.cones.iter().map(|(index, _)| self.cones[*index].monomials.len() - 1).sum()
        };
        if goals.iter().any(|(relaxation, _)| size(relaxation) > MAX_SDP_COORDINATES) {
            return Ok(None);
        }
        let mut scalings = BTreeMap::new();
        for &(index, _) in goals.iter().flat_map(|(relaxation, _)| &relaxation.cones) {
            if let Entry::Vacant(place) = scalings.entry(index) {
                let axes = axes(&self.cones[index])?;
                let scaling = AffineScaling::new(&mut self.cones[index], &axes)?;
                place.insert((axes, scaling));
            }
        }
        let mut identities = Vec::new();
        for (relaxation, coefficients) in goals {
            let own = Vec::from_iter(relaxation.cones.iter().map(|(index, _)| &scalings[index].1));
            identities.push(self.identity(relaxation, &own, coefficients, cost.len())?);
        }
        for form in constraints {
            let goal = vec![form.clone()];
            identities.push(self.identity(&Relaxation::default(), &[], &goal, cost.len())?);
        }
        let point = sdp::solve(identities, cost)?;
        Ok(point.map(|sdp::InteriorPoint { unknowns, grams }| SdpSolution {
            unknowns,
            grams,
            scalings,
        }))
    }

    /// One goal as an identity for the solver, in the scaled variables. The Gram blocks take the
    /// place of the cones' fixed squares.
    fn identity(
        &self,
        relaxation: &Relaxation,
        scalings: &[&AffineScaling],
        coefficients: &Coefficients,
        unknowns: usize,
    ) -> Result<Identity, Limit> {
        let (mut rows, mut blocks, mut offset) = (vec![vec![(0, 1.0)]], Vec::new(), 0);
        for ((index, _), scaling) in relaxation.cones.iter().zip(scalings) {
            let cone = &self.cones[*index];
            for (kind, row) in cone.rows.iter().zip(&scaling.rows) {
                if !matches!(kind, RowKind::Square(..)) {
                    rows.push(row.iter().map(|&(at, value)| (place(offset, at), value)).collect());
                }
            }
            for &(weight, size) in &cone.blocks {
                let weight = weight.map_or_else(|| vec![(0, 1.0)], |row| scaling.rows[row].clone());
                let mut entries = Vec::new();
                for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))) {
                    let product = scaling::times(cone, &vec![(cone.products[i][j], 1.0)], &weight)?;
                    entries.extend(product.into_iter().map(|(at, c)| (i, j, place(offset, at), c)));
                }
                entries.sort_by_key(|(_, _, coordinate, _)| *coordinate);
                blocks.push(GramBlock { size, entries });
            }
            offset += cone.monomials.len() - 1;
        }
        let scaled = relaxation.scaled_goal(scalings, coefficients)?;
        let largest: Q = scaled.iter().flatten().map(|(_, value)| value.abs()).max().unwrap_or(ONE);
        let mut goal = DMatrix::zeros(scaled.len(), unknowns + 1);
        for (at, form) in scaled.iter().enumerate() {
            form.iter().for_each(|(unknown, c)| goal[(at, *unknown)] = to_float(&(c / &largest)));
        }
        Ok(Identity { rows, blocks, goal })
    }

    /// Adds the solution's squares to `relaxation`, which was goal number `position` of
    /// `solve_sdp`. They go into copies of its cones, since other goals share the originals.
    pub fn add_squares(
        &mut self,
        relaxation: &mut Relaxation,
        solution: &SdpSolution,
        position: usize,
    ) -> Result<(), Limit> {
        let mut grams = solution.grams[position].iter();
        for (index, _) in &mut relaxation.cones {
            let base = &self.cones[*index];
            if base.is_linear() {
                continue;
            }
            let mut back = Substitution::new();
            for (name, AxisScaling { shift, scale }) in
                base.variables.iter().zip(&solution.scalings[index].0)
            {
                let moved =
                    (&Polynomial::variable(name) - &Polynomial::constant(&to_checker(shift)))?;
                back.insert(name.clone(), moved.scaled(&to_checker(&(ONE / scale)))?);
            }
            let mut cone = base.clone();
            for ((weight, _), gram) in base.blocks.iter().zip(grams.by_ref()) {
                for root in squares::surrounding(gram) {
                    let root = base.polynomial(&collected(root.into_iter().enumerate()))?;
                    cone.add_square(base.form(&root.substitute(&back)?), *weight);
                }
            }
            *index = self.cones.len();
            self.cones.push(cone);
        }
        Ok(())
    }
}
