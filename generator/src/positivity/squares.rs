//! Rounds a floating-point Gram matrix to exact squares, by an LDLᵀ factorisation.
//!
//! With `G = Σ dᵢ·lᵢ·lᵢᵀ`, the squares of `lᵢ` and of `√dᵢ·lᵢ ± √dⱼ·lⱼ` generate the matrices that
//! are diagonally dominant in that basis, and G lies inside that cone. So rounding the `lᵢ` does no
//! harm, and an exact LP can correct what the floats got wrong.

use crate::numeric::number::{ONE, Q, ZERO, magnitude, simplest_near, to_float};
use crate::tuning::solvers::MAX_PAIRED_MONOMIALS;
use nalgebra::{DMatrix, DVector};

/// A polynomial to be squared, by its coefficients in a basis that starts with 1.
pub type Root = Vec<Q>;

/// The roots that every cone starts with: each non-constant monomial, and if `pairs` is set and the
/// basis is small, the sum and the difference of every two monomials.
pub fn seeds(size: usize, pairs: bool) -> Vec<Root> {
    let unit = |axis: usize| Vec::from_iter((0..size).map(|i| Q::from(u8::from(i == axis))));
    let weighted = Vec::from_iter((0..size).map(|axis| (unit(axis), 1.0)));
    let mut roots = Vec::from_iter((1..size).map(unit));
    roots.extend(mixed(&weighted[..if pairs && size <= MAX_PAIRED_MONOMIALS { size } else { 0 }]));
    roots
}

/// `√dᵢ·lᵢ ± √dⱼ·lⱼ` for each pair, with the ratio of the weights rounded to a power of 2.
fn mixed(factors: &[(Root, f64)]) -> Vec<Root> {
    let mut roots = Vec::new();
    for (position, (heavy, heavy_weight)) in factors.iter().enumerate() {
        for (light, light_weight) in &factors[position + 1..] {
            let exponent =
                Q::try_from(light_weight / heavy_weight).map_or(0, |ratio| magnitude(&ratio) / 2);
            for share in [ONE << exponent, -ONE << exponent] {
                roots.push(heavy.iter().zip(light).map(|(a, b)| a + b * &share).collect());
            }
        }
    }
    roots
}

/// Exact roots whose squares generate a neighbourhood of `gram`.
pub fn surrounding(gram: &DMatrix<f64>) -> Vec<Root> {
    // Factor with the largest pivot first. A pivot `dᵢ` measures how much error its factor can
    // absorb.
    let (size, mut rest, floor) = (gram.nrows(), gram.clone(), gram.amax() * 1e-16);
    let (mut open, mut factors, mut room) =
        (Vec::from_iter(0..size), Vec::new(), vec![floor; size]);
    while let Some(position) = (0..open.len())
        .max_by(|&a, &b| rest[(open[a], open[a])].total_cmp(&rest[(open[b], open[b])]))
    {
        let pivot = open.remove(position);
        room[pivot] = rest[(pivot, pivot)].max(floor);
        let entry = |i: usize| {
            if open.contains(&i) { rest[(i, pivot)] / room[pivot] } else { f64::from(i == pivot) }
        };
        let column = DVector::from_fn(size, |i, _| entry(i));
        rest -= &column * column.transpose() * room[pivot];
        factors.push((column, pivot));
    }
    let rounded = |freedom: f64| {
        let root = |(position, (column, pivot)): (usize, &(DVector<f64>, usize))| {
            let (mut vector, mut root) = (column.clone(), vec![ZERO; size]);
            root[*pivot] = ONE;
            // Each entry is rounded by adding a multiple of a later factor, so that the error falls
            // on that factor alone.
            for (later, at) in &factors[position + 1..] {
                let tolerance = (freedom * (room[*at] / room[*pivot]).sqrt()).min(0.05);
                root[*at] = simplest_near(vector[*at], tolerance).unwrap_or(ZERO);
                vector += later * (to_float(&root[*at]) - vector[*at]);
            }
            (root, room[*pivot])
        };
        Vec::from_iter(factors.iter().enumerate().map(root))
    };
    // Coarse rounding often hits the exact square that a bound with no slack needs.
    let (fine, coarse) = (rounded(0.3 / size as f64), rounded(8.0));
    let mut roots = mixed(&fine);
    roots.extend(fine.into_iter().chain(coarse).map(|(root, _)| root));
    roots.sort();
    roots.dedup();
    roots
}
