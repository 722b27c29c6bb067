//! Decides whether `max(g₁, …, gₖ) ≥ 0` wherever a condition holds, by case splitting.
//!
//! The goals are piecewise polynomials. The statement is true exactly if no state meets the
//! condition and has every goal below 0, so the search looks for such a state:
//!
//! 1. A goal that is linear on the current case joins its hypotheses, as `g < 0`.
//! 2. The case is closed if its hypotheses contradict each other (Farkas' lemma).
//! 3. While a guard is open, the case is split on it. After that it gets the facts about its
//!    terms, and each quotient is multiplied out.
//! 4. Then a few points of the case are tried, and failing that a witness for its curved goals.
//! 5. If neither settles it, the case is bisected (branch and bound). That brings new points, makes
//!    witnesses easier to find, and cuts off fractions of whole variables.
//!
//! Neither answer trusts the search. The checker confirms each witness, and a counterexample is
//! evaluated exactly. This is the only file of `compare` that calls the search.

use super::terms::{self, Clearing};
use crate::analysis::samples;
use crate::positivity::cases::{WitnessSearch, plan};
use crate::positivity::{Prover, sample};
use senscert_check::algebra::{Atom, Condition, Function, Polynomial, Rational, Region};
use senscert_check::algebra::{Variable, Variables};
use senscert_check::calculus::certificate::{Argument, Layout, Lemma};
use senscert_check::calculus::program::{State, evaluate};
use senscert_check::calculus::proof::{Case, Exact, Judge, Witnesses};
use senscert_check::kernel::{self, Goal};
use senscert_check::{Error, Limit, limits};
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// The work that one search for a witness may take, so that it leaves some for the other cases.
const WITNESS_WORK: usize = 4_000_000;
/// The work for trying points, and what each piece of the goals adds to it. A power far out in the
/// domain would take all that there is.
const POINT_WORK: usize = 2_000_000;
const POINT_WORK_PER_PIECE: usize = 2_000;
/// How often a case may be bisected.
const MAX_DEPTH: usize = 24;
/// The points of an unbounded case lie this far along its ray.
const REACHES: [u32; 4] = [1, 30, 1_000, 1_000_000];
/// A counterexample is easier to read if its values are multiples of 1/n, for one of these n.
const GRIDS: [u32; 4] = [1, 10, 1_000, 1_000_000];

/// At every state that meets `given`, and is whole in `whole`, some goal is at least 0.
pub struct Disjunction<'a> {
    pub given: Condition,
    pub whole: &'a Variables,
    pub goals: Vec<Function>,
}

#[derive(Debug, PartialEq)]
pub enum Decision<T> {
    Holds,
    Fails(T),
    Unknown,
}

impl<T> Decision<T> {
    pub fn try_map<U>(
        self,
        change: impl FnOnce(T) -> Result<U, Limit>,
    ) -> Result<Decision<U>, Limit> {
        Ok(match self {
            Decision::Holds => Decision::Holds,
            Decision::Fails(evidence) => Decision::Fails(change(evidence)?),
            Decision::Unknown => Decision::Unknown,
        })
    }
}

/// A case, with the goals that are left on it.
type Subcase<'a> = (Case<'a>, Vec<Function>);

/// How a case was reached.
#[derive(Clone, Copy, Default)]
struct Descent {
    /// How often it was bisected.
    depth: usize,
    has_facts: bool,
}

#[derive(Default)]
pub struct Decider(Prover);

