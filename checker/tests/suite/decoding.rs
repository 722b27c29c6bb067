//! Files as people save them.

use senscert_check::syntax::{decode, printable};
use senscert_check::{Error, Limit, read_file};

const TEXT: &str = "x := 2·y # “naïve” – €\r\n";

#[test]
fn utf8_and_utf16_are_read_with_or_without_a_mark() {
    for text in [TEXT.to_string(), format!("\u{feff}{TEXT}")] {
        let little = Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
        let big = Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes));
        for bytes in [text.as_bytes(), &little, &big] {
            assert_eq!(decode(bytes).as_deref(), Ok(TEXT));
        }
    }
}

#[test]
fn other_bytes_are_windows_1252() {
    assert_eq!(decode(b"x := 2\xb7y # \x93na\xefve\x94 \x96 \x80\r\n").as_deref(), Ok(TEXT));
    assert_eq!(decode(b"\x9f\xa0\xff").as_deref(), Ok("Ÿ\u{a0}ÿ"));
}

#[test]
fn broken_utf16_is_unreadable() {
    let (odd_length, lone_surrogate) = (&b"\xff\xfex\0y"[..], &b"\xff\xfe\0\xd8x\0"[..]);
    for bytes in [odd_length, lone_surrogate] {
        assert_eq!(
            decode(bytes),
            Err(Error::Unreadable("it starts like UTF-16, but is not".into()))
        );
    }
}

#[test]
fn printable_text_is_one_line_with_nothing_hidden() {
    assert_eq!(printable("é\ta\n\r\u{1b}[2K\u{202e}"), "é\ta\\u{a}\\u{d}\\u{1b}[2K\\u{202e}");
}

#[test]
fn a_file_past_the_limit_is_refused_and_not_cut_short() {
    let name = format!("oversized-{}", std::process::id());
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let size = Limit::FileSize.maximum() as u64 + 1;
    std::fs::File::create(&path).unwrap().set_len(size).unwrap();
    let error = read_file(&path).err();
    std::fs::remove_file(path).unwrap();
    assert_eq!(error, Some(Error::Limit(Limit::FileSize)));
}
