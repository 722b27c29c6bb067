//! Reading files as people save them, and keeping text harmless on a terminal.

use crate::{Error, Limit};
use std::{fs::File, io::Read, path::Path};

/// What Windows-1252 has at 0x80 to 0x9F. Elsewhere it agrees with Unicode.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Reads and decodes a program or a certificate, up to the limit on file size.
pub fn read_file(path: &Path) -> Result<String, Error> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(Limit::FileSize.maximum() as u64 + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::Unreadable(cause.to_string()))?;
    Limit::FileSize.check(bytes.len())?;
    decode(&bytes)
}

/// Decodes UTF-16 (by its mark, or a zero in the first two bytes), UTF-8, or else Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<String, Error> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = bytes.as_chunks();
        let units: Vec<u16> = pairs.iter().map(|pair| unit(*pair)).collect();
        let text = String::from_utf16(&units).ok().filter(|_| odd.is_empty());
        text.ok_or(Error::Unreadable("it starts like UTF-16, but is not".into()))
    };
    let legacy = |&byte: &u8| {
        let special = byte.checked_sub(0x80).and_then(|at| WINDOWS_1252.chars().nth(at.into()));
        special.unwrap_or(byte.into())
    };
    let text = match bytes {
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, _, ..] => utf16(u16::from_be_bytes)?,
        _ => str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(legacy).collect(), Into::into),
    };
    Ok(text.trim_start_matches('\u{feff}').into())
}
