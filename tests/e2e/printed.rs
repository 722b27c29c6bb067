//! What `senscert-check` prints of the certificates that `prove` writes.

use senscert_tests::binaries::{Sandbox, read};

/// Proves a program of `tests/programs/shown`, and gives what the standalone checker says.
fn checked(sandbox: &Sandbox, name: &str) -> String {
    let proof = sandbox.prove(read(&format!("tests/programs/shown/{name}.pw")), &[]);
    assert_eq!(proof.code, 0, "{name}: {}", proof.stderr);
    let run = sandbox.checker(&["p.ron", "--program", "p.pw"]);
    assert_eq!(run.code, 0, "{name}: {}", run.stderr);
    run.stdout
}

#[test]
fn a_proved_claim_is_true_of_the_program_that_is_printed() {
    let sandbox = Sandbox::default();
    let output = checked(&sandbox, "hoisted_draw");
    let lines = output.lines().skip(2).take_while(|line| line.starts_with("  "));
    let printed = Vec::from_iter(lines).join("\n").replace('@', "_");
    assert_eq!(sandbox.prove(&printed, &[]).json()["stated"][0]["verdict"], "proved", "{printed}");
}

#[test]
fn names_like_the_notation_keep_one_meaning() {
    for (name, parts) in [
        ("named_delta", ["@delta: the max distance on [x]", "|E[y] − E'[y]| ≤ 100·@delta"]),
        ("primed", ["|E[x] − E'[x]| ≤ 0·δ", "|E[x'] − E'[x']| ≤ 1·δ"]),
        ("variable_T", ["E[T] ≤ 21", "E[#iterations] ≤"]),
        ("shared_draw", ["r@1 := unif_int(0, 3);", "if r@1 > 0 and r@1 < 3 then"]),
    ] {
        let output = checked(&Sandbox::default(), name);
        assert!(parts.iter().all(|part| output.contains(part)), "{output}");
    }
}
