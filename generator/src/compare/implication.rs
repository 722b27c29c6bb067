//! Whether a result of one certificate follows from all the results of another, the premises.
//!
//! Let the premises bound a mean by `lⱼ` from below and `uᵢ` from above, and its sensitivity by
//! `sₖ(x, δ)`. A result follows if:
//!
//! - for `E ≤ u`: `min uᵢ(x) ≤ u(x)` at every input x. A lower bound is the mirror image.
//! - for a sensitivity `s`: `min(sₖ(x, d), sₖ(x′, d), uᵢ(x) − lⱼ(x′))` is at most `s(x, δ)` and
//!   `s(x′, δ)`, for all inputs x ≠ x′ at distance d, and all δ ≥ d.
//! - for two inputs within δ whose means differ by D: the premises rule out every bound `A·δ + B`
//!   that these two do.
//! - for a bound under one scheduler: the premises give it for the same choices, or for all.
//!
//! A tolerance T first moves the result's bound b by `T·|b|` to its weaker side, at each input.

use super::decide::{Decider, Decision, Disjunction, holds, sample_states};
use super::results::{Aspect, Assertion, Results};
use senscert_check::algebra::{Atom, Condition, DELTA, Function, Polynomial, Rational};
use senscert_check::algebra::{Variable, Variables};
use senscert_check::calculus::program::{ITERATIONS, State, evaluate, twinned};
use senscert_check::calculus::rules::copies;
use senscert_check::syntax::parse_function;
use senscert_check::{Difference, Input, Limit, Metric, Scheduled, Side, Verdict, limits};

/// The work that one direction of a comparison may take, and one result within it.
const TOTAL_WORK: usize = 400_000_000;
const RESULT_WORK: usize = 60_000_000;
/// Both get this much more for each piece of a table.
const PIECE_WORK: usize = 40_000;
/// What δ exceeds the distance by.
const SLACK: &str = "@slack";
/// A sample input is paired with those that lie this far from it along one axis, as fractions.
const DISTANCES: [(i32, i32); 5] = [(1, 1), (10, 1), (1, 10), (1000, 1), (1, 1000)];
/// The sample inputs that are paired so.
const PAIRED_SAMPLES: usize = 4;

/// A result that was not shown to follow.
#[derive(Clone, Debug)]
pub struct Gap {
    pub result: Assertion,
    /// `None` if the question was not decided.
    pub counterexample: Option<Counterexample>,
}

/// Where the premises say less than a result does. A part is empty if it does not apply.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Counterexample {
    pub inputs: Vec<Input>,
    pub delta: Option<Rational>,
    /// The result's bound there.
    pub asserted: Option<Rational>,
    /// The best bound that the premises give there, if they give any.
    pub implied: Option<Rational>,
}

type Tested = Result<Decision<Counterexample>, Limit>;

pub struct Implication<'a> {
    premises: &'a Results,
    conclusions: &'a Results,
    /// Where both certificates speak. `Assertion::Domain` answers for any other input.
    domain: Condition,
    inputs: Variables,
    vary: Variables,
    whole: Variables,
    decider: Decider,
    /// Inputs near the edge of the domain and far out in it, once some are needed.
    samples: Option<[Vec<State>; 2]>,
    work: usize,
    result_work: usize,
}

impl<'a> Implication<'a> {
    pub fn new(premises: &'a Results, conclusions: &'a Results) -> Self {
        let (one, other) = (&premises.claims, &conclusions.claims);
        let both = |a: &[String], b: &[String]| a.iter().chain(b).map(|v| v[..].into()).collect();
        let further = (one.domain != other.domain).then(|| other.domain.clone());
        let pieces = || premises.pieces().chain(conclusions.pieces());
        Implication {
            premises,
            conclusions,
            domain: Condition::all([one.domain.clone()].into_iter().chain(further)),
            inputs: both(&one.inputs, &other.inputs),
            vary: both(&one.vary, &other.vary),
            whole: both(&one.integers, &other.integers),
            decider: Decider::default(),
            samples: None,
            work: TOTAL_WORK + PIECE_WORK * pieces().sum::<usize>(),
            result_work: RESULT_WORK + PIECE_WORK * pieces().max().unwrap_or(0),
        }
    }

