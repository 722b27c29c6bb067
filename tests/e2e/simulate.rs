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
        ("hypergeometric(5000, 100, 200)", 4.0, 16.0 + 3.92 * 4800.0 / 4999.0),
        ("hypergeometric(10, 8, 7)", 5.6, 31.36 + 1.12 / 3.0),
        ("normal(1, 4)", 1.0, 5.0),
        ("laplace(1, 2)", 1.0, 9.0),
        ("exponential(4)", 0.25, 0.125),
        ("gamma(3, 2)", 6.0, 48.0),
        ("poisson(2.5)", 2.5, 8.75),
        ("geometric(0.25)", 4.0, 28.0),
    ];
    assert_moments("", &cases);
}

/// Each distribution must have this mean and second moment, in the state `at`.
fn assert_moments(at: &str, cases: &[(&str, f64, f64)]) {
    for &(distribution, mean, square) in cases {
        let outputs = &simulate(
            &format!("r ~ {distribution}; (a, b, c) := (r, r^2, r*r); d := p + m"),
            &["--json", "--runs", "20000", "--at", at],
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

#[test]
fn parameters_are_read_from_the_state() {
    assert_moments(
        "p=0.25,m=3",
        &[
            ("unif(m, 2*m)", 4.5, 21.0),
            ("bernoulli(p)", 0.25, 0.25),
            ("binomial(8, p)", 2.0, 5.5),
            ("discrete(m: p, -1: 1 - p)", 0.0, 3.0),
            ("normal(m, 16*p)", 3.0, 13.0),
            ("laplace(m, 8*p)", 3.0, 17.0),
            ("gamma(2, m)", 6.0, 54.0),
            ("poisson(m)", 3.0, 12.0),
        ],
    );
}

#[test]
fn a_parameter_at_the_edge_of_its_range_is_valid() {
    // Three steps of 0.1 end a rounding error below 0.
    let source = "p := 0.3; p := p - 0.1; p := p - 0.1; p := p - 0.1; if prob(p) then y := 1 fi;
        x := unif(2, 2 + p) + normal(1, p) + poisson(p) + gamma(2, p) + geometric(1)";
    let found = simulate(source, &["--json", "--runs", "50"]).json();
    assert!((found["outputs"]["x"]["mean"].as_f64().unwrap() - 4.0).abs() < 1e-9, "{found}");
    assert_eq!(found["outputs"]["y"]["mean"], 0.0);
}

#[test]
fn an_invalid_parameter_is_an_error_once_a_run_reaches_it() {
    let cases = [
        ("if prob(a + 3) then skip fi", "prob(a + 3)", "probability 1.5"),
        ("x := bernoulli(a)", "bernoulli(a)", "probability -1.5"),
        ("x := 0*normal(0, a)", "normal(0, a)", "variance -1.5"),
        ("x := laplace(0, a)", "laplace(0, a)", "scale -1.5"),
        ("x := gamma(2, a)", "gamma(2, a)", "scale -1.5"),
        ("x := poisson(a)", "poisson(a)", "mean -1.5"),
        ("x := unif(0, a)", "unif(0, a)", "upper end -1.5"),
        ("x := discrete(1: a, 2: 1 - a)", "discrete(1: a, ", "weight -1.5"),
    ];
    for (statement, site, value) in cases {
        let source = format!("if go > 0 then\n{statement} fi");
        assert_eq!(simulate(&source, &["--at", "a=-1.5", "--runs", "2"]).code, 0);
        let run = simulate(&source, &["--at", "a=-1.5,go=1"]);
        let named = ["line 2,", site, value].iter().all(|part| run.stderr.contains(part));
        assert!(run.code == 2 && named, "{run:?}");
    }
}

#[test]
fn iterations_and_their_cap_count_all_loops_together() {
    let source = "while n > 0 do k := 3; if n > 1 then while k > 0 do k := k - 1 od fi; n := n - 1 od; z := 1";
    let found = |cap| {
        simulate(source, &["--json", "--at", "n=4", "--runs", "2", "--max-steps", cap]).json()
    };
    let summary = |found: serde_json::Value| {
        serde_json::json!([
            found["iterations"]["mean"],
            found["cut_off"],
            found["outputs"]["z"]["mean"]
        ])
    };
    assert_eq!(summary(found("13")), serde_json::json!([13.0, 0, 1.0]));
    assert_eq!(summary(found("6")), serde_json::json!([6.0, 2, 0.0]));
}

#[test]
fn the_scheduler_decides_and_is_named() {
    let source = "if * then x := 1 elif * then x := 2 else x := 4 fi";
    for (flags, name, mean) in [
        (&[][..], "random", 2.0),
        (&["--scheduler", "first"], "first", 1.0),
        (&["--scheduler", "last"], "last", 4.0),
    ] {
        let found = simulate(source, &[flags, &["--json"]].concat()).json();
        assert_eq!(found["scheduler"], name);
        assert!((found["outputs"]["x"]["mean"].as_f64().unwrap() - mean).abs() < 0.06, "{found}");
        assert!(simulate(source, flags).stdout.trim_end().ends_with(name));
    }
}

#[test]
fn claims_and_polynomials_are_estimated() {
    let source = "claim E[x^2] <= 3*n; claim P[x > 0 and n < 1] >= 1/2; claim iterations <= n^2;
        claim sensitivity(x) <= delta; x := 0; while n > 0 do n := n - 1; x := x + 1 od";
    let found = simulate(source, &["--json", "--at", "n=5", "--output", "-x^3 + n"]).json();
    assert_eq!(found["outputs"], serde_json::json!({"-x^3 + n": {"mean": -125.0, "stderr": 0.0}}));
    let sides = found["stated"].as_array().unwrap().iter().map(|row| [&row["mean"], &row["bound"]]);
    assert_eq!(Vec::from_iter(sides), [[25.0, 15.0], [1.0, 0.5], [5.0, 25.0]]);
    assert!(simulate(source, &["--at", "n=5"]).stdout.contains("left 25 ± 0, right 15"));
}

#[test]
fn a_bad_output_or_a_fraction_for_an_int_is_bad_usage() {
    for (flags, message) in [
        (["--at", "n=2.5"], "`n` is an `int`, and 2.5 is not whole"),
        (["--output", "n*q"], "`q` is not a variable"),
        (["--output", "n +"], "`n +` is not an expression"),
        (["--output", "min(n, 2"], "`min(n, 2` is not an expression"),
        (["--output", "0/q"], "`q` is not a variable"),
        (["--output", "0/(n - 1)"], "`0/(n - 1)` has no value at the end of some run"),
        (["--output", "4^(n/2)"], "`4^(n/2)` has no value at the end of some run"),
    ] {
        let run = simulate("int n; n := n + 1", &flags);
        assert!(run.code == 2 && run.stderr.contains(message), "{run:?}");
    }
}

#[test]
fn one_run_has_no_margin() {
    assert!(!simulate("x := unif(0, 1)", &["--runs", "1"]).stdout.contains('±'));
    let found = simulate("x := unif(0, 1)", &["--runs", "1", "--json"]).json();
    assert!(found["outputs"]["x"]["stderr"].is_null() && found["outputs"]["x"]["mean"].is_f64());
}

/// The final y of one run.
fn final_y(source: &str, at: &str) -> f64 {
    let found = simulate(source, &["--json", "--runs", "1", "--at", at]).json();
    found["outputs"]["y"]["mean"].as_f64().unwrap_or_else(|| panic!("{source}: {found}"))
}

#[test]
fn each_operator_has_its_value() {
    for (value, expected) in [
        ("a/b", -1.75),
        ("a % b", 1.0),
        ("b % 1.5", 1.0),
        ("floor(a/b)", -2.0),
        ("a^b + 2^a*128", 2402.0),
        ("(b - 4)^(a + 7)", 1.0),
        ("min(b, 1, a) + 10*max(a, b, 1) + 100*abs(a)", 733.0),
        ("1/(1 + 1/max(a, floor(b/3)))", 0.5),
    ] {
        assert_eq!(final_y(&format!("int a, b; y := {value}"), "a=-7,b=4"), expected, "{value}");
    }
    let sum = "y := 0; for k in a..b do y := y + k od";
    assert_eq!([final_y(sum, "a=2,b=4"), final_y(sum, "a=5,b=4")], [9.0, 0.0]);
}

#[test]
fn rounding_moves_no_floor_and_no_remainder() {
    for (source, at, expected) in [
        ("y := floor(x/x)", "x=49", 1.0),
        ("y := x % x", "x=49", 0.0),
        ("y := floor(100*x)", "x=0.29", 29.0),
        ("y := x % 0.1", "x=0.3", 0.0),
        ("y := floor(x)", "x=0.999999999", 0.0),
        ("y := floor(x)", "x=-1e-30", -1.0),
        ("x := 0; for k in 1..10 do x := x + 0.1 od; y := floor(x)", "", 1.0),
        ("for k in 1..3 do x := x - 0.1 od; y := floor(x)", "x=0.3", 0.0),
        ("if x % 2 == 0 then y := 2 else y := 1 fi", "x=100000000000001", 1.0),
        ("y := x % 2147483647", "x=34359738351999", 2147483646.0),
        // The check value of the minimal standard generator.
        ("y := 1; for k in 1..10000 do y := 16807*y % 2147483647 od", "", 1043618065.0),
    ] {
        assert_eq!(final_y(source, at), expected, "{source}");
    }
}

#[test]
fn a_broken_requirement_is_an_error_once_a_run_reaches_it() {
    for (statement, column, message) in [
        ("x := 0/(a + 1)", 8, "division by zero: `a + 1` is 0"),
        ("x := 5 % a", 8, "the modulus `a` is -1, and must be above 0"),
        ("x := x^a", 8, "the exponent `a` is -1, and must be at least 0"),
        ("x := 1/bernoulli(0.5)", 8, "division by zero"),
        ("x := normal(0/x, 1)", 15, "division by zero: `x` is 0"),
        ("if prob(0/x) then skip fi", 11, "division by zero: `x` is 0"),
        ("if true or 1/x > 0 then skip fi", 14, "division by zero: `x` is 0"),
        ("while 1/a < 0 do a := a + 1 od", 9, "division by zero: `a` is 0"),
        ("for k in 1..1/x do skip od", 15, "division by zero: `x` is 0"),
        ("y := 0.3; for k in 1..3 do y := y - 0.1 od; x := 1/y", 52, "`y` is 0"),
    ] {
        let source = format!("int a; if go > 0 then\n{statement} fi");
        assert_eq!(simulate(&source, &["--at", "a=-1", "--runs", "2"]).code, 0, "{source}");
        let run = simulate(&source, &["--at", "a=-1,go=1"]);
        let place = format!("line 2, column {column}: ");
        assert!(
            run.code == 2 && run.stderr.contains(&place) && run.stderr.contains(message),
            "{run:?}"
        );
    }
    assert_eq!(final_y("if x == 0 then y := 3 elif 1/x > 0 then y := 1/x fi", "x=0"), 3.0);
}

#[test]
fn outputs_and_claims_may_hold_terms() {
    let source = "int n; claim E[abs(x)] == n/p; claim P[x % 2 == 1] <= 2^n; x := -n; p := p";
    let flags = ["--json", "--at", "n=3,p=0.5", "--output", "max(x, -2, -n),x/n"];
    let found = simulate(source, &flags).json();
    let means = ["max(x, -2, -n)", "x/n"].map(|output| &found["outputs"][output]["mean"]);
    assert_eq!(means, [-2.0, -1.0]);
    let sides = found["stated"].as_array().unwrap().iter().map(|row| [&row["mean"], &row["bound"]]);
    assert_eq!(Vec::from_iter(sides), [[3.0, 6.0], [3.0, 6.0], [1.0, 8.0]]);

    let run = simulate(source, &["--at", "n=3,p=0"]);
    assert_eq!(run.stdout.matches("left 3 ± 0, right undefined").count(), 1, "{run:?}");
    assert!(run.code == 0 && run.stderr.contains("has no value at this input"), "{run:?}");
}
