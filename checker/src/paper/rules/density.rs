//! (B4), from densities: one run seldom leaves on a step on which a nearby run stays.

use super::Judge;
use super::distance::Distance;
use super::frame::{Case, Frame};
use crate::algebra::{Atom, Condition, Polynomial, Rational};
use crate::{Error, Premise, paper::semantics::Stage};

/// L' for L = 1: the largest sum, over a cell's paths and the guard's atoms g, of `p·ρ·‖g‖/|α|`.
pub fn parting_rate(
    scope: &str,
    frame: &Frame,
    distance: &Distance,
    judge: &mut dyn Judge,
) -> Result<Rational, Error> {
    let stage = frame.stage;
    let mut rates = vec![Rational::ZERO; stage.paths.len()];
    for (number, atom) in (1..).zip(stage.guard.iter().flat_map(|guard| guard.atoms())) {
        if atom.direction.reads().all(|name| distance.is_equal_in(name)) {
            continue;
        }
        let violated = Condition::Atom(atom.negated()?);
        let after = |case: &Case| violated.substitute(frame.update(case));
        let mut crossing =
            frame.refine(judge, &frame.leaving, &format!("{scope} B4 {number}"), after)?;
        crossing.dedup_by_key(|case| case.index);
        for case in crossing {
            let image = atom.direction.substitute(frame.update(&case))?;
            let Some((norm, density)) = norm(atom, distance).zip(density(stage, &image)) else {
                let place = format!("{}: {scope}", frame.name);
                return Err(Error::Premise(place, Premise::Density(atom.to_string())));
            };
            rates[case.index] = (&rates[case.index] + &(&norm * &density)).checked()?;
        }
    }
    let mut worst = Rational::ZERO;
    for cell in frame.cells.iter().map(|case| &stage.cells[case.index]) {
        let mut sum = Rational::ZERO;
        for (index, share) in &cell.shares {
            sum = (&sum + &(share * &rates[*index])).checked()?;
        }
        worst = worst.max(sum.over(&cell.total)?.checked()?);
    }
    Ok(worst)
}

/// `‖g‖ = Σ |gᵢ|·wᵢ`, if g is affine and reads only tracked variables.
fn norm(atom: &Atom, distance: &Distance) -> Option<Rational> {
    atom.direction.terms().iter().try_fold(Rational::ZERO, |sum, (monomial, coefficient)| {
        let [name] = monomial.factors() else { return None };
        (&sum + &(&coefficient.abs() * distance.weights.get(name)?)).checked().ok()
    })
}

/// The least `ρ/|α|` over the continuous draws r with `value = α·r + (terms without r)`.
fn density(stage: &Stage, value: &Polynomial) -> Option<Rational> {
    let through = |(monomial, alpha): &(crate::algebra::Monomial, Rational)| {
        let [name] = monomial.factors() else { return None };
        let rho = stage.draws.get(name)?.bounded()?.density()?;
        (value.reads().filter(|other| *other == name).count() == 1)
            .then(|| rho.over(&alpha.abs()).ok())?
    };
    value.terms().iter().filter_map(through).min()
}
