//! The ranges and moments of the base draws, against the tables of textbooks.

use crate::support::{number, polynomial};
use senscert_check::distribution::{Base, Distribution};

/// `moments` lists `E[r^k]` from k = 0.
#[track_caller]
fn assert_draw(draw: Base, range: [Option<&str>; 2], moments: &str) {
    assert_eq!(draw.range(), range.map(|end| end.map(number)));
    for (k, moment) in moments.split(',').enumerate() {
        assert_eq!(draw.moment(k), Ok(polynomial(moment)), "moment {k}");
    }
}

#[test]
fn bounded() {
    assert_draw(Base::UNIT, [Some("0"), Some("1")], "1, 1/2, 1/3, 1/4, 1/5");
    let die = Base::Bounded(Distribution::UniformInt(number("1"), number("6")));
    assert_draw(die, [Some("1"), Some("6")], "1, 7/2, 91/6, 441/6, 2275/6");
}

#[test]
fn normal_and_laplace() {
    let normal = Base::Normal(polynomial("v"));
    assert_draw(normal, [None, None], "1, 0, v, 0, 3*v^2, 0, 15*v^3, 0, 105*v^4");
    assert_draw(Base::Normal(polynomial("0")), [None, None], "1, 0, 0, 0, 0");
    assert_draw(Base::Laplace, [None, None], "1, 0, 2, 0, 24, 0, 720");
}

#[test]
fn gamma() {
    assert_draw(Base::Gamma(number("1")), [Some("0"), None], "1, 1, 2, 6, 24, 120");
    // Half the square of a standard normal.
    assert_draw(Base::Gamma(number("1/2")), [Some("0"), None], "1, 1/2, 3/4, 15/8, 105/16");
}

#[test]
fn poisson() {
    let general = "1, m, m^2 + m, m^3 + 3*m^2 + m, m^4 + 6*m^3 + 7*m^2 + m";
    assert_draw(Base::Poisson(polynomial("m")), [Some("0"), None], general);
    let bell_numbers = "1, 1, 2, 5, 15, 52, 203, 877, 4140";
    assert_draw(Base::Poisson(polynomial("1")), [Some("0"), None], bell_numbers);
}

#[test]
fn geometric() {
    // Twice the Fubini numbers.
    assert_draw(Base::Geometric(number("1/2")), [Some("1"), None], "1, 2, 6, 26, 150, 1082");
    // 1/p, (2 − p)/p² and (6 − 6p + p²)/p³.
    assert_draw(Base::Geometric(number("1/3")), [Some("1"), None], "1, 3, 15, 111");
    assert_draw(Base::Geometric(number("1")), [Some("1"), None], "1, 1, 1, 1");
}

#[test]
fn a_substitution_reaches_the_parameters_that_read_the_state() {
    let images = [("x".into(), polynomial("y + 1"))].into();
    for draw in [Base::Normal, Base::Poisson] {
        assert_eq!(draw(polynomial("2*x")).substitute(&images), Ok(draw(polynomial("2*y + 2"))));
    }
    assert_eq!(Base::Laplace.substitute(&images), Ok(Base::Laplace));
}
