//! `senscert compare`, on certificates that are written by hand, so that the search has no say.

use senscert_tests::binaries::{Run, Sandbox, read};
use senscert_tests::programs::program;
use serde_json::{Value, json};

/// The mean of z is x.
const PROGRAM: &str = "assume x >= 0; z := x + unif(-1, 1)";
/// A format 1 proof of that program's upper bound `x`.
const FORMAT_1: &str = r#"(
    version: 1, program: "assume x >= 0; z := x + unif(-1, 1)", example: [], split: [],
    stages: [Block(establishes: "true")], iterations: (), witnesses: [],
    outputs: [(variable: "z", envelopes: (upper: Some(["x - z"])), couplings: [])],
)"#;

/// A format 2 certificate that has the exact mean of z as a lemma, and then these.
fn certificate(program: &str, results: &str, lemmas: &str) -> String {
    format!(
        r#"(version: 2, results: [Stops, {results}], program: "{program}", example: [], lemmas: [
            (name: "steps", by: Setting((whole: [], unroll: [], points: [], invariants: []))),
            (name: "mean", by: Exact(on: "steps", of: "z")),
            {lemmas}
        ])"#
    )
}

/// Upper bounds on `E[z]` that exceed x by a constant, or by a multiple of one hypothesis.
fn upper_in(program: &str, bounds: &[&str]) -> String {
    let each = |write: fn(String) -> String| -> String {
        bounds.iter().map(|b| write(format!(r#"of: "z", side: Upper, bound: "{b}""#))).collect()
    };
    let lemma = |fields| format!(r#"(name: {fields:?}, by: Weaken(from: "mean", {fields})),"#);
    certificate(program, &each(|fields| format!("Bound({fields}),")), &each(lemma))
}

fn upper(bounds: &[&str]) -> String {
    upper_in(PROGRAM, bounds)
}

fn compare(old: &str, new: &str, flags: &[&str]) -> Run {
    let sandbox = Sandbox::default();
    sandbox.write("old.ron", old).write("new.ron", new);
    sandbox.senscert(&[&["compare", "old.ron", "new.ron"], flags].concat())
}

/// Checks the exit code and the status, as text and as JSON, and gives both outputs.
#[track_caller]
fn expect(old: &str, new: &str, flags: &[&str], code: i32, status: &str) -> (String, Value) {
    let (text, json) =
        (compare(old, new, flags), compare(old, new, &[flags, &["--json"]].concat()));
    assert_eq!((text.code, json.code), (code, code), "{text:?}");
    assert!(text.stdout.starts_with(&format!("new.ron: {}", status.replace('-', " "))), "{text:?}");
    let json = json.json();
    assert_eq!((&json["status"], &json["follows"]), (&json!(status), &json!(code == 0)));
    (text.stdout, json)
}

fn result<'a>(json: &'a Value, kind: &str) -> &'a Value {
    json["results"].as_array().unwrap().iter().find(|one| one["kind"] == kind).unwrap()
}

#[test]
fn the_same_results_pass_however_they_are_written() {
    let old = upper(&["x + 1"]);
    let (text, _) = expect(&old, &old, &[], 0, "same");
    assert_eq!(text, "new.ron: same\n  same       stopping\n  same       upper bound on E[z]\n");
    let respaced = format!("# a comment\n{}", PROGRAM.replace("; ", ";\n"));
    expect(&old, &upper_in(&respaced, &["x + 2", "1 + x"]), &[], 0, "same");
}

#[test]
fn a_stronger_bound_passes_and_a_weaker_one_is_named_with_an_input() {
    let (tight, loose) = (upper(&["x + 1"]), upper(&["x + 2"]));
    expect(&loose, &tight, &[], 0, "stronger");
    let (text, json) = expect(&tight, &loose, &[], 1, "weaker");
    assert!(text.contains("OLD proves E[z] ≤ x + 1\n"), "{text}");
    assert!(
        text.contains("NEW is weaker at (x = 1): OLD gives 2, NEW gives 3 (50% apart)"),
        "{text}"
    );
    let found = json!({
        "result": "E[z] ≤ x + 1", "inputs": [{"x": "1"}], "delta": null, "old": "2", "new": "3",
    });
    assert_eq!(result(&json, "upper")["weaker"], found);
    assert_eq!(result(&json, "upper")["quantity"], "z");

    let (text, json) = expect(&tight, &upper(&[]), &[], 1, "weaker");
    assert!(text.contains("NEW gives no bound"), "{text}");
    assert_eq!(result(&json, "upper")["weaker"]["new"], Value::Null);
}

#[test]
fn a_program_with_no_input_is_compared_too() {
    let [old, new] = ["1", "2"].map(|bound| upper_in("z := 1", &[bound]));
    let (text, _) = expect(&old, &new, &[], 1, "weaker");
    assert!(text.contains("NEW is weaker: OLD gives 1, NEW gives 2"), "{text}");
}

#[test]
fn bounds_that_cross_get_an_input_on_each_side_and_samples() {
    let (text, json) = expect(&upper(&["2*x"]), &upper(&["x + 3"]), &[], 1, "neither");
    assert!(text.contains("NEW is weaker at (x = ") && text.contains("NEW is stronger at (x = "));
    let crossing = result(&json, "upper");
    let number = |value: &Value| value.as_str().unwrap().parse::<f64>().unwrap();
    assert!(number(&crossing["weaker"]["inputs"][0]["x"]) < 3.0);
    assert!(number(&crossing["stronger"]["inputs"][0]["x"]) > 3.0);
    let samples = crossing["samples"].as_array().unwrap();
    assert!(samples.contains(&json!({"input": {"x": "10"}, "old": "20", "new": "13"})), "{json}");
}

#[test]
fn all_the_results_on_file_count_and_are_taken_together() {
    // The checker prints only the first two bounds on a side.
    let (two, three) = (upper(&["x + 3", "x + 2"]), upper(&["x + 3", "x + 2", "x + 1"]));
    expect(&three, &two, &[], 1, "weaker");
    expect(&upper(&["x + 1"]), &three, &[], 0, "same");

    let bounded = "assume x >= 0 and x <= 2; z := x";
    let old = upper_in(bounded, &["x + 1"]);
    expect(&old, &upper_in(bounded, &["2*x", "2"]), &[], 0, "stronger");
    expect(&old, &upper_in(bounded, &["2*x"]), &[], 1, "neither");
}

#[test]
fn a_sensitivity_may_follow_from_the_mean() {
    let exact = certificate(PROGRAM, r#"Exactly(of: "z", mean: "x")"#, "");
    let with_slope = |slope: &str| {
        let result = format!(r#"Sensitivity(of: "z", rule: Slope, bound: "{slope}*@delta")"#);
        let fields =
            r#"of: "z", lower: "mean", upper: "mean", below: "0", above: "0", region: "true""#;
        let lemma = format!(r#"(name: "slope", by: Slope(({fields}, slope: "{slope}")))"#);
        certificate(PROGRAM, &result, &lemma)
    };
    let (_, json) = expect(&with_slope("1"), &exact, &[], 0, "stronger");
    assert_eq!(result(&json, "sensitivity")["relation"], "same");
    let (text, _) = expect(&with_slope("1"), &with_slope("1.01"), &[], 1, "weaker");
    assert!(
        text.contains("weaker at (x = 1) and (x = 2), δ = 1: OLD gives 1, NEW gives"),
        "{text}"
    );
    expect(&with_slope("1"), &with_slope("1.01"), &["--tolerance", "0.01"], 0, "weaker");
}

#[test]
fn an_undecided_result_fails() {
    // The two bounds differ only at x = √2, which no fraction reaches.
    let fields = r#"of: "z", side: Upper, bound: "x + [x^2 >= 2 and x^2 <= 2]*(1)""#;
    let witness = r#"("bound", [Case("x^2 < 2", []), Case("x^2 > 2", [])])"#;
    let lemma =
        format!(r#"(name: "w", by: Weaken(from: "mean", {fields}), witnesses: [{witness}])"#);
    let new = certificate(PROGRAM, &format!("Bound({fields})"), &lemma);
    let (text, json) = expect(&upper(&["x"]), &new, &[], 1, "undecided");
    assert!(text.contains("could not be decided"), "{text}");
    assert_eq!(result(&json, "upper")["undecided"], json!({"result": "E[z] ≤ x"}));
}

#[test]
fn the_tolerance_forgives_a_share_and_no_more() {
    let (old, new) = (upper(&["x + 100"]), upper(&["x + 101"]));
    let (text, json) = expect(&old, &new, &["--tolerance", "0.01"], 0, "weaker");
    assert!(text.starts_with("new.ron: weaker, within the tolerance\n"), "{text}");
    assert_eq!(result(&json, "upper")["follows"], true);
    expect(&old, &new, &["--tolerance", "0.0099"], 1, "weaker");
    expect(&upper(&["x"]), &upper(&["x + 1e-9"]), &["--tolerance", "1/2"], 1, "weaker");
    for bad in ["-0.01", "much", "1/0", "", "1e999999"] {
        let run = compare(&old, &new, &["--tolerance", bad]);
        assert!(run.code == 2 && run.stderr.contains("expected a share"), "{run:?}");
    }
}

#[test]
fn the_two_formats_are_compared_in_either_order() {
    expect(FORMAT_1, &upper(&["x"]), &[], 0, "same");
    expect(FORMAT_1, &upper(&["x + 1"]), &[], 1, "weaker");
    expect(&upper(&["x + 1"]), FORMAT_1, &[], 0, "stronger");
}

#[test]
fn a_verdict_must_be_kept_whichever_it_is() {
    let false_claim = "assume x >= 0; claim E[z] <= 1; z := x";
    let from =
        |x| format!(r#"BoundAt(of: "z", input: [("x", "{x}")], side: Lower, bound: "{x}"),"#);
    let [open, refuted] = [String::new(), from(2)].map(|at| certificate(false_claim, &at, ""));
    expect(&open, &open, &[], 0, "same");
    expect(&refuted, &refuted, &[], 0, "same");
    expect(&open, &refuted, &[], 0, "stronger");
    let (text, _) = expect(&refuted, &open, &[], 1, "weaker");
    assert!(text.contains("OLD proves that the claim is false, and NEW does not"), "{text}");
    let (_, json) = expect(&refuted, &certificate(false_claim, &from(3), ""), &[], 1, "neither");
    assert_eq!(result(&json, "claim")["relation"], "same");
    assert_eq!(result(&json, "at")["weaker"]["inputs"], json!([{"x": "2"}]));

    let true_claim = "assume x >= 0; claim E[z] <= x + 100; z := x";
    let [proved, open] = ["x + 100", "x + 101"].map(|bound| upper_in(true_claim, &[bound]));
    let (_, json) = expect(&proved, &open, &["--tolerance", "0.5"], 1, "weaker");
    assert_eq!(result(&json, "claim")["follows"], false);
}

#[test]
fn a_certificate_with_every_kind_of_result_is_the_same_as_itself() {
    let old = read("checker/tests/fixtures/results.ron");
    let (_, json) = expect(&old, &format!("{old}\n"), &[], 0, "same");
    for kind in ["stops", "claim", "lower", "upper", "at", "sensitivity", "at_least"] {
        assert_eq!(result(&json, kind)["relation"], "same");
    }
}

#[test]
fn another_program_fails() {
    expect(&upper(&["x"]), &upper_in("assume x >= 0; z := x", &["x"]), &[], 1, "programs-differ");
}

#[test]
fn an_invalid_certificate_fails_on_either_side() {
    let (good, forged) = (upper(&["x"]), upper(&["x - 1"]));
    for bad in [forged.as_str(), "", "not RON \u{1b}[2J", "(version: 99)"] {
        for (old, new, culprit) in [(&*good, bad, "new"), (bad, &good, "old"), (bad, bad, "old")] {
            let (text, json) = expect(old, new, &[], 1, "invalid");
            assert!(json["message"].as_str().unwrap().starts_with(&format!("{culprit}.ron: ")));
            assert!(text.contains(&format!("\n  {culprit}.ron: ")) && !text.contains('\u{1b}'));
        }
    }
}

#[test]
fn folders_are_paired_by_relative_path_and_reported_in_order() {
    let (sandbox, tight, loose) = (Sandbox::default(), upper(&["x"]), upper(&["x + 1"]));
    sandbox.write("old/b/p.ron", &loose).write("new/b/p.ron", &tight);
    sandbox.write("old/c/p.ron", &loose).write("new/c/p.ron", &loose);
    sandbox.write("new/a.ron", &loose).write("old/notes.txt", "not a certificate");
    let run = sandbox.senscert(&["compare", "old", "new"]);
    let shown = "a.ron: only in new\nb/p.ron: stronger\n  stronger   upper bound on E[z]\nc/p.ron: same\n\n\
                 3 files: 1 only in new, 1 same, 1 stronger\nevery result of OLD follows from NEW\n";
    assert_eq!((run.code, run.stdout.replace('\\', "/").as_str()), (0, shown));

    sandbox.write("old/d.ron", &tight);
    let run = sandbox.senscert(&["compare", "old", "new", "--json"]);
    let lines = run.json_lines();
    let statuses = Vec::from_iter(lines.iter().map(|line| line["status"].as_str().unwrap()));
    assert_eq!(
        (run.code, statuses),
        (1, vec!["only-in-new", "stronger", "same", "missing-from-new"])
    );
    assert_eq!((&lines[3]["file"], &lines[3]["new"]), (&json!("d.ron"), &Value::Null));

    sandbox.write("new/d.ron", &tight).write("new/a.ron", upper(&["x - 1"]));
    let run = sandbox.senscert(&["compare", "old", "new"]);
    assert!(run.code == 1 && run.stdout.starts_with("a.ron: invalid\n"), "{run:?}");
    assert!(run.stdout.ends_with("\n1 file fails\n"), "{run:?}");
}

#[test]
fn an_empty_folder_never_passes() {
    let sandbox = Sandbox::default();
    sandbox.write("full/p.ron", upper(&["x"])).write("empty/notes.txt", "");
    for new in ["full", "empty"] {
        let run = sandbox.senscert(&["compare", "empty", new]);
        assert!(run.code == 2 && run.stderr.contains("the folder has no .ron file"), "{run:?}");
        assert!(!run.stdout.contains("follows"), "{run:?}");
    }
    let run = sandbox.senscert(&["compare", "full", "empty"]);
    assert!(run.code == 1 && run.stdout.starts_with("p.ron: missing from new\n"), "{run:?}");
}

#[test]
fn bad_paths_are_bad_usage() {
    let sandbox = Sandbox::default();
    sandbox.write("full/p.ron", upper(&["x"]));
    for (paths, cause) in [
        (&["full/p.ron", "absent.ron"][..], "absent.ron: error: cannot read"),
        (&["absent", "full"], "absent: error: cannot read"),
        (&["full", "full/p.ron"], "two certificates, or two folders"),
        (&["full"], "<NEW>"),
    ] {
        let run = sandbox.senscert(&[&["compare"], paths].concat());
        assert!(run.code == 2 && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn a_lost_bound_with_terms_is_named_with_an_input() {
    let exact = read("tests/programs/verdicts/terms.ron");
    let loose = exact.replace(r#"Exactly(of: "y", mean: "1/p + floor(x)"),"#, "");
    expect(&loose, &exact, &[], 0, "stronger");
    let (_, json) = expect(&exact, &loose, &[], 1, "weaker");
    let x = &result(&json, "upper")["weaker"]["inputs"][0]["x"];
    assert!(x.as_str().is_some_and(|x| x.contains('/')), "the two agree at a whole x: {json}");
}

#[test]
fn a_bound_for_one_scheduler_follows_from_one_for_the_same_choices() {
    let old = read("tests/programs/verdicts/scheduled.ron");
    let moved = old.replace("; if *", ";  if *").replace("1:42", "1:43");
    expect(&old, &moved, &[], 0, "same");
    let lower = old.replacen(r#"bound: "3/2""#, r#"bound: "5/4""#, 1);
    expect(&lower, &old, &[], 0, "stronger");
    let (text, json) = expect(&old, &lower, &[], 1, "weaker");
    assert!(text.contains("bounds on E[y] for single schedulers"), "{text}");
    assert_eq!(result(&json, "scheduled")["weaker"]["new"], "5/4");
    expect(&old, &old.replace(r#""c >= 1""#, r#""c > 0""#), &[], 1, "undecided");
}

/// The old certificate is one that the release of format 2 wrote.
#[test]
fn an_exact_mean_with_a_power_implies_an_older_envelope() {
    let (sandbox, ruin) = (Sandbox::default(), program("closed/any_ruin"));
    let exact = sandbox.proved(&ruin, &["--output", "won"]);
    assert!(exact["iterations"]["piecewise"]["lower"].as_str().unwrap().contains("^goal"));
    sandbox.write("old.ron", read("tests/programs/verdicts/ruin.ron"));
    let run = sandbox.senscert(&["compare", "old.ron", "p.ron"]);
    assert!(run.code == 0 && run.stdout.contains("stronger"), "{run:?}");
}
