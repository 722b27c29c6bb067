//! The separation oracle in floats, and the way back from its answers to exact numbers.
//!
//! A float simplex finds the vertex of a relaxation at which a goal is least, or a ray along which
//! it is unbounded. Only the choice of tight rows, the active set, is kept. The exact vertex solves
//! `row = 0` for those rows, and the exact multipliers solve `goal = c + Σ λ·row`. So one linear
//! system replaces many exact pivots, and a wrong choice shows when the solution is checked.

use super::prover::Prover;
use super::relaxation::{Coefficients, Minimum, Relaxation, known_goal, place, read_columns};
use crate::numeric::elimination::{self, Echelon, LinearForm, collected};
use crate::numeric::lp::float::{FloatForm, largest};
use crate::numeric::number::{self, ONE, Q, ZERO};
use crate::tuning::solvers::GOAL_NOISE;
use senscert_check::Limit;

/// A vertex or a ray of a relaxation, given by the rows that are tight there.
#[derive(Clone, PartialEq)]
pub struct ActiveSet {
    /// The tight rows of each cone. For a ray, the list ends with the cone that has the ray.
    bases: Vec<Vec<usize>>,
    /// `None` at a vertex. For a ray, the tight row that it raises, or `Some(None)` if the
    /// relaxation contains the whole line.
    ray: Option<Option<usize>>,
}

impl ActiveSet {
    pub fn is_ray(&self) -> bool {
        self.ray.is_some()
    }
}

/// The vertex at which floats find a goal least, or a ray along which it is unbounded.
pub struct FloatMinimum {
    pub active: ActiveSet,
    /// The value of each scaled monomial there. The first is 1 at a vertex, and 0 on a ray.
    pub moments: Vec<f64>,
    /// For each cone, the rows that have a positive multiplier.
    support: Vec<Vec<usize>>,
}

impl Prover {
    /// A goal in the scaled coordinates, which `float_minimum` takes.
    pub fn scaled_goal(
        &mut self,
        relaxation: &Relaxation,
        goal: &Coefficients,
    ) -> Result<Vec<LinearForm>, Limit> {
        relaxation.cones.iter().try_for_each(|(cone, _)| self.floats(*cone).map(drop))?;
        relaxation.scaled_goal(
            &Vec::from_iter(relaxation.cones.iter().filter_map(|(cone, _)| self.scaling(*cone))),
            goal,
        )
    }

    /// The rows of all of a relaxation's cones, in the scaled coordinates.
    pub fn scaled_rows(&mut self, relaxation: &Relaxation) -> Result<Vec<FloatForm>, Limit> {
        let (mut rows, mut offset) = (Vec::new(), 0);
        for (cone, _) in &relaxation.cones {
            let (scaling, _) = self.floats(*cone)?;
            let placed =
                |row: &FloatForm| row.iter().map(|&(at, c)| (place(offset, at), c)).collect();
            rows.extend(scaling.rows.iter().map(placed));
            offset += scaling.images.len() - 1;
        }
        Ok(rows)
    }

    /// Minimises a scaled goal, whose entries may be wrong by `noise`. `None` if the relaxation
    /// seems to be empty.
    pub fn float_minimum(
        &mut self,
        relaxation: &Relaxation,
        goal: &[f64],
        noise: &[f64],
    ) -> Result<Option<FloatMinimum>, Limit> {
        let active = ActiveSet { bases: Vec::new(), ray: None };
        let mut minimum = FloatMinimum { active, moments: vec![1.0], support: Vec::new() };
        let mut falls = None;
        for (cone, _) in &relaxation.cones {
            let Some(tableau) = &mut self.floats(*cone)?.1 else { return Ok(None) };
            // Entry 0 of these slices is not this cone's. That is harmless, because coordinate 0 is
            // constant along every edge.
            let offset = minimum.moments.len() - 1;
            let (goal, noise) = (&goal[offset..], &noise[offset..]);
            let ray = tableau.minimise(goal, noise)?;
            minimum.moments.extend(&tableau.point()[1..]);
            minimum.support.push(tableau.support(goal, noise));
            if falls.is_none() {
                minimum.active.bases.push(tableau.basis());
                falls = ray.map(|ray| (offset, ray));
            }
        }
        if let Some((offset, ray)) = falls {
            minimum.active.ray = Some(ray.row);
            minimum.moments.fill(0.0);
            minimum.moments[offset..][..ray.direction.len()].copy_from_slice(&ray.direction);
        }
        Ok(Some(minimum))
    }

    /// The exact moments at an active set, and last the moment of 1, which is 0 on a ray. Whole
    /// lines give several rays. The list is empty if the floats' vertex or ray violates a row.
    pub fn moments(
        &mut self,
        relaxation: &Relaxation,
        active: &ActiveSet,
    ) -> Result<Vec<Vec<Q>>, Limit> {
        let mut moments = vec![ZERO; relaxation.size + 1];
        if let Some(row) = active.ray {
            let last = active.bases.len() - 1;
            let (cone, columns) = &relaxation.cones[last];
            let lp = self.cones[*cone].polyhedron()?;
            lp.start_at(&active.bases[last])?;
            let spread = |ray: &Vec<Q>| {
                read_columns(&mut moments, columns, ray);
                moments.clone()
            };
            return Ok(lp.rays(row)?.iter().map(spread).collect());
        }
        for ((cone, columns), basis) in relaxation.cones.iter().zip(&active.bases) {
            let lp = self.cones[*cone].polyhedron()?;
            lp.start_at(basis)?;
            if !lp.holds_at_point()? {
                return Ok(Vec::new());
            }
            read_columns(&mut moments, columns, &lp.point());
        }
        moments[relaxation.size] = ONE;
        Ok(vec![moments])
    }

