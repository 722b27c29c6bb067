//! The text of format 3: how it is read, printed and compared.

use crate::support::{fixture, polynomial};
use senscert_check::calculus::program::Subject;
use senscert_check::syntax::{Version, parse_program, parse_program_in};
use senscert_check::{Error, verify};

fn printed(text: &str) -> String {
    parse_program(text).unwrap_or_else(|error| panic!("{error} in\n{text}")).to_string()
}

#[test]
fn terms_have_one_spelling_that_reads_back() {
    for (text, shown) in [
        ("a/d", "a*(1/d)"),
        ("d/d", "d*(1/d)"),
        ("1/(2 - 4*x)", "-1/4*(1/(x - 1/2))"),
        ("1/x^2", "(1/(x^2))"),
        ("(1/x)^2", "(1/x)^2"),
        ("-2^n", "-(2^n)"),
        ("(-2)^n", "((-2)^n)"),
        ("0.5^-n", "((1/2)^(-n))"),
        ("2^3^n", "(2^(3^n))"),
        ("(2^n)^m", "((2^n)^m)"),
        ("1^n + x^(n - n)", "2"),
        ("2*x % 4", "2*x - 4*floor(1/2*x)"),
        ("x % 4*2", "2*x - 8*floor(1/4*x)"),
        ("a % m", "-m*floor(a*(1/m)) + a"),
        ("-7 % 3 + floor(-1/2)", "1"),
        ("max(a, b, c)", "max(max(a, b), c)"),
        ("min(3, 1, 2) + abs(-2)", "3"),
    ] {
        assert_eq!(polynomial(text).to_string(), shown, "{text}");
        assert_eq!(polynomial(shown), polynomial(text), "{text}");
    }
}

#[test]
fn each_requirement_is_printed_where_it_is_met() {
    let nonzero = |name| format!("require {name} < 0 or {name} > 0;");
    let [x, y] = ["x", "y"].map(nonzero);
    for (text, shown) in [
        ("z := 0/x", format!("{x}\nz := 0;\n")),
        (
            "claim E[x] <= 0/x; x := x",
            format!("{x}  # for the next claim to be defined\nclaim E[x] <= 0;\nx := x;\n"),
        ),
        ("z := x/2 + 2^n", "z := 1/2*x + (2^n);\n".into()),
        ("z := 0*(y % x) + 0*x^n", "require x > 0;\nrequire n >= 0;\nz := 0;\n".into()),
        ("z := unif(0, 1/x)/y", format!("{x}\nr@1 := unif(0, (1/x));\n{y}\nz := r@1*(1/y);\n")),
        ("z := abs(unif(-1, 1))", "r@1 := unif(-1, 1);\nz := abs(r@1);\n".into()),
        (
            "while 1/x > 1 invariant 1/y > 0 do skip od",
            format!("{x}  # whenever the guard is read\nwhile (1/x) > 1 do\n  skip;\nod;\n"),
        ),
        (
            "if x = 0 then elif 1/x > 1 then fi",
            format!("if x >= 0 and x <= 0 then\nelse\n  {x}\n  if (1/x) > 1 then\n  fi;\nfi;\n"),
        ),
        ("for i in 1/x..2/y do od", format!("{x}\n{y}\nfor i in (1/x)..2*(1/y) do\nod;\n")),
    ] {
        assert_eq!(printed(text), shown, "{text}");
    }
}

#[test]
fn a_for_is_printed_as_one_and_reads_back() {
    let shown =
        "i := 7;\nfor i in 1..n do\n  for j in 1/2..max(i, 2) do\n    z := j + z;\n  od;\nod;\n";
    assert_eq!(
        printed("i := 7; for i in 1..n do for j in .5..max(i, 2) do z := z + j od od"),
        shown
    );
    assert_eq!(printed(shown), shown);
    assert_eq!(printed("for i in 1.5..2.5 do od"), "for i in 3/2..5/2 do\nod;\n");
}

#[test]
fn an_equation_is_two_claims() {
    assert_eq!(printed("claim E[x] == 1; x := 1"), "claim E[x] <= 1;\nclaim E[x] >= 1;\nx := 1;\n");
}

