//! Why something is not proved, and what might help.

use crate::analysis::growth::Growth;
use crate::analysis::is_draw;
use crate::analysis::paths::Paths;
use crate::analysis::{flow, samples};
use crate::budget::Shortage;
use crate::positivity::Prover;
use senscert_check::algebra::{Condition, Function, Polynomial, Variables};
use senscert_check::calculus::program::{State, Subject};
use senscert_check::calculus::proof::{Case, rounded};
use senscert_check::calculus::rules::Frame;
use senscert_check::paper::rules::frame::disjuncts;
use senscert_check::syntax::{Program, statements};
use senscert_check::{Limit, Position};

pub const UNUSED_HINT: &str =
    "an `invariant` could not be proved where its loop runs; none was used";

pub const LEFT_OUT: &str = "its claims were left out of the certificate; --output asks for fewer";

pub const TOO_MANY_STATES: &str = "the program has too many states for a table of all of them, so the other tactics were used; --at bounds the mean from one input by the likeliest states";

const TOO_LARGE: &str =
    "the steps of the program have too many cases for the search; --verbose shows where";

/// What keeps the program from being shown to stop.
#[derive(Clone)]
pub enum Obstacle {
    Parameter {
        at: Position,
        premise: Condition,
        /// A state, as far as the invariants know, in which the premise fails.
        state: Option<State>,
        /// The parts of the premise that fail, if they are conditions on inputs that are never assigned.
        remedy: Option<Condition>,
    },
    /// A run reaches a state in which a premise fails.
    Broken { at: Position, premise: Condition, state: State },
    Loop {
        at: Position,
        /// Whether some linear function falls on average, though not one that is bounded below.
        falls: bool,
        chooses: bool,
        whole: Variables,
    },
}

/// The first premise of a parameter that the invariants do not give.
pub fn parameter(
    prover: &mut Prover,
    subject: &Subject,
    frame: &Frame,
    paths: &[Paths],
) -> Result<Option<Obstacle>, Limit> {
    let fixed = &subject.inputs - &flow::assigned(&frame.graph);
    for (node, (path, premise, at)) in paths
        .iter()
        .enumerate()
        .flat_map(|(node, paths)| paths.premises.iter().map(move |one| (node, one)))
    {
        // A premise that fails in every state has no part left.
        let parts = if premise.atoms().is_empty() {
            vec![premise.clone()]
        } else {
            premise.clone().conjuncts()
        };
        let (mut first, mut remedies) = (None, Vec::new());
        for premise in parts {
            let before = premise.substitute(&path.update)?;
            let failing = Condition::all([
                frame.invariants[node].clone(),
                path.guard.condition(),
                before.negated()?,
            ]);
            let Some(case) = Case::new(&frame.whole, &failing, &Function::default())? else {
                continue;
            };
            for region in disjuncts(&Condition::all([case.region.condition(), case.rest]))? {
                if prover.refutation(&region)?.is_none() {
                    let read = before.reads();
                    let state = samples::within(&region, &frame.whole, &read, 1)?
                        .pop()
                        .map(|state| samples::complete(&state, &read));
                    let on_inputs = !read.is_empty()
                        && (read.is_subset(&fixed)
                            || (node == 0 && read.is_subset(&subject.inputs)));
                    first.get_or_insert((premise, state));
                    remedies.push(on_inputs.then_some(before));
                    break;
                }
            }
        }
        if let Some((premise, state)) = first {
            let remedy = remedies.into_iter().collect::<Option<Vec<_>>>().map(Condition::all);
            return Ok(Some(Obstacle::Parameter { at: *at, premise, state, remedy }));
        }
    }
    Ok(None)
}

/// Why the program is not shown to stop. Where the `paper`'s rules apply, their reason leads.
pub fn no_stop(
    program: &Program,
    obstacle: Option<&Obstacle>,
    paper: Option<&String>,
    shortage: Option<Shortage>,
) -> String {
    let lines = match paper {
        Some(reason) => [Some(reason.clone()), obstacle.and_then(|own| own.advice_on_int(program))],
        None => [obstacle.map(|own| own.message(program)), shortage.map(|what| what.to_string())],
    };
    let lines = Vec::from_iter(lines.into_iter().flatten());
    if lines.is_empty() { TOO_LARGE.into() } else { lines.join("\n") }
}

impl Obstacle {
    /// What to declare, if the loop waits for a real variable to take one exact value.
    fn advice_on_int(&self, program: &Program) -> Option<String> {
        let Obstacle::Loop { at, whole, .. } = self else { return None };
        let mut loops = statements(&program.body).into_iter().filter_map(|s| s.as_loop());
        let name = inequation(&loops.find(|repeat| repeat.at == *at)?.guard)?;
        (!whole.contains(name.as_str())).then(|| {
            format!("a real {name} may step over the value that ends the loop; if it is whole, declare `int {name};`")
        })
    }