    /// A conclusion of this kind that does not follow, or else one that is not decided.
    pub fn gap(&mut self, quantity: &str, aspect: Aspect, tolerance: &Rational) -> Option<Gap> {
        let mut undecided = None;
        for result in self.conclusions.about(quantity).filter(|one| one.aspect() == aspect) {
            // The same position may be another `*` in a program that is laid out differently.
            if aspect != Aspect::Scheduled
                && self.premises.about(quantity).any(|premise| premise == result)
            {
                continue;
            }
            let gap = |counterexample| Some(Gap { result: result.clone(), counterexample });
            match self.metered(|this| this.test(quantity, result, tolerance)) {
                Ok(Decision::Holds) => {}
                Ok(Decision::Fails(counterexample)) => return gap(Some(counterexample)),
                Ok(Decision::Unknown) | Err(_) if self.is_settled(quantity, aspect) => {}
                Ok(Decision::Unknown) | Err(_) => undecided = undecided.or_else(|| gap(None)),
            }
        }
        undecided
    }

    /// A checked result is true, and an exact mean implies every true bound on it or on its sensitivity.
    /// That spares a closed form the proofs that are too hard.
    fn is_settled(&self, quantity: &str, aspect: Aspect) -> bool {
        let all = || self.premises.about(quantity);
        let is_exact = |premise: &Assertion| {
            matches!(premise, Assertion::Mean(Side::Lower, mean)
                if mean.is_partial() && all().any(|other| *other == Assertion::Mean(Side::Upper, mean.clone())))
        };
        matches!(aspect, Aspect::Mean(_) | Aspect::Sensitivity) && all().any(is_exact)
    }

    /// The best bounds of the conclusions and of the premises, at sample inputs where both have one.
    pub fn tabulate(&mut self, quantity: &str, side: Side) -> Vec<(Input, [Rational; 2])> {
        let rows = self.metered(|this| {
            let mut rows = Vec::new();
            for state in this.samples()?[0].clone() {
                let input = this.input(&state, Variable::clone);
                let best = |results| best_at(results, quantity, side, &input);
                let pair = best(this.conclusions)?.zip(best(this.premises)?);
                rows.extend(pair.map(|pair| (input, pair.into())));
            }
            Ok(rows)
        });
        rows.unwrap_or_default()
    }

    fn metered<T>(&mut self, job: impl FnOnce(&mut Self) -> Result<T, Limit>) -> Result<T, Limit> {
        let (result, work) = limits::metered(self.work.min(self.result_work), || job(self));
        self.work -= work;
        result
    }

    fn samples(&mut self) -> Result<&[Vec<State>; 2], Limit> {
        let samples = match self.samples.take() {
            Some(samples) => samples,
            // Samples only speed things up, so a domain with too many parts goes without.
            None => sample_states(&self.domain, &self.whole, &self.inputs).unwrap_or_default(),
        };
        limits::spend(1).map(|()| &*self.samples.insert(samples))
    }

    /// The input in a state, where `key` gives the name under which the state has each variable.
    fn input(&self, state: &State, key: impl Fn(&Variable) -> Variable) -> Input {
        let value = |name| state.get(&key(name)).cloned().unwrap_or(Rational::ZERO);
        self.inputs.iter().map(|name| (name.to_string(), value(name))).collect()
    }

    fn test(&mut self, quantity: &str, result: &Assertion, tolerance: &Rational) -> Tested {
        let unless = |follows| match follows {
            true => Decision::Holds,
            false => Decision::Fails(Counterexample::default()),
        };
        let has = |wanted: fn(&Assertion) -> bool| self.premises.about(quantity).any(wanted);
        match result {
            Assertion::Claim(Verdict::Open) => Ok(Decision::Holds),
            Assertion::Claim(Verdict::Refuted(_)) => {
                Ok(unless(has(|premise| matches!(premise, Assertion::Claim(Verdict::Refuted(_))))))
            }
            // These follow only from themselves, and `gap` has looked for that.
            Assertion::Stops | Assertion::Claim(Verdict::Proved) => Ok(unless(false)),
            Assertion::Domain(domain) => self.covers(domain),
            Assertion::Mean(side, bound) => self.mean(quantity, *side, bound, tolerance),
            Assertion::At(input, side, bound) => {
                let implied = best_at(self.premises, quantity, *side, input)?;
                Ok(against(*side, bound, implied, tolerance, vec![input.clone()], None))
            }
            Assertion::Scheduled(bound) => self.scheduled(quantity, bound, tolerance),
            Assertion::Sensitivity(bound) => self.sensitivity(quantity, bound, tolerance),
            Assertion::AtLeast(pair) => {
                let implied = Some(self.least_difference(quantity, pair)?);
                let (inputs, delta) = (pair.inputs.to_vec(), Some(pair.delta.clone()));
                Ok(against(Side::Lower, &pair.difference, implied, tolerance, inputs, delta))
            }
        }
    }

