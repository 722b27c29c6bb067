//! Solves a linear recurrence: the closed form of `Bᴺf`, for a sparse matrix B over the parameters.
//!
//! Take roots λ₀, λ₁, … until `(B − λ₀)(B − λ₁)⋯f = 0`, and let gᵢ be f times the first i factors.
//! Newton's interpolation of `zᴺ` at those roots gives `Bᴺf = Σ hᵢ(N)·gᵢ`, where h₀ = λ₀ᴺ and
//! `hᵢ(N + 1) = λᵢ·hᵢ(N) + hᵢ₋₁(N)` with `hᵢ(0) = 0`. One root serves all coordinates that share it,
//! so forty independent variables cost one step.

use super::fraction::{Fraction, roots};
use senscert_check::algebra::{Monomial, Polynomial, Rational, Variable};
use senscert_check::{Limit, limits};
use std::collections::{BTreeMap, BTreeSet};

/// A combination of monomials in the state, with coefficients in the parameters.
pub type Vector = BTreeMap<Monomial, Fraction>;
/// The image of each monomial. Every monomial of an image has an image too.
pub type Matrix = BTreeMap<Monomial, Vector>;

/// For each root λ, the coefficients of `λᴺ`, `N·λᴺ`, `N²·λᴺ` and so on.
pub type Exponentials = BTreeMap<Fraction, Vec<Fraction>>;

/// A block of more monomials that feed each other is not solved.
const LARGEST_BLOCK: usize = 12;

pub struct ClosedForm {
    /// `Bʲf`, for each j before the formula starts to hold. There is one for each root 0.
    pub first: Vec<Fraction>,
    /// `Bᴺ⁺ᶻf`, where z is the number of those.
    pub formula: Exponentials,
}

/// `(B − root)·vector`.
fn shifted(matrix: &Matrix, vector: &Vector, root: &Fraction) -> Result<Vector, Limit> {
    let mut image = Vector::new();
    for (monomial, share) in vector {
        let own = image.entry(monomial.clone()).or_default();
        *own = own.minus(&share.times(root)?)?;
        for (other, entry) in &matrix[monomial] {
            let sum = image.entry(other.clone()).or_default();
            *sum = sum.plus(&share.times(entry)?)?;
        }
    }
    image.retain(|_, share| !share.is_zero());
    Ok(image)
}

/// `Bᵏ·vector`.
pub fn applied(matrix: &Matrix, vector: &Vector, times: usize) -> Result<Vector, Limit> {
    (0..times).try_fold(vector.clone(), |vector, _| shifted(matrix, &vector, &Fraction::default()))
}

/// `Bᵏ`, for k of at least 1.
pub fn power(matrix: &Matrix, times: usize) -> Result<Matrix, Limit> {
    matrix
        .iter()
        .map(|(own, image)| Ok((own.clone(), applied(matrix, image, times - 1)?)))
        .collect()
}

fn total(vector: &Vector) -> Result<Fraction, Limit> {
    vector.iter().try_fold(Fraction::default(), |sum, (monomial, share)| {
        sum.plus(&share.times(&Polynomial::term(monomial.clone(), Rational::ONE).into())?)
    })
}

/// `None` if a root is not a quotient of polynomials in the parameters.
pub fn solve(matrix: &Matrix, start: &Vector) -> Result<Option<ClosedForm>, Limit> {
    let (mut rest, mut roots) = (start.clone(), Vec::new());
    for block in blocks(matrix)? {
        let is_left = |rest: &Vector| block.iter().any(|monomial| rest.contains_key(*monomial));
        if is_left(&rest) {
            for root in eigenvalues(matrix, &block)? {
                if is_left(&rest) {
                    rest = shifted(matrix, &rest, &root)?;
                    roots.push(root);
                }
            }
        }
        if is_left(&rest) {
            return Ok(None);
        }
    }
    let (mut vector, mut first) = (start.clone(), Vec::new());
    for zero in roots.extract_if(.., |root| root.is_zero()) {
        first.push(total(&vector)?);
        vector = shifted(matrix, &vector, &zero)?;
    }
    let (mut formula, mut weight) = (Exponentials::new(), None);
    for root in roots {
        let next = match &weight {
            None => [(root.clone(), vec![Fraction::whole(1)])].into(),
            Some(before) => summed(before, &root)?,
        };
        let value = total(&vector)?;
        for (base, shares) in &next {
            let sums = formula.entry(base.clone()).or_default();
            sums.resize(sums.len().max(shares.len()), Fraction::default());
            for (sum, share) in sums.iter_mut().zip(shares) {
                *sum = sum.plus(&share.times(&value)?)?;
            }
        }
        (vector, weight) = (shifted(matrix, &vector, &root)?, Some(next));
    }
    Ok(Some(ClosedForm { first, formula }))
}

