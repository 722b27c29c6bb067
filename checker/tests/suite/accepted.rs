//! What a format 2 lemma may rely on. A checker that gave it less would refuse valid certificates.

use crate::support::fixture;
use senscert_check::calculus::certificate::{Argument, Certificate, Finding, Lemma, PaperProof};
use senscert_check::calculus::{derive, proof::Exact};
use senscert_check::{Side, paper, verify};

fn assert_valid(program: &str, lemmas: &[&str], results: &str) {
    let lemmas = lemmas.iter().enumerate().map(|(n, by)| format!(r#"(name: "{n}", by: {by}),"#));
    let text = format!(
        r#"(version: 2, results: [{results}], program: "{program}", example: [], lemmas: [{}])"#,
        String::from_iter(lemmas)
    );
    assert_eq!(verify(&text).err(), None, "{text}");
}

fn setting(points: &str, invariants: &str) -> String {
    format!("Setting((whole: [], unroll: [], points: [{points}], invariants: [{invariants}]))")
}

#[test]
fn the_parameters_are_proved_once() {
    let (first, second) = (setting("", ""), setting(r#""after 1:1""#, ""));
    assert_valid("p := unif(0, 1); z := bernoulli(p)", &[&first, &second], "Stops");
}

#[test]
fn termination_carries_over_to_another_setting() {
    let (program, looped) = ("n := 1; while n > 0 do n := n - 1 od", setting("", ""));
    let unrolled = looped.replace("unroll: []", r#"unroll: ["loop 1:9"]"#);
    let mean = r#"Mean(on: "1", of: "0", side: Upper, bound: "0",
        annotation: (functions: [], stopping: Sign("0")))"#;
    assert_valid(program, &[&unrolled, &looped, mean], "Stops");
}

#[test]
fn a_disproof_needs_termination_only_from_its_input() {
    let one = setting("", "").replace("whole:", "input: Some([]), whole:");
    let result = r#"BoundAt(of: "z", input: [], side: Lower, bound: "1")"#;
    assert_valid("claim E[z] <= 0; z := x + 1", &[&one, r#"Exact(on: "0", of: "z")"#], result);
}

#[test]
fn the_count_of_iterations_is_whole() {
    let invariants = r#"("after 1:1", "@iterations > -1"), ("end", "@iterations >= 0")"#;
    assert_valid("z := x", &[&setting(r#""after 1:1""#, invariants)], "Stops");
}

#[test]
fn a_format_1_proof_gives_its_bounds_and_its_constants() {
    let text = fixture("walk");
    let claims = verify(&text).unwrap().claims().clone();
    let (output, old) =
        (&claims.outputs[0], paper::certificate::Certificate::parse(&text).unwrap());
    let (claim, rounds) = (&output.sensitivity[0], claims.iterations.upper.as_ref().unwrap());
    let results = vec![
        Finding::Stops,
        Finding::Bound { of: "@iterations".into(), side: Side::Upper, bound: rounds.to_string() },
        Finding::Sensitivity {
            of: output.variable.clone(),
            rule: claim.rule,
            bound: format!("{}*@delta + {}", claim.a, claim.b),
        },
    ];
    let paper::certificate::Certificate {
        program,
        example,
        split,
        stages,
        iterations,
        outputs,
        witnesses,
        ..
    } = old;
    let by =
        Argument::Paper(Box::new(PaperProof { split, stages, iterations, outputs, witnesses }));
    let lemmas = vec![Lemma { name: "paper".into(), by, witnesses: Vec::new() }];
    let carried =
        derive(&Certificate { version: 2, results, program, example, lemmas }, &mut Exact);
    assert_eq!(carried.unwrap().outputs[0].sensitivity[0], *claim);
}
