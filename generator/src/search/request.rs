//! What the search is asked for, and why it may refuse.

use super::state::Task;
use super::target::Target;
use senscert_check::algebra::{Function, Polynomial};
use senscert_check::calculus::program::{ITERATIONS, Subject, flow};
use senscert_check::syntax::{parse_polynomial, printable};
use senscert_check::{Error, within_limits};
use std::time::Instant;

/// How hard to search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Effort {
    /// The paper's rules alone. The certificate is in format 1, and a program that uses anything
    /// else is refused.
    Paper,
    /// Everything that is quick.
    #[default]
    Normal,
    /// Refines until the bounds stop improving, and also proves lower bounds on the sensitivity.
    Tight,
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub source: &'a str,
    /// Variables or polynomials. If empty: the stated claims, or else every assigned variable.
    pub outputs: &'a [String],
    /// Settings such as `x=5`: one input from which to bound every target too.
    pub at: Option<&'a [String]>,
    /// Ranking maps to audit instead of searching: none, or one for each loop.
    pub eta: &'a [String],
    /// The ε of those maps. The default is 1.
    pub epsilon: Option<&'a str>,
    /// The highest degree of an annotation, if the user has set it.
    pub degree: Option<usize>,
    pub effort: Effort,
    pub deadline: Option<Instant>,
}

#[derive(Debug)]
pub enum Refusal {
    /// The program is outside the method, or past a limit.
    Program(Error),
    /// The request does not fit the program.
    Usage(String),
    /// The condition that failed, and what else went wrong on the way.
    NotProved { reason: String, warnings: Vec<String> },
    /// The checker rejected what the search found, and not for a limit. That is a bug here.
    Rejected(Error),
}

impl<E: Into<Error>> From<E> for Refusal {
    fn from(error: E) -> Refusal {
        Refusal::Program(error.into())
    }
}

/// An output as the user wrote it.
fn output(subject: &Subject, text: &str) -> Result<Function, Refusal> {
    if text == ITERATIONS {
        return Ok(Target::iterations());
    }
    let value = within_limits(|| parse_polynomial(text)).map_err(|error| match error {
        Error::Syntax(at, fault) => {
            Refusal::Usage(printable(&format!("--output `{text}`, column {}: {fault}", at.column)))
        }
        Error::Unsupported(_, what) => {
            Refusal::Usage(format!("--output: {what} has no place here"))
        }
        limit => Refusal::Program(limit),
    })?;
    let Some(stray) = value.reads().find(|name| !subject.variables.contains(*name)) else {
        let payoff = within_limits(|| Ok(Function::from(value.clone()).in_pieces()?))?;
        let advice = "--output: a quotient or a power has no place here; assign it to a variable at the end of the program";
        return if payoff.is_partial() { Err(Refusal::Usage(advice.into())) } else { Ok(payoff) };
    };
    let known = subject.program.variables.join(", ");
    Err(Refusal::Usage(format!(
        "--output: `{}` is not a variable of the program, which has {known}",
        printable(stray)
    )))
}

impl Request<'_> {
    /// A higher degree asks for more work.
    pub(super) fn scale(&self) -> usize {
        self.degree.unwrap_or(2).clamp(2, 6) - 1
    }
}

impl<'a> Task<'a> {
    /// The iterations come first, since their bound helps the others.
    pub fn targets(&self) -> Result<Vec<Target<'a>>, Refusal> {
        let (subject, program, outputs) =
            (self.subject, self.subject.program, self.request.outputs);
        let mut payoffs =
            outputs.iter().map(|text| output(subject, text)).collect::<Result<Vec<_>, _>>()?;
        let survey = program.claims.is_empty() || !payoffs.is_empty() || self.request.at.is_some();
        let mut named = Vec::from_iter(
            program.variables.iter().map(|name| (name, Function::from(Polynomial::variable(name)))),
        );
        let assigned = flow::assigned(&program.body);
        named.retain(|(name, payoff)| {
            if outputs.is_empty() {
                survey && assigned.contains(*name)
            } else {
                payoffs.contains(payoff)
            }
        });
        payoffs.splice(
            0..0,
            survey
                .then(Target::iterations)
                .into_iter()
                .chain(named.into_iter().map(|(_, payoff)| payoff)),
        );

        let mut targets: Vec<Target> = Vec::new();
        let stated = program
            .claims
            .iter()
            .map(|claim| Ok((within_limits(|| Ok(claim.payoff()?))?, Some(claim))));
        for wanted in payoffs.into_iter().map(|payoff| Ok::<_, Error>((payoff, None))).chain(stated)
        {
            let (payoff, claim) = wanted?;
            let position =
                targets.iter().position(|target| target.payoff == payoff).unwrap_or_else(|| {
                    targets.push(Target::new(payoff, claim.is_none(), self.inputs.clone()));
                    targets.len() - 1
                });
            targets[position].open.extend(claim);
        }
        Ok(targets)
    }
}
