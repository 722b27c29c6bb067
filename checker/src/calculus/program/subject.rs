//! What every claim is about: a program, its domain, its inputs, and the distance between two.

use super::flow;
use crate::algebra::{Condition, DELTA, Function, Operator, Polynomial, Rational, Region};
use crate::algebra::{Substitution, Variable, Variables};
use crate::paper::semantics::{Stage, enters_first_loop};
use crate::reader::Reader;
use crate::syntax::{Loop, Program, Requirement, Statement, Version, statements};
use crate::{Error, Fault, Limit, Metric, Premise, limits};
use std::{cell::LazyCell, collections::BTreeMap};

/// A value for each input.
pub type State = BTreeMap<Variable, Rational>;

pub struct Subject<'a> {
    pub program: &'a Program,
    pub variables: Variables,
    pub domain: Condition,
    pub inputs: Variables,
    /// The inputs that may differ between two runs.
    pub vary: Variables,
    /// The format of the certificate.
    pub version: Version,
}

impl<'a> Subject<'a> {
    pub fn new(program: &'a Program) -> Result<Self, Error> {
        let variables = Variables::from_iter(program.variables.iter().cloned());
        let domain = Condition::all(program.assumptions.iter().cloned().chain(entry(program)?));
        let ((inputs, vary), version) = (Default::default(), Version::Terms);
        let mut subject = Subject { program, variables, domain, inputs, vary, version };
        subject.inputs = subject.live(subject.variables.clone())?;
        let listed = program.vary.as_ref().unwrap_or(&program.variables);
        subject.vary = &subject.inputs & &listed.iter().cloned().collect();

        for claim in &program.claims {
            let stray = |name: &&Variable| !subject.inputs.contains(*name) && ***name != *DELTA;
            let required = claim.requires.iter().flat_map(|requirement| requirement.reads());
            if let Some(name) = claim.bound.reads().chain(required).find(stray) {
                return Err(Error::Syntax(claim.at, Fault::NotAnInput(name.to_string())));
            }
        }
        if !program.integers.is_empty() || !program.requirements.is_empty() {
            let whole = &subject.whole_for(program.integers.clone())? | &program.integers;
            let mut fractions = flow::fractions(program, &whole).into_iter();
            if let Some((assignment, name)) = fractions.find(|(_, v)| program.integers.contains(*v))
            {
                return Err(Error::Syntax(assignment.at, Fault::Fraction(name.to_string())));
            }
            let whole = LazyCell::new(|| flow::with_whole_draws(program, &whole));
            if let Some(it) = program.requirements.iter().find(|it| !it.exponent.is_whole(&whole)) {
                return Err(Error::Syntax(it.at, Fault::Exponent));
            }
        }
        Ok(subject)
    }

    /// Reads formulas in these `variables`, in the part of the certificate called `place`.
    pub fn reader<'b>(&self, place: &str, variables: &'b Variables) -> Reader<'b> {
        Reader { place: place.into(), variables, version: self.version }
    }

    /// The variables that are live at the start, if those of `payoff` are live at the end.
    pub fn live(&self, payoff: Variables) -> Result<Variables, Limit> {
        Ok(&flow::live(self.program, &self.program.body, payoff)? | &self.domain.reads())
    }

    /// The most variables that a lemma may take as whole, if its payoff reads `payoff`.
    pub fn whole_for(&self, payoff: Variables) -> Result<Variables, Limit> {
        let candidates = &(&self.variables - &self.live(payoff)?) | &self.program.integers;
        flow::whole_among(self.program, candidates)
    }

    /// Whether `condition` is the parts of `assume`, and then some that its inequalities imply.
    pub fn implies(&self, condition: &Condition) -> Result<bool, Limit> {
        let assumed = Condition::all(self.program.assumptions.iter().cloned());
        let (region, parts) = (plain_part(&assumed)?, condition.clone().conjuncts());
        let Some(entry) = parts.strip_prefix(&assumed.conjuncts()[..]) else { return Ok(false) };
        Ok(Condition::All(entry.to_vec()).given(&region)? == Condition::TRUE)
    }

    /// Reads an input, which must be in the domain and whole where declared so.
    pub fn input(&self, place: &str, rows: &[(String, String)]) -> Result<State, Error> {
        let reader = self.reader(place, &self.variables);
        let given = reader.table(rows, |text| reader.number(text))?;
        let value = |name: &Variable| given.get(name).cloned().unwrap_or(Rational::ZERO);
        for name in &self.program.integers {
            reader.ensure(value(name).is_whole(), Premise::NotWhole(name.to_string()))?;
        }
        let state = State::from_iter(self.inputs.iter().map(|name| (name.clone(), value(name))));
        let inside = Function::from(Polynomial::one())
            .within(&self.domain.substitute(&constants(&state))?)?;
        reader.ensure(!inside.terms().is_empty(), Premise::Example).map(|()| state)
    }

    /// Two inputs in the domain, within δ of each other. `second` gives the second one's values.
    pub fn pair(&self, second: &Substitution) -> Result<Condition, Limit> {
        let delta = Polynomial::variable(&DELTA.into());
        let (mut bounds, mut room) = (vec![delta.clone()], (&delta * &delta)?);
        for name in &self.inputs {
            let value = Polynomial::variable(name);
            let gap = (&value - &value.substitute(second)?)?;
            let reach = if self.vary.contains(name) { &delta } else { &Polynomial::default() };
            bounds.extend([(reach - &gap)?, (reach + &gap)?]);
            if self.program.metric == Metric::Euclid && self.vary.contains(name) {
                room = (&room - &(&gap * &gap)?)?;
            }
        }
        bounds.extend((self.program.metric == Metric::Euclid).then_some(room));
        let close = bounds.iter().map(Condition::non_negative).collect::<Result<_, _>>()?;
        Ok(Condition::all([
            self.domain.clone(),
            self.domain.substitute(second)?,
            Condition::All(close),
        ]))
    }

    /// Whether a term of `value` reads an input that varies.
    pub fn varies_in_a_term(&self, value: &Polynomial) -> bool {
        value.compounds().flat_map(|(_, term)| &term.inner).any(|name| self.vary.contains(name))
    }

    /// Whether `condition` holds all along the segment between two inputs that meet it.
    pub fn is_convex(&self, condition: &Condition) -> bool {
        let varying =
            |factors: &[Variable]| factors.iter().filter(|v| self.vary.contains(*v)).count();
        match condition {
            Condition::Atom(atom) => {
                atom.direction.terms().iter().all(|(m, _)| varying(m.factors()) <= 1)
                    && !self.varies_in_a_term(&atom.direction)
            }
            Condition::All(parts) => parts.iter().all(|part| self.is_convex(part)),
            Condition::Any(_) => condition.reads().is_disjoint(&self.vary),
        }
    }
}

