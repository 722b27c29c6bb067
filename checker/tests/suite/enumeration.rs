//! An oracle for the calculus: random small programs, and all their runs, straight from the tree.

use crate::support::{Random, number};
use senscert_check::algebra::{Condition, Function, Polynomial, Rational, Variable};
use senscert_check::calculus::program::{ITERATIONS, State};
use senscert_check::distribution::{Distribution, Law};
use senscert_check::syntax::{Arm, Guard, Program, Statement};

pub fn value(polynomial: &Polynomial, state: &State) -> Rational {
    polynomial.terms().iter().fold(Rational::ZERO, |sum, (monomial, coefficient)| {
        let factors = monomial.factors().iter().map(|name| &state[name]);
        &sum + &factors.fold(coefficient.clone(), |product, factor| &product * factor)
    })
}

pub fn holds(condition: &Condition, state: &State) -> bool {
    match condition {
        Condition::Atom(atom) => {
            let size = &value(&atom.direction, state) + &atom.offset;
            size.is_positive() || (size.is_zero() && !atom.strict)
        }
        Condition::All(parts) => parts.iter().all(|part| holds(part, state)),
        Condition::Any(parts) => parts.iter().any(|part| holds(part, state)),
    }
}

pub fn piecewise(function: &Function, state: &State) -> Rational {
    let counted = function.terms().iter().filter(|(guard, _)| holds(&guard.condition(), state));
    counted.fold(Rational::ZERO, |sum, (_, term)| &sum + &value(term, state))
}

/// Each final state with its chance, or `None` if some run meets an invalid parameter.
pub type Runs = Option<Vec<(State, Rational)>>;

pub fn runs(program: &Program, input: &State) -> Runs {
    let mut state = input.clone();
    state.insert(ITERATIONS.into(), Rational::ZERO);
    block(program, &program.body, vec![(state, Rational::ONE)])
}

pub fn mean(runs: &[(State, Rational)], payoff: &Function) -> Rational {
    runs.iter()
        .fold(Rational::ZERO, |sum, (end, chance)| &sum + &(chance * &piecewise(payoff, end)))
}

fn block(program: &Program, statements: &[Statement], runs: Vec<(State, Rational)>) -> Runs {
    statements.iter().try_fold(runs, |mut runs, statement| {
        let mut finished = Vec::new();
        match statement {
            Statement::Assign(assignment) => {
                for (mut state, chance) in draw(program, &assignment.draws, runs)? {
                    let values =
                        assignment.values.iter().map(|(v, e)| (v.clone(), value(e, &state)));
                    state.extend(Vec::from_iter(values));
                    finished.push((state, chance));
                }
            }
            Statement::Branch { arms, otherwise } => {
                for Arm { draws, guard, body, .. } in arms {
                    let taken;
                    [taken, runs] = fork(guard, draw(program, draws, runs)?)?;
                    finished.extend(block(program, body, taken)?);
                }
                finished.extend(block(program, otherwise, runs)?);
            }
            Statement::Loop(repeat) => {
                while !runs.is_empty() {
                    let [mut inside, left] = fork(&Guard::Test(repeat.guard.clone()), runs)?;
                    for (state, _) in &mut inside {
                        state.insert(ITERATIONS.into(), &state[ITERATIONS] + &Rational::ONE);
                    }
                    finished.extend(left);
                    runs = block(program, &repeat.body, inside)?;
                }
            }
        }
        Some(merged(program, finished))
    })
}

fn merged(program: &Program, runs: Vec<(State, Rational)>) -> Vec<(State, Rational)> {
    let mut totals = std::collections::BTreeMap::new();
    for (mut state, chance) in runs {
        state.retain(|name, _| !program.draws.contains_key(name));
        let total = totals.entry(state).or_insert(Rational::ZERO);
        *total = &*total + &chance;
    }
    totals.into_iter().collect()
}

fn fork(guard: &Guard, runs: Vec<(State, Rational)>) -> Option<[Vec<(State, Rational)>; 2]> {
    let mut sides = [Vec::new(), Vec::new()];
    for (state, chance) in runs {
        let success = match guard {
            Guard::Coin(p) => value(p, &state),
            Guard::Test(test) => Rational::whole(u8::from(holds(test, &state))),
            Guard::Choice => panic!("a scheduler has no distribution"),
        };
        for (side, share) in possible(vec![(0, success.clone()), (1, &Rational::ONE - &success)])? {
            sides[side].push((state.clone(), &chance * &share));
        }
    }
    Some(sides)
}

fn possible<T>(mut rows: Vec<(T, Rational)>) -> Option<Vec<(T, Rational)>> {
    rows.retain(|(_, weight)| !weight.is_zero());
    rows.iter().all(|(_, weight)| weight.is_positive()).then_some(rows)
}

fn draw(program: &Program, names: &[Variable], runs: Vec<(State, Rational)>) -> Runs {
    names.iter().try_fold(runs, |runs, name| {
        let mut drawn = Vec::new();
        for (mut state, chance) in runs {
            for (outcome, share) in outcomes(&program.draws[name].law, &state)? {
                state.insert(name.clone(), outcome);
                drawn.push((state.clone(), &chance * &share));
            }
        }
        Some(drawn)
    })
}

