//! Any bytes get a verdict, and the verdict is safe to print on a terminal.

#![no_main]

use senscert_check::syntax::{decode, is_deceptive};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let verdict = match decode(bytes).and_then(|text| senscert_check::verify(&text)) {
        Ok(verified) => verified.claims().to_string(),
        Err(error) => error.to_string(),
    };
    assert!(!verdict.chars().any(is_deceptive), "{verdict:?}");
});
