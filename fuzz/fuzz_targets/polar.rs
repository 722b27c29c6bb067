//! Any bytes are imported from Polar or refused.

#![no_main]

mod imported;

use senscert::import::{Language, Rounds};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for rounds in [None, Some(Rounds::Count(2)), Some(Rounds::Input("n".into()))] {
        imported::check(bytes, Language::Polar, rounds.as_ref());
    }
});
