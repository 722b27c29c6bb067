//! A line through the domain, along which the report's plots are drawn and runs are simulated.

use crate::lp::number::{Q, from_checker, to_float};
use crate::prover::sample::{State, contains, evaluate};
use crate::simulate::{Estimates, Plan, Scheduler, simulate};
use senscert_check::algebra::{Region, Variable};
use senscert_check::paper::certificate::Certificate;
use senscert_check::paper::rules::frame::disjuncts;
use senscert_check::syntax::{Program, parse_number};
use senscert_check::{Claims, Error, Rational};

/// The envelopes are drawn through this many intervals, and every `STRIDE`-th point is simulated.
const INTERVALS: usize = 96;
const STRIDE: usize = 12;
pub const PLAN: Plan =
    Plan { runs: 1000, seed: 0, max_steps: Some(20_000), scheduler: Scheduler::Random };

pub struct Slice {
    /// The input that varies, if any can.
    pub axis: Option<Variable>,
    /// The other inputs.
    pub fixed: State,
    pub points: Vec<Point>,
}

pub struct Point {
    pub position: f64,
    /// `None` outside the domain.
    pub state: Option<State>,
    /// Present only if no run was cut off.
    pub simulated: Option<Estimates>,
}

impl Slice {
    /// The line through the certificate's example, along the first guard's variables if it can be.
    pub fn of(
        program: &Program,
        certificate: &Certificate,
        claims: &Claims,
    ) -> Result<Slice, Error> {
        let mut fixed =
            State::from_iter(claims.inputs.iter().map(|name| (name.as_str().into(), Q::from(0))));
        for (name, text) in &certificate.example {
            fixed.insert(name.as_str().into(), from_checker(&parse_number(text)?));
        }
        let regions = disjuncts(&claims.domain)?;
        let step =
            claims.loops.first().and_then(|first| first.d.clone()).filter(Rational::is_positive);
        let span =
            step.map_or(Q::from(20), |step| from_checker(&step).min(Q::from(4)) * Q::from(12));
        let ranked = claims
            .loops
            .iter()
            .flat_map(|claim| claim.eta.reads().cloned())
            .filter(|name| fixed.contains_key(name));
        let mut axes = ranked.chain(claims.inputs.iter().map(|name| name.as_str().into()));
        let line = axes.find_map(|axis| Some((extent(&regions, &fixed, &axis, &span)?, axis)));

        let states = match &line {
            None => vec![(0.0, fixed.clone())],
            Some(((low, high), axis)) => Vec::from_iter((0..=INTERVALS).map(|index| {
                let position = low + (high - low) * Q::from(index) / Q::from(INTERVALS);
                (
                    to_float(&position),
                    fixed.clone().into_iter().chain([(axis.clone(), position)]).collect(),
                )
            })),
        };
        let point = |(index, (position, state)): (usize, (f64, State))| {
            let state =
                Some(state).filter(|state| regions.iter().any(|region| contains(region, state)));
            let start = state.as_ref().filter(|_| index % STRIDE == 0).map(|state| {
                state.iter().map(|(name, value)| (name.clone(), to_float(value))).collect()
            });
            // One run first shows whether the rest would be cut off.
            let finished = |start: &_, runs| {
                simulate(program, start, &Plan { runs, seed: index as u64, ..PLAN })
                    .ok()
                    .filter(|found| found.cut_off == 0)
            };
            Point {
                position,
                state,
                simulated: start.and_then(|start| {
                    finished(&start, 1).and_then(|_| finished(&start, PLAN.runs))
                }),
            }
        };
        let (points, axis) =
            (states.into_iter().enumerate().map(point).collect(), line.map(|(_, axis)| axis));
        fixed.retain(|name, _| Some(name) != axis.as_ref());
        Ok(Slice { axis, fixed, points })
    }
}

/// The range of `axis` that the linear hypotheses allow round `state`, cut to `span` where it is
/// open.
fn extent(regions: &[Region], state: &State, axis: &Variable, span: &Q) -> Option<(Q, Q)> {
    let region = regions.iter().find(|region| contains(region, state))?;
    let (mut lows, mut highs, here) = (Vec::new(), Vec::new(), &state[axis]);
    for atom in region.atoms().iter().filter(|atom| atom.direction.degree() == 1) {
        let slope = from_checker(&atom.direction.coefficient(std::slice::from_ref(axis)));
        if slope != 0 {
            let edge =
                here - (evaluate(&atom.direction, state) + from_checker(&atom.offset)) / &slope;
            if slope > 0 { lows.push(edge) } else { highs.push(edge) }
        }
    }
    let inside = |position: &Q| {
        regions.iter().any(|region| {
            contains(
                region,
                &state.clone().into_iter().chain([(axis.clone(), position.clone())]).collect(),
            )
        })
    };
    // A non-linear hypothesis may close a side that the linear ones leave open.
    let open = |sign: i32| {
        (0..12u32)
            .map(|halvings| here + ((span * Q::from(sign)) >> halvings))
            .find(inside)
            .unwrap_or_else(|| here.clone())
    };
    let (low, high) = match (lows.into_iter().max(), highs.into_iter().min()) {
        (Some(low), None) if inside(&(&low + span)) => (low.clone(), low + span),
        (None, Some(high)) if inside(&(&high - span)) => (&high - span, high),
        (low, high) => (low.unwrap_or_else(|| open(-1)), high.unwrap_or_else(|| open(1))),
    };
    (low < high).then_some((low, high))
}
