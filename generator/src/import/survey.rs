//! What a first draft should declare: the variables that are whole, and the assumptions that make
//! its parameters valid and its divisions defined.

use super::print::Printed;
use super::quotient::{Reciprocal, is_partial};
use super::tree::Draft;
use senscert_check::algebra::{Condition, Polynomial, Region, Substitution, Variable, Variables};
use senscert_check::calculus::program::flow::{assigned, fractions};
use senscert_check::calculus::program::plain_part;
use senscert_check::distribution::Law;
use senscert_check::syntax::{Guard, Program, Requirement, Statement};
use senscert_check::{Limit, Position, limits};
use std::collections::BTreeSet;

/// A value that takes more work than this to follow counts as unknown.
const FOLLOWING: usize = 20_000;

pub struct Survey<'a> {
    program: &'a Program,
    /// The variables that may be read before they are assigned.
    inputs: Variables,
    whole: Variables,
    /// For each draw, coin or division, what it needs of the inputs.
    premises: Vec<Vec<String>>,
    /// The inequalities that the source declares.
    declared: Region,
    /// What the premises are known to imply.
    implied: Vec<Condition>,
    /// Draws and coins whose validity is no plain matter of the inputs.
    open: Vec<Position>,
}

/// What holds on every path to a place.
#[derive(Clone, Default)]
struct Place {
    /// The variables that are surely assigned.
    set: Variables,
    /// Those that may be assigned. The others have their first values.
    changed: Variables,
    /// Values of changed variables, in terms of first values.
    known: Substitution,
    /// First values that decide a test around this place.
    tested: Variables,
}

impl Place {
    fn value(&self, value: &Polynomial) -> Result<Option<Polynomial>, Limit> {
        if value.reads().any(|name| self.changed.contains(name) && !self.known.contains_key(name)) {
            return Ok(None);
        }
        let (found, work) = limits::metered(FOLLOWING, || value.substitute(&self.known));
        limits::spend(work).map(|()| found.ok())
    }

    fn forget<'a>(&mut self, names: impl IntoIterator<Item = &'a Variable>) {
        for name in names {
            self.known.remove(name);
            self.changed.insert(name.clone());
        }
    }

    fn fork(&self) -> Result<Place, Limit> {
        limits::spend(4 * (self.changed.len() + self.tested.len())).map(|()| self.clone())
    }
}

impl<'a> Survey<'a> {
    pub fn of(program: &'a Program) -> Result<Survey<'a>, Limit> {
        let (inputs, whole, premises, implied, open) = Default::default();
        let declared = plain_part(&Condition::all(program.assumptions.iter().cloned()))?;
        let mut survey = Survey { program, inputs, whole, premises, declared, implied, open };
        survey.block(&program.body, &mut Place::default())?;
        survey.find_whole()?;
        Ok(survey)
    }

    /// `first` is the text that was surveyed.
    pub fn declare(&self, draft: &mut Draft, first: &Printed) {
        let inferred = |name: &&Variable| {
            self.whole.contains(*name)
                && !self.program.integers.contains(*name)
                && !draft.declared.contains(*name)
        };
        let whole = Vec::from_iter(self.program.variables.iter().filter(inferred).cloned());
        if !whole.is_empty() {
            draft.preamble.insert(0, format!("int {};", whole.join(", ")));
        }
        let ranges = draft.ranges.iter().filter(|(name, _)| self.inputs.contains(name));
        draft.preamble.extend(ranges.map(|(_, range)| format!("assume {range};")));
        let mut said = BTreeSet::new();
        for premise in &self.premises {
            let new = Vec::from_iter(premise.iter().filter(|atom| said.insert(*atom)).cloned());
            draft
                .preamble
                .extend((!new.is_empty()).then(|| format!("assume {};", new.join(" and "))));
        }
        let lines =
            BTreeSet::from_iter(self.open.iter().filter_map(|at| Some(first.origin(*at)?.line)));
        draft.notes.extend(lines.into_iter().map(|line| {
            format!("A parameter on line {line} of the source depends on the run. It may need an `assume` to stay valid.")
        }));
    }

    /// The largest set of variables that get only whole values, and whose first value is not read.
    fn find_whole(&mut self) -> Result<(), Limit> {
        self.whole = &(&assigned(&self.program.body) - &self.inputs) | &self.program.integers;
        loop {
            limits::spend(limits::STORAGE * (self.whole.len() + self.program.draws.len()))?;
            let broken = fractions(self.program, &self.whole);
            if broken.is_empty() {
                return Ok(());
            }
            broken.iter().for_each(|(_, name)| _ = self.whole.remove(*name));
        }
    }

    fn read<'b>(&mut self, names: impl IntoIterator<Item = &'b Variable>, place: &Place) {
        self.inputs.extend(names.into_iter().filter(|name| !place.set.contains(*name)).cloned());
    }

