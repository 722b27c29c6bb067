//! One step of the calculus, against the enumeration of all runs and against known integrals.

use crate::enumeration::{FINITE, Grammar, holds, mean, piecewise, random_state, runs};
use crate::support::{Random, condition, function, number, state};
use senscert_check::algebra::{Condition, Function, Rational, Region};
use senscert_check::calculus::program::{Graph, Label, Point, START, State, Subject, lower};
use senscert_check::syntax::{Program, parse_program, statements};

/// The program with every loop unrolled. The `if` around it keeps the domain whole.
fn unrolled(body: &str, input: Option<&State>) -> (Program, Graph) {
    let program = parse_program(&format!("if true then {body} fi")).unwrap();
    let loops = statements(&program.body).into_iter().filter_map(|statement| statement.as_loop());
    let unroll = loops.map(|repeat| Point::Loop(repeat.at).to_string()).collect();
    let subject = Subject::new(&program).unwrap();
    let graph = lower(&subject, input, &unroll, &Default::default(), &Default::default()).unwrap();
    (program, graph)
}

fn first(graph: &Graph) -> Label {
    graph.nodes[START].steps[0]
}

fn exact(graph: &Graph, payoff: &Function) -> Function {
    graph.mean(first(graph), &[Function::default(), payoff.clone()]).unwrap()
}

const PAYOFFS: [&str; 5] =
    ["V", "V*V + p", "@iterations + V", "[V >= 1]*(V)", "V + [V = V or V < 0]*(@iterations + 1)"];

#[test]
fn means_agree_with_enumeration() {
    let (mut random, mut compared) = (Random(11), 0);
    for _ in 0..400 {
        let (body, payoff) = (FINITE.block(&mut random, 2), FINITE.one(&mut random, &PAYOFFS));
        let ((program, graph), payoff) = (unrolled(&body, None), function(&payoff));
        let computed = exact(&graph, &payoff);
        for input in [(); 4].map(|()| random_state(&mut random)) {
            let Some(runs) = runs(&program, &input) else { continue };
            let (truth, context) =
                (mean(&runs, &payoff), format!("E[{payoff}] of {body} from {input:?}"));
            assert_eq!(piecewise(&computed, &input), truth, "{context}");
            let single = exact(&unrolled(&body, Some(&input)).1, &payoff);
            assert_eq!(piecewise(&single, &State::new()), truth, "{context}, as the one input");
            compared += 1;
        }
    }
    assert!(compared > 1_400, "only {compared} inputs are valid");
}

/// Whether the region has `state`, with some value from 0 to 2 for each draw that it reads.
fn reaches(region: &Region, state: &State) -> bool {
    let atoms = region.atoms().iter().cloned().map(Condition::Atom);
    let (decided, open): (Vec<_>, _) =
        atoms.partition(|atom| atom.reads().iter().all(|name| state.contains_key(name)));
    let free = Condition::All(open).reads().into_iter().find(|name| !state.contains_key(name));
    holds(&Condition::All(decided), state)
        && free.is_none_or(|name| {
            (0..=2).any(|k| {
                let more = [(name.clone(), Rational::whole(k))];
                reaches(region, &state.clone().into_iter().chain(more).collect())
            })
        })
}

#[test]
fn failures_agree_with_enumeration() {
    let (mut random, mut seen) = (Random(12), [0; 3]);
    let wishes = ["V <= 2", "V >= 0 and V < 3", "V != 1 or V > V", "V + @iterations > 0"];
    for _ in 0..400 {
        let (body, wish) = (FINITE.block(&mut random, 2), FINITE.one(&mut random, &wishes));
        let ((program, graph), wish) = (unrolled(&body, None), condition(&wish));
        let failures = |at_end, premises| {
            graph.failures(first(&graph), &[Condition::TRUE, at_end], premises).unwrap()
        };
        let (invalid, missed) = (failures(Condition::TRUE, true), failures(wish.clone(), false));
        for input in [(); 4].map(|()| random_state(&mut random)) {
            let (runs, context) = (runs(&program, &input), format!("{body} from {input:?}"));
            assert_eq!(invalid.iter().any(|r| reaches(r, &input)), runs.is_none(), "{context}");
            let fails = runs.map(|runs| runs.iter().any(|(end, _)| !holds(&wish, end)));
            if let Some(fails) = fails {
                assert_eq!(
                    missed.iter().any(|r| reaches(r, &input)),
                    fails,
                    "{wish} after {context}"
                );
            }
            seen[fails.map_or(2, usize::from)] += 1;
        }
    }
    assert!(seen.iter().all(|count| *count > 20), "kept, failed and invalid: {seen:?}");
}

