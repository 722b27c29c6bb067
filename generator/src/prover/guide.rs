//! Poses obligations to the semidefinite solver, and brings its squares back.

use super::cone::Cone;
use super::sample::Outline;
use super::{Prover, Site, squares};
use crate::lp::number::{self, ONE, Q, ZERO, to_float};
use crate::sdp::{self, Block, Identity, Sparse};
use malachite::base::num::arithmetic::traits::Abs;
use nalgebra::DMatrix;
use senscert_check::Limit;
use senscert_check::algebra::{Polynomial, Region, Substitution};

/// A form over the unknowns, by their coordinates. Coordinate 0 is the constant.
pub type Form = Vec<(usize, Q)>;

/// A goal that is linear in the unknowns: the coefficient of each of a site's monomials, and last
/// the constant term.
pub type Coefficients = Vec<Form>;

/// What the solver suggests.
pub struct Guide {
    /// The value of each unknown, and how far it may be moved.
    pub unknowns: Vec<(f64, f64)>,
    grams: Vec<Vec<DMatrix<f64>>>,
}

/// A cone in floats, over variables that are shifted and scaled exactly to be of size 1.
#[derive(Clone)]
pub struct Floating {
    /// The new variables in terms of the old ones.
    back: Substitution,
    /// Each old monomial, by the coordinates of the new ones.
    images: Vec<Form>,
    rows: Vec<Sparse>,
    /// Each block's weight times the product of two of its monomials, for all pairs.
    blocks: Vec<(usize, Vec<Sparse>)>,
}

impl Floating {
    fn of(cone: &Cone) -> Result<Floating, Limit> {
        let (mut forth, mut back) = (Substitution::new(), Substitution::new());
        let region = Region::default().and(&cone.hypotheses)?.unwrap_or_default();
        if let Some(outline) = Outline::of(&region)? {
            for (name, centre) in &outline.centre {
                let reach = outline
                    .vertices
                    .iter()
                    .filter_map(|vertex| Some((vertex.get(name)? - centre).abs()))
                    .max();
                let scale = reach
                    .filter(|reach| *reach != 0)
                    .map_or(ONE, |reach| ONE << number::magnitude(&reach));
                // Staying at the origin, where that is near, keeps the zeros that a witness may
                // need.
                let far = centre.abs() > &scale << 2u32;
                let shift = if far { number::nearest_multiple(centre, &scale) } else { ZERO };
                let (variable, shift) =
                    (Polynomial::variable(name), Polynomial::constant(&number::to_checker(&shift)));
                forth.insert(
                    name.clone(),
                    (&variable.scaled(&number::to_checker(&scale))? + &shift)?,
                );
                back.insert(
                    name.clone(),
                    (&variable - &shift)?.scaled(&number::to_checker(&(ONE / scale)))?,
                );
            }
        }
        let exact = |value: &Polynomial| {
            Form::from_iter(
                value.terms().iter().map(|(m, c)| (cone.column(m), number::from_checker(c))),
            )
        };
        let float = |value: &Polynomial| {
            let terms = exact(value);
            let largest = terms.iter().map(|(_, c)| c.abs()).max().unwrap_or(ONE);
            Sparse::from_iter(terms.into_iter().map(|(at, c)| (at, to_float(&(c / &largest)))))
        };
        let basis = Vec::from_iter(
            cone.monomials
                .iter()
                .map(|monomial| Polynomial::term(monomial.clone(), senscert_check::Rational::ONE)),
        );
        let mut floating =
            Floating { back, images: Vec::new(), rows: Vec::new(), blocks: Vec::new() };
        for monomial in &basis {
            floating.images.push(exact(&monomial.substitute(&forth)?));
        }
        for factors in cone.products() {
            floating.rows.push(float(&cone.product(factors)?.substitute(&forth)?));
        }
        for (factors, size) in &cone.blocks {
            let weight = cone.product(factors)?.substitute(&forth)?;
            let entry = |index: usize| {
                Ok(float(&(&(&basis[index / size] * &basis[index % size])? * &weight)?))
            };
            floating.blocks.push((*size, (0..size * size).map(entry).collect::<Result<_, _>>()?));
        }
        Ok(floating)
    }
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
        let mut identities = Vec::new();
        for (site, coefficients) in goals {
            identities.push(self.identity(site, coefficients, cost.len())?);
        }
        for form in constraints {
            identities.push(self.identity(&Site::default(), &vec![form.clone()], cost.len())?);
        }
        Ok(sdp::solve(identities, cost)?
            .map(|sdp::Solution { unknowns, grams }| Guide { unknowns, grams }))
    }

    /// A site's cones share coordinate 0, the constant, and have the others one after another.
    fn identity(
        &mut self,
        site: &Site,
        coefficients: &Coefficients,
        unknowns: usize,
    ) -> Result<Identity, Limit> {
        let (mut rows, mut blocks) = (vec![vec![(0, 1.0)]], Vec::new());
        let mut goal = vec![vec![ZERO; unknowns + 1]];
        coefficients[site.size].iter().for_each(|(unknown, value)| goal[0][*unknown] += value);
        for (index, columns) in &site.cones {
            let cone = &mut self.cones[*index];
            let floating = match cone.floating.take() {
                Some(floating) => floating,
                None => Floating::of(cone)?,
            };
            let offset = goal.len() - 1;
            let place = |at: usize| if at == 0 { 0 } else { offset + at };
            goal.resize(offset + floating.images.len(), vec![ZERO; unknowns + 1]);
            for (member, column) in columns {
                for (at, share) in &floating.images[*column] {
                    coefficients[*member]
                        .iter()
                        .for_each(|(unknown, value)| goal[place(*at)][*unknown] += value * share);
                }
            }
            rows.extend(
                floating
                    .rows
                    .iter()
                    .map(|row| row.iter().map(|&(at, value)| (place(at), value)).collect()),
            );
            for (size, products) in &floating.blocks {
                let entries = products.iter().enumerate().flat_map(|(index, product)| {
                    product
                        .iter()
                        .map(move |&(at, value)| (index / size, index % size, place(at), value))
                });
                blocks.push(Block { size: *size, entries: entries.collect() });
            }
            cone.floating = Some(floating);
        }
        let largest = goal
            .iter()
            .flatten()
            .map(Abs::abs)
            .max()
            .filter(|largest| *largest != 0)
            .unwrap_or(ONE);
        let goal = DMatrix::from_fn(goal.len(), unknowns + 1, |at, unknown| {
            to_float(&(&goal[at][unknown] / &largest))
        });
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
            let Some(floating) = base.floating.as_ref().filter(|_| !base.is_linear()) else {
                continue;
            };
            let mut cone = base.clone();
            for ((factors, _), gram) in base.blocks.iter().zip(grams.by_ref()) {
                for root in squares::surrounding(gram) {
                    cone.add_square(base.polynomial(&root)?.substitute(&floating.back)?, factors)?;
                }
            }
            *index = self.cones.len();
            self.cones.push(cone);
        }
        Ok(())
    }
}
