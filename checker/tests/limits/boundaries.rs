//! Each limit admits its stated maximum and refuses what is just past it.

use crate::{about, calculus, check, coins, numbered, setting, wide};
use senscert_check::{Error, Limit, limits, syntax::parse_condition, verify, within_limits};

#[track_caller]
fn assert_boundary(limit: Limit, maximum: usize, attempt: impl Fn(usize) -> Result<(), Error>) {
    assert_eq!(limit.maximum(), maximum);
    assert_eq!(attempt(maximum), Ok(()));
    assert_eq!(attempt(maximum + 1), Err(Error::Limit(limit)));
}

#[test]
fn file_size() {
    let text = about("skip");
    let padded = |size: usize| format!("{text}//{}\n", "-".repeat(size - text.len() - 3));
    assert_boundary(Limit::FileSize, 32 << 20, |size| verify(&padded(size)).map(drop));
}

#[test]
fn text_size() {
    assert_boundary(Limit::TextSize, 2 << 20, |size| {
        check(&format!("skip{}", "#".repeat(size - 4)))
    });
}

#[test]
fn name_length() {
    assert_boundary(Limit::Name, 256, |size| check(&format!("{} := 1", "x".repeat(size))));
}

#[test]
fn digits_written() {
    assert_boundary(Limit::Digits, 20_000, |count| check(&format!("x := {}", "9".repeat(count))));
    assert_boundary(Limit::Digits, 20_000, |count| check(&format!("x := 1e{}", count - 1)));
    assert_boundary(Limit::Digits, 20_000, |count| check(&format!("x := 1e-{}", count - 1)));
}

/// A computed number is measured in bits, at 0.3 digits each.
#[test]
fn digits_computed() {
    for operator in ["*", "/"] {
        let power =
            |extra: u32| check(&format!("x := 1 {operator} (2^1000)^66 {operator} 2^{extra}"));
        assert_eq!(power(668), Ok(()));
        assert_eq!(power(669), Err(Error::Limit(Limit::Digits)));
    }
}

#[test]
fn degree() {
    assert_boundary(Limit::Degree, 64, |degree| check(&format!("x := x^{degree}")));
    assert_boundary(Limit::Degree, 64, |degree| {
        check(&format!("x := x^32; x := x^2*y^{}", degree - 64))
    });
}

#[test]
fn terms() {
    assert_boundary(Limit::Terms, 10_000, |count| {
        check(&format!("x := {} + {}", wide(), count - 10_000))
    });
}

#[test]
fn paths() {
    assert_boundary(Limit::Paths, 10_000, |count| {
        check(&format!("if unif_int(1, {count}) > 0 then fi"))
    });
    let hundreds = "if unif_int(1, 100) + unif_int(1, 100) > 0 then fi";
    assert_boundary(Limit::Paths, 10_000, |count| {
        check(&format!("if prob({}/2) then else {hundreds} fi", count - 10_000))
    });
}

#[test]
fn cells() {
    // The two tests make a grid from few paths. The third adds one cell, beyond its corner.
    let grid =
        "if prob(1/2) then if x > unif_int(1, 99) then fi else if y > unif_int(1, 99) then fi fi";
    let extra = |count| if count > 10_000 { "if x > 99 and y > 100 then fi" } else { "" };
    let attempt = |count| {
        let program = format!("if prob(1/2) then {grid} else {} fi", extra(count));
        let program = senscert_check::syntax::parse_program(&program)?;
        let model = senscert_check::paper::semantics::Model::new(&program, &Default::default())?;
        assert_eq!(model.stages[0].cells.len(), count);
        Ok(())
    };
    assert_boundary(Limit::Cells, 10_000, attempt);
}

#[test]
fn disjuncts() {
    let attempt = |count| {
        let extra = if count > 4_096 { "z > 0 or" } else { "" };
        let condition = parse_condition(&format!("{extra} {}", numbered("x# != 0", 12, " and ")))?;
        assert_eq!(senscert_check::paper::rules::frame::disjuncts(&condition)?.len(), count);
        Ok(())
    };
    assert_boundary(Limit::Disjuncts, 4_096, attempt);
}

#[test]
fn guards() {
    assert_boundary(Limit::Guards, 10_000, |count| {
        senscert_check::syntax::parse_function(&numbered("[x > #]*(1)", count, " + ")).map(drop)
    });
}

/// A program has three instructions of its own, and this loop has two for each round.
#[test]
fn instructions() {
    assert_boundary(Limit::Instructions, 250_000, |count| {
        let (rounds, odd) = ((count - 4) / 2, "skip;".repeat(count % 2));
        let program = format!("{odd} n := {rounds};\nwhile n > 0 do n := n - 1 od");
        verify(&calculus(&program, &setting(r#""loop 2:1""#, "", ""), "Stops")).map(drop)
    });
}

/// The meter must have a unit left at the end.
#[test]
fn work() {
    let attempt = |units| within_limits(|| Ok(limits::spend(units - 1)?));
    assert_boundary(Limit::Work, 200_000_000, attempt);
}

#[test]
fn a_refusal_leaves_the_next_check_a_full_meter() {
    let samplers = format!("{} ~ unif(0, 1e19999); skip", numbered("r#", 1_000, ","));
    assert_eq!(check(&samplers), Err(Error::Limit(Limit::Work)));
    assert_eq!(check(&coins(3)), Ok(()));
}

#[test]
fn chains_of_a_thousand_branches_are_within_every_limit() {
    for guard in ["x < #", "prob(1/(1001 - #))"] {
        let arm = format!("if {guard} then y := #");
        assert_eq!(check(&format!("{} fi", numbered(&arm, 1_000, " el"))), Ok(()));
        assert_eq!(check(&(numbered(&arm, 1_000, " else ") + &" fi".repeat(1_000))), Ok(()));
    }
}
