//! What every step of the paper's search shares: the model, the prover and the budgets.

use crate::budget::{Budget, Setback, Shortage};
use crate::positivity::Prover;
use crate::search::Request;
use crate::tuning::paper as tuning;
use senscert_check::Error;
use senscert_check::paper::semantics::Model;

/// The kinds of attempt. Each has its own budget, so that gambles cannot starve the rest.
#[derive(Clone, Copy)]
pub enum Allowance {
    /// For work that grows with the program's size.
    Linear,
    /// For a polynomial template, which may well fail.
    Polynomial,
}

pub struct StageSearch<'a> {
    pub model: &'a Model<'a>,
    pub prover: &'a mut Prover,
    /// The highest degree of a template.
    pub degree: usize,
    pub warnings: Vec<String>,
    /// For each `Allowance`: its budget, and what one attempt may take of it.
    budgets: [(Budget, usize); 2],
    /// Why the latest attempt to be cut short was.
    pub shortage: Option<Shortage>,
    /// The first error of an attempt that was not a limit. It is a bug in the search.
    pub fault: Option<Error>,
}

impl<'a> StageSearch<'a> {
    /// A `frugal` search tries only what is quick.
    pub fn new(
        model: &'a Model<'a>,
        prover: &'a mut Prover,
        request: &Request,
        frugal: bool,
    ) -> Self {
        let paths = model.stages.iter().map(|stage| stage.paths.len()).sum();
        let (work, degree) = match frugal {
            true => ([tuning::frugal_work(paths), (0, 0)], 1),
            false => {
                ([tuning::linear_work(paths, model.variables.len()), tuning::POLYNOMIAL_WORK], 2)
            }
        };
        let scale = request.scale();
        let budgets =
            work.map(|(all, share)| (Budget::new(all * scale, request.deadline), share * scale));
        let (degree, warnings) = (request.degree.unwrap_or(degree), Vec::new());
        StageSearch { model, prover, degree, warnings, budgets, shortage: None, fault: None }
    }

    /// Runs `job`, and gives `None` if it is cut short.
    pub fn attempt<T>(
        &mut self,
        allowance: Allowance,
        job: impl FnOnce(&mut Prover) -> Result<T, Error>,
    ) -> Option<T> {
        let (budget, share) = &mut self.budgets[allowance as usize];
        match budget.spend(*share, || job(self.prover)).0 {
            Ok(value) => return Some(value),
            Err(Setback::Short(shortage)) => self.shortage = Some(shortage),
            Err(Setback::Failed(fault)) => drop(self.fault.get_or_insert(fault)),
        }
        None
    }
}
