//! Format 2 files that ask for huge amounts of memory or time are refused within a gigabyte.

#![cfg(target_os = "linux")]

use crate::hostile::assert_refused;
use crate::{calculus, lemma, numbered, rows, setting};
use senscert_check::Limit;

const EXACT: &str = r#"Exact(on: "steps", of: "x")"#;

/// A loop of `rounds` rounds that starts at line 2, and a setting that unrolls it.
fn unrolled(before: &str, rounds: usize, body: &str, points: &str) -> (String, String) {
    let program = format!("{before} n := {rounds};\nwhile n > 0 do\n{body}; n := n - 1 od");
    (program, setting(r#""loop 2:1""#, points, ""))
}

fn mean(of: &str, annotation: &str, witnesses: &str) -> String {
    format!(
        r#"(name: "mean", witnesses: [{witnesses}], by: Mean(on: "steps", of: "{of}", side: Upper,
            bound: "0", annotation: ({annotation}, stopping: Length))),"#
    )
}

fn twin() -> String {
    let choices = r#"shifts: [], stops: [], invariants: [], radius: None, bound: "0",
        annotation: (functions: [], stopping: Length)"#;
    lemma("twin", &format!(r#"Twin((on: "steps", of: "0", envelopes: None, {choices}))"#))
}

/// The obligation `value ≥ 0` on `domain`, with this witness.
fn witnessed(domain: &str, value: &str, steps: &str) -> String {
    let witness = format!(r#"("bound at start", [{steps}])"#);
    let lemmas = setting("", "", "") + &mean("-z", "functions: []", &witness);
    calculus(&format!("assume {domain}; z := {value}"), &lemmas, "")
}

/// A program's start that has `count` inputs.
fn inputs(count: usize) -> String {
    format!("{};", numbered("assume a# <= 1", count, ";"))
}

#[test]
fn loops_that_unroll_without_end() {
    let endless = calculus("while true do od", &setting(r#""loop 1:1""#, "", ""), "");
    assert_refused(&endless, Limit::Instructions);
    let nest = numbered("i# := 2;\nwhile i# > 0 do i# := i# - 1;\n", 60, "") + &" od".repeat(60);
    let heads = Vec::from_iter((1..=60).map(|depth| format!(r#""loop {}:1""#, 2 * depth)));
    assert_refused(&calculus(&nest, &setting(&heads.join(","), "", ""), ""), Limit::Instructions);
}

#[test]
fn a_billion_trials() {
    let program = "assume 0 <= p <= 1; x := binomial(1e9, p)";
    assert_refused(&calculus(program, &setting("", "", ""), ""), Limit::Instructions);
    let lemmas = setting("", "", "") + &lemma("mean", EXACT);
    let tested = "if binomial(1e9, 1/2) > 5 then x := 0 fi";
    assert_refused(&calculus(tested, &lemmas, ""), Limit::Paths);
}

#[test]
fn a_long_table_in_every_copy() {
    let body = format!("x := discrete({})", numbered("#: 1/5000", 5_000, ","));
    let (program, steps) = unrolled("", 50_000, &body, "");
    assert_refused(&calculus(&program, &steps, ""), Limit::Work);
}

#[test]
fn many_known_values_in_many_arms() {
    let (known, steps) = (numbered("a# := 1;", 2_000, ""), setting("", "", ""));
    let arms = format!("{} fi", numbered("if x < # then", 20_000, " el"));
    let table = format!("y := discrete({} x: 1)", "x: 0,".repeat(30_000));
    for many in [arms, table] {
        assert_refused(&calculus(&format!("{known} {many}"), &steps, ""), Limit::Work);
    }
}

#[test]
fn exponentially_many_guards() {
    let program = numbered("if a# > 0 then x := 2*x fi;", 40, "");
    let lemmas = setting("", "", "") + &lemma("mean", EXACT);
    assert_refused(&calculus(&program, &lemmas, ""), Limit::Guards);
    let invariant = setting("", "", r#"("end", "x >= 0")"#);
    let program = numbered("if a# > 0 then x := x + b# fi;", 40, "");
    assert_refused(&calculus(&program, &invariant, ""), Limit::Guards);
}

#[test]
fn a_long_guard_for_every_row_of_a_table() {
    let program = format!("{} y := discrete({} x: 1)", inputs(2_000), "x: 0,".repeat(30_000));
    let of = format!("[{}]*(1)", numbered("a# > 0", 2_000, " and "));
    let lemmas = setting("", "", "") + &lemma("mean", &EXACT.replace(r#""x""#, &format!("{of:?}")));
    assert_refused(&calculus(&program, &lemmas, ""), Limit::Work);
}

#[test]
fn a_long_witness() {
    let cases = numbered(r#"Case("a0 > 2 + #", [])"#, 100_000, ",");
    let domain = numbered("a# <= 1", 2_000, " and ");
    assert_refused(&witnessed(&domain, "a0", &cases), Limit::Work);
}

#[test]
fn many_bernstein_coefficients() {
    let cube = |count| numbered("0 <= a# <= 1", count, " and ");
    assert_refused(&witnessed(&cube(8), &numbered("a#^60", 8, "+"), "Bernstein"), Limit::Work);
    let sum = numbered("a#", 9_000, "+");
    assert_refused(&witnessed("true", &format!("{sum} + a0^2"), "Bernstein"), Limit::Work);
}

#[test]
fn a_twin_with_many_pairs_of_instructions() {
    let lemmas = setting("", "", "") + &twin();
    let arms = numbered("if x < # then if * then fi", 800, " el");
    assert_refused(&calculus(&format!("{arms} fi"), &lemmas, ""), Limit::Instructions);
    let table =
        format!("assume 0 <= p <= 1; y := discrete({} 1: p, 2: 1 - p)", "0: 0,".repeat(5_000));
    assert_refused(&calculus(&table, &lemmas, ""), Limit::Instructions);
}

#[test]
fn a_long_assignment_in_many_pairs_of_a_twin() {
    // One run waits before the assignment while the other goes round the loop.
    let long = format!("({}) := ({})", numbered("a#", 20_000, ","), numbered("#", 20_000, ","));
    let (program, steps) = unrolled("if x > 0 then", 15_000, "skip", "");
    let program = format!("{program} else {long} fi");
    assert_refused(&calculus(&program, &(steps + &twin()), ""), Limit::Work);
}

/// Any two of the arms may part, and each such pair has both runs' invariants.
#[test]
fn long_invariants_at_many_pairs_of_nodes() {
    let program = format!("{} fi", numbered("if x < # then if\n* then fi", 250, " el"));
    let invariant = "0 < 1 and ".repeat(400) + "0 < 1";
    let invariants = rows((2..252).map(|line| (format!("at {line}:1"), &invariant)));
    let lemmas = setting("", "", &invariants) + &twin();
    assert_refused(&calculus(&program, &lemmas, ""), Limit::Work);
}

#[test]
fn many_steady_states_among_many_nodes() {
    let (program, steps) = unrolled("", 20_000, "skip", r#""after 3:1""#);
    let program = format!("{program};\nwhile t < 0 do t := 0 od");
    let ranking = r#"Ranking(on: "steps", head: "loop 4:1", surely: true, functions: [])"#;
    let steady = r#"(head: "loop 4:1", centre: "0", excess: "0", rate: "0"),"#.repeat(100_000);
    let annotation = format!("functions: [], steady: [{steady}]");
    let lemmas = steps + &lemma("ranking", ranking) + &mean("0", &annotation, "");
    assert_refused(&calculus(&program, &lemmas, ""), Limit::Work);
}

#[test]
fn many_settings_of_a_program_with_many_draws() {
    let program = format!("r ~ unif(0, 1); if false then x := 0{} fi", "*r".repeat(50_000));
    let lemmas = numbered(&setting("", "", "").replace("steps", "#"), 5_000, "");
    assert_refused(&calculus(&program, &lemmas, ""), Limit::Work);
}

/// Each setting keeps its own instructions, and the names of its nodes.
#[test]
fn many_settings_of_a_long_program() {
    let (program, steps) = unrolled("", 4_000, &"x := 0;".repeat(50), r#""after 3:1""#);
    let lemmas = numbered(&steps.replace("steps", "#"), 100, "");
    assert_refused(&calculus(&program, &lemmas, ""), Limit::Work);
}

#[test]
fn many_lemmas_and_results_from_one_input() {
    let program = format!("{} x := 0", inputs(3_000));
    let one = setting("", "", "").replace("input: None", "input: Some([])");
    let means = |count| one.clone() + &numbered(&lemma("#", EXACT), count, "");
    assert_refused(&calculus(&program, &means(100_000), ""), Limit::Work);
    let results = r#"BoundAt(of: "x", input: [], side: Upper, bound: "0"),"#.repeat(100_000);
    assert_refused(&calculus(&program, &means(1), &results), Limit::Work);
}

#[test]
fn many_claims_against_many_results() {
    let program = format!("{} {} x := 0", inputs(300), "claim E[x] >= 1;".repeat(20_000));
    let results = r#"BoundAt(of: "x", input: [], side: Upper, bound: "0"),"#.repeat(1_000);
    let lemmas = setting("", "", "") + &lemma("mean", EXACT);
    assert_refused(&calculus(&program, &lemmas, &results), Limit::Work);
}

#[test]
fn millions_of_results() {
    assert_refused(&calculus("skip", "", &"Stops,".repeat(5_000_000)), Limit::Work);
}

#[test]
fn a_long_name_for_a_lemma_with_many_obligations() {
    let (program, steps) = unrolled("", 20_000, "skip", r#""after 3:1""#);
    let functions = rows((1..=20_000).map(|round| (format!("after 3:1 #{round}"), 20_000 - round)));
    let long = mean("-1", &format!("functions: [{functions}]"), "");
    let lemmas = steps + &long.replace("mean", &"a".repeat(10_000_000));
    assert_refused(&calculus(&program, &lemmas, ""), Limit::Work);
}

/// Each loop finds that t is live only after one pass, so it analyses the loop inside it twice.
#[test]
fn liveness_through_deeply_nested_loops() {
    let program = format!("{} x := t {}", "while x >= 0 do ".repeat(60), "; t := 0 od".repeat(60));
    assert_refused(&calculus(&program, "", ""), Limit::Work);
}
