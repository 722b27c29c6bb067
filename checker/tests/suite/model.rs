//! A program's stages, inputs and domain.

use crate::support::{names, shown};
use senscert_check::{paper::semantics::Model, syntax::parse_program};

fn with_model<T>(text: &str, look: impl FnOnce(&Model) -> T) -> T {
    look(&Model::new(&parse_program(text).unwrap(), &names("")).unwrap())
}

#[test]
fn statements_between_loops_form_one_block() {
    let text = "x := 1; y := 2; while x > 0 do od while y > 0 do od x := 3; if x > 0 then fi";
    let loops = with_model(text, |m| Vec::from_iter(m.stages.iter().map(|s| s.guard.is_some())));
    assert_eq!(loops, [false, true, true, false]);
}

#[test]
fn an_input_is_a_variable_whose_initial_value_can_matter() {
    let cases = [
        ("z := y + x + unif(0, 1)", "y x"),
        ("x := 0; y := x", ""),
        ("if prob(1/2) then x := 0 fi", "x"),
        ("if prob(1/2) then x := 0 else x := 1 fi", ""),
        ("if x > 0 then y := 1 else y := 2 fi; x := 0", "x"),
        ("if x > 0 then y := x else y := 2 fi; x := 0", "x"),
        ("assume x > 0; x := 0", "x"),
        ("n := 0; while x > 0 do n := n + 1; y := 0 od", "x y"),
        ("while t > 0 do (a, b, c, d) := (b, c, 0, 0) od; (b, c, d, t) := (0, 0, 0, 0)", "t a b c"),
        ("while t > 0 do if y > 0 then skip fi od; y := 0", "t y"),
        ("while t > 0 do if t > 1 then t := y fi od; (t, y) := (0, 0)", "t y"),
        ("while t > 0 do od; while u > 0 do od; (t, u) := (0, 0)", "t u"),
        ("while t > 0 do od; while u > 0 do od", "t u"),
        ("while t > 0 do if y > 0 then skip fi od", "t y"),
    ];
    for (text, inputs) in cases {
        assert_eq!(with_model(text, |model| model.inputs.join(" ")), inputs, "{text}");
    }
}

#[test]
fn only_listed_inputs_vary() {
    let vary = |list: &str| with_model(&format!("{list} z := x + y + w"), |m| shown(&m.vary));
    assert_eq!(vary(""), ["x", "y", "w"]);
    assert_eq!(vary("vary w, z;"), ["w"]);
    assert_eq!(vary("vary w; vary x;"), ["x", "w"]);
}

#[test]
fn the_domain_is_the_assumptions_and_entry_to_the_first_loop() {
    let cases = [
        ("x := 1", "true"),
        ("assume x > 0; assume y > 0; x := 1", "x > 0 and y > 0"),
        ("assume y > 0; while x > 0 do od while z > 0 do od", "y > 0 and x > 0"),
        ("x := 2*y; while x > 1 do od", "y > 1/2"),
        ("n := 0; while n < 100 and x > n do od", "x > 0"),
        ("n := 100; while n < 100 do od", "0 > 0"),
        ("if prob(1/2) then y := 1 fi; while x > 0 do od", "x > 0"),
        ("y := unif(0, 1); while x > 0 do od", "x > 0"),
        // Where a branch or a draw has a say, no input is ruled out.
        ("if prob(1/2) then x := x + 1 fi; while x > 0 do od", "true"),
        ("x := x + unif(0, 1); while x > 0 do od", "true"),
    ];
    for (text, domain) in cases {
        assert_eq!(with_model(text, |model| model.domain.to_string()), domain, "{text}");
    }
}
