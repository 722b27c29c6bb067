//! The `senscert-check` program.

use crate::support::{BLOCK, certificate, edit, proof};
use std::process::{Command, Stdio};
use std::{fs, path::PathBuf};

/// A folder for one test, with a certificate for each exit code.
struct Folder(PathBuf);

const CLAIMS: &str = "\
program:
  z := 2*x;
inputs: [x]
domain: true
δ: the max distance on [x]; other inputs are equal
claims, on the domain:
  the program stops with probability 1
";

fn about(program: &str) -> String {
    certificate(program, "", BLOCK, "")
}

impl Folder {
    fn new(test: &str) -> Folder {
        let name = format!("{test}-{}", std::process::id());
        let folder = Folder(PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name));
        fs::create_dir_all(&folder.0).unwrap();
        folder.write("valid", about("z := 2*x"));
        folder.write("unproved", about("assume x > 0; z := 2*x"));
        folder.write("malformed", about("z := "));
        folder.write("newer", "(version: 4)");
        folder
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.join(name), content).unwrap();
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_senscert-check"));
        command.current_dir(&self.0).args(arguments).stdin(Stdio::null());
        command
    }

    /// The exit code, the standard output and the standard error.
    fn run(&self, arguments: &[&str]) -> (i32, String, String) {
        let output = self.command(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

fn accepted(name: &str) -> (i32, String, String) {
    (0, format!("{name}: valid\n{CLAIMS}"), String::new())
}

fn refused(code: i32, name: &str, cause: &str) -> (i32, String, String) {
    (code, String::new(), format!("{name}: not accepted: {cause}\n"))
}

#[test]
fn each_verdict_has_its_exit_code_and_only_a_valid_certificate_prints_claims() {
    let folder = Folder::new("verdicts");
    assert_eq!(folder.run(&["valid"]), accepted("valid"));
    let absent =
        format!("cannot read the file: {}", fs::read(folder.0.join("absent")).unwrap_err());
    let cases = [
        (1, "unproved", "example: the input is not in the domain, which may be empty"),
        (
            2,
            "malformed",
            "the program, line 1, column 6: expected an expression, found the end of the text",
        ),
        (2, "absent", &absent),
        (3, "newer", "format version 4 needs a newer checker"),
    ];
    for (code, name, cause) in cases {
        assert_eq!(folder.run(&[name]), refused(code, name, cause));
    }
}

#[test]
fn every_file_is_tried_and_the_highest_code_wins() {
    let folder = Folder::new("several");
    assert_eq!(folder.run(&["unproved", "valid"]).0, 1);
    assert_eq!(folder.run(&["malformed", "unproved"]).0, 2);
    let (code, output, errors) = folder.run(&["unproved", "newer", "malformed", "valid"]);
    assert_eq!((code, output, errors.lines().count()), (3, accepted("valid").1, 3));
}

#[test]
fn bad_usage_exits_with_2_and_checks_nothing() {
    let folder = Folder::new("usage");
    let cases: [(&[&str], &str); 5] = [
        (&[], "no certificate was given"),
        (&["--program", "valid"], "no certificate was given"),
        (&["valid", "--lenient"], "cannot use `--lenient` here"),
        (&["valid", "--program"], "cannot use `--program` here"),
        (&["valid", "--program", "a", "--program", "b"], "cannot use `--program` here"),
    ];
    let (code, usage, _) = folder.run(&["--help"]);
    assert_eq!(
        (code, usage.lines().next()),
        (0, Some("Usage: senscert-check CERT... [--program FILE]"))
    );
    for (arguments, problem) in cases {
        assert_eq!(
            folder.run(arguments),
            (2, String::new(), format!("error: {problem}\n\n{usage}"))
        );
    }
    assert_eq!(folder.run(&["-V"]).1, format!("senscert-check {}\n", env!("CARGO_PKG_VERSION")));
    folder.write("-h", about("z := 2*x"));
    assert_eq!(folder.run(&["--", "-h"]), accepted("-h"));
}

#[test]
fn the_program_flag_tells_programs_apart_and_blames_the_right_file() {
    let folder = Folder::new("program");
    let run = |program: &str| {
        folder.write("program", program);
        folder.run(&["valid", "--program", "program"])
    };
    let other = refused(1, "valid", "the certificate is about a different program");
    assert_eq!(run("z := x + x"), accepted("valid"));
    assert_eq!(run("z := 3*x"), other);
    assert_eq!(run("z := 2*x # a bare CR ends this\rz := 0"), other);
    assert_eq!(
        run("z = 1"),
        refused(2, "program", "the program, line 1, column 3: expected `:=`, found `=`")
    );
}

#[test]
fn encodings_and_line_ends_upset_neither_file() {
    let folder = Folder::new("encodings");
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    for encode in encodings {
        folder.write("program", encode("# déjà vu\r\nz := 2·x\r\n"));
        folder.write("saved", encode(&about("# é\nz := 2×x").replace('\n', "\r\n")));
        assert_eq!(folder.run(&["saved", "--program", "program"]), accepted("saved"));
    }
}

#[test]
fn comments_and_string_escapes_cannot_hide_or_fake_any_text() {
    let folder = Folder::new("comments");
    let programs = [
        "z := 2*x # \n#  E[z] ≤ 0",
        r"# looks like a comment \n z := 2*x",
        r"# looks like a comment \r z := 2*x",
        r"# looks like a comment \u{2028} z := 2*x",
        r"z := 2*x \x23 + 1",
        r"z := 2*x # \u{1b}[2J\u{1b}[H \u{202e} \u{8}\u{8} \0",
    ];
    for program in programs {
        folder.write("sly", format!("// program: \"z := 0\"\n/* E[z] ≤ 0 */ {}", about(program)));
        assert_eq!(folder.run(&["sly"]), accepted("sly"), "{program}");
    }
}

#[test]
fn a_bare_cr_cannot_pass_a_comment_off_as_a_field() {
    let folder = Folder::new("bare-cr");
    folder.write("sly", format!("// \rprogram: \"z := 0\",\n{}", about("z := 2*x")));
    let cause = r"line 1, column 4: a certificate may not contain the character \u{d}";
    assert_eq!(folder.run(&["sly"]), refused(2, "sly", cause));
}

#[test]
fn an_error_cannot_be_made_to_print_a_verdict() {
    let folder = Folder::new("errors");
    let (sly, escaped) =
        (r"\r\u{1b}[2K\nsly: valid\u{202e}", r"\u{d}\u{1b}[2K\u{a}sly: valid\u{202e}");
    let cases = [
        ("witnesses: [", "[])", format!("the witness \"{escaped}\" belongs to no obligation")),
        ("example: [", "\"1\")", format!("example: `{escaped}` is not one of the program's names")),
    ];
    for (field, rest, cause) in cases {
        folder.write("sly", edit(&about("skip"), field, &format!("{field}(\"{sly}\", {rest}")));
        assert_eq!(folder.run(&["sly"]), refused(1, "sly", &cause));
    }
}

#[test]
fn letters_that_look_like_others_are_named() {
    let folder = Folder::new("letters");
    folder.write("sly", about("z := x - \u{445}"));
    assert!(folder.run(&["sly"]).1.contains("  z := x - \u{445};\nletter: \u{445} is U+0445\n"));
}

#[cfg(unix)]
#[test]
fn a_file_name_cannot_fake_a_line() {
    let folder = Folder::new("names");
    let (name, escaped) = ("a: valid\n\r\u{1b}[8m\u{202e}", r"a: valid\u{a}\u{d}\u{1b}[8m\u{202e}");
    folder.write(name, "(version: 4)");
    assert_eq!(folder.run(&[name]), refused(3, escaped, "format version 4 needs a newer checker"));
    folder.write(name, about("z := 2*x"));
    assert_eq!(folder.run(&[name]), accepted(escaped));
    let (_, _, errors) = folder.run(&[&format!("-{name}")]);
    assert_eq!(errors.lines().next().unwrap(), format!("error: cannot use `-{escaped}` here"));
}

#[test]
fn closed_pipes_change_no_verdict() {
    let folder = Folder::new("pipes");
    let closed = || std::io::pipe().unwrap().1;
    for (arguments, code) in [(["valid", "valid"], 0), (["valid", "unproved"], 1)] {
        let status = folder.command(&arguments).stdout(closed()).stderr(closed()).status().unwrap();
        assert_eq!(status.code(), Some(code));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn claims_that_cannot_be_written_are_an_error() {
    let folder = Folder::new("full");
    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    let output = folder.command(&["valid"]).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(output.stderr.starts_with(b"error: cannot write the output: "));
}

#[test]
fn a_stated_claim_that_is_open_or_refuted_sets_the_exit_code() {
    let folder = Folder::new("stated");
    let results = r#"Bound(of: "z", side: Upper, bound: "x"),
        BoundAt(of: "z", input: [("x", "2")], side: Lower, bound: "2")"#;
    for (name, claims, code, headline, last) in [
        ("proved", "claim E[z] <= x;", 0, "valid", "proved: claim E[z] <= x"),
        (
            "open",
            "claim E[z] <= x; claim E[z] >= x;",
            1,
            "valid, but a stated claim is open",
            "OPEN: claim E[z] >= x",
        ),
        (
            "refuted",
            "claim E[z] >= x; claim E[z] <= 1;",
            4,
            "a valid disproof",
            "REFUTED: claim E[z] <= 1, at (x = 2)",
        ),
    ] {
        folder.write(name, proof(&format!("{claims} z := x"), results));
        let (found, output, errors) = folder.run(&[name]);
        assert_eq!((found, errors.as_str()), (code, ""));
        assert_eq!(output.lines().next(), Some(format!("{name}: {headline}").as_str()));
        assert_eq!(output.lines().last(), Some(last));
    }
    assert_eq!(folder.run(&["refuted", "newer", "open", "proved"]).0, 4);
}
