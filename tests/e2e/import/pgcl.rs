//! pGCL. The generator's own tests compare random programs with an interpreter.

use super::{assert_means, assert_refused, import, imported, simulated};

fn pgcl(source: &str) -> String {
    imported("pgcl", source, &[])
}

#[test]
fn minus_stops_at_zero_on_nat_only() {
    let program = pgcl("nat x; nat y; real r; real s; y := 2*(3 - x) + (x - 9) + 1; r := s - x");
    assert_means(&program, "x=1", &[("y", 5.0), ("r", -1.0)]);
    assert_means(&program, "x=5", &[("y", 1.0)]);
    assert_means(&program, "x=11", &[("y", 3.0)]);
}

#[test]
fn a_test_that_rules_out_the_stop_at_zero_spares_its_branch() {
    for guard in ["0 < x", "not (x = 0)", "y < x & 3 <= y"] {
        let program = pgcl(&format!("nat x; nat y; while ({guard}) {{x := x - 1}}"));
        assert!(!program.contains("if "), "{program}");
    }
    let twice = pgcl("nat x; while (0 < x) {x := x - 1; x := x - 1}");
    assert_means(&twice, "x=3", &[("x", 0.0)]);
}

#[test]
fn each_right_side_has_its_mean_and_second_moment() {
    let cases = [
        ("unif(1, 3)", 2.0, 14.0 / 3.0),
        ("unif_d(1, 3)", 2.0, 14.0 / 3.0),
        ("unif_c(1, 3)", 2.0, 13.0 / 3.0),
        ("bernoulli(1/4)", 0.25, 0.25),
        ("binomial(10, 0.3)", 3.0, 11.1),
        ("geometric(1/4)", 3.0, 21.0),
        ("poisson(a)", 2.0, 6.0),
        ("(a - 3) : 1/2 + (a - 1) : 1/4 + 2*a : 0.25", 1.25, 4.25),
        ("[a < 3]*5 + [3 < a]*7 + a^3/4", 7.0, 49.0),
    ];
    for (value, mean, square) in cases {
        let program = pgcl(&format!("nat a; real x; x := {value}"));
        assert_means(&program, "a=2", &[("x", mean), ("x^2", square)]);
    }
}

#[test]
fn a_choice_takes_its_first_block_with_the_probability() {
    let program = pgcl("nat x; rparam p; {x := 1} [p] {{x := 2} [1/3] {}}");
    assert_means(&program, "x=5,p=0.25", &[("x", 3.25)]);
    assert!(program.contains("assume p >= 0 and p <= 1;"), "{program}");
}

#[test]
fn a_bool_is_zero_or_one() {
    let program = pgcl(
        "bool a; bool b; bool c; nat x;
        b := not a & x < 2; c := a = b; if (b || c) {x := 7 + [b]} else {a := true : 1/4 + false : 3/4}",
    );
    assert_means(&program, "a=0,x=1", &[("b", 1.0), ("c", 0.0), ("x", 8.0)]);
    assert_means(&program, "a=0,x=2", &[("b", 0.0), ("c", 1.0), ("x", 7.0)]);
    assert_means(&program, "a=1", &[("b", 0.0), ("c", 0.0), ("a", 0.25)]);
}

#[test]
fn a_constant_is_read_where_it_is_used() {
    let program = pgcl(
        "nat x; const gap := top - x; const top := 2*3; const never := 1/x*\\infty;
        x := gap; x := 2*gap",
    );
    assert_means(&program, "x=2", &[("x", 4.0)]);
    assert!(program.contains("const top = 2*3;"), "{program}");
}

#[test]
fn ticks_add_up_in_a_new_variable_and_loop_repeats() {
    let program = pgcl("nat cost; loop (3) {loop (2) {tick(cost - 1)} cost := cost + 1} tick(1/2)");
    assert_means(&program, "cost=0,cost2=9", &[("cost2", 2.5), ("cost", 3.0)]);
}

#[test]
fn declarations_restrict_the_inputs() {
    let program = pgcl("nat x; nat y [2, 5]; nat z [1, ∞]; bool b; skip");
    let warns = |at| simulated(&program, at, &["--runs", "1"])["warnings"].is_array();
    assert!(!warns("y=2,z=1") && !warns("x=9,y=5,z=99,b=1"), "{program}");
    assert!(["x=-1,y=2,z=1", "y=6,z=1", "y=1,z=1", "y=2", "y=2,z=1,b=2"].into_iter().all(warns));
    assert_eq!(simulated(&program, "x=0.5", &[])["status"], "error");
}

#[test]
fn what_cannot_be_expressed_is_refused_by_name_and_line() {
    let many = format!(
        "nat x;\nx := {}0",
        "[x*x = 1] + [x*x*x = 2] + ".repeat(2)
            + &String::from_iter((3..12).map(|k| format!("[x^{k} = {k}] + ")))
    );
    assert_refused(
        "pgcl",
        3,
        &[
            ("nat x;\nobserve(x = 1)", "line 2, column 1: conditioning by `observe`"),
            ("nat x;\nx := 4/x", "line 2, column 6: a quotient that is assigned to a `nat`"),
            (
                "real x;\nif (x % 2 = 0) {} {}",
                "line 2, column 9: the remainder `%` of a value that",
            ),
            ("real x;\nx := 2^x", "line 2, column 8: a power whose exponent may not be whole"),
            (
                "real x;\nx := 1/[x < 1]",
                "line 2, column 8: a divisor or a modulus that holds `[c]`",
            ),
            (
                "nat x;\nnat y [0, 9 % x]; skip",
                "line 2, column 1: a declared range with a variable",
            ),
            ("nat x;\nx := 0 : 1/x + 1 : 1/2", "line 2, column 6: a distribution whose weights"),
            ("nat x;\nx := logdist(1/2)", "line 2, column 6: the distribution `logdist`"),
            ("nat x;\nx := iid(bernoulli(1/2), x)", "line 2, column 6: the sum of draws `iid`"),
            ("nat x;\nx := unif(0, x)", "line 2, column 6: a non-constant bound"),
            ("real x;\nx := ∞", "line 2, column 6: infinity"),
            ("nat x;\n{abort} [1/2] {}", "line 2, column 2: the statement `abort`"),
            ("nat x;\nquery { x := 1 }", "line 2, column 1: normalising by a `query` block"),
            ("nat x;\nfun f := { return 1 }\nx := f()", "line 2, column 1: a function declared"),
            ("nat x;\ndist d;\nx := sample{d}", "line 2, column 1: a variable of the sort `dist`"),
            ("nat x;\nx := 1 + x/2", "line 2, column 6: a quotient that is assigned to a `nat`"),
            (&many, "past the limit of 256 cases"),
        ],
    );
}

