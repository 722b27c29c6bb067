//! One annotation of the program: solves for it, and proves it if it gains.

use super::analysis::{basis, flow, pieces, probes};
use super::annotate::{Annotated, Family, Job, System, carried, table};
use super::ledger::Draft;
use super::request::Effort;
use super::scene::SceneId;
use super::search::Search;
use super::summary::on_domain;
use super::target::{Envelope, SIDES, Target};
use super::theorem::Situation;
use super::tuning::{
    ATTEMPT_WORK, COUNTER_RATES, FLATTER, POLISH_WORK, QUICK_UNKNOWNS, WORTHWHILE,
};
use senscert_check::algebra::{Function, Polynomial, Rational, Variable, Variables};
use senscert_check::calculus::certificate::{Annotation, Argument};
use senscert_check::calculus::program::{END, START};
use senscert_check::{Error, Side};
use std::collections::BTreeMap;
use std::fmt;

/// What an annotation is made of.
#[derive(Clone, Copy, Default)]
pub struct Shape {
    pub degree: usize,
    pub pieces: bool,
    /// Which of its candidate rates each head is in a steady state with.
    pub steady: Option<usize>,
    /// The number of further pieces near each exit.
    pub near: usize,
    /// Whether *sign* is demanded along with the steps, and not sought afterwards.
    pub signed: bool,
    pub squares: bool,
}

impl Shape {
    /// The shapes of one degree, cheapest first.
    pub fn all(degree: usize) -> [Shape; 4] {
        let plain = Shape { degree, ..Shape::default() };
        [
            plain,
            Shape { steady: Some(0), ..plain },
            Shape { steady: Some(1), ..plain },
            Shape { pieces: true, ..plain },
        ]
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "degree {}", self.degree)?;
        let near = format!("{} pieces near the exits", self.near);
        let traits = [
            (self.pieces, "pieces"),
            (self.steady.is_some(), "steady"),
            (self.near > 0, &near),
            (self.signed, "by sign"),
            (self.squares, "squares"),
        ];
        traits.iter().filter(|(has, _)| *has).try_for_each(|(_, word)| write!(f, ", {word}"))
    }
}

pub fn degree(function: &Function) -> usize {
    function.terms().values().map(Polynomial::degree).max().unwrap_or(0)
}

fn degree_in(function: &Function, variables: &Variables) -> usize {
    let monomials = function.terms().values().flat_map(Polynomial::terms);
    let count =
        |factors: &[Variable]| factors.iter().filter(|name| variables.contains(*name)).count();
    monomials.map(|(monomial, _)| count(monomial.factors())).max().unwrap_or(0)
}

fn title(side: Side, target: &Target) -> String {
    format!("{} {}", if side == Side::Upper { "upper" } else { "lower" }, target.label())
}