impl Decider {
    /// `suspects` are tried as counterexamples first, in order. They need not meet the condition.
    pub fn decide(
        &mut self,
        question: &Disjunction,
        suspects: &[State],
    ) -> Result<Decision<State>, Limit> {
        if let Some(state) = question.first_violation(suspects)? {
            return Ok(Decision::Fails(state));
        }
        let start = Case::new(question.whole, &question.given, &Function::default())?;
        let goals = question.goals.iter().map(|goal| goal.clone().in_pieces());
        let goals = goals.collect::<Result<Vec<_>, _>>()?;
        let mut open = VecDeque::from_iter(start.map(|case| (case, goals, Descent::default())));
        let mut decision = Decision::Holds;
        while let Some((case, goals, mut descent)) = open.pop_front() {
            let Some((case, goals)) = self.narrow(case, &goals)? else { continue };
            if let Some(parts) = simpler(&case, &goals, &mut descent)? {
                parts.into_iter().for_each(|(case, goals)| open.push_front((case, goals, descent)));
                continue;
            }
            let depth = descent.depth;
            let curved = Vec::from_iter(goals.iter().filter_map(Function::as_polynomial));
            let Some(violated) = case.assume(&all_negative(&curved)?)? else { continue };
            let points = landmarks(&case.region)?;
            let mut found = question.first_violation(&points)?;
            if found.is_none() && self.closes(&case, &violated, &curved, &points)? {
                continue;
            } else if found.is_none() && depth == 0 {
                // Landmarks miss a curved hypothesis, and leave a variable that has none at 0.
                let points = || sample::points(&violated.region, &Variables::new(), GRIDS.len());
                let random = within(POINT_WORK, points)?.unwrap_or_default();
                found = question
                    .first_violation(&Vec::from_iter(random.iter().map(sample::to_state)))?;
            }
            if let Some(state) = found {
                return question.simplified(state).map(Decision::Fails);
            }
            match bisector(&violated, &points, depth)? {
                // The halves wait for all other cases, so that one hard case cannot take all the work.
                Some(cut) => {
                    descent.depth += 1;
                    open.extend(halves(&case, cut)?.map(|h| (h, goals.clone(), descent)))
                }
                None => decision = Decision::Unknown,
            }
        }
        Ok(decision)
    }

    /// Steps 1 and 2. It gives the case with the goals that are left, or `None` if it is closed.
    fn narrow<'a>(
        &mut self,
        mut case: Case<'a>,
        goals: &[Function],
    ) -> Result<Option<Subcase<'a>>, Limit> {
        let mut left = goals.to_vec();
        // A new hypothesis may decide a guard, and so make another goal linear.
        loop {
            let (mut linear, pinned) = (Vec::new(), terms::pinned(&case)?);
            if !pinned.is_empty()
                && case.region.atoms().iter().any(has_term)
                && let Some(folded) = affordable(case.region.condition().substitute(&pinned))?
            {
                let Some(narrowed) = case.assume(&folded)? else { return Ok(None) };
                case = narrowed;
            }
            for goal in std::mem::take(&mut left) {
                let mut goal = goal.on(&case.region)?;
                if !pinned.is_empty() {
                    goal = affordable(goal.substitute(&pinned))?.unwrap_or(goal);
                }
                match goal.as_polynomial().filter(|value| value.degree() <= 1) {
                    Some(value) => linear.push(value),
                    None => left.push(goal),
                }
            }
            if linear.is_empty() {
                break;
            }
            let Some(narrowed) = case.assume(&all_negative(&linear)?)? else { return Ok(None) };
            case = narrowed;
        }
        // A box is never empty, and a table has thousands of them.
        let is_box = case
            .region
            .atoms()
            .iter()
            .all(|atom| atom.direction.terms().len() == 1 && atom.direction.degree() == 1);
        if !is_box
            && let Some(terms) = plan::refutation(&mut self.0, &case.region)?
            && kernel::check(&case.region, &Goal::absurd(), &terms)?.is_ok()
        {
            return Ok(None);
        }
        Ok(Some((case, left)))
    }

    /// Whether one goal is shown to be at least 0 on all the case, or else `violated` to be empty.
    fn closes(
        &mut self,
        case: &Case,
        violated: &Case,
        curved: &[Polynomial],
        points: &[State],
    ) -> Result<bool, Limit> {
        for goal in curved {
            let (given, goal) = (case.region.condition(), Function::from(goal.clone()));
            let alone = Disjunction { given, whole: &Variables::new(), goals: vec![goal.clone()] };
            // A point at which this goal fails spares the search for its witness.
            if alone.first_violation(points)?.is_none()
                && self.proves(Case { goal, ..case.clone() })?
            {
                return Ok(true);
            }
        }
        Ok(curved.len() != 1 && self.proves(violated.absurd()?)?)
    }

    /// Whether the search finds a witness for the case, and the checker accepts it.
    fn proves(&mut self, case: Case) -> Result<bool, Limit> {
        let (proved, work) = limits::metered(WITNESS_WORK, || -> Result<(), Error> {
            let plans = &Default::default();
            let mut search =
                WitnessSearch { prover: &mut self.0, plans, paper: None, found: Vec::new() };
            search.decide("goal", case.clone())?;
            // Only the witnesses of this lemma are read.
            let by = Argument::Setting(Layout::default());
            let lemma = Lemma { name: String::new(), by, witnesses: search.found };
            Witnesses::new(&lemma, senscert_check::syntax::Version::Terms, &mut Exact)?
                .decide("goal", case)
        });
        limits::spend(work).map(|()| proved.is_ok())
    }
}

