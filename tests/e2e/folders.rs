//! Many files at once, and manners on a terminal.

use senscert_tests::binaries::{Run, Sandbox, example};
use senscert_tests::claims::text;
use std::process::Stdio;

fn mixed() -> Sandbox {
    let sandbox = Sandbox::default();
    sandbox
        .write("in/a/slow.pw", example("sgd_ridge"))
        .write("in/b.pw", "x = 1")
        .write("in/c.pw", "x := 2^geometric(1/2)");
    sandbox
        .write("in/d.pw", "while x > 0 do skip od")
        .write("in/e.pw", example("rdwalk"))
        .write("in/notes.txt", "");
    sandbox
}

#[test]
fn every_file_is_tried_in_order_and_the_highest_code_returned() {
    let sandbox = mixed();
    let run = sandbox.senscert(&["prove", "in", "-o", "out", "--json"]);
    let statuses = run
        .json_lines()
        .iter()
        .map(|line| format!("{} {}", text(&line["file"]), text(&line["status"])))
        .collect::<Vec<_>>();
    assert_eq!(
        statuses,
        [
            "in/a/slow.pw proved",
            "in/b.pw error",
            "in/c.pw unsupported",
            "in/d.pw not-proved",
            "in/e.pw proved"
        ]
    );
    assert_eq!(run.code, 3);

    sandbox.write("out/f.ron", sandbox.read("out/e.ron").replace("K: \"-5\"", "K: \"-4\""));
    let checked = sandbox.senscert(&["check", "out"]);
    assert_eq!(checked.code, 1);
    assert!(
        checked.stdout.contains("out/a/slow.ron  proved")
            && checked.stdout.ends_with("3 files: 2 proved, 1 rejected\n"),
        "{checked:?}"
    );
}

#[test]
fn programs_of_the_same_name_get_certificates_of_their_own() {
    let sandbox = Sandbox::default();
    sandbox
        .write("a/x.pw", example("rdwalk"))
        .write("b/x.pw", example("race"))
        .write("b/x.txt", example("debt"));
    for arguments in [
        &["a", "b", "-o", "one"][..],
        &["a/x.pw", "b/x.pw", "b/x.txt", "-o", "two"],
        &["b/x.pw", "b/x.txt"],
    ] {
        for line in sandbox.senscert(&[&["prove", "--json"], arguments].concat()).json_lines() {
            assert_eq!(
                sandbox
                    .checker(&[text(&line["certificate"]), "--program", text(&line["file"])])
                    .code,
                0,
                "{line}"
            );
        }
    }
    assert!(sandbox.path("one/a/x.ron").exists() && sandbox.path("one/b/x.ron").exists());
}

#[test]
fn a_missing_file_or_an_empty_folder_is_an_error() {
    let sandbox = Sandbox::default();
    let run = sandbox.write("empty/notes.txt", "").senscert(&["check", "empty", "missing.ron"]);
    assert!(
        run.code == 2
            && run.stderr.contains("empty: error: the folder has no .ron file")
            && run.stderr.contains("missing.ron: error: cannot read")
    );
}

#[test]
fn colour_is_off_in_a_pipe_and_under_no_color() {
    let sandbox = Sandbox::default();
    sandbox.write("p.pw", example("rdwalk"));
    let coloured = |settings: &[(&str, &str)]| {
        Run::of(sandbox.command("senscert", &["prove", "p.pw"]).envs(settings.iter().copied()))
            .stdout
            .contains('\u{1b}')
    };
    assert!(
        !coloured(&[])
            && coloured(&[("CLICOLOR_FORCE", "1")])
            && !coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")])
    );
}

#[test]
fn a_closed_pipe_changes_neither_the_work_nor_the_exit_code() {
    let sandbox = mixed();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let run = Run::of(sandbox.command("senscert", &["prove", "in"]).stdout(Stdio::from(writer)));
    assert!(run.code == 3 && sandbox.path("in/e.ron").exists(), "{run:?}");
}

#[cfg(unix)]
#[test]
fn a_file_name_cannot_drive_the_terminal() {
    let sandbox = Sandbox::default();
    sandbox.write("in/a\u{1b}[2J\n\u{202e}.pw", example("rdwalk"));
    for flags in [&[][..], &["--json"]] {
        let run = Run::of(
            sandbox
                .command("senscert", &[&["prove", "in"], flags].concat())
                .env("CLICOLOR_FORCE", "1"),
        );
        assert!(
            run.code == 0 && !run.stdout.contains("\u{1b}[2J") && !run.stdout.contains('\u{202e}'),
            "{run:?}"
        );
    }
}

#[test]
fn help_version_and_completions_are_there() {
    let sandbox = Sandbox::default();
    for command in ["prove", "check", "compare", "simulate", "import", "export", "report"] {
        assert!(
            sandbox
                .senscert(&[command, "--help"])
                .stdout
                .contains(&format!("\n  senscert {command} ")),
            "{command} has no example"
        );
    }
    assert_eq!(
        sandbox.senscert(&["--version"]).stdout,
        format!("senscert {}\n", env!("CARGO_PKG_VERSION"))
    );
    assert!(sandbox.senscert(&["completions", "bash"]).stdout.contains("--epsilon"));
    assert_eq!(sandbox.senscert(&["prove"]).code, 2);
}