impl Search<'_> {
    /// Proves an annotation of this shape if it gains, or if it meets the bound that is the `aim`.
    pub fn improve(
        &mut self,
        target: &mut Target,
        scene: SceneId,
        (side, mut shape): (Side, Shape),
        aim: Option<&Polynomial>,
    ) -> bool {
        if shape.steady.is_some() && self.length(scene, 1).is_none() {
            return false;
        }
        let missing = aim.is_some() || self.best(target, side).is_none();
        let polishes = aim.is_none() && self.is_polish(target, side, shape);
        if polishes && target.polish[side as usize] >= POLISH_WORK / 2 {
            return false;
        }
        let solve = |search: &mut Self, target: &Target, shape: Shape| {
            let share = if polishes { POLISH_WORK } else { ATTEMPT_WORK };
            search.attempt_within(
                share,
                format_args!("{} ({shape})", title(side, target)),
                |search| search.candidate(target, scene, (side, shape), aim),
            )
        };
        let mut found = solve(self, target, shape);
        target.polish[side as usize] += if polishes { self.last_work } else { 0 };
        if found.is_none() && missing && shape.degree == 2 && !self.scene(scene).squares {
            shape.squares = true;
            found = solve(self, target, shape);
        }
        // A bound that no stopping condition supports may be false, as for a doubling game.
        for signed in [false, true] {
            if signed {
                found = solve(self, target, Shape { signed, ..shape });
            }
            let Some(annotated) = found.take() else { return false };
            let heights = self.heights(target, Side::Upper, &annotated.functions[START]);
            let start = &annotated.functions[START];
            if aim.is_none()
                && !self.gains(target, (scene, side), &heights)
                && !self.is_flatter(target, (scene, side), start)
            {
                return false;
            } else if let Some(lemma) = self.certify(target, scene, side, annotated) {
                target.envelopes[side as usize].push(Envelope {
                    lemma,
                    scene,
                    degree: shape.degree,
                    pieces: shape.pieces,
                    near: shape.near,
                    heights,
                });
                return true;
            }
        }
        false
    }

    /// Whether a curved shape was not asked for, and could only improve a bound that is known.
    fn is_polish(&self, target: &Target, side: Side, shape: Shape) -> bool {
        shape.degree > 1
            && self.effort < Effort::Tight
            && self.request.degree.is_none()
            && self.best(target, side).is_some()
    }

    /// Whether these heights close a worthwhile share of the gap that the annotations so far leave.
    fn gains(&self, target: &Target, (scene, side): (SceneId, Side), heights: &[f64]) -> bool {
        let Some(known) = target.in_scene(side, scene).last() else { return true };
        let other = SIDES[1 - side as usize];
        let opposite =
            self.best(target, other).map(|(_, bound)| self.heights(target, other, &bound));
        let (mut gain, mut count) = (0.0, 0.0);
        for (index, (old, new)) in known.heights.iter().zip(heights).enumerate() {
            let room = opposite
                .as_ref()
                .map_or(old.abs().max(new.abs()), |opposite| old + opposite[index]);
            if room > 1e-9 * old.abs() {
                (gain, count) = (gain + ((old - new) / room).max(-1.0), count + 1.0);
            }
        }
        gain > WORTHWHILE * count
    }

    /// Whether this function rises more slowly, far out, than the latest annotation does.
    fn is_flatter(&self, target: &Target, (scene, side): (SceneId, Side), new: &Function) -> bool {
        let Some(known) = target.in_scene(side, scene).last() else { return true };
        let (old, far) =
            (&self.ledger.theory.envelopes[&known.lemma].1[START], self.probes(target).far);
        let rises = |function: &Function| {
            let ends = far.iter().map(|ends| probes::values(function, ends));
            Vec::from_iter(ends.map(|ends| ends[1] - ends[0]))
        };
        let (old, new) = (rises(old), rises(new));
        let gain: f64 = old.iter().zip(new).map(|(old, new)| old - new).sum();
        gain > 1.0 + FLATTER * old.iter().map(|rise| rise.abs()).sum::<f64>()
    }

    /// Whether both sides' best annotations are curved, but only by variables that never change.
    fn is_linear_but_for_parameters(&self, target: &Target, scene: SceneId) -> bool {
        let assigned = flow::assigned(&self.scene(scene).frame.graph);
        SIDES.into_iter().all(|side| {
            target.in_scene(side, scene).last().is_some_and(|envelope| {
                let functions = &self.ledger.theory.envelopes[&envelope.lemma].1;
                envelope.degree > 1 && functions.iter().all(|own| degree_in(own, &assigned) <= 1)
            })
        })
    }

    fn candidate(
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

    /// A `Mean` lemma on the payoff's counters, less a multiple of the iterations. Its drops are
    /// bounded however far the other variables jump, and it gives a counter of any sign a floor.
    fn under_counters(&mut self, target: &Target, scene: SceneId, side: Side) -> Option<String> {
        self.scene(scene).runtime.as_ref()?;
        let frame = self.scene(scene).frame.clone();
        let payoffs = self.attempt("counters", |_| {
            let counters =
                &flow::counters(&frame.graph, &frame.variables)? & &flow::assigned(&frame.graph);
            let carried = carried(&target.payoff.scaled(&side.sign())?, &counters)?;
            if carried == Function::default()
                || !carried.reads().is_disjoint(&Target::iterations().reads())
            {
                return Ok(None);
            }
            let less =
                |rate| carried.clone().minus(&Target::iterations().scaled(&Rational::whole(rate))?);
            Ok(Some(COUNTER_RATES.map(less).into_iter().collect::<Result<Vec<_>, _>>()?))
        })?;
        payoffs.into_iter().find_map(|payoff| {
            let mut floor = Target { input: target.input.clone(), ..Target::new(payoff, false) };
            self.improve(&mut floor, scene, (Side::Upper, Shape::default()), None);
            floor.envelopes[Side::Upper as usize].pop().map(|envelope| envelope.lemma)
        })
    }

    /// Finds a stopping condition, and adds the lemma.
    fn certify(
        &mut self,
        target: &Target,
        id: SceneId,
        side: Side,
        annotated: Annotated,
    ) -> Option<String> {
        let frame = self.scene(id).frame.clone();
        let earlier = target.in_scene(side, id).next().map(|envelope| envelope.lemma.as_str());
        let situation = Situation { scene: id, frame: &frame, integrable: false, earlier };
        let (stopping, mut cites, mut plans) = self
            .quick_stopping(&situation, &annotated)
            .or_else(|| {
                let below = self.under_counters(target, id, side)?;
                self.above(&Situation { earlier: Some(&below), ..situation }, &annotated)
            })
            .or_else(|| {
                target.is_wanted().then(|| self.slow_stopping(&situation, &annotated))?
            })?;
        plans.extend(annotated.plans);
        cites.extend(self.scene(id).support.clone());
        let lemma =
            self.attempt(format_args!("witnesses for {}", title(side, target)), |search| {
                let bound = on_domain(
                    &mut search.prover,
                    search.subject,
                    &annotated.functions[START].scaled(&side.sign())?,
                )?;
                let annotation = Annotation {
                    functions: table(&frame, &annotated.functions, flow::inner(&frame.graph)),
                    steady: annotated.steady,
                    stopping,
                };
                let by = Argument::Mean {
                    on: search.scene(id).support[0].clone(),
                    of: target.of(),
                    side,
                    bound: bound.to_string(),
                    annotation,
                };
                search
                    .prove(Draft { plans, ..Draft::new(title(side, target), by, cites) })
                    .map(Some)
            })?;
        if target.counts_iterations() && side == Side::Upper && self.scene(id).runtime.is_none() {
            let mut runtime = vec![Function::default(); frame.graph.nodes.len()];
            for node in flow::inner(&frame.graph) {
                runtime[node] = annotated.functions[node].clone().minus(&target.payoff).ok()?;
            }
            self.scenes[id.0].runtime = Some(runtime.into());
        }
        Some(lemma)
    }
}