    fn block(&mut self, block: &[Statement], place: &mut Place) -> Result<(), Limit> {
        for statement in block {
            let inner = assigned(std::slice::from_ref(statement));
            match statement {
                Statement::Assign(assignment) => {
                    assignment.draws.iter().try_for_each(|name| self.draw(name, place))?;
                    place.forget(&assignment.draws);
                    self.define(&assignment.requires, place)?;
                    let mut known = Substitution::new();
                    for (name, value) in &assignment.values {
                        self.read(value.reads(), place);
                        known.extend(place.value(value)?.map(|value| (name.clone(), value)));
                    }
                    place.forget(&inner);
                    place.set.extend(inner);
                    place.known.extend(known);
                }
                Statement::Branch { arms, otherwise } => {
                    let (mut around, mut ends) = (place.fork()?, Vec::new());
                    for arm in arms {
                        let before = around.fork()?;
                        self.guard(&arm.guard, arm.at, &mut around)?;
                        self.define(&arm.requires, &before)?;
                        let mut inside = around.fork()?;
                        self.block(&arm.body, &mut inside)?;
                        ends.push(inside.set);
                    }
                    self.block(otherwise, &mut around)?;
                    around.set.retain(|name| ends.iter().all(|set| set.contains(name)));
                    place.set = around.set;
                    place.forget(&inner);
                }
                Statement::Loop(repeat) => {
                    place.forget(&inner);
                    self.read(&repeat.guard.reads(), place);
                    self.define(&repeat.requires, place)?;
                    self.block(&repeat.body, &mut place.fork()?)?;
                }
            }
        }
        Ok(())
    }

    fn guard(&mut self, guard: &Guard, at: Position, place: &mut Place) -> Result<(), Limit> {
        match guard {
            Guard::Coin(chance) => {
                self.read(chance.reads(), place);
                self.require(&probability(chance)?, at, place)?;
            }
            Guard::Test(test) => {
                self.read(&test.reads(), place);
                for atom in test.atoms() {
                    let value = place.value(&atom.direction)?.unwrap_or_default();
                    place.tested.extend(value.reads().cloned());
                }
            }
            Guard::Choice => {}
        }
        Ok(())
    }

    fn draw(&mut self, name: &Variable, place: &Place) -> Result<(), Limit> {
        let draw = &self.program.draws[name];
        self.read(draw.law.parameters().into_iter().flat_map(Polynomial::reads), place);
        let sizes = match &draw.law {
            Law::Bounded(_) | Law::Geometric(_) => Vec::new(),
            Law::Uniform(low, high) => vec![(high - low)?],
            Law::Binomial(_, chance) => probability(chance)?,
            Law::Discrete(rows) => rows.iter().map(|(_, weight)| weight.clone()).collect(),
            Law::Normal(_, size)
            | Law::Laplace(_, size)
            | Law::Gamma(_, size)
            | Law::Poisson(size) => {
                vec![size.clone()]
            }
        };
        self.require(&sizes, draw.at, place)?;
        self.define(&draw.requires, place)
    }

