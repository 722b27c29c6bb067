//! Large programs. Their speed is the benchmark's business.

use senscert_tests::binaries::{Sandbox, proved};
use senscert_tests::claims::{assert_equals, assert_reaches, bounds, linear_constant};
use senscert_tests::large;

#[test]
fn a_chain_of_a_thousand_branches_is_ordinary() {
    let chain = |joint: &str, closing: &str, guard: fn(usize) -> String| {
        let arms = Vec::from_iter(
            (0..999).map(|i| format!("if {} then x := x - {}", guard(i), 1 + i % 2)),
        );
        format!("while x >= 1 do {} else x := x - 2 fi{} od", arms.join(joint), closing.repeat(998))
    };
    let fair = |i| format!("prob(1/{})", 1000 - i);
    for source in [chain(" el", "", fair), chain(" else ", " fi", fair)] {
        assert_equals(&proved(&source)["loops"][0]["eta"], "2/3*(x - 1)");
    }
    for source in
        [chain(" el", "", |_| "prob(1/2)".into()), chain(" else ", " fi", |i| format!("x <= {i}"))]
    {
        assert_reaches(&proved(&source), "x", "", "0", "2");
    }
}

/// Ten times the size may make the certificate 15 times as long, and must keep the claim on `output`.
fn assert_proportional(family: fn(usize) -> String, count: usize, output: &str, effort: &str) {
    let [small, large] = [count, 10 * count].map(|count| {
        let sandbox = Sandbox::default();
        let claims = sandbox.proved(&family(count), &["--output", output, "--effort", effort]);
        if effort == "paper" {
            let rules = bounds(&claims, output).into_iter().map(|bound| bound.rule);
            assert_eq!(Vec::from_iter(rules), ["affine", "linear", "envelope"]);
        }
        assert!(linear_constant(&claims, output).is_some(), "{claims}");
        sandbox.read("p.ron").len()
    });
    assert!(large <= 15 * small, "at {effort} effort, {small} bytes grew to {large}");
}

#[test]
fn certificates_grow_in_proportion_to_the_branches() {
    for effort in ["paper", "normal"] {
        assert_proportional(large::branches, 10, "v1", effort);
    }
}

#[test]
fn certificates_grow_in_proportion_to_the_loops() {
    for effort in ["paper", "normal"] {
        assert_proportional(large::loops_on_one_variable, 5, "n", effort);
        assert_proportional(large::loops_on_own_variables, 5, "n", effort);
    }
}

#[test]
fn certificates_grow_in_proportion_to_the_rounds() {
    assert_proportional(large::rounds, 300, "x", "normal");
}

#[test]
fn certificates_grow_in_proportion_to_the_coins_in_a_row() {
    assert_proportional(large::coins_in_a_row, 12, "n", "normal");
}
