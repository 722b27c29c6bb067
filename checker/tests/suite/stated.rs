//! What a format 2 certificate prints, and its verdicts on the claims that the program states.

use crate::support::{edit, fixture, proof, shown};
use senscert_check::{Claims, Rule, Verdict, verify};

/// The verdict on one claim about `z := x + 1` for x ≥ 0, given one result beside `Stops`.
fn verdict(claim: &str, result: &str) -> Verdict {
    let text = proof(&format!("assume x >= 0; claim {claim}; z := x + 1"), result);
    verify(&text).unwrap().claims().stated[0].verdict.clone()
}

fn is_refuted(claim: &str, result: &str) -> bool {
    matches!(verdict(claim, result), Verdict::Refuted(_))
}

#[test]
fn a_claim_is_proved_only_by_a_result_that_says_the_same() {
    let upper = r#"Bound(of: "z", side: Upper, bound: "x + 1")"#;
    let slope = r#"Sensitivity(of: "z", rule: Envelope, bound: "@delta")"#;
    assert_eq!(verdict("E[z] <= 1 + x", upper), Verdict::Proved);
    assert_eq!(verdict("sensitivity(z) <= δ", slope), Verdict::Proved);
    for (claim, result) in [
        ("E[z] >= x + 1", upper),
        ("E[z] <= x", upper),
        ("E[2*z] <= x + 1", upper),
        ("P[z > 0] <= x + 1", upper),
        ("iterations <= x + 1", upper),
        ("sensitivity(z) <= x + 1", upper),
        ("sensitivity(z) <= delta/2", slope),
        ("sensitivity(2*z) <= delta", slope),
        ("E[z] <= 1", r#"BoundAt(of: "z", input: [], side: Upper, bound: "1")"#),
    ] {
        assert_eq!(verdict(claim, result), Verdict::Open, "{claim}");
    }
}

#[test]
fn a_mean_is_refuted_only_by_a_bound_strictly_beyond_it() {
    let at = |side, bound| {
        format!(r#"BoundAt(of: "z", input: [("x", "2")], side: {side}, bound: "{bound}")"#)
    };
    assert!(is_refuted("E[z] <= x", &at("Lower", 3)));
    assert!(is_refuted("E[z] >= 2*x", &at("Upper", 3)));
    for (claim, result) in [
        ("E[z] <= x + 1", at("Lower", 3)),
        ("E[z] >= x + 1", at("Upper", 3)),
        ("E[z] <= x + 1", at("Upper", 9)),
        ("E[z] >= x + 1", at("Lower", 0)),
        ("E[z - 1] <= x", at("Lower", 3)),
        ("sensitivity(z) <= delta", at("Lower", 3)),
    ] {
        assert!(!is_refuted(claim, &result), "{claim} by {result}");
    }
}

#[test]
fn a_sensitivity_is_refuted_only_by_a_difference_strictly_above_it() {
    let apart =
        r#"Apart(of: "z", inputs: ([("x", "3")], [("x", "1")]), delta: "2", difference: "2")"#;
    for claim in ["sensitivity(z) <= delta/2", "sensitivity(z) <= x", "sensitivity(z) <= 4 - x"] {
        assert!(is_refuted(claim, apart), "{claim}");
    }
    for claim in
        ["sensitivity(z) <= delta", "sensitivity(z - x) <= 0", "E[z - x] <= 1", "E[z] >= 0"]
    {
        assert!(!is_refuted(claim, apart), "{claim}");
    }
}

#[test]
fn a_claim_keeps_the_words_of_its_author() {
    for (typed, written, parsed) in [
        ("P[z == 3] >= 1e-2;", "P[z == 3] >= 1e-2", "P[z >= 3 and z <= 3] >= 1/100"),
        ("E[z]≤c·x // no `;`\n", "E[z]≤c·x", "E[z] <= 2*x"),
        ("E[z] # \\u{1b}[2J\\r <=\t\u{a0}x/ # /\n 2 ;", "E[z] <= x/ 2", "E[z] <= 1/2*x"),
    ] {
        let stated = &with_lemmas(&format!("const c = 2; claim {typed} z := x"), "", "").stated[0];
        assert_eq!((&*stated.written, &*stated.claim), (written, parsed));
    }
    assert_eq!(with_lemmas("z := x; claim E[z] <= .5", "", "").stated[0].written, "E[z] <= .5");
}

#[test]
fn every_kind_of_result_is_printed() {
    let verified = verify(&fixture("results")).unwrap();
    assert_eq!(verified.claims().to_string(), include_str!("../fixtures/results.txt"));
}

#[test]
fn a_disproof_need_not_say_that_the_program_stops() {
    let result = r#"BoundAt(of: "z", input: [], side: Lower, bound: "1")"#;
    let text = proof("claim E[z] <= 0; z := x + 1", result).replace("Stops,", "");
    let verified = verify(&text).unwrap();
    assert_eq!((verified.claims().stops, verified.claims().exit_code()), (false, 4));
    assert!(!verified.claims().to_string().contains("stops"));
}

/// The claims of `proof`, with more lemmas after its own.
fn with_lemmas(program: &str, lemmas: &str, results: &str) -> Claims {
    let text =
        edit(&proof(program, results), r#""@delta")),"#, &format!(r#""@delta")), {lemmas}"#));
    verify(&text).unwrap().claims().clone()
}

#[test]
fn a_chance_is_the_mean_of_its_own_event() {
    for (payoff, verdict) in [("1", Verdict::Open), ("[z > 0]*(1)", Verdict::Proved)] {
        let lemma = format!(r#"(name: "chance", by: Exact(on: "steps", of: "{payoff}"))"#);
        let result = format!(r#"Exactly(of: "{payoff}", mean: "1")"#);
        let claims = with_lemmas("claim P[z > 0] >= 1; z := 1", &lemma, &result);
        assert_eq!(claims.stated[0].verdict, verdict, "{payoff}");
    }
}

#[test]
fn a_sensitivity_does_not_prove_a_mean() {
    let lemma = r#"(name: "flat", by: Spread(of: "z", lower: "mean", upper: "mean", bound: "0"))"#;
    let result = r#"Sensitivity(of: "z", rule: Envelope, bound: "0")"#;
    let claims = with_lemmas("claim E[z] <= 0; z := 1", lemma, result);
    assert_eq!(claims.stated[0].verdict, Verdict::Open);
}

#[test]
fn only_a_bound_that_is_affine_in_delta_alone_gives_constants() {
    for (bound, sum) in [
        ("@delta^2", r#"(times: "1", given: ["@delta >= 0", "@delta >= 0"])"#),
        ("x", r#"(times: "1", given: ["x >= 0"])"#),
        ("@delta + x", r#"(times: "1", given: ["@delta >= 0"]), (times: "1", given: ["x >= 0"])"#),
    ] {
        let lemma = format!(
            r#"(name: "local", by: Spread(of: "z", lower: "mean", upper: "mean", bound: "{bound}"),
                witnesses: [("bound", [Sum([{sum}])])])"#
        );
        let result = format!(r#"Sensitivity(of: "z", rule: Envelope, bound: "{bound}")"#);
        let claims = with_lemmas("assume x >= 0; vary y; y := y; z := 1", &lemma, &result);
        let output = &claims.outputs[0];
        assert_eq!((output.sensitivity.len(), output.local_sensitivity.len()), (0, 1), "{bound}");
    }
}

#[test]
fn the_first_bound_is_shown_and_a_second_unless_it_is_stated() {
    let lemma = r#"(name: "loose", by: Weaken(from: "mean", of: "z", side: Upper, bound: "2"))"#;
    let results =
        r#"Bound(of: "z", side: Upper, bound: "1"), Bound(of: "z", side: Upper, bound: "2")"#;
    for (limit, second) in [(2, vec![]), (3, vec!["2"])] {
        let program = format!("claim E[z] <= {limit}; claim E[z] >= 0; z := 1");
        let bounds = &with_lemmas(&program, lemma, results).outputs[0].bounds;
        assert_eq!(shown(&bounds.upper), ["1"]);
        assert_eq!(shown(&bounds.piecewise_upper), second);
    }
}

#[test]
fn only_inputs_are_listed_as_whole() {
    assert_eq!(with_lemmas("int x, z; z := x", "", "").integers, ["x"]);
}

#[test]
fn a_widened_bound_names_the_first_of_the_rules_that_prove_it() {
    let lemmas = r#"
        (name: "slope", by: Slope((
            of: "z", lower: "mean", upper: "mean", below: "0", above: "0", region: "true", slope: "1",
        ))),
        (name: "wide", by: Widen(of: "z", given: "@delta", bound: "2*@delta"))"#;
    let result = r#"Sensitivity(of: "z", rule: Envelope, bound: "2*@delta")"#;
    let claims = with_lemmas("z := x", lemmas, result);
    assert_eq!(claims.outputs[0].sensitivity[0].rule, Rule::Envelope);
}
