//! Holds a certificate's results against what its lemmas prove.

use super::certificate::Finding;
use super::program::{ITERATIONS, State, evaluate};
use super::rules::{Fact, Theory};
use super::verdict::stated;
use crate::algebra::{Atom, DELTA, Function, Polynomial, Rational, Variable, Variables};
use crate::claims::{
    Bounds, Claims, Difference, Input, LocalSensitivity, OutputClaim, Scheduled, Scheduler,
    Sensitivity, Verdict,
};
use crate::syntax::Claim;
use crate::{Error, Limit, Premise, Side, limits, reader::Reader};

/// A result that is confirmed.
pub(super) enum Confirmed {
    Fact(Fact),
    Scheduled(Function, Scheduled),
    Apart { payoff: Function, inputs: [State; 2], delta: Rational, difference: Rational },
}

pub fn claims(theory: &Theory, findings: &[Finding]) -> Result<Claims, Error> {
    let (subject, program) = (theory.subject, theory.subject.program);
    let mut results = Vec::new();
    for (number, finding) in (1..).zip(findings) {
        limits::spend(2 * limits::STORAGE * subject.variables.len())?;
        let reader = subject.reader(&format!("result {number}"), &subject.variables);
        results.extend(confirm(theory, &reader, finding)?);
    }
    let among = |chosen: &Variables| {
        Vec::from_iter(
            program.variables.iter().filter(|name| chosen.contains(*name)).map(ToString::to_string),
        )
    };
    let mut claims = Claims {
        program: program.to_string(),
        inputs: among(&subject.inputs),
        vary: among(&subject.vary),
        metric: program.metric,
        domain: subject.domain.clone(),
        integers: among(&(&subject.inputs & &program.integers)),
        stops: findings.iter().any(|finding| matches!(finding, Finding::Stops)),
        loops: theory.loops.clone(),
        iterations: Bounds::default(),
        outputs: Vec::new(),
        stated: (1..)
            .zip(&program.claims)
            .map(|(number, claim)| stated(theory, number, claim, &results))
            .collect::<Result<_, _>>()?,
        names: program.names.clone(),
        has_choices: program.choices().next().is_some(),
        may_narrow: !program.claims.is_empty() && !subject.implies(&subject.domain)?,
    };
    if !claims.stops
        && !claims.stated.iter().any(|stated| matches!(stated.verdict, Verdict::Refuted(_)))
    {
        return Err(Error::Premise("results".into(), Premise::Missing("`Stops`, or a disproof")));
    }
    results.into_iter().try_for_each(|result| list(&mut claims, result, &program.claims))?;
    Ok(claims)
}

fn confirm(theory: &Theory, reader: &Reader, finding: &Finding) -> Result<Vec<Confirmed>, Error> {
    let (subject, place) = (theory.subject, &reader.place);
    let mean = |of: &str, side, bound: &str| -> Result<_, Error> {
        Ok(Fact::Mean {
            payoff: theory.payoff(place, of)?,
            side,
            bound: reader.function(bound)?,
            input: None,
        })
    };
    let facts = match finding {
        Finding::Stops => {
            return reader.ensure(theory.stops, Premise::Unproved).map(|()| Vec::new());
        }
        Finding::Exactly { of, mean: value } => {
            vec![mean(of, Side::Lower, value)?, mean(of, Side::Upper, value)?]
        }
        Finding::Bound { of, side, bound } => vec![mean(of, *side, bound)?],
        Finding::Sensitivity { of, rule, bound } => {
            let (payoff, bound) =
                (theory.payoff(place, of)?, theory.local(place, bound, &Variables::new())?);
            vec![Fact::Sensitivity { payoff, rule: *rule, bound }]
        }
        Finding::BoundAt { of, input, side, bound, scheduler } => {
            let (payoff, input, bound) =
                (theory.payoff(place, of)?, subject.input(place, input)?, reader.number(bound)?);
            let known = best(theory, reader, (&payoff, *side), &input, scheduler.as_ref())?;
            reader.ensure(!(&(&bound - &known) * &side.sign()).is_negative(), Premise::Unproved)?;
            if let Some(setting) = scheduler {
                let choices = copied(&theory.cited(place, setting)?.scheduler)?;
                let found = Scheduled { input: named(&input), side: *side, bound, choices };
                return Ok(vec![Confirmed::Scheduled(payoff, found)]);
            }
            let bound = Polynomial::constant(&bound).into();
            return Ok(vec![Confirmed::Fact(Fact::Mean {
                payoff,
                side: *side,
                bound,
                input: Some(input),
            })]);
        }
        Finding::Apart { of, inputs: (first, second), delta, difference } => {
            let (payoff, inputs) = (
                theory.payoff(place, of)?,
                [subject.input(place, first)?, subject.input(place, second)?],
            );
            let (delta, difference) = (reader.number(delta)?, reader.number(difference)?);
            let second =
                inputs[1].iter().map(|(name, value)| (name.clone(), Polynomial::constant(value)));
            let close =
                Function::from(Polynomial::one()).within(&subject.pair(&second.collect())?)?;
            reader.ensure(
                evaluate(&close, &with_delta(&inputs[0], &delta))?.is_positive(),
                Premise::Distance,
            )?;
            let (low, high) = (
                best(theory, reader, (&payoff, Side::Lower), &inputs[0], None)?,
                best(theory, reader, (&payoff, Side::Upper), &inputs[1], None)?,
            );
            reader.ensure(&low - &high >= difference, Premise::Unproved)?;
            return Ok(vec![Confirmed::Apart { payoff, inputs, delta, difference }]);
        }
    };
    reader.ensure(
        facts.iter().all(|fact| theory.all().any(|known| known == fact)),
        Premise::Unproved,
    )?;
    let bound = match &facts[0] {
        Fact::Sensitivity { bound, .. } => &bound.clone().into(),
        Fact::Mean { bound, .. } => bound,
        _ => &Function::default(),
    };
    let defines = |known: &Fact| matches!(known, Fact::Defined(own) if own == bound);
    reader.ensure(!bound.is_partial() || theory.all().any(defines), Premise::Undefined)?;
    Ok(facts.into_iter().map(Confirmed::Fact).collect())
}

