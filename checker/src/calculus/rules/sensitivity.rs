//! Sensitivity by the twin, and the rules that turn one bound on it into another.

use super::annotation::Theorem;
use super::theory::{Proved, affine};
use super::{Fact, Frame, Setting, Theory};
use crate::algebra::{
    Condition, DELTA, Function, Polynomial, Rational, Substitution, Variable, Variables,
};
use crate::calculus::certificate::Twin;
use crate::calculus::program::{Coupling, END, Op, Point, START, Subject, twin, twinned};
use crate::calculus::proof::{Judge, require};
use crate::{Error, Limit, Premise, Rule, Side, limits, reader::Reader};
use std::collections::BTreeMap;

/// The second run has its own copy of each of `names`.
pub fn copies<'a>(names: impl IntoIterator<Item = &'a Variable>) -> Substitution {
    names.into_iter().map(|name| (name.clone(), Polynomial::variable(&twinned(name)))).collect()
}

fn with_copies(names: &Variables) -> Variables {
    names.iter().flat_map(|name| [name.clone(), twinned(name)]).collect()
}

impl Setting {
    /// The runs share the inputs that do not vary and are never assigned.
    pub fn second(&self, subject: &Subject) -> Substitution {
        let assigned = self.frame.graph.ops().flat_map(Op::targets).collect();
        copies(&(&self.frame.variables - &(&(&subject.inputs - &subject.vary) - &assigned)))
    }

    /// The twin's frame, in which each run keeps its own invariants.
    pub fn twin(
        &self,
        subject: &Subject,
        coupling: &Coupling,
        radius: Option<&Rational>,
    ) -> Result<Frame, Limit> {
        let (graph, own) = (twin(&self.frame.graph, coupling)?, &self.frame.invariants);
        let mut invariants = Vec::new();
        for (index, node) in graph.nodes.iter().enumerate() {
            let (n, m) = if let Point::Parted(n, m) = node.point { (n, m) } else { (index, index) };
            let both =
                [own[n].substitute(&Substitution::new())?, own[m].substitute(&coupling.second)?];
            limits::spend(limits::STORAGE * (both[0].atoms().len() + both[1].atoms().len()))?;
            invariants.push(Condition::all(both));
        }
        let near = radius.map(|radius| Condition::non_negative(&affine(&-&Rational::ONE, radius)?));
        invariants[START] =
            Condition::all([subject.pair(&coupling.second)?].into_iter().chain(near.transpose()?));
        let copied = coupling.second.keys().map(twinned).chain([DELTA.into()]);
        let variables = self.frame.variables.iter().cloned().chain(copied).collect();
        let (whole, version) = (with_copies(&self.frame.whole), self.frame.version);
        Ok(Frame { graph, invariants, variables, whole, version })
    }
}

