//! An `assume` may not divide by a variable, so a condition on a quotient is multiplied through.

use senscert_check::Limit;
use senscert_check::algebra::{Atom, Operator, Polynomial, Region, Variable};

/// Whether `value` holds a quotient or a power, which an `assume` may not.
pub fn is_partial(value: &Polynomial) -> bool {
    value.compounds().any(|(_, term)| term.operator.is_partial())
}

/// A term `1/divisor`.
pub struct Reciprocal {
    factor: Variable,
    pub divisor: Polynomial,
}

impl Reciprocal {
    /// The first that is a factor in one of `values`.
    pub fn among(values: &[Polynomial]) -> Option<Reciprocal> {
        values.iter().flat_map(Polynomial::factors).find_map(|factor| {
            let term = factor.compound().filter(|term| term.operator == Operator::Reciprocal)?;
            Some(Reciprocal { factor: factor.clone(), divisor: term.arguments.first()?.clone() })
        })
    }

    /// `value·divisor^k` for the least k that removes this factor, and k. `None` if another
    /// quotient or a power is left.
    pub fn cleared(&self, value: &Polynomial) -> Result<Option<(Polynomial, usize)>, Limit> {
        let powers = value.terms().iter().map(|(monomial, _)| monomial.power_of(&self.factor));
        let k = powers.max().unwrap_or(0);
        let cleared = value.by_power(&self.factor, |j| self.divisor.power(k - j))?;
        Ok((!is_partial(&cleared) && !is_partial(&self.divisor)).then_some((cleared, k)))
    }

    /// Where all of `sizes` are defined and at least 0: a region for each sign of the divisor that
    /// allows it.
    pub fn non_negative(&self, sizes: &[Polynomial]) -> Result<Option<Vec<Region>>, Limit> {
        let mut above = vec![Atom::new(&self.divisor, true)?];
        let mut below = vec![Atom::new(&(-&self.divisor)?, true)?];
        for size in sizes {
            let Some((cleared, k)) = self.cleared(size)? else { return Ok(None) };
            above.push(Atom::new(&cleared, false)?);
            below.push(Atom::new(&if k % 2 == 0 { cleared } else { (-&cleared)? }, false)?);
        }
        let (above, below) = (Region::default().and(&above)?, Region::default().and(&below)?);
        Ok(Some(above.into_iter().chain(below).collect()))
    }
}
