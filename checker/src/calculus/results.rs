//! Holds a certificate's results against what its lemmas prove, and the author's claims against
//! those results.

use super::certificate::Finding;
use super::program::{ITERATIONS, State, evaluate};
use super::rules::{Fact, Theory};
use crate::algebra::{DELTA, Function, Polynomial, Rational, Variable, Variables};
use crate::claims::{
    Bounds, Claims, Difference, Input, LocalSensitivity, OutputClaim, Sensitivity, Stated, Verdict,
};
use crate::syntax::{Claim, Quantity};
use crate::{Error, Limit, Premise, Side, limits, reader::Reader};

/// A result that is confirmed.
enum Confirmed {
    Fact(Fact),
    Apart { payoff: Function, inputs: [State; 2], delta: Rational, difference: Rational },
}

pub fn claims(theory: &Theory, findings: &[Finding]) -> Result<Claims, Error> {
    let (subject, program) = (theory.subject, theory.subject.program);
    let mut results = Vec::new();
    for (number, finding) in (1..).zip(findings) {
        limits::spend(2 * limits::STORAGE * subject.variables.len())?;
        let reader = Reader { place: format!("result {number}"), variables: &subject.variables };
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
        stated: program
            .claims
            .iter()
            .map(|claim| stated(claim, &results))
            .collect::<Result<_, _>>()?,
        names: program.names.clone(),
        has_choices: program.has_choices(),
        may_narrow: !program.claims.is_empty() && !subject.assumes_domain()?,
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
        Finding::BoundAt { of, input, side, bound } => {
            let (payoff, input, bound) =
                (theory.payoff(place, of)?, subject.input(place, input)?, reader.number(bound)?);
            let room = &(&bound - &best(theory, reader, &payoff, *side, &input)?) * &side.sign();
            reader.ensure(!room.is_negative(), Premise::Unproved)?;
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
                best(theory, reader, &payoff, Side::Lower, &inputs[0])?,
                best(theory, reader, &payoff, Side::Upper, &inputs[1])?,
            );
            reader.ensure(&low - &high >= difference, Premise::Unproved)?;
            return Ok(vec![Confirmed::Apart { payoff, inputs, delta, difference }]);
        }
    };
    reader.ensure(
        facts.iter().all(|fact| theory.all().any(|known| known == fact)),
        Premise::Unproved,
    )?;
    Ok(facts.into_iter().map(Confirmed::Fact).collect())
}

/// The tightest bound that any lemma puts on the mean from one input.
fn best(
    theory: &Theory,
    reader: &Reader,
    of: &Function,
    wanted: Side,
    at: &State,
) -> Result<Rational, Error> {
    let mut values = Vec::new();
    for fact in theory.all() {
        limits::spend(at.len())?;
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

fn with_delta(input: &State, delta: &Rational) -> State {
    input.clone().into_iter().chain([(DELTA.into(), delta.clone())]).collect()
}

impl Claim {
    /// The function of the final state that the claim is about.
    pub fn payoff(&self) -> Result<Function, Limit> {
        match &self.quantity {
            Quantity::Mean(value) | Quantity::Sensitivity(value) => Ok(value.clone().into()),
            Quantity::Chance(event) => Function::from(Polynomial::one()).within(event),
            Quantity::Iterations => Ok(Polynomial::variable(&ITERATIONS.into()).into()),
        }
    }
}

/// A claim is proved by a result that says the same, and refuted by one that it cannot hold with.
fn stated(claim: &Claim, results: &[Confirmed]) -> Result<Stated, Limit> {
    let (of, limit) = (claim.payoff()?, Function::from(claim.bound.clone()));
    let (of_mean, mut verdict) =
        (!matches!(claim.quantity, Quantity::Sensitivity(_)), Verdict::Open);
    for result in results {
        limits::spend(limits::STORAGE + of.terms().len())?;
        match result {
            Confirmed::Fact(Fact::Mean { payoff, side, bound, input })
                if of_mean && *payoff == of =>
            {
                match input {
                    None if (*side, bound) == (claim.side, &limit) => verdict = Verdict::Proved,
                    Some(input) if *side != claim.side => {
                        let excess = &evaluate(bound, input)? - &evaluate(&limit, input)?;
                        if (&excess * &claim.side.sign()).is_positive() {
                            verdict = Verdict::Refuted(vec![named(input)]);
                        }
                    }
                    _ => {}
                }
            }
            Confirmed::Fact(Fact::Sensitivity { payoff, bound, .. })
                if !of_mean && (payoff, bound) == (&of, &claim.bound) =>
            {
                verdict = Verdict::Proved;
            }
            Confirmed::Apart { payoff, inputs, delta, difference } if !of_mean && *payoff == of => {
                for input in inputs {
                    if evaluate(&limit, &with_delta(input, delta))? < *difference {
                        verdict = Verdict::Refuted(inputs.iter().map(named).collect());
                    }
                }
            }
            _ => {}
        }
    }
    Ok(Stated { claim: claim.to_string(), verdict, written: claim.written.clone() })
}

fn named(state: &State) -> Input {
    state.iter().map(|(name, value)| (name.to_string(), value.clone())).collect()
}

/// Of several bounds of one kind on one side, the first is the one that is shown. A second polynomial
/// counts as piecewise, unless it repeats what is `stated`.
fn list(claims: &mut Claims, result: Confirmed, stated: &[Claim]) -> Result<(), Limit> {
    limits::spend(claims.outputs.len() + stated.len())?;
    match result {
        Confirmed::Fact(Fact::Mean { payoff, side, bound, input }) => {
            let counts = payoff == Polynomial::variable(&ITERATIONS.into()).into();
            let bounds =
                if counts { &mut claims.iterations } else { &mut claims.output(&payoff).bounds };
            let (plain, piecewise) = match side {
                Side::Lower => (&mut bounds.lower, &mut bounds.piecewise_lower),
                Side::Upper => (&mut bounds.upper, &mut bounds.piecewise_upper),
            };
            match (input, bound.as_polynomial()) {
                (Some(input), _) => {
                    bounds.at.push((named(&input), side, evaluate(&bound, &input)?))
                }
                (None, Some(polynomial)) if plain.is_none() => *plain = Some(polynomial),
                (None, Some(again)) if stated.iter().any(|claim| claim.bound == again) => {}
                (None, _) => _ = piecewise.get_or_insert(bound),
            }
        }
        Confirmed::Fact(Fact::Sensitivity { payoff, rule, bound }) => {
            let (output, delta) = (claims.output(&payoff), Variable::from(DELTA));
            if bound.degree() > 1 || bound.reads().any(|name| *name != delta) {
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
    }
    Ok(())
}

impl Claims {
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
