//! What is imported is in a form that the prover is good at.

use super::imported;
use senscert_tests::binaries::proved;

#[test]
fn a_capped_loop_has_exact_means_though_its_guard_is_random() {
    let source = "alive, age = 1, 0\nwhile alive == 1:\n age = age + 1\n alive = 1 {2/3} 0\nend";
    // 3 - 3*(2/3)^n
    for (rounds, mean) in [("0", "0"), ("1", "1"), ("2", "5/3"), ("7", "2059/729")] {
        let age = &proved(&imported("prob", source, &["--rounds", rounds]))["outputs"]["age"];
        assert_eq!([&age["lower"], &age["upper"]], [mean; 2]);
    }
}

#[test]
fn ticks_get_their_exact_mean() {
    let source = "nat x; while (0 < x) {{x := x - 1} [1/4] {skip} tick(2)}";
    let cost = &proved(&imported("pgcl", source, &[]))["outputs"]["cost"];
    assert_eq!([&cost["lower"], &cost["upper"]], ["8*x"; 2]);
}
