//! Makes the scenes that targets ask for: a layout, its invariants, and the proof that it stops.

mod layout;
mod ranking;

use super::analysis::flow;
use super::analysis::probes::{self, Probes};
use super::explain::{self, Obstacle};
use super::ledger::Draft;
use super::scene::{Flavour, Scene, SceneId};
use super::search::Search;
use super::target::Target;
use crate::invariant::{self, directions};
use crate::search::names::is_draw;
use senscert_check::algebra::{Condition, Polynomial, Variables};
use senscert_check::calculus::certificate::{Argument, Layout, Table};
use senscert_check::calculus::program::{END, ITERATIONS, Op, Point, START};
use senscert_check::calculus::rules::{Frame, Setting};
use senscert_check::syntax::{Program, statements};
use senscert_check::{Error, Limit};
use std::rc::Rc;

pub use layout::{all_loops, assignments};

impl Search<'_> {
    pub fn scene(&self, id: SceneId) -> &Scene {
        &self.scenes[id.0]
    }

    /// A scene that suits the target, and in which the program stops.
    pub fn scene_for(&mut self, target: &Target) -> Option<SceneId> {
        let all = [Flavour::Unrolled, Flavour::Plain, Flavour::Modes, Flavour::Covered];
        // Whether the program stops does not depend on the payoff.
        if target.input.is_none() && self.stuck && !self.ledger.theory.stops {
            return None;
        }
        let found = all.into_iter().find_map(|flavour| self.stopping_scene(target, flavour));
        self.stuck |= found.is_none() && target.input.is_none();
        found
    }

    pub fn stopping_scene(&mut self, target: &Target, flavour: Flavour) -> Option<SceneId> {
        let id = self.valid_scene(target, flavour)?;
        if !std::mem::replace(&mut self.scenes[id.0].ranked, true) && !self.ledger.theory.stops {
            self.scenes[id.0].stops = self.rank(id);
        }
        (self.ledger.theory.stops || self.scene(id).stops).then_some(id)
    }

    /// A scene whose invariants and parameters' premises are proved.
    pub fn valid_scene(&mut self, target: &Target, flavour: Flavour) -> Option<SceneId> {
        let question = (target.payoff.clone(), target.input.clone(), flavour);
        if let Some((_, answer)) = self.answers.iter().find(|(asked, _)| *asked == question) {
            return *answer;
        }
        let answer = self.new_scene(target, flavour);
        self.answers.push((question, answer));
        answer
    }

    fn new_scene(&mut self, target: &Target, flavour: Flavour) -> Option<SceneId> {
        let (layout, setting, flags) =
            self.attempt(format_args!("layout ({flavour:?})"), |search| {
                let Some((layout, setting)) = layout::choose(search.subject, target, flavour)?
                else {
                    return Ok(None);
                };
                let flags = if flavour == Flavour::Modes {
                    flags(&setting.frame)?
                } else {
                    Variables::new()
                };
                Ok((flavour != Flavour::Modes || !flags.is_empty())
                    .then_some((layout, setting, flags)))
            })?;
        let key = format!("{layout:?} {flags:?}");
        if let Some(known) = self.scenes.iter().position(|scene| scene.key == key) {
            return Some(SceneId(known));
        } else if self.refused.contains(&key) {
            return None;
        }
        let (frame, program) = (&setting.frame, self.subject.program);
        let hinted = statements(&program.body)
            .iter()
            .any(|s| s.as_loop().is_some_and(|repeat| repeat.hint.is_some()));
        // Each later try asks for less: no hints, then only what the tests read.
        let tries = [(true, true), (false, true), (false, false)];
        let found = tries.into_iter().skip(usize::from(!hinted)).find_map(|(hints, everything)| {
            let scene = self.attempt("invariants", |search| {
                search.establish(&layout, frame, &flags, (hints, everything))
            })?;
            if hinted && !hints && self.paper.is_none() {
                self.warnings.push(explain::UNUSED_HINT.into());
            }
            Some(scene)
        });
        let Some(scene) = found else {
            self.refused.push(key);
            return None;
        };
        self.scenes.push(Scene { key, ..scene });
        Some(SceneId(self.scenes.len() - 1))
    }

    fn establish(
        &mut self,
        layout: &Layout,
        frame: &Frame,
        flags: &Variables,
        (hints, everything): (bool, bool),
    ) -> Result<Option<Scene>, Error> {
        let (graph, subject) = (&frame.graph, self.subject);
        let mut tracked = &flow::control(graph)? | &flow::unbounded_draws(graph);
        if everything {
            // A counter that is an input, and that the domain leaves free, has no bound to find.
            let free = &(&flow::counters(graph, &subject.variables)? & &subject.inputs)
                - &subject.domain.reads();
            tracked.extend(
                &subject.variables - &if layout.input.is_some() { Variables::new() } else { free },
            );
        }
        let ways = invariant::ways(frame, tracked.clone())?;
        let mut ends = vec![Variables::new(); graph.nodes.len()];
        ends[END] = &tracked - &flow::counters(graph, &subject.variables)?;
        let directions = directions::of_program(frame, &ways, &tracked, &flow::live(graph, ends)?)?;
        let given = given(subject.program, frame, hints)?;
        let request = invariant::Request { frame, given, directions, flags: flags.clone() };
        let mut invariants = invariant::infer(&mut self.prover, &request, &ways)?;
        invariants[START] = frame.invariants[START].clone();
        let frame = Frame { invariants, ..frame.clone() };

        let by = Argument::Setting(Layout {
            invariants: conditions(&frame, &frame.invariants),
            ..layout.clone()
        });
        let name = match self.prove(Draft::new("setting".into(), by, [])) {
            Err(error @ Error::Premise(..)) if !self.ledger.theory.valid => {
                let obstacle = explain::parameter(&mut self.prover, subject, &frame, &ways)?;
                self.obstacle = self.obstacle.take().or(obstacle);
                return Err(error);
            }
            other => other?,
        };
        self.obstacle.take_if(|obstacle| matches!(obstacle, Obstacle::Parameter { .. }));
        let Setting { frame, .. } = self.ledger.theory.settings[&name].clone();
        let mut probes = vec![Probes::default(); graph.nodes.len()];
        let mut squares = false;
        for node in flow::inner(graph) {
            probes[node] = probes::of(&frame.invariants[node], &frame.whole, &Variables::new())?;
            squares |= !flow::held(graph, node)?.is_empty();
        }
        let (frame, ways, probes) = (Rc::new(frame), Rc::new(ways), Rc::new(probes));
        Ok(Some(Scene {
            key: String::new(),
            support: vec![name],
            frame,
            ways,
            probes,
            squares,
            ranked: false,
            stops: false,
            length: (0, None),
            runtime: None,
        }))
    }
}

