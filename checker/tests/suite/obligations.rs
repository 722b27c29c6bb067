//! The obligations that the rules derive, written out as `name | hypotheses | goal`. The names are
//! part of the format.

use crate::support::{BLOCK, Credulous, certificate, edit};

/// The obligations whose names contain `part`.
fn obligations(text: &str, part: &str, empty: &[&'static str]) -> Vec<String> {
    let mut judge = Credulous { empty: empty.into(), ..Credulous::default() };
    judge.derive(text).unwrap();
    judge.obligations.retain(|line| line.split('|').next().unwrap().contains(part));
    judge.obligations
}

/// A countdown that may be skipped, with `outputs` and every optional constant.
fn countdown(outputs: &str) -> String {
    let stages = r#"Block(establishes: "x >= 0"), Loop(invariant: "x > -1",
        ranking: (eta: "3*x", epsilon: "2", K: "-5", H: Some("7"), W: Some("11"), top: Some("13")),
        tails: Some((c_minus: "-17", c_plus: "19", steps: [("z", "23")])))"#;
    certificate("x := unif(0, 4); while x >= 1 do x := x - 1; z := z + 2 od", "", stages, outputs)
}

fn coupling(stages: &[String]) -> String {
    let stages = stages.join(", ");
    format!(r#"(variable: "z", envelopes: (), couplings: [(linear: false, stages: [{stages}])])"#)
}

fn coupled(weights: &str, form: &str) -> String {
    format!(r#"(weights: [{weights}], euclid: false, L: "1", V: "5", form: {form})"#)
}

#[test]
fn invariants_and_ranking() {
    assert_eq!(
        obligations(&countdown(""), "", &[]),
        [
            "stage 1: inductive 1: path 1.1 | r@1 <= 4, r@1 >= 0 | r@1 >= 0",
            "stage 2: initial 1: entry 1 | x >= 0 | x + 1 > 0",
            "stage 2: inductive 1: path 1.1 | x >= 1 | x > 0",
            "stage 2: A1: cell 1.1 | x >= 1 | 3*x >= 0",
            "stage 2: A2 lower: path 1.1 exit 1 | x < 2, x >= 1 | 3*x + 2 >= 0",
            "stage 2: A3: cell 1.1 | x >= 1 | 1 >= 0",
            "stage 2: A2 upper: path 1.1 exit 1 | x < 2, x >= 1 | -3*x + 10 >= 0",
            "stage 2: A2 upper: entry 1 skip 1 | x < 1, x >= 0 | -3*x + 7 >= 0",
            "stage 2: W: path 1.1 exit 1 | x < 2, x >= 1 | -3*x + 11 >= 0",
            "stage 2: top: entry 1 enter 1 | x >= 1 | -3*x + 13 >= 0",
            "stage 2: A4 lower: path 1.1 | x >= 1 | 14 >= 0",
            "stage 2: A4 upper: path 1.1 | x >= 1 | 22 >= 0",
            "stage 2: step z lower: path 1.1 | x >= 1 | 25 >= 0",
            "stage 2: step z upper: path 1.1 | x >= 1 | 21 >= 0",
        ]
    );
}

#[test]
fn a_case_that_is_shown_empty_has_no_obligations() {
    let text = countdown("");
    assert_eq!(obligations(&text, "exit", &["stage 2: empty: path 1.1 exit 1"]), [""; 0]);
    assert_eq!(obligations(&text, "skip", &["stage 2: empty: entry 1 skip 1"]), [""; 0]);
}

#[test]
fn envelopes_and_their_spread() {
    let output = r#"(variable: "z", envelopes: (lower: Some(["-x - 7", "x"]), upper: Some(["1", "3*x"])),
        spread: Some(("2", "5")), couplings: [])"#;
    let text = countdown(output);
    assert_eq!(
        [obligations(&text, "lower z", &[]), obligations(&text, "upper z", &[])].concat(),
        [
            "stage 2: lower z step: cell 1.1 | x >= 1 | 1 >= 0",
            "stage 2: lower z exit: path 1.1 exit 1 | x < 2, x >= 1 | -x + 1 >= 0",
            "stage 2: lower z exit: entry 1 skip 1 | x < 1, x >= 0 | -x >= 0",
            "stage 1: lower z step: cell 1.1 |  | 9 >= 0",
            "stage 2: upper z step: cell 1.1 | x >= 1 | 1 >= 0",
            "stage 2: upper z exit: path 1.1 exit 1 | x < 2, x >= 1 | 3*x - 3 >= 0",
            "stage 2: upper z exit: entry 1 skip 1 | x < 1, x >= 0 | 3*x >= 0",
            "stage 1: upper z step: cell 1.1 |  | 3*x - 5 >= 0",
        ]
    );
    assert_eq!(
        obligations(&text, "spread", &[]),
        ["stage 1: spread z: entry 1 with entry 1 \
          | @delta >= 0, @delta >= z@gap, @delta + z@gap >= 0 | 2*@delta - 3*x + z@gap - 3 >= 0"]
    );
}

#[test]
fn an_upper_bound_on_iterations_needs_a_sign_only_if_some_variable_is_wild() {
    let tame = edit(&countdown(""), "iterations: ()", r#"iterations: (upper: Some(["0", "4*x"]))"#);
    assert_eq!(
        obligations(&tame, "2: upper @iterations s", &[]),
        ["stage 2: upper @iterations step: cell 1.1 | x >= 1 | 3 >= 0"]
    );
    assert_eq!(
        obligations(&edit(&tame, "z := z + 2", "z := z + 2; y := 2*y"), "sign", &[]),
        ["stage 2: upper @iterations sign: cell 1.1 | x >= 1 | 4*x >= 0"]
    );
}

/// The names and goals of the obligations, without `scope`.
fn goals(text: &str, scope: &str, empty: &[&'static str]) -> Vec<String> {
    let shorten = |line: String| {
        let parts = Vec::from_iter(line.split(" | "));
        format!("{} | {}", parts[0].replace(scope, ""), parts[2])
    };
    obligations(text, scope, empty).into_iter().map(shorten).collect()
}

#[test]
fn a_coupling_through_a_block_and_a_loop() {
    let affine = r#"Affine(s: "4", d: "6", M: "9")"#;
    let stages = [coupled(r#"("z", "7")"#, "Block"), coupled(r#"("z", "3")"#, affine)];
    let text = countdown(&coupling(&stages));
    assert_eq!(
        goals(&text, "coupling z 1 ", &[]),
        [
            "stage 1: input link z upper: all | 7*@delta - z@gap >= 0",
            "stage 1: input link z lower: all | 7*@delta + z@gap >= 0",
            "stage 1: B1 z upper: path 1.1 with path 1.1 | 3*@delta - z@gap + 15 >= 0",
            "stage 1: B1 z lower: path 1.1 with path 1.1 | 3*@delta + z@gap + 15 >= 0",
            "stage 2: B1 z upper: path 1.1 with path 1.1 | 3*@delta - z@gap + 15 >= 0",
            "stage 2: B1 z lower: path 1.1 with path 1.1 | 3*@delta + z@gap + 15 >= 0",
            "stage 2: link z upper: all | 4*@delta - z@gap >= 0",
            "stage 2: link z lower: all | 4*@delta + z@gap >= 0",
            "stage 2: B2 z upper: cell 1.1 | 4 >= 0",
            "stage 2: B2 z lower: cell 1.1 | 8 >= 0",
            "stage 2: B3: invariant 1 with invariant 1 | 9*@delta + 3*x@gap >= 0",
        ]
    );
    assert_eq!(
        obligations(&text, "B3", &[]),
        ["stage 2: coupling z 1 B3: invariant 1 with invariant 1 | @delta >= 0, \
          @delta >= 1/3*z@gap, @delta + 1/3*z@gap >= 0, x > -1, x + x@gap > -1 \
          | 9*@delta + 3*x@gap >= 0"]
    );
}

#[test]
fn b1_ranges_over_the_compatible_pairs_of_paths() {
    let program = "if prob(1/2) then z := 1 else z := 2 fi; if x > 0 then z := 10*z fi";
    let text = certificate(program, "", BLOCK, &coupling(&[coupled(r#"("x", "1")"#, "Block")]));
    let pairs = [
        "path 1.1 with path 1.1 | @delta + 5 >= 0",
        "path 1.1 with path 3.1 | @delta + 14 >= 0",
        "path 2.1 with path 2.1 | @delta + 5 >= 0",
        "path 2.1 with path 4.1 | @delta + 23 >= 0",
        "path 3.1 with path 3.1 | @delta + 5 >= 0",
        "path 4.1 with path 4.1 | @delta + 5 >= 0",
    ];
    let scope = "stage 1: coupling z 1 B1 z upper: ";
    assert_eq!(goals(&text, scope, &[]), pairs);
    let empty = ["stage 1: coupling z 1 B1 empty: path 1.1 with path 3.1"];
    assert_eq!(goals(&text, scope, &empty), [&pairs[..1], &pairs[2..]].concat());
    // Where x is equal in both runs, they take the same side of the test.
    assert_eq!(goals(&edit(&text, r#"("x", "1")"#, r#"("x", "0")"#), scope, &[]).len(), 4);
}

#[test]
fn b1_pairs_the_disjuncts_of_one_path() {
    let output = coupling(&[coupled(r#"("x", "1")"#, "Block")]);
    let text = certificate("assume x != 1; z := 0", "", BLOCK, &output);
    let pairs = ["1.1 with path 1.1", "1.1 with path 1.2", "1.2 with path 1.2"];
    let expected = pairs.map(|pair| format!("path {pair} | @delta + 5 >= 0"));
    assert_eq!(goals(&text, "stage 1: coupling z 1 B1 z upper: ", &[]), expected);
}

#[test]
fn a_euclidean_distance_is_a_ball_as_a_goal_and_also_a_box_as_a_hypothesis() {
    let stage = coupled(r#"("x", "2"), ("y", "0")"#, "Block").replace("false", "true");
    let text = certificate("metric euclid; vary x; z := x + y", "", BLOCK, &coupling(&[stage]));
    assert_eq!(
        goals(&text, "stage 1: coupling z 1 input link ", &[]),
        [
            "y upper: all | 0 >= 0",
            "y lower: all | 0 >= 0",
            "ball: all | @delta^2 - 1/4*x@gap^2 >= 0"
        ]
    );
    assert_eq!(
        obligations(&text, "B1 z upper", &[]),
        ["stage 1: coupling z 1 B1 z upper: path 1.1 with path 1.1 | @delta^2 >= 1/4*x@gap^2, \
          @delta >= 0, @delta >= 1/2*x@gap, @delta + 1/2*x@gap >= 0 | @delta - x@gap + 5 >= 0"]
    );
}

#[test]
fn b2_bounds_every_step_before_the_last_stage() {
    let affine = r#"Affine(s: "4", d: "6", M: "9")"#;
    let stages = [coupled("", "Block"), coupled("", affine), coupled(r#"("z", "3")"#, "Block")];
    let text = edit(&countdown(&coupling(&stages)), "z + 2 od", "z + unif(0, 2) od; skip");
    let text = edit(&text, r#""23")])))"#, &format!(r#""23")]))), {BLOCK}"#));
    assert_eq!(
        goals(&text, "stage 2: coupling z 1 B2 ", &[]),
        ["z upper: path 1.1 | -r@2 + 18 >= 0", "z lower: path 1.1 | r@2 + 18 >= 0"]
    );
}

#[test]
fn b3_assumes_only_the_parts_of_the_invariant_that_bear_on_eta() {
    let stage = r#"Loop(invariant: "x <= y and y != 1",
        ranking: (eta: "x", epsilon: "1", K: "0", M: Some("2")))"#;
    let text = certificate("while x >= 0 do x := y od", "", stage, "");
    assert_eq!(
        obligations(&text, "B3", &[]),
        ["stage 1: max norm B3: invariant 1 with invariant 1 | @delta >= 0, @delta >= x@gap, \
          @delta + x@gap >= 0, x + x@gap <= y + y@gap, x <= y | 2*@delta + x@gap >= 0"]
    );
}
