//! Random programs, in a syntax tree of the tests' own.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use std::fmt;

/// x and y steer the loops, and z and n collect.
pub const VARIABLES: [&str; 4] = ["x", "y", "z", "n"];

/// A distribution as it is written, with its values and their chances if it is discrete.
pub type Draw = (&'static str, &'static [(f64, f64)]);

const DISCRETE: [Draw; 5] = [
    ("bernoulli(3/4)", &[(0.0, 0.25), (1.0, 0.75)]),
    ("unif_int(-1, 2)", &[(-1.0, 0.25), (0.0, 0.25), (1.0, 0.25), (2.0, 0.25)]),
    ("binomial(2, 1/2)", &[(0.0, 0.25), (1.0, 0.5), (2.0, 0.25)]),
    ("hypergeometric(5, 3, 2)", &[(0.0, 0.1), (1.0, 0.6), (2.0, 0.3)]),
    ("discrete(-1: 1/5, 2: 4/5)", &[(-1.0, 0.2), (2.0, 0.8)]),
];
const CONTINUOUS: [Draw; 4] =
    [("unif(0, 2)", &[]), ("unif(-1, 2)", &[]), ("triangular(-1, 1, 3)", &[]), ("beta(3, 2)", &[])];

/// `factor·target + slope·source + constant + weight·draw`.
pub struct Update {
    pub target: usize,
    pub factor: f64,
    pub source: (f64, usize),
    pub constant: f64,
    pub draw: (f64, Draw),
}

/// `sign·(variable − bound) ≥ 0`, or `> 0`.
#[derive(Clone, Copy)]
pub struct Comparison {
    pub variable: usize,
    pub sign: f64,
    pub bound: f64,
    pub strict: bool,
}

pub enum Statement {
    Assign(Update),
    Coin(f64, Vec<Statement>, Vec<Statement>),
    Test(Comparison, Vec<Statement>, Vec<Statement>),
}

pub struct Stage {
    /// Empty for a block.
    pub guard: Vec<Comparison>,
    /// Whether the guard is a disjunction.
    pub any: bool,
    pub body: Vec<Statement>,
}

pub struct Program {
    header: String,
    pub stages: Vec<Stage>,
}

struct Maker<'a> {
    random: &'a mut ChaCha8Rng,
    discrete: bool,
}

