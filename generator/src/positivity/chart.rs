//! A cone in floats. Its variables are first shifted and scaled, exactly, to be of size 1: floats
//! could not tell the ends of a short interval far from the origin apart in a cubic.

use super::cone::{Cone, Recipe};
use crate::numeric::elimination::{Form, collected};
use crate::numeric::lp::float::{Sparse, largest, normalised};
use crate::numeric::lp::tableau::Tableau;
use crate::numeric::number::{self, ONE, Q, ZERO};
use malachite::base::num::arithmetic::traits::Abs;
use senscert_check::Limit;
use senscert_check::limits::spend;

/// A cone with more variables is linear, and is left where it is.
const MAX_MOVED: usize = 20;

/// `variable = shift + scale · new variable`.
#[derive(Clone)]
pub struct Axis {
    pub shift: Q,
    pub scale: Q,
}

impl Axis {
    pub const UNMOVED: Axis = Axis { shift: ZERO, scale: ONE };

    /// For a variable that stays within `reach` of `centre`. A reach of 0 stands for none known.
    pub fn around(centre: &Q, reach: &Q) -> Axis {
        let scale = if *reach == 0 { ONE } else { ONE << number::magnitude(reach) };
        // Staying at the origin, where that is near, keeps the zeros that a witness may need.
        let far = centre.abs() > &scale << 2u32;
        Axis { shift: if far { number::nearest_multiple(centre, &scale) } else { ZERO }, scale }
    }
}

#[derive(Clone)]
pub struct Chart {
    /// Each old monomial, by the coordinates of the new ones.
    pub images: Vec<Form>,
    /// The cone's rows, each with a largest entry of 1.
    pub rows: Vec<Sparse>,
}

impl Chart {
    pub fn new(cone: &mut Cone, axes: &[Axis]) -> Result<Chart, Limit> {
        let mut images = vec![Form::new(); cone.monomials.len()];
        images[0].push((0, ONE));
        for (shorter, products) in cone.products.iter().enumerate() {
            for ((at, &product), axis) in products.iter().enumerate().skip(1).zip(axes) {
                if images[product].is_empty() {
                    let variable = collected([(0, axis.shift.clone()), (at, axis.scale.clone())]);
                    images[product] = cone.times(&images[shorter], &variable)?;
                }
            }
        }
        let mut chart = Chart { images, rows: Vec::new() };
        for row in 0..cone.hypotheses.len() {
            chart.rows.push(chart.float(&cone.value(row)?)?);
        }
        for recipe in &cone.rows {
            let value = match recipe {
                Recipe::Hypothesis => continue,
                Recipe::Product(shorter, last) => {
                    times(cone, &chart.rows[*shorter], &chart.rows[*last])?
                }
                Recipe::Square(root, weight) => {
                    let root = chart.float(root)?;
                    let square = times(cone, &root, &root)?;
                    match weight {
                        Some(weight) => times(cone, &square, &chart.rows[*weight])?,
                        None => square,
                    }
                }
            };
            chart.rows.push(value);
        }
        Ok(chart)
    }

    /// The chart about the box that the linear hypotheses give.
    pub fn centred(cone: &mut Cone) -> Result<Chart, Limit> {
        let count = cone.variables.len();
        let mut axes = vec![Axis::UNMOVED; count];
        let mut rows = Vec::new();
        for row in 0..cone.hypotheses.len() {
            let form = cone.value(row)?;
            let slope =
                largest(form.iter().filter(|(at, _)| *at > 0).map(|(_, c)| number::to_float(c)));
            let scaled = form.iter().map(|(at, value)| (*at, number::to_float(value) / slope));
            rows.extend(form.iter().all(|(at, _)| *at <= count).then(|| scaled.collect()));
        }
        if count <= MAX_MOVED
            && let Some(mut tableau) = Tableau::new(count, rows)?
        {
            let (noise, start) = (vec![1e-9; count + 1], tableau.point().to_vec());
            for (at, axis) in (1..).zip(&mut axes) {
                let mut end = |sign: f64| {
                    let cost = Vec::from_iter((0..=count).map(|i| sign * f64::from(i == at)));
                    Ok(tableau.minimise(&cost, &noise)?.is_none().then(|| tableau.point()[at]))
                };
                let (centre, reach) = match (end(1.0)?, end(-1.0)?) {
                    (Some(low), Some(high)) => ((low + high) / 2.0, (high - low) / 2.0),
                    (low, high) => (low.or(high).unwrap_or(start[at]), 0.0),
                };
                let reach = if reach > 1e-12 * (1.0 + centre.abs()) { reach } else { 0.0 };
                if let (Ok(centre), Ok(reach)) = (Q::try_from(centre), Q::try_from(reach)) {
                    *axis = Axis::around(&centre, &reach);
                }
            }
        }
        Chart::new(cone, &axes)
    }

    /// A polynomial of the cone in the new variables, with a largest entry of 1.
    fn float(&self, form: &Form) -> Result<Sparse, Limit> {
        let spread = form.iter().flat_map(|(at, value)| {
            self.images[*at].iter().map(move |(to, share)| (*to, value * share))
        });
        let moved = collected(spread);
        spend(15 * moved.len())?;
        let size = moved.iter().map(|(_, value)| number::magnitude(value)).max().unwrap_or(0);
        Ok(normalised(
            moved.into_iter().map(|(at, c)| (at, number::to_float(&(c >> size)))).collect(),
        ))
    }
}

/// The product of two polynomials of the cone, with a largest entry of 1.
pub fn times(cone: &Cone, left: &Sparse, right: &Sparse) -> Result<Sparse, Limit> {
    spend(6 + (cone.monomials.len() + left.len() * right.len()) / 8)?;
    let mut product = vec![0.0; cone.monomials.len()];
    for (i, a) in left {
        right.iter().for_each(|(j, b)| product[cone.products[*i][*j]] += a * b);
    }
    // What is left of a cancellation is a rounding error.
    Ok(normalised(product.into_iter().enumerate().filter(|(_, c)| c.abs() > 1e-15).collect()))
}