    fn scheduled(&self, quantity: &str, result: &Scheduled, share: &Rational) -> Tested {
        let Scheduled { input, side, bound, .. } = result;
        let (wanted, mut is_met_otherwise) = (self.conclusions.choices(result), false);
        let mut implied = Vec::from_iter(best_at(self.premises, quantity, *side, input)?);
        for premise in self.premises.about(quantity) {
            let Assertion::Scheduled(known) = premise else { continue };
            if (&known.input, known.side) != (input, *side) {
                continue;
            }
            let own = self.premises.choices(known);
            if own.iter().zip(&wanted).all(|(own, wanted)| own.is_none() || own == wanted) {
                implied.push(known.bound.clone());
            } else {
                is_met_otherwise |= meets(*side, bound, &known.bound, share);
            }
        }
        let implied = implied.into_iter().min_by_key(|value| value * &side.sign());
        Ok(match against(*side, bound, implied, share, vec![input.clone()], None) {
            // Conditions that differ may still make the same choices in every run.
            Decision::Fails(_) if is_met_otherwise => Decision::Unknown,
            decision => decision,
        })
    }

    fn covers(&mut self, domain: &Condition) -> Tested {
        let given = Condition::all([domain.clone(), self.premises.claims.domain.negated()?]);
        let question = Disjunction { given, whole: &self.whole, goals: Vec::new() };
        self.decider.decide(&question, &[])?.try_map(|state| {
            let inputs = vec![self.input(&state, Variable::clone)];
            Ok(Counterexample { inputs, ..Counterexample::default() })
        })
    }

    fn mean(&mut self, quantity: &str, side: Side, bound: &Function, share: &Rational) -> Tested {
        // The relaxed bound `b + T·|b|` is the greater of `(1 + T)·b` and `(1 − T)·b`.
        let mut factors = vec![&Rational::ONE + share, &Rational::ONE - share];
        factors.dedup();
        let mut goals = Vec::new();
        for premise in bounds(self.premises, quantity, side)? {
            for factor in &factors {
                goals.push(bound.scaled(factor)?.minus(&premise)?.scaled(&side.sign())?);
            }
        }
        // A bound from one input settles that input, which may be all of a small domain.
        let mut given = vec![self.domain.clone()];
        for premise in self.premises.about(quantity) {
            if let Assertion::At(input, own, value) = premise
                && *own == side
                && meets(side, &evaluate(bound, &state(input))?, value, share)
            {
                given.push(elsewhere(input)?);
            }
        }
        let suspects = self.samples()?.concat();
        let question = Disjunction { given: Condition::all(given), whole: &self.whole, goals };
        self.decider.decide(&question, &suspects)?.try_map(|state| {
            let input = self.input(&state, Variable::clone);
            let implied = best_at(self.premises, quantity, side, &input)?;
            let asserted = Some(evaluate(bound, &state)?);
            Ok(Counterexample { inputs: vec![input], delta: None, asserted, implied })
        })
    }

