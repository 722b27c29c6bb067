//! `prove --at`, and disproofs that need a scheduler.

use crate::verdicts::assert_has;
use senscert_tests::binaries::Sandbox;
use senscert_tests::claims::{float, items, number, text};
use senscert_tests::programs::program;
use serde_json::json;

/// The overshoot leaves no exact polynomial, and the states have no end.
const WALK: &str = "int x; t := 0;
    while x > 0 do x := x + discrete(-2: 0.4, -1: 0.2, 1: 0.4); t := t + 1 od";

/// The lower and the upper bound on an output from the one input.
fn bounds(source: &str, output: &str, input: &str) -> [f64; 2] {
    let claims = Sandbox::default().proved(source, &["--at", input]);
    ["lower", "upper"].map(|side| {
        let own = items(&claims["outputs"][output]["at"]).find(|bound| bound["side"] == side);
        float(&number(text(&own.expect("each side has a bound")["bound"])))
    })
}

#[test]
fn endless_states_are_cut_off_at_six_digits() {
    let [lower, upper] = bounds(WALK, "t", "x=5");
    let mean = 285.0 / 32.0;
    assert!(lower <= mean && mean <= upper && upper - lower < 1e-6 * mean, "{lower}, {upper}");
}

#[test]
fn a_parameter_that_is_given_leaves_finitely_many_states() {
    let album = "int n; assume n >= 1; have := 0; packs := 0;
        while have < n do if prob((n - have)/n) then have := have + 1 fi; packs := packs + 1 od";
    assert_eq!(bounds(album, "packs", "n=4"), [25.0 / 3.0; 2]);
}

#[test]
fn a_bad_input_is_named_and_nothing_is_written() {
    let source = format!("assume 0 <= p <= 1 and x <= 9; {}", WALK.replace("+ 1 od", "+ p od"));
    for (input, cause) in [
        ("x=5", "every input that matters needs a value, and p has none"),
        ("x=5,p=0.5,y=1", "`y` is not a variable of the program"),
        ("x=2.5,p=0.5", "`x` is an `int`, and 2.5 is not whole"),
        ("x=5,x=6,p=0.5", "`x` is given twice"),
        ("x=10,p=0.5", "this input is not in the domain"),
        ("x,p=0.5", "expected VAR=VALUE, such as x=2.5, found `x`"),
    ] {
        let sandbox = Sandbox::default();
        let run = sandbox.prove(&source, &["--at", input]);
        assert_eq!(run.code, 2, "{run:?}");
        assert_has(text(&run.json()["message"]), &[cause]);
        assert!(!sandbox.path("p.ron").exists());
    }
}

#[test]
fn a_disproof_shows_its_scheduler() {
    let (sandbox, source) = (Sandbox::default(), program("finite/just_too_low"));
    let stated = &sandbox.prove(&source, &[]).json()["stated"][0];
    assert_eq!(stated["scheduler"], json!([{"line": 6, "column": 6, "when": "false"}]));
    let run = sandbox.senscert(&["check", "p.ron"]);
    assert_eq!(run.code, 4);
    assert_has(&run.stdout, &["if the `*` at line 6, column 6 never takes its arm"]);
}

#[test]
fn the_extreme_scheduler_reads_the_state() {
    let source = format!("claim E[face] <= 4.66;\n{}", program("finite/rerolls"));
    let run = Sandbox::default().prove(source, &[]);
    let when = text(&run.json()["stated"][0]["scheduler"][0]["when"]).to_string();
    assert!(run.code == 4 && when.contains("face"), "{run:?}");
}