/// The region of those conjuncts of `condition` that are single inequalities.
pub fn plain_part(condition: &Condition) -> Result<Region, Limit> {
    let parts = condition.clone().conjuncts();
    let atoms = parts.iter().filter(|part| matches!(part, Condition::Atom(_)));
    Ok(Region::default().and(atoms.flat_map(Condition::atoms))?.unwrap_or_default())
}

pub(super) fn constants(state: &State) -> Substitution {
    state.iter().map(|(name, value)| (name.clone(), Polynomial::constant(value))).collect()
}

/// The value at a state, where each variable that the state lacks is 0.
pub fn evaluate(function: &Function, state: &State) -> Result<Rational, Limit> {
    limits::spend(limits::STORAGE * state.len())?;
    let zeros = function.reads().into_iter().map(|name| (name, Polynomial::default()));
    let value = function.substitute(&zeros.chain(constants(state)).collect())?;
    // With every variable replaced, no guard is left.
    Ok(value.terms().values().fold(Rational::ZERO, |sum, term| &sum + &term.coefficient(&[])))
}

/// That the first loop is entered, unless it is a `for`, it is under an `if`, or chance has a say.
/// Nor is there such a condition if it could hide a division by zero, or has a term but `floor`.
fn entry(program: &Program) -> Result<Option<Condition>, Error> {
    let loops = |statement: &Statement| {
        statements(std::slice::from_ref(statement)).iter().any(|inner| inner.as_loop().is_some())
    };
    let Some(first) = program.body.iter().position(loops) else { return Ok(None) };
    let (block, Some(head)) = (&program.body[..first], program.body[first].as_loop()) else {
        return Ok(None);
    };
    if head.last.is_some() || requires_before(program, block, head) {
        return Ok(None);
    }
    let is_plain = |guard: &Condition| {
        let mut terms = guard.atoms().into_iter().flat_map(|atom| atom.direction.compounds());
        terms.all(|(_, term)| term.operator == Operator::Floor)
    };
    let guard = entered(program, block, &head.guard)?;
    Ok(guard.filter(|guard| program.first_term.is_none() || is_plain(guard)))
}

/// Whether a statement of `block`, or the guard of `head`, requires anything.
fn requires_before(program: &Program, block: &[Statement], head: &Loop) -> bool {
    let any = |all: &[Requirement]| all.iter().any(|it| it.condition != Condition::TRUE);
    let drawn = |draws: &[Variable]| draws.iter().any(|name| any(&program.draws[name].requires));
    let requires = |statement: &Statement| match statement {
        Statement::Assign(own) => any(&own.requires) || drawn(&own.draws),
        Statement::Branch { arms, .. } => {
            arms.iter().any(|it| any(&it.requires) || drawn(&it.draws))
        }
        Statement::Loop(own) => any(&own.requires),
    };
    !program.requirements.is_empty()
        && (any(&head.requires) || statements(block).into_iter().any(requires))
}

/// The condition on inputs under which `guard` holds after `block`, if there is one.
fn entered(
    program: &Program,
    block: &[Statement],
    guard: &Condition,
) -> Result<Option<Condition>, Error> {
    if block.is_empty() {
        return Ok(Some(guard.clone()));
    } else if let Some(guard) = flow::before(program, block, guard)? {
        let open =
            |part: &Condition| !matches!(part, Condition::Atom(a) if Region::default().entails(a));
        return Ok(Some(Condition::all(guard.conjuncts().into_iter().filter(open))));
    }
    // Paths may still agree, as when a test is decided by what comes before it.
    match Stage::new(block, &program.draws, &Variables::new()) {
        Ok(stage) => Ok(enters_first_loop(&stage.paths, &program.draws, guard)?),
        Err(Error::Unsupported(..) | Error::Limit(Limit::Paths | Limit::Cells)) => Ok(None),
        Err(other) => Err(other),
    }
}