    /// The equations on the unknowns under which `goal` is a combination of the minimum's
    /// supporting rows. Unless the goal is `tight`, the two may differ by any constant.
    pub fn equations(
        &mut self,
        relaxation: &Relaxation,
        goal: &Coefficients,
        minimum: &FloatMinimum,
        tight: bool,
    ) -> Result<Vec<LinearForm>, Limit> {
        let first = 1 + goal.iter().flatten().map(|(unknown, _)| *unknown).max().unwrap_or(0);
        let mut balance = self.balance(relaxation, goal, minimum, first)?;
        balance.drain(..usize::from(!tight));
        let echelon = Echelon::new(balance, |at, _| (at >= first).then_some(0), u64::MAX)?;
        Ok(echelon.map(|echelon| echelon.rest).unwrap_or_default())
    }

    /// The coefficients of `goal − Σ λ·row` over the supporting rows: first the constant, then each
    /// monomial of each cone. The multipliers λ are new unknowns, numbered from `first`.
    fn balance(
        &mut self,
        relaxation: &Relaxation,
        goal: &Coefficients,
        minimum: &FloatMinimum,
        first: usize,
    ) -> Result<Vec<LinearForm>, Limit> {
        let (mut balance, mut multipliers) = (vec![goal[relaxation.size].clone()], first..);
        for ((cone, columns), support) in relaxation.cones.iter().zip(&minimum.support) {
            let (cone, offset) = (&mut self.cones[*cone], balance.len() - 1);
            balance.resize(offset + cone.monomials.len(), LinearForm::new());
            columns.iter().for_each(|(member, at)| balance[offset + at] = goal[*member].clone());
            for (&row, multiplier) in support.iter().zip(multipliers.by_ref()) {
                for (at, value) in cone.value(row)? {
                    balance[place(offset, at)].push((multiplier, -value));
                }
            }
        }
        Ok(balance.into_iter().map(collected).collect())
    }

    /// Minimises a known goal in floats.
    fn known_float_minimum(
        &mut self,
        relaxation: &Relaxation,
        goal: &Coefficients,
    ) -> Result<Option<FloatMinimum>, Limit> {
        let float =
            |form: &LinearForm| form.first().map_or(0.0, |(_, value)| number::to_float(value));
        let cost = Vec::from_iter(self.scaled_goal(relaxation, goal)?.iter().map(float));
        let noise = vec![GOAL_NOISE * largest(cost[1..].iter().copied()); cost.len()];
        self.float_minimum(relaxation, &cost, &noise)
    }

    /// Like `minimum`, but any bound of at least 0 will do. Floats pick the rows, so that most
    /// goals need no exact pivot.
    pub fn sufficient_bound(
        &mut self,
        relaxation: &Relaxation,
        coefficients: &[Q],
        constant: &Q,
    ) -> Result<Minimum, Limit> {
        if relaxation.is_linear() {
            return self.minimum(relaxation, coefficients, constant);
        }
        let goal = known_goal(coefficients, constant);
        if let Some(minimum) = self.known_float_minimum(relaxation, &goal)? {
            let rows = relaxation.cones.iter().zip(&minimum.support);
            let rows = Vec::from_iter(
                rows.flat_map(|((cone, _), rows)| rows.iter().map(|row| (*cone, *row))),
            );
            if !minimum.active.is_ray() {
                let mut balance = self.balance(relaxation, &goal, &minimum, 1)?;
                let (left_over, mut multipliers) = (balance.remove(0), vec![ZERO; rows.len() + 1]);
                multipliers[0] = ONE;
                let echelon = Echelon::new(balance, |at, _| (at > 0).then_some(0), u64::MAX)?;
                if let Some(echelon) = echelon.filter(|echelon| echelon.rest.is_empty()) {
                    echelon.complete(&mut multipliers)?;
                    let value = elimination::value(&left_over, &multipliers);
                    if value >= 0 && multipliers.iter().all(|multiplier| *multiplier >= 0) {
                        let used =
                            rows.into_iter().zip(multipliers.drain(1..)).filter(|(_, m)| *m != 0);
                        let support = used.map(|((cone, row), m)| (cone, row, m)).collect();
                        return Ok(self.cached_bound(
                            (relaxation, coefficients, constant),
                            value,
                            Vec::new(),
                            support,
                        ));
                    }
                }
            }
            // From the floats' vertex, the exact simplex needs few pivots.
            for ((cone, _), basis) in relaxation.cones.iter().zip(&minimum.active.bases) {
                self.cones[*cone].polyhedron()?.start_at(basis)?;
            }
        }
        self.minimum(relaxation, coefficients, constant)
    }
}
