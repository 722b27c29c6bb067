//! Benchmarks of other tools. Their headers' labels are model-made.

use senscert_tests::binaries::{Sandbox, read, stems};
use senscert_tests::claims::{evaluate, text};

#[test]
fn finite_runtimes_are_proved_and_infinite_ones_are_not() {
    let mut in_scope = 0;
    for name in stems("tests/programs/field", "pw") {
        let (source, sandbox) =
            (read(&format!("tests/programs/field/{name}.pw")), Sandbox::default());
        let label = |key: &str| {
            source.lines().find_map(|line| line.strip_prefix(&format!("# {key}: "))).unwrap()
        };
        let run = sandbox.prove(&source, &[]);
        match (label("expect"), label("needs")) {
            (_, "nested" | "unbounded") => assert_eq!(run.code, 3, "{name}"),
            ("infinite", _) => assert_eq!(run.code, 1, "{name}"),
            ("finite", "none") => {
                assert_eq!(run.code, 0, "{name}: {run:?}");
                in_scope += 1;
                let settings =
                    label("at").split(", ").map(|setting| setting.split_once('=').unwrap());
                let state =
                    Vec::from_iter(settings.map(|(name, value)| (name, value.parse().unwrap())));
                let bound = evaluate(&run.json()["iterations"]["upper"], &state)
                    .expect("a bound on the runtime");
                let simulated = &sandbox
                    .senscert(&["simulate", "p.pw", "--json", "--runs", "500", "--at", label("at")])
                    .json()["iterations"];
                assert!(
                    simulated["mean"].as_f64().unwrap()
                        <= bound + 5.0 * simulated["stderr"].as_f64().unwrap() + 1e-6,
                    "{name}"
                );
            }
            _ => assert!(
                run.code == 0 || text(&run.json()["message"]).contains("no ranking map"),
                "{name}: {run:?}"
            ),
        }
    }
    assert_eq!(in_scope, 19);
}
