//! A setting: one way to cut the program into steps, with whole variables and proved invariants.

use super::Frame;
use crate::algebra::{Condition, Function, Rational, Variables};
use crate::calculus::certificate::Layout;
use crate::calculus::program::{ITERATIONS, Op, Point, START, State, Subject, flow, lower};
use crate::syntax::{Requirement, Version};
use crate::{Construct, Error, Position, Premise};
use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone)]
pub struct Setting {
    pub frame: Frame,
    pub input: Option<State>,
    /// When the `*` arm at each of these positions is taken. Its facts are then about this
    /// scheduler only.
    pub scheduler: BTreeMap<Position, Condition>,
    /// The variables that are whole here only because their first values do not matter.
    pub assumed_whole: Variables,
    /// The heads of the loops that are shown to stop, and to have a bounded length.
    pub ranked: BTreeSet<usize>,
    pub bounded: BTreeSet<usize>,
}

impl Setting {
    /// The setting that `layout` describes. Its invariants are not proved yet.
    pub fn new(subject: &Subject, name: &str, layout: &Layout) -> Result<Setting, Error> {
        let (program, reader) = (subject.program, subject.reader(name, &subject.variables));
        let input = layout.input.as_ref().map(|rows| subject.input(name, rows)).transpose()?;
        let listed =
            layout.whole.iter().map(|name| reader.variable(name)).collect::<Result<_, _>>()?;
        let fractions = flow::fractions(program, &listed).into_iter().map(|(_, name)| name);
        let at_input = listed.iter().filter(|name| {
            input
                .as_ref()
                .and_then(|input| input.get(*name))
                .is_some_and(|value| !Rational::is_whole(value))
        });
        if let Some(name) = fractions.chain(at_input).next() {
            return Err(reader.broken(Premise::NotWhole(name.to_string())));
        }

        let [unroll, points] =
            [&layout.unroll, &layout.points].map(|names| names.iter().cloned().collect());
        let own = program.draws.keys().cloned().chain([ITERATIONS.into()]);
        let mut variables = subject.variables.iter().cloned().chain(own).collect();
        let scheduler = scheduler(subject, name, layout, &variables)?;
        let graph = lower(subject, input.as_ref(), &unroll, &points, &scheduler)?;
        if program.version == Version::Terms {
            // Each `min`, `max` and `abs` has a variable of its own.
            variables.extend(graph.ops().flat_map(Op::targets));
            let dense = graph.dense()?;
            let is_dense = |it: &&Requirement| it.reads().any(|name| dense.contains(name));
            if let Some(requirement) = program.requirements.iter().find(is_dense) {
                return Err(Error::Unsupported(requirement.at, Construct::DenseOperand));
            }
        }
        let mut whole = flow::with_whole_draws(program, &listed);
        for op in graph.ops() {
            if let Op::Draw(sample) = op
                && whole.contains(&sample.target)
            {
                whole.insert(sample.value.clone());
            }
        }
        whole.insert(ITERATIONS.into());
        let (invariants, version) = (vec![Condition::TRUE; graph.nodes.len()], subject.version);
        let mut frame = Frame { invariants, graph, variables, whole, version };
        let reader = frame.reader(name);
        for (node, invariant) in
            frame.by_node(&reader, &layout.invariants, |text| reader.condition(text))?
        {
            frame.invariants[node] = invariant;
        }
        let mut assumed_whole = Variables::new();
        if input.is_none() {
            (frame.invariants[START], assumed_whole) =
                (subject.domain.clone(), &listed - &program.integers);
        }
        let setting = Setting {
            frame,
            input,
            scheduler,
            assumed_whole,
            ranked: BTreeSet::new(),
            bounded: BTreeSet::new(),
        };
        setting.admits(subject, name, &Function::default()).map(|()| setting)
    }

    /// No variable that is assumed whole may be live at the start, when `payoff` is read at the end.
    pub fn admits(&self, subject: &Subject, place: &str, payoff: &Function) -> Result<(), Error> {
        match subject.live(payoff.reads())?.intersection(&self.assumed_whole).next() {
            Some(name) => Err(Error::Premise(place.into(), Premise::Live(name.to_string()))),
            None => Ok(()),
        }
    }

    pub fn stops(&self) -> bool {
        self.ranked.len() == self.frame.graph.loops.len()
    }

    /// Whether the number of steps is bounded from each state.
    pub fn has_length(&self) -> bool {
        self.bounded.len() == self.frame.graph.loops.len()
    }
}

/// The conditions that the layout gives to `*` arms. Only a setting with an input may have any.
fn scheduler(
    subject: &Subject,
    name: &str,
    layout: &Layout,
    variables: &Variables,
) -> Result<BTreeMap<Position, Condition>, Error> {
    let (reader, mut choices) = (subject.reader(name, variables), BTreeMap::new());
    let named = |at| (Point::At(at).to_string(), at);
    let arms = LazyCell::new(|| BTreeMap::from_iter(subject.program.choices().map(named)));
    for (point, text) in &layout.scheduler {
        subject.version.admits("a scheduler")?;
        reader.need("an input, for a scheduler", layout.input.as_ref())?;
        let at = *arms.get(point).ok_or_else(|| reader.broken(Premise::Unknown(point.clone())))?;
        let fresh = choices.insert(at, reader.condition(text)?).is_none();
        reader.ensure(fresh, Premise::Repeated(point.clone()))?;
    }
    Ok(choices)
}
