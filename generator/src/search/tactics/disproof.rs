//! Refutes a stated claim: at one input for a mean, and at two for a sensitivity.

use super::{apart, envelope, unroll};
use crate::positivity::cases::plan;
use crate::search::analysis::pairs::{self, Pair};
use crate::search::analysis::probes::{self, estimate, float};
use crate::search::search::Search;
use crate::search::staging::assignments;
use crate::search::target::{Cited, SIDES, Target, is_sensitivity};
use crate::search::tuning::{MAX_CELLS, MAX_SUSPECTS, MAX_UNROLLED_ITERATIONS, SUSPICION_RUNS};
use crate::simulate::{Payoff, Plan, Scheduler, simulate_payoffs};
use senscert_check::algebra::{Atom, DELTA, Function, Rational};
use senscert_check::calculus::certificate::Finding;
use senscert_check::calculus::program::{State, evaluate};
use senscert_check::calculus::proof::Case;
use senscert_check::syntax::Claim;
use senscert_check::{Error, Limit};

/// A disproof by the bounds that hold on the whole domain.
pub fn from_bounds(search: &mut Search, target: &Target, claim: &Claim) -> Option<Cited> {
    search.attempt(format_args!("a disproof of {claim}"), |search| {
        if is_sensitivity(claim) {
            let Some([lower, upper]) = search.pair(target) else { return Ok(None) };
            let excess =
                |inputs: &[State; 2], delta, difference| excess(claim, inputs, delta, difference);
            let pair = pairs::best(search.subject, &search.inputs, [&lower.1, &upper.1], excess)?;
            return Ok(pair
                .map(|pair| at_pair(search, target, claim, &pair))
                .transpose()?
                .flatten());
        }
        let Some((_, bound)) = search.best(target, SIDES[1 - claim.side as usize]) else {
            return Ok(None);
        };
        let mut inputs = pairs::seeds(search.subject, &search.inputs, &[&bound])?;
        inputs.extend(beyond(search, claim, &bound)?);
        inputs.extend(search.inputs.far.iter().map(|[input, _]| input.clone()));
        Ok(inputs
            .iter()
            .find_map(|input| at_input(search, target, claim, input).transpose())
            .transpose()?)
    })
}

/// By what share a difference between two means exceeds what the claim allows.
fn excess(claim: &Claim, inputs: &[State; 2], delta: f64, difference: f64) -> f64 {
    let allowed = |input: &State| {
        estimate(&claim.bound.clone().into(), &|name| {
            if **name == *DELTA { delta } else { input.get(name).map_or(0.0, float) }
        })
    };
    let least = allowed(&inputs[0]).min(allowed(&inputs[1]));
    // Any clear excess will do, so the first and simplest pair that has one is kept.
    if difference > least {
        ((difference - least) / difference.abs().max(least.abs())).min(0.01)
    } else {
        0.0
    }
}

/// Inputs at which the opposite `bound` passes the claim's.
fn beyond(search: &mut Search, claim: &Claim, bound: &Function) -> Result<Vec<State>, Error> {
    let (subject, mut found) = (search.subject, Vec::new());
    let excess = bound.clone().minus(&claim.bound.clone().into())?.scaled(&claim.side.sign())?;
    let Some(case) = Case::new(&subject.program.integers, &subject.domain, &excess)? else {
        return Ok(found);
    };
    for cell in plan::cells(&mut search.prover, &case, MAX_CELLS)?.1 {
        let Some(region) = cell.region.and([&Atom::new(&cell.goal, true)?])? else { continue };
        for mut state in probes::within(&region, &subject.program.integers, &subject.inputs, 2)? {
            for (name, value) in cell.solved.iter().rev() {
                state.insert(name.clone(), evaluate(&value.clone().into(), &state)?);
            }
            found.push(probes::complete(&state, &subject.inputs));
        }
        if !found.is_empty() {
            break;
        }
    }
    Ok(found)
}

fn at_input(
    search: &Search,
    target: &Target,
    claim: &Claim,
    input: &State,
) -> Result<Option<Cited>, Limit> {
    let side = SIDES[1 - claim.side as usize];
    let Some((value, lemma)) = apart::at(search, target, side, input)? else { return Ok(None) };
    let allowed = evaluate(&claim.bound.clone().into(), input)?;
    let passes = |value: &Rational| (&(value - &allowed) * &claim.side.sign()).is_positive();
    let bound = [apart::shortened(value.clone(), side), value].into_iter().find(passes);
    let finding = |bound: Rational| Finding::BoundAt {
        of: target.of(),
        input: assignments(input),
        side,
        bound: bound.to_string(),
    };
    Ok(if pairs::is_input(search.subject, input)? {
        bound.map(|bound| (finding(bound), vec![lemma]))
    } else {
        None
    })
}