    fn sensitivity(&mut self, quantity: &str, bound: &Polynomial, share: &Rational) -> Tested {
        let (second, delta) = (copies(&self.vary), Polynomial::variable(&DELTA.into()));
        let mut whole = &self.whole | &self.whole.iter().map(twinned).collect();
        // Equal inputs have equal means, so only those that differ matter. Whole ones differ by 1.
        let differ = match self.vary.is_subset(&self.whole) {
            true => Condition::non_negative(&(&delta - &Polynomial::one())?)?,
            false => Condition::non_negative(&(-&delta)?)?.negated()?,
        };
        let mut premises = Vec::from_iter(self.premises.about(quantity).filter_map(|one| {
            if let Assertion::Sensitivity(known) = one { Some(known.clone().into()) } else { None }
        }));
        let room = |bound: &Polynomial, premises: &[Function]| -> Result<Vec<Function>, Limit> {
            let relaxed = Function::from(bound.scaled(&(&Rational::ONE + share))?);
            premises.iter().map(|premise| relaxed.clone().minus(premise)).collect()
        };

        // Most often the other sensitivities are enough, and that needs no second input.
        let given = Condition::all([self.domain.clone(), differ.clone()]);
        let question = Disjunction { given, whole: &whole, goals: room(bound, &premises)? };
        let (quick, work) =
            limits::metered(RESULT_WORK / 3, || self.decider.decide(&question, &[]));
        limits::spend(work)?;
        if quick == Ok(Decision::Holds) {
            return Ok(Decision::Holds);
        }

        for premise in premises.clone() {
            premises.extend(Some(premise.substitute(&second)?).filter(|other| *other != premise));
        }
        for upper in bounds(self.premises, quantity, Side::Upper)? {
            for lower in bounds(self.premises, quantity, Side::Lower)? {
                premises.push(upper.clone().minus(&lower.substitute(&second)?)?);
            }
        }
        // From here on δ is the distance itself. A bound that may fall as δ grows gets a slack.
        let in_a_term = bound.compounds().any(|(_, term)| term.inner.contains(&DELTA.into()));
        let rises = !in_a_term
            && bound.derivative(&DELTA.into())?.as_constant().is_some_and(|a| !a.is_negative());
        let slack = if rises { Polynomial::default() } else { Polynomial::variable(&SLACK.into()) };
        let reach = (&delta + &slack)?;
        let first = bound.substitute(&[(DELTA.into(), reach.clone())].into())?;
        let mut either = vec![first.clone(), first.substitute(&second)?];
        either.dedup();
        let is_euclid = self.premises.claims.metric == Metric::Euclid && self.vary.len() > 1;
        whole.extend((self.vary.is_subset(&self.whole) && !is_euclid).then(|| DELTA.into()));
        let given = Condition::all([
            self.domain.clone(),
            self.domain.substitute(&second)?,
            differ,
            Condition::non_negative(&slack)?,
            at_distance(&self.vary, is_euclid)?,
        ]);

        let (suspects, mut decision) = (self.sample_pairs()?, Decision::Holds);
        for bound in either {
            let goals = room(&bound, &premises)?;
            let question = Disjunction { given: given.clone(), whole: &whole, goals };
            let state = match self.decider.decide(&question, &suspects)? {
                Decision::Fails(state) => state,
                Decision::Holds => continue,
                Decision::Unknown => {
                    decision = Decision::Unknown;
                    continue;
                }
            };
            let other = |name: &Variable| match self.vary.contains(name) {
                true => twinned(name),
                false => name.clone(),
            };
            return Ok(Decision::Fails(Counterexample {
                inputs: vec![self.input(&state, Variable::clone), self.input(&state, other)],
                delta: Some(evaluate(&reach.into(), &state)?),
                asserted: Some(evaluate(&bound.into(), &state)?),
                implied: values(&premises, &state)?.into_iter().min(),
            }));
        }
        Ok(decision)
    }

    /// States with two inputs that differ in one variable, by δ.
    fn sample_pairs(&mut self) -> Result<Vec<State>, Limit> {
        let [near, far] = self.samples()?.clone();
        let mut pairs = Vec::new();
        for start in near.iter().take(PAIRED_SAMPLES).chain(far.first()) {
            let value = |name| start.get(name).cloned().unwrap_or(Rational::ZERO);
            let mut equal = start.clone();
            equal.extend(self.vary.iter().map(|name| (twinned(name), value(name))));
            for (numerator, denominator) in DISTANCES {
                let delta = Rational::whole(numerator).over(&Rational::whole(denominator))?;
                for name in &self.vary {
                    limits::spend(2 * limits::STORAGE * equal.len())?;
                    pairs.extend([&value(name) + &delta, &value(name) - &delta].map(|moved| {
                        let changes = [(twinned(name), moved), (DELTA.into(), delta.clone())];
                        equal.clone().into_iter().chain(changes).collect()
                    }));
                }
            }
        }
        Ok(pairs)
    }

    /// The least that a true bound `A·δ + B` can be at this pair's δ, by the premises. Such a line
    /// rises, and passes above `(0, 0)` and above each `(δ, difference)` that is proved. So it
    /// passes above their chords too.
    fn least_difference(&self, quantity: &str, pair: &Difference) -> Result<Rational, Limit> {
        let mut points = vec![(Rational::ZERO, Rational::ZERO)];
        for premise in self.premises.about(quantity) {
            if let Assertion::AtLeast(known) = premise {
                points.push((known.delta.clone(), known.difference.clone()));
            }
        }
        let low = best_at(self.premises, quantity, Side::Lower, &pair.inputs[0])?;
        let high = best_at(self.premises, quantity, Side::Upper, &pair.inputs[1])?;
        points.extend(low.zip(high).map(|(low, high)| (pair.delta.clone(), &low - &high)));

        let (before, after): (Vec<_>, Vec<_>) =
            points.iter().partition(|(at, _)| *at <= pair.delta);
        let mut least = Rational::ZERO;
        for (left, start) in before {
            limits::spend(limits::STORAGE * after.len())?;
            least = least.max(start.clone());
            for (right, end) in &after {
                let part = (&pair.delta - left).over(&(right - left))?;
                least = least.max(start + &(&part * &(end - start)));
            }
        }
        Ok(least)
    }
}

