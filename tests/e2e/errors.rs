//! Malformed and unsupported programs.

use senscert_tests::binaries::{PAPER, Sandbox};
use senscert_tests::claims::text;

/// Each program must fail with this code and message, and leave an existing certificate alone.
fn assert_refused(code: i32, flags: &[&str], cases: &[(&str, &str)]) {
    let sandbox = Sandbox::default();
    sandbox.write("p.ron", "kept");
    for (source, message) in cases {
        let run = sandbox.prove(source, flags);
        assert!(
            run.code == code && text(&run.json()["message"]).starts_with(message),
            "{source}: {run:?}"
        );
        assert_eq!(sandbox.senscert(&[&["prove", "p.pw"], flags].concat()).code, code);
    }
    assert_eq!(sandbox.read("p.ron"), "kept");
}

#[test]
fn a_malformed_program_gives_its_place_and_cause() {
    assert_refused(
        2,
        &[],
        &[
            ("", "line 1, column 1: expected a statement, found the end of the text"),
            (
                "if prob(1.2) then skip fi",
                "line 1, column 4: the probability p in prob(p) needs 0 <= p <= 1",
            ),
            ("x := unif(3, 1)", "line 1, column 6: unif(a, b) needs a < b"),
            (
                "x := discrete(1: 0.5, 2: 0.4)",
                "line 1, column 6: the weights of `discrete` sum to 9/10, not to 1",
            ),
            ("x := 1/(2 - 2)", "line 1, column 8: division by zero"),
            ("const c = 1;\nc := 2", "line 2, column 1: cannot assign to `c`"),
            ("r ~ unif(0, 1);\nr := 2", "line 2, column 1: cannot assign to `r`"),
            (
                "while x > 0 do\n  if x > 1 then x := 0\nod",
                "line 3, column 1: expected `fi`, found `od`; every `if` needs its own `fi`",
            ),
        ],
    );
}

#[test]
fn an_ambiguous_form_says_what_was_probably_meant() {
    assert_refused(
        2,
        &[],
        &[
            (
                "x := 0,5",
                "line 1, column 7: `0,5` is not a number; write `0.5` with a decimal point",
            ),
            ("if prob(0,5) then skip fi", "line 1, column 10: `0,5` is not a number"),
            ("x := bernoulli(0,5)", "line 1, column 17: `0,5` is not a number"),
            (
                "while x <= 1,000 do skip od",
                "line 1, column 13: `1,000` is not a number; write `1.000` with a decimal point, or `1000`",
            ),
            (
                "y := 2x;\nx := 1",
                "line 1, column 7: an operator is missing between `2` and `x`; write a product with `*`, as in `2*x`",
            ),
            (
                "while 2x > 0 do skip od",
                "line 1, column 8: an operator is missing between `2` and `x`",
            ),
            ("y := 2(x + 1)", "line 1, column 7: an operator is missing between `2` and `(`"),
            (
                "x = 1",
                "line 1, column 3: expected `:=`, found `=`; an assignment is written `x := …`",
            ),
            (
                "While x > 0 do skip od",
                "line 1, column 1: `While` is not a keyword; keywords are in lower case: write `while`",
            ),
            (
                "whlie x > 0 do skip od",
                "line 1, column 1: `whlie` is not a keyword; did you mean `while`?",
            ),
            (
                "while x > 0 do x := 0 done",
                "line 1, column 23: `done` is not a keyword; a loop ends with `od`",
            ),
            (
                "x := bernouli(1/2)",
                "line 1, column 6: expected a distribution before `(`, found `bernouli`; did you mean `bernoulli`?",
            ),
            ("x := x – 1", "line 1, column 8: unexpected character '–' (U+2013); this is a dash"),
            ("x := 1; assume x > 0", "line 1, column 9: `assume` comes too late"),
        ],
    );
}

#[test]
fn an_unsupported_construct_is_refused_by_name() {
    assert_refused(
        3,
        &[],
        &[
            (
                "y := 1/(1 - unif(0, 1))",
                "line 1, column 8: a divisor, base or exponent that depends on a draw with infinitely many values is not supported; such a value may have no mean",
            ),
            (
                "for i in 1..unif_int(1, 6) do skip od",
                "line 1, column 13: a draw in the range of a `for` is not supported; draw into a variable first",
            ),
            ("x := ((x^64)^64)^64", "past the limit of"),
        ],
    );
}

#[test]
fn the_papers_rules_refuse_the_rest_of_the_language_by_name() {
    assert_refused(
        3,
        PAPER,
        &[
            ("while x > 0 do while y > 0 do skip od od", "line 1, column 16: a nested loop"),
            (
                "if x > 0 then while y > 0 do skip od fi",
                "line 1, column 15: a nested loop, or a loop under an `if`",
            ),
            ("x := normal(0, 1)", "line 1, column 6: the unbounded distribution `normal`"),
            ("r ~ poisson(2); x := r", "line 1, column 5: the unbounded distribution `poisson`"),
            (
                "x := unif(0, 1); if x > 0.5 then y := 1 fi",
                "line 1, column 6: a test on a continuous draw",
            ),
            ("if prob(x) then skip fi", "line 1, column 9: a non-constant probability"),
            ("if * then skip fi", "line 1, column 4: nondeterminism"),
            ("x := 0/y", "line 1, column 8: division by a variable is outside the paper's rules"),
            ("x := y % 2", "line 1, column 8: the remainder `%` is outside the paper's rules"),
            ("x := 2^floor(y)", "line 1, column 8: `floor` is outside the paper's rules"),
            (
                "k := 3; x := 2^k",
                "line 1, column 16: an exponent that is not a constant is outside",
            ),
            ("x := min(y, 1)", "line 1, column 6: `min` is outside the paper's rules"),
            ("x := max(y, 1)", "line 1, column 6: `max` is outside the paper's rules"),
            ("x := abs(y)", "line 1, column 6: `abs` is outside the paper's rules"),
            ("for i in 1..3 do skip od", "line 1, column 1: `for` is outside the paper's rules"),
            ("claim E[x] == 1; x := 1", "line 1, column 1: a stated `claim` is outside"),
        ],
    );
}

