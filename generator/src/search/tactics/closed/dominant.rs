//! Bounds with a rational rate, where a recurrence has a root that is not rational.
//!
//! For the Fibonacci numbers the root is 1.618…, and the mean lies between multiples of `1.618^n` and
//! `1.619^n`. An LP finds such an envelope, with the power as a factor of its template. In the twin, the
//! same factor gives a rate of forgetting.

use super::flags::Flags;
use super::moments::{self, Counted, Moments};
use crate::analysis::flow;
use crate::numeric::number::{self, Q, to_checker};
use crate::positivity::Prover;
use crate::search::annotation::{Ansatz, Supermartingale, basis, pieces};
use crate::search::graphs::{FlowGraph, GraphId};
use crate::search::solver::Found;
use crate::search::state::Search;
use crate::search::tactics::envelope;
use crate::search::tactics::sensitivity::Wanted;
use crate::search::tactics::twin::{self, TwinGraph, TwinTemplate};
use crate::search::target::{SIDES, Target, delta, is_sensitivity};
use crate::symbolic::recurrence::Matrix;
use crate::symbolic::value::float;
use crate::symbolic::{has_terms, is_term};
use crate::synthesis::{Precision, Problem, template::total};
use malachite::base::rounding_modes::RoundingMode;
use nalgebra::DMatrix;
use senscert_check::algebra::{Function, Operator, Polynomial, Rational, Variables};
use senscert_check::calculus::program::{END, START};
use senscert_check::{Limit, Side};

/// The digits of a rate.
const DIGITS: u32 = 4;

/// For a graph with one loop.
pub fn run(search: &mut Search, target: &mut Target, id: GraphId) {
    let frame = search.graphs[id].frame.clone();
    let found = search.solver.attempt("the dominant root", |prover| {
        let Some(own) = moments::counted(&frame)?.and_then(|mut loops| loops.pop()) else {
            return Ok(None);
        };
        let (graph, domain) = (&frame.graph, &pieces::region(&frame, own.head)?);
        let (loops, flags) = (std::slice::from_ref(&own), &Flags::default());
        let mut ends = vec![Function::default(); graph.nodes.len()];
        ends[END] = target.payoff.clone();
        let after = graph.mean(graph.code[&own.test].next[1], &ends)?.as_polynomial();
        let Some(after) = after else { return Ok(None) };
        let matrix = Moments { graph, loops, flags, domain }.matrix_of(prover, &own, &after)?;
        Ok(matrix.and_then(|matrix| radii(&matrix)).map(|radii| (own, radii)))
    });
    let Some((own, [radius, of_sizes])) = found else { return };
    for side in SIDES {
        let mode = if side == Side::Upper { RoundingMode::Ceiling } else { RoundingMode::Floor };
        // A mean that falls to a limit from one side needs the slower rate on the other.
        for mode in [mode, -mode] {
            let what = format_args!("{side:?} {} at a rational rate", target.label());
            let graph = &search.graphs[id];
            let found = search.solver.attempt(what, |prover| {
                let power = power(radius, mode, &own)?;
                envelope(prover, graph, (target, side), (&own, &power))
            });
            if let Some(found) = found {
                envelope::adopt(search, target, (id, side), found);
                break;
            }
        }
    }
    // A rate above 1 would hide that a loop with complex roots forgets.
    if target.wants_sensitivity() && (of_sizes < 1.0 || radius > 1.0) {
        forgetting(search, target, id, (&own, of_sizes));
    }
}

/// The size of the greatest root other than 1: of the matrix, and of the sizes of its entries. `None`
/// if an entry reads a parameter, but for those of the constant monomial.
fn radii(matrix: &Matrix) -> Option<[f64; 2]> {
    let moving = Vec::from_iter(matrix.keys().filter(|own| !own.factors().is_empty()));
    let mut entries = DMatrix::zeros(moving.len(), moving.len());
    for (row, own) in moving.iter().enumerate() {
        for (column, other) in moving.iter().enumerate() {
            let Some(share) = matrix[*own].get(*other) else { continue };
            entries[(row, column)] = float(&share.polynomial().ok()?.as_constant()?);
        }
    }
    let radius = |entries: DMatrix<f64>| {
        let roots = entries.try_schur(f64::EPSILON, 500)?.complex_eigenvalues();
        let others = roots.iter().filter(|root| libm::hypot(root.re - 1.0, root.im) > 1e-5);
        others.map(|root| libm::hypot(root.re, root.im)).reduce(f64::max).filter(|it| *it > 1e-5)
    };
    (moving.len() > 1).then_some(())?;
    Some([radius(entries.clone())?, radius(entries.abs())?])
}

