//! The outputs and the ranking maps that the user asks the paper's method for.

use crate::search::{Refusal, Request};
use senscert_check::algebra::{Polynomial, Rational, Variable, Variables};
use senscert_check::calculus::program::ITERATIONS;
use senscert_check::paper::semantics::Model;
use senscert_check::syntax::{parse_number, parse_polynomial, printable};
use senscert_check::{Error, within_limits};

fn variable(model: &Model, name: &str, flag: &str) -> Result<Variable, Refusal> {
    model.variables.get(name).cloned().ok_or_else(|| {
        let known = model.program.variables.join(", ");
        Refusal::Usage(format!(
            "{flag}: `{}` is not a variable of the program, which has {known}",
            printable(name)
        ))
    })
}

pub fn outputs(model: &Model, request: &Request) -> Result<Vec<Variable>, Refusal> {
    let chosen: Variables = match request.outputs {
        [] => model.stages.iter().flat_map(|stage| stage.assigned.iter().cloned()).collect(),
        names => {
            // The iterations are bounded in any case.
            let names = names.iter().filter(|name| *name != ITERATIONS);
            names.map(|name| variable(model, name, "--output")).collect::<Result<_, _>>()?
        }
    };
    Ok(model.program.variables.iter().filter(|name| chosen.contains(*name)).cloned().collect())
}

pub fn maps(model: &Model, request: &Request) -> Result<Vec<(Polynomial, Rational)>, Refusal> {
    let misuse = |flag: &str, error: Error| match error {
        Error::Syntax(at, fault) => {
            Refusal::Usage(printable(&format!("{flag}, column {}: {fault}", at.column)))
        }
        Error::Unsupported(_, what) => Refusal::Usage(format!("{flag}: {what} has no place here")),
        limit => Refusal::Program(limit),
    };
    let (given, loops) =
        (request.eta.len(), model.stages.iter().filter(|stage| stage.guard.is_some()).count());
    if given != 0 && given != loops {
        return Err(Refusal::Usage(format!(
            "--eta is needed once for each loop: the program has {loops}, and {given} given"
        )));
    }
    let epsilon = within_limits(|| parse_number(request.epsilon.unwrap_or("1")))
        .map_err(|error| misuse("--epsilon", error))?;
    if !epsilon.is_positive() {
        return Err(Refusal::Usage("--epsilon must be greater than 0".into()));
    }
    let map = |text: &String| {
        let eta =
            within_limits(|| parse_polynomial(text)).map_err(|error| misuse("--eta", error))?;
        eta.reads().try_for_each(|name| variable(model, name, "--eta").map(drop))?;
        Ok((eta, epsilon.clone()))
    };
    request.eta.iter().map(map).collect()
}
