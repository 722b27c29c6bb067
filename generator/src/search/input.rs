//! The one input that `--at` names.

use super::request::Refusal;
use super::tactics::pairs::is_input;
use super::target::Target;
use crate::analysis::{relevance, samples};
use senscert_check::algebra::{Rational, Variables};
use senscert_check::calculus::program::{State, Subject};
use senscert_check::syntax::{parse_number, printable};
use senscert_check::within_limits;

/// Reads settings such as `x=5`. An input that cannot matter to the `targets` may be left out. It is
/// then 0, or as in `example` if the domain needs that.
pub fn read(
    subject: &Subject,
    settings: &[String],
    targets: &[Target],
    example: &State,
) -> Result<State, Refusal> {
    let (program, usage) =
        (subject.program, |text: String| Refusal::Usage(printable(&format!("--at: {text}"))));
    let at_end = Variables::from_iter(targets.iter().flat_map(|target| target.payoff.reads()));
    let needed = within_limits(|| {
        Ok(relevance::inputs(program, &subject.domain, at_end, Variables::new())?)
    })?;
    let (needed, mut given) = (&needed & &subject.inputs, State::new());
    for setting in settings.iter().filter(|setting| !setting.trim().is_empty()) {
        let malformed = || usage(format!("expected VAR=VALUE, such as x=2.5, found `{setting}`"));
        let (name, text) = setting.split_once('=').ok_or_else(malformed)?;
        let (name, value) =
            (name.trim(), within_limits(|| parse_number(text)).map_err(|_| malformed())?);
        let Some(variable) = subject.variables.get(name) else {
            // A script may name a dummy input for a program that has none.
            if needed.is_empty() {
                continue;
            }
            let known = program.variables.join(", ");
            return Err(usage(format!(
                "`{name}` is not a variable of the program, which has {known}"
            )));
        };
        if program.integers.contains(variable) && !value.is_whole() {
            return Err(usage(format!("`{name}` is an `int`, and {} is not whole", text.trim())));
        } else if given.insert(variable.clone(), value).is_some() {
            return Err(usage(format!("`{name}` is given twice")));
        }
    }
    let missing = Vec::from_iter(needed.into_iter().filter(|name| !given.contains_key(name)));
    if !missing.is_empty() {
        return Err(usage(format!(
            "every input that matters needs a value, and {} has none",
            missing.join(", ")
        )));
    }
    let zeros = example.keys().map(|name| (name.clone(), Rational::ZERO)).collect();
    for others in [&zeros, example] {
        let input = samples::complete(
            &others.clone().into_iter().chain(given.clone()).collect(),
            &subject.inputs,
        );
        if within_limits(|| Ok(is_input(subject, &input)?))? {
            return Ok(input);
        }
    }
    Err(usage(format!("this input is not in the domain, which is {}", subject.domain)))
}