#[test]
fn the_words_of_refused_constructs_may_be_names() {
    for name in ["abort", "query", "fun", "dist", "pi", "e"] {
        let run = import("pgcl", &format!("nat {name}; {name} := {name} + 010"), &[]);
        assert!(run.stdout.contains(&format!("{name} := {name} + 010;")), "{}", run.stderr);
    }
}

#[test]
fn a_malformed_file_gives_its_place_and_cause() {
    assert_refused(
        "pgcl",
        2,
        &[
            ("nat x;", "line 1, column 7: expected a statement, found the end of the text"),
            ("nat x; x = 1", "line 1, column 10: expected `:=`, found `=`"),
            ("nat x; x := y", "line 1, column 13: `y` is not declared"),
            ("nat x; y := 1", "line 1, column 8: `y` is not declared"),
            ("nat x; nat x; skip", "line 1, column 8: the name `x` is already in use"),
            ("nat x; skip; nat y", "line 1, column 14: expected a statement, since declarations"),
            ("nat x; x := 1/2", "line 1, column 13: `x` is a `nat`"),
            ("nat x; real r; x := r", "line 1, column 21: `x` is a `nat`"),
            ("nat x; x := x % 0", "line 1, column 17: division by zero"),
            ("bool b; b := 2", "line 1, column 14: `b` is a `bool`"),
            ("const c := 1; c := 2", "line 1, column 15: cannot assign to `c`"),
            ("nat x; const c := c + 1; x := c", "the constant `c` is defined by itself"),
            ("nat x; while (x) {}", "line 1, column 15: expected a condition"),
            ("nat x; while (0 < x < 2) {}", "line 1, column 21: expected one comparison"),
            ("nat x; if (0 < x) {skip} x := 1", "line 1, column 26: expected `{`"),
            ("nat x; while (0 < x) {skip", "line 1, column 27: expected `}`"),
            ("nat x; x := 1 : 1/2 + 2", "a finite distribution is a whole right side"),
            (
                "nat x; x := 1 : 1/2 + 2 : 1/3",
                "line 1, column 13: the weights of `discrete` sum to 5/6",
            ),
            ("{} [3/2] {}", "line 1, column 1: the probability"),
        ],
    );
    assert_eq!(import("pgcl", "skip", &["--rounds", "3"]).code, 2);
}

#[test]
fn quotients_remainders_and_powers_keep_their_meaning() {
    for (statement, at, mean) in [
        ("{y := 1} [1/(x + 1)] {y := 0}", "x=3", 0.25),
        ("r := 7/x; y := [r = 3.5]", "x=2", 1.0),
        ("y := 1 : x/(x + z) + 5 : z/(x + z)", "x=3,z=1", 2.0),
        ("y := (x - 9) % 4 + x % (z + 1)", "x=8,z=2", 2.0),
        ("y := 9 % ((x - 3) + 2)", "x=1", 1.0),
        ("y := 2^x + z^(x - 5) + 2^2^x", "x=2,z=7", 21.0),
        ("if (z^(x - 1) < 2) {y := 1} {y := 2}", "x=0,z=3", 1.0),
        ("if (1 < x) {r := 6/(x - 1); y := [r = 2]} {y := 7}", "x=1", 7.0),
        ("if (z < x) {r := 6/(2*x - z - z); y := [r = 1]} {}", "x=4,z=1", 1.0),
        // The quotient is negative, though it reads only `nat` variables.
        ("y := [0 <= 1/(x/1 - z)]", "x=1,z=2", 0.0),
        ("y := [6/([x < 1] + 2) < 3]", "x=0", 1.0),
    ] {
        let program = pgcl(&format!("nat x; nat y; nat z; real r; {statement}"));
        assert_means(&program, at, &[("y", mean)]);
    }
}

#[test]
fn a_divisor_that_reads_inputs_alone_is_assumed_not_to_be_zero() {
    let assumed = |statement: &str| {
        let program = pgcl(&format!("nat x; nparam m; real r; {statement}"));
        Vec::from_iter(program.lines().filter(|it| it.starts_with("assume")).map(String::from))
    };
    assert_eq!(assumed("x := x % m"), ["assume m > 0;"]);
    assert_eq!(assumed("r := 1/r"), ["assume r != 0;"]);
    assert_eq!(assumed("{skip} [1/m] {}"), ["assume m >= 1;"]);
    for harmless in [
        "{skip} [1/(m + 1)] {}",
        "if (0 < m) {r := 1/m} {}",
        "while (x < 9) {r := 1/x; x := x + 1}",
    ] {
        assert_eq!(assumed(harmless), [""; 0], "{harmless}");
    }
}
