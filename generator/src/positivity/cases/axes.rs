//! Coordinates that follow a region's own faces.
//!
//! Two runs that are close together fill a thin slanted strip, on which floats lose the small
//! terms that decide a proof. With the strip's width as a coordinate it is a box, and directions
//! that nothing reads drop out.

use crate::analysis::is_draw;
use senscert_check::Limit;
use senscert_check::algebra::{
    Atom, DELTA, Polynomial, Rational, Region, Substitution, Variable, Variables,
};
use senscert_check::calculus::program::twinned;
use senscert_check::kernel::Term;

/// Each new coordinate takes over the name of the variable that it replaces.
#[derive(Default)]
pub struct Axes {
    /// The old variables in terms of the new.
    forth: Substitution,
    back: Substitution,
}

impl Axes {
    /// Gaps become coordinates first, and then the narrowest directions. A linear goal needs none.
    pub fn of(region: &Region, degree: usize) -> Result<Axes, Limit> {
        let mut axes = Axes::default();
        // The squares that pay for a draw are simplest in the draw itself.
        let drawn = region.atoms().iter().any(|atom| atom.direction.reads().any(is_draw));
        if degree < 2
            || drawn
            || region.atoms().iter().all(|atom| atom.direction.terms().len() == 1)
        {
            return Ok(axes);
        }
        let mut faces = Vec::new();
        for atom in region.atoms().iter().filter(|atom| atom.direction.degree() == 1) {
            let width = region.parallel(&atom.negated()?).map(|other| &other.offset + &atom.offset);
            let size = (width.is_none(), width, atom.direction.terms().len());
            faces.push((!is_gap(&atom.direction), size, &atom.direction));
        }
        faces.sort();
        let mut taken = Variables::new();
        for (.., direction) in faces {
            let now = direction.substitute(&axes.forth)?;
            let Some(name) = now.reads().filter(|name| !taken.contains(*name)).last().cloned()
            else {
                continue;
            };
            if now.terms().len() > 1 {
                axes.replace(&name, &now, direction)?;
            }
            taken.insert(name);
        }
        Ok(axes)
    }

    /// Makes `direction`, which is `now` in the present coordinates, the coordinate called `name`.
    fn replace(
        &mut self,
        name: &Variable,
        now: &Polynomial,
        direction: &Polynomial,
    ) -> Result<(), Limit> {
        let (own, share) =
            (Polynomial::variable(name), now.coefficient(std::slice::from_ref(name)));
        let rest = (now - &own.scaled(&share)?)?;
        let image =
            Substitution::from([(name.clone(), (&own - &rest)?.scaled(&share.inverse()?)?)]);
        self.forth.entry(name.clone()).or_insert(own);
        self.forth
            .values_mut()
            .try_for_each(|value| value.substitute(&image).map(|new| *value = new))?;
        self.back.insert(name.clone(), direction.clone());
        Ok(())
    }

    pub fn polynomial(&self, value: &Polynomial) -> Result<Polynomial, Limit> {
        value.substitute(&self.forth)
    }

    pub fn region(&self, region: &Region) -> Result<Region, Limit> {
        Ok(region.substitute(&self.forth)?.unwrap_or_default())
    }

    /// The same term in the old variables. An atom is scaled anew, which its multiplier makes up for.
    pub fn restore(&self, term: &Term) -> Result<Term, Limit> {
        let (mut multiplier, mut hypotheses) = (term.multiplier.clone(), Vec::new());
        for hypothesis in &term.hypotheses {
            let value = hypothesis.value()?.substitute(&self.back)?;
            multiplier = &multiplier
                * &value.terms().first().map_or(Rational::ONE, |(_, leading)| leading.abs());
            hypotheses.push(Atom::new(&value, hypothesis.strict)?);
        }
        let square = term.square.as_ref().map(|root| root.substitute(&self.back)).transpose()?;
        Ok(Term { multiplier, square, hypotheses })
    }
}

/// Whether a direction measures only how far apart two runs are. Its own faces may be far apart,
/// when it is δ that keeps it narrow.
fn is_gap(direction: &Polynomial) -> bool {
    let share = |name: &Variable| direction.coefficient(std::slice::from_ref(name));
    let balanced =
        direction.reads().filter(|name| (&share(name) + &share(&twinned(name))).is_zero());
    2 * balanced.count() == direction.reads().filter(|name| ***name != *DELTA).count()
}
