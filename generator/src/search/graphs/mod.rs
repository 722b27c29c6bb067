//! The control-flow graphs that annotations stand on, each with its proved invariants.
//!
//! One program has several graphs: a counted loop may be unrolled, a body may be cut in two, and
//! different variables may be taken as whole. Each is a `Setting` lemma of the certificate. They
//! are made when a target first asks for one, and targets that can share one do.

pub mod invariants;
mod layout;
pub mod ranking;

use super::explain::{self, Obstacle};
use super::ledger::Candidate;
use super::state::Search;
use super::target::Target;
use crate::analysis::paths::Paths;
use crate::analysis::{flow, samples, samples::Samples};
use invariants::Ambition;
use senscert_check::algebra::{Function, Polynomial, Variables};
use senscert_check::calculus::certificate::{Argument, Layout};
use senscert_check::calculus::rules::{Frame, Setting};
use senscert_check::{Error, syntax::statements};
use std::ops::{Index, IndexMut};
use std::sync::Arc;

pub use layout::{all_loops, assignments, whole};

/// The kinds of graph, from the one that is tried first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Abstraction {
    /// Short counted loops are unrolled.
    Unrolled,
    Plain,
    /// Invariants are disjunctions over the values of flags.
    Modes,
    /// Each body ends in a cut point, so that no draw is integrated across a guard.
    CutAtBodyEnds,
}

#[derive(Clone)]
pub struct FlowGraph {
    /// The name of its `Setting` lemma.
    pub setting: String,
    /// The lemmas that show its loops to stop.
    pub rankings: Vec<String>,
    pub frame: Arc<Frame>,
    /// The paths from each node, and sample states there.
    pub paths: Arc<[Paths]>,
    pub samples: Arc<[Samples]>,
    /// Whether a cut point holds an unbounded draw, so that its LPs need squares.
    pub squares: bool,
    /// The reciprocals of its drifts, if its ranking needed them. Every template then has them.
    pub divisors: Vec<Polynomial>,
    /// Whether it is shown to stop, once a ranking function has been sought.
    stops: Option<bool>,
    /// The degree up to which a bound on the length has been sought, and its lemmas if found.
    length: (usize, Option<Vec<String>>),
    /// A bound on the expected iterations that are still to come, from each node.
    pub runtime: Option<Arc<[Function]>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct GraphId(usize);

/// A payoff, a layout with only an input and a scheduler, and the kind of graph that is wanted.
type Question = (Function, Layout, Abstraction);

/// Every graph so far. Failures are remembered too, so that no target pays for one again.
#[derive(Clone, Default)]
pub struct Graphs {
    list: Vec<FlowGraph>,
    answers: Vec<(Question, Option<GraphId>)>,
    /// Where to cut the program, and the variables that decide where its runs go.
    cuts: Vec<(Question, Option<(Layout, Variables)>)>,
    /// By layout, and by whether it has modes.
    made: Vec<((Layout, bool), Option<GraphId>)>,
    /// Whether no graph was found in which the program stops.
    stuck: bool,
    /// Why the program is not shown to stop.
    pub obstacle: Option<Obstacle>,
    /// Whether an `invariant` of the program could not be proved.
    pub unused_hint: bool,
    /// Whether a table of all states would be past a limit.
    pub too_many_states: bool,
}

impl Graphs {
    /// Forgets the graphs that failed, since a premise that they lacked has now been proved.
    pub fn retry(&mut self) {
        self.answers.retain(|(_, found)| found.is_some());
        self.made.retain(|(_, found)| found.is_some());
    }