/// The conditions that are not `true`, but for the start's, as a certificate lists them.
pub fn conditions(frame: &Frame, conditions: &[Condition]) -> Table {
    let listed = frame
        .graph
        .nodes
        .iter()
        .zip(conditions)
        .skip(START + 1)
        .filter(|(_, condition)| **condition != Condition::TRUE);
    listed.map(|(node, condition)| (node.name.clone(), condition.to_string())).collect()
}

/// The parts of the start's invariant that no step can break.
pub fn unbroken(frame: &Frame) -> Vec<Condition> {
    let (assigned, mut parts) =
        (flow::assigned(&frame.graph), frame.invariants[START].clone().conjuncts());
    parts.retain(|part| !part.reads().is_empty() && part.reads().is_disjoint(&assigned));
    parts.dedup();
    parts
}

/// What holds at each node without a search: what no step can break, and a loop's guard at its head.
fn given(program: &Program, frame: &Frame, hints: bool) -> Result<Vec<Condition>, Limit> {
    let (graph, loops) = (&frame.graph, statements(&program.body));
    let mut always = unbroken(frame);
    always.push(Condition::non_negative(&Polynomial::variable(&ITERATIONS.into()))?);
    let at = |node: usize| {
        let hint = loops
            .iter()
            .filter_map(|s| s.as_loop())
            .find(|repeat| graph.nodes[node].point == Point::Loop(repeat.at));
        let own = flow::guard(graph, node)
            .map(|(_, guard)| guard)
            .into_iter()
            .chain(hint.and_then(|repeat| repeat.hint.as_ref()).filter(|_| hints));
        Condition::all(always.iter().filter(|_| node != START).chain(own).cloned())
    };
    Ok((0..graph.nodes.len()).map(at).collect())
}

/// The variables that tests read, and that are only ever given constants or the value of a coin.
fn flags(frame: &Frame) -> Result<Variables, Limit> {
    let (graph, mut flags) =
        (&frame.graph, &flow::control(&frame.graph)? & &flow::assigned(&frame.graph));
    let continuous = |name| !frame.whole.contains(name);
    for op in graph.ops() {
        let Op::Assign(values) = op else { continue };
        for (name, value) in values {
            let toggles = (value + &Polynomial::variable(name))?.degree() == 0;
            let of_coins = value.reads().all(|read| is_draw(read) && !continuous(read));
            if !toggles && !of_coins {
                flags.remove(name);
            }
        }
    }
    flags.retain(|name| !name.contains('@'));
    Ok(flags)
}
