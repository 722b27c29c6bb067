//! Exact rationals: machine words while they fit, big integers after that.
//!
//! `BigRational` is avoided on purpose. Its comparison recurses once per step of a continued
//! fraction, which overflows the stack, and its work cannot be metered.

use crate::limits::{self, Limit};
use num_bigint::BigInt;
use num_rational::Rational64;
use num_traits::{Signed, ToPrimitive, Zero};
use std::ops::{Add, Mul, Neg, Sub};
use std::{cmp::Ordering, fmt, sync::Arc};

/// An exact rational number. It prints as `57/5`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rational(Parts);

/// Lowest terms, a positive denominator, and `Small` whenever both parts are below 2⁶³ in size.
/// So equal numbers have equal parts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Parts {
    Small(i64, i64),
    Big(Arc<(BigInt, BigInt)>),
}

/// A numerator and a denominator.
type Fraction = (BigInt, BigInt);

#[doc(hidden)]
impl Rational {
    pub const ZERO: Rational = Rational(Parts::Small(0, 1));
    pub const ONE: Rational = Rational(Parts::Small(1, 1));

    pub fn whole(value: impl Into<BigInt>) -> Rational {
        Rational::from_lowest_terms(value.into(), 1.into())
    }

    /// `whole` for a machine word, which needs no big integer on the way.
    pub fn word(value: u32) -> Rational {
        Rational(Parts::Small(value.into(), 1))
    }

    /// The parts must be coprime, and the denominator positive.
    pub fn from_lowest_terms(numerator: BigInt, denominator: BigInt) -> Rational {
        Rational(match (numerator.to_i64(), denominator.to_i64()) {
            (Some(n), Some(d)) if n != i64::MIN => Parts::Small(n, d),
            _ => Parts::Big(Arc::new((numerator, denominator))),
        })
    }

    #[inline]
    pub fn small(&self) -> Option<Rational64> {
        match self.0 {
            Parts::Small(n, d) => Some(Rational64::new_raw(n, d)),
            Parts::Big(_) => None,
        }
    }

    pub fn parts(&self) -> (BigInt, BigInt) {
        match &self.0 {
            Parts::Small(n, d) => ((*n).into(), (*d).into()),
            Parts::Big(parts) => {
                limits::record(STEP + 4 * (words(&parts.0) + words(&parts.1)));
                (**parts).clone()
            }
        }
    }

    /// Fails once the number is too long, or the work so far too much.
    #[inline]
    pub fn checked(self) -> Result<Rational, Limit> {
        if let Parts::Big(parts) = &self.0 {
            // A bit is a little over 0.3 digits, so every literal within the limit passes.
            Limit::Digits.check(parts.0.bits().max(parts.1.bits()) as usize * 3 / 10)?;
        }
        limits::spend(1).map(|()| self)
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Parts::Small(0, _))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Parts::Small(n, _) => n.is_negative(),
            Parts::Big(parts) => parts.0.is_negative(),
        }
    }

    pub fn is_positive(&self) -> bool {
        !self.is_negative() && !self.is_zero()
    }

    pub fn abs(&self) -> Rational {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn denominator(&self) -> Rational {
        self.small().map_or_else(
            || Rational::whole(self.parts().1),
            |small| Rational(Parts::Small(*small.denom(), 1)),
        )
    }

    pub fn is_whole(&self) -> bool {
        match &self.0 {
            Parts::Small(_, denominator) => *denominator == 1,
            Parts::Big(parts) => parts.1 == 1.into(),
        }
    }

    pub fn floor(&self) -> Rational {
        if let Parts::Small(numerator, denominator) = self.0 {
            return Rational(Parts::Small(numerator.div_euclid(denominator), 1));
        }
        let (numerator, denominator) = self.parts();
        limits::record(words(&numerator).pow(2) / 64);
        Rational::whole(numerator / denominator - u8::from(self.is_negative() && !self.is_whole()))
    }

    pub fn inverse(&self) -> Result<Rational, Limit> {
        Ok(match &self.0 {
            Parts::Small(0, _) => return Err(Limit::ZeroDivisor),
            Parts::Small(n, d) => Rational(Parts::Small(d * n.signum(), n.abs())),
            Parts::Big(p) => Rational::from_lowest_terms(&p.1 * p.0.signum(), p.0.abs()),
        })
    }

    pub fn over(&self, divisor: &Rational) -> Result<Rational, Limit> {
        Ok(self * &divisor.inverse()?)
    }

    /// Compares this number with `sign·other`, for a sign of 1 or −1.
    #[inline]
    pub(super) fn cmp_signed(&self, other: &Rational, sign: i64) -> Ordering {
        if let (Parts::Small(a, b), Parts::Small(c, d)) = (&self.0, &other.0) {
            if b == d {
                return a.cmp(&(sign * c));
            }
            return (i128::from(*a) * i128::from(*d)).cmp(&(i128::from(sign * c) * i128::from(*b)));
        }
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        (a * d).cmp(&(c * b * sign))
    }

    /// Tries `small` on the four parts as machine words, and falls back to `big`. Both give
    /// lowest terms. No product of two words, nor a sum of two such, overflows 128 bits.
    #[inline]
    fn combine(
        &self,
        other: &Rational,
        small: impl Fn([i64; 4]) -> (i128, i128),
        big: fn(Fraction, Fraction) -> Fraction,
    ) -> Rational {
        if let (Parts::Small(a, b), Parts::Small(c, d)) = (&self.0, &other.0) {
            let (numerator, denominator) = small([*a, *b, *c, *d]);
            return match (i64::try_from(numerator), i64::try_from(denominator)) {
                (Ok(n), Ok(d)) if n != i64::MIN => Rational(Parts::Small(n, d)),
                _ => Rational::from_lowest_terms(numerator.into(), denominator.into()),
            };
        }
        let (numerator, denominator) = big(self.parts(), other.parts());
        limits::record(STEP + (words(&numerator) + words(&denominator)).pow(2) / 64);
        Rational::from_lowest_terms(numerator, denominator)
    }
}

