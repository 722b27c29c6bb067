//! Whole certificates: the published ones, and the format's strictness.

use crate::support::{BLOCK, certificate, certificates_in, edit, fixture};
use senscert_check::{Error, Position, read_file, verify};

/// `certs` is regenerated as the search improves. `released` never is: later checkers must accept it.
#[test]
fn every_published_or_released_certificate_is_valid() {
    let folders = ["../certs", "tests/released/format-1", "tests/released/format-2"];
    for path in folders.into_iter().flat_map(certificates_in) {
        let verdict = read_file(&path).and_then(|text| verify(&text));
        assert_eq!(verdict.err(), None, "{}", path.display());
    }
}

#[test]
fn the_released_certificates_use_every_rule_of_format_2() {
    let paths = certificates_in("tests/released/format-2");
    let all = String::from_iter(paths.iter().map(|path| read_file(path).unwrap()));
    let words = "Exactly Bound Sensitivity BoundAt Apart Setting Ranking Exact Mean Weaken Twin \
        Spread Slope Whole Widen Paper Sign Above Drops Depth Case Empty Solve Sum";
    let forms = words.split(' ').map(|word| format!("{word}("));
    let others = ["Length", "Bernstein", "steady:", "radius: Some(", "if *"].map(String::from);
    let unused = Vec::from_iter(forms.chain(others).filter(|form| !all.contains(form)));
    assert_eq!(unused, [""; 0]);
}

#[test]
fn every_structure_refuses_an_unknown_field() {
    let first_fields = [
        ("walk", "version:"),
        ("walk", "invariant:"),
        ("walk", "eta:"),
        ("walk", "c_minus:"),
        ("walk", "lower:"),
        ("walk", "variable:"),
        ("walk", "linear:"),
        ("walk", "weights:"),
        ("walk", "s: \"3\""),
        ("walk", "lambda:"),
        ("walk", "times:"),
        ("chain", "establishes:"),
        ("chain", "s: \"7\""),
    ];
    for (name, field) in first_fields {
        let text = fixture(name).replacen(field, &format!("bogus: 1, {field}"), 1);
        let Err(Error::Format(message)) = verify(&text) else { panic!("before {field}") };
        assert!(message.contains("Unexpected field named `bogus`"), "{message}");
    }
}

#[test]
fn every_truncation_is_malformed() {
    let text = fixture("chain");
    for end in 0..text.trim_end().len() {
        let verdict = verify(&text[..end]);
        assert!(matches!(verdict, Err(Error::Format(_))), "{end} bytes: {verdict:?}");
    }
}

#[test]
fn every_witness_on_file_is_needed() {
    let text = fixture("walk");
    let certificate = senscert_check::paper::certificate::Certificate::parse(&text).unwrap();
    assert!(!certificate.witnesses.is_empty());
    for (name, _) in &certificate.witnesses {
        let verdict = verify(&edit(&text, &format!("\"{name}\""), "\"another\""));
        let Err(Error::Obligation(rejection)) = verdict else { panic!("{name}: {verdict:?}") };
        assert_eq!(&rejection.name, name);
    }
}

#[test]
fn crlf_line_ends_change_nothing() {
    let claims = |text: &str| verify(text).unwrap().claims().to_string();
    assert_eq!(claims(&fixture("walk").replace('\n', "\r\n")), claims(&fixture("walk")));
}

#[test]
fn characters_that_hide_or_reorder_text_are_refused_even_in_comments() {
    let controls = "\r\0\u{8}\u{b}\u{c}\u{1b}\u{7f}\u{85}\u{9b}\u{2028}\u{2029}";
    let marks = "\u{61c}\u{200b}\u{200e}\u{200f}\u{202a}\u{202e}\u{2060}\u{2066}\u{2069}";
    for c in controls.chars().chain(marks.chars()) {
        let text = format!("\n// é{c}.\n{}", certificate("skip", "", BLOCK, ""));
        assert_eq!(verify(&text).err(), Some(Error::Deceptive(Position { line: 2, column: 5 }, c)));
    }
}

#[test]
fn a_certificate_is_about_its_program_in_any_layout_and_no_other() {
    let program = "assume x > 0; vary x; metric euclid; \
        if prob(1/3) then z := x + unif(0, 1) elif y > 0 then z := 1 else z := 2 fi";
    let verified = verify(&certificate(program, r#"("x", "1")"#, BLOCK, "")).unwrap();
    let restyled = edit(program, "x + unif(0, 1)", "# the same\r\n unif(0, 2/2) + 1·x;");
    assert_eq!(verified.is_about(&restyled), Ok(()));
    let changes = [
        ("x > 0", "x >= 0"),
        ("vary x", "vary y"),
        ("vary x;", ""),
        ("euclid", "max"),
        ("1/3", "2/3"),
        ("unif(", "unif_int("),
        ("(0, 1)", "(0, 2)"),
        ("y > 0", "y < 0"),
        ("else z := 2 fi", "fi; z := 2"),
        ("z := 1", "y := 1"),
    ];
    for (old, new) in changes {
        assert_eq!(verified.is_about(&edit(program, old, new)), Err(Error::OtherProgram), "{new}");
    }
}

#[test]
fn one_draw_used_twice_is_another_program_than_two_draws() {
    let verified = verify(&certificate("r ~ unif(0, 1); z := r + r", "", BLOCK, "")).unwrap();
    assert_eq!(verified.is_about("r ~ unif(0, 1); z := 2*r"), Err(Error::OtherProgram));
}
