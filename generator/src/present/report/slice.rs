//! A line through the domain, along which the report's plots are drawn and runs are simulated.

use super::axis::{PlotAxis, move_inward};
use super::value::contains;
use crate::numeric::number::{Q, from_checker, to_float};
use crate::positivity::sample::Point;
use crate::simulate::{Estimates, Payoff, Plan, Scheduler, simulate, simulate_payoffs};
use senscert_check::paper::rules::frame::disjuncts;
use senscert_check::syntax::{Program, parse_function, parse_number};
use senscert_check::{Claims, Error};

/// The simulated points cut the line into about this many parts.
const PARTS: usize = 8;
pub const PLAN: Plan = Plan {
    deadline: None,
    runs: 1000,
    seed: 0,
    max_steps: Some(20_000),
    scheduler: Scheduler::Random,
};

pub struct Slice {
    /// The input that varies, if any can.
    pub axis: Option<PlotAxis>,
    /// An input on the line.
    pub example: Point,
    pub points: Vec<SlicePoint>,
}

pub struct SlicePoint {
    pub position: Q,
    pub is_in_domain: bool,
    /// Present only if no run was cut off. It has a payoff for each output.
    pub simulated: Option<Estimates>,
}

impl Slice {
    /// A line that passes near the certificate's example, which is `given`.
    pub fn of(
        program: &Program,
        given: &[(String, String)],
        claims: &Claims,
    ) -> Result<Slice, Error> {
        let mut example =
            Point::from_iter(claims.inputs.iter().map(|name| (name.as_str().into(), Q::from(0))));
        for (name, text) in given.iter().filter(|(name, _)| claims.inputs.contains(name)) {
            example.insert(name.as_str().into(), from_checker(&parse_number(text)?));
        }
        let regions = disjuncts(&claims.domain)?;
        move_inward(&mut example, &regions, claims);
        let axis = PlotAxis::through(&example, &regions, claims);
        let positions = axis.as_ref().map_or(vec![Q::from(0)], |axis| axis.positions.clone());
        let stride = (positions.len() - 1).div_ceil(PARTS).max(1);

        let outputs = claims.outputs.iter().map(|output| parse_function(&output.variable));
        let outputs = outputs.collect::<Result<Vec<_>, _>>()?;
        let payoffs = Vec::from_iter(outputs.iter().map(Payoff::Mean));
        let point = |(index, position): (usize, Q)| {
            let mut state = example.clone();
            state.extend(axis.as_ref().map(|axis| (axis.name.clone(), position.clone())));
            let is_in_domain = regions.iter().any(|region| contains(region, &state));
            let start = state.iter().map(|(name, value)| (name.clone(), to_float(value))).collect();
            let plan = Plan { seed: index as u64, ..PLAN };
            let finished = |found: Result<Estimates, _>| found.ok().filter(|it| it.cut_off == 0);
            // One run first shows whether the rest would be cut off.
            let simulated = (is_in_domain && index % stride == 0)
                .then(|| {
                    finished(simulate(program, &start, &Plan { deadline: None, runs: 1, ..plan }))
                })
                .flatten()
                .and_then(|_| finished(simulate_payoffs(program, &start, &plan, &payoffs)));
            SlicePoint { position, is_in_domain, simulated }
        };
        let points = positions.into_iter().enumerate().map(point).collect();
        Ok(Slice { axis, example, points })
    }

    /// The inputs that are the same all along the line.
    pub fn fixed(&self) -> Point {
        let mut fixed = self.example.clone();
        fixed.retain(|name, _| self.axis.as_ref().is_none_or(|axis| axis.name != *name));
        fixed
    }
}
