//! `senscert simulate`.

use senscert_tests::binaries::{Run, Sandbox, example, read};

fn simulate(source: &str, flags: &[&str]) -> Run {
    Sandbox::default().write("p.pw", source).senscert(&[&["simulate", "p.pw"], flags].concat())
}

#[test]
fn each_distribution_has_its_mean_and_second_moment() {
    let cases = [
        ("unif(1, 4)", 2.5, 7.0),
        ("unif_int(-1, 2)", 0.5, 1.5),
        ("bernoulli(0.3)", 0.3, 0.3),
        ("binomial(10, 0.3)", 3.0, 11.1),
        ("hypergeometric(10, 4, 5)", 2.0, 14.0 / 3.0),
        ("discrete(1: 0.25, 5: 0.75)", 4.0, 19.0),
        ("triangular(0, 1, 5)", 2.0, 31.0 / 6.0),
        ("beta(2, 3)", 0.4, 0.2),
    ];
    for (distribution, mean, square) in cases {
        let outputs = &simulate(
            &format!("r ~ {distribution}; (a, b, c) := (r, r^2, r*r)"),
            &["--json", "--runs", "20000"],
        )
        .json()["outputs"];
        for (name, expected) in [("a", mean), ("b", square), ("c", mean * mean)] {
            let [found, error] = ["mean", "stderr"].map(|key| outputs[name][key].as_f64().unwrap());
            assert!(
                (found - expected).abs() < 4.5 * error,
                "{distribution}, {name}: {found} ± {error}"
            );
        }
    }
}

#[test]
fn assignment_is_simultaneous_and_inputs_default_to_zero() {
    let found = simulate(
        "(x, y) := (y + z, x); while x < 7 do x := x + 1 od",
        &["--json", "--at", "x=1/2,y=4", "--runs", "3"],
    )
    .json();
    let expected = serde_json::json!({"runs": 3, "iterations": {"mean": 3.0, "stderr": 0.0}, "cut_off": 0,
        "outputs": {"x": {"mean": 7.0, "stderr": 0.0}, "y": {"mean": 0.5, "stderr": 0.0}}});
    assert_eq!(found, expected);
}

#[test]
fn the_seed_fixes_the_result() {
    let with = |seed| {
        simulate(&example("mini_roulette"), &["--at", "x=3", "--runs", "100", "--seed", seed])
            .stdout
    };
    assert!(with("1") == with("1") && with("1") != with("2"));
}

#[test]
fn runs_that_are_cut_off_are_reported() {
    let run =
        simulate(&read("tests/programs/refuse/diverges.pw"), &["--at", "x=500", "--runs", "3"]);
    assert!(run.code == 0 && run.stderr.contains("3 of 3 runs were cut off"), "{run:?}");
}

#[test]
fn a_bad_input_is_bad_usage() {
    for (at, message) in
        [("q=1", "`q` is not a variable"), ("x=0,5", "found `5`"), ("x=1,x=2", "given twice")]
    {
        let run = simulate(&example("rdwalk"), &["--at", at]);
        assert!(run.code == 2 && run.stderr.contains(message), "{run:?}");
    }
}
