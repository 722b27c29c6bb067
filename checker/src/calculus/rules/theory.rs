//! What the lemmas so far have proved, and how a later one may cite it.

use super::Setting;
use crate::algebra::{DELTA, Function, Polynomial, Rational, Variables};
use crate::calculus::certificate::Layout;
use crate::calculus::program::{ITERATIONS, State, Subject};
use crate::calculus::proof::Judge;
use crate::{Claims, Error, Limit, LoopClaim, Premise, Rule, Side, limits, syntax::Version};
use std::collections::BTreeMap;

/// Each holds on the whole domain, with the `int` inputs whole, unless it has an `input`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fact {
    Mean {
        payoff: Function,
        side: Side,
        bound: Function,
        input: Option<State>,
    },
    Sensitivity {
        payoff: Function,
        rule: Rule,
        bound: Polynomial,
    },
    /// A bound on a mean that holds only for the scheduler of the setting that is named.
    Scheduled(String, Box<Fact>),
    Defined(Function),
    /// The right side of the stated claim with this number is defined.
    ClaimDefined(usize),
}

pub type Proved = Result<Vec<Fact>, Error>;

/// Each map is keyed by the names of lemmas.
#[derive(Clone)]
pub struct Theory<'a> {
    pub subject: &'a Subject<'a>,
    pub facts: BTreeMap<String, Vec<Fact>>,
    pub settings: BTreeMap<String, Setting>,
    /// A `Mean` lemma's setting, and its annotation.
    pub envelopes: BTreeMap<String, (String, Vec<Function>)>,
    /// Whether every parameter meets its premise, from every input in the domain.
    pub valid: bool,
    /// Whether the program stops with probability 1, from every input in the domain.
    pub stops: bool,
    pub loops: Vec<LoopClaim>,
}

impl<'a> Theory<'a> {
    pub fn new(subject: &'a Subject<'a>) -> Self {
        let (facts, settings, envelopes, loops) = Default::default();
        Theory { subject, facts, settings, envelopes, valid: false, stops: false, loops }
    }

    /// A format 1 proof: its claims are facts, if they are about the same inputs.
    pub(super) fn paper(&mut self, name: &str, claims: &Claims) -> Proved {
        let reader = self.subject.reader(name, &self.subject.inputs);
        // The paper's domain has that the first loop is entered, even if that is a `for`.
        let covers = claims.domain == self.subject.domain
            || (self.subject.version == Version::Terms && self.subject.implies(&claims.domain)?);
        reader.ensure(covers, Premise::Domain)?;
        claims.inputs.iter().try_for_each(|input| reader.variable(input).map(drop))?;
        let (mut facts, variable) =
            (Vec::new(), |name: &str| Function::from(Polynomial::variable(&name.into())));
        let outputs = claims.outputs.iter().map(|output| (&*output.variable, &output.bounds));
        for (output, bounds) in outputs.chain([(ITERATIONS, &claims.iterations)]) {
            for (side, bound) in [(Side::Lower, &bounds.lower), (Side::Upper, &bounds.upper)] {
                let fact = |bound: Polynomial| Fact::Mean {
                    payoff: variable(output),
                    side,
                    bound: bound.into(),
                    input: None,
                };
                facts.extend(bound.clone().map(fact));
            }
        }
        for output in &claims.outputs {
            for claim in &output.sensitivity {
                let bound = affine(&claim.a, &claim.b)?;
                facts.push(Fact::Sensitivity {
                    payoff: variable(&output.variable),
                    rule: claim.rule,
                    bound,
                });
            }
        }
        (self.valid, self.stops, self.loops) = (true, true, claims.loops.clone());
        Ok(facts)
    }

    pub(super) fn setting(&mut self, name: &str, layout: &Layout, judge: &mut dyn Judge) -> Proved {
        let setting = Setting::new(self.subject, name, layout)?;
        setting.frame.keeps(judge, &setting.frame.invariants, !self.valid)?;
        self.valid |= setting.input.is_none();
        self.stops |= setting.input.is_none() && setting.stops();
        self.settings.insert(name.into(), setting);
        Ok(Vec::new())
    }

