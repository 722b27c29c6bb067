//! No command loses a user's file, by whatever route its output is sent there.

#![cfg(unix)]

use senscert_tests::binaries::{Run, Sandbox, binary};
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

const PROGRAM: &str = "y := 2*x";
/// Each command that writes, less its `-o`, and a part of what it writes.
const WRITERS: [([&str; 2], &str); 2] =
    [(["prove", "p.pw"], "witnesses"), (["report", "p.ron"], "<!DOCTYPE html>")];

fn with_certificate() -> Sandbox {
    let sandbox = Sandbox::default();
    assert_eq!(sandbox.prove(PROGRAM, &[]).code, 0);
    sandbox
}

fn write_to(sandbox: &Sandbox, [command, input]: [&str; 2], target: &str) -> Run {
    sandbox.senscert(&[command, input, "-o", target])
}

#[track_caller]
fn assert_refused(run: &Run, cause: &str) {
    assert!(run.code == 2 && run.stderr.contains(cause) && run.stdout.is_empty(), "{run:?}");
}

fn shell(sandbox: &Sandbox, line: &str) -> Run {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("\"$0\" {line}")]).arg(binary("senscert"));
    Run::of(shell.current_dir(sandbox.path("")))
}

#[test]
fn a_program_is_never_replaced() {
    let sandbox = with_certificate();
    let programs = [
        ("p.pw", PROGRAM),
        ("draft.pw", "not yet ("),
        ("d.PW", "not yet ("),
        ("e.prob", "x = 1 {1/2} 2"),
        ("f.Pgcl", "nat x;"),
        ("g.txt", "z := 1"),
        ("unsupported.ron", "z := 1/x"),
    ];
    programs.iter().for_each(|(name, text)| _ = sandbox.write(name, text));
    symlink("draft.pw", sandbox.path("link")).unwrap();
    symlink("link", sandbox.path("link.ron")).unwrap();
    fs::hard_link(sandbox.path("p.pw"), sandbox.path("hard.ron")).unwrap();
    let routes = ["./p.pw", "link", "link.ron", "hard.ron", "new.pw", "absent/../g.txt"];
    for (command, _) in WRITERS {
        for target in programs.iter().map(|(name, _)| *name).chain(routes) {
            assert_refused(&write_to(&sandbox, command, target), "would replace a program");
        }
    }
    assert_refused(&sandbox.senscert(&["prove", "unsupported.ron"]), "would replace a program");
    symlink("draft.pw", sandbox.write("a.pw", PROGRAM).path("a.ron")).unwrap();
    assert_refused(&sandbox.senscert(&["prove", "a.pw"]), "would replace a program");
    assert_refused(&shell(&sandbox, "report p.ron -o /dev/stdout >> g.txt"), "a program");
    programs.iter().for_each(|(name, text)| assert_eq!(sandbox.read(name), *text));
    assert!(!sandbox.path("new.pw").exists());
}

#[test]
fn an_input_is_never_replaced() {
    let sandbox = with_certificate();
    let certificate = sandbox.read("p.ron");
    symlink("p.ron", sandbox.path("soft.html")).unwrap();
    fs::hard_link(sandbox.path("p.ron"), sandbox.path("hard.html")).unwrap();
    for target in ["p.ron", "soft.html", "hard.html", "absent/../p.ron"] {
        assert_refused(&write_to(&sandbox, ["report", "p.ron"], target), "would replace an input");
    }
    assert_eq!(sandbox.read("p.ron"), certificate);

    let run = sandbox.write("p.ron", "not yet (").senscert(&["prove", "p.pw", "p.ron"]);
    assert!(run.code == 2 && sandbox.read("p.ron") == "not yet (", "{run:?}");
}

#[test]
fn a_read_only_file_and_a_dangling_link_stay() {
    let sandbox = with_certificate();
    let locked = sandbox.write("locked", "kept").path("locked");
    fs::set_permissions(locked, fs::Permissions::from_mode(0o444)).unwrap();
    symlink("nowhere", sandbox.path("dangling")).unwrap();
    for (command, _) in WRITERS {
        assert_refused(&write_to(&sandbox, command, "locked"), "read-only");
        assert_refused(&write_to(&sandbox, command, "dangling"), "leads to no file");
    }
    assert_eq!(sandbox.read("locked"), "kept");
    assert!(sandbox.path("dangling").is_symlink() && !sandbox.path("nowhere").exists());
}

#[test]
fn an_older_output_is_replaced_through_its_link() {
    let sandbox = with_certificate();
    symlink("old", sandbox.write("old", "stale").path("link")).unwrap();
    for (command, part) in WRITERS {
        assert_eq!(write_to(&sandbox, command, "link").code, 0);
        assert!(sandbox.read("old").contains(part) && sandbox.path("link").is_symlink());
    }
}

#[test]
fn a_stream_is_added_to() {
    let sandbox = with_certificate();
    for ([command, input], part) in WRITERS {
        for route in
            ["/dev/stdout >> log", "/dev/stderr 2>> log", "/dev/fd/3 3>> log", "log >> log"]
        {
            let run =
                shell(sandbox.write("log", "before\n"), &format!("{command} {input} -o {route}"));
            let log = sandbox.read("log");
            assert!(run.code == 0 && log.starts_with("before\n") && log.contains(part), "{route}");
        }
    }
    shell(&sandbox, "prove p.pw -o /dev/stdout > log");
    assert!(sandbox.read("log").starts_with(&(sandbox.read("p.ron") + "p.pw: proved")));
}

#[test]
fn another_tools_program_is_sent_to_import() {
    for name in ["a.prob", "a.PGCL"] {
        let sandbox = Sandbox::default();
        assert_refused(&sandbox.write(name, PROGRAM).senscert(&["prove", name]), "senscert import");
        assert!(!sandbox.path("a.ron").exists());
    }
}
