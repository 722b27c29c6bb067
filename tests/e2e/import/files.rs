//! What is read, and what is written.

use super::{import, imported};
use senscert_tests::binaries::{Sandbox, read};

const SAMPLES: [&str; 2] = ["stock.prob", "queue.pgcl"];

#[test]
fn files_saved_on_windows_read_the_same() {
    for name in SAMPLES {
        let source = read(&format!("tests/programs/import/{name}"));
        let run = |bytes: &[u8]| Sandbox::default().write(name, bytes).senscert(&["import", name]);
        let windows = format!("\u{feff}{}", source.replace('\n', "\r\n"));
        let utf16 = Vec::from_iter(windows.encode_utf16().flat_map(u16::to_le_bytes));
        let plain = run(source.as_bytes());
        assert_eq!(plain.code, 0, "{plain:?}");
        assert_eq!(run(windows.as_bytes()).stdout, plain.stdout);
        assert_eq!(run(&utf16).stdout, plain.stdout);
    }
}

#[test]
fn comments_stay_where_they_stood_and_stay_comments() {
    let source = "// first\nnat x; # second\u{1b}[2J\nx := 1 // third\u{2028}x := 2\n# last";
    let expected =
        "\n# first\nint x; assume x >= 0;  # second\\u{1b}[2J\nx := 1;  # third\nx := 2;\n# last\n";
    let program = imported("pgcl", source, &[]);
    assert!(program.ends_with(expected), "{program}");
}

#[test]
fn the_language_goes_by_the_extension_unless_it_is_given() {
    assert_eq!(import("PGCL", "skip", &[]).code, 0);
    assert_eq!(import("prob", "skip", &["--from", "pgcl"]).code, 0);
    let run = import("txt", "skip", &[]);
    assert!(run.code == 2 && run.stderr.contains("--from"), "{run:?}");
}

#[test]
fn a_new_file_is_written_and_no_program_is_replaced() {
    let sandbox = Sandbox::default();
    sandbox.write("p.pgcl", "skip").write("old.pw", "x := 1").write("bad.pgcl", "?");
    assert_eq!(sandbox.senscert(&["import", "p.pgcl", "-o", "new.pw"]).code, 0);
    assert_eq!(sandbox.read("new.pw"), imported("pgcl", "skip", &[]));
    for (file, target) in [("p.pgcl", "old.pw"), ("p.pgcl", "p.pgcl"), ("bad.pgcl", "none.pw")] {
        assert_eq!(sandbox.senscert(&["import", file, "-o", target]).code, 2);
    }
    assert_eq!([sandbox.read("old.pw"), sandbox.read("p.pgcl")], ["x := 1", "skip"]);
    assert!(!sandbox.path("none.pw").exists());
}
