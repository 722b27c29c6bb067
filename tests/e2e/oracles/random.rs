//! Random programs, most of which stop.

use super::draws::*;
use super::tree::{Choice, Comparison, Draw, I, J, N, Program, Statement, Update, X, Y, Z};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

#[derive(Clone, Copy)]
pub struct Family {
    /// Whether x and y take finitely many values in a step, so that the chain can be followed.
    pub finite: bool,
    /// Whether to go beyond what the paper's rules allow.
    pub wide: bool,
    /// The stages: `B`lock, `L`oop, `C`ounted loop, `N`ested loops, and loops under an `I`f.
    pub shapes: &'static [&'static str],
}

struct Maker<'a> {
    random: &'a mut ChaCha8Rng,
    family: Family,
    /// Whether x and y are declared `int`.
    whole: bool,
    has_parameter: bool,
}

/// `target := factor·target + constant`.
fn set(target: usize, factor: f64, constant: f64) -> Update {
    Update { target, factor, source: (0.0, X), constant, draw: (0.0, FINITE[0]) }
}

fn tick(target: usize) -> Statement {
    Statement::Assign(set(target, 1.0, 1.0))
}

impl Maker<'_> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.random_range(0..choices.len())]
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.random.random_ratio(1, count)
    }

    fn comparison(&mut self, variable: usize, sign: f64) -> Comparison {
        let bound = self.pick(&[0.0, 1.0, 2.0]) + if sign > 0.0 { 0.0 } else { 6.0 };
        Comparison { variable, sign, bound, strict: self.one_in(2) }
    }

    fn draw(&mut self, target: usize) -> Draw {
        let (wide, in_p) = (self.family.wide, self.has_parameter);
        let infinite = target == Z || !self.family.finite;
        let real = infinite && (target == Z || !self.whole);
        let tables: [(bool, &[Draw]); 8] = [
            (true, &FINITE),
            (in_p, &FINITE_IN_P),
            (real, &[CONTINUOUS; 2].concat()),
            (real && in_p, &CONTINUOUS_IN_P),
            (real && wide, &UNBOUNDED),
            (infinite && wide, &UNBOUNDED_WHOLE),
            (infinite && in_p, &UNBOUNDED_WHOLE_IN_P),
            (target == Z && wide, &COSTS),
        ];
        let allowed = tables.iter().filter(|(allowed, _)| *allowed).flat_map(|(_, table)| *table);
        self.pick(&Vec::from_iter(allowed.copied()))
    }

    /// Mostly a step against `sign`, which is towards the loop's exit.
    fn update(&mut self, target: usize, sign: f64) -> Statement {
        let scales = (target == Z || !(self.family.finite || self.whole)) && self.one_in(4);
        let factors: &[f64] = if self.family.finite { &[0.5] } else { &[0.5, 1.015625] };
        let slope = if target == Z { self.pick(&[0.0, 0.0, 1.0, -0.5]) } else { 0.0 };
        let (constant, weight) =
            self.pick(&[(0.0, 1.0), (0.0, 1.0), (1.0, 1.0), (1.0, 0.0), (2.0, -1.0), (-1.0, 2.0)]);
        Statement::Assign(Update {
            target,
            factor: if scales { self.pick(factors) } else { 1.0 },
            source: (slope, self.pick(&[X, Y])),
            constant: -sign * constant,
            draw: (-sign * weight, self.draw(target)),
        })
    }

    fn choice(&mut self) -> Choice {
        match self.random.random_range(0..if self.family.wide { 6 } else { 3 }) {
            0 => {
                let tested = self.pick(&[X, Y]);
                Choice::Test(Comparison { bound: 3.0, ..self.comparison(tested, 1.0) })
            }
            2 | 3 if self.has_parameter => Choice::Coin(self.pick(&COINS_IN_P)),
            4 => Choice::Coin(self.pick(&TESTS_ON_DRAWS)),
            5 => Choice::Free,
            _ => Choice::Coin(self.pick(&COINS)),
        }
    }

    fn arm(&mut self, variable: usize, sign: f64) -> Vec<Statement> {
        let side = self.pick(&[1 - variable, Z, Z]);
        let mut arm = vec![self.update(variable, sign)];
        arm.extend(self.one_in(2).then(|| self.update(side, 1.0)));
        arm
    }

    fn body(&mut self, variable: usize, sign: f64) -> Vec<Statement> {
        let first = self.arm(variable, sign);
        if self.one_in(4) {
            return first;
        }
        vec![Statement::Branch(self.choice(), first, self.arm(variable, sign))]
    }

    fn plain_loop(&mut self, variable: usize) -> Statement {
        let (sign, shape) = (self.pick(&[1.0, 1.0, -1.0]), self.random.random_range(0..10));
        let (mut guard, mut body) =
            (vec![self.comparison(variable, sign)], self.body(variable, sign));
        match shape {
            0 | 1 => guard.push(self.comparison(variable, -sign)),
            2 => guard.push(self.comparison(1 - variable, 1.0)),
            3 => {
                guard.push(self.comparison(1 - variable, sign));
                body.push(self.update(1 - variable, sign));
            }
            _ => {}
        }
        if shape <= 1 && self.family.wide {
            let coin = Choice::Coin(COINS_IN_STATE[variable]);
            body = vec![Statement::Branch(coin, body, self.arm(variable, sign))];
        }
        body.push(tick(N));
        Statement::Loop { guard, any: shape == 3, body }
    }

    fn counted(&mut self, counter: usize, mut body: Vec<Statement>) -> Vec<Statement> {
        let rounds = if counter == I { self.pick(&[2.0, 3.0, 6.0]) } else { 2.0 };
        let guard = vec![Comparison { variable: counter, sign: -1.0, bound: rounds, strict: true }];
        body.extend([tick(N), tick(counter)]);
        vec![Statement::Assign(set(counter, 0.0, 0.0)), Statement::Loop { guard, any: false, body }]
    }

    /// A loop that counts its rounds in j, or one on y, which starts afresh from x or a constant.
    fn inner(&mut self) -> Vec<Statement> {
        if self.one_in(3) {
            let body = self.body(Y, 1.0);
            return self.counted(J, body);
        }
        let start = Update { source: (self.pick(&[0.0, 0.0, 1.0]), X), ..set(Y, 0.0, 3.0) };
        vec![Statement::Assign(start), self.plain_loop(Y)]
    }

    fn stage(&mut self, kind: char) -> Vec<Statement> {
        let variable = self.pick(&[X, X, Y]);
        match kind {
            'L' => vec![self.plain_loop(variable)],
            'C' => {
                let body = if self.one_in(3) { self.inner() } else { self.body(variable, 1.0) };
                self.counted(I, body)
            }
            'N' => {
                let mut body = self.inner();
                body.push(self.update(X, 1.0));
                vec![Statement::Loop { guard: vec![self.comparison(X, 1.0)], any: false, body }]
            }
            'I' => {
                let (choice, taken) = (self.choice(), self.plain_loop(variable));
                vec![Statement::Branch(choice, vec![taken], self.arm(variable, 1.0))]
            }
            // With x set to a constant, a loop on x takes as long in both runs.
            _ if self.one_in(2) => vec![Statement::Assign(set(X, 0.0, 4.0))],
            _ => self.body(variable, -1.0),
        }
    }
}

impl Family {
    pub fn program(self, random: &mut ChaCha8Rng) -> Program {
        let [whole, has_parameter] = [3, 2].map(|count| self.wide && random.random_ratio(1, count));
        let mut maker = Maker { random, family: self, whole, has_parameter };
        let header = [
            if whole { "int x, y;\n" } else { "" },
            if has_parameter { "assume 1/4 <= p <= 3/4;\n" } else { "" },
            maker.pick(&[
                "",
                "assume -2 <= x <= 10 and -2 <= y <= 10;\n",
                "assume 2 <= y <= 6 and x <= 12;\n",
            ]),
            maker.pick(&["", "", "", "metric euclid;\n", "vary n;\n"]),
        ];
        let mut header = header.concat();
        if has_parameter && maker.one_in(2) {
            header = header.replace("vary n;\n", "") + "vary p;\n";
        }
        let shape = maker.pick(self.shapes);
        Program { header, body: shape.chars().flat_map(|kind| maker.stage(kind)).collect() }
    }
}
