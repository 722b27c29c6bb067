//! Stated claims and the results of format 2, as text, as JSON and in the exit code.

use senscert_tests::binaries::{Sandbox, read};
use serde_json::json;

/// The hand-written certificates, and `open.ron`, which is `refuted.ron` without its disproofs.
pub fn certificates() -> Sandbox {
    let sandbox = Sandbox::default();
    for name in ["proved.ron", "refuted.ron", "bernstein.ron"] {
        sandbox.write(name, read(&format!("tests/programs/verdicts/{name}")));
    }
    let refuted = sandbox.read("refuted.ron");
    let kept = refuted.lines().filter(|line| !line.contains("BoundAt") && !line.contains("Apart"));
    sandbox.write("open.ron", Vec::from_iter(kept).join("\n"));
    sandbox
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    let text = Vec::from_iter(text.split_whitespace()).join(" ");
    parts.iter().for_each(|part| assert!(text.contains(part), "no `{part}` in\n{text}"));
}

#[test]
fn the_worst_verdict_sets_the_status_and_the_exit_code() {
    let sandbox = certificates();
    for (file, code, status, headline) in [
        ("proved.ron", 0, "proved", "proved.ron: valid\n"),
        ("open.ron", 1, "not-proved", "open.ron: not proved: "),
        ("refuted.ron", 4, "refuted", "refuted.ron: refuted: "),
    ] {
        let (plain, json) =
            (sandbox.senscert(&["check", file]), sandbox.senscert(&["check", file, "--json"]));
        assert_eq!([plain.code, json.code, sandbox.checker(&[file]).code], [code; 3], "{plain:?}");
        assert!(plain.stdout.starts_with(headline), "{plain:?}");
        assert_eq!(json.json()["status"], status);
        assert_eq!(json.json()["message"].is_string(), code != 0);
    }
    let batch = sandbox.write("newer.ron", "(version: 99)").senscert(&["check", "."]);
    assert_eq!(batch.code, 4);
    assert_has(
        &batch.stdout,
        &["claim E[y] <= 3*x is refuted", "2 proved, 1 not-proved, 1 unsupported, 1 refuted"],
    );
}

#[test]
fn a_verdict_comes_with_its_figures() {
    assert_has(
        &certificates().senscert(&["check", "refuted.ron"]).stdout,
        &[
            "proved claim E[y] >= 10/3*x + 1/2 refuted",
            "claim E[y] <= 3*x from (x = 1), E[y] ≥ 23/6, but the claim says ≤ 3 refuted",
            "claim sensitivity(y) <= 3*delta from (x = 2) and (x = 0),",
            "|E[y] − E'[y]| ≥ 20/3 at δ = 2, but the claim says ≤ 6",
            "open claim E[y] <= 4*x + 1 the best that was proved: E[y] ≤ 10/3*x + 1/2 domain",
            "A ≤ 3.334, and no A below 3.333 is true",
        ],
    );
}

#[test]
fn pieces_probabilities_local_bounds_and_jumps_are_shown() {
    let plain = certificates().senscert(&["check", "proved.ron"]).stdout;
    assert_has(
        &plain,
        &[
            "n is a whole number",
            "|E[y] − E'[y]| ≤ n (envelope, local)",
            "the mean jumps by at least 3 between (n = 3, x = 0.9999999) and (n = 3, x = 1)",
            "E[y] = [x >= 1]*(n)",
            "probability P[y >= 1] = ",
        ],
    );
    assert!(!plain.contains("iterations") && !plain.contains("scheduler"), "{plain}");
}

#[test]
fn loops_and_schedulers_get_a_row_without_the_papers_rules() {
    let sandbox = certificates();
    let counted = sandbox.senscert(&["check", "bernstein.ron"]).stdout;
    assert_has(&counted, &["iterations the program stops with probability 1"]);
    let choice = r#"(version: 2, results: [Stops], example: [],
        program: "if * then y := 1 else y := 2 fi",
        lemmas: [(name: "all", by: Setting((whole: [], unroll: [], points: [], invariants: [])))])"#;
    let plain = sandbox.write("c.ron", choice).senscert(&["check", "c.ron"]).stdout;
    assert_has(&plain, &["hold for every scheduler"]);
}

#[test]
fn json_has_every_result_exactly() {
    let sandbox = certificates();
    let [proved, refuted] = ["proved.ron", "refuted.ron"]
        .map(|file| sandbox.senscert(&["check", file, "--json"]).json());
    assert_eq!((&proved["integers"], &proved["stops"]), (&json!(["n"]), &json!(true)));
    assert_eq!(
        proved["outputs"]["y"],
        json!({
            "lower": null,
            "upper": null,
            "piecewise": {"lower": "[x >= 1]*(n)", "upper": "[x >= 1]*(n)"},
            "sensitivity": [],
            "local_sensitivity": [{"rule": "envelope", "bound": "n"}],
            "at_least": [{
                "inputs": [{"n": "3", "x": "1"}, {"n": "3", "x": "9999999/10000000"}],
                "delta": "1/10000000",
                "difference": "3",
            }],
        })
    );
    assert_eq!(
        refuted["stated"],
        json!([
            {"claim": "E[y] >= 10/3*x + 1/2", "verdict": "proved"},
            {"claim": "E[y] <= 3*x", "verdict": "refuted", "inputs": [{"x": "1"}]},
            {
                "claim": "sensitivity(y) <= 3*@delta",
                "verdict": "refuted",
                "inputs": [{"x": "2"}, {"x": "0"}],
            },
            {"claim": "E[y] <= 4*x + 1", "verdict": "open"},
        ])
    );
    let single = json!([{"input": {"x": "1"}, "side": "lower", "bound": "23/6"}]);
    assert_eq!(refuted["outputs"]["y"]["at"], single);
}