    /// The setting `on`, in which the program must stop, with a payoff that it admits.
    pub(super) fn stopping(
        &self,
        place: &str,
        on: &str,
        of: &str,
    ) -> Result<(&Setting, Function), Error> {
        let (setting, payoff) = (self.cited(place, on)?, self.payoff(place, of)?);
        if !self.stops && !setting.stops() {
            return Err(Error::Premise(place.into(), Premise::Missing("termination")));
        }
        setting.admits(self.subject, place, &payoff).map(|()| (setting, payoff))
    }

    pub fn all(&self) -> impl Iterator<Item = &Fact> {
        self.facts.values().flatten().inspect(|_| limits::record(limits::STORAGE))
    }

    /// A function of the final state. It may hold floors, and no other term.
    pub fn payoff(&self, place: &str, text: &str) -> Result<Function, Error> {
        let variables = &(&self.subject.variables | &[ITERATIONS.into()].into());
        let reader = self.subject.reader(place, variables);
        let payoff = reader.function(text)?;
        let plain = Premise::Range("the payoff", "free of quotients and powers");
        reader.ensure(!payoff.is_partial(), plain).map(|()| payoff)
    }

    /// A polynomial in δ and the inputs, of which it may not read those in `unread`.
    pub fn local(&self, place: &str, text: &str, unread: &Variables) -> Result<Polynomial, Error> {
        let variables = &(&(&self.subject.inputs - unread) | &[DELTA.into()].into());
        let reader = self.subject.reader(place, variables);
        let bound = reader.polynomial(text)?;
        let plain = Premise::Range("each term of the bound", "free of @delta");
        reader.ensure(!bound.hides_distance(), plain).map(|()| bound)
    }

    pub fn cited(&self, place: &str, on: &str) -> Result<&Setting, Error> {
        self.settings.get(on).ok_or_else(|| uncited(place, on, "a setting"))
    }

    /// The bound that lemma `from` proves on the whole domain.
    pub(super) fn bound(
        &self,
        place: &str,
        from: &str,
        of: &Function,
        wanted: Side,
    ) -> Result<&Function, Error> {
        let found = self.facts.get(from).into_iter().flatten().find_map(|fact| match fact {
            Fact::Mean { payoff, side, bound, input: None } if (payoff, *side) == (of, wanted) => {
                Some(bound)
            }
            _ => None,
        });
        found.ok_or_else(|| uncited(place, from, "that side of that mean, on the whole domain"))
    }

    /// The annotation of a `Mean` lemma in the setting `on`.
    pub(super) fn annotation(
        &self,
        place: &str,
        from: &str,
        on: &str,
    ) -> Result<&[Function], Error> {
        match self.envelopes.get(from) {
            Some((setting, functions)) if setting == on => Ok(functions),
            _ => Err(uncited(place, from, "an annotation in the same setting")),
        }
    }

    /// The rule by which an earlier lemma proves that `given` bounds the sensitivity.
    pub(super) fn rule_of(
        &self,
        place: &str,
        of: &Function,
        given: &Polynomial,
    ) -> Result<Rule, Error> {
        let rules = self.all().filter_map(|fact| match fact {
            Fact::Sensitivity { payoff, rule, bound } if (payoff, bound) == (of, given) => {
                Some(*rule)
            }
            _ => None,
        });
        rules.min().ok_or_else(|| Error::Premise(place.into(), Premise::Unproved))
    }
}

fn uncited(place: &str, lemma: &str, what: &'static str) -> Error {
    Error::Premise(place.into(), Premise::Citation(lemma.into(), what))
}

/// `a·δ + b`.
pub fn affine(a: &Rational, b: &Rational) -> Result<Polynomial, Limit> {
    &Polynomial::variable(&DELTA.into()).scaled(a)? + &Polynomial::constant(b)
}
