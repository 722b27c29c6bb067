//! A failure is put down to its real cause, and advice is one that the user has not yet taken.

use senscert_tests::binaries::{PAPER, Sandbox, example, proved, read};
use senscert_tests::claims::{assert_equals, text};

/// Why `prove` does not prove `source`.
fn reason(source: &str, flags: &[&str]) -> String {
    let run = Sandbox::default().prove(source, flags);
    assert_eq!(run.code, 1, "{run:?}");
    text(&run.json()["message"]).into()
}

#[test]
fn the_loop_that_fails_is_named_among_several() {
    let ends = "while x >= 1 do x := x - 1 od";
    let after = reason(&format!("{ends};\nwhile y >= 1 do y := y + normal(1, 1) od"), &[]);
    assert!(after.starts_with("the loop at line 2:"), "{after}");
    let inside = reason("while k >= 1 do\n k := k - 1;\n while y >= 1 do y := y + 1 od\nod", &[]);
    assert!(inside.starts_with("the loop at line 3:"), "{inside}");
}

#[test]
fn many_monomials_are_no_shortage_of_work() {
    let claims = proved(&read("tests/programs/diagnoses/many_monomials.pw"));
    assert_equals(&claims["loops"][0]["eta"], "x - 1");
}

#[test]
fn an_audit_says_when_its_state_may_be_unreachable() {
    let source = read("tests/programs/diagnoses/unreachable_audit.pw");
    let said = reason(&source, &["--eta", "2*x"]);
    for part in ["is not shown to be", "y = 1/2, where η rises by 10", "may be unreachable"] {
        assert!(said.contains(part), "{part}: {said}");
    }
}

#[test]
fn an_audit_that_fails_at_an_input_leaves_no_doubt() {
    let said = reason("while x >= 1 do x := x - 1 od", &["--eta", "3"]);
    assert!(said.contains("is not a ranking map") && said.contains("η does not change"), "{said}");
    assert!(!said.contains("unreachable"), "{said}");
}

#[test]
fn only_unbounded_inputs_are_named_for_an_assume() {
    let walk = "while x >= y do x := x + unif(-1, 1); n := n + 1 od";
    let said = reason(&format!("assume 0 <= y <= 1; {walk}"), &[]);
    assert!(said.contains("a bound in `assume` on x, "), "{said}");
    let said = reason(&format!("assume 0 <= y and x <= 10; {walk}"), &[]);
    assert!(said.contains("may help") && !said.contains("`assume`"), "{said}");

    let tripling = format!("assume 0 <= x <= 9 and 0 <= z <= 1;\n{}", example("tripling"));
    let said = reason(&tripling, &["--output", "z"]);
    assert!(said.contains("tame") && !said.contains("`assume`"), "{said}");
}

#[test]
fn a_missing_bound_is_not_taken_for_a_missing_mean() {
    // The mean is 2^n, and the loop is counted.
    let doubling = "x := 1; while n >= 1 do x := x*unif(1, 3); n := n - 1 od";
    for source in
        [doubling.to_string(), format!("int n; {}", doubling.replace("unif(1, 3)", "poisson(2)"))]
    {
        let said = reason(&source, &["--output", "x"]);
        assert!(said.contains("bound") && said.contains("mean"), "{said}");
        assert!(["no mean", "exist", "infinite"].iter().all(|it| !said.contains(it)), "{said}");
    }
}

#[test]
fn trouble_at_the_edge_of_a_parameters_range_gets_an_assume_that_works() {
    let walk = "while x > 0 do if prob(p) then x := x - 1 else x := x + 1 fi od";
    for (source, flags, assumption) in [
        (format!("int x; assume 1/2 <= p <= 1; {walk}"), &[][..], "assume p >= 11/20;"),
        (
            "assume 0 <= p <= 1; while x > 0 do x := x - 1 + bernoulli(p) od".into(),
            &[],
            "assume p <= 9/10;",
        ),
        ("assume a > b; while x > 0 do x := x - a + b od".into(), PAPER, "assume a >= b + 1/10;"),
        ("int k; assume k >= 0; while x > 0 do x := x - k od".into(), &[], "assume k >= 1;"),
    ] {
        let said = reason(&source, flags);
        assert!(said.contains("near the edge") && said.contains(assumption), "{said}");
        Sandbox::default().proved(&format!("{assumption} {source}"), flags);
    }
    let elsewhere = reason(&format!("assume 0 <= p <= 1; {walk}"), &[]);
    assert!(!elsewhere.contains("edge"), "{elsewhere}");
}

#[test]
fn an_advised_claim_avoids_the_programs_own_names() {
    let unstatable = reason("assume delta >= 0; vary x; y := delta*x", &["--output", "y"]);
    assert!(!unstatable.contains("`claim"), "{unstatable}");

    let source = "assume a >= 0; vary x; delta := 1; y := a*x";
    let said = reason(source, &["--output", "y"]);
    let advised = said.split('`').find(|part| part.starts_with("claim ")).expect(&said);
    Sandbox::default().proved(&format!("{advised} {source}"), &[]);
}
