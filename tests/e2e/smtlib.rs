//! `senscert export --smtlib`, and z3 as a second judge of the obligations.

use crate::verdicts::certificates;
use senscert_tests::binaries::{PAPER, Run, Sandbox, example, read, stems};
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
    let by_paper = |name| {
        sandbox.proved(&example(name), PAPER);
        sandbox.read("p.ron")
    };
    let nested = read("checker/tests/released/format-2/diabolo_nested.ron");
    for (name, text, honest, forged) in [
        ("A2 lower", by_paper("rdwalk"), "K: \"-5\"", "K: \"-4\""),
        ("A2 lower", by_paper("gamblers_ruin"), "K: \"-30\"", "K: \"-29\""),
        ("upper @iterations", nested, "bound: \"2*x\"", "bound: \"2*x - 1\""),
    ] {
        let run = sandbox
            .write("c.ron", text.replace(honest, forged))
            .senscert(&["export", "c.ron", "--smtlib"]);
        assert!(run.code == 1 && run.stderr.contains(name), "{run:?}");
        z3(&sandbox, &run.stdout)
            .iter()
            .for_each(|answers| assert!(answers.contains(&"sat".into()), "{name}"));
    }
}

#[test]
fn z3_confirms_format_2_whatever_the_verdicts() {
    let sandbox = certificates();
    // With room in the slope, its obligation is not empty.
    let loose = sandbox.read("open.ron").replace("10/3*@", "4*@").replace("\"10/3\"", "\"4\"");
    sandbox
        .write("open.ron", loose)
        .write("results.ron", read("checker/tests/fixtures/results.ron"));
    for (name, code) in [("proved", 0), ("bernstein", 0), ("open", 1), ("results", 4)] {
        let run = sandbox.senscert(&["export", &format!("{name}.ron"), "--smtlib"]);
        let queries = run.stdout.matches("(check-sat)").count();
        assert!(run.code == code && queries > 0, "{name}: {}", run.stderr);
        assert_eq!(run.stderr.is_empty(), code == 0);
        z3(&sandbox, &run.stdout)
            .iter()
            .for_each(|answers| assert_eq!(*answers, vec!["unsat"; queries], "{name}"));
    }
}

#[test]
fn z3_judges_a_leaf_whose_bernstein_form_fails() {
    let sandbox = certificates();
    let small = sandbox.read("bernstein.ron").replace("i < 29", "i < 2");
    let forged = small.replace("bound: \"1\"", "bound: \"9/10\"");
    let run = sandbox.write("c.ron", forged).senscert(&["export", "c.ron", "--smtlib"]);
    assert!(run.code == 1 && run.stderr.contains("at most: 1: bound"), "{}", run.stderr);
    // The mean passes 9/10 only in the second case.
    z3(&sandbox, &run.stdout)
        .iter()
        .for_each(|answers| assert_eq!(*answers, ["unsat", "unsat", "sat"]));
}

#[test]
fn a_lemmas_name_stays_a_comment() {
    let sandbox = certificates();
    let renamed = sandbox.read("proved.ron").replace("\"sure\"", r#""a\n(assert false)\r(exit)""#);
    let run = sandbox.write("c.ron", renamed).senscert(&["export", "c.ron", "--smtlib"]);
    let lines = run.stdout.split(['\n', '\r']);
    let named =
        Vec::from_iter(lines.filter(|line| line.contains("false") || line.contains("exit")));
    assert!(!named.is_empty() && named.iter().all(|line| line.starts_with("; ")), "{run:?}");
}

#[test]
fn a_term_is_one_more_unknown_and_the_script_says_so() {
    let (sandbox, honest) = (Sandbox::default(), read("tests/programs/verdicts/terms.ron"));
    let export =
        |text: &str| sandbox.write("c.ron", text).senscert(&["export", "c.ron", "--smtlib"]);
    let run = export(&honest);
    let parts = ["is one more unknown here", "(declare-const |$floor(x)| Real)"];
    assert!(run.code == 0 && parts.iter().all(|part| run.stdout.contains(part)), "{run:?}");
    let queries = run.stdout.matches("(check-sat)").count();
    z3(&sandbox, &run.stdout)
        .iter()
        .for_each(|answers| assert_eq!(*answers, vec!["unsat"; queries]));

    // Without the fact, nothing is known of the floor.
    let run = export(&honest.replace(r#"Fact(Floor("x"))"#, ""));
    assert_eq!(run.code, 1, "{run:?}");
    z3(&sandbox, &run.stdout).iter().for_each(|answers| assert!(answers.contains(&"sat".into())));
    assert!(!export(&read("certs/rdwalk.ron")).stdout.contains("unknown"));
}
