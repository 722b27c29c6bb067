//! The meter itself, and the quick checks of size. The slower tests are in `../limits`.

use crate::support::{number, polynomial};
use num_bigint::BigInt;
use senscert_check::limits::{interruptible, metered, record, spend};
use senscert_check::syntax::{parse_number, parse_program};
use senscert_check::{Error, Limit, Rational, within_limits};

#[test]
fn a_limit_admits_its_maximum_and_names_it() {
    assert_eq!((Limit::Degree.check(64), Limit::Degree.check(65)), (Ok(()), Err(Limit::Degree)));
    assert_eq!(Limit::FileSize.to_string(), "past the limit of 33554432 bytes in a file");
    assert_eq!(Limit::TextSize.maximum(), 2_097_152);
    assert_eq!(Error::from(Limit::Terms).exit_code(), 3);
}

#[test]
fn spending_fails_once_the_meter_is_empty() {
    assert_eq!(metered(10, || spend(9)), (Ok(()), 9));
    assert_eq!(metered(10, || (record(7), spend(3))), (((), Err(Limit::Work)), 10));
}

#[test]
fn an_inner_meter_leaves_the_outer_one_alone() {
    assert_eq!(metered(10, || metered(5, || record(100)).1), (5, 0));
}

#[test]
fn an_interrupt_empties_its_own_meter_only() {
    let long_job = || (0..1 << 15).try_for_each(|_| spend(1));
    assert_eq!(interruptible(1 << 20, || true, long_job), (Err(Limit::Work), 1 << 20));
    assert_eq!(interruptible(1 << 20, || false, long_job), (Ok(()), 1 << 15));
    assert_eq!(interruptible(1 << 20, || true, || within_limits(|| Ok(long_job()?))).0, Ok(()));
}

#[test]
fn printing_is_charged_and_marks_what_it_cuts_on_an_empty_meter() {
    let (value, long) = (polynomial("x + y"), number("1e999"));
    assert!(metered(1 << 20, || long.to_string()).1 >= 1_000);
    assert_eq!(metered(100, || value.to_string()).0, "x + y");
    assert_eq!(metered(0, || long.to_string()).0, "<cut: too much work>");
}

#[test]
fn a_job_that_empties_the_meter_fails_even_if_it_does_not_notice() {
    let job = |units| {
        within_limits(|| {
            record(units);
            Ok(())
        })
    };
    assert_eq!(job(Limit::Work.maximum() - 1), Ok(()));
    assert_eq!(job(Limit::Work.maximum()), Err(Error::Limit(Limit::Work)));
}

#[test]
fn a_computed_number_may_have_66669_bits() {
    let of_bits = |bits: usize| Rational::whole(BigInt::from(1) << (bits - 1));
    assert_eq!(of_bits(66_669).checked(), Ok(of_bits(66_669)));
    assert_eq!(of_bits(66_670).checked(), Err(Limit::Digits));
    assert_eq!(Rational::ONE.over(&of_bits(66_670)).unwrap().checked(), Err(Limit::Digits));
}

#[test]
fn a_literal_counts_its_whole_part_its_fraction_and_its_exponent() {
    assert_eq!(parse_number("10.000e19995"), Ok(number("1e19996")));
    assert_eq!(parse_number("10.000e19996"), Err(Error::Limit(Limit::Digits)));
}

#[test]
fn nesting_counts_depth_and_not_length() {
    let nested = |depth| format!("{}1{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(parse_number(&format!("{0} + {0}", nested(64))), Ok(number("2")));
    assert_eq!(parse_number(&nested(65)), Err(Error::Limit(Limit::Nesting)));

    let chain = |depth| {
        let (arms, ends) = ("else if true then ".repeat(depth), "fi skip ".repeat(depth));
        parse_program(&format!("if true then {arms} {ends} fi")).err()
    };
    assert_eq!((chain(64), chain(65)), (None, Some(Error::Limit(Limit::Nesting))));
}
