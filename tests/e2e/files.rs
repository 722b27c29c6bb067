//! Programs as people save and paste them, and certificates written safely.

use senscert_tests::binaries::Sandbox;

const CLEAN: &str = "# Café walk
r ~ unif(0, 2);
while x >= 1 and not (y > 5 or y != y) do
  x := x - 0.5*r;
  if y == 2 then n := n + 1 fi
od
";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_form_gives_the_clean_files_claims() {
    let replaced = |pairs: &[(&str, &str)]| {
        pairs.iter().fold(CLEAN.to_string(), |text, (from, to)| text.replace(from, to))
    };
    let windows_1252 =
        replaced(&[("*", "×"), (" do", "\u{a0}do")]).chars().map(|c| c as u8).collect();
    let forms: [Vec<u8>; 11] = [
        replaced(&[
            (">=", "≥"),
            ("!=", "≠"),
            (" and", " ∧"),
            (" or", " ∨"),
            ("not", "¬"),
            ("*", "·"),
            ("-", "−"),
        ])
        .into(),
        replaced(&[
            (" and", " &&"),
            (" or", " ||"),
            ("not", "!"),
            ("==", "="),
            ("unif", "uniform"),
            ("0.5", ".5"),
        ])
        .into(),
        replaced(&[(";", ""), ("#", "//")]).into(),
        replaced(&[(" fi", "; fi;"), ("od", "od;")]).into(),
        replaced(&[("\n", "\r\n"), ("  ", "\t"), (" := ", "\u{a0}:=\u{a0}")]).into(),
        replaced(&[("\n", "\r")]).into(),
        replaced(&[("Café", "\u{1b}[8m \u{202e} \"#")]).into(),
        format!("\u{feff}{CLEAN}").into(),
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        windows_1252,
    ];
    let sandbox = Sandbox::default();
    let clean = sandbox.prove(CLEAN, &[]).json();
    assert_eq!(clean["status"], "proved");
    for form in forms {
        assert_eq!(sandbox.prove(&form, &[]).json(), clean, "{}", String::from_utf8_lossy(&form));
        assert_eq!(sandbox.checker(&["p.ron", "--program", "p.pw"]).code, 0);
    }
}

#[test]
fn names_may_have_primes_and_greek_letters_or_be_words_of_the_language() {
    let claims = Sandbox::default().prove("const γ = 1/2; r'1 ~ unif(0, 1); while beta >= 1 do beta := beta - γ*r'1; normal := beta od", &[]).json();
    assert_eq!(claims["loops"][0]["eta"], "4*beta - 4");
}

#[test]
fn a_write_that_fails_is_an_error_and_leaves_nothing_behind() {
    let sandbox = Sandbox::default();
    let run = sandbox.write("a.pw", CLEAN).write("file", "kept").senscert(&[
        "prove",
        "a.pw",
        "-o",
        "file/a.ron",
    ]);
    assert!(
        run.code == 2 && run.stderr.contains("cannot write file/a.ron") && run.stdout.is_empty(),
        "{run:?}"
    );
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 2);
}

#[test]
fn check_with_program_tells_another_program_from_another_layout() {
    let sandbox = Sandbox::default();
    sandbox.prove(CLEAN, &[]);
    sandbox
        .write("same.pw", CLEAN.replace('\n', "\r\n"))
        .write("other.pw", CLEAN.replace("0.5", "0.25"));
    assert_eq!(sandbox.senscert(&["check", "p.ron", "--program", "same.pw"]).code, 0);
    let other = sandbox.senscert(&["check", "p.ron", "--program", "other.pw", "--json"]);
    assert_eq!((other.code, &other.json()["status"]), (1, &"rejected".into()));
}
