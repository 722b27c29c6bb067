//! What texts mean. Two texts mean the same if they print the same.

use crate::support::{condition, number, polynomial};
use senscert_check::syntax::parse_program;

fn printed(text: &str) -> String {
    parse_program(text).unwrap_or_else(|error| panic!("{text}: {error}")).to_string()
}

#[track_caller]
fn assert_same(text: &str, plain: &str) {
    assert_eq!(printed(text), printed(plain), "{text}");
}

#[test]
fn numbers_are_exact() {
    let cases = [
        ("0.1", "1/10"),
        (".5", "1/2"),
        ("5.", "5"),
        ("007", "7"),
        ("1e-3", "1/1000"),
        ("1.25E+3", "1250"),
        ("1.25e1", "25/2"),
        ("12e10", "120000000000"),
        ("6/65", "6/65"),
    ];
    for (text, value) in cases {
        assert_eq!(number(text).to_string(), value);
    }
}

#[test]
fn arithmetic_has_the_usual_precedence() {
    let cases = [
        ("1 + 2*3", "7"),
        ("8 - 3 - 2", "3"),
        ("8/4/2", "1"),
        ("1/2*x", "1/2*x"),
        ("2*x^2", "2*x^2"),
        ("-x^2", "-x^2"),
        ("(-x)^2", "x^2"),
        ("2^3^2", "512"),
        ("x^(1 + 1)/4", "1/4*x^2"),
        ("2*-x", "-2*x"),
        ("1 - -x", "x + 1"),
        ("+x - +1", "x - 1"),
    ];
    for (text, value) in cases {
        assert_eq!(polynomial(text).to_string(), value);
    }
}

#[test]
fn not_binds_tighter_than_and_and_and_than_or() {
    let cases = [
        ("a > 0 or b > 0 and c > 0", "a > 0 or (b > 0 and c > 0)"),
        ("a > 0 and b > 0 or c > 0", "(a > 0 and b > 0) or c > 0"),
        ("not a > 0 and b > 0", "a <= 0 and b > 0"),
        ("not not a > 0", "a > 0"),
        ("0 <= a < 2 <= b", "a >= 0 and a < 2 and b >= 2"),
        ("(a + 1)*2 > 0 and ((b) > 0)", "a > -1 and b > 0"),
    ];
    for (text, meaning) in cases {
        assert_eq!(condition(text).to_string(), meaning);
    }
}

#[test]
fn every_alias_means_its_plain_form() {
    assert_same(
        "if a ≤ 1 ∧ b ≥ 1 ∨ ¬(c ≠ 1) then x := 2·a × b⋅c − 1 fi",
        "if a <= 1 and b >= 1 or not (c != 1) then x := 2*a*b*c - 1 fi",
    );
    assert_same(
        "if a = 1 && !(b > 1) || c > 1 then skip fi",
        "if a == 1 and not (b > 1) or c > 1 then skip fi",
    );
    assert_same("r ∼ unif(0, 1); x := r", "r ~ unif(0, 1); x := r");
    assert_eq!(printed("x := uniform(0, 1)"), "r@1 := uniform(0, 1);\nx := r@1;\n");
}

#[test]
fn layout_comments_and_semicolons_do_not_matter() {
    let texts = [
        "x := 1 y := 2",
        ";x := 1;; y := 2;",
        "x\t:=\u{a0}1\r\ny := 2\r\n",
        "x := 1 # z := 3\ny := 2 // z := 3",
        "x := 1 # ends at a bare CR\ry := 2",
        "x := 1 # ends at a line separator\u{2028}y := 2",
        "x := 1 # ends at a paragraph separator\u{2029}y := 2",
    ];
    for text in texts {
        assert_same(text, "x := 1; y := 2");
    }
    assert_same("x := y\n(a, b) := (1, 2)", "x := y; (b, a) := (2, 1)");
    assert_same("while x > 0 do ; x := 0; od", "while x > 0 do x := 0 od");
}

#[test]
fn names_may_have_primes_digits_and_other_alphabets() {
    for name in ["r'1", "γ", "x₁", "_a_1", "é", "ж", "While", "e1", "odd"] {
        assert_eq!(printed(&format!("{name} := {name} + 1")), format!("{name} := {name} + 1;\n"));
    }
    assert_same("x := 2e := 1", "x := 2; e := 1");
}

#[test]
fn contextual_keywords_are_also_names() {
    let words = "const vary metric assume invariant prob max euclid unif beta normal discrete nondet int claim";
    for word in words.split(' ') {
        let text = "W := 1; while W > 0 invariant W > 1 do if W > 2 then W := 2*W fi od";
        assert_eq!(printed(&text.replace('W', word)), printed(text).replace('W', word));
        let sampler = format!("{word} ~ unif(0, 1); x := {word}");
        assert_eq!(printed(&sampler), format!("{word}@1 := unif(0, 1);\nx := {word}@1;\n"));
    }
}

#[test]
fn declarations_print_before_the_program_and_hints_not_at_all() {
    let text = "const a = 0.5; const b = 2*a; r, s ~ discrete(a: a, b: a); assume x > a; vary y, x; \
        metric euclid; while x > b invariant y > 0 do (y, x) := (s*r, s); skip od";
    let expected = "\
assume x > 1/2;
vary y, x;
metric euclid;
while x > 1 do
  s@1 := discrete(1/2: 1/2, 1: 1/2);
  r@2 := discrete(1/2: 1/2, 1: 1/2);
  s@3 := discrete(1/2: 1/2, 1: 1/2);
  (x, y) := (s@3, r@2*s@1);
  skip;
od;
";
    assert_eq!(printed(text), expected);
    assert_same("metric max; skip", "skip");
}

#[test]
fn else_if_is_elif() {
    assert_same(
        "if a > 0 then x := 1 else if prob(1/2) then x := 2 else x := 3 fi; fi",
        "if a > 0 then x := 1 elif prob(1/2) then x := 2 else x := 3 fi",
    );
}

#[test]
fn statements_after_an_inner_fi_run_in_the_inner_arms_only() {
    let text = "if a > 0 then x := 1 elif b > 0 then x := 2 else if c > 0 then x := 3 \
        else if d > 0 then x := 4 elif e > 0 then x := 5 else x := 6 fi; y := 1 fi; y := 2 fi; y := 3";
    let expected = "\
if a > 0 then
  x := 1;
elif b > 0 then
  x := 2;
else
  if c > 0 then
    x := 3;
  else
    if d > 0 then
      x := 4;
    elif e > 0 then
      x := 5;
    else
      x := 6;
    fi;
    y := 1;
  fi;
  y := 2;
fi;
y := 3;
";
    assert_eq!(printed(text), expected);
    // A `;` after `else` makes the parser recurse instead.
    assert_same(&text.replace("else if", "else; if"), text);
}
