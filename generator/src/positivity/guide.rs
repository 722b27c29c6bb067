//! Poses obligations to the semidefinite solver, and brings its squares back.

use super::chart::{self, Axis, Chart};
use super::cone::{Cone, Recipe};
use super::outline::Outline;
use super::site::{Coefficients, Site, place};
use super::squares;
use super::store::Prover;
use crate::numeric::elimination::{Form, collected};
use crate::numeric::number::{ONE, Q, ZERO, to_checker, to_float};
use crate::numeric::sdp::{self, Block, Identity};
use malachite::base::num::arithmetic::traits::Abs;
use nalgebra::DMatrix;
use senscert_check::Limit;
use senscert_check::algebra::{Polynomial, Region, Substitution};
use std::collections::btree_map::{BTreeMap, Entry};

/// A goal over more coordinates gets no squares: a few iterations would use up a whole budget.
const MAX_COORDINATES: usize = 600;

/// What the solver suggests.
pub struct Guide {
    /// The value of each unknown, and how far it may be moved.
    pub unknowns: Vec<(f64, f64)>,
    grams: Vec<Vec<DMatrix<f64>>>,
    /// By cone: the axes of the variables that its Gram matrices are in.
    charts: BTreeMap<usize, (Vec<Axis>, Chart)>,
}

/// Axes about the mean of the cone's vertices, where the solver's path starts well inside.
fn axes(cone: &Cone) -> Result<Vec<Axis>, Limit> {
    let region = Region::default().and(&cone.hypotheses)?.unwrap_or_default();
    let outline = Outline::of(&region)?;
    let axis = |name| {
        let Outline { vertices, centre, .. } = outline.as_ref()?;
        let centre = centre.get(name)?;
        let gaps = vertices.iter().filter_map(|vertex| Some((vertex.get(name)? - centre).abs()));
        Some(Axis::around(centre, &gaps.max().unwrap_or(ZERO)))
    };
    Ok(cone.variables.iter().map(|name| axis(name).unwrap_or(Axis::UNMOVED)).collect())
}

impl Prover {
    /// Solves for unknowns that meet every goal and every one of `constraints`, at the least
    /// `cost`.
    pub fn guide(
        &mut self,
        goals: &[(&Site, &Coefficients)],
        constraints: &[Form],
        cost: &[f64],
    ) -> Result<Option<Guide>, Limit> {
        let size = |site: &Site| -> usize {
            site.cones.iter().map(|(index, _)| self.cones[*index].monomials.len() - 1).sum()
        };
        if goals.iter().any(|(site, _)| size(site) > MAX_COORDINATES) {
            return Ok(None);
        }
        let mut charts = BTreeMap::new();
        for &(index, _) in goals.iter().flat_map(|(site, _)| &site.cones) {
            if let Entry::Vacant(place) = charts.entry(index) {
                let axes = axes(&self.cones[index])?;
                let chart = Chart::new(&mut self.cones[index], &axes)?;
                place.insert((axes, chart));
            }
        }
        let mut identities = Vec::new();
        for (site, coefficients) in goals {
            let own = Vec::from_iter(site.cones.iter().map(|(index, _)| &charts[index].1));
            identities.push(self.identity(site, &own, coefficients, cost.len())?);
        }
        for form in constraints {
            identities.push(self.identity(
                &Site::default(),
                &[],
                &vec![form.clone()],
                cost.len(),
            )?);
        }
        Ok(sdp::solve(identities, cost)?.map(|sdp::Solution { unknowns, grams }| Guide {
            unknowns,
            grams,
            charts,
        }))
    }

    fn identity(
        &self,
        site: &Site,
        charts: &[&Chart],
        coefficients: &Coefficients,
        unknowns: usize,
    ) -> Result<Identity, Limit> {
        let (mut rows, mut blocks, mut offset) = (vec![vec![(0, 1.0)]], Vec::new(), 0);
        for ((index, _), chart) in site.cones.iter().zip(charts) {
            let cone = &self.cones[*index];
            for (recipe, row) in cone.rows.iter().zip(&chart.rows) {
                if !matches!(recipe, Recipe::Square(..)) {
                    rows.push(row.iter().map(|&(at, value)| (place(offset, at), value)).collect());
                }
            }
            for &(weight, size) in &cone.blocks {
                let weight = weight.map_or_else(|| vec![(0, 1.0)], |row| chart.rows[row].clone());
                let mut entries = Vec::new();
                for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))) {
                    let product = chart::times(cone, &vec![(cone.products[i][j], 1.0)], &weight)?;
                    entries.extend(product.into_iter().map(|(at, c)| (i, j, place(offset, at), c)));
                }
                entries.sort_by_key(|(_, _, coordinate, _)| *coordinate);
                blocks.push(Block { size, entries });
            }
            offset += cone.monomials.len() - 1;
        }
        let charted = site.charted(charts, coefficients)?;
        let largest: Q =
            charted.iter().flatten().map(|(_, value)| value.abs()).max().unwrap_or(ONE);
        let mut goal = DMatrix::zeros(charted.len(), unknowns + 1);
        for (at, form) in charted.iter().enumerate() {
            form.iter().for_each(|(unknown, c)| goal[(at, *unknown)] = to_float(&(c / &largest)));
        }
        Ok(Identity { rows, blocks, goal })
    }

    /// Gives `site`, which was goal number `position` of the guide, cones of its own with the
    /// guide's squares.
    pub fn add_squares(
        &mut self,
        site: &mut Site,
        guide: &Guide,
        position: usize,
    ) -> Result<(), Limit> {
        let mut grams = guide.grams[position].iter();
        for (index, _) in &mut site.cones {
            let base = &self.cones[*index];
            if base.is_linear() {
                continue;
            }
            let mut back = Substitution::new();
            for (name, Axis { shift, scale }) in base.variables.iter().zip(&guide.charts[index].0) {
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
