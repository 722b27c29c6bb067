//! Which variables are tame, stage by stage.

use crate::support::{names, number, polynomial, shown};
use senscert_check::paper::rules::tame::{Tails, by_stage};
use senscert_check::{paper::semantics::Model, syntax::parse_program};

/// The tame sets if every loop has these facts, and η is constant.
fn tame_sets(text: &str, stepping: &str, c_plus: &str, has_top: bool) -> Vec<String> {
    let program = parse_program(text).unwrap();
    let model = Model::new(&program, &names("")).unwrap();
    let (eta, c_plus) = (&polynomial("1"), Some(&number(c_plus)));
    let tails = || Tails { eta, c_plus, has_top, stepping: names(stepping) };
    let stages = Vec::from_iter(model.stages.iter().map(|s| (s, s.guard.map(|_| tails()))));
    let sets = by_stage(&model.variables, &stages).unwrap().unwrap();
    sets.iter().map(|set| shown(set).join(" ")).collect()
}

fn after_loop(body: &str, stepping: &str, c_plus: &str, has_top: bool) -> String {
    tame_sets(&format!("while true do {body} od"), stepping, c_plus, has_top).pop().unwrap()
}

#[test]
fn bounded_steps_keep_a_variable_tame() {
    assert_eq!(after_loop("a := 2*a; b := 2*b", "a", "0", false), "a");
    assert_eq!(after_loop("a := 2*a; b := b + c", "a c", "0", false), "a b c");
}

#[test]
fn contractions_are_tame_in_any_order_of_dependence() {
    let body = "a := a + b^2; b := -b + c*unif(0, 1); c := c/2 + d; e := 1.001*e; f := e";
    assert_eq!(after_loop(body, "", "0", false), "a b c d");
}

#[test]
fn a_loop_of_bounded_length_keeps_every_polynomial_update_tame() {
    let body = "(a, b) := (a*b, a^2)";
    assert_eq!(after_loop(body, "", "-1", true), "a b");
    assert_eq!(after_loop(body, "", "-1", false), "");
    assert_eq!(after_loop(body, "", "0", true), "");
}

#[test]
fn a_block_passes_wildness_on_and_can_clear_it() {
    let text = "b := 1; while true do a := 2*a od; b := a; a := c; while true do od";
    assert_eq!(tame_sets(text, "", "0", false), ["a b c", "b c", "b c", "a c", "a c"]);
}
