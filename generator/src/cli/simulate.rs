//! `senscert simulate`.

use super::arguments::{Simulate, rejoined};
use super::files;
use super::outcome::{Outcome, Status, name};
use crate::present::condition::{tidy, written};
use crate::present::estimates::{ClaimEstimate, Simulation};
use crate::present::typos;
use crate::prove::means_iterations;
use crate::simulate::{Payoff, Plan, SampleError, simulate_payoffs};
use crate::simulate::{breach_at, float, holds_at, value_at};
use senscert_check::algebra::{Condition, Function, Operator, Variable};
use senscert_check::calculus::program::Subject;
use senscert_check::syntax::{Program, Quantity};
use senscert_check::syntax::{parse_number, parse_polynomial, parse_program};
use senscert_check::{Error, read_file, within_limits};
use std::collections::BTreeMap;

#[derive(Debug, thiserror::Error)]
enum SimulateError {
    #[error("--at: expected VAR=VALUE, such as x=2.5, found `{0}`")]
    Setting(String),
    #[error("{flag}: `{name}` is not a variable of the program, which has {known}")]
    Unknown { flag: &'static str, name: String, known: String },
    #[error("--at: `{0}` is given twice")]
    Twice(Variable),
    #[error("--at: `{0}` is an `int`, and {1} is not whole")]
    Fraction(Variable, String),
    #[error("--output: `{0}` is not an expression: {1}")]
    Output(String, Error),
    #[error(
        "--output: `{0}` has no value at the end of some run: a divisor is 0, a modulus is not \
         above 0, or an exponent is negative or not whole"
    )]
    Undefined(String),
    #[error(transparent)]
    Sample(#[from] SampleError),
}

pub fn run(arguments: &Simulate) -> Outcome {
    let path = &arguments.file;
    if files::has_extension(path, &files::FOREIGN) {
        return Outcome::foreign(path);
    }
    let source = match read_file(path) {
        Ok(source) => source,
        Err(error) => return Outcome::refused(path, &error),
    };
    let program = match parse(&source) {
        Ok(program) => program,
        Err(error) => return Outcome::malformed(path, &source, &error),
    };
    match findings(&program, arguments) {
        Ok(found) => {
            let (name, json) = (name(path), found.json());
            let printed = Outcome::printing(format!("{name}: {}", found.text()));
            let outside = Vec::from_iter(outside_domain(&program, arguments));
            Outcome { name, json, ..printed }
                .warned(&[typos::warnings(&source), outside, found.caveats()].concat())
        }
        Err(problem) => {
            let mut outcome = Outcome::failed(path, Status::Error, &problem.to_string());
            if let SimulateError::Sample(error) = problem {
                outcome.json["line"] = error.at.line.into();
                outcome.json["column"] = error.at.column.into();
            }
            outcome
        }
    }
}

/// Refuses what `prove` calls malformed. A limit that only a proof would meet stops no run.
fn parse(source: &str) -> Result<Program, Error> {
    let program = within_limits(|| parse_program(source))?;
    if program.novelty.is_some()
        && let Err(error @ Error::Syntax(..)) = within_limits(|| Subject::new(&program).map(drop))
    {
        return Err(error);
    }
    Ok(program)
}

