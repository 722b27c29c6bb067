//! The paper's 20 benchmarks.

use senscert_tests::binaries::{Sandbox, example, proved};
use senscert_tests::claims::{assert_equals, assert_reaches, bounds};
use senscert_tests::published::ROWS;

#[test]
fn constants_are_the_optimal_ones_and_bounds_are_reached() {
    for row in ROWS {
        let claims = proved(&example(row.program));
        let keys = ["eta", "K", "d", "M", "c", "epsilon", "H"];
        for (key, expected) in keys.into_iter().zip(row.constants.into_iter().chain(["1", "0"])) {
            assert_equals(&claims["loops"][0][key], expected);
        }
        assert_reaches(&claims, row.output, "affine", row.affine[0], row.affine[1]);
        row.envelope
            .iter()
            .for_each(|[a, b]| assert_reaches(&claims, row.output, "envelope", a, b));
        match row.linear {
            Some(a) => assert_reaches(&claims, row.output, "linear", a, "0"),
            None => {
                for output in claims["outputs"].as_object().unwrap().keys() {
                    assert!(
                        bounds(&claims, output).iter().all(|bound| bound.b.is_positive()),
                        "{claims}"
                    );
                }
            }
        }
    }
}

#[test]
fn prove_and_check_print_the_same_json() {
    let sandbox = Sandbox::default();
    let proof = sandbox.prove(example("mini_roulette"), &["--output", "w"]).json();
    let mut expected = serde_json::json!({
        "file": "p.ron", "status": "proved", "inputs": ["x", "w"], "vary": ["x", "w"], "metric": "max", "domain": "x >= 1",
        "loops": [{"eta": "13*x - 13", "epsilon": "1", "K": "-13", "H": "0", "c": "143", "d": "11", "M": "13", "invariant": "true"}],
        "iterations": {"lower": "13*x - 13", "upper": "13*x"},
        "outputs": {"w": {"lower": "w + 52/5*x - 52/5", "upper": "w + 52/5*x", "sensitivity": [
            {"rule": "affine", "A": "57/5", "B": "52/5"}, {"rule": "envelope", "A": "57/5", "B": "52/5"}]}},
    });
    assert_eq!(sandbox.senscert(&["check", "p.ron", "--json"]).json(), expected);
    (expected["file"], expected["certificate"]) = ("p.pw".into(), "p.ron".into());
    assert_eq!(proof, expected);
}

#[test]
fn an_equation_has_a_decimal_only_if_that_is_exact() {
    let sandbox = Sandbox::default();
    let run = sandbox
        .write("p.pw", "assume y >= 0; z := -123457/10000*x + 1/8; w := z + 1234567/300000*y")
        .senscert(&["prove", "p.pw"]);
    for line in ["E[z] = -12.3457*x + 1/8\n", "4.115*y + 1/8 ≤ E[w] ≤ -12.3457*x + 4.116*y"] {
        assert!(run.stdout.contains(line), "{run:?}");
    }
}

#[test]
fn plain_output_hides_beaten_claims_and_rounds_outward() {
    let run = Sandbox::default()
        .write("p.pw", example("mini_roulette_variant"))
        .senscert(&["prove", "p.pw", "--effort", "paper"]);
    assert!(
        run.stdout.contains("|E[w] − E'[w]| ≤ 157/53·δ + 208/53 ≤ 2.963·δ + 3.925  (affine)"),
        "{run:?}"
    );
    assert!(run.stdout.contains("K = -260/53 (≈ -4.906)"));
    // On x, the envelope's constant 2 beats the affine 2·δ + 2.
    assert!(
        run.stdout.contains("|E[x] − E'[x]| ≤ 2  (envelope)") && !run.stdout.contains("2·δ + 2")
    );
}
