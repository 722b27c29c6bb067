//! Decides whether `max(g₁, …, gₖ) ≥ 0` wherever a condition holds, by case splitting.
//!
//! The goals are piecewise polynomials. The statement is true exactly if no state meets the
//! condition and has every goal below 0, so the search looks for such a state:
//!
//! 1. A goal that is linear on the current case joins its hypotheses, as `g < 0`.
//! 2. The case is closed if its hypotheses contradict each other (Farkas' lemma).
//! 3. While a guard is open, the case is split on it.
//! 4. Then a point of the case is sought, and failing that a proof that a curved goal is at least
//!    0 on it. A point with a fraction for a whole variable splits the case (branch and bound).
//!
//! Neither answer trusts the search. The checker confirms each witness, and a counterexample is
//! evaluated exactly. This is the only file of `compare` that calls the search.

use crate::numeric::number::to_checker;
use crate::positivity::cases::{Seeker, plan};
use crate::positivity::{Prover, sample};
use crate::search::analysis::probes;
use senscert_check::algebra::{Atom, Condition, Function, Polynomial, Rational, Region, Variables};
use senscert_check::calculus::certificate::{Argument, Layout, Lemma};
use senscert_check::calculus::program::{State, evaluate};
use senscert_check::calculus::proof::{Case, Exact, Judge, Witnesses};
use senscert_check::kernel::{self, Goal};
use senscert_check::{Error, Limit, limits};

/// The work that one search for a witness may take, so that it leaves some for the other cases.
const WITNESS_WORK: usize = 8_000_000;
/// The points of a case that are tried as counterexamples.
const POINTS: usize = 4;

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
        let mut open = Vec::from_iter(start.map(|case| (case, question.goals.clone())));
        let mut decision = Decision::Holds;
        while let Some((case, goals)) = open.pop() {
            let Some((case, goals)) = self.narrow(case, &goals)? else { continue };
            let mut split = open_guard(&case, &goals);
            if split.is_none() {
                let curved = Vec::from_iter(goals.iter().filter_map(Function::as_polynomial));
                let Some(violated) = case.assume(&all_negative(&curved)?)? else { continue };
                let points = points(&violated.region)?;
                if let Some(state) = question.first_violation(&points)? {
                    return Ok(Decision::Fails(state));
                }
                split = fraction(&points, question.whole)?;
                if split.is_none() && !self.closes(&case, &curved)? {
                    decision = Decision::Unknown;
                }
            }
            let Some(atom) = split else { continue };
            for side in [atom.negated()?, atom] {
                open.extend(case.assume(&Condition::Atom(side))?.map(|half| (half, goals.clone())));
            }
        }
        Ok(decision)
    }

    /// Steps 1 and 2. It gives the case with the goals that are left, or `None` if it is closed.
    fn narrow<'a>(
        &mut self,
        mut case: Case<'a>,
        goals: &[Function],
    ) -> Result<Option<(Case<'a>, Vec<Function>)>, Limit> {
        let mut left = goals.to_vec();
        // A new hypothesis may decide a guard, and so make another goal linear.
        loop {
            let mut linear = Vec::new();
            for goal in std::mem::take(&mut left) {
                let goal = goal.on(&case.region)?;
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
        if let Some(terms) = plan::refutation(&mut self.0, &case.region)?
            && kernel::check(&case.region, &Goal::absurd(), &terms)?.is_ok()
        {
            return Ok(None);
        }
        Ok(Some((case, left)))
    }

    /// Whether some goal is shown to be at least 0 on all the case, or wherever the others are not.
    fn closes(&mut self, case: &Case, curved: &[Polynomial]) -> Result<bool, Limit> {
        let mut attempts = Vec::from_iter(curved.iter().map(|goal| (Vec::new(), goal)));
        for goal in curved.iter().filter(|_| curved.len() > 1) {
            attempts.push((curved.iter().filter(|other| *other != goal).cloned().collect(), goal));
        }
        for (others, goal) in attempts {
            let Some(rest) = case.assume(&all_negative(&others)?)? else { return Ok(true) };
            // A point at which this goal fails spares the search for its witness.
            let below = rest.assume(&all_negative(std::slice::from_ref(goal))?)?;
            let Some(below) = below else { return Ok(true) };
            if points(&below.region)?.is_empty()
                && self.proves(Case { goal: goal.clone().into(), ..rest })?
            {
                return Ok(true);
            }
        }
        Ok(curved.is_empty() && self.proves(case.absurd()?)?)
    }

    /// Whether the search finds a witness for the case, and the checker accepts it.
    fn proves(&mut self, case: Case) -> Result<bool, Limit> {
        let (proved, work) = limits::metered(WITNESS_WORK, || -> Result<(), Error> {
            let plans = &Default::default();
            let mut seeker = Seeker { prover: &mut self.0, plans, paper: None, found: Vec::new() };
            seeker.decide("goal", case.clone())?;
            // Only the witnesses of this lemma are read.
            let by = Argument::Setting(Layout::default());
            let lemma = Lemma { name: String::new(), by, witnesses: seeker.found };
            Witnesses::new(&lemma, &mut Exact)?.decide("goal", case)
        });
        limits::spend(work).map(|()| proved.is_ok())
    }
}

impl Disjunction<'_> {
    fn first_violation(&self, states: &[State]) -> Result<Option<State>, Limit> {
        'states: for state in states {
            let is_whole = |name| state.get(name).is_none_or(Rational::is_whole);
            if self.whole.iter().all(is_whole) && holds(&self.given, state)? {
                for goal in &self.goals {
                    if !evaluate(goal, state)?.is_negative() {
                        continue 'states;
                    }
                }
                return Ok(Some(state.clone()));
            }
        }
        Ok(None)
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
    let found = probes::of(domain, whole, inputs)?;
    Ok([found.near, found.far.into_iter().map(|[far, _]| far).collect()])
}

fn points(region: &Region) -> Result<Vec<State>, Limit> {
    let exact = |point: sample::State| {
        State::from_iter(point.into_iter().map(|(name, value)| (name, to_checker(&value))))
    };
    Ok(sample::points(region, &Variables::new(), POINTS)?.into_iter().map(exact).collect())
}

fn all_negative(values: &[Polynomial]) -> Result<Condition, Limit> {
    let negative = |value| Condition::non_negative(value)?.negated();
    values.iter().map(negative).collect::<Result<_, _>>().map(Condition::All)
}

/// An atom of the hypothesis if one is open. Or else the middle one of the goals' guards, so that
/// many parallel guards give a shallow tree.
fn open_guard(case: &Case, goals: &[Function]) -> Option<Atom> {
    let guards = goals.iter().flat_map(|goal| goal.terms().keys());
    let mut atoms = Vec::from_iter(guards.flat_map(Region::atoms));
    atoms.sort();
    case.rest.atoms().first().or(atoms.get(atoms.len() / 2)).map(|&atom| atom.clone())
}

/// `x > v`, for a whole variable x that has the fraction v at the first point. Rounding then cuts
/// the point off from both halves.
fn fraction(points: &[State], whole: &Variables) -> Result<Option<Atom>, Limit> {
    let mut values = points.first().into_iter().flatten();
    let found = values.find(|(name, value)| whole.contains(*name) && !value.is_whole());
    let above = |(name, value)| {
        Atom::new(&(&Polynomial::variable(name) - &Polynomial::constant(value))?, true)
    };
    found.map(above).transpose()
}
