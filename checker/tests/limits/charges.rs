//! Steps that can be repeated cheaply are charged for their size. Each test makes one thing larger,
//! and looks at the work that this adds, so that no test has to empty a full meter.

use crate::{BLOCK, about, coins, numbered};
use senscert_check::paper::certificate::Certificate;
use senscert_check::{limits, paper::theorems, paper::witnesses::Witnesses, syntax::parse_program};

fn work(text: &str) -> usize {
    let certificate = Certificate::parse(text).unwrap();
    let check = || {
        let program = parse_program(&certificate.program).unwrap();
        let model = theorems::model(&program, &certificate.split).unwrap();
        let mut witnesses = Witnesses::new(&certificate.witnesses).unwrap();
        theorems::derive(&model, &certificate, &mut witnesses).unwrap();
    };
    limits::metered(1 << 30, check).1
}

/// Something of size 1,000 that is met 256 times costs at least a unit for each part each time.
#[track_caller]
fn assert_charged(text: impl Fn(usize, usize) -> String) {
    let added = |times| work(&text(1_000, times)) - work(&text(1, times));
    let extra = added(257) - added(1);
    assert!(extra >= 999 * 256, "only {extra} units");
}

/// A program's start that makes `count` paths.
fn paths(count: usize) -> String {
    format!("if unif_int(1, {count}) > 0 then fi;")
}

#[test]
fn powers_of_zero() {
    assert_charged(|size, times| about(&format!("x := 0^{size};").repeat(times)));
}

#[test]
fn copies_of_a_long_number() {
    let program = |words: usize, times| {
        format!("const c = 1e{};", 19 * words + 20) + &"x := 0*-c;".repeat(times)
    };
    assert_charged(|size, times| about(&program(size, times)));
}

#[test]
fn a_table_that_many_samplers_share() {
    assert_charged(|size, times| {
        about(&format!(
            "{} ~ discrete({} 1: 1); skip",
            numbered("r#", times, ","),
            "0: 0,".repeat(size)
        ))
    });
}

#[test]
fn a_table_whose_hull_many_paths_need() {
    assert_charged(|size, times| {
        about(&format!(
            "x := discrete({}); {}",
            numbered(&format!("#: 1/{size}"), size, ","),
            paths(times)
        ))
    });
}

#[test]
fn a_test_with_no_atoms_that_many_paths_meet() {
    assert_charged(|size, times| {
        about(&format!("{} if true{} then fi", paths(times), " or false".repeat(size)))
    });
}

#[test]
fn a_long_test_that_many_paths_keep() {
    assert_charged(|size, times| {
        about(&format!("if {} > 0 then {} fi", numbered("a#", size, "+"), paths(times)))
    });
}

#[test]
fn many_variables_in_many_couplings() {
    assert_charged(|size, times| {
        let coupling = r#"(linear: false, stages: [(weights: [], euclid: false, L: "0", V: "0", form: Block)]),"#;
        let output = format!(
            r#"outputs: [(variable: "x", envelopes: (), couplings: [{}])]"#,
            coupling.repeat(times)
        );
        about(&format!("x := 0*({})", numbered("a#", size, "+"))).replace("outputs: []", &output)
    });
}

#[test]
fn many_variables_in_many_stages() {
    assert_charged(|size, times| {
        let program = format!("x := 0*({});", numbered("a#", size, "+"))
            + &"while x > 0 do od ".repeat(times);
        let stage = r#", Loop(invariant: "x <= 0", ranking: (eta: "0", epsilon: "1", K: "0"))"#;
        let stages = format!(r#"Block(establishes: "x <= 0"){}"#, stage.repeat(times));
        let program =
            program.replace("x := 0*", &format!("{} x := -bernoulli(1/2) + 0*", coins(1)));
        about(&program).replace(BLOCK, &stages)
    });
}