impl Theory<'_> {
    pub(super) fn twin(&self, name: &str, choice: &Twin, judge: &mut dyn Judge) -> Proved {
        let (setting, payoff) = self.stopping(name, &choice.on, &choice.of)?;
        let (subject, plain) = (self.subject, setting.frame.reader(name));
        plain.ensure(setting.input.is_none(), Premise::Domain)?;
        let bound = self.local(name, &choice.bound, &setting.assumed_whole)?;
        let radius =
            choice.radius.as_ref().map(|text| self.radius(&plain, text, &bound)).transpose()?;
        let coupling = self.coupling(name, setting, choice)?;
        let mut frame = setting.twin(subject, &coupling, radius.as_ref())?;

        let reader = frame.reader(name);
        let mut wanted = vec![Condition::TRUE; frame.invariants.len()];
        for (node, invariant) in
            frame.by_node(&reader, &choice.invariants, |text| reader.condition(text))?
        {
            wanted[node] = invariant;
        }
        // Without envelopes the runs must never part, and the payoff has a mean by the length.
        let envelopes = choice
            .envelopes
            .as_ref()
            .map(|names| self.pair_of(name, &choice.on, &payoff, names))
            .transpose()?;
        reader.ensure(
            envelopes.is_some() || setting.has_length(),
            Premise::Missing("envelopes, or a bound on the length"),
        )?;
        let payoffs = parting(&frame, &payoff, &coupling.second, envelopes)?;
        for node in payoffs.keys().filter(|&&node| node != END && envelopes.is_none()) {
            wanted[*node] = Condition::of(false);
        }
        for (own, more) in frame.invariants.iter_mut().zip(&wanted) {
            *own = Condition::all([own.clone(), more.clone()]);
        }
        frame.keeps(judge, &wanted, true)?;

        let (program, has_length) = (subject.program, setting.has_length());
        let theorem = Theorem {
            program,
            frame: &frame,
            reader: frame.reader(name),
            payoffs,
            integrable: true,
            above: None,
            has_length,
        };
        let functions = theorem.apply(&choice.annotation, judge)?;
        let start = (&frame.invariants[START], &frame.whole);
        either_input(judge, start, &coupling.second, &bound, &functions[START])?;
        Ok(vec![Fact::Sensitivity { payoff, rule: Rule::Twin, bound }])
    }

    fn coupling(&self, name: &str, setting: &Setting, choice: &Twin) -> Result<Coupling, Error> {
        let (second, draws) = (setting.second(self.subject), &self.subject.program.draws);
        // A shift that read the draw could change its distribution, so neither reads any draw.
        let state = self.subject.variables.iter().flat_map(|v| {
            [v].into_iter().chain(second.get(v).into_iter().flat_map(Polynomial::reads))
        });
        let variables = &state.cloned().chain([DELTA.into()]).collect();
        let (reader, mut shifts) = (self.subject.reader(name, variables), BTreeMap::new());
        for (draw, text) in &choice.shifts {
            let uniform =
                draws.get_key_value(draw.as_str()).filter(|(_, draw)| draw.law.is_uniform());
            let (draw, law) = uniform.ok_or_else(|| reader.broken(Premise::Shift(draw.clone())))?;
            let fresh = shifts.insert(draw.clone(), (reader.polynomial(text)?, law.at)).is_none();
            reader.ensure(fresh, Premise::Repeated(draw.to_string()))?;
        }
        let stops = setting.frame.by_node(&reader, &choice.stops, |text| reader.condition(text))?;
        Ok(Coupling { second, shifts, stops })
    }

    /// The annotations of a lower and an upper `Mean` lemma in the setting `on`.
    fn pair_of(
        &self,
        place: &str,
        on: &str,
        payoff: &Function,
        (lower, upper): &(String, String),
    ) -> Result<[&[Function]; 2], Error> {
        let one = |from: &str, side| {
            self.bound(place, from, payoff, side)?;
            self.annotation(place, from, on)
        };
        Ok([one(lower, Side::Lower)?, one(upper, Side::Upper)?])
    }

    /// A bound `A·δ` for small δ holds for all δ, if the segment between two inputs can be cut up.
    fn radius(&self, reader: &Reader, text: &str, bound: &Polynomial) -> Result<Rational, Error> {
        let (subject, radius) = (self.subject, reader.number(text)?);
        reader.ensure(radius.is_positive(), Premise::Range("radius", "> 0"))?;
        let linear = affine(&bound.coefficient(&[DELTA.into()]), &Rational::ZERO)?;
        reader.ensure(*bound == linear, Premise::Range("the bound", "A*@delta, with a radius"))?;
        reader.ensure(subject.is_convex(&subject.domain), Premise::Convex)?;
        reader.ensure(
            subject.vary.is_disjoint(&subject.program.integers),
            Premise::Range("each input that varies", "real, with a radius"),
        )?;
        Ok(radius)
    }

    /// The twin that stops at once.
    pub(super) fn spread(
        &self,
        name: &str,
        of: &str,
        [lower, upper]: [&str; 2],
        bound: &str,
        judge: &mut dyn Judge,
    ) -> Proved {
        let (subject, payoff) = (self.subject, self.payoff(name, of)?);
        let bound = self.local(name, bound, &Variables::new())?;
        let low = self.bound(name, lower, &payoff, Side::Lower)?;
        bounds_spread(
            judge,
            subject,
            [low, self.bound(name, upper, &payoff, Side::Upper)?],
            &bound,
        )?;
        Ok(vec![Fact::Sensitivity { payoff, rule: Rule::Envelope, bound }])
    }

    /// Two different whole inputs are at least 1 apart, so `A·δ + B` gives `(A + B)·δ`.
    pub(super) fn whole(&self, name: &str, of: &str, given: &str) -> Proved {
        let (subject, payoff) = (self.subject, self.payoff(name, of)?);
        let given = self.local(name, given, &subject.inputs)?;
        self.rule_of(name, &payoff, &given)?;
        let reader = subject.reader(name, &subject.inputs);
        reader
            .ensure(given.is_affine_in_distance(), Premise::Range("the bound", "A*@delta + B"))?;
        if let Some(real) = subject.vary.difference(&subject.program.integers).next() {
            return Err(reader.broken(Premise::NotWhole(real.to_string())));
        }
        let bound = affine(
            &(&given.coefficient(&[DELTA.into()]) + &given.coefficient(&[])),
            &Rational::ZERO,
        )?;
        Ok(vec![Fact::Sensitivity { payoff, rule: Rule::Whole, bound }])
    }

    pub(super) fn widen(
        &self,
        name: &str,
        of: &str,
        given: &str,
        bound: &str,
        judge: &mut dyn Judge,
    ) -> Proved {
        let (subject, payoff) = (self.subject, self.payoff(name, of)?);
        let (given, bound) = (
            self.local(name, given, &Variables::new())?,
            self.local(name, bound, &Variables::new())?,
        );
        let rule = self.rule_of(name, &payoff, &given)?;
        let anywhere = subject.pair(&Substitution::new())?;
        require(
            judge,
            "bound",
            (&anywhere, &subject.program.integers),
            &(&bound - &given)?.into(),
        )?;
        Ok(vec![Fact::Sensitivity { payoff, rule, bound }])
    }
}

