//! Each distribution, against textbook formulas and direct integration.

use crate::support::number;
use senscert_check::{Limit, Rational, distribution::Distribution, syntax::parse_program};

fn distribution(text: &str) -> Distribution {
    let program = parse_program(&format!("x := {text}")).unwrap();
    program.draws.into_values().next().unwrap().bounded().unwrap().clone()
}

/// Reads `value: probability, ...`.
fn table(text: &str) -> Vec<(Rational, Rational)> {
    let rows = text.split(',').map(|row| row.split_once(':').unwrap());
    rows.map(|(value, chance)| (number(value), number(chance))).collect()
}

const FINITE: [(&str, &str); 15] = [
    ("bernoulli(1/3)", "0: 2/3, 1: 1/3"),
    ("bernoulli(0)", "0: 1"),
    ("bernoulli(1)", "1: 1"),
    ("binomial(4, 1/3)", "0: 16/81, 1: 32/81, 2: 24/81, 3: 8/81, 4: 1/81"),
    ("binomial(3, 1)", "3: 1"),
    ("binomial(3, 0)", "0: 1"),
    ("binomial(0, 1/2)", "0: 1"),
    ("unif_int(-2, 3)", "-2: 1/6, -1: 1/6, 0: 1/6, 1: 1/6, 2: 1/6, 3: 1/6"),
    ("unif_int(7, 7)", "7: 1"),
    // C(K, k)·C(N − K, n − k)/C(N, n)
    ("hypergeometric(10, 4, 3)", "0: 20/120, 1: 60/120, 2: 36/120, 3: 4/120"),
    ("hypergeometric(7, 4, 5)", "2: 6/21, 3: 12/21, 4: 3/21"),
    ("hypergeometric(2, 2, 2)", "2: 1"),
    ("hypergeometric(0, 0, 0)", "0: 1"),
    ("discrete(5: 1/2, -1/2: 0.2, 2: 0.3)", "5: 1/2, -1/2: 1/5, 2: 3/10"),
    ("discrete(9: 0, 1: 1/4, 1: 3/4)", "1: 1/4, 1: 3/4"),
];

#[test]
fn finite_distributions_have_their_outcomes_hulls_and_no_density() {
    for (text, rows) in FINITE {
        let (distribution, table) = (distribution(text), table(rows));
        let values = || table.iter().map(|(value, _)| value.clone());
        assert_eq!(
            distribution.hull(),
            (values().min().unwrap(), values().max().unwrap()),
            "{text}"
        );
        assert_eq!(distribution.density(), None, "{text}");
        assert_eq!(distribution.outcomes(), Ok(Some(table)), "{text}");
    }
}

#[test]
fn finite_moments_are_sums_over_the_outcomes() {
    for ((text, rows), k) in FINITE.iter().flat_map(|case| (0..=6).map(move |k| (case, k))) {
        let terms =
            table(rows).into_iter().map(|(value, chance)| format!("{chance}*({value})^{k}"));
        let sum = number(&Vec::from_iter(terms).join(" + "));
        assert_eq!(distribution(text).moment(k), Ok(sum), "{text}, moment {k}");
    }
}

#[test]
fn continuous_moments_are_integrals_of_the_density() {
    // Each piece is `∫ Σ cⱼ·xʲ` from a to b, as (a, b, [c₀, c₁, …]).
    type Piece = (&'static str, &'static str, &'static [&'static str]);
    let cases: [(&str, &[Piece]); 7] = [
        ("unif(-1, 3)", &[("-1", "3", &["1/4"])]),
        ("uniform(1/2, 2/3)", &[("1/2", "2/3", &["6"])]),
        ("triangular(-1, 2, 3)", &[("-1", "2", &["1/6", "1/6"]), ("2", "3", &["3/2", "-1/2"])]),
        ("triangular(1, 1, 3)", &[("1", "3", &["3/2", "-1/2"])]),
        ("triangular(0, 2, 2)", &[("0", "2", &["0", "1/2"])]),
        ("beta(2, 3)", &[("0", "1", &["0", "12", "-24", "12"])]),
        ("beta(1, 1)", &[("0", "1", &["1"])]),
    ];
    for ((text, pieces), k) in cases.iter().flat_map(|case| (0..=6).map(move |k| (case, k))) {
        let mut integral = String::from("0");
        for (a, b, coefficients) in *pieces {
            for (power, c) in (k + 1..).zip(*coefficients) {
                integral += &format!(" + {c}*(({b})^{power} - ({a})^{power})/{power}");
            }
        }
        assert_eq!(distribution(text).moment(k), Ok(number(&integral)), "{text}, moment {k}");
    }
}

#[test]
fn the_arcsine_law_has_central_binomial_moments() {
    for (k, moment) in ["1", "2/4", "6/16", "20/64", "70/256"].into_iter().enumerate() {
        assert_eq!(distribution("beta(1/2, 1/2)").moment(k), Ok(number(moment)));
    }
}

#[test]
fn huge_supports_have_moments_without_being_listed() {
    let variance_plus_squared_mean = number("1e30*(1/4)*(3/4) + (1e30/4)^2");
    assert_eq!(distribution("binomial(1e30, 1/4)").moment(2), Ok(variance_plus_squared_mean));
    assert_eq!(distribution("unif_int(1, 1e30)").moment(2), Ok(number("(1e30 + 1)*(2e30 + 1)/6")));
}

#[test]
fn continuous_distributions_have_hulls_density_bounds_and_no_outcomes() {
    let cases = [
        ("unif(-1, 3)", "-1", "3", Some("1/4")),
        ("triangular(-1, 2, 4)", "-1", "4", Some("2/5")),
        ("beta(1, 1)", "0", "1", Some("1")),
        // The density 5·x⁴ attains this bound.
        ("beta(5, 1)", "0", "1", Some("5")),
        // The peak is 16/9.
        ("beta(2, 3)", "0", "1", Some("4")),
        ("beta(0.99, 3)", "0", "1", None),
        ("beta(3, 0.99)", "0", "1", None),
    ];
    for (text, low, high, density) in cases {
        let distribution = distribution(text);
        assert_eq!(distribution.hull(), (number(low), number(high)), "{text}");
        assert_eq!(distribution.density(), density.map(number), "{text}");
        assert_eq!(distribution.outcomes(), Ok(None), "{text}");
    }
}

#[test]
fn outcomes_are_listed_up_to_the_limit_on_paths() {
    let count = |text| distribution(text).outcomes().map(|table| table.unwrap().len());
    assert_eq!(count("unif_int(50001, 60000)"), Ok(10_000));
    assert_eq!(count("unif_int(50000, 60000)"), Err(Limit::Paths));
}