    fn message(&self, program: &Program) -> String {
        match self {
            Obstacle::Parameter { at, premise, state, remedy } => {
                let place = match (state.as_ref().map(values).unwrap_or_default(), remedy) {
                    (values, _) if values.is_empty() => "that is not shown".into(),
                    (values, Some(_)) => format!("that fails at {values}"),
                    (values, None) => {
                        format!("that fails at {values}, a state that may be unreachable")
                    }
                };
                let advice = match remedy {
                    Some(remedy) => format!("add `assume {};`", spelt(remedy)),
                    None => "an `assume` on the inputs that it depends on, or an `invariant` on its loop, may help".into(),
                };
                format!("{}, and {place}\n{advice}", needs(program, *at, premise))
            }
            Obstacle::Broken { at, premise, state } => {
                let place = if state.is_empty() {
                    "it".into()
                } else {
                    format!("it with {}", values(state))
                };
                format!("{}, and a run reaches {place}", needs(program, *at, premise))
            }
            Obstacle::Loop { at, falls, chooses, .. } => {
                let unmet = match falls {
                    true => {
                        "each linear function that falls on average has no lower bound where the loop runs"
                    }
                    false => {
                        "no linear function falls on average at every state where the loop runs"
                    }
                };
                let advice = match (self.advice_on_int(program), chooses) {
                    (Some(advice), _) => advice,
                    (None, true) => "it must fall whichever arm of `if *` is taken, and a scheduler may be able to keep the loop running".into(),
                    (None, false) => "the expected number of iterations may be infinite; if it is not, an `invariant`, `int` for whole inputs, or a higher --degree may help".into(),
                };
                format!(
                    "the loop at line {}: no ranking function was found, in one piece or several\n{unmet}\n{advice}",
                    at.line
                )
            }
        }
    }
}

fn values(state: &State) -> String {
    let values = state.iter().map(|(name, value)| match is_draw(name) {
        true => format!("a draw of {value}"),
        false => format!("{name} = {value}"),
    });
    Vec::from_iter(values).join(", ")
}

/// What the premise at this position is a premise of, and what it says.
fn needs(program: &Program, at: Position, premise: &Condition) -> String {
    let (what, valid) = match program.requirements.iter().find(|requirement| requirement.at == at) {
        Some(requirement) if requirement.exponent.degree() > 0 => {
            ("power", "an exponent of at least 0")
        }
        Some(_) => ("division", "a valid divisor"),
        None => ("probability or parameter", "a valid value"),
    };
    let needs =
        if premise.reads().is_empty() { valid.into() } else { format!("`{}`", spelt(premise)) };
    format!("the {what} at line {} needs {needs} wherever it is reached", at.line)
}

/// A condition as a program would have it, with `!=` for its two halves.
fn spelt(condition: &Condition) -> String {
    let part = |part: Condition| match &part {
        Condition::Any(sides) if is_inequation(sides) => {
            let rising =
                part.atoms().into_iter().find(|it| it.direction.terms()[0].1.is_positive());
            rising.map(|atom| atom.to_string().replace(" > ", " != ")).unwrap_or_default()
        }
        Condition::Any(_) => format!("({part})"),
        _ => part.to_string(),
    };
    Vec::from_iter(condition.clone().conjuncts().into_iter().map(part)).join(" and ")
}

fn is_inequation(sides: &[Condition]) -> bool {
    matches!(sides, [Condition::Atom(a), Condition::Atom(b)] if a.strict && a.direction.degree() > 0
        && a.negated().is_ok_and(|n| n.direction == b.direction && n.offset == b.offset))
}

/// A variable that the guard compares with `!=`.
fn inequation(guard: &Condition) -> Option<String> {
    guard.clone().conjuncts().into_iter().find_map(|part| match &part {
        Condition::Any(sides) if is_inequation(sides) => {
            part.reads().first().map(ToString::to_string)
        }
        _ => None,
    })
}

pub fn no_input(prover: &mut Prover, subject: &Subject) -> Result<String, Limit> {
    let mut empty = true;
    for region in disjuncts(&subject.domain.map(&|atom| rounded(atom, &subject.program.integers))?)?
    {
        empty &= prover.refutation(&region)?.is_some();
    }
    let whole =
        if subject.program.integers.is_empty() { "" } else { ", with whole values for each `int`" };
    Ok(match empty {
        true => format!(
            "the domain is empty: no input meets `assume` and enters the first loop ({}){whole}",
            subject.domain
        ),
        false => format!(
            "no input was found in the domain {}{whole}; an `assume` that bounds the inputs near one may help",
            subject.domain
        ),
    })
}

/// Why an output with an exact mean has no bound at all on its sensitivity, if its growth shows that.
pub fn no_limit(growth: &Growth) -> Option<String> {
    let (cause, name) = match growth {
        Growth::Tame | Growth::Steep => return None,
        Growth::Exponential(name) => (format!("grows exponentially with {name}"), name),
        Growth::Pole(name, edge) => (format!("grows without limit as {name} nears {edge}"), name),
    };
    Some(format!("its mean {cause}\nbound {name} in `assume`, or leave it out of `vary`"))
}

/// Why an output has no claim `A·δ + B`, given which sides of its mean are bounded.
pub fn no_constants(
    output: &str,
    bounded: [bool; 2],
    local: Option<&Polynomial>,
    paper: Option<&String>,
) -> String {
    if local.is_some() {
        return "only a bound that reads the inputs was found; there may be no constants A and B\na bound in `assume`, or fewer inputs in `vary`, may give constants".into();
    }
    let missing = match bounded {
        [true, true] => None,
        [true, false] => Some("upper bound"),
        [false, true] => Some("lower bound"),
        [false, false] => Some("bound"),
    };
    // A mean such as 2^n exists and has no polynomial bound, so nothing is said of its existence.
    paper.cloned().unwrap_or_else(|| match missing {
        None => "the gap between the bounds on its mean gives no constants A and B, and no annotation of two runs was found\na bound in `assume`, fewer inputs in `vary`, or --effort tight may help".into(),
        Some(bound) => format!("no polynomial {bound} on the mean of {output} was found\nan `invariant`, a bound in `assume`, or a higher --degree may help"),
    })
}
