//! Each error in a program, with its line, column and exit code.

use senscert_check::syntax::parse_paper_program;

#[track_caller]
fn assert_errors(exit_code: u8, cases: &[(&str, (u32, u32), &str)]) {
    for (text, (line, column), cause) in cases {
        let error = parse_paper_program(text).expect_err(text);
        assert_eq!(
            error.to_string(),
            format!("the program, line {line}, column {column}: {cause}")
        );
        assert_eq!(error.exit_code(), exit_code, "{text}");
    }
}

#[test]
fn characters_outside_the_language() {
    assert_errors(
        2,
        &[
            ("x := 1 $", (1, 8), "unexpected character '$' (U+0024)"),
            ("x := r@1", (1, 7), "unexpected character '@' (U+0040)"),
            ("x := .", (1, 6), "unexpected character '.' (U+002E)"),
            ("א := 1", (1, 1), "unexpected character 'א' (U+05D0)"),
            ("x\u{3164} := 1", (1, 2), "unexpected character '\u{3164}' (U+3164)"),
            ("x := 1 \u{202e}", (1, 8), "unexpected character '\\u{202e}' (U+202E)"),
            ("x := 1 \u{1b}", (1, 8), "unexpected character '\\u{1b}' (U+001B)"),
        ],
    );
}

#[test]
fn lines_end_in_any_style_and_columns_count_characters() {
    let cause = "expected an expression, found `;`";
    assert_errors(
        2,
        &[
            ("skip\n\nx := ;", (3, 6), cause),
            ("skip\r\n# note\r\nx := ;", (3, 6), cause),
            ("skip\r\rx := ;", (3, 6), cause),
            ("\tγδ := 2 − ;", (1, 12), cause),
        ],
    );
}

#[test]
fn statements_that_break_the_grammar() {
    assert_errors(
        2,
        &[
            ("", (1, 1), "expected a statement, found the end of the text"),
            ("const a = 1;", (1, 13), "expected a statement, found the end of the text"),
            ("x = 1", (1, 3), "expected `:=`, found `=`"),
            ("x := 0,5", (1, 7), "expected a statement, found `,`"),
            ("x := 2x;", (1, 8), "expected `:=`, found `;`"),
            ("While x > 0 do od", (1, 7), "expected `:=`, found `x`"),
            ("if x > 0 then\n  skip\n", (3, 1), "expected `fi`, found the end of the text"),
            (
                "if x > 0 then else if y > 0 then fi",
                (1, 36),
                "expected `fi`, found the end of the text",
            ),
            ("if x > 0 skip fi", (1, 10), "expected `then`, found `skip`"),
            ("while x > 0 skip od", (1, 13), "expected `do`, found `skip`"),
            ("while x > 0 do skip fi", (1, 21), "expected `od`, found `fi`"),
            ("skip od", (1, 6), "expected a statement, found `od`"),
            ("(x, y) := (1)", (1, 13), "expected `,`, found `)`"),
            ("(x, y) := (1, 2, 3)", (1, 16), "expected `)`, found `,`"),
            ("(x, 1) := (1, 2)", (1, 5), "expected a name, found `1`"),
            ("r, s := 1", (1, 6), "expected `~`, found `:=`"),
            ("const a := 1", (1, 9), "expected `=`, found `:=`"),
            ("metric taxi", (1, 8), "expected `max` or `euclid`, found `taxi`"),
            ("skip; assume x > 0", (1, 14), "expected `:=`, found `x`"),
        ],
    );
}

#[test]
fn expressions_that_break_the_grammar() {
    let exponent = "expected a whole exponent that is at least 0, found";
    assert_errors(
        2,
        &[
            ("x := (1", (1, 8), "expected `)`, found the end of the text"),
            ("x := * 2", (1, 6), "expected an expression, found `*`"),
            ("x := 1/(2 - 2)", (1, 8), "division by zero"),
            ("x := 1/y", (1, 8), "expected a constant divisor, found `y`"),
            ("x := 2^y", (1, 8), &format!("{exponent} `y`")),
            ("x := y^-1", (1, 8), &format!("{exponent} `-`")),
            ("x := y^0.5", (1, 8), &format!("{exponent} `0.5`")),
            ("x := (y > 0)", (1, 6), "expected a number, not a condition, found `(`"),
            ("if x then fi", (1, 4), "expected a comparison, found `x`"),
            ("x := sqrt(y)", (1, 6), "expected a distribution before `(`, found `sqrt`"),
            ("x := discrete(1, 2)", (1, 16), "expected `:`, found `,`"),
            ("const a = y", (1, 11), "expected a constant, found `y`"),
        ],
    );
}

#[test]
fn parameters_out_of_range() {
    assert_errors(
        2,
        &[
            ("if prob(1.2) then fi", (1, 4), "the probability p in prob(p) needs 0 <= p <= 1"),
            ("r ~ unif(3, 1); skip", (1, 5), "unif(a, b) needs a < b"),
            ("x := discrete(1: 0.9)", (1, 6), "the weights of `discrete` sum to 9/10, not to 1"),
            (
                "x := discrete(1: 2, 0: -1)",
                (1, 6),
                "discrete(v: p, ...) needs weights p >= 0 that sum to 1",
            ),
        ],
    );
}

#[test]
fn misused_names() {
    let read_only = "cannot assign to `a`: it is a constant or a sampling variable";
    let repeated = "the name `a` is already in use";
    assert_errors(
        2,
        &[
            ("const a = 1; a := 2", (1, 14), read_only),
            ("a ~ unif(0, 1);\na := 2", (2, 1), read_only),
            ("const a = 1; const a = 2", (1, 20), repeated),
            ("x := a; a ~ unif(0, 1)", (1, 9), repeated),
            ("(a, a) := (1, 2)", (1, 5), repeated),
            ("vary a; x := 1", (1, 6), "`a` is not a variable of the program"),
            ("const a = 1; vary a; x := a", (1, 19), "`a` is not a variable of the program"),
        ],
    );
}

#[test]
fn unsupported_constructs_are_refused_by_name() {
    let nested = "a nested loop, or a loop under an `if` is not supported";
    let random = "a random loop guard, or `prob` inside a condition is not supported";
    let variable = "a non-constant probability or parameter is not supported";
    let choice = "nondeterminism is not supported";
    assert_errors(
        3,
        &[
            ("while x > 0 do while y > 0 do od od", (1, 16), nested),
            ("if x > 0 then while y > 0 do od fi", (1, 15), nested),
            ("while prob(1/2) do od", (1, 7), random),
            ("while x > unif(0, 1) do od", (1, 7), random),
            ("assume x > unif(0, 1); skip", (1, 8), random),
            ("if prob(1/2) and x > 0 then fi", (1, 4), random),
            ("if x > 0 or prob(1/2) then fi", (1, 13), random),
            ("if prob(x) then fi", (1, 9), variable),
            ("x := unif(0, x)", (1, 14), variable),
            ("if * then fi", (1, 4), choice),
            ("x := nondet(0, 1)", (1, 6), choice),
            ("x := 1 [] x := 2", (1, 8), choice),
        ],
    );
    for name in ["normal", "exponential", "geometric", "poisson", "laplace"] {
        let cause = format!("the unbounded distribution `{name}` is not supported");
        assert_errors(3, &[(&format!("x := {name}(1)"), (1, 6), &cause)]);
    }
}
