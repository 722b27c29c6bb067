//! Programs, in a syntax tree of the tests' own.

use std::fmt;

/// x and y steer the loops, z and n collect, p is a parameter, and i and j count rounds.
pub const VARIABLES: [&str; 7] = ["x", "y", "z", "n", "p", "i", "j"];
pub const X: usize = 0;
pub const Y: usize = 1;
pub const Z: usize = 2;
pub const N: usize = 3;
pub const P: usize = 4;
pub const I: usize = 5;
pub const J: usize = 6;

pub type Values = [f64; VARIABLES.len()];

/// A draw as it is written, and its values with their chances. One that is not finite has its mean.
pub type Draw = (&'static str, fn(&Values) -> Vec<(f64, f64)>);

/// A random condition as it is written, and the chance that it holds.
pub type Coin = (&'static str, fn(&Values) -> f64);

/// `factor·target + slope·source + constant + weight·draw`.
pub struct Update {
    pub target: usize,
    pub factor: f64,
    pub source: (f64, usize),
    pub constant: f64,
    pub draw: (f64, Draw),
}

/// `sign·(variable − bound) ≥ 0`, or `> 0`.
#[derive(Clone, Copy, PartialEq)]
pub struct Comparison {
    pub variable: usize,
    pub sign: f64,
    pub bound: f64,
    pub strict: bool,
}

pub enum Choice {
    Coin(Coin),
    Test(Comparison),
    Free,
}

pub enum Statement {
    Assign(Update),
    Branch(Choice, Vec<Statement>, Vec<Statement>),
    /// With `any`, the guard is a disjunction.
    Loop {
        guard: Vec<Comparison>,
        any: bool,
        body: Vec<Statement>,
    },
}

pub struct Program {
    pub header: String,
    pub body: Vec<Statement>,
}

/// Every comparison in a guard or a test.
pub fn comparisons(block: &[Statement]) -> Vec<Comparison> {
    let inside = |statement: &Statement| match statement {
        Statement::Assign(_) => Vec::new(),
        Statement::Branch(choice, yes, no) => {
            let own = if let Choice::Test(test) = choice { vec![*test] } else { Vec::new() };
            [own, comparisons(yes), comparisons(no)].concat()
        }
        Statement::Loop { guard, body, .. } => [guard.clone(), comparisons(body)].concat(),
    };
    block.iter().flat_map(inside).collect()
}

fn joined<T: ToString>(parts: &[T], joint: &str) -> String {
    Vec::from_iter(parts.iter().map(ToString::to_string)).join(joint)
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (relation, equal) =
            (if self.sign > 0.0 { ">" } else { "<" }, if self.strict { "" } else { "=" });
        write!(f, "{} {relation}{equal} {}", VARIABLES[self.variable], self.bound)
    }
}

impl fmt::Display for Update {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (target, (slope, source)) = (VARIABLES[self.target], self.source);
        let (weight, (draw, _)) = self.draw;
        write!(f, "{target} := {}", self.constant + 0.0)?;
        let terms = [(self.factor, target), (slope, VARIABLES[source]), (weight, draw)];
        let mut terms = terms.into_iter().filter(|(times, _)| *times != 0.0);
        terms.try_for_each(|(times, term)| write!(f, " + {times}*{term}"))
    }
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Statement::Assign(update) => update.fmt(f),
            Statement::Branch(choice, yes, no) => {
                let condition = match choice {
                    Choice::Coin((text, _)) => text.to_string(),
                    Choice::Test(test) => test.to_string(),
                    Choice::Free => "*".into(),
                };
                write!(f, "if {condition} then {} else {} fi", joined(yes, "; "), joined(no, "; "))
            }
            Statement::Loop { guard, any, body } => {
                let guard = joined(guard, if *any { " or " } else { " and " });
                write!(f, "while {guard} do {} od", joined(body, "; "))
            }
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{}{}", self.header, joined(&self.body, ";\n"))
    }
}
