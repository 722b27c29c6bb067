//! Shows, loop by loop, that a scene stops, or that its length is bounded.

use crate::positivity::cases::plan::Plans;
use crate::search::analysis::{basis, flow, pieces};
use crate::search::annotate::{Family, System, table};
use crate::search::explain::Obstacle;
use crate::search::ledger::Draft;
use crate::search::scene::SceneId;
use crate::search::search::Search;
use senscert_check::Error;
use senscert_check::algebra::{Condition, Function, Polynomial, Variables};
use senscert_check::calculus::certificate::Argument;
use senscert_check::calculus::program::Cycle;

/// What a ranking function is made of, and what is asked of it.
#[derive(Clone, Copy)]
struct Shape {
    degree: usize,
    pieces: bool,
    /// Whether it must be at least 0. Only a diagnosis leaves that out.
    signed: bool,
}

type Solved = Result<Option<(Vec<Function>, Plans)>, Error>;

impl Search<'_> {
    /// Whether every loop of the scene is shown to stop.
    pub(super) fn rank(&mut self, id: SceneId) -> bool {
        let frame = self.scene(id).frame.clone();
        let degrees = 1..=self.request.degree.unwrap_or(3);
        let shapes =
            Vec::from_iter(degrees.flat_map(|degree| {
                [false, true].map(|pieces| Shape { degree, pieces, signed: true })
            }));
        frame.graph.loops.iter().all(|cycle| {
            let found = shapes.iter().find_map(|&shape| {
                self.attempt(
                    format_args!(
                        "termination of {} (degree {}{})",
                        frame.graph.nodes[cycle.nodes.start].name,
                        shape.degree,
                        if shape.pieces { ", pieces" } else { "" }
                    ),
                    |search| {
                        search
                            .on_average(id, cycle, shape)?
                            .map(|found| search.conclude(id, cycle, false, found))
                            .transpose()
                    },
                )
            });
            if found.is_none() && self.obstacle.is_none() {
                let unsigned = Shape { degree: 1, pieces: false, signed: false };
                let falls = self
                    .attempt("diagnosis", |search| search.on_average(id, cycle, unsigned))
                    .is_some();
                let chooses =
                    cycle.nodes.clone().any(|node| frame.graph.nodes[node].steps.len() > 1);
                self.obstacle = Some(Obstacle::Loop {
                    at: cycle.at,
                    falls,
                    chooses,
                    whole: frame.whole.clone(),
                });
            }
            found.map(|lemma| self.scenes[id.0].support.push(lemma)).is_some()
        })
    }

    fn conclude(
        &mut self,
        id: SceneId,
        cycle: &Cycle,
        surely: bool,
        (functions, plans): (Vec<Function>, Plans),
    ) -> Result<String, Error> {
        let scene = self.scene(id);
        let (on, head) =
            (scene.support[0].clone(), scene.frame.graph.nodes[cycle.nodes.start].name.clone());
        let stem = format!("{} of {head}", if surely { "length" } else { "termination" });
        let by = Argument::Ranking {
            on,
            head,
            surely,
            functions: table(&scene.frame, &functions, cycle.nodes.clone()),
        };
        self.prove(Draft { plans, ..Draft::new(stem, by, scene.support.clone()) })
    }

    /// The variables that decide how a loop goes on, at each of its nodes.
    fn deciding(&self, id: SceneId, cycle: &Cycle) -> Result<Vec<Variables>, Error> {
        let graph = &self.scene(id).frame.graph;
        let mut live = flow::live(graph, vec![Variables::new(); graph.nodes.len()])?;
        let body = graph.nodes[cycle.nodes.start].steps[0]
            ..=flow::guard(graph, cycle.nodes.start).map_or([usize::MAX; 3], |(label, _)| label);
        let read = Variables::from_iter(
            graph.code.range(body).flat_map(|(_, instruction)| flow::reads(&instruction.op)),
        );
        live.iter_mut().for_each(|live| *live = &*live & &read);
        Ok(live)
    }

    fn on_average(&mut self, id: SceneId, cycle: &Cycle, shape: Shape) -> Solved {
        let (frame, probes, live) = (
            self.scene(id).frame.clone(),
            self.scene(id).probes.clone(),
            self.deciding(id, cycle)?,
        );
        let breaks = shape
            .pieces
            .then(|| pieces::breaks(&frame, &live, &Function::default()))
            .transpose()?;
        let mut bases = vec![Vec::new(); frame.graph.nodes.len()];
        for node in cycle.nodes.clone() {
            let breaks = breaks.as_ref().map(|breaks| &breaks[node][..]);
            bases[node] = basis::piecewise(
                &mut self.prover,
                &frame,
                node,
                &live[node],
                (shape.degree, breaks),
            )?;
        }
        if shape.pieces && bases.iter().flatten().all(|term| term.as_polynomial().is_some()) {
            return Ok(None);
        }
        let squares = self.scene(id).squares || shape.degree == 2;
        let mut system = System::new(&mut self.prover);
        let functions =
            bases.iter().map(|basis| system.combination(basis)).collect::<Result<Vec<_>, _>>()?;
        let mut height = Family::default();
        for node in cycle.nodes.clone() {
            let cost =
                if node == cycle.nodes.start { Polynomial::one() } else { Polynomial::default() };
            system.descends(&frame, ("step", node), (&functions[node], &functions), |_| {
                Ok(cost.clone().into())
            })?;
            if shape.signed {
                system.at(&frame, "sign", node, &functions[node])?;
                height = height.plus(&functions[node].total(&probes[node].near)?)?;
            }
        }
        let Some(values) = system.minimise(&[height], squares)? else { return Ok(None) };
        Ok(Some((
            functions.iter().map(|family| values.fill(family)).collect::<Result<_, _>>()?,
            values.plans,
        )))
    }

    /// The lemmas that bound the scene's length, by functions up to `degree`.
    pub fn length(&mut self, id: SceneId, degree: usize) -> Option<Vec<String>> {
        let (tried, found) = self.scene(id).length.clone();
        if found.is_some() || tried >= degree {
            return found;
        }
        let frame = self.scene(id).frame.clone();
        let found = self.attempt(format_args!("length (degree {degree})"), |search| {
            let mut solved = Vec::new();
            for cycle in &frame.graph.loops {
                let Some(found) = search.surely(id, cycle, degree)? else { return Ok(None) };
                solved.push((cycle, found));
            }
            solved
                .into_iter()
                .map(|(cycle, found)| search.conclude(id, cycle, true, found).map(Some))
                .collect()
        });
        self.scenes[id.0].length = (degree, found.clone());
        found
    }

    fn surely(&mut self, id: SceneId, cycle: &Cycle, degree: usize) -> Solved {
        let (frame, ways, live) =
            (self.scene(id).frame.clone(), self.scene(id).ways.clone(), self.deciding(id, cycle)?);
        let (wild, mut system) = (frame.graph.wild()?, System::new(&mut self.prover));
        let mut functions = vec![Family::default(); frame.graph.nodes.len()];
        for node in cycle.nodes.clone() {
            let terms =
                basis::polynomials(&(&live[node] - &wild), degree)?.into_iter().map(Function::from);
            functions[node] = system.combination(&Vec::from_iter(terms))?;
        }
        system.at(&frame, "sign", cycle.nodes.start, &functions[cycle.nodes.start])?;
        for node in cycle.nodes.clone() {
            let cost = Function::from(if node == cycle.nodes.start {
                Polynomial::one()
            } else {
                Polynomial::default()
            });
            let allowed = functions[node].minus(&cost.into())?;
            for (target, way) in
                ways[node].ways.iter().filter(|(target, _)| cycle.nodes.contains(target))
            {
                let given = Condition::all([frame.invariants[node].clone(), way.guard.condition()]);
                system.demand(
                    "",
                    (&given, &frame.whole),
                    &allowed.minus(&functions[*target].substitute(&way.update)?)?,
                )?;
            }
        }
        let Some(values) = system.minimise(&[], false)? else { return Ok(None) };
        Ok(Some((
            functions.iter().map(|family| values.fill(family)).collect::<Result<_, _>>()?,
            Plans::new(),
        )))
    }
}