fn at_pair(
    search: &Search,
    target: &Target,
    claim: &Claim,
    pair: &Pair,
) -> Result<Option<Cited>, Limit> {
    let Some((cited, difference)) = apart::finding(search, target, pair)? else { return Ok(None) };
    for input in &pair.inputs {
        let state = input.clone().into_iter().chain([(DELTA.into(), pair.delta.clone())]).collect();
        if evaluate(&claim.bound.clone().into(), &state)? < difference {
            return Ok(Some(cited));
        }
    }
    Ok(None)
}

/// Simulates the sample inputs, and bounds the mean from those where a claim seems to fail. With
/// every variable known, such bounds can be far closer than those on the whole domain.
pub fn from_single_inputs(search: &mut Search, target: &mut Target) {
    if target.open.is_empty() || search.exact(target).is_some() {
        return;
    }
    let means = Vec::from_iter(
        suspects(search)
            .into_iter()
            .filter_map(|input| Some((simulated(search, target, &input)?, input))),
    );
    for claim in std::mem::take(&mut target.open) {
        let mut suspects: Vec<(f64, Vec<&State>)> = Vec::new();
        for ((mean, error), input) in &means {
            if !is_sensitivity(claim) {
                let allowed =
                    probes::values(&claim.bound.clone().into(), std::slice::from_ref(input))[0];
                suspects.push((
                    ((mean - allowed) * float(&claim.side.sign()) - error)
                        / mean.abs().max(allowed.abs()),
                    vec![input],
                ));
            }
            for ((other, noise), second) in means.iter().filter(|_| is_sensitivity(claim)) {
                let Some(pair) = Pair::new(search.subject, input, second) else { continue };
                let difference = mean - other - 2.0 * (error + noise);
                suspects.push((
                    excess(claim, &pair.inputs, float(&pair.delta), difference) * difference
                        / mean.abs().max(other.abs()),
                    vec![input, second],
                ));
            }
        }
        suspects.retain(|(excess, _)| *excess > 0.0);
        suspects.sort_by(|a, b| b.0.total_cmp(&a.0));
        let found = suspects.into_iter().take(MAX_SUSPECTS).find_map(|(_, inputs)| {
            inputs.iter().for_each(|input| bound_from(search, target, input));
            search.attempt("a disproof from single inputs", |search| {
                Ok(match inputs[..] {
                    [first, second] => Pair::new(search.subject, first, second)
                        .map(|pair| at_pair(search, target, claim, &pair))
                        .transpose()?
                        .flatten(),
                    _ => at_input(search, target, claim, inputs[0])?,
                })
            })
        });
        match found {
            Some(finding) => target.findings.push(finding),
            None => target.open.push(claim),
        }
    }
}

/// The sample inputs, and some just beside the first few, where a jump would show.
fn suspects(search: &Search) -> Vec<State> {
    let mut inputs = pairs::seeds(search.subject, &search.inputs, &[]).unwrap_or_default();
    for (seed, name) in search
        .inputs
        .near
        .iter()
        .take(3)
        .flat_map(|seed| search.subject.vary.iter().take(3).map(move |name| (seed, name)))
    {
        for step in
            [1, -1, 100, -100].into_iter().filter_map(|share| Rational::whole(share).inverse().ok())
        {
            inputs.push(
                seed.clone().into_iter().chain([(name.clone(), &seed[name] + &step)]).collect(),
            );
        }
    }
    inputs.retain(|input| pairs::is_input(search.subject, input).unwrap_or(false));
    inputs
}

/// The estimated mean from an input, and its standard error.
fn simulated(search: &Search, target: &Target, input: &State) -> Option<(f64, f64)> {
    let start = input.iter().map(|(name, value)| (name.clone(), float(value))).collect();
    let payoffs =
        if target.counts_iterations() { Vec::new() } else { vec![Payoff::Mean(&target.payoff)] };
    let run = |runs| {
        let plan = Plan {
            runs,
            seed: 0,
            max_steps: Some(MAX_UNROLLED_ITERATIONS),
            scheduler: Scheduler::default(),
        };
        simulate_payoffs(search.subject.program, &start, &plan, &payoffs)
            .ok()
            .filter(|found| found.cut_off == 0)
    };
    let found = run(1).and_then(|_| run(SUSPICION_RUNS))?;
    let estimate = found.payoffs.first().unwrap_or(&found.iterations);
    Some((estimate.mean, estimate.standard_error()))
}

fn bound_from(search: &mut Search, target: &Target, input: &State) {
    let mut single =
        [Target { input: Some(input.clone()), ..Target::new(target.payoff.clone(), true) }];
    if search.exact(&single[0]).is_none() {
        unroll::run(search, &mut single);
        [envelope::linear, envelope::polynomial, envelope::tight]
            .iter()
            .for_each(|tactic| tactic(search, &mut single[0]));
    }
}
