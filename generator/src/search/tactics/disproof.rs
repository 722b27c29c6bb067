//! Refutes a stated claim: at one input for a mean, and at two for a sensitivity.

use super::pairs::{self, Pair};
use super::{apart, single};
use crate::analysis::samples::{self, estimate, float};
use crate::positivity::{Prover, cases::plan};
use crate::search::graphs::assignments;
use crate::search::ledger::Ledger;
use crate::search::state::{Search, Task};
use crate::search::target::{Cited, SIDES, Target, is_sensitivity};
use crate::simulate::{Payoff, Plan, Scheduler, simulate_payoffs};
use crate::tuning::{MAX_CELLS, MAX_SUSPECTS, MAX_UNROLLED_ITERATIONS, SUSPICION_RUNS, TABLE_WORK};
use senscert_check::algebra::{Atom, DELTA, Function, Rational};
use senscert_check::calculus::certificate::Finding;
use senscert_check::calculus::program::{State, Subject, evaluate};
use senscert_check::calculus::proof::Case;
use senscert_check::syntax::Claim;
use senscert_check::{Error, Limit};

/// A disproof by the bounds that hold on the whole domain.
pub fn from_bounds(
    Search { task, ledger, solver, .. }: &mut Search,
    target: &Target,
    claim: &Claim,
) -> Option<Cited> {
    solver.attempt(format_args!("a disproof of {claim}"), |prover| {
        if is_sensitivity(claim) {
            let Some([lower, upper]) = target.pair(ledger) else { return Ok(None) };
            let excess =
                |inputs: &[State; 2], delta, difference| excess(claim, inputs, delta, difference);
            let pair =
                pairs::best(task.subject, &task.inputs, [&lower.value, &upper.value], excess)?;
            return Ok(pair
                .map(|pair| at_pair(ledger, target, claim, &pair))
                .transpose()?
                .flatten());
        }
        let Some(bound) = target.best(ledger, SIDES[1 - claim.side as usize]).map(|own| own.value)
        else {
            return Ok(None);
        };
        let mut inputs = pairs::seeds(task.subject, &task.inputs, &[&bound])?;
        inputs.extend(beyond(prover, task.subject, claim, &bound)?);
        let is_partial = bound.is_partial() || Function::from(claim.bound.clone()).is_partial();
        if is_partial {
            // A power is costly to work out, so floats pick the inputs.
            inputs.extend(pairs::outwards(&task.inputs)?);
            let passes = |input: &State| {
                let [found, limit] = [&bound, &claim.bound.clone().into()]
                    .map(|function| target.from(input).heights(claim.side, function)[0]);
                found > limit
            };
            inputs.retain(passes);
        } else {
            inputs.extend(task.inputs.far.iter().map(|[input, _]| input.clone()));
        }
        Ok(inputs
            .iter()
            .find_map(|input| at_input(ledger, target, claim, input).transpose())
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
pub fn beyond(
    prover: &mut Prover,
    subject: &Subject,
    claim: &Claim,
    bound: &Function,
) -> Result<Vec<State>, Error> {
    let mut found = Vec::new();
    let excess = bound
        .clone()
        .minus(&Function::from(claim.bound.clone()).in_pieces()?)?
        .scaled(&claim.side.sign())?;
    let Some(case) = Case::new(&subject.program.integers, &subject.domain, &excess)? else {
        return Ok(found);
    };
    for cell in plan::pieces(prover, &case, MAX_CELLS)? {
        let Some(region) = cell.region.and([&Atom::new(&cell.goal, true)?])? else { continue };
        for mut state in samples::within(&region, &subject.program.integers, &subject.inputs, 2)? {
            for (name, value) in cell.solved.iter().rev() {
                state.insert(name.clone(), evaluate(&value.clone().into(), &state)?);
            }
            found.push(samples::complete(&state, &subject.inputs));
        }
        if !found.is_empty() {
            break;
        }
    }
    Ok(found)
}

pub fn at_input(
    ledger: &Ledger,
    target: &Target,
    claim: &Claim,
    input: &State,
) -> Result<Option<Cited>, Limit> {
    let side = SIDES[1 - claim.side as usize];
    let Some((value, lemma)) = apart::at(ledger, target, side, input)? else { return Ok(None) };
    let Some(allowed) = claim.limit_at(input, &ledger.theory.subject.program.integers)? else {
        return Ok(None);
    };
    let passes = |value: &Rational| (&(value - &allowed) * &claim.side.sign()).is_positive();
    let bound = [apart::shortened(value.clone(), side), value].into_iter().find(passes);
    let finding = |bound: Rational| Finding::BoundAt {
        of: target.of(),
        input: assignments(input),
        side,
        bound: bound.to_string(),
        scheduler: ledger.scheduler_of(&lemma).cloned(),
    };
    Ok(if pairs::is_input(ledger.theory.subject, input)? {
        bound.map(|bound| (finding(bound), vec![lemma.clone()]))
    } else {
        None
    })
}

fn at_pair(
    ledger: &Ledger,
    target: &Target,
    claim: &Claim,
    pair: &Pair,
) -> Result<Option<Cited>, Limit> {
    let Some((cited, difference)) = apart::finding(ledger, target, pair)? else { return Ok(None) };
    for input in &pair.inputs {
        let state = input.clone().into_iter().chain([(DELTA.into(), pair.delta.clone())]).collect();
        let limit = claim.limit_at(&state, &ledger.theory.subject.program.integers)?;
        if limit.is_some_and(|limit| limit < difference) {
            return Ok(Some(cited));
        }
    }
    Ok(None)
}

/// Simulates the sample inputs, and bounds the mean from those where a claim seems to fail. With
/// every variable known, such bounds can be far closer than those on the whole domain.
pub fn from_single_inputs(search: &mut Search, target: &mut Target) {
    if target.open.is_empty() || target.exact(&search.ledger).is_some() {
        return;
    }
    let task = search.task;
    let means = Vec::from_iter(
        suspects(task)
            .into_iter()
            .filter_map(|input| Some((simulated(task, target, &input)?, input))),
    );
    for claim in std::mem::take(&mut target.open) {
        let mut suspects: Vec<(f64, Vec<&State>)> = Vec::new();
        for ((mean, error), input) in &means {
            if !is_sensitivity(claim) {
                let allowed =
                    samples::values(&claim.bound.clone().into(), std::slice::from_ref(input))[0];
                suspects.push((
                    ((mean - allowed) * float(&claim.side.sign()) - error)
                        / mean.abs().max(allowed.abs()),
                    vec![input],
                ));
            }
            for ((other, noise), second) in means.iter().filter(|_| is_sensitivity(claim)) {
                let Some(pair) = Pair::new(task.subject, input, second) else { continue };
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
            for input in &inputs {
                single::bound(search, &mut target.from(input), &SIDES, TABLE_WORK / 8);
            }
            let ledger = &search.ledger;
            search.solver.attempt("a disproof from single inputs", |_| {
                Ok(match inputs[..] {
                    [first, second] => Pair::new(task.subject, first, second)
                        .map(|pair| at_pair(ledger, target, claim, &pair))
                        .transpose()?
                        .flatten(),
                    _ => at_input(ledger, target, claim, inputs[0])?,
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
fn suspects(task: &Task) -> Vec<State> {
    let mut inputs = pairs::seeds(task.subject, &task.inputs, &[]).unwrap_or_default();
    for (seed, name) in task
        .inputs
        .near
        .iter()
        .take(3)
        .flat_map(|seed| task.subject.vary.iter().take(3).map(move |name| (seed, name)))
    {
        for step in
            [1, -1, 100, -100].into_iter().filter_map(|share| Rational::whole(share).inverse().ok())
        {
            inputs.push(
                seed.clone().into_iter().chain([(name.clone(), &seed[name] + &step)]).collect(),
            );
        }
    }
    inputs.retain(|input| pairs::is_input(task.subject, input).unwrap_or(false));
    inputs
}

/// The estimated mean from an input, and its standard error.
fn simulated(task: &Task, target: &Target, input: &State) -> Option<(f64, f64)> {
    let start = input.iter().map(|(name, value)| (name.clone(), float(value))).collect();
    let payoffs =
        if target.counts_iterations() { Vec::new() } else { vec![Payoff::Mean(&target.payoff)] };
    let run = |runs| {
        let (max_steps, deadline) = (Some(MAX_UNROLLED_ITERATIONS), task.request.deadline);
        let plan = Plan { runs, seed: 0, max_steps, deadline, scheduler: Scheduler::default() };
        simulate_payoffs(task.subject.program, &start, &plan, &payoffs)
            .ok()
            .filter(|found| found.cut_off == 0)
    };
    let found = run(1).and_then(|_| run(SUSPICION_RUNS))?;
    let estimate = found.payoffs.first().unwrap_or(&found.iterations);
    Some((estimate.mean, estimate.standard_error()))
}
