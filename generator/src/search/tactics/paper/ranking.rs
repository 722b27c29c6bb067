//! Finds a loop's ranking map η, or audits a given one, and then its constants.

use super::findings::{Ranking, RankingPremise};
use super::least::least;
use super::search::{Allowance, StageSearch};
use super::{advice, basis, control, explain};
use crate::positivity::Prover;
use crate::synthesis::{Precision, Problem};
use crate::tuning::paper::ADVICE_WORK;
use senscert_check::algebra::{Atom, Polynomial, Rational};
use senscert_check::paper::rules::coupling::Coupled;
use senscert_check::paper::rules::distance::{Distance, Twin};
use senscert_check::paper::rules::{Judge, Judged, frame::Frame, ranking::Ranked, tame};
use senscert_check::paper::semantics::Stage;
use senscert_check::{Error, limits};
use std::collections::BTreeMap;

/// What η is made of.
pub enum MapTemplate<'a> {
    /// Any combination of these, with ε = 1.
    Span(&'a [Polynomial]),
    Given(&'a Polynomial, &'a Rational),
}

/// The optional premises to meet: (A2, upper), which couplings need, and (A4), which every claim
/// on an output needs.
#[derive(Clone, Copy)]
struct Extras {
    ceiling: bool,
    bounded_steps: bool,
}

impl StageSearch<'_> {
    /// The first map that has bounded steps, or else the first that ranks the loop at all.
    pub fn ranking(&mut self, frame: &Frame) -> Result<Ranking, String> {
        let (model, degree) = (self.model, self.degree);
        let templates = self.attempt(Allowance::Linear, |_| templates(frame.stage, degree));
        let bases = templates.ok_or_else(|| explain::cut_short(self.shortage))?;
        let mut best = None;
        for (position, basis) in bases.iter().enumerate() {
            let allowance = if position == 0 { Allowance::Linear } else { Allowance::Polynomial };
            let search = |prover: &mut _| {
                strongest(prover, frame, &MapTemplate::Span(basis), best.is_none())
            };
            best = self.attempt(allowance, search).flatten().or(best);
            if best.as_ref().is_some_and(|ranking| ranking.step.is_some()) {
                break;
            }
        }
        best.ok_or_else(|| {
            // The diagnosis is only advice, so it is no shortage if its work runs out.
            let unmet = limits::metered(ADVICE_WORK, || first_unmet(self.prover, frame, &bases[0]));
            explain::no_ranking(
                unmet.0.ok().flatten(),
                bases[bases.len() - 1][0].degree().min(self.degree).max(1),
                self.shortage,
                &advice::unbounded_inputs(model, self.prover),
            )
        })
    }

    /// Adds the constants that depend on η alone, and the variables' step bounds.
    pub fn measure(&mut self, frame: &Frame, ranking: &mut Ranking) {
        let (ranked, zero) = (Ranked { frame, eta: &ranking.eta }, &Rational::ZERO);
        let variables = &self.model.variables;
        let mut constant = |rule: &dyn Fn(&Polynomial, &mut dyn Judge) -> Judged| {
            self.attempt(Allowance::Linear, |prover| least(prover, zero, rule)).flatten()
        };
        ranking.m = constant(&|m, judge| {
            let twin = &Twin::new(&Distance::max(ranked.eta.reads()), variables)?;
            Coupled { scope: "", frame, twin }.lipschitz(ranked.eta, m, judge)
        });
        if ranking.step.is_some() {
            ranking.w = constant(&|w, judge| ranked.leaves_below(w, judge));
            ranking.top = constant(&|top, judge| ranked.starts_below(top, judge));
            for z in &frame.stage.assigned {
                let bound = constant(&|d, judge| tame::bounded_steps(frame, z, d, judge));
                ranking.steps.extend(bound.map(|d| (z.clone(), d)));
            }
        }
    }
}

/// What η may be made of, in the order tried: linear terms, the guard's own polynomials, then
/// each higher degree.
fn templates(stage: &Stage, degree: usize) -> Result<Vec<Vec<Polynomial>>, Error> {
    let variables = control::deciding(stage)?;
    let mut bases = basis::bases(stage, &variables, 1)?;
    let atoms = stage.guard.iter().flat_map(|guard| guard.atoms());
    let mut curved = atoms
        .filter(|atom| atom.direction.degree() > 1)
        .map(Atom::value)
        .collect::<Result<Vec<_>, _>>()?;
    if !curved.is_empty() && degree > 1 {
        curved.push(Polynomial::constant(&Rational::ONE));
        bases.push(curved);
    }
    for degree in 2..=degree {
        bases.extend(basis::bases(stage, &variables, degree)?);
    }
    bases.dedup();
    Ok(bases)
}

