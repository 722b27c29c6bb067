//! Polar's language.

use super::{assert_means, assert_refused, import, imported, simulated};

/// The program whose loop has this body, capped at one round.
fn once(body: &str) -> String {
    imported("prob", &format!("while true:\n{body}\nend"), &["--rounds", "1"])
}

#[test]
fn each_right_side_has_its_mean_and_second_moment() {
    let cases = [
        // As a chain of conditional coins, the mean would be 4.25.
        ("1 {1/2} 3 {1/4} 9", 3.5, 23.0),
        ("a {0.25} a + 4", 5.0, 28.0),
        ("-a {1/4} a {3/4}", 1.0, 4.0),
        ("Categorical(1/2, 0, 1/2)", 1.0, 2.0),
        ("Bernoulli(a/8)", 0.25, 0.25),
        ("Normal(a, 9)", 2.0, 13.0),
        ("Laplace(a, 3)", 2.0, 22.0),
        ("Uniform(a, a + 3)", 3.5, 13.0),
        ("DiscreteUniform(1, 3)", 2.0, 14.0 / 3.0),
        ("DistExp(4)", 0.25, 0.125),
        ("DistExp(4/(a + 10))", 3.0, 18.0),
        ("Gamma(3, a)", 6.0, 48.0),
        ("Beta(2, 3)", 0.4, 0.2),
        ("Beta(2, 3, a + 3)", 2.0, 5.0),
        ("Geometric(1/4)", 3.0, 21.0),
        ("Bernoulli(1/(a + 2))", 0.25, 0.25),
        ("6/a/3 + a**(-2)", 1.25, 1.5625),
        ("Categorical(1/(a + 1), a/(a + 1))", 2.0 / 3.0, 2.0 / 3.0),
        ("-a**2 - (1 - a) + 2**3**0/4/2 + 4**-1", -2.5, 6.25),
    ];
    for (value, mean, square) in cases {
        let program = once(&format!("b = a\nx = {value}"));
        assert_means(&program, "a=2", &[("x", mean), ("x^2", square)]);
    }
}

#[test]
fn a_tuple_is_simultaneous_and_each_part_draws_on_its_own() {
    let program = once("x, y, z = y, x + 1 {1/2} x - 1, Bernoulli(1/2)");
    assert_means(&program, "x=3,y=7", &[("x", 7.0), ("y", 3.0), ("y*z", 1.5)]);
}

#[test]
fn conditions_keep_their_grouping() {
    let program = once(
        "x, y, z = 0, 0, 0
        if a == 1 || a == 2 && a == 3:\n x = 1\n end
        if (a == 1 || a == 2) && a == 3:\n y = 1\n end
        if !(a /= 1):\n z = 1\n elif true:\n z = 2\n else:\n z = 3\n end",
    );
    assert_means(&program, "a=1", &[("x", 1.0), ("y", 0.0), ("z", 1.0)]);
    assert_means(&program, "a=2", &[("x", 0.0), ("y", 0.0), ("z", 2.0)]);
}

#[test]
fn rounds_cap_a_guarded_loop_and_leave_the_domain_whole() {
    let source = "while x > 0:\n x = x - 1\n steps = steps + 1\nend";
    for (rounds, at, steps) in [
        ("3", "x=9", 3.0),
        ("3", "x=2", 2.0),
        ("3", "x=0", 0.0),
        ("0", "x=9", 0.0),
        ("n", "x=9,n=5", 5.0),
    ] {
        assert_means(&imported("prob", source, &["--rounds", rounds]), at, &[("steps", steps)]);
    }
    assert!(
        imported("prob", source, &["--rounds", "3"])
            .contains("while round < 3 do\n  if x > 0 then")
    );
    assert!(imported("prob", source, &["--rounds", "n"]).contains("int n; assume n >= 0;"));
    assert_means(&imported("prob", source, &[]), "x=9", &[("steps", 9.0)]);
}

#[test]
fn rounds_are_needed_for_an_endless_loop_and_must_be_new() {
    for (guard, flags, message) in [
        ("true", &[][..], "line 2, column 1: this loop never ends, so --rounds is needed"),
        ("1 < 2", &[], "--rounds is needed"),
        ("true", &["--rounds", "x"], "already uses the name `x`"),
        ("true", &["--rounds", "od"], "not reserved"),
        ("true", &["--rounds", "2.5"], "a whole number"),
    ] {
        let run = import("prob", &format!("x = 0\nwhile {guard}:\n x = 1\nend"), flags);
        assert!(run.code == 2 && run.stderr.contains(message), "{run:?}");
    }
}

