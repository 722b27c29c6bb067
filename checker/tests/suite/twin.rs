//! Each run of a twin is a run of the program, and the two are coupled as the rules say.

use crate::enumeration::{FINITE, Grammar, piecewise, random_state};
use crate::support::{Random, condition, function, names, number, polynomial, state};
use senscert_check::algebra::{Function, Polynomial, Rational, Variables};
use senscert_check::calculus::program::{Coupling, END, Graph, Point, START, State, Subject};
use senscert_check::calculus::program::{lower, twin, twinned};
use senscert_check::{calculus::rules::copies, syntax::parse_program};

/// The program's graph, and a coupling that shifts each uniform draw by `shift`.
fn coupled(text: &str, shift: &str) -> (Graph, Coupling) {
    let program = parse_program(&format!("if true then {text} fi")).unwrap();
    let (subject, none) = (Subject::new(&program).unwrap(), Default::default());
    let all =
        &names("x y z p n1 n2 @iterations") | &Variables::from_iter(program.draws.keys().cloned());
    let uniform = program.draws.iter().filter(|(_, draw)| draw.law.is_uniform());
    let shifts = uniform.map(|(name, draw)| (name.clone(), (polynomial(shift), draw.at))).collect();
    let coupling = Coupling { second: copies(&all), shifts, stops: Default::default() };
    (lower(&subject, None, &none, &none, &Default::default()).unwrap(), coupling)
}

fn both(first: &State, second: &State) -> State {
    let second = second.iter().map(|(name, value)| (twinned(name), value.clone()));
    first.clone().into_iter().chain(second).collect()
}

/// From each node, and for any function at each node, either run has the program's mean.
fn assert_marginals(grammar: &Grammar, depth: usize, programs: usize) {
    let (mut random, mut partings) = (Random(21), 0);
    for _ in 0..programs {
        let text = grammar.block(&mut random, depth);
        let (graph, mut coupling) =
            coupled(&text, random.pick::<&str>(&["0", "1/3", "-1", "p - p@twin"]));
        let stopped = random.word() as usize % graph.nodes.len();
        coupling.stops.insert(stopped, condition("x > x@twin"));
        let product = twin(&graph, &coupling).unwrap();
        partings += product.nodes.len() - graph.nodes.len();
        let own = Vec::from_iter((0..graph.nodes.len()).map(|node| {
            function(&format!(
                "{node} + {}",
                grammar.one(&mut random, &["V", "V^2", "[V > 0]*(p)"])
            ))
        }));
        let of_run = |run: usize| {
            Vec::from_iter(product.nodes.iter().enumerate().map(|(index, node)| {
                let at = if let Point::Parted(n, m) = node.point { [n, m] } else { [index; 2] };
                let images = [&Default::default(), &coupling.second];
                own[at[run]].substitute(images[run]).unwrap()
            }))
        };
        let steps =
            graph.nodes.iter().zip(&product.nodes).flat_map(|(a, b)| a.steps.iter().zip(&b.steps));
        for (alone, together) in steps {
            let truth = graph.mean(*alone, &own).unwrap();
            for run in [0, 1] {
                let marginal = product.mean(*together, &of_run(run)).unwrap();
                for inputs in [(); 3].map(|()| [(); 2].map(|()| random_state(&mut random))) {
                    let computed = piecewise(&marginal, &both(&inputs[0], &inputs[1]));
                    assert_eq!(
                        computed,
                        piecewise(&truth, &inputs[run]),
                        "run {run} of {text} from {inputs:?}"
                    );
                }
            }
        }
    }
    assert!(partings > programs / 4, "only {partings} pairs of nodes");
}

#[test]
fn marginals_with_coins_that_read_the_state() {
    let chances = &["1/3", "0", "p", "p", "1 - p", "p^2"];
    assert_marginals(&Grammar { chances, ..FINITE }, 1, 300);
    assert_marginals(&Grammar { chances, guards: &["V > 0", "prob(C)", "*"], ..FINITE }, 2, 40);
}

#[test]
fn marginals_with_shifts() {
    let grammar = Grammar {
        assignments: &[
            "V := V + unif(0, 1)",
            "V := unif(-1, 1)",
            "V := unif(p, p + 2)",
            "V := V + 1",
        ],
        guards: &["V > 0", "unif(0, 1) < p", "prob(C)", "*"],
        chances: &["1/3", "p"],
        loops: true,
    };
    assert_marginals(&grammar, 1, 100);
}

fn joint(text: &str, shift: &str, payoff: &str, inputs: [&str; 2]) -> Rational {
    let (graph, coupling) = coupled(text, shift);
    let product = twin(&graph, &coupling).unwrap();
    let mut functions = vec![Function::from(Polynomial::default()); product.nodes.len()];
    functions[END] = function(payoff);
    let mean = product.mean(product.nodes[START].steps[0], &functions).unwrap();
    piecewise(&mean, &both(&state(inputs[0]), &state(inputs[1])))
}

#[test]
fn the_runs_differ_as_often_as_the_rules_say() {
    let (differ, square) = ("[z != z@twin]*(1)", "(z - z@twin)^2");
    let two_coins =
        "z := 0; if x > 0 then if prob(1/2) then z := 1 fi else if prob(1/2) then z := 6 fi fi";
    for (text, shift, payoff, inputs, truth) in [
        ("z := bernoulli(p)", "0", differ, ["p = 1/4", "p = 2/3"], "5/12"),
        ("if prob(p) then z := 1 else z := 0 fi", "0", differ, ["p = 2/3", "p = 1/4"], "5/12"),
        ("z := x + unif(0, 1)", "x - x@twin", differ, ["x = 1/4", "x = 0"], "1/4"),
        ("z := x + unif(0, 2)", "x - x@twin", differ, ["x = 0", "x = 1/4"], "1/8"),
        ("if x > 0 then y := 1 fi; z := normal(0, 5)", "0", square, ["x = 0", "x = 1"], "0"),
        (two_coins, "0", "z@twin", ["x = 1", "x = 0"], "3"),
        ("z := normal(0, p)", "0", square, ["p = 1", "p = 1/2"], "3/2"),
        ("z := poisson(p)", "0", square, ["p = 1", "p = 1"], "2"),
    ] {
        assert_eq!(joint(text, shift, payoff, inputs), number(truth), "{text}");
    }
}
