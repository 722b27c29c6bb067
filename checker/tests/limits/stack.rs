//! The limit on nesting keeps every recursion within a small stack.

use crate::{about, calculus, check, lemma, numbered, setting};
use senscert_check::{Error, Limit, verify};

pub fn on_small_stack<T: Send>(job: impl FnOnce() -> T + Send) -> T {
    let thread = std::thread::Builder::new().stack_size(2 << 20);
    std::thread::scope(|scope| thread.spawn_scoped(scope, job).unwrap().join().unwrap())
}

pub fn nest(open: &str, core: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), core.into(), close.repeat(depth)].concat()
}

#[test]
fn each_recursive_form_nests_64_deep_and_no_deeper() {
    let forms: [fn(usize) -> String; 7] = [
        |depth| format!("x := {}", nest("(", "1", ")", depth)),
        |depth| format!("x := {}", nest("-", "1", "", depth)),
        |depth| format!("x := {}", nest("1^", "1", "", depth)),
        |depth| format!("assume {}; skip", nest("not ", "x = 0", "", depth)),
        |depth| format!("assume {}; skip", nest("x >= 0 or y > 0 and (", "true", ")", depth)),
        |depth| nest("if true then ", "skip", " fi", depth),
        |depth| format!("if false then {} fi", nest("else if true then ", "", " fi skip", depth)),
    ];
    for form in forms {
        assert_eq!(on_small_stack(|| check(&form(64))), Ok(()), "{}", form(3));
        for depth in [65, 10_000] {
            let verdict = on_small_stack(|| check(&form(depth)));
            assert_eq!(verdict, Err(Error::Limit(Limit::Nesting)), "{}", form(3));
        }
    }
}

/// Parameters recurse through the most frames for each level.
#[test]
fn draws_within_parameters_nest_64_deep_and_no_deeper() {
    let form = |depth| format!("x := {}", nest("0*unif(0, 1 + ", "1", ")", depth));
    assert_eq!(on_small_stack(|| check(&form(64))), Ok(()));
    assert_eq!(on_small_stack(|| check(&form(65))), Err(Error::Limit(Limit::Nesting)));
}

#[test]
fn the_deepest_tree_of_branches_fits() {
    let inner = format!("if false then {} fi", nest("else if true then ", "", " fi skip", 64));
    assert_eq!(on_small_stack(|| check(&nest("if true then ", &inner, " fi", 63))), Ok(()));
}

#[test]
fn long_flat_texts_do_not_recurse() {
    let chain = numbered("if false then", 20_000, " else ") + &" fi".repeat(20_000);
    let sum = format!("x := {}", numbered("#", 20_000, " + "));
    let conjunction = format!("assume {}; skip", numbered("x >= -#", 20_000, " and "));
    for program in [chain, sum, conjunction] {
        assert_eq!(on_small_stack(|| check(&program)), Ok(()));
    }
}

/// Their continued fractions are as long as can be, and `BigRational` recurses along them.
#[test]
fn ratios_of_fibonacci_numbers_compare() {
    let (mut a, mut b) = (num_bigint::BigInt::from(1), num_bigint::BigInt::from(1));
    for _ in 0..10_000 {
        (a, b) = (b.clone(), a + b);
    }
    let program = format!("x := unif({b}/{a}, ({a} + {b})/{b})");
    assert_eq!(on_small_stack(|| check(&program)), Ok(()));
}

#[test]
fn deep_ron_is_refused_whether_it_is_read_or_skipped() {
    for opening in ["(", "[", "{", "Some(", "/*"] {
        let deep = opening.repeat(100_000);
        for text in [
            about("skip").replace("split: []", &format!("split: {deep}")),
            format!("(version: 3, more: {deep}"),
        ] {
            let verdict = on_small_stack(|| verify(&text).map(drop));
            assert!(matches!(verdict, Err(Error::Format(_))), "{opening}: {verdict:?}");
        }
    }
}

/// Checks a setting of the program, which needs every walk over its tree.
fn lowered(program: &str, unroll: &str) -> Result<(), Error> {
    let text = calculus(program, &setting(unroll, "", ""), "Stops");
    on_small_stack(|| verify(&text).map(drop))
}

#[test]
fn loops_nest_64_deep_inside_another_and_no_deeper() {
    let heads = Vec::from_iter((2..=66).map(|line| format!(r#""loop {line}:1""#))).join(",");
    let loops = |depth| format!("n := 1;\n{}", nest("while n > 0 do\n", "n := 0", " od", depth));
    assert_eq!(lowered(&loops(65), &heads), Ok(()));
    let unranked = Error::Premise("result 1".into(), senscert_check::Premise::Unproved);
    assert_eq!(lowered(&loops(65), ""), Err(unranked));
    for depth in [66, 10_000] {
        assert_eq!(lowered(&loops(depth), ""), Err(Error::Limit(Limit::Nesting)));
    }
}

#[test]
fn the_deepest_tree_of_branches_and_a_long_chain_are_lowered() {
    let inner = format!("if x > 0 then {} fi", nest("else if * then ", "", " fi skip", 64));
    let deepest = nest("if y > 0 then ", &inner, " fi", 63);
    let chain = numbered("if x < # then y := #", 20_000, " el") + " fi";
    for program in [deepest, chain] {
        // The domain is found by a walk backwards from the first loop.
        let looping = format!("{program}; n := 1;\nwhile n > 0 do n := 0 od");
        assert_eq!(lowered(&looping, r#""loop 2:1""#), Ok(()));
    }
}

#[test]
fn a_witness_nests_as_deep_as_ron_allows() {
    let verdict = |depth| {
        let atom = nest("(", "x >= 1", ")", 64);
        let steps = nest(&format!(r#"Case("{atom}", ["#), "", "])", depth);
        let weaker = format!(
            r#"(name: "weaker", by: Weaken(from: "mean", of: "x", side: Lower, bound: "0"),
                witnesses: [("bound", [{steps}])])"#
        );
        let lemmas = setting("", "", "") + &lemma("mean", r#"Exact(on: "steps", of: "x")"#);
        let text = calculus("assume x >= 0; skip", &(lemmas + &weaker), "Stops");
        on_small_stack(|| verify(&text).map(drop))
    };
    let deepest = (0..200).take_while(|depth| verdict(*depth).is_ok()).last();
    assert_eq!(deepest, Some(23));
    for depth in [24, 10_000] {
        assert!(matches!(verdict(depth), Err(Error::Format(_))));
    }
}
