//! The default output is a short summary, in the author's words where there are any.

use crate::verdicts::assert_has;
use senscert_tests::binaries::{PAPER, Sandbox, TIGHT, read, stems};
use senscert_tests::claims::{assert_equals, text};

fn summary(source: &str, flags: &[&str]) -> String {
    let sandbox = Sandbox::default();
    let run = sandbox.write("p.pw", source).senscert(&[&["prove", "p.pw"], flags].concat());
    run.stdout + &run.stderr
}

#[test]
fn every_example_fits_a_screen_and_has_short_numbers() {
    let sandbox = Sandbox::default();
    for name in stems("certs", "ron") {
        sandbox.write("c.ron", read(&format!("certs/{name}.ron")));
        let shown = sandbox.senscert(&["check", "c.ron"]).stdout;
        let (_, claims) = shown.split_once("\n  domain").expect(&name);
        assert!(claims.lines().count() <= 22, "{shown}");
        assert!(claims.lines().all(|line| line.chars().count() <= 105), "{shown}");
        for number in
            claims.replace("..", " ").split(|c: char| !c.is_ascii_digit() && !"./".contains(c))
        {
            let digits = number.trim_start_matches(['0', '.']).matches(char::is_numeric);
            assert!(digits.count() <= 7, "{number} in\n{shown}");
        }
        for output in claims.split("\n  output") {
            assert!(output.matches("E'[").count() <= 2, "{shown}");
        }
    }
}

#[test]
fn the_best_sensitivities_for_small_and_for_large_distances_are_kept() {
    let sandbox = Sandbox::default();
    sandbox.write("c.ron", read("certs/simple_loop.ron"));
    let claims = sandbox.senscert(&["check", "c.ron", "--json"]).json();
    let bounds = senscert_tests::claims::bounds(&claims, "x");
    let small = bounds.iter().min_by_key(|it| (&it.b, &it.a)).unwrap();
    let large = bounds.iter().min_by_key(|it| (&it.a, &it.b)).unwrap();
    assert!(small.b.is_zero() && large.a.is_zero());
    let lines = [format!("E'[x]| ≤ {}·δ", small.a), format!("E'[x]| ≤ {} (", large.b)];
    assert_has(&sandbox.senscert(&["check", "c.ron"]).stdout, &[&lines[0], &lines[1]]);
}

#[test]
fn a_claim_is_echoed_as_it_was_written() {
    let claims = ["P[s == 3] >= 1e-400", "E[s] <= 2*(top - 1)"];
    let header = format!("const top = 3; claim {}; claim {};", claims[0], claims[1]);
    let (sandbox, source) = (Sandbox::default(), format!("{header} s := unif_int(1, 4)"));
    sandbox.write("p.pw", source);
    for command in [["prove", "p.pw"], ["check", "p.ron"], ["simulate", "p.pw"]] {
        assert_has(&sandbox.senscert(&command).stdout, &claims);
    }
    assert_has(&sandbox.senscert(&["check", "p.ron"]).stdout, &["P[s == 3] = 1/4"]);
    sandbox.senscert(&["report", "p.ron"]);
    assert_has(&sandbox.read("p.html").replace("&lt;", "<").replace("&gt;", ">"), &claims);
    assert_has(&summary(&format!("{header} while s >= 0 do skip od"), &[]), &claims);
}

#[test]
fn the_distance_names_only_the_inputs_that_can_matter() {
    let counted = "while x >= 1 do step := unif(0, 2); x := x - step; n := n + 1 od";
    let tied = format!("assume y >= x and z >= 0; {counted}");
    let skipped = "while x >= 1 do x := x - 1 od; while y >= 1 do n := 1; y := y - 1 od";
    let nested =
        "t := 0; while t < 2 do j := 0; while j < 2 do p := x; j := j + 1 od; t := t + 1 od";
    for (source, flags, names) in [
        (counted, &[][..], "x, n"),
        (counted, PAPER, "x, n"),
        (counted, &["--output", "x"], "x"),
        (&tied, &["--output", "x"], "y, x"),
        (skipped, &[], "x, y, n"),
        (nested, &[], "x"),
    ] {
        assert_has(&summary(source, flags), &[&format!("difference in {names} between two")]);
    }
}

