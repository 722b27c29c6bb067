//! A region that is prepared for goals of one shape, and their exact least values.

use super::chart::Chart;
use super::cone::Floor;
use super::parts::{self, Part};
use super::store::{Prover, Support};
use crate::numeric::elimination::{Form, collected};
use crate::numeric::lp::Polyhedron;
use crate::numeric::number::{Q, ZERO};
use senscert_check::Limit;
use senscert_check::algebra::{Monomial, Region};
use senscert_check::limits::spend;
use std::collections::{BTreeMap, BTreeSet};

/// A goal that is linear in the unknowns: the coefficient of each of a site's monomials, and last
/// the constant term.
pub type Coefficients = Vec<Form>;

/// A region, prepared for polynomials over a fixed list of non-constant monomials.
#[derive(Clone, Default)]
pub struct Site {
    /// Each cone, with the column that it has for some of the monomials, by index.
    pub(super) cones: Vec<(usize, Vec<(usize, usize)>)>,
    /// Present if some cone is not linear.
    pub(super) identity: Option<(Region, Vec<Monomial>)>,
    pub(super) size: usize,
}

impl Site {
    pub fn is_linear(&self) -> bool {
        self.identity.is_none()
    }

    /// A goal in the variables of `charts`, which has one for each cone. The cones share coordinate
    /// 0, the constant, and have the others one after another.
    pub(super) fn charted(
        &self,
        charts: &[&Chart],
        goal: &Coefficients,
    ) -> Result<Vec<Form>, Limit> {
        let mut moved = vec![goal[self.size].clone()];
        for ((_, columns), chart) in self.cones.iter().zip(charts) {
            let offset = moved.len() - 1;
            moved.resize(offset + chart.images.len(), Form::new());
            for (member, column) in columns {
                spend(10 * chart.images[*column].len() * goal[*member].len())?;
                for (at, share) in &chart.images[*column] {
                    let terms = goal[*member].iter().map(|(unknown, c)| (*unknown, c * share));
                    moved[place(offset, *at)].extend(terms);
                }
            }
        }
        Ok(moved.into_iter().map(collected).collect())
    }
}

/// Where a cone's coordinate is among its site's, if the cones before it have `offset` of them.
pub(super) fn place(offset: usize, at: usize) -> usize {
    if at == 0 { 0 } else { offset + at }
}

pub enum Lowest {
    /// The least value over the relaxation, with the monomials' values there.
    At {
        value: Q,
        moments: Vec<Q>,
        support: Support,
    },
    /// A direction of the monomials' values along which the polynomial falls for ever.
    Falls(Vec<Q>),
    Empty(Support),
}

/// Where the exact simplex stands in some cones.
pub struct Standing(BTreeMap<usize, Option<Polyhedron>>);

impl Prover {
    pub fn standing<'a>(&self, sites: impl Iterator<Item = &'a Site>) -> Standing {
        let cones = BTreeSet::from_iter(sites.flat_map(|site| &site.cones).map(|(cone, _)| *cone));
        Standing(
            cones.into_iter().map(|cone| (cone, self.cones[cone].polyhedron.clone())).collect(),
        )
    }

    pub fn go_back(&mut self, standing: Standing) {
        standing.0.into_iter().for_each(|(cone, before)| self.cones[cone].polyhedron = before);
    }

    pub fn site(&mut self, region: &Region, monomials: &[Monomial]) -> Result<Site, Limit> {
        let mut site = Site { cones: Vec::new(), identity: None, size: monomials.len() };
        for (part, members) in parts::around(region, monomials)? {
            // A monomial that no relaxation can hold is as a variable of which nothing is known.
            if part.is_too_large() {
                let variables = part.variables[..1].to_vec();
                let cone = self.cone(Part { hypotheses: Vec::new(), variables, degree: 1 })?;
                site.cones.extend(members.into_iter().map(|member| (cone, vec![(member, 1)])));
                continue;
            }
            let cone = self.cone(part)?;
            let columns = members
                .into_iter()
                .map(|member| (member, self.cones[cone].column(&monomials[member])));
            site.cones.push((cone, columns.collect()));
            if !self.cones[cone].is_linear() {
                site.identity.get_or_insert_with(|| (region.clone(), monomials.to_vec()));
            }
        }
        Ok(site)
    }

    /// Bounds `constant + Σ coefficients[i] · monomials[i]` from below, with the site's present
    /// squares.
    pub fn lowest(
        &mut self,
        site: &Site,
        coefficients: &[Q],
        constant: &Q,
    ) -> Result<Lowest, Limit> {
        spend(20 + 10 * site.size)?;
        let (mut value, mut moments, mut support) =
            (constant.clone(), vec![ZERO; site.size], Vec::new());
        for (index, columns) in &site.cones {
            let located = |(row, multiplier)| (*index, row, multiplier);
            let fill = |moments: &mut [Q], vector: Vec<Q>| {
                columns
                    .iter()
                    .for_each(|(member, column)| moments[*member] = vector[*column].clone())
            };
            match self.cones[*index]
                .floor(columns.iter().map(|(member, column)| (*column, &coefficients[*member])))?
            {
                Floor::Empty(rows) => {
                    return Ok(Lowest::Empty(rows.into_iter().map(located).collect()));
                }
                Floor::Falls(ray) => {
                    moments.fill(ZERO);
                    fill(&mut moments, ray);
                    return Ok(Lowest::Falls(moments));
                }
                Floor::At(least, point, rows) => {
                    value += least;
                    support.extend(rows.into_iter().map(located));
                    fill(&mut moments, point);
                }
            }
        }
        Ok(self.reached((site, coefficients, constant), value, moments, support))
    }

    /// `Lowest::At`, which is remembered if it may be hard to find again.
    pub(super) fn reached(
        &mut self,
        (site, coefficients, constant): (&Site, &[Q], &Q),
        value: Q,
        moments: Vec<Q>,
        support: Support,
    ) -> Lowest {
        if let Some((region, monomials)) = &site.identity {
            self.remember((region, monomials, coefficients), &(&value - constant), &support);
        }
        Lowest::At { value, moments, support }
    }
}
