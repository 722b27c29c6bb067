//! `senscert export --smtlib`, and z3 as a second judge of the obligations.

use senscert_tests::binaries::{Run, Sandbox, read, stems};
use std::process::Command;

/// z3's answers, or `None` if it is not installed. CI installs it, and there it must be found.
fn z3(sandbox: &Sandbox, script: &str) -> Option<Vec<String>> {
    if Command::new("z3").arg("--version").output().is_err() {
        assert!(std::env::var_os("SENSCERT_REQUIRE_Z3").is_none(), "z3 is not installed");
        eprintln!("z3 is not installed, so the scripts were made but not solved");
        return None;
    }
    let run = Run::of(
        Command::new("z3").arg("-T:120").arg(sandbox.write("s.smt2", script).path("s.smt2")),
    );
    Some(run.stdout.lines().map(Into::into).collect())
}

#[test]
fn z3_confirms_every_obligation_of_the_corpus() {
    let sandbox = Sandbox::default();
    for name in stems("certs", "ron") {
        let certificate = read(&format!("certs/{name}.ron"));
        let run = sandbox.write("c.ron", &certificate).senscert(&["export", "c.ron", "--smtlib"]);
        let queries = run.stdout.matches("(check-sat)").count();
        assert!(run.code == 0 && queries > certificate.matches("(\"stage ").count(), "{name}");
        z3(&sandbox, &run.stdout)
            .iter()
            .for_each(|answers| assert_eq!(*answers, vec!["unsat"; queries], "{name}"));
    }
}

#[test]
fn z3_refutes_a_false_obligation_whatever_its_witness_says() {
    let sandbox = Sandbox::default();
    for (name, honest, forged) in
        [("rdwalk", "K: \"-5\"", "K: \"-4\""), ("gamblers_ruin", "K: \"-30\"", "K: \"-29\"")]
    {
        let run = sandbox
            .write("c.ron", read(&format!("certs/{name}.ron")).replace(honest, forged))
            .senscert(&["export", "c.ron", "--smtlib"]);
        assert!(run.code == 1 && run.stderr.contains("A2 lower"), "{run:?}");
        z3(&sandbox, &run.stdout)
            .iter()
            .for_each(|answers| assert!(answers.contains(&"sat".into()), "{name}"));
    }
}