fn outcomes(law: &Law, state: &State) -> Option<Vec<(Rational, Rational)>> {
    let trials = |n: &Rational, p: Rational| {
        let coin =
            possible(vec![(Rational::ONE, p.clone()), (Rational::ZERO, &Rational::ONE - &p)])?;
        let rounds = (1..).take_while(|&k| Rational::whole(k) <= *n);
        Some(rounds.fold(vec![(Rational::ZERO, Rational::ONE)], |sums, _| {
            sums.iter().flat_map(|(s, a)| coin.iter().map(move |(t, b)| (s + t, a * b))).collect()
        }))
    };
    match law {
        Law::Bounded(Distribution::Discrete(rows)) => Some(rows.clone()),
        Law::Bounded(Distribution::Binomial(n, p)) => trials(n, p.clone()),
        Law::Binomial(n, p) => trials(n, value(p, state)),
        Law::Discrete(rows) => {
            possible(rows.iter().map(|(v, p)| (value(v, state), value(p, state))).collect())
        }
        Law::Bounded(Distribution::UniformInt(a, b)) => {
            let share = (&(b - a) + &Rational::ONE).inverse().unwrap();
            let values = (0..).map(|k| a + &Rational::whole(k)).take_while(|v| v <= b);
            Some(values.map(|v| (v, share.clone())).collect())
        }
        // Milne's rule on cells of 1/8. It is exact for cubics that change only between cells.
        Law::Bounded(Distribution::Uniform(a, b)) => {
            let rule = [(1, "2/24"), (2, "-1/24"), (3, "2/24")];
            let nodes = (0..).flat_map(|cell| rule.map(|(k, weight)| (4 * cell + k, weight)));
            let point = |(k, weight)| {
                (a + &number(&format!("{k}/32")), number(weight).over(&(b - a)).unwrap())
            };
            Some(nodes.map(point).take_while(|(at, _)| at < b).collect())
        }
        other => panic!("the oracle does not have {other:?}"),
    }
}

/// What random programs are made of. In any entry, `V` stands for x, y or z, and `C` for a chance.
pub struct Grammar {
    pub assignments: &'static [&'static str],
    pub guards: &'static [&'static str],
    pub chances: &'static [&'static str],
    /// Whether there are loops, each of which counts down a variable of its own from at most 2.
    pub loops: bool,
}

/// Finite draws, and chances that read the state. Some of them leave [0, 1].
#[rustfmt::skip]
pub const FINITE: Grammar = Grammar {
    assignments: &[
        "V := V + 1", "V := 2", "V := V - V", "(x, y) := (y, x + V)", "V := V*V", "skip",
        "V := V + bernoulli(C)", "V := binomial(2, C)", "V := V - unif_int(0, 2)",
        "V := discrete(V: p, 1: 1 - p)", "V := discrete(0: p/2, V + 1: 1/2, 3: 1/2 - p/2)",
        "V := V*discrete(-1: 1/4, 2: 3/4)", "p := 1 - p", "p := p/2", "p := 1/3",
    ],
    guards: &[
        "V > 0", "V >= V + 1", "V = 1", "V != V", "V < 1 or V >= 2 and p > 1/2", "prob(C)", "prob(C)",
        "V + unif_int(0, 2) > 1", "bernoulli(C) = 1",
    ],
    chances: &["1/3", "0", "1", "p", "p", "1 - p", "p^2", "2*p"],
    loops: true,
};

impl Grammar {
    pub fn fill(&self, random: &mut Random, pattern: &str) -> String {
        String::from_iter(pattern.chars().map(|c| match c {
            'V' => random.pick(&["x", "y", "z"]).to_string(),
            'C' => random.pick(self.chances).to_string(),
            _ => c.to_string(),
        }))
    }

    pub fn one(&self, random: &mut Random, patterns: &[&str]) -> String {
        let pattern = *random.pick(patterns);
        self.fill(random, pattern)
    }

    pub fn block(&self, random: &mut Random, depth: usize) -> String {
        let length = *random.pick(&[1, 2, 2]);
        Vec::from_iter((0..length).map(|_| self.statement(random, depth))).join("; ")
    }

    fn statement(&self, random: &mut Random, depth: usize) -> String {
        let arm = |random: &mut Random| {
            format!("{} then {}", self.one(random, self.guards), self.block(random, depth - 1))
        };
        match if depth == 0 { 0 } else { random.word() % 6 } {
            1 => format!("if {} fi", arm(random)),
            2 => format!("if {} else {} fi", arm(random), self.block(random, depth - 1)),
            3 => format!("if {} elif {} fi", arm(random), arm(random)),
            4 if self.loops => {
                let (n, rounds) = (format!("n{depth}"), random.pick(&[0, 1, 2, 2]));
                let body = self.block(random, depth - 1);
                format!("{n} := {rounds}; while {n} > 0 do {body}; {n} := {n} - 1 od")
            }
            _ => self.one(random, self.assignments),
        }
    }
}

/// A value for each variable that random programs have, with many ties.
pub fn random_state(random: &mut Random) -> State {
    let values = ["-1", "0", "0", "1/4", "1/2", "1", "1", "2"];
    let mut state = State::from_iter(
        ["x", "y", "z", "n1", "n2"].map(|name| (name.into(), number(random.pick::<&str>(&values)))),
    );
    state.insert("p".into(), number(random.pick::<&str>(&["0", "1/4", "1/2", "2/3", "1"])));
    state
}