#[test]
fn tests_on_a_uniform_draw_agree_with_quadrature() {
    let limits = Grammar {
        assignments: &["w := w + u", "w := V", "w := w - 1", "w := u - w"],
        guards: &[
            "u > V",
            "u <= V",
            "2*u >= V + V",
            "V - u > 1/2",
            "u = V",
            "u != V",
            "u < 0 or u >= V",
            "V < u < V",
            "V <= u <= 1",
            "u > 1",
            "V > V",
        ],
        chances: &[],
        loops: false,
    };
    let mut random = Random(13);
    for _ in 0..150 {
        let range = random.pick(&["0, 1", "-1, 1", "1/2, 2"]);
        let body = format!("u := unif({range}); w := 0; {}", limits.block(&mut random, 2));
        let (program, graph) = unrolled(&body, None);
        let payoff = function(&limits.one(&mut random, &["w", "w^2*u", "[u >= V]*(w + 1)"]));
        let computed = exact(&graph, &payoff);
        for input in [(); 3].map(|()| random_state(&mut random)) {
            let truth = mean(&runs(&program, &input).unwrap(), &payoff);
            assert_eq!(piecewise(&computed, &input), truth, "E[{payoff}] of {body} from {input:?}");
        }
    }
}

#[test]
fn known_integrals() {
    let (two, three) =
        ("u := unif(0, 1); v := unif(0, 1)", "u := unif(0, 1); v := unif(0, 1); w := unif(0, 1)");
    for (body, payoff, input, truth) in [
        (two, "[u + v <= x]*(1)", "x = 1/2", "1/8"),
        (two, "[u + v <= x]*(1)", "x = 1", "1/2"),
        (two, "[u + v < x]*(1)", "x = 3/2", "7/8"),
        (two, "[u + v < x]*(1)", "x = 2", "1"),
        (two, "[u + v <= x]*(1)", "x = 0", "0"),
        (two, "[u >= v]*(u) + [u < v]*(v)", "", "2/3"),
        (two, "[u >= v]*(u - v) + [u <= v]*(v - u)", "", "1/3"),
        (two, "[u = v]*(1)", "", "0"),
        (two, "[v <= u + x and v <= u + y]*(1)", "x = 0, y = 0", "1/2"),
        (two, "[v >= x and v > y and v >= 0]*(1)", "x = 0, y = 0", "1"),
        (two, "[v <= x^2]*(u*v)", "x = 1/2", "1/64"),
        (three, "[u + v + w <= 1]*(1)", "", "1/6"),
        (three, "[u < v < w]*(v)", "", "1/12"),
        ("u := unif(x, y)", "u^2", "x = 1, y = 3", "13/3"),
        ("u := unif(x, y)", "u^2", "x = 2, y = 2", "4"),
        ("u := unif(x, x + 2)", "[u > 1]*(u)", "x = 0", "3/4"),
        ("n := 0; while n < 2 do u := unif(0, n); n := n + 1 od", "u", "", "1/2"),
        ("u := normal(x, y)", "u^4", "x = 1, y = 2", "25"),
        ("u := poisson(x); v := poisson(u)", "v^2", "x = 2", "8"),
        ("u := laplace(x, y); v := gamma(2, u^2)", "v", "x = 1, y = 3", "38"),
    ] {
        let computed = exact(&unrolled(body, None).1, &function(payoff));
        assert_eq!(piecewise(&computed, &state(input)), number(truth), "E[{payoff}] of {body}");
    }
}

#[test]
fn each_listed_point_is_one_node_in_each_unrolled_round() {
    let text = "n := 2; while n > 0 do\nz := binomial(2, p);\nif z > 0 then skip fi;\nif * then skip fi;\nn := n - 1 od";
    let program = parse_program(text).unwrap();
    let (unroll, points) = (["loop 1:9"], ["after 2:1", "at 3:4", "at 4:4"]);
    let (unroll, points) = (unroll.map(String::from).into(), points.map(String::from).into());
    let graph =
        lower(&Subject::new(&program).unwrap(), None, &unroll, &points, &Default::default())
            .unwrap();
    assert_eq!(
        Vec::from_iter(graph.nodes.iter().map(|node| &*node.name)).join(", "),
        "start, end, after 2:1 #1, at 3:4 #1, at 4:4 #1, after 2:1 #2, at 3:4 #2, at 4:4 #2"
    );
}
