//! Solves for the lowest annotation of one shape.

use super::shape::{Shape, degree, degree_in};
use crate::search::analysis::{basis, flow, pieces};
use crate::search::annotate::{Annotated, Family, Job, System, carried};
use crate::search::scene::SceneId;
use crate::search::search::Search;
use crate::search::target::Target;
use crate::search::tuning::QUICK_UNKNOWNS;
use senscert_check::algebra::{Function, Polynomial, Variables};
use senscert_check::calculus::program::{END, START};
use senscert_check::{Error, Side};
use std::collections::BTreeMap;

impl Search<'_> {
    pub(super) fn candidate(
        &mut self,
        target: &Target,
        id: SceneId,
        (side, shape): (Side, Shape),
        aim: Option<&Polynomial>,
    ) -> Result<Option<Annotated>, Error> {
        let (frame, mut samples) =
            (self.scene(id).frame.clone(), Vec::clone(&self.scene(id).probes));
        let (graph, payoff) = (&frame.graph, target.payoff.scaled(&side.sign())?);
        let carried = carried(&payoff, &flow::counters(graph, &frame.variables)?)?;
        let mut ends = vec![Variables::new(); graph.nodes.len()];
        ends[END] = payoff.reads();
        let live =
            Vec::from_iter(flow::live(graph, ends)?.iter().map(|live| live - &carried.reads()));
        let breaks = shape.pieces.then(|| pieces::breaks(&frame, &live, &payoff)).transpose()?;
        let (mut bases, mut richer) =
            (vec![Vec::new(); graph.nodes.len()], !shape.pieces && shape.near == 0);
        let (mut known, plain) = (
            vec![carried; graph.nodes.len()],
            target.in_scene(side, id).rfind(|envelope| envelope.near == 0),
        );
        for node in flow::inner(graph) {
            let breaks = breaks.as_ref().map(|breaks| &breaks[node][..]);
            bases[node] = basis::piecewise(
                &mut self.prover,
                &frame,
                node,
                &live[node],
                (shape.degree, breaks),
            )?;
            richer |=
                shape.near == 0 && bases[node].iter().any(|term| term.as_polynomial().is_none());
            let exits = if shape.near > 0 {
                pieces::exits(&mut self.prover, &frame, node)?
            } else {
                Vec::new()
            };
            // Far from the exits the slopes are right already, and the least error in them would
            // part the two bounds without limit.
            if let Some(plain) = plain.filter(|_| exits.iter().any(|exit| exit.range.is_none())) {
                known[node] = self.ledger.theory.envelopes[&plain.lemma].1[node].clone();
                bases[node].retain(|term| degree(term) < plain.degree);
            }
            for exit in exits {
                bases[node].extend(basis::near(&exit, shape.near)?);
                samples[node].add_at(
                    &exit.room,
                    &exit.rooms(2 * shape.near)?,
                    &pieces::region(&frame, node)?,
                )?;
                richer = true;
            }
        }
        let optional = aim.is_none() && self.is_polish(target, side, shape);
        // What is still to gain is then in the parameters, and more terms would only add noise.
        if optional && shape.degree > 2 && self.is_linear_but_for_parameters(target, id) {
            let assigned = flow::assigned(graph);
            bases.iter_mut().for_each(|basis| basis.retain(|term| degree_in(term, &assigned) <= 1));
        }
        let unknowns =
            bases.iter().map(Vec::len).sum::<usize>() * (1 + usize::from(shape.steady.is_some()));
        if optional && unknowns > QUICK_UNKNOWNS[(shape.degree - 2).min(2)] {
            return Ok(None);
        }
        let payoffs = BTreeMap::from([(END, payoff)]);
        let mut job = Job { frame: &frame, payoffs: &payoffs, known, bases, steady: Vec::new() };
        if !richer || !job.settle(self.subject.program, shape.steady)? {
            return Ok(None);
        }
        let (inputs, squares) = (self.probes(target), shape.squares || self.scene(id).squares);
        let mut system = System::new(&mut self.prover);
        let fine = shape.degree > 1 && !squares && shape.steady.is_none();
        system.fine = fine.then(|| flow::assigned(graph));
        let posed = job.pose(&mut system)?;
        if shape.signed {
            let fixed =
                &live.iter().flatten().cloned().collect::<Variables>() - &flow::assigned(graph);
            posed.floor(
                &mut system,
                &frame,
                START + 1..graph.nodes.len(),
                (&fixed, shape.degree),
            )?;
        }
        let start = &posed.functions[START];
        if let Some(aim) = aim {
            system.at(
                &frame,
                "aim",
                START,
                &Family::from(Function::from(aim.scaled(&side.sign())?)).minus(start)?,
            )?;
        }
        let mut inner = Family::default();
        for node in graph.loops.iter().map(|cycle| cycle.nodes.start) {
            inner = inner.plus(&posed.functions[node].total(&samples[node].near)?)?;
        }
        let (slope, level) = (start.slope(&inputs)?, start.total(&inputs.near)?);
        let objectives = if shape.near > 0 {
            vec![slope, level.plus(&inner)?]
        } else {
            vec![slope, level, inner]
        };
        system.minimise(&objectives, squares)?.map(|values| posed.fill(&frame, values)).transpose()
    }
}
