//! Bounds on the mean of a payoff.

use super::annotation::Theorem;
use super::theory::Proved;
use super::{Fact, Setting, Theory};
use crate::algebra::Function;
use crate::calculus::certificate::{Annotation, Stopping};
use crate::calculus::program::{END, START, Subject};
use crate::calculus::proof::{Judge, require};
use crate::{Error, Premise, Side};

/// A payoff, a side and a bound, as on file.
type Statement<'a> = (&'a str, Side, &'a str);

impl Theory<'_> {
    /// A lower bound is the negation of an upper bound on the negated payoff.
    pub(super) fn mean(
        &mut self,
        name: &str,
        on: &str,
        (of, side, bound): Statement,
        annotation: &Annotation,
        judge: &mut dyn Judge,
    ) -> Proved {
        let (setting, payoff) = self.stopping(name, on, of)?;
        let (frame, sign) = (&setting.frame, side.sign());
        let theorem = Theorem {
            program: self.subject.program,
            frame,
            reader: frame.reader(name),
            payoffs: [(END, payoff.scaled(&sign)?)].into(),
            integrable: false,
            above: match &annotation.stopping {
                Stopping::Above(from, _) => Some(self.annotation(name, from, on)?),
                _ => None,
            },
            has_length: setting.has_length(),
        };
        let functions = theorem.apply(annotation, judge)?;
        let bound = self.of_inputs(name, setting, frame.reader(name).function(bound)?)?;
        frame.holds(judge, "bound", START, &bound.scaled(&sign)?.minus(&functions[START])?)?;
        let fact = Fact::Mean { payoff, side, bound, input: setting.input.clone() };
        let is_scheduled = !setting.scheduler.is_empty();
        self.envelopes.insert(name.into(), (on.into(), functions));
        Ok(vec![if is_scheduled { Fact::Scheduled(on.into(), Box::new(fact)) } else { fact }])
    }

    /// With no node between the start and the end, the mean after one step is the mean.
    pub(super) fn exact(&self, name: &str, on: &str, of: &str) -> Proved {
        let (setting, payoff) = self.stopping(name, on, of)?;
        let graph = &setting.frame.graph;
        if graph.nodes.len() > END + 1 {
            return Err(Error::Premise(name.into(), Premise::Missing("a setting of one step")));
        }
        let mean =
            graph.mean(graph.nodes[START].steps[0], &[Function::default(), payoff.clone()])?;
        let bound = self.of_inputs(name, setting, mean)?;
        let fact = |side| Fact::Mean {
            payoff: payoff.clone(),
            side,
            bound: bound.clone(),
            input: setting.input.clone(),
        };
        Ok(vec![fact(Side::Lower), fact(Side::Upper)])
    }

    pub(super) fn weaken(
        &self,
        name: &str,
        from: &str,
        (of, side, bound): Statement,
        judge: &mut dyn Judge,
    ) -> Proved {
        let (subject, payoff) = (self.subject, self.payoff(name, of)?);
        let bound = subject.reader(name, &subject.inputs).function(bound)?;
        is_weaker(judge, subject, side, &bound, self.bound(name, from, &payoff, side)?)?;
        Ok(vec![Fact::Mean { payoff, side, bound, input: None }])
    }

    /// A bound may read only inputs, and none that the setting assumes to be whole.
    fn of_inputs(
        &self,
        place: &str,
        setting: &Setting,
        bound: Function,
    ) -> Result<Function, Error> {
        let free = &self.subject.inputs - &setting.assumed_whole;
        let reader = self.subject.reader(place, &free);
        bound.reads().iter().try_for_each(|name| reader.variable(name).map(drop))?;
        Ok(bound)
    }
}

/// On the whole domain, `bound` says no more than `known` does.
pub fn is_weaker(
    judge: &mut dyn Judge,
    subject: &Subject,
    side: Side,
    bound: &Function,
    known: &Function,
) -> Result<(), Error> {
    let room = bound.clone().minus(known)?.scaled(&side.sign())?;
    require(judge, "bound", (&subject.domain, &subject.program.integers), &room)
}
