//! `senscert simulate`.

use super::arguments::Simulate;
use super::outcome::{Outcome, Status, name};
use crate::present::{text, typos};
use crate::simulate::{Estimate, Estimates, Plan, float, simulate};
use senscert_check::algebra::Variable;
use senscert_check::syntax::{Program, parse_number, parse_program};
use senscert_check::{read_file, within_limits};
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;

pub fn run(arguments: &Simulate) -> Outcome {
    let path = &arguments.file;
    let source = match read_file(path) {
        Ok(source) => source,
        Err(error) => return Outcome::refused(path, &error),
    };
    let program = match within_limits(|| parse_program(&source)) {
        Ok(program) => program,
        Err(error) => return Outcome::malformed(path, &source, &error),
    };
    let plan = Plan { runs: arguments.runs, seed: arguments.seed, max_steps: arguments.max_steps };
    match start(&program, &arguments.at).and_then(|start| simulate(&program, &start, &plan)) {
        Ok(estimates) => outcome(name(path), &plan, &estimates)
            .warned(&[typos::warnings(&source), caveats(&plan, &estimates)].concat()),
        Err(problem) => Outcome::failed(path, Status::Error, &problem),
    }
}

fn start(program: &Program, settings: &[String]) -> Result<BTreeMap<Variable, f64>, String> {
    let mut state = BTreeMap::new();
    for setting in settings.iter().filter(|setting| !setting.trim().is_empty()) {
        let malformed = || format!("--at: expected VAR=VALUE, such as x=2.5, found `{setting}`");
        let (name, value) = setting.split_once('=').ok_or_else(malformed)?;
        let variable = program.variables.iter().find(|variable| ***variable == *name.trim());
        let unknown = || {
            format!(
                "--at: `{}` is not a variable of the program, which has {}",
                name.trim(),
                program.variables.join(", ")
            )
        };
        let value = within_limits(|| parse_number(value)).map_err(|_| malformed())?;
        if state.insert(variable.ok_or_else(unknown)?.clone(), float(&value)).is_some() {
            return Err(format!("--at: `{}` is given twice", name.trim()));
        }
    }
    Ok(state)
}

fn caveats(plan: &Plan, estimates: &Estimates) -> Vec<String> {
    let cut_off = format!(
        "{} of {} runs were cut off at the cap on steps, so the means are biased; --max-steps sets the cap",
        estimates.cut_off, plan.runs
    );
    let overflowed = estimates.variables.iter().any(|(.., estimate)| {
        !(estimate.mean.abs() < 1e300 && estimate.standard_error().is_finite())
    });
    let all = [
        (estimates.cut_off > 0, cut_off.as_str()),
        (overflowed, "some values overflowed floating point"),
        (!estimates.meets_assumptions, "this input does not meet the program's `assume`"),
    ];
    all.into_iter().filter(|(applies, _)| *applies).map(|(_, caveat)| caveat.into()).collect()
}

fn outcome(name: String, plan: &Plan, estimates: &Estimates) -> Outcome {
    let outputs = || estimates.variables.iter().filter(|(_, assigned, _)| *assigned);
    let mut rows = Vec::from_iter(
        outputs().map(|(name, _, estimate)| (format!("E[{name}]"), vec![interval(estimate)])),
    );
    rows.push(("iterations".into(), vec![interval(&estimates.iterations)]));
    let stdout = format!(
        "{name}: means of {} runs, with 95% confidence intervals (not proof)\n{}",
        plan.runs,
        text::table(&rows)
    );

    let numbers =
        |estimate: &Estimate| json!({"mean": estimate.mean, "stderr": estimate.standard_error()});
    let outputs: Map<String, Value> =
        outputs().map(|(name, _, estimate)| (name.to_string(), numbers(estimate))).collect();
    let json = json!({
        "runs": plan.runs,
        "iterations": numbers(&estimates.iterations),
        "outputs": outputs,
        "cut_off": estimates.cut_off,
    });
    Outcome { name, json, ..Outcome::printing(stdout) }
}

/// The mean, to the second digit of its margin.
fn interval(estimate: &Estimate) -> String {
    let (mean, margin) = (estimate.mean, estimate.margin());
    match margin {
        0.0 if mean == 0.0 || (1e-6..1e15).contains(&mean.abs()) => format!("{mean} ± 0"),
        1e-9..1e9 if mean.abs() < 1e15 => {
            let places = (1.0 - margin.log10().floor()).max(0.0) as usize;
            format!("{mean:.places$} ± {margin:.places$}")
        }
        _ => format!("{mean:.6e} ± {margin:.1e}"),
    }
}