/// The bounds on a mean that hold on the whole domain. Some need no certificate: a count is at
/// least 0, and a probability lies between 0 and 1.
fn bounds(results: &Results, quantity: &str, side: Side) -> Result<Vec<Function>, Limit> {
    let mut bounds = Vec::from_iter(results.about(quantity).filter_map(|one| match one {
        Assertion::Mean(own, bound) if *own == side => Some(bound.clone()),
        _ => None,
    }));
    let extreme = |payoff: Function| {
        payoff.terms().values().try_fold(Rational::ZERO, |sum, term| {
            Some(&sum + &(&term.as_constant()? * &side.sign()).max(Rational::ZERO))
        })
    };
    let evident = match (quantity, side) {
        (ITERATIONS, Side::Lower) => Some(Rational::ZERO),
        _ => parse_function(quantity).ok().and_then(extreme),
    };
    bounds.extend(evident.map(|size| Polynomial::constant(&(&size * &side.sign())).into()));
    limits::spend(1).map(|()| bounds)
}

/// The tightest bound that the results put on a mean from one input.
fn best_at(
    results: &Results,
    quantity: &str,
    side: Side,
    input: &Input,
) -> Result<Option<Rational>, Limit> {
    let (state, mut found) = (state(input), Vec::new());
    if holds(&results.claims.domain, &state)? {
        found = values(&bounds(results, quantity, side)?, &state)?;
    }
    found.extend(results.about(quantity).filter_map(|one| match one {
        Assertion::At(at, own, bound) if (at, *own) == (input, side) => Some(bound.clone()),
        _ => None,
    }));
    Ok(found.into_iter().min_by_key(|value| value * &side.sign()))
}

fn values(functions: &[Function], state: &State) -> Result<Vec<Rational>, Limit> {
    functions.iter().map(|function| evaluate(function, state)).collect()
}

fn state(input: &Input) -> State {
    input.iter().map(|(name, value)| (name[..].into(), value.clone())).collect()
}

/// Whether `implied` is as tight as `asserted`, give or take a share of its size.
fn meets(side: Side, asserted: &Rational, implied: &Rational, share: &Rational) -> bool {
    &(implied - asserted) * &side.sign() <= share * &asserted.abs()
}

/// Decides a result that is one number.
fn against(
    side: Side,
    asserted: &Rational,
    implied: Option<Rational>,
    share: &Rational,
    inputs: Vec<Input>,
    delta: Option<Rational>,
) -> Decision<Counterexample> {
    if implied.as_ref().is_some_and(|implied| meets(side, asserted, implied, share)) {
        return Decision::Holds;
    }
    Decision::Fails(Counterexample { inputs, delta, asserted: Some(asserted.clone()), implied })
}

/// The condition that every state but this input meets.
fn elsewhere(input: &Input) -> Result<Condition, Limit> {
    let mut equal = Vec::new();
    for (name, value) in state(input) {
        let gap = (&Polynomial::variable(&name) - &Polynomial::constant(&value))?;
        equal.extend([Condition::non_negative(&(-&gap)?)?, Condition::non_negative(&gap)?]);
    }
    Condition::All(equal).negated()
}

/// The condition that δ > 0 is exactly the distance between the inputs and their twins.
fn at_distance(vary: &Variables, is_euclid: bool) -> Result<Condition, Limit> {
    let delta = Polynomial::variable(&DELTA.into());
    let (mut margins, mut squares) = (Vec::new(), (&delta * &delta)?);
    for name in vary {
        let gap = (&Polynomial::variable(name) - &Polynomial::variable(&twinned(name)))?;
        margins.extend([(&delta - &gap)?, (&delta + &gap)?]);
        squares = (&squares - &(&gap * &gap)?)?;
    }
    // No margin is negative, and one of them is 0. In the Euclidean metric that one is δ² − Σ gap².
    margins.extend(is_euclid.then(|| squares.clone()));
    let tight = if is_euclid { &[squares][..] } else { &margins };
    let reached = tight.iter().map(|margin| Condition::non_negative(&(-margin)?));
    let reached = Condition::Any(reached.collect::<Result<_, _>>()?);
    let within = margins.iter().map(Condition::non_negative).collect::<Result<_, _>>()?;
    // A witness of degree 2 can contradict δ² > 0, but not δ > 0.
    let apart = is_euclid.then(|| Atom::new(&(&delta * &delta)?, true).map(Condition::Atom));
    Ok(Condition::all([Condition::All(within), reached].into_iter().chain(apart.transpose()?)))
}
