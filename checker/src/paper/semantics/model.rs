//! A whole program: its stages, its inputs, and the domain that every claim is about.

use super::Stage;
use super::path::{Draws, Path};
use crate::algebra::{Condition, Variable, Variables};
use crate::{Construct, Error, Limit, syntax::Program, syntax::Statement};

#[derive(Debug)]
pub struct Model<'a> {
    pub program: &'a Program,
    pub stages: Vec<Stage<'a>>,
    pub variables: Variables,
    /// The variables whose initial values can matter, in order of first appearance.
    pub inputs: Vec<Variable>,
    /// The inputs that may differ between two runs.
    pub vary: Vec<Variable>,
    pub domain: Condition,
}

impl<'a> Model<'a> {
    /// `split` names the draws to split even where no test reads them.
    pub fn new(program: &'a Program, split: &Variables) -> Result<Self, Error> {
        if let Some(at) = program.first_term {
            return Err(Error::Unsupported(at, Construct::Feature("a term in a format 1 proof")));
        } else if let Some(draw) = program.draws.values().find(|draw| draw.bounded().is_none()) {
            return Err(Error::Unsupported(draw.at, Construct::VariableProbability));
        }
        let unbroken = |a: &Statement, b: &Statement| a.as_loop().or(b.as_loop()).is_none();
        let stages =
            program.body.chunk_by(unbroken).map(|text| Stage::new(text, &program.draws, split));
        let stages = stages.collect::<Result<Vec<_>, _>>()?;
        let assumed = program.assumptions.iter().cloned();
        let domain = Condition::all(assumed.chain(entry(&stages)?));

        let variables = Variables::from_iter(program.variables.iter().cloned());
        let mut live = variables.clone();
        for stage in stages.iter().rev() {
            live = stage.needs(&live, &stage.tested())?;
        }
        live.extend(domain.reads());
        let among = |chosen: &Variables| -> Vec<Variable> {
            program.variables.iter().filter(|name| chosen.contains(*name)).cloned().collect()
        };
        let listed = Variables::from_iter(
            program.vary.as_ref().unwrap_or(&program.variables).iter().cloned(),
        );
        Ok(Model {
            inputs: among(&live),
            vary: among(&(&live & &listed)),
            program,
            stages,
            variables,
            domain,
        })
    }
}

fn entry(stages: &[Stage]) -> Result<Option<Condition>, Limit> {
    match stages {
        [Stage { guard: Some(guard), .. }, ..] => Ok(Some((*guard).clone())),
        [block, Stage { guard: Some(guard), .. }, ..] => {
            enters_first_loop(&block.paths, block.draws, guard)
        }
        _ => Ok(None),
    }
}

/// The guard as a condition on inputs, unless a branch or a draw on the `paths` before it has a say.
pub fn enters_first_loop(
    paths: &[Path],
    draws: &Draws,
    guard: &Condition,
) -> Result<Option<Condition>, Limit> {
    let mut agreed = None;
    for path in paths {
        let before = guard.substitute(&path.update)?;
        let random = before.reads().iter().any(|name| draws.contains_key(name));
        if random || *agreed.get_or_insert_with(|| before.clone()) != before {
            return Ok(None);
        }
    }
    // A guard that the block makes true, such as `0 < 100`, need not be shown.
    let anywhere = crate::algebra::Region::default();
    let always = |part: &Condition| matches!(part, Condition::Atom(atom) if anywhere.entails(atom));
    Ok(agreed
        .map(|guard| Condition::all(guard.conjuncts().into_iter().filter(|part| !always(part)))))
}
