//! The linear relaxation of one part of a region. Each monomial becomes a coordinate, and each
//! product of hypotheses and squares a row, so that an LP's multipliers are a witness.
//!
//! A row is multiplied out in exact numbers only when it is needed.

use super::parts::{Part, choices};
use super::squares;
use crate::numeric::elimination::{Form, collected};
use crate::numeric::lp::{Combination, Optimum, Polyhedron, Row};
use crate::numeric::number::{self, ONE, Q};
use senscert_check::Limit;
use senscert_check::algebra::{Atom, Monomial, Polynomial, Variable};
use senscert_check::kernel::Term;
use senscert_check::limits::spend;

/// Longer products of hypotheses are left out once there are this many rows.
const MAX_PRODUCTS: usize = 1200;
/// With more products than this, it pays to find the hypotheses that the others imply.
const FEW_PRODUCTS: usize = 100;

#[derive(Clone)]
pub struct Cone {
    pub variables: Vec<Variable>,
    pub hypotheses: Vec<Atom>,
    /// Coordinate i of the polyhedron is monomial i. The first is 1, and the variables follow.
    pub monomials: Vec<Monomial>,
    /// The coordinate of the product of two monomials, as far as the degree allows.
    pub products: Vec<Vec<usize>>,
    /// The first rows are the hypotheses themselves.
    pub rows: Vec<Recipe>,
    /// Hypotheses (at most one) that may multiply a square, and how many monomials its root has.
    pub blocks: Vec<(Option<usize>, usize)>,
    values: Vec<Option<Form>>,
    /// It has the rows that there were when it was last used.
    pub polyhedron: Option<Polyhedron>,
}

#[derive(Clone)]
pub enum Recipe {
    Hypothesis,
    /// An earlier row, times a hypothesis.
    Product(usize, usize),
    /// The square of this root, times a hypothesis if there is one.
    Square(Form, Option<usize>),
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

/// Which hypotheses are worth multiplying. A linear one that the others imply adds nothing, since
/// its products are sums of theirs.
fn factors(part: &Part) -> Result<Vec<bool>, Limit> {
    let mut needed = vec![true; part.hypotheses.len()];
    if part.degree < 2 || choices(needed.len(), part.degree) <= FEW_PRODUCTS {
        return Ok(needed);
    }
    let linear = |index: &usize| part.hypotheses[*index].direction.degree() == 1;
    for index in (0..needed.len()).filter(linear) {
        let others = (0..needed.len()).filter(|&other| other != index && needed[other]);
        let hypotheses = others.filter(linear).map(|other| part.hypotheses[other].clone());
        let (hypotheses, variables) = (hypotheses.collect(), part.variables.clone());
        let mut rest = Cone::new(&Part { hypotheses, variables, degree: 1 })?;
        let form = rest.form(&part.hypotheses[index].value()?);
        let floor = rest.floor(form.iter().map(|(at, value)| (*at, value)))?;
        needed[index] = !matches!(floor, Floor::At(least, ..) if least >= 0);
    }
    Ok(needed)
}

impl Cone {
    pub fn new(part: &Part) -> Result<Cone, Limit> {
        let mut cone = Cone {
            variables: part.variables.clone(),
            hypotheses: part.hypotheses.clone(),
            monomials: monomials(&part.variables, part.degree),
            products: Vec::new(),
            rows: vec![Recipe::Hypothesis; part.hypotheses.len()],
            blocks: Vec::new(),
            values: Vec::new(),
            polyhedron: None,
        };
        for atom in &part.hypotheses {
            cone.values.push(Some(cone.form(&atom.value()?)));
        }
        for left in &cone.monomials {
            let fitting = &cone.monomials[..cone.up_to(part.degree - left.factors().len())];
            cone.products
                .push(fitting.iter().map(|right| cone.column(&left.times(right))).collect());
        }
        cone.add_products(part.degree, &factors(part)?);
        let degrees = part.hypotheses.iter().map(|atom| atom.direction.degree());
        for (weight, degree) in [(None, 0)].into_iter().chain((0..).map(Some).zip(degrees)) {
            let half = (part.degree - degree) / 2;
            if half > 0 {
                let size = cone.up_to(half);
                for root in squares::seeds(size, weight.is_none()) {
                    cone.add_square(collected(root.into_iter().enumerate()), weight);
                }
                cone.blocks.push((weight, size));
            }
        }
        cone.add_free_squares(part.degree);
        spend(10 * (cone.rows.len() + cone.monomials.len()))?;
        Ok(cone)
    }

    /// The number of monomials of at most this degree.
    fn up_to(&self, degree: usize) -> usize {
        self.monomials.partition_point(|monomial| monomial.factors().len() <= degree)
    }

