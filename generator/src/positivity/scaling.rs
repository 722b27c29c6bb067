//! Affine scaling: a cone's rows in floats, after its variables are shifted and scaled to size 1.
//!
//! On `1000 ≤ x ≤ 1001`, the terms of a cubic are near 10⁹ and must cancel to about 1, which loses
//! most of a float's digits. After the exact substitution `x = 1000 + u` they are all near 1. Rows
//! keep their indices, so a basis that floats find is also a basis of the exact cone.

use super::cone::{Cone, RowKind};
use crate::numeric::elimination::{LinearForm, collected};
use crate::numeric::lp::float::{FloatForm, largest, normalised};
use crate::numeric::lp::tableau::Tableau;
use crate::numeric::number::{self, ONE, Q, ZERO};
use crate::tuning::solvers::MAX_SCALED_VARIABLES;
use malachite::base::num::arithmetic::traits::Abs;
use senscert_check::Limit;
use senscert_check::limits::spend;

/// `variable = shift + scale · new variable`.
#[derive(Clone)]
pub struct AxisScaling {
    pub shift: Q,
    pub scale: Q,
}

impl AxisScaling {
    pub const UNMOVED: AxisScaling = AxisScaling { shift: ZERO, scale: ONE };

    /// For a variable that stays within `reach` of `centre`. A reach of 0 stands for none known.
    pub fn around(centre: &Q, reach: &Q) -> AxisScaling {
        let scale = if *reach == 0 { ONE } else { ONE << number::magnitude(reach) };
        // A centre near the origin is not shifted, since a shift would fill in zero coefficients
        // that a witness may need.
        let far = centre.abs() > &scale << 2u32;
        AxisScaling {
            shift: if far { number::nearest_multiple(centre, &scale) } else { ZERO },
            scale,
        }
    }
}

/// A cone in its scaled variables.
#[derive(Clone)]
pub struct AffineScaling {
    /// Each monomial of the old variables, as a linear form in the monomials of the new ones.
    pub images: Vec<LinearForm>,
    /// The cone's rows, each with a largest entry of 1.
    pub rows: Vec<FloatForm>,
}

impl AffineScaling {
    pub fn new(cone: &mut Cone, axes: &[AxisScaling]) -> Result<AffineScaling, Limit> {
        let mut images = vec![LinearForm::new(); cone.monomials.len()];
        images[0].push((0, ONE));
        for (shorter, products) in cone.products.iter().enumerate() {
            for ((at, &product), axis) in products.iter().enumerate().skip(1).zip(axes) {
                if images[product].is_empty() {
                    let variable = collected([(0, axis.shift.clone()), (at, axis.scale.clone())]);
                    images[product] = cone.times(&images[shorter], &variable)?;
                }
            }
        }
        let mut scaling = AffineScaling { images, rows: Vec::new() };
        for row in 0..cone.hypotheses.len() {
            scaling.rows.push(scaling.float(&cone.value(row)?)?);
        }
        for kind in &cone.rows {
            let value = match kind {
                RowKind::Hypothesis => continue,
                RowKind::Product(shorter, last) => {
                    times(cone, &scaling.rows[*shorter], &scaling.rows[*last])?
                }
                RowKind::Square(root, weight) => {
                    let root = scaling.float(root)?;
                    let square = times(cone, &root, &root)?;
                    match weight {
                        Some(weight) => times(cone, &square, &scaling.rows[*weight])?,
                        None => square,
                    }
                }
            };
            scaling.rows.push(value);
        }
        Ok(scaling)
    }

    /// The scaling that centres the bounding box of the linear hypotheses, as floats find that box.
    pub fn centred(cone: &mut Cone) -> Result<AffineScaling, Limit> {
        let count = cone.variables.len();
        let mut axes = vec![AxisScaling::UNMOVED; count];
        let mut rows = Vec::new();
        for row in 0..cone.hypotheses.len() {
            let form = cone.value(row)?;
            let slope =
                largest(form.iter().filter(|(at, _)| *at > 0).map(|(_, c)| number::to_float(c)));
            let scaled = form.iter().map(|(at, value)| (*at, number::to_float(value) / slope));
            rows.extend(form.iter().all(|(at, _)| *at <= count).then(|| scaled.collect()));
        }
        if count <= MAX_SCALED_VARIABLES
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
                    *axis = AxisScaling::around(&centre, &reach);
                }
            }
        }
        AffineScaling::new(cone, &axes)
    }

    /// A polynomial of the cone in the new variables, with a largest entry of 1.
    fn float(&self, form: &LinearForm) -> Result<FloatForm, Limit> {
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
pub fn times(cone: &Cone, left: &FloatForm, right: &FloatForm) -> Result<FloatForm, Limit> {
    spend(6 + (cone.monomials.len() + left.len() * right.len()) / 8)?;
    let mut product = vec![0.0; cone.monomials.len()];
    for (i, a) in left {
        right.iter().for_each(|(j, b)| product[cone.products[*i][*j]] += a * b);
    }
    // What is left of a cancellation is a rounding error.
    Ok(normalised(product.into_iter().enumerate().filter(|(_, c)| c.abs() > 1e-15).collect()))
}