    /// Each of `sizes` must be at least 0.
    fn require(&mut self, sizes: &[Polynomial], at: Position, place: &Place) -> Result<(), Limit> {
        let mut fixed = Vec::new();
        for size in sizes {
            match place.value(size)? {
                found if is_square_sum(found.as_ref().unwrap_or(size)) => {}
                // Under a test of the same inputs, an `assume` would shut out valid ones.
                Some(size)
                    if size.degree() > 0
                        && !size.reads().any(|name| place.tested.contains(name)) =>
                {
                    fixed.push(size);
                }
                _ => self.open.push(at),
            }
        }
        let (quotients, plain): (Vec<_>, Vec<_>) = fixed.into_iter().partition(is_partial);
        let atoms = plain.iter().map(|size| Ok(Condition::non_negative(size)?.to_string()));
        self.premises.push(atoms.collect::<Result<_, Limit>>()?);
        if !quotients.is_empty() && !self.require_of_quotients(&quotients)? {
            self.open.push(at);
        }
        Ok(())
    }

    /// Whether an `assume` can say that each of `sizes` is at least 0.
    fn require_of_quotients(&mut self, sizes: &[Polynomial]) -> Result<bool, Limit> {
        let Some(reciprocal) = Reciprocal::among(sizes) else { return Ok(false) };
        let mut cases = Vec::new();
        for region in reciprocal.non_negative(sizes)?.unwrap_or_default() {
            cases.extend(self.declared.and(region.atoms())?.map(|_| region));
        }
        self.premises.push(match &cases[..] {
            [] => return Ok(false),
            [one] => one
                .atoms()
                .iter()
                .filter(|atom| !self.declared.entails(atom))
                .map(ToString::to_string)
                .collect(),
            _ => vec![Condition::Any(cases.iter().map(Region::condition).collect()).to_string()],
        });
        self.implied.push(Condition::non_zero(&reciprocal.divisor)?);
        Ok(true)
    }

    /// A divisor, a modulus or an exponent that depends on inputs alone gets its `assume`. The
    /// prover has to show that any other is in range.
    fn define(&mut self, requires: &[Requirement], place: &Place) -> Result<(), Limit> {
        for requirement in requires {
            self.read(requirement.reads(), place);
            let (condition, mut is_fixed) = (&requirement.condition, true);
            for atom in condition.atoms() {
                is_fixed &= place.value(&atom.direction)?.is_some_and(|value| {
                    value.degree() > 0
                        && !is_partial(&value)
                        && !value.reads().any(|name| place.tested.contains(name))
                });
            }
            if !is_fixed {
                continue;
            }
            let condition = condition.substitute(&place.known)?;
            let open = condition.given(&self.declared)?;
            limits::spend(self.implied.len())?;
            // An empty domain would hide a division that always fails.
            if !open.atoms().is_empty() && !self.implied.contains(&condition) {
                self.premises.push(vec![written(&open)]);
            }
        }
        Ok(())
    }
}

/// With `!=`, where that is what it says.
fn written(condition: &Condition) -> String {
    if let [_, above] = condition.atoms()[..]
        && let Ok(value) = above.value()
        && Condition::non_zero(&value).is_ok_and(|other| other == *condition)
    {
        return format!("{value} != 0");
    }
    condition.to_string()
}

/// What is at least 0 if `chance` is a probability.
fn probability(chance: &Polynomial) -> Result<Vec<Polynomial>, Limit> {
    Ok(vec![chance.clone(), (&Polynomial::one() - chance)?])
}

/// Such a value needs no `assume`, and one that is not linear would only hinder a proof.
fn is_square_sum(value: &Polynomial) -> bool {
    value.terms().iter().all(|(monomial, coefficient)| {
        coefficient.is_positive() && monomial.powers().all(|(_, power)| power % 2 == 0)
    })
}
