//! The linear relaxation of one part of a region. Each monomial becomes a coordinate, and each
//! product of hypotheses and squares a row, so that an LP's multipliers are a witness.

use super::guide::Floating;
use super::parts::Part;
use super::squares;
use crate::lp::number::{self, Q};
use crate::lp::{Combination, Optimum, Polyhedron, Row};
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Monomial, Polynomial, Rational, Variable};
use senscert_check::kernel::Term;

/// Longer products of hypotheses are left out once there are this many rows.
const MAX_PRODUCTS: usize = 1200;

#[derive(Clone)]
pub struct Cone {
    pub hypotheses: Vec<Atom>,
    /// `Some` once emptiness has been tried.
    pub refutation: Option<Option<Vec<Term>>>,
    /// Coordinate i of the polyhedron is monomial i. The first is 1.
    pub monomials: Vec<Monomial>,
    /// For each row: the root of its square, and its hypotheses by index.
    rows: Vec<(Option<Polynomial>, Vec<usize>)>,
    /// Hypotheses (at most one) that may multiply a square, and how many monomials its root has.
    pub blocks: Vec<(Vec<usize>, usize)>,
    /// Made when the semidefinite solver first needs it.
    pub floating: Option<Floating>,
    polyhedron: Polyhedron,
}

pub enum Floor {
    /// The least value, where it is reached, and the rows that prove it.
    At(Q, Vec<Q>, Combination),
    Falls(Vec<Q>),
    Empty(Combination),
}

/// All monomials in `variables` up to `degree`, lowest degree first.
pub fn monomials(variables: &[Variable], degree: usize) -> Vec<Monomial> {
    let (mut all, mut start) = (vec![Monomial::default()], 0);
    for _ in 0..degree {
        let end = all.len();
        for index in start..end {
            let shorter = all[index].factors().to_vec();
            let later =
                variables.iter().filter(|name| shorter.last().is_none_or(|last| *name >= last));
            all.extend(
                later
                    .map(|name| Monomial::new([&shorter[..], std::slice::from_ref(name)].concat())),
            );
        }
        start = end;
    }
    all
}

impl Cone {
    pub fn new(part: &Part) -> Result<Cone, Limit> {
        let monomials = monomials(&part.variables, part.degree);
        let mut cone = Cone {
            hypotheses: part.hypotheses.clone(),
            refutation: None,
            polyhedron: Polyhedron::new(monomials.len() - 1),
            monomials,
            rows: Vec::new(),
            blocks: Vec::new(),
            floating: None,
        };
        cone.add_products(part.degree)?;
        let degrees = part
            .hypotheses
            .iter()
            .enumerate()
            .map(|(index, atom)| (vec![index], atom.direction.degree()));
        for (factors, degree) in [(Vec::new(), 0)].into_iter().chain(degrees) {
            let half = (part.degree - degree) / 2;
            if half > 0 {
                let size =
                    cone.monomials.partition_point(|monomial| monomial.factors().len() <= half);
                for root in squares::seeds(size, factors.is_empty()) {
                    cone.add_square(cone.polynomial(&root)?, &factors)?;
                }
                cone.blocks.push((factors, size));
            }
        }
        Ok(cone)
    }

    /// Handelman's products, shortest first.
    fn add_products(&mut self, degree: usize) -> Result<(), Limit> {
        let values = self.hypotheses.iter().map(Atom::value).collect::<Result<Vec<_>, _>>()?;
        let mut level = Vec::from_iter(
            values.iter().cloned().enumerate().map(|(index, value)| (vec![index], value)),
        );
        while !level.is_empty() {
            let mut longer = Vec::new();
            for (factors, product) in level {
                for (index, value) in values.iter().enumerate().skip(factors[factors.len() - 1]) {
                    if product.degree() + value.degree() <= degree
                        && self.rows.len() + longer.len() < MAX_PRODUCTS
                    {
                        longer.push(([&factors[..], &[index]].concat(), (&product * value)?));
                    }
                }
                self.add_row(&product, None, factors);
            }
            level = longer;
        }
        Ok(())
    }

    /// The polynomial with these coefficients on the first monomials.
    pub fn polynomial(&self, coefficients: &[Q]) -> Result<Polynomial, Limit> {
        Polynomial::collect(
            self.monomials.iter().cloned().zip(coefficients.iter().map(number::to_checker)),
        )
    }

    pub fn add_square(&mut self, root: Polynomial, factors: &[usize]) -> Result<(), Limit> {
        let product = (&(&root * &root)? * &self.product(factors)?)?;
        self.add_row(&product, Some(root), factors.to_vec());
        Ok(())
    }

    fn add_row(&mut self, value: &Polynomial, root: Option<Polynomial>, factors: Vec<usize>) {
        let terms = Vec::from_iter(
            value.terms().iter().map(|(m, c)| (self.column(m), number::from_checker(c))),
        );
        self.polyhedron.add(Row::new(terms.iter().map(|(column, value)| (*column, value))));
        self.rows.push((root, factors));
    }

    /// The hypotheses of each row that has no square.
    pub fn products(&self) -> impl Iterator<Item = &[usize]> {
        self.rows.iter().filter(|(root, _)| root.is_none()).map(|(_, factors)| &factors[..])
    }

    pub fn product(&self, factors: &[usize]) -> Result<Polynomial, Limit> {
        let one = Polynomial::constant(&Rational::ONE);
        factors
            .iter()
            .try_fold(one, |product, &index| &product * &self.hypotheses[index].value()?)
    }

    pub fn column(&self, monomial: &Monomial) -> usize {
        let wanted = monomial.factors();
        self.monomials.partition_point(|known| {
            (known.factors().len(), known.factors()) < (wanted.len(), wanted)
        })
    }

    pub fn is_linear(&self) -> bool {
        self.blocks.is_empty()
    }

    pub fn floor<'a>(
        &mut self,
        objective: impl Iterator<Item = (usize, &'a Q)>,
    ) -> Result<Floor, Limit> {
        let (objective, lp) = ([Row::new(objective)], &mut self.polyhedron);
        Ok(match lp.minimise(&objective)? {
            Optimum::Vertex => {
                Floor::At(lp.value(&objective[0]), lp.point(), lp.multipliers(&objective[0]))
            }
            Optimum::Ray(_, ray) => Floor::Falls(ray),
            Optimum::Empty(rows) => Floor::Empty(rows),
        })
    }

    pub fn term(&self, row: usize, multiplier: &Q) -> Term {
        let (square, factors) = &self.rows[row];
        let hypotheses = factors.iter().map(|&index| self.hypotheses[index].clone()).collect();
        Term { multiplier: number::to_checker(multiplier), square: square.clone(), hypotheses }
    }
}
