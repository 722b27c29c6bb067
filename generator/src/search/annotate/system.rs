//! Functions that are linear in unknowns, and the LP that makes them meet obligations.

use crate::positivity::Prover;
use crate::positivity::cases::axes::Axes;
use crate::positivity::cases::plan::{self, Plans};
use crate::search::analysis::probes::Probes;
use crate::search::tuning::{FAR, MAX_CELLS, SLOPE_WEIGHT};
use crate::synthesis::{Precision, Problem, Template, Unknown};
use senscert_check::algebra::{
    Atom, Condition, Function, Monomial, Polynomial, Rational, Substitution, Variable, Variables,
};
use senscert_check::calculus::program::{Graph, Label, State};
use senscert_check::calculus::proof::{Case, bernstein::interval};
use senscert_check::calculus::rules::Frame;
use senscert_check::{Error, Limit};
use std::collections::BTreeMap;

/// A function plus a sum of unknowns times functions. Inside, each unknown is a variable that no
/// program can name, so that one pass of the checker's rules serves them all. No operation
/// multiplies two families, so each term has at most one.
#[derive(Clone, Debug, Default)]
pub struct Family(Function);

/// The first character of an unknown's name. It sorts before that of every other variable.
const MARK: char = '?';

impl From<Function> for Family {
    fn from(known: Function) -> Family {
        Family(known)
    }
}

impl Family {
    pub fn plus(&self, other: &Family) -> Result<Family, Limit> {
        self.0.clone().plus(&other.0).map(Family)
    }

    pub fn minus(&self, other: &Family) -> Result<Family, Limit> {
        self.0.clone().minus(&other.0).map(Family)
    }

    pub fn scaled(&self, factor: &Rational) -> Result<Family, Limit> {
        self.0.scaled(factor).map(Family)
    }

    pub fn substitute(&self, images: &Substitution) -> Result<Family, Limit> {
        self.0.substitute(images).map(Family)
    }

    /// The mean after the step from `entry`, given a family for each node.
    pub fn mean(graph: &Graph, entry: Label, families: &[Family]) -> Result<Family, Error> {
        graph
            .mean(entry, &Vec::from_iter(families.iter().map(|family| family.0.clone())))
            .map(Family)
    }

    /// The sum of the slopes far out, along each way to go on for ever.
    pub fn slope(&self, probes: &Probes) -> Result<Family, Limit> {
        let [near, far] = [0, 1].map(|end| {
            self.total(&Vec::from_iter(probes.far.iter().map(|ends| ends[end].clone())))
        });
        far?.minus(&near?)?.scaled(&Rational::whole(SLOPE_WEIGHT).over(&Rational::whole(FAR))?)
    }

    /// The sum of the values at `states`, where a variable that a state lacks is 0.
    pub fn total(&self, states: &[State]) -> Result<Family, Limit> {
        let mut names = self.0.reads();
        names.retain(|name| !name.starts_with(MARK));
        states.iter().try_fold(Family::default(), |sum, state| {
            let value = |name: &Variable| {
                (name.clone(), state.get(name).map(Polynomial::constant).unwrap_or_default())
            };
            sum.plus(&self.substitute(&names.iter().map(value).collect())?)
        })
    }
}

pub struct System<'a> {
    problem: Problem<'a>,
    unknowns: BTreeMap<Variable, Unknown>,
    plans: Plans,
    /// How many more cases it may have.
    pub room: usize,
    /// If bounded variables are to be cut into short intervals: those that the program assigns.
    pub fine: Option<Variables>,
}

/// A value for each unknown, and how each obligation was split.
pub struct Values {
    values: Substitution,
    pub plans: Plans,
}

impl Values {
    pub fn fill(&self, family: &Family) -> Result<Function, Limit> {
        family.0.substitute(&self.values)
    }

    /// The value of a family that has no guards.
    pub fn polynomial(&self, family: &Family) -> Result<Polynomial, Limit> {
        Ok(self.fill(family)?.as_polynomial().unwrap_or_default())
    }
}

impl<'a> System<'a> {
    pub fn new(prover: &'a mut Prover) -> System<'a> {
        System {
            problem: Problem::new(prover),
            unknowns: BTreeMap::new(),
            plans: Plans::new(),
            room: MAX_CELLS,
            fine: None,
        }
    }

    /// A combination of `basis` with new unknowns as its coefficients.
    pub fn combination<'b>(
        &mut self,
        basis: impl IntoIterator<Item = &'b Function>,
    ) -> Result<Family, Limit> {
        let mut terms: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for function in basis {
            let name = Variable::from(format!("{MARK}{}", self.unknowns.len()));
            self.unknowns.insert(name.clone(), self.problem.unknown());
            let mark = Monomial::new(vec![name]);
            for (guard, value) in function.terms() {
                let marked =
                    value.terms().iter().map(|(monomial, c)| (monomial.times(&mark), c.clone()));
                terms.entry(guard).or_default().extend(marked);
            }
        }
        let mut sum = Function::default();
        terms.into_iter().try_for_each(|(guard, terms)| {
            sum.add_term(guard.clone(), Polynomial::collect(terms)?)
        })?;
        Ok(Family(sum))
    }