impl Disjunction<'_> {
    /// The counterexample on the coarsest grid on which it still is one.
    fn simplified(&self, state: State) -> Result<State, Limit> {
        let mut rounded = Vec::new();
        for (grid, up) in GRIDS.into_iter().flat_map(|grid| [(grid, 0), (grid, 1)]) {
            let (grid, up) = (Rational::whole(grid), Rational::whole(up));
            let mut near = state.clone();
            for value in near.values_mut().filter(|value| !(&**value * &grid).is_whole()) {
                *value = (&(&*value * &grid).floor() + &up).over(&grid)?;
            }
            rounded.push(near);
        }
        Ok(self.first_violation(&rounded)?.unwrap_or(state))
    }

    fn first_violation(&self, states: &[State]) -> Result<Option<State>, Limit> {
        let pieces: usize = self.goals.iter().map(|goal| goal.terms().len()).sum();
        let work = POINT_WORK + POINT_WORK_PER_PIECE * (pieces + self.given.atoms().len());
        for state in states {
            // Only the variables decide what a term is, whatever else a suspect holds.
            let mut state = state.clone();
            state.retain(|name, _| name.compound().is_none());
            if within(work, || self.is_violated(&state))? == Some(true) {
                return Ok(Some(state));
            }
        }
        Ok(None)
    }

    fn is_violated(&self, state: &State) -> Result<bool, Limit> {
        let is_whole = |name| state.get(name).is_none_or(Rational::is_whole);
        let mut is_violated = self.whole.iter().all(is_whole) && holds(&self.given, state)?;
        for goal in &self.goals {
            is_violated = is_violated && evaluate(goal, state)?.is_negative();
        }
        Ok(is_violated)
    }
}

/// `None` for a value that is too large, as a power far out in the domain is.
fn affordable<T>(value: Result<T, Limit>) -> Result<Option<T>, Limit> {
    match value {
        Err(Limit::Work) => Err(Limit::Work),
        other => Ok(other.ok()),
    }
}

/// `None` if the job passes a limit, or takes more than this work.
fn within<T>(work: usize, job: impl FnOnce() -> Result<T, Limit>) -> Result<Option<T>, Limit> {
    let (result, spent) = limits::metered(work, job);
    limits::spend(spent).map(|()| result.ok())
}

fn has_term(atom: &Atom) -> bool {
    atom.direction.compounds().next().is_some()
}

/// Step 3. The cases that together ask the same as this one, or `None` if it is as simple as it gets.
fn simpler<'a>(
    case: &Case<'a>,
    goals: &[Function],
    descent: &mut Descent,
) -> Result<Option<Vec<Subcase<'a>>>, Limit> {
    let with_goals = |case| (case, goals.to_vec());
    let split = |atom| Ok(Some(halves(case, atom)?.map(with_goals).collect()));
    if let Some(guard) = open_guard(case, goals) {
        return split(guard);
    } else if !std::mem::replace(&mut descent.has_facts, true) {
        let facts = terms::facts(case, goals)?;
        if !facts.is_empty() {
            return Ok(Some(Vec::from_iter(case.assume(&Condition::all(facts))?.map(with_goals))));
        }
    }
    match terms::clear(case, goals)? {
        Some(Clearing::Split(sign)) => split(sign),
        Some(Clearing::Cleared(left)) => Ok(Some(Vec::from_iter(left))),
        None => Ok(None),
    }
}

