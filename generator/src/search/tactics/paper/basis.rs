//! What templates are made of, and the objectives that make them tight.

use super::control;
use crate::positivity::sample::{self, Point, VertexSet};
use crate::positivity::{concerning, monomials};
use crate::synthesis::template;
use crate::tuning::paper::{MAX_CASES, MAX_TERMS};
use senscert_check::Limit;
use senscert_check::algebra::{Polynomial, Rational, Variables};
use senscert_check::paper::rules::frame::Case;
use senscert_check::paper::semantics::Stage;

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
pub fn lowness(template: &Polynomial, cases: &[Case]) -> Result<Vec<Polynomial>, Limit> {
    let open =
        template.terms().iter().filter(|(monomial, _)| template::split(monomial).0.is_some());
    let open = Polynomial::collect(open.cloned())?;
    let (variables, linear) = (template::variables(&open), template::degree(&open) <= 1);
    let (mut rays, mut points) = (Vec::new(), Vec::new());
    for case in cases.iter().take(MAX_CASES) {
        let region = &concerning(&case.region, &variables)?;
        if !linear || region.atoms().iter().any(|atom| atom.direction.degree() != 1) {
            points.extend(sample::points(region, &variables, 8 + 4 * variables.len())?);
        } else if let Some(outline) = VertexSet::of(region)? {
            rays.push(outline.ray);
            points.push(outline.centre);
        }
    }
    let total = |states: &[Point]| {
        template::total(&open.clone().into(), &Vec::from_iter(states.iter().map(sample::to_state)))
    };
    Ok(vec![(&total(&rays)? - &total(&vec![Point::new(); rays.len()])?)?, total(&points)?])
}
