//! Programs on which some claim would be false.

use senscert_tests::binaries::{Sandbox, example, proved, read};
use senscert_tests::claims::{assert_reaches, bounds, text};

#[test]
fn a_loop_with_no_finite_runtime_is_not_proved_and_names_the_condition() {
    let cases = [
        ("barely_diverges", "(A1)"),
        ("diverges", "(A1)"),
        ("fair_walk", "(A3)"),
        ("stalls", "(A3)"),
    ];
    for (program, condition) in cases {
        let sandbox = Sandbox::default();
        let run =
            sandbox.prove(read(&format!("tests/programs/refuse/{program}.pw")), &["--degree", "4"]);
        assert_eq!(run.code, 1, "{run:?}");
        assert!(
            text(&run.json()["message"]).contains(&format!("\n{condition} cannot be met")),
            "{run:?}"
        );
        assert!(!sandbox.path("p.ron").exists());
    }
}

#[test]
fn an_untame_variable_gets_no_claim_at_all() {
    for (program, wild, tame) in [("tripling", "z", "x"), ("double_or_nothing", "x", "f")] {
        let claims = proved(&example(program));
        assert_eq!(claims["outputs"].get(wild), None);
        assert!(text(&claims["unproved"][wild]).contains("not shown to be tame in the loop"));
        assert_reaches(&claims, tame, "", "0", "1");
    }
}

#[test]
fn a_fork_gets_no_sensitivity_claim_until_its_domain_is_bounded() {
    let claims = proved(&example("fork"));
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
