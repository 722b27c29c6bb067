//! Hints and warnings about claims, `int` and the unbounded distributions.

use senscert_tests::binaries::Sandbox;
use senscert_tests::claims::text;
use serde_json::Value;

fn read(source: &str) -> Value {
    Sandbox::default()
        .write("p.pw", source)
        .senscert(&["simulate", "p.pw", "--json", "--runs", "1"])
        .json()
}

#[test]
fn a_refusal_says_what_to_write_instead() {
    let cases = [
        ("x := nondet(0, 1)", "write the choice as `if * then"),
        ("x := 1 [] x := 2", "write the choice as `if * then"),
        ("while * do skip od", "write the choice as `if * then"),
        ("assume 1/y > 2; x := y", "multiply a comparison through"),
        ("x := normal(unif(0, 1), 1)", "draw into a variable first"),
        ("x := exponential(y)", "`gamma(1, m)`"),
        ("x := binomial(y, 1/2)", "add up `bernoulli(p)`"),
        ("x := unif[0, 1]", "use round brackets"),
        ("x := poisson(2,5)", "write `2.5`"),
        ("x := gaussian(0, 1)", "`normal(mean, variance)`"),
        ("x := poison(1)", "did you mean `poisson`?"),
        ("int n := 0", "`int n; n := …`"),
        ("Int n; n := 0", "write `int`"),
        ("while x > 0 do int k; x := 0 od", "declarations stand outside"),
        ("claim E(x) <= 1; x := 0", "as in `claim E[x] <= 1;`"),
        ("claim x <= 1; x := 0", "as in `claim E[x] <= 1;`"),
        ("claim E[x] != 1; x := 0", "a claim compares with `<=`, `>=` or `==`"),
        ("claim sensitivity(x) >= 1; x := 0", "is an upper bound"),
        ("claim E[x] <= delta; x := 0", "only on the right of `claim sensitivity"),
        ("claim E[unif(0, 1)] <= 1; x := 0", "draw into a variable in the program"),
        ("int n; n := n/2", "do not declare `n` an `int`"),
        ("claim E[x] <= y; y := 0; x := y", "`E[x - y] <= 0`"),
        ("claim sensitivity(x) <= delta; x := delta", "write the distance as `δ`"),
    ];
    for (source, advice) in cases {
        let found = read(source);
        assert!(text(&found["message"]).contains(advice), "{source}: {found}");
    }
}

#[test]
fn the_words_of_the_language_are_not_typos() {
    let source = "int k; claim E[x] <= 1; claim P[x > 0] <= 1; claim iterations <= 1;
        claim sensitivity(x) <= δ + delta; k := 1;
        x := e + p + d + in + clam + iteration + delta1 + norma + normal(0, 1)";
    let found = read(source);
    assert!(found["runs"] == 1 && found["warnings"].is_null(), "{found}");
    assert!(text(&read("const delta = 1; x := delt")["warnings"][0]).contains("`delta`?"));
}

#[test]
fn advice_keeps_the_question_that_was_asked() {
    let cases = [
        ("claim P[x > 0 | y > 0] <= 1/2", "there is no conditioning"),
        ("claim E[x | y > 0] <= 1/2", "there is no conditioning"),
        ("claim P[x > 0 given y > 0] <= 1/2", "there is no conditioning"),
        ("observe(x > 0)", "there is no conditioning"),
        ("observe x > 0", "there is no conditioning"),
        ("claim E[|x|] <= 1", "write an absolute value as `abs(x)`"),
        ("while |x| < 1 do skip od", "write an absolute value as `abs(x)`"),
        ("claim E[x] <= 1; if x > 0 | y > 0 then skip fi", "write `or`"),
        ("claim Var[x] <= 1", "`E[(x - c)^2]`"),
        ("claim variance(x) <= 1", "`E[(x - c)^2]`"),
        ("claim E[x^2] - E[x]^2 <= 1", "`E[(x - c)^2]`"),
        ("claim E[x*x] - E[x]*E[x] <= 1", "`E[(x - c)^2]`"),
        ("claim E[(x - E[x])^2] <= 1", "`E[(x - c)^2]`"),
        ("claim E[x] <= E[y]", "`E[x - y] <= 0`"),
        ("claim E[x]/E[y] <= 2", "multiply through"),
        ("claim E[x] + 1 <= 2", "stands alone on the left"),
        ("claim E[x] < 1", "cannot be strict"),
        ("claim E[x > 0] <= 1", "`P[x > 0]`"),
        ("claim E[x] <= 1 and E[y] <= 1", "a `claim` of its own"),
        ("claim P[x > 0, y > 0] <= 1", "with `and`"),
        ("tick(1)", "add the cost to a variable"),
        ("while x > 0 do break od", "set a flag"),
    ];
    for (fault, advice) in cases {
        let found = read(&format!("x := 1;\ny := 1;\n{fault};"));
        assert!(text(&found["message"]).contains(advice), "{fault}: {found}");
    }
}
