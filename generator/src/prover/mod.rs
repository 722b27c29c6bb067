//! Bounds a polynomial on a region from below. The multipliers of the bound are a witness.

mod cone;
mod guide;
mod judge;
mod parts;
pub mod sample;
mod squares;
mod witness;

pub use cone::monomials;
pub use guide::{Coefficients, Form, Guide};
pub use judge::{Failure, needs_no_witness};
pub use parts::concerning;

use crate::budget::spend;
use crate::lp::number::{self, Q, ZERO};
use cone::{Cone, Floor};
use malachite::base::num::arithmetic::traits::Abs;
use rustc_hash::FxHashMap;
use senscert_check::Limit;
use senscert_check::algebra::{Monomial, Polynomial, Region};

/// Keeps every relaxation that it has built.
#[derive(Default)]
pub struct Prover {
    cones: Vec<Cone>,
    by_part: FxHashMap<parts::Part, usize>,
    /// The best bound found on a polynomial with leading coefficient ±1. Its squares were made
    /// for it, so the certificate reuses them instead of hoping to find them again.
    known: FxHashMap<(Region, Direction), (Q, Support)>,
}

/// The non-constant terms of a polynomial, scaled so that the first is ±1.
type Direction = Vec<(Monomial, Q)>;

/// Rows of cones, as `(cone, row, multiplier)`.
type Support = Vec<(usize, usize, Q)>;

/// A region, prepared for polynomials over a fixed list of non-constant monomials.
#[derive(Clone, Default)]
pub struct Site {
    /// Each cone, with the column that it has for some of the monomials, by index.
    cones: Vec<(usize, Vec<(usize, usize)>)>,
    /// Present if some cone is not linear.
    identity: Option<(Region, Vec<Monomial>)>,
    size: usize,
}

impl Site {
    pub fn is_linear(&self) -> bool {
        self.identity.is_none()
    }
}

/// When a bound is good enough to spare the search for squares.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effort {
    UntilNonNegative,
    Tightest,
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

impl Prover {
    pub fn site(&mut self, region: &Region, monomials: &[Monomial]) -> Result<Site, Limit> {
        let mut site = Site { cones: Vec::new(), identity: None, size: monomials.len() };
        for (part, members) in parts::around(region, monomials)? {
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

    fn cone(&mut self, part: parts::Part) -> Result<usize, Limit> {
        if let Some(&index) = self.by_part.get(&part) {
            return Ok(index);
        }
        self.cones.push(Cone::new(&part)?);
        self.by_part.insert(part, self.cones.len() - 1);
        Ok(self.cones.len() - 1)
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
        self.remember(site, coefficients, &(&value - constant), &support);
        Ok(Lowest::At { value, moments, support })
    }

    /// `lowest`, after a search for squares if they may help.
    fn lowest_with_squares(
        &mut self,
        mut site: Site,
        coefficients: &[Q],
        constant: &Q,
        effort: Effort,
    ) -> Result<Lowest, Limit> {
        let plain = self.lowest(&site, coefficients, constant)?;
        let reached = match &plain {
            Lowest::At { value, .. } => Some(value),
            Lowest::Falls(_) => None,
            Lowest::Empty(_) => return Ok(plain),
        };
        if site.is_linear()
            || (effort == Effort::UntilNonNegative && reached.is_some_and(|value| *value >= 0))
        {
            return Ok(plain);
        }
        // The one unknown is what must be added to the polynomial. An empty region would let it
        // fall for ever.
        let mut goal = Vec::from_iter(
            coefficients.iter().chain([constant]).map(|value| vec![(0, value.clone())]),
        );
        goal[site.size].push((1, number::ONE));
        let ample = coefficients.iter().chain([constant]).map(Abs::abs).sum();
        let floor = Vec::from_iter(
            (effort == Effort::UntilNonNegative).then(|| vec![(0, ample), (1, number::ONE)]),
        );
        let Some(guide) = self.guide(&[(&site, &goal)], &floor, &[1.0])? else { return Ok(plain) };
        let (added, room) = guide.unknowns[0];
        let hopeless = effort == Effort::UntilNonNegative
            && added > 1e3 * room
            && added > 1e-6 * number::to_float(&floor[0][0].1);
        if hopeless
            || reached.is_some_and(|value| {
                number::to_float(value) >= -added && effort == Effort::Tightest
            })
        {
            return Ok(plain);
        }
        self.add_squares(&mut site, &guide, 0)?;
        self.lowest(&site, coefficients, constant)
    }

    fn remember(&mut self, site: &Site, coefficients: &[Q], least: &Q, support: &Support) {
        let Some((region, monomials)) = &site.identity else { return };
        let Some((scale, direction)) = normalised(monomials, coefficients) else { return };
        let least = least / &scale;
        let key = (region.clone(), direction);
        if self.known.get(&key).is_none_or(|(before, _)| *before < least) {
            self.known.insert(key, (least, rescaled(support, &(number::ONE / scale))));
        }
    }

    fn bound(
        &mut self,
        region: &Region,
        value: &Polynomial,
        effort: Effort,
    ) -> Result<Lowest, Limit> {
        let varying = value.terms().iter().filter(|(monomial, _)| !monomial.factors().is_empty());
        let (monomials, coefficients): (Vec<_>, Vec<_>) =
            varying.map(|(m, c)| (m.clone(), number::from_checker(c))).unzip();
        let constant = number::from_checker(&value.coefficient(&[]));
        if effort == Effort::UntilNonNegative
            && !self.known.is_empty()
            && let Some((scale, direction)) = normalised(&monomials, &coefficients)
            && let Some((least, support)) = self.known.get(&(region.clone(), direction))
            && least * &scale >= -&constant
        {
            let (value, support) = (least * &scale + constant, rescaled(support, &scale));
            return Ok(Lowest::At { value, moments: Vec::new(), support });
        }
        let site = self.site(region, &monomials)?;
        self.lowest_with_squares(site, &coefficients, &constant, effort)
    }

    /// A provable lower bound on `value` in a region that is not empty: the least, if both are
    /// linear.
    pub fn lower_bound(&mut self, region: &Region, value: &Polynomial) -> Result<Option<Q>, Limit> {
        Ok(match self.bound(region, value, Effort::Tightest)? {
            Lowest::At { value, .. } => Some(value),
            Lowest::Falls(_) | Lowest::Empty(_) => None,
        })
    }
}

/// The size of the first non-zero coefficient, and the non-zero terms divided by it.
fn normalised(monomials: &[Monomial], coefficients: &[Q]) -> Option<(Q, Direction)> {
    let terms = || monomials.iter().zip(coefficients).filter(|(_, coefficient)| **coefficient != 0);
    let scale = terms().next()?.1.abs();
    let direction =
        terms().map(|(monomial, coefficient)| (monomial.clone(), coefficient / &scale)).collect();
    Some((scale, direction))
}

fn rescaled(support: &Support, factor: &Q) -> Support {
    support.iter().map(|(cone, row, multiplier)| (*cone, *row, multiplier * factor)).collect()
}