/// The rounded rate, to the power of the rounds that are left.
fn power(rate: f64, mode: RoundingMode, own: &Counted) -> Result<Polynomial, Limit> {
    let rate = Q::try_from(rate).map_err(|_| Limit::ZeroDivisor)?;
    let rate = Polynomial::constant(&to_checker(&number::round(&rate, DIGITS, mode)));
    Operator::Power.of(&[rate, own.rounds.clone()])
}

/// The envelope `f + g·power` that is lowest after many rounds, if it needs the power at all.
fn envelope(
    prover: &mut Prover,
    FlowGraph { frame, .. }: &FlowGraph,
    (target, side): (&Target, Side),
    (own, power): (&Counted, &Polynomial),
) -> Found<Supermartingale> {
    let (graph, payoff) = (&frame.graph, target.payoff.scaled(&side.sign())?);
    let mut ends = vec![Variables::new(); graph.nodes.len()];
    ends[END] = payoff.reads();
    let read = &flow::live(graph, ends)?[own.head] - &own.rounds.reads().cloned().collect();
    let mut bases = vec![Vec::new(); graph.nodes.len()];
    for term in basis::polynomials(&read, crate::analysis::degree(&payoff))? {
        bases[own.head].extend([(&term * power)?, term].map(Function::from));
    }
    let (known, payoffs) = (vec![Function::default(); bases.len()], [(END, payoff)].into());
    let mut problem = Problem::new(prover);
    let posed = Ansatz { frame, payoffs, known, bases, steady: Vec::new() }.pose(&mut problem)?;
    let part = |has_power: bool| {
        let part = posed.functions[START].map(|value| {
            let terms = value.terms().iter();
            let kept = terms.filter(|(own, _)| own.factors().iter().any(is_term) == has_power);
            Polynomial::collect(kept.cloned())
        });
        total(&part?, &target.samples.near)
    };
    let grows =
        power.compounds().any(|(_, term)| term.arguments[0].coefficient(&[]) > Rational::ONE);
    let objectives = [part(grows)?, part(!grows)?];
    let solution = problem.minimise(&objectives, Precision::Near { squares: false })?;
    let found = solution.map(|solution| posed.solved(solution)).transpose()?;
    Ok(found.filter(|found| found.functions[own.head].is_partial()))
}

/// Seeks `c·rate^n·δ`, and each stated bound.
fn forgetting(search: &mut Search, target: &Target, id: GraphId, (own, rate): (&Counted, f64)) {
    let graph = &search.graphs[id].frame.graph;
    let powers = search.solver.attempt("the rate of forgetting", |_| {
        let mut functions = vec![Function::default(); graph.nodes.len()];
        let at_head = power(rate, RoundingMode::Ceiling, own)?;
        functions[own.head] = at_head.clone().into();
        let at_start = graph.mean(graph.nodes[START].steps[0], &functions)?;
        let bound = at_start.terms().values().find(|it| has_terms(it)).map(|it| it * &delta());
        Ok(bound.transpose()?.map(|bound| (at_head, bound)))
    });
    let Some((at_head, bound)) = powers else { return };
    let Some(mut twin) = TwinGraph::synchronous(search, target, id) else { return };
    twin.decay = at_head;
    let stated = target.open.iter().filter(|claim| is_sensitivity(claim));
    let stated = stated.map(|claim| Wanted::Stated(claim.bound.clone()));
    for wanted in stated.chain([Wanted::MultipleOf(bound)]) {
        twin::prove(search, target, &mut twin, TwinTemplate::Decaying, &wanted);
    }
}