/// The tightest bound that any lemma puts on the mean from one input: for every scheduler, or else
/// for that of the setting called `scheduler`.
fn best(
    theory: &Theory,
    reader: &Reader,
    (of, wanted): (&Function, Side),
    at: &State,
    scheduler: Option<&String>,
) -> Result<Rational, Error> {
    let mut values = Vec::new();
    for fact in theory.all() {
        limits::spend(at.len())?;
        let fact = match (fact, scheduler) {
            (Fact::Scheduled(setting, fact), Some(named)) if setting == named => fact,
            (_, Some(_)) => continue,
            (_, None) => fact,
        };
        if let Fact::Mean { payoff, side, bound, input } = fact
            && (payoff, *side) == (of, wanted)
            && input.as_ref().is_none_or(|input| input == at)
        {
            values.push(evaluate(bound, at)?);
        }
    }
    values
        .into_iter()
        .min_by_key(|value| value * &wanted.sign())
        .ok_or_else(|| reader.broken(Premise::Unproved))
}

pub(super) fn with_delta(input: &State, delta: &Rational) -> State {
    input.clone().into_iter().chain([(DELTA.into(), delta.clone())]).collect()
}

/// Copies are paid for, since each result and each claim may keep one.
pub(super) fn copied(scheduler: &Scheduler) -> Result<Scheduler, Limit> {
    let copy = |atom: &Atom| limits::spend(2 * limits::STORAGE).map(|()| atom.clone());
    scheduler.iter().map(|(at, when)| Ok((*at, when.map(&copy)?))).collect()
}

pub(super) fn named(state: &State) -> Input {
    state.iter().map(|(name, value)| (name.to_string(), value.clone())).collect()
}

/// Of several bounds of one kind on one side, the first is the one that is shown. A second polynomial
/// counts as piecewise, unless it repeats what is `stated`.
fn list(claims: &mut Claims, result: Confirmed, stated: &[Claim]) -> Result<(), Limit> {
    limits::spend(claims.outputs.len() + stated.len())?;
    match result {
        Confirmed::Fact(Fact::Mean { payoff, side, bound, input }) => {
            let bounds = claims.bounds(&payoff);
            let (plain, piecewise) = match side {
                Side::Lower => (&mut bounds.lower, &mut bounds.piecewise_lower),
                Side::Upper => (&mut bounds.upper, &mut bounds.piecewise_upper),
            };
            match (input, bound.as_polynomial().filter(|_| bound.compounds().next().is_none())) {
                (Some(input), _) => {
                    bounds.at.push((named(&input), side, evaluate(&bound, &input)?))
                }
                (None, Some(polynomial)) if plain.is_none() => *plain = Some(polynomial),
                (None, Some(again)) if stated.iter().any(|claim| claim.bound == again) => {}
                (None, _) => _ = piecewise.get_or_insert(bound),
            }
        }
        Confirmed::Scheduled(payoff, found) => claims.bounds(&payoff).scheduled.push(found),
        Confirmed::Fact(Fact::Sensitivity { payoff, rule, bound }) => {
            let (output, delta) = (claims.output(&payoff), Variable::from(DELTA));
            if !bound.is_affine_in_distance() {
                output.local_sensitivity.push(LocalSensitivity { rule, bound });
            } else {
                output.sensitivity.push(Sensitivity {
                    rule,
                    a: bound.coefficient(&[delta]),
                    b: bound.coefficient(&[]),
                });
            }
        }
        Confirmed::Apart { payoff, inputs, delta, difference } => {
            claims.output(&payoff).at_least.push(Difference {
                inputs: inputs.each_ref().map(named),
                delta,
                difference,
            });
        }
        Confirmed::Fact(_) => {}
    }
    Ok(())
}

impl Claims {
    fn bounds(&mut self, payoff: &Function) -> &mut Bounds {
        let counts = *payoff == Polynomial::variable(&ITERATIONS.into()).into();
        if counts { &mut self.iterations } else { &mut self.output(payoff).bounds }
    }

    fn output(&mut self, payoff: &Function) -> &mut OutputClaim {
        let variable = payoff.to_string();
        let index =
            self.outputs.iter().position(|output| output.variable == variable).unwrap_or_else(
                || {
                    self.outputs.push(OutputClaim { variable, ..OutputClaim::default() });
                    self.outputs.len() - 1
                },
            );
        &mut self.outputs[index]
    }
}