fn findings(program: &Program, arguments: &Simulate) -> Result<Simulation, SimulateError> {
    let Simulate { runs, seed, max_steps, scheduler, .. } = *arguments;
    let start = start(program, &arguments.at)?;
    // The iterations are estimated in any case.
    let mut texts = rejoined(&arguments.output);
    texts.retain(|text| !means_iterations(program, text));
    let asked = texts.iter().map(|text| output(program, text));
    let (asked, defined): (Vec<_>, Vec<_>) = asked.collect::<Result<_, _>>()?;
    let means = Vec::from_iter(program.claims.iter().map(|claim| match &claim.quantity {
        Quantity::Mean(value) => Function::from(value.clone()),
        _ => Function::default(),
    }));
    let claimed = program.claims.iter().zip(&means).map(|(claim, mean)| match &claim.quantity {
        Quantity::Chance(event) => Payoff::Chance(event),
        _ => Payoff::Mean(mean),
    });
    let payoffs = defined.iter().map(Payoff::Chance).chain(asked.iter().map(Payoff::Mean));
    let payoffs = Vec::from_iter(payoffs.chain(claimed));
    let plan = Plan { deadline: None, runs, seed, max_steps, scheduler };
    let estimates = simulate_payoffs(program, &start, &plan, &payoffs)?;

    let (of_defined, rest) = estimates.payoffs.split_at(asked.len());
    if let Some((text, _)) = texts.iter().zip(of_defined).find(|(_, share)| share.mean < 1.0) {
        return Err(SimulateError::Undefined(text.trim().into()));
    }
    let (of_outputs, of_claims) = rest.split_at(asked.len());
    let outputs = if arguments.output.is_empty() {
        let assigned = estimates.variables.iter().filter(|(_, assigned, _)| *assigned);
        assigned.map(|(name, _, estimate)| (name.to_string(), *estimate)).collect()
    } else {
        texts.iter().map(|text| text.trim().into()).zip(of_outputs.iter().copied()).collect()
    };
    let stated = program.claims.iter().zip(of_claims).filter_map(|(claim, &estimate)| {
        let estimate = match claim.quantity {
            Quantity::Mean(_) | Quantity::Chance(_) => estimate,
            Quantity::Iterations => estimates.iterations,
            Quantity::Sensitivity(_) => return None,
        };
        let bound = match breach_at(program, &claim.requires, &start) {
            Some(breach) => Err(breach),
            None => Ok(value_at(program, &claim.bound, &start)),
        };
        Some(ClaimEstimate {
            claim: claim.to_string(),
            written: claim.written.clone(),
            estimate,
            bound,
        })
    });
    let (stated, scheduler) =
        (stated.collect(), program.choices().next().is_some().then_some(scheduler));
    Ok(Simulation { runs, scheduler, outputs, stated, estimates })
}

/// A warning, if the program states claims and they say nothing of this input.
fn outside_domain(program: &Program, arguments: &Simulate) -> Option<String> {
    program.claims.first()?;
    let start = start(program, &arguments.at).ok()?;
    let domain = within_limits(|| Ok(Subject::new(program)?.domain)).ok()?;
    (!holds_at(program, &domain, &start)).then(|| {
        format!(
            "the stated claims say nothing of this input: their domain is {}",
            written(&tidy(&domain))
        )
    })
}

fn variable(program: &Program, flag: &'static str, name: &str) -> Result<Variable, SimulateError> {
    let unknown =
        || SimulateError::Unknown { flag, name: name.into(), known: program.variables.join(", ") };
    program.variables.iter().find(|variable| ***variable == *name).cloned().ok_or_else(unknown)
}

fn start(program: &Program, settings: &[String]) -> Result<BTreeMap<Variable, f64>, SimulateError> {
    let mut state = BTreeMap::new();
    for setting in settings.iter().filter(|setting| !setting.trim().is_empty()) {
        let malformed = || SimulateError::Setting(setting.clone());
        let (name, text) = setting.split_once('=').ok_or_else(malformed)?;
        let value = within_limits(|| parse_number(text)).map_err(|_| malformed())?;
        let variable = variable(program, "--at", name.trim())?;
        if program.integers.contains(&variable) && !value.is_whole() {
            return Err(SimulateError::Fraction(variable, text.trim().into()));
        }
        if state.insert(variable.clone(), float(&value)).is_some() {
            return Err(SimulateError::Twice(variable));
        }
    }
    Ok(state)
}

/// An output, and where it has a value.
fn output(program: &Program, text: &str) -> Result<(Function, Condition), SimulateError> {
    let malformed = |error| SimulateError::Output(text.into(), error);
    let value = within_limits(|| parse_polynomial(text)).map_err(malformed)?;
    value.reads().try_for_each(|name| variable(program, "--output", name).map(drop))?;
    let defined = within_limits(|| where_defined(text)).map_err(malformed)?;
    defined.reads().iter().try_for_each(|name| variable(program, "--output", name).map(drop))?;
    Ok((value.into(), defined))
}

/// Only a statement keeps the requirements of its text, such as that of `0/x`.
fn where_defined(expression: &str) -> Result<Condition, Error> {
    let mut parts = Vec::new();
    for requirement in parse_program(&format!("output := {expression}"))?.requirements {
        let whole = Operator::Floor.of(std::slice::from_ref(&requirement.exponent))?;
        parts.extend([
            requirement.condition,
            Condition::sign(&(&whole - &requirement.exponent)?, false)?,
        ]);
    }
    Ok(Condition::all(parts))
}