/// Euclid's algorithm on machine words, for `b > 0`.
#[inline]
fn word_gcd(mut a: i64, mut b: i64) -> i64 {
    while b > 1 {
        (a, b) = (b, (a % b).abs());
    }
    if b == 1 { 1 } else { a }
}

#[inline]
fn wide(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

/// The work that any operation on big integers costs, whatever their length.
const STEP: usize = 4;

fn words(value: &BigInt) -> usize {
    value.iter_u64_digits().len()
}

/// Euclid's algorithm, which unlike the library's is quick when one number is short. Following
/// Lehmer (Knuth, TAOCP 4.5.2), it takes as many steps at once as the leading bits decide.
fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (mut a, mut b) = (a.abs(), b.abs());
    while !b.is_zero() {
        limits::record(STEP + words(&a) / 2);
        let leading = |value: &BigInt| {
            (value >> a.bits().max(b.bits()).saturating_sub(62)).to_i64().unwrap_or(0)
        };
        let (mut x, mut y, [mut p, mut q, mut r, mut s]) = (leading(&a), leading(&b), [1, 0, 0, 1]);
        while y + r != 0 && y + s != 0 && (x + p) / (y + r) == (x + q) / (y + s) {
            let quotient = (x + p) / (y + r);
            (x, y, p, q, r, s) = (y, x - quotient * y, r, s, p - quotient * r, q - quotient * s);
        }
        (b, a) = if q == 0 { (a % &b, b) } else { (&a * r + &b * s, &a * p + &b * q) };
    }
    a
}

impl Add for &Rational {
    type Output = Rational;
    fn add(self, other: &Rational) -> Rational {
        // Knuth, TAOCP 4.5.1: only a factor that the denominators share can cancel.
        let small = |[a, b, c, d]: [i64; 4]| match word_gcd(b, d) {
            1 => (wide(a, d) + wide(c, b), wide(b, d)),
            shared => {
                let numerator = wide(a, d / shared) + wide(c, b / shared);
                let cancels = word_gcd((numerator % i128::from(shared)) as i64, shared);
                (numerator / i128::from(cancels), wide(b / shared, d / cancels))
            }
        };
        self.combine(other, small, |(a, b), (c, d)| {
            let shared = gcd(&b, &d);
            let numerator = a * (&d / &shared) + c * (&b / &shared);
            let cancels = gcd(&numerator, &shared);
            (numerator / &cancels, (b / shared) * (d / cancels))
        })
    }
}

impl Mul for &Rational {
    type Output = Rational;
    fn mul(self, other: &Rational) -> Rational {
        match (&self.0, &other.0) {
            (_, Parts::Small(1, 1)) => return self.clone(),
            (Parts::Small(1, 1), _) => return other.clone(),
            _ => {}
        }
        let small = |[a, b, c, d]: [i64; 4]| match (word_gcd(a, d), word_gcd(c, b)) {
            (1, 1) => (wide(a, c), wide(b, d)),
            (left, right) => (wide(a / left, c / right), wide(b / right, d / left)),
        };
        self.combine(other, small, |(a, b), (c, d)| {
            let (left, right) = (gcd(&a, &d), gcd(&c, &b));
            ((a / &left) * (c / &right), (b / right) * (d / left))
        })
    }
}

impl Neg for &Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        match &self.0 {
            Parts::Small(n, d) => Rational(Parts::Small(-n, *d)),
            Parts::Big(_) => {
                let (numerator, denominator) = self.parts();
                Rational::from_lowest_terms(-numerator, denominator)
            }
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;
    fn sub(self, other: &Rational) -> Rational {
        self + &-other
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Rational) -> Ordering {
        self.cmp_signed(other, 1)
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Rational) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        limits::print(f, || match self.small() {
            Some(small) => small.to_string(),
            None if self.is_whole() => self.parts().0.to_string(),
            None => {
                let (numerator, denominator) = self.parts();
                format!("{numerator}/{denominator}")
            }
        })
    }
}
