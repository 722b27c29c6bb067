//! Rationals where they pass from machine words to big integers, against plain `BigInt` fractions.

use crate::support::{Random, number};
use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use senscert_check::Rational;

type Fraction = (BigInt, BigInt);

fn lowest_terms((numerator, denominator): Fraction) -> Fraction {
    let (mut a, mut b) = (numerator.abs(), denominator.abs());
    while !b.is_zero() {
        (b, a) = (a % &b, b);
    }
    let divisor = a * denominator.signum();
    (numerator / &divisor, denominator / divisor)
}

fn rational(fraction: Fraction) -> Rational {
    let (numerator, denominator) = lowest_terms(fraction);
    Rational::from_lowest_terms(numerator, denominator)
}

/// A positive number at or beside a power of two, at times with a small factor to cancel.
fn near_boundary(random: &mut Random) -> BigInt {
    let power = BigInt::from(1) << *random.pick(&[1, 2, 31, 32, 62, 63, 63, 64, 126]);
    (power + random.pick(&[-1, 0, 0, 1])) * random.pick(&[1, 1, 1, 3, 6])
}

fn fraction(random: &mut Random) -> Fraction {
    let numerator = near_boundary(random) * random.pick(&[1, 1, 1, -1, -1, -1, 0]);
    (numerator, if *random.pick(&[true, false]) { near_boundary(random) } else { 1.into() })
}

#[test]
fn arithmetic_agrees_with_big_integers() {
    let mut random = Random(2);
    for _ in 0..2_000 {
        let ((a, b), (c, d)) = (fraction(&mut random), fraction(&mut random));
        let (x, y) = (rational((a.clone(), b.clone())), rational((c.clone(), d.clone())));
        // Equality compares representations, so this also shows that each result is canonical.
        let expect = |result: Rational, exact: Fraction| {
            assert_eq!(result.parts(), lowest_terms(exact.clone()), "{x} and {y}");
            assert_eq!(result, rational(exact), "{x} and {y}");
        };
        expect(&x + &y, (&a * &d + &c * &b, &b * &d));
        expect(&x - &y, (&a * &d - &c * &b, &b * &d));
        expect(&x * &y, (&a * &c, &b * &d));
        expect(-&x, (-&a, b.clone()));
        expect(x.abs(), (a.abs(), b.clone()));
        match c.is_zero() {
            true => assert_eq!(x.over(&y), Err(senscert_check::Limit::ZeroDivisor)),
            false => expect(x.over(&y).unwrap(), (&a * &d, &b * &c)),
        }
        assert_eq!(x.partial_cmp(&y), (&a * &d).partial_cmp(&(&c * &b)), "{x} and {y}");
        let signs = (x.is_negative(), x.is_zero(), x.is_positive());
        assert_eq!(signs, (a.is_negative(), a.is_zero(), a.is_positive()), "{x}");
    }
}

#[test]
fn the_least_machine_integer_can_be_negated() {
    let least = Rational::whole(i64::MIN);
    assert_eq!((-&least).to_string(), "9223372036854775808");
    assert_eq!(&Rational::whole(-i64::MAX) - &Rational::ONE, least);
    assert_eq!(&Rational::whole(i64::MIN / 2) * &Rational::whole(2), least);
    assert_eq!(Rational::ONE.over(&least).unwrap().to_string(), "-1/9223372036854775808");
}

#[test]
fn a_number_is_a_machine_word_whenever_it_fits() {
    let largest = Rational::whole(i64::MAX);
    let beyond = &largest + &Rational::ONE;
    assert_eq!(beyond.small(), None);
    assert_eq!((&beyond - &Rational::ONE).small(), Some(i64::MAX.into()));
}

#[test]
fn numbers_print_in_lowest_terms() {
    for (text, printed) in [("114/10", "57/5"), ("1/-2", "-1/2"), ("6/3", "2"), ("-0", "0")] {
        assert_eq!(number(text).to_string(), printed);
    }
    assert_eq!(number("-6/4").denominator(), number("2"));
}

/// Lehmer's steps depend on the leading bits, on the lengths, and on the size of the quotients.
#[test]
fn long_fractions_reduce_to_lowest_terms() {
    let mut random = Random(3);
    let mut long = || {
        let words = *random.pick(&[1, 1, 2, 3, 8, 20]);
        let patterns = [0, 1, u64::MAX, 1 << 63, random.word(), random.word(), random.word()];
        (0..words).fold(BigInt::from(1), |high, _| (high << 64) + random.pick(&patterns))
            >> (random.word() % 64)
    };
    let (mut a, mut b) = (BigInt::from(1), BigInt::from(1));
    for _ in 0..600 {
        (a, b) = (b.clone(), a + b);
        let (shared, near) = (long(), long());
        for (n, d) in
            [(long(), long()), (a.clone(), b.clone()), (&near + 1, near.clone()), (-&near, near)]
        {
            let (n, d): Fraction = (n * &shared, d * &shared);
            let quotient = Rational::whole(n.clone()).over(&Rational::whole(d.clone())).unwrap();
            assert_eq!(quotient.parts(), lowest_terms((n, d)));
        }
    }
}