    pub fn has_runtime(&self) -> bool {
        self.list.iter().any(|graph| graph.runtime.is_some())
    }
}

impl Index<GraphId> for Graphs {
    type Output = FlowGraph;
    fn index(&self, id: GraphId) -> &FlowGraph {
        &self.list[id.0]
    }
}

impl IndexMut<GraphId> for Graphs {
    fn index_mut(&mut self, id: GraphId) -> &mut FlowGraph {
        &mut self.list[id.0]
    }
}

/// The value of `key` in one of the tables of `Graphs`. `make` gives it the first time.
fn remembered<K: PartialEq, V: Clone>(
    search: &mut Search,
    table: fn(&mut Graphs) -> &mut Vec<(K, V)>,
    key: K,
    make: impl FnOnce(&mut Search) -> V,
) -> V {
    if let Some((_, value)) = table(&mut search.graphs).iter().find(|(known, _)| *known == key) {
        return value.clone();
    }
    let value = make(search);
    table(&mut search.graphs).push((key, value.clone()));
    value
}

/// A graph that suits the target, and in which the program stops.
pub fn for_target(search: &mut Search, target: &Target) -> Option<GraphId> {
    // Whether the program stops does not depend on the payoff.
    if target.input.is_none() && search.graphs.stuck && !search.ledger.theory.stops {
        return None;
    }
    let all =
        [Abstraction::Unrolled, Abstraction::Plain, Abstraction::Modes, Abstraction::CutAtBodyEnds];
    let found = all.into_iter().find_map(|abstraction| stopping(search, target, abstraction));
    search.graphs.stuck |= found.is_none() && target.input.is_none();
    found
}

/// The graph of one kind, if the program is shown to stop.
pub fn stopping(search: &mut Search, target: &Target, abstraction: Abstraction) -> Option<GraphId> {
    let id = valid(search, target, abstraction)?;
    if !search.ledger.theory.stops && search.graphs[id].stops.is_none() {
        search.graphs[id].stops = Some(ranking::terminates(search, id));
    }
    (search.ledger.theory.stops || search.graphs[id].stops == Some(true)).then_some(id)
}

/// The graph of one kind, if its invariants and the premises of its parameters are proved.
pub fn valid(search: &mut Search, target: &Target, abstraction: Abstraction) -> Option<GraphId> {
    let question = (target.payoff.clone(), target.layout(), abstraction);
    remembered(
        search,
        |graphs| &mut graphs.answers,
        question,
        |search| {
            let key = (lay_out(search, target, abstraction)?, abstraction == Abstraction::Modes);
            remembered(
                search,
                |graphs| &mut graphs.made,
                key.clone(),
                |search| {
                    let graph = make(
                        search,
                        &key,
                        &[Ambition::Hints, Ambition::AllVariables, Ambition::Control],
                    )?;
                    search.graphs.list.push(graph);
                    Some(GraphId(search.graphs.list.len() - 1))
                },
            )
        },
    )
}

/// Tries to prove the premises of the parameters, with no more invariants than those need.
pub fn validate(search: &mut Search, target: &Target) {
    for abstraction in [Abstraction::Plain, Abstraction::Modes] {
        let key = lay_out(search, target, abstraction)
            .map(|own| (own, abstraction == Abstraction::Modes));
        if key.and_then(|key| make(search, &key, &[Ambition::Control])).is_some()
            || valid(search, target, abstraction).is_some()
        {
            return;
        }
    }
}

fn lay_out(search: &mut Search, target: &Target, abstraction: Abstraction) -> Option<Layout> {
    // Only a payoff's guards bear on the cuts, and modes change only the invariants.
    let (subject, mut guarded) = (search.task.subject, target.payoff.clone());
    guarded.retain(|guard| !guard.atoms().is_empty());
    let abstraction =
        if abstraction == Abstraction::Modes { Abstraction::Plain } else { abstraction };
    let question = (guarded.clone(), target.layout(), abstraction);
    let (layout, control) = remembered(
        search,
        |graphs| &mut graphs.cuts,
        question,
        |search| {
            search.solver.attempt(format_args!("layout ({abstraction:?})"), |_| {
                layout::cut(subject, &guarded, target.layout(), abstraction)
            })
        },
    )?;
    let whole = search
        .solver
        .attempt("whole variables", |_| Ok(Some(layout::whole(subject, target, &control)?)))?;
    Some(Layout { whole: whole.iter().map(ToString::to_string).collect(), ..layout })
}

/// The graph of a layout, with or without modes, at the first of the `ambitions` that succeeds.
fn make(
    search: &mut Search,
    (layout, modes): &(Layout, bool),
    ambitions: &[Ambition],
) -> Option<FlowGraph> {
    let subject = search.task.subject;
    let (setting, flags) = search.solver.attempt("graph", |_| {
        let setting = Setting::new(subject, "", layout)?;
        let flags = if *modes { invariants::flags(&setting.frame)? } else { Variables::new() };
        Ok((!modes || !flags.is_empty()).then_some((setting, flags)))
    })?;
    let mut loops = statements(&subject.program.body).into_iter().filter_map(|s| s.as_loop());
    let hinted = ambitions.contains(&Ambition::Hints) && loops.any(|repeat| repeat.hint.is_some());
    ambitions.iter().filter(|own| hinted || **own != Ambition::Hints).find_map(|&ambition| {
        let graph = establish(search, layout, &setting, &flags, ambition)?;
        search.graphs.unused_hint |= hinted && ambition != Ambition::Hints;
        Some(graph)
    })
}

/// Infers the invariants, and proves the `Setting` lemma.
fn establish(
    Search { task, ledger, graphs, solver, .. }: &mut Search,
    layout: &Layout,
    setting: &Setting,
    flags: &Variables,
    ambition: Ambition,
) -> Option<FlowGraph> {
    solver.attempt("invariants", |prover| {
        let (frame, paths) = invariants::infer(prover, task.subject, setting, flags, ambition)?;
        let invariants = invariants::conditions(&frame, &frame.invariants);
        let by = Argument::Setting(Layout { invariants, ..layout.clone() });
        let setting = match ledger.prove(prover, Candidate::new("setting".into(), by)) {
            Err(error @ Error::Premise(..))
                if !ledger.theory.valid && graphs.obstacle.is_none() =>
            {
                graphs.obstacle = explain::parameter(prover, task.subject, &frame, &paths)?;
                return Err(error);
            }
            other => other?,
        };
        graphs.obstacle.take_if(|obstacle| matches!(obstacle, Obstacle::Parameter { .. }));
        let frame = Arc::new(ledger.theory.settings[&setting].frame.clone());
        let (mut samples, mut squares) = (vec![Samples::default(); paths.len()], false);
        for node in flow::inner(&frame.graph) {
            samples[node] = samples::of(&frame.invariants[node], &frame.whole, &Variables::new())?;
            squares |= !flow::held(&frame.graph, node)?.is_empty();
        }
        let (rankings, divisors, stops, length, runtime) = Default::default();
        let (paths, samples) = (paths.into(), samples.into());
        Ok(Some(FlowGraph {
            setting,
            rankings,
            frame,
            paths,
            samples,
            squares,
            divisors,
            stops,
            length,
            runtime,
        }))
    })
}