impl Maker<'_> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.random_range(0..choices.len())]
    }

    fn comparison(&mut self, variable: usize, sign: f64) -> Comparison {
        let bound = self.pick(&[0.0, 1.0, 2.0]) + if sign > 0.0 { 0.0 } else { 6.0 };
        Comparison { variable, sign, bound, strict: self.pick(&[false, true]) }
    }

    /// Mostly a step against `sign`, which is towards the loop's exit.
    fn update(&mut self, target: usize, sign: f64) -> Statement {
        let draw = if self.discrete || self.pick(&[true, false, false]) {
            self.pick(&DISCRETE)
        } else {
            self.pick(&CONTINUOUS)
        };
        let factor = if self.discrete {
            1.0
        } else {
            self.pick(&[1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.5, 1.015625])
        };
        let source =
            (if target == 2 { self.pick(&[0.0, 0.0, 1.0, -0.5]) } else { 0.0 }, self.pick(&[0, 1]));
        let (constant, weight) =
            self.pick(&[(0.0, 1.0), (0.0, 1.0), (1.0, 1.0), (1.0, 0.0), (2.0, -1.0), (-1.0, 2.0)]);
        Statement::Assign(Update {
            target,
            factor,
            source,
            constant: -sign * constant,
            draw: (-sign * weight, draw),
        })
    }

    fn body(&mut self, variable: usize, sign: f64) -> Vec<Statement> {
        let arm = |maker: &mut Self| {
            let side = maker.pick(&[1 - variable, 2, 2]);
            let mut arm = vec![maker.update(variable, sign)];
            arm.extend(maker.pick(&[true, false]).then(|| maker.update(side, 1.0)));
            arm
        };
        let (first, second, tested) = (arm(self), arm(self), self.pick(&[0, 1]));
        match self.pick(&[0, 1, 1, 2]) {
            0 => first,
            1 => vec![Statement::Coin(self.pick(&[0.25, 0.5, 0.875]), first, second)],
            _ => vec![Statement::Test(
                Comparison { bound: 3.0, ..self.comparison(tested, 1.0) },
                first,
                second,
            )],
        }
    }

    fn stage(&mut self) -> Stage {
        let (variable, sign) = (self.pick(&[0, 0, 1]), self.pick(&[1.0, 1.0, -1.0]));
        let (mut guard, mut body, shape) = (
            vec![self.comparison(variable, sign)],
            self.body(variable, sign),
            self.random.random_range(0..10),
        );
        match shape {
            0 | 1 => guard.push(self.comparison(variable, -sign)),
            2 => guard.push(self.comparison(1 - variable, 1.0)),
            3 => {
                guard.push(self.comparison(1 - variable, sign));
                body.push(self.update(1 - variable, sign));
            }
            _ => {}
        }
        body.push(Statement::Assign(Update {
            target: 3,
            factor: 1.0,
            source: (0.0, 0),
            constant: 1.0,
            draw: (0.0, DISCRETE[0]),
        }));
        Stage { guard, any: shape == 3, body }
    }

    /// Sets x to a constant, so that a loop on x takes as long in both runs, or moves a variable.
    fn block(&mut self) -> Stage {
        let reset = Update {
            target: 0,
            factor: 0.0,
            source: (0.0, 0),
            constant: 4.0,
            draw: (0.0, DISCRETE[0]),
        };
        let (variable, is_reset) = (self.pick(&[0, 1]), self.pick(&[true, false]));
        Stage {
            guard: Vec::new(),
            any: false,
            body: if is_reset { vec![Statement::Assign(reset)] } else { self.body(variable, -1.0) },
        }
    }
}

impl Program {
    pub fn random(random: &mut ChaCha8Rng, discrete: bool) -> Program {
        let mut maker = Maker { random, discrete };
        let mut header = String::from(maker.pick(&[
            "",
            "assume -2 <= x <= 10 and -2 <= y <= 10;\n",
            "assume 2 <= y <= 6 and x <= 12;\n",
        ]));
        header += maker.pick(&["", "", "", "metric euclid;\n", "vary n;\n"]);
        let shape = maker.pick(&["L", "L", "BL", "LL", "LB", "LBL"]);
        Program {
            header,
            stages: shape
                .chars()
                .map(|kind| if kind == 'L' { maker.stage() } else { maker.block() })
                .collect(),
        }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (relation, equal) =
            (if self.sign > 0.0 { ">" } else { "<" }, if self.strict { "" } else { "=" });
        write!(f, "{} {relation}{equal} {}", VARIABLES[self.variable], self.bound)
    }
}

fn block(statements: &[Statement]) -> String {
    let statement = |statement: &Statement| match statement {
        Statement::Assign(Update {
            target,
            factor,
            source: (slope, source),
            constant,
            draw: (weight, (draw, _)),
        }) => {
            let (target, source) = (VARIABLES[*target], VARIABLES[*source]);
            format!(
                "{target} := {factor}*{target} + {slope}*{source} + {constant} + {weight}*{draw}"
            )
        }
        Statement::Coin(chance, yes, no) => {
            format!("if prob({chance}) then {} else {} fi", block(yes), block(no))
        }
        Statement::Test(test, yes, no) => {
            format!("if {test} then {} else {} fi", block(yes), block(no))
        }
    };
    Vec::from_iter(statements.iter().map(statement)).join("; ")
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.header)?;
        self.stages.iter().try_for_each(|Stage { guard, any, body }| {
            let guard = Vec::from_iter(guard.iter().map(ToString::to_string)).join(if *any {
                " or "
            } else {
                " and "
            });
            if guard.is_empty() {
                writeln!(f, "{};", block(body))
            } else {
                writeln!(f, "while {guard} do {} od;", block(body))
            }
        })
    }
}