/// Whether a state meets a condition. A variable that the state lacks is 0.
pub fn holds(condition: &Condition, state: &State) -> Result<bool, Limit> {
    let constants = condition.reads().into_iter().map(|name| {
        let value = state.get(&name).map(Polynomial::constant).unwrap_or_default();
        (name, value)
    });
    Ok(condition.substitute(&constants.collect())?.given(&Region::default())? == Condition::TRUE)
}

/// States of the domain, simple ones first, and states far out in it.
pub fn sample_states(
    domain: &Condition,
    whole: &Variables,
    inputs: &Variables,
) -> Result<[Vec<State>; 2], Limit> {
    let found = samples::of(domain, whole, inputs)?;
    Ok([found.near, found.far.into_iter().map(|[far, _]| far).collect()])
}

/// Points of the polyhedron of a region's linear hypotheses: an inner one first, then some far along
/// its ray, and each vertex with a point just inside it.
fn landmarks(region: &Region) -> Result<Vec<State>, Limit> {
    let Some(outline) = sample::VertexSet::of(region)? else { return Ok(Vec::new()) };
    let (centre, ray) = (sample::to_state(&outline.centre), sample::to_state(&outline.ray));
    let along = |reach: u32| {
        let moved = centre.iter().zip(ray.values());
        State::from_iter(
            moved.map(|((name, at), step)| (name.clone(), at + &(step * &Rational::whole(reach)))),
        )
    };
    let mut points = Vec::from(REACHES.map(along));
    points.dedup();
    let inner = along(1);
    for vertex in outline.vertices.iter().map(sample::to_state) {
        let (mut at, mut inside) = (inner.clone(), inner.clone());
        for (name, value) in vertex {
            let inward = (&inner[&name] - &value).over(&Rational::whole(1000))?;
            inside.insert(name.clone(), &value + &inward);
            at.insert(name, value);
        }
        points.extend([at, inside]);
    }
    Ok(points)
}

fn halves<'a>(case: &Case<'a>, atom: Atom) -> Result<impl Iterator<Item = Case<'a>>, Limit> {
    let below = case.assume(&Condition::Atom(atom.negated()?))?;
    Ok(below.into_iter().chain(case.assume(&Condition::Atom(atom))?))
}

fn all_negative(values: &[Polynomial]) -> Result<Condition, Limit> {
    let negative = |value| Condition::non_negative(value)?.negated();
    values.iter().map(negative).collect::<Result<_, _>>().map(Condition::All)
}

/// An atom of the hypothesis if one is open. Or else the middle one of the most parallel guards of
/// the goals, so that a table gives a shallow tree.
fn open_guard(case: &Case, goals: &[Function]) -> Option<Atom> {
    let guards = goals.iter().flat_map(|goal| goal.terms().keys());
    if let Some(&atom) = case.rest.atoms().first() {
        return Some(atom.clone());
    }
    let mut parallel = BTreeMap::<_, BTreeSet<_>>::new();
    for atom in guards.flat_map(Region::atoms) {
        parallel.entry(&atom.direction).or_default().insert(atom);
    }
    let most = parallel.into_values().max_by_key(BTreeSet::len)?;
    most.iter().nth(most.len() / 2).map(|&atom| atom.clone())
}

/// `x > v`, where x has the value v at the inner point. It takes in turn the variables that a curved
/// atom or a term reads, and the whole ones that have a fraction there. `None` if bisecting cannot help.
fn bisector(violated: &Case, points: &[State], depth: usize) -> Result<Option<Atom>, Limit> {
    let Some(inner) = points.first().filter(|_| depth < MAX_DEPTH) else { return Ok(None) };
    let value = |name: &Variable| inner.get(name).cloned().unwrap_or(Rational::ZERO);
    let curved =
        violated.region.atoms().iter().filter(|atom| atom.direction.degree() > 1 || has_term(atom));
    let fractions = violated.whole.iter().filter(|name| !value(name).is_whole());
    let names =
        BTreeSet::from_iter(curved.flat_map(|atom| atom.direction.reads()).chain(fractions));
    let above = |name: &&Variable| {
        Atom::new(&(&Polynomial::variable(name) - &Polynomial::constant(&value(name)))?, true)
    };
    names.iter().cycle().nth(depth).map(above).transpose()
}
