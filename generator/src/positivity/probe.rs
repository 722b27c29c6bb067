//! Bounds a goal on a site in floats, and turns the rows that they find tight into exact facts.

use super::site::{Coefficients, Lowest, Site, place};
use super::store::Prover;
use crate::numeric::elimination::{self, Echelon, Form, collected};
use crate::numeric::lp::float::{Sparse, largest};
use crate::numeric::number::{self, ONE, Q, ZERO};
use senscert_check::Limit;

/// The relative error in a goal that was exact before it was rounded to floats.
const ROUNDING: f64 = 1e-13;

/// A vertex or a ray of a site's relaxation, by the rows that are tight there.
#[derive(Clone, PartialEq)]
pub struct Corner {
    /// For each cone, as far as the one that has the ray.
    bases: Vec<Vec<usize>>,
    /// The row that the ray leaves, unless it goes along a whole line.
    ray: Option<Option<usize>>,
}

impl Corner {
    pub fn is_ray(&self) -> bool {
        self.ray.is_some()
    }
}

/// Where a goal is least, or falls for ever.
pub struct Probe {
    pub corner: Corner,
    /// The value of each charted coordinate there. The first is 1 at a vertex, and 0 on a ray.
    pub moments: Vec<f64>,
    /// For each cone, the rows that the goal is a sum of.
    support: Vec<Vec<usize>>,
}

impl Prover {
    /// A goal in the coordinates that `probe` takes.
    pub fn charted(&mut self, site: &Site, goal: &Coefficients) -> Result<Vec<Form>, Limit> {
        site.cones.iter().try_for_each(|(cone, _)| self.floats(*cone).map(drop))?;
        site.charted(
            &Vec::from_iter(site.cones.iter().filter_map(|(cone, _)| self.chart(*cone))),
            goal,
        )
    }

    /// The rows of all of a site's cones, in those coordinates.
    pub fn charted_rows(&mut self, site: &Site) -> Result<Vec<Sparse>, Limit> {
        let (mut rows, mut offset) = (Vec::new(), 0);
        for (cone, _) in &site.cones {
            let (chart, _) = self.floats(*cone)?;
            let placed = |row: &Sparse| row.iter().map(|&(at, c)| (place(offset, at), c)).collect();
            rows.extend(chart.rows.iter().map(placed));
            offset += chart.images.len() - 1;
        }
        Ok(rows)
    }

    /// Minimises a charted goal, whose entries may be wrong by `noise`. `None` if the site seems to
    /// be empty.
    pub fn probe(
        &mut self,
        site: &Site,
        goal: &[f64],
        noise: &[f64],
    ) -> Result<Option<Probe>, Limit> {
        let corner = Corner { bases: Vec::new(), ray: None };
        let mut probe = Probe { corner, moments: vec![1.0], support: Vec::new() };
        let mut falls = None;
        for (cone, _) in &site.cones {
            let Some(tableau) = &mut self.floats(*cone)?.1 else { return Ok(None) };
            // Entry 0 of these slices is not the cone's, but no edge moves along it.
            let offset = probe.moments.len() - 1;
            let (goal, noise) = (&goal[offset..], &noise[offset..]);
            let ray = tableau.minimise(goal, noise)?;
            probe.moments.extend(&tableau.point()[1..]);
            probe.support.push(tableau.support(goal, noise));
            if falls.is_none() {
                probe.corner.bases.push(tableau.basis());
                falls = ray.map(|ray| (offset, ray));
            }
        }
        if let Some((offset, ray)) = falls {
            probe.corner.ray = Some(ray.row);
            probe.moments.fill(0.0);
            probe.moments[offset..][..ray.direction.len()].copy_from_slice(&ray.direction);
        }
        Ok(Some(probe))
    }

