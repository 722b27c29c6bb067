//! A short spelling is proved as well as its long one, and format 3 is written only where it is needed.

use senscert_tests::binaries::Sandbox;
use senscert_tests::claims::{bounds, float};
use senscert_tests::programs::program;
use senscert_tests::states::{self, interval};

#[test]
fn max_min_abs_and_for_are_proved_as_well_as_if_and_while() {
    let counted =
        |body| format!("int n; assume n >= 1 and x >= 0; vary x; for k in 1..n do {body} od");
    let by_hand = |body| {
        format!(
            "int n; assume n >= 1 and x >= 0; vary x; k := 1; while k <= n do {body}; k := k + 1 od"
        )
    };
    for (short, long) in [
        ("x := max(0, x + unif(-2, 1))", "x := x + unif(-2, 1); if x <= 0 then x := 0 fi"),
        ("x := min(5, x/2 + unif(0, 4))", "x := x/2 + unif(0, 4); if x >= 5 then x := 5 fi"),
        (
            "x := abs(x/2 - 1) + bernoulli(1/2)",
            "if x >= 2 then x := x/2 - 1 else x := 1 - x/2 fi; x := x + bernoulli(1/2)",
        ),
    ] {
        let [new, old] =
            [counted(short), by_hand(long)].map(|it| Sandbox::default().proved(&it, &[]));
        let at = states::parse("n=10,x=3");
        let [[low, high], [lower, upper]] =
            [&new, &old].map(|it| interval(&it["outputs"]["x"], &at));
        assert!(high - low <= 1.01 * (upper - lower), "{short}: {new}\n{old}");
        for delta in [1e-3, 1.0, 1e3] {
            let [new, old] = [&new, &old].map(|claims| {
                let sizes =
                    bounds(claims, "x").into_iter().map(|it| float(&it.a) * delta + float(&it.b));
                sizes.fold(f64::INFINITY, f64::min)
            });
            assert!(new.is_finite() && new <= 1.01 * old, "{short}: {new} and {old} at {delta}");
        }
    }
}

#[test]
fn format_2_is_written_whenever_it_is_enough() {
    for (name, version) in [
        ("finite/rerolls", 2),
        ("finite/leader", 2),
        ("closed/jobs", 3),
        ("finite/just_too_low", 3),
        ("language/waiting_line", 3),
    ] {
        let sandbox = Sandbox::default();
        sandbox.prove(program(name), &[]);
        assert!(sandbox.read("p.ron").contains(&format!("version: {version},")), "{name}");
    }
}

#[test]
fn a_for_that_may_be_skipped_keeps_that_input_in_the_domain() {
    let claims =
        Sandbox::default().proved("int n; assume n >= 0; for k in 1..n do x := x/2 + 1 od", &[]);
    assert!(states::in_domain(&claims, &states::parse("n=0,x=7")));
    assert_eq!(interval(&claims["outputs"]["x"], &states::parse("n=0,x=7")), [7.0; 2]);
}
