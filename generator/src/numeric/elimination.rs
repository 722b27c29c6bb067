//! Exact Gaussian elimination on sparse equations, with a pivot order like Markowitz's.
//!
//! Floats can tell which rows are tight at an optimum, and solving those rows gives the exact
//! optimum. The caller says which coordinates may be solved for. From `3a + b = 1` and `a − b = c`
//! with c kept free, elimination gives `a = (1 + c)/4`, and back substitution then gives b.

use super::number::{self, Q};
use senscert_check::Limit;
use senscert_check::limits::spend;
use std::collections::BTreeMap;

/// A linear form, by coordinate. Coordinate 0 is the constant term.
pub type LinearForm = Vec<(usize, Q)>;

/// The sum of any terms, in the order of their coordinates and without zeros.
pub fn collected(terms: impl IntoIterator<Item = (usize, Q)>) -> LinearForm {
    let mut form = LinearForm::from_iter(terms);
    form.sort_by_key(|(at, _)| *at);
    form.dedup_by(|(at, value), (kept, sum)| {
        (at == kept).then(|| *sum += std::mem::take(value)).is_some()
    });
    form.retain(|(_, value)| *value != 0);
    form
}

/// The value of a form at a point or along a direction.
pub fn value(form: &LinearForm, vector: &[Q]) -> Q {
    form.iter().filter(|(at, _)| vector[*at] != 0).map(|(at, share)| share * &vector[*at]).sum()
}

/// A system of equations in row echelon form.
pub struct Echelon {
    /// Each coordinate that was solved for, as a form in later ones and free ones.
    solved: Vec<(usize, LinearForm)>,
    /// The equations that are left, which have no coordinate to solve for.
    pub rest: Vec<LinearForm>,
}

impl Echelon {
    /// Solves the equations `form = 0`, whose forms must be sorted as `collected` leaves them.
    /// `merit` rates a term as a pivot, and is `None` for a coordinate that must stay free. Gives
    /// `None` once a number has more than `max_bits`.
    pub fn new(
        mut equations: Vec<LinearForm>,
        merit: impl Fn(usize, &Q) -> Option<i64>,
        max_bits: u64,
    ) -> Result<Option<Echelon>, Limit> {
        let mut uses: BTreeMap<usize, usize> = BTreeMap::new();
        equations.iter().flatten().for_each(|(at, _)| *uses.entry(*at).or_default() += 1);
        let mut echelon = Echelon { solved: Vec::new(), rest: Vec::new() };
        // Short equations and rare coordinates go first, which keeps the rest sparse.
        while let Some(shortest) = (0..equations.len()).min_by_key(|&at| equations[at].len()) {
            let mut form = equations.swap_remove(shortest);
            let rated = form.iter().enumerate().filter_map(|(position, (at, share))| {
                Some((-merit(*at, share)?, uses[at], position))
            });
            let Some((_, _, position)) = rated.min() else {
                echelon.rest.extend((!form.is_empty()).then_some(form));
                continue;
            };
            let (coordinate, pivot) = form.remove(position);
            let pivot = -pivot;
            form.iter_mut().for_each(|(_, share)| *share /= &pivot);
            let bits = form.iter().map(|(_, share)| number::bits(share)).max().unwrap_or(0);
            if bits > max_bits {
                return Ok(None);
            }
            let words = 1 + bits as usize / 32;
            spend(5 + equations.len())?;
            for equation in &mut equations {
                if let Ok(found) = equation.binary_search_by_key(&coordinate, |(at, _)| *at) {
                    spend(equation.len() + form.len() * (10 * words + words * words / 4))?;
                    let (_, factor) = equation.remove(found);
                    let added = form.iter().map(|(at, share)| (*at, share * &factor));
                    *equation = collected(equation.drain(..).chain(added));
                }
            }
            echelon.solved.push((coordinate, form));
        }
        Ok(Some(echelon))
    }

    /// Back substitution: overwrites the coordinates that were solved for, given the free ones.
    pub fn complete(&self, vector: &mut [Q]) -> Result<(), Limit> {
        for (coordinate, form) in self.solved.iter().rev() {
            vector[*coordinate] = value(form, vector);
            spend(form.len() * (10 + number::bits(&vector[*coordinate]) as usize / 4))?;
        }
        Ok(())
    }
}