    /// The exact values of the site's monomials at `corner`, and last that of 1. A line gives
    /// several rays. There are none if the floats were wrong to call it a corner.
    pub fn moments(&mut self, site: &Site, corner: &Corner) -> Result<Vec<Vec<Q>>, Limit> {
        let mut moments = vec![ZERO; site.size + 1];
        let fill = |moments: &mut [Q], columns: &[(usize, usize)], vector: &[Q]| {
            columns.iter().for_each(|(member, column)| moments[*member] = vector[*column].clone())
        };
        if let Some(row) = corner.ray {
            let last = corner.bases.len() - 1;
            let (cone, columns) = &site.cones[last];
            let lp = self.cones[*cone].polyhedron()?;
            lp.start_at(&corner.bases[last])?;
            let spread = |ray: &Vec<Q>| {
                fill(&mut moments, columns, ray);
                moments.clone()
            };
            return Ok(lp.rays(row)?.iter().map(spread).collect());
        }
        for ((cone, columns), basis) in site.cones.iter().zip(&corner.bases) {
            let lp = self.cones[*cone].polyhedron()?;
            lp.start_at(basis)?;
            if !lp.holds_at_point()? {
                return Ok(Vec::new());
            }
            fill(&mut moments, columns, &lp.point());
        }
        moments[site.size] = ONE;
        Ok(vec![moments])
    }

    /// What the unknowns must meet for `goal` to be a sum of the probe's rows. Unless it is
    /// `tight`, any constant may be left over.
    pub fn equations(
        &mut self,
        site: &Site,
        goal: &Coefficients,
        probe: &Probe,
        tight: bool,
    ) -> Result<Vec<Form>, Limit> {
        let first = 1 + goal.iter().flatten().map(|(unknown, _)| *unknown).max().unwrap_or(0);
        let mut balance = self.balance(site, goal, probe, first)?;
        balance.drain(..usize::from(!tight));
        let echelon = Echelon::new(balance, |at, _| (at >= first).then_some(0), u64::MAX)?;
        Ok(echelon.map(|echelon| echelon.rest).unwrap_or_default())
    }

    /// The goal less a multiple of each of the probe's rows: first the constant, then each monomial
    /// of each cone. The multipliers have the coordinates from `first`.
    fn balance(
        &mut self,
        site: &Site,
        goal: &Coefficients,
        probe: &Probe,
        first: usize,
    ) -> Result<Vec<Form>, Limit> {
        let (mut balance, mut multipliers) = (vec![goal[site.size].clone()], first..);
        for ((cone, columns), support) in site.cones.iter().zip(&probe.support) {
            let (cone, offset) = (&mut self.cones[*cone], balance.len() - 1);
            balance.resize(offset + cone.monomials.len(), Form::new());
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
    fn probe_known(&mut self, site: &Site, goal: &Coefficients) -> Result<Option<Probe>, Limit> {
        let float = |form: &Form| form.first().map_or(0.0, |(_, value)| number::to_float(value));
        let cost = Vec::from_iter(self.charted(site, goal)?.iter().map(float));
        let noise = vec![ROUNDING * largest(cost[1..].iter().copied()); cost.len()];
        self.probe(site, &cost, &noise)
    }

    /// Moves the exact simplex to the floats' vertex, from where it needs few pivots.
    fn start_at(&mut self, site: &Site, probe: &Probe) -> Result<(), Limit> {
        let mut bases = site.cones.iter().zip(&probe.corner.bases);
        bases.try_for_each(|((cone, _), basis)| self.cones[*cone].polyhedron()?.start_at(basis))
    }

    /// `lowest`, but any bound of at least 0 will do. Floats pick the rows, so that most goals need
    /// no exact pivot.
    pub fn enough(
        &mut self,
        site: &Site,
        coefficients: &[Q],
        constant: &Q,
    ) -> Result<Lowest, Limit> {
        if site.is_linear() {
            return self.lowest(site, coefficients, constant);
        }
        let goal =
            Vec::from_iter(coefficients.iter().chain([constant]).map(|c| vec![(0, c.clone())]));
        if let Some(probe) = self.probe_known(site, &goal)? {
            let rows = site.cones.iter().zip(&probe.support);
            let rows = Vec::from_iter(
                rows.flat_map(|((cone, _), rows)| rows.iter().map(|row| (*cone, *row))),
            );
            if !probe.corner.is_ray() {
                let mut balance = self.balance(site, &goal, &probe, 1)?;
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
                        return Ok(self.reached(
                            (site, coefficients, constant),
                            value,
                            Vec::new(),
                            support,
                        ));
                    }
                }
            }
            self.start_at(site, &probe)?;
        }
        self.lowest(site, coefficients, constant)
    }
}
