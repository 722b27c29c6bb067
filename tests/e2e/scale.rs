//! Large programs. Their speed is the benchmark's business.

use senscert_tests::binaries::{Sandbox, proved};
use senscert_tests::claims::{assert_equals, assert_reaches, bounds};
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

#[test]
fn certificates_grow_in_proportion() {
    let families = [
        (large::branches as fn(usize) -> String, 10, "v1"),
        (large::loops_on_one_variable, 5, "n"),
        (large::loops_on_own_variables, 5, "n"),
    ];
    for (family, count, output) in families {
        let [small, large] = [count, 10 * count].map(|count| {
            let sandbox = Sandbox::default();
            let claims = sandbox.prove(family(count), &["--output", output]).json();
            assert_eq!(
                Vec::from_iter(bounds(&claims, output).into_iter().map(|bound| bound.rule)),
                ["affine", "linear", "envelope"]
            );
            sandbox.read("p.ron").len()
        });
        assert!(large <= 15 * small, "{small} bytes grew to {large}");
    }
}