#[test]
fn the_new_words_stay_names_in_every_version() {
    for version in [Version::Paper, Version::Calculus, Version::Terms] {
        let program = parse_program_in("for := in + floor; min := max*abs", version).unwrap();
        assert_eq!(program.to_string(), "for := floor + in;\nmin := abs*max;\n");
        assert_eq!(program.version, Version::Paper);
    }
    assert_eq!(printed("for for in in..min do od"), "for for in in..min do\nod;\n");
}

#[test]
fn malformed_calls_and_ranges() {
    for (text, message) in [
        ("z := max(x)", "column 11: expected `,`, found `)`"),
        ("z := abs(x, y)", "column 11: expected `)`, found `,`"),
        ("z := floor(", "column 12: expected an expression, found the end of the text"),
        ("z := min(x > 1, 2)", "column 12: expected `,`, found `>`"),
        ("z := 2^(x > 1)", "column 8: expected a number, not a condition, found `(`"),
        ("for i in 1 do od", "column 12: expected `..`, found `do`"),
        ("for i in", "column 9: expected an expression, found the end of the text"),
        (
            "const c = 1; for c in 1..2 do od",
            "column 18: cannot assign to `c`: it is a constant or a sampling variable",
        ),
    ] {
        let error = parse_program(text).expect_err(text);
        let expected = (format!("the program, line 1, {message}"), 2);
        assert_eq!((error.to_string(), error.exit_code()), expected);
    }
}

#[test]
fn the_first_loop_narrows_the_domain_only_by_floors() {
    for (text, domain) in [
        ("y := x % 2; while y > 0 do od", "x > 2*floor(1/2*x)"),
        ("int n; y := 2^n; while x > 0 do od", "x > 0"),
        ("while x > 0 do x := 1/x od", "x > 0"),
        ("while min(x, y) > 0 do od", "x > 0 and y > 0"),
        ("int n; while 2^n > 1 do od", "true"),
        ("while x > 0/y do od", "true"),
        ("y := abs(x); while y > 0 do od", "true"),
        ("for i in 1..n do od; while x > 0 do od", "true"),
    ] {
        let program = parse_program(text).unwrap();
        assert_eq!(Subject::new(&program).unwrap().domain.to_string(), domain, "{text}");
    }
}

#[test]
fn programs_that_differ_in_a_requirement_or_a_for_are_not_the_same() {
    let same = |one, other| parse_program(one).unwrap().is_same_as(&parse_program(other).unwrap());
    for (one, other) in [
        ("y := 0/x", "y := 0"),
        ("y := 0/x", "y := 0*(1 % x)"),
        ("y := 0*2^x", "y := 0*2^z"),
        ("y := unif(0, 1 + 0/x)", "y := unif(0, 1)"),
        ("y := 0*unif(0, 1 + 0/x); x := 1", "y := 0; x := 1 + 0*unif(0, 1 + 0/x)"),
        ("if y > 0/x then fi", "if y > 0 then fi"),
        ("while y > 0/x do od", "while y > 0 do od"),
        ("claim E[x] <= 0/x; skip; x := x", "claim E[x] <= 0; skip; x := x"),
        ("for i in 1..n do od", "i := 1; while i <= n do i := i + 1 od"),
        ("for i in 1..n do od", "for i in 0..n do od"),
        ("y := min(x, 1)", "y := max(x, 1)"),
    ] {
        assert_eq!(
            [same(one, other), same(other, one), same(one, one)],
            [false, false, true],
            "{one}"
        );
    }
    for (one, other) in [
        ("y := a/x", "y := 1/x*a  # the same"),
        ("y := x % 2", "y := x - 2*floor(x/2)"),
        ("claim E[x] == 1; x := 1", "claim E[x] <= 1; claim E[x] >= 1; x := 1"),
        ("while y > 0 invariant 1/y > 0 do od", "while y > 0 do od"),
    ] {
        assert!(same(one, other), "{one}");
    }
}

#[test]
fn a_certificate_is_not_about_a_program_that_divides_where_its_own_does_not() {
    let verified = verify(&fixture("retries")).unwrap();
    let program = |first| {
        format!(
            "assume 0 < p <= 1; claim iterations <= 1/p; sent := {first};
             while sent < 1 do sent := bernoulli(p) od"
        )
    };
    assert_eq!(verified.is_about(&program("0/2")), Ok(()));
    assert_eq!(verified.is_about(&program("0/(1 - p)")), Err(Error::OtherProgram));
}
