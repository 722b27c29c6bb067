//! What is imported is in a form that the prover is good at.

use super::imported;
use senscert_tests::binaries::proved;
use senscert_tests::claims::assert_equals;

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

#[test]
fn polar_programs_have_the_means_worked_out_by_hand() {
    let cases = [
        // Each round adds 1/4*2 - 3/4.
        ("x = 10\nwhile true:\n x = x + 2 {1/4} x - 1\nend", "8", "x", "8"),
        // The squares of a walk with variance 4 a step: 4*(1 + 2 + 3 + 4 + 5).
        (
            "x, s = 0, 0\nwhile true:\n g = Normal(0, 4)\n x = x + g\n s = s + x**2\nend",
            "5",
            "s",
            "60",
        ),
        // Fibonacci's numbers, each step taken with chance 1/2: (1, 1) after no step, then 2, 3, 5.
        (
            "a, b = 1, 1\nwhile true:\n c = Bernoulli(1/2)\n if c == 1:\n  a, b = b, a + b\n end\nend",
            "3",
            "b",
            "(1 + 3*2 + 3*3 + 5)/8",
        ),
        // m becomes m/2 + 1: 1, 3/2, 7/4, 15/8.
        ("x = 0\nwhile true:\n u = Uniform(0, 2)\n x = x/2 + u\nend", "4", "x", "15/8"),
        // The factor has the mean 1 + 1/2*1 + 1/4*2.
        (
            "x = start\nwhile true:\n k = Categorical(1/4, 1/2, 1/4)\n x = x*(1 + k)\nend",
            "6",
            "x",
            "64*start",
        ),
    ];
    for (source, rounds, output, mean) in cases {
        let claims = proved(&imported("prob", source, &["--rounds", rounds]));
        for side in ["lower", "upper"] {
            assert_equals(&claims["outputs"][output][side], mean);
        }
    }
}
