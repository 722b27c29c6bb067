//! Problems with a known answer. Their headers' labels are model-made.
//!
//! | header | `prove` must give |
//! |---|---|
//! | `expect` | this verdict |
//! | `mean` | both bounds on `output` equal to this at the input `at`, to six digits |
//! | `least`, `greatest` | the same for one bound, over all schedulers |

use senscert_tests::binaries::{Sandbox, stems};
use senscert_tests::programs::{label, optional_label, program};
use senscert_tests::states::{self, evaluate, interval};

fn meets_its_header(name: &str) {
    let (source, sandbox) = (program(name), Sandbox::default());
    let verdict = optional_label(&source, "expect").unwrap_or("proved");
    let verdicts = ["proved", "not proved", "malformed", "unsupported", "refuted"];
    let run = sandbox.prove(&source, &[]);
    assert_eq!(verdicts[run.code as usize], verdict, "{name}: {run:?}");
    if matches!(verdict, "proved" | "refuted") {
        assert_eq!(sandbox.checker(&["p.ron", "--program", "p.pw"]).code, run.code, "{name}");
    }
    let Some(output) = optional_label(&source, "output") else { return };
    let at = optional_label(&source, "at").map(states::parse).unwrap_or_default();
    let found = interval(&run.json()["outputs"][output], &at);
    for (key, found) in ["least", "greatest"].into_iter().zip(found) {
        let formula = optional_label(&source, key).unwrap_or_else(|| label(&source, "mean"));
        let expected = evaluate(formula, &at);
        assert!(
            (found - expected).abs() <= 1e-6 * expected.abs(),
            "{name}: {found}, not {expected}"
        );
    }
}

fn all_meet_their_headers(folder: &str, fewest: usize) {
    let names = stems(&format!("tests/programs/{folder}"), "pw");
    assert!(names.len() >= fewest, "{names:?}");
    names.iter().for_each(|name| meets_its_header(&format!("{folder}/{name}")));
}

#[test]
fn quotients_remainders_extremes_and_for_loops_are_proved() {
    all_meet_their_headers("language", 12);
}

#[test]
fn finitely_many_states_are_solved() {
    all_meet_their_headers("finite", 12);
}

#[test]
fn closed_forms_are_found() {
    all_meet_their_headers("closed", 33);
}
