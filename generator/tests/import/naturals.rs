//! Random pGCL programs over `nat` end as their imports do. Each phrase is made together with its
//! meaning, which shares nothing with the importer's reasoning about where `-` stops at 0.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use senscert::import::{Language, import};
use senscert_check::Rational;
use senscert_check::algebra::{Condition, Polynomial, Substitution};
use senscert_check::syntax::{Guard, Statement, parse_program};

/// The last counts loops down, and no other statement assigns it.
const NAMES: [&str; 4] = ["x", "y", "z", "fuel"];

type State = [u128; 4];
type Phrase<T> = (String, Box<dyn Fn(State) -> T>);

fn number(random: &mut ChaCha8Rng, depth: u32) -> Phrase<u128> {
    let (kind, k) =
        (random.random_range(0..if depth == 0 { 3 } else { 10 }), random.random_range(0..4));
    if kind == 0 {
        return (k.to_string(), Box::new(move |_| k as u128));
    } else if kind < 3 {
        return (NAMES[k % 3].into(), Box::new(move |state| state[k % 3]));
    } else if kind == 3 {
        let (text, holds) = test(random, depth - 1);
        return (format!("[{text}]"), Box::new(move |state| holds(state).into()));
    }
    let ((left, a), (right, b)) = (number(random, depth - 1), number(random, depth - 1));
    match kind {
        // A modulus that holds `[c]` is refused.
        6 if right.contains('[') => (format!("({left} % 3)"), Box::new(move |s| a(s) % 3)),
        4 => (format!("{k}*{left}"), Box::new(move |state| k as u128 * a(state))),
        5 => (format!("({left} + {right})"), Box::new(move |state| a(state) + b(state))),
        6 => (format!("({left} % ({right} + 1))"), Box::new(move |s| a(s) % (b(s) + 1))),
        _ => (format!("({left} - {right})"), Box::new(move |s| a(s).saturating_sub(b(s)))),
    }
}

fn test(random: &mut ChaCha8Rng, depth: u32) -> Phrase<bool> {
    let kind = random.random_range(0..if depth == 0 { 5 } else { 8 });
    if let Some(relation) = ["<", "<=", "=", ">", ">="].get(kind) {
        let ((left, a), (right, b)) = (number(random, depth), number(random, depth / 2));
        let holds = [u128::lt, u128::le, u128::eq, u128::gt, u128::ge][kind];
        return (format!("{left} {relation} {right}"), Box::new(move |s| holds(&a(s), &b(s))));
    }
    let ((left, a), (right, b)) = (test(random, depth - 1), test(random, depth - 1));
    match kind {
        5 => (format!("not ({left})"), Box::new(move |state| !a(state))),
        6 => (format!("({left} & {right})"), Box::new(move |state| a(state) && b(state))),
        _ => (format!("({left} || {right})"), Box::new(move |state| a(state) || b(state))),
    }
}

fn statement(random: &mut ChaCha8Rng, depth: u32) -> Phrase<State> {
    let kind = random.random_range(0..if depth == 0 { 1 } else { 6 });
    if kind == 0 {
        let (slot, size) = (random.random_range(0..3), random.random_range(1..3));
        let (text, value) = number(random, size);
        let run = move |mut state: State| {
            state[slot] = value(state);
            state
        };
        return (format!("{} := {text};", NAMES[slot]), Box::new(run));
    }
    let size = random.random_range(0..3);
    let (guard, holds) = test(random, size);
    let ((first, a), (second, b)) = (statement(random, depth - 1), statement(random, depth - 1));
    let repeat = |holds: Box<dyn Fn(State) -> bool>, a: Box<dyn Fn(State) -> State>| {
        move |mut state: State| {
            while holds(state) && state[3] > 0 {
                state[3] -= 1;
                state = a(state);
            }
            state
        }
    };
    match kind {
        1 | 2 => (format!("{first} {second}"), Box::new(move |state| b(a(state)))),
        3 => (
            format!("while ({guard} & 0 < fuel) {{fuel := fuel - 1; {first}}}"),
            Box::new(repeat(holds, a)),
        ),
        _ => (
            format!("if ({guard}) {{{first}}} else {{{second}}}"),
            Box::new(move |state| if holds(state) { a(state) } else { b(state) }),
        ),
    }
}

fn exact(state: State) -> Substitution {
    let values = state.map(|value| Polynomial::constant(&Rational::whole(value)));
    NAMES.map(Into::into).into_iter().zip(values).collect()
}

fn holds(condition: &Condition, state: &Substitution) -> bool {
    match condition {
        Condition::All(parts) => parts.iter().all(|part| holds(part, state)),
        Condition::Any(parts) => parts.iter().any(|part| holds(part, state)),
        Condition::Atom(atom) => {
            let value = atom.value().unwrap().substitute(state).unwrap().coefficient(&[]);
            value.is_positive() || (value.is_zero() && !atom.strict)
        }
    }
}

fn run(block: &[Statement], state: &mut Substitution) {
    for statement in block {
        match statement {
            Statement::Assign(assignment) => {
                for (name, value) in &assignment.values {
                    state.insert(name.clone(), value.substitute(state).unwrap());
                }
            }
            Statement::Branch { arms, otherwise } => {
                let taken = arms
                    .iter()
                    .find(|arm| matches!(&arm.guard, Guard::Test(test) if holds(test, state)));
                run(taken.map_or(otherwise, |arm| &arm.body), state);
            }
            Statement::Loop(repeat) => {
                while holds(&repeat.guard, state) {
                    run(&repeat.body, state);
                }
            }
        }
    }
}

#[test]
fn random_programs_end_as_their_imports_do() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..600 {
        let (text, meaning) = statement(&mut random, 3);
        let source = format!("nat x; nat y; nat z; nat fuel; {text}");
        let imported = import(&source, Language::Pgcl, None).expect(&source);
        let program = parse_program(&imported).unwrap();
        for _ in 0..20 {
            let start: State = [(); 4].map(|()| random.random_range(0..5));
            let mut state = exact(start);
            run(&program.body, &mut state);
            assert!(state == exact(meaning(start)), "from {start:?}:\n{source}\n{imported}");
        }
    }
}