/// The map of this shape with the most extras. One without bounded steps only if `settle`.
pub fn strongest(
    prover: &mut Prover,
    frame: &Frame,
    shape: &MapTemplate,
    settle: bool,
) -> Result<Option<Ranking>, Error> {
    let mut with =
        |ceiling, bounded_steps| solve(prover, frame, shape, Extras { ceiling, bounded_steps });
    if let Some(ranking) = with(true, true)? {
        return Ok(Some(ranking));
    }
    // Each extra only adds premises, so if a map without any fails, all do.
    let bare = if settle { with(false, false)? } else { None };
    Ok(if settle && bare.is_none() { None } else { with(false, true)?.or(bare) })
}

fn solve(
    prover: &mut Prover,
    frame: &Frame,
    shape: &MapTemplate,
    extras: Extras,
) -> Result<Option<Ranking>, Error> {
    let mut problem = Problem::new(prover);
    // M, for a linear map: the sum of its slopes' sizes.
    let mut steepness = Polynomial::default();
    let (eta, epsilon) = match *shape {
        MapTemplate::Given(eta, epsilon) => (eta.clone(), epsilon),
        MapTemplate::Span(basis) => {
            let eta = problem.combination(basis)?;
            for name in basis.iter().filter(|_| basis[0].degree() == 1).flat_map(Polynomial::reads)
            {
                let (slope, size) = (eta.derivative(name)?, problem.unknown());
                problem.constrain(&(&size - &slope)?)?;
                problem.constrain(&(&size + &slope)?)?;
                steepness = (&steepness + &size)?;
            }
            (eta, &Rational::ONE)
        }
    };
    let (ranked, depth) = (Ranked { frame, eta: &eta }, problem.non_negative());
    ranked.decreases(&Polynomial::constant(epsilon), &mut problem)?;
    ranked.non_negative(&mut problem)?;
    ranked.floor(&(-&depth)?, &mut problem)?;

    let h = extras.ceiling.then(|| problem.non_negative());
    let mut objectives = if let Some(h) = &h {
        ranked.ceiling(h, &mut problem)?;
        vec![(&(&steepness + h)? + &depth)?, steepness, h.clone()]
    } else {
        // With no H, what is left to tighten is the bound on iterations, η − K.
        let bound = basis::lowness(&(&eta + &depth)?, &frame.entering)?;
        [bound, vec![steepness], basis::lowness(&eta, &frame.entering)?, vec![depth.clone()]]
            .concat()
    };
    let step = extras.bounded_steps.then(|| (problem.unknown(), problem.unknown()));
    if let Some((low, high)) = &step {
        ranked.bounded_steps(low, high, &mut problem)?;
        problem.constrain(&(high - low)?)?;
        objectives.push((high - low)?);
    }

    let Some(solution) = problem.minimise(&objectives, Precision::Exact)? else { return Ok(None) };
    Ok(Some(Ranking {
        eta: solution.polynomial(&eta)?,
        epsilon: epsilon.clone(),
        k: -&solution.number(&depth)?,
        h: h.map(|h| solution.number(&h)).transpose()?,
        step: step
            .map(|(low, high)| Ok::<_, Error>((solution.number(&low)?, solution.number(&high)?)))
            .transpose()?,
        w: None,
        m: None,
        top: None,
        steps: BTreeMap::new(),
    }))
}

/// The first premise that no combination of `basis` meets together with those before it.
fn first_unmet(
    prover: &mut Prover,
    frame: &Frame,
    basis: &[Polynomial],
) -> Result<Option<RankingPremise>, Error> {
    for premise in [RankingPremise::Decreases, RankingPremise::NonNegative, RankingPremise::Floor] {
        let mut problem = Problem::new(prover);
        let (eta, k) = (&problem.combination(basis)?, problem.unknown());
        let ranked = Ranked { frame, eta };
        ranked.decreases(&Polynomial::one(), &mut problem)?;
        if premise >= RankingPremise::NonNegative {
            ranked.non_negative(&mut problem)?;
        }
        if premise >= RankingPremise::Floor {
            ranked.floor(&k, &mut problem)?;
        }
        if problem.minimise(&[], Precision::Exact)?.is_none() {
            return Ok(Some(premise));
        }
    }
    Ok(None)
}