#[test]
fn the_plain_error_shows_the_source_line_and_nothing_that_a_terminal_obeys() {
    let run = Sandbox::default()
        .write("p.pw", "n := 0;\r\ny := 2x # \u{1b}[2J\u{202e}\r\n")
        .senscert(&["prove", "p.pw"]);
    let expected = "error: an operator is missing between `2` and `x`
 --> p.pw:2:7
  |
2 | y := 2x # \u{fffd}[2J\u{fffd} 
  |       ^
  |
  = help: write a product with `*`, as in `2*x`
";
    assert_eq!(run.stderr, expected);
}

#[test]
fn a_likely_typo_gets_a_warning() {
    let warnings = |source: &str| Sandbox::default().prove(source, &[]).json()["warnings"].clone();
    let expected = "line 1, column 27: `rat` stands only here, and is a variable of its own; did you mean `rate`?";
    assert_eq!(warnings("const rate = 2; x := x + (rat)"), serde_json::json!([expected]));
    assert!(text(&warnings("count := 0; cuont := count + 1")[0]).contains("did you mean `count`?"));
    assert!(warnings("const a = 1; y := a*x1 + x2 + x1 + b").is_null());
}

#[test]
fn a_range_gets_a_warning_only_for_a_third_full_stop() {
    let warnings = |source: &str| {
        let sandbox = Sandbox::default();
        sandbox
            .write("p.pw", source)
            .senscert(&["simulate", "p.pw", "--json", "--runs", "1"])
            .json()["warnings"]
            .clone()
    };
    assert!(warnings("for i in 1..n do fog := 1 od").is_null());
    assert!(warnings("for day in 1..days do s := s + day od").is_null());
    assert!(text(&warnings("for i in 1...5 do skip od")[0]).contains("this range ends at 0.5"));
}

#[test]
fn a_misused_operator_or_range_gets_its_cause_and_advice() {
    let form = "`for i in 1..n do … od`";
    for (source, cause, advice) in [
        ("for i := 1 to 5 do skip od", "column 1: this `for` has no `in`", form),
        ("for (i = 0; i < 5; i++) do skip od", "column 1: this `for` has no `in`", form),
        ("For i in 1..5 do skip od", "column 1: `For` is not a keyword", form),
        ("for i in 1 to 5 do skip od", "column 12: expected `..`, found `to`", form),
        ("for i in range(5) do skip od", "column 10: expected", form),
        ("for i in 1..=5 do skip od", "column 13: expected an expression", form),
        ("for i in 1..9 step 2 do skip od", "column 15: expected `do`", "counts up by 1"),
        ("for i in 1..n do n := 0 od", "column 1: `n` would change the range", "copy it"),
        ("y := min(x)", "column 11: expected `,`", "two or more arguments"),
        ("claim E[y] <= abs(x, (z)); y := x", "column 20: expected `)`", "take one argument"),
        ("y := Max(x, 0)", "column 6: expected", "did you mean `max`?"),
        ("y := ceil(x)", "column 6: expected", "`-floor(-x)`"),
        ("y := sqrt(x)", "column 6: expected", "the functions are `min`, `max`"),
        ("y := |x|", "column 6: unexpected character", "`abs(x)`"),
        ("y := x mod 2", "column 8: `mod` is not an operator", "`a % m`"),
        ("if x mod 2 == 0 then skip fi", "column 6: `mod` is not an operator", "`a % m`"),
        ("if prob(5%) then skip fi", "column 11: expected an expression", "write 5% as `0.05`"),
        ("% a note", "column 1: expected a statement", "a comment starts with `#`"),
        ("y := x^(-2)", "column 8: expected a whole exponent", "`1/x^2`"),
        ("y := 2^x", "column 8: this exponent may not be whole", "`int n;`"),
        ("int n; n := 2^n", "column 8: `n` is an `int`", "`floor(…)`"),
        ("assume 1/p > 2; y := p", "column 10: `assume` may not hold", "multiply"),
        ("claim E[1/y] <= 1; y := 2", "column 11: the left side of a claim", "assign the value"),
        ("claim sensitivity(y) <= 1/delta; y := x", "column 7: a bound in", "the distance may not"),
    ] {
        let run = Sandbox::default().prove(source, &[]);
        let said = text(&run.json()["message"]).to_string();
        let (start, rest) = said.split_once("; ").unwrap_or_default();
        assert!(
            run.code == 2 && start.contains(cause) && rest.contains(advice),
            "{source}: {said}"
        );
    }
}