/// The h with `h(N + 1) = root·h(N) + source(N)` and `h(0) = 0`.
fn summed(source: &Exponentials, root: &Fraction) -> Result<Exponentials, Limit> {
    let (mut solution, mut at_zero) = (Exponentials::new(), Fraction::default());
    for (base, shares) in source {
        // Seeks q with `base·q(N + 1) − root·q(N) = shares(N)`, from the highest power of N down.
        let (is_repeated, mut rest) = (base == root, shares.clone());
        let mut found = vec![Fraction::default(); shares.len() + usize::from(is_repeated)];
        for power in (0..shares.len()).rev() {
            let own = power + usize::from(is_repeated);
            let lead = if is_repeated {
                base.times(&Fraction::whole(own as i64))?
            } else {
                base.minus(root)?
            };
            found[own] = rest[power].over(&lead)?;
            let mut part = found[own].times(base)?;
            for (lower, rest) in rest.iter_mut().enumerate().take(power) {
                *rest = rest.minus(&part)?;
                // From one binomial coefficient to the next.
                part = part
                    .times(&Fraction::whole((own - lower) as i64))?
                    .over(&Fraction::whole(lower as i64 + 1))?;
            }
        }
        at_zero = at_zero.plus(&found[0])?;
        solution.insert(base.clone(), found);
    }
    let own = &mut solution.entry(root.clone()).or_insert(vec![Fraction::default()])[0];
    *own = own.minus(&at_zero)?;
    Ok(solution)
}

/// The sets of monomials that feed each other, each before those that it feeds.
fn blocks(matrix: &Matrix) -> Result<Vec<Vec<&Monomial>>, Limit> {
    let mut by_reach: BTreeMap<BTreeSet<&Monomial>, Vec<&Monomial>> = BTreeMap::new();
    for monomial in matrix.keys() {
        let (mut reached, mut open) = (BTreeSet::new(), vec![monomial]);
        while let Some(next) = open.pop() {
            limits::spend(4)?;
            open.extend(reached.insert(next).then(|| matrix[next].keys()).into_iter().flatten());
        }
        by_reach.entry(reached).or_default().push(monomial);
    }
    let mut blocks = Vec::from_iter(by_reach);
    blocks.sort_by_key(|(reached, _)| std::cmp::Reverse(reached.len()));
    Ok(blocks.into_iter().map(|(_, block)| block).collect())
}

/// Those roots of the block's characteristic polynomial that are found, with repeats. The polynomial
/// comes from the method of Faddeev and LeVerrier.
fn eigenvalues(matrix: &Matrix, block: &[&Monomial]) -> Result<Vec<Fraction>, Limit> {
    let entry = |row: usize, column: usize| {
        matrix[block[row]].get(block[column]).cloned().unwrap_or_default()
    };
    if block.len() == 1 || block.len() > LARGEST_BLOCK {
        return Ok(Vec::from_iter((block.len() == 1).then(|| entry(0, 0))));
    }
    let (size, name) = (block.len(), Variable::from("@root"));
    let (mut product, mut share) =
        (vec![vec![Fraction::default(); size]; size], Fraction::whole(1));
    let mut characteristic = share.clone();
    for round in 1..=size {
        for (index, row) in product.iter_mut().enumerate() {
            row[index] = row[index].plus(&share)?;
        }
        let cell = |row, column: usize| {
            (0..size).try_fold(Fraction::default(), |sum, at| {
                sum.plus(&entry(row, at).times(&product[at][column])?)
            })
        };
        let next = (0..size).map(|row| (0..size).map(|column| cell(row, column)).collect());
        product = next.collect::<Result<_, Limit>>()?;
        let trace =
            (0..size).try_fold(Fraction::default(), |sum, at| sum.plus(&product[at][at]))?;
        share = trace.over(&Fraction::whole(-(round as i64)))?;
        characteristic = characteristic.times(&Polynomial::variable(&name).into())?.plus(&share)?;
    }
    roots(&characteristic.above, &name)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::symbolic::factors::coefficients;
    use senscert_check::syntax::parse_polynomial;

    fn vector(text: &str) -> Vector {
        let parts = coefficients(&parse_polynomial(text).unwrap(), |name| **name != *"p").unwrap();
        parts.into_iter().map(|(monomial, share)| (monomial, share.into())).collect()
    }

    fn matrix(rows: &[(&str, &str)]) -> Matrix {
        let rows = rows.iter().chain(&[("1", "1")]);
        rows.map(|(own, image)| (vector(own).pop_first().unwrap().0, vector(image))).collect()
    }

    #[test]
    fn the_closed_form_is_the_power_of_the_matrix() {
        for rows in [
            &[("x", "x + y"), ("y", "y + z"), ("z", "z + p")][..],
            &[("x", "p*x + y"), ("y", "p*y + 1"), ("z", "z")],
            &[("x", "y"), ("y", "z"), ("z", "-z/5 + 2")],
            &[("x", "(1 - p)*x + p*y"), ("y", "x/3 + 2*y/3 + z"), ("z", "0")],
        ] {
            let (matrix, mut power) = (matrix(rows), vector("x + 2*z"));
            let ClosedForm { first, formula } = solve(&matrix, &power).unwrap().unwrap();
            for rounds in 0..6 {
                let value = first.get(rounds).cloned().unwrap_or_else(|| {
                    let count = rounds - first.len();
                    let text = formula.iter().flat_map(|(base, shares)| {
                        shares.iter().enumerate().map(move |(j, share)| {
                            let [share, base] = [share, base].map(|it| it.polynomial().unwrap());
                            format!("+ ({share})*{count}^{j}*({base})^{count}")
                        })
                    });
                    let sum = parse_polynomial(&String::from_iter(text)).unwrap();
                    Fraction::of(&sum).unwrap()
                });
                assert_eq!(value, total(&power).unwrap(), "{rows:?}, {rounds} rounds");
                power = applied(&matrix, &power, 1).unwrap();
            }
        }
    }

    #[test]
    fn an_irrational_root_has_no_closed_form() {
        assert!(solve(&matrix(&[("x", "x + y"), ("y", "x")]), &vector("x")).unwrap().is_none());
    }
}
