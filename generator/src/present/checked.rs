//! Checked claims beside the syntax tree of their program. Whatever the wording depends on is read
//! from these two.

use crate::analysis::relevance;
use senscert_check::algebra::{DELTA, Variables};
use senscert_check::syntax::{Claim, Program, parse_function, parse_program, statements};
use senscert_check::{Claims, Error, Metric, Verdict, within_limits};

pub struct Checked<'a> {
    pub claims: &'a Claims,
    pub program: Program,
    /// The symbol for the distance between two inputs: δ, unless the program has that name.
    pub delta: &'static str,
}

impl<'a> Checked<'a> {
    /// `source` is the program that `claims` are about.
    pub fn new(claims: &'a Claims, source: &str) -> Result<Self, Error> {
        let program = within_limits(|| parse_program(source))?;
        Ok(Checked { claims, program, delta: claims.distance_symbol() })
    }

    /// Each claim that the program states, with its verdict.
    pub fn stated(&self) -> impl Iterator<Item = (&Claim, &Verdict)> {
        self.program.claims.iter().zip(self.claims.stated.iter().map(|stated| &stated.verdict))
    }

    /// A formula of the checker's, with our symbol for the distance.
    pub fn with_delta(&self, formula: &str) -> String {
        formula.replace(DELTA, self.delta)
    }

    pub fn has_loops(&self) -> bool {
        statements(&self.program.body).iter().any(|statement| statement.as_loop().is_some())
    }

    /// The symbols for a loop's ranking map, its fall, its floor and its ceiling. One that the
    /// program has as a name gets an `@`, as the checker prints it.
    pub fn ranking_symbols(&self) -> [&'static str; 4] {
        let symbols = [("η", "@eta"), ("ε", "@epsilon"), ("K", "@K"), ("H", "@H")];
        symbols.map(|(usual, other)| self.claims.symbol(usual, other))
    }

    /// Which inputs are whole, if any is.
    pub fn whole_inputs(&self) -> Option<String> {
        match &self.claims.integers[..] {
            [] => None,
            [only] => Some(format!("{only} is a whole number")),
            several => Some(format!("{} are whole numbers", several.join(", "))),
        }
    }

    /// The inputs that can matter to the claims.
    fn relevant(&self) -> Result<Variables, Error> {
        let (mut at_end, mut at_start) = (Variables::new(), Variables::new());
        for output in &self.claims.outputs {
            at_end.extend(parse_function(&output.variable)?.reads());
            let local = output.local_sensitivity.iter();
            at_start.extend(local.flat_map(|it| it.bound.reads()).cloned());
        }
        for claim in &self.program.claims {
            at_end.extend(claim.payoff()?.reads());
            at_start.extend(claim.bound.reads().cloned());
        }
        Ok(relevance::inputs(&self.program, &self.claims.domain, at_end, at_start)?)
    }

    /// What δ measures, in the inputs that can matter to the claims.
    pub fn distance(&self) -> String {
        let Claims { inputs, vary, metric, .. } = self.claims;
        let relevant = within_limits(|| self.relevant()).ok();
        let matters = |name: &&str| relevant.as_ref().is_none_or(|names| names.contains(*name));
        let (varied, fixed): (Vec<_>, Vec<_>) = (inputs.iter().map(String::as_str))
            .filter(matters)
            .partition(|name| vary.iter().any(|varied| varied == name));
        let names = varied.join(", ");
        let measure = match (varied.len(), metric) {
            (0, _) if vary.is_empty() => return "no input varies".into(),
            (0, _) => return "no input that varies can matter to these claims".into(),
            (1, _) => format!("the difference in {names}"),
            (_, Metric::Euclid) => format!("the Euclidean distance in ({names})"),
            _ => format!("the largest difference in {names}"),
        };
        match fixed[..] {
            [] => format!("{measure} between two inputs"),
            _ => format!("{measure} between two inputs, which agree on {}", fixed.join(", ")),
        }
    }
}