#[test]
fn a_symbolic_parameter_gets_the_assume_that_makes_it_valid() {
    let cases = [
        ("x = x + 1 {p} x", "p=1", "p=1.1"),
        ("x = 1 {p} 2 {q} 3", "p=0.5,q=0.5", "p=0.6,q=0.6"),
        ("x = Categorical(p, q)", "p=0.25,q=0.75", "p=0.25,q=0.5"),
        ("r = 2*p\nx = Bernoulli(1 - r)", "p=0.5", "p=0.6"),
        ("x = x/c", "c=-1", "c=0"),
        ("x = Bernoulli(1/c)", "c=1", "c=0.5"),
        ("x = Bernoulli(v/c)", "v=-1,c=-2", "v=1,c=-2"),
        ("x = Bernoulli(v/c)", "v=2,c=2", "v=0,c=0"),
        ("x = Categorical(1/c, p)", "c=4,p=0.75", "c=4,p=0.5"),
        ("x = Normal(x, v)", "v=0", "v=-1"),
        ("x = Uniform(a, b)", "a=1,b=1", "a=2,b=1"),
    ];
    for (body, valid, invalid) in cases {
        // With no round to run, only the `assume` can object.
        let source = format!("while true:\n{body}\nend");
        let program = imported("prob", &source, &["--rounds", "n"]);
        let warns = |at| simulated(&program, at, &["--runs", "1"])["warnings"].is_array();
        assert!(!warns(valid) && warns(invalid), "{program}");
    }
}

#[test]
fn a_parameter_that_an_assume_cannot_settle_gets_a_note_instead() {
    for body in ["x = Bernoulli(x/2)", "if p > 1:\nx = Bernoulli(p - 1)\nend"] {
        let program = once(body);
        assert!(
            program.contains("depends on the run") && !program.contains("\nassume"),
            "{program}"
        );
    }
}

#[test]
fn a_sum_of_squares_needs_neither() {
    let program = once("x = Normal(0, s**2)\ny = Normal(0, x**2 + 1)");
    assert!(!program.contains("assume"), "{program}");
}

#[test]
fn only_what_is_always_whole_is_an_int() {
    let program =
        once("a = Bernoulli(1/2)\nb = a + 1\nc = b/2\nd = d + 1\ne = d\nf = 0\nf = f + c");
    assert!(program.contains("\nint round, a, b;\n"), "{program}");
}

#[test]
fn a_type_restricts_a_first_value_that_is_read() {
    let source = "types\n a : Finite(0, 2)\n b : FiniteRange(1, 3)\n c : Finite(1)\nend
        while true:\n c = 1\n x = a + b + c\nend";
    let program = imported("prob", source, &["--rounds", "1"]);
    let assumed = Vec::from_iter(program.lines().filter(|line| line.starts_with("assume")));
    assert_eq!(assumed, ["assume a == 0 or a == 2;", "assume 1 <= b and b <= 3;"]);
}

#[test]
fn a_number_that_is_set_once_may_divide() {
    let source = "k, x = 4, 2\nh = 1/k\nwhile true:\n x = x/h\n y = Beta(k, k)\nend";
    assert_means(&imported("prob", source, &["--rounds", "2"]), "", &[("x", 32.0), ("y", 0.5)]);
    // Here the first value of k is read too.
    let early = imported("prob", "x = k\nk = 4\nwhile true:\n x = x + k\nend", &["--rounds", "1"]);
    assert_means(&early, "k=1", &[("x", 5.0)]);
}

#[test]
fn only_reserved_names_change_and_new_names_are_fresh() {
    let program = once("do = do_ + 1\nround = do + 1\nint, claim, continue = round, 4, 5");
    assert!(program.contains("# `do` is a reserved word, so it is renamed `do_2`."), "{program}");
    let means = [("do_2", 2.0), ("int", 3.0), ("claim", 4.0), ("continue", 5.0), ("round2", 1.0)];
    assert_means(&program, "do_=1", &means);
}