    /// A new unknown that is at least 0, times `factor`.
    pub fn multiple(&mut self, factor: &Polynomial) -> Result<Family, Limit> {
        let unknown = self.combination([&Polynomial::one().into()])?;
        self.problem.constrain(&self.template(&unknown.0.as_polynomial().unwrap_or_default())?)?;
        unknown.0.map(|value| value * factor).map(Family)
    }

    fn template(&self, value: &Polynomial) -> Result<Template, Limit> {
        let mut parts: BTreeMap<Option<Unknown>, Vec<_>> = BTreeMap::new();
        for (monomial, coefficient) in value.terms() {
            let unknown =
                monomial.factors().first().and_then(|first| self.unknowns.get(first)).copied();
            let rest = if unknown.is_some() {
                Monomial::new(monomial.factors()[1..].to_vec())
            } else {
                monomial.clone()
            };
            parts.entry(unknown).or_default().push((rest, coefficient.clone()));
        }
        let mut template = Template::default();
        parts.into_iter().try_for_each(|(unknown, terms)| {
            template.add_term(unknown, &Polynomial::collect(terms)?)
        })?;
        Ok(template)
    }

    /// Demands `goal ≥ 0` wherever `given` holds. `name` is what the checker calls that obligation.
    pub fn demand(
        &mut self,
        name: &str,
        (given, whole): (&Condition, &Variables),
        goal: &Family,
    ) -> Result<(), Limit> {
        let Some(case) = Case::new(whole, given, &goal.0)? else { return Ok(()) };
        let cuts = self.fine.as_ref().map_or(Ok(Vec::new()), |assigned| cuts(&case, assigned))?;
        let (plan, cells) = plan::finer_cells(self.problem.prover(), &case, self.room, &cuts)?;
        self.plans.insert(name.into(), plan);
        self.room = self.room.saturating_sub(cells.len());
        for cell in cells {
            let template = self.template(&cell.goal)?;
            let axes = Axes::of(&cell.region, template.degree())?;
            self.problem.demand(
                &axes.region(&cell.region)?,
                &template.map(|factor| axes.polynomial(factor))?,
            )?;
        }
        Ok(())
    }

    /// Demands `goal ≥ 0` on a node's invariant.
    pub fn at(
        &mut self,
        frame: &Frame,
        premise: &str,
        node: usize,
        goal: &Family,
    ) -> Result<(), Limit> {
        self.demand(&frame.obligation(premise, node), (&frame.invariants[node], &frame.whole), goal)
    }

    /// Demands `before ≥ cost + E[after]` for each step from a node.
    pub fn descends(
        &mut self,
        frame: &Frame,
        (premise, node): (&str, usize),
        (before, after): (&Family, &[Family]),
        cost: impl Fn(Label) -> Result<Function, Error>,
    ) -> Result<(), Error> {
        for (premise, entry) in frame.steps(premise, node) {
            let room = before
                .minus(&Family::mean(&frame.graph, entry, after)?)?
                .minus(&cost(entry)?.into())?;
            self.at(frame, &premise, node, &room)?;
        }
        Ok(())
    }

    /// The values that make each objective least in turn. An objective reads no variable.
    pub fn minimise(self, objectives: &[Family], squares: bool) -> Result<Option<Values>, Limit> {
        let objectives = objectives
            .iter()
            .map(|objective| self.template(&objective.0.as_polynomial().unwrap_or_default()));
        let objectives = objectives.collect::<Result<Vec<_>, _>>()?;
        let System { problem, unknowns, plans, .. } = self;
        Ok(problem.minimise(&objectives, Precision::Near { squares })?.map(|solution| {
            let value = |(name, unknown)| (name, Polynomial::constant(&solution.value(unknown)));
            Values { values: unknowns.into_iter().map(value).collect(), plans }
        }))
    }
}

/// Cuts the range of a goal's one bounded variable in four, or those of two in halves. A lone
/// parameter gets four all the same, since a bound can touch the mean only at a cut.
fn cuts(case: &Case, assigned: &Variables) -> Result<Vec<Atom>, Limit> {
    let mut ranges = Vec::new();
    for name in case.goal.reads() {
        ranges.extend(interval(&case.region, &name)?.map(|ends| (name, ends)));
    }
    let parameters = ranges.iter().filter(|(name, _)| !assigned.contains(name)).count();
    let mut cuts = Vec::new();
    for (name, [low, high]) in ranges.iter().filter(|_| ranges.len() <= 2) {
        let lone = ranges.len() == 1 || (parameters == 1 && !assigned.contains(name));
        for quarter in if lone { &[2, 1, 3][..] } else { &[2] } {
            let part = (&(high - low) * &Rational::whole(*quarter)).over(&Rational::whole(4))?;
            let direction = Polynomial::variable(name);
            cuts.push(Atom { direction, offset: -&(low + &part), strict: false });
        }
    }
    Ok(cuts)
}
