//! Constants beyond a float's reach come out exactly.

use senscert_tests::binaries::{Sandbox, proved};
use senscert_tests::claims::{assert_equals, assert_reaches};

fn walk(guard: &str, chance_down: &str, step: &str) -> String {
    format!(
        "while x >= {guard} do if prob({chance_down}) then x := x - {step} else x := x + {step} fi od"
    )
}

#[test]
fn extreme_walks_get_their_optimal_constants() {
    // The guard, the chance of a step down, the step, and the mean fall.
    let cases = [
        ("1", "1/2 + 5e-41", "1", "1e-40"),
        ("1", "3/4", "1e-12", "5e-13"),
        ("1", "3/4", "1e12", "5e11"),
        ("1e25", "3/4", "1", "0.5"),
        ("1e25 + 1/3", "1/2 + 5e-41", "1e-12", "1e-52"),
    ];
    for (guard, chance, step, fall) in cases {
        let claims = proved(&walk(guard, chance, step));
        let constants = &claims["loops"][0];
        assert_equals(&constants["eta"], &format!("(x - ({guard}))/{fall}"));
        assert_equals(&constants["K"], &format!("-{step}/{fall}"));
        assert_equals(&constants["M"], &format!("1/{fall}"));
        assert_equals(&constants["H"], "0");
        assert_reaches(&claims, "x", "affine", "2", step);
        assert_reaches(&claims, "x", "envelope", "0", step);

        let away = Sandbox::default().prove(walk(guard, &format!("1 - ({chance})"), step), &[]);
        assert_eq!((away.code, &away.json()["status"]), (1, &"not-proved".into()));
    }
}

#[test]
fn ten_nested_odd_probabilities_stay_exact() {
    let primes = [101, 103, 107, 109, 113, 127, 131, 137, 139, 149];
    let arms = primes.map(|prime| format!("prob(1/{prime}) then x := x + 1")).join(" elif ");
    let stay = primes.map(|prime| format!("{}/{prime}", prime - 1)).join("*");
    let claims = proved(&format!("while x >= 0 do if {arms} else x := x - 1 fi od"));
    assert_equals(&claims["loops"][0]["eta"], &format!("x/(2*{stay} - 1)"));
}

#[test]
fn a_fair_game_far_from_the_origin_stays_exact() {
    let claims = proved("while 1e9 <= x <= 1e9 + 20 do x := x + unif(-1, 1) od");
    assert_equals(&claims["loops"][0]["eta"], "3*(x - 1e9)*(1e9 + 20 - x)");
    assert_reaches(&claims, "x", "", "1", "0");
}
