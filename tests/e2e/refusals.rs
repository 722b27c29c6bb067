//! Programs on which some claim would be false.

use senscert_tests::binaries::{Sandbox, example, proved, proved_by_paper};
use senscert_tests::claims::{assert_reaches, bounds, number, text};
use senscert_tests::programs::program;
use senscert_tests::states::{self, interval};

#[test]
fn a_loop_with_no_finite_runtime_is_not_proved_and_names_the_condition() {
    let cases = [
        ("barely_diverges", "(A1)"),
        ("diverges", "(A1)"),
        ("fair_walk", "(A3)"),
        ("stalls", "(A3)"),
    ];
    for (name, condition) in cases {
        let sandbox = Sandbox::default();
        let run = sandbox.prove(program(&format!("refuse/{name}")), &["--degree", "4"]);
        assert_eq!(run.code, 1, "{run:?}");
        assert!(
            text(&run.json()["message"]).contains(&format!("\n{condition} cannot be met")),
            "{run:?}"
        );
        assert!(!sandbox.path("p.ron").exists());
    }
}

#[test]
fn the_papers_rules_make_no_claim_on_an_untame_variable() {
    for (program, wild, tame) in [("tripling", "z", "x"), ("double_or_nothing", "x", "f")] {
        let claims = proved_by_paper(&example(program));
        assert_eq!(claims["outputs"].get(wild), None);
        assert!(text(&claims["unproved"][wild]).contains("not shown to be tame in the loop"));
        assert_reaches(&claims, tame, "", "0", "1");
    }
}

#[test]
fn a_fork_gets_no_sensitivity_claim_until_its_domain_is_bounded() {
    assert!(bounds(&proved(&example("fork")), "z").is_empty());
    let claims = proved_by_paper(&example("fork"));
    assert!(bounds(&claims, "z").is_empty());
    assert!(
        text(&claims["unproved"]["z"]).starts_with("(B1)")
            && text(&claims["unproved"]["z"]).contains("`assume`")
    );
    assert_reaches(&proved(&format!("assume x <= 10;\n{}", example("fork"))), "z", "", "3", "40");
}

#[test]
fn an_empty_domain_is_not_proved() {
    let run = Sandbox::default()
        .prove("assume x + y <= 0 and y >= 0; while x >= 1 do x := x - 1 od", &[]);
    assert_eq!(run.code, 1);
    assert!(text(&run.json()["message"]).starts_with("the domain is empty"));
}

#[test]
fn a_program_that_may_run_for_ever_is_not_proved_and_its_loop_is_named() {
    for (name, line, advice) in [
        ("demon", 2, "a scheduler may be able to keep the loop running"),
        ("inner_refill", 2, "may be infinite"),
        ("not_whole", 3, "declare `int x;`"),
    ] {
        let sandbox = Sandbox::default();
        let run = sandbox.prove(program(&format!("refuse/{name}")), &[]);
        assert!(run.code == 1 && !sandbox.path("p.ron").exists(), "{run:?}");
        let said = text(&run.json()["message"]).to_string();
        assert!(
            said.starts_with(&format!("the loop at line {line}:")) && said.contains(advice),
            "{said}"
        );
    }
}

#[test]
fn a_probability_with_no_bound_gets_a_state_and_the_assume_that_mends_it() {
    let (sandbox, source) = (Sandbox::default(), program("refuse/not_a_probability"));
    let run = sandbox.prove(&source, &[]);
    assert!(run.code == 1 && !sandbox.path("p.ron").exists(), "{run:?}");
    let said = text(&run.json()["message"]).to_string();
    let state = said.split_once("fails at p = ").and_then(|(_, rest)| rest.lines().next());
    assert!(number(state.expect("a state")) > number("1"), "{said}");
    let advised = said.split('`').find(|part| part.starts_with("assume")).expect("advice");
    assert!(proved(&format!("{advised}\n{source}"))["iterations"]["upper"].is_string());
}

#[test]
fn a_variable_with_no_finite_mean_gets_no_claim() {
    for (source, output) in [
        (program("refuse/drawn_count"), "y"),
        (program("refuse/signed_tripling"), "z"),
        (example("tripling"), "z"),
    ] {
        let claims = proved(&source);
        assert!(
            claims["outputs"].get(output).is_none() && claims["unproved"][output].is_string(),
            "{claims}"
        );
    }
}

#[test]
fn a_martingale_that_always_ends_at_zero_has_the_mean_zero() {
    for (source, output) in
        [(example("double_or_nothing"), "x"), (program("refuse/inner_gamble"), "total")]
    {
        let claims = proved(&source);
        let found = interval(&claims["outputs"][output], &states::parse("n=3, x=5"));
        assert_eq!(found, [0.0; 2], "{claims}");
    }
}

#[test]
fn no_sensitivity_is_below_what_two_inputs_show() {
    // Two inputs that are 1 apart have means that differ by this much.
    for (name, moved) in [("gap_in_domain", "100"), ("spread_of_noise", "1"), ("twin_gamble", "1")]
    {
        let found = bounds(&proved(&program(&format!("refuse/{name}"))), "z");
        assert!(
            !found.is_empty() && found.iter().all(|it| &it.a + &it.b >= number(moved)),
            "{found:?}"
        );
    }
}