    /// Handelman's products, shortest first.
    fn add_products(&mut self, degree: usize, factors: &[bool]) {
        let own = Vec::from_iter(self.hypotheses.iter().map(|atom| atom.direction.degree()));
        let (mut degrees, mut row) = (own.clone(), 0);
        while row < self.rows.len() {
            let last = if let Recipe::Product(_, last) = self.rows[row] { last } else { row };
            for (hypothesis, more) in own.iter().enumerate().skip(last) {
                let fits = degrees[row] + more <= degree && self.rows.len() < MAX_PRODUCTS;
                if fits && factors[last] && factors[hypothesis] {
                    self.rows.push(Recipe::Product(row, hypothesis));
                    self.values.push(None);
                    degrees.push(degrees[row] + more);
                }
            }
            row += 1;
        }
    }

    /// The square of a variable that no hypothesis reads, times two hypotheses. No product can
    /// stand in for it.
    fn add_free_squares(&mut self, degree: usize) {
        let own = Vec::from_iter(self.hypotheses.iter().map(|atom| atom.direction.degree()));
        for row in 0..self.rows.len() {
            let Recipe::Square(root, Some(first)) = self.rows[row].clone() else { continue };
            let [(column, _)] = root[..] else { continue };
            let [name] = self.monomials[column].factors() else { continue };
            if self.hypotheses.iter().all(|atom| atom.direction.reads().all(|read| read != name)) {
                for second in
                    (first + 1..own.len()).filter(|&at| 2 + own[first] + own[at] <= degree)
                {
                    self.rows.push(Recipe::Product(row, second));
                    self.values.push(None);
                }
            }
        }
    }

    pub fn add_square(&mut self, root: Form, weight: Option<usize>) {
        self.rows.push(Recipe::Square(root, weight));
        self.values.push(None);
    }

    pub fn form(&self, value: &Polynomial) -> Form {
        collected(value.terms().iter().map(|(m, c)| (self.column(m), number::from_checker(c))))
    }

    pub fn polynomial(&self, form: &Form) -> Result<Polynomial, Limit> {
        let term =
            |(at, value): &(usize, Q)| (self.monomials[*at].clone(), number::to_checker(value));
        Polynomial::collect(form.iter().map(term))
    }

    pub fn times(&self, left: &Form, right: &Form) -> Result<Form, Limit> {
        spend(5 + 8 * left.len() * right.len())?;
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
        Ok(collected(pairs.map(|((i, a), (j, b))| (self.products[*i][*j], a * b))))
    }

    /// A row, multiplied out.
    pub fn value(&mut self, row: usize) -> Result<Form, Limit> {
        if let Some(known) = &self.values[row] {
            return Ok(known.clone());
        }
        let (first, weight) = match self.rows[row].clone() {
            Recipe::Hypothesis => (vec![(0, ONE)], None),
            Recipe::Product(shorter, hypothesis) => (self.value(shorter)?, Some(hypothesis)),
            Recipe::Square(root, weight) => (self.times(&root, &root)?, weight),
        };
        let value = match weight.and_then(|hypothesis| self.values[hypothesis].as_ref()) {
            Some(weight) => self.times(&first, weight)?,
            None => first,
        };
        Ok(self.values[row].insert(value).clone())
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

    pub fn polyhedron(&mut self) -> Result<&mut Polyhedron, Limit> {
        let known = self.polyhedron.as_ref().map_or(0, Polyhedron::height);
        let fresh = (known..self.rows.len()).map(|row| Ok(Row::sparse(&self.value(row)?)));
        let fresh = fresh.collect::<Result<Vec<_>, Limit>>()?;
        let lp = self.polyhedron.get_or_insert_with(|| Polyhedron::new(self.monomials.len() - 1));
        fresh.into_iter().for_each(|row| lp.add(row));
        Ok(lp)
    }

    pub fn floor<'a>(
        &mut self,
        objective: impl Iterator<Item = (usize, &'a Q)>,
    ) -> Result<Floor, Limit> {
        let (objective, lp) = ([Row::new(objective)], self.polyhedron()?);
        Ok(match lp.minimise(&objective)? {
            Optimum::Vertex => {
                Floor::At(lp.value(&objective[0]), lp.point(), lp.multipliers(&objective[0]))
            }
            Optimum::Ray(_, ray) => Floor::Falls(ray),
            Optimum::Empty(rows) => Floor::Empty(rows),
        })
    }

    pub fn term(&self, row: usize, multiplier: &Q) -> Result<Term, Limit> {
        let (mut term, factor) = match &self.rows[row] {
            Recipe::Product(shorter, last) => (self.term(*shorter, multiplier)?, Some(*last)),
            recipe => {
                let (square, factor) = match recipe {
                    Recipe::Square(root, weight) => (Some(self.polynomial(root)?), *weight),
                    _ => (None, Some(row)),
                };
                let multiplier = number::to_checker(multiplier);
                (Term { multiplier, square, hypotheses: Vec::new() }, factor)
            }
        };
        term.hypotheses.extend(factor.map(|index| self.hypotheses[index].clone()));
        Ok(term)
    }
}