#[test]
fn the_distance_has_another_symbol_if_the_program_has_taken_its_own() {
    for source in [
        "assume 0 <= x <= 1 and δ >= 100; vary x; y := 100*x",
        "const δ = 100; claim E[y] <= δ; claim sensitivity(y) <= 100*delta; assume x <= 1; y := δ*x",
    ] {
        let sandbox = Sandbox::default();
        let shown = sandbox.write("p.pw", source).senscert(&["prove", "p.pw"]).stdout;
        assert_has(&shown, &["@delta the difference in x", "≤ 100·@delta"]);
        sandbox.senscert(&["report", "p.ron"]);
        let page = sandbox.read("p.html");
        assert!(page.contains("100·@delta") && !page.contains("·δ") && !page.contains("by δ"));
    }
    let local = summary("assume δ >= 0; vary x; y := δ*x", &[]);
    assert_has(&local, &["E'[y]| ≤ @delta*δ"]);
}

#[test]
fn a_sensitivity_under_schedulers_is_explained() {
    let sandbox = Sandbox::default();
    let source = "if x > 0 then skip elif * then y := x fi";
    let shown = sandbox.write("p.pw", source).senscert(&["prove", "p.pw"]).stdout;
    sandbox.senscert(&["report", "p.ron"]);
    for text in [shown, sandbox.read("p.html")] {
        assert_has(&text, &["greatest mean over all schedulers", "one fixed scheduler may move"]);
    }
}

#[test]
fn a_program_with_draws_is_told_of_its_narrowed_domain_too() {
    let shown = summary("claim E[x] <= 1; while x >= 1 do x := x - unif(0, 1) od", &[]);
    assert_has(&shown, &["skips the first loop"]);
}

#[test]
fn a_failed_obligation_is_cut_but_whole_in_json() {
    let certificate = r#"(version: 1, program: "y := (a + b + c + 1)^12", example: [], split: [],
        stages: [Block(establishes: "true")], iterations: (), witnesses: [],
        outputs: [(variable: "y", envelopes: (upper: Some(["-y"])), couplings: [])])"#;
    let sandbox = Sandbox::default();
    sandbox.write("c.ron", certificate);
    for command in [&["check", "c.ron"][..], &["report", "c.ron"], &["export", "c.ron", "--smtlib"]]
    {
        let run = sandbox.senscert(command);
        assert!(run.code == 1 && run.stderr.len() < 1500, "{}", run.stderr);
        assert_has(&run.stderr, &["goal:", "characters in all"]);
    }
    assert!(text(&sandbox.senscert(&["check", "c.ron", "--json"]).json()["message"]).len() > 5000);
}

#[test]
fn the_iterations_are_an_output() {
    let source = "while x >= 1 do x := x - 1; n := n + 2 od";
    for effort in [PAPER, &[], TIGHT] {
        let claims =
            Sandbox::default().proved(source, &[effort, &["--output", "iterations"]].concat());
        assert_eq!(claims["outputs"], serde_json::json!({}));
        assert_equals(&claims["iterations"]["upper"], "x");
        Sandbox::default().proved("y := x", &[effort, &["--output", "iterations"]].concat());
    }
    let both = Sandbox::default().proved(source, &["--output", "iterations,n"]);
    assert_eq!(Vec::from_iter(both["outputs"].as_object().unwrap().keys()), ["n"]);

    let sandbox = Sandbox::default();
    let flags = ["simulate", "p.pw", "--at", "x=3", "--output", "iterations", "--json"];
    let found = sandbox.write("p.pw", source).senscert(&flags).json();
    assert!(found["iterations"]["mean"] == 3.0 && found["outputs"] == serde_json::json!({}));
}

#[test]
fn a_variable_named_iterations_keeps_its_meaning() {
    let (sandbox, source) = (Sandbox::default(), "iterations := 7; while x >= 1 do x := x - 1 od");
    let claims = sandbox.proved(source, &["--output", "iterations"]);
    assert_equals(&claims["outputs"]["iterations"]["upper"], "7");
    let found = sandbox.senscert(&["simulate", "p.pw", "--output", "iterations", "--json"]).json();
    assert_eq!(found["outputs"]["iterations"]["mean"], 7.0);
    assert_eq!(
        sandbox.proved(source, &["--output", "#iterations"])["outputs"],
        serde_json::json!({})
    );
}

#[test]
fn iterations_that_are_asked_for_need_an_upper_bound() {
    let source = "x := 1; go := 1; while go == 1 do x := 2*x; go := bernoulli(1/2) od;
        while x >= 1 do x := x - 1 od";
    let run = Sandbox::default().prove(source, &["--output", "iterations"]);
    assert_eq!(run.code, 1);
    assert!(
        text(&run.json()["message"]).starts_with("no polynomial upper bound on the iterations")
    );
}
