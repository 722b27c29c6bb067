//! Format 3 files that ask for huge terms, or for many copies, are refused within a gigabyte.

#![cfg(target_os = "linux")]

use crate::hostile::assert_refused;
use crate::stack::{nest, on_small_stack};
use crate::{calculus, lemma, numbered, setting};
use senscert_check::syntax::{parse_condition, parse_polynomial, parse_program};
use senscert_check::{Error, Limit, within_limits};

fn third(program: &str, lemmas: &str, results: &str) -> String {
    calculus(program, lemmas, results).replace("version: 2", "version: 3")
}

/// Asks for the exact mean of x.
fn exact(program: &str) -> String {
    third(program, &(setting("", "", "") + &lemma("mean", r#"Exact(on: "steps", of: "x")"#)), "")
}

#[test]
fn the_size_of_a_term() {
    let floor = |size: usize| {
        let names = numbered(&format!("{}#", "a".repeat(246)), 10, " + ");
        let more = numbered(&format!("{}#", "b".repeat(246)), 6, " + ");
        let text = format!("floor({names} + {more} + {})", "c".repeat(size - 4_007));
        parse_polynomial(&text).map(|term| term.to_string().len())
    };
    assert_eq!((Limit::TermSize.maximum(), floor(4_096)), (4_096, Ok(4_096)));
    assert_eq!(floor(4_097), Err(Error::Limit(Limit::TermSize)));
}

#[test]
fn terms_nest_64_deep_and_no_deeper() {
    for (open, close) in [("floor(", ")"), ("abs(", ")"), ("max(y, ", ")"), ("2^", "")] {
        let depth = |depth| {
            let text = nest(open, "x", close, depth);
            on_small_stack(|| parse_polynomial(&text).map(|term| term.compounds().count()))
        };
        assert_eq!(depth(64), Ok(64), "{open}");
        assert_eq!([depth(65), depth(10_000)], [0; 2].map(|_| Err(Limit::Nesting.into())));
    }
}

#[test]
fn the_deepest_cases_and_the_deepest_for_fit_a_small_stack() {
    let greatest = format!("max({}) >= 0", numbered("a#", 65, ", "));
    let text = nest("(", &greatest, ")", 63);
    let atoms = || within_limits(|| parse_condition(&text)).map(|cases| cases.atoms().len());
    assert_eq!(on_small_stack(atoms), Ok(65));
    let loops = |depth| {
        let text = numbered("for i# in 1..2 do ", depth, "") + &" od".repeat(depth);
        on_small_stack(|| parse_program(&text).map(|it| it.to_string().matches("for").count()))
    };
    assert_eq!([loops(65), loops(66)], [Ok(65), Err(Limit::Nesting.into())]);
}

#[test]
fn towers_of_powers() {
    assert_refused(&exact("x := 2^2^2^2^2^2"), Limit::Degree);
    assert_refused(&exact("n := 2; x := n^floor(n^floor(n^floor(n^floor(n^n))))"), Limit::Degree);
    assert_refused(&exact(&format!("int x; {}", "x := floor(2^x);".repeat(100))), Limit::Nesting);
    assert_refused(&exact("n := 60000; x := 99^n"), Limit::Digits);
}

#[test]
fn a_huge_exponent() {
    assert_refused(&exact("x := 0.9^1000000000"), Limit::Degree);
    assert_refused(&exact("n := 1000000000; x := 0.9^n"), Limit::Degree);
    assert_refused(&exact("n := -1000000000; x := 0.9^n"), Limit::Degree);
}

#[test]
fn nested_quotients() {
    assert_refused(&exact(&format!("x := {}", nest("1/(1 + ", "x", ")", 1_000))), Limit::Nesting);
    let doubling = "x := floor(x/2) + floor(x/3);".repeat(100);
    assert_refused(&exact(&doubling), Limit::TermSize);
    let annotation = format!("Defined(\"{}\")", nest("1/(1 + ", "x", ")", 65));
    assert_refused(&third("skip", &lemma("defined", &annotation), ""), Limit::Nesting);
}

#[test]
fn a_max_of_many_sums() {
    let sums = |count| numbered("a# + b# + 1", count, ", ");
    assert_refused(&exact(&format!("x := max({})", sums(10_000))), Limit::Nesting);
    let many = |count| numbered("max(a# + 1, b# + 2)", count, " + ");
    assert_refused(&exact(&format!("if {} > 0 then fi", many(65))), Limit::Nesting);
    assert_refused(&exact(&format!("if {} > 0 then fi", many(40))), Limit::Work);
    assert_refused(&exact(&format!("x := {0}; claim E[x] <= {0}", many(40))), Limit::Work);
}

#[test]
fn many_requirements_in_many_sampling_variables() {
    let names = numbered("r#", 100_000, ",");
    let program = format!("{names} ~ unif(0, 1{}); skip", " + 0/x".repeat(20_000));
    assert_refused(&third(&program, "", ""), Limit::Work);
}

#[test]
fn a_long_scheduler_in_many_results_and_claims() {
    let when = numbered("x >= -#", 20_000, " and ");
    let layout = format!(r#"input: Some([]), scheduler: [("at 2:1", "{when}")]"#);
    let mean = r#"Mean(on: "steps", of: "0", side: Lower, bound: "0",
        annotation: (functions: [], stopping: Length))"#;
    let lemmas = setting("", "", "").replace("input: None", &layout) + &lemma("mean", mean);
    let result =
        r#"BoundAt(of: "0", input: [], side: Lower, bound: "0", scheduler: Some("steps")),"#;
    for (claims, results) in [(1, 20_000), (20_000, 1)] {
        let program = format!("{} if\n* then x := 1 fi", "claim E[0] <= -1;".repeat(claims));
        assert_refused(&third(&program, &lemmas, &result.repeat(results)), Limit::Work);
    }
}