#[test]
fn what_cannot_be_expressed_is_refused_by_name_and_line() {
    let cases = [
        ("Sin(x)", "column 5: the function `Sin`"),
        ("2*Exp(x)", "column 7: the function `Exp`"),
        ("TruncNormal(0, 1, 0, 1)", "column 5: the distribution `TruncNormal`"),
        ("2**x", "column 5: a power whose exponent may not be whole"),
        ("x**(1 - 2)", "column 9: a negative exponent"),
        ("x**0.5", "column 8: a power whose exponent"),
        ("DistExp(x)", "column 5: a non-constant rate"),
        ("x + I", "column 9: the imaginary unit"),
        ("x + 010", "column 9: an octal number"),
        ("x**500", "column 5: past the limit of 64"),
    ];
    for (value, message) in cases {
        let source = format!("while true:\nx = {value}\nend");
        assert_refused("prob", 3, &[(&source, &format!("line 2, {message}"))]);
    }
}

#[test]
fn a_name_that_polar_takes_for_a_constant_never_becomes_a_variable() {
    for name in "pi e E EulerGamma Catalan GoldenRatio I oo inf zoo nan True False".split(' ') {
        for source in [
            "while x < 1:\nx = x + NAME\nend",
            "while x < NAME:\nx = Normal(0, 1)\nend",
            "while x < 1:\nx = Uniform(0, NAME)\nend",
            "NAME = 3\nwhile x < 1:\nx = 1 {1/NAME} 0\nend",
            "types\nx : Finite(0, NAME)\nend\nwhile x < 1:\nx = 1\nend",
        ] {
            let message = format!("`{name}` cannot be imported");
            assert_refused("prob", 3, &[(&source.replace("NAME", name), &message)]);
        }
    }
    let alike = import("prob", "while i < 007:\ni = i + pi2 + 0.10\ne = 10\nend", &[]);
    assert!(alike.stdout.contains("e := 10;"), "{}", alike.stderr);
}

#[test]
fn a_malformed_file_gives_its_place_and_cause() {
    let cases = [
        ("x = 1 +", "line 2, column 8: expected an expression, found the end of the line"),
        ("x = 2x", "line 2, column 6: expected the end of the line, found `x`"),
        ("x, y = 1", "line 2, column 1: the left side and the right side differ in length"),
        ("x, x = 1, 2", "line 2, column 1: the name `x` is already in use"),
        ("x = Normal(1)", "line 2, column 5: `Normal` takes 2 parameters"),
        ("x = Norml(0, 1)", "line 2, column 5: `Norml` is not a distribution"),
        ("x = x + Normal(0, 1)", "line 2, column 9: `Normal` must be the whole right side"),
        ("x = Normal(0, -1)", "line 2, column 5: normal(mean, variance) needs"),
        ("x = x {1.5} 1", "line 2, column 5: the probability"),
        ("x = 1 {1/2} 2 {1/4}", "line 2, column 5: the weights of `discrete` sum to 3/4"),
        ("x = 1/0", "line 2, column 7: division by zero"),
        ("x = x < 1", "line 2, column 5: expected a number"),
        ("x = x^2", "line 2, column 6: unexpected character '^'"),
        ("if x:\nx = 1\nend", "line 2, column 4: expected a condition"),
        ("if x > 0 && x < 1 || x > 2:\nx = 1\nend", "line 2, column 19: `&&` before `||`"),
        ("if x > 0:\nx = 1", "line 4, column 4: expected `end`, found the end of the text"),
        ("while x > 0:\nx = 1\nend", "line 2, column 1: a Polar program has one loop"),
        ("x = 1\nend\nx = 2", "line 4, column 1: expected the end of the file"),
    ];
    for (body, message) in cases {
        assert_refused("prob", 2, &[(&format!("while x > 0:\n{body}\nend"), message)]);
    }
    assert_refused("prob", 2, &[("", "line 1, column 1: expected `while`")]);
}

#[test]
fn an_exponent_may_be_a_whole_variable() {
    let source = "k, s = 0, 0\nwhile true:\n k = k + 1\n s = s + a**k + 2**-k\nend";
    assert_means(&imported("prob", source, &["--rounds", "3"]), "a=-2", &[("s", -5.125)]);
}

#[test]
fn a_first_value_that_only_a_divisor_reads_is_not_whole() {
    let program = once("y = 0/(2*x - 1)\nx = 1");
    assert!(program.contains("\nint round, y;\n"), "{program}");
}
