//! Any bytes are imported from pGCL or refused.

#![no_main]

mod imported;

use senscert::import::Language;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| imported::check(bytes, Language::Pgcl, None));
