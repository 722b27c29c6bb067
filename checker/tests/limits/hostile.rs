//! Small files that ask for huge amounts of memory are refused within a gigabyte.

#![cfg(target_os = "linux")]

use crate::{BLOCK, about, coins, numbered, wide};
use senscert_check::Limit;
use std::process::{Command, Stdio};
use std::{fs, path::Path};

#[track_caller]
fn assert_file_refused(path: &Path, limit: Limit) {
    let output = Command::new("sh")
        .args([
            "-c",
            r#"ulimit -v 1000000 && exec "$0" "$1""#,
            env!("CARGO_BIN_EXE_senscert-check"),
        ])
        .arg(path)
        .stdin(Stdio::null())
        .output()
        .unwrap();
    let message = format!("{}: not accepted: {limit}\n", path.display());
    assert_eq!(String::from_utf8_lossy(&output.stderr), message);
    assert_eq!((output.status.code(), output.stdout.len()), (Some(3), 0));
}

#[track_caller]
pub fn assert_refused(text: &str, limit: Limit) {
    let name = format!("hostile-{}-{:?}.ron", std::process::id(), std::thread::current().id());
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::write(&path, text).unwrap();
    assert_file_refused(&path, limit);
    fs::remove_file(path).unwrap();
}

#[test]
fn a_file_that_never_ends() {
    assert_file_refused(Path::new("/dev/zero"), Limit::FileSize);
}

#[test]
fn towers_of_powers() {
    assert_refused(&about("x := ((x^64)^64)^64"), Limit::Degree);
    assert_refused(&about("x := x^999999999999999999999"), Limit::Degree);
    assert_refused(&about("x := ((9^64)^64)^64"), Limit::Digits);
    assert_refused(&about("x := 1e999999999"), Limit::Digits);
    assert_refused(&about(&"x := x^2;".repeat(40)), Limit::Degree);
}

#[test]
fn exponentially_many_cases() {
    assert_refused(&about(&coins(40)), Limit::Paths);
    assert_refused(&about("if unif_int(0, 1e100) > 0 then fi"), Limit::Paths);
    let tests = numbered("if prob(1/2) then if x# > 0 then fi", 40, " el");
    assert_refused(&about(&format!("{tests} fi")), Limit::Cells);
    assert_refused(
        &about(&format!("assume {}; skip", numbered("x# != 1", 40, " and "))),
        Limit::Disjuncts,
    );
}

#[test]
fn a_million_parentheses() {
    assert_refused(&about(&format!("x := {}", "(".repeat(1_000_000))), Limit::Nesting);
}

#[test]
fn a_long_name_in_many_terms() {
    assert_refused(&about(&format!("x := {}*{}", "a".repeat(1_000_000), wide())), Limit::Name);
}

#[test]
fn a_long_number_printed_many_times() {
    assert_refused(
        &about(&format!("const c = 1e19999; {}", "x := c;".repeat(100_000))),
        Limit::Work,
    );
}

#[test]
fn a_long_number_in_every_term_of_a_witness() {
    let term =
        format!(r#"(times: "1e19999", square: Some("{}"), given: [])"#, numbered("a#", 140, "+"));
    let witnesses = format!(r#"witnesses: [("stage 1: empty: entry 1", [{term}])]"#);
    assert_refused(&about("skip").replace("witnesses: []", &witnesses), Limit::Work);
}

#[test]
fn a_long_number_copied_into_many_terms() {
    let statements = format!("x := -(c*({}));", wide()).repeat(100);
    assert_refused(&about(&format!("const c = 1e19999; {statements}")), Limit::Work);
}

#[test]
fn a_long_test_copied_for_every_value_of_a_draw() {
    let test = format!("unif_int(1, 9999) > 0{}", " or false".repeat(50_000));
    assert_refused(&about(&format!("if {test} then fi")), Limit::Work);
}

#[test]
fn two_million_comparisons_of_constants() {
    // A program can hold no more, and it takes an invariant as long to empty the meter.
    let chain = format!("{}0", "0=".repeat(1_000_000));
    let stage = format!(r#"Loop(invariant: "{chain}", ranking: (eta: "0", epsilon: "1", K: "0"))"#);
    assert_refused(&about(&format!("while {chain} do od")).replace(BLOCK, &stage), Limit::Work);
}
