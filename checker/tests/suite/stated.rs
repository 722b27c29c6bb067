//! What a format 2 certificate prints, and its verdicts on the claims that the program states.

use crate::support::{fixture, proof};
use senscert_check::{Verdict, verify};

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
