//! What templates are made of, and the objectives that make them tight.

use super::control;
use crate::numeric::number;
use crate::positivity::sample::{self, Outline, State};
use crate::positivity::{concerning, monomials};
use crate::synthesis::Template;
use senscert_check::Limit;
use senscert_check::algebra::{Polynomial, Rational, Substitution, Variables};
use senscert_check::paper::rules::frame::Case;
use senscert_check::paper::semantics::Stage;

/// A template with more terms than this is not tried, unless it is linear.
const MAX_TERMS: usize = 70;
/// Only this many cases of a region have a say in an objective.
const MAX_CASES: usize = 16;

/// Every monomial up to `degree`, highest degree first, or `None` if there are too many.
fn basis(variables: &Variables, degree: usize) -> Option<Vec<Polynomial>> {
    let count = (1..=degree)
        .try_fold(1usize, |count, k| Some(count.checked_mul(variables.len() + k)? / k))?;
    (degree <= 1 || count <= MAX_TERMS).then(|| {
        let all = monomials(&Vec::from_iter(variables.iter().cloned()), degree);
        all.into_iter().rev().map(|monomial| Polynomial::term(monomial, Rational::ONE)).collect()
    })
}

/// The bases to try at `degree`, the cheaper first. Terms whose degree a step raises make every
/// obligation much larger, so the first leaves them out.
pub fn bases(
    stage: &Stage,
    variables: &Variables,
    degree: usize,
) -> Result<Vec<Vec<Polynomial>>, Limit> {
    let Some(all) = basis(variables, degree) else { return Ok(Vec::new()) };
    let mut steady = Vec::new();
    for term in &all {
        let mut stays = true;
        for path in stage.paths.iter().filter(|_| term.degree() > 1) {
            stays &= term.substitute(&path.update)?.degree() <= degree;
        }
        steady.extend(stays.then(|| term.clone()));
    }
    Ok(if steady.len() == all.len() { vec![all] } else { vec![steady, all] })
}

pub fn counters(stage: &Stage) -> Result<Variables, Limit> {
    let mut read = control::compared(stage);
    for (name, image) in stage.paths.iter().flat_map(|path| &path.update) {
        read.extend((image - &Polynomial::variable(name))?.reads().cloned());
    }
    Ok(&stage.assigned - &read)
}

/// Forms in the unknowns whose least values, in turn, make `template` low all over `cases`.
///
/// For a linear template they are its slope towards infinity and then its value at the centre,
/// which does not depend on the program's scale. Otherwise it is the sum over some points.
pub fn lowness(template: &Template, cases: &[Case]) -> Result<Vec<Template>, Limit> {
    let mut open = Template::default();
    for (unknown, factor) in template.parts().filter(|(unknown, _)| unknown.is_some()) {
        open.add_term(unknown, factor)?;
    }
    let (template, variables) = (&open, Variables::from_iter(open.reads().cloned()));
    let at = |state: &State| {
        let value =
            |name| state.get(name).map(|value| Polynomial::constant(&number::to_checker(value)));
        let images = variables.iter().map(|name| (name.clone(), value(name).unwrap_or_default()));
        template.substitute(&Substitution::from_iter(images))
    };
    let linear = template.degree() <= 1;
    let (mut slope, mut level) = (Template::default(), Template::default());
    for case in cases.iter().take(MAX_CASES) {
        let region = &concerning(&case.region, &variables)?;
        if linear && region.atoms().iter().all(|atom| atom.direction.degree() == 1) {
            if let Some(outline) = Outline::of(region)? {
                slope = slope.plus(&at(&outline.ray)?)?.minus(&at(&State::new())?)?;
                level = level.plus(&at(&outline.centre)?)?;
            }
        } else {
            for state in sample::points(region, &variables, 8 + 4 * variables.len())? {
                level = level.plus(&at(&state)?)?;
            }
        }
    }
    Ok([slope, level].into_iter().filter(|form| form.known().is_none()).collect())
}