/// `bound` is at least the upper bound at one input, less the lower bound at another within δ.
pub fn bounds_spread(
    judge: &mut dyn Judge,
    subject: &Subject,
    [lower, upper]: [&Function; 2],
    bound: &Polynomial,
) -> Result<(), Error> {
    let (second, whole) = (copies(&subject.vary), with_copies(&subject.program.integers));
    let apart = upper.clone().minus(&lower.substitute(&second)?)?;
    either_input(judge, (&subject.pair(&second)?, &whole), &second, bound, &apart)
}

/// The runs can be exchanged, so a bound that reads the inputs must hold with those of either.
pub fn either_input(
    judge: &mut dyn Judge,
    start: (&Condition, &Variables),
    second: &Substitution,
    bound: &Polynomial,
    apart: &Function,
) -> Result<(), Error> {
    let other = Some(bound.substitute(second)?).filter(|other| other != bound);
    let sides =
        [("bound", bound.clone())].into_iter().chain(other.map(|other| ("bound (twin)", other)));
    sides.into_iter().try_for_each(|(name, bound)| {
        require(judge, name, start, &Function::from(bound).minus(apart)?)
    })
}

/// What the twin pays at each node where it stops, given the annotations of the negated payoff and
/// of the payoff.
pub fn parting(
    twin: &Frame,
    payoff: &Function,
    second: &Substitution,
    envelopes: Option<[&[Function]; 2]>,
) -> Result<BTreeMap<usize, Function>, Limit> {
    let mut payoffs = BTreeMap::from([(END, payoff.clone().minus(&payoff.substitute(second)?)?)]);
    for (index, node) in twin.graph.nodes.iter().enumerate() {
        let Point::Parted(n, m) = node.point else { continue };
        let apart =
            envelopes.map(|[lower, upper]| upper[n].clone().plus(&lower[m].substitute(second)?));
        payoffs.insert(index, apart.transpose()?.unwrap_or_default());
    }
    Ok(payoffs)
}
