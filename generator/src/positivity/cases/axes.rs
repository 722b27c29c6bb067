//! A linear change of coordinates that makes a region's narrow directions its axes.
//!
//! Two runs that are close together fill a thin slanted strip, such as `0 ≤ x ≤ 100` with
//! `|x − x′| ≤ 0.01`. On it, floats lose the small terms that decide a proof. With `x − x′` as a
//! coordinate in place of x′ the strip is a box, and directions that nothing reads drop out. The
//! witness is found in the new coordinates, and then rewritten in the old.

use crate::analysis::is_draw;
use crate::symbolic::is_term;
use senscert_check::Limit;
use senscert_check::algebra::{
    Atom, DELTA, Polynomial, Rational, Region, Substitution, Variable, Variables,
};
use senscert_check::calculus::program::twinned;
use senscert_check::kernel::Term;

/// A change of coordinates. Each new one takes over the name of the variable that it replaces.
#[derive(Default)]
pub struct Axes {
    /// The old variables in terms of the new.
    forth: Substitution,
    /// The new coordinates in terms of the old variables.
    back: Substitution,
}

impl Axes {
    /// Chooses coordinates for a goal of this degree: first the differences between the two runs,
    /// and then the directions in which the region is narrowest. A linear goal needs no change.
    pub fn of(region: &Region, goal: &Polynomial, degree: usize) -> Result<Axes, Limit> {
        let mut axes = Axes::default();
        // A region that reads a random draw is left alone, since the squares that its proof needs
        // are simplest in the draw itself.
        let drawn = region.atoms().iter().any(|atom| atom.direction.factors().any(is_draw));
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
        // A term stays as it is, with all that it reads, since a change of its arguments could fold it.
        let terms =
            region.atoms().iter().flat_map(|it| it.direction.factors()).chain(goal.factors());
        let terms = terms.filter(|factor| is_term(factor));
        let mut taken = Variables::from_iter(terms.flat_map(Variable::parts).cloned());
        for (.., direction) in faces {
            let now = direction.substitute(&axes.forth)?;
            let Some(name) = now.factors().filter(|name| !taken.contains(*name)).last().cloned()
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

    /// The same term in the old variables. `Atom::new` divides by the leading coefficient, so the
    /// multiplier is multiplied by it.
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

/// Whether a direction is made of differences `x − x′` between the two runs, and perhaps δ. Such a
/// direction is narrow when δ is small, even if its constant bounds are far apart.
fn is_gap(direction: &Polynomial) -> bool {
    let share = |name: &Variable| direction.coefficient(std::slice::from_ref(name));
    let balanced =
        direction.factors().filter(|name| (&share(name) + &share(&twinned(name))).is_zero());
    2 * balanced.count() == direction.factors().filter(|name| ***name != *DELTA).count()
}
