//! A setting: one way to cut the program into steps, with whole variables and proved invariants.

use super::Frame;
use crate::algebra::{Condition, Function, Rational, Variables};
use crate::calculus::certificate::Layout;
use crate::calculus::program::{ITERATIONS, Op, START, State, Subject, flow, lower};
use crate::{Error, Premise, reader::Reader};
use std::collections::BTreeSet;

#[derive(Clone)]
pub struct Setting {
    pub frame: Frame,
    pub input: Option<State>,
    /// The variables that are whole here only because their first values do not matter.
    pub assumed_whole: Variables,
    /// The heads of the loops that are shown to stop, and to have a bounded length.
    pub ranked: BTreeSet<usize>,
    pub bounded: BTreeSet<usize>,
}

impl Setting {
    /// The setting that `layout` describes. Its invariants are not proved yet.
    pub fn new(subject: &Subject, name: &str, layout: &Layout) -> Result<Setting, Error> {
        let (program, reader) =
            (subject.program, Reader { place: name.into(), variables: &subject.variables });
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
        let graph = lower(subject, input.as_ref(), &unroll, &points)?;
        let mut whole = flow::with_whole_draws(program, &listed);
        for op in graph.ops() {
            if let Op::Draw(sample) = op
                && whole.contains(&sample.target)
            {
                whole.insert(sample.value.clone());
            }
        }
        whole.insert(ITERATIONS.into());
        let own = program.draws.keys().cloned().chain([ITERATIONS.into()]);
        let variables = subject.variables.iter().cloned().chain(own).collect();
        let mut frame =
            Frame { invariants: vec![Condition::TRUE; graph.nodes.len()], graph, variables, whole };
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
